/* The tails of neighbouring rows, side by side as one tile. Alone, a tail would fill few lanes. */
#ifndef PNBCI_KERNEL_TAILS_H
#define PNBCI_KERNEL_TAILS_H

#include "kernel/across.h"
#include "kernel/radial.h"

/* The last vector overlaps the one before it. */
INLINE void move_nodes(const double *from, int64_t width, double *to) {
    if (width < LANES) {
        memcpy(to, from, (size_t)width * sizeof *to);
        return;
    }
    EACH_VECTOR (v, (width - 1) / LANES)
        store(to + v * LANES, load(from + v * LANES));
    store(to + width - LANES, load(from + width - LANES));
}

/* The nodes of `count` rows, for every moment. `width` and `count` are constants where it is
 * inlined. */
INLINE void move_rows(pnbci_stack stack, int64_t width, int64_t count, bool gathers,
                      const double *from, double *to) {
    const int64_t from_stride = gathers ? stack.stride : width,
                  to_stride = gathers ? width : stack.stride;
    for (int64_t m = stack.moments; m > 0; m--) {
        PIN(from);
        PIN(to);
        EACH_VECTOR (r, count)
            move_nodes(from + r * from_stride, width, to + r * to_stride);
        from += gathers ? stack.pitch : stack.tile_pitch;
        to += gathers ? stack.tile_pitch : stack.pitch;
    }
}

INLINE void move_stack(pnbci_stack stack, int64_t width, bool gathers, const double *from,
                       double *to) {
    enum { AT_ONCE = 4 };
    const int64_t from_stride = gathers ? stack.stride : width,
                  to_stride = gathers ? width : stack.stride;
    int64_t r = 0;
    for (; r + AT_ONCE <= stack.rows; r += AT_ONCE)
        move_rows(stack, width, AT_ONCE, gathers, from + r * from_stride, to + r * to_stride);
    for (; r < stack.rows; r++)
        move_rows(stack, width, 1, gathers, from + r * from_stride, to + r * to_stride);
}

static void gather(const pnbci_stack *stack, const double *from, double *tile) {
    EACH_VECTOR (n, PNBCI_MAX_LANES)
        if (stack->width == n + 1)
            move_stack(*stack, n + 1, true, from, tile);
}

static void scatter(const pnbci_stack *stack, const double *tile, double *to) {
    EACH_VECTOR (n, PNBCI_MAX_LANES)
        if (stack->width == n + 1)
            move_stack(*stack, n + 1, false, tile, to);
}

/* The edges cover a tail. Its last runs over into the next row's lanes, so it goes first. */
INLINE void along_tails(const pnbci_row *row, const pnbci_tile *tail, int64_t rows, double *out) {
    for (int64_t e = tail->edges - 1; e >= 0; e--) {
        const int64_t within = e * LANES, left = tail->width - within;
        const edge_rows edge = {&row->along, &tail->edge[e], rows, tail->width};
        if (row->along.order)
            radial_edge(&edge, out + within);
        else
            along_edge(
                &edge,
                load_first(row->along.scale + tail->first + within, left < LANES ? left : LANES),
                out + within);
    }
}

INLINE vector any_rise(const pnbci_across *across, centred_rows rows, int64_t i, int64_t live) {
    const span at = {1, .live = live};
    vector value;
    if (rows.taps)
        value = centred_rise(rows_beyond(rows, i), at, 0);
    else
        rise(&value, at, across, i);
    return value;
}

/* Tails lie end to end, so they are differenced as one long line. */
INLINE void across_values(const pnbci_across *across, int taps, vector scale, int64_t count,
                          double *out) {
    const centred_rows rows = taps ? open_rows(across, taps) : (centred_rows){0};
    const span whole = {MOST_VECTORS / 2, .live = 0};
    int64_t i = 0;
    for (; taps && i + whole.vectors * LANES <= count; i += whole.vectors * LANES) {
        const centred_rows next = rows_beyond(rows, i);
        EACH_VECTOR (v, whole.vectors)
            store(out + i + v * LANES, centred_rise(next, whole, v) * scale);
    }
    for (; i + LANES <= count; i += LANES)
        store(out + i, any_rise(across, rows, i, 0) * scale);
    if (i < count)
        store(out + i, any_rise(across, rows, i, count - i) * scale);
}

static void difference_tails(const pnbci_row *row, const pnbci_tile *tail, int64_t rows,
                             int64_t pitch, int64_t lane) {
    along_tails(row, tail, rows, row->slopes[0] + lane);
    for (int d = 0; d < 2 && row->across[d].taps > 0; d++) {
        const pnbci_across *across = &row->across[d];
        const vector scale = splat(row->couplings->chained == d + 1 ? 1 : across->scale);
        const int64_t width = tail->width, stride = across->moments * width;
        EACH_VECTOR (half, MOST_CENTRED / 2 + 1)
            if (centred_taps(across) == 2 * half)
                across_values(across, 2 * (int)half, scale, rows * stride, row->factors);
        gather(&(pnbci_stack){rows, across->moments, width, width, stride, pitch}, row->factors,
               row->slopes[d + 1] + lane);
    }
}

#endif
