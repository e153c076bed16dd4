/* The exact transpose of the implicit steps of step/implicit.h, in the notation of that file. The
 * two stages of a step have the multipliers v1 and v2, and the detectors give d1 and d2. With a
 * prime for the step that follows,
 *
 *     (a m2 - L2*) v2 = a' m2 (v1' + (1 - B) v2') + d2,
 *     (a m1 - L1*) v1 = a B m1 v2 + d1.
 *
 * A state is u2 or v2 alone. A first stage is solved again where it is no longer at hand. */
#include "gradient/context.h"

/* The work states: the first stage of each way, and one more. */
enum { FORWARD = PNBCI_FORWARD_RUN, BACKWARD = PNBCI_BACKWARD_RUN, OLD, WORK_STATES };

static const double big_b = (1 - PNBCI_IMPLICIT_G) / PNBCI_IMPLICIT_G;

static double shift_of(const pnbci_loaded_step *loaded) {
    return 1 / (PNBCI_IMPLICIT_G * loaded->step->length);
}

/* Of stage 1 or 2. */
static pnbci_sample sample_of(const pnbci_loaded_step *step, int stage) {
    return (pnbci_sample){step, stage - 1, stage, PNBCI_READ_ALL};
}

static pnbci_source_term sources_of(const pnbci_loaded_step *step, int stage) {
    return (pnbci_source_term){sample_of(step, stage), PNBCI_ALL_DEGREES, 1};
}

static pnbci_local local_at(const pnbci_context *run, const pnbci_loaded_step *step, int node) {
    return (pnbci_local){run->plan, &step->at[node]->rates, 0, PNBCI_ALL_DEGREES};
}

static void copy(const pnbci_context *run, const double *from, double *to) {
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, to, 1, from);
}

static void release(void *state) {
    pnbci_implicit_release(state);
    pnbci_free(state);
}

static pnbci_implicit *stages(const pnbci_context *run) {
    return run->experiment->state;
}

/* The solver lasts from run to run, and so does its set-up. */
static pnbc_status prepare(pnbci_context *run) {
    pnbci_implicit *made = NULL;
    if (run->experiment->state)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    const pnbc_status status = pnbci_implicit_init(made, run->plan);
    made->tolerance = run->experiment->steps.tolerance;
    if (status == PNBC_OK)
        run->experiment->state = made;
    else
        release(made);
    return status;
}

static pnbc_status forward(pnbci_context *run, int64_t n, int64_t count, double *u) {
    const pnbci_loaded_step *step = NULL;
    (void)count;
    double *u0 = run->experiment->work[OLD], *u1 = run->experiment->work[FORWARD];
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    copy(run, u, u0);
    copy(run, u, u1);
    run->in_work[FORWARD] = n;
    PNBCI_TRY(pnbci_implicit_step(stages(run), step->at, step->step->length, u0, u1, u));
    pnbci_context_read(run, sample_of(step, 1), u1);
    pnbci_context_read(run, sample_of(step, 2), u);
    return PNBC_OK;
}

/* Leaves v1 of step n in its work state. */
static pnbc_status find_v1(pnbci_context *run, int64_t n, const double *v2) {
    const pnbci_loaded_step *step = NULL;
    if (run->in_work[BACKWARD] == n)
        return PNBC_OK;
    PNBCI_TRY(pnbci_context_load_backward(run, n, &step));
    const pnbci_local local = local_at(run, step, 1);
    pnbci_local_apply(&local, (pnbci_local_term){v2, shift_of(step) * big_b, 0}, stages(run)->b);
    pnbci_context_add_form(run, sample_of(step, 1), 1, stages(run)->b);
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, run->experiment->work[BACKWARD], big_b,
                         v2);
    run->in_work[BACKWARD] = n;
    return pnbci_implicit_solve(stages(run), step->at[1], shift_of(step), true,
                                run->experiment->work[BACKWARD]);
}

