/* A fibre as a detector: the current that leaves within its cone, as a mean over its spot.
 *
 * onsager/aperture.h gives that as a . u_o for the odd moments at the wall. On a face, the scheme's
 * own flow stands for them, as in face.c: with q = tau_odd L a,
 *
 *     a . u_o = (a + q) . (sign M u_even + g) - q . u_odd.
 *
 * A body has no penalty, and only its even degrees feel a wall. Of the moments that are odd along
 * the normal, those of odd degree are then L A_hat u_even + g. */
#include "basis/harmonics.h"
#include "basis/rotation.h"
#include "beams/spot.h"
#include "core/quadrature.h"
#include "grid/stencil.h"
#include "measure/sampled_detector.h"
#include "onsager/aperture.h"
#include "problem/checks.h"

#include <pnbc/fibre.h>

#include <math.h>
#include <stdlib.h>

typedef struct {
    pnbci_acceptance acceptance;
    int dim, side;
    /* By family, if it is odd along the normal: the weights of its nodes on the face, and the form
     * of its g. */
    double *weight[PNBCI_FAMILIES], *from_g[PNBCI_FAMILIES];
    double of_current;
} fibre_detector;

/* The form of the cone in the frame of the normal at the spot's centre. */
static pnbc_status find_form(pnbci_sampled_detector *s, const pnbci_spot *spot,
                             const pnbci_wall *wall, const pnbci_triad *frame,
                             pnbci_aperture_form *form) {
    const double aperture = s->detector->fibre.aperture;
    const int degree = s->problem->system->degree, resolved = degree < 64 ? degree : 64;
    pnbci_cone_ray *rule = NULL;
    pnbci_accepted_direction *cone = NULL;
    int64_t count = 0;
    PNBCI_TRY(pnbci_cone_rule(spot->axis, aperture, 16 + resolved / 2, 2 * resolved, &s->pool,
                              &rule, &count));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, cone, count));
    for (int64_t n = 0; n < count; n++) {
        const double *in = rule[n].direction;
        pnbci_triad_apply(frame, (double[]){-in[0], -in[1], -in[2]}, cone[n].direction);
        cone[n].weight = PNBCI_PI * aperture * aperture * rule[n].weight;
    }
    return pnbci_aperture_form_init(form, wall, degree, cone, count, &s->pool);
}

/* Interpolates from the nodes of a family on the face to the points of the spot. */
static void weigh_nodes(const pnbci_layout *layout, const pnbci_spot *spot, int dim, int family,
                        double *weight) {
    const int fast = dim == 0 ? 1 : 0, slow = dim == 2 ? 1 : 2;
    for (const pnbci_spot_point *point = spot->point; point < spot->point + spot->points; point++) {
        pnbci_stencil along[3];
        double factor = point->weight;
        for (int d = 0; d < 3; d++) {
            const int axis = layout->dim[d].axis;
            along[d] =
                pnbci_stencil_at(&layout->dim[d], pnbci_parity(family, d), point->position[axis]);
            factor *= pnbci_parity(family, d) && pnbci_parity(point->mirrored, axis) ? -1 : 1;
        }
        for (int j = 0; j < along[slow].count; j++)
            for (int i = 0; i < along[fast].count; i++)
                weight[along[fast].index[i] +
                       layout->family[family].count[fast] * along[slow].index[j]] +=
                    factor * along[fast].weight[i] * along[slow].weight[j];
    }
}

/* The terms of the two families that a block of the face's condition couples. */
static pnbc_status add_block(pnbci_sampled_detector *s, const pnbci_spot *spot,
                             const pnbci_aperture_form *form, int even_family) {
    const pnbci_layout *layout = &s->problem->layout;
    const int64_t *index = s->problem->system->index;
    fibre_detector *f = s->own;
    const int family[2] = {even_family, even_family | 1 << f->dim};
    const pnbci_block *block = s->problem->face[f->dim][f->side]->block[even_family];
    const int64_t odds = block->odd_count, evens = block->even_count,
                  nodes = pnbci_face_count(&layout->family[even_family], f->dim);
    double *a[2] = {NULL, NULL}, *l_a = NULL, *weight = NULL, *from_g = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, a[PNBC_EVEN], evens));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, a[PNBC_ODD], odds));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, l_a, odds));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, from_g, odds));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, weight, nodes));
    f->weight[family[PNBC_ODD]] = weight;
    f->from_g[family[PNBC_ODD]] = from_g;
    for (int64_t r = 0; r < odds; r++)
        for (int64_t n = 0; n < odds; n++)
            l_a[r] += block->l[r * odds + n] * form->net[index[block->odd[n]]];
    for (int64_t r = 0; r < odds; r++) {
        double q = 0;
        for (int64_t n = 0; !s->problem->body && n < odds; n++)
            q += block->tau_odd[r * odds + n] * l_a[n];
        const double net = form->net[index[block->odd[r]]];
        q = s->problem->body && pnbci_degree_parity(even_family) ? -net : q;
        const double p = net + q;
        const int64_t within = pnbci_within(layout, family[PNBC_ODD], block->odd[r]);
        a[PNBC_ODD][within] = -q;
        from_g[within] = (p + form->entering[index[block->odd[r]]]) / form->of_current;
        for (int64_t c = 0; c < evens; c++)
            a[PNBC_EVEN][pnbci_within(layout, even_family, block->even[c])] +=
                (f->side ? p : -p) * block->m[r * evens + c];
    }
    if (layout->dim[f->dim].face[f->side])
        weigh_nodes(layout, spot, f->dim, even_family, weight);
    for (int64_t n = 0; n < 2 * nodes; n++) {
        pnbci_detector_term term = {0, family[n % 2], .weight = weight[n / 2], .a = a[n % 2]};
        pnbci_node_on_face(&layout->family[term.family], f->dim, f->side, n / 2, term.node);
        PNBCI_TRY(pnbci_detector_add_term(s, term));
    }
    return PNBC_OK;
}

