#include "gradient/derivative.h"

#include "medium/spread.h"
#include "rays/escape.h"
#include "voids/damping.h"

void pnbci_gradient_release(pnbci_gradient *gradient) {
    pnbci_free(gradient->first);
    pnbci_free(gradient->values);
    *gradient = (pnbci_gradient){0};
}

static pnbc_status allocate_gradient(const pnbci_problem *problem, pnbci_gradient *gradient) {
    gradient->constituents = problem->constituents;
    PNBCI_TRY(PNBCI_NEW(gradient->first, problem->constituents + 1));
    for (int c = 0; c < problem->constituents; c++)
        gradient->first[c + 1] =
            gradient->first[c] + pnbci_field_value_count(problem->constituent[c].field);
    pnbci_expect(problem, "the voxels of a density", gradient->first,
                 (size_t)(problem->constituents + 1) * sizeof *gradient->first);
    return PNBCI_NEW(gradient->values, gradient->first[problem->constituents]);
}

static bool has_values(const pnbci_derivative *derivative, int constituent) {
    return derivative->gradient.first[constituent + 1] > derivative->gradient.first[constituent];
}

pnbc_status pnbci_derivative_init(pnbci_derivative *derivative, pnbci_plan *plan,
                                  const pnbci_sampled_detector *detector, int64_t detectors) {
    const pnbci_problem *problem = plan->problem;
    pnbci_pool *pool = &derivative->pool;
    *derivative = (pnbci_derivative){plan, detector, .detectors = detectors};
    PNBCI_TRY(allocate_gradient(problem, &derivative->gradient));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->by_density, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->on_family_0, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->per_density, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->by_depth, detectors));
    for (int c = 0; c < problem->constituents; c++) {
        if (has_values(derivative, c))
            PNBCI_TRY(pnbci_nodal_init(&derivative->by_density[c], &problem->layout, pool));
        derivative->on_family_0[c] = derivative->by_density[c].family[0];
    }
    for (int64_t d = 0; d < detectors; d++)
        if (detector[d].detector->attenuation)
            PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->by_depth[d], detector[d].nodes));
    return PNBC_OK;
}

void pnbci_derivative_release(pnbci_derivative *derivative) {
    pnbci_gradient_release(&derivative->gradient);
    pnbci_pool_free(&derivative->pool);
}

static void add_to_nodes(void *context, int constituent, int family, int64_t row, int64_t first,
                         int64_t count, double factor, const double *values) {
    const pnbci_derivative *derivative = context;
    const int64_t place = row * derivative->plan->problem->layout.family[family].count[0] + first;
    if (has_values(derivative, constituent))
        pnbci_density_sum_add(factor, values, count,
                              derivative->by_density[constituent].family[family] + place);
}

pnbc_status pnbci_derivative_add_solve(pnbci_derivative *derivative,
                                       const pnbci_coefficients *coefficients, double shift,
                                       const double *v, const double *u) {
    const pnbci_problem *problem = derivative->plan->problem;
    /* The rates include the change of m, so it is taken out again together with the shift. */
    pnbci_rates rates = coefficients->rates;
    for (int c = 0; c < problem->constituents; c++)
        derivative->per_density[c] = shift * rates.m.per_density[c] - rates.m_change.per_density[c];
    rates.m.per_density = derivative->per_density;
    pnbci_local_differentiate(&(pnbci_local){derivative->plan, &rates, 0, PNBCI_ALL_DEGREES}, v,
                              (pnbci_local_term){u, -1, -1}, (pnbci_local_term){u, 0, 0},
                              derivative->by_density);
    pnbci_damping damping = {0};
    /* Only a stage of the implicit method has a shift here. */
    const pnbci_shift stage = {shift, .omits_m_change = shift > 0};
    pnbc_status status = pnbci_damping_init(&damping, derivative->plan, coefficients, stage);
    if (status == PNBC_OK)
        status = pnbci_damping_differentiate(&damping, problem, v, u, add_to_nodes, derivative);
    pnbci_damping_release(&damping);
    return status;
}

static double *values_of(const pnbci_derivative *derivative, int constituent) {
    return derivative->gradient.values + derivative->gradient.first[constituent];
}

static void spread_line(void *context, int constituent, const pnbci_cell *cell, int axis,
                        const double *nodes, const double *bounds, int64_t count,
                        const double *by_sample) {
    const pnbci_derivative *derivative = context;
    (void)nodes;
    if (has_values(derivative, constituent))
        pnbci_field_spread_line(derivative->plan->problem->constituent[constituent].field, cell,
                                axis, bounds, count, by_sample, values_of(derivative, constituent));
}

pnbc_status pnbci_derivative_add_beams(pnbci_derivative *derivative, pnbci_beam_terms *terms) {
    const pnbci_problem *problem = derivative->plan->problem;
    PNBCI_TRY(pnbci_agree(problem, pnbci_beam_terms_reverse(terms)));
    for (int b = 0; b < terms->beams; b++)
        pnbci_uncollided_hand_on(problem, terms->transpose[b],
                                 &(pnbci_density_sink){spread_line, derivative});
    return PNBC_OK;
}

static pnbc_status spread_way_out(pnbci_derivative *derivative, int64_t d) {
    const pnbc_detector *detector = derivative->detector[d].detector;
    double *weighted = derivative->by_depth[d];
    for (int64_t n = 0; n < derivative->detector[d].nodes; n++)
        weighted[n] = -weighted[n];
    return pnbci_escape_share_transpose(derivative->plan->problem, detector->direction,
                                        detector->attenuation, weighted,
                                        &(pnbci_density_sink){spread_line, derivative});
}

static pnbc_status spread(pnbci_derivative *derivative) {
    const pnbci_problem *problem = derivative->plan->problem;
    for (int64_t d = 0; d < derivative->detectors; d++)
        if (derivative->by_depth[d])
            PNBCI_TRY(spread_way_out(derivative, d));
    for (int c = 0; c < problem->constituents; c++)
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            if (pnbci_nodal_starts(&derivative->by_density[c], f))
                PNBCI_TRY(pnbci_spread_in_body(
                    pnbci_shares_of(problem->body), &problem->layout, problem->constituent[c].field,
                    f, derivative->by_density[c].family[f], values_of(derivative, c)));
    return PNBC_OK;
}

pnbc_status pnbci_derivative_finish(pnbci_derivative *derivative) {
    const pnbci_problem *problem = derivative->plan->problem;
    const pnbci_gradient *gradient = &derivative->gradient;
    PNBCI_TRY(pnbci_agree(problem, spread(derivative)));
    return pnbci_reduce(problem, PNBCI_SUM, gradient->values,
                        gradient->first[gradient->constituents]);
}
