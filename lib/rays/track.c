#include "rays/track.h"

#include "grid/stencil.h"
#include "onsager/fresnel.h"
#include "rays/fading.h"

/* A surface lets a ray out whole if it would send back less than this of the power that entered,
 * since each reflection costs hundreds of calls of a body's function. */
#define FAINTEST_ECHO 1e-7

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void point_on(const pnbci_leg *leg, double path, double point[3]) {
    for (int a = 0; a < 3; a++)
        point[a] = leg->start[a] + path * leg->direction[a];
}

/* Turns a point about the z axis into the plane y = 0, and a direction with it. */
static void turn_to_plane(double point[3], double direction[3]) {
    const double r = hypot(point[0], point[1]), x = direction[0], y = direction[1];
    direction[0] = r > 0 ? (x * point[0] + y * point[1]) / r : hypot(x, y);
    direction[1] = r > 0 ? (y * point[0] - x * point[1]) / r : 0;
    point[0] = r;
    point[1] = 0;
}

/* ---- Stations ---- */

/* The path to the next plane of nodes along an axis. Along a radius it is that of a half cell. */
static double path_to_plane(const pnbc_sbp *sbp, double x, double cosine) {
    const double *plane = sbp->metric.x;
    const int64_t halves = 2 * sbp->cells, k = pnbci_find_volume(plane, halves, x);
    const double width = plane[k + 1] - plane[k];
    if (cosine == 0)
        return INFINITY;
    if (sbp->radial)
        return width / cosine;
    int64_t ahead = k + (cosine > 0);
    if ((plane[ahead] - x) / cosine < 1e-6 * width / fabs(cosine))
        ahead += cosine > 0 ? 1 : -1;
    return ahead < 0 || ahead > halves ? (double)INFINITY : (plane[ahead] - x) / cosine;
}

void pnbci_station_hats(const pnbci_tracer *tracer, const pnbci_station *station, int family,
                        pnbci_hats *hats) {
    const double least_share = 0.1;
    const pnbci_body *body = tracer->medium->body;
    pnbci_hats_of(station->along, family, hats);
    if (!body)
        return;
    const int64_t across = tracer->medium->layout.family[family].count[1];
    double before = 0, after = 0;
    int kept = 0;
    for (int n = 0; n < hats->count; n++) {
        const int64_t *node = hats->node[n];
        const double share = pnbci_body_share(body, family, node[1] + node[2] * across, node[0]);
        before += hats->weight[n];
        after += hats->weight[kept] = hats->weight[n] * fmin(share / least_share, 1);
        memmove(hats->node[kept], node, sizeof hats->node[0]);
        kept += share > 0;
    }
    hats->count = after > 0 ? kept : 0;
    for (int n = 0; n < hats->count; n++)
        hats->weight[n] *= before / after;
}

void pnbci_station_at(const pnbci_tracer *tracer, const pnbci_leg *leg, double path,
                      pnbci_station *station) {
    const pnbci_ray_medium *medium = tracer->medium;
    double point[3], step = INFINITY;
    point_on(leg, path, point);
    memcpy(station->direction, leg->direction, sizeof station->direction);
    if (pnbci_is_radial(&medium->layout))
        turn_to_plane(point, station->direction);
    for (int d = 0; d < 3; d++) {
        const pnbc_sbp *sbp = medium->layout.dim[d].sbp;
        const int axis = medium->layout.dim[d].axis;
        for (int p = 0; p < 2; p++)
            station->along[d][p] = pnbci_hat_at(sbp, p, point[axis]);
        if (sbp)
            step =
                fmin(step, path_to_plane(sbp, point[axis],
                                         sbp->radial ? hypot(leg->direction[0], leg->direction[1])
                                                     : leg->direction[axis]));
    }
    station->path = path;
    station->next = fmin(path + fmax(step, 1e-12 * leg->length), leg->length);
    pnbci_station_hats(tracer, station, 0, &station->even);
    station->sigma = 0;
    for (int n = 0; n < station->even.count; n++) {
        const int64_t *node = station->even.node[n], row = node[1] + node[2] * medium->count[1];
        for (int c = 0; c < medium->constituents; c++)
            station->sigma +=
                station->even.weight[n] * tracer->total[c] * medium->density[c][row][node[0]];
    }
}

/* With x from 0 to 1, the flux is taken as exp(-delta x) for the mean optical depth
 * delta = (a + b) / 2 of the two stations. They take its integrals g_a with 1 - x and g_b with x,
 * both times the one factor that makes their collisions a g_a + b g_b what the ray loses.
 *
 * With m_n the integral of x^n exp(-delta x), that factor is m_0 / (m_0 - (b - a) (m_1 - m_2) / 2).
 */
