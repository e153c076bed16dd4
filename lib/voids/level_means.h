/* The means of a state over the *levels* of a box: the planes of nodes normal to one dimension.
 * With a weight w on the nodes and the norm P, the mean of a moment u on a level is
 *
 *     sum P w u / sum P w.
 *
 * The other axes are endless, as extent.h defines that. So the mean is that over the unfolded
 * plane, and is 0 for a moment that is odd along a mirrored axis. */
#ifndef PNBCI_VOIDS_LEVEL_MEANS_H
#define PNBCI_VOIDS_LEVEL_MEANS_H

#include "operator/vector.h"

typedef struct {
    const pnbci_problem *problem;
    const pnbci_sampled_field *w;
    int dim;
    int64_t levels;   /* of the whole box, for the parity that has more */
    double *by_total; /* [family][level]: 1 / sum P w, or 0 where the mean is 0 */
    double *mean;     /* [slot][level] */
} pnbci_level_means;

/* It borrows `w`. Collective. */
pnbc_status pnbci_level_means_init(pnbci_level_means *means, const pnbci_problem *problem, int dim,
                                   const pnbci_sampled_field *w, pnbci_pool *pool);

/* Takes the means of some degrees of u, with the same bits on any threads. Collective. */
pnbc_status pnbci_level_means_take(const pnbci_level_means *means, pnbci_threads threads,
                                   pnbci_degrees degrees, const double *u);

/* y += factor rate[l] w times the means that were taken, in the same degrees l. */
void pnbci_level_means_add(const pnbci_level_means *means, pnbci_threads threads,
                           pnbci_degrees degrees, double factor, const double *rate, double *y);

/* The mean that was taken of a family's moment, on the level of node i of a row. */
double pnbci_level_mean(const pnbci_level_means *means, int family, int64_t moment, int64_t row,
                        int64_t i);

#endif
