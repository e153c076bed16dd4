/* Inflow on the surface of a body, as a product of an amplitude, a profile and a distribution. Its
 * profile is one row of family 0, with a sample for each patch. It gives the b of body/walls.h. */
#include "basis/distribution.h"
#include "basis/harmonics.h"
#include "basis/rotation.h"
#include "coefficients/coefficients.h"
#include "core/quadrature.h"
#include "grid/rows.h"
#include "problem/checks.h"

#include <stdlib.h>

/* The distribution at one wall. It is projected for each rounded normal that a profile reaches. */
typedef struct {
    const pnbci_body_walls *walls;
    double **projected;     /* by normal and octant: b on the even moments, the current, and g */
    double *g, *b, *stored; /* scratch: all the harmonics */
    pnbci_pool pool;
} wall_data;

static void discard(void *prepared) {
    pnbci_pool_free(&((wall_data *)prepared)->pool);
    pnbci_free(prepared);
}

/* What a patch takes. */
typedef struct {
    double **projected;
    double inward[3]; /* the rounded normal */
    double factor;
} patch_data;

static patch_data data_of(const pnbci_body *body, const pnbci_sampled_source *source,
                          const wall_data *data, int64_t patch) {
    const pnbc_distribution *distribution = source->source->distribution;
    const double *exact = body->cut.patch[patch].normal;
    const int64_t normal = body->surface.normal_of[patch];
    patch_data at = {data->projected + 8 * normal, .factor = 1};
    double cosine = 0, exact_cosine = 0;
    pnbci_rounded_normal(&body->surface, &body->cut, patch, at.inward);
    for (int a = 0; a < 3; a++) {
        at.inward[a] = -at.inward[a];
        at.projected += (exact[a] < 0) << a;
        cosine += at.inward[a] * distribution->direction[a];
        exact_cosine -= exact[a] * distribution->direction[a];
    }
    /* Parallel rays miss the far side, and the exact normal gives their current on the near one. */
    if (distribution->direction[0] != 0 || distribution->direction[1] != 0 ||
        distribution->direction[2] != 0)
        at.factor = cosine > 1e-6 ? fmin(fmax(exact_cosine / cosine, 0), 2) : 0;
    return at;
}

/* Turns the g about an inward normal into b, and rotates both back. */
static pnbc_status project(const pnbci_problem *problem, const wall_data *data,
                           const pnbci_inflow_integral *integral, double *values) {
    const pnbc_system *system = problem->system;
    const int degree = system->degree;
    memset(data->b, 0, (size_t)system->full_size * sizeof *data->b);
    for (int l = 0; l <= degree; l += 2)
        for (int k = -l; k <= l; k++)
            for (int other = abs(k) + 1; other <= degree; other += 2)
                data->b[pnbci_harmonic_index(l, k)] +=
                    data->g[pnbci_harmonic_index(other, k)] *
                    (k % 2 ? pnbci_halfrange_order(&data->walls->about_z,
                                                   abs(k))[l * (degree + 1) + other]
                           : pnbci_streaming_along_z(l, other, abs(k)));
    const pnbci_triad back = pnbci_triad_inverse(&integral->frame);
    PNBCI_TRY(pnbci_rotate(&back, degree, data->b));
    /* This only checks the symmetry. */
    PNBCI_TRY(pnbci_system_store(system, data->b, 3 * integral->noise,
                                 problem->moments == PNBC_MOMENTS_AVERAGED, data->stored));
    for (int64_t m = 0; m < problem->body->surface.moments; m++)
        values[m] = data->b[data->walls->harmonic[m]];
    values[problem->body->surface.moments] = integral->entering;
    double *g = values + problem->body->surface.moments + 1;
    memcpy(g, data->g, (size_t)system->full_size * sizeof *g);
    return pnbci_rotate(&back, degree, g);
}

