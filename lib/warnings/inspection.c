#include "warnings/inspection.h"

#include "basis/distribution.h"
#include "medium/shape.h"

#include <math.h>

void pnbci_expect_function(const pnbci_problem *problem, const pnbc_field *field) {
    PNBCI_EXPECT(problem, "whether a field is a function, and its sampling,",
                 field && field->function ? 1 + (int)field->sampling : 0);
}

static pnbc_status add_source(pnbci_inspection *s, const pnbci_source_request *request) {
    const pnbci_source_ops *ops = pnbci_source_ops_of(request);
    pnbci_inspected_source added = {
        request->source, {-1, 0, request->face == PNBC_FACE_SURFACE}, .beam = ops->uncollided};
    if (ops->on_face && !added.support.surface)
        PNBCI_TRY(
            pnbci_find_face(s->problem, request->face, &added.support.dim, &added.support.side));
    const pnbc_distribution *given = request->source->distribution;
    added.share = 1;
    PNBCI_TRY(pnbci_spectrum_apply(&request->source->spectrum, s->t, &added.share));
    PNBCI_EXPECT(s->problem, "the spectrum of a source", added.share);
    PNBCI_EXPECT(s->problem, "whether a source is a fibre", request->source->is_fibre);
    pnbci_expect_function(s->problem, request->source->profile);
    for (int axis = 0; given && added.beam && axis < 3; axis++)
        PNBCI_EXPECT(s->problem, "the direction of a beam", given->direction[axis]);
    PNBCI_TRY(PNBCI_POOL_GROW(&s->nodes.pool, s->source, s->sources));
    s->source[s->sources++] = added;
    return PNBC_OK;
}

static pnbc_status list_sources(pnbci_inspection *s, const pnbci_source_request *requests,
                                int64_t count) {
    for (int64_t i = 0; i < count; i++)
        PNBCI_TRY(add_source(s, &requests[i]));
    if (count == 0) {
        for (const pnbci_sampled_source *own = s->rhs->sources.added; own; own = own->next)
            PNBCI_TRY(add_source(s, &(pnbci_source_request){own->kind, own->face, own->source}));
        s->nodal = s->rhs->sources.nodal;
        s->conditions = true;
    }
    PNBCI_EXPECT(s->problem, "the number of sources", s->sources);
    for (int c = 0; c < s->problem->constituents; c++)
        pnbci_expect_function(s->problem, s->problem->constituent[c].field);
    return PNBC_OK;
}

pnbc_status pnbci_inspection_start(pnbci_inspection *s, const pnbc_warnings *warnings,
                                   pnbc_rhs *rhs, double t, const pnbci_source_request *requests,
                                   int64_t count, pnbc_status status) {
    pnbci_coefficients *coefficients = rhs->plan.coefficients;
    *s = (pnbci_inspection){
        .rhs = rhs, .problem = &rhs->problem, .rates = &coefficients->rates, .t = t};
    if (status == PNBC_OK && !warnings)
        status = PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "warnings must not be NULL");
    if (status == PNBC_OK) {
        s->found = *warnings;
        status = pnbci_require_harmonics(s->problem, "a check of the grid or of a result");
    }
    PNBCI_TRY(pnbci_coefficients_fill(s->problem, coefficients, t, status));
    PNBCI_TRY(pnbci_nodes_init(&s->nodes, s->problem));
    PNBCI_TRY(pnbci_agree(s->problem, list_sources(s, requests, count)));
    return pnbci_nodes_array(&s->nodes, &s->work);
}

pnbc_status pnbci_inspection_finish(pnbci_inspection *s, pnbc_warnings *warnings,
                                    pnbc_status status) {
    pnbci_pool_free(&s->nodes.pool);
    if (status == PNBC_OK && warnings)
        *warnings = s->found;
    return status;
}

void pnbci_add_density(const pnbci_inspection *s, int constituent, double per_density,
                       double *values) {
    const double *const *line = s->problem->constituent[constituent].density.line[0];
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        values[c.at] += line[c.node[1] + c.node[2] * s->nodes.count[1]][c.node[0]] * per_density;
}

