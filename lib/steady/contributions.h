/* The square of the derivative along one dimension, as a matrix that couples only neighbours. */
#ifndef PNBCI_STEADY_CONTRIBUTIONS_H
#define PNBCI_STEADY_CONTRIBUTIONS_H

#include "problem/problem.h"
#include "steady/end_mode.h"

/* What the derivative onto a node of the other parity adds to the coupling of `node` with the next,
 * or to its diagonal alone, per unit of conductivity and of area. */
typedef struct {
    int64_t partner, node;
    bool diagonal;
    double weight;
    int64_t beyond; /* how far the true partner lies from that one, across a cut */
} pnbci_contribution;

/* Those of one partner stand together. */
typedef struct {
    pnbci_contribution *item;
    int64_t count;
} pnbci_contributions;

/* For the nodes of one parity, with these modes at their two ends. The coupling across a cut
 * belongs to the part below it. */
pnbc_status pnbci_contributions_init(pnbci_contributions *list, const pnbci_problem *problem,
                                     int dim, int parity, const pnbci_end_mode modes[2],
                                     pnbci_pool *pool);

#endif