/* Projects the distribution wherever these samples of a profile need it. */
static pnbc_status cover(const pnbci_problem *problem, const pnbci_sampled_source *source,
                         wall_data *data, const double *profile) {
    const pnbc_distribution *distribution = source->source->distribution;
    pnbci_inflow_integral integral = {.wall =
                                          pnbci_wall_of(data->walls->wall, data->walls->parameter),
                                      .degree = problem->system->degree,
                                      .orders = problem->system->degree,
                                      .g = data->g};
    /* An isotropic intensity has the same g about every normal. */
    const bool isotropic = distribution->kind == PNBCI_DISTRIBUTION_ISOTROPIC;
    integral.frame = pnbci_triad_of_axis(PNBC_AXIS_Z);
    memset(data->g, 0, (size_t)problem->system->full_size * sizeof *data->g);
    if (isotropic)
        PNBCI_TRY(pnbci_inflow_integrate(distribution, &integral));
    for (int64_t patch = 0; patch < source->length[0]; patch++) {
        const patch_data at = data_of(problem->body, source, data, patch);
        if (profile[patch] == 0 || at.factor == 0 || *at.projected)
            continue;
        PNBCI_TRY(pnbci_triad_of_normal(at.inward, NULL, &integral.frame));
        if (!isotropic) {
            memset(data->g, 0, (size_t)problem->system->full_size * sizeof *data->g);
            integral.entering = integral.noise = 0;
            PNBCI_TRY(pnbci_inflow_integrate(distribution, &integral));
        }
        double *values = NULL;
        PNBCI_TRY(PNBCI_POOL_NEW(&data->pool, values,
                                 problem->body->surface.moments + 1 + problem->system->full_size));
        PNBCI_TRY(project(problem, data, &integral, values));
        *at.projected = values;
    }
    return PNBC_OK;
}

static pnbc_status prepare(const pnbci_problem *problem, const pnbci_sampled_source *source,
                           void **prepared) {
    PNBCI_TRY(pnbci_require_body(problem));
    if (source->source->function)
        return PNBCI_FAIL(
            PNBC_ERROR_UNSUPPORTED,
            "a function gives the g of a face of the box; inflow on the surface needs "
            "a source with a distribution");
    const wall_data *old = source->prepared;
    if (old && old->walls == problem->body_walls)
        return PNBC_OK;
    const int64_t size = problem->system->full_size;
    wall_data *data = NULL;
    PNBCI_TRY(PNBCI_NEW(data, 1));
    *prepared = data;
    data->walls = problem->body_walls;
    PNBCI_TRY(PNBCI_POOL_NEW(&data->pool, data->projected, 8 * problem->body->surface.normals));
    PNBCI_TRY(PNBCI_POOL_NEW(&data->pool, data->g, 3 * size));
    data->b = data->g + size;
    data->stored = data->b + size;
    return old ? cover(problem, source, data, source->profile.line[0][0]) : PNBC_OK;
}

static pnbc_status sample_profile(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                  const pnbc_field *field, pnbci_sampled_field *profile) {
    double *samples = NULL;
    PNBCI_TRY(pnbci_profile_add_row(profile, 0, source->length[0], &samples));
    PNBCI_TRY(pnbci_sample_patches(problem->body, field, samples));
    return cover(problem, source, source->prepared, samples);
}

static pnbc_status sample(const pnbci_problem *problem, pnbci_sampled_source *source) {
    source->rows[0] = 1;
    source->length[0] = problem->body->cut.patches;
    return sample_profile(problem, source, source->source->profile, &source->profile);
}

static pnbc_status reserve(const pnbci_problem *problem, const pnbci_sampled_source *source,
                           pnbci_coefficients *coefficients, void **room) {
    (void)source;
    (void)room;
    return pnbci_inflow_reserve_surface(&coefficients->inflow, problem, &coefficients->pool);
}

/* The current that enters or, without a state, leaves, per unit of profile. Moment 0 comes first.
 */
static double current_of(const pnbci_body *body, int64_t patch, patch_data at, bool leaving) {
    const double *b = *at.projected;
    if (!b || !pnbci_counts_patch(&body->surface, patch))
        return 0;
    return at.factor * (b[body->surface.moments] - (leaving ? sqrt(4 * PNBCI_PI) * b[0] : 0));
}

/* Likewise g, but for the patch's factor; or NULL. */
static const double *g_of(const pnbci_body *body, int64_t patch, patch_data at) {
    return *at.projected && pnbci_counts_patch(&body->surface, patch)
               ? *at.projected + body->surface.moments + 1
               : NULL;
}

static void add_g(pnbci_surface_inflow *inflow, int64_t patch, int64_t size, double factor,
                  const double *g) {
    double *sum = inflow->g + patch * size;
    if (!g)
        return;
    if (inflow->has_g[patch] == 0)
        memset(sum, 0, (size_t)size * sizeof *sum);
    inflow->has_g[patch] = 1;
    for (int64_t n = 0; n < size; n++)
        sum[n] += factor * g[n];
}

