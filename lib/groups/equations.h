/* The coupled equations of all groups, A_g x_g = q_g + (T x)_g + (F x)_g, with an iterate x.
 *
 * Negating the odd degrees turns A_g into its adjoint, and commutes with T and F. So the adjoint
 * equations have the same A_g, the transposes of T and F, and x and q with those signs changed. */
#ifndef PNBCI_GROUPS_EQUATIONS_H
#define PNBCI_GROUPS_EQUATIONS_H

#include "groups/evaluators.h"
#include "groups/transfer.h"
#include "measure/sampled_detector.h"
#include "steady/linear_solver.h"

typedef struct {
    pnbc_rhs *rhs;
    pnbci_coefficients *coefficients; /* at its t, without sources */
    pnbci_linear_solver *solver;
    pnbci_linear_system system;
    const pnbci_operator *op; /* A_g, which the solver holds */
    double *source;           /* q_g, or NULL */
    double cost;              /* of an iteration, over that at the group's own degree */
} pnbci_group;

/* They must stay where they are. */
typedef struct {
    pnbci_evaluators *evaluators;
    int groups;
    bool adjoint;
    pnbci_group *group;
    const pnbci_problem **problem; /* by group */
    double **x;                    /* likewise; zeros at first */
    pnbci_group_transfers transfer;
    pnbci_sources no_sources;
    pnbci_pool pool;
} pnbci_group_equations;

/* Detectors on the caller's evaluator, each with a weight. */
typedef struct {
    const pnbci_sampled_detector *sampled;
    const double *weight;
    int64_t count;
} pnbci_weighted_detectors;

/* All that follow are collective, but for the copies and the release. */

/* No group gets a degree above `most_degree`. Release the zeroed equations even if this fails. */
pnbc_status pnbci_group_equations_init(pnbci_group_equations *equations,
                                       pnbci_evaluators *evaluators, int most_degree,
                                       pnbci_transfer_form form);

/* Leaves them zeroed. */
void pnbci_group_equations_release(pnbci_group_equations *equations);

/* Makes q the evaluator's sources, with all that the first collisions of its beams send out. */
pnbc_status pnbci_group_equations_add_sources(pnbci_group_equations *equations);

/* Makes q of adjoint equations the form of the weighted sum of the readings. */
pnbc_status pnbci_group_equations_add_detectors(pnbci_group_equations *equations,
                                                const pnbci_weighted_detectors *detectors);

/* Copy x from and to the caller's states. */
void pnbci_group_equations_set(const pnbci_group_equations *equations, const double *u);
void pnbci_group_equations_get(const pnbci_group_equations *equations, double *u);

/* w += the moments of the uncollided beams of an evaluator, whose coefficients are filled. Not
 * collective. */
pnbc_status pnbci_add_uncollided(const pnbc_rhs *rhs, double *w);

#endif
