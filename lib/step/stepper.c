/* The stepper's handle. */
#include "step/stepper.h"

#include "core/rounding.h"
#include "rhs/rhs.h"

#include <math.h>

static const pnbci_scheme *const schemes[] = {
    [PNBC_METHOD_STRANG] = &pnbci_strang,
    [PNBC_METHOD_RK4] = &pnbci_runge_kutta,
    [PNBC_METHOD_IMPLICIT] = &pnbci_sdirk,
};

const pnbci_scheme *pnbci_scheme_of(pnbc_method method) {
    return schemes[method];
}

pnbc_status pnbc_stepper_create(pnbc_method method, pnbc_stepper **stepper) {
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_integer("method", (int)method, 0,
                                  (int64_t)(sizeof schemes / sizeof(const pnbci_scheme *)) - 1));
    pnbc_stepper *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    *made = (pnbc_stepper){schemes[method], method, .max_step = HUGE_VAL, .tolerance = 1e-3};
    *stepper = made;
    return PNBC_OK;
}

void pnbc_stepper_destroy(pnbc_stepper *stepper) {
    if (!stepper)
        return;
    pnbci_stepper_drop_detectors(stepper);
    pnbci_free(stepper->work.values);
    pnbci_free(stepper);
}

pnbc_status pnbc_stepper_set_max_step(pnbc_stepper *stepper, double step) {
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_nonnegative("step", step));
    stepper->max_step = step > 0 ? step : HUGE_VAL;
    return PNBC_OK;
}

pnbc_status pnbc_stepper_set_tolerance(pnbc_stepper *stepper, double tolerance) {
    PNBCI_REQUIRE(stepper);
    if (!stepper->scheme->controller->has_tolerance)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "only PNBC_METHOD_IMPLICIT takes a tolerance; limit the steps of an "
                          "explicit method by pnbc_stepper_set_max_step()");
    const double least = 1e-9;
    tolerance = pnbci_snap(tolerance, 1, 1);
    PNBCI_TRY(pnbci_snap_range("tolerance", &tolerance, least, 1));
    stepper->tolerance = tolerance;
    return PNBC_OK;
}

pnbc_status pnbc_stepper_set_progress(pnbc_stepper *stepper, int64_t interval,
                                      pnbc_stepper_progress_fn progress, void *user) {
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_integer("interval", interval, progress ? 1 : 0, INT64_MAX));
    stepper->interval = progress ? interval : 0;
    stepper->progress = progress;
    stepper->user = user;
    return PNBC_OK;
}

pnbc_status pnbc_stepper_steps(const pnbc_stepper *stepper, int64_t *steps) {
    PNBCI_REQUIRE(stepper);
    PNBCI_REQUIRE(steps);
    *steps = stepper->steps;
    return PNBC_OK;
}

pnbci_run pnbci_stepper_run(const pnbc_stepper *stepper, pnbci_plan *plan,
                            const pnbci_sources *sources, double t, double end) {
    return (pnbci_run){.scheme = stepper->scheme,
                       .max_step = stepper->max_step,
                       .tolerance = stepper->tolerance,
                       .plan = plan,
                       .sources = sources,
                       .t = t,
                       .end = end};
}

static pnbc_status check_call(const pnbc_stepper *stepper, const double *t, const double *u) {
    PNBCI_TRY(pnbci_require_idle(stepper));
    PNBCI_REQUIRE(t);
    PNBCI_REQUIRE(u);
    return PNBC_OK;
}

pnbc_status pnbc_stepper_advance(pnbc_stepper *stepper, pnbc_rhs *rhs, double end, double *t,
                                 double *u) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, check_call(stepper, t, u)));
    pnbci_run run = pnbci_stepper_run(stepper, &rhs->plan, &rhs->sources, *t, end);
    run.u = u;
    run.interval = stepper->interval;
    run.progress = stepper->progress;
    run.user = stepper->user;
    run.integrals = stepper->integrals;
    run.detectors = stepper->detectors;
    run.work = &stepper->work;
    run.ends = &rhs->run_ends;
    stepper->running = true;
    const pnbc_status status = pnbci_run_advance(&run);
    stepper->running = false;
    if (run.started) {
        stepper->steps = run.steps;
        stepper->longest = run.longest;
    }
    *t = run.t;
    return status;
}