static pnbc_status sample_on_face(pnbci_sampled_detector *s, const pnbci_spot *spot,
                                  const pnbci_triad *frame, const pnbci_aperture_form *form) {
    const pnbci_layout *layout = &s->problem->layout;
    fibre_detector *f = s->own;
    const pnbci_triad back = pnbci_triad_inverse(frame);
    PNBCI_TRY(pnbci_rotate(&back, s->problem->system->degree, form->net));
    PNBCI_TRY(pnbci_rotate(&back, s->problem->system->degree, form->entering));
    /* A cone about the normal has no part that is odd along the face. */
    for (int family = 0; family < (spot->tilted ? PNBCI_FAMILIES : 1); family++)
        if (!pnbci_parity(family, f->dim) && layout->family[family | 1 << f->dim].moments > 0)
            PNBCI_TRY(add_block(s, spot, form, family));

    const int64_t nodes = pnbci_face_count(layout->family, f->dim);
    double *per_area = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, per_area, nodes));
    f->acceptance.weight = f->weight[1 << f->dim];
    for (int64_t n = 0; n < nodes; n++) {
        int64_t node[3];
        pnbci_node_on_face(layout->family, f->dim, f->side, n, node);
        per_area[n] =
            form->of_current * f->acceptance.weight[n] / pnbci_face_norm(layout, 0, f->dim, node);
    }
    s->entering = (pnbci_entering_form){f->dim, f->side, per_area, f->from_g[1 << f->dim], NULL};
    return PNBC_OK;
}

/* Turns the form into one of the even degrees, in the same frame. */
static pnbc_status form_of_even_degrees(const pnbci_wall *wall, int degree, const double *net,
                                        pnbci_pool *pool, double **even) {
    pnbci_halfrange l = {.degree = degree, .orders = degree};
    PNBCI_TRY(pnbci_halfrange_l(pool, wall, &l));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *even, pnbci_harmonic_count(degree)));
    for (int k = -degree; k <= degree; k++)
        for (int m = abs(k), a = m + 1; a <= degree; a += 2) {
            const double own = net[pnbci_harmonic_index(a, k)];
            (*even)[pnbci_harmonic_index(a, k)] += m % 2 ? own : 0;
            for (int b = m + 1; m % 2 == 0 && b <= degree; b += 2)
                for (int c = b - 1; c <= b + 1 && c <= degree; c += 2)
                    (*even)[pnbci_harmonic_index(c, k)] +=
                        own * pnbci_halfrange_order(&l, m)[a * (degree + 1) + b] *
                        pnbci_streaming_along_z(b, c, m);
        }
    return PNBC_OK;
}

/* The cone keeps its place relative to the normal of each patch. Writes `factor` times a form about
 * that normal, in the frame of the box. */
static pnbc_status turn_to_patch(const pnbci_problem *problem, int64_t patch,
                                 const pnbci_triad *centre, double factor, const double *local,
                                 double *turned) {
    const double *tangent = centre->row[0];
    double normal[3];
    pnbci_rounded_normal(&problem->body->surface, &problem->body->cut, patch, normal);
    const bool along =
        fabs(normal[0] * tangent[0] + normal[1] * tangent[1] + normal[2] * tangent[2]) > 0.99;
    pnbci_triad frame;
    PNBCI_TRY(pnbci_triad_of_normal(normal, along ? NULL : tangent, &frame));
    frame = pnbci_triad_inverse(&frame);
    for (int64_t n = 0; n < problem->system->full_size; n++)
        turned[n] = factor * local[n];
    return pnbci_rotate(&frame, problem->system->degree, turned);
}

