#include "measure/reading.h"

#include "operator/vector.h"
#include "rhs/rhs.h"

void pnbci_detector_add_factor(const pnbci_sampled_detector *sampled, const pnbci_rates *rates,
                               double scale, pnbci_density_sum *sum) {
    const int material = sampled->detector->material;
    const pnbci_density_sum *weight = pnbci_quantity_weight(sampled->detector->quantity, rates);
    if (material >= 0) {
        sum->per_density[material] += weight ? scale * weight->per_density[material] : scale;
        return;
    }
    sum->base += weight ? scale * weight->base : scale;
    for (int c = 0; weight && c < sampled->problem->constituents; c++)
        sum->per_density[c] += scale * weight->per_density[c];
}

pnbci_density_sum pnbci_detector_factor(const pnbci_sampled_detector *sampled,
                                        const pnbci_rates *rates, double scale) {
    pnbci_density_sum factor = {.per_density = sampled->per_density};
    memset(factor.per_density, 0, (size_t)sampled->problem->constituents * sizeof(double));
    pnbci_detector_add_factor(sampled, rates, scale, &factor);
    return factor;
}

static pnbci_quantity flux_of(const pnbci_sampled_detector *s,
                              const pnbci_coefficients *coefficients, int parts, const double *u) {
    pnbci_quantity flux = pnbci_flux_of(s->problem, coefficients, parts, u);
    flux.collisions = pnbci_counts_collisions(s);
    return flux;
}

/* The detector's rows, or none if that flux is 0. */
static int64_t rows_with(const pnbci_sampled_detector *s, const pnbci_quantity *flux) {
    return flux->u || (flux->beams && flux->beams->beams > 0) ? s->rows : 0;
}

static bool takes(int parts, const pnbci_detector_term *term) {
    return parts & (pnbci_degree_parity(term->family) ? PNBCI_READ_ODD : PNBCI_READ_EVEN);
}

/* Returns `scale` times some parts of the reading, and writes their map unless `map` is NULL. */
static double apply(const pnbci_sampled_detector *s, const pnbci_coefficients *coefficients,
                    int parts, const double *u, double scale, double *map) {
    const pnbci_layout *layout = &s->problem->layout;
    const pnbci_quantity flux = flux_of(s, coefficients, parts, u);
    const pnbci_density_sum factor = pnbci_detector_factor(s, &coefficients->rates, scale);
    const int64_t count = layout->family[0].count[0];
    double *values = map ? map : s->values, total = 0;
    memset(values, 0, (size_t)(map ? s->nodes : s->patches) * sizeof *values);

    for (int64_t row = 0; row < rows_with(s, &flux); row++) {
        const pnbci_span span = s->support[row];
        double *line = map ? map + row * count + span.first : s->lines + count, sum = 0;
        pnbci_quantity_line(&flux, row, span, s->lines);
        pnbci_density_sum_line(s->problem, &factor, 0, row, span.first, span.count, line);
        for (int64_t i = 0; i < span.count; i++) {
            line[i] *= s->line[row][span.first + i] * s->lines[i];
            sum += layout->dim[0].norm[PNBC_EVEN][span.first + i] * line[i];
        }
        total += pnbci_row_norm(layout, 0, row) * sum;
    }

    if (parts & PNBCI_READ_SOURCES && s->detector->kind->add_direct)
        s->detector->kind->add_direct(s, coefficients, scale, values);
    for (int64_t n = 0; n < s->terms; n++) {
        const pnbci_detector_term *term = &s->term[n];
        if (takes(parts, term))
            values[term->patch] +=
                scale * term->weight *
                pnbci_node_dot(&layout->family[term->family], term->at, term->a, u);
    }
    for (int64_t n = 0; n < s->patches; n++)
        total += s->area[n] * values[n];
    return total;
}

double pnbci_detector_read_here(const pnbci_sampled_detector *sampled,
                                const pnbci_coefficients *coefficients, int parts,
                                const double *u) {
    return apply(sampled, coefficients, parts, u, 1, NULL);
}

pnbc_status pnbci_detector_share_map(const pnbci_sampled_detector *sampled, double *map) {
    if (sampled->shared == 0)
        return PNBC_OK;
    memset(sampled->sums, 0, (size_t)sampled->shared * sizeof *sampled->sums);
    for (int64_t n = 0; n < sampled->patches; n++)
        sampled->sums[sampled->place[n]] = map[n];
    PNBCI_TRY(pnbci_reduce(sampled->problem, PNBCI_SUM, sampled->sums, sampled->shared));
    for (int64_t n = 0; n < sampled->patches; n++)
        map[n] = sampled->sums[sampled->place[n]];
    return PNBC_OK;
}