pnbci_stride pnbci_stride_of(double length, double sigma_before, double sigma_after) {
    const double a = length * sigma_before, b = length * sigma_after, delta = (a + b) / 2;
    const double left = pnbci_survival(delta);
    double m[4] = {pnbci_mean_survival(delta), 0, 0, 0};
    if (delta < 0.25) { /* the recurrence is stable only downward */
        double term = left / 4;
        for (int n = 5; term > 1e-17; n++) {
            m[3] += term;
            term *= delta / n;
        }
        for (int n = 3; n > 1; n--)
            m[n - 1] = (delta * m[n] + left) / n;
    } else {
        for (int n = 1; n < 4; n++)
            m[n] = (n * m[n - 1] - left) / delta;
    }
    const double g[2] = {m[0] - m[1], m[1]}, g_slope[2] = {m[2] - m[1], -m[2]}, q = m[1] - m[2];
    const double divisor = delta < 1 ? m[0] - (b - a) * q / 2 : a / delta * g[0] + b / delta * g[1];
    const double factor = divisor > 0 ? m[0] / divisor : 1;
    pnbci_stride stride = {{length * factor * g[0], length * factor * g[1]}, left, {{0}}};
    for (int j = 0; divisor > 0 && j < 2; j++) {
        const double by_divisor = (-m[1] + (b - a) * (m[2] - m[3]) / 2) / 2 + (j ? -q : q) / 2;
        const double by_factor = (-m[1] / 2 - factor * by_divisor) / divisor;
        for (int i = 0; i < 2; i++)
            stride.slope[i][j] = length * length * (by_factor * g[i] + factor * g_slope[i] / 2);
    }
    return stride;
}

/* ---- Walls ---- */

pnbci_wall pnbci_port_wall(const pnbci_problem *problem, int port) {
    if (port == PNBCI_SURFACE_PORT)
        return pnbci_wall_of(problem->body_walls->wall, problem->body_walls->parameter);
    const pnbci_boundary *boundary = problem->face[port / 2][port % 2]->boundary;
    return pnbci_wall_of(boundary->wall, boundary->parameter);
}

/* Snell's law toward a medium whose index is `ratio` times that of the ray's own. Returns the
 * cosine with the normal there, which is 0 if the ray cannot pass. */
static double refract(double ratio, const double normal[3], const double direction[3],
                      double refracted[3]) {
    const double along = dot(direction, normal), cosine = pnbci_fresnel_refract(ratio, fabs(along));
    for (int a = 0; a < 3; a++)
        refracted[a] = ratio == 1 ? direction[a]
                                  : (direction[a] - along * normal[a]) / ratio +
                                        copysign(cosine, along) * normal[a];
    return cosine;
}

double pnbci_refract_in(double index, const double normal[3], double direction[3]) {
    if (dot(direction, normal) >= 0)
        return 0;
    const double cosine = refract(index, normal, direction, direction);
    return cosine > 0 ? 1 - pnbci_fresnel_reflectance(index, cosine) : 0;
}

/* The path to the outer or the inner wall of a radius, or infinity. */
static double path_to_cylinder(const pnbci_leg *leg, double radius, int side) {
    const double *x = leg->start, *u = leg->direction;
    const double square = u[0] * u[0] + u[1] * u[1], along = x[0] * u[0] + x[1] * u[1];
    const double root = along * along + square * (radius * radius - x[0] * x[0] - x[1] * x[1]);
    if (square == 0 || (side == 0 && (radius == 0 || along >= 0 || root <= 0)))
        return INFINITY;
    return fmax(((side ? 1 : -1) * sqrt(fmax(root, 0)) - along) / square, 0);
}

/* Sets the length to the end of the box, and returns that end as 2 dim + side. */
static int reach_end(const pnbci_layout *layout, pnbci_leg *leg) {
    int end = 0;
    leg->length = INFINITY;
    for (int face = 0; face < 2 * layout->dims; face++) {
        const pnbci_dim *dim = &layout->dim[face / 2];
        const int side = face % 2;
        const double x = side ? dim->sbp->high : dim->sbp->low, cosine = leg->direction[dim->axis];
        const double path = dim->sbp->radial ? path_to_cylinder(leg, x, side)
                            : (side ? cosine > 0 : cosine < 0)
                                ? fmax((x - leg->start[dim->axis]) / cosine, 0)
                                : (double)INFINITY;
        end = path < leg->length ? face : end;
        leg->length = fmin(leg->length, path);
    }
    return end;
}

