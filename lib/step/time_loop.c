/* The time loop: setting a run up, checking its state and reporting. */
#include "step/scheme.h"

#include "core/rounding.h"
#include "step/energy_guard.h"
#include "step/source_probe.h"

#include <math.h>

/* A check reads the state once, so it adds about a hundredth to this many steps. */
enum { STEPS_PER_CHECK = 64 };

pnbc_status pnbci_run_reserve_work(pnbci_run *run) {
    pnbci_work_state *work = run->work;
    const int64_t size = run->plan->problem->layout.size;
    if (work->values && work->size == size)
        return PNBC_OK;
    pnbci_free(work->values);
    work->size = size;
    PNBCI_TRY(PNBCI_NEW(work->values, size));
    pnbci_ask_for_huge_pages(work->values, (size_t)size * sizeof *work->values);
    return PNBC_OK;
}

pnbc_status pnbci_run_divide(const pnbci_run *run, double longest, int64_t *count, double *length) {
    const double distance = fabs(run->stop - run->t);
    if (!(longest > 1e-15 * fmax(fabs(run->t), fabs(run->stop))) || !isfinite(distance))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "end is %s, too far from t = %s for steps of %g: they would be lost in "
                          "the rounding of t",
                          PNBCI_DIGITS(run->stop), PNBCI_DIGITS(run->t), longest);
    const double steps = fmax(1, ceil(distance / longest));
    *count = (int64_t)steps;
    *length = distance / steps;
    return PNBC_OK;
}

pnbc_status pnbci_run_tabulate(pnbci_run *run, double length) {
    const pnbci_problem *problem = run->plan->problem;
    return run->varies ? pnbci_agree(problem, pnbci_amplitudes_tabulate(run->amplitudes, length))
                       : PNBC_OK;
}

pnbc_status pnbci_run_examine(pnbci_run *run, double to, pnbci_roughness *roughness) {
    const pnbci_problem *problem = run->plan->problem;
    PNBCI_TRY(pnbci_agree(
        problem, pnbci_amplitudes_examine(run->amplitudes, run->steps, run->t, to, roughness)));
    double most = *roughness;
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, &most, 1));
    *roughness = (pnbci_roughness)most;
    run->pulsed = run->pulsed || *roughness != PNBCI_SAMPLED;
    return PNBC_OK;
}

pnbc_status pnbci_run_fill(const pnbci_run *run, int node, double t, double to, double flash) {
    pnbci_coefficients *coefficients = run->coefficients[node];
    if (run->varies)
        coefficients->flash = (pnbci_step_node){
            .amplitudes = run->amplitudes,
            .step = run->steps,
            .from = run->t,
            .to = to,
            .t = t,
            .fraction = run->scheme->node[node],
            .fit = (run->scheme->fit ? run->scheme->fit : run->scheme->node)[node],
            .amplitude = flash};
    return pnbci_coefficients_fill(run->plan->problem, coefficients, t, PNBC_OK);
}

/* The guard does not count what a flash brings. */
int pnbci_run_set_off(pnbci_run *run, double before) {
    const int steps = pnbci_amplitudes_set_off(run->amplitudes, run->steps, run->t, before);
    if (steps > 0)
        run->after.bound.norm = 0;
    return steps;
}

pnbci_listed_step pnbci_run_next_step(const pnbci_run *run, double to, double length) {
    pnbci_listed_step step = {.from = run->t, .to = to, .length = length};
    for (int n = 0; n < PNBCI_LISTED_NODES; n++) {
        step.t[n] = run->coefficients[n]->t;
        step.flash[n] = run->coefficients[n]->flash;
    }
    return step;
}

pnbc_status pnbci_run_list(const pnbci_run *run, const pnbci_listed_step *step) {
    return run->list ? pnbci_agree(run->plan->problem, pnbci_step_list_add(run->list, step))
                     : PNBC_OK;
}

void pnbci_run_pass(pnbci_run *run, int64_t steps, double t) {
    pnbci_coefficients *before[PNBCI_MOST_SETS];
    memcpy((void *)before, (const void *)run->coefficients, sizeof before);
    for (int n = 0; n < run->sets; n++)
        run->coefficients[n] = before[(n + run->scheme->nodes - 1) % run->sets];
    run->longest = fmax(run->longest, fabs(t - run->t) / (double)steps);
    run->steps += steps;
    run->t = t;
}

static pnbc_status settle(pnbci_run *run) {
    if (run->scheme->settle)
        PNBCI_TRY(run->scheme->settle(run));
    return pnbci_tally_collect(run->tally);
}

static pnbc_status check_state(pnbci_run *run) {
    if (run->scheme->flush)
        PNBCI_TRY(run->scheme->flush(run));
    return run->u ? pnbci_guard_check(run) : PNBC_OK;
}

