/* The exact transpose of Strang's moves. Move k takes one degree parity from x_(k-2) to x_k while
 * the other is x_(k-1). With its length L and its fraction theta, M = max(m, rate step / 2), and C
 * the relaxation and the blocks on the faces, it solves
 *
 *     A_k x_k = B_k x_(k-2) + L_k (K x_(k-1) + s_k),
 *     A = M + theta L C,   B = M - (1 - theta) L C.
 *
 * A and B are symmetric and K is skew, so the multipliers follow from the last move back:
 *
 *     A_k v_k = B_(k+2) v_(k+2) - L_(k+1) K v_(k+1) + d_k.
 *
 * That is one sweep, as a move is. Its A and B belong to different times, so the diagonal of B is
 * applied beforehand, and handed to the sweep as a source q together with d. Each sweep leaves the
 * q of the step before, and the products for the derivative, while its rows are in the cache. */
#include "gradient/context.h"
#include "step/strang.h"

/* The moves of a step, in their order. Each takes the coefficients of the node with its number. */
enum { ODD, EVEN, MOVES };

static const pnbci_degrees degrees_of[MOVES] = {PNBCI_ODD_DEGREES, PNBCI_EVEN_DEGREES};

static pnbci_move move_of(const pnbci_loaded_step *loaded, int which) {
    pnbci_move moves[MOVES];
    pnbci_strang_moves(loaded->at, loaded->step, moves);
    return moves[which];
}

static pnbci_local local_of(const pnbci_context *run, const pnbci_move *move, int which) {
    return (pnbci_local){run->plan, &move->coefficients->rates, move->step / 2, degrees_of[which]};
}

static pnbci_sample sample_of(const pnbci_loaded_step *step, int index) {
    const int parts = index == PNBCI_MIDDLE ? PNBCI_READ_ODD | PNBCI_READ_SOURCES : PNBCI_READ_EVEN;
    return (pnbci_sample){step, index, EVEN, parts};
}

static pnbci_source_term sources_of(const pnbci_loaded_step *step, int which) {
    const pnbci_sample sample =
        which == EVEN ? sample_of(step, PNBCI_MIDDLE) : (pnbci_sample){step, .node = ODD};
    return (pnbci_source_term){sample, degrees_of[which], move_of(step, which).length};
}

/* Parts must take the same number of steps between their collective calls. */
static pnbc_status prepare(pnbci_context *run) {
    const int64_t bytes = MOVES * pnbci_pool_bytes(&run->forward_step->at[0]->pool);
    PNBCI_TRY(pnbci_sweep_prepare_steps(run->plan, run->varies ? bytes : 0, &run->at_once));
    if (run->plan->problem->comm.context)
        run->at_once = 1;
    return PNBC_OK;
}

/* As the stepper takes them, so that they share a pass over memory. */
static pnbc_status forward(pnbci_context *run, int64_t n, int64_t count, double *u) {
    pnbci_integral *integrals = run->experiment->integrals;
    const int detectors = (int)run->experiment->detectors;
    if (pnbci_context_reads(run) && n == 0) {
        PNBCI_TRY(pnbci_agree(run->plan->problem,
                              pnbci_tally_create(run->plan, integrals, detectors, &run->tally)));
        pnbci_tally_start(run->tally);
    }
    pnbci_strang_queue queue = {run->plan, u, run->tally, .at_once = run->at_once};
    for (const int64_t end = n + count; n < end; n++) {
        const pnbci_loaded_step *loaded = NULL;
        PNBCI_TRY(pnbci_context_load_forward(run, n, &loaded));
        const pnbci_listed_step *step = loaded->step;
        PNBCI_TRY(pnbci_tally_weigh(run->tally, pnbci_strang.rule, step->from, step->to));
        PNBCI_TRY(pnbci_strang_take(&queue, loaded->at, step));
    }
    PNBCI_TRY(pnbci_strang_flush(&queue));
    if (!pnbci_context_reads(run) || n < run->experiment->steps.count)
        return PNBC_OK;
    PNBCI_TRY(pnbci_tally_collect(run->tally));
    for (int d = 0; d < detectors; d++)
        run->purpose.readings[d] = integrals[d].reading;
    return PNBC_OK;
}

/* The length of the move that follows one of this step. `later` is the next step, or NULL. */
static double coupling_of(const pnbci_listed_step *step, const pnbci_loaded_step *later,
                          int which) {
    return which == ODD ? step->length : later ? move_of(later, ODD).length : 0;
}

/* A sweep multiplies its source by this too. */
static double gain_of(double coupling) {
    return coupling > 0 ? -coupling : 1;
}

static double explicit_weight(pnbci_move move) {
    return (1 - move.theta) * move.length;
}

/* The local terms of one move: their derivative, if there are forward states, and the diagonal of
 * B v as the source of the step before, if there is a `q`. */
