/* Rough solves with the Schur complement of a modulated problem, in single precision. */
#ifndef PNBCI_MODULATED_SINGLE_H
#define PNBCI_MODULATED_SINGLE_H

#include "steady/preconditioner.h"

typedef struct pnbci_modulated_single pnbci_modulated_single;

/* For the steady operator plus i omega m on the even degrees. Gives NULL for a problem that
 * schur/schur.h does not suit. The result lives in the pool. */
pnbc_status pnbci_modulated_single_create(const pnbci_operator *steady, double omega_m,
                                          pnbci_preconditioner *preconditioner, pnbci_pool *pool,
                                          pnbci_modulated_single **solver);

/* Starts from the even degrees of the complex residual r, whose norm is given. */
void pnbci_modulated_single_start(pnbci_modulated_single *solver, const double *r, double norm);

/* Adds one step to the even degrees of the complex x. `share` gets what is left of the residual's
 * norm, or 0 if the iteration has broken down. */
pnbc_status pnbci_modulated_single_step(pnbci_modulated_single *solver, double *x, double *share);

#endif
