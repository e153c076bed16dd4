/* The derivatives of the Schur complement in single precision, in the form of kernel/schur.h. */
#ifndef PNBCI_SCHUR_DIFFERENCES_H
#define PNBCI_SCHUR_DIFFERENCES_H

#include "kernel/schur.h"
#include "problem/problem.h"

/* Those onto the nodes of one degree parity, in units of 1 / the longest side. */
typedef struct {
    pnbci_line_difference along[2]; /* by parity */
    pnbci_difference *across[2][2]; /* by dimension 1 or 2, parity and node */
    int most_taps;                  /* in dimension 2 */
} pnbci_differences;

/* For a whole box whose lines are padded to `pitch`. */
pnbc_status pnbci_differences_init(pnbci_differences *differences, const pnbci_problem *problem,
                                   int degree_parity, int64_t pitch, pnbci_pool *pool);

#endif