static pnbci_local_pass pass_of(const pnbci_context *run, const pnbci_loaded_step *step, int which,
                                const double *before, const double *after, const double *v,
                                double *q) {
    const pnbci_move move = move_of(step, which);
    pnbci_local_pass pass = {
        local_of(run, &move, which),
        {{after, -1, -move.theta * move.length}, {before, 1, -explicit_weight(move)}},
        v,
        .by_density = after ? run->purpose.derivative->by_density : NULL};
    if (q && step->step > run->experiment->steps.step) {
        const double gain = gain_of(coupling_of(step->step - 1, step, which));
        pass.applied = (pnbci_local_term){v, 1 / gain, -explicit_weight(move) / gain};
        pass.y = q;
    }
    return pass;
}

static pnbc_status move_back(pnbci_context *run, const pnbci_loaded_step *step,
                             const pnbci_loaded_step *later, int which, const double *before,
                             const double *after, double *v) {
    const pnbci_move move = move_of(step, which);
    const double coupling = coupling_of(step->step, later, which), gain = gain_of(coupling);
    double *q = run->experiment->work[0];
    pnbci_context_add_form(run, sample_of(step, which == ODD ? PNBCI_MIDDLE : PNBCI_EVEN_AFTER),
                           1 / gain, q);
    if (later && which == EVEN)
        pnbci_context_add_form(run, sample_of(later, PNBCI_EVEN_BEFORE), 1 / gain, q);
    pnbci_local_pass pass = pass_of(run, step, which, before, after, v, q);
    const pnbci_sweep sweep = {
        .plan = run->plan,
        .coefficients = move.coefficients,
        .terms = PNBC_TERMS_OPERATOR | (which == ODD ? PNBC_TERMS_ODD_ONLY : PNBC_TERMS_EVEN_ONLY),
        .differences = coupling > 0,
        .update = {.mass = 1,
                   .fit = move.step / 2,
                   .implicit = move.theta * move.length,
                   .gain = gain},
        .explicit_weight = later ? explicit_weight(move_of(later, which)) : 0,
        .u = v,
        .y = v,
        .observer = pnbci_local_observer(&pass),
        .q = q};
    PNBCI_TRY(pnbci_sweep_run(&sweep));
    return pnbci_context_scan(run, sources_of(step, which), v);
}

/* For a run that starts, or starts again from a checkpoint. */
static void find_q(const pnbci_context *run, const pnbci_loaded_step *later, const double *v) {
    if (!later)
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, run->experiment->work[0], 0, v);
    for (int which = 0; later && which < MOVES; which++) {
        const pnbci_local_pass pass =
            pass_of(run, later, which, NULL, NULL, v, run->experiment->work[0]);
        pnbci_local_apply(&pass.local, pass.applied, pass.y);
    }
}

/* With forward states, its sweeps also add the derivative of the local terms. */
static pnbc_status step_back(pnbci_context *run, int64_t n, const double *before,
                             const double *after, double *v) {
    const pnbci_loaded_step *step = NULL, *later = NULL;
    if (n + 1 < run->experiment->steps.count)
        PNBCI_TRY(pnbci_context_load_backward(run, n + 1, &later));
    PNBCI_TRY(pnbci_context_load_backward(run, n, &step));
    if (run->in_work[PNBCI_BACKWARD_RUN] != n + 1)
        find_q(run, later, v);
    run->in_work[PNBCI_BACKWARD_RUN] = n;
    PNBCI_TRY(move_back(run, step, later, EVEN, before, after, v));
    return move_back(run, step, later, ODD, before, after, v);
}

static pnbc_status backward(pnbci_context *run, int64_t n, double *v) {
    return step_back(run, n, NULL, NULL, v);
}

/* The derivative of a step: of the sources, of the detectors and, if asked, of the local terms. */
static pnbc_status add_terms(pnbci_context *run, int64_t n, const double *before,
                             const double *after, const double *v, bool local) {
    const pnbci_loaded_step *step = NULL;
    PNBCI_TRY(pnbci_context_load_forward(run, n, &step));
    for (int which = 0; which < MOVES; which++) {
        const pnbci_local_pass pass = pass_of(run, step, which, before, after, v, NULL);
        if (local)
            pnbci_local_differentiate(&pass.local, v, pass.term[0], pass.term[1], pass.by_density);
        PNBCI_TRY(pnbci_context_differentiate_sources(run, sources_of(step, which), v));
    }
    pnbci_context_differentiate(run, sample_of(step, PNBCI_EVEN_BEFORE), before);
    pnbci_context_differentiate(run, sample_of(step, PNBCI_MIDDLE), after);
    pnbci_context_differentiate(run, sample_of(step, PNBCI_EVEN_AFTER), after);
    return PNBC_OK;
}

static pnbc_status differentiate(pnbci_context *run, int64_t n, const double *before,
                                 const double *after, const double *v) {
    return add_terms(run, n, before, after, v, true);
}

static pnbc_status differentiate_backward(pnbci_context *run, int64_t n, const double *before,
                                          const double *after, double *v) {
    PNBCI_TRY(step_back(run, n, before, after, v));
    return add_terms(run, n, before, after, v, false);
}

const pnbci_adjoint_method pnbci_strang_adjoint = {
    .scheme = &pnbci_strang,
    .nodes = MOVES,
    .work_states = 1,
    .reads_whole_box = true,
    .prepare = prepare,
    .forward = forward,
    .backward = backward,
    .differentiate = differentiate,
    .differentiate_backward = differentiate_backward,
};
