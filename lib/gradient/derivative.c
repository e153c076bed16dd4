#include "gradient/derivative.h"

#include "core/dense.h"
#include "medium/slopes.h"
#include "medium/spread.h"
#include "rays/escape.h"

pnbc_status pnbci_check_results(const char *what, const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (!pnbci_is_finite(values[i]))
            return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                              "%s is not finite: a source, a weight or a state overflows", what);
    return PNBC_OK;
}

void pnbci_gradient_release(pnbci_gradient *gradient) {
    pnbci_free(gradient->first);
    pnbci_free(gradient->values);
    *gradient = (pnbci_gradient){0};
}

static bool has_values(const pnbci_derivative *derivative, int variable) {
    return derivative->gradient.first[variable + 1] > derivative->gradient.first[variable];
}

static double *values_of(const pnbci_derivative *derivative, int variable) {
    return derivative->gradient.values + derivative->gradient.first[variable];
}

/* The variable that an entry of a constituent's list stands for. */
static int variable_of(const pnbci_derivative *derivative, const pnbci_nodal *entry) {
    return (int)(entry - derivative->by_density);
}

static pnbc_status add_property(pnbci_derivative *derivative, int variable) {
    const pnbci_problem *problem = derivative->plan->problem;
    const int c = variable % problem->constituents, degree = problem->system->degree;
    const pnbc_material *material = problem->constituent[c].material;
    pnbci_nodal *own = &derivative->by_density[variable];
    PNBCI_TRY(PNBCI_POOL_NEW(&derivative->pool, own->rate_slope, degree + 2));
    PNBCI_TRY(pnbci_material_slopes(material, c, (pnbc_property)(variable / problem->constituents),
                                    degree, own->rate_slope, &own->total_slope));
    own->next = derivative->by_density[c].next;
    derivative->by_density[c].next = own;
    return PNBC_OK;
}

/* The most opaque material that does not vary. */
static pnbc_status choose_probe(pnbci_derivative *derivative) {
    const pnbci_problem *problem = derivative->plan->problem;
    double *rate = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&derivative->pool, rate, problem->system->degree + 2));
    for (int c = 0; c < problem->constituents; c++) {
        const pnbc_material *material = problem->constituent[c].material;
        pnbci_material_values values = {0};
        if (!pnbci_material_varies(material))
            PNBCI_TRY(pnbci_material_eval(material, problem->system->degree, 0, rate, &values));
        if (values.total > derivative->probe_total) {
            derivative->probe = c;
            derivative->probe_total = values.total;
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_derivative_init_for(pnbci_derivative *derivative, pnbci_plan *plan,
                                      const pnbci_sampled_detector *detector, int64_t detectors,
                                      const bool *wanted) {
    const pnbci_problem *problem = plan->problem;
    const int constituents = problem->constituents, variables = PNBCI_PROPERTIES * constituents;
    pnbci_gradient *gradient = &derivative->gradient;
    pnbci_pool *pool = &derivative->pool;
    *derivative = (pnbci_derivative){plan, detector, detectors, .probe = -1,
                                     .gradient = {constituents, .variables = variables}};
    PNBCI_TRY(PNBCI_NEW(gradient->first, variables + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->by_density, variables));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->on_family_0, variables));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->per_density, constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->by_depth, detectors));
    for (int n = 0; n < variables; n++) {
        const bool taken = wanted ? wanted[n] : n < constituents;
        const int64_t count =
            n < constituents ? pnbci_field_value_count(problem->constituent[n].field) : 1;
        gradient->first[n + 1] = gradient->first[n] + (taken ? count : 0);
        if (!has_values(derivative, n))
            continue;
        if (n >= constituents)
            PNBCI_TRY(add_property(derivative, n));
        PNBCI_TRY(pnbci_nodal_init(&derivative->by_density[n], &problem->layout, pool));
        derivative->on_family_0[n] = derivative->by_density[n].family[0];
    }
    pnbci_expect(problem, "the voxels of a density", gradient->first,
                 (size_t)(variables + 1) * sizeof *gradient->first);
    PNBCI_TRY(PNBCI_NEW(gradient->values, gradient->first[variables]));
    for (int64_t d = 0; d < detectors; d++)
        if (detector[d].detector->attenuation)
            PNBCI_TRY(PNBCI_POOL_NEW(pool, derivative->by_depth[d], detector[d].nodes));
    return gradient->first[variables] > gradient->first[constituents] ? choose_probe(derivative)
                                                                      : PNBC_OK;
}

