/* The readings of a steady state. A solver's tolerance is relative to the source, and says little
 * about a faint reading. So it is tightened until the readings themselves stand still. */
#include "converge/reading_task.h"
#include "rhs/rhs.h"

#include <math.h>

static const double FIRST_TOLERANCE = 1e-4, TIGHTENING = 30;
enum { ROUNDS = 7 };

typedef struct {
    pnbci_meter *meter;
    double work; /* of an iteration */
} iteration_meter;

static int count_iteration(int64_t iteration, double residual, void *user) {
    const iteration_meter *counter = user;
    (void)iteration;
    (void)residual;
    return pnbci_meter_add(counter->meter, counter->work);
}

/* A reading stands still if its change is small beside its tolerance, or beside its distance from
 * the best rung so far. Tightening takes away most of the error, so a part of the change is left.
 */
static pnbc_status read_again(const pnbci_reading_task *task, const pnbci_ladder *ladder,
                              pnbci_solution *solution, double residual, pnbci_solved_rung *solved,
                              bool *still) {
    const pnbci_question *question = task->question;
    *still = true;
    for (int64_t i = 0; i < question->detectors; i++) {
        double value = 0;
        PNBCI_TRY(pnbc_detector_read(question->detector[i], solution->rhs, question->start,
                                     solution->u, &value));
        double allowed = fmax(task->goal->relative * fabs(value), task->goal->absolute);
        if (ladder && ladder->count > 0)
            allowed = fmax(allowed, fabs(value - ladder->solved[ladder->best].value[i]) / 2);
        const double change = fabs(value - solved->value[i]);
        *still = *still && change <= allowed / 10;
        solved->value[i] = value;
        solved->unsolved[i] = fmax(change / 4, residual * fabs(value));
    }
    return PNBC_OK;
}

static pnbc_status iterate(const pnbci_reading_task *task, pnbc_steady *steady, pnbci_meter *meter,
                           pnbci_solution *solution, pnbci_solved_rung *solved) {
    /* With the factors of a slab, a round is nearly free. */
    const int fewest = solution->rhs->problem.layout.dims == 1 ? 4 : 2;
    bool still = false;
    for (int round = 0; round < ROUNDS && (round < fewest || !still); round++) {
        PNBCI_TRY(pnbc_steady_set_tolerance(steady, FIRST_TOLERANCE / pow(TIGHTENING, round)));
        const pnbc_status status =
            pnbc_steady_solve(steady, solution->rhs, task->question->start, solution->u);
        /* Rounding or the limit may end it, and the state is then that of the round before. */
        if (round > 1 && (status == PNBC_ERROR_NUMERICAL || status == PNBC_STOPPED))
            return PNBC_OK;
        PNBCI_TRY(status);
        int64_t iterations = 0;
        double residual = 0;
        PNBCI_TRY(pnbc_steady_result(steady, &iterations, &residual));
        PNBCI_TRY(read_again(task, meter->ladder, solution, residual, solved, &still));
    }
    return PNBC_OK;
}

static pnbc_status solve(void *context, const pnbci_discretization *grid, pnbci_meter *meter,
                         bool keep, pnbci_solved_rung *solved) {
    pnbci_reading_task *task = context;
    pnbci_solution solution = {0};
    pnbc_steady *steady = NULL;
    pnbci_rung_size direct;
    pnbci_size_linear_solve(grid, &direct);
    iteration_meter counter = {meter, grid->dims == 1 ? 0 : 4 * pnbci_evaluation_work(grid)};
    meter->work += grid->dims == 1 ? direct.work : 10 * counter.work;
    pnbc_status status = pnbci_solution_init(&solution, task, grid);
    if (status == PNBC_OK)
        status = pnbc_steady_create(&steady);
    if (status == PNBC_OK)
        status = pnbc_steady_set_progress(steady, count_iteration, &counter);
    if (status == PNBC_OK)
        status = iterate(task, steady, meter, &solution, solved);
    pnbc_steady_destroy(steady);
    return pnbci_solution_settle(&solution, status, keep, &task->best);
}

static void size(void *context, const pnbci_discretization *grid, pnbci_rung_size *rung) {
    (void)context;
    pnbci_size_linear_solve(grid, rung);
}

pnbci_task pnbci_steady_task(pnbci_reading_task *context) {
    return (pnbci_task){context, context->question->detectors, 1, 0, size, solve, false};
}
