/* Passes over a state: all that the public calls and the solvers are built from.
 * Here f is the rate of change per unit of direction * t. All are collective, allocate nothing,
 * check no argument, and fail only if communication does. */
#ifndef PNBCI_SWEEP_SWEEP_H
#define PNBCI_SWEEP_SWEEP_H

#include "sweep/work.h"

/* Any sweep; the others below are common ones. If it is implicit and meets a dense block, it needs
 * pnbci_plan_prepare_solves. It may difference in place only if it takes one degree parity. */
pnbc_status pnbci_sweep_run(const pnbci_sweep *sweep);

/* y = a y + b f(u). */
pnbc_status pnbci_sweep_accumulate(const pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                   int terms, const double *u, double a, double b, double *y);

/* b = keep b + the sources, which are not divided by m. b must be finite. */
static inline pnbc_status pnbci_sweep_add_sources(const pnbci_plan *plan,
                                                  const pnbci_coefficients *filled, double keep,
                                                  double *b) {
    return pnbci_sweep_accumulate(plan, filled, PNBC_TERMS_SOURCES | PNBCI_TERMS_UNDIVIDED, b, keep,
                                  1, b);
}

/* Solves (shift + gamma C) x = b, where -C is the part of J within each degree parity: the
 * relaxation and, if `terms` has transport, the dense blocks on the faces. `terms` may also choose
 * a degree parity. shift + gamma * rate must be positive. x may be b. Needs
 * pnbci_plan_prepare_solves. */
void pnbci_sweep_solve(const pnbci_plan *plan, const pnbci_coefficients *coefficients, int terms,
                       double shift, double gamma, const double *b, double *x);

/* In place, the odd degrees become those that balance the transport from the even ones, without
 * sources. Their rates must be positive. Needs pnbci_plan_prepare_solves. */
pnbc_status pnbci_sweep_balance(const pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                double *u);

/* One degree parity moves on by `length` while the other stands still, with C taken at the fraction
 * `theta` of the way: 0 is explicit, 1/2 trapezoidal and 1 implicit. */
typedef struct {
    const pnbci_coefficients *coefficients;
    double length, theta;
    /* The whole Strang step. Where rate * step / 2 exceeds m it takes the place of m, so that stiff
     * moments settle in one step and do not ring. A larger m keeps stability and steady states. */
    double step;
    pnbci_observer observer; /* may be zero */
} pnbci_move;

/* The sweep that makes a move in place. `degree_parity` is PNBC_TERMS_ODD_ONLY or _EVEN_ONLY. */
pnbci_sweep pnbci_sweep_of_move(const pnbci_plan *plan, const pnbci_move *move, int degree_parity,
                                double *u);

/* In place: the odd degrees move. Needs pnbci_plan_prepare_solves. */
pnbc_status pnbci_sweep_move(const pnbci_plan *plan, const pnbci_move *odd, double *u);

/* Makes room for steps to share a pass over memory, and says how many to take at once. The caller
 * needs `step_bytes` for each of them, or 0 if nothing depends on t. It includes
 * pnbci_plan_prepare_solves, and is not collective. */
pnbc_status pnbci_sweep_prepare_steps(pnbci_plan *plan, int64_t step_bytes, int64_t *at_once);

/* At most PNBCI_MOST_DEPTH steps, each a move of the odd degrees and then one of the even degrees.
 * Where they can, they share a pass over memory. */
pnbc_status pnbci_sweep_steps(const pnbci_plan *plan, const pnbci_move moves[], int64_t steps,
                              double *u);

#endif
