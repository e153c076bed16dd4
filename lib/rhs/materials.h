/* Building up the mixture of an evaluator. */
#ifndef PNBCI_RHS_MATERIALS_H
#define PNBCI_RHS_MATERIALS_H

#include "problem/problem.h"

enum { PNBCI_MOST_MATERIALS = 4096 };

/* Checks a material and its density, which may be NULL, and adds them. It leaves `has_void` and the
 * coefficients to the caller. Not collective. */
pnbc_status pnbci_mixture_append(pnbci_problem *problem, const pnbc_material *material,
                                 const pnbc_field *density);

#endif
