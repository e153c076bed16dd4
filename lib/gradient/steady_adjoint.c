/* A steady state as a run of one step: -L u = s, and -L* v = d. */
#include "gradient/context.h"

static pnbci_sample whole(const pnbci_loaded_step *step) {
    return (pnbci_sample){step, .parts = PNBCI_READ_ALL};
}

static pnbci_source_term sources_of(const pnbci_loaded_step *step) {
    return (pnbci_source_term){whole(step), PNBCI_ALL_DEGREES, 1};
}

static pnbc_status solve(pnbci_context *run, pnbci_linear_system system, double *x) {
    const pnbci_goal goal = pnbci_experiment_goal(run->experiment);
    pnbci_outcome outcome;
    return pnbci_linear_solve(run->experiment->solver, &system, &goal, x, &outcome);
}

static pnbc_status forward(pnbci_context *run, int64_t n, int64_t count, double *u) {
    const pnbci_loaded_step *step = NULL;
    (void)count;
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    PNBCI_TRY(solve(run, (pnbci_linear_system){run->plan, step->at[0], .sources = true}, u));
    pnbci_context_read(run, whole(step), u);
    return PNBC_OK;
}

static pnbc_status backward(pnbci_context *run, int64_t n, double *v) {
    const pnbci_loaded_step *step = NULL;
    double *d = run->experiment->work[0];
    PNBCI_TRY(pnbci_context_load_backward(run, n, &step));
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, d, 0, d);
    pnbci_context_add_form(run, whole(step), 1, d);
    PNBCI_TRY(
        solve(run, (pnbci_linear_system){run->plan, step->at[0], .adjoint = true, .b = d}, v));
    return pnbci_context_scan(run, sources_of(step), v);
}

static pnbc_status differentiate(pnbci_context *run, int64_t n, const double *before,
                                 const double *u, const double *v) {
    const pnbci_loaded_step *step = NULL;
    (void)before;
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    pnbci_context_differentiate(run, whole(step), u);
    PNBCI_TRY(pnbci_context_differentiate_sources(run, sources_of(step), v));
    return pnbci_derivative_add_solve(run->purpose.derivative, step->at[0], 0, v, u);
}

const pnbci_adjoint_method pnbci_steady_adjoint = {
    .nodes = 1,
    .work_states = 1,
    .forward = forward,
    .backward = backward,
    .differentiate = differentiate,
};
