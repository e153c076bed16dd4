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

/* Writes the two lines of each pair one after the other. */
INLINE void radial_edge(const edge_rows *e, double *out) {
    const pnbci_along *along = e->along;
    const pnbci_columns *const runs = e->edge->run, *const end = runs + e->edge->runs;
    for (int64_t row = 0; row < e->rows; row++)
        for (int64_t m = 0; m < along->moments; m++) {
            const double *weight = e->edge->weight + along->order[m] * e->edge->order_stride;
            line_pair sum = {splat(0), splat(0)};
            for (const pnbci_columns *run = runs; run < end; run++) {
                const double *value = along->row[run->place] + row * along->stride[run->place] +
                                      run->start * along->moments + m * run->pitch + run->within;
                for (int c = 0; c < run->count; c++, weight += 2 * LANES) {
                    sum.first = multiply_add(load(weight), splat(value[c]), sum.first);
                    sum.second = multiply_add(load(weight + LANES), splat(value[c]), sum.second);
                }
            }
            double *to = out + row * e->width + 2 * m * PNBCI_ALONG_PITCH;
            store(to, sum.first);
            store(to + PNBCI_ALONG_PITCH, sum.second);
        }
}

#endif
