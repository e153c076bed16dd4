/* Evaluating a material. */
#ifndef PNBCI_MEDIUM_MATERIAL_H
#define PNBCI_MEDIUM_MATERIAL_H

#include <pnbc/material.h>

#include "core/error.h"

typedef struct {
    double total;           /* sigma_t, after any delta-M scaling */
    double absorption;      /* with groups, what is scattered into none */
    double stopping, slope; /* S and dS/dE; 0 without a stopping power */
} pnbci_material_values;

/* rate[l] = sigma_t - sigma_l for l = 0..degree; rate[0] is the very absorption, but for groups.
 * `rate` has room for degree + 2. Nothing is allocated. */
pnbc_status pnbci_material_eval(const pnbc_material *material, int degree, double t, double *rate,
                                pnbci_material_values *values);

/* Fails if a table has too few moments for this degree. */
pnbc_status pnbci_material_check_degree(const pnbc_material *material, int degree);

/* Whether anything in it, the stopping power too, depends on t. */
bool pnbci_material_varies(const pnbc_material *material);

bool pnbci_material_slows(const pnbc_material *material);

pnbc_status pnbci_material_copy(const pnbc_material *material, pnbc_material **copy);

#endif
