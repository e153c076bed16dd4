/* Derivatives along the lines. */
#ifndef PNBCI_KERNEL_ALONG_H
#define PNBCI_KERNEL_ALONG_H

#include "kernel/span.h"

enum { MOST_TAPS = 6, EDGE_LINES = 10 };

/* One line in a span and in its neighbours. `before` points past the end of its nodes. */
typedef struct {
    const double *own, *before, *after;
    int64_t before_pitch, after_pitch;
} window;

/* A span stands in for a neighbour that it lacks. An edge covers the lanes that would read it. */
INLINE window open_window(const pnbci_along *along, const pnbci_tile *tile, span at) {
    const double *own = along->row[PNBCI_BODY] + offset_of(at, along->moments);
    const int64_t width = at.vectors * LANES;
    window in = {own, at.within ? own : own + width, own, at.pitch, at.pitch};
    if (at.within == 0 && tile->before) {
        in.before = own - PNBCI_TILE * (along->moments - 1);
        in.before_pitch = PNBCI_TILE;
    }
    if (at.within + width < at.pitch) {
        in.after = own + width;
    } else if (tile->after) {
        in.after = own - at.within + at.pitch * along->moments;
        in.after_pitch = tile->after;
    }
    return in;
}

INLINE vector whole_vector(window in, span at, int64_t v) {
    return load(v < 0             ? in.before + v * LANES
                : v >= at.vectors ? in.after + (v - at.vectors) * LANES
                                  : in.own + v * LANES);
}

/* The vector that starts at a node. Eight lanes from there would straddle two cache lines. */
INLINE vector vector_from(window in, span at, int64_t node) {
    if (PNBCI_LANES < CACHE_LINE && node >= 0 && node + LANES <= at.vectors * LANES)
        return load(in.own + node);
    const int64_t v = (node + WIDEST) / LANES - MOST_VECTORS, shift = node - v * LANES;
    if (shift == 0)
        return whole_vector(in, at, v);
    return join(whole_vector(in, at, v), whole_vector(in, at, v + 1), shift);
}

typedef struct {
    int taps;
    bool rising, radial;
} stencil;

/* Not yet scaled. `inner` has the weights from the second up to the middle. It rounds as the sum
 * over an edge's columns does. */
INLINE vector slope(window in, span at, int64_t v, stencil shape, const vector inner[]) {
    const int64_t first = v * LANES - shape.taps / 2 + shape.rising, last = shape.taps - 1;
    vector sum = -vector_from(in, at, first);
    EACH_VECTOR (t, last / 2)
        sum = multiply_add(inner[t], vector_from(in, at, first + t + 1), sum);
    EACH_VECTOR (t, last / 2)
        sum = multiply_add(-vector_from(in, at, first + last / 2 + t + 1), inner[last / 2 - 1 - t],
                           sum);
    return sum + vector_from(in, at, first + last);
}

/* Adding 0 drops the sign of a zero, which is all that an edge and the stencil may differ in. */
INLINE vector scaled(vector slope, vector scale, vector zero) {
    return multiply_add(slope, scale, zero);
}

/* Adds the columns of a run to the sums of `count` lines. Returns the weights after them. */
INLINE const double *add_run(vector sum[], int64_t count, const double *value, int64_t pitch,
                             int columns, const double *weight) {
    for (; columns > 0; columns--, value++, weight += LANES) {
        const double *line = value;
        EACH_VECTOR (m, count) {
            /* An address can hold a pitch once or twice. */
            if (m % 3 == 0 && (m == 0 || !__builtin_constant_p(pitch)))
                PIN(line);
            sum[m] = multiply_add(load(weight), splat(line[m % 3 * pitch]), sum[m]);
            line += m % 3 == 2 ? 3 * pitch : 0;
        }
    }
    return weight;
}

/* An edge in some rows, whose results go `width` lanes apart. */
typedef struct {
    const pnbci_along *along;
    const pnbci_edge *edge;
    int64_t rows, width;
} edge_rows;

/* `count` lines of a row at once, from line `first` on, to hide the latency of their sums. */
INLINE void edge_lines(const edge_rows *e, vector scale, int64_t row, int64_t first, int64_t count,
                       double *out) {
    vector sum[EDGE_LINES];
    EACH_VECTOR (m, count)
        sum[m] = splat(0);
    const double *weight = e->edge->weight;
    for (const pnbci_columns *run = e->edge->run; run < e->edge->run + e->edge->runs; run++) {
        const double *value = e->along->row[run->place] + row * e->along->stride[run->place] +
                              run->start * e->along->moments + first * run->pitch + run->within;
        if (run->pitch == PNBCI_TILE)
            weight = add_run(sum, count, value, PNBCI_TILE, run->count, weight);
        else
            weight = add_run(sum, count, value, run->pitch, run->count, weight);
    }
    out += row * e->width + first * PNBCI_ALONG_PITCH;
    PIN(out);
    EACH_VECTOR (m, count)
        store(out + m * PNBCI_ALONG_PITCH, scaled(sum[m], scale, splat(0)));
}

/* The last lines of each kind overlap those before them. */
INLINE void edge_blocks(const edge_rows *e, vector scale, int64_t count, double *out) {
    const int64_t last = e->along->moments - count;
    for (int64_t row = 0; row < e->rows; row++)
        for (int64_t m = 0; m < last + count; m += count)
            edge_lines(e, scale, row, m < last ? m : last, count, out);
}

INLINE void along_edge(const edge_rows *e, vector scale, double *out) {
    const int64_t moments = e->along->moments;
    if (moments >= EDGE_LINES)
        edge_blocks(e, scale, EDGE_LINES, out);
    else if (moments >= 6)
        edge_blocks(e, scale, 6, out);
    else if (moments >= 3)
        edge_blocks(e, scale, 3, out);
    else
        edge_blocks(e, scale, 1, out);
}

#endif
