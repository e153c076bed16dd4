/* Into the direction Omega, a unit density of a material scatters
 *
 *     sum over l and k of sigma_l Y_l^k(Omega) u_l^k  +  sum over beams of sigma_s p(angle) phi.
 *
 * The first sum is taken at the nodes, a row at a time when a ray first needs it, and interpolated.
 * The second has the whole phase function p and the beam's uncollided flux phi in closed form. With
 * delta-M that is the TMS method of Nakajima and Tanaka (1988), to which aureole.h adds. */
#include "measure/emission.h"

#include "basis/distribution.h"
#include "basis/harmonics.h"
#include "core/quadrature.h"
#include "grid/stencil.h"
#include "measure/aureole.h"
#include "medium/groups.h"
#include "medium/phase.h"

#include <math.h>

/* The azimuths that stand for all, in a slab whose data are averaged over them. The mean of a
 * kernel of Henyey and Greenstein is then off by about g to this power. */
enum { AZIMUTHS = 2048 };

struct pnbci_emission {
    const pnbci_problem *problem;
    const pnbci_coefficients *coefficients;
    const double *u;
    pnbci_phase *phase;      /* by constituent, if there are beams */
    pnbci_aureole **aureole; /* by beam; each may be NULL */
    int layers;         /* the constituents, and the sources that are a state if there are any */
    double *all, *line; /* scratch: harmonics by their index; a line */

    double direction[3];
    int64_t aims;      /* counts the directions */
    double *harmonics; /* by slot */
    double *scattered; /* [beam][dimensions along which it opposes the direction][constituent] */
    /* By the parities along the present dimensions: [row][layer][node], and by row the aim that it
     * was summed for. */
    double *sum[PNBCI_FAMILIES];
    int64_t *aim[PNBCI_FAMILIES];
};

static int grids_of(const pnbci_problem *problem) {
    return 1 << problem->layout.dims;
}

static pnbc_status allocate(pnbci_emission *e, pnbci_pool *pool) {
    const pnbci_problem *problem = e->problem;
    int degree = problem->system->degree;
    for (const pnbci_sampled_source *s = e->coefficients->sources->added; s; s = s->next) {
        const pnbc_distribution *distribution = s->source->distribution;
        if (distribution && distribution->length > pnbci_harmonic_count(degree))
            degree = pnbci_harmonic_degree(distribution->length - 1);
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, e->all, pnbci_harmonic_count(degree)));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, e->line, pnbci_most_nodes(&problem->layout, 0)));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, e->harmonics, problem->system->size));
    for (int f = 0; f < grids_of(problem); f++) {
        const pnbci_family *family = &problem->layout.family[f];
        PNBCI_TRY(PNBCI_POOL_NEW(pool, e->aim[f], pnbci_row_count(family)));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, e->sum[f],
                                 pnbci_row_count(family) * e->layers * family->count[0]));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, e->phase, problem->constituents));
    return PNBCI_POOL_NEW(pool, e->scattered,
                          (int64_t)e->coefficients->beams * PNBCI_FAMILIES * problem->constituents);
}

pnbc_status pnbci_emission_create(const pnbci_problem *problem, const pnbci_ray_medium *medium,
                                  const pnbci_coefficients *coefficients, const double *u,
                                  pnbci_pool *pool, pnbci_emission **emission) {
    for (int c = 0; c < problem->constituents; c++)
        if (pnbci_material_groups(problem->constituent[c].material)->groups > 0)
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "a radiance would miss what other groups send into this one; read "
                              "the current that leaves");
    pnbci_emission *e = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, e, 1));
    *e = (pnbci_emission){problem, coefficients, u,
                          .layers = problem->constituents + !!coefficients->q};
    PNBCI_TRY(allocate(e, pool));
    for (int c = 0; coefficients->beams > 0 && c < problem->constituents; c++)
        PNBCI_TRY(pnbci_material_phase(problem->constituent[c].material, problem->system->degree,
                                       coefficients->t, pool, &e->phase[c]));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, e->aureole, coefficients->beams));
    for (int b = 0; b < coefficients->beams; b++)
        PNBCI_TRY(pnbci_aureole_create(problem, medium, coefficients->beam[b]->beam, e->phase, pool,
                                       &e->aureole[b]));
    *emission = e;
    return PNBC_OK;
}

