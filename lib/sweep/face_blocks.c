#include "sweep/face_blocks.h"

#include <string.h>

/* Corrects the first of some nodes in a row on a face, and those after it that can be corrected
 * with it. Returns where they end. */
static int64_t correct_run(pnbci_cursor *cursor, pnbci_face_lanes run) {
    if (pnbci_face_takes_a_lane(cursor, cursor->blocks)) {
        cursor->kernel->divisors(&cursor->row, cursor->row.varying, run.i, run.pitch,
                                 cursor->scratch->factors);
        pnbci_face_solve_lanes(cursor, cursor->blocks, &run);
        return run.end;
    }
    const pnbci_face_node *face_node =
        pnbci_face_node_at(cursor, cursor->blocks, run.i + run.begin);
    int64_t alike = cursor->deciding ? run.begin + 1 : run.end;
    while (alike < run.end && pnbci_face_node_fits(face_node, cursor, run.i + alike))
        alike++;
    if (alike - run.begin < PNBCI_SHORTEST_RUN) {
        pnbci_face_correct_node(cursor, cursor->blocks, run.i + run.begin, run.old + run.begin,
                                run.pitch, run.y + run.begin, run.pitch);
        return run.begin + 1;
    }
    run.end = alike;
    pnbci_face_correct_lanes(cursor, face_node, &run);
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
    pnbci_face_lanes inside = {tile->first,         cursor->j, 0,   ends & 1,
                               width - (ends >> 1), old,       out, width};
    while (cursor->blocks && inside.begin < inside.end)
        inside.begin = correct_run(cursor, inside);
    for (int end = 0; with_ends && end < 2; end++) {
        const int64_t i = end ? width - 1 : 0;
        if (ends >> end & 1)
            pnbci_face_correct_node(cursor, cursor->blocks | 1 << end, tile->first + i, old + i,
                                    width, out + i, width);
    }
}
