/* Where a ray from anywhere first meets the box. Space is filled by the images of the box in its
 * mirrors and periodic ends. */
#ifndef PNBCI_RAYS_SIGHT_H
#define PNBCI_RAYS_SIGHT_H

#include "grid/layout.h"

typedef struct {
    bool meets;
    int dim;             /* of the face through which it enters; -1 if it starts inside */
    int side;            /* of that face */
    double point[3];     /* by axis: in the box itself */
    double direction[3]; /* by dimension: there */
} pnbci_sight;

/* `point` is by axis, and `direction` a unit vector by dimension. A ray that starts on a face, or
 * within rounding of it, and points inward comes from outside. */
pnbci_sight pnbci_sight_of(const pnbci_layout *layout, const double point[3],
                           const double direction[3]);

/* Whether a sight from inside runs along a face, and does not look away from it by more than the
 * rounding of a double. `given` is its direction along that dimension before any was snapped. */
bool pnbci_sight_grazes(const pnbci_layout *layout, const pnbci_sight *sight, int dim, int side,
                        double given);

#endif
