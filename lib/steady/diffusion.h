/* The diffusion problem of one combination v of an even family's moments: the block
 * v^T (C_even + K (C_odd + extra)^-1 K*) v of the Schur complement, as a matrix that couples only
 * neighbours. Its rows are multiplied by the nodes' volumes, and its unknowns are those of
 * end_mode.h. */
#ifndef PNBCI_STEADY_DIFFUSION_H
#define PNBCI_STEADY_DIFFUSION_H

#include "operator/face_terms.h"
#include "steady/contributions.h"
#include "steady/operator.h"

/* C_odd of one family at one kind of node, taken as diagonal in the eigenvectors of the faces'
 * blocks. That is exact if all degrees have the same rate, and without faces. */
typedef struct {
    double *vectors; /* as rows; NULL for the moments themselves */
    double *values;  /* of the blocks; NULL without faces */
    double *mixture; /* [vector][distinct rate]: how much of the vector has that rate */
} pnbci_odd_spectrum;

/* What the problems of an operator have in common. */
typedef struct {
    const pnbci_problem *problem;
    const pnbci_rates *rates;
    double extra;
    double unit; /* the factor of every entry, which brings them into the range of floats */
    const pnbci_end_modes *modes;            /* by family */
    pnbci_contributions contributions[3][2]; /* by dimension and parity */
    pnbci_odd_spectrum spectrum[PNBCI_FAMILIES][PNBCI_NODE_KINDS];
    double *work; /* work_size for each thread */
    int64_t work_size;
    double *forms; /* with a body: for each thread, a number for each normal */
} pnbci_diffusion;

/* The diagonal is below this at the unknowns that lie outside a body. */
#define PNBCI_OUTSIDE_DIAGONAL 1e-25F

/* Completes one that has the members up to `modes`. */
pnbc_status pnbci_diffusion_prepare(pnbci_diffusion *diffusion, int threads, pnbci_pool *pool);

/* Writes the matrix of a level that is still zero. `scratch` is an array on that level. */
void pnbci_diffusion_fill(const pnbci_diffusion *diffusion, int family, const double *v, int thread,
                          const pnbci_level *level, float *scratch);

#endif
