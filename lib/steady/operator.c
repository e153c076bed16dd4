#include "steady/operator.h"

#include "sweep/sweep.h"

#include <float.h>
#include <math.h>
#include <string.h>

pnbc_status pnbci_operator_init(pnbci_operator *op, pnbci_plan *plan, const pnbci_rates *rates,
                                pnbci_shift shift, const pnbci_damping *damping) {
    const pnbci_problem *problem = plan->problem;
    pnbci_rates *shifted = &op->coefficients.rates;
    op->plan = plan;
    const pnbci_sampled_field *added = damping && damping->active ? &damping->w : NULL;
    PNBCI_TRY(pnbci_rates_init(shifted, problem, added, &op->coefficients.pool));
    shifted->m.base = shifted->uniform_m = 1;
    shifted->undivided = true;
    for (int64_t r = 0; r < problem->rate_count; r++) {
        pnbci_density_sum *rate = &shifted->rate[r];
        rate->base = rates->rate[r].base + shift.a * rates->m.base;
        for (int c = 0; c < problem->constituents; c++)
            rate->per_density[c] = rates->rate[r].per_density[c] -
                                   (shift.omits_m_change ? rates->m_change.per_density[c] : 0) +
                                   shift.a * rates->m.per_density[c];
        if (added)
            rate->per_density[problem->constituents] = damping->rate[r];
        shifted->uniform_rate[r] = pnbci_density_sum_uniform(problem, rate);
    }
    return PNBC_OK;
}

void pnbci_operator_release(pnbci_operator *op) {
    pnbci_pool_free(&op->coefficients.pool);
    *op = (pnbci_operator){0};
}

pnbc_status pnbci_operator_apply(const pnbci_operator *op, pnbci_degrees degrees, double a,
                                 double *y, double b, const double *x) {
    const int only = degrees == PNBCI_EVEN_DEGREES  ? PNBC_TERMS_EVEN_ONLY
                     : degrees == PNBCI_ODD_DEGREES ? PNBC_TERMS_ODD_ONLY
                                                    : 0;
    PNBCI_TRY(pnbci_sweep_accumulate(op->plan, &op->coefficients, PNBC_TERMS_OPERATOR | only, x, a,
                                     -b, y));
    return op->sparing ? pnbci_damping_add_means(op->sparing, degrees, -b, x, y) : PNBC_OK;
}

static pnbci_coefficients with_sources(const pnbci_operator *op,
                                       const pnbci_coefficients *sources) {
    pnbci_coefficients all = *sources;
    all.rates = op->coefficients.rates;
    return all;
}

pnbc_status pnbci_operator_residual(const pnbci_operator *op, const pnbci_coefficients *sources,
                                    const double *x, double *r) {
    const pnbci_coefficients all = with_sources(op, sources);
    PNBCI_TRY(pnbci_sweep_accumulate(op->plan, &all, PNBC_TERMS_ALL, x, 0, 1, r));
    return op->sparing ? pnbci_damping_add_means(op->sparing, PNBCI_ALL_DEGREES, 1, x, r) : PNBC_OK;
}

void pnbci_operator_solve_odd(const pnbci_operator *op, double extra, const double *b, double *x) {
    pnbci_sweep_solve(op->plan, &op->coefficients, PNBC_TERMS_OPERATOR | PNBC_TERMS_ODD_ONLY, extra,
                      1, b, x);
}

pnbc_status pnbci_operator_eliminate_odd(const pnbci_operator *op, double *r, double *norm) {
    double square;
    PNBCI_TRY(pnbci_vector_dot(op->plan, PNBCI_ODD_DEGREES, NULL, r, r, &square));
    if (square == 0)
        return PNBC_OK;
    pnbci_operator_solve_odd(op, 0, r, r);
    PNBCI_TRY(pnbci_sweep_run(&(pnbci_sweep){
        op->plan, &op->coefficients, PNBC_TERMS_TRANSPORT | PNBC_TERMS_EVEN_ONLY,
        .differences = true, .update = {.mass = 1, .keep = 1, .gain = 1}, .u = r, .y = r}));
    PNBCI_TRY(pnbci_vector_dot(op->plan, PNBCI_EVEN_DEGREES, NULL, r, r, &square));
    *norm = sqrt(square);
    return PNBC_OK;
}

pnbc_status pnbci_operator_complete(const pnbci_operator *op, const pnbci_coefficients *sources,
                                    const double *b, double *x) {
    const pnbci_coefficients all = sources ? with_sources(op, sources) : op->coefficients;
    return pnbci_sweep_run(&(pnbci_sweep){
        op->plan, &all, (sources ? PNBC_TERMS_ALL : PNBC_TERMS_OPERATOR) | PNBC_TERMS_ODD_ONLY,
        .differences = true, .update = {.implicit = 1, .gain = 1}, .u = x, .y = x,
        .q = sources ? NULL : b});
}

