/* The tasks that read detectors on one evaluator: in a steady state, or over a run. */
#ifndef PNBCI_CONVERGE_READING_TASK_H
#define PNBCI_CONVERGE_READING_TASK_H

#include "basis/rings.h"
#include "converge/refinement.h"

typedef struct {
    pnbc_method method;
    double max_step;  /* 0 for no limit */
    double tolerance; /* of the implicit method */
} pnbci_stepping;

/* What is to be read. */
typedef struct {
    pnbc_detector **detector;
    int64_t detectors;
    bool runs;
    double start, end;    /* equal for a steady state */
    pnbc_source *initial; /* or NULL */
    bool has_stepping;
    pnbci_stepping stepping;
} pnbci_question;

/* A problem that was solved. */
typedef struct {
    pnbc_rhs *rhs;
    double *u;
    pnbci_stepping stepping;
    int64_t steps;
} pnbci_solution;

/* The context of both tasks. The caller sets the first three members, and releases the next two. */
typedef struct {
    const pnbci_question *question;
    const pnbc_rhs *rhs;
    const pnbci_ladder_goal *goal;
    pnbci_solution best;
    pnbci_ring_cache cache;
    pnbc_method method;
    double courant; /* of an explicit method: its mean step over the finest cell */
} pnbci_reading_task;

/* Starts a solution with the evaluator on this grid and a state of zeros. Release it even if this
 * fails. */
pnbc_status pnbci_solution_init(pnbci_solution *solution, pnbci_reading_task *task,
                                const pnbci_discretization *grid);

/* Ends a task's solve: the solution replaces `best` if it is to be kept, or is released. */
pnbc_status pnbci_solution_settle(pnbci_solution *solution, pnbc_status status, bool keep,
                                  pnbci_solution *best);
void pnbci_solution_release(pnbci_solution *solution);

/* The work of one evaluation, and the memory and the work of one linear solve from nothing. */
double pnbci_evaluation_work(const pnbci_discretization *grid);
void pnbci_size_linear_solve(const pnbci_discretization *grid, pnbci_rung_size *size);

pnbci_task pnbci_steady_task(pnbci_reading_task *context);

/* Chooses the method, by the rung at which there would first be an estimate. */
pnbc_status pnbci_run_task(pnbci_reading_task *context, const pnbci_discretization *typical,
                           pnbci_task *task);

/* One run of a solution that was just started, with its `stepping`. */
pnbc_status pnbci_read_run(const pnbci_question *question, const pnbci_discretization *grid,
                           pnbci_meter *meter, pnbci_solution *solution, double *values);

#endif
