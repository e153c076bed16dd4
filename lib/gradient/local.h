/* The terms of a step that act within a node: all through which a density enters the operator.
 * Each is a pnbci_local_term.
 *
 * Both passes are threaded, and have the same bits on any number of threads. */
#ifndef PNBCI_GRADIENT_LOCAL_H
#define PNBCI_GRADIENT_LOCAL_H

#include "kernel/local.h"
#include "operator/vector.h"
#include "sweep/work.h"

/* What the terms of one pass share. */
typedef struct {
    const pnbci_plan *plan;
    const pnbci_rates *rates;
    double fit;
    pnbci_degrees degrees;
} pnbci_local;

/* Zeros. */
pnbc_status pnbci_nodal_init(pnbci_nodal *nodal, const pnbci_layout *layout, pnbci_pool *pool);

/* Whether a family has an array, and no earlier one shares it. */
static inline bool pnbci_nodal_starts(const pnbci_nodal *nodal, int family) {
    for (int f = 0; f < family; f++)
        if (nodal->family[f] == nodal->family[family])
            return false;
    return nodal->family[family];
}

/* y = the term. */
void pnbci_local_apply(const pnbci_local *local, pnbci_local_term term, double *y);

/* Adds the derivative of <v, first + second>, in the SBP product without a weight, by the density
 * of each constituent at each node. Constituents without arrays are left out. With a `fit` of 0,
 * m may be any sum over the densities. */
void pnbci_local_differentiate(const pnbci_local *local, const double *v, pnbci_local_term first,
                               pnbci_local_term second, const pnbci_nodal *by_density);

/* The arguments of either or both. Without `by_density` or without `y`, that part is left out. */
typedef struct {
    pnbci_local local;
    pnbci_local_term term[2];
    const double *v;
    const pnbci_nodal *by_density;
    pnbci_local_term applied;
    double *y;
} pnbci_local_pass;

/* Does that to each row that a sweep has just written, while the row is in the cache. */
pnbci_observer pnbci_local_observer(pnbci_local_pass *both);

#endif
