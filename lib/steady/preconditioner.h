/* An approximate inverse M of the Schur complement of an operator on its even degrees. It is
 * symmetric positive definite in the SBP product, up to the rounding of single precision. */
#ifndef PNBCI_STEADY_PRECONDITIONER_H
#define PNBCI_STEADY_PRECONDITIONER_H

#include "steady/operator.h"

typedef struct pnbci_preconditioner pnbci_preconditioner;

/* `extra` is added to C_odd. The result lives in the pool, and serves any plan of the same medium.
 * Collective. */
pnbc_status pnbci_preconditioner_create(const pnbci_operator *op, double extra, pnbci_pool *pool,
                                        pnbci_preconditioner **preconditioner);

/* Finds z = M r, and keeps it. r is laid out by `families`, and `norm` is about that of r.
 * `product` gets <r, z>. Collective. */
pnbc_status pnbci_precondition(pnbci_preconditioner *preconditioner, const pnbci_plan *plan,
                               const pnbci_family *families, const double *r, double norm,
                               double *product);

/* p = old p + z in the even degrees of a state. With old = 0 they are not read. */
void pnbci_preconditioner_add(pnbci_preconditioner *preconditioner, const pnbci_plan *plan,
                              double old, double *p);

/* A caller may also pass its residual to the scalar problems, and take their results, by itself.
 * These are the lines of one plane of an even family. With the units of schur/schur.h, `to` takes
 * V r to them, and after a cycle `gain` times `from` takes them to z. */
typedef struct {
    float *values;
    int64_t stride; /* from a row to the next */
    pnbci_row_map to, from;
    float gain;
} pnbci_problem_lines;

pnbci_problem_lines pnbci_preconditioner_lines(const pnbci_preconditioner *preconditioner,
                                               int family, int64_t k);

/* Replaces all those lines by their results. `product` gets the sum of V r z. */
pnbc_status pnbci_preconditioner_cycle(pnbci_preconditioner *preconditioner, const pnbci_plan *plan,
                                       double *product);

#endif
