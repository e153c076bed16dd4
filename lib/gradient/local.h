/* The terms of a step that act within a node: all through which a density enters the operator.
 * With r the rate of a moment's degree and M = max(m, fit r), as in a sweep, each has the form
 *
 *     (mass M + rate r) x.
 *
 * Both passes are threaded, and have the same bits on any number of threads. */
#ifndef PNBCI_GRADIENT_LOCAL_H
#define PNBCI_GRADIENT_LOCAL_H

#include "operator/vector.h"
#include "sweep/work.h"

typedef struct {
    const double *x;
    double mass, rate;
} pnbci_local_term;

/* What the terms of one pass share. */
typedef struct {
    const pnbci_plan *plan;
    const pnbci_rates *rates;
    double fit;
    pnbci_degrees degrees;
} pnbci_local;

/* A number at each node of each family, as [row][i]. Families that differ only along absent axes
 * have the same nodes, and share an array.
 *
 * It holds the derivative with respect to a constituent's density. Those with respect to properties
 * of its material follow in a list. They are per unit of density, and have the derivatives of the
 * material's rates, by rate index, and of its sigma_t. */
typedef struct pnbci_nodal {
    double *family[PNBCI_FAMILIES];
    struct pnbci_nodal *next;
    double *rate_slope, total_slope;
} pnbci_nodal;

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
