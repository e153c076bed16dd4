/* The readings of a problem with energy groups: for its sources, or in its critical mode with k as
 * the last of them. */
#include "converge/reading_task.h"

#include <pnbc/groups.h>

/* The iterations within a group in one outer iteration, until the solver has told their number. */
static const double INNER_ITERATIONS = 4;

typedef struct {
    const pnbci_question *question;
    pnbc_group_solver *solver;
    pnbci_solution solution;
    pnbci_meter *meter;
    double inner_work, outer_work; /* of one iteration */
    double guessed;                /* the work that was counted for inner ones in this round */
    int groups;
} group_solve;

static int groups_of(const pnbci_reading_task *task) {
    int groups = 0;
    (void)pnbc_rhs_groups(task->rhs, &groups); /* the study has checked them */
    return groups;
}

static int count_iteration(int64_t iteration, double residual, void *user) {
    group_solve *s = user;
    const double inner = INNER_ITERATIONS * s->groups * s->inner_work;
    (void)iteration;
    (void)residual;
    s->guessed += inner;
    return pnbci_meter_add(s->meter, s->outer_work + inner);
}

static pnbc_status iterate(void *context, double tolerance, double *values, double *residual) {
    group_solve *s = context;
    const pnbci_question *question = s->question;
    const pnbci_solution *solution = &s->solution;
    int64_t outer = 0, inner = 0;
    s->guessed = 0;
    /* The first round is looser, since each group is held to its own sources. */
    PNBCI_TRY(pnbc_group_solver_set_tolerance(s->solver, 20 * tolerance));
    PNBCI_TRY(
        question->kind == PNBCI_CRITICAL
            ? pnbc_group_solver_criticality(s->solver, solution->rhs, solution->u, solution->length,
                                            &values[question->detectors])
            : pnbc_group_solver_solve(s->solver, solution->rhs, solution->u, solution->length));
    for (int64_t i = 0; i < question->detectors; i++)
        PNBCI_TRY(pnbc_detector_read_groups(question->detector[i], solution->rhs, solution->u,
                                            solution->length, &values[i]));
    PNBCI_TRY(pnbc_group_solver_result(s->solver, &outer, &inner, residual));
    s->meter->work += (double)inner * s->inner_work - s->guessed;
    *residual /= 10; /* that of the worst group overstates what is left in their sum */
    return PNBC_OK;
}

static int64_t readings_of(const pnbci_question *question) {
    return question->detectors + (question->kind == PNBCI_CRITICAL);
}

static pnbc_status solve(void *context, const pnbci_discretization *grid, pnbci_meter *meter,
                         bool keep, pnbci_solved_rung *solved) {
    pnbci_reading_task *task = context;
    const bool direct = grid->dims == 1;
    group_solve s = {task->question, .meter = meter, .groups = groups_of(task)};
    pnbci_rung_size size;
    pnbci_size_linear_solve(grid, &size);
    s.inner_work = direct ? 0 : 4 * pnbci_evaluation_work(grid);
    s.outer_work = s.groups * (direct ? size.work / 10 : s.inner_work);
    meter->work += s.groups * (direct ? 2 * size.work : 10 * s.inner_work);
    pnbc_status status = pnbci_solution_init(&s.solution, task, grid, s.groups);
    if (status == PNBC_OK)
        status = pnbc_group_solver_create(&s.solver);
    if (status == PNBC_OK)
        status = pnbc_group_solver_set_progress(s.solver, count_iteration, &s);
    if (status == PNBC_OK)
        status = pnbci_tighten(iterate, &s, 2, readings_of(task->question), task->goal,
                               meter->ladder, solved);
    pnbc_group_solver_destroy(s.solver);
    return pnbci_solution_settle(&s.solution, meter, status, keep, &task->best);
}

static void size(void *context, const pnbci_discretization *grid, pnbci_rung_size *rung) {
    const int groups = groups_of(context);
    pnbci_size_linear_solve(grid, rung);
    rung->bytes *= groups;
    rung->work *= groups * (grid->dims == 1 ? 3 : 1);
}

pnbc_status pnbci_group_reading_task(pnbci_reading_task *context,
                                     const pnbci_discretization *typical, pnbci_task *task) {
    (void)typical;
    *task = (pnbci_task){context, readings_of(context->question), 1, 0, size, solve, false};
    return PNBC_OK;
}
