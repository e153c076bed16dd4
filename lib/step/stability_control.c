/* Equal steps, as long as they are stable. Bounding the operator can cost a pass over the medium,
 * so a bound serves until a coefficient has drifted. */
#include "problem/checks.h"
#include "step/flash.h"

#include <math.h>

/* The margin covers the drift of both a rate and m. */
static const double margin = 0.95;
static const double most_drift = 0.02;

/* Of m in one step. It keeps the implicit sweeps regular where a falling m acts as a gain. */
static const double most_change = 0.1;

/* The steps are planned anew only for a step this much longer, as a length has its own set-up. */
static const double worthwhile = 1.05;

typedef struct {
    double stable;    /* the longest step near the coefficients below; it may be infinite */
    double *m, *rate; /* those of the coefficients that were bounded last */
    double allowed;   /* the longest step, by the latest coefficients and the options */

    double start;  /* of the stretch */
    int64_t first; /* the run's steps before it */
    pnbci_step_limit after_flash;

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

static pnbc_status bound(controller *self, const pnbci_run *run,
                         const pnbci_coefficients *coefficients) {
    const pnbci_problem *problem = run->plan->problem;
    pnbci_bounds bounds;
    PNBCI_TRY(pnbci_spectral_bounds(run->plan, coefficients, &bounds));
    const double frequency = run->scheme->frequency(bounds);
    self->stable = frequency == 0 ? HUGE_VAL : margin / frequency;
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
static pnbc_status find_safe_step(controller *self, const pnbci_run *run, double *step) {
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
        *step = fmin(*step, self->stable);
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

static bool is_within_flash(const pnbci_run *run) {
    const controller *self = run->control;
    return run->flashes && run->scheme->feeds_flash && run->steps - self->first < PNBCI_FLASH_STEPS;
}

static double longest_now(const controller *self, const pnbci_run *run) {
    const pnbci_step_limit *limit = &self->after_flash;
    const double beyond = fmax(0, fabs(run->t - self->start) - limit->hold);
    return fmin(run->max_step, limit->step + limit->growth * beyond);
}

static pnbc_status start(pnbci_run *run) {
    controller *self = run->control;
    self->start = run->t;
    self->first = run->steps;
    self->after_flash = (pnbci_step_limit){.step = HUGE_VAL};
    PNBCI_TRY(bound(self, run, run->coefficients[0]));
    if (run->scheme->feeds_flash)
        PNBCI_TRY(pnbci_limit_after_flash(run, self->stable, &self->after_flash));
    self->allowed = fmin(self->stable, longest_now(self, run));
    PNBCI_TRY(plan_steps(self, run));
    return run->flashes && !run->scheme->feeds_flash ? pnbci_flash_jump(run, self->length)
                                                     : PNBC_OK;
}

/* Fills the coefficients of the next step, and shortens it until it is safe at all of them. */
static pnbc_status look_ahead(controller *self, const pnbci_run *run) {
    if (self->allowed > worthwhile * self->length &&
        (double)(self->planned - self->done - 1) * self->allowed >= fabs(run->stop - run->t))
        PNBCI_TRY(plan_steps(self, run));
    for (;;) {
        for (int n = 1; n < run->scheme->nodes; n++) {
            const double node = run->scheme->node[n], since = (double)(run->steps - self->first);
            const double fed = is_within_flash(run) ? pnbci_strang_flash(since + node) : 0;
            PNBCI_TRY(pnbci_run_fill(run, n, time_at(self, run, node),
                                     (pnbci_flash){self->start, fed / self->length}));
        }
        PNBCI_TRY(find_safe_step(self, run, &self->allowed));
        self->allowed = fmin(self->allowed, longest_now(self, run));
        /* The length is a rounded quotient, which may pass the limit that it was planned for. */
        if (self->length <= self->allowed * (1 + 1e-12))
            return PNBC_OK;
        PNBCI_TRY(plan_steps(self, run));
    }
}

/* Where nothing varies or is summed, the scheme gets many steps at once. */
static pnbc_status advance(pnbci_run *run, int64_t most) {
    controller *self = run->control;
    if (run->varies)
        PNBCI_TRY(look_ahead(self, run));
    const int64_t left = self->planned - self->done;
    const int64_t count = run->varies || run->tally || run->list ? 1 : left < most ? left : most;
    const pnbci_listed_step step = pnbci_run_next_step(run, time_at(self, run, 1), self->length);
    PNBCI_TRY(pnbci_tally_weigh(run->tally, run->scheme->rule, step.from, step.to));
    PNBCI_TRY(run->scheme->step(run, &step, count));
    self->done += count;
    pnbci_run_pass(run, count, time_at(self, run, 0));
    return PNBC_OK;
}

const pnbci_controller pnbci_stability_control = {
    .create = create, .start = start, .advance = advance, .is_within_flash = is_within_flash};