bool pnbci_emission_has_sources(const pnbci_emission *emission) {
    return emission->coefficients->products > 0 || emission->coefficients->q;
}

/* ---- Directions ---- */

static bool has_one_order(const pnbci_layout *layout) {
    return layout->dims == 1 && layout->dim[0].axis == PNBC_AXIS_Z;
}

/* Data are averaged over this many images of a direction. */
static int image_count(const pnbci_problem *problem, const double direction[3]) {
    if (problem->moments != PNBC_MOMENTS_AVERAGED)
        return 1;
    if (has_one_order(&problem->layout))
        return direction[1] == 0 && direction[2] == 0 ? 1 : AZIMUTHS;
    return PNBCI_FAMILIES / grids_of(problem);
}

/* Image 0 is the direction itself. Both are by dimension. */
static void find_image(const pnbci_layout *layout, const double direction[3], int n,
                       double image[3]) {
    for (int d = 0; d < 3; d++)
        image[d] = pnbci_parity(n << layout->dims, d) ? -direction[d] : direction[d];
    if (!has_one_order(layout))
        return;
    const double angle = 2 * PNBCI_PI * n / AZIMUTHS, cosine = cos(angle), sine = sin(angle);
    image[1] = cosine * direction[1] - sine * direction[2];
    image[2] = sine * direction[1] + cosine * direction[2];
}

static void to_axes(const pnbci_layout *layout, const double by_dim[3], double by_axis[3]) {
    for (int d = 0; d < 3; d++)
        by_axis[layout->dim[d].axis] = by_dim[d];
}

static void find_harmonics(const pnbci_emission *e, const double direction[3]) {
    double by_axis[3];
    to_axes(&e->problem->layout, direction, by_axis);
    pnbci_harmonics(e->problem->system->degree, by_axis, e->all);
}

static int64_t index_of_slot(const pnbci_problem *problem, int64_t slot) {
    return problem->system->index[problem->layout.stored[slot]];
}

static double *scattered_of(const pnbci_emission *e, int beam, int opposed) {
    return e->scattered + ((int64_t)beam * PNBCI_FAMILIES + opposed) * e->problem->constituents;
}

static void scatter_beam(const pnbci_emission *e, int b, int opposed) {
    const pnbci_problem *problem = e->problem;
    const double *incoming = e->coefficients->beam[b]->beam->direction;
    const int images = image_count(problem, incoming);
    double *scattered = scattered_of(e, b, opposed);
    memset(scattered, 0, (size_t)problem->constituents * sizeof *scattered);
    if (e->aureole[b])
        pnbci_aureole_clear(e->aureole[b], opposed);
    for (int n = 0; n < images; n++) {
        double image[3], cosine = 0;
        find_image(&problem->layout, incoming, n, image);
        for (int d = 0; d < 3; d++)
            cosine += (pnbci_parity(opposed, d) ? -image[d] : image[d]) * e->direction[d];
        for (int c = 0; c < problem->constituents; c++)
            scattered[c] += pnbci_phase_value(&e->phase[c], cosine) / images;
        if (e->aureole[b])
            pnbci_aureole_add_angle(e->aureole[b], opposed, cosine, 1.0 / images);
    }
}