/* Sets x = v1 + (1 - B) v2 of step n, the multiplier of its a m0 u0. x may be v2. */
static pnbc_status join_stages(pnbci_context *run, int64_t n, const double *v2, double *x) {
    PNBCI_TRY(find_v1(run, n, v2));
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, x, 1 - big_b, v2);
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 1, x, 1, run->experiment->work[BACKWARD]);
    return PNBC_OK;
}

static pnbc_status backward(pnbci_context *run, int64_t n, double *v) {
    const pnbci_loaded_step *step = NULL, *later = NULL;
    if (n + 1 < run->experiment->steps.count) {
        PNBCI_TRY(join_stages(run, n + 1, v, v));
        PNBCI_TRY(pnbci_context_load_backward(run, n + 1, &later));
    }
    PNBCI_TRY(pnbci_context_load_backward(run, n, &step));
    /* The first guess is the answer where m is all that counts. */
    const double a = shift_of(step);
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, v, later ? shift_of(later) / a : 0, v);
    const pnbci_local local = local_at(run, step, 2);
    pnbci_local_apply(&local, (pnbci_local_term){v, a, 0}, stages(run)->b);
    pnbci_context_add_form(run, sample_of(step, 2), 1, stages(run)->b);
    PNBCI_TRY(pnbci_implicit_solve(stages(run), step->at[2], a, true, v));
    PNBCI_TRY(find_v1(run, n, v));
    PNBCI_TRY(pnbci_context_scan(run, sources_of(step, 2), v));
    return pnbci_context_scan(run, sources_of(step, 1), run->experiment->work[BACKWARD]);
}

static pnbc_status differentiate_stage(pnbci_context *run, const pnbci_loaded_step *step, int stage,
                                       const double *u, const double *v) {
    pnbci_context_differentiate(run, sample_of(step, stage), u);
    PNBCI_TRY(pnbci_context_differentiate_sources(run, sources_of(step, stage), v));
    return pnbci_derivative_add_solve(run->purpose.derivative, step->at[stage], shift_of(step), v,
                                      u);
}

/* Adds the derivative of <v, factor m u>, with the m of one node of the step. */
static void differentiate_mass(const pnbci_context *run, const pnbci_loaded_step *step, int node,
                               const double *v, double factor, const double *u) {
    const pnbci_local local = local_at(run, step, node);
    if (run->plan->problem->slowing)
        pnbci_local_differentiate(&local, v, (pnbci_local_term){u, factor, 0},
                                  (pnbci_local_term){u, 0, 0}, run->purpose.derivative->by_density);
}

static pnbc_status differentiate(pnbci_context *run, int64_t n, const double *u0, const double *u2,
                                 const double *v2) {
    const pnbci_loaded_step *step = NULL;
    double *u1 = run->experiment->work[FORWARD], *joined = run->experiment->work[OLD];
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    if (run->in_work[FORWARD] != n) {
        /* The first guess is on the line between the two ends. */
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, u1, 1 - PNBCI_IMPLICIT_G, u0);
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 1, u1, PNBCI_IMPLICIT_G, u2);
        run->in_work[FORWARD] = n;
        PNBCI_TRY(pnbci_implicit_first_stage(stages(run), step->at, step->step->length, u0, u1));
    }
    PNBCI_TRY(join_stages(run, n, v2, joined));
    differentiate_mass(run, step, 0, joined, shift_of(step), u0);
    differentiate_mass(run, step, 1, v2, shift_of(step) * big_b, u1);
    PNBCI_TRY(differentiate_stage(run, step, 1, u1, run->experiment->work[BACKWARD]));
    return differentiate_stage(run, step, 2, u2, v2);
}

const pnbci_adjoint_method pnbci_implicit_adjoint = {
    .scheme = &pnbci_sdirk,
    .nodes = 3,
    .work_states = WORK_STATES,
    .prepare = prepare,
    .release = release,
    .forward = forward,
    .backward = backward,
    .differentiate = differentiate,
};
