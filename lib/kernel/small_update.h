/* From the sums of small.h to y. With S the sum, and C the block of a node on a face,
 *
 *     (D + implicit C) new = (keep D + carry m - relax r) u + S - explicit C u.
 *
 * No lane sees another, so a node's bits do not depend on its place. */
#ifndef PNBCI_KERNEL_SMALL_UPDATE_H
#define PNBCI_KERNEL_SMALL_UPDATE_H

#include "kernel/factors.h"
#include "kernel/small.h"

enum { UPDATE_VECTORS = 4 };

INLINE void mix_span(const pnbci_row *medium, span at, bool m_varies, int64_t apart, double *out) {
    const int64_t rates = medium->couplings->rate_count;
    vector weight[UPDATE_VECTORS] = {0}, outside[UPDATE_VECTORS] = {0}, line[UPDATE_VECTORS];
    if (medium->weighted) {
        load_weights(weight, outside, at, medium, medium->varying);
        EACH_VECTOR (v, at.vectors)
            store(out + (rates + 1) * apart + v * LANES, splat(1) - outside[v]);
    }
    for (int64_t g = 0; g < rates + m_varies; g++, out += apart) {
        mix(line, at, medium, medium->varying, g < rates ? medium->couplings->rate_index[g] : -1);
        const bool weighs = g < rates ? medium->weighted : medium->weighs_m;
        EACH_VECTOR (v, at.vectors)
            store(out + v * LANES, weighs ? weight[v] * line[v] + outside[v] : line[v]);
    }
}

static void small_mix(const pnbci_small_rows *s, const pnbci_row *medium, int64_t most_rows,
                      double *lines) {
    const int64_t end = s->end[-1].first + s->end[-1].width, apart = most_rows * s->pitch;
    const bool m_varies = medium->m_varies;
    for (int64_t r = 0; r < s->rows; r++, lines += s->pitch) {
        int64_t i = s->begin->first;
        for (; i + UPDATE_VECTORS * (int64_t)LANES <= end; i += UPDATE_VECTORS * (int64_t)LANES)
            mix_span(medium, (span){UPDATE_VECTORS, .first = i, .row = r}, m_varies, apart,
                     lines + i);
        for (; i < end; i += LANES)
            mix_span(medium, (span){1, .first = i, .live = live_lanes(end - i), .row = r}, m_varies,
                     apart, lines + i);
    }
}

/* Lanes that are no nodes take the medium of the first, so that nothing is divided by 0. */
INLINE vector load_medium(span at, const double *line, int64_t v) {
    const vector value = load_nodes(at, line, v);
    return is_partial(at, v) ? multiply_add(dead_lanes(at, v), splat(line[v * LANES]), value)
                             : value;
}

INLINE vector affine_at(pnbci_affine f, vector x) {
    return multiply_add(splat(f.slope), x, splat(f.base));
}

INLINE void store_nodes(span at, double *line, int64_t v, vector value) {
    if (is_partial(at, v))
        store_first(line + v * LANES, value, at.live);
    else
        store(line + v * LANES, value);
}

/* What a loop over the nodes is compiled for. */
typedef struct {
    pnbci_variation variation;
    int64_t sharing; /* the moments that have its rate */
} update_kind;

