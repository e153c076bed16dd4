/* The budgets of energy and of particles. */
#include "core/quadrature.h"
#include "measure/face_flow.h"
#include "measure/quantity.h"
#include "operator/vector.h"
#include "rhs/rhs.h"
#include "sweep/surface_terms.h"

#include <math.h>
#include <string.h>

/* What one budget needs beside the state. */
typedef struct {
    const pnbci_plan *plan;
    const pnbci_coefficients *coefficients;
    pnbci_flow
        flow[PNBCI_FACES + 1]; /* into each face, by 2 dim + side, and then a body's surface */
    pnbci_source_line *source_line;
    double *beam_lines, *node_work;
    pnbci_pool pool;
} budget;

/* Up to PNBCI_RUN nodes of one row, for an integral along them. */
typedef struct {
    const budget *of;
    int family;
    int64_t row, first, length;
    const double *norm;
    double across; /* the row's own norm */
} strip;

/* Moves on to the next strip of a family, or to the first if `s` has no length. */
static bool next_strip(strip *s) {
    const pnbci_layout *layout = &s->of->plan->problem->layout;
    const pnbci_family *family = &layout->family[s->family];
    s->first += s->length;
    s->row += s->first / family->count[0];
    s->first %= family->count[0];
    if (family->moments == 0 || s->row == pnbci_row_count(family))
        return false;
    s->length = pnbci_clamp(family->count[0] - s->first, 0, PNBCI_RUN);
    s->norm = layout->dim[0].norm[pnbci_parity(s->family, 0)] + s->first;
    s->across = pnbci_row_norm(layout, s->family, s->row);
    return true;
}

static const double *get_line(const strip *s, const double *state, int64_t moment, double *line) {
    pnbci_line_get(&s->of->plan->problem->layout.family[s->family], state, s->row, moment, s->first,
                   s->length, line);
    return line;
}

/* The integral of u.(rates u), the dense part of a caller's relaxation included. */
static double relaxed(const strip *s, const double *u) {
    const pnbci_plan *plan = s->of->plan;
    const pnbci_family *family = &plan->problem->layout.family[s->family];
    const double *coupled = plan->problem->coupled[s->family];
    double own[PNBCI_RUN], other[PNBCI_RUN], rate[PNBCI_RUN], sum = 0;
    for (int64_t m = 0; m < family->moments; m++) {
        const int64_t rate_index = pnbci_rate_index(plan->problem, family->first_slot + m);
        const double *line = get_line(s, u, m, own);
        pnbci_density_sum_line(plan->problem, &s->of->coefficients->rates.rate[rate_index],
                               s->family, s->row, s->first, s->length, rate);
        pnbci_body_weigh(plan->problem->body, s->family, s->row, s->first, s->length, rate);
        for (int64_t i = 0; i < s->length; i++)
            rate[i] *= s->norm[i];
        sum += pnbci_weighted_dot(rate, line, line, s->length);
        for (int64_t n = 0; coupled && n < family->moments; n++)
            sum += coupled[n * pnbci_padded(family->moments) + m] *
                   pnbci_weighted_dot(s->norm, line, get_line(s, u, n, other), s->length);
    }
    return sum;
}

static int list_sources(const strip *s, bool with_beams) {
    return pnbci_row_sources(s->of->plan->problem, s->of->coefficients, s->family, s->row, s->first,
                             with_beams ? s->of->beam_lines : NULL, s->of->source_line);
}

/* The integral of one moment of the sources times `line`. */
static double sourced(const strip *s, int count, int64_t moment, const double *line) {
    const pnbci_source_line *source_line = s->of->source_line;
    const double *q = s->of->coefficients->q;
    double other[PNBCI_RUN];
    double sum =
        q ? pnbci_weighted_dot(s->norm, get_line(s, q, moment, other), line, s->length) : 0;
    for (int n = 0; n < count; n++)
        sum += source_line[n].weight[moment] *
               pnbci_weighted_dot(s->norm, source_line[n].line + s->first, line, s->length);
    return sum;
}

static pnbc_status allocate(budget *b) {
    const pnbci_layout *layout = &b->plan->problem->layout;
    const int64_t beam_lines = b->coefficients->beam_lines;
    PNBCI_TRY(
        PNBCI_POOL_NEW(&b->pool, b->source_line, b->coefficients->most_products + beam_lines));
    PNBCI_TRY(PNBCI_POOL_NEW(&b->pool, b->beam_lines, beam_lines * pnbci_most_nodes(layout, 0)));
    return PNBCI_POOL_NEW(&b->pool, b->node_work, 4 * layout->most_moments);
}

/* Fills the coefficients, and finds the flows of this part. Call `finish` only if this succeeds.
 * Collective. */
static pnbc_status begin(budget *b, pnbc_rhs *rhs, double t, const double *u, pnbc_status status) {
    const pnbci_problem *problem = &rhs->problem;
    *b = (budget){.plan = &rhs->plan, .coefficients = pnbci_rhs_described(rhs)};
    status = pnbci_coefficients_fill(problem, pnbci_rhs_described(rhs), t,
                                     status == PNBC_OK ? allocate(b) : status);
    if (status == PNBC_OK && problem->body)
        status = pnbci_surface_flows(b->plan, u, b->flow);
    for (int face = 0; status == PNBC_OK && !problem->body && face < PNBCI_FACES; face++)
        if (problem->layout.dim[face / 2].face[face % 2])
            b->flow[face] =
                pnbci_face_flow(problem, b->coefficients, face / 2, face % 2, u, b->node_work);
    if (status != PNBC_OK)
        pnbci_pool_free(&b->pool);
    return status;
}

