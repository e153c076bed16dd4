/* Alexander's two-stage, singly diagonally implicit Runge-Kutta method (SIAM J. Numer. Anal. 14,
 * 1977), applied to d(m u)/dt = L u + q. With g = 1 - 1/sqrt(2), a = 1/(g h) and B = (1 - g)/g, and
 * with the indices 0, 1 and 2 for the times t, t + g h and t + h, a step is
 *
 *     (a m1 - L1) u1 = a m0 u0 + q1,
 *     (a m2 - L2) u2 = a ((1 - B) m0 u0 + B m1 u1) + q2.
 *
 * It is L-stable and of second order. Nothing is divided by m, and u2 solves the steady equations
 * where m is 0. As m2 u2 - m0 u0 = h ((1 - g) (L1 u1 + q1) + g (L2 u2 + q2)), it keeps particles.
 */
#ifndef PNBCI_STEP_IMPLICIT_H
#define PNBCI_STEP_IMPLICIT_H

#include "steady/linear_solver.h"

#define PNBCI_IMPLICIT_G 0.29289321881345247560

typedef struct {
    pnbci_plan *plan;
    pnbci_linear_solver *solver;
    double tolerance; /* of the solves */
    double *b;        /* a state: the right-hand side, and scratch between solves */
    pnbci_pool pool;
} pnbci_implicit;

/* Checks the problem, and fills a zeroed method. Release it even if this fails. Not collective. */
pnbc_status pnbci_implicit_init(pnbci_implicit *method, pnbci_plan *plan);
void pnbci_implicit_release(pnbci_implicit *method);

/* All that follow are collective, and take filled coefficients. */

/* Solves (a m - L) x = b, or its adjoint in the SBP product without a weight, from the finite first
 * guess x. It overwrites b. */
pnbc_status pnbci_implicit_solve(pnbci_implicit *method, const pnbci_coefficients *coefficients,
                                 double a, bool adjoint, double *x);

/* The first stage of the step below, alone. */
pnbc_status pnbci_implicit_first_stage(pnbci_implicit *method,
                                       pnbci_coefficients *const coefficients[2], double length,
                                       const double *u0, double *u1);

/* A step of positive length, with the coefficients of its three times. u1 comes as a first guess,
 * and that for u2 is the line through u0 and u1. */
pnbc_status pnbci_implicit_step(pnbci_implicit *method, pnbci_coefficients *const coefficients[3],
                                double length, const double *u0, double *u1, double *u2);

#endif
