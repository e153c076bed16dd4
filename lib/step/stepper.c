/* The stepper's handle, and what one call needs before its first step. */
#include "step/stepper.h"

#include "core/rounding.h"
#include "rhs/rhs.h"
#include "step/flash.h"

#include <math.h>

pnbc_status pnbc_stepper_create(pnbc_method method, pnbc_stepper **stepper) {
    static const pnbci_scheme *const schemes[] = {&pnbci_strang, &pnbci_runge_kutta, &pnbci_sdirk};
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_integer("method", (int)method, PNBC_METHOD_STRANG, PNBC_METHOD_IMPLICIT));
    pnbc_stepper *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->method = method;
    made->scheme = schemes[method];
    made->options.tolerance = 1e-3;
    made->options.max_step = HUGE_VAL;
    *stepper = made;
    return PNBC_OK;
}

void pnbc_stepper_destroy(pnbc_stepper *stepper) {
    if (!stepper)
        return;
    pnbci_stepper_drop_detectors(stepper);
    pnbci_free(stepper->work);
    pnbci_free(stepper);
}

pnbc_status pnbc_stepper_set_max_step(pnbc_stepper *stepper, double step) {
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_nonnegative("step", step));
    stepper->options.max_step = step > 0 ? step : HUGE_VAL;
    return PNBC_OK;
}

pnbc_status pnbc_stepper_set_tolerance(pnbc_stepper *stepper, double tolerance) {
    PNBCI_REQUIRE(stepper);
    if (stepper->method != PNBC_METHOD_IMPLICIT)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "only PNBC_METHOD_IMPLICIT takes a tolerance; limit the steps of an "
                          "explicit method by pnbc_stepper_set_max_step()");
    const double least = 1e-9;
    tolerance = pnbci_snap(tolerance, 1, 1);
    PNBCI_TRY(pnbci_snap_range("tolerance", &tolerance, least, 1));
    stepper->options.tolerance = tolerance;
    return PNBC_OK;
}

pnbc_status pnbc_stepper_set_progress(pnbc_stepper *stepper, int64_t interval,
                                      pnbc_stepper_progress_fn progress, void *user) {
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_integer("interval", interval, progress ? 1 : 0, INT64_MAX));
    stepper->options.interval = progress ? interval : 0;
    stepper->options.progress = progress;
    stepper->options.user = user;
    return PNBC_OK;
}

pnbc_status pnbc_stepper_steps(const pnbc_stepper *stepper, int64_t *steps) {
    PNBCI_REQUIRE(stepper);
    PNBCI_REQUIRE(steps);
    *steps = stepper->steps;
    return PNBC_OK;
}

/* An end that t has passed by a rounding becomes t. */
static pnbc_status check_end(const pnbci_problem *problem, double *end, const double *t) {
    PNBCI_TRY(pnbci_check_finite("t", *t));
    PNBCI_TRY(pnbci_check_finite("end", *end));
    if (problem->slowing ? *end <= *t : *end >= *t)
        return PNBC_OK;
    if (!pnbci_within_rounding(*end, *t, *t))
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT, "end is %s; it must not be %s t = %s", PNBCI_DIGITS(*end),
            problem->slowing ? "above the falling energy" : "before", PNBCI_DIGITS(*t));
    *end = *t;
    return PNBC_OK;
}

static pnbc_status check_call(const pnbc_stepper *stepper, const pnbci_problem *problem,
                              double *end, const double *t, const double *u) {
    PNBCI_TRY(pnbci_require_idle(stepper));
    PNBCI_REQUIRE(t);
    PNBCI_REQUIRE(u);
    return check_end(problem, end, t);
}

/* Parts must take the same steps. One may set a limit or a callback for all. */
static pnbc_status agree_on_options(const pnbc_stepper *stepper, const pnbci_problem *problem,
                                    double t, pnbci_step_options *options) {
    enum { SAME = 3, STEP = 2 * SAME, INTERVAL, TOLERANCE, SHARED };
    const double method = stepper->method;
    const double interval = options->interval ? fmin((double)options->interval, 1e18) : HUGE_VAL;
    double most[SHARED] = {
        t,         options->end,       method, -t, -options->end, -method, -options->max_step,
        -interval, -options->tolerance};
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, most, SHARED));
    for (int i = 0; i < SAME; i++)
        if (most[i] != -most[SAME + i])
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "t, end and the method must be the same on every rank");
    options->max_step = -most[STEP];
    options->tolerance = -most[TOLERANCE];
    options->interval = isfinite(most[INTERVAL]) ? (int64_t)-most[INTERVAL] : 0;
    return PNBC_OK;
}

