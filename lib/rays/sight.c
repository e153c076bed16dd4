#include "rays/sight.h"

#include "core/rounding.h"

#include <math.h>

/* The coordinate of the face or image of a face that ends an axis on one side. */
static double end_of(const pnbc_sbp *sbp, int side) {
    const double outward = side ? 1 : -1, own = side ? sbp->high : sbp->low;
    if (sbp->end[side] == PNBCI_END_CLOSURE)
        return own;
    return sbp->end[!side] == PNBCI_END_CLOSURE ? own + outward * (sbp->high - sbp->low)
                                                : outward * INFINITY;
}

static double snap_to_faces(const pnbc_sbp *sbp, double x, double cosine) {
    const double scale = pnbci_position_scale(sbp->low, sbp->high);
    for (int side = 0; side < 2; side++) {
        const double end = end_of(sbp, side), outward = side ? 1 : -1;
        if (outward * (x - end) > 0 || outward * cosine < 0)
            x = pnbci_snap(x, end, scale);
    }
    return x;
}

/* From an image back to the box. */
static void fold(const pnbc_sbp *sbp, double *x, double *cosine) {
    const double length = sbp->high - sbp->low;
    if (*x >= sbp->low && *x <= sbp->high)
        return;
    const double period = sbp->end[0] == PNBCI_END_PERIODIC ? length : 2 * length;
    const double rest = fmod(*x - sbp->low, period), within = rest < 0 ? rest + period : rest;
    const bool mirrored = sbp->end[*x > sbp->high] == PNBCI_END_MIRROR && within > length;
    if (sbp->end[*x > sbp->high] != PNBCI_END_CLOSURE)
        *x = sbp->low + (mirrored ? period - within : within);
    *x = fmin(fmax(*x, sbp->low), sbp->high);
    *cosine = mirrored ? -*cosine : *cosine;
}

pnbci_sight pnbci_sight_of(const pnbci_layout *layout, const double point[3],
                           const double direction[3]) {
    pnbci_sight sight = {.dim = -1, .direction = {direction[0], direction[1], direction[2]}};
    double enters = 0, leaves = INFINITY;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const double cosine = direction[d];
        const double x = snap_to_faces(sbp, point[layout->dim[d].axis], cosine);
        sight.point[layout->dim[d].axis] = x;
        if (cosine == 0 && (x < end_of(sbp, 0) || x > end_of(sbp, 1)))
            return sight;
        if (cosine == 0)
            continue;
        const double path = (end_of(sbp, cosine < 0) - x) / cosine;
        sight.dim = path >= enters ? d : sight.dim;
        enters = fmax(enters, path);
        leaves = fmin(leaves, (end_of(sbp, cosine > 0) - x) / cosine);
    }
    sight.meets = enters <= leaves;
    for (int d = 0; sight.meets && d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        double *x = &sight.point[layout->dim[d].axis];
        if (d == sight.dim) { /* the face itself, or its image in the mirror at the other end */
            const int side = sbp->end[direction[d] < 0] == PNBCI_END_CLOSURE ? direction[d] < 0
                                                                             : direction[d] > 0;
            *x = side ? sbp->high : sbp->low;
            sight.side = side;
            sight.direction[d] = side ? -fabs(direction[d]) : fabs(direction[d]);
        } else {
            *x += enters * direction[d];
            fold(sbp, x, &sight.direction[d]);
        }
    }
    return sight;
}

bool pnbci_sight_grazes(const pnbci_layout *layout, const pnbci_sight *sight, int dim, int side,
                        double given) {
    const pnbc_sbp *sbp = layout->dim[dim].sbp;
    return sight->meets && sight->dim < 0 && sight->direction[dim] == 0 &&
           (side ? given : -given) <= 4 * DBL_EPSILON &&
           pnbci_within_rounding(sight->point[layout->dim[dim].axis], side ? sbp->high : sbp->low,
                                 pnbci_position_scale(sbp->low, sbp->high));
}