void pnbci_emission_aim(pnbci_emission *emission, const double direction[3]) {
    const pnbci_problem *problem = emission->problem;
    bool same = true;
    for (int d = 0; d < 3; d++) {
        const double component = d < problem->layout.dims ? fabs(direction[d]) : direction[d];
        same = same && component == emission->direction[d];
        emission->direction[d] = component;
    }
    if (same)
        return;
    emission->aims++;
    find_harmonics(emission, emission->direction);
    for (int64_t slot = 0; slot < problem->system->size; slot++)
        emission->harmonics[slot] = emission->all[index_of_slot(problem, slot)];
    for (int b = 0; b < emission->coefficients->beams; b++)
        for (int opposed = 0; opposed < grids_of(problem); opposed++)
            scatter_beam(emission, b, opposed);
}

/* The factor on the harmonics of a family. */
static double sign_of(int family, int negative) {
    return pnbci_degree_parity(family & negative) ? -1 : 1;
}

/* ---- The volume ---- */

static void add_family(const pnbci_emission *e, int f, int64_t row, double *sum) {
    const pnbci_problem *problem = e->problem;
    const pnbci_rates *rates = &e->coefficients->rates;
    const pnbci_family *family = &problem->layout.family[f];
    const int64_t count = family->count[0];
    for (int64_t m = 0; m < family->moments; m++) {
        const int64_t slot = family->first_slot + m;
        const double *rate = rates->rate[pnbci_rate_index(problem, slot)].per_density;
        if (e->harmonics[slot] == 0)
            continue;
        pnbci_line_get(family, e->u, row, m, 0, count, e->line);
        for (int c = 0; c < problem->constituents; c++)
            pnbci_density_sum_add((rates->total.per_density[c] - rate[c]) * e->harmonics[slot],
                                  e->line, count, sum + c * count);
        if (!e->coefficients->q)
            continue;
        pnbci_line_get(family, e->coefficients->q, row, m, 0, count, e->line);
        pnbci_density_sum_add(e->harmonics[slot], e->line, count,
                              sum + problem->constituents * count);
    }
}

static const double *row_sums(const pnbci_emission *e, int grid, int64_t row) {
    const int64_t size = e->layers * e->problem->layout.family[grid].count[0];
    double *sum = e->sum[grid] + row * size;
    if (e->aim[grid][row] != e->aims) {
        memset(sum, 0, (size_t)size * sizeof *sum);
        for (int f = grid; f < PNBCI_FAMILIES; f += grids_of(e->problem))
            add_family(e, f, row, sum);
        e->aim[grid][row] = e->aims;
    }
    return sum;
}

static double interpolate_grid(const pnbci_emission *e, int grid, const pnbci_stencil *s[3],
                               const double *density) {
    const int64_t *count = e->problem->layout.family[grid].count;
    double total = 0;
    for (int k = 0; k < s[2]->count; k++)
        for (int j = 0; j < s[1]->count; j++) {
            const double *sum = row_sums(e, grid, s[1]->index[j] + s[2]->index[k] * count[1]);
            for (int layer = 0; layer < e->layers; layer++, sum += count[0]) {
                double value = 0;
                for (int i = 0; i < s[0]->count; i++)
                    value += s[0]->weight[i] * sum[s[0]->index[i]];
                total += s[2]->weight[k] * s[1]->weight[j] * value *
                         (layer < e->problem->constituents ? density[layer] : 1);
            }
        }
    return total;
}

static double from_states(const pnbci_emission *e, const pnbci_ray_point *at,
                          const double *density) {
    const pnbci_layout *layout = &e->problem->layout;
    pnbci_stencil stencil[3][2];
    for (int d = 0; d < 3; d++)
        for (int p = 0; p < 2; p++)
            stencil[d][p] = pnbci_stencil_at(&layout->dim[d], p, at->point[layout->dim[d].axis]);
    double total = 0;
    for (int grid = 0; grid < grids_of(e->problem); grid++) {
        const pnbci_stencil *s[3];
        for (int d = 0; d < 3; d++)
            s[d] = &stencil[d][pnbci_parity(grid, d)];
        total += sign_of(grid, at->negative) * interpolate_grid(e, grid, s, density);
    }
    return total;
}

