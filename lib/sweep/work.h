/* A sweep, and what a thread holds while it works on one family. Plain data. */
#ifndef PNBCI_SWEEP_WORK_H
#define PNBCI_SWEEP_WORK_H

#include "sweep/plan.h"

#include <pnbc/operator.h>

/* With the pnbc_terms. */
enum {
    PNBCI_TERMS_ADJOINT = 32,  /* that of transport and relaxation; not with sources */
    PNBCI_TERMS_UNDIVIDED = 64 /* m is taken as 1 */
};

/* Hears of each row that a sweep writes, once, on the thread that wrote it, as soon as it is final
 * and before a later sweep changes it. It may read that row of `u` and no other. */
typedef struct {
    void (*row_done)(void *context, const double *u, int family, int64_t row, int thread);
    void *context;
} pnbci_observer;

/* What a sweep does to each row. */
typedef struct {
    const pnbci_plan *plan;
    const pnbci_coefficients *coefficients;
    int terms;
    bool differences; /* false if transport means only the dense blocks of the faces */
    pnbci_update update;
    double explicit_weight; /* the factor of the dense blocks on the old u, as `relax` less
                               `implicit` */
    const double *u;
    double *y;               /* may be u */
    pnbci_observer observer; /* may be zero */
    const double *q; /* NULL, or a state that is the only source; `terms` then has no sources */
} pnbci_sweep;

/* The rows of a patch. Between two large states, one long row at a time reads memory best. */
static inline int64_t pnbci_patch_rows(const pnbci_sweep *sweep) {
    return sweep->u == sweep->y || !sweep->plan->prefetches ? PNBCI_PATCH_ROWS : 1;
}

static inline bool pnbci_sweep_takes(const pnbci_sweep *sweep, int family) {
    const int left_out = pnbci_degree_parity(family) ? PNBC_TERMS_EVEN_ONLY : PNBC_TERMS_ODD_ONLY;
    return sweep->plan->problem->layout.family[family].moments > 0 && !(sweep->terms & left_out);
}

/* NULL, or the source that is a whole state. */
static inline const double *pnbci_source_state(const pnbci_sweep *sweep) {
    return sweep->terms & PNBC_TERMS_SOURCES ? sweep->coefficients->q : sweep->q;
}

/* The nodes that need no ghost can be done while the ghosts are on their way. */
typedef enum { PNBCI_ALL_NODES, PNBCI_INNER_NODES, PNBCI_OUTER_NODES } pnbci_phase;

/* The rows of a plane from `begin` up to `end`. */
typedef struct {
    pnbci_phase phase;
    int64_t begin, end, k;
    bool prefetches;    /* the rows that come next are in no cache */
    bool touches_pages; /* nor are these, and their pages are not translated yet */
    int64_t behind;     /* if the sweep follows another, the slices that it is behind */
} pnbci_row_block;

/* Some rows of a block, and a strip of their tiles. The last strip runs to the end of the line. */
typedef struct {
    int64_t begin, end, tiles_begin, tiles_end;
    bool last;
} pnbci_patch;

/* What dense nodes with the same blocks and materials share. It lasts from row to row. */
typedef struct {
    int blocks; /* bit 2 dim + side for a face, and one more; 0 until the face node is first used */
    bool has_inflow; /* some face has inflow or a cross block */
    pnbci_correction correction;
    double *density; /* by varying constituent */
    double *divisor; /* by moment: D of pnbci_update */
} pnbci_face_node;

/* Where the rows of one family are in the state. */
typedef struct {
    const double *first[PNBCI_PIECES];
    int64_t stride[PNBCI_PIECES];
    int64_t across; /* the rows of a plane */
} pnbci_rows;

/* One thread's work on one family. */
typedef struct {
    const pnbci_sweep *sweep;
    const pnbci_kernel *kernel;
    pnbci_scratch *scratch;
    int family;
    const pnbci_family *shape;
    const pnbci_tiles *tiles;
    pnbci_rows own, partner[3];   /* the second by dimension */
    const pnbci_taps *taps[3];    /* by dimension 1 or 2, and node */
    bool has_ghosts, has_sources; /* the second: there may be source lines */
    int64_t j, k;
    int faces;     /* the bits of all the dense blocks that the sweep has */
    int inflows;   /* those of them with inflow or a cross block */
    int blocks;    /* those at every node of this row */
    bool in_lanes; /* it solves at the faces with a node in each lane */
    int deciding;  /* the varying constituents on which the divisors depend: all or none */
    pnbci_row row;
    pnbci_small_rows small; /* if the plan has loops for small families */
    double small_weight[PNBCI_SMALL_ENTRIES];
    pnbci_face_node face_node[PNBCI_FACE_NODE_KINDS];
} pnbci_cursor;

#endif