static pnbc_status fill(const pnbci_problem *problem, const pnbci_sampled_source *source,
                        pnbci_coefficients *coefficients, void *room) {
    (void)room;
    const pnbci_body *body = problem->body;
    const pnbci_surface *s = &body->surface;
    pnbci_surface_inflow *inflow = &coefficients->inflow.surface;
    double amplitude = 0;
    PNBCI_TRY(pnbci_source_amplitude_with(source->source, coefficients->t, coefficients->flash,
                                          &amplitude));
    for (int64_t patch = 0; amplitude != 0 && patch < source->length[0]; patch++) {
        const double strength = amplitude * source->profile.line[0][0][patch];
        if (strength == 0)
            continue;
        const patch_data at = data_of(body, source, source->prepared, patch);
        inflow->entering[patch] += strength * current_of(body, patch, at, false);
        inflow->leaving[patch] += strength * current_of(body, patch, at, true);
        add_g(inflow, patch, problem->system->full_size, strength * at.factor,
              g_of(body, patch, at));
        const pnbci_trace_tap *end = pnbci_trace_of(s, patch + 1, 0);
        for (const pnbci_trace_tap *t = pnbci_trace_of(s, patch, 0); *at.projected && t < end;
             t++) {
            const pnbci_surface_node *node = &s->node[t->node];
            const double *b = *at.projected + s->first_moment[node->family];
            const double weight =
                strength * at.factor * fabs(t->weight) * body->cut.patch[patch].area / node->volume;
            for (int64_t m = 0; m < problem->layout.family[node->family].moments; m++)
                inflow->b[node->first + m] += weight * b[m];
        }
    }
    return PNBC_OK;
}

static void transpose(const pnbci_problem *problem, const pnbci_sampled_source *source,
                      pnbci_thread thread, int f, double factor, const double *v,
                      double *const by_profile[]) {
    const pnbci_body *body = problem->body;
    const pnbci_surface *s = &body->surface;
    const int64_t last = pnbci_degree_parity(f) ? 0 : pnbci_partition(thread, source->length[0], 1);
    for (int64_t patch = pnbci_partition(thread, source->length[0], 0); patch < last; patch++) {
        const patch_data at = data_of(body, source, source->prepared, patch);
        const pnbci_trace_tap *end = pnbci_trace_of(s, patch + 1, 0);
        for (const pnbci_trace_tap *t = pnbci_trace_of(s, patch, 0); *at.projected && t < end;
             t++) {
            const pnbci_surface_node *node = &s->node[t->node];
            if (node->family == f && node->held)
                by_profile[0][patch] += factor * at.factor * fabs(t->weight) *
                                        body->cut.patch[patch].area *
                                        pnbci_node_dot(&problem->layout.family[f], node->at,
                                                       *at.projected + s->first_moment[f], v);
        }
    }
}

static void transpose_entering(const pnbci_problem *problem, const pnbci_sampled_source *source,
                               const pnbci_entering_form *form, double factor,
                               double *const by_profile[]) {
    const pnbci_body *body = problem->body;
    for (int64_t patch = 0; form->dim == PNBCI_SURFACE_DIM && patch < source->length[0]; patch++) {
        const patch_data at = data_of(body, source, source->prepared, patch);
        const double *g = form->of_patch && form->of_patch[patch] ? g_of(body, patch, at) : NULL;
        double sum = form->weight[patch] * current_of(body, patch, at, form->from_g);
        for (int64_t n = 0; g && n < problem->system->full_size; n++)
            sum += form->of_patch[patch][n] * at.factor * g[n];
        by_profile[0][patch] += factor * body->cut.patch[patch].area * sum;
    }
}

static bool is_on_surface(const pnbci_source_request *request) {
    return request->face == PNBC_FACE_SURFACE;
}

const pnbci_source_ops pnbci_surface_source = {.kind = PNBCI_INFLOW,
                                               .accepts = is_on_surface,
                                               .prepare = prepare,
                                               .discard = discard,
                                               .sample = sample,
                                               .reserve = reserve,
                                               .fill = fill,
                                               .sample_profile = sample_profile,
                                               .transpose = transpose,
                                               .transpose_entering = transpose_entering};
