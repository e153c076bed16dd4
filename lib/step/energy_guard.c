#include "step/energy_guard.h"

#include "operator/vector.h"

#include <math.h>

/* In the norm. That of a stable Strang run can swing by a factor of 6 between two checks. */
static const double slack = 50;

enum { MOST_EXCUSED = 4, FEWEST_COUNTED = 128 };

/* On any part: a caller's condition may have a g. */
static bool has_sources(const pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    for (int face = 0; face < PNBCI_FACES; face++)
        if (problem->face[face / 2][face % 2] && problem->face[face / 2][face % 2]->g)
            return true;
    return run->sources->added || run->sources->nodal;
}

/* The coefficients of a node of the step that was taken last. */
static const pnbci_coefficients *taken(const pnbci_run *run, int node) {
    return run->coefficients[(node + run->sets - run->scheme->nodes + 1) % run->sets];
}

pnbc_status pnbci_guard_follow(pnbci_run *run, int64_t steps, double distance) {
    const pnbci_problem *problem = run->plan->problem;
    pnbci_energy_bound *bound = &run->after.bound;
    const pnbci_rates *before = &taken(run, 0)->rates, *now = &run->coefficients[0]->rates;
    if (bound->norm == 0)
        return PNBC_OK;
    /* The energy goes as 1 / m, unless a slope does not match its stopping power. A step over which
     * m changes much leaves no bound. */
    double gain = problem->slowing ? 0 : 1;
    for (int c = 0; problem->slowing && c < problem->constituents; c++) {
        const double m = now->m.per_density[c], old = before->m.per_density[c];
        const double fall =
            -distance * (now->m_change.per_density[c] + before->m_change.per_density[c]) / 2;
        if (m > 0 && old <= 2 * m && m <= 2 * old && fall <= m)
            gain = fmax(gain, sqrt(old / m) * fmax(1, exp(fall / m) * m / old));
        else if (m > 0 || old > 0)
            bound->norm = 0;
    }
    bound->norm = bound->norm < 1e150 ? gain * bound->norm : 0;
    if (bound->counted == 0 || !has_sources(run))
        return PNBC_OK;
    PNBCI_TRY(pnbci_agree(problem, pnbci_run_reserve_work(run)));
    double *s = run->work->values, largest = 0, square = 0;
    for (int node = 0; node < (run->varies ? run->scheme->nodes : 1); node++) {
        const pnbci_coefficients *at = taken(run, node);
        PNBCI_TRY(pnbci_sweep_accumulate(run->plan, at, PNBC_TERMS_SOURCES, run->u, 0, 1, s));
        PNBCI_TRY(pnbci_vector_dot(run->plan, PNBCI_ALL_DEGREES, &at->rates.m, s, s, &square));
        largest = fmax(largest, square);
    }
    bound->norm += bound->norm > 0 ? distance * sqrt(largest) : 0;
    bound->counted += steps;
    return PNBC_OK;
}

pnbc_status pnbci_guard_check(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    pnbci_energy_bound *bound = &run->after.bound;
    const pnbci_density_sum *m = &run->coefficients[0]->rates.m;
    const bool weighs = problem->slowing || problem->body; /* or m is one number */
    PNBCI_TRY(pnbci_vector_dot(run->plan, PNBCI_ALL_DEGREES, weighs ? m : NULL, run->u, run->u,
                               &run->energy));
    run->energy *= weighs ? 1 : m->base;
    double has_void = problem->has_void; /* which is of this part alone */
    if (problem->slowing)
        PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, &has_void, 1));
    if (!pnbci_is_finite(run->energy) || has_void > 0) {
        const pnbc_status status =
            pnbci_vector_is_finite(run->plan, run->u)
                ? PNBC_OK
                : PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the state is not finite at t = %g; u %s",
                             run->t,
                             run->steps == 0 ? "was passed so, and is unchanged"
                                             : "holds that state, and the earlier one is lost");
        run->energy = 0;
        PNBCI_TRY(pnbci_agree(problem, status));
    }
    /* A run that only lists its steps has no work state. Squares lose their digits below 1e-290. */
    const double norm = run->work && run->energy > 1e-290 ? sqrt(run->energy) : 0;
    const bool outgrown = norm > slack * bound->norm, pulsed = run->pulsed;
    run->pulsed = false;
    const bool counting = bound->counted > 0 && bound->counted <= FEWEST_COUNTED;
    if (bound->norm == 0 || norm == 0 || (norm <= bound->norm && !counting))
        *bound = (pnbci_energy_bound){.norm = norm};
    else if (outgrown && (bound->counted > 0 || !has_sources(run)))
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                          "the run is unstable: at t = %g its energy is %g, and its start and its "
                          "sources allow about %g; u holds that state. A Marshak face can cause "
                          "this, and so can a stopping power that swings from step to step",
                          run->t, run->energy, bound->norm * bound->norm);
    else if (outgrown && pulsed && bound->excused < MOST_EXCUSED)
        *bound = (pnbci_energy_bound){norm, .excused = bound->excused + 1};
    else if (outgrown)
        *bound = (pnbci_energy_bound){norm, .counted = 1};
    return PNBC_OK;
}
