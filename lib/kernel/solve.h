/* A pnbci_node_system at several nodes at once, one in each lane.
 *
 * The moments are turned by Q, after which D + implicit C falls into blocks. Each block is
 * factorised as L diag(d) L^T row by row, without pivoting, since it is positive definite:
 *
 *     w_j = A_ij - sum_{k<j} w_k L_jk,    L_ij = w_j / d_j,    d_i = A_ii - sum_{j<i} w_j L_ij.
 *
 * No lane sees another, so a node's bits do not depend on its company. */
#ifndef PNBCI_KERNEL_SOLVE_H
#define PNBCI_KERNEL_SOLVE_H

#include "kernel/matrix.h"

/* Enough to hide the latency of a sum, and few enough for the registers. */
enum { SOLVE_VECTORS = PNBCI_BATCH / LANES < 4 ? PNBCI_BATCH / LANES : 4 };

/* The nodes that are solved together. Each array of `work` has a line of them for each entry. */
typedef struct {
    int64_t vectors; /* a constant where it is inlined */
    const double *divisor;
    double *x, *w, *inverse, *l;
} lane_group;

INLINE double *line_of(double *lines, lane_group g, int64_t n) {
    return lines + n * g.vectors * LANES;
}

INLINE void load_line(vector to[], lane_group g, const double *from) {
    EACH_VECTOR (v, g.vectors)
        to[v] = load(from + v * LANES);
}

INLINE void keep_line(double *to, lane_group g, const vector from[]) {
    EACH_VECTOR (v, g.vectors)
        store(to + v * LANES, from[v]);
}

INLINE void subtract_product(vector sum[], lane_group g, const double *a, const double *b) {
    EACH_VECTOR (v, g.vectors)
        sum[v] = multiply_add(-load(a + v * LANES), load(b + v * LANES), sum[v]);
}

/* The next row of a sparse matrix times some lines. Returns where the row after it starts. */
INLINE const pnbci_term *sum_terms(vector sum[], lane_group g, const pnbci_term *term,
                                   double *lines) {
    EACH_VECTOR (v, g.vectors)
        sum[v] = splat(0);
    do {
        const double *line = line_of(lines, g, term->column);
        PIN(line);
        EACH_VECTOR (v, g.vectors)
            sum[v] = multiply_add(splat(term->weight), load(line + v * LANES), sum[v]);
    } while (!term++->last);
    return term;
}

INLINE vector entry_of(const pnbci_node_system *system, int64_t at) {
    double sum = system->matrix[0][at];
    for (int s = 1; s < system->matrices; s++)
        sum += system->matrix[s][at];
    return splat(system->implicit * sum);
}

/* Row i of the block that starts at `first`, and of the forward substitution in x. */
INLINE void eliminate_row(const pnbci_node_system *system, lane_group g, int64_t first, int64_t i) {
    const int64_t row = (first + i) * system->split->pitch;
    const vector diagonal = entry_of(system, row + i);
    double *x = line_of(g.x, g, first), *l = g.l, *own = line_of(g.l, g, i * (i - 1) / 2);
    vector d[SOLVE_VECTORS], b[SOLVE_VECTORS], w[SOLVE_VECTORS];
    load_line(d, g, g.divisor + (int64_t)system->split->rate_of[first + i] * PNBCI_TILE);
    EACH_VECTOR (v, g.vectors) {
        b[v] = d[v] * load(line_of(x, g, i) + v * LANES);
        d[v] += diagonal;
    }
    for (int64_t j = 0; j < i; j++) {
        const vector entry = entry_of(system, row + j);
        EACH_VECTOR (v, g.vectors)
            w[v] = entry;
        for (int64_t k = 0; k < j; k++, l = line_of(l, g, 1))
            subtract_product(w, g, line_of(g.w, g, k), l);
        keep_line(line_of(g.w, g, j), g, w);
        EACH_VECTOR (v, g.vectors) {
            const vector factor = w[v] * load(line_of(g.inverse, g, j) + v * LANES);
            store(line_of(own, g, j) + v * LANES, factor);
            d[v] = multiply_add(-factor, w[v], d[v]);
            b[v] = multiply_add(-factor, load(line_of(x, g, j) + v * LANES), b[v]);
        }
    }
    keep_line(line_of(x, g, i), g, b);
    EACH_VECTOR (v, g.vectors)
        store(line_of(g.inverse, g, i) + v * LANES, splat(1) / d[v]);
}

INLINE void substitute_back(lane_group g, double *x, int64_t size) {
    for (int64_t i = size - 1; i >= 0; i--) {
        vector sum[SOLVE_VECTORS];
        EACH_VECTOR (v, g.vectors)
            sum[v] =
                load(line_of(x, g, i) + v * LANES) * load(line_of(g.inverse, g, i) + v * LANES);
        for (int64_t j = size - 1, at = j * (j - 1) / 2 + i; j > i; j--, at -= j)
            subtract_product(sum, g, line_of(g.l, g, at), line_of(x, g, j));
        keep_line(line_of(x, g, i), g, sum);
    }
}

