/* The samples of a beam's profile on its face. */
#ifndef PNBCI_BEAMS_PROFILE_H
#define PNBCI_BEAMS_PROFILE_H

#include "grid/sampled_field.h"

/* As pnbci_sample_face on family 0, but a smooth function that is too narrow for the cells keeps
 * its integral. The result does not depend on the part of the box that the layout holds. */
pnbc_status pnbci_sample_footprint(const pnbci_layout *layout, const pnbc_system *system,
                                   const pnbc_field *field, int dim, int side, double *values);

#endif
