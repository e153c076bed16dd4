#include "step/flash.h"

#include <math.h>

/* For about ten steps a flash is at its face. After five it bears the slight change of the step
 * that a cut at the next flash brings. */
enum { STEPS_AT_FACE = 10, STEPS_TO_CUT = 5 };

/* The first of the fine steps over a usual one, and the shares by which steps grow. */
static const double finest = 1.0 / 32, fine_growth = 0.05, growth_after_hold = 0.1;

double pnbci_next_flash(const pnbci_run *run, double t, bool *flashes) {
    double stop = run->end;
    *flashes = false;
    for (const pnbci_sampled_source *added = run->sources->added; added; added = added->next) {
        const pnbc_source *source = added->source;
        if (!source->flashes || pnbci_source_flashes_at(source, run->end))
            continue;
        /* It waits for a gate that misses it by a rounding. */
        double when = pnbci_source_flashes_at(source, t) ? t : source->instant;
        for (int n = 0; n < 2 * run->detectors; n++) {
            const double edge = run->integrals[n / 2].detector->gate[n % 2];
            if (pnbci_source_flashes_at(source, edge))
                when = run->plan->problem->slowing ? fmin(when, edge) : fmax(when, edge);
        }
        if (when == t)
            *flashes = true;
        else if (when > fmin(t, stop) && when < fmax(t, stop))
            stop = when;
    }
    return stop;
}

bool pnbci_flashes_at(const pnbci_sources *sources, double t) {
    for (const pnbci_sampled_source *added = sources->added; added; added = added->next)
        if (pnbci_source_flashes_at(added->source, t))
            return true;
    return false;
}

/* How far the run is beyond the latest flash that is not at its t; infinite if there was none. */
static double time_since_flash(const pnbci_run *run) {
    const double t = run->t;
    double since = HUGE_VAL;
    for (const pnbci_sampled_source *added = run->sources->added; added; added = added->next) {
        const pnbc_source *source = added->source;
        if (source->flashes && !pnbci_source_flashes_at(source, t) &&
            (run->plan->problem->slowing ? source->instant > t : source->instant < t))
            since = fmin(since, fabs(t - source->instant));
    }
    return since;
}

/* The least factor on a stopping power, and so on the stable step, at this distance ahead. */
static double fall_of_m(const pnbci_run *run, double distance) {
    const pnbci_rates *rates = &run->coefficients[0]->rates;
    double least = 1;
    for (int c = 0; c < run->plan->problem->constituents; c++)
        if (rates->m_change.per_density[c] < 0)
            least = fmin(least,
                         1 + distance * rates->m_change.per_density[c] / rates->m.per_density[c]);
    return least;
}

/* A limit with which the stretch takes equal steps, and enough of them to feed a flash. */
static double equal_step(double distance, double longest) {
    if (longest < 1e-16 * distance) /* too many to count; the time loop refuses them */
        return longest;
    return distance / fmax(PNBCI_FLASH_STEPS, ceil(distance / longest)) * (1 + 1e-9);
}

/* Whether the call ends, or the step drops, while a flash that is `since` before t is at its face.
 * The next flash drops the step if this holds for it in turn. */
static bool ends_soon(const pnbci_run *run, double since, double usual) {
    double stop = run->stop, length = since + fabs(stop - run->t);
    while (length / STEPS_AT_FACE < usual) {
        if (stop == run->end || length / STEPS_TO_CUT < usual)
            return true;
        const double t = stop;
        stop = pnbci_next_flash(run, t, &(bool){false});
        length = fabs(stop - t);
    }
    return false;
}

pnbc_status pnbci_limit_after_flash(pnbci_run *run, double stable, pnbci_step_limit *limit) {
    const double since = time_since_flash(run), distance = fabs(run->stop - run->t);
    const double usual = fmin(stable, run->max_step), step = equal_step(distance, usual);
    const bool recent = since / STEPS_AT_FACE < usual, held = run->holds_step;
    run->holds_step = false;
    if (!recent && !run->flashes)
        return PNBC_OK;
    const double fall = fall_of_m(run, STEPS_AT_FACE * step);
    double changes = (recent && !held) || (fall < 1 && fall < step / stable) ||
                     ends_soon(run, run->flashes ? 0 : since, usual);
    PNBCI_TRY(pnbci_reduce(run->plan->problem, PNBCI_MAX, &changes, 1));
    run->holds_step = changes == 0;
    if (run->holds_step) {
        *limit = (pnbci_step_limit){step, STEPS_AT_FACE * step, growth_after_hold};
    } else if (run->flashes) {
        const double fine = equal_step(distance, finest * usual);
        *limit = (pnbci_step_limit){fine, PNBCI_FLASH_STEPS * fine, fine_growth};
    } else {
        *limit = (pnbci_step_limit){finest * usual + fine_growth * since, 0, fine_growth};
    }
    return PNBC_OK;
}

double pnbci_strang_flash(double steps) {
    return steps <= 1 ? 2 * steps : steps <= 2 ? 5 - 3 * steps : fmin(steps - 3, 0);
}

/* The other sources are taken out again. At the amplitude 1 / length that costs no more rounding
 * than a step does. */
pnbc_status pnbci_flash_jump(pnbci_run *run, double length) {
    pnbci_coefficients *const without = run->coefficients[0], *const with = run->coefficients[1];
    PNBCI_TRY(pnbci_run_fill(run, 1, run->t, (pnbci_flash){run->t, 1 / length}));
    PNBCI_TRY(pnbci_tally_weigh_instant(run->tally, run->t, length));
    pnbci_tally_add_sources(run->tally, 0, 1, with);
    pnbci_tally_add_sources(run->tally, 0, -1, without);
    PNBCI_TRY(
        pnbci_sweep_accumulate(run->plan, with, PNBC_TERMS_SOURCES, run->u, 1, length, run->u));
    return pnbci_sweep_accumulate(run->plan, without, PNBC_TERMS_SOURCES, run->u, 1, -length,
                                  run->u);
}