pnbc_status pnbci_derivative_keep_weights(pnbci_derivative *derivative) {
    const pnbci_problem *problem = derivative->plan->problem;
    return problem->body ? PNBCI_POOL_NEW(&derivative->pool, derivative->cut,
                                          (int64_t)PNBCI_FAMILIES * problem->constituents)
                         : PNBC_OK;
}

void pnbci_derivative_clear(pnbci_derivative *derivative) {
    const pnbci_gradient *gradient = &derivative->gradient;
    const pnbci_family *family = derivative->plan->problem->layout.family;
    memset(gradient->values, 0, (size_t)gradient->first[gradient->variables] * sizeof(double));
    for (int n = 0; n < gradient->variables; n++)
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            if (pnbci_nodal_starts(&derivative->by_density[n], f))
                memset(derivative->by_density[n].family[f], 0,
                       (size_t)(pnbci_row_count(&family[f]) * family[f].count[0]) * sizeof(double));
    for (int64_t d = 0; d < derivative->detectors; d++)
        if (derivative->by_depth[d])
            memset(derivative->by_depth[d], 0,
                   (size_t)derivative->detector[d].nodes * sizeof(double));
}

void pnbci_derivative_release(pnbci_derivative *derivative) {
    pnbci_damping_release(&derivative->damping);
    pnbci_gradient_release(&derivative->gradient);
    pnbci_pool_free(&derivative->pool);
}

/* `values` is the derivative with respect to the damping's tau, which holds the rate of degree 1.
 */
