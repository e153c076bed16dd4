#include "gradient/local.h"

#include "core/parallel.h"

#include <math.h>

/* The loops over a tile are compiled for each width of vector, and apart for a full tile. They fuse
 * no operation and sum across no lanes, so all give the same bits. */
#define INLINE static inline __attribute__((always_inline))

pnbc_status pnbci_nodal_init(pnbci_nodal *nodal, const pnbci_layout *layout, pnbci_pool *pool) {
    double *shared[PNBCI_FAMILIES] = {NULL};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const int twin = pnbci_family_of_nodes(layout, f);
        if (family->moments > 0 && !shared[twin])
            PNBCI_TRY(
                PNBCI_POOL_NEW(pool, shared[twin], pnbci_row_count(family) * family->count[0]));
        nodal->family[f] = family->moments > 0 ? shared[twin] : NULL;
    }
    return PNBC_OK;
}

/* The nodes of a tile. Their moments are `width` apart. */
typedef struct {
    const pnbci_problem *problem;
    int family;
    int64_t row, first, width, offset;
    int64_t ahead; /* the distance to the next tile, or 0 near the end of the state */
} tile;

typedef pnbci_local_pass pass;

/* In the order of a sweep's own sum: the constant densities, and then those that vary. */
INLINE void sum_on_tile(tile at, double uniform, const double *per_density, double *restrict sum) {
#pragma omp simd
    for (int64_t i = 0; i < at.width; i++)
        sum[i] = uniform;
    for (int c = 0; c < at.problem->constituents; c++) {
        const pnbci_sampled_field *field = &at.problem->constituent[c].density;
        const double *density = field->line[at.family][at.row] + at.first, factor = per_density[c];
        if (field->constant || factor == 0)
            continue;
#pragma omp simd
        for (int64_t i = 0; i < at.width; i++)
            sum[i] += factor * density[i];
    }
}