static pnbc_status report(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    const int64_t version = problem->version;
    pnbc_status status = PNBC_OK;
    if (run->progress && run->progress(run->t, run->u, run->user) != 0)
        status =
            PNBCI_FAIL(PNBC_STOPPED, "the progress callback stopped the stepper at t = %g", run->t);
    else if (problem->version != version)
        status = PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                            "the progress callback changed the evaluator at t = %g; it may only "
                            "query it",
                            run->t);
    return pnbci_agree(problem, status);
}

/* The latest run that ended with this very state is the one that is continued. Failing that, it is
 * one that ended at this t, with a state that the caller has changed since. */
static void recall(pnbci_run *run) {
    const pnbci_run_end *found = NULL;
    for (int age = PNBCI_RUN_ENDS; run->ends && run->energy > 0 && age > 0; age--) {
        const pnbci_run_end *end =
            &run->ends->end[(run->ends->next + PNBCI_RUN_ENDS - age) % PNBCI_RUN_ENDS];
        const bool same = end->energy == run->energy;
        if (same ||
            (end->energy > 0 && end->t == run->t && !(found && found->energy == run->energy)))
            found = end;
    }
    run->known = found;
    if (found)
        run->before = *found;
    if (found && found->energy == run->energy)
        run->after.bound = found->bound;
    else
        run->before.version = -1;
    run->before.t = run->t;
    run->before.energy = run->energy;
    run->after.mixed = run->before.mixed || run->before.step > 0;
}

static void remember(pnbci_run *run) {
    if (!run->ends || run->energy == 0)
        return;
    run->after.t = run->t;
    run->after.energy = run->energy;
    run->after.version = run->plan->problem->version;
    run->after.medium = run->plan->problem->medium;
    run->ends->end[run->ends->next] = run->after;
    run->ends->next = (run->ends->next + 1) % PNBCI_RUN_ENDS;
}

/* No report falls within a flash: a caller who stopped there would lose a part of it. */
static pnbc_status take_steps(pnbci_run *run) {
    const int64_t interval = run->interval ? run->interval : INT64_MAX;
    while (run->t != run->end) {
        if (run->t == run->stop)
            PNBCI_TRY(run->scheme->controller->start(run));
        const int64_t steps = run->steps, to_report = interval - steps % interval;
        const int64_t to_check = STEPS_PER_CHECK - steps % STEPS_PER_CHECK;
        const double from = run->t;
        PNBCI_TRY(
            run->scheme->controller->advance(run, to_check < to_report ? to_check : to_report));
        PNBCI_TRY(pnbci_guard_follow(run, run->steps - steps, fabs(run->t - from)));
        if (run->t == run->end)
            break;
        if (run->steps % STEPS_PER_CHECK == 0)
            PNBCI_TRY(check_state(run));
        if (run->steps % interval == 0 &&
            !pnbci_amplitudes_within_flash(run->amplitudes, run->steps, run->t)) {
            PNBCI_TRY(settle(run));
            PNBCI_TRY(report(run));
        }
    }
    return PNBC_OK;
}

/* All that comes before the first step. The first fill only finds the delays of beams. */
static pnbc_status set_out(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    pnbci_coefficients *first = run->coefficients[0];
    if (run->varies)
        first->flash = (pnbci_step_node){run->amplitudes, -1, .t = run->t};
    PNBCI_TRY(pnbci_coefficients_fill(problem, first, run->t, PNBC_OK));
    if (run->varies)
        PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, pnbci_amplitudes_delay(run->amplitudes), 1));
    PNBCI_TRY(check_state(run));
    recall(run);
    return run->t == run->end ? PNBC_OK : run->scheme->controller->start(run);
}

/* However the steps end, the caller gets a whole step, or is told what is wrong with it. A run that
 * has no memory to set out keeps the results of the one before. */
static pnbc_status advance(pnbci_run *run) {
    pnbc_status status = set_out(run);
    run->started = status != PNBC_ERROR_MEMORY;
    if (run->started)
        pnbci_tally_start(run->tally);
    if (status == PNBC_OK)
        status = take_steps(run);
    if (status == PNBC_ERROR_MPI || run->steps == 0)
        return status;
    PNBCI_TRY(settle(run));
    PNBCI_TRY(check_state(run));
    bool changed = false;
    if (status == PNBC_OK && run->scheme->finish)
        PNBCI_TRY(run->scheme->finish(run, &changed));
    if (changed)
        PNBCI_TRY(check_state(run));
    remember(run);
    return status == PNBC_OK && run->interval ? report(run) : status;
}

