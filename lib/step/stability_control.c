/* Equal steps, as long as they are stable. Bounding the operator can cost a pass over the medium,
 * so a bound serves until a coefficient has drifted. */
#include "problem/checks.h"
#include "step/scheme.h"

#include <math.h>

/* The margin covers the drift of both a rate and m. */
static const double margin = 0.95;
static const double most_drift = 0.02;

/* Of m in one step. It keeps the implicit sweeps regular where a falling m acts as a gain. */
static const double most_change = 0.1;

/* The steps are planned anew only for a step this much longer, as a length has its own set-up. */
static const double worthwhile = 1.05;

/* A run takes this many steps, or this share more than it would, rather than be cut at a flash. */
static const double few_steps = 64, few_more = 1.1;

/* Listed steps change their length without pnbci_change_step. Each change can then raise the energy
 * by a share that goes as the square of the step. So after a few changes the steps shrink with this
 * power of their number, which keeps the sum of those shares finite. */
static const double free_changes = 8, shrinking = 0.6;

typedef struct {
    double *m, *rate;  /* those of the coefficients that were bounded last */
    double limit;      /* on the steps of this stretch, apart from stability */
    double allowed;    /* the longest step, by that and the latest coefficients */
    double taken;      /* the length of the latest step */
    double changes;    /* of that, from one stretch to the next */
    bool unresolved;   /* the step before had a jump or a pulse itself */
    bool opens;        /* the next step is the first of the stretch */
    bool adds_flashes; /* to u, before the next step */
    bool integrated;   /* the step before had a jump, a pulse or a flash */

    /* Equal steps from `origin` to the end of the stretch. */
    double origin, length;
    int64_t planned, done;
} controller;

static pnbc_status create(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    controller *self = NULL;
    PNBCI_TRY(pnbci_require_positive_m(problem));
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self, 1));
    run->control = self;
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self->m, problem->constituents));
    return PNBCI_POOL_NEW(&run->pool, self->rate,
                          pnbci_product(problem->constituents, problem->rate_count));
}

static pnbc_status bound(controller *self, pnbci_run *run, const pnbci_coefficients *coefficients) {
    const pnbci_problem *problem = run->plan->problem;
    pnbci_bounds bounds;
    PNBCI_TRY(pnbci_spectral_bounds(run->plan, coefficients, &bounds));
    const double frequency = run->scheme->frequency(bounds);
    run->stable = frequency == 0 ? HUGE_VAL : margin / frequency;
    for (int c = 0; c < problem->constituents; c++)
        self->m[c] = coefficients->rates.m.per_density[c];
    for (int64_t i = 0; i < problem->constituents * problem->rate_count; i++)
        self->rate[i] = coefficients->rates.rate_per_density[i];
    return PNBC_OK;
}

static bool differ(const double *then, const double *now, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (fabs(now[i] - then[i]) > most_drift * fabs(then[i]))
            return true;
    return false;
}

/* The longest step that is safe at all the coefficients of the next one. */
static pnbc_status find_safe_step(controller *self, pnbci_run *run, double *step) {
    enum { DRIFTED, CHANGE, FINDINGS };
    const pnbci_problem *problem = run->plan->problem;
    *step = HUGE_VAL;
    for (int n = 0; n < run->scheme->nodes; n++) {
        const pnbci_rates *rates = &run->coefficients[n]->rates;
        double found[FINDINGS] = {
            differ(self->m, rates->m.per_density, problem->constituents) ||
            (run->scheme->feels_damping && differ(self->rate, rates->rate_per_density,
                                                  problem->constituents * problem->rate_count))};
        for (int c = 0; problem->slowing && c < problem->constituents; c++)
            found[CHANGE] =
                fmax(found[CHANGE], fabs(rates->m_change.per_density[c]) / rates->m.per_density[c]);
        PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, found, FINDINGS));
        if (found[DRIFTED] > 0)
            PNBCI_TRY(bound(self, run, run->coefficients[n]));
        *step = fmin(*step, run->stable);
        if (found[CHANGE] > 0)
            *step = fmin(*step, most_change / found[CHANGE]);
    }
    return PNBC_OK;
}

