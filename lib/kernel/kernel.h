/* The vector kernels and the plain data that they work on. They know no grid and no physics.
 *
 * A row is done tile by tile, and a tile moment by moment. The arithmetic at a node does not depend
 * on the tile or the lane that the node falls in. */
#ifndef PNBCI_KERNEL_KERNEL_H
#define PNBCI_KERNEL_KERNEL_H

#include <stdbool.h>
#include <stdint.h>

/* The nodes of a full tile are part of the layout, and so the same for every kernel. */
enum { PNBCI_TILE = 32, PNBCI_MAX_LANES = 8, PNBCI_MAX_LINES = 10, PNBCI_MAX_BLOCKS = 7 };

/* The lines of the slopes along have room for a vector that starts at their last node. */
enum { PNBCI_ALONG_PITCH = PNBCI_TILE + PNBCI_MAX_LANES };

/* Where a value is: in one of the two pieces of a row, or in the ghost layers beyond a cut. */
enum { PNBCI_BODY, PNBCI_TAIL, PNBCI_GHOST_LOW, PNBCI_GHOST_HIGH, PNBCI_PLACES };
enum { PNBCI_PIECES = PNBCI_TAIL + 1 };

/* The lines that a family reads in each dimension. A kernel differences each line once, in the
 * order of memory, and these bits say from which dimensions it takes the next.
 *
 * The last lines of ALONG and of ACROSS may enter every moment with weights of the same size. Such
 * a PAIR becomes its sum and its difference, which halves the entries. */
enum { PNBCI_ALONG = 1, PNBCI_ACROSS = 2, PNBCI_PAIR = 3, PNBCI_CHAINED = 4 };

/* A line, or a pair, that is differenced into a small buffer before a moment. */
typedef struct {
    int takes;
    uint32_t place; /* of the line, or of the difference of a pair */
    uint32_t sum;   /* that of its sum */
} pnbci_turn;

/* An entry of -A whose line is in the buffer. */
typedef struct {
    double weight;
    uint32_t place;
    const double *line; /* filled for each thread */
} pnbci_coupling_entry;

/* The weights of a line in the moment that takes it, and in the next. */
typedef struct {
    double closing, carried;
} pnbci_link;

/* Most lines enter two neighbouring moments. The first takes such a line itself, to close its sum
 * and to open that of the next, so that it need not pass through the buffer. */
typedef struct {
    const pnbci_coupling_entry *end; /* of its entries */
    int turns;                       /* before it */
    int takes;                       /* never ACROSS alone */
    pnbci_link along;                /* or of the sum of a pair */
    pnbci_link chained;              /* in a sweep, times the scale of that derivative */
    uint32_t place; /* for later moments: of the line along, or of the difference of a pair */
    /* Filled for each thread. */
    double *line;          /* at that place */
    const double *factors; /* those of pnbci_update at each node, if constituents vary */
    /* Filled for each sweep. */
    double of_u, of_rest; /* its factors if they do not, and otherwise only the gain */
    double divisor;       /* D, if they do not */
    /* Filled for each tile. */
    double first; /* u at the first node */
} pnbci_moment;

/* -A for the moments of one family. */
typedef struct {
    int64_t moments, entries, rate_count;
    int64_t places; /* the lines of the buffer */
    int chained;    /* the dimension that is CHAINED, or 0. Dimension 1 is otherwise ACROSS */
    double sign;    /* a factor on the lines ACROSS, so that moments take the sum of a pair */
    const pnbci_moment *moment;
    const pnbci_turn *turn;            /* moment by moment */
    const pnbci_coupling_entry *entry; /* likewise */
    const int32_t *rate_of;            /* by moment: its entry in `rate_index` */
    const int32_t *rate_index;
    const int32_t *order; /* as in pnbci_along */
} pnbci_couplings;

/* Neighbouring nodes of the lines that are differenced. The first has moment m of M at
 * start M + m pitch + within. */
typedef struct {
    int place, count;
    int64_t start, pitch, within;
} pnbci_columns;

/* The nodes at each end of a tile of the body that may lack the interior stencil: at order 2, and
 * at the others. */
enum { PNBCI_SHORT_EDGE = 3, PNBCI_LONG_EDGE = 6 };

/* The lanes of a vector that do not have the interior stencil, as a small dense matrix. */
typedef struct {
    int vector, runs;
    const pnbci_columns *run;
    const double
        *weight; /* [column][lane]; along a radius [order][column][line of the pair][lane] */
    int64_t order_stride;
} pnbci_edge;