static pnbc_status add_patch(pnbci_sampled_detector *s, int64_t patch, double weight,
                             const double *turned) {
    const pnbci_layout *layout = &s->problem->layout;
    const pnbc_system *system = s->problem->system;
    const pnbci_surface *surface = &s->problem->body->surface;
    const pnbci_surface_patch *own = &s->problem->body->cut.patch[patch];
    for (int n = 0; n < surface->families; n++) {
        const int f = surface->family[n];
        double *a = NULL;
        PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, a, layout->family[f].moments));
        for (int64_t m = 0; m < layout->family[f].moments; m++)
            a[m] = pnbci_trace_sign(layout, own, f) *
                   turned[system->index[layout->stored[layout->family[f].first_slot + m]]];
        for (const pnbci_trace_tap *t = pnbci_trace_of(surface, patch, n);
             t < pnbci_trace_of(surface, patch, n + 1); t++) {
            const pnbci_surface_node *node = &surface->node[t->node];
            PNBCI_TRY(pnbci_detector_add_term(
                s, (pnbci_detector_term){0,
                                         f,
                                         {node->node[0], node->node[1], node->node[2]},
                                         node->held ? weight * t->weight : 0,
                                         .a = a}));
        }
    }
    return PNBC_OK;
}

static pnbc_status sample_on_surface(pnbci_sampled_detector *s, const pnbci_spot *spot,
                                     const pnbci_triad *frame, const pnbci_aperture_form *form) {
    const pnbci_problem *problem = s->problem;
    const pnbci_cut *cut = &problem->body->cut;
    const pnbci_wall wall = pnbci_port_wall(problem, PNBCI_SURFACE_PORT);
    fibre_detector *f = s->own;
    double *weight = NULL, *per_area = NULL, *local = NULL, *of_g = NULL, *turned = NULL;
    double **of_patch = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, weight, cut->patches));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, per_area, cut->patches));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, of_patch, cut->patches));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, of_g, problem->system->full_size));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, turned, problem->system->full_size));
    PNBCI_TRY(form_of_even_degrees(&wall, problem->system->degree, form->net, &s->pool, &local));
    for (int64_t n = 0; n < problem->system->full_size; n++)
        of_g[n] = form->entering[n] + (pnbci_harmonic_degree(n) % 2 ? form->net[n] : 0);
    for (const pnbci_spot_point *point = spot->point; point < spot->point + spot->points; point++) {
        pnbci_port_taps taps;
        pnbci_patches_near(problem, point->position, point->normal, &taps);
        for (int n = 0; n < taps.count; n++)
            weight[taps.index[n]] += point->weight * taps.weight[n];
    }
    for (int64_t patch = 0; patch < cut->patches; patch++) {
        if (weight[patch] == 0)
            continue;
        const double share = weight[patch] / cut->patch[patch].area;
        per_area[patch] = form->of_current * share;
        PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, of_patch[patch], problem->system->full_size));
        PNBCI_TRY(turn_to_patch(problem, patch, frame, share, of_g, of_patch[patch]));
        PNBCI_TRY(turn_to_patch(problem, patch, frame, 1, local, turned));
        PNBCI_TRY(add_patch(s, patch, weight[patch], turned));
    }
    f->acceptance.weight = weight;
    s->entering = (pnbci_entering_form){PNBCI_SURFACE_DIM, 0, per_area, NULL, of_patch};
    return PNBC_OK;
}

static pnbc_status check_wall(const pnbci_problem *problem, const fibre_detector *f) {
    const pnbci_face *face = f->dim == PNBCI_SURFACE_DIM ? NULL : problem->face[f->dim][f->side];
    const pnbc_wall wall = face ? face->boundary->wall : problem->body_walls->wall;
    if ((face && face->custom) || wall == PNBC_WALL_LAMBERT || wall == PNBC_WALL_MARSHAK)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a fibre detector needs the directions of the light that leaves, so its "
                          "wall must be vacuum, specular or Fresnel");
    return PNBC_OK;
}

