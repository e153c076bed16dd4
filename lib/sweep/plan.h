/* All that is derived from the description of a problem so that a sweep allocates nothing. */
#ifndef PNBCI_SWEEP_PLAN_H
#define PNBCI_SWEEP_PLAN_H

#include "coefficients/coefficients.h"
#include "core/parallel.h"
#include "grid/halo.h"
#include "problem/face_split.h"
#include "sweep/scratch.h"
#include "sweep/small_plan.h"

#include <pnbc/rhs.h>

/* The rows that one family does before the next, and the most steps in one pass over memory. */
enum { PNBCI_PATCH_ROWS = 4, PNBCI_MOST_DEPTH = 8 };

/* The caller's choices of how to run. They change no result. */
typedef struct {
    pnbc_kernel kernel;
    pnbci_threads threads;
    int64_t unknowns_a_thread; /* the fewest that one is woken for */
} pnbci_plan_options;

typedef struct {
    const pnbci_problem *problem;
    const pnbci_kernel *kernel;
    pnbci_plan_options options;
    pnbci_threads threads;
    pnbci_scratch *scratch; /* by thread */
    pnbci_tiles tiles[2];   /* by parity */
    pnbci_taps *taps[3][2]; /* by dimension 1 or 2, parity and node */
    pnbci_reach *reach[3];  /* by dimension 1 or 2 and node */
    int64_t lead[2];        /* by parity: how far ahead the outermost derivative reads a family */
    bool prefetches;        /* a state is too large for the caches, and is prefetched */
    bool streams;           /* it is so large that a result is written past them */
    int64_t strip;          /* the tiles of a line that one family does before the next */
    int64_t block_rows;     /* the rows that a sweep takes from one plane at a time */
    int64_t depth;       /* the steps of the splitting in one pass; 0 if each move needs its own */
    int cached_inverses; /* of a family, for each thread */
    const pnbci_face_splits *splits; /* NULL until solves with a node in each lane are prepared */
    bool in_lanes;                   /* the solves that were last prepared are such */
    /* Steps that differ need memory of their own to share a pass: see pnbci_skewing_prepare. */
    int64_t spare_bytes, stage_count;
    struct pnbci_stage *stages[PNBCI_MOST_DEPTH];   /* each by thread */
    pnbci_scratch *stage_scratch[PNBCI_MOST_DEPTH]; /* likewise; the first is `scratch` */
    const pnbci_small_plan *small; /* NULL unless the loops for small families suit it */
    pnbci_halo halo;
    /* With a body: its surface's vector of the old state, and the shared part of that; a trace for
     * each thread; and the flow through each patch that acts here. */
    struct {
        double *old, *shared, *traces, *flows;
    } surface;
    pnbci_room room;                  /* what the scratch of every stage has */
    double *row_sums;                 /* scratch: one for each row of each family */
    pnbci_coefficients *coefficients; /* of the public calls; steppers make their own */
    bool bounded;                     /* the next two are known, for m = 1 */
    double skew, block_damping;
    pnbci_pool pool;
} pnbci_plan;

/* Fills a zeroed plan. Release it even if this fails. Not collective. */
pnbc_status pnbci_plan_init(pnbci_plan *plan, const pnbci_problem *problem,
                            const pnbci_plan_options *options);
void pnbci_plan_release(pnbci_plan *plan);

/* Grows the scratch, if need be, for sweeps with these coefficients or any of the same medium and
 * sources. Not collective. */
pnbc_status pnbci_plan_reserve(pnbci_plan *plan, const pnbci_coefficients *coefficients);

/* Makes room for what implicit sweeps need in the problem's present medium. Not collective. */
pnbc_status pnbci_plan_prepare_solves(pnbci_plan *plan);

#endif
