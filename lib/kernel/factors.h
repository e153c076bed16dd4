/* The factors of u and of (transport + sources) in pnbci_update. */
#ifndef PNBCI_KERNEL_FACTORS_H
#define PNBCI_KERNEL_FACTORS_H

#include "kernel/span.h"

/* The terms of pnbci_update in m, which are the same for every rate. */
typedef struct {
    vector mass, carry;
} terms_in_m;

INLINE terms_in_m terms_of(const pnbci_update *update, vector m) {
    return (terms_in_m){splat(update->mass) * m, splat(update->carry) * m};
}

INLINE vector divisor_of(const pnbci_update *update, terms_in_m m, vector rate) {
    return multiply_add(splat(update->implicit), rate, maximum(splat(update->fit) * rate, m.mass));
}

INLINE vector factor_of_u(const pnbci_update *update, terms_in_m m, vector rate, vector inverse) {
    return multiply_add(multiply_add(splat(-update->relax), rate, m.carry), inverse,
                        splat(update->keep));
}

/* With varying constituents the divisor varies from node to node, and is applied to the finished
 * sum. */
static void prepare(const pnbci_row *row) {
    const pnbci_couplings couplings = *row->couplings; /* so that stores cannot alias these */
    const pnbci_update update = *row->update;
    const terms_in_m m = terms_of(&update, splat(row->m));
    const pnbci_coupling_entry *given = couplings.entry;
    pnbci_coupling_entry *entry = row->entry;
    for (int64_t n = 0; n < couplings.moments; n++) {
        pnbci_moment *moment = &row->moment[n];
        double of_rest = update.gain;
        if (!row->varying_count) {
            const vector rate = splat(row->rate[couplings.rate_index[couplings.rate_of[n]]]);
            moment->divisor = divisor_of(&update, m, rate)[0];
            const vector inverse = splat(1 / moment->divisor);
            moment->of_u = factor_of_u(&update, m, rate, inverse)[0];
            of_rest *= inverse[0];
        }
        moment->of_rest = of_rest;
        for (; entry < moment->end; entry++)
            entry->weight = given++->weight * of_rest;
        moment->along.closing = couplings.moment[n].along.closing * of_rest;
        if (n > 0)
            moment[-1].along.carried = couplings.moment[n - 1].along.carried * of_rest;
    }
}

/* 1 in the lanes that are no nodes, so that nothing there is divided by 0. */
INLINE vector dead_lanes(span at, int64_t v) {
    static const double ones[PNBCI_MAX_LANES] = {1, 1, 1, 1, 1, 1, 1, 1};
    return is_partial(at, v) ? splat(1) - load_first(ones, at.live) : splat(0);
}

/* The vector form of a pnbci_density_sum: m if `index` is negative, and otherwise that rate. */
INLINE void mix(vector sum[], span at, const pnbci_row *row,
                const pnbci_varying_constituent *varying, int64_t index) {
    EACH_VECTOR (v, at.vectors)
        sum[v] = splat(index < 0 ? row->m : row->rate[index]);
    if (at.live)
        sum[at.vectors - 1] += dead_lanes(at, at.vectors - 1);
    for (int c = 0; c < row->varying_count - row->weighted; c++)
        add_line(sum, at, index < 0 ? varying[c].m : varying[c].rate[index * row->rate_stride],
                 varying[c].density[at.row] + at.first);
}

/* The weights of a row that has them, and 1 where they are 0, with no comparison that could trap.
 */
INLINE void load_weights(vector weight[], vector outside[], span at, const pnbci_row *row,
                         const pnbci_varying_constituent *varying) {
    EACH_VECTOR (v, at.vectors)
        weight[v] = splat(0);
    add_line(weight, at, 1, varying[row->varying_count - 1].density[at.row] + at.first);
    EACH_VECTOR (v, at.vectors)
        outside[v] = maximum(splat(1) - splat(0x1p200) * weight[v], splat(0));
}

INLINE void store_factors(const pnbci_update *update, terms_in_m m, vector rate, vector inverse,
                          double *factors) {
    store(factors, factor_of_u(update, m, rate, inverse));
    store(factors + LANES, inverse);
}

INLINE void weighted_span(const pnbci_row *row, span at, double *factors) {
    const pnbci_update update = *row->update;
    const bool by_rate = update.fit != 0 || update.implicit != 0;
    vector weight[MOST_VECTORS], outside[MOST_VECTORS], line[MOST_VECTORS];
    terms_in_m terms[MOST_VECTORS];
    load_weights(weight, outside, at, row, row->varying);
    mix(line, at, row, row->varying, -1);
    EACH_VECTOR (v, at.vectors)
        terms[v] = terms_of(&update, row->weighs_m ? weight[v] * line[v] + outside[v] : line[v]);
    const double *const first = factors;
    const int32_t *index = row->couplings->rate_index, *end = index + row->couplings->rate_count;
    for (; index < end; index++, factors += 2 * (int64_t)PNBCI_TILE) {
        mix(line, at, row, row->varying, (uint32_t)*index);
        EACH_VECTOR (v, at.vectors) {
            const vector rate = weight[v] * line[v] + outside[v], inside = splat(1) - outside[v];
            const vector inverse = by_rate || factors == first
                                       ? inside / divisor_of(&update, terms[v], rate)
                                       : load(first + (2 * v + 1) * LANES);
            store(factors + 2 * v * LANES, inside * factor_of_u(&update, terms[v], rate, inverse));
            store(factors + (2 * v + 1) * LANES, inverse);
        }
    }
}

