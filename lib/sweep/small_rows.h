/* Some rows of one family, by the loops for small families (kernel/small.h). */
#ifndef PNBCI_SWEEP_SMALL_ROWS_H
#define PNBCI_SWEEP_SMALL_ROWS_H

#include "sweep/work.h"

/* Once for a cursor whose family is bound. */
void pnbci_small_start(pnbci_cursor *cursor, int thread);

/* A range of tiles in the rows from the cursor's up to `end`, with their faces. Only a sweep in
 * place may leave out tiles. */
void pnbci_small_run(pnbci_cursor *cursor, int thread, int64_t end, const int64_t tiles[2]);

#endif