/* Parts must take the same steps. One may set a limit or a callback for all. */
static pnbc_status agree_on_options(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    const double interval = run->interval ? fmin((double)run->interval, 1e18) : HUGE_VAL;
    double most[] = {-run->max_step, -run->tolerance, -interval};
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, most, 3));
    run->max_step = -most[0];
    run->tolerance = -most[1];
    run->interval = isfinite(most[2]) ? (int64_t)-most[2] : 0;
    return PNBC_OK;
}

/* An end that t has passed by a rounding becomes t. */
static pnbc_status check_end(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    PNBCI_TRY(pnbci_check_finite("t", run->t));
    PNBCI_TRY(pnbci_check_finite("end", run->end));
    if (problem->slowing ? run->end > run->t : run->end < run->t) {
        if (!pnbci_within_rounding(run->end, run->t, run->t))
            return PNBCI_FAIL(
                PNBC_ERROR_ARGUMENT, "end is %s; it must not be %s t = %s", PNBCI_DIGITS(run->end),
                problem->slowing ? "above the falling energy" : "before", PNBCI_DIGITS(run->t));
        run->end = run->t;
    }
    PNBCI_EXPECT(problem, "t", run->t);
    PNBCI_EXPECT(problem, "end", run->end);
    pnbci_expect(problem, "the method", run->scheme->name, strlen(run->scheme->name));
    return PNBC_OK;
}

/* A flash goes off in a run that starts at its instant, and not in one that ends there. It waits
 * for a gate that misses it by a rounding. */
static pnbc_status gather_amplitudes(pnbci_run *run) {
    PNBCI_TRY(pnbci_amplitudes_create(run->t, run->end, run->scheme->spreads_flashes, run->list,
                                      &run->amplitudes));
    if (run->list)
        run->list->amplitudes = run->amplitudes;
    for (const pnbci_sampled_source *added = run->sources->added; added; added = added->next) {
        const pnbc_source *source = added->source;
        double when = pnbci_source_flashes_at(source, run->t) ? run->t : source->instant;
        for (int n = 0; source->flashes && n < 2 * run->detectors; n++) {
            const double edge = run->integrals[n / 2].detector->gate[n % 2];
            if (pnbci_source_flashes_at(source, edge))
                when = run->plan->problem->slowing ? fmin(when, edge) : fmax(when, edge);
        }
        if (pnbci_source_flashes_at(source, run->end))
            when = run->end;
        pnbci_sampler probe = {0};
        if (source->function)
            PNBCI_TRY(pnbci_source_probe(run->plan->problem, added, &run->pool, &probe));
        PNBCI_TRY(
            pnbci_amplitudes_add(run->amplitudes, source, added->ops->uncollided, when, probe));
    }
    return pnbci_amplitudes_sort(run->amplitudes);
}

/* Where nothing varies, one set of coefficients serves for every node. */
static pnbc_status set_up(pnbci_run *run, pnbci_coefficients *owned[]) {
    pnbci_plan *plan = run->plan;
    const bool plans_serve = plan->coefficients && plan->coefficients->sources == run->sources;
    run->varies = pnbci_varies(plan->problem, run->sources);
    run->sets = run->scheme->nodes;
    if (run->varies || !plans_serve) {
        PNBCI_TRY(pnbci_coefficients_create(plan->problem, run->sources, &owned[0]));
        PNBCI_TRY(pnbci_plan_reserve(plan, owned[0]));
    }
    run->coefficients[0] = owned[0] ? owned[0] : plan->coefficients;
    PNBCI_TRY(gather_amplitudes(run));
    if (run->u)
        PNBCI_TRY(pnbci_tally_create(plan, run->integrals, run->detectors, &run->tally));
    PNBCI_TRY(run->scheme->controller->create(run));
    PNBCI_TRY(run->scheme->create(run));
    for (int n = 1; n < run->sets; n++) {
        if (run->varies)
            PNBCI_TRY(pnbci_coefficients_create(plan->problem, run->sources, &owned[n]));
        run->coefficients[n] = run->varies ? owned[n] : run->coefficients[0];
    }
    return PNBC_OK;
}

pnbc_status pnbci_run_advance(pnbci_run *run) {
    pnbci_coefficients *owned[PNBCI_MOST_SETS] = {NULL};
    PNBCI_TRY(pnbci_agree(run->plan->problem, check_end(run)));
    PNBCI_TRY(agree_on_options(run));
    pnbc_status status = pnbci_agree(run->plan->problem, set_up(run, owned));
    if (status == PNBC_OK)
        status = advance(run);
    if (run->scheme->controller->release)
        run->scheme->controller->release(run);
    if (!run->list)
        pnbci_amplitudes_destroy(run->amplitudes);
    pnbci_tally_destroy(run->tally);
    for (int n = 0; n < PNBCI_MOST_SETS; n++)
        pnbci_coefficients_destroy(owned[n]);
    pnbci_pool_free(&run->pool);
    return status;
}
