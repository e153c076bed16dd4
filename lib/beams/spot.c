#include "beams/spot.h"

#include "core/quadrature.h"
#include "core/rounding.h"
#include "grid/stencil.h"
#include "rays/sight.h"

#include <math.h>

/* A Gaussian spot is cut off at this many standard deviations. */
#define GAUSSIAN_REACH 6.0

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Takes a point to its image in the box. False if it lies beyond a face instead. */
static bool fold(const pnbci_layout *layout, pnbci_spot_point *point) {
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const double length = sbp->high - sbp->low,
                     scale = pnbci_position_scale(sbp->low, sbp->high);
        double *x = &point->position[layout->dim[d].axis];
        if (*x >= sbp->low && *x <= sbp->high)
            continue;
        const int side = *x > sbp->high;
        const double end = side ? sbp->high : sbp->low, beyond = fabs(*x - end);
        if (pnbci_within_rounding(*x, end, scale)) {
            *x = end;
            continue;
        }
        if (sbp->end[side] == PNBCI_END_CLOSURE ||
            (sbp->end[!side] == PNBCI_END_CLOSURE && beyond > length))
            return false;
        const bool periodic = sbp->end[side] == PNBCI_END_PERIODIC;
        const double rest = fmod(beyond, periodic ? length : 2 * length);
        const bool mirrored = !periodic && rest <= length;
        *x = end + (side ? -1 : 1) * (mirrored ? rest : (periodic ? 1 : 2) * length - rest);
        point->mirrored ^= mirrored << layout->dim[d].axis;
    }
    return true;
}

static void turn_to_plane(const pnbci_layout *layout, double position[3]) {
    if (!pnbci_is_radial(layout))
        return;
    position[0] = hypot(position[0], position[1]);
    position[1] = 0;
}

static bool is_on_mirror(const pnbci_layout *layout, int face, const double position[3]) {
    const pnbc_sbp *sbp = layout->dim[face / 2].sbp;
    return sbp->end[face % 2] == PNBCI_END_MIRROR &&
           pnbci_within_rounding(position[layout->dim[face / 2].axis],
                                 face % 2 ? sbp->high : sbp->low,
                                 pnbci_position_scale(sbp->low, sbp->high));
}

/* On a mirror the normal of a surface lies in that mirror. */
static void flatten_on_mirrors(const pnbci_layout *layout, const double position[3],
                               double normal[3]) {
    for (int face = 0; face < 2 * layout->dims; face++)
        if (is_on_mirror(layout, face, position))
            normal[layout->dim[face / 2].axis] = 0;
    const double length = sqrt(dot(normal, normal));
    for (int a = 0; length > 0 && a < 3; a++)
        normal[a] /= length;
}

/* Moves a point along a line until it is on the surface: forward from outside, and back from
 * inside. `path` is how far, or infinite. */
static pnbc_status touch_surface(const pnbci_problem *problem, const double direction[3],
                                 pnbci_spot_point *point, double *path) {
    const pnbci_layout *layout = &problem->layout;
    double by_dim[3];
    for (int d = 0; d < 3; d++)
        by_dim[d] = direction[layout->dim[d].axis];
    const pnbci_sight sight = pnbci_sight_of(layout, point->position, by_dim);
    pnbci_leg leg = {.length = 0}, back = leg;
    for (int d = 0; d < 3; d++) {
        const int axis = layout->dim[d].axis;
        back.start[axis] = leg.start[axis] = sight.point[axis];
        back.direction[axis] = -(leg.direction[axis] = sight.direction[d]);
    }
    bool ahead = false, behind = false;
    *path = INFINITY;
    if (!sight.meets)
        return PNBC_OK;
    PNBCI_TRY(pnbci_leg_starts_inside(problem, &leg, &ahead));
    PNBCI_TRY(pnbci_leg_starts_inside(problem, &back, &behind));
    for (int a = 0; ahead && !behind && a < 3;
         a++) /* it is there, and only the normal is missing */
        back.start[a] += 1e-3 * pnbci_longest_side(problem) * leg.direction[a];
    pnbci_leg *way = ahead ? &back : &leg;
    PNBCI_TRY(pnbci_leg_find_surface(problem, way, path, point->normal));
    for (int a = 0; a < 3; a++) {
        point->position[a] = way->start[a];
        point->mirrored |= (way->direction[a] * direction[a] * (ahead ? -1 : 1) < 0) << a;
    }
    return PNBC_OK;
}

