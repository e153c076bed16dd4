/* A radius as an axis. In the frame that turns with the azimuth, streaming takes an azimuthal order
 * k to k + 1 by d/dr - k/r, and to k - 1 by d/dr + k/r. With D the plain derivative, 1/r stands as
 * the commutator (D r - r D) / r, a mean of the neighbours over r. So the entry from node j to node
 * i is
 *
 *     D_ij (1 -+ k (r_j - r_i) / r_i).
 *
 * In the norm 2 pi r P the step down from k + 1 is then minus the adjoint of the step up from k, on
 * any grid and in the closures, and the orders 0 and 1 conserve particles. That holds for any
 * positive r, so a centre takes the one that gives its ring the true area.
 *
 * Within k h / 2 of the axis, with h the finest cell, k/r would shorten the time step. An order k
 * goes as r^k there, and on equal cells those nodes are not even coupled to the others. So each is
 * slowed: an entry is multiplied by min(1, 2 r / (k h)) for both of its ends, which keeps the
 * adjoint. h is lowered until no node on a wall is slowed. */
#include "sbp/grid.h"

#include <math.h>

pnbc_status pnbc_sbp_set_radial(pnbc_sbp *sbp) {
    PNBCI_REQUIRE(sbp);
    if (sbp->order != 2)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "order is %d; a radius must have order 2",
                          sbp->order);
    if (sbp->end[0] == PNBCI_END_PERIODIC)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "a periodic axis cannot be a radius");
    if (sbp->low < 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "low is %s; a radius must start at 0 or above",
                          PNBCI_DIGITS(sbp->low));
    if (sbp->high > 1e100 || sbp->high < 1e-100)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "high is %s; a radius must be from 1e-100 to 1e100",
                          PNBCI_DIGITS(sbp->high));
    sbp->radial = true;
    if (sbp->low == 0)
        sbp->end[0] = PNBCI_END_MIRROR;
    pnbci_grid_lay_out(sbp);
    return PNBC_OK;
}

double pnbci_radial_slowing(const pnbc_sbp *sbp, int degree, double order, double r) {
    const double wall = sbp->end[0] == PNBCI_END_CLOSURE ? sbp->low : sbp->high;
    return r / fmax(r, order * fmin(sbp->finest / 2, wall / degree));
}

double pnbci_radial_factor(const pnbc_sbp *sbp, int degree, int parity, int64_t node, int order,
                           int64_t from_node, int from_order) {
    const double around = sbp->volume[parity][node] / sbp->norm[parity][node];
    const double from_around = sbp->volume[!parity][from_node] / sbp->norm[!parity][from_node];
    return pnbci_radial_slowing(sbp, degree, order, sbp->node[parity][node]) *
           pnbci_radial_slowing(sbp, degree, from_order, sbp->node[!parity][from_node]) *
           (1 + (from_order - order) * from_order * (from_around - around) / around);
}