/* x = Q^T (y + k old). The other lanes may hold anything, and count as 0. */
INLINE void turn_in(const pnbci_node_system *system, lane_group g, const lane_mask kept[],
                    const double *old, const double *y, int64_t pitch) {
    const int64_t size = system->split->size;
    const vector k = splat(system->k), zero = splat(0);
    for (int64_t n = 0; n < size; n++, old += pitch, y += pitch)
        EACH_VECTOR (v, g.vectors)
            store(line_of(g.w, g, n) + v * LANES,
                  multiply_add(k, choose(kept[v], load(old + v * LANES), zero),
                               choose(kept[v], load(y + v * LANES), zero)));
    const pnbci_term *term = system->split->turn;
    for (int64_t n = 0; n < size; n++) {
        vector sum[SOLVE_VECTORS];
        term = sum_terms(sum, g, term, g.w);
        keep_line(line_of(g.x, g, n), g, sum);
    }
}

/* y = Q x - k old */
INLINE void turn_out(const pnbci_node_system *system, lane_group g, const lane_mask kept[],
                     const double *old, double *y, int64_t pitch) {
    const vector minus_k = splat(-system->k);
    const pnbci_term *term = system->split->back;
    for (int64_t n = system->split->size; n > 0; n--, old += pitch, y += pitch) {
        vector sum[SOLVE_VECTORS];
        term = sum_terms(sum, g, term, g.x);
        EACH_VECTOR (v, g.vectors) {
            const vector before = choose(kept[v], load(old + v * LANES), splat(0));
            store(y + v * LANES,
                  choose(kept[v], multiply_add(minus_k, before, sum[v]), load(y + v * LANES)));
        }
    }
}

INLINE void solve_group(const pnbci_node_system *system, lane_group g, const double *old, double *y,
                        int64_t pitch, int64_t begin, int64_t end) {
    const pnbci_split *split = system->split;
    lane_mask kept[SOLVE_VECTORS];
    EACH_VECTOR (v, g.vectors)
        kept[v] = lanes_between(begin - v * LANES, end - v * LANES);
    g.x = system->work;
    g.w = line_of(g.x, g, split->size);
    g.inverse = line_of(g.w, g, split->size);
    g.l = line_of(g.inverse, g, split->size);
    turn_in(system, g, kept, old, y, pitch);
    for (int64_t first = 0, block = 0; first < split->size; first += split->block[block++]) {
        for (int64_t i = 0; i < split->block[block]; i++)
            eliminate_row(system, g, first, i);
        substitute_back(g, line_of(g.x, g, first), split->block[block]);
    }
    turn_out(system, g, kept, old, y, pitch);
}

static void solve_nodes(const pnbci_node_system *given, const double *old, double *y, int64_t pitch,
                        int64_t begin, int64_t end) {
    const pnbci_node_system system = *given; /* so that stores cannot alias it */
    for (int64_t i = begin - begin % LANES; i < end; i += SOLVE_VECTORS * (int64_t)LANES) {
        const int64_t left = (end - i + LANES - 1) / LANES;
        const int64_t vectors = left < SOLVE_VECTORS ? left : SOLVE_VECTORS;
        EACH_VECTOR (v, SOLVE_VECTORS)
            if (vectors == v + 1)
                solve_group(&system, (lane_group){v + 1, .divisor = system.divisor + i}, old + i,
                            y + i, pitch, begin - i, end - i);
    }
}

/* The same factorisation column by column, with the rows of a column in the lanes. Column j becomes
 * the w_j of every row below it. */
static void solve_node(const pnbci_node_system *system, const double *old, double *y, int64_t pitch,
                       int64_t node) {
    const int64_t size = system->split->size, padded = pnbci_padded(size);
    double *const w = system->work, *const inverse = w + size * padded;
    double *const factor = inverse + padded, *const x = factor + padded;
    for (int64_t j = 0; j < size; j++) {
        const int64_t first = j - j % LANES;
        const double divisor =
            system->divisor[(int64_t)system->split->rate_of[j] * PNBCI_TILE + node];
        double *const column = w + j * padded;
        for (int64_t i = first; i < size; i += LANES) {
            vector sum = load(system->matrix[0] + j * padded + i);
            for (int s = 1; s < system->matrices; s++)
                sum += load(system->matrix[s] + j * padded + i);
            store(column + i,
                  multiply_add(splat(system->implicit), sum,
                               choose(lanes_between(j - i, j - i + 1), splat(divisor), splat(0))));
        }
        double b = divisor * fused(system->k, old[j * pitch + node], y[j * pitch + node]);
        for (int64_t k = 0; k < j; k++) {
            factor[k] = -w[k * padded + j] * inverse[k];
            b = fused(factor[k], x[k], b);
        }
        x[j] = b;
        for (int64_t i = first; i < size; i += PANEL * (int64_t)LANES)
            EACH_VECTOR (v, PANEL)
                if (panel_vectors(size - i) == v + 1)
                    multiply_panel(w + i, padded, j, v + 1, factor, 1, true, column + i);
        inverse[j] = 1 / column[j];
    }
    for (int64_t i = size - 1; i >= 0; i--) {
        const double solved = x[i] * inverse[i];
        for (int64_t k = 0; k < i; k++)
            x[k] = fused(-w[k * padded + i], solved, x[k]);
        y[i * pitch + node] = fused(-system->k, old[i * pitch + node], solved);
    }
}

#endif
