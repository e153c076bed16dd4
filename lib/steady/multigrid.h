/* Multigrid cycles for several scalar diffusion problems, over all parts of a box. */
#ifndef PNBCI_STEADY_MULTIGRID_H
#define PNBCI_STEADY_MULTIGRID_H

#include "steady/hierarchy.h"
#include "sweep/plan.h"

typedef struct {
    pnbci_level finest;
    float *values;  /* an array on that level, which is 0 at the ghosts */
    double product; /* after a cycle: that of the right-hand side and the result, in this part */
} pnbci_scalar_problem;

/* These are called for one problem, on any thread. `scratch` is an array on its finest level. */
typedef void (*pnbci_matrix_fn)(void *context, int64_t index, int thread, float *scratch);
typedef void (*pnbci_values_fn)(void *context, int64_t index);

typedef struct {
    int64_t count;
    pnbci_scalar_problem *problem;
    bool periodic;     /* some axis is */
    bool split;        /* the box is cut into parts */
    float negligible;  /* if not 0: finest nodes with a smaller diagonal stand for nothing */
    int64_t slots;     /* how many problems are worked on at one time */
    int64_t slot_size; /* the floats that each of those works in */
    float *work;
    double *buffer; /* for messages */
} pnbci_multigrid;

/* Completes a method that has its problems, with their hierarchies. Not collective. */
pnbc_status pnbci_multigrid_init(pnbci_multigrid *multigrid, const pnbci_plan *plan,
                                 pnbci_pool *pool);

/* Has `fill` write each finest matrix, at the nodes held here, and derives the coarser ones. Row
 * sums must be positive, and couplings not negative. Collective. */
pnbc_status pnbci_multigrid_fill(const pnbci_multigrid *multigrid, const pnbci_plan *plan,
                                 pnbci_matrix_fn fill, void *context);

/* Replaces each problem's values by the result of one cycle from zero, which is a symmetric
 * positive definite map. `before` and `after` may change them. Collective. */
pnbc_status pnbci_multigrid_cycle(const pnbci_multigrid *multigrid, const pnbci_plan *plan,
                                  pnbci_values_fn before, pnbci_values_fn after, void *context);

/* Removes whatever an overflow has left in the values and the work space. */
void pnbci_multigrid_clear(const pnbci_multigrid *multigrid);

#endif
