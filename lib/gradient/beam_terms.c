#include "gradient/beam_terms.h"

#include "measure/reading.h"

/* A row of v, and one line for each constituent. */
static int64_t row_scratch(const pnbci_problem *problem) {
    return (problem->layout.most_moments + problem->constituents) *
           pnbci_most_nodes(&problem->layout, 0);
}

void pnbci_beam_terms_release(pnbci_beam_terms *terms) {
    pnbci_pool_free(&terms->pool);
}

pnbc_status pnbci_beam_terms_start(pnbci_beam_terms *terms, const pnbci_plan *plan) {
    const pnbci_problem *problem = plan->problem;
    const pnbci_family *family = problem->layout.family;
    pnbci_beam_terms_release(terms);
    *terms = (pnbci_beam_terms){.plan = plan};
    if (plan->beams.count == 0)
        return PNBC_OK;
    int64_t g = 0;
    for (int d = 0; d < problem->layout.dims; d++)
        g = pnbci_clamp(pnbci_face_count(family, d) * family[1 << d].moments, g, INT64_MAX);
    PNBCI_TRY(PNBCI_POOL_NEW(&terms->pool, terms->g, g));
    PNBCI_TRY(
        PNBCI_POOL_NEW(&terms->pool, terms->nodes, pnbci_row_count(family) * family->count[0]));
    PNBCI_TRY(PNBCI_POOL_NEW(&terms->pool, terms->rows, plan->threads.most * row_scratch(problem)));
    PNBCI_TRY(PNBCI_POOL_NEW(&terms->pool, terms->transpose, plan->beams.count));
    for (int b = 0; b < plan->beams.count; b++)
        PNBCI_TRY(pnbci_uncollided_transpose_create(problem, plan->beams.beam[b], &terms->pool,
                                                    &terms->transpose[b]));
    return PNBC_OK;
}

typedef struct {
    const pnbci_beam_terms *terms;
    const pnbci_coefficients *coefficients;
    pnbci_degrees degrees;
    double factor;
    const double *v;
    const pnbci_nodal *by_density;
} product;

static bool takes(const product *p, int family) {
    return p->terms->plan->problem->layout.family[family].moments > 0 &&
           (int)p->degrees >> pnbci_degree_parity(family) & 1;
}

static void seed_row(const product *p, int f, int64_t row, double *weights) {
    const pnbci_problem *problem = p->terms->plan->problem;
    const pnbci_family *family = &problem->layout.family[f];
    const int64_t count = family->count[0];
    const double *norm = problem->layout.dim[0].norm[pnbci_parity(f, 0)];
    const double factor = p->factor * pnbci_row_norm(&problem->layout, f, row);
    for (int64_t m = 0; m < family->moments; m++) {
        double *line = weights + m * count;
        pnbci_line_get(family, p->v, row, m, 0, count, line);
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            line[i] *= factor * norm[i];
    }
    double *local = weights + family->moments * count;
    memset(local, 0, (size_t)(problem->constituents * count) * sizeof *local);
    for (int b = 0; b < p->coefficients->beams; b++)
        pnbci_uncollided_seed_source(problem, p->coefficients->beam[b], p->terms->transpose[b], f,
                                     row, weights, local);
    for (int c = 0; p->by_density && c < problem->constituents; c++)
        for (int64_t i = 0; p->by_density[c].family[f] && i < count; i++)
            p->by_density[c].family[f][row * count + i] += local[c * count + i];
}

static bool has_beams(const pnbci_plan *plan, int family) {
    for (int b = 0; b < plan->beams.count; b++)
        if (pnbci_beam_has_family(plan->problem, plan->beams.beam[b], family))
            return true;
    return false;
}

static void seed_collisions(pnbci_thread thread, void *context) {
    const product *p = context;
    const pnbci_plan *plan = p->terms->plan;
    double *scratch = p->terms->rows + thread.index * row_scratch(plan->problem);
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t rows = pnbci_row_count(&plan->problem->layout.family[f]);
        const int64_t end =
            takes(p, f) && has_beams(plan, f) ? pnbci_partition(thread, rows, 1) : 0;
        for (int64_t row = pnbci_partition(thread, rows, 0); row < end; row++)
            seed_row(p, f, row, scratch);
    }
}

/* Adds the derivative of one family's term by the g at a node of a face. */
static void add_by_g(const product *p, int f, int face, int64_t index, double *by_g) {
    const pnbci_problem *problem = p->terms->plan->problem;
    const pnbci_layout *layout = &problem->layout;
    const int dim = face / 2;
    const pnbci_family *family = &layout->family[f];
    const double *inflow = problem->face[dim][face % 2]->inflow[f];
    int64_t node[3];
    pnbci_node_on_face(family, dim, face % 2, index, node);
    const pnbci_segment at = pnbci_node_segment(family, node);
    const double factor = p->factor * layout->dim[dim].norm[pnbci_parity(f, dim)][node[dim]] *
                          pnbci_face_norm(layout, f, dim, node);
    for (int64_t c = 0; c < layout->family[1 << dim].moments; c++)
        for (int64_t r = 0; r < family->moments; r++)
            by_g[c] += factor * inflow[c * pnbci_padded(family->moments) + r] *
                       p->v[at.offset + r * at.pitch];
}

