#include "beams/beam.h"

#include "basis/distribution.h"
#include "beams/profile.h"
#include "core/quadrature.h"
#include "onsager/fresnel.h"
#include "problem/checks.h"
#include "rays/ray.h"
#include "rays/track.h"

static const pnbci_beam_kind *const kinds[] = {&pnbci_bundle_beam, &pnbci_axial_beam,
                                               &pnbci_slanted_beam};

/* No beam enters at a smaller cosine. */
#define LEAST_COSINE 1e-12

static pnbc_status check_problem(const pnbci_problem *problem, const pnbc_source *source) {
    PNBCI_TRY(pnbci_require_harmonics(problem, "a beam"));
    if (!source->distribution || source->distribution->kind != PNBCI_DISTRIBUTION_COLLIMATED)
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "the source of a beam must have a collimated distribution; add any other as inflow");
    if (problem->slowing)
        return PNBCI_FAIL(
            PNBC_ERROR_UNSUPPORTED,
            "a beam cannot be taken analytically with slowing down; add it as inflow");
    return PNBC_OK;
}

static pnbc_status check_direction(const pnbci_problem *problem, const pnbci_beam *beam) {
    const double *given = beam->source->distribution->direction;
    if ((beam->side ? -1 : 1) * given[problem->layout.dim[beam->dim].axis] < LEAST_COSINE)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the beam's direction (%s, %s, %s) must point inward from its face",
                          PNBCI_DIGITS(given[0]), PNBCI_DIGITS(given[1]), PNBCI_DIGITS(given[2]));
    double outside[3];
    pnbci_ray_direction(&problem->layout, given, outside);
    if (outside[problem->layout.dim_of[PNBC_AXIS_X]] != 0 ||
        outside[problem->layout.dim_of[PNBC_AXIS_Y]] != 0)
        PNBCI_TRY(pnbci_require_cartesian(problem, "a beam that does not run along z"));
    return PNBC_OK;
}

/* Snell's law at the beam's own face. The current is kept, but for what is reflected at once. */
static void enter(const pnbci_problem *problem, pnbci_beam *beam) {
    const double *given = beam->source->distribution->direction;
    const double inward = beam->side ? -1 : 1;
    const double mu = inward * given[problem->layout.dim[beam->dim].axis];
    double outside[3];
    pnbci_ray_direction(&problem->layout, given, outside);
    const pnbci_boundary *wall = problem->face[beam->dim][beam->side]->boundary;
    const double index = wall->wall == PNBC_WALL_FRESNEL ? wall->parameter : 1;
    const double refracted = pnbci_fresnel_refract(index, mu);
    const bool oblique =
        (outside[(beam->dim + 1) % 3] != 0 || outside[(beam->dim + 2) % 3] != 0) && refracted > 0;
    beam->mu = oblique ? refracted : 1;
    for (int d = 0; d < 3; d++) {
        beam->direction[d] = d == beam->dim ? inward * beam->mu : oblique ? outside[d] / index : 0;
        beam->moves |= (d < problem->layout.dims && beam->direction[d] != 0) << d;
    }

    if (refracted > 0)
        beam->flux = beam->source->distribution->strength * (mu / beam->mu) *
                     (1 - pnbci_fresnel_reflectance(index, beam->mu));
}

/* Takes `count` slots from `first` on out of a vector in the system's numbering. */
static pnbc_status keep_slots(const pnbci_problem *problem, pnbci_beam *beam, const double *stored,
                              int64_t first, int64_t count, double **kept) {
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, *kept, count));
    for (int64_t i = 0; i < count; i++)
        (*kept)[i] = stored[problem->layout.stored[first + i]];
    return PNBC_OK;
}

