#include "voids/damping.h"

#include <float.h>
#include <math.h>

/* Air of this many transport mean free paths across the box needs no help. */
static const double thick_enough = 0.2;

/* In a stage, nor does air whose m is 2^-11 of the largest. */
enum { STAGE_CONTRAST_BITS = 11 };

static double fraction(double tau) {
    return tau <= 0 ? 0 : tau < thick_enough ? tau / thick_enough : 1;
}

static double weight(double tau) {
    const double s = fraction(tau), rest = 1 - s;
    return rest * rest * rest * (1 + s * (3 + 6 * s));
}

/* dw / dtau. */
static double weight_slope(double tau) {
    const double s = fraction(tau), rest = 1 - s;
    return -30 * s * s * rest * rest / thick_enough;
}

static bool applies(const pnbci_problem *problem, pnbci_shift shift) {
    return (problem->layout.dims > 1 || pnbci_is_radial(&problem->layout)) && problem->system->l &&
           problem->system->degree > 0 && problem->void_damping > 0 &&
           (problem->slowing || !shift.omits_m_change);
}

/* The least and the largest value of a sum on the nodes of the whole box. Collective. */
static pnbc_status find_range(const pnbci_problem *problem, const pnbci_density_sum *sum,
                              double range[2]) {
    range[0] = range[1] = -DBL_MAX;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        pnbci_density_sum_extremes(problem, sum, f, range);
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, range, 2));
    range[0] = -range[0];
    return PNBC_OK;
}

/* Finds D and tau, and whether any node is thin. Collective. */
static pnbc_status find_tau(pnbci_damping *damping, const pnbci_problem *problem,
                            const pnbci_rates *rates, pnbci_shift shift, bool *thin) {
    pnbci_density_sum *tau = &damping->tau;
    double range[2];
    PNBCI_TRY(pnbci_agree(problem,
                          PNBCI_POOL_NEW(&damping->pool, tau->per_density, problem->constituents)));
    /* It starts as the transport cross section. The change of m with t is no relaxation. */
    tau->base = rates->rate[1].base;
    for (int c = 0; c < problem->constituents; c++)
        tau->per_density[c] = rates->rate[1].per_density[c] - rates->m_change.per_density[c];
    PNBCI_TRY(find_range(problem, tau, range));
    PNBCI_TRY(pnbci_find_extent(problem, tau, range[1], &damping->extent));
    const double length = damping->extent.length;
    *thin = length > 0 && length * range[0] < thick_enough;
    if (!*thin)
        return PNBC_OK;
    if (shift.omits_m_change) {
        /* The largest m is rounded to a power of 2, so that the shift has no derivative. */
        PNBCI_TRY(find_range(problem, &rates->m, range));
        shift.a = range[1] > 0 ? ldexp(thick_enough / length,
                                       STAGE_CONTRAST_BITS - (int)lround(log2(range[1])))
                               : 0;
    }
    tau->base = length * (tau->base + shift.a * rates->m.base);
    for (int c = 0; c < problem->constituents; c++)
        tau->per_density[c] = length * (tau->per_density[c] + shift.a * rates->m.per_density[c]);
    PNBCI_TRY(find_range(problem, tau, range));
    *thin = range[0] < thick_enough;
    return PNBC_OK;
}

/* All rows without a thin node share one line of zeros. */
static pnbc_status sample_family(pnbci_damping *damping, const pnbci_problem *problem, int f,
                                 pnbci_sampled_field *w) {
    const pnbci_family *family = &problem->layout.family[f];
    double *line = NULL, *zeros = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, w->line[f], pnbci_row_count(family)));
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, zeros, family->count[0]));
    for (int64_t row = 0; row < pnbci_row_count(family); row++) {
        if (pnbci_row_repeats(problem, f, row)) {
            w->line[f][row] = w->line[f][row - 1];
            continue;
        }
        bool thin = false;
        if (!line)
            PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, line, family->count[0]));
        pnbci_density_sum_line(problem, &damping->tau, f, row, 0, family->count[0], line);
        for (int64_t i = 0; i < family->count[0]; i++) {
            line[i] = line[i] < thick_enough ? weight(line[i]) : 0;
            thin = thin || line[i] > 0;
        }
        w->line[f][row] = thin ? line : zeros;
        line = thin ? NULL : line;
    }
    return PNBC_OK;
}

static pnbc_status sample_weight(pnbci_damping *damping, const pnbci_problem *problem,
                                 pnbci_sampled_field *w) {
    w->constant = true;
    for (int c = 0; c < problem->constituents; c++)
        w->constant = w->constant && problem->constituent[c].density.constant;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int twin = pnbci_family_of_nodes(&problem->layout, f);
        if (w->line[twin])
            w->line[f] = w->line[twin];
        else if (problem->layout.family[f].moments > 0)
            PNBCI_TRY(sample_family(damping, problem, f, w));
    }
    if (w->constant)
        w->value = w->least = weight(pnbci_density_sum_uniform(problem, &damping->tau));
    return PNBC_OK;
}