/* The leg that goes on from an end of the box, if that wraps or mirrors it, and the normal there.
 */
static pnbci_leg beyond_end(const pnbci_layout *layout, const pnbci_leg *leg, int end,
                            double normal[3]) {
    const pnbci_dim *dim = &layout->dim[end / 2];
    const double sign = end % 2 ? 1 : -1;
    pnbci_leg next = {.length = 0};
    point_on(leg, leg->length, next.start);
    for (int a = 0; a < 3; a++)
        normal[a] = dim->sbp->radial && a < 2
                        ? sign * next.start[a] / hypot(next.start[0], next.start[1])
                        : sign * (a == dim->axis);
    const bool wraps = dim->sbp->end[end % 2] == PNBCI_END_PERIODIC;
    if (wraps)
        next.start[dim->axis] = end % 2 ? dim->sbp->low : dim->sbp->high;
    for (int a = 0; a < 3; a++)
        next.direction[a] =
            leg->direction[a] - (wraps ? 0 : 2 * dot(leg->direction, normal) * normal[a]);
    return next;
}

/* Returns what is left of a unit power at the end of a leg, which it cuts short where less than
 * `least` is left. */
static double attenuate(const pnbci_tracer *tracer, pnbci_leg *leg, double least) {
    pnbci_station station;
    double left = 1;
    pnbci_station_at(tracer, leg, 0, &station);
    while (station.path < leg->length && left > least) {
        const double length = station.next - station.path, sigma = station.sigma;
        pnbci_station_at(tracer, leg, station.next, &station);
        left *= pnbci_survival(length * (sigma + station.sigma) / 2);
    }
    leg->length = station.path;
    return left;
}

/* ---- The surface of a body ---- */

static double finest_half_cell(const pnbci_layout *layout, const double point[3]) {
    double finest = INFINITY;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const double *x = sbp->metric.x;
        const int64_t k = pnbci_find_volume(x, 2 * sbp->cells, point[layout->dim[d].axis]);
        finest = fmin(finest, x[k + 1] - x[k]);
    }
    return finest;
}

/* The point of the grid at a path length. */
static void grid_point_on(const pnbci_layout *layout, const pnbci_leg *leg, double path,
                          double point[3]) {
    point_on(leg, path, point);
    if (pnbci_is_radial(layout))
        turn_to_plane(point, (double[]){0, 0, 0});
    for (int d = 0; d < 3; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        double *x = &point[layout->dim[d].axis];
        *x = sbp ? fmin(fmax(*x, sbp->low), sbp->high) : 0;
    }
}

/* A leg that starts on the surface is clear of it after this path. */
static double clearance(const pnbci_layout *layout, const pnbci_leg *leg) {
    double point[3];
    grid_point_on(layout, leg, 0, point);
    return 1e-4 * finest_half_cell(layout, point);
}

pnbc_status pnbci_leg_starts_inside(const pnbci_problem *problem, const pnbci_leg *leg,
                                    bool *inside) {
    double point[3], level = 1;
    grid_point_on(&problem->layout, leg, clearance(&problem->layout, leg), point);
    if (problem->body)
        PNBCI_TRY(pnbci_shape_level(&problem->body->shape, point, &level));
    *inside = level > 0;
    return PNBC_OK;
}

/* Cuts a leg short where it crosses the surface, if it does. In the plane of a radial axis the leg
 * is a curve, which is followed by chords. */
static pnbc_status cut_at_surface(const pnbci_problem *problem, pnbci_leg *leg, bool *crosses,
                                  double normal[3]) {
    const pnbci_layout *layout = &problem->layout;
    const bool radial = pnbci_is_radial(layout);
    *crosses = false;
    for (double path = clearance(layout, leg); path < leg->length && !*crosses;) {
        double from[3], to[3], distance = INFINITY;
        grid_point_on(layout, leg, path, from);
        const double step =
            fmin(radial ? finest_half_cell(layout, from) : leg->length, leg->length - path);
        grid_point_on(layout, leg, path + step, to);
        const double chord = hypot(hypot(to[0] - from[0], to[1] - from[1]), to[2] - from[2]);
        for (int a = 0; chord > 0 && a < 3; a++)
            to[a] = (to[a] - from[a]) / chord;
        if (chord > 0)
            PNBCI_TRY(
                pnbci_shape_intersect(&problem->body->shape, from, to, chord, &distance, normal));
        *crosses = distance <= chord;
        if (*crosses)
            leg->length = path + step * (distance / chord);
        path = step < leg->length - path ? path + step : leg->length;
    }
    double point[3];
    point_on(leg, leg->length, point);
    const double r = hypot(point[0], point[1]);
    if (*crosses && radial) {
        const double outward = r > 0 ? normal[0] / r : 0;
        normal[2] = r > 0 ? normal[2] : copysign(1, normal[2]);
        normal[0] = outward * point[0];
        normal[1] = outward * point[1];
    }
    return PNBC_OK;
}