/* As mixed_factors, for a row with weights. It is a function of its own, so that the others keep
 * their registers. */
__attribute__((noinline)) static void weighted_factors(const pnbci_row *row, int64_t first,
                                                       int64_t vectors) {
    int64_t v = 0;
    for (; v + 4 <= vectors && 4 <= MOST_VECTORS; v += 4)
        weighted_span(row, (span){4, .first = first + v * LANES}, row->factors + 2 * v * LANES);
    for (; v < vectors; v++)
        weighted_span(row, (span){1, .first = first + v * LANES}, row->factors + 2 * v * LANES);
}

/* The usual case of mixed_factors, with all its constants in registers. */
INLINE void factors_at_same_m(const pnbci_row *row, span at) {
    const pnbci_update update = *row->update;
    const terms_in_m m = terms_of(&update, splat(row->m));
    const double *const density = *row->varying->density + at.first, *const slope =
                                                                         row->varying->rate;
    double *factors = row->factors;
    const int32_t *index = row->couplings->rate_index, *end = index + row->couplings->rate_count;
    for (; index < end; index++, factors += 2 * (int64_t)PNBCI_TILE) {
        const vector base = held(row->rate[*index]),
                     per_density = held(slope[*index * row->rate_stride]);
        EACH_VECTOR (v, at.vectors) {
            const vector rate = multiply_add(per_density, load(density + v * LANES), base);
            store_factors(&update, m, rate, splat(1) / divisor_of(&update, m, rate),
                          factors + 2 * v * LANES);
        }
    }
}

/* Into row->factors, as [distinct rate][vector][that of u, 1 / D]. */
INLINE void mixed_factors(const pnbci_row *row, span at) {
    for (int c = 0; c < row->varying_count; c++)
        prefetch_line(*row->varying[c].density + at.first + row->density_ahead, at);
    if (row->weighted) {
        weighted_factors(row, at.first, at.vectors);
        return;
    }
    const pnbci_update update = *row->update;
    const bool by_rate = update.fit != 0 || update.implicit != 0;
    if (by_rate && row->varying_count == 1 && !row->m_varies) {
        factors_at_same_m(row, at);
        return;
    }
    terms_in_m terms[MOST_VECTORS], *m = terms;
    vector line[MOST_VECTORS];
    PIN(m); /* they stay in memory, and leave the registers to the rates */
    mix(line, at, row, row->varying, -1);
    EACH_VECTOR (v, at.vectors)
        m[v] = terms_of(&update, line[v]);
    double *factors = row->factors;
    const double *const first = factors;
    const int32_t *index = row->couplings->rate_index, *end = index + row->couplings->rate_count;
    for (; index < end; index++, factors += 2 * (int64_t)PNBCI_TILE) {
        mix(line, at, row, row->varying, (uint32_t)*index);
        if (by_rate || factors == first)
            EACH_VECTOR (v, at.vectors)
                store_factors(&update, m[v], line[v], splat(1) / divisor_of(&update, m[v], line[v]),
                              factors + 2 * v * LANES);
        else
            EACH_VECTOR (v, at.vectors)
                store_factors(&update, m[v], line[v], load(first + (2 * v + 1) * LANES),
                              factors + 2 * v * LANES);
    }
}

static void divisors(const pnbci_row *row, const pnbci_varying_constituent *varying, int64_t first,
                     int64_t count, double *divisor) {
    const pnbci_update update = *row->update;
    for (int64_t i = 0; i < count; i += LANES) {
        const span at = {1, .first = first + i, .live = live_lanes(count - i)};
        vector m, rate, weight = splat(1), outside = splat(0);
        if (row->weighted)
            load_weights(&weight, &outside, at, row, varying);
        mix(&m, at, row, varying, -1);
        const terms_in_m terms = terms_of(&update, row->weighs_m ? weight * m + outside : m);
        for (int64_t g = 0; g < row->couplings->rate_count; g++) {
            mix(&rate, at, row, varying, (uint32_t)row->couplings->rate_index[g]);
            if (row->weighted)
                rate = weight * rate + outside;
            store(divisor + g * PNBCI_TILE + i, divisor_of(&update, terms, rate));
        }
    }
}

#endif