static pnbc_status meet_wall(const pnbci_problem *problem, pnbci_beam *beam, int dim, int side,
                             double *stored) {
    const pnbci_face *face = problem->face[dim][side];
    if (face && face->custom)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a beam cannot meet a face with a caller's own Onsager condition");
    const pnbci_boundary *wall = face ? face->boundary : NULL;
    beam->reflectivity[dim][side] =
        wall ? pnbci_wall_mirrors(wall, fabs(beam->direction[dim]))
             : problem->layout.dim[dim].sbp->end[side] == PNBCI_END_MIRROR;
    if (wall && wall->wall == PNBC_WALL_LAMBERT) {
        const pnbc_distribution glow = {.kind = PNBCI_DISTRIBUTION_ISOTROPIC,
                                        .strength = wall->parameter / PNBCI_PI};
        const pnbci_family *odd = &problem->layout.family[1 << dim];
        double current = 0;
        PNBCI_TRY(
            pnbci_boundary_source(wall, problem->system, side, &glow, true, stored, &current));
        return keep_slots(problem, beam, stored, odd->first_slot, odd->moments,
                          &beam->g[dim][side]);
    }
    return PNBC_OK;
}

static pnbc_status find_moments(const pnbci_problem *problem, pnbci_beam *beam) {
    double *stored = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, stored, problem->system->size));
    pnbc_distribution inside = {.kind = PNBCI_DISTRIBUTION_COLLIMATED, .strength = 1};
    for (int d = 0; d < 3; d++)
        inside.direction[problem->layout.dim[d].axis] = beam->direction[d];
    for (int face = 0; face < PNBCI_FACES; face++)
        if (pnbci_parity(beam->moves, face / 2))
            PNBCI_TRY(meet_wall(problem, beam, face / 2, face % 2, stored));
    for (int d = 0; d < 3; d++)
        beam->reverses |= (beam->reflectivity[d][beam->direction[d] > 0] > 0) << d;
    for (int64_t n = 0; n < problem->system->size; n++)
        stored[n] = 1;
    if (beam->parallel)
        PNBCI_TRY(pnbci_distribution_project(&inside, problem->system,
                                             problem->moments == PNBC_MOMENTS_AVERAGED, stored));
    return keep_slots(problem, beam, stored, 0, problem->system->size, &beam->harmonics);
}

static const pnbci_layout *profile_layout(const pnbci_problem *problem, const pnbci_beam *beam) {
    return beam->whole ? beam->whole : &problem->layout;
}

pnbc_status pnbci_beam_sample_profile(const pnbci_problem *problem, const pnbci_beam *beam,
                                      const pnbc_field *field, double *values) {
    if (field)
        PNBCI_TRY(pnbci_sample_footprint(profile_layout(problem, beam), problem->system, field,
                                         beam->dim, beam->side, values));
    for (int64_t n = 0; !field && n < beam->profiles; n++)
        values[n] = 1;
    if (beam->whole)
        pnbci_expect(problem, "the profile of a slanted beam, or of one on a body", values,
                     (size_t)beam->profiles * sizeof *values);
    return beam->kind->cover ? beam->kind->cover(problem, beam, values) : PNBC_OK;
}

void pnbci_beam_set_profile(pnbci_beam *beam, const double *values) {
    memcpy(beam->profile, values, (size_t)beam->profiles * sizeof *values);
    beam->changes++;
}

static pnbc_status build(const pnbci_problem *problem, pnbci_beam *beam) {
    if (!beam->source->is_fibre)
        PNBCI_TRY(check_direction(problem, beam));
    if (beam->parallel)
        enter(problem, beam);
    else
        beam->moves = (1 << problem->layout.dims) - 1;
    PNBCI_TRY(find_moments(problem, beam));
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, beam->work, 1));
    size_t kind = 0;
    while (kind + 1 < sizeof kinds / sizeof kinds[0] && !kinds[kind]->carries(beam))
        kind++;
    beam->kind = kinds[kind];
    PNBCI_TRY(beam->kind->prepare(problem, beam));
    beam->profiles = beam->source->is_fibre
                         ? 1
                         : pnbci_face_count(&profile_layout(problem, beam)->family[0], beam->dim);
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, beam->profile, beam->profiles));
    return pnbci_beam_sample_profile(problem, beam, beam->source->profile, beam->profile);
}

