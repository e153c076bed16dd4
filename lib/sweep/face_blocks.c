#include "sweep/face_blocks.h"

#include <string.h>

/* The nodes from `begin` up to `end` of a tile of the body, in a row on a face. */
static void solve_run(const pnbci_cursor *cursor, const pnbci_tile *tile, int64_t begin,
                      int64_t end, const double *old, double *y) {
    cursor->kernel->divisors(&cursor->row, cursor->row.varying, tile->first, tile->width,
                             cursor->scratch->factors);
    const bool lit = pnbci_face_has_inflow(cursor, cursor->blocks);
    for (int64_t i = begin; lit && i < end; i++)
        pnbci_face_add_inflow_in_lane(cursor, cursor->blocks,
                                      (int64_t[]){tile->first + i, cursor->j, cursor->k}, i, y,
                                      tile->width);
    pnbci_face_solve_lanes(cursor, cursor->blocks, old, y, tile->width, begin, end);
}

/* The nodes from `begin` on that can be corrected together, up to `end`. Returns where they end. */
static int64_t correct_run(pnbci_cursor *cursor, const pnbci_tile *tile, int64_t begin, int64_t end,
                           const double *old, double *y) {
    if (pnbci_face_takes_a_lane(cursor, cursor->blocks)) {
        solve_run(cursor, tile, begin, end, old, y);
        return end;
    }
    const pnbci_face_node *face_node =
        pnbci_face_node_at(cursor, cursor->blocks, tile->first + begin);
    int64_t alike = cursor->deciding ? begin + 1 : end;
    while (alike < end && pnbci_face_node_fits(face_node, cursor, tile->first + alike))
        alike++;
    if (alike - begin < PNBCI_SHORTEST_RUN) {
        pnbci_face_correct_node(cursor, cursor->blocks, tile->first + begin, old + begin,
                                tile->width, y + begin, tile->width);
        return begin + 1;
    }
    for (int64_t i = begin; face_node->has_inflow && i < alike; i++)
        pnbci_face_add_inflow(cursor, cursor->blocks, face_node->divisor,
                              (int64_t[]){tile->first + i, cursor->j, cursor->k}, y + i,
                              tile->width);
    if (face_node->correction.matrices > 0)
        cursor->kernel->correct_nodes(&face_node->correction, old, y, tile->width, begin, alike);
    return alike;
}

/* A sweep that works in place must keep the old values of the dense nodes. */
void pnbci_face_blocks_run(pnbci_cursor *cursor, const pnbci_tile *tile, bool with_ends,
                           double *out) {
    const int64_t moments = cursor->row.couplings->moments, width = tile->width;
    const int ends = cursor->faces & tile->ends;
    const double *old = cursor->row.u + tile->start * moments;
    if (old == out)
        old = memcpy(cursor->scratch->staged, old, (size_t)(moments * width) * sizeof *old);
    cursor->kernel->tiles(&cursor->row, &(pnbci_tile_range){tile, tile + 1, .rows = 1}, out);
    for (int64_t i = ends & 1; cursor->blocks && i < width - (ends >> 1);)
        i = correct_run(cursor, tile, i, width - (ends >> 1), old, out);
    for (int end = 0; with_ends && end < 2; end++) {
        const int64_t i = end ? width - 1 : 0;
        if (ends >> end & 1)
            pnbci_face_correct_node(cursor, cursor->blocks | 1 << end, tile->first + i, old + i,
                                    width, out + i, width);
    }
}
