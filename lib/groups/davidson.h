/* The outer iteration over the groups. With A_g the operator of a linear solve within group g, and
 * T and F as in transfer.h, it solves either of
 *
 *     (A - T - F) x = q,        (A - T) x = F x / k  for the largest k. */
#ifndef PNBCI_GROUPS_DAVIDSON_H
#define PNBCI_GROUPS_DAVIDSON_H

#include "groups/equations.h"

typedef struct {
    double tolerance; /* of each group's residual, relative to all that enters the group */
    /* If not 0, the tolerance is at most this times |1 - k|, but no less than 1e-9. */
    double share_of_margin;
    int64_t max_iterations;
    pnbc_steady_progress_fn progress; /* or NULL */
    void *user;
} pnbci_group_goal;

/* A solve adds its work to what is here. */
typedef struct {
    int64_t outer;
    double inner;
    double residual, k;
} pnbci_group_outcome;

/* Improves the x of the equations, which may be zeros. A mode is scaled to one birth. Collective.
 */
pnbc_status pnbci_davidson_solve(pnbci_group_equations *equations, bool finds_k,
                                 const pnbci_group_goal *goal, pnbci_group_outcome *outcome);

#endif