/* Whether the node of a point is held here, and its place if so. */
static bool find_here(const pnbci_layout *layout, const pnbci_ray_point *at, int64_t node[3]) {
    bool held = true;
    for (int d = 0; d < 3; d++) {
        node[d] = at->node[d] - layout->dim[d].first[PNBC_EVEN];
        held = held && node[d] >= 0 && node[d] < layout->dim[d].count[PNBC_EVEN];
    }
    return held;
}

/* A profile is constant in a node's volume, like the densities, with which it often jumps. */
static double from_products(const pnbci_emission *e, const pnbci_ray_point *at) {
    const pnbci_problem *problem = e->problem;
    int64_t node[3];
    double total = 0;
    if (!find_here(&problem->layout, at, node))
        return 0;
    const int64_t row = node[1] + node[2] * problem->layout.family[0].count[1];
    for (int p = 0; p < e->coefficients->products; p++) {
        const double *weight = e->coefficients->product[p].weight;
        const double profile = e->coefficients->product[p].profile->line[0][row][node[0]];
        for (int f = 0; profile != 0 && f < PNBCI_FAMILIES; f++) {
            const pnbci_family *family = &problem->layout.family[f];
            for (int64_t slot = family->first_slot; slot < family->first_slot + family->moments;
                 slot++)
                total += profile * sign_of(f, at->negative) * weight[slot] * e->harmonics[slot];
        }
    }
    return total;
}

pnbc_status pnbci_emission_in_volume(pnbci_emission *emission, const pnbci_ray_point *at,
                                     const double *density, double *value) {
    const pnbci_problem *problem = emission->problem;
    *value = from_states(emission, at, density) + from_products(emission, at);
    for (int b = 0; b < emission->coefficients->beams; b++) {
        pnbci_point_flux beam = {{{0}}};
        PNBCI_TRY(
            pnbci_uncollided_add_point(problem, emission->coefficients->beam[b], at->point, &beam));
        for (int turned = 0; turned < grids_of(problem); turned++) {
            const int opposed = turned ^ at->negative;
            const double *scattered = scattered_of(emission, b, opposed);
            const double flux = beam.flux[turned][0] + beam.flux[turned][1];
            for (int c = 0; c < problem->constituents; c++)
                *value += density[c] * scattered[c] * flux;
            if (emission->aureole[b] && flux != 0)
                *value += flux * pnbci_aureole_emission(emission->aureole[b], opposed, at->point,
                                                        turned, density);
        }
    }
    return PNBC_OK;
}

/* ---- The faces ---- */

/* The integral of mu P_l(mu) from 0 to 1. */
static double half_range(int l) {
    double integral = l == 1 ? 1.0 / 3 : l % 2 ? 0 : 0.5;
    for (int even = 2; even <= l; even += 2)
        integral *= (3.0 - even) / (even + 2);
    return integral;
}

/* By the addition theorem, a harmonic carries 2 pi half_range(l) Y(normal) through the face. */
static double carried_by_family(const pnbci_emission *e, int f, int dim, int side,
                                const pnbci_face_stencil *nodes) {
    const pnbci_problem *problem = e->problem;
    const pnbci_family *family = &problem->layout.family[f];
    double total = 0;
    for (int64_t m = 0; m < family->moments; m++) {
        const int64_t slot = family->first_slot + m;
        const double weight = 2 * PNBCI_PI * half_range((int)pnbci_rate_index(problem, slot)) *
                              e->all[index_of_slot(problem, slot)];
        for (int n = 0; weight != 0 && n < nodes->count; n++) {
            int64_t node[3];
            pnbci_node_on_face(family, dim, side, nodes->index[n], node);
            total += weight * nodes->weight[n] * e->u[pnbci_position(family, m, node)];
        }
    }
    return total;
}