static pnbc_status plan_steps(controller *self, const pnbci_run *run) {
    self->origin = run->t;
    self->done = 0;
    return pnbci_run_divide(run, self->allowed, &self->planned, &self->length);
}

/* The time at a fraction of the next step. It never passes the end, which a table may share. */
static double time_at(const controller *self, const pnbci_run *run, double fraction) {
    const double steps = (double)self->done + fraction;
    const double direction = pnbci_direction(run->plan->problem);
    const double t = self->origin + direction * steps * self->length;
    return steps < (double)self->planned && direction * (run->stop - t) > 0 ? t : run->stop;
}

/* u += sources / m for the flashes that are set off. The other sources are taken out again, which
 * at the amplitude of one over a step costs no more rounding than a step does. */
static pnbc_status add_flashes(const pnbci_run *run, double length) {
    const pnbci_coefficients *with = run->coefficients[1], *without = run->coefficients[2];
    PNBCI_TRY(pnbci_run_fill(run, 1, run->t, run->t, 1 / length));
    PNBCI_TRY(pnbci_run_fill(run, 2, run->t, run->t, 0));
    PNBCI_TRY(pnbci_tally_weigh_instant(run->tally, run->t, length));
    pnbci_tally_add_sources(run->tally, 0, 1, with);
    pnbci_tally_add_sources(run->tally, 0, -1, without);
    PNBCI_TRY(
        pnbci_sweep_accumulate(run->plan, with, PNBC_TERMS_SOURCES, run->u, 1, length, run->u));
    return pnbci_sweep_accumulate(run->plan, without, PNBC_TERMS_SOURCES, run->u, 1, -length,
                                  run->u);
}

/* A step spreads what it does not resolve over its whole length. So a gate that opens where a lamp
 * is switched on would miss some of the light, unless a step ends there. This ends the stretch at
 * the first edge of a gate between two times, and returns whether there is one. */
static bool cut_at_gate(controller *self, pnbci_run *run, double first, double last) {
    const double stop = run->stop;
    for (int n = 0; n < 2 * run->detectors; n++) {
        const double edge = run->integrals[n / 2].detector->gate[n % 2];
        if (edge > fmin(first, last) && edge < fmax(first, last))
            run->stop = last = edge;
    }
    self->opens = self->opens || run->stop != stop;
    return run->stop != stop;
}

/* A scheme that spreads flashes keeps equal steps across them, and needs only room for the last one
 * before the end. If that would take too many steps, the run is cut at that one. */
static pnbc_status start(pnbci_run *run) {
    controller *self = run->control;
    const bool spreads = run->scheme->spreads_flashes;
    PNBCI_TRY(bound(self, run, run->coefficients[0]));
    const double usual = fmin(run->stable, run->max_step), distance = fabs(run->end - run->t);
    if (run->steps == 0)
        PNBCI_TRY(pnbci_run_tabulate(run, usual));
    if (run->steps == 0 && *pnbci_amplitudes_delay(run->amplitudes) > 0)
        PNBCI_TRY(pnbci_run_fill(run, 0, run->t, run->t, 0));
    self->adds_flashes = pnbci_run_set_off(run, self->length) > 0 && !spreads;
    run->stop = pnbci_amplitudes_flash_ahead(run->amplitudes, spreads);
    self->limit = run->max_step;
    if (run->list && self->changes > free_changes)
        self->limit = fmin(self->limit, run->stable * pow(free_changes / self->changes, shrinking));
    const double room = fabs(run->end - run->stop) / (PNBCI_FLASH_STEPS + 1);
    if (spreads && room > 0 && (room * few_more >= usual || room * few_steps >= distance)) {
        self->limit = fmin(self->limit, room);
        run->stop = run->end;
    }
    self->allowed = fmin(run->stable, self->limit);
    self->opens = true;
    /* If gates follow a train of pulses, this keeps the steps equal. */
    const double step = pnbci_direction(run->plan->problem) * self->allowed;
    if (self->unresolved && self->allowed < fabs(run->stop - run->t))
        cut_at_gate(self, run, run->t + step / 2, run->stop - 1e-6 * step);
    return plan_steps(self, run);
}

