/* The kernels of conjugate gradients in single precision, and the plain data that they work on.
 * Their vectors are stored as [k][j][moment][i], and every line is padded to one `pitch`. */
#ifndef PNBCI_KERNEL_SCHUR_H
#define PNBCI_KERNEL_SCHUR_H

#include "kernel/kernel.h"

/* Lines are padded to whole groups of nodes, and are worked on a chunk at a time. */
enum { PNBCI_GROUP = 8, PNBCI_CHUNK = 8 * PNBCI_GROUP };

/* The derivative onto one node: weight_0 x_0 + the sum over the other taps of weight_t (x_t - x_0).
 * In this form a nearly constant x loses no digits. */
typedef struct {
    int taps;
    int32_t index[PNBCI_MAX_LINES];
    float weight[PNBCI_MAX_LINES];
} pnbci_difference;

/* The same for those nodes of a group that lack the interior stencil. */
typedef struct {
    int64_t first; /* its first node */
    int taps;
    int32_t *index;
    float *weight; /* [tap][node] */
} pnbci_group_difference;

/* The derivative along a line. In the interior, node i has
 * scale_i times the sum over t of weight_t (x_(i + shift + t) - x_(i + shift - 1 - t)). */
typedef struct {
    int pairs, shift;
    float weight[3]; /* the first is 1 */
    float *scale;    /* 0 at the other nodes */
    int64_t groups;
    pnbci_group_difference *group;
} pnbci_line_difference;

/* An entry of a matrix A_d. The slopes of all three partners are numbered in turn. */
typedef struct {
    int32_t slope;
    float weight;
} pnbci_slope_entry;

/* The nodes of a row that matter, in whole groups, and a factor for each. */
typedef struct {
    int32_t begin, end;
    float *factor; /* [distinct rate][node] */
} pnbci_row_factors;

/* One family's rows at one k. With t = the sum over d of A_d times the derivative of a partner, it
 * gives y = factor t or, if there is an x, y = volume (factor x + t). */
typedef struct {
    int64_t rows, pitch, moments, partner_moments[3];
    const pnbci_slope_entry *entry; /* moment by moment */
    const int32_t *entries;         /* of each moment */
    const int32_t *rate_of;
    const pnbci_row_factors *row;
    const pnbci_line_difference *along;
    const pnbci_difference *across[2];    /* by j, and that of this k */
    const float *partner[2];              /* the planes at this k, in dimensions 0 and 1 */
    const float *beside[PNBCI_MAX_LINES]; /* those in dimension 2, by tap */
    const float *x, *width, *depth;       /* a node's volume is width_i depth_j height */
    float height;
    float *y;      /* without x it is 0 beyond the nodes that matter, and with x it is left alone */
    float *slopes; /* scratch: a chunk for each moment of each partner */
} pnbci_plane;

/* A dense matrix from the moments at one node of a plane to those at a node of another. */
typedef struct {
    int32_t from, to;
    float factor;
    const float *matrix; /* by columns, padded to whole groups */
} pnbci_node_block;

typedef struct {
    const pnbci_node_block *begin, *end;
    int64_t rows, columns, pitch;
    bool adds;   /* to y; otherwise x may be y */
    float *work; /* a group for each padded row */
} pnbci_node_blocks;

/* Some whole groups of a row. Its lines have `count` nodes, a group at least. */
typedef struct {
    int64_t moments, count, pitch, begin, end;
} pnbci_single_row;

/* A matrix, by rows, between the moments of a row and some `lines` that are not padded. */
typedef struct {
    int64_t lines, pitch;
    const float *matrix; /* NULL for the identity */
} pnbci_row_map;

typedef struct {
    void (*plane)(const pnbci_plane *plane);
    /* y += factor matrix x at each node, or y = matrix x. */
    void (*blocks)(const pnbci_node_blocks *blocks, const float *x, float *y);
    /* The sum of p q, over whole groups. */
    double (*product)(int64_t count, const float *p, const float *q);
    /* r -= length q. Gives the sum of weight r^2. */
    double (*reduce)(const pnbci_single_row *row, float length, const float *q, const float *weight,
                     float *r);
    /* x += length p, where x is a row of a state whose body is `body` nodes wide. */
    void (*move)(const pnbci_single_row *row, double length, const float *p, int64_t body,
                 double *const x[PNBCI_PIECES]);
    /* lines = matrix r, at all nodes. */
    void (*to_lines)(const pnbci_single_row *row, const pnbci_row_map *map, const float *r,
                     float *lines);
    /* p = old p + factor matrix lines. It reads up to a group beyond the end of each line. */
    void (*from_lines)(const pnbci_single_row *row, const pnbci_row_map *map, float factor,
                       const float *lines, float old, float *p);
} pnbci_schur_kernel;

#endif
