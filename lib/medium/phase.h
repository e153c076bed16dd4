/* A material's whole kernel at one t, as far as it is known: not cut off at a degree. */
#ifndef PNBCI_MEDIUM_PHASE_H
#define PNBCI_MEDIUM_PHASE_H

#include "core/memory.h"
#include "medium/material.h"

typedef struct {
    double scattering;
    double *moments; /* <P_l>, or NULL for the kernel of Henyey and Greenstein */
    int64_t count;
    double g;
    /* The moments that describe the peak that delta-M cuts off; 0 if it cuts none. */
    int64_t peak_degrees;
} pnbci_phase;

/* A list, a table or a callback tells only the first moments. If delta-M scales the material, the
 * last of them counts as a forward peak, which is left out. */
pnbc_status pnbci_material_phase(const pnbc_material *material, int degree, double t,
                                 pnbci_pool *pool, pnbci_phase *phase);

/* sigma_s <P_l>, for l below `peak_degrees`. */
double pnbci_phase_moment(const pnbci_phase *phase, int64_t l);

/* The cross section per steradian for scattering through an angle with this cosine. */
double pnbci_phase_value(const pnbci_phase *phase, double cosine);

#endif
