/* Detectors of the current that crosses a plane one way. That is the integral of (|mu| + mu) psi /
 * 2, with mu the cosine toward the detector's face, interpolated to the plane. */
#include "basis/harmonics.h"
#include "core/quadrature.h"
#include "core/rounding.h"
#include "grid/stencil.h"
#include "measure/sampled_detector.h"
#include "problem/checks.h"

#include <math.h>

enum { POSITION }; /* the detector's parameter */

typedef struct {
    int dim, side;
    double *profile;    /* by patch */
    pnbci_stencil beam; /* of the beams' currents, on the nodes of family 1 << dim */
} plane_detector;

/* A current that goes one way is neither even nor odd at a mirror, so near one it is interpolated
 * from the nodes on this side. */
static pnbci_stencil one_way_stencil(const pnbci_dim *dim, double x) {
    const pnbc_sbp *sbp = dim->sbp;
    const double *node = sbp->node[PNBC_ODD];
    const int64_t nodes = sbp->count[PNBC_ODD], count = pnbci_clamp(sbp->order, 0, nodes);
    const bool low = sbp->end[0] == PNBCI_END_MIRROR && x < node[count / 2];
    if (!low && !(sbp->end[1] == PNBCI_END_MIRROR && x > node[nodes - 1 - count / 2]))
        return pnbci_stencil_at(dim, PNBC_ODD, x);
    const int64_t first = low ? 0 : nodes - count;
    pnbci_stencil here = {0};
    for (int64_t i = first; i < first + count; i++) {
        const int64_t index = i - dim->first[PNBC_ODD];
        if (index < 0 || index >= dim->count[PNBC_ODD])
            continue;
        double weight = 1;
        for (int64_t n = first; n < first + count; n++)
            weight *= n == i ? 1 : (x - node[n]) / (node[i] - node[n]);
        here.index[here.count] = index;
        here.weight[here.count++] = weight;
    }
    return here;
}

static pnbc_status sample(pnbci_sampled_detector *s) {
    static const int64_t current_along[] = {3, 1, 2};
    const pnbci_problem *problem = s->problem;
    const pnbci_layout *layout = &problem->layout;
    const int axis = (int)s->detector->face / 2;
    const pnbci_dim *dim = &layout->dim[layout->dim_of[axis]];
    double position = s->detector->parameter[POSITION];
    if (!dim->sbp)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the detector's plane is normal to %c, but that axis is absent",
                          "xyz"[axis]);
    PNBCI_TRY(
        pnbci_snap_position("the position of the plane", &position, dim->sbp->low, dim->sbp->high));
    plane_detector *p = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, p, 1));
    *p = (plane_detector){layout->dim_of[axis], (int)s->detector->face % 2,
                          .beam = one_way_stencil(dim, position)};
    s->own = p;
    PNBCI_TRY(pnbci_detector_cover_plane(s, p->dim, position, true, &p->profile));

    /* The moments of |mu| / 2 all are in family 0. By Funk and Hecke's formula they are Y(axis)
     * times 2 pi times the integral of mu P_l(mu) over [0, 1]. */
    double normal[3] = {0, 0, 0}, *harmonics = NULL, *a = NULL;
    normal[axis] = 1;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, harmonics, problem->system->full_size));
    pnbci_harmonics(problem->system->degree, normal, harmonics);
    const pnbci_stencil even = pnbci_stencil_at(dim, PNBC_EVEN, position);
    for (int t = 0; t < even.count; t++) {
        PNBCI_TRY(pnbci_detector_add_layer(s, 0, p->dim, even.index[t], p->profile, &a));
        for (int64_t m = 0; m < layout->family[0].moments; m++) {
            const int64_t stored = layout->stored[m];
            double integral = 0.5;
            for (int l = 0; l < problem->system->l[stored]; l += 2)
                integral *= (1.0 - l) / (l + 4);
            a[m] = even.weight[t] *
                   (2 * PNBCI_PI * integral * harmonics[problem->system->index[stored]]);
        }
    }

    /* In a body, the state holds the share of the odd degrees already. */
    for (pnbci_detector_term *term = s->term; term < s->term + s->terms; term++)
        pnbci_body_weigh(problem->body, 0,
                         term->node[1] + term->node[2] * layout->family[0].count[1], term->node[0],
                         1, &term->weight);

    int family;
    int64_t current;
    PNBCI_TRY(pnbci_find_moment(problem, current_along[axis], &family, &current));
    const pnbci_stencil odd = pnbci_stencil_at(dim, PNBC_ODD, position);
    for (int t = 0; t < odd.count; t++) {
        PNBCI_TRY(pnbci_detector_add_layer(s, family, p->dim, odd.index[t], p->profile, &a));
        a[current] = odd.weight[t] * (p->side ? 0.5 : -0.5) * sqrt(4 * PNBCI_PI / 3);
    }
    return PNBC_OK;
}

