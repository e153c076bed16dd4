/* Running a sweep on some rows of every family: the unit of work of every sweep. */
#ifndef PNBCI_SWEEP_ROW_H
#define PNBCI_SWEEP_ROW_H

#include "sweep/work.h"

/* One thread's work on a sweep. */
typedef struct {
    const pnbci_sweep *sweep;
    int thread, count;
    bool streamed, aligned; /* y is written past the caches; it starts at a multiple of 16 bytes */
    int64_t first_row;      /* of the batch that it is at */
    bool small;             /* it runs by small_rows.h */
    pnbci_cursor cursor[PNBCI_FAMILIES];
} pnbci_thread_sweep;

/* Two sweeps may use the same scratch if they have no family in common. */
void pnbci_thread_sweep_start(pnbci_thread_sweep *local, const pnbci_sweep *sweep, int thread,
                              pnbci_scratch *scratch);

/* A family skips the rows that it does not have. */
void pnbci_thread_sweep_run(pnbci_thread_sweep *local, const pnbci_row_block *block);

/* Tells an observer of the rows of a block that has run. */
void pnbci_thread_sweep_report(const pnbci_thread_sweep *local, const pnbci_row_block *block,
                               pnbci_observer observer);

/* Needed only if the sweep does not work in place. */
void pnbci_thread_sweep_finish(const pnbci_thread_sweep *local);

#endif