pnbc_status pnbci_leg_find_surface(const pnbci_problem *problem, pnbci_leg *leg, double *path,
                                   double normal[3]) {
    enum { MOST_LAPS = 1000 };
    *path = 0;
    for (int lap = 0; lap < MOST_LAPS; lap++) {
        const int end = reach_end(&problem->layout, leg);
        bool crosses = false;
        if (isinf(leg->length))
            break;
        PNBCI_TRY(cut_at_surface(problem, leg, &crosses, normal));
        *path += leg->length;
        if (crosses) {
            point_on(leg, leg->length, leg->start);
            return PNBC_OK;
        }
        if (problem->face[end / 2][end % 2])
            break;
        *leg = beyond_end(&problem->layout, leg, end, normal);
    }
    *path = INFINITY;
    return PNBC_OK;
}

pnbc_status pnbci_leg_finish(const pnbci_tracer *tracer, pnbci_leg *leg, double *power,
                             pnbci_leg *next) {
    const pnbci_problem *problem = tracer->problem;
    const double least = PNBCI_NEGLIGIBLE / *power;
    const int end = reach_end(&problem->layout, leg);
    double normal[3] = {0, 0, 0};
    bool inside = true, crosses = false;
    PNBCI_TRY(pnbci_leg_starts_inside(problem, leg, &inside));
    if (!inside) { /* it has only grazed the body */
        leg->length = leg->cosine = leg->reflected = *power = 0;
        leg->port = PNBCI_SURFACE_PORT;
        return PNBC_OK;
    }
    double left = attenuate(tracer, leg, least);
    if (problem->body)
        PNBCI_TRY(cut_at_surface(problem, leg, &crosses, normal));
    if (crosses)
        left = attenuate(tracer, leg, least);
    leg->port = left <= least                     ? PNBCI_NO_PORT
                : crosses                         ? PNBCI_SURFACE_PORT
                : problem->face[end / 2][end % 2] ? end
                                                  : PNBCI_NO_PORT;
    leg->reflected = left > least;
    if (crosses) {
        point_on(leg, leg->length, next->start);
        for (int a = 0; a < 3; a++)
            next->direction[a] = leg->direction[a] - 2 * dot(leg->direction, normal) * normal[a];
    } else if (left > least) {
        *next = beyond_end(&problem->layout, leg, end, normal);
    }
    if (leg->port != PNBCI_NO_PORT) {
        const pnbci_wall wall = pnbci_port_wall(problem, leg->port);
        if (crosses && wall.albedo * *power * left > PNBCI_MOST_LOST)
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "a beam cannot reach a body's surface from inside if that is a "
                              "Lambert wall; add it as inflow");
        leg->reflected = wall.reflectivity +
                         pnbci_fresnel_reflectance(wall.index, fabs(dot(leg->direction, normal)));
        leg->cosine = refract(1 / wall.index, normal, leg->direction, leg->outside);
        if (crosses && leg->reflected < 1 && *power * left * leg->reflected < FAINTEST_ECHO)
            leg->reflected = 0;
    }
    *power *= left * leg->reflected;
    return PNBC_OK;
}

/* ---- Ports ---- */

int64_t pnbci_port_size(const pnbci_problem *problem, int port) {
    const pnbci_layout *layout = &problem->layout;
    if (port == PNBCI_SURFACE_PORT)
        return problem->body ? problem->body->cut.patches : 0;
    return layout->dim[port / 2].face[port % 2] ? pnbci_face_count(layout->family, port / 2) : 0;
}

double pnbci_port_area(const pnbci_problem *problem, int port, int64_t index) {
    if (port == PNBCI_SURFACE_PORT)
        return problem->body->cut.patch[index].area;
    int64_t node[3];
    pnbci_node_on_face(problem->layout.family, port / 2, port % 2, index, node);
    return pnbci_face_norm(&problem->layout, 0, port / 2, node);
}

