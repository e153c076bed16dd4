/* The readings of a steady state. */
#include "converge/reading_task.h"

typedef struct {
    const pnbci_question *question;
    pnbc_steady *steady;
    pnbci_solution solution;
    pnbci_meter *meter;
    double work; /* of an iteration */
} steady_solve;

static int count_iteration(int64_t iteration, double residual, void *user) {
    const steady_solve *s = user;
    (void)iteration;
    (void)residual;
    return pnbci_meter_add(s->meter, s->work);
}

static pnbc_status iterate(void *context, double tolerance, double *values, double *residual) {
    const steady_solve *s = context;
    const double t = s->question->period.start;
    int64_t iterations = 0;
    PNBCI_TRY(pnbc_steady_set_tolerance(s->steady, tolerance));
    PNBCI_TRY(pnbc_steady_solve(s->steady, s->solution.rhs, t, s->solution.u));
    for (int64_t i = 0; i < s->question->detectors; i++)
        PNBCI_TRY(pnbc_detector_read(s->question->detector[i], s->solution.rhs, t, s->solution.u,
                                     &values[i]));
    return pnbc_steady_result(s->steady, &iterations, residual);
}

static pnbc_status solve(void *context, const pnbci_discretization *grid, pnbci_meter *meter,
                         bool keep, pnbci_solved_rung *solved) {
    pnbci_reading_task *task = context;
    const bool direct = grid->dims == 1;
    steady_solve s = {task->question, .meter = meter};
    pnbci_rung_size size;
    pnbci_size_linear_solve(grid, &size);
    s.work = direct ? 0 : 4 * pnbci_evaluation_work(grid);
    meter->work += direct ? size.work : 10 * s.work;
    pnbc_status status = pnbci_solution_init(&s.solution, task, grid, 1);
    if (status == PNBC_OK)
        status = pnbc_steady_create(&s.steady);
    if (status == PNBC_OK)
        status = pnbc_steady_set_progress(s.steady, count_iteration, &s);
    /* With the factors of a slab, a round is nearly free. */
    if (status == PNBC_OK)
        status = pnbci_tighten(iterate, &s, direct ? 4 : 2, task->question->detectors, task->goal,
                               meter->ladder, solved);
    pnbc_steady_destroy(s.steady);
    return pnbci_solution_settle(&s.solution, meter, status, keep, &task->best);
}

static void size(void *context, const pnbci_discretization *grid, pnbci_rung_size *rung) {
    (void)context;
    pnbci_size_linear_solve(grid, rung);
}

pnbc_status pnbci_steady_task(pnbci_reading_task *context, const pnbci_discretization *typical,
                              pnbci_task *task) {
    (void)typical;
    *task = (pnbci_task){context, context->question->detectors, 1, 0, size, solve, false};
    return PNBC_OK;
}
