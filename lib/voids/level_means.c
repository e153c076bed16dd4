#include "voids/level_means.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The level of node i of a row. */
static int64_t level_of(const pnbci_level_means *means, int f, int64_t row, int64_t i) {
    const pnbci_layout *layout = &means->problem->layout;
    const int64_t across = layout->family[f].count[1], node[3] = {i, row % across, row / across};
    return layout->dim[means->dim].first[pnbci_parity(f, means->dim)] + node[means->dim];
}

static bool has_means(const pnbci_level_means *means, int f) {
    const pnbci_layout *layout = &means->problem->layout;
    for (int d = 0; d < layout->dims; d++)
        if (d != means->dim && pnbci_parity(f, d) &&
            layout->dim[d].sbp->end[0] != PNBCI_END_PERIODIC)
            return false;
    return layout->family[f].moments > 0;
}

static pnbc_status allocate(pnbci_level_means *means, pnbci_pool *pool) {
    PNBCI_TRY(PNBCI_POOL_NEW(pool, means->by_total, PNBCI_FAMILIES * means->levels));
    return PNBCI_POOL_NEW(pool, means->mean, means->problem->system->size * means->levels);
}

pnbc_status pnbci_level_means_init(pnbci_level_means *means, const pnbci_problem *problem, int dim,
                                   const pnbci_sampled_field *w, pnbci_pool *pool) {
    const pnbci_layout *layout = &problem->layout;
    const int64_t *count = layout->dim[dim].sbp->count;
    *means =
        (pnbci_level_means){problem, w, dim, .levels = count[0] > count[1] ? count[0] : count[1]};
    PNBCI_TRY(pnbci_agree(problem, allocate(means, pool)));
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const double *norm = layout->dim[0].norm[pnbci_parity(f, 0)];
        for (int64_t row = 0; has_means(means, f) && row < pnbci_row_count(family); row++)
            for (int64_t i = 0; i < family->count[0]; i++)
                means->by_total[f * means->levels + level_of(means, f, row, i)] +=
                    pnbci_row_norm(layout, f, row) * norm[i] * w->line[f][row][i] *
                    (problem->body ? pnbci_body_weights(problem->body, f, row)[i] : 1);
    }
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_SUM, means->by_total, PNBCI_FAMILIES * means->levels));
    for (int64_t n = 0; n < PNBCI_FAMILIES * means->levels; n++)
        /* A compiler may divide before it compares, so nothing is divided by 0. */
        means->by_total[n] = (means->by_total[n] > 0) / fmax(means->by_total[n], DBL_MIN);
    return PNBC_OK;
}

/* A pass from u to the means or, without u, from the means to y. */
typedef struct {
    const pnbci_level_means *means;
    pnbci_degrees degrees;
    const double *u;
    double factor;
    const double *rate;
    double *y;
} pass;

/* Some moments of one tile, which starts at node i of its row. */
typedef struct {
    int family;
    int64_t row, i, begin, end;
    pnbci_segment at;
} tile;

static void take_from_tile(const pass *p, tile t) {
    const pnbci_level_means *means = p->means;
    const pnbci_layout *layout = &means->problem->layout;
    const int64_t level = level_of(means, t.family, t.row, t.i);
    const double *by_total = means->by_total + t.family * means->levels + level;
    const double *norm = layout->dim[0].norm[pnbci_parity(t.family, 0)] + t.i;
    const double *w = means->w->line[t.family][t.row] + t.i;
    const double across = pnbci_row_norm(layout, t.family, t.row);
    double share[PNBCI_TILE];
    for (int64_t n = 0; n < t.at.count; n++)
        share[n] = across * norm[n] * by_total[means->dim == 0 ? n : 0];
    pnbci_body_weigh(means->problem->body, t.family, t.row, t.i, t.at.count, share);
    for (int64_t m = t.begin; m < t.end; m++) {
        const double *u = p->u + t.at.offset + m * t.at.pitch;
        double *mean =
            means->mean + (layout->family[t.family].first_slot + m) * means->levels + level;
        if (means->dim > 0)
            *mean += pnbci_weighted_dot(share, w, u, t.at.count);
        else
            for (int64_t n = 0; n < t.at.count; n++)
                mean[n] += share[n] * w[n] * u[n];
    }
}

static void add_to_tile(const pass *p, tile t) {
    const pnbci_level_means *means = p->means;
    const int64_t level = level_of(means, t.family, t.row, t.i), step = means->dim == 0;
    double w[PNBCI_TILE];
    memcpy(w, means->w->line[t.family][t.row] + t.i, (size_t)t.at.count * sizeof *w);
    pnbci_body_weigh(means->problem->body, t.family, t.row, t.i, t.at.count, w);
    for (int64_t m = t.begin; m < t.end; m++) {
        const int64_t slot = means->problem->layout.family[t.family].first_slot + m;
        const double factor = p->factor * p->rate[pnbci_rate_index(means->problem, slot)];
        const double *mean = means->mean + slot * means->levels + level;
        double *y = p->y + t.at.offset + m * t.at.pitch;
#pragma omp simd
        for (int64_t n = 0; n < t.at.count; n++)
            y[n] += factor * w[n] * mean[n * step];
    }
}

/* Threads share out the moments, so each sum has one order. */
static void pass_on_thread(pnbci_thread thread, void *context) {
    const pass *p = context;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &p->means->problem->layout.family[f];
        if (!has_means(p->means, f) || !((int)p->degrees >> pnbci_degree_parity(f) & 1))
            continue;
        tile t = {f, .begin = pnbci_partition(thread, family->moments, 0),
                  .end = pnbci_partition(thread, family->moments, 1)};
        for (t.row = 0; t.begin < t.end && t.row < pnbci_row_count(family); t.row++)
            for (t.i = 0; t.i < family->count[0]; t.i += t.at.count) {
                t.at = pnbci_segment_at(family, t.row, 0, t.i);
                (p->u ? take_from_tile : add_to_tile)(p, t);
            }
    }
}

pnbc_status pnbci_level_means_take(const pnbci_level_means *means, pnbci_threads threads,
                                   pnbci_degrees degrees, const double *u) {
    const int64_t size = means->problem->system->size * means->levels;
    memset(means->mean, 0, (size_t)size * sizeof *means->mean);
    pnbci_parallel_run(threads, pass_on_thread, &(pass){means, degrees, .u = u});
    return pnbci_reduce(means->problem, PNBCI_SUM, means->mean, size);
}

void pnbci_level_means_add(const pnbci_level_means *means, pnbci_threads threads,
                           pnbci_degrees degrees, double factor, const double *rate, double *y) {
    pnbci_parallel_run(threads, pass_on_thread,
                       &(pass){means, degrees, .factor = factor, .rate = rate, .y = y});
}

double pnbci_level_mean(const pnbci_level_means *means, int family, int64_t moment, int64_t row,
                        int64_t i) {
    const int64_t slot = means->problem->layout.family[family].first_slot + moment;
    return means->mean[slot * means->levels + level_of(means, family, row, i)];
}