static pnbc_status sample(pnbci_sampled_detector *s) {
    const pnbci_problem *problem = s->problem;
    const pnbci_fibre *fibre = &s->detector->fibre;
    fibre_detector *f = NULL;
    pnbci_expect(problem, "a fibre", fibre, sizeof *fibre);
    if (s->detector->profile)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "a fibre takes no profile; its spot is one");
    PNBCI_TRY(pnbci_check_integer("the degree, with a fibre detector,", problem->system->degree, 1,
                                  PNBC_MAX_DEGREE));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, f, 1));
    s->own = f;
    f->dim = PNBCI_SURFACE_DIM;
    PNBCI_TRY(s->detector->face == PNBC_FACE_SURFACE
                  ? pnbci_require_body(problem)
                  : pnbci_find_face(problem, s->detector->face, &f->dim, &f->side));
    PNBCI_TRY(check_wall(problem, f));
    const int port = 2 * f->dim + f->side;
    pnbci_spot spot;
    PNBCI_TRY(pnbci_spot_init(&spot, problem, port, fibre, 96, &s->pool));
    if (spot.tilted)
        PNBCI_TRY(
            pnbci_require_cartesian(problem, "a fibre detector that is not along the normal"));
    f->acceptance = (pnbci_acceptance){
        port, {-spot.axis[0], -spot.axis[1], -spot.axis[2]}, fibre->aperture, NULL};

    s->shared = problem->comm.context ? 1 : 0;
    PNBCI_TRY(pnbci_detector_make_patches(s, 1));
    s->area[0] = 1;
    const pnbci_wall wall = pnbci_port_wall(problem, port);
    pnbci_triad frame;
    pnbci_aperture_form form;
    PNBCI_TRY(pnbci_triad_of_normal(spot.centre.normal, NULL, &frame));
    PNBCI_TRY(find_form(s, &spot, &wall, &frame, &form));
    if (!(form.diffuse > 0))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "no light can leave the medium within the fibre's cone");
    f->of_current = form.of_current;
    return (port == PNBCI_SURFACE_PORT ? sample_on_surface : sample_on_face)(s, &spot, &frame,
                                                                             &form);
}

static double read_surface_inflow(const pnbci_sampled_detector *s,
                                  const pnbci_surface_inflow *inflow) {
    const pnbci_cut *cut = &s->problem->body->cut;
    const int64_t size = s->problem->system->full_size;
    double total = 0;
    for (int64_t patch = 0; patch < cut->patches; patch++) {
        const double *of_g = s->entering.of_patch[patch];
        double sum = s->entering.weight[patch] * inflow->entering[patch];
        for (int64_t n = 0; of_g && inflow->has_g[patch] != 0 && n < size; n++)
            sum += of_g[n] * inflow->g[patch * size + n];
        total += cut->patch[patch].area * sum;
    }
    return total;
}

static void add_direct(const pnbci_sampled_detector *s, const pnbci_coefficients *coefficients,
                       double scale, double *values) {
    const fibre_detector *f = s->own;
    double inflow = 0;
    for (int odd = 0; odd < PNBCI_FAMILIES; odd++) {
        const pnbci_family *family = &s->problem->layout.family[odd];
        const double *g = f->weight[odd] ? coefficients->inflow.g[f->dim][f->side][odd] : NULL;
        for (int64_t n = 0; g && n < pnbci_face_count(family, f->dim); n++) {
            const double weight = f->weight[odd][n];
            inflow +=
                odd == 1 << f->dim ? weight * coefficients->inflow.current[f->dim][f->side][n] : 0;
            for (int64_t m = 0; weight != 0 && m < family->moments; m++)
                inflow += weight * f->from_g[odd][m] * g[n * family->moments + m];
        }
    }
    values[0] += scale * f->of_current * inflow;
    if (f->dim == PNBCI_SURFACE_DIM && coefficients->inflow.surface.b)
        values[0] += scale * read_surface_inflow(s, &coefficients->inflow.surface);
    for (int b = 0; b < coefficients->beams; b++)
        values[0] +=
            scale * pnbci_uncollided_accepted(s->problem, coefficients->beam[b], &f->acceptance);
}

static void seed_beam(const pnbci_sampled_detector *s, const pnbci_uncollided *beam, double scale,
                      pnbci_uncollided_transpose *transpose) {
    const fibre_detector *f = s->own;
    (void)beam;
    pnbci_uncollided_seed_accepted(s->problem, transpose, &f->acceptance, scale);
}

static const pnbci_detector_kind fibre_kind = {"a fibre detector", sample, add_direct, seed_beam};

pnbc_status pnbc_detector_create_fibre(pnbc_face face, const double position[3],
                                       const double direction[3], double radius, double width,
                                       double aperture, pnbc_detector **detector) {
    pnbc_detector model = {&fibre_kind, .face = face, .is_fibre = true};
    PNBCI_TRY(pnbci_check_integer("face", face, PNBC_FACE_X_LOW, PNBC_FACE_SURFACE));
    PNBCI_TRY(pnbci_fibre_init(&model.fibre, position, direction, radius, width, aperture));
    if (model.fibre.aperture < 1e-100)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "aperture is %s; a fibre detector needs one above 0, and "
                          "pnbc_rhs_radiance() looks along a single ray",
                          PNBCI_DIGITS(aperture));
    return pnbci_detector_create(model, detector);
}
