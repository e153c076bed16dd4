/* The grid's quadrature of a ray's collisions must be what the ray loses, or particles are made or
 * lost. So its flux at each node is multiplied by
 *
 *     1 + excess * share,   excess = (lost - collided) / (sum of share * collisions).
 *
 * The share rises from 0 with the optical width that a cell of mean size has at the node. So the
 * correction stays in the matter that caused it, and a void keeps its exact flux. In a uniform
 * medium it is one factor for the whole ray. */
#ifndef PNBCI_RAYS_BALANCE_H
#define PNBCI_RAYS_BALANCE_H

#include "sbp/sbp.h"

#include <stdbool.h>

/* Only a density that the nodes do not resolve asks for a factor beyond this or its inverse. */
#define PNBCI_LARGEST_FACTOR 4.0

typedef struct {
    double lost, collided;
    double shared, largest_share; /* the sum of share * collisions */
    double excess;
    bool even; /* the share is 1 everywhere, since the densest node would need too much */
} pnbci_balance;

/* The length that turns a cross section into the `width` of the functions below. */
static inline double pnbci_balance_length(const pnbc_sbp *sbp) {
    return (sbp->high - sbp->low) / (double)sbp->cells;
}

static inline double pnbci_balance_share(const pnbci_balance *balance, double width) {
    return balance->even ? 1 : width > 1e-30 ? width / (0.5 + width) : 0;
}

static inline void pnbci_balance_count(pnbci_balance *balance, double width, double collisions) {
    const double share = pnbci_balance_share(balance, width);
    balance->collided += collisions;
    balance->shared += share * collisions;
    balance->largest_share = share > balance->largest_share ? share : balance->largest_share;
}

/* Finds the excess, once all is counted. It is 0 on a ray without collisions. */
static inline void pnbci_balance_close(pnbci_balance *balance) {
    const double missing = balance->lost - balance->collided;
    const double most = missing * balance->largest_share;
    balance->even = !(most > (1 / PNBCI_LARGEST_FACTOR - 1) * balance->shared &&
                      most < (PNBCI_LARGEST_FACTOR - 1) * balance->shared);
    balance->shared = balance->even ? balance->collided : balance->shared;
    balance->excess = balance->shared > 0 ? missing / balance->shared : 0;
}

static inline double pnbci_balance_factor(const pnbci_balance *balance, double width) {
    return 1 + balance->excess * pnbci_balance_share(balance, width);
}

/* By the width, at a fixed excess. */
static inline double pnbci_balance_factor_slope(const pnbci_balance *balance, double width) {
    return balance->even ? 0 : balance->excess * (0.5 / (0.5 + width)) / (0.5 + width);
}

/* On a stretched axis the quadrature misses even the collisions in a trace of matter, by an amount
 * that depends on where that lies. The factor then does not tend to 1 as the ray thins, and its
 * derivative has no bound. The collisions need it all the same, but the scalar flux that is read
 * takes only this part of its correction, for a ray that loses the share `lost` of itself. */
static inline double pnbci_balance_part(double lost) {
    return lost < 0.5 ? 4 * lost * lost * (3 - 4 * lost) : 1;
}

static inline double pnbci_balance_part_slope(double lost) {
    return lost < 0.5 ? 24 * lost * (1 - 2 * lost) : 0;
}

#endif
