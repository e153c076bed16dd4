/* Derivatives along a radius. Each line gives a pair: what it adds to the moments of the azimuthal
 * order below its own, and to those of the order above. The weights of both depend on the node and
 * on the line's order. An edge and the stencil round alike. */
#ifndef PNBCI_KERNEL_RADIAL_H
#define PNBCI_KERNEL_RADIAL_H

#include "kernel/along.h"

typedef struct {
    vector first, second;
} line_pair;

/* `weights` is [line of the pair][inner or outer neighbour][PNBCI_TILE], at the span's first node.
 */
INLINE line_pair radial_stencil(window in, span at, int64_t v, bool rising, const double *weights,
                                vector zero) {
    const vector inner = vector_from(in, at, v * LANES - 1 + rising);
    const vector outer = vector_from(in, at, v * LANES + rising);
    const double *w = weights + v * LANES;
    return (line_pair){
        multiply_add(load(w + PNBCI_TILE), outer, multiply_add(load(w), inner, zero)),
        multiply_add(load(w + 3 * PNBCI_TILE), outer,
                     multiply_add(load(w + 2 * PNBCI_TILE), inner, zero))};
}

enum { RADIAL_LINES = 4 };

/* As edge_lines. It writes the two lines of each pair one after the other. */
INLINE void radial_lines(const edge_rows *e, int64_t row, int64_t first, int64_t count,
                         double *out) {
    const pnbci_along *along = e->along;
    const double *weight[RADIAL_LINES];
    line_pair sum[RADIAL_LINES];
    EACH_VECTOR (m, count) {
        weight[m] = e->edge->weight + along->order[first + m] * e->edge->order_stride;
        sum[m] = (line_pair){splat(0), splat(0)};
    }
    int64_t at = 0;
    for (const pnbci_columns *run = e->edge->run; run < e->edge->run + e->edge->runs; run++) {
        const double *value = along->row[run->place] + row * along->stride[run->place] +
                              run->start * along->moments + first * run->pitch + run->within;
        for (int c = 0; c < run->count; c++, at += 2 * (int64_t)LANES)
            EACH_VECTOR (m, count) {
                const vector node = splat(value[m * run->pitch + c]);
                sum[m].first = multiply_add(load(weight[m] + at), node, sum[m].first);
                sum[m].second = multiply_add(load(weight[m] + at + LANES), node, sum[m].second);
            }
    }
    out += row * e->width + 2 * first * PNBCI_ALONG_PITCH;
    EACH_VECTOR (m, count) {
        store(out + 2 * m * PNBCI_ALONG_PITCH, sum[m].first);
        store(out + (2 * m + 1) * PNBCI_ALONG_PITCH, sum[m].second);
    }
}

INLINE void radial_blocks(const edge_rows *e, int64_t count, double *out) {
    const int64_t last = e->along->moments - count;
    for (int64_t row = 0; row < e->rows; row++)
        for (int64_t m = 0; m < last + count; m += count)
            radial_lines(e, row, m < last ? m : last, count, out);
}

INLINE void radial_edge(const edge_rows *e, double *out) {
    const int64_t moments = e->along->moments;
    if (moments > 0 && moments % 3 == 0)
        radial_blocks(e, 3, out);
    else if (moments >= RADIAL_LINES)
        radial_blocks(e, RADIAL_LINES, out);
    else
        radial_blocks(e, 1, out);
}

#endif
