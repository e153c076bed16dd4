/* The kernels of the iterative solver, and the plain data that they work on. Those of its
 * preconditioner are in single precision. */
#ifndef PNBCI_KERNEL_SOLVER_H
#define PNBCI_KERNEL_SOLVER_H

#include "kernel/schur.h"

/* Whole vectors of entries, whose matrix is the same as that `back` entries before. */
typedef struct {
    int64_t begin, end, back;
} pnbci_entry_run;

/* A symmetric matrix on a box of nodes, each of which is coupled to its neighbours:
 *
 *     (A x)_i = diagonal_i x_i - the sum over neighbours j of coupling_ij x_j.
 *
 * The couplings are the off-diagonal entries, negated. Every array may be read a `stride` before
 * and after its `size` entries. */
typedef struct {
    int dims;
    int64_t size, stride[3];
    /* The matrix is assembled and coarsened with its row sums here, which would be lost in the
     * rounding of a diagonal. `add_couplings` then turns them into that. */
    float *diagonal;
    float *coupling[3]; /* to the next node in that dimension; 0 where there is none */
    /* In order, up to an empty one. Entries that are in none have no couplings, and a b of 0. */
    pnbci_entry_run *run;
} pnbci_stencil_matrix;

/* Neighbours along a line that join `count` coarse nodes, one by one or in pairs. */
typedef struct {
    int64_t fine, coarse, count;
    bool paired;
} pnbci_node_run;

/* Which coarse node each fine node is part of. */
typedef struct {
    int64_t runs;
    pnbci_node_run *run;
    int64_t count[2];             /* of the fine lines, in dimensions 1 and 2 */
    int64_t *fine[2], *coarse[2]; /* by line in those dimensions: what it adds to an offset */
} pnbci_transfer;

/* A tile of a state as [moment][node], with a weight for each node. */
typedef struct {
    int64_t moments, width;
    const double *weight;
} pnbci_weighted_tile;

/* A matrix, by rows, between the moments of a tile and some `lines` of floats. */
typedef struct {
    int64_t lines, pitch;
    const float *matrix; /* NULL for the identity */
    float *work;         /* PNBCI_TILE for each moment and each line */
} pnbci_line_map;

/* One pass over a tile of complex states, whose imaginary parts are `part` further. Unless x is
 * NULL, y = a y + b scale x, where a of 0 does not read y. Then, unless u is NULL, it sums weight u
 * y, or weight |y|^2 if u is y. x may be y. */
typedef struct {
    double a[2], b[2];
    double *y;
    const double *x, *u;
    const double *scale; /* by node, or NULL for 1 */
    int64_t part;
} pnbci_complex_pass;

typedef struct pnbci_solver_kernel {
    /* The sum of weight p q. */
    double (*product)(const pnbci_weighted_tile *tile, const double *p, const double *q);
    /* x += length p and r -= length q. Gives the sum of weight r^2. */
    double (*advance)(const pnbci_weighted_tile *tile, double length, const double *p,
                      const double *q, double *x, double *r);
    /* lines = matrix (factor weight r). */
    void (*to_lines)(const pnbci_weighted_tile *tile, const pnbci_line_map *map, double factor,
                     const double *r, float *lines);
    /* p = old p + factor matrix lines. With old = 0, p is not read. */
    void (*from_lines)(const pnbci_weighted_tile *tile, const pnbci_line_map *map, double factor,
                       const float *lines, double old, double *p);

    void (*add_couplings)(const pnbci_stencil_matrix *a);
    /* y = x + weight D^-1 (b - A x), where D is the diagonal of A. A NULL x is 0. Otherwise y may
     * be b, and it then gives the sum of y times the old b. */
    double (*relax)(const pnbci_stencil_matrix *a, float weight, const float *b, const float *x,
                    float *y);
    /* y = b - A x. */
    void (*residual)(const pnbci_stencil_matrix *a, const float *b, const float *x, float *y);
    /* Sets the coarse values that have fine ones to the sums of those. Its transpose adds. */
    void (*restrict_to)(const pnbci_transfer *transfer, const float *fine, float *coarse);
    void (*prolong)(const pnbci_transfer *transfer, const float *coarse, float *fine);
    /* b = x. Gives the sum of x times the old b. */
    double (*replace)(int64_t count, const float *x, float *b);
    /* y += matrix x. The matrix is stored by columns, and they and y are padded. */
    void (*multiply_add)(const float *matrix, int64_t rows, int64_t columns, const float *x,
                         float *y);
    /* Adds to the real and the imaginary `sum`. */
    void (*complex_pass)(const pnbci_weighted_tile *tile, const pnbci_complex_pass *pass,
                         double sum[2]);
    const pnbci_schur_kernel *schur;
} pnbci_solver_kernel;

extern const pnbci_solver_kernel pnbci_solver_kernel_avx512, pnbci_solver_kernel_avx2,
    pnbci_solver_kernel_baseline;

#endif
