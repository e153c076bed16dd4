/* The dense blocks in a tile of the body, applied while it is still in the cache. */
#ifndef PNBCI_SWEEP_FACE_BLOCKS_H
#define PNBCI_SWEEP_FACE_BLOCKS_H

#include "sweep/face_nodes.h"

/* Runs the kernel on a tile of the body and corrects it. `out` is its place in y, or a buffer.
 * Unless `with_ends`, the ends of the line are left to their columns. */
void pnbci_face_blocks_run(pnbci_cursor *cursor, const pnbci_tile *tile, bool with_ends,
                           double *out);

#endif