/* The nodes from the span's first up to `until` within its tile, in each row from the span's. */
INLINE void update_rows(const pnbci_small_rows *s, const pnbci_small_rate *rate, update_kind kind,
                        int piece, span at, int64_t until, int64_t end) {
    const pnbci_update update = s->update; /* so that stores cannot alias these */
    const pnbci_small_term r_term = rate->term, m_term = s->m;
    const pnbci_affine fitted = rate->fitted, inertial = rate->inertial, kept = rate->kept;
    const vector same_inverse = splat(rate->inverse), keep = splat(update.keep);
    const int64_t stride = s->stride[piece], step = s->sums_stride;
    const int64_t offset = at.row * stride + at.start * s->moments + rate->moment[0] * at.pitch;
    const double *u = s->u[piece] + offset,
                 *sums = s->sums + at.row * step + at.first + rate->moment[0] * s->pitch;
    double *y = s->y[piece] + offset;
    int64_t in_state[PNBCI_SHARING], in_sums[PNBCI_SHARING];
    EACH_VECTOR (n, kind.sharing) {
        in_state[n] = (rate->moment[n] - rate->moment[0]) * at.pitch;
        in_sums[n] = (rate->moment[n] - rate->moment[0]) * s->pitch;
    }
    for (int64_t row = at.row; row < end; row++, u += stride, y += stride, sums += step) {
        const bool all = kind.variation == PNBCI_ALL_VARIES;
        const double *r_line = r_term.line[row] + at.first,
                     *m_line = all ? m_term.line[row] + at.first : NULL;
        const double *inside_line = all ? s->inside[row] + at.first : NULL;
        int64_t i = at.within;
        do {
            EACH_VECTOR (v, at.vectors) {
                const vector x = load_medium(at, r_line + i, v);
                vector of_u = affine_at(kept, x), inverse = same_inverse;
                if (all) {
                    const vector r = affine_at(r_term.of_line, x),
                                 inside = load(inside_line + i + v * LANES);
                    const terms_in_m m = terms_of(
                        &update, affine_at(m_term.of_line, load_medium(at, m_line + i, v)));
                    inverse = inside / divisor_of(&update, m, r);
                    of_u = multiply_add(multiply_add(splat(-update.relax), r, m.carry), inverse,
                                        inside * keep);
                } else if (kind.variation == PNBCI_DIVISORS_VARY) {
                    const vector divisor = maximum(affine_at(fitted, x), affine_at(inertial, x));
                    if (kind.sharing == 1) { /* the least waits for the division */
                        const vector old = load_nodes(at, u + i, v);
                        store_nodes(
                            at, y + i, v,
                            multiply_add(keep, old,
                                         multiply_add(of_u, old, load(sums + i + v * LANES)) /
                                             divisor));
                        continue;
                    }
                    inverse = splat(1) / divisor;
                    of_u = multiply_add(of_u, inverse, keep);
                }
                EACH_VECTOR (n, kind.sharing)
                    store_nodes(at, y + in_state[n] + i, v,
                                multiply_add(of_u, load_nodes(at, u + in_state[n] + i, v),
                                             inverse * load(sums + in_sums[n] + i + v * LANES)));
            }
            i += at.vectors * LANES;
        } while (!at.live && i < until);
    }
}

typedef void update_loop(const pnbci_small_rows *s, const pnbci_small_rate *rate,
                         const pnbci_tile *tile, int64_t first, int64_t end);

INLINE void update_tile(const pnbci_small_rows *s, const pnbci_small_rate *rate, update_kind kind,
                        const pnbci_tile *tile, int64_t first, int64_t end) {
    span at = {PNBCI_LANES < CACHE_LINE ? 2 : 1, tile->width, tile->first, tile->start,
               .row = first};
    if (tile->piece == PNBCI_BODY)
        update_rows(s, rate, kind, PNBCI_BODY, at, tile->width, end);
    else
        for (at.vectors = 1; at.within < tile->width; at.within += LANES) {
            at.live = live_lanes(tile->width - at.within);
            update_rows(s, rate, kind, PNBCI_TAIL, at, tile->width, end);
        }
}

/* Each is a function of its own, so that it has all the registers. */
#define UPDATE_LOOP(name, variation, sharing)                                      \
    static void name(const pnbci_small_rows *s, const pnbci_small_rate *rate,      \
                     const pnbci_tile *tile, int64_t first, int64_t end) {         \
        update_tile(s, rate, (update_kind){variation, sharing}, tile, first, end); \
    }
