#include "gradient/beam_terms.h"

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
    for (int b = 0; b < p->terms->plan->beams.count; b++)
        pnbci_uncollided_seed_inflow(p->terms->plan->problem, p->terms->transpose[b], face / 2,
                                     face % 2, p->terms->g);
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

void pnbci_beam_terms_add_detector(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                   const pnbci_sampled_detector *detector, double factor) {
    terms->seeded = coefficients;
    pnbci_detector_seed_beams(detector, coefficients, factor, terms->transpose);
}

pnbc_status pnbci_beam_terms_reverse(pnbci_beam_terms *terms) {
    const pnbci_coefficients *coefficients = terms->seeded;
    terms->seeded = NULL;
    for (int b = 0; coefficients && b < coefficients->beams; b++)
        PNBCI_TRY(pnbci_uncollided_reverse(terms->plan->problem, coefficients->beam[b],
                                           terms->transpose[b]));
    return PNBC_OK;
}