static pnbc_status create_terms(pnbci_damping *damping, const pnbci_problem *problem) {
    const int degree = problem->system->degree;
    const double top = problem->void_damping / damping->extent.length;
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, damping->rate, degree + 1));
    for (int l = 0; l <= degree; l++)
        damping->rate[l] =
            fmax(0, top * l * (l + 1.0) / (degree * (degree + 1.0)) - problem->base_rate[l]);
    return sample_weight(damping, problem, &damping->w);
}

pnbc_status pnbci_damping_init(pnbci_damping *damping, const pnbci_plan *plan,
                               const pnbci_coefficients *coefficients, pnbci_shift shift) {
    const pnbci_problem *problem = plan->problem;
    damping->threads = plan->threads;
    bool thin = false;
    if (applies(problem, shift))
        PNBCI_TRY(find_tau(damping, problem, &coefficients->rates, shift, &thin));
    if (!thin)
        return PNBC_OK;
    PNBCI_TRY(pnbci_agree(problem, create_terms(damping, problem)));
    damping->active = true;
    damping->spares_means = damping->extent.slab_dim >= 0;
    for (int n = 0; damping->spares_means && n < 2; n++)
        PNBCI_TRY(pnbci_level_means_init(&damping->means[n], problem, damping->extent.slab_dim,
                                         &damping->w, &damping->pool));
    return PNBC_OK;
}

void pnbci_damping_release(pnbci_damping *damping) {
    pnbci_pool_free(&damping->pool);
    *damping = (pnbci_damping){0};
}

pnbc_status pnbci_damping_add_means(const pnbci_damping *damping, pnbci_degrees degrees,
                                    double factor, const double *u, double *y) {
    const pnbci_threads threads = damping->threads;
    PNBCI_TRY(pnbci_level_means_take(damping->means, threads, degrees, u));
    pnbci_level_means_add(damping->means, threads, degrees, factor, damping->rate, y);
    return PNBC_OK;
}

/* sum g_l (v - mean) (u - mean) over the moments of a family at one node. */
static double product_at(const pnbci_damping *damping, const pnbci_problem *problem, int f,
                         int64_t row, int64_t i, const double *const state[2]) {
    const pnbci_family *family = &problem->layout.family[f];
    const pnbci_segment at = pnbci_segment_at(family, row, 0, i);
    double sum = 0;
    for (int64_t m = 0; m < family->moments; m++) {
        double product = damping->rate[pnbci_rate_index(problem, family->first_slot + m)];
        for (int n = 0; n < 2; n++)
            product *=
                state[n][at.offset + m * at.pitch] -
                (damping->spares_means ? pnbci_level_mean(&damping->means[n], f, m, row, i) : 0);
        sum += product;
    }
    return sum;
}

/* <v, the damping of u> = sum P w g_l (v - mean) (u - mean). That is stationary in the means, so
 * only w is differentiated. */
pnbc_status pnbci_damping_differentiate(const pnbci_damping *damping, const pnbci_problem *problem,
                                        const double *v, const double *u, pnbci_damping_sink sink,
                                        void *context) {
    const pnbci_layout *layout = &problem->layout;
    const double *const state[2] = {v, u};
    for (int n = 0; damping->spares_means && n < 2; n++)
        PNBCI_TRY(pnbci_level_means_take(&damping->means[n], damping->threads, PNBCI_ALL_DEGREES,
                                         state[n]));
    for (int f = 0; damping->active && f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const double *norm = layout->dim[0].norm[pnbci_parity(f, 0)];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++)
            for (int64_t first = 0; first < family->count[0]; first += PNBCI_TILE) {
                const int64_t count = pnbci_clamp(family->count[0] - first, 0, PNBCI_TILE);
                double by_tau[PNBCI_TILE];
                pnbci_density_sum_line(problem, &damping->tau, f, row, first, count, by_tau);
                for (int64_t n = 0; n < count; n++) {
                    by_tau[n] = weight_slope(by_tau[n]);
                    if (by_tau[n] != 0)
                        by_tau[n] *= -pnbci_row_norm(layout, f, row) * norm[first + n] *
                                     product_at(damping, problem, f, row, first + n, state);
                }
                pnbci_body_weigh(problem->body, f, row, first, count, by_tau);
                for (int c = 0; c < problem->constituents; c++)
                    sink(context, c, f, row, first, count, damping->tau.per_density[c], by_tau);
            }
    }
    return PNBC_OK;
}