static pnbc_status reserve_work(pnbc_stepper *stepper, int64_t size) {
    if (stepper->work && stepper->work_size == size)
        return PNBC_OK;
    pnbci_free(stepper->work);
    stepper->work_size = size;
    PNBCI_TRY(PNBCI_NEW(stepper->work, size));
    pnbci_ask_for_huge_pages(stepper->work, (size_t)size * sizeof *stepper->work);
    return PNBC_OK;
}

/* Where nothing varies, the evaluator's own coefficients serve for every node. */
static pnbc_status make_ring(const pnbci_scheme *scheme, pnbci_run *run,
                             pnbci_coefficients *owned[]) {
    pnbci_plan *plan = run->plan;
    const bool varies = pnbci_problem_varies(plan->problem);
    const int a_step = scheme->nodes - 1;
    run->at_once = 1;
    if (scheme->flush)
        PNBCI_TRY(pnbci_sweep_prepare_steps(
            plan, varies ? a_step * pnbci_pool_bytes(&plan->coefficients->pool) : 0,
            &run->at_once));
    run->sets = 1 + a_step * (int)run->at_once;
    for (int n = 0; n < run->sets; n++) {
        if (varies)
            PNBCI_TRY(
                pnbci_coefficients_create(plan->problem, plan->coefficients->sources, &owned[n]));
        run->coefficients[n] = varies ? owned[n] : plan->coefficients;
    }
    return PNBC_OK;
}

static pnbc_status prepare_run(pnbc_stepper *stepper, pnbci_run *run, pnbci_step_control *control,
                               pnbci_coefficients *owned[]) {
    const pnbci_scheme *scheme = stepper->scheme;
    pnbci_plan *plan = run->plan;
    PNBCI_TRY(pnbci_step_control_init(control, plan->problem, scheme));
    if (scheme->prepare)
        PNBCI_TRY(scheme->prepare(plan));
    if (scheme->needs_work)
        PNBCI_TRY(reserve_work(stepper, plan->problem->layout.size));
    run->work = stepper->work;
    PNBCI_TRY(pnbci_tally_create(plan, stepper->integrals, stepper->detectors, &run->tally));
    return make_ring(scheme, run, owned);
}

static pnbc_status run_stretches(pnbc_stepper *stepper, pnbci_run *run, pnbci_step_control *control,
                                 const pnbci_step_options *options, double *t) {
    do {
        pnbci_step_options stretch = *options;
        pnbci_cut_at_flash(run->plan->problem, *t, &stretch);
        PNBCI_TRY(pnbci_time_loop(run, control, &stretch, t, &stepper->steps));
    } while (*t != options->end);
    return PNBC_OK;
}

static pnbc_status run_loop(pnbc_stepper *stepper, pnbci_run *run,
                            const pnbci_step_options *options, double *t) {
    pnbci_coefficients *owned[PNBCI_MOST_SETS] = {NULL};
    pnbci_step_control control;
    pnbc_status status =
        pnbci_agree(run->plan->problem, prepare_run(stepper, run, &control, owned));
    if (status == PNBC_OK) {
        pnbci_tally_start(run->tally);
        status = pnbci_coefficients_fill(run->plan->problem, run->coefficients[0], *t, PNBC_OK);
    }
    if (status == PNBC_OK)
        status = run_stretches(stepper, run, &control, options, t);
    pnbci_tally_destroy(run->tally);
    pnbci_step_control_release(&control);
    for (int n = 0; n < PNBCI_MOST_SETS; n++)
        pnbci_coefficients_destroy(owned[n]);
    return status;
}

static pnbc_status advance(pnbc_stepper *stepper, pnbci_run *run, double end, double *t) {
    pnbci_step_options options = stepper->options;
    options.end = end;
    options.integrals = stepper->integrals;
    options.detectors = stepper->detectors;
    PNBCI_TRY(agree_on_options(stepper, run->plan->problem, *t, &options));
    stepper->steps = 0;
    stepper->running = true;
    const pnbc_status status = run_loop(stepper, run, &options, t);
    stepper->running = false;
    return status;
}

pnbc_status pnbc_stepper_advance(pnbc_stepper *stepper, pnbc_rhs *rhs, double end, double *t,
                                 double *u) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, check_call(stepper, &rhs->problem, &end, t, u)));
    pnbci_run run = {.plan = &rhs->plan, .u = u};
    run.holds_step = stepper->held_step && *t == stepper->reached;
    const pnbc_status status = advance(stepper, &run, end, t);
    stepper->reached = *t;
    stepper->held_step = run.holds_step && *t != end;
    return status;
}

pnbc_status pnbci_stepper_list_steps(pnbc_stepper *stepper, pnbci_run *run, double t, double end) {
    const pnbci_problem *problem = run->plan->problem;
    PNBCI_TRY(pnbci_agree(problem, check_end(problem, &end, &t)));
    return advance(stepper, run, end, &t);
}
