/* Single readings: the derivative of each, and their maps. */
#ifndef PNBCI_GRADIENT_JACOBIAN_H
#define PNBCI_GRADIENT_JACOBIAN_H

#include "gradient/runs.h"

/* Where the derivatives with respect to `count` values of a gradient, from `first` on, go: to
 * [source][detector][value][component]. */
typedef struct {
    int64_t first, count;
    double *values;
} pnbci_jacobian_block;

/* Fills some blocks, for runs that have their readings. `derivative` holds zeros, and has all the
 * values that the blocks take. Collective. */
pnbc_status pnbci_jacobian_fill(pnbci_runs *runs, pnbci_store *store, pnbci_derivative *derivative,
                                const pnbci_jacobian_block *blocks, int64_t count);

/* Writes the map of a steady or modulated reading, as [node][component]. Collective. */
pnbc_status pnbci_reading_map(pnbci_runs *runs, pnbci_store *store, int64_t source,
                              int64_t detector, double *values);

#endif
