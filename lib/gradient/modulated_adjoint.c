/* Modulated light as a run of one step: (i omega m - L) u = s. Its real and imaginary components
 * are the two nodes and the two samples of that step, each with its own sources.
 *
 * As a real system, its transpose is (-i omega m - L*) v = d. No density enters omega m, so the
 * derivative is that of a steady state for each component. */
#include "gradient/context.h"
#include "modulated/solver.h"

enum { COMPONENTS = 2 };

static pnbci_sample sample_of(const pnbci_loaded_step *step, int c) {
    return (pnbci_sample){step, c, c, PNBCI_READ_ALL};
}

static pnbci_source_term sources_of(const pnbci_loaded_step *step, int c) {
    return (pnbci_source_term){sample_of(step, c), PNBCI_ALL_DEGREES, 1};
}

static void release(void *solver) {
    pnbci_modulated_destroy(solver);
}

/* The first run makes the solver, and all others share it. */
static pnbc_status make_solver(pnbci_context *run, const pnbci_loaded_step *step) {
    pnbci_experiment *e = run->experiment;
    pnbci_modulated_solver *solver = NULL;
    if (e->state)
        return PNBC_OK;
    const pnbc_status status = pnbci_modulated_create(
        run->plan, step->at[0], step->step->flash[0].modulation.omega, &solver);
    if (status == PNBC_OK)
        e->state = solver;
    else
        release(solver);
    return status;
}

static pnbc_status forward(pnbci_context *run, int64_t n, int64_t count, double *u) {
    pnbci_experiment *e = run->experiment;
    const pnbci_goal goal = pnbci_experiment_goal(e);
    const pnbci_loaded_step *step = NULL;
    (void)count;
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    PNBCI_TRY(make_solver(run, step));
    for (int c = 0; c < COMPONENTS; c++)
        PNBCI_TRY(pnbci_modulated_load(e->state, step->at[c], e->work[0] + c * e->pitch));
    PNBCI_TRY(pnbci_modulated_solve(e->state, &goal, false, e->work[0], u));
    for (int c = 0; c < COMPONENTS; c++)
        pnbci_context_read(run, sample_of(step, c), u + c * e->pitch);
    return PNBC_OK;
}

static pnbc_status backward(pnbci_context *run, int64_t n, double *v) {
    pnbci_experiment *e = run->experiment;
    const pnbci_goal goal = pnbci_experiment_goal(e);
    const pnbci_loaded_step *step = NULL;
    PNBCI_TRY(pnbci_context_load_backward(run, n, &step));
    PNBCI_TRY(make_solver(run, step));
    for (int c = 0; c < COMPONENTS; c++) {
        double *d = e->work[0] + c * e->pitch;
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, d, 0, d);
        pnbci_context_add_form(run, sample_of(step, c), 1, d);
    }
    PNBCI_TRY(pnbci_modulated_solve(e->state, &goal, true, e->work[0], v));
    for (int c = 0; c < COMPONENTS; c++)
        PNBCI_TRY(pnbci_context_scan(run, sources_of(step, c), v + c * e->pitch));
    return PNBC_OK;
}

static pnbc_status differentiate(pnbci_context *run, int64_t n, const double *before,
                                 const double *u, const double *v) {
    const int64_t pitch = run->experiment->pitch;
    const pnbci_loaded_step *step = NULL;
    (void)before;
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    for (int c = 0; c < COMPONENTS; c++, u += pitch, v += pitch) {
        pnbci_context_differentiate(run, sample_of(step, c), u);
        PNBCI_TRY(pnbci_context_differentiate_sources(run, sources_of(step, c), v));
        PNBCI_TRY(pnbci_derivative_add_solve(run->purpose.derivative, step->at[c], 0, v, u));
    }
    return PNBC_OK;
}

const pnbci_adjoint_method pnbci_modulated_adjoint = {
    .nodes = COMPONENTS,
    .work_states = 1,
    .is_complex = true,
    .release = release,
    .forward = forward,
    .backward = backward,
    .differentiate = differentiate,
};
