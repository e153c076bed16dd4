#include "gradient/beam_terms.h"

/* Two rows, and one line for each constituent. */
static int64_t row_scratch(const pnbci_problem *problem) {
    return (2 * problem->layout.most_moments + problem->constituents) *
           pnbci_most_nodes(&problem->layout, 0);
}

void pnbci_beam_terms_release(pnbci_beam_terms *terms) {
    pnbci_pool_free(&terms->pool);
}

pnbc_status pnbci_beam_terms_init(pnbci_beam_terms *terms, const pnbci_plan *plan,
                                  const pnbci_coefficients *coefficients) {
    const pnbci_problem *problem = plan->problem;
    const pnbci_family *family = problem->layout.family;
    *terms = (pnbci_beam_terms){plan, .beams = coefficients->beams};
    if (terms->beams == 0)
        return PNBC_OK;
    int64_t g = 0;
    for (int d = 0; d < problem->layout.dims; d++)
        g = pnbci_clamp(pnbci_face_count(family, d) * family[1 << d].moments, g, INT64_MAX);
    PNBCI_TRY(PNBCI_POOL_NEW(&terms->pool, terms->g, g));
    PNBCI_TRY(PNBCI_POOL_NEW(&terms->pool, terms->rows, plan->threads.most * row_scratch(problem)));
    PNBCI_TRY(PNBCI_POOL_NEW(&terms->pool, terms->transpose, terms->beams));
    for (int b = 0; b < terms->beams; b++)
        PNBCI_TRY(pnbci_uncollided_transpose_create(problem, coefficients->beam[b]->beam,
                                                    &terms->pool, &terms->transpose[b]));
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

/* The first collisions emit (sigma_t - rate) times the moments of what collides. `weights` is the
 * derivative with respect to them, and `flux` is scratch. */
static void add_to_property(const product *p, const pnbci_nodal *property, int f, int64_t row,
                            const double *weights, double *flux) {
    const pnbci_problem *problem = p->terms->plan->problem;
    const pnbci_family *family = &problem->layout.family[f];
    const int64_t count = family->count[0];
    double *sum = property->family[f] + row * count;
    const double *share = pnbci_degree_parity(f) ? NULL : pnbci_body_weights(problem->body, f, row);
    for (int b = 0; b < p->coefficients->beams; b++) {
        const pnbci_uncollided *beam = p->coefficients->beam[b];
        memset(flux, 0, (size_t)(family->moments * count) * sizeof *flux);
        pnbci_uncollided_add_moments(problem, beam, f, row, flux);
        for (int64_t m = 0; m < family->moments; m++) {
            const double slope =
                property->total_slope -
                property->rate_slope[pnbci_rate_index(problem, family->first_slot + m)];
            for (int64_t i = 0; i < count; i++)
                sum[i] +=
                    slope * weights[m * count + i] * flux[m * count + i] * (share ? share[i] : 1);
        }
    }
}

static void seed_row(void *context, int f, int64_t row, int thread) {
    const product *p = context;
    const pnbci_problem *problem = p->terms->plan->problem;
    double *weights = p->terms->rows + thread * row_scratch(problem);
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
    for (int c = 0; p->by_density && c < problem->constituents; c++)
        for (const pnbci_nodal *own = p->by_density[c].next; own; own = own->next)
            add_to_property(p, own, f, row, weights, local + problem->constituents * count);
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
    for (int b = 0; b < p->terms->beams; b++)
        pnbci_uncollided_seed_inflow(p->terms->plan->problem, p->terms->transpose[b], face / 2,
                                     face % 2, p->terms->g);
}

void pnbci_beam_terms_add_state(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                pnbci_degrees degrees, double factor, const double *v,
                                const pnbci_nodal *by_density) {
    product p = {terms, coefficients, degrees, factor, v, by_density};
    terms->seeded = coefficients;
    const pnbci_problem *problem = terms->plan->problem;
    int families = 0, faces = 0;
    for (int b = 0; b < terms->beams; b++) {
        const pnbci_beam *beam = coefficients->beam[b]->beam;
        faces |= pnbci_beam_diffusing_faces(beam);
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            families |= pnbci_beam_has_family(problem, beam, f) << f;
    }
    pnbci_visit_rows(&problem->layout, terms->plan->threads,
                     families & pnbci_families_of((int)degrees), seed_row, &p);
    for (int face = 0; face < PNBCI_FACES; face++)
        if (faces >> face & 1 && problem->layout.dim[face / 2].face[face % 2])
            seed_wall(&p, face);
}

pnbc_status pnbci_beam_terms_reverse(pnbci_beam_terms *terms) {
    const pnbci_coefficients *coefficients = terms->seeded;
    terms->seeded = NULL;
    for (int b = 0; coefficients && b < coefficients->beams; b++)
        PNBCI_TRY(pnbci_uncollided_reverse(terms->plan->problem, coefficients->beam[b],
                                           terms->transpose[b]));
    return PNBC_OK;
}
