/* The complex readings of modulated light. A response cannot solve on from an earlier state, so it
 * takes one tight solve, and a looser one only where rounding forbids that. */
#include "converge/reading_task.h"

#include <pnbc/gradient.h>

static const double TIGHT = 1e-9, LOOSE = 1e-6;
/* A complex solve, in real ones. */
static const double COST = 3;

typedef struct {
    pnbci_meter *meter;
    double work; /* of an iteration */
} iteration_meter;

static int count_iteration(double fraction, void *user) {
    const iteration_meter *counter = user;
    (void)fraction;
    return pnbci_meter_add(counter->meter, counter->work);
}

static pnbc_status read_all(const pnbci_question *question, pnbc_response *response,
                            pnbc_steady *steady, pnbc_rhs *rhs, pnbci_solved_rung *solved) {
    PNBCI_TRY(pnbc_response_set_states(response, 0));
    for (int64_t i = 0; i < question->detectors; i++)
        PNBCI_TRY(pnbc_response_add_detector(response, question->detector[i]));
    pnbc_status status = PNBC_ERROR_NUMERICAL;
    for (int round = 0; round < 2 && status == PNBC_ERROR_NUMERICAL; round++) {
        const double tolerance = round == 0 ? TIGHT : LOOSE;
        PNBCI_TRY(pnbc_steady_set_tolerance(steady, tolerance));
        status = pnbc_response_solve_modulated(response, steady, rhs, question->period.start,
                                               question->period.frequency, solved->value,
                                               2 * question->detectors);
        for (int64_t i = 0; i < question->detectors; i++)
            solved->unsolved[i] = 10 * tolerance * pnbci_distance(solved->value, NULL, i, 2);
    }
    return status;
}

static void size(void *context, const pnbci_discretization *grid, pnbci_rung_size *rung) {
    (void)context;
    pnbci_size_linear_solve(grid, rung);
    rung->bytes *= 2;
    rung->work *= COST;
}

static pnbc_status solve(void *context, const pnbci_discretization *grid, pnbci_meter *meter,
                         bool keep, pnbci_solved_rung *solved) {
    pnbci_reading_task *task = context;
    pnbci_solution solution = {0};
    pnbc_response *response = NULL;
    pnbc_steady *steady = NULL;
    pnbci_rung_size direct;
    size(task, grid, &direct);
    iteration_meter counter = {meter, grid->dims == 1 ? 0 : 8 * pnbci_evaluation_work(grid)};
    meter->work += grid->dims == 1 ? direct.work : 10 * counter.work;
    pnbc_status status = pnbci_solution_init(&solution, task, grid, 0);
    if (status == PNBC_OK)
        status = pnbc_steady_create(&steady);
    if (status == PNBC_OK)
        status = pnbc_response_create(&response);
    if (status == PNBC_OK)
        status = pnbc_response_set_progress(response, count_iteration, &counter);
    if (status == PNBC_OK)
        status = read_all(task->question, response, steady, solution.rhs, solved);
    pnbc_response_destroy(response);
    pnbc_steady_destroy(steady);
    return pnbci_solution_settle(&solution, meter, status, keep, &task->best);
}

pnbc_status pnbci_modulated_task(pnbci_reading_task *context, const pnbci_discretization *typical,
                                 pnbci_task *task) {
    (void)typical;
    *task = (pnbci_task){context, context->question->detectors, 2, 0, size, solve, false};
    return PNBC_OK;
}
