/* What linear solves keep from one to the next: the operator, the method that suits it, and that
 * method's factors or preconditioner. */
#ifndef PNBCI_STEADY_SETUP_H
#define PNBCI_STEADY_SETUP_H

#include "steady/method.h"

/* A zeroed set-up is empty. It must stay where it is. */
typedef struct {
    pnbci_operator op;          /* with the damping of voids */
    const pnbci_method *method; /* NULL until one is needed */
    void *state;                /* of the method */
    double *r;                  /* a state */

    uint64_t medium;   /* of the problem; 0 while `op` is not made */
    int64_t operators; /* how many were made */
    pnbci_damping damping;
    pnbci_operator undamped; /* what `op` was made from */
    pnbci_operator basis;    /* and likewise for `state` */
} pnbci_setup;

/* Brings the operator up to date, and drops a method that no longer suits it. Collective. */
pnbc_status pnbci_setup_update(pnbci_setup *setup, pnbci_plan *plan,
                               const pnbci_coefficients *coefficients, pnbci_shift shift,
                               bool allows_stale);

/* Makes the method ready, unless it is. Collective. */
pnbc_status pnbci_setup_complete(pnbci_setup *setup);

/* Leaves it empty, and reads nothing of any evaluator. */
void pnbci_setup_release(pnbci_setup *setup);

/* Whether a problem is solved by factors. It then needs no first guess, and may have Marshak faces
 * unless it is an adjoint one. All others need Onsager faces, which the caller checks. */
static inline bool pnbci_is_solved_directly(const pnbci_problem *problem) {
    return problem->layout.dims == 1 && !problem->comm.context;
}

#endif
