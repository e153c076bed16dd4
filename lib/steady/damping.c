#include "steady/damping.h"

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

double pnbci_damping_slope(double tau) {
    const double s = fraction(tau), rest = 1 - s;
    return -30 * s * s * rest * rest / thick_enough;
}

static bool applies(const pnbci_problem *problem, pnbci_shift shift) {
    return problem->layout.dims > 1 && problem->system->l && problem->system->degree > 0 &&
           problem->void_damping > 0 && (problem->slowing || !shift.omits_m_change);
}

/* The change of m with t is no relaxation, so it is left out. */
static pnbc_status find_tau(pnbci_damping *damping, const pnbci_problem *problem,
                            const pnbci_rates *rates, double shift) {
    const double side = pnbci_longest_side(problem);
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, damping->tau.per_density, problem->constituents));
    damping->tau.base = side * (rates->rate[1].base + shift * rates->m.base);
    for (int c = 0; c < problem->constituents; c++)
        damping->tau.per_density[c] =
            side * (rates->rate[1].per_density[c] - rates->m_change.per_density[c] +
                    shift * rates->m.per_density[c]);
    return PNBC_OK;
}

/* Over the nodes of the whole box. Collective. */
static pnbc_status find_range(const pnbci_plan *plan, const pnbci_density_sum *sum, double *least,
                              double *most) {
    const pnbci_problem *problem = plan->problem;
    double *line = plan->scratch->lines, extremes[2] = {-DBL_MAX, -DBL_MAX};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &problem->layout.family[f];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            if (pnbci_row_repeats(problem, f, row))
                continue;
            pnbci_density_sum_line(problem, sum, f, row, 0, family->count[0], line);
            for (int64_t i = 0; i < family->count[0]; i++) {
                extremes[0] = -line[i] > extremes[0] ? -line[i] : extremes[0];
                extremes[1] = line[i] > extremes[1] ? line[i] : extremes[1];
            }
        }
    }
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, extremes, 2));
    *least = -extremes[0];
    *most = extremes[1];
    return PNBC_OK;
}

/* The largest m is rounded to a power of 2, so that the shift has no derivative. Collective. */
static pnbc_status find_stage_shift(const pnbci_plan *plan, const pnbci_density_sum *m,
                                    double *shift) {
    double least, most;
    PNBCI_TRY(find_range(plan, m, &least, &most));
    const double at_unit_m = thick_enough / pnbci_longest_side(plan->problem);
    *shift = most > 0 ? ldexp(at_unit_m, STAGE_CONTRAST_BITS - (int)lround(log2(most))) : 0;
    return PNBC_OK;
}

static pnbc_status sample_family(pnbci_damping *damping, const pnbci_problem *problem, int f,
                                 pnbci_sampled_field *w) {
    const pnbci_family *family = &problem->layout.family[f];
    double *line = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, w->line[f], pnbci_row_count(family)));
    for (int64_t row = 0; row < pnbci_row_count(family); row++) {
        if (!pnbci_row_repeats(problem, f, row)) {
            PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, line, family->count[0]));
            pnbci_density_sum_line(problem, &damping->tau, f, row, 0, family->count[0], line);
            for (int64_t i = 0; i < family->count[0]; i++)
                line[i] = weight(line[i]);
        }
        w->line[f][row] = line;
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

/* A pure scatterer with those rates: degree l relaxes at sigma_s (1 - <P_l>). */
static pnbc_status create_material(pnbci_damping *damping, const pnbci_problem *problem) {
    const int degree = problem->system->degree;
    const double top = problem->void_damping / pnbci_longest_side(problem);
    double *moments = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, moments, degree + 1));
    for (int l = 0; l <= degree; l++)
        moments[l] =
            1 - fmax(0, l * (l + 1.0) / (degree * (degree + 1.0)) - problem->base_rate[l] / top);
    PNBCI_TRY(pnbc_material_create(0, top, &damping->material));
    return pnbc_material_set_legendre(damping->material, moments, degree + 1);
}

static pnbc_status create_view(pnbci_damping *damping, const pnbci_plan *plan) {
    const pnbci_problem *problem = plan->problem;
    pnbci_problem *view = &damping->view;
    *view = pnbci_problem_without_sources(problem);
    PNBCI_TRY(PNBCI_POOL_NEW(&damping->pool, view->constituent, problem->constituents + 1));
    for (int c = 0; c < problem->constituents; c++)
        view->constituent[c] = problem->constituent[c];
    pnbci_constituent *added = &view->constituent[view->constituents++];
    PNBCI_TRY(create_material(damping, problem));
    added->material = damping->material;
    PNBCI_TRY(sample_weight(damping, problem, &added->density));
    return pnbci_plan_init(&damping->view_plan, view, &plan->options);
}

pnbc_status pnbci_damping_init(pnbci_damping *damping, pnbci_plan *plan,
                               const pnbci_coefficients *coefficients, pnbci_shift shift) {
    const pnbci_problem *problem = plan->problem;
    damping->plan = plan;
    damping->coefficients = coefficients;
    if (!applies(problem, shift))
        return PNBC_OK;
    if (shift.omits_m_change)
        PNBCI_TRY(find_stage_shift(plan, &coefficients->rates.m, &shift.a));
    PNBCI_TRY(pnbci_agree(problem, find_tau(damping, problem, &coefficients->rates, shift.a)));
    double least, most;
    PNBCI_TRY(find_range(plan, &damping->tau, &least, &most));
    if (least >= thick_enough)
        return PNBC_OK;
    PNBCI_TRY(pnbci_agree(problem, create_view(damping, plan)));
    damping->plan = &damping->view_plan;
    damping->coefficients = damping->view_plan.coefficients;
    damping->active = true;
    return pnbci_coefficients_fill(&damping->view, damping->view_plan.coefficients, coefficients->t,
                                   PNBC_OK);
}

void pnbci_damping_release(pnbci_damping *damping) {
    pnbci_plan_release(&damping->view_plan);
    pnbc_material_destroy(damping->material);
    pnbci_pool_free(&damping->pool);
    *damping = (pnbci_damping){0};
}