pnbc_status pnbci_inspect_medium(pnbci_inspection *s) {
    if (s->transport)
        return PNBC_OK;
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, &s->absorption));
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, &s->transport));
    const pnbci_rates *rates = s->rates;
    for (int c = 0; c < s->problem->constituents; c++) {
        const double removal =
            s->problem->slowing && s->t != 0 ? rates->m.per_density[c] / fabs(s->t) : 0;
        const double transport = rates->rate[1].per_density[c] - rates->m_change.per_density[c];
        pnbci_add_density(s, c, rates->absorption.per_density[c] + removal, s->absorption);
        pnbci_add_density(s, c, fmax(transport, 0) + removal, s->transport);
    }
    PNBCI_TRY(pnbci_fill_ghosts(&s->nodes, s->absorption));
    return pnbci_fill_ghosts(&s->nodes, s->transport);
}

void pnbci_copy_moment_0(const pnbci_inspection *s, const double *u, double *values) {
    const pnbci_layout *layout = &s->problem->layout;
    const int64_t *count = s->nodes.count;
    for (int64_t row = 0; row < count[1] * count[2]; row++) {
        const int64_t first[3] = {0, row % count[1], row / count[1]};
        pnbci_line_get(&layout->family[0], u, row, pnbci_within(layout, 0, 0), 0, count[0],
                       values + pnbci_node_entry(&s->nodes, first));
    }
}

/* Turns the profile in `work` into shares of its peak, and lowers the depth to them. */
static pnbc_status seed(const pnbci_inspection *s, bool from_outside, double *depth, double *peak) {
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; !from_outside && pnbci_next_node(&s->nodes, &c);)
        s->work[c.at] *= pnbci_is_inside(&s->nodes, c.at);
    pnbci_extreme largest;
    PNBCI_TRY(pnbci_find_peak(&s->nodes, s->work, &largest));
    *peak = largest.size;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);) {
        s->work[c.at] = s->work[c.at] != 0 ? fabs(s->work[c.at]) / *peak : 0;
        if (s->work[c.at] > 0)
            depth[c.at] = fmin(depth[c.at], -log(s->work[c.at]));
    }
    return PNBC_OK;
}

/* Writes to `work` a profile that is 1 at the nodes in the body that are nearest to a point. */
static pnbc_status mark_nearest(const pnbci_inspection *s, const double point[3]) {
    const pnbci_layout *layout = &s->problem->layout;
    double minus_least = -HUGE_VAL;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);) {
        double distance = pnbci_is_inside(&s->nodes, c.at) ? 0 : DBL_MAX / 2;
        for (int d = 0; d < layout->dims; d++)
            distance = hypot(distance, layout->dim[d].node[PNBC_EVEN][c.node[d]] -
                                           point[layout->dim[d].axis]);
        s->work[c.at] = distance;
        minus_least = fmax(minus_least, -distance);
    }
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, &minus_least, 1));
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        s->work[c.at] = s->work[c.at] == -minus_least;
    return PNBC_OK;
}

pnbc_status pnbci_seed_depth(pnbci_inspection *s, const pnbci_inspected_source *source,
                             double *depth, double *peak) {
    const pnbc_source *given = source->source;
    PNBCI_TRY(given->is_fibre
                  ? mark_nearest(s, given->fibre.position)
                  : pnbci_nodes_sample(&s->nodes, given->profile, source->support, s->work));
    return seed(s, source->beam, depth, peak);
}

/* Lowers a line of depths to those that are reached from `step` entries further on. In the line
 * itself it runs away from there, so that a new depth is passed on at once. */
static bool lower_line(double *depth, const double *width, int64_t count, int64_t step,
                       double slowness) {
    bool changed = false;
    for (int64_t n = 0, i = step == 1 ? count - 1 : 0; slowness > 0 && n < count;
         n++, i += step == 1 ? -1 : 1) {
        const double reached = depth[i + step] + slowness * width[i + step];
        if (reached < depth[i]) {
            depth[i] = reached;
            changed = true;
        }
    }
    return changed;
}