/* The first patch whose subcell is not before this one. */
static int64_t first_patch_from(const pnbci_cut *cut, const int64_t subcell[3]) {
    int64_t low = 0, high = cut->patches;
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (pnbci_subcell_index(cut, cut->patch[middle].subcell) <
            pnbci_subcell_index(cut, subcell))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int64_t nearest_patch(const pnbci_cut *cut, const double point[3]) {
    int64_t nearest = 0;
    double least = INFINITY;
    for (int64_t p = 0; p < cut->patches; p++) {
        const double *at = cut->patch[p].point,
                     gap[3] = {at[0] - point[0], at[1] - point[1], at[2] - point[2]};
        nearest = dot(gap, gap) < least ? p : nearest;
        least = fmin(least, dot(gap, gap));
    }
    return nearest;
}

void pnbci_patches_near(const pnbci_problem *problem, const double point[3],
                        const double outward[3], pnbci_port_taps *taps) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_cut *cut = &problem->body->cut;
    int64_t low[3] = {0, 0, 0}, high[3] = {0, 0, 0};
    double width[3] = {1, 1, 1}, total = 0;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const double x = point[layout->dim[d].axis];
        width[d] = sbp->metric.width[pnbci_find_volume(sbp->metric.x, 2 * sbp->cells, x)];
        low[d] = pnbci_find_volume(cut->along[d].bound, cut->along[d].count, x - width[d]);
        high[d] = pnbci_find_volume(cut->along[d].bound, cut->along[d].count, x + width[d]);
    }
    taps->count = 0;
    for (int64_t k = low[2]; k <= high[2]; k++)
        for (int64_t j = low[1]; j <= high[1]; j++) {
            const int64_t end = first_patch_from(cut, (int64_t[]){high[0] + 1, j, k});
            for (int64_t p = first_patch_from(cut, (int64_t[]){low[0], j, k}); p < end; p++) {
                const pnbci_surface_patch *patch = &cut->patch[p];
                double weight = dot(patch->normal, outward) > 0 ? patch->area : 0;
                for (int d = 0; d < layout->dims; d++)
                    weight *= fmax(
                        1 - fabs(patch->point[layout->dim[d].axis] - point[layout->dim[d].axis]) /
                                width[d],
                        0);
                if (weight == 0 || taps->count == PNBCI_MOST_PORT_TAPS)
                    continue;
                taps->index[taps->count] = p;
                total += taps->weight[taps->count++] = weight;
            }
        }
    for (int n = 0; n < taps->count; n++)
        taps->weight[n] /= total;
    if (taps->count == 0 && cut->patches > 0) {
        taps->index[0] = nearest_patch(cut, point);
        taps->weight[taps->count++] = 1;
    }
}

static void surface_taps_at(const pnbci_problem *problem, const pnbci_leg *leg, bool at_end,
                            pnbci_port_taps *taps) {
    double point[3], outward[3];
    point_on(leg, at_end ? leg->length : 0, point);
    for (int a = 0; a < 3; a++)
        outward[a] = at_end ? leg->direction[a] : -leg->direction[a];
    if (pnbci_is_radial(&problem->layout))
        turn_to_plane(point, outward);
    pnbci_patches_near(problem, point, outward, taps);
    for (int n = 0; n < taps->count; n++)
        taps->weight[n] *= pnbci_counts_patch(&problem->body->surface, taps->index[n]) /
                           problem->body->cut.patch[taps->index[n]].area;
}

void pnbci_port_taps_at(const pnbci_tracer *tracer, int port, const pnbci_leg *leg, bool at_end,
                        pnbci_port_taps *taps) {
    if (port == PNBCI_SURFACE_PORT) {
        surface_taps_at(tracer->problem, leg, at_end, taps);
        return;
    }
    const pnbci_layout *layout = &tracer->problem->layout;
    const int dim = port / 2;
    pnbci_station station;
    pnbci_hats hats;
    pnbci_station_at(tracer, leg, at_end ? leg->length : 0, &station);
    station.along[dim][PNBC_EVEN] =
        (pnbci_hat){1, {port % 2 ? tracer->medium->count[dim] - 1 : 0}, {1}};
    pnbci_station_hats(tracer, &station, 0, &hats);
    if (hats.count == 0) /* the grid misses this bit of a body */
        pnbci_hats_of((const pnbci_hat(*)[2])station.along, 0, &hats);
    taps->count = 0;
    for (int n = 0; n < hats.count; n++) {
        int64_t node[3];
        if (!pnbci_node_here(layout, 0, hats.node[n], node))
            continue;
        taps->index[taps->count] = pnbci_face_index(layout->family, dim, node);
        taps->weight[taps->count++] = hats.weight[n] / pnbci_face_norm(layout, 0, dim, node);
    }
}
