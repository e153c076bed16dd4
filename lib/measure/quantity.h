/* The values of a physical quantity, or of one moment, along the lines of a state. All fluxes are
 * evaluated here. */
#ifndef PNBCI_MEASURE_QUANTITY_H
#define PNBCI_MEASURE_QUANTITY_H

#include "coefficients/coefficients.h"
#include "grid/rows.h"

#include <pnbc/diagnostics.h>

/* weight * (factor * moment + uncollided beams) */
typedef struct {
    const pnbci_problem *problem;
    const double *u; /* NULL for a state of zeros */
    int family;
    int64_t within; /* the moment in its family; -1 if it is 0 by symmetry */
    double factor;
    const pnbci_coefficients *beams; /* or NULL */
    const pnbci_density_sum *weight; /* or NULL */
    bool collisions; /* it counts those, so a beam gives the flux that closes the budget */
} pnbci_quantity;

/* `beams` and `u` may each be NULL. */
pnbci_quantity pnbci_scalar_flux(const pnbci_problem *problem, const pnbci_coefficients *beams,
                                 const double *u);

/* The weight of the scalar flux in a quantity, or NULL for 1. */
const pnbci_density_sum *pnbci_quantity_weight(pnbc_quantity which, const pnbci_rates *rates);

/* Checks a caller's arguments. The coefficients may be filled afterwards. */
pnbc_status pnbci_quantity_init(pnbci_quantity *quantity, const pnbci_problem *problem,
                                const pnbci_coefficients *coefficients, pnbc_quantity which,
                                const double *u);

void pnbci_quantity_line(const pnbci_quantity *quantity, int64_t row, pnbci_span span,
                         double *values);

/* Over this part of the box. */
double pnbci_quantity_integral(const pnbci_quantity *quantity);

#endif