typedef struct {
    int piece;
    int64_t first, width; /* its nodes */
    int64_t start;        /* the nodes before it in its piece */
    bool before;          /* it has a neighbour in the body on that side */
    int64_t after;        /* the width of the one on the other side, or 0 */
    int ends;             /* bit 0 if it is the first of its line, and bit 1 if the last */
    int edges;            /* in a tail, they cover every node */
    unsigned edged;       /* a bit for each vector that has one */
    const pnbci_edge *edge;
    const int64_t *mask;  /* by node: -1 if an edge covers it, and otherwise 0 */
    const double *radial; /* the stencil along a radius, by order: see radial_stencil */
} pnbci_tile;

/* The same tiles in one row or more. Several rows must have the same derivatives, no ghosts and no
 * source lines. A tile of the piece PNBCI_TAIL stands for tails side by side, with their slopes. */
typedef struct {
    const pnbci_tile *begin, *end;
    int64_t rows, body; /* the second in nodes */
    bool streamed;      /* past the caches: only full tiles, at a multiple of 16 bytes */
} pnbci_tile_range;

/* The derivative along the lines. The interior stencil starts taps / 2 nodes back, or if `rising`
 * one fewer. It is antisymmetric, and its outer weights are -1, 1. */
typedef struct {
    int64_t moments;
    const double *row[PNBCI_PLACES];
    int64_t stride[PNBCI_PLACES]; /* from a row to the next */
    int taps;                     /* 2, 4 or 6, or 0 if the edges cover every node */
    bool rising;
    const double *weight, *scale;
    /* NULL unless the lines run along a radius; then half the azimuthal order of each, rounded
     * down. Each line is then a PAIR. Its step down in that order stands for the sum, and its step
     * up for the difference; order 0 has its step up for both. */
    const int32_t *order;
} pnbci_along;

/* A derivative across the lines: `scale` times a weighted sum of rows. */
typedef struct {
    int64_t moments;
    int taps;
    bool centred; /* the weights are antisymmetric, and the inner two are -1, 1 */
    const double *weight;
    double scale;
    const double *row[PNBCI_MAX_LINES];
} pnbci_across;

/* A source on one row: moment m gains weight[m] * line[i] at node i. */
typedef struct {
    const double *line, *weight;
} pnbci_source_line;

/* A material whose density varies. */
typedef struct {
    const double *const *density; /* its line in this row, and those of the next rows */
    const double *rate;
    double m;
} pnbci_varying_constituent;

/* With r the rate of a moment and D = max(mass m, fit r) + implicit r, every sweep is
 *
 *     y = old y + (keep + (carry m - relax r) / D) u + gain (transport + sources) / D. */
typedef struct {
    double mass, fit, implicit;
    double old, keep, carry, relax, gain;
} pnbci_update;

/* The body of a row, or its tail. */
typedef struct {
    const pnbci_couplings *couplings;
    const double *u;
    double *y; /* may be u */

    bool transport;
    pnbci_along along;
    pnbci_across across[2];

    const pnbci_update *update;
    double m;                    /* of the uniform materials */
    const double *rate;          /* likewise */
    pnbci_moment *moment;        /* those of the couplings, with their factors */
    pnbci_coupling_entry *entry; /* likewise, times `of_rest` */
    int varying_count, source_lines;
    /* The last of the varying ones is then no material, but a weight W on the rates and, if
     * `weighs_m`, on m. Where W is 0, so is y. */
    bool weighted, weighs_m;
    bool m_varies;
    int64_t density_ahead; /* how far beyond a density that of a later row is likely to lie */
    pnbci_varying_constituent *varying;
    int64_t rate_stride; /* between the entries of a varying constituent's `rate` */
    const pnbci_source_line *source_line;
    const double *q; /* a source for every moment, laid out like u; or NULL */

    /* How far beyond u and y are the bodies that a later call needs, or 0. They are prefetched, and
     * never read. */
    int64_t prefetched[2];

    /* NULL, or by moment: what the first node of the line gains if it is streamed. */
    const double *added;
    /* NULL, or receives u at the first node of the line, as [moment][PNBCI_BATCH rows]. */
    double *kept;

    /* Scratch, on cache lines. */
    double *buffer, *factors;
    double *slopes[3];   /* a tile for each dimension, if it is differenced ahead of the moments */
    const double *zeros; /* a tile */
} pnbci_row;

/* The same few nodes of neighbouring rows, and a tile that holds them as [moment][row][node]. */
typedef struct {
    int64_t rows, moments, width;
    int64_t pitch, stride; /* between their moments, and between their rows */
    int64_t tile_pitch;
} pnbci_stack;

/* Dense matrices are stored by columns, each padded with zeros to whole vectors. */
static inline int64_t pnbci_padded(int64_t rows) {
    return (rows + PNBCI_MAX_LANES - 1) / PNBCI_MAX_LANES * PNBCI_MAX_LANES;
}

/* What dense blocks do at a node, where y is its value without them and M is the sum of the
 * matrices: y + factor M old or, if `implicit`, M (y + k old) - k old. */
