#include "beams/launch.h"

#include "basis/distribution.h"
#include "beams/spot.h"
#include "core/dense.h"
#include "core/rounding.h"
#include "rays/ray.h"

/* A ray that needs more legs is trapped. */
enum { MOST_LEGS = 2000 };

static pnbci_tracer tracer_of(const pnbci_problem *problem, const pnbci_launch *launch) {
    return (pnbci_tracer){problem, &launch->medium, launch->least_total};
}

static void mark_reached(const pnbci_tracer *tracer, const pnbci_leg *leg, pnbci_launch *launch) {
    const pnbci_layout *layout = &tracer->problem->layout;
    pnbci_station station = {.path = -1, .next = 0};
    while (station.path < leg->length) {
        pnbci_station_at(tracer, leg, station.next, &station);
        for (int f = 0; f < 1 << layout->dims; f++) {
            pnbci_hats hats;
            pnbci_hats_of((const pnbci_hat(*)[2])station.along, f, &hats);
            for (int n = 0; n < hats.count; n++) {
                int64_t node[3];
                if (!pnbci_node_here(layout, f, hats.node[n], node))
                    continue;
                pnbci_span *span =
                    &launch->reached[f][node[1] + node[2] * layout->family[f].count[1]];
                const int64_t end =
                    span->count ? pnbci_clamp(span->first + span->count, node[0] + 1, INT64_MAX)
                                : node[0] + 1;
                span->first = span->count ? pnbci_clamp(span->first, 0, node[0]) : node[0];
                span->count = end - span->first;
            }
        }
    }
}

/* Refracts a ray that arrives at a port from outside, and follows it. */
static pnbc_status add_ray(const pnbci_problem *problem, pnbci_launch *launch,
                           pnbci_launched_ray ray, pnbci_leg leg, const double normal[3]) {
    const pnbci_tracer tracer = tracer_of(problem, launch);
    ray.power *= pnbci_refract_in(pnbci_port_wall(problem, ray.port).index, normal, leg.direction);
    if (ray.power == 0)
        return PNBC_OK;
    ray.first_leg = launch->legs;
    double path = ray.delay;
    for (double power = 1; power > PNBCI_NEGLIGIBLE && launch->legs < ray.first_leg + MOST_LEGS;) {
        pnbci_leg next = leg;
        PNBCI_TRY(pnbci_leg_finish(&tracer, &leg, &power, &next));
        PNBCI_TRY(PNBCI_GROW(launch->leg, launch->legs));
        launch->leg[launch->legs++] = leg;
        mark_reached(&tracer, &leg, launch);
        path += leg.length;
        leg = next;
    }
    ray.end_leg = launch->legs;
    launch->longest = fmax(launch->longest, path);
    PNBCI_TRY(PNBCI_GROW(launch->ray, launch->rays));
    launch->ray[launch->rays++] = ray;
    return PNBC_OK;
}

/* The moments of a direction must be among those that are stored, unless they are averaged. */
static pnbc_status check_symmetry(const pnbci_problem *problem, const double direction[3],
                                  pnbci_pool *pool) {
    pnbc_distribution parallel = {.kind = PNBCI_DISTRIBUTION_COLLIMATED, .strength = 1};
    double *stored = NULL;
    memcpy(parallel.direction, direction, sizeof parallel.direction);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, stored, problem->system->size));
    return pnbci_distribution_project(&parallel, problem->system,
                                      problem->moments == PNBC_MOMENTS_AVERAGED, stored);
}

/* Enough for the harmonics, and for the rays to stay about a cell or a spot apart while they are
 * bright. The second is a power of two, so that a small change of a density does not move it. */
