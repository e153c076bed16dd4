/* The plan for the loops for small families (kernel/small.h), which serve low degrees in 3D. They
 * round otherwise than the tiles do, so the whole problem alone decides whether they are used. */
#ifndef PNBCI_SWEEP_SMALL_PLAN_H
#define PNBCI_SWEEP_SMALL_PLAN_H

#include "sweep/tiles.h"

/* A row is inside, first or last in each of two dimensions, and so is a node in its line. */
enum { PNBCI_PLACES_IN_LINE = 3, PNBCI_ROW_KINDS = 9 };

typedef struct {
    int pattern;
    int64_t entries;
    double weight[PNBCI_SMALL_ENTRIES];                         /* of -A, as in pnbci_small_rows */
    const double *block[PNBCI_ROW_KINDS][PNBCI_PLACES_IN_LINE]; /* NULL where it is 0 */
} pnbci_small_family;

/* Of one thread. They last only while it does some rows of one family. */
typedef struct {
    double *sums, *mixed;
    double *combined[2];       /* by dimension 1 and 2: the bodies of rows, and then their tails */
    double *staged;            /* likewise: the new values, until the old y is added */
    const double **mixed_line; /* where the rows of `mixed` start */
} pnbci_small_scratch;

typedef struct {
    pnbci_small_family family[PNBCI_FAMILIES];
    const pnbci_small_edge *edge[2]; /* by parity */
    int64_t edges[2];
    double *scale[2];  /* by parity and node of dimension 1 */
    int64_t *alike[2]; /* likewise: the next nodes that have its taps, but for their scale */
    int64_t rows;      /* the most that one family does before the next */
    int64_t pitch;
    int64_t tails; /* where they start in `combined` and `staged` */
    const double *zeros[PNBCI_SMALL_ROWS], *ones[PNBCI_SMALL_ROWS]; /* rows of them */
    pnbci_small_scratch *scratch;
} pnbci_small_plan;

/* What it is made from. */
typedef struct {
    const pnbci_problem *problem;
    pnbci_tiles *tiles;      /* by parity */
    pnbci_taps *const *taps; /* of dimension 1, likewise */
    int lanes, threads;
    pnbci_pool *pool;
} pnbci_small_grid;

/* Leaves `*made` alone if those loops do not suit the problem. */
pnbc_status pnbci_small_plan_create(const pnbci_small_grid *grid, const pnbci_small_plan **made);

/* Whether they are faster than the tiles, on a layout that has a plan for them. */
bool pnbci_small_pays(const pnbci_layout *layout, bool medium_varies);

#endif
