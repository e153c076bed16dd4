/* When a kernel differences each line of a tile, and where it keeps those that it needs later. */
#ifndef PNBCI_PROBLEM_SCHEDULE_H
#define PNBCI_PROBLEM_SCHEDULE_H

#include "core/memory.h"
#include "kernel/kernel.h"

/* The lines that a family reads. Its inputs are numbered in this order, with the sum of a pair for
 * its line along and the difference for its line across. */
typedef struct {
    int64_t along, across, pairs, chained;
} pnbci_lines;

/* Completes couplings that have their number of moments. `moment` has only the ends of the entries,
 * which have inputs for places. Both are rewritten, and become those of the couplings. */
pnbc_status pnbci_schedule_lines(pnbci_lines lines, pnbci_moment *moment,
                                 pnbci_coupling_entry *entry, pnbci_pool *pool,
                                 pnbci_couplings *couplings);

#endif
