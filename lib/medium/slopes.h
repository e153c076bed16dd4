/* The derivatives of a material's rates with respect to its own properties. */
#ifndef PNBCI_MEDIUM_SLOPES_H
#define PNBCI_MEDIUM_SLOPES_H

#include "medium/material.h"

#include <pnbc/gradient.h>

/* Those of what pnbci_material_eval gives, for any property but the density: of `rate`, which has
 * room for degree + 2, and of sigma_t. They do not depend on t. It fails for a material that lacks
 * the property, which the message calls material `index`. */
pnbc_status pnbci_material_slopes(const pnbc_material *material, int index, pnbc_property property,
                                  int degree, double *rate, double *total);

#endif