pnbc_status pnbci_detector_write_map(const pnbci_sampled_detector *sampled,
                                     const pnbci_coefficients *coefficients, const double *u,
                                     double scale, double *map) {
    apply(sampled, coefficients, PNBCI_READ_ALL, u, scale, map);
    return pnbci_detector_share_map(sampled, map);
}

void pnbci_detector_add_form(const pnbci_sampled_detector *sampled,
                             const pnbci_coefficients *coefficients, int parts, double scale,
                             const pnbci_density_sum *divisor, double *v) {
    const pnbci_problem *problem = sampled->problem;
    const pnbci_layout *layout = &problem->layout;
    const pnbci_quantity flux = pnbci_scalar_flux(problem, NULL, NULL);
    const pnbci_density_sum factor = pnbci_detector_factor(sampled, &coefficients->rates, scale);
    double *values = sampled->lines, *divisors = values + layout->family[0].count[0];

    for (int64_t row = 0; parts & PNBCI_READ_EVEN && row < sampled->rows; row++) {
        const pnbci_span span = sampled->support[row];
        pnbci_density_sum_line(problem, &factor, 0, row, span.first, span.count, values);
        for (int64_t i = 0; i < span.count; i++)
            values[i] *= sampled->line[row][span.first + i];
        if (divisor) {
            pnbci_density_sum_line(problem, divisor, 0, row, span.first, span.count, divisors);
            pnbci_body_weigh(problem->body, 0, row, span.first, span.count, divisors);
        }
        for (int64_t i = 0; divisor && i < span.count; i++)
            values[i] = divisors[i] > 0 ? values[i] / divisors[i] : 0;
        pnbci_line_add(layout->family, v, row, flux.within, span, flux.factor, values);
    }

    for (int64_t n = 0; n < sampled->terms; n++) {
        const pnbci_detector_term *term = &sampled->term[n];
        const pnbci_family *family = &layout->family[term->family];
        if (!takes(parts, term))
            continue;
        const int64_t *node = term->node, row = node[1] + node[2] * family->count[1];
        const double per_volume = sampled->area[term->patch] * term->weight /
                                  pnbci_node_volume(layout, term->family, node);
        double here = 1;
        if (divisor)
            pnbci_density_sum_line(problem, divisor, term->family, row, node[0], 1, &here);
        const double *weight = pnbci_body_weights(problem->body, term->family, row);
        if (weight)
            here *= divisor ? weight[node[0]] : weight[node[0]] > 0;
        if (here > 0)
            pnbci_node_add(family, term->at, scale * per_volume / here, term->a, v);
    }
}

/* On the support of a row: the factor, and the line times the norms. */
typedef struct {
    double *factor, *weight;
} row_weights;

static row_weights weigh_row(const pnbci_sampled_detector *s, const pnbci_density_sum *factor,
                             int64_t row) {
    const pnbci_layout *layout = &s->problem->layout;
    const pnbci_span span = s->support[row];
    const int64_t count = layout->family[0].count[0];
    const row_weights own = {s->lines + count, s->lines + 2 * count};
    const double across = pnbci_row_norm(layout, 0, row), *norm = layout->dim[0].norm[PNBC_EVEN];
    pnbci_density_sum_line(s->problem, factor, 0, row, span.first, span.count, own.factor);
    for (int64_t i = 0; i < span.count; i++)
        own.weight[i] = across * norm[span.first + i] * s->line[row][span.first + i];
    return own;
}

void pnbci_detector_seed_beams(const pnbci_sampled_detector *sampled,
                               const pnbci_coefficients *coefficients, double scale,
                               pnbci_uncollided_transpose *const *transposes) {
    const pnbci_flux_kind kind = pnbci_counts_collisions(sampled) ? PNBCI_COLLIDING : PNBCI_SCALAR;
    const pnbci_density_sum factor = pnbci_detector_factor(sampled, &coefficients->rates, scale);
    for (int64_t row = 0; row < sampled->rows; row++) {
        const pnbci_span span = sampled->support[row];
        const row_weights own = weigh_row(sampled, &factor, row);
        for (int64_t i = 0; i < span.count; i++)
            own.weight[i] *= own.factor[i];
        for (int b = 0; span.count > 0 && b < coefficients->beams; b++)
            pnbci_uncollided_seed_line(sampled->problem, transposes[b],
                                       (pnbci_beam_line){kind, 0, row, span.first, span.count},
                                       own.weight);
    }
    for (int b = 0; sampled->detector->kind->seed_beam && b < coefficients->beams; b++)
        sampled->detector->kind->seed_beam(sampled, coefficients->beam[b], scale, transposes[b]);
}

