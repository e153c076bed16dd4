/* The levels of a multigrid method for one scalar diffusion problem on a box of nodes: which nodes
 * each has, and which of them the next one joins. It knows no physics. */
#ifndef PNBCI_STEADY_HIERARCHY_H
#define PNBCI_STEADY_HIERARCHY_H

#include "core/memory.h"
#include "kernel/solver.h"

/* What lies between a node and the one before it. The later ones take precedence. */
typedef enum { PNBCI_NO_BARRIER, PNBCI_CUT, PNBCI_UNCOUPLED } pnbci_barrier;

/* The nodes of a whole axis, and those of them that are held here. */
typedef struct {
    int64_t total, first, count;
    bool periodic, cut[2];
    double *width;   /* of each node's cell */
    double *barrier; /* a pnbci_barrier before each node, as a number that parts can reduce */
} pnbci_axis_nodes;

/* Its arrays have dimension 0 fastest, and a layer of ghosts where an axis goes on. */
typedef struct pnbci_level {
    pnbci_stencil_matrix matrix;
    int64_t count[3], origin; /* the nodes held here, and the offset of the first */
    bool ghost[3][2];
    bool cut[3][2];         /* the ghosts come from another part, and not from the other end */
    bool gathered;          /* each part holds all of it, but only its share of the level before */
    int64_t margin, extent; /* an array has `extent` floats, and its offsets start `margin` in */

    struct pnbci_level *coarser; /* NULL for the last, whose row sums outweigh its couplings */
    bool joins_cubes;            /* that joins nodes in three dimensions at once */
    pnbci_transfer transfer;
    float *passed[3]; /* by node: the share of its coupling that the coarser level gets */
} pnbci_level;

/* Makes levels of zeros for a problem like relaxation x - div(conductivity grad x), where the first
 * is at its least and the second at its most. All parts make the same number. Not collective. */
pnbc_status pnbci_hierarchy_init(pnbci_level *finest, int dims, const pnbci_axis_nodes axes[3],
                                 double relaxation, const double conductivity[3], pnbci_pool *pool);

/* One of these ends the making of a matrix. The kernels then skip long stretches whose diagonal is
 * negligible. Or else they read a slice across the last dimension in place of later ones that are
 * equal to it, which keeps the matrix of a uniform layer in the cache. */
void pnbci_level_skip_empty(const pnbci_level *level, float negligible);
void pnbci_level_share_slices(const pnbci_level *level);

static inline int64_t pnbci_level_offset(const pnbci_level *level, int64_t j, int64_t k) {
    return level->origin + j * level->matrix.stride[1] + k * level->matrix.stride[2];
}

#endif
