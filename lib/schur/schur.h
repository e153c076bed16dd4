/* The Schur complement S = C_even + K C_odd^-1 K* of a whole box of three dimensions, in single
 * precision. It is multiplied by the nodes' volumes V, which makes it a symmetric matrix. Lengths
 * are in units of the longest side, and volumes in units of the box's.
 *
 * A sweep works out its factors anew at each node, and writes the odd degrees to memory. This keeps
 * the factors, holds the odd degrees of only a few planes, and skips what lies outside a body. */
#ifndef PNBCI_SCHUR_SCHUR_H
#define PNBCI_SCHUR_SCHUR_H

#include "schur/differences.h"
#include "schur/patches.h"
#include "sweep/plan.h"

/* Larger rates, per longest side, would near the range of floats. */
#define PNBCI_SCHUR_MOST_RATE 1e6

typedef struct {
    /* A vector has the even families in turn, each as in kernel/schur.h. */
    int64_t pitch, first[PNBCI_FAMILIES], size;
    pnbci_schur_family family[PNBCI_FAMILIES];
    pnbci_differences differences[2]; /* by degree parity */
    pnbci_patches *patches;           /* NULL without a body */
    struct pnbci_schur_work *work;    /* by thread */
    int threads, slots;               /* the second: the planes that it holds of an odd family */
    double *products;                 /* by k */
} pnbci_schur;

/* Gives NULL for a problem that it does not suit. The result lives in the pool, and serves any plan
 * of the same medium. It has yet to take in rates. */
pnbc_status pnbci_schur_create(const pnbci_plan *plan, pnbci_pool *pool, pnbci_schur **schur);

/* The odd ones must be positive. */
void pnbci_schur_set_rates(const pnbci_schur *schur, const pnbci_plan *plan,
                           const pnbci_rates *rates);

/* A vector of zeros, with the margins that a kernel may read. */
pnbc_status pnbci_schur_new_vector(const pnbci_schur *schur, pnbci_pool *pool, float **vector);

/* q = V S p, in the groups of nodes that matter. Gives the sum of p q. */
double pnbci_schur_apply(const pnbci_schur *schur, const pnbci_plan *plan, const float *p,
                         float *q);

#endif
