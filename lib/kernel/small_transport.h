/* The sums of small.h. A pattern and the vectors of a span are constants where a function is
 * inlined, so that the sums of all the moments stay in registers. */
#ifndef PNBCI_KERNEL_SMALL_TRANSPORT_H
#define PNBCI_KERNEL_SMALL_TRANSPORT_H

#include "kernel/across.h"
#include "kernel/along.h"
#include "kernel/small.h"

/* The interior stencil at every node of a span. The edges then overwrite those that lack it. */
INLINE void difference_span(const pnbci_small_rows *s, const pnbci_along *along,
                            const pnbci_tile *tile, span at, bool rising) {
    const int64_t lines = along->moments, pitch = s->pitch, step = s->sums_stride;
    const int64_t stride = along->stride[PNBCI_BODY];
    const window first = open_window(along, tile, at);
    vector scale[MOST_VECTORS];
    EACH_VECTOR (v, at.vectors)
        scale[v] = load(along->scale + at.first + v * LANES);
    double *row = s->sums + at.first;
    for (int64_t passed = 0, end = s->rows * stride; passed < end; passed += stride, row += step) {
        window in = {first.own + passed, first.before + passed, first.after + passed, 0, 0};
        double *out = row;
        for (int64_t n = lines; n > 0; n--, out += pitch) {
            PIN(out);
            EACH_VECTOR (v, at.vectors) {
                const vector rise = vector_from(in, at, v * LANES + rising) -
                                    vector_from(in, at, v * LANES + rising - 1);
                store(out + v * LANES, scaled(rise, scale[v], splat(0)));
            }
            in.own = beyond(in.own, at.pitch);
            in.before += first.before_pitch;
            in.after += first.after_pitch;
        }
    }
}

/* It rounds as the interior stencil does. */
INLINE void difference_edge(const pnbci_small_rows *s, const pnbci_along *along,
                            const pnbci_small_edge *edge) {
    enum { VECTORS = (PNBCI_EDGE_NODES + LANES - 1) / LANES };
    const int64_t lines = along->moments, rows = s->rows, step = s->sums_stride, pitch = s->pitch;
    const double *first[PNBCI_SMALL_TAPS];
    int64_t stride[PNBCI_SMALL_TAPS];
    vector weight[PNBCI_SMALL_TAPS][VECTORS], scale[VECTORS];
    EACH_VECTOR (t, PNBCI_SMALL_TAPS) {
        const pnbci_columns *c = &edge->column[t];
        first[t] = along->row[c->place] + c->start * lines + c->within;
        stride[t] = along->stride[c->place];
        EACH_VECTOR (v, VECTORS)
            weight[t][v] = load(edge->weight[t] + v * LANES);
    }
    EACH_VECTOR (v, VECTORS)
        scale[v] = load(edge->scale + v * LANES);
    double *line = s->sums + edge->node;
    for (int64_t n = lines; n > 0; n--, line += pitch) {
        const double *tap[PNBCI_SMALL_TAPS] = {first[0], first[1], first[2]};
        for (double *out = line, *const end = line + rows * step; out < end; out += step) {
            EACH_VECTOR (v, VECTORS) {
                vector sum = weight[0][v] * splat(*tap[0]);
                EACH_VECTOR (t, PNBCI_SMALL_TAPS - 1)
                    sum = multiply_add(weight[t + 1][v], splat(*tap[t + 1]), sum);
                store(out + v * LANES, scaled(sum, scale[v], splat(0)));
            }
            EACH_VECTOR (t, PNBCI_SMALL_TAPS)
                tap[t] += stride[t];
        }
        EACH_VECTOR (t, PNBCI_SMALL_TAPS)
            first[t] += edge->column[t].pitch;
    }
}

