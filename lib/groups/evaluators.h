/* The evaluators of a problem with groups: the caller's, and copies of it at lower degrees that
 * share its sampled densities. All groups of one degree use one evaluator, and so one plan. */
#ifndef PNBCI_GROUPS_EVALUATORS_H
#define PNBCI_GROUPS_EVALUATORS_H

#include "rhs/rhs.h"

/* They serve for one public call. */
typedef struct {
    pnbc_rhs *rhs;
    int groups;
    int *degree;      /* by group */
    pnbc_rhs **lower; /* by degree; NULL until it is needed */
    pnbci_pool pool;
} pnbci_evaluators;

/* The number of groups of the materials, which must agree; 0 if none has any. */
pnbc_status pnbci_count_groups(const pnbci_problem *problem, int *groups);

/* Checks the problem. `degrees` has `count` entries, or none for the evaluator's own degree in each
 * group. Release the zeroed evaluators even if this fails. Not collective. */
pnbc_status pnbci_evaluators_init(pnbci_evaluators *evaluators, pnbc_rhs *rhs, const int *degrees,
                                  int count);
void pnbci_evaluators_release(pnbci_evaluators *evaluators);

/* Collective. */
pnbc_status pnbci_evaluator_of_degree(pnbci_evaluators *evaluators, int degree, pnbc_rhs **rhs);

/* Copies a state between two of them. Moments that `from` lacks become 0. */
void pnbci_copy_moments(const pnbci_problem *from, const double *u, const pnbci_problem *to,
                        double *v);

#endif