static pnbc_status finish(budget *b, double *sums, int count, double *terms) {
    pnbci_pool_free(&b->pool);
    PNBCI_TRY(pnbci_reduce(b->plan->problem, PNBCI_SUM, sums, count));
    memcpy(terms, sums, (size_t)count * sizeof *terms);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_energy_budget(pnbc_rhs *rhs, double t, const double *u, double *terms,
                                   int64_t length) {
    PNBCI_REQUIRE(rhs);
    const int count = rhs->problem.body ? PNBC_ENERGY_BODY_TERMS : PNBC_ENERGY_TERMS;
    pnbc_status status = pnbci_check_length("u", u, 0, 0);
    if (status == PNBC_OK)
        status = pnbci_check_length("terms", terms, length, count);
    budget b;
    PNBCI_TRY(begin(&b, rhs, t, u, status));
    double sums[PNBC_ENERGY_BODY_TERMS] = {[PNBC_ENERGY_SURFACE] = b.flow[PNBCI_FACES].energy};
    for (int face = 0; face < PNBCI_FACES; face++)
        sums[PNBC_ENERGY_FACES + face] =
            b.flow[2 * rhs->problem.layout.dim_of[face / 2] + face % 2].energy;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (strip s = {&b, .family = f}; next_strip(&s);) {
            double line[PNBCI_RUN];
            sums[PNBC_ENERGY_RELAXATION] -= 2 * s.across * relaxed(&s, u);
            const int lines = list_sources(&s, true);
            for (int64_t m = 0; m < rhs->problem.layout.family[f].moments; m++)
                sums[PNBC_ENERGY_SOURCES] +=
                    2 * s.across * sourced(&s, lines, m, get_line(&s, u, m, line));
        }
    sums[PNBC_ENERGY_WEIGHT] =
        pnbci_vector_dot_here(&rhs->plan, PNBCI_ALL_DEGREES, &b.coefficients->rates.m_change, u, u);
    return finish(&b, sums, count, terms);
}

static double emitted(const budget *b) {
    double ones[PNBCI_RUN], sum = 0;
    for (int i = 0; i < PNBCI_RUN; i++)
        ones[i] = 1;
    for (strip s = {b, .family = 0}; next_strip(&s);)
        sum += s.across * sourced(&s, list_sources(&s, false), 0, ones);
    return sqrt(4 * PNBCI_PI) * sum;
}

/* The scheme fixes the net current through a face, and the inflow what enters; the rest leaves. */
static void add_face_currents(const pnbci_plan *plan, const pnbci_coefficients *coefficients,
                              const pnbci_flow flows[], double *sums) {
    double entering[4][2] = {{0}}, leaving[4][2] = {{0}};
    for (int b = 0; b < coefficients->beams; b++)
        pnbci_uncollided_add_currents(plan->problem, coefficients->beam[b], entering, leaving);
    for (int face = 0; face < PNBCI_FACES; face++) {
        const int dim = plan->problem->layout.dim_of[face / 2], side = face % 2;
        const double net = flows[2 * dim + side].first_moment;
        sums[PNBC_PARTICLES_ENTERING + face] =
            entering[dim][side] + coefficients->inflow.entering[dim][side];
        sums[PNBC_PARTICLES_LEAVING + face] = leaving[dim][side] +
                                              coefficients->inflow.entering[dim][side] -
                                              sqrt(4 * PNBCI_PI) * net;
    }
    const double *inflow = coefficients->inflow.surface.entering;
    for (int64_t patch = 0; inflow && patch < plan->problem->body->cut.patches; patch++)
        sums[PNBC_PARTICLES_SURFACE_ENTERING] +=
            plan->problem->body->cut.patch[patch].area * inflow[patch];
    sums[PNBC_PARTICLES_SURFACE_LEAVING] = sums[PNBC_PARTICLES_SURFACE_ENTERING] -
                                           sqrt(4 * PNBCI_PI) * flows[PNBCI_FACES].first_moment;
    sums[PNBC_PARTICLES_SURFACE_ENTERING] += entering[PNBCI_SURFACE_DIM][0];
    sums[PNBC_PARTICLES_SURFACE_LEAVING] += leaving[PNBCI_SURFACE_DIM][0];
}

pnbc_status pnbc_rhs_particle_budget(pnbc_rhs *rhs, double t, const double *u, double *terms,
                                     int64_t length) {
    PNBCI_REQUIRE(rhs);
    const int count = rhs->problem.body ? PNBC_PARTICLES_BODY_TERMS : PNBC_PARTICLES_TERMS;
    pnbci_quantity absorption = {.problem = &rhs->problem};
    pnbc_status status = pnbci_quantity_init(&absorption, &rhs->problem, pnbci_rhs_described(rhs),
                                             PNBC_QUANTITY_ABSORPTION, u);
    if (status == PNBC_OK)
        status = pnbci_check_length("terms", terms, length, count);
    budget b;
    PNBCI_TRY(begin(&b, rhs, t, u, status));
    double sums[PNBC_PARTICLES_BODY_TERMS] = {0};
    add_face_currents(&rhs->plan, b.coefficients, b.flow, sums);
    sums[PNBC_PARTICLES_ABSORBED] = pnbci_quantity_integral(&absorption);
    sums[PNBC_PARTICLES_EMITTED] = emitted(&b);
    return finish(&b, sums, count, terms);
}
