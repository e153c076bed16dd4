/* A method that corrects x from its residual r = b - A x. The solver takes the true residual anew
 * for each round of steps, so a method may lose accuracy, or work with a nearby operator. */
#ifndef PNBCI_STEADY_METHOD_H
#define PNBCI_STEADY_METHOD_H

#include "steady/preconditioner.h"

typedef struct {
    const pnbci_operator *op;
    double *x;
    /* The true residual when a round starts, and for a method without `start` at each step. It is
     * scratch within a step, and the solver may overwrite it between steps. */
    double *r;
    double norm;  /* of the residual: true at the start, and then the method's estimate */
    bool refines; /* an earlier round has come as far as rounding let it */
    bool single;  /* `start` has chosen single precision; until then, it had for the last round */
    bool ended;   /* more steps in this round would not help */
    bool failed;  /* nor would another round */
} pnbci_round;

/* All but `destroy` are collective, and that takes what `create` left even if it failed.
 * A state may be used with any operator of the same medium. */
typedef struct {
    pnbc_status (*create)(const pnbci_operator *op, void **state);
    pnbc_status (*start)(void *state, pnbci_round *round); /* or NULL */
    pnbc_status (*step)(void *state, pnbci_round *round);
    void (*destroy)(void *state);
    /* A round leaves out the odd degrees of x, which follow from the even ones. That is quicker,
     * but the rounding of those is then differenced twice, so one that refines does not. */
    bool eliminates_odd;
    /* If not 0, the estimate is only roughly in proportion to the norm, and is set by the true
     * residual after this many steps. */
    int steps_per_measure;
} pnbci_method;

extern const pnbci_method pnbci_slab, pnbci_conjugate_gradients, pnbci_minres;
extern const pnbci_method pnbci_single_precision; /* for a whole box of three dimensions */

/* A state of pnbci_conjugate_gradients with a preconditioner that outlives it. Not collective. */
pnbc_status pnbci_conjugate_gradients_with(const pnbci_operator *op,
                                           pnbci_preconditioner *preconditioner, void **state);

#endif
