/* A pnbci_correction at one node, or with the same bits at whole vectors of nodes. */
#ifndef PNBCI_KERNEL_CORRECT_H
#define PNBCI_KERNEL_CORRECT_H

#include "kernel/matrix.h"
#include "kernel/span.h"

/* The rows of the product from `first` on, into c->work. */
INLINE void multiply_known(const pnbci_correction *c, int64_t first, int64_t vectors,
                           const double *old, int64_t old_pitch, const double *y, int64_t pitch) {
    const int64_t column_pitch = pnbci_padded(c->size);
    const double *matrix = c->matrix[0] + first, *const end = matrix + c->size * column_pitch;
    const vector k = splat(c->k);
    vector sum[PANEL];
    EACH_VECTOR (v, vectors)
        sum[v] = splat(0);
    for (; matrix < end; matrix += column_pitch, old += old_pitch, y += pitch) {
        const vector known = multiply_add(k, splat(*old), splat(*y));
        EACH_VECTOR (v, vectors)
            sum[v] = multiply_add(load(matrix + v * LANES), known, sum[v]);
    }
    EACH_VECTOR (v, vectors)
        store(c->work + first + v * LANES, sum[v]);
}

static void correct_node(const pnbci_correction *c, const double *old, int64_t old_pitch, double *y,
                         int64_t pitch) {
    const int64_t size = c->size;
    const double *product = c->work, *factor = c->factor, minus_k = -c->k;
    if (!c->implicit) {
        for (int s = 0; s < c->matrices; s++)
            multiply(c->matrix[s], size, size, old, old_pitch, s > 0, c->work);
        for (int64_t n = 0; n < size; n++)
            y[n * pitch] = fused(factor[n], product[n], y[n * pitch]);
        return;
    }
    for (int64_t r = 0; r < size; r += PANEL * (int64_t)LANES)
        EACH_VECTOR (v, PANEL)
            if (panel_vectors(size - r) == v + 1)
                multiply_known(c, r, v + 1, old, old_pitch, y, pitch);
    for (int64_t n = 0; n < size; n++)
        y[n * pitch] = fused(minus_k, old[n * old_pitch], product[n]);
}

/* Rows of the matrices by vectors of nodes: as many sums as hide their latency and fit the
 * registers. */
enum { BLOCK_ROWS = 3, BLOCK_VECTORS = 4, BLOCK_NODES = BLOCK_VECTORS * LANES };

/* `rows` rows of the matrices, from `first` on, times the lines of x. */
INLINE void multiply_rows(vector sum[][BLOCK_VECTORS], span at, const pnbci_correction *c,
                          int64_t first, int64_t rows, const double *x, int64_t pitch) {
    const int64_t column_pitch = pnbci_padded(c->size);
    EACH_VECTOR (r, rows)
        EACH_VECTOR (v, at.vectors)
            sum[r][v] = splat(0);
    for (int s = 0; s < c->matrices; s++) {
        const double *entry = c->matrix[s] + first, *line = x, *const end = x + c->size * pitch;
        for (; line < end; line += pitch, entry += column_pitch) {
            vector weight[BLOCK_ROWS];
            EACH_VECTOR (r, rows)
                weight[r] = held(entry[r]);
            EACH_VECTOR (v, at.vectors) {
                vector value = load(line + v * LANES);
                HOLD(value);
                EACH_VECTOR (r, rows)
                    sum[r][v] = multiply_add(weight[r], value, sum[r][v]);
            }
        }
    }
}

INLINE void correct_rows(const pnbci_correction *c, span at, const lane_mask kept[], int64_t first,
                         int64_t rows, const double *old, double *y) {
    vector sum[BLOCK_ROWS][BLOCK_VECTORS];
    multiply_rows(sum, at, c, first, rows, c->implicit ? c->work : old,
                  c->implicit ? BLOCK_NODES : at.pitch);
    EACH_VECTOR (r, rows) {
        double *line = y + (first + r) * at.pitch;
        if (c->implicit)
            add_line(sum[r], at, -c->k, old + (first + r) * at.pitch);
        else
            EACH_VECTOR (v, at.vectors)
                sum[r][v] =
                    multiply_add(splat(c->factor[first + r]), sum[r][v], load(line + v * LANES));
        EACH_VECTOR (v, at.vectors)
            store(line + v * LANES,
                  kept ? choose(kept[v], sum[r][v], load(line + v * LANES)) : sum[r][v]);
    }
}

INLINE void correct_span(const pnbci_correction *given, span at, const double *old, double *y,
                         int64_t begin, int64_t end) {
    const pnbci_correction c = *given; /* so that stores cannot alias it */
    lane_mask some[BLOCK_VECTORS];
    EACH_VECTOR (v, at.vectors)
        some[v] = lanes_between(begin - v * LANES, end - v * LANES);
    const lane_mask *kept = begin > 0 || end < at.vectors * LANES ? some : NULL;
    for (int64_t n = 0; c.implicit && n < c.size; n++)
        EACH_VECTOR (v, at.vectors)
            store(c.work + n * BLOCK_NODES + v * LANES,
                  multiply_add(splat(c.k), load(old + n * at.pitch + v * LANES),
                               load(y + n * at.pitch + v * LANES)));
    int64_t first = 0;
    for (; first + BLOCK_ROWS <= c.size; first += BLOCK_ROWS)
        correct_rows(&c, at, kept, first, BLOCK_ROWS, old, y);
    for (; first < c.size; first++)
        correct_rows(&c, at, kept, first, 1, old, y);
}

static void correct_nodes(const pnbci_correction *c, const double *old, double *y, int64_t pitch,
                          int64_t begin, int64_t end) {
    for (int64_t i = begin - begin % LANES; i < end; i += BLOCK_NODES) {
        const int64_t left = (end - i + LANES - 1) / LANES;
        EACH_VECTOR (v, BLOCK_VECTORS)
            if ((left < BLOCK_VECTORS ? left : BLOCK_VECTORS) == v + 1)
                correct_span(c, (span){v + 1, .pitch = pitch}, old + i, y + i, begin - i, end - i);
    }
}

#endif
