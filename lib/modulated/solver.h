/* Solves (i omega m - L) x = b and its adjoint, for sources that are modulated in time. L is that
 * of linear_solver.h without a shift, so it has the damping of voids that a steady state has. */
#ifndef PNBCI_MODULATED_SOLVER_H
#define PNBCI_MODULATED_SOLVER_H

#include "modulated/parts.h"
#include "steady/linear_solver.h"

typedef struct pnbci_modulated_solver pnbci_modulated_solver;

/* For a problem without slowing down, and filled coefficients. It serves until the evaluator
 * changes, and may be destroyed after that. Destroy it even if this fails. Collective. */
pnbc_status pnbci_modulated_create(pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                   double omega, pnbci_modulated_solver **solver);
void pnbci_modulated_destroy(pnbci_modulated_solver *solver);

/* Writes the sources of the coefficients to a real state, as the right-hand side takes them.
 * Collective. */
pnbc_status pnbci_modulated_load(const pnbci_modulated_solver *solver,
                                 const pnbci_coefficients *coefficients, double *b);

/* Writes x. The adjoint is (-i omega m - L*) x = b. It may overwrite b. Collective. */
pnbc_status pnbci_modulated_solve(pnbci_modulated_solver *solver, const pnbci_goal *goal,
                                  bool adjoint, double *b, double *x);

#endif
