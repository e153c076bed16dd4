/* The data of the kernel for the terms that act within a node, and for their derivatives. */
#ifndef PNBCI_KERNEL_LOCAL_H
#define PNBCI_KERNEL_LOCAL_H

#include "kernel/kernel.h"

/* (mass M + rate r) x, where r is the rate of a moment's degree and M = max(m, fit r). */
typedef struct {
    const double *x;
    double mass, rate;
} pnbci_local_term;

/* A number at each node of each family, as [row][i]. Families that differ only along absent axes
 * have the same nodes, and share an array.
 *
 * It holds the derivative with respect to a constituent's density. Those with respect to properties
 * of its material follow in a list. They are per unit of density, and have the derivatives of the
 * material's rates, by rate index, and of its sigma_t. */
typedef struct pnbci_nodal {
    double *family[1 << 3];
    struct pnbci_nodal *next;
    double *rate_slope, total_slope;
} pnbci_nodal;

/* One row of a family. Without `by_density` or without `y`, that part is left out. */
typedef struct pnbci_local_row {
    int family, constituents;
    int64_t place; /* of its first node in a pnbci_nodal */
    int64_t moments, rates;
    const int32_t *rate_index, *rate_of; /* by distinct rate; and which of those each moment has */

    /* The medium, as in pnbci_rates. */
    const double *const *density; /* by constituent: its line, or NULL if it is constant */
    double uniform_m;
    const double *m_per_density, *uniform_rate, *rate_per_density;
    double fit;
    const double *weight; /* a body's, by node; or NULL */

    /* The derivative of <v, term 0 + term 1>, with the norms `across` times `norm`. */
    pnbci_local_term term[2];
    const double *v, *norm;
    double across;
    const pnbci_nodal *by_density;

    /* y = that term. */
    pnbci_local_term applied;
    double *y;
} pnbci_local_row;

/* The nodes of a tile, from node `first` of its row on. Their moments are `width` apart. */
typedef struct pnbci_local_tile {
    int64_t first, width, offset;
    int64_t ahead; /* the distance to the next tile, or 0 near the end of the state */
} pnbci_local_tile;

#endif