INLINE void apply_on_tile(const pass *p, tile at) {
    const pnbci_couplings *couplings = &at.problem->couplings[at.family];
    const pnbci_rates *rates = p->local.rates;
    const pnbci_local_term term = p->applied;
    const double fit = p->local.fit;
    double m[PNBCI_TILE], factor[PNBCI_TILE];
    sum_on_tile(at, rates->uniform_m, rates->m.per_density, m);
    for (int64_t g = 0; g < couplings->rate_count; g++) {
        const int32_t index = couplings->rate_index[g];
        sum_on_tile(at, rates->uniform_rate[index], rates->rate[index].per_density, factor);
#pragma omp simd
        for (int64_t i = 0; i < at.width; i++) {
            const double fitted = fit * factor[i];
            factor[i] = term.mass * (m[i] > fitted ? m[i] : fitted) + term.rate * factor[i];
        }
        pnbci_body_weigh(at.problem->body, at.family, at.row, at.first, at.width, factor);
        for (int64_t n = 0; n < couplings->moments; n++) {
            if (couplings->rate_of[n] != g)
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
INLINE void fetch_lines(const pass *p, tile at, int64_t moment) {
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
INLINE void multiply_degree(const pass *p, tile at, int64_t g, double *restrict first,
                            double *restrict second) {
    const pnbci_couplings *couplings = &at.problem->couplings[at.family];
    const double *v = p->v + at.offset, *a = p->term[0].x + at.offset,
                 *b = p->term[1].x + at.offset;
    int64_t n = 0;
    while (couplings->rate_of[n] != g)
        n++;
    fetch_lines(p, at, n);
#pragma omp simd
    for (int64_t i = 0; i < at.width; i++) {
        first[i] = v[n * at.width + i] * a[n * at.width + i];
        second[i] = v[n * at.width + i] * b[n * at.width + i];
    }
    while (++n < couplings->moments) {
        if (couplings->rate_of[n] != g)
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
INLINE void add_by_density(const pass *p, tile at, int index, const double *per_density,
                           const double *by_sum) {
    const pnbci_layout *layout = &at.problem->layout;
    const int64_t place = at.row * layout->family[at.family].count[0] + at.first;
    for (int c = 0; c < at.problem->constituents; c++)
        for (const pnbci_nodal *own = &p->by_density[c]; own; own = own->next) {
            const double factor = !own->rate_slope ? per_density[c]
                                  : index < 0      ? 0
                                                   : own->rate_slope[index];
            double *sum = own->family[at.family];
            if (!sum || factor == 0)
                continue;
#pragma omp simd
            for (int64_t i = 0; i < at.width; i++)
                sum[place + i] += factor * by_sum[i];
        }
}

INLINE void differentiate_on_tile(const pass *p, tile at) {
    const pnbci_layout *layout = &at.problem->layout;
    const pnbci_couplings *couplings = &at.problem->couplings[at.family];
    const pnbci_rates *rates = p->local.rates;
    const pnbci_local_term a = p->term[0], b = p->term[1];
    const double fit = p->local.fit, across = pnbci_row_norm(layout, at.family, at.row);
    const double *norm = layout->dim[0].norm[pnbci_parity(at.family, 0)] + at.first;
    double m[PNBCI_TILE], rate[PNBCI_TILE], first[PNBCI_TILE], second[PNBCI_TILE];
    double by_m[PNBCI_TILE] = {0}, by_rate[PNBCI_TILE];
    sum_on_tile(at, rates->uniform_m, rates->m.per_density, m);
    for (int64_t g = 0; g < couplings->rate_count; g++) {
        const int32_t index = couplings->rate_index[g];
        sum_on_tile(at, rates->uniform_rate[index], rates->rate[index].per_density, rate);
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
        pnbci_body_weigh(at.problem->body, at.family, at.row, at.first, at.width, by_rate);
        add_by_density(p, at, index, rates->rate[index].per_density, by_rate);
    }
    pnbci_body_weigh(at.problem->body, at.family, at.row, at.first, at.width, by_m);
    add_by_density(p, at, -1, rates->m.per_density, by_m);
}

INLINE void pass_on_tile(const pass *p, tile at) {
    if (p->by_density)
        differentiate_on_tile(p, at);
    if (p->y)
        apply_on_tile(p, at);
}

INLINE void pass_on_row(const pass *p, int f, int64_t row) {
    const pnbci_problem *problem = p->local.plan->problem;
    const pnbci_family *family = &problem->layout.family[f];
    for (int64_t i = 0; i < family->count[0];) {
        const pnbci_segment at = pnbci_segment_at(family, row, 0, i);
        const int64_t size = family->moments * PNBCI_TILE;
        const int64_t ahead = at.offset + 2 * size <= problem->layout.size ? size : 0;
        if (at.count == PNBCI_TILE)
            pass_on_tile(p, (tile){problem, f, row, i, PNBCI_TILE, at.offset, ahead});
        else
            pass_on_tile(p, (tile){problem, f, row, i, at.count, at.offset, 0});
        i += at.count;
    }
}

#ifdef PNBCI_X86_KERNELS
__attribute__((target("avx2")))
#endif
static void
wide_row(const pass *p, int f, int64_t row) {
    pass_on_row(p, f, row);
}

static void narrow_row(const pass *p, int f, int64_t row) {
    pass_on_row(p, f, row);
}

static void on_row(void *context, const double *u, int family, int64_t row, int thread) {
    const pass *p = context;
    (void)u;
    (void)thread;
    (p->local.plan->options.kernel == PNBC_KERNEL_BASELINE ? narrow_row : wide_row)(p, family, row);
}

pnbci_observer pnbci_local_observer(pnbci_local_pass *both) {
    return (pnbci_observer){on_row, both};
}

/* Families that share an array have the same rows, so one thread does all of a node. */
static void pass_on_thread(pnbci_thread thread, void *context) {
    const pass *p = context;
    const pnbci_plan *plan = p->local.plan;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &plan->problem->layout.family[f];
        if (family->moments == 0 || !((int)p->local.degrees >> pnbci_degree_parity(f) & 1))
            continue;
        const int64_t end = pnbci_partition(thread, pnbci_row_count(family), 1);
        for (int64_t row = pnbci_partition(thread, pnbci_row_count(family), 0); row < end; row++)
            on_row(context, NULL, f, row, thread.index);
    }
}

void pnbci_local_apply(const pnbci_local *local, pnbci_local_term term, double *y) {
    pass p = {*local, .applied = term, .y = y};
    pnbci_parallel_run(local->plan->threads, pass_on_thread, &p);
}

void pnbci_local_differentiate(const pnbci_local *local, const double *v, pnbci_local_term first,
                               pnbci_local_term second, const pnbci_nodal *by_density) {
    pass p = {*local, {first, second}, .v = v, .by_density = by_density};
    pnbci_parallel_run(local->plan->threads, pass_on_thread, &p);
}
