/* The kernel of local.h. Its loops fuse no operation and sum across no lanes, so all instruction
 * sets give the same bits. */
#ifndef PNBCI_KERNEL_LOCAL_LOOPS_H
#define PNBCI_KERNEL_LOCAL_LOOPS_H

#include "kernel/local.h"
#include "kernel/vector.h"

#include <math.h>

INLINE const double *per_density_of(const pnbci_local_row *p, int64_t rate_index) {
    return p->rate_per_density + rate_index * p->constituents;
}

INLINE void weigh_tile(const pnbci_local_row *p, pnbci_local_tile at, double *restrict values) {
    if (!p->weight)
        return;
#pragma omp simd
    for (int64_t i = 0; i < at.width; i++)
        values[i] *= p->weight[at.first + i];
}

/* In the order of a sweep's own sum: the constant densities, and then those that vary. */
INLINE void sum_on_tile(const pnbci_local_row *p, pnbci_local_tile at, double uniform,
                        const double *per_density, double *restrict sum) {
#pragma omp simd
    for (int64_t i = 0; i < at.width; i++)
        sum[i] = uniform;
    for (int c = 0; c < p->constituents; c++) {
        const double *density = p->density[c], factor = per_density[c];
        if (!density || factor == 0)
            continue;
#pragma omp simd
        for (int64_t i = 0; i < at.width; i++)
            sum[i] += factor * density[at.first + i];
    }
}

INLINE void apply_on_tile(const pnbci_local_row *p, pnbci_local_tile at) {
    const pnbci_local_term term = p->applied;
    const double fit = p->fit;
    double m[PNBCI_TILE], factor[PNBCI_TILE];
    sum_on_tile(p, at, p->uniform_m, p->m_per_density, m);
    for (int64_t g = 0; g < p->rates; g++) {
        const int32_t index = p->rate_index[g];
        sum_on_tile(p, at, p->uniform_rate[index], per_density_of(p, index), factor);
#pragma omp simd
        for (int64_t i = 0; i < at.width; i++) {
            const double fitted = fit * factor[i];
            factor[i] = term.mass * (m[i] > fitted ? m[i] : fitted) + term.rate * factor[i];
        }
        weigh_tile(p, at, factor);
        for (int64_t n = 0; n < p->moments; n++) {
            if (p->rate_of[n] != g)
                continue;
            const double *x = term.x + at.offset + n * at.width;
            double *y = p->y + at.offset + n * at.width;
#pragma omp simd
            for (int64_t i = 0; i < at.width; i++)
                y[i] = factor[i] * x[i];
        }
    }
}

/* The degrees take the lines of a tile out of order, which defeats the processor's own prefetching.
 * So each line of a full tile fetches its like of the next. A pass that writes a y follows a sweep,
 * which has left v in the cache. */
INLINE void fetch_lines(const pnbci_local_row *p, pnbci_local_tile at, int64_t moment) {
    const int64_t line = at.offset + moment * at.width + at.ahead;
    for (int64_t i = 0; at.width == PNBCI_TILE && i < PNBCI_TILE; i += PNBCI_MAX_LANES) {
        __builtin_prefetch(p->term[0].x + line + i);
        __builtin_prefetch(p->term[1].x + line + i);
        if (!p->y)
            __builtin_prefetch(p->v + line + i);
    }
}

/* The products of v with each term's x, over the moments of one degree. The first moment starts
 * them, since clearing so short an array costs as much as a moment. */
INLINE void multiply_degree(const pnbci_local_row *p, pnbci_local_tile at, int64_t g,
                            double *restrict first, double *restrict second) {
    const double *v = p->v + at.offset, *a = p->term[0].x + at.offset,
                 *b = p->term[1].x + at.offset;
    int64_t n = 0;
    while (p->rate_of[n] != g)
        n++;
    fetch_lines(p, at, n);
#pragma omp simd
    for (int64_t i = 0; i < at.width; i++) {
        first[i] = v[n * at.width + i] * a[n * at.width + i];
        second[i] = v[n * at.width + i] * b[n * at.width + i];
    }
    while (++n < p->moments) {
        if (p->rate_of[n] != g)
            continue;
        fetch_lines(p, at, n);
#pragma omp simd
        for (int64_t i = 0; i < at.width; i++) {
            first[i] += v[n * at.width + i] * a[n * at.width + i];
            second[i] += v[n * at.width + i] * b[n * at.width + i];
        }
    }
}

/* From the derivative by a sum over the constituents, without the norm, to those by each. */
INLINE void add_by_density(const pnbci_local_row *p, pnbci_local_tile at, int index,
                           const double *per_density, const double *by_sum) {
    const int64_t place = p->place + at.first;
    for (int c = 0; c < p->constituents; c++)
        for (const pnbci_nodal *own = &p->by_density[c]; own; own = own->next) {
            const double factor = !own->rate_slope ? per_density[c]
                                  : index < 0      ? 0
                                                   : own->rate_slope[index];
            double *sum = own->family[p->family];
            if (!sum || factor == 0)
                continue;
#pragma omp simd
            for (int64_t i = 0; i < at.width; i++)
                sum[place + i] += factor * by_sum[i];
        }
}

INLINE void differentiate_on_tile(const pnbci_local_row *p, pnbci_local_tile at) {
    const pnbci_local_term a = p->term[0], b = p->term[1];
    const double fit = p->fit, across = p->across;
    const double *norm = p->norm + at.first;
    double m[PNBCI_TILE], rate[PNBCI_TILE], first[PNBCI_TILE], second[PNBCI_TILE];
    double by_m[PNBCI_TILE] = {0}, by_rate[PNBCI_TILE];
    sum_on_tile(p, at, p->uniform_m, p->m_per_density, m);
    for (int64_t g = 0; g < p->rates; g++) {
        const int32_t index = p->rate_index[g];
        sum_on_tile(p, at, p->uniform_rate[index], per_density_of(p, index), rate);
        multiply_degree(p, at, g, first, second);
#pragma omp simd
        for (int64_t i = 0; i < at.width; i++) {
            const double volume = across * norm[i];
            const double by_mass = volume * (a.mass * first[i] + b.mass * second[i]);
            /* A comparison could trap, so compilers would not vectorise it. */
            const double stiff = by_mass * (0.5 - copysign(0.5, fabs(m[i]) - fit * rate[i]));
            by_m[i] += by_mass - stiff;
            by_rate[i] = volume * (a.rate * first[i] + b.rate * second[i]) + fit * stiff;
        }
        weigh_tile(p, at, by_rate);
        add_by_density(p, at, index, per_density_of(p, index), by_rate);
    }
    weigh_tile(p, at, by_m);
    add_by_density(p, at, -1, p->m_per_density, by_m);
}

INLINE void local_on_tile(const pnbci_local_row *p, pnbci_local_tile at) {
    if (p->by_density)
        differentiate_on_tile(p, at);
    if (p->y)
        apply_on_tile(p, at);
}

/* A full tile is compiled apart. */
static void local_terms(const pnbci_local_row *row, const pnbci_local_tile *at) {
    if (at->width == PNBCI_TILE)
        local_on_tile(row, (pnbci_local_tile){at->first, PNBCI_TILE, at->offset, at->ahead});
    else
        local_on_tile(row, *at);
}

#endif
