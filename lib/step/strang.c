/* Half a step of the odd degrees with C explicit, a whole trapezoidal step of the even ones, and
 * half a step of the odd ones with C implicit. */
#include "step/strang.h"

#include "problem/checks.h"
#include "step/scheme.h"

/* The implicit half that ends one step and the explicit half that starts the next both take C at
 * the time between them. So they are one move, which is trapezoidal if the steps are equal. */
void pnbci_strang_moves(pnbci_coefficients *const coefficients[2], const pnbci_listed_step *step,
                        pnbci_move moves[2]) {
    const double length = step->length, both = step->unsettled + length;
    moves[0] = (pnbci_move){coefficients[0], both / 2, step->unsettled / both,
                            .step = length > 0 ? length : step->unsettled};
    moves[1] = (pnbci_move){coefficients[1], length, 0.5, .step = length};
}

pnbc_status pnbci_strang_flush(pnbci_strang_queue *queue) {
    const int64_t steps = queue->waiting;
    queue->waiting = 0;
    return pnbci_sweep_steps(queue->plan, queue->moves, steps, queue->u);
}

pnbc_status pnbci_strang_take(pnbci_strang_queue *queue, pnbci_coefficients *const coefficients[2],
                              const pnbci_listed_step *step) {
    pnbci_move moves[2];
    pnbci_strang_moves(coefficients, step, moves);
    if (step->length == 0) {
        moves[0].observer = pnbci_tally_observe_settling(queue->tally);
        PNBCI_TRY(pnbci_strang_flush(queue));
        return pnbci_sweep_move(queue->plan, &moves[0], queue->u);
    }
    /* In a thick absorber the detectors need the states before and after a step, which then shares
     * no pass. Steps of a split box never do, so its parts may differ in that. */
    const pnbci_lag lag = {&coefficients[1]->rates, step->length};
    const bool alone = pnbci_tally_lags(queue->tally, lag);
    if (alone) {
        PNBCI_TRY(pnbci_strang_flush(queue));
        pnbci_tally_add_lag(queue->tally, lag, -1, queue->u);
    }
    moves[0].observer = pnbci_tally_observe_step(queue->tally, coefficients[1]);
    memcpy(&queue->moves[2 * queue->waiting++], moves, sizeof moves);
    if (alone || queue->waiting >= queue->at_once)
        PNBCI_TRY(pnbci_strang_flush(queue));
    if (alone)
        pnbci_tally_add_lag(queue->tally, lag, 1, queue->u);
    return PNBC_OK;
}

/* ---- The scheme ---- */

typedef struct {
    pnbci_strang_queue queue;
    double unsettled; /* the step whose last half is still to do, or 0 */
} splitting;

static pnbc_status create(pnbci_run *run) {
    const int64_t bytes = run->varies ? 2 * pnbci_pool_bytes(&run->coefficients[0]->pool) : 0;
    splitting *self = NULL;
    PNBCI_TRY(pnbci_require_onsager_faces(run->plan->problem, "the Strang splitting"));
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self, 1));
    run->method = self;
    self->queue = (pnbci_strang_queue){run->plan, .u = run->u, .tally = run->tally};
    PNBCI_TRY(pnbci_sweep_prepare_steps(run->plan, bytes, &self->queue.at_once));
    run->sets = 1 + 2 * (int)self->queue.at_once;
    return PNBC_OK;
}

static pnbc_status step(pnbci_run *run, const pnbci_listed_step *next, int64_t count) {
    splitting *self = run->method;
    for (pnbci_listed_step one = *next; count > 0; count--) {
        one.unsettled = self->unsettled;
        self->unsettled = one.length;
        PNBCI_TRY(pnbci_run_list(run, &one));
        if (run->u)
            PNBCI_TRY(pnbci_strang_take(&self->queue, run->coefficients, &one));
    }
    return PNBC_OK;
}

static pnbc_status flush(pnbci_run *run) {
    return pnbci_strang_flush(&((splitting *)run->method)->queue);
}

static pnbc_status settle(pnbci_run *run) {
    const pnbci_listed_step half = pnbci_run_next_step(run, run->t, 0);
    return step(run, &half, ((const splitting *)run->method)->unsettled > 0);
}

static double frequency(pnbci_bounds bounds) {
    return bounds.skew / 2;
}

const pnbci_scheme pnbci_strang = {
    .name = "PNBC_METHOD_STRANG",
    .controller = &pnbci_stability_control,
    .adjoint = PNBCI_STRANG_ADJOINT,
    .nodes = 3,
    .node = {0, 0.5, 1},
    .rule = &pnbci_strang_rule,
    .create = create,
    .step = step,
    .flush = flush,
    .settle = settle,
    .frequency = frequency,
    .feeds_flash = true,
};