/* The row of family 1 << dim at which a patch takes tap t of the beams' stencil, and its node. */
static int64_t find_tap(const pnbci_sampled_detector *s, int64_t patch, int t, int64_t *first) {
    const plane_detector *p = s->own;
    const pnbci_family *family = &s->problem->layout.family[1 << p->dim];
    int64_t node[3];
    pnbci_node_on_face(family, p->dim, 0, patch, node);
    node[p->dim] = p->beam.index[t];
    *first = node[0];
    return node[1] + node[2] * family->count[1];
}

/* The patches that lie in one row. */
static int64_t patches_a_row(const pnbci_sampled_detector *s) {
    const plane_detector *p = s->own;
    return p->dim == 0 ? 1 : s->problem->layout.family[0].count[0];
}

static void add_direct(const pnbci_sampled_detector *s, const pnbci_coefficients *coefficients,
                       double scale, double *values) {
    const plane_detector *p = s->own;
    const int64_t count = patches_a_row(s);
    double *currents = s->lines;
    for (int64_t n = 0; coefficients->beams > 0 && n < s->patches; n += count)
        for (int t = 0; t < p->beam.count; t++) {
            int64_t first;
            const int64_t row = find_tap(s, n, t, &first);
            memset(currents, 0, (size_t)count * sizeof *currents);
            for (int b = 0; b < coefficients->beams; b++)
                pnbci_uncollided_add_crossing(s->problem, coefficients->beam[b], p->dim, p->side,
                                              row, first, count, currents);
            for (int64_t i = 0; i < count; i++)
                values[n + i] += scale * p->profile[n + i] * (p->beam.weight[t] * currents[i]);
        }
}

static void seed_beam(const pnbci_sampled_detector *s, const pnbci_uncollided *beam, double scale,
                      pnbci_uncollided_transpose *transpose) {
    const plane_detector *p = s->own;
    const int64_t count = patches_a_row(s);
    double *weights = s->lines;
    (void)beam;
    for (int64_t n = 0; n < s->patches; n += count)
        for (int t = 0; t < p->beam.count; t++) {
            int64_t first;
            const int64_t row = find_tap(s, n, t, &first);
            for (int64_t i = 0; i < count; i++)
                weights[i] = p->beam.weight[t] * (scale * s->area[n + i] * p->profile[n + i]);
            pnbci_uncollided_seed_crossing(s->problem, transpose, p->dim, p->side, row, first,
                                           count, weights);
        }
}

static const pnbci_detector_kind crossing = {"a detector on a plane", sample, add_direct,
                                             .seed_beam = seed_beam};

pnbc_status pnbc_detector_create_plane(pnbc_face toward, double position,
                                       pnbc_detector **detector) {
    PNBCI_TRY(pnbci_check_integer("toward", toward, PNBC_FACE_X_LOW, PNBC_FACE_Z_HIGH));
    PNBCI_TRY(pnbci_check_finite("position", position));
    return pnbci_detector_create((pnbc_detector){&crossing, toward, .parameter[POSITION] = position,
                                                 .place = PNBCI_PLACE_PLANE},
                                 detector);
}
