/* Detectors of the current that enters or leaves through a face of the box.
 *
 * What leaves is what enters less the net flow of moment 0 in the scheme, as in the budget. With
 * q = tau_odd M e_0 and p = A_hat e_0 + q, that flow is  sign (q.u_odd - p.g) - p.(M u_even). */
#include "core/quadrature.h"
#include "detectors/surface.h"
#include "problem/checks.h"

#include <math.h>

typedef struct {
    int dim, side;
    double *profile;  /* by patch */
    int64_t moments;  /* of family 1 << dim */
    double *from_g;   /* as a term's `a`, for that family's g; NULL for what enters */
    double *currents; /* scratch: by patch, and then by patch and moment */
} face_detector;

static pnbc_status sample_entering(pnbci_sampled_detector *s) {
    const pnbci_layout *layout = &s->problem->layout;
    face_detector *f = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, f, 1));
    s->own = f;
    PNBCI_TRY(pnbci_find_face(s->problem, s->detector->face, &f->dim, &f->side));
    const pnbci_dim *dim = &layout->dim[f->dim];
    f->moments = layout->family[1 << f->dim].moments;
    PNBCI_TRY(pnbci_detector_cover_plane(s, f->dim, f->side ? dim->sbp->high : dim->sbp->low,
                                         dim->face[f->side], &f->profile));
    s->entering = (pnbci_entering_form){f->dim, f->side, .weight = f->profile};
    return PNBCI_POOL_NEW(&s->pool, f->currents, s->patches * (1 + f->moments));
}

static pnbc_status sample_leaving(pnbci_sampled_detector *s) {
    PNBCI_TRY(sample_entering(s));
    face_detector *f = s->own;
    const pnbci_layout *layout = &s->problem->layout;
    const pnbci_block *block = s->problem->face[f->dim][f->side]->block[0];
    const int64_t odds = block->odd_count, evens = block->even_count;
    const int64_t *count = layout->dim[f->dim].count;
    const int odd_family = 1 << f->dim;
    const double root = sqrt(4 * PNBCI_PI), sign = f->side ? 1 : -1;
    double *even = NULL, *odd = NULL;
    PNBCI_TRY(pnbci_detector_add_layer(s, 0, f->dim, f->side ? count[PNBC_EVEN] - 1 : 0, f->profile,
                                       &even));
    /* The walls of a body have no penalty, and g has their apertures in it already. */
    const pnbci_body *body = s->problem->body;
    for (pnbci_detector_term *term = s->term; body && term < s->term + s->terms; term++)
        term->weight *= pnbci_body_aperture(body, f->dim, f->side, 0, term->patch);
    PNBCI_TRY(pnbci_detector_add_layer(s, odd_family, f->dim, f->side ? count[PNBC_ODD] - 1 : 0,
                                       f->profile, &odd));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, f->from_g, odds));
    s->entering.from_g = f->from_g;
    for (int64_t r = 0; r < odds; r++) {
        double q = 0;
        for (int64_t n = 0; !body && n < odds; n++)
            q += block->m[n * evens] * block->tau_odd[n * odds + r];
        const double p = block->a_hat[r * evens] + q;
        const int64_t within = pnbci_within(layout, odd_family, block->odd[r]);
        odd[within] = -root * sign * q;
        f->from_g[within] = root * sign * p;
        for (int64_t c = 0; c < evens; c++)
            even[pnbci_within(layout, 0, block->even[c])] += root * p * block->m[r * evens + c];
    }
    return PNBC_OK;
}

static void add_direct(const pnbci_sampled_detector *s, const pnbci_coefficients *coefficients,
                       double scale, double *values) {
    const face_detector *f = s->own;
    const double *g = coefficients->inflow.g[f->dim][f->side][1 << f->dim];
    double *currents = f->currents;
    for (int64_t n = 0; n < s->patches; n++) {
        currents[n] = g ? coefficients->inflow.current[f->dim][f->side][n] : 0;
        for (int64_t m = 0; g && f->from_g && f->profile[n] != 0 && m < f->moments; m++)
            currents[n] += f->from_g[m] * g[n * f->moments + m];
    }
    for (int b = 0; b < coefficients->beams; b++)
        pnbci_uncollided_add_face_currents(s->problem, coefficients->beam[b], f->dim, f->side,
                                           f->from_g ? NULL : currents,
                                           f->from_g ? currents : NULL);
    for (int64_t n = 0; n < s->patches; n++)
        values[n] += scale * f->profile[n] * currents[n];
}

/* On a Lambert wall a beam also acts through g. */
static void seed_beam(const pnbci_sampled_detector *s, const pnbci_uncollided *beam, double scale,
                      pnbci_uncollided_transpose *transpose) {
    const face_detector *f = s->own;
    double *by_current = f->currents, *by_g = by_current + s->patches;
    for (int64_t n = 0; n < s->patches; n++)
        by_current[n] = scale * s->area[n] * f->profile[n];
    pnbci_uncollided_seed_face_currents(s->problem, beam, transpose, f->dim, f->side,
                                        f->from_g ? NULL : by_current,
                                        f->from_g ? by_current : NULL);
    if (!f->from_g || !beam->beam->g[f->dim][f->side])
        return;
    for (int64_t n = 0; n < s->patches; n++)
        for (int64_t m = 0; m < f->moments; m++)
            by_g[n * f->moments + m] = by_current[n] * f->from_g[m];
    pnbci_uncollided_seed_inflow(s->problem, transpose, f->dim, f->side, by_g);
}

static const pnbci_detector_kind entering = {"a detector of what enters a face", sample_entering,
                                             add_direct, seed_beam};
static const pnbci_detector_kind leaving = {"a detector of what leaves a face", sample_leaving,
                                            add_direct, seed_beam};

pnbc_status pnbc_detector_create_leaving(pnbc_face face, pnbc_detector **detector) {
    PNBCI_TRY(pnbci_check_integer("face", face, PNBC_FACE_X_LOW, PNBC_FACE_SURFACE));
    const pnbci_detector_kind *kind = face == PNBC_FACE_SURFACE ? &pnbci_leaving_surface : &leaving;
    return pnbci_detector_create((pnbc_detector){kind, .face = face, .place = PNBCI_PLACE_FACE},
                                 detector);
}

pnbc_status pnbc_detector_create_entering(pnbc_face face, pnbc_detector **detector) {
    PNBCI_TRY(pnbci_check_integer("face", face, PNBC_FACE_X_LOW, PNBC_FACE_SURFACE));
    const pnbci_detector_kind *kind =
        face == PNBC_FACE_SURFACE ? &pnbci_entering_surface : &entering;
    return pnbci_detector_create((pnbc_detector){kind, .face = face, .place = PNBCI_PLACE_FACE},
                                 detector);
}
