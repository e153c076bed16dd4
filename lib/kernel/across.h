/* Derivatives across the lines, for unit spacing. A centred one with the outer weight r is
 *
 *     (r (u_2 - u_-2) + u_1) - u_-1,
 *
 * and rounds alike in every loop that takes it. */
#ifndef PNBCI_KERNEL_ACROSS_H
#define PNBCI_KERNEL_ACROSS_H

#include "kernel/span.h"

enum { MOST_CENTRED = 4 };

/* The rows of a centred derivative, at one line. `taps` is a constant where it is inlined. Without
 * taps, `high` is the derivative itself. */
typedef struct {
    int taps;
    const double *low, *high, *outer_low, *outer_high;
    double outer;
} centred_rows;

/* The taps of a derivative that a loop may take as centred_rows, or 0. */
INLINE int centred_taps(const pnbci_across *across) {
    return across->centred && across->taps <= MOST_CENTRED ? across->taps : 0;
}

INLINE centred_rows open_rows(const pnbci_across *across, int taps) {
    const double *const *row = across->row;
    if (taps == 4)
        return (centred_rows){4, row[1], row[2], row[0], row[3], across->weight[3]};
    return (centred_rows){2, row[0], .high = row[1]};
}

/* Rows whose derivative is `slopes`, to the sign of a zero. */
INLINE centred_rows rows_giving(const double *slopes, const double *zeros, int taps) {
    return (centred_rows){taps, zeros, slopes, zeros, zeros, -1};
}

INLINE const double *beyond(const double *row, int64_t offset) {
    row += offset;
    PIN(row);
    return row;
}

INLINE centred_rows rows_beyond(centred_rows rows, int64_t offset) {
    rows.high = beyond(rows.high, offset);
    if (rows.taps > 0)
        rows.low = beyond(rows.low, offset);
    if (rows.taps > 2) {
        rows.outer_low = beyond(rows.outer_low, offset);
        rows.outer_high = beyond(rows.outer_high, offset);
    }
    return rows;
}

INLINE vector step_up(const double *low, const double *high, span at, int64_t v) {
    return load_nodes(at, high, v) - load_nodes(at, low, v);
}

INLINE vector centred_rise(centred_rows rows, span at, int64_t v) {
    if (rows.taps == 0)
        return load_nodes(at, rows.high, v);
    vector high = load_nodes(at, rows.high, v);
    if (rows.taps == 4)
        high =
            multiply_add(splat(rows.outer), step_up(rows.outer_low, rows.outer_high, at, v), high);
    return high - load_nodes(at, rows.low, v);
}

/* One line of any derivative. */
INLINE void rise(vector sum[], span at, const pnbci_across *across, int64_t offset) {
    const double *const *row = across->row;
    if (!across->centred) {
        EACH_VECTOR (v, at.vectors)
            sum[v] = splat(0);
        for (int t = 0; t < across->taps; t++)
            add_line(sum, at, across->weight[t], row[t] + offset);
        return;
    }
    const int half = across->taps >> 1;
    const double *high = beyond(row[half], offset);
    EACH_VECTOR (v, at.vectors)
        sum[v] = load_nodes(at, high, v);
    for (int t = half + 1; t < across->taps; t++) {
        const double *low = beyond(row[across->taps - 1 - t], offset);
        high = beyond(row[t], offset);
        EACH_VECTOR (v, at.vectors)
            sum[v] = multiply_add(splat(across->weight[t]), step_up(low, high, at, v), sum[v]);
    }
    const double *low = beyond(row[half - 1], offset);
    EACH_VECTOR (v, at.vectors)
        sum[v] -= load_nodes(at, low, v);
}

#endif
