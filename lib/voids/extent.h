/* The distance D over which particles fly in a void, which scales its damping. It must be the same
 * for every description of one problem: the whole box or a half with a mirror, one period or
 * several, and with or without an axis along which nothing varies.
 *
 * An axis is *endless* if it is periodic or has a mirror at both ends, and else *bounded*. A wall
 * that reflects everything specularly counts as a mirror.
 *
 * - D is the longest side along a bounded axis, doubled if one of its ends is a mirror. If
 *   only one axis is bounded, D is twice that: the mean chord of the slab. A radius counts as two
 *   axes, whose side is the diameter.
 * - Without a bounded axis the medium is an infinite lattice, and D is its mean chord 4 V / S. V is
 *   the volume of the box, and S the area between its clear and its dense nodes. A node is clear if
 *   it has less than 1/32 of the largest transport cross section. So D has no derivative with
 *   respect to a density, and a lattice without clear nodes has no void. */
#ifndef PNBCI_VOIDS_EXTENT_H
#define PNBCI_VOIDS_EXTENT_H

#include "problem/mixture.h"

typedef struct {
    double length; /* D, or 0 for a lattice without a void */
    /* The dimension along which the problem could be a slab, or -1: the only bounded one, or in a
     * lattice the only one that crosses S. */
    int slab_dim;
} pnbci_extent;

/* `transport` is the transport cross section, and `largest` its maximum in the box. Collective. */
pnbc_status pnbci_find_extent(const pnbci_problem *problem, const pnbci_density_sum *transport,
                              double largest, pnbci_extent *extent);

/* Raises `extremes` to minus the least of a sum on a family's nodes here, and to its largest. */
void pnbci_density_sum_extremes(const pnbci_problem *problem, const pnbci_density_sum *sum,
                                int family, double extremes[2]);

#endif
