/* The time loop: setting a run up, checking its state and reporting. */
#include "step/scheme.h"

#include "core/rounding.h"
#include "operator/vector.h"
#include "step/flash.h"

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

pnbc_status pnbci_run_fill(const pnbci_run *run, int node, double t, pnbci_flash flash) {
    run->coefficients[node]->flash = flash;
    return pnbci_coefficients_fill(run->plan->problem, run->coefficients[node], t, PNBC_OK);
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
    run->steps += steps;
    run->t = t;
}

static pnbc_status settle(pnbci_run *run) {
    if (run->scheme->settle)
        PNBCI_TRY(run->scheme->settle(run));
    return pnbci_tally_collect(run->tally);
}

static pnbc_status check_state(pnbci_run *run) {
    pnbc_status status = PNBC_OK;
    if (run->scheme->flush)
        PNBCI_TRY(run->scheme->flush(run));
    if (run->u && !pnbci_vector_is_finite(run->plan, run->u))
        status = PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the state is not finite at t = %g; u %s", run->t,
                            run->steps == 0 ? "was passed so, and is unchanged"
                                            : "holds that state, and the earlier one is lost");
    return pnbci_agree(run->plan->problem, status);
}

/* A caller who stopped within a flash and went on would get only a part of it, or get it twice. */
static pnbc_status report(pnbci_run *run) {
    const pnbci_controller *controller = run->scheme->controller;
    const pnbci_problem *problem = run->plan->problem;
    const int64_t version = problem->version;
    if ((controller->is_within_flash && controller->is_within_flash(run)) ||
        (run->flashes && run->t != run->stop && pnbci_flashes_at(run->sources, run->t)))
        return PNBC_OK;
    PNBCI_TRY(settle(run));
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

static pnbc_status take_stretch(pnbci_run *run) {
    const int64_t interval = run->interval ? run->interval : INT64_MAX, first = run->steps;
    run->stop = pnbci_next_flash(run, run->t, &run->flashes);
    PNBCI_TRY(run->scheme->controller->start(run));
    while (run->t != run->stop) {
        const int64_t to_check = STEPS_PER_CHECK - (run->steps - first) % STEPS_PER_CHECK;
        const int64_t to_report = interval - (run->steps - first) % interval;
        PNBCI_TRY(
            run->scheme->controller->advance(run, to_check < to_report ? to_check : to_report));
        if ((run->steps - first) % STEPS_PER_CHECK == 0 && run->t != run->stop)
            PNBCI_TRY(check_state(run));
        if (run->interval && ((run->steps - first) % interval == 0 || run->t == run->stop))
            PNBCI_TRY(report(run));
    }
    return PNBC_OK;
}

/* However the steps end, the caller gets a whole step, or is told that it is not finite. */
static pnbc_status take_steps(pnbci_run *run) {
    pnbci_tally_start(run->tally);
    PNBCI_TRY(pnbci_run_fill(run, 0, run->t, (pnbci_flash){0}));
    PNBCI_TRY(check_state(run));
    pnbc_status status = PNBC_OK;
    while (status == PNBC_OK && run->t != run->end) {
        status = take_stretch(run);
        if (status == PNBC_ERROR_MPI || run->steps == 0)
            break;
        PNBCI_TRY(settle(run));
        PNBCI_TRY(check_state(run));
    }
    return status;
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
        status = take_steps(run);
    if (run->scheme->controller->release)
        run->scheme->controller->release(run);
    pnbci_tally_destroy(run->tally);
    for (int n = 0; n < PNBCI_MOST_SETS; n++)
        pnbci_coefficients_destroy(owned[n]);
    pnbci_pool_free(&run->pool);
    return status;
}