pnbc_status pnbci_emission_arriving(pnbci_emission *emission, const pnbci_ray_point *at, int dim,
                                    int side, double *value) {
    const pnbci_problem *problem = emission->problem;
    double normal[3] = {0, 0, 0};
    normal[dim] = side ? 1 : -1;
    *value = 0;
    if (problem->layout.dim[dim].face[side]) {
        pnbci_face_stencil nodes;
        pnbci_face_stencil_at(&problem->layout, dim, at->point, &nodes);
        find_harmonics(emission, normal);
        *value = carried_by_family(emission, 0, dim, side, &nodes) +
                 carried_by_family(emission, 1 << dim, dim, side, &nodes);
    }
    for (int b = 0; b < emission->coefficients->beams; b++) {
        const pnbci_uncollided *uncollided = emission->coefficients->beam[b];
        pnbci_point_flux beam = {{{0}}};
        PNBCI_TRY(pnbci_uncollided_add_point(problem, uncollided, at->point, &beam));
        for (int turned = 0; turned < grids_of(problem); turned++) {
            const double cosine =
                sign_of(1 << dim, turned) * uncollided->beam->direction[dim] * normal[dim];
            *value += fmax(cosine, 0) * (beam.flux[turned][0] + beam.flux[turned][1]);
        }
    }
    return PNBC_OK;
}

/* The delta function of a collimated one is left out. */
static pnbc_status add_intensity(const pnbci_emission *e, const pnbc_distribution *distribution,
                                 const double direction[3], double *sum) {
    double by_axis[3],
        value = distribution->kind == PNBCI_DISTRIBUTION_ISOTROPIC ? distribution->strength : 0;
    to_axes(&e->problem->layout, direction, by_axis);
    if (distribution->kind == PNBCI_DISTRIBUTION_FUNCTION) {
        PNBCI_TRY(pnbci_distribution_call(distribution, by_axis, &value));
    } else if (distribution->length > 0) {
        pnbci_harmonics(pnbci_harmonic_degree(distribution->length - 1), by_axis, e->all);
        for (int64_t i = 0; i < distribution->length; i++)
            value += distribution->moments[i] * e->all[i];
    }
    *sum += value;
    return PNBC_OK;
}

/* A smooth profile is interpolated, and any other constant in a node's volume. */
static double profile_at(const pnbci_layout *layout, const pnbci_sampled_source *inflow,
                         const pnbci_ray_point *at) {
    const int odd = 1 << inflow->dim;
    const double *profile =
        inflow->source->profile && inflow->rows[odd] ? inflow->profile.line[odd][0] : NULL;
    int64_t node[3];
    if (!profile || !pnbci_field_is_smooth(inflow->source->profile)) {
        if (!find_here(layout, at, node))
            return 0;
        return profile ? profile[pnbci_face_index(&layout->family[0], inflow->dim, node)] : 1;
    }
    pnbci_face_stencil nodes;
    pnbci_face_stencil_at(layout, inflow->dim, at->point, &nodes);
    double value = 0;
    for (int n = 0; n < nodes.count; n++)
        value += nodes.weight[n] * profile[nodes.index[n]];
    return value;
}

pnbc_status pnbci_emission_inflow(pnbci_emission *emission, const pnbci_ray_point *at, int dim,
                                  int side, const double direction[3], double *value) {
    const pnbci_problem *problem = emission->problem;
    *value = 0;
    for (const pnbci_sampled_source *s = emission->coefficients->sources->added; s; s = s->next) {
        if (!s->ops->through_face || s->dim != dim || s->side != side)
            continue;
        const pnbc_distribution *distribution = s->source->distribution;
        const bool varies = distribution->function || distribution->length > 1;
        const int images = varies ? image_count(problem, direction) : 1;
        double amplitude, sum = 0;
        PNBCI_TRY(pnbci_source_amplitude(s->source, emission->coefficients->t, &amplitude));
        for (int n = 0; n < images; n++) {
            double image[3];
            find_image(&problem->layout, direction, n, image);
            PNBCI_TRY(add_intensity(emission, distribution, image, &sum));
        }
        *value += amplitude * profile_at(&problem->layout, s, at) * sum / images;
    }
    return PNBC_OK;
}
