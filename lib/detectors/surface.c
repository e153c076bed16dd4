/* Detectors of the current that enters or leaves through the surface of a body. Their patches are
 * the body's. What leaves is what enters less the net flow of moment 0, whose part in the state is
 * the first row of B T u: see body/walls.h. */
#include "detectors/surface.h"

#include "core/quadrature.h"
#include "problem/checks.h"

static pnbc_status sample_entering(pnbci_sampled_detector *s) {
    const pnbci_body *body = s->problem->body;
    double *profile = NULL, *scratch = NULL;
    PNBCI_TRY(pnbci_require_body(s->problem));
    PNBCI_TRY(pnbci_detector_make_patches(s, body->cut.patches));
    s->shared = s->problem->comm.context ? s->patches : 0;
    for (int64_t patch = 0; patch < s->patches; patch++) {
        s->area[patch] = body->cut.patch[patch].area;
        s->place[patch] = patch;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, profile, s->patches));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, scratch, s->patches));
    s->own = scratch;
    s->entering = (pnbci_entering_form){PNBCI_SURFACE_DIM, .weight = profile};
    return pnbci_sample_patches(body, s->detector->profile, profile);
}

static pnbc_status sample_leaving(pnbci_sampled_detector *s) {
    PNBCI_TRY(sample_entering(s));
    const pnbci_body *body = s->problem->body;
    const pnbci_surface *surface = &body->surface;
    s->entering.from_g = s->entering.weight;
    for (int64_t patch = 0; patch < s->patches; patch++) {
        const double *flow = pnbci_patch_flow(body, s->problem->body_walls, patch);
        const double weight = sqrt(4 * PNBCI_PI) * s->entering.weight[patch];
        const pnbci_trace_tap *end = pnbci_trace_of(surface, patch + 1, 0);
        for (const pnbci_trace_tap *t = pnbci_trace_of(surface, patch, 0); t < end; t++) {
            const pnbci_surface_node *node = &surface->node[t->node];
            const pnbci_detector_term term = {patch,
                                              node->family,
                                              {node->node[0], node->node[1], node->node[2]},
                                              node->held ? weight * t->weight : 0,
                                              .a = flow + surface->first_moment[node->family]};
            PNBCI_TRY(pnbci_detector_add_term(s, term));
        }
    }
    return PNBC_OK;
}

static void add_direct(const pnbci_sampled_detector *s, const pnbci_coefficients *coefficients,
                       double scale, double *values) {
    const pnbci_surface_inflow *inflow = &coefficients->inflow.surface;
    const double *currents = s->entering.from_g ? inflow->leaving : inflow->entering;
    for (int64_t patch = 0; currents && patch < s->patches; patch++)
        values[patch] += scale * s->entering.weight[patch] * currents[patch];
    if (coefficients->beams == 0)
        return;
    double *of_beams = memset(s->own, 0, (size_t)s->patches * sizeof *of_beams);
    for (int b = 0; b < coefficients->beams; b++)
        pnbci_uncollided_add_face_currents(s->problem, coefficients->beam[b], PNBCI_SURFACE_DIM, 0,
                                           s->entering.from_g ? NULL : of_beams,
                                           s->entering.from_g ? of_beams : NULL);
    for (int64_t patch = 0; patch < s->patches; patch++)
        values[patch] += scale * s->entering.weight[patch] * of_beams[patch];
}

static void seed_beam(const pnbci_sampled_detector *s, const pnbci_uncollided *beam, double scale,
                      pnbci_uncollided_transpose *transpose) {
    double *by_current = s->own;
    for (int64_t patch = 0; patch < s->patches; patch++)
        by_current[patch] = scale * s->area[patch] * s->entering.weight[patch];
    pnbci_uncollided_seed_face_currents(s->problem, beam, transpose, PNBCI_SURFACE_DIM, 0,
                                        s->entering.from_g ? NULL : by_current,
                                        s->entering.from_g ? by_current : NULL);
}

const pnbci_detector_kind pnbci_entering_surface = {"a detector of what enters the surface",
                                                    sample_entering, add_direct, seed_beam};
const pnbci_detector_kind pnbci_leaving_surface = {"a detector of what leaves the surface",
                                                   sample_leaving, add_direct, seed_beam};
