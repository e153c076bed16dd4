/* Solves (a m - L) x = b and its adjoint, where the evaluator's equation is m du/dt = L u + q.
 * L = m J is not divided by m, so m may vary and may be 0. L* = S L S in the SBP product without a
 * weight, and residuals are measured in its norm. L includes voids/damping.h. */
#ifndef PNBCI_STEADY_LINEAR_SOLVER_H
#define PNBCI_STEADY_LINEAR_SOLVER_H

#include "steady/setup.h"

#include <pnbc/solve.h>

/* The right-hand side is the sum of the parts that are given, at least one. */
typedef struct {
    pnbci_plan *plan;
    const pnbci_coefficients *coefficients; /* filled */
    double shift;                           /* a, not negative */
    bool adjoint;
    const double *b;     /* or NULL */
    bool times_m;        /* the right-hand side has m b in place of b */
    bool sources;        /* it has q; not with `adjoint` */
    bool omits_m_change; /* L is that of d(m u)/dt = L u + q, without the change of m with t */
} pnbci_linear_system;

typedef struct {
    double tolerance; /* of the residual, relative to the right-hand side */
    int64_t max_iterations;
    pnbc_steady_progress_fn progress; /* or NULL */
    void *user;
    /* A preconditioner may be one that was made for nearby rates. That saves set-ups in a sequence
     * of solves, and makes the last bits of each depend on those before it. */
    bool allows_stale;
    double reduction; /* it is also enough if the residual falls to this share of the first one */
} pnbci_goal;

typedef struct {
    int64_t iterations;
    double residual; /* the true one, relative */
    bool resumable;  /* the solve was stopped, or ran out of iterations */
} pnbci_outcome;

/* Holds the factors or the preconditioner of its latest system, and uses them again while the
 * problem's `medium` and the shifted rates are the same. It may outlive any evaluator. */
typedef struct pnbci_linear_solver pnbci_linear_solver;

pnbc_status pnbci_linear_solver_create(pnbci_linear_solver **solver);
void pnbci_linear_solver_destroy(pnbci_linear_solver *solver);

/* Improves x, a finite first guess that does not overlap b. After a failure it holds the latest
 * iterate. All parts must give the same tolerance and limit. Collective. */
pnbc_status pnbci_linear_solve(pnbci_linear_solver *solver, const pnbci_linear_system *system,
                               const pnbci_goal *goal, double *x, pnbci_outcome *outcome);

/* Takes up the latest solve, which was resumable, with the same system, x and outcome. The limit
 * counts the iterations from here on. Collective. */
pnbc_status pnbci_linear_resume(pnbci_linear_solver *solver, const pnbci_linear_system *system,
                                const pnbci_goal *goal, double *x, pnbci_outcome *outcome);

/* The operator of a system, which lasts until the solver gets another. Collective. */
pnbc_status pnbci_linear_operator(pnbci_linear_solver *solver, const pnbci_linear_system *system,
                                  const pnbci_operator **op);

/* Tells `progress`, which may be NULL, of an iteration, and checks what it did. Collective. */
pnbc_status pnbci_report_progress(const pnbci_problem *problem, pnbc_steady_progress_fn progress,
                                  void *user, int64_t iteration, double residual);

#endif
