/* The plain data of the loops for small families, which have up to 6 moments, at order 2.
 *
 * With so few moments, the work around a tile of kernel.h outweighs its arithmetic. So a sweep is
 * taken apart here into short passes. Each goes over several whole rows, with its constants in
 * registers, and they hand on the *sums*: gain (transport + sources) of pnbci_update. */
#ifndef PNBCI_KERNEL_SMALL_H
#define PNBCI_KERNEL_SMALL_H

#include "kernel/kernel.h"
#include "kernel/small_patterns.h"

/* The most taps of a derivative, nodes of an edge, and moments of a family that share a rate. */
enum { PNBCI_SMALL_TAPS = 3, PNBCI_EDGE_NODES = 4, PNBCI_SHARING = 3 };

enum { PNBCI_SMALL_ENTRIES = 3 * PNBCI_SMALL_MOMENTS * PNBCI_SMALL_MOMENTS };

/* The most rows that are done together. A plane of 32 cells has 34. */
enum { PNBCI_SMALL_ROWS = 40 };

/* The lines of a column have room for a vector that starts at their last row. */
enum { PNBCI_COLUMN_PITCH = PNBCI_SMALL_ROWS + PNBCI_MAX_LANES };

/* The derivative along the line at a few nodes near one of its ends, as a small matrix. It writes
 * whole vectors, and so a line has room for one before and after its nodes. */
typedef struct {
    int64_t node; /* of the first lane; it may be negative */
    double weight[PNBCI_SMALL_TAPS][PNBCI_MAX_LANES], scale[PNBCI_MAX_LANES];
    pnbci_columns column[PNBCI_SMALL_TAPS];
} pnbci_small_edge;

/* A derivative across the lines is scale (high - low). These are the first of some rows. */
typedef struct {
    const double *low, *high;
    int64_t low_stride, high_stride;
} pnbci_small_rise;

/* slope x + base */
typedef struct {
    double slope, base;
} pnbci_affine;

/* A rate or m, as a function of x = line[row][node]. */
typedef struct {
    const double *const *line;
    pnbci_affine of_line;
} pnbci_small_term;

/* Unless all varies, the factors of pnbci_update come straight from the same x. D is the larger of
 * `fitted` and `inertial`, and `kept` is carry m - relax r. If D is one number, `inverse` is 1 / D,
 * and `kept` is the whole factor of u. */
typedef struct {
    pnbci_small_term term;
    pnbci_affine fitted, inertial, kept;
    double inverse;
    int64_t count, moment[PNBCI_SHARING]; /* those that have this rate */
} pnbci_small_rate;

/* What varies from node to node, beyond the rates. */
typedef enum { PNBCI_RATES_VARY, PNBCI_DIVISORS_VARY, PNBCI_ALL_VARIES } pnbci_variation;

/* Rows that follow each other in a plane. */
typedef struct {
    int64_t rows, moments;
    const pnbci_tile *begin, *end;

    /* As [row][line][node]. The slopes along the lines come first, and the sums replace them. */
    double *sums;
    int64_t pitch, sums_stride;
    pnbci_small_rise across[PNBCI_PIECES][2];
    const double *scale_by_row; /* in dimension 1 */
    double scale;               /* in dimension 2 */
    const double *weight; /* the entries of -A times the gain, by line, dimension and moment */

    pnbci_update update;
    double explicit_weight; /* as in pnbci_sweep */
    pnbci_variation variation;
    pnbci_small_rate rate[PNBCI_SMALL_MOMENTS];
    int64_t rate_count;
    const int32_t *rate_of;
    pnbci_small_term m;
    const double *const *density; /* by row: the lines that the transport prefetches */
    const double *const *inside;  /* by row: 0 outside a body, and otherwise 1 */

    const double *u[PNBCI_PIECES];
    double *y[PNBCI_PIECES];
    int64_t stride[PNBCI_PIECES];
} pnbci_small_rows;

/* A `block` is the sum of the dense blocks at a node, as a lower triangle by rows. Rows count from
 * `first` up to `end`. */
typedef struct {
    /* Likewise in a row that has the block at every node. */
    void (*solve_row)(const pnbci_small_rows *s, const double *block, int64_t row);
    /* The new values of one node in each row, as [moment][PNBCI_COLUMN_PITCH]. It writes no y. */
    void (*solve_column)(const pnbci_small_rows *s, const double *block, const pnbci_tile *tile,
                         int64_t node, int64_t first, int64_t end, double *values);
} pnbci_small_family_loops;

typedef struct pnbci_small_kernel {
    void (*along)(const pnbci_small_rows *s, const pnbci_along *along, const pnbci_small_edge *edge,
                  int64_t edges);
    /* A weighted sum of rows, for a derivative across that is no plain difference. */
    void (*combine_rows)(const double *weight, const double *const row[], int64_t count,
                         double *sum);
    /* By pattern: turns the slopes into sums. `across` is that of the first of these rows. */
    void (*transport[PNBCI_PATTERNS])(const pnbci_small_rows *s, int64_t first, int64_t end);
    /* Adds `gain` times the source lines of a row to its sums. */
    void (*add_sources)(const pnbci_small_rows *s, int64_t row, const pnbci_source_line *source,
                        int count);
    /* Likewise a state, at the first row. */
    void (*add_state)(const pnbci_small_rows *s, const double *const q[PNBCI_PIECES]);
    /* For several densities or weights: fills the lines of each rate, then of m, then `inside`,
     * each as [row][node]. */
    void (*mix)(const pnbci_small_rows *s, const pnbci_row *medium, int64_t most_rows,
                double *lines);
    /* Writes y, but for its `old`, in rows without blocks. */
    void (*update)(const pnbci_small_rows *s, int64_t first, int64_t end);
    void (*add_old)(double old, const double *values, int64_t count, double *y);
    pnbci_small_family_loops family[PNBCI_SMALL_MOMENTS + 1]; /* by moments; some are NULL */
} pnbci_small_kernel;

#endif