pnbc_status pnbci_sum_even_rows(const pnbci_plan *plan, double *sum) {
    const double *next = plan->row_sums;
    *sum = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t rows = pnbci_even_rows(&plan->problem->layout, f); rows > 0; rows--)
            *sum += *next++;
    return pnbci_reduce(plan->problem, PNBCI_SUM, sum, 1);
}

/* The product of a state with each row that a sweep writes, while that is in the cache. */
typedef struct {
    const pnbci_plan *plan;
    const double *p;
    int64_t first[PNBCI_FAMILIES]; /* of a family's rows in the plan's sums */
} row_products;

static void take_product(void *context, const double *q, int f, int64_t row, int thread) {
    (void)thread;
    const row_products *products = context;
    const pnbci_plan *plan = products->plan;
    const pnbci_layout *layout = &plan->problem->layout;
    double sum = 0;
    for (int64_t i = 0; i < layout->family[f].count[0];) {
        const pnbci_segment at = pnbci_segment_at(&layout->family[f], row, 0, i);
        const pnbci_weighted_tile tile = pnbci_tile_at(layout, f, i, at);
        sum += plan->kernel->solver->product(&tile, products->p + at.offset, q + at.offset);
        i += at.count;
    }
    plan->row_sums[products->first[f] + row] = pnbci_row_norm(layout, f, row) * sum;
}

pnbc_status pnbci_operator_apply_schur(const pnbci_operator *op, double *p, double *q,
                                       double *product) {
    row_products products = {op->plan, .p = p};
    int64_t rows = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        products.first[f] = rows;
        rows += pnbci_even_rows(&op->plan->problem->layout, f);
    }
    PNBCI_TRY(pnbci_sweep_balance(op->plan, &op->coefficients, p));
    PNBCI_TRY(pnbci_sweep_run(&(pnbci_sweep){
        op->plan, &op->coefficients, PNBC_TERMS_OPERATOR | PNBC_TERMS_EVEN_ONLY,
        .differences = true, .update = {.mass = 1, .relax = -1, .gain = -1}, .explicit_weight = -1,
        .u = p, .y = q, .observer = {take_product, &products}}));
    return pnbci_sum_even_rows(op->plan, product);
}

static void widen_range(const pnbci_operator *op, int f, int64_t rate_index,
                        pnbci_rate_range *range) {
    double extremes[2] = {-DBL_MAX, 0};
    pnbci_density_sum_extremes(op->plan->problem, &op->coefficients.rates.rate[rate_index], f,
                               extremes);
    const double least = op->plan->problem->coupled[f] ? 0 : -extremes[0];
    double *bound = pnbci_degree_parity(f) ? &range->least_odd
                    : rate_index == 0      ? &range->least_first
                                           : &range->least_other;
    *bound = fmin(*bound, least);
    range->most = fmax(range->most, extremes[1]);
    if (pnbci_degree_parity(f))
        range->thinnest = fmax(range->thinnest, least);
}

pnbc_status pnbci_operator_rate_range(const pnbci_operator *op, pnbci_rate_range *range) {
    const pnbci_problem *problem = op->plan->problem;
    pnbci_rate_range here = {.least_odd = DBL_MAX, .least_first = DBL_MAX, .least_other = DBL_MAX};
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t r = 0;
             problem->layout.family[f].moments > 0 && r < problem->couplings[f].rate_count; r++)
            widen_range(op, f, problem->couplings[f].rate_index[r], &here);
    double most[5] = {-here.least_odd, -here.thinnest, -here.least_first, -here.least_other,
                      here.most};
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, most, 5));
    *range = (pnbci_rate_range){-most[0], -most[1], -most[2], -most[3], most[4]};
    return PNBC_OK;
}

bool pnbci_is_all_zero(const double *x, int64_t count) {
    static const double zeros[512];
    const size_t bytes = (size_t)count * sizeof *x;
    for (size_t at = 0; at < bytes; at += sizeof zeros)
        if (memcmp((const char *)x + at, zeros,
                   bytes - at < sizeof zeros ? bytes - at : sizeof zeros) != 0)
            return false;
    return true;
}

void pnbci_flip_odd(const pnbci_plan *plan, const double *x, double *y) {
    if (x != y)
        pnbci_vector_combine(plan, PNBCI_EVEN_DEGREES, 0, y, 1, x);
    pnbci_vector_combine(plan, PNBCI_ODD_DEGREES, 0, y, -1, x);
}