typedef struct {
    int64_t size;
    bool implicit;
    int matrices;
    const double *matrix[PNBCI_MAX_BLOCKS];
    double k, *factor;
    double *work; /* a tile with a line for each padded row */
} pnbci_correction;

/* An entry of a sparse matrix that is listed by rows, none of them empty. */
typedef struct {
    double weight;
    int32_t column;
    bool last; /* of its row */
} pnbci_term;

/* A symmetric matrix as Q B Q^T. Q is orthogonal and joins only moments of the same rate, and B is
 * block diagonal. */
typedef struct {
    int64_t size;
    const pnbci_term *turn, *back; /* Q^T and Q */
    const int32_t *rate_of;        /* by row of B, as in pnbci_couplings */
    const int32_t *block;          /* the size of each */
    const double *matrix;          /* the rows of B, each from the first column of its block on */
    int64_t pitch;
} pnbci_split;

/* The most nodes that are solved together, and the rows whose ends are corrected together. */
enum { PNBCI_BATCH = 16 };

/* (D + implicit C)(new + k old) = D (y + k old), where the diagonal D differs from node to node.
 * C is Q B Q^T, with the sum of the matrices in place of the split's own B. */
typedef struct {
    const pnbci_split *split;
    int matrices;
    const double *matrix[PNBCI_MAX_BLOCKS];
    double implicit, k;
    const double *divisor; /* as `divisors` gives them */
    double *work;          /* pnbci_solve_work doubles */
} pnbci_node_system;

static inline int64_t pnbci_solve_work(int64_t size) {
    return (3 * size + size * (size - 1) / 2) * PNBCI_BATCH;
}

struct pnbci_local_row; /* see local.h */
struct pnbci_local_tile;

typedef struct {
    int lanes;
    /* Fills the factors and weights of row->moment and row->entry, but for the chained links. */
    void (*prepare)(const pnbci_row *row);
    /* Writes the new values of some tiles to `out`: their place in y or, if the update has no
     * `old`, a buffer of the same shape. After several rows, `row` must be bound anew. */
    void (*tiles)(pnbci_row *row, const pnbci_tile_range *range, double *out);
    /* Differences the tails of some rows, from this one on, into the slopes from `lane` on, whose
     * lines across are `pitch` apart. The rows have the same derivatives and follow each other in
     * memory. Later lanes are overwritten. The lines ACROSS are scaled, since their scale may
     * differ between the rows of a tile. */
    void (*difference_tails)(const pnbci_row *row, const pnbci_tile *tail, int64_t rows,
                             int64_t pitch, int64_t lane);
    void (*gather)(const pnbci_stack *stack, const double *from, double *tile);
    void (*scatter)(const pnbci_stack *stack, const double *tile, double *to);
    /* Copies past the caches, at any alignment. */
    void (*stream)(const double *from, int64_t count, double *to);
    /* Makes what was streamed visible to other threads. */
    void (*fence)(void);
    /* y = matrix x, or y += matrix x. The entries of x are `stride` apart, and y is padded. */
    void (*multiply)(const double *matrix, int64_t rows, int64_t columns, const double *x,
                     int64_t stride, bool add, double *y);
    /* At one node, whose moments are a pitch apart. */
    void (*correct_node)(const pnbci_correction *c, const double *old, int64_t old_pitch, double *y,
                         int64_t pitch);
    /* With the same bits, at the nodes from `begin` up to `end` of a tile of the body. */
    void (*correct_nodes)(const pnbci_correction *c, const double *old, double *y, int64_t pitch,
                          int64_t begin, int64_t end);
    /* D of pnbci_update, as [distinct rate][PNBCI_TILE], at `count` nodes from `first` on.
     * `varying` stands for the row's own. The rest of the last vector is positive. */
    void (*divisors)(const pnbci_row *row, const pnbci_varying_constituent *varying, int64_t first,
                     int64_t count, double *divisor);
    /* Turns y into `new` at the nodes from `begin` up to `end`. Lines hold whole vectors. */
    void (*solve_nodes)(const pnbci_node_system *system, const double *old, double *y,
                        int64_t pitch, int64_t begin, int64_t end);
    /* The same at one node that has no neighbours to share its lanes. Its Q must be I. */
    void (*solve_node)(const pnbci_node_system *system, const double *old, double *y, int64_t pitch,
                       int64_t node);
    /* In place and without pivoting, for positive definite matrices. `work` is a padded column. */
    void (*invert)(double *matrix, int64_t size, double *work);
    const struct pnbci_solver_kernel *solver; /* see solver.h */
    void (*local)(const struct pnbci_local_row *row, const struct pnbci_local_tile *tile);
    const struct pnbci_small_kernel *small; /* see small.h */
} pnbci_kernel;

extern const pnbci_kernel pnbci_kernel_avx512, pnbci_kernel_avx2, pnbci_kernel_baseline;

#endif