static int rings_of_cone(const pnbci_problem *problem, const pnbci_launch *launch,
                         const pnbci_spot *spot, const pnbci_fibre *fibre) {
    enum { MOST_RINGS = 16, BRIGHT_DEPTH = 4 };
    const pnbci_layout *layout = &problem->layout;
    const pnbci_tracer tracer = tracer_of(problem, launch);
    pnbci_leg leg = {.length = pnbci_longest_side(problem)};
    memcpy(leg.start, spot->centre.position, sizeof leg.start);
    memcpy(leg.direction, spot->axis, sizeof leg.direction);
    pnbci_station station = {.path = -1, .next = 0};
    for (double depth = 0; depth < BRIGHT_DEPTH && station.next < leg.length;) {
        pnbci_station_at(&tracer, &leg, station.next, &station);
        depth += station.sigma * (station.next - station.path);
    }
    double spacing = INFINITY;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        if (fabs(spot->centre.normal[layout->dim[d].axis]) < 1)
            spacing =
                fmin(spacing, (sbp->high - sbp->low) / (double)sbp->cells / (sbp->radial ? 8 : 1));
    }
    const double apart =
        station.next * fibre->aperture / fmax(spacing, fibre->radius / 2 + fibre->width);
    const int for_harmonics = 2 + (int)(asin(fibre->aperture) * (problem->system->degree + 6) / 2);
    int rings = 1;
    while (rings < apart && rings < MOST_RINGS)
        rings *= 2;
    return rings > for_harmonics ? rings : for_harmonics;
}

static pnbc_status launch_fibre(const pnbci_problem *problem, const pnbci_beam *beam,
                                pnbci_launch *launch, pnbci_pool *scratch) {
    const pnbci_fibre *fibre = &beam->source->fibre;
    const int port = pnbci_beam_port(beam);
    pnbci_spot spot;
    pnbci_cone_ray *cone = NULL;
    int64_t directions = 0;
    PNBCI_TRY(pnbci_spot_init(&spot, problem, port, fibre, fibre->aperture > 0 ? 24 : 96, scratch));
    if (pnbci_is_radial(&problem->layout) &&
        (spot.centre.position[0] != 0 || spot.axis[0] != 0 || spot.axis[1] != 0))
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "with a radial axis a fibre can shine only along the axis r = 0; this "
                          "one is at r = %g, with the direction (%g, %g, %g)",
                          spot.centre.position[0], spot.axis[0], spot.axis[1], spot.axis[2]);
    PNBCI_TRY(check_symmetry(problem, spot.axis, scratch));
    PNBCI_TRY(pnbci_cone_rule(spot.axis, fibre->aperture,
                              rings_of_cone(problem, launch, &spot, fibre), problem->system->degree,
                              scratch, &cone, &directions));
    /* A fibre on a mirror is its own image, so the box holds half of it. */
    const double power = ldexp(beam->source->distribution->strength, -spot.mirrors);
    for (const pnbci_spot_point *point = spot.point; point < spot.point + spot.points; point++)
        for (const pnbci_cone_ray *along = cone; along < cone + directions; along++) {
            const pnbci_launched_ray ray = {.power = power * point->weight * along->weight,
                                            .port = port,
                                            .spread = {along->spread[0], along->spread[1]}};
            pnbci_leg leg = {.length = 0};
            for (int a = 0; a < 3; a++) {
                leg.start[a] = point->position[a];
                leg.direction[a] =
                    pnbci_parity(point->mirrored, a) ? -along->direction[a] : along->direction[a];
            }
            PNBCI_TRY(add_ray(problem, launch, ray, leg, point->normal));
        }
    return PNBC_OK;
}

/* Takes a ray from the beam's face to the body, or lets it in at once if that reaches the face. */
static pnbc_status approach(const pnbci_problem *problem, pnbci_launch *launch,
                            pnbci_launched_ray ray, pnbci_leg leg) {
    double normal[3] = {0, 0, 0};
    bool inside = false;
    normal[problem->layout.dim[ray.port / 2].axis] = ray.port % 2 ? 1 : -1;
    PNBCI_TRY(pnbci_leg_starts_inside(problem, &leg, &inside));
    if (!inside) {
        ray.port = PNBCI_SURFACE_PORT;
        PNBCI_TRY(pnbci_leg_find_surface(problem, &leg, &ray.delay, normal));
        ray.delay /= pnbci_port_wall(problem, ray.port).index;
    }
    return isinf(ray.delay) ? PNBC_OK : add_ray(problem, launch, ray, leg, normal);
}

/* A lattice of parallel rays from the area of one node of the beam's face. With two to a cell,
 * their hats add up to an even flux wherever they slide. */
