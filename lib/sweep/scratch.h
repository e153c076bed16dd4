/* The memory that one thread writes in a sweep. */
#ifndef PNBCI_SWEEP_SCRATCH_H
#define PNBCI_SWEEP_SCRATCH_H

#include "coefficients/coefficients.h"

/* The latest inverse at one kind of node, and what it was made from. */
typedef struct {
    int faces; /* 0 if there is none yet */
    double implicit;
    double *diagonal, *inverse;
} pnbci_cached_inverse;

/* A node's kind is its place, low, inside or high, in each dimension. Where memory is short, the
 * kinds that differ only in the last of three share a cached inverse. */
enum { PNBCI_FACE_NODE_KINDS = 3, PNBCI_FEW_INVERSES = 9, PNBCI_MOST_INVERSES = 27 };

/* Unless they are few, the cached inverses take at most one part in this many of a state. */
enum { PNBCI_INVERSE_SHARE = 50 };

enum { PNBCI_NODE_VECTORS = 4 };

/* What must last while the other families take their turns. */
typedef struct {
    pnbci_moment *moment[2]; /* the kernel's, for sweeps without and with transport */
    pnbci_coupling_entry *entry;
    pnbci_varying_constituent *varying;
    pnbci_source_line *source_line;
    double *beam_lines; /* one for each source line of the beams */
    double *face_nodes; /* the arrays of each pnbci_face_node */
} pnbci_family_scratch;

/* One node from each of some rows, as [moment][PNBCI_BATCH]. */
typedef struct {
    double *old[PNBCI_FAMILIES][2]; /* by end of the line */
    double *y;
} pnbci_batch;

/* The densities and sources at nodes that are gathered from some rows, in lines of PNBCI_TILE. */
typedef struct {
    double *density;     /* by constituent, and then by source line */
    const double **line; /* where each of these starts */
    pnbci_varying_constituent *varying;
    pnbci_source_line *source_line;
} pnbci_media;

typedef struct {
    double *buffer, *slopes[3], *zeros; /* the kernel's */
    double *factors; /* three padded tiles: the kernel's, also for edges and dense blocks */
    double *staged;  /* a tile on its way past the caches, or the old values of one in place */
    double *node[PNBCI_NODE_VECTORS]; /* padded moments at one node */
    double *tails[3];                 /* u, y and q, as tiles */
    pnbci_media media;
    const double **density; /* by constituent, for a pnbci_local_row */
    pnbci_batch batch;
    pnbci_family_scratch family[PNBCI_FAMILIES];
    pnbci_cached_inverse (
        *cached)[PNBCI_MOST_INVERSES]; /* by family; NULL until solves are prepared */
    double *solve_work;                /* likewise, and if the plan has no splits */
} pnbci_scratch;

/* What the size of a scratch depends on, beside the grid. */
typedef struct {
    int constituents;
    int lines, beam_lines; /* the source lines of a row, and those of them that beams give */
} pnbci_room;

pnbc_status pnbci_scratch_init(const pnbci_problem *problem, pnbci_room room, pnbci_pool *pool,
                               pnbci_scratch *scratch);

/* For sweeps that take turns with those of `first` on its thread. It shares what lasts only for a
 * tile, and has no inverses yet. */
pnbc_status pnbci_scratch_init_beside(const pnbci_problem *problem, pnbci_room room,
                                      const pnbci_scratch *first, pnbci_pool *pool,
                                      pnbci_scratch *scratch);

/* Replaces the arrays that depend on the room. After a failure each is the old or the new one. */
pnbc_status pnbci_scratch_reserve(const pnbci_layout *layout, pnbci_room room, pnbci_pool *pool,
                                  pnbci_scratch *scratch);

/* The kinds of cached inverse that each family and thread should keep. */
int pnbci_useful_inverses(const pnbci_layout *layout, int threads);
int64_t pnbci_inverse_bytes(const pnbci_layout *layout, int kinds);

/* Adds what it lacks of those inverses and, for solves with a node in each lane, their work. */
pnbc_status pnbci_scratch_prepare_solves(const pnbci_layout *layout, int kinds, bool in_lanes,
                                         pnbci_pool *pool, pnbci_scratch *scratch);

#endif
