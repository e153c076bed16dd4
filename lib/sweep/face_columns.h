/* The dense blocks at the same node of neighbouring rows, with a row in each lane. */
#ifndef PNBCI_SWEEP_FACE_COLUMNS_H
#define PNBCI_SWEEP_FACE_COLUMNS_H

#include "sweep/face_nodes.h"

/* Node i in up to PNBCI_BATCH rows of the cursor's plane. Lane n is row `first_row` + n. */
typedef struct {
    int64_t i, first_row;
    const double *old; /* in lanes, as [moment][PNBCI_BATCH] */
    double *y;         /* in the state, at the first row */
    int64_t pitch, stride;
} pnbci_column;

/* Corrects the lanes from `begin` up to `end`, on which the kernel has run. */
void pnbci_face_column_correct(pnbci_cursor *cursor, const pnbci_column *column, int64_t begin,
                               int64_t end);

#endif