static void add_to_nodes(void *context, int constituent, int family, int64_t row, int64_t first,
                         int64_t count, double factor, const double *values) {
    const pnbci_derivative *derivative = context;
    const int64_t place = row * derivative->plan->problem->layout.family[family].count[0] + first;
    for (const pnbci_nodal *own = &derivative->by_density[constituent]; own; own = own->next)
        if (own->family[family])
            pnbci_density_sum_add(
                own->rate_slope ? derivative->damping.extent.length * own->rate_slope[1] : factor,
                values, count, own->family[family] + place);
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
    /* Only a stage of the implicit method has a shift here, and each has its own damping. */
    if (!derivative->has_steady_damping) {
        pnbci_damping_release(&derivative->damping);
        PNBCI_TRY(pnbci_damping_init(&derivative->damping, derivative->plan, coefficients,
                                     (pnbci_shift){shift, .omits_m_change = shift > 0}));
        derivative->has_steady_damping = shift == 0;
    }
    return pnbci_damping_differentiate(&derivative->damping, problem, v, u, add_to_nodes,
                                       derivative);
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

/* A property changes sigma_t by its slope times the density of its material. */
static void spread_beam_line(void *context, int constituent, const pnbci_cell *cell, int axis,
                             const double *nodes, const double *bounds, int64_t count,
                             const double *by_sample) {
    pnbci_derivative *derivative = context;
    const pnbci_problem *problem = derivative->plan->problem;
    spread_line(context, constituent, cell, axis, nodes, bounds, count, by_sample);
    for (int c = 0; constituent == derivative->probe && c < problem->constituents; c++) {
        const pnbc_field *field = problem->constituent[c].field;
        double sum = 0;
        for (int64_t i = 0; derivative->by_density[c].next && i < count; i += PNBCI_RUN) {
            const int64_t taken = pnbci_clamp(count - i, 0, PNBCI_RUN);
            double density[PNBCI_RUN];
            if (field && derivative->status == PNBC_OK)
                derivative->status = pnbci_field_sample_line(field, cell, axis, nodes + i,
                                                             bounds + i, taken, density);
            for (int64_t n = 0; derivative->status == PNBC_OK && n < taken; n++)
                sum += by_sample[i + n] * (field ? density[n] : 1);
        }
        for (const pnbci_nodal *own = derivative->by_density[c].next; own; own = own->next)
            *values_of(derivative, variable_of(derivative, own)) +=
                own->total_slope / derivative->probe_total * sum;
    }
}

pnbc_status pnbci_derivative_add_beams(pnbci_derivative *derivative, pnbci_beam_terms *terms) {
    const pnbci_problem *problem = derivative->plan->problem;
    const pnbci_gradient *gradient = &derivative->gradient;
    if (terms->beams > 0 && derivative->probe < 0 &&
        gradient->first[gradient->variables] > gradient->first[gradient->constituents])
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "under a beam, a derivative with respect to a cross section needs a "
                          "material whose constant cross sections are not both 0");
    derivative->status = pnbci_beam_terms_reverse(terms);
    for (int b = 0; derivative->status == PNBC_OK && b < terms->beams; b++)
        pnbci_uncollided_hand_on(problem, terms->transpose[b],
                                 &(pnbci_density_sink){spread_beam_line, derivative});
    return pnbci_agree(problem, derivative->status);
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

static pnbc_status spread_density(pnbci_derivative *derivative, int constituent, int family) {
    const pnbci_problem *problem = derivative->plan->problem;
    const pnbci_shares *shares = pnbci_shares_of(problem->body);
    const pnbc_field *field = problem->constituent[constituent].field;
    double *by_node = derivative->by_density[constituent].family[family];
    double *by_value = values_of(derivative, constituent);
    if (derivative->cut) {
        pnbci_cut_weights *cut = &derivative->cut[constituent * PNBCI_FAMILIES + family];
        if (!cut->found)
            PNBCI_TRY(pnbci_cut_weights_find(cut, shares, field, family, &derivative->pool));
        pnbci_cut_weights_spread(cut, by_node, by_value);
    }
    return pnbci_spread_in_body(shares, &problem->layout, field, family, by_node, by_value);
}

static pnbc_status spread(pnbci_derivative *derivative) {
    const pnbci_problem *problem = derivative->plan->problem;
    for (int64_t d = 0; d < derivative->detectors; d++)
        if (derivative->by_depth[d] &&
            pnbci_dense_largest(derivative->by_depth[d], derivative->detector[d].nodes) != 0)
            PNBCI_TRY(spread_way_out(derivative, d));
    for (int n = 0; n < derivative->gradient.variables; n++)
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            const pnbci_constituent *own = &problem->constituent[n % problem->constituents];
            const pnbci_family *family = &problem->layout.family[f];
            double *by_node = derivative->by_density[n].family[f], *sum = values_of(derivative, n);
            if (!pnbci_nodal_starts(&derivative->by_density[n], f))
                continue;
            if (n < problem->constituents)
                PNBCI_TRY(spread_density(derivative, n, f));
            for (int64_t row = 0; n >= problem->constituents && row < pnbci_row_count(family);
                 row++)
                for (int64_t i = 0; i < family->count[0]; i++)
                    *sum += own->density.line[f][row][i] * *by_node++;
        }
    return PNBC_OK;
}

pnbc_status pnbci_derivative_finish(pnbci_derivative *derivative) {
    const pnbci_problem *problem = derivative->plan->problem;
    const pnbci_gradient *gradient = &derivative->gradient;
    const int64_t count = gradient->first[gradient->variables];
    PNBCI_TRY(pnbci_agree(problem, spread(derivative)));
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_SUM, gradient->values, count));
    return pnbci_check_results("the gradient", gradient->values, count);
}