static bool returns_beams(const pnbci_plan *plan, int face) {
    return plan->problem->layout.dim[face / 2].face[face % 2] &&
           pnbci_beams_diffusing_faces(&plan->beams) >> face & 1;
}

/* With the derivative by g that the scratch holds. */
static void seed_g(const pnbci_beam_terms *terms, int face) {
    for (int b = 0; b < terms->plan->beams.count; b++)
        pnbci_uncollided_seed_inflow(terms->plan->problem, terms->transpose[b], face / 2, face % 2,
                                     terms->g);
}

static void seed_wall(const product *p, int face) {
    const int odd = 1 << face / 2;
    const pnbci_family *family = &p->terms->plan->problem->layout.family[odd];
    for (int64_t n = 0; n < pnbci_face_count(family, face / 2); n++) {
        double *by_g = p->terms->g + n * family->moments;
        memset(by_g, 0, (size_t)family->moments * sizeof *by_g);
        for (int f = 0; f <= odd; f += odd)
            if (takes(p, f))
                add_by_g(p, f, face, n, by_g);
    }
    seed_g(p->terms, face);
}

void pnbci_beam_terms_add_state(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                pnbci_degrees degrees, double factor, const double *v,
                                const pnbci_nodal *by_density) {
    product p = {terms, coefficients, degrees, factor, v, by_density};
    terms->seeded = coefficients;
    pnbci_parallel_run(terms->plan->threads, seed_collisions, &p);
    for (int face = 0; face < PNBCI_FACES; face++)
        if (returns_beams(terms->plan, face))
            seed_wall(&p, face);
}

static void seed_plane(const pnbci_sampled_detector *detector, const double *by_current,
                       pnbci_uncollided_transpose *transpose) {
    const pnbci_problem *problem = detector->plan->problem;
    const pnbci_family *family = &problem->layout.family[1 << detector->dim];
    for (int64_t n = 0; n < detector->nodes; n++) {
        int64_t node[3];
        pnbci_node_on_face(family, detector->dim, 0, n, node);
        for (int t = 0; by_current[n] != 0 && t < detector->beam.count; t++) {
            const double weight = detector->beam.weight[t] * by_current[n];
            node[detector->dim] = detector->beam.index[t];
            pnbci_uncollided_seed_crossing(problem, transpose, detector->dim, detector->side,
                                           node[1] + node[2] * family->count[1], node[0], 1,
                                           &weight);
        }
    }
}

static void seed_detector(const pnbci_sampled_detector *detector, const double *weights,
                          const pnbci_uncollided *beam, pnbci_uncollided_transpose *transpose) {
    const pnbci_problem *problem = detector->plan->problem;
    const pnbci_family *family = &problem->layout.family[0];
    const pnbci_detector_kind kind = detector->detector->kind;
    if (kind == PNBCI_IN_VOLUME)
        for (int64_t row = 0; row < pnbci_row_count(family); row++)
            pnbci_uncollided_seed_flux(problem, transpose, 0, row, 0, family->count[0],
                                       weights + row * family->count[0]);
    else if (kind == PNBCI_CROSSING)
        seed_plane(detector, weights, transpose);
    else
        pnbci_uncollided_seed_face_currents(problem, beam, transpose, detector->dim, detector->side,
                                            kind == PNBCI_ENTERING ? weights : NULL,
                                            kind == PNBCI_LEAVING ? weights : NULL);
}

void pnbci_beam_terms_add_detector(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                   const pnbci_sampled_detector *detector, double factor) {
    const int face = 2 * detector->dim + detector->side;
    terms->seeded = coefficients;
    memset(terms->nodes, 0, (size_t)detector->nodes * sizeof *terms->nodes);
    pnbci_detector_add_derivatives(detector, coefficients, PNBCI_READ_SOURCES, NULL, factor,
                                   &(pnbci_detector_derivatives){.uncollided = terms->nodes});
    for (int b = 0; b < coefficients->beams; b++)
        seed_detector(detector, terms->nodes, coefficients->beam[b], terms->transpose[b]);
    if (!detector->from_g || !returns_beams(terms->plan, face))
        return;
    const int64_t moments = terms->plan->problem->layout.family[1 << detector->dim].moments;
    for (int64_t n = 0; n < detector->nodes; n++)
        for (int64_t m = 0; m < moments; m++)
            terms->g[n * moments + m] = terms->nodes[n] * detector->from_g[m];
    seed_g(terms, face);
}

pnbc_status pnbci_beam_terms_reverse(pnbci_beam_terms *terms) {
    const pnbci_coefficients *coefficients = terms->seeded;
    terms->seeded = NULL;
    for (int b = 0; coefficients && b < coefficients->beams; b++)
        PNBCI_TRY(pnbci_uncollided_reverse(terms->plan->problem, coefficients->beam[b],
                                           terms->transpose[b]));
    return PNBC_OK;
}
