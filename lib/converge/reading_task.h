/* The tasks that read detectors on one evaluator: in a steady state, with or without groups,
 * at a frequency, or over a run. */
#ifndef PNBCI_CONVERGE_READING_TASK_H
#define PNBCI_CONVERGE_READING_TASK_H

#include "basis/rings.h"
#include "converge/refinement.h"

typedef struct {
    pnbc_method method;
    double max_step;  /* 0 for no limit */
    double tolerance; /* of the implicit method */
} pnbci_stepping;

typedef enum { PNBCI_STEADY, PNBCI_OVER_RUN, PNBCI_MODULATED, PNBCI_CRITICAL } pnbci_question_kind;

/* What is to be read. */
typedef struct {
    pnbc_detector **detector;
    int64_t detectors;
    pnbci_question_kind kind;
    pnbci_period period;
    pnbc_source *initial; /* of a run, or NULL */
    bool has_stepping;
    pnbci_stepping stepping;
} pnbci_question;

/* A problem that was solved. */
typedef struct {
    pnbc_rhs *rhs;
    double *u; /* NULL at a frequency */
    int64_t length;
    pnbci_stepping stepping;
    int64_t steps;
} pnbci_solution;

/* The context of these tasks. The caller sets the first three members, and releases the next two.
 */
typedef struct {
    const pnbci_question *question;
    const pnbc_rhs *rhs;
    const pnbci_ladder_goal *goal;
    pnbci_solution best;
    pnbci_ring_cache cache;
    pnbc_method method;
    double courant; /* of an explicit method: its mean step over the finest cell */
} pnbci_reading_task;

/* Starts a solution with the evaluator on this grid and `states` states of zeros. Release it even
 * if this fails. */
pnbc_status pnbci_solution_init(pnbci_solution *solution, pnbci_reading_task *task,
                                const pnbci_discretization *grid, int states);

/* Ends a task's solve: the solution replaces `best` if it is to be kept, or is released. */
pnbc_status pnbci_solution_settle(pnbci_solution *solution, pnbci_meter *meter, pnbc_status status,
                                  bool keep, pnbci_solution *best);
void pnbci_solution_release(pnbci_solution *solution);

/* The work of one evaluation, and the memory and the work of one linear solve from nothing. */
double pnbci_evaluation_work(const pnbci_discretization *grid);
void pnbci_size_linear_solve(const pnbci_discretization *grid, pnbci_rung_size *size);

/* Solves on from where it was, until the relative residual is within a tolerance, and reads. */
typedef pnbc_status pnbci_iteration(void *context, double tolerance, double *values,
                                    double *residual);

/* Repeats an iteration with ever smaller tolerances, at least `fewest` >= 2 times, until its real
 * readings stand still. */
pnbc_status pnbci_tighten(pnbci_iteration *iterate, void *context, int fewest, int64_t readings,
                          const pnbci_ladder_goal *goal, const pnbci_ladder *ladder,
                          pnbci_solved_rung *solved);

/* Each makes the task of a question. `typical` is the rung at which there would first be an
 * estimate; a run chooses its method by it. */
typedef pnbc_status pnbci_task_maker(pnbci_reading_task *context,
                                     const pnbci_discretization *typical, pnbci_task *task);
pnbci_task_maker pnbci_steady_task, pnbci_group_reading_task, pnbci_modulated_task, pnbci_run_task;

/* One run of a solution that was just started, with its `stepping`. */
pnbc_status pnbci_read_run(const pnbci_question *question, const pnbci_discretization *grid,
                           pnbci_meter *meter, pnbci_solution *solution, double *values);

#endif
