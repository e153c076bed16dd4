/* Sources that enter as the boundary data g of a face. They live on the nodes of the face, in the
 * families that are odd along its normal. */
#include "coefficients/coefficients.h"
#include "core/dense.h"
#include "core/rounding.h"
#include "grid/rows.h"
#include "medium/amplitudes.h"
#include "problem/checks.h"

static pnbc_status reserve_face(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                pnbci_coefficients *coefficients, void **room) {
    (void)room;
    return pnbci_inflow_reserve(&coefficients->inflow, problem,
                                1 << (2 * source->dim + source->side), &coefficients->pool);
}

/* The nodes of a family at which this part has g. */
static int64_t nodes_of(const pnbci_layout *layout, int dim, int side, int f) {
    const bool has_g =
        layout->dim[dim].face[side] && pnbci_parity(f, dim) && layout->family[f].moments > 0;
    return has_g ? pnbci_face_count(&layout->family[f], dim) : 0;
}

/* ---- A product of an amplitude, a profile and a distribution ---- */

/* What the distribution gives at one wall, per unit of profile. */
typedef struct {
    const pnbci_face *face;
    double entering; /* the current */
    double g[];      /* in the system's numbering */
} wall_data;

static pnbc_status prepare_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                   void **prepared) {
    const pnbci_face *face = problem->face[source->dim][source->side];
    const wall_data *old = source->prepared;
    if (old && old->face == face)
        return PNBC_OK;
    wall_data *made = pnbci_alloc(1, sizeof *made + (size_t)problem->system->size * sizeof(double));
    if (!made)
        return PNBC_ERROR_MEMORY;
    *prepared = made;
    made->face = face;
    PNBCI_TRY(pnbci_boundary_source(
        face->boundary, problem->system, source->side, source->source->distribution,
        problem->moments == PNBC_MOMENTS_AVERAGED, made->g, &made->entering));
    return source->dim > 0 ? pnbci_keep_axial_symmetry(problem, made->g) : PNBC_OK;
}

static pnbc_status sample_profile(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                  const pnbc_field *field, pnbci_sampled_field *profile) {
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        double *samples = NULL;
        if (source->rows[f] == 0)
            continue;
        PNBCI_TRY(pnbci_profile_add_row(profile, f, source->length[f], &samples));
        if (field)
            PNBCI_TRY(
                pnbci_sample_face(&problem->layout, field, f, source->dim, source->side, samples));
        for (int64_t n = 0; !field && n < source->length[f]; n++)
            samples[n] = 1;
    }
    return PNBC_OK;
}

static pnbc_status sample_product(const pnbci_problem *problem, pnbci_sampled_source *source) {
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        source->length[f] = nodes_of(&problem->layout, source->dim, source->side, f);
        source->rows[f] = source->length[f] > 0;
    }
    return sample_profile(problem, source, source->source->profile, &source->profile);
}

static pnbc_status fill_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                pnbci_coefficients *coefficients, void *room) {
    (void)room;
    const wall_data *data = source->prepared;
    double amplitude;
    PNBCI_TRY(pnbci_source_amplitude_with(source->source, coefficients->t, coefficients->flash,
                                          &amplitude));
    for (int f = 0; amplitude != 0 && f < PNBCI_FAMILIES; f++)
        for (int64_t n = 0; n < source->length[f]; n++)
            pnbci_inflow_add(&coefficients->inflow, &problem->layout, source->dim, source->side, f,
                             n, amplitude * source->profile.line[f][0][n], data->g, data->entering);
    return PNBC_OK;
}

/* The g of an odd family enters its own equation and that of its even partner. */
static void transpose_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                              pnbci_thread thread, int f, double factor, const double *v,
                              double *const by_profile[]) {
    const pnbci_layout *layout = &problem->layout;
    const wall_data *data = source->prepared;
    const int dim = source->dim, odd = f | 1 << dim;
    const pnbci_family *family = &layout->family[f], *partner = &layout->family[odd];
    const int64_t begin = pnbci_partition(thread, source->length[odd], 0);
    const int64_t end = pnbci_partition(thread, source->length[odd], 1);
    /* The walls of a body act per area, and on the even degrees alone. */
    const pnbci_body *body = problem->body;
    const double *matrix =
        body ? problem->body_walls->face[2 * dim + source->side][f].inflow : data->face->inflow[f];
    for (int64_t m = 0; matrix && begin < end && m < family->moments; m++) {
        double gain = 0;
        for (int64_t c = 0; c < partner->moments; c++)
            gain += matrix[c * pnbci_padded(family->moments) + m] *
                    data->g[layout->stored[partner->first_slot + c]];
        for (int64_t n = begin; gain != 0 && n < end; n++) {
            int64_t node[3];
            pnbci_node_on_face(family, dim, source->side, n, node);
            const double size = body ? pnbci_body_aperture(body, dim, source->side, f, n) *
                                           pnbci_face_norm(layout, f, dim, node)
                                     : pnbci_node_volume(layout, f, node);
            by_profile[odd][n] += factor * size * gain * v[pnbci_position(family, m, node)];
        }
    }
}