/* Moves a point of the plane that touches the centre onto the port, unless it misses that. */
static pnbc_status land(const pnbci_problem *problem, int port, const pnbci_spot *spot,
                        double reach, pnbci_spot_point *point, bool *lands) {
    const pnbci_layout *layout = &problem->layout;
    turn_to_plane(layout, point->position);
    if (port == PNBCI_SURFACE_PORT) {
        double path = 0;
        if (reach > 0)
            PNBCI_TRY(touch_surface(problem, spot->axis, point, &path));
        *lands = path <= 2 * reach + pnbci_longest_side(problem) / 16;
        return PNBC_OK;
    }
    const int axis = layout->dim[port / 2].axis;
    point->position[axis] = spot->centre.position[axis];
    *lands = fold(layout, point);
    pnbci_leg inward = {.start = {point->position[0], point->position[1], point->position[2]}};
    inward.direction[axis] = -point->normal[axis];
    return *lands ? pnbci_leg_starts_inside(problem, &inward, lands) : PNBC_OK;
}

/* Without a direction, it goes along the normal of the nearest patch, and then along the one where
 * that led. */
static pnbc_status place_on_surface(const pnbci_problem *problem, const pnbci_fibre *fibre,
                                    pnbci_spot_point *centre) {
    const pnbci_spot_point given = *centre;
    const bool aimed = dot(fibre->direction, fibre->direction) > 0;
    double direction[3], path = INFINITY;
    pnbci_port_taps nearest;
    pnbci_patches_near(problem, given.position, (double[]){0, 0, 0}, &nearest);
    if (nearest.count > 0)
        memcpy(centre->normal, problem->body->cut.patch[nearest.index[0]].normal,
               sizeof centre->normal);
    for (int pass = 0; nearest.count > 0 && pass < (aimed ? 1 : 3); pass++) {
        flatten_on_mirrors(&problem->layout, given.position, centre->normal);
        for (int a = 0; a < 3; a++)
            direction[a] = aimed ? fibre->direction[a] : -centre->normal[a];
        *centre = given;

        PNBCI_TRY(touch_surface(problem, direction, centre, &path));
        if (isinf(path))
            break;
    }
    if (isinf(path) || centre->mirrored)
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "the fibre at (%g, %g, %g) does not meet the surface of the body within the box",
            fibre->position[0], fibre->position[1], fibre->position[2]);
    flatten_on_mirrors(&problem->layout, centre->position, centre->normal);
    return PNBC_OK;
}

static pnbc_status place_on_face(const pnbci_problem *problem, int port, pnbci_spot_point *centre) {
    const pnbci_dim *dim = &problem->layout.dim[port / 2];
    const double face = port % 2 ? dim->sbp->high : dim->sbp->low;
    double *x = &centre->position[dim->axis];
    centre->normal[dim->axis] = port % 2 ? 1 : -1;
    if (!pnbci_within_rounding(*x, face, pnbci_position_scale(dim->sbp->low, dim->sbp->high)))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the fibre is at %c = %s; it must be on its face, at %s",
                          "xyz"[dim->axis], PNBCI_DIGITS(*x), PNBCI_DIGITS(face));
    *x = face;
    for (int d = 0; d < problem->layout.dims; d++) {
        dim = &problem->layout.dim[d];
        PNBCI_TRY(pnbci_snap_position("a coordinate of the fibre's position",
                                      &centre->position[dim->axis], dim->sbp->low, dim->sbp->high));
    }
    return PNBC_OK;
}

static pnbc_status aim(const pnbci_layout *layout, const pnbci_fibre *fibre, pnbci_spot *spot) {
    const double *normal = spot->centre.normal;
    const bool given = dot(fibre->direction, fibre->direction) > 0;
    for (int a = 0; a < 3; a++) {
        spot->axis[a] = given ? pnbci_snap(fibre->direction[a], 0, 1) : -normal[a];
        spot->tilted = spot->tilted || !pnbci_within_rounding(spot->axis[a], -normal[a], 1);
    }
    const double cosine = -dot(spot->axis, normal);
    if (spot->tilted && (cosine < 1e-6 || cosine < fibre->aperture))
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "the fibre has the direction (%g, %g, %g) and the aperture %g, where the outward "
            "normal is (%g, %g, %g); its whole cone must point into the medium",
            spot->axis[0], spot->axis[1], spot->axis[2], fibre->aperture, normal[0], normal[1],
            normal[2]);
    for (int face = 0; face < 2 * layout->dims; face++)
        spot->mirrors +=
            !layout->dim[face / 2].sbp->radial && is_on_mirror(layout, face, spot->centre.position);
    return PNBC_OK;
}