/* Takes the lines in one of four orders. Each reads the neighbours that went before it. */
static bool lower_lines(const pnbci_nodes *nodes, int order, double *const width[3],
                        const double slowness[PNBCI_FACES], double *depth) {
    const int64_t *count = nodes->count;
    bool changed = false;
    for (int64_t k = 0; k < count[2]; k++)
        for (int64_t j = 0; j < count[1]; j++) {
            const int64_t at =
                pnbci_node_entry(nodes, (int64_t[]){0, order & 1 ? count[1] - 1 - j : j,
                                                    order & 2 ? count[2] - 1 - k : k});
            for (int face = 2 * nodes->problem->layout.dims - 1; face >= 0; face--) {
                const int d = face / 2, side = face % 2;
                if (d == 0 || side != !!(order & d))
                    changed |= lower_line(depth + at, width[d] + at, count[0],
                                          (side ? -1 : 1) * nodes->stride[d], slowness[face]);
            }
        }
    return changed;
}

/* Fast sweeping, until neither an order nor its opposite changes anything. */
pnbc_status pnbci_spread_depth(pnbci_inspection *s, const double *extinction,
                               const double slowness[PNBCI_FACES], double *depth) {
    const pnbci_nodes *nodes = &s->nodes;
    const int dims = s->problem->layout.dims;
    double *width[3] = {NULL}; /* optical, of each node's own volume */
    for (int d = 0; d < dims; d++) {
        const double *bound = s->problem->layout.dim[d].bound[PNBC_EVEN];
        PNBCI_TRY(pnbci_nodes_array(&s->nodes, &width[d]));
        for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);)
            width[d][c.at] =
                fmin(extinction[c.at] * (bound[c.node[d] + 1] - bound[c.node[d]]), PNBCI_DEEPEST);
        PNBCI_TRY(pnbci_fill_ghosts(nodes, width[d]));
    }
    double changed = 1;
    for (int order = 0; changed > 0; order = !order) {
        PNBCI_TRY(pnbci_fill_ghosts(nodes, depth));
        const bool forward = lower_lines(nodes, order, width, slowness, depth);
        changed = lower_lines(nodes, 3 - order, width, slowness, depth) || forward;
        PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, &changed, 1));
    }
    return PNBC_OK;
}

static void add_emission(const pnbci_inspection *s) {
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        s->emission[c.at] = fmax(s->emission[c.at], s->work[c.at]);
}

pnbc_status pnbci_inspect_light(pnbci_inspection *s) {
    if (s->depth)
        return PNBC_OK;
    PNBCI_TRY(pnbci_inspect_medium(s));
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, &s->emission));
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, &s->depth));
    if (s->sources == 0 && !s->nodal) /* an initial state or an adjoint source may be anywhere */
        return PNBC_OK;
    for (int64_t n = 0; n < s->nodes.size; n++)
        s->depth[n] = PNBCI_DEEPEST;
    double peak = 0;
    for (const pnbci_inspected_source *source = s->source; source < s->source + s->sources;
         source++) {
        PNBCI_TRY(pnbci_seed_depth(s, source, s->depth, &peak));
        if (source->support.dim < 0 && !source->support.surface && !source->source->function)
            add_emission(s);
    }
    if (s->nodal) {
        pnbci_copy_moment_0(s, s->nodal, s->work);
        PNBCI_TRY(seed(s, false, s->depth, &peak));
        add_emission(s);
    }
    PNBCI_TRY(pnbci_fill_ghosts(&s->nodes, s->emission));

    /* Light fades as in diffusion, but no faster than along a straight path. Beams cross the
     * outside of a body freely. */
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        s->work[c.at] = pnbci_is_inside(&s->nodes, c.at) *
                        fmin(sqrt(3) * sqrt(s->absorption[c.at]) * sqrt(s->transport[c.at]),
                             s->transport[c.at]);
    return pnbci_spread_depth(s, s->work, (const double[]){1, 1, 1, 1, 1, 1}, s->depth);
}