#define UPDATE_LOOPS(name, variation)   \
    UPDATE_LOOP(name##_1, variation, 1) \
    UPDATE_LOOP(name##_2, variation, 2) \
    UPDATE_LOOP(name##_3, variation, 3) \
    static update_loop *const name[PNBCI_SHARING] = {name##_1, name##_2, name##_3};
UPDATE_LOOPS(update_by_rates, PNBCI_RATES_VARY)
UPDATE_LOOPS(update_by_divisors, PNBCI_DIVISORS_VARY)
UPDATE_LOOPS(update_by_all, PNBCI_ALL_VARIES)

static void small_update(const pnbci_small_rows *s, int64_t first, int64_t end) {
    static update_loop *const *const loops[] = {update_by_rates, update_by_divisors, update_by_all};
    for (const pnbci_tile *tile = s->begin; tile < s->end; tile++)
        for (const pnbci_small_rate *rate = s->rate; rate < s->rate + s->rate_count; rate++)
            loops[s->variation][rate->count - 1](s, rate, tile, first, end);
}

INLINE int64_t triangle(int64_t row, int64_t column) {
    return row < column ? column * (column + 1) / 2 + row : row * (row + 1) / 2 + column;
}

/* Solves (D + implicit C) x = b in place of b, by L diag(d) L^T as in solve.h. */
INLINE void solve_small(int64_t moments, const double *block, double implicit, const vector d[],
                        vector b[]) {
    vector l[PNBCI_SMALL_MOMENTS][PNBCI_SMALL_MOMENTS], inverse[PNBCI_SMALL_MOMENTS];
    EACH_VECTOR (i, moments) {
        vector w[PNBCI_SMALL_MOMENTS];
        vector pivot = multiply_add(splat(implicit), splat(block[triangle(i, i)]), d[i]);
        EACH_VECTOR (j, i) {
            w[j] = splat(implicit) * splat(block[triangle(i, j)]);
            EACH_VECTOR (k, j)
                w[j] = multiply_add(-w[k], l[j][k], w[j]);
            l[i][j] = w[j] * inverse[j];
            pivot = multiply_add(-l[i][j], w[j], pivot);
            b[i] = multiply_add(-l[i][j], b[j], b[i]);
        }
        inverse[i] = splat(1) / pivot;
    }
    EACH_VECTOR (n, moments) {
        const int64_t i = moments - 1 - n;
        b[i] *= inverse[i];
        EACH_VECTOR (j, n)
            b[i] = multiply_add(-l[moments - 1 - j][i], b[moments - 1 - j], b[i]);
    }
}

/* Nodes on a face, one in each lane. */
typedef struct {
    vector m, rate[PNBCI_SMALL_MOMENTS], u[PNBCI_SMALL_MOMENTS];
    vector x[PNBCI_SMALL_MOMENTS]; /* the sums, and then the new values */
} face_lanes;

INLINE void solve_lanes(int64_t moments, const pnbci_small_rows *s, const double *block,
                        face_lanes *at) {
    const pnbci_update *update = &s->update;
    const terms_in_m m = terms_of(update, at->m);
    vector d[PNBCI_SMALL_MOMENTS];
    EACH_VECTOR (n, moments) {
        d[n] = divisor_of(update, m, at->rate[n]);
        const vector of_u = multiply_add(splat(update->keep), d[n],
                                         multiply_add(splat(-update->relax), at->rate[n], m.carry));
        at->x[n] = multiply_add(of_u, at->u[n], at->x[n]);
    }
    if (s->explicit_weight != 0)
        EACH_VECTOR (j, moments) {
            const vector u = splat(-s->explicit_weight) * at->u[j];
            EACH_VECTOR (n, moments)
                at->x[n] = multiply_add(splat(block[triangle(n, j)]), u, at->x[n]);
        }
    if (update->implicit != 0)
        solve_small(moments, block, update->implicit, d, at->x);
    else
        EACH_VECTOR (n, moments)
            at->x[n] /= d[n];
}

/* The nodes from the span's first up to `until` within its tile. */
INLINE void solve_spans(int64_t moments, const pnbci_small_rows *restrict s, const double *block,
                        int piece, span at, int64_t until) {
    const int64_t offset = at.row * s->stride[piece] + at.start * moments, pitch = s->pitch;
    const double *const u = s->u[piece] + offset, *const sums =
                                                      s->sums + at.row * s->sums_stride + at.first;
    const double *const m_line = s->m.line[at.row] + at.first, *line[PNBCI_SMALL_MOMENTS];
    double *const y = s->y[piece] + offset;
    const pnbci_affine *rate[PNBCI_SMALL_MOMENTS];
    EACH_VECTOR (n, moments) {
        const pnbci_small_term *term = &s->rate[moments > 1 ? s->rate_of[n] : 0].term;
        line[n] = term->line[at.row] + at.first;
        rate[n] = &term->of_line;
    }
    for (int64_t i = at.within; i < until; i += LANES) {
        face_lanes lanes;
        lanes.m = affine_at(s->m.of_line, load_medium(at, m_line + i, 0));
        EACH_VECTOR (n, moments) {
            lanes.rate[n] = affine_at(*rate[n], load_medium(at, line[n] + i, 0));
            lanes.u[n] = load_nodes(at, u + n * at.pitch + i, 0);
            lanes.x[n] = load(sums + n * pitch + i);
        }
        solve_lanes(moments, s, block, &lanes);
        EACH_VECTOR (n, moments)
            store_nodes(at, y + n * at.pitch + i, 0, lanes.x[n]);
    }
}

INLINE void solve_row(int64_t moments, const pnbci_small_rows *restrict s, const double *block,
                      int64_t row) {
    for (const pnbci_tile *tile = s->begin; tile < s->end; tile++) {
        span at = {1, tile->width, tile->first, tile->start, .row = row};
        if (tile->piece == PNBCI_BODY)
            solve_spans(moments, s, block, PNBCI_BODY, at, at.pitch);
        else
            for (; at.within < at.pitch; at.within += LANES) {
                at.live = live_lanes(at.pitch - at.within);
                solve_spans(moments, s, block, PNBCI_TAIL, at, at.within + 1);
            }
    }
}

INLINE vector gather_lanes(const double *from, const int64_t offset[]) {
    vector value;
    EACH_VECTOR (lane, LANES)
        value[lane] = from[offset[lane]];
    return value;
}

INLINE vector gather_density(const double *const *line, const int64_t row[], int64_t node) {
    vector value;
    EACH_VECTOR (lane, LANES)
        value[lane] = line[row[lane]][node];
    return value;
}

/* Lanes beyond the last row repeat it. */
INLINE void solve_column(int64_t moments, const pnbci_small_rows *restrict s, const double *block,
                         const pnbci_tile *tile, int64_t node, int64_t first, int64_t end,
                         double *values) {
    const int64_t offset = tile->start * moments + node - tile->first,
                  stride = s->stride[tile->piece];
    for (; first < end; first += LANES) {
        int64_t row[LANES], in_state[LANES], in_sums[LANES];
        EACH_VECTOR (lane, LANES) {
            row[lane] = first + lane < end ? first + lane : end - 1;
            in_state[lane] = row[lane] * stride;
            in_sums[lane] = row[lane] * s->sums_stride;
        }
        face_lanes lanes;
        vector density = gather_density(s->m.line, row, node);
        lanes.m = affine_at(s->m.of_line, density);
        const double *const *gathered = s->m.line;
        EACH_VECTOR (n, moments) {
            const pnbci_small_term *term = &s->rate[moments > 1 ? s->rate_of[n] : 0].term;
            if (__builtin_expect(term->line != gathered, 0))
                density = gather_density(gathered = term->line, row, node);
            lanes.rate[n] = affine_at(term->of_line, density);
            lanes.u[n] =
                gather_lanes(beyond(s->u[tile->piece], offset + n * tile->width), in_state);
            lanes.x[n] = gather_lanes(beyond(s->sums, node + n * s->pitch), in_sums);
        }
        solve_lanes(moments, s, block, &lanes);
        EACH_VECTOR (n, moments)
            store(values + n * PNBCI_COLUMN_PITCH + first, lanes.x[n]);
    }
}

#endif