/* The finest half cell under the spot, along any axis that runs across it. */
static double finest_under(const pnbci_layout *layout, const pnbci_spot *spot, double reach) {
    double finest = INFINITY;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const double *x = sbp->metric.x, centre = spot->centre.position[layout->dim[d].axis];
        const double normal = spot->centre.normal[layout->dim[d].axis];
        const double across = sqrt(fmax(1 - normal * normal, 0));
        const int64_t last = pnbci_find_volume(x, 2 * sbp->cells, centre + reach);
        for (int64_t k = pnbci_find_volume(x, 2 * sbp->cells, centre - reach);
             across > 0 && k <= last; k++)
            finest = fmin(finest, (x[k + 1] - x[k]) / across);
    }
    return finest;
}

/* A multiple of four, which keeps the symmetries of a square. */
static int azimuths_for(double wanted) {
    return 4 * (int)ceil(fmax(wanted, 4) / 4);
}

/* A point of the fibre's cross section. */
typedef struct {
    double at[2], weight;
} offset;

/* Gauss's rule in the radius, with about as many points to a length around each ring as across the
 * rings. If the spot is its own image about the axis, one point stands for a ring. */
static pnbc_status ring_rule(const pnbci_fibre *fibre, double reach, int rings, bool one_azimuth,
                             pnbci_pool *pool, offset **rule, int64_t *count) {
    double *r = NULL, *weight = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, r, rings));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, weight, rings));
    pnbci_gauss(rings, 0, reach, r, weight);
    if (rings == 1) /* at the root mean square of the radius */
        r[0] = fibre->radius / sqrt(2) + fibre->width * sqrt(2);
    for (int k = 0; k < rings; k++) {
        const int azimuths = one_azimuth ? 1 : azimuths_for(2 * PNBCI_PI * rings * r[k] / reach);
        const double height = fibre->width > 0 ? exp(-pow(r[k] / fibre->width, 2) / 2) : 1;
        for (int n = 0; n < azimuths; n++) {
            const double angle = one_azimuth ? 0 : 2 * PNBCI_PI * (n + 0.5) / azimuths;
            PNBCI_TRY(PNBCI_POOL_GROW(pool, *rule, *count));
            (*rule)[(*count)++] = (offset){{r[k] * cos(angle), r[k] * sin(angle)},
                                           weight[k] / reach * (r[k] / reach) * height / azimuths};
        }
    }
    return PNBC_OK;
}

/* For a spot that is summed along an absent axis. A disc takes Chebyshev's rule. */
static pnbc_status line_rule(const pnbci_fibre *fibre, double reach, int points, pnbci_pool *pool,
                             offset **rule, int64_t *count) {
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *rule, points));
    for (int n = 0; n < points; n++) {
        const double angle = PNBCI_PI * (n + 1) / (points + 1), x = (2.0 * n + 1) / points - 1;
        (*rule)[n] = fibre->width > 0
                         ? (offset){{reach * x, 0}, exp(-pow(GAUSSIAN_REACH * x, 2) / 2)}
                         : (offset){{reach * cos(angle), 0}, pow(sin(angle), 2)};
    }
    *count = points;
    return PNBC_OK;
}

/* The frame has the axis as its z. */
static pnbc_status cross_section(const pnbci_layout *layout, const pnbci_fibre *fibre,
                                 const pnbci_spot *spot, int most_rings, pnbci_pool *pool,
                                 pnbci_triad *frame, offset **rule, int64_t *count) {
    const double reach = fibre->radius + GAUSSIAN_REACH * fibre->width;
    const double footprint = reach / fabs(dot(spot->axis, spot->centre.normal));
    const double needed = footprint / finest_under(layout, spot, footprint);
    const bool on_axis = pnbci_is_radial(layout) && spot->centre.position[0] == 0 && !spot->tilted;
    const int absent = layout->dim[2].axis;
    const bool flat = layout->dims == 2 && !pnbci_is_radial(layout) && spot->axis[absent] == 0;
    double tangent[3] = {on_axis, 0, 0};
    tangent[(absent + 1) % 3] += flat ? -spot->axis[(absent + 2) % 3] : 0;
    tangent[(absent + 2) % 3] += flat ? spot->axis[(absent + 1) % 3] : 0;
    PNBCI_TRY(pnbci_triad_of_normal(spot->axis, on_axis || flat ? tangent : NULL, frame));
    if (needed == 0)
        return line_rule(fibre, 0, 1, pool, rule, count);
    const double fewest = fibre->width > 0 ? 8 : 2,
                 most = on_axis || flat ? 8.0 * most_rings : most_rings;
    const int rings = needed < 1 && !on_axis && !flat
                          ? 1
                          : (int)fmin(fewest + (on_axis || flat ? 3 : 1) * needed, most);
    return flat ? line_rule(fibre, reach, 2 * rings, pool, rule, count)
                : ring_rule(fibre, reach, rings, on_axis, pool, rule, count);
}

