/* The rungs of a ladder as grids and degrees, and the task that is solved on each. */
#ifndef PNBCI_CONVERGE_REFINEMENT_H
#define PNBCI_CONVERGE_REFINEMENT_H

#include "converge/grading.h"
#include "converge/ladder.h"

typedef struct {
    int degree;
    pnbci_grading grading[3];
    pnbc_sbp *axis[3];
    int step_level;

    /* For guessing costs. */
    int dims, order;
    double moments, unknowns;
    double finest;    /* 1 / sqrt(the sum over the axes of 1 / (their finest cell)^2) */
    double own_bytes; /* of an evaluator */
    bool periodic;
} pnbci_discretization;

/* Counts the work of one solve, and passes it on to the caller. */
typedef struct {
    double work, allowed;
    const pnbci_ladder *ladder;
    pnbc_study_progress_fn progress;
    void *user;
    bool stopped; /* by the caller */
} pnbci_meter;

/* Adds work. Tells whether to stop, which a solver's own callback can return. */
int pnbci_meter_add(pnbci_meter *meter, double work);

/* Adds what the evaluator's beams have cost since the last such call. */
void pnbci_meter_add_beams(pnbci_meter *meter, const pnbc_rhs *rhs);

/* What is solved on a rung: a steady state, a run, or any other task with numbers for results. */
typedef struct {
    void *context;
    int64_t readings;
    int parts;        /* of a reading: 2 if it is complex */
    int step_changes; /* see pnbci_rung_solver */
    /* Sets the bytes, the work and the resolution of the step. */
    void (*size)(void *context, const pnbci_discretization *grid, pnbci_rung_size *size);
    /* Sets the values and what is left unsolved. If `keep`, it is the best so far. It returns
     * PNBC_STOPPED if the meter says so. */
    pnbc_status (*solve)(void *context, const pnbci_discretization *grid, pnbci_meter *meter,
                         bool keep, pnbci_solved_rung *solved);
    bool sweeps_only; /* it solves no linear system */
} pnbci_task;

/* The caller zeroes it, fills in the survey and the two members after it, and releases it. */
typedef struct {
    pnbci_survey survey;
    pnbc_moments moments;
    int most_degree;
    pnbci_grading coarsest[3];
    bool cheap_degrees;
} pnbci_refinement;

/* Grades the coarsest axes. None of their cells is asked to be finer than this share of its axis.
 */
pnbc_status pnbci_refinement_grade(pnbci_refinement *refinement, double least_share);

/* The rung at which the grid and the degree have two changes each. */
pnbci_rung pnbci_first_estimate(const pnbci_refinement *refinement);

/* Fills a zeroed discretization, and leaves its degree 0 if there is no such rung. Release it even
 * if this fails. */
pnbc_status pnbci_discretize(const pnbci_refinement *refinement, pnbci_rung rung,
                             pnbci_discretization *grid);

/* The same with the axes and the degree of an evaluator, and no grading. */
pnbc_status pnbci_discretize_as(const pnbc_rhs *rhs, pnbci_discretization *grid);

/* Grades the axes so that an estimate fits the goal's limits, and climbs the ladder. `meter` has
 * the callback. Release the ladder even if this fails. */
pnbc_status pnbci_refine(pnbci_refinement *refinement, const pnbci_task *task,
                         const pnbci_ladder_goal *goal, pnbci_meter meter, pnbci_ladder *ladder);

void pnbci_discretization_release(pnbci_discretization *grid);
void pnbci_refinement_release(pnbci_refinement *refinement);

#endif
