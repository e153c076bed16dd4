/* A whole solve with groups. Without a first guess it is a nested iteration: rough solves at the
 * degrees 1, 3, 7, ... come first, where an iteration is cheap, and each starts the next. */
#ifndef PNBCI_GROUPS_NESTED_H
#define PNBCI_GROUPS_NESTED_H

#include "groups/davidson.h"

typedef struct {
    bool finds_k, adjoint;
    const pnbci_weighted_detectors *detectors; /* of an adjoint solve that does not find k */
    const double *guess;                       /* the caller's states, or NULL */
} pnbci_group_task;

/* Fills the zeroed equations, whose x is then the solution. Release them even if this fails.
 * Collective. */
pnbc_status pnbci_groups_solve(pnbci_evaluators *evaluators, const pnbci_group_task *task,
                               const pnbci_group_goal *goal, pnbci_group_equations *equations,
                               pnbci_group_outcome *outcome);

#endif
