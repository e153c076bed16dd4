/* Gradients with groups. With v from the adjoint equations, and a prime for the derivative with
 * respect to a density,
 *
 *     reading' = <v, (T + F - A)' u + q'> + what the detectors give at a fixed u,
 *     k'       = k <v, (T + F / k - A)' u> / <v, F u / k>. */
#ifndef PNBCI_GROUPS_GRADIENT_H
#define PNBCI_GROUPS_GRADIENT_H

#include "gradient/derivative.h"
#include "groups/equations.h"

/* That of the readings, or without detectors that of k. `u` is the caller's, and the x of `adjoint`
 * is overwritten. The caller releases the zeroed gradient. Collective. */
pnbc_status pnbci_groups_differentiate(const pnbci_group_equations *adjoint,
                                       const pnbci_weighted_detectors *detectors, double k,
                                       const double *u, pnbci_gradient *gradient);

#endif
