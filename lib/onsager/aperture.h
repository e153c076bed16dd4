/* The part of the current through a wall that leaves within a cone, as a form of the moments. */
#ifndef PNBCI_ONSAGER_APERTURE_H
#define PNBCI_ONSAGER_APERTURE_H

#include "onsager/wall.h"

/* Both arrays have all (degree + 1)^2 moments in a frame whose z is the outward normal, and are 0
 * but at those that are odd along it. With the flow u_o through the wall, and the wall's g, the
 * current in the cone is
 *
 *     net . u_o + entering . g + of_current * (the current that enters).
 *
 * It is per area at right angles to the cone's axis. */
typedef struct {
    double *net, *entering;
    double of_current;
    double diffuse; /* the share of light that is isotropic inside */
} pnbci_aperture_form;

/* A direction outside, in that frame, and its weight in the integral over the cone of the cosine
 * with the cone's axis. */
typedef struct {
    double direction[3], weight;
} pnbci_accepted_direction;

/* The wall has no albedo. */
pnbc_status pnbci_aperture_form_init(pnbci_aperture_form *form, const pnbci_wall *wall, int degree,
                                     const pnbci_accepted_direction *cone, int64_t count,
                                     pnbci_pool *pool);

#endif
