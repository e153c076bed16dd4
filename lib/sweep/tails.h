/* The tails of rows, several side by side as one tile. */
#ifndef PNBCI_SWEEP_TAILS_H
#define PNBCI_SWEEP_TAILS_H

#include "sweep/work.h"

/* Runs those of the rows from `begin` up to `end` in the cursor's plane, which must have tails.
 * They are PNBCI_BATCH at most. */
void pnbci_tails_run(pnbci_cursor *cursor, int64_t begin, int64_t end);

#endif
