/* The largest eigenvalues of a dense matrix that is too large to find them all. */
#ifndef PNBCI_GROUPS_ARNOLDI_H
#define PNBCI_GROUPS_ARNOLDI_H

#include "core/error.h"

enum { PNBCI_ARNOLDI_STEPS = 48 };

/* As pnbci_dense_general_eigen, within the span of the powers of a times the first row of
 * `vectors`, which is not 0. The other values are 0. n must exceed PNBCI_ARNOLDI_STEPS. */
pnbc_status pnbci_arnoldi(int64_t n, const double *a, double *values, double *vectors);

#endif
