/* The tiles of the lines of one parity, as a kernel works on them. */
#ifndef PNBCI_SWEEP_TILES_H
#define PNBCI_SWEEP_TILES_H

#include "kernel/small.h"
#include "problem/taps.h"

typedef struct {
    pnbci_tile *tile;
    int64_t count, bodies;          /* the second does not count the tail */
    int64_t inner_begin, inner_end; /* the tiles between these read no ghost */
    pnbci_taps stencil;             /* of the interior; without taps if a line has none */
    bool rising;                    /* as in pnbci_along */
    double *scale;                  /* by node */
} pnbci_tiles;

/* For vectors of `lanes` nodes. */
pnbc_status pnbci_tiles_init(pnbci_tiles *tiles, const pnbci_problem *problem, int parity,
                             int lanes, pnbci_pool *pool);

/* At order 2, the edges of small.h, in the order in which they must be written. */
pnbc_status pnbci_small_edges(pnbci_tiles *tiles, const pnbci_problem *problem, int parity,
                              int lanes, pnbci_pool *pool, const pnbci_small_edge **edges,
                              int64_t *count);

#endif
