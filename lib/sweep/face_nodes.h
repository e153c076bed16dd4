/* The nodes where a dense block acts: those on a face, or all of them if a system's relaxation is
 * not diagonal. The kernel updates them like any node, and they are corrected after. `blocks` has a
 * bit for each block at a node: 2 dim + side for a face. */
#ifndef PNBCI_SWEEP_FACE_NODES_H
#define PNBCI_SWEEP_FACE_NODES_H

#include "sweep/work.h"

/* The bit in `blocks` of a relaxation that is not diagonal. */
enum { PNBCI_COUPLED = 1 << PNBCI_FACES };

/* Once for a cursor. */
void pnbci_face_nodes_start(pnbci_cursor *cursor);

/* The blocks at every node of row j in the cursor's plane. */
static inline int pnbci_blocks_of_row(const pnbci_cursor *cursor, int64_t j) {
    const int64_t *count = cursor->shape->count, k = cursor->k;
    return cursor->faces & (PNBCI_COUPLED | (j == 0) << 2 | (j == count[1] - 1) << 3 |
                            (k == 0) << 4 | (k == count[2] - 1) << 5);
}

/* Those that node i of any row has besides, as an end of its line. */
static inline int pnbci_blocks_of_end(const pnbci_cursor *cursor, int64_t i) {
    return cursor->faces & ((i == 0) | (i == cursor->shape->count[0] - 1) << 1);
}

/* The inflow and the cross blocks of some faces at a node, by moment, in the scratch. */
const double *pnbci_face_inflow(const pnbci_cursor *cursor, int blocks, const int64_t node[3]);

/* What the first node of the cursor's row gains from its face, as `added` of pnbci_row, or NULL if
 * that cannot be known before the kernel has run. The first tile must be full. */
const double *pnbci_face_gain(pnbci_cursor *cursor);

/* Whether a sweep solves with a node in each lane. It must then leave the ends of lines to their
 * columns. */
bool pnbci_face_solves_in_lanes(const pnbci_sweep *sweep);

void pnbci_face_node_renew(pnbci_face_node *face_node, const pnbci_cursor *cursor, int blocks,
                           int64_t i);

/* Neighbouring nodes of the cursor's plane, one in each lane from `begin` up to `end`. */
typedef struct {
    int64_t i, j; /* of lane 0 */
    int dim;      /* in which they follow each other: 0 or 1 */
    int64_t begin, end;
    const double *old;
    double *y;
    int64_t pitch; /* between their moments, in both */
} pnbci_face_lanes;

/* They all fit the face node. */
void pnbci_face_correct_lanes(const pnbci_cursor *cursor, const pnbci_face_node *face_node,
                              const pnbci_face_lanes *lanes);

/* Each has its own divisors, which the kernel has left in its scratch. */
void pnbci_face_solve_lanes(const pnbci_cursor *cursor, int blocks, const pnbci_face_lanes *lanes);

/* Node i of the cursor's row. */
void pnbci_face_correct_node(pnbci_cursor *cursor, int blocks, int64_t i, const double *old,
                             int64_t old_pitch, double *y, int64_t pitch);

/* Whether node i of the cursor's row has the divisors of a face node. */
static inline bool pnbci_face_node_fits(const pnbci_face_node *face_node,
                                        const pnbci_cursor *cursor, int64_t i) {
    for (int c = 0; c < cursor->deciding; c++)
        if ((*cursor->row.varying[c].density)[i] != face_node->density[c])
            return false;
    return true;
}

/* A cursor keeps one face node for each end of its lines, and one for the nodes between. */
static inline const pnbci_face_node *pnbci_face_node_at(pnbci_cursor *cursor, int blocks,
                                                        int64_t i) {
    pnbci_face_node *face_node = &cursor->face_node[blocks & 3];
    if (face_node->blocks != blocks || !pnbci_face_node_fits(face_node, cursor, i))
        pnbci_face_node_renew(face_node, cursor, blocks, i);
    return face_node;
}

/* Fewer neighbours than this are corrected one by one. */
enum { PNBCI_SHORTEST_RUN = 3 };

/* A corner comes alone, and keeps its inverse. */
static inline bool pnbci_face_takes_a_lane(const pnbci_cursor *cursor, int blocks) {
    return cursor->in_lanes && !!(blocks & 3) + !!(blocks & 12) + !!(blocks & 48) <
                                   cursor->sweep->plan->problem->layout.dims;
}

/* Whether what the first node of the row gains from its face does not depend on y. */
static inline bool pnbci_face_gains_ahead(const pnbci_cursor *cursor, int blocks) {
    return blocks == 1 && cursor->row.update->implicit == 0;
}

#endif