static void transpose_entering(const pnbci_problem *problem, const pnbci_sampled_source *source,
                               const pnbci_entering_form *form, double factor,
                               double *const by_profile[]) {
    const pnbci_layout *layout = &problem->layout;
    const wall_data *data = source->prepared;
    const int odd = 1 << source->dim;
    const pnbci_family *family = &layout->family[odd];
    if (form->dim != source->dim || form->side != source->side)
        return;
    double current = data->entering;
    for (int64_t m = 0; form->from_g && m < family->moments; m++)
        current += form->from_g[m] * data->g[layout->stored[family->first_slot + m]];
    for (int64_t n = 0; n < source->length[odd]; n++) {
        int64_t node[3];
        pnbci_node_on_face(family, source->dim, source->side, n, node);
        by_profile[odd][n] += factor * current * form->weight[n] *
                              pnbci_face_norm(layout, odd, source->dim, node) *
                              pnbci_body_aperture(problem->body, source->dim, source->side, odd, n);
    }
}

const pnbci_source_ops pnbci_inflow_product = {.kind = PNBCI_INFLOW,
                                               .on_face = true,
                                               .through_face = true,
                                               .prepare = prepare_product,
                                               .discard = pnbci_free,
                                               .sample = sample_product,
                                               .reserve = reserve_face,
                                               .fill = fill_product,
                                               .sample_profile = sample_profile,
                                               .transpose = transpose_product,
                                               .transpose_entering = transpose_entering};

/* ---- A function that gives g at any point and time ---- */

static bool is_function(const pnbci_source_request *request) {
    return request->source->function;
}

static pnbc_status check_odd(const pnbc_system *system, int axis, const double *g) {
    const double scale = pnbci_dense_largest(g, system->size);
    for (int64_t s = 0; s < system->size; s++)
        if (!pnbci_parity(system->family[s], axis) && !pnbci_within_rounding(g[s], 0, scale))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "the inflow callback set moment %" PRId64 " to %g; it gives g, which "
                              "has only the moments that are odd along the axis of the face",
                              system->index[s], g[s]);
    return PNBC_OK;
}

static pnbc_status fill_function(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                 pnbci_coefficients *coefficients, void *room) {
    (void)room;
    const pnbci_layout *layout = &problem->layout;
    const int dim = source->dim, side = source->side;
    double t, weight;
    for (int64_t k = 0;
         pnbci_source_time(source->source, &coefficients->flash, coefficients->t, k, &t, &weight);
         k++)
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            for (int64_t n = 0; n < nodes_of(layout, dim, side, f); n++) {
                const double *g = NULL;
                int64_t node[3];
                double x[3];
                pnbci_node_on_face(&layout->family[f], dim, side, n, node);
                pnbci_layout_point(layout, f, node, x);
                PNBCI_TRY(pnbci_source_call(problem, source->source, t, x, coefficients->work, &g));
                PNBCI_TRY(check_odd(problem->system, layout->dim[dim].axis, g));
                pnbci_inflow_add(&coefficients->inflow, layout, dim, side, f, n, weight, g,
                                 pnbci_boundary_current(problem->face[dim][side]->boundary,
                                                        problem->system, side, g));
            }
    return PNBC_OK;
}

const pnbci_source_ops pnbci_inflow_function = {.kind = PNBCI_INFLOW,
                                                .accepts = is_function,
                                                .on_face = true,
                                                .through_face = true,
                                                .reserve = reserve_face,
                                                .fill = fill_function};

/* ---- The constant g of a caller's own conditions, on whichever faces have one ---- */

static int faces_with_g(const pnbci_problem *problem) {
    int faces = 0;
    for (int face = 0; face < PNBCI_FACES; face++)
        faces |= (problem->face[face / 2][face % 2] && problem->face[face / 2][face % 2]->g)
                 << face;
    return faces;
}

static pnbc_status reserve_conditions(const pnbci_problem *problem,
                                      const pnbci_sampled_source *source,
                                      pnbci_coefficients *coefficients, void **room) {
    (void)source;
    (void)room;
    return pnbci_inflow_reserve(&coefficients->inflow, problem, faces_with_g(problem),
                                &coefficients->pool);
}

static pnbc_status fill_conditions(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                   pnbci_coefficients *coefficients, void *room) {
    (void)source;
    (void)room;
    const int faces = faces_with_g(problem);
    for (int face = 0; faces >> face; face++) {
        const int dim = face / 2, side = face % 2;
        if (!(faces >> face & 1))
            continue;
        const pnbci_face *own = problem->face[dim][side];
        const double current = pnbci_boundary_current(own->boundary, problem->system, side, own->g);
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            for (int64_t n = 0; n < nodes_of(&problem->layout, dim, side, f); n++)
                pnbci_inflow_add(&coefficients->inflow, &problem->layout, dim, side, f, n, 1,
                                 own->g, current);
    }
    return PNBC_OK;
}

const pnbci_source_ops pnbci_condition_source = {
    .kind = PNBCI_CONDITION, .reserve = reserve_conditions, .fill = fill_conditions};