void pnbci_detector_add_derivatives(const pnbci_sampled_detector *sampled,
                                    const pnbci_coefficients *coefficients, int parts,
                                    const double *u, double scale,
                                    const pnbci_detector_derivatives *sums) {
    const pnbci_problem *problem = sampled->problem;
    const pnbci_quantity flux = flux_of(sampled, coefficients, parts, u);
    const pnbci_density_sum factor = pnbci_detector_factor(sampled, &coefficients->rates, scale);
    double *values = sampled->lines;
    for (int64_t row = 0; row < rows_with(sampled, &flux); row++) {
        const pnbci_span span = sampled->support[row];
        const int64_t first = row * problem->layout.family[0].count[0] + span.first;
        const row_weights own = weigh_row(sampled, &factor, row);
        pnbci_quantity_line(&flux, row, span, values);
        for (int c = 0; c < problem->constituents; c++)
            for (int64_t i = 0; sums->density[c] && factor.per_density[c] != 0 && i < span.count;
                 i++)
                sums->density[c][first + i] += factor.per_density[c] * own.weight[i] * values[i];
        for (int c = 0; sums->absorption && c < problem->constituents; c++)
            for (int64_t i = 0;
                 sums->absorption[c] && pnbci_counts_absorption(sampled, c) && i < span.count; i++)
                sums->absorption[c][first + i] += scale * own.weight[i] * values[i];
        for (int64_t i = 0; sums->depth && i < span.count; i++)
            sums->depth[first + i] -= own.factor[i] * own.weight[i] * values[i];
    }
}

/* Starts a public call with the detector on the nodes, and its amplitude at t. Release `sampled`,
 * which is zeroed, even if this fails. */
static pnbc_status start(const pnbc_detector *detector, const pnbc_rhs *rhs, double t,
                         pnbc_status status, pnbci_sampled_detector *sampled, double *amplitude) {
    PNBCI_TRY(status);
    PNBCI_TRY(pnbci_check_finite("t", t));
    PNBCI_TRY(pnbci_sampled_detector_init(sampled, &rhs->problem, detector));
    return pnbci_detector_amplitude(detector, t, amplitude);
}

pnbc_status pnbc_detector_read(const pnbc_detector *detector, pnbc_rhs *rhs, double t,
                               const double *u, double *reading) {
    PNBCI_REQUIRE(rhs);
    pnbci_coefficients *coefficients = pnbci_rhs_described(rhs);
    pnbci_sampled_detector sampled = {0};
    double amplitude = 0;
    pnbc_status status = pnbci_check_length("u", u, 0, 0);
    if (status == PNBC_OK)
        status = pnbci_check_length("reading", reading, 0, 0);
    status = start(detector, rhs, t, status, &sampled, &amplitude);
    status = pnbci_coefficients_fill(&rhs->problem, coefficients, t, status);
    if (status == PNBC_OK) {
        *reading = amplitude * apply(&sampled, coefficients, PNBCI_READ_ALL, u, 1, NULL);
        status = pnbci_reduce(&rhs->problem, PNBCI_SUM, reading, 1);
    }
    pnbci_sampled_detector_release(&sampled);
    return status;
}

pnbc_status pnbc_detector_map(const pnbc_detector *detector, pnbc_rhs *rhs, double t,
                              const double *u, double *values, int64_t length) {
    PNBCI_REQUIRE(rhs);
    pnbci_coefficients *coefficients = pnbci_rhs_described(rhs);
    pnbci_sampled_detector sampled = {0};
    double amplitude = 0;
    pnbc_status status =
        start(detector, rhs, t, pnbci_check_length("u", u, 0, 0), &sampled, &amplitude);
    if (status == PNBC_OK)
        status = pnbci_check_length("values", values, length, sampled.nodes);
    status = pnbci_coefficients_fill(&rhs->problem, coefficients, t, status);
    if (status == PNBC_OK)
        status = pnbci_detector_write_map(&sampled, coefficients, u, amplitude, values);
    pnbci_sampled_detector_release(&sampled);
    return status;
}

pnbc_status pnbc_detector_adjoint_source(const pnbc_detector *detector, pnbc_rhs *rhs, double t,
                                         double *d) {
    PNBCI_REQUIRE(rhs);
    pnbci_coefficients *coefficients = pnbci_rhs_described(rhs);
    pnbci_sampled_detector sampled = {0};
    double amplitude = 0;
    pnbc_status status =
        start(detector, rhs, t, pnbci_check_length("d", d, 0, 0), &sampled, &amplitude);
    status = pnbci_coefficients_fill(&rhs->problem, coefficients, t, status);
    if (status == PNBC_OK) {
        pnbci_vector_combine(&rhs->plan, PNBCI_ALL_DEGREES, 0, d, 0, d);
        pnbci_detector_add_form(&sampled, coefficients, PNBCI_READ_ALL, amplitude,
                                &coefficients->rates.m, d);
    }
    pnbci_sampled_detector_release(&sampled);
    return status;
}