pnbc_status pnbci_beam_create(const pnbci_problem *problem, const pnbc_source *source, int dim,
                              int side, pnbci_beam **beam) {
    PNBCI_TRY(check_problem(problem, source));
    if (2 * dim == PNBCI_SURFACE_PORT)
        PNBCI_TRY(pnbci_require_body(problem));
    pnbci_beam *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    *made = (pnbci_beam){.source = source,
                         .dim = dim,
                         .side = side,
                         .parallel = !source->is_fibre && !problem->body,
                         .retarded = source->amplitude || source->spectrum.factor,
                         .constituents = problem->constituents,
                         .slots = problem->system->size};
    const pnbc_status status = build(problem, made);
    if (status == PNBC_OK)
        *beam = made;
    else
        pnbci_beam_destroy(made);
    return status;
}

void pnbci_beam_destroy(pnbci_beam *beam) {
    if (!beam)
        return;
    if (beam->rays && beam->kind->release)
        beam->kind->release(beam->rays);
    pnbci_pool_free(&beam->pool);
    pnbci_free(beam);
}

int pnbci_beam_diffusing_faces(const pnbci_beam *beam) {
    int faces = 0;
    for (int face = 0; face < PNBCI_FACES; face++)
        faces |= !!beam->g[face / 2][face % 2] << face;
    return faces;
}

pnbc_status pnbci_beam_amplitude_after(const pnbci_problem *problem, const pnbci_beam *beam,
                                       pnbci_beam_time time, double path, double *amplitude) {
    /* With a spectrum, t is the number of a group. */
    const double delay = beam->source->spectrum.factor ? 0 : path / problem->speed;
    return pnbci_source_amplitude_with(beam->source, time.t - delay, time.flash, amplitude);
}

pnbc_status pnbci_beam_amplitude(const pnbci_problem *problem, const pnbci_beam *beam,
                                 pnbci_beam_time time, int pass, double x, double *amplitude) {
    const pnbc_sbp *sbp = problem->layout.dim[beam->dim].sbp;
    const double start = (beam->side + pass) % 2 ? sbp->high : sbp->low;
    const double path = (pass * (sbp->high - sbp->low) + fabs(x - start)) / beam->mu;
    return pnbci_beam_amplitude_after(problem, beam, time, path, amplitude);
}

int64_t pnbci_beam_face_nodes(const pnbci_problem *problem, const pnbci_beam *beam, int dim,
                              int side) {
    if (2 * dim == PNBCI_SURFACE_PORT)
        return pnbci_port_size(problem, PNBCI_SURFACE_PORT);
    const bool reached = problem->layout.dim[dim].face[side] && pnbci_parity(beam->moves, dim);
    return reached ? pnbci_face_count(&problem->layout.family[0], dim) : 0;
}

int64_t pnbci_beam_profile_index(const pnbci_problem *problem, const pnbci_beam *beam,
                                 int64_t face_node) {
    if (!beam->whole)
        return face_node;
    int64_t node[3];
    pnbci_node_on_face(&problem->layout.family[0], beam->dim, 0, face_node, node);
    for (int d = 0; d < 3; d++)
        node[d] += problem->layout.dim[d].first[PNBC_EVEN];
    return pnbci_face_index(&beam->whole->family[0], beam->dim, node);
}

double pnbci_accepted_share(const pnbci_acceptance *acceptance, const double direction[3],
                            double cosine, const double spread[2]) {
    const double *axis = acceptance->axis;
    const double along = axis[0] * direction[0] + axis[1] * direction[1] + axis[2] * direction[2];
    const double room = acceptance->aperture * acceptance->aperture - (1 - along) * (1 + along);
    const double share = spread[0] + spread[1] > 0
                             ? fmin(fmax((room + spread[0]) / (spread[0] + spread[1]), 0), 1)
                             : room >= 0;
    return along > 0 && cosine > 0 ? share * along / cosine : 0;
}

pnbc_status pnbci_beam_trapped(void) {
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the beam is trapped between its walls with too little "
                                            "loss for its passes to be summed; add it as inflow");
}