static void small_along(const pnbci_small_rows *s, const pnbci_along *along,
                        const pnbci_small_edge *edge, int64_t edges) {
    for (const pnbci_tile *tile = s->begin; tile < s->end && tile->piece == PNBCI_BODY; tile++)
        for (int64_t i = 0; i < tile->width; i += WIDEST)
            EACH_VECTOR (n, WIDEST / CACHE_LINE)
                EACH_VECTOR (rising, 2)
                    if (span_lines(tile->width - i) == n + 1 && along->rising == rising)
                        difference_span(s, along, tile,
                                        (span){(n + 1) * CACHE_LINE / LANES, tile->width,
                                               tile->first + i, tile->start, .within = i},
                                        rising);
    for (; edges > 0; edges--)
        difference_edge(s, along, edge++);
}

static void combine_rows(const double *weight, const double *const row[], int64_t count,
                         double *sum) {
    const vector a = splat(weight[0]), b = splat(weight[1]), c = splat(weight[2]);
    const double *const x = row[0], *const y = row[1], *const z = row[2];
    int64_t i = 0;
#pragma GCC unroll 2
    for (; i + LANES <= count; i += LANES)
        store(sum + i, multiply_add(c, load(z + i), multiply_add(b, load(y + i), a * load(x + i))));
    for (; i < count; i++)
        sum[i] = fused(c[0], z[i], fused(b[0], y[i], a[0] * x[i]));
}

/* One row's derivatives across. */
typedef struct {
    const double *low[2], *high[2];
    vector scale[2];
} rises;

/* Two vectors share each load of a weight, unless a tile may be narrower than that. */
enum { SPAN_VECTORS = PNBCI_LANES < CACHE_LINE ? 2 : 1 };

/* `offset` is that of the span in the rows across. */
INLINE void transport_span(const pnbci_pattern *pattern, span at, rises in, int64_t offset,
                           const double *weight, double *sums, int64_t pitch) {
    vector sum[PNBCI_SMALL_MOMENTS][SPAN_VECTORS] = {0};
    const double *slopes = sums;
    unsigned started = 0;
    PIN(weight); /* or the compiler would copy the weights to the stack */
    EACH_VECTOR (line, PNBCI_SMALL_MOMENTS) {
        EACH_VECTOR (d, 3) {
            const unsigned enters = pattern->enters[d][line];
            vector value[SPAN_VECTORS];
            if (!enters)
                continue;
            EACH_VECTOR (v, at.vectors)
                value[v] = d == 0
                               ? load_nodes(at, slopes, v)
                               : step_up(in.low[d - 1] + offset, in.high[d - 1] + offset, at, v) *
                                     in.scale[d - 1];
            EACH_VECTOR (m, PNBCI_SMALL_MOMENTS) {
                if (!(enters >> m & 1))
                    continue;
                const vector factor = splat(*weight++);
                EACH_VECTOR (v, at.vectors)
                    sum[m][v] = started >> m & 1 ? multiply_add(factor, value[v], sum[m][v])
                                                 : factor * value[v];
            }
            started |= enters;
        }
        if (line + 1 < pattern->lines[0])
            slopes = beyond(slopes, pitch);
        if (line + 1 < pattern->lines[1] || line + 1 < pattern->lines[2]) {
            offset += at.pitch;
            PIN(offset);
        }
    }
    EACH_VECTOR (m, PNBCI_SMALL_MOMENTS)
        if (m < pattern->moments) {
            PIN(sums);
            EACH_VECTOR (v, at.vectors)
                store(sums + v * LANES, sum[m][v]);
            sums += pitch;
        }
}

/* The update would wait for u, y and the density. So each span fetches its share of their tile. */
INLINE void prefetch_share(const double *tile, int64_t lines, span at, int64_t node) {
    EACH_VECTOR (line, (lines * at.vectors * LANES + CACHE_LINE - 1) / CACHE_LINE)
        __builtin_prefetch(tile + node * lines + line * CACHE_LINE);
}