/* Fills the coefficients of the next step but the first, and shortens it until it is safe at all of
 * them. `flash` gets the amplitude of the flashes in it. */
static pnbc_status look_ahead(controller *self, pnbci_run *run, bool *integrates, double *flash) {
    const double left = fabs(run->stop - run->t);
    const int needed = run->scheme->spreads_flashes ? pnbci_run_set_off(run, self->length) : 0;
    const double limit = needed > 0 && run->stop == run->end
                             ? fmin(self->limit, left / needed * (1 + 1e-6))
                             : self->limit;
    self->allowed = fmin(self->allowed, limit);
    bool fits = self->length <= self->allowed * (1 + 1e-12) &&
                (self->allowed <= worthwhile * self->length ||
                 (double)(self->planned - self->done - 1) * self->allowed < left);
    pnbci_roughness roughness = PNBCI_SAMPLED;
    do {
        if (!fits)
            PNBCI_TRY(plan_steps(self, run));
        const double to = time_at(self, run, 1);
        *flash = needed > 0 ? 1 / self->length : 0;
        PNBCI_TRY(pnbci_run_examine(run, to, &roughness));
        const double sliver = 1e-6 * (to - run->t);
        self->unresolved = roughness == PNBCI_UNRESOLVED;
        fits = !self->unresolved || !cut_at_gate(self, run, run->t + sliver, to - sliver);
        if (!fits)
            continue;
        for (int n = 1; n < run->scheme->nodes; n++)
            PNBCI_TRY(pnbci_run_fill(run, n, time_at(self, run, run->scheme->node[n]), to, *flash));
        PNBCI_TRY(find_safe_step(self, run, &self->allowed));
        self->allowed = fmin(self->allowed, limit);
        /* The length is a rounded quotient, which may pass the limit that it was planned for. */
        fits = self->length <= self->allowed * (1 + 1e-12);
    } while (!fits);
    *integrates = roughness != PNBCI_SAMPLED || needed > 0;
    return PNBC_OK;
}

/* Where nothing varies or is summed, the scheme gets many steps at once. A step that integrates its
 * amplitudes has first coefficients of its own, and so has the step after it. */
static pnbc_status advance(pnbci_run *run, int64_t most) {
    controller *self = run->control;
    bool integrates = false;
    double flash = 0;
    if (self->adds_flashes)
        PNBCI_TRY(add_flashes(run, self->length));
    self->adds_flashes = false;
    if (run->varies)
        PNBCI_TRY(look_ahead(self, run, &integrates, &flash));
    const int64_t left = self->planned - self->done;
    const int64_t count = run->varies || run->tally || run->list ? 1 : left < most ? left : most;
    const double to = time_at(self, run, 1);
    const bool jump = integrates || self->integrated;
    PNBCI_TRY(pnbci_tally_weigh(run->tally, run->scheme->rule, run->t, to));
    if (run->scheme->prepare_step)
        PNBCI_TRY(run->scheme->prepare_step(run, self->length, self->opens, jump));
    if (jump)
        PNBCI_TRY(pnbci_run_fill(run, 0, run->t, to, flash));
    const pnbci_listed_step step = pnbci_run_next_step(run, to, self->length);
    PNBCI_TRY(run->scheme->step(run, &step, count));
    self->changes += self->opens && fabs(self->length - self->taken) > 1e-6 * self->length;
    self->taken = self->length;
    self->done += count;
    self->opens = false;
    self->integrated = integrates;
    pnbci_run_pass(run, count, time_at(self, run, 0));
    return PNBC_OK;
}

const pnbci_controller pnbci_stability_control = {
    .create = create, .start = start, .advance = advance};