pnbc_status pnbci_spot_init(pnbci_spot *spot, const pnbci_problem *problem, int port,
                            const pnbci_fibre *fibre, int most_rings, pnbci_pool *pool) {
    const pnbci_layout *layout = &problem->layout;
    *spot = (pnbci_spot){.centre.weight = 1};
    for (int a = 0; a < 3; a++)
        spot->centre.position[a] =
            layout->dim[layout->dim_of[a]].sbp || (a == PNBC_AXIS_Y && pnbci_is_radial(layout))
                ? fibre->position[a]
                : 0;
    turn_to_plane(layout, spot->centre.position);
    PNBCI_TRY(port == PNBCI_SURFACE_PORT ? place_on_surface(problem, fibre, &spot->centre)
                                         : place_on_face(problem, port, &spot->centre));
    PNBCI_TRY(aim(layout, fibre, spot));

    pnbci_triad frame;
    offset *rule = NULL;
    int64_t count = 0;
    double total = 0;
    PNBCI_TRY(cross_section(layout, fibre, spot, most_rings, pool, &frame, &rule, &count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, spot->point, count));
    for (int64_t n = 0; n < count; n++)
        total += rule[n].weight;
    for (int64_t n = 0; n < count; n++) {
        pnbci_spot_point point = spot->centre;
        double shift[3];
        for (int a = 0; a < 3; a++)
            shift[a] = rule[n].at[0] * frame.row[0][a] + rule[n].at[1] * frame.row[1][a];
        const double along = dot(shift, point.normal) / dot(spot->axis, point.normal);
        for (int a = 0; a < 3; a++)
            point.position[a] += shift[a] - along * spot->axis[a];
        point.weight = rule[n].weight / total;
        bool lands = false;
        PNBCI_TRY(land(problem, port, spot, hypot(rule[n].at[0], rule[n].at[1]), &point, &lands));
        if (lands)
            spot->point[spot->points++] = point;
    }
    if (spot->points == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the spot of the fibre at (%g, %g, %g) misses the medium",
                          fibre->position[0], fibre->position[1], fibre->position[2]);
    return PNBC_OK;
}

pnbc_status pnbci_cone_rule(const double axis[3], double aperture, int rings, int degree,
                            pnbci_pool *pool, pnbci_cone_ray **rule, int64_t *count) {
    pnbci_triad frame;
    double *angle = NULL, *weight = NULL, total = 0, inner = 0;
    *rule = NULL;
    *count = 0;
    if (aperture < 1e-100) {
        PNBCI_TRY(PNBCI_POOL_NEW(pool, *rule, *count = 1));
        **rule = (pnbci_cone_ray){{axis[0], axis[1], axis[2]}, 1, {0, 0}};
        return PNBC_OK;
    }
    PNBCI_TRY(pnbci_triad_of_normal(axis, NULL, &frame));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, angle, rings));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, weight, rings));
    pnbci_gauss(rings, 0, asin(aperture), angle, weight);
    for (int k = 0; k < rings; k++)
        total += weight[k] *= sin(2 * angle[k]);
    for (int k = 0; k < rings; k++) {
        const double sine = sin(angle[k]), outer = inner + aperture * aperture * weight[k] / total;
        const int azimuths = azimuths_for(5 + sine * fmax(degree, 4 * rings / aperture));
        for (int n = 0; n < azimuths; n++) {
            const double azimuth = 2 * PNBCI_PI * (n + 0.5 * (k % 2)) / azimuths;
            pnbci_cone_ray ray = {.weight = weight[k] / total / azimuths,
                                  .spread = {sine * sine - inner, outer - sine * sine}};
            for (int a = 0; a < 3; a++)
                ray.direction[a] =
                    cos(angle[k]) * axis[a] +
                    sine * (cos(azimuth) * frame.row[0][a] + sin(azimuth) * frame.row[1][a]);
            PNBCI_TRY(PNBCI_POOL_GROW(pool, *rule, *count));
            (*rule)[(*count)++] = ray;
        }
        inner = outer;
    }
    return PNBC_OK;
}
