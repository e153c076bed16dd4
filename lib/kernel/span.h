/* The vectors that one pass over the moments takes: up to eight of a tile, which is all of it
 * unless vectors are short. */
#ifndef PNBCI_KERNEL_SPAN_H
#define PNBCI_KERNEL_SPAN_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

enum { WIDEST = 8 * LANES < PNBCI_TILE ? 8 * LANES : PNBCI_TILE };
enum { MOST_VECTORS = WIDEST / LANES, CACHE_LINE = 8 };

/* By value, so that stores cannot alias it. `vectors` is a constant where it is inlined. */
typedef struct {
    int64_t vectors, pitch;
    int64_t first, start, within; /* as in pnbci_tile and pnbci_columns */
    int64_t live;                 /* if not 0, only this many lanes of the last vector are read */
    int64_t row;                  /* among several, for their densities */
} span;

/* The cache lines of the next span of a body, if this many nodes are left. */
INLINE int64_t span_lines(int64_t nodes) {
    return nodes < WIDEST ? (nodes + CACHE_LINE - 1) / CACHE_LINE : WIDEST / CACHE_LINE;
}

/* From the start of a row's piece to the span's first moment. */
INLINE int64_t offset_of(span at, int64_t moments) {
    return at.start * moments + at.within;
}

/* Of the next vector, if this many nodes are left. */
INLINE int64_t live_lanes(int64_t nodes) {
    if (nodes < 1)
        __builtin_unreachable();
    return nodes < LANES ? nodes : LANES;
}

INLINE bool is_partial(span at, int64_t v) {
    return at.live && v == at.vectors - 1;
}

INLINE vector load_nodes(span at, const double *line, int64_t v) {
    return is_partial(at, v) ? load_first(line + v * LANES, at.live) : load(line + v * LANES);
}

INLINE void add_line(vector sum[], span at, double weight, const double *line) {
    PIN(line);
    EACH_VECTOR (v, at.vectors)
        sum[v] = multiply_add(splat(weight), load_nodes(at, line, v), sum[v]);
}

INLINE void prefetch_line(const double *line, span at) {
    PIN(line);
    EACH_VECTOR (n, at.vectors * LANES / CACHE_LINE)
        __builtin_prefetch(line + CACHE_LINE * n, 0, 2);
}

#endif