/* A tile of one row. */
INLINE void transport_tile(const pnbci_pattern *pattern, const pnbci_small_rows *s, span at,
                           rises in, double *sums) {
    const double *const weight = s->weight, *const density = s->density[at.row] + at.first;
    const int64_t pitch = s->pitch,
                  own = at.row * s->stride[PNBCI_BODY] + at.start * pattern->moments;
    const double *const u = s->u[PNBCI_BODY] + own, *const y = s->y[PNBCI_BODY] + own;
    EACH_VECTOR (d, 2) {
        in.low[d] += at.start * pattern->lines[d + 1];
        in.high[d] += at.start * pattern->lines[d + 1];
    }
    for (int64_t i = 0; i < at.pitch; i += at.vectors * LANES) {
        prefetch_share(u, pattern->moments, at, i);
        prefetch_share(y, pattern->moments, at, i);
        __builtin_prefetch(density + i);
        transport_span(pattern, at, in, i, weight, sums + at.first + i, pitch);
    }
}

/* In the order of memory: the bodies row by row, and then the tails. */
INLINE void transport_piece(const pnbci_pattern *pattern, const pnbci_small_rows *s, int piece,
                            const pnbci_tile *begin, const pnbci_tile *end, int64_t first_row,
                            int64_t end_row) {
    const pnbci_small_rise *across = s->across[piece];
    rises in = {{across[0].low, across[1].low},
                {across[0].high, across[1].high},
                .scale[1] = splat(s->scale)};
    double *sums = s->sums + first_row * s->sums_stride;
    for (int64_t r = first_row; r < end_row; r++, sums += s->sums_stride) {
        in.scale[0] = splat(s->scale_by_row[r]);
        if (piece == PNBCI_BODY)
            for (const pnbci_tile *tile = begin; tile < end; tile++)
                transport_tile(
                    pattern, s,
                    (span){SPAN_VECTORS, tile->width, tile->first, tile->start, .row = r}, in,
                    sums);
        else
            for (int64_t i = 0; i < begin->width; i += LANES)
                transport_span(pattern,
                               (span){1, begin->width, .live = live_lanes(begin->width - i)}, in, i,
                               s->weight, sums + begin->first + i, s->pitch);
        EACH_VECTOR (d, 2)
            if (pattern->lines[d + 1] > 0) {
                in.low[d] += across[d].low_stride;
                in.high[d] += across[d].high_stride;
            }
    }
}

INLINE void small_transport(const pnbci_pattern *pattern, const pnbci_small_rows *s, int64_t first,
                            int64_t end) {
    const pnbci_tile *tail = s->end - (s->end[-1].piece == PNBCI_TAIL);
    transport_piece(pattern, s, PNBCI_BODY, s->begin, tail, first, end);
    if (tail < s->end)
        transport_piece(pattern, s, PNBCI_TAIL, tail, s->end, first, end);
}

INLINE void add_nodes(double weight, const double *line, int64_t nodes, double *sum) {
    int64_t i = 0;
    for (; i + LANES <= nodes; i += LANES)
        store(sum + i, multiply_add(splat(weight), load(line + i), load(sum + i)));
    if (i < nodes)
        store(sum + i, multiply_add(splat(weight), load_first(line + i, nodes - i), load(sum + i)));
}

static void small_sources(const pnbci_small_rows *s, int64_t row, const pnbci_source_line *source,
                          int count) {
    const int64_t first = s->begin->first, nodes = s->end[-1].first + s->end[-1].width - first;
    for (; count > 0; count--, source++)
        for (int64_t m = 0; m < s->moments; m++)
            if (source->weight[m] != 0)
                add_nodes(s->update.gain * source->weight[m], source->line + first, nodes,
                          s->sums + row * s->sums_stride + m * s->pitch + first);
}

static void small_state(const pnbci_small_rows *given, const double *const q[PNBCI_PIECES]) {
    const int64_t rows = given->rows, moments = given->moments, pitch = given->pitch,
                  step = given->sums_stride;
    const double gain = given->update.gain;
    for (const pnbci_tile *tile = given->begin; tile < given->end; tile++) {
        const int64_t width = tile->width, stride = given->stride[tile->piece];
        const double *line = q[tile->piece] + tile->start * moments;
        double *sum = given->sums + tile->first;
        for (int64_t r = 0; r < rows; r++, line += stride, sum += step)
            for (int64_t m = 0; m < moments; m++)
                add_nodes(gain, line + m * width, width, sum + m * pitch);
    }
}

#endif