static pnbc_status launch_from_node(const pnbci_problem *problem, const pnbci_beam *beam,
                                    pnbci_launch *launch, int64_t sample) {
    const pnbci_layout *layout = &launch->medium.layout;
    const pnbc_distribution *light = beam->source->distribution;
    int64_t node[3], parts[3] = {1, 1, 1};
    pnbci_node_on_face(layout->family, beam->dim, beam->side, sample, node);
    for (int d = 0; d < layout->dims; d++) {
        const double *bound = layout->dim[d].bound[PNBC_EVEN] + node[d];
        const double needed =
            (bound[1] - bound[0]) / pnbci_ray_spacing(layout->dim[d].sbp, layout->dims);
        parts[d] =
            d == beam->dim ? 1 : (layout->dims == 3 ? 2 : 4) * (int64_t)fmax(round(needed / 2), 1);
    }
    const int64_t rays = parts[0] * parts[1] * parts[2];
    for (int64_t n = 0; n < rays; n++) {
        const int64_t part[3] = {n % parts[0], n / parts[0] % parts[1], n / parts[0] / parts[1]};
        pnbci_launched_ray ray = {
            .power = light->strength * fabs(light->direction[layout->dim[beam->dim].axis]) *
                     pnbci_face_norm(layout, 0, beam->dim, node) / (double)rays,
            .sample = sample,
            .port = pnbci_beam_port(beam)};
        pnbci_leg leg = {.length = 0};
        for (int a = 0; a < 3; a++)
            leg.direction[a] = pnbci_snap(light->direction[a], 0, 1);
        for (int d = 0; d < layout->dims; d++) {
            const double *bound = layout->dim[d].bound[PNBC_EVEN] + node[d];
            const double x =
                bound[0] + (bound[1] - bound[0]) * ((double)part[d] + 0.5) / (double)parts[d];
            leg.start[layout->dim[d].axis] = d == beam->dim ? bound[beam->side] : x;
            ray.power *= layout->dim[d].sbp->radial ? 2 * x / (bound[0] + bound[1]) : 1;
        }
        PNBCI_TRY(approach(problem, launch, ray, leg));
    }
    return PNBC_OK;
}

pnbc_status pnbci_launch_cover(const pnbci_problem *problem, const pnbci_beam *beam,
                               const double *profile) {
    pnbci_launch *launch = beam->rays;
    const double least = PNBCI_NEGLIGIBLE * pnbci_dense_largest(profile, beam->profiles);
    for (int64_t n = 0; launch->covered && n < beam->profiles; n++)
        if (!launch->covered[n] && fabs(profile[n]) > least) {
            PNBCI_TRY(launch_from_node(problem, beam, launch, n));
            launch->covered[n] = true;
        }
    return PNBC_OK;
}

static pnbc_status find_least_totals(const pnbci_problem *problem, pnbci_launch *launch,
                                     pnbci_pool *pool) {
    double *rate = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, rate, problem->system->degree + 2));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, launch->least_total, problem->constituents));
    for (int c = 0; c < problem->constituents; c++) {
        const pnbc_material *material = problem->constituent[c].material;
        pnbci_material_values values = {0};
        if (!pnbci_material_varies(material))
            PNBCI_TRY(pnbci_material_eval(material, problem->system->degree, 0, rate, &values));
        launch->least_total[c] = values.total;
    }
    return PNBC_OK;
}

pnbc_status pnbci_launch_prepare(const pnbci_problem *problem, pnbci_beam *beam) {
    const pnbci_layout *layout = &problem->layout;
    pnbci_launch *launch = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, launch, 1));
    beam->rays = launch;
    PNBCI_TRY(pnbci_ray_medium_init(&launch->medium, problem));
    PNBCI_TRY(find_least_totals(problem, launch, &beam->pool));
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        launch->reached[f] = launch->reached[pnbci_family_of_nodes(layout, f)];
        if (!launch->reached[f])
            PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, launch->reached[f],
                                     pnbci_row_count(&layout->family[f])));
    }
    if (!beam->source->is_fibre) {
        beam->whole = &launch->medium.layout;
        PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, launch->covered,
                                 pnbci_face_count(beam->whole->family, beam->dim)));
    }
    pnbci_pool scratch = {0};
    const pnbc_status status =
        beam->source->is_fibre
            ? launch_fibre(problem, beam, launch, &scratch)
            : check_symmetry(problem, beam->source->distribution->direction, &scratch);
    pnbci_pool_free(&scratch);
    return status;
}

void pnbci_launch_release(void *rays) {
    pnbci_launch *launch = rays;
    pnbci_ray_medium_release(&launch->medium);
    pnbci_free(launch->ray);
    pnbci_free(launch->leg);
}
