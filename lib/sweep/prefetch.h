/* Readying memory before a sweep reaches it. Neither call changes a result. */
#ifndef PNBCI_SWEEP_PREFETCH_H
#define PNBCI_SWEEP_PREFETCH_H

#include "sweep/work.h"

/* For some rows, the first of which is bound: picks the bodies that the kernel prefetches, and
 * prefetches the rest. It leaves y alone if that is `streamed`. */
void pnbci_prefetch_rows(pnbci_cursor *cursor, const pnbci_row_block *block,
                         const pnbci_patch *patch, int64_t rows, bool streamed);

/* Reads a word from each new page that the sweep needs for a block. It reads only rows that the
 * sweep itself would, so it adds no race.
 *
 * Met one at a time, each page stalls the kernel while its address is translated, which in a
 * virtual machine takes as long as the arithmetic on it. Asked for together, translations overlap.
 */
void pnbci_touch_pages(const pnbci_sweep *sweep, const pnbci_row_block *block);

#endif
