/* The radiance, from the formal solution of the transport equation. With s the distance back along
 * the ray, tau(s) its optical depth and S the emission of emission.h,
 *
 *     psi = integral of S(s) exp(-tau(s)) ds + (what the face at its end sends in) exp(-tau(end)).
 *
 * A face that reflects sends in a share of the radiance of the mirrored ray, so the integral goes
 * on along that one. Every part follows each ray through the whole box, and adds its own terms. */
#include "basis/triad.h"
#include "core/quadrature.h"
#include "measure/emission.h"
#include "onsager/fresnel.h"
#include "problem/checks.h"
#include "rays/ray.h"
#include "rays/sight.h"
#include "rhs/rhs.h"

#include <pnbc/diagnostics.h>

enum { GAUSS_POINTS = 3 };
/* The optical depth, of the ray and a beam together, that one Gauss rule spans at most. */
#define THICKEST_PIECE 1.0
/* A ray ends when it would pass on less than this. */
#define FAINTEST 1e-25
/* A ray is followed through this many volumes before any of its laps is skipped. */
enum { VOLUMES_IN_FULL = 1 << 13 };
/* A closed ray that has lost nothing in this many laps never will. */
enum { LONGEST_ORBIT = 32 };

typedef struct {
    const pnbci_problem *problem;
    const pnbci_coefficients *coefficients;
    pnbci_ray_medium medium;
    pnbci_emission *emission;
    double *sigma, *density; /* at the nodes of the medium; by constituent, in one volume */
    double node[GAUSS_POINTS], weight[GAUSS_POINTS];
    int points;
    pnbci_pool pool;
} integrator;

/* A ray on its way back. */
typedef struct {
    pnbci_ray ray;
    double passed;    /* the share of the radiance at its present end that reaches the observer */
    double radiance;  /* so far */
    double steepness; /* how much faster than `passed` the integrand can change */
    double depth;     /* the optical depth so far, with the losses at the walls */
    int64_t volumes;  /* crossed so far */

    /* The dimensions along which it goes round, the fastest first, and the path length of a lap
     * round the first 1, 2 or 3 of them. */
    int rounds, round[3];
    double lap[3];
} sum;

/* The direction of the particles is the reverse of the ray's. */
static pnbci_ray_point point_of(const integrator *in, const pnbci_ray *ray, double path) {
    const pnbci_layout *layout = &in->medium.layout;
    pnbci_ray_point at = {.negative = 0};
    for (int d = 0; d < layout->dims; d++) {
        at.point[layout->dim[d].axis] = pnbci_ray_position(&ray->dim[d], path);
        at.node[d] = ray->dim[d].node;
        at.negative |= (ray->dim[d].sign > 0) << d;
    }
    return at;
}

/* The weights are scaled so that a constant emission is integrated exactly. */
static pnbc_status add_piece(const integrator *in, const pnbci_ray *ray, double from, double length,
                             double sigma, sum *s) {
    double mean = 0, weights = 0;
    for (int g = 0; g < in->points; g++) {
        const pnbci_ray_point at = point_of(in, ray, from + length * in->node[g]);
        const double weight = in->weight[g] * pnbci_survival(sigma * length * in->node[g]);
        double emitted;
        PNBCI_TRY(pnbci_emission_in_volume(in->emission, &at, in->density, &emitted));
        mean += weight * emitted;
        weights += weight;
    }
    s->radiance += s->passed * length * pnbci_mean_survival(sigma * length) * mean / weights;
    s->passed *= pnbci_survival(sigma * length);
    return PNBC_OK;
}

/* Takes the ray through one volume, or as far into it as can be seen. */
static pnbc_status cross_volume(const integrator *in, double until, sum *s) {
    const pnbci_ray ray = s->ray;
    const int64_t node = pnbci_ray_advance(&s->ray, until), across = in->medium.count[0];
    const double sigma = in->sigma[node];
    double length = s->ray.path - ray.path;
    bool emits = pnbci_emission_has_sources(in->emission);
    for (int c = 0; c < in->medium.constituents; c++) {
        in->density[c] = in->medium.density[c][node / across][node % across];
        emits = emits || in->density[c] > 0;
    }
    if (isinf(length) && sigma == 0) /* along an absent axis; any length shows if it gathers */
        length = pnbci_longest_side(in->problem);
    if (sigma * length > PNBCI_OPAQUE)
        length = PNBCI_OPAQUE / sigma;
    s->depth += sigma * length;
    const int pieces = 1 + (int)(sigma * length * s->steepness / THICKEST_PIECE);
    for (int n = 0; emits && length > 0 && n < pieces && s->passed > FAINTEST; n++)
        PNBCI_TRY(add_piece(in, &ray, ray.path + length * n / pieces, length / pieces, sigma, s));
    return PNBC_OK;
}

static const pnbci_boundary *wall_of(const integrator *in, int dim, int side) {
    return in->problem->face[dim][side]->boundary;
}

static double index_of(const pnbci_boundary *wall) {
    return wall->wall == PNBC_WALL_FRESNEL ? wall->parameter : 1;
}

/* Snell's law for a direction by dimension, toward a medium whose index is `ratio` times that of
 * its own. Returns false if the ray cannot pass. */
static bool refract(double ratio, int dim, double direction[3]) {
    const double cosine = pnbci_fresnel_refract(ratio, fabs(direction[dim]));
    for (int d = 0; ratio != 1 && d < 3; d++)
        direction[d] = d == dim ? copysign(cosine, direction[d]) : direction[d] / ratio;
    return cosine > 0 || ratio == 1;
}

static pnbc_status add_inflow(const integrator *in, int dim, int side, const double direction[3],
                              double share, sum *s) {
    const pnbci_ray_point at = point_of(in, &s->ray, s->ray.path);
    double intensity;
    PNBCI_TRY(pnbci_emission_inflow(in->emission, &at, dim, side, direction, &intensity));
    s->radiance += share * intensity;
    return PNBC_OK;
}

/* Adds what the face sends in by itself, and turns the ray to what it mirrors. */
static pnbc_status meet_face(const integrator *in, int dim, sum *s) {
    const int side = s->ray.dim[dim].sign > 0;
    const pnbci_boundary *wall = wall_of(in, dim, side);
    const double index = index_of(wall);
    const double mirrored = pnbci_wall_mirrors(wall, s->ray.dim[dim].cosine);
    double direction[3], current = 0;
    for (int d = 0; d < 3; d++)
        direction[d] = -s->ray.dim[d].sign * s->ray.dim[d].cosine;
    if (refract(1 / index, dim, direction))
        PNBCI_TRY(add_inflow(in, dim, side, direction,
                             s->passed * (index == 1 ? 1 : (1 - mirrored) * index * index), s));
    if (wall->wall == PNBC_WALL_LAMBERT) {
        const pnbci_ray_point at = point_of(in, &s->ray, s->ray.path);
        PNBCI_TRY(pnbci_emission_arriving(in->emission, &at, dim, side, &current));
        s->radiance += s->passed * wall->parameter * current / PNBCI_PI;
    }
    s->passed *= mirrored;
    s->depth += mirrored > 0 ? -log(mirrored) : 0;
    pnbci_ray_reflect(&s->ray, dim);
    return PNBC_OK;
}

/* Whether it can never leave. */
static bool is_closed(const integrator *in, const pnbci_ray *ray) {
    for (int face = 0; face < PNBCI_FACES; face++) {
        const double cosine = ray->dim[face / 2].cosine;
        if (in->problem->face[face / 2][face % 2] && cosine > 0 &&
            pnbci_wall_mirrors(wall_of(in, face / 2, face % 2), cosine) < 1)
            return false;
    }
    return true;
}

/* ---- Rays that go round the box ---- */

static bool turns_back(const integrator *in, const pnbci_ray_axis *axis, int dim, int side) {
    return !in->problem->face[dim][side] ||
           pnbci_wall_mirrors(wall_of(in, dim, side), axis->cosine) > 0;
}

/* A lap round one dimension repeats itself exactly. One round several takes enough periods to
 * sample the plane or the volume that they span. */
static void find_laps(const integrator *in, sum *s) {
    enum { PERIODS = 16 };
    double period[3];
    s->rounds = 0;
    for (int d = 0; d < in->medium.layout.dims; d++) {
        const pnbci_ray_axis *axis = &s->ray.dim[d];
        if (axis->cosine == 0 || !turns_back(in, axis, d, 0) || !turns_back(in, axis, d, 1))
            continue;
        const double own = pnbci_ray_period(axis->sbp, axis->cosine);
        int n = s->rounds++;
        for (; n > 0 && period[n - 1] > own; n--) {
            period[n] = period[n - 1];
            s->round[n] = s->round[n - 1];
        }
        period[n] = own;
        s->round[n] = d;
    }
    for (int n = 0; n < s->rounds; n++)
        s->lap[n] = period[n] * (n > 0 ? ceil(PERIODS * period[n - 1] / period[n]) : 1);
}

/* The further length for which a lap round the first `rounds` dimensions can stand. Along the
 * others, the ray stays in its volume and crosses only a part of that, over which the emission
 * hardly changes. The laps that are followed grow fewer as less is passed on. */
static double stands_for(const integrator *in, const sum *s, const pnbci_ray *before, int rounds) {
    const double lap = s->lap[rounds - 1], most_depth = 1 / (32 * sqrt(s->passed));
    const bool empty = s->depth == 0 && !pnbci_emission_has_sources(in->emission);
    double length = s->ray.path + s->ray.skipped;
    if (s->depth * length > most_depth * lap)
        length = most_depth * lap / s->depth;
    for (int d = 0; d < in->medium.layout.dims; d++) {
        const pnbci_ray_axis *axis = &s->ray.dim[d];
        bool within_lap = axis->cosine == 0;
        for (int n = 0; n < rounds; n++)
            within_lap = within_lap || s->round[n] == d;
        if (within_lap)
            continue;
        const double *bound = axis->sbp->bound[PNBC_EVEN] + axis->node;
        const double parts = empty ? 1 : axis->sbp->end[0] == PNBCI_END_PERIODIC ? 4 : 64;
        length = fmin(length, (bound[1] - bound[0]) / (parts * axis->cosine));
        length = fmin(length,
                      axis->next == before->dim[d].next ? 0.999 * (axis->next - s->ray.path) : 0);
    }
    return length;
}

static pnbc_status trapped(void) {
    return PNBCI_FAIL(
        PNBC_ERROR_NUMERICAL,
        "a ray is trapped in the box with too little loss for its radiance to be summed");
}

static pnbc_status follow_lap(const integrator *in, int rounds, double until, sum *s);

/* Follows it until its whole length, with what is skipped, is `until`. */
static pnbc_status follow_to(const integrator *in, int rounds, double until,
                             sum *s) { /* NOLINT(misc-no-recursion) */
    for (bool last = false; !last && s->passed > FAINTEST;) {
        const double limit = until - s->ray.skipped;
        if (rounds > 0) {
            last = s->ray.path + s->lap[rounds - 1] >= limit;
            PNBCI_TRY(last ? follow_to(in, rounds - 1, until, s)
                           : follow_lap(in, rounds, until, s));
            continue;
        }
        if (++s->volumes > PNBCI_MOST_CROSSINGS)
            return trapped();
        PNBCI_TRY(cross_volume(in, limit, s));
        const int dim = pnbci_ray_face(&s->ray);
        if (dim >= 0 && s->passed > FAINTEST)
            PNBCI_TRY(meet_face(in, dim, s));
        last = s->ray.path >= limit;
    }
    return PNBC_OK;
}

/* Follows one lap, and adds those that it stands for as a geometric series. */
static pnbc_status follow_lap(const integrator *in, int rounds, double until,
                              sum *s) { /* NOLINT(misc-no-recursion) */
    const double lap = s->lap[rounds - 1];
    const sum before = *s;
    /* The lap is measured from its start, so that rounding does not grow with the skipped length.
     */
    s->radiance = s->depth = s->ray.skipped = 0;
    PNBCI_TRY(follow_to(in, rounds - 1, s->ray.path + lap, s));
    s->ray.skipped += before.ray.skipped;
    if (s->passed > FAINTEST && s->volumes > VOLUMES_IN_FULL) {
        const double left = until - s->ray.skipped - s->ray.path;
        const double laps =
            fmax(floor(fmin(stands_for(in, s, &before.ray, rounds), left) / lap), 0);
        s->radiance *=
            (1 + laps) * pnbci_mean_survival((1 + laps) * s->depth) / pnbci_mean_survival(s->depth);
        s->passed *= pnbci_survival(laps * s->depth);
        s->depth *= 1 + laps;
        pnbci_ray_skip(&s->ray, laps * lap);
    }
    s->radiance += before.radiance;
    s->depth += before.depth;
    return PNBC_OK;
}

static pnbc_status follow(const integrator *in, sum *s) {
    const double outside = s->radiance;
    const bool closed = is_closed(in, &s->ray);
    find_laps(in, s);
    if (!closed || s->rounds == 0)
        PNBCI_TRY(follow_to(in, s->rounds, INFINITY, s));
    for (int laps = 0;
         s->rounds > 0 && s->passed > FAINTEST && (s->depth > 0 || laps < LONGEST_ORBIT);
         laps += s->volumes > VOLUMES_IN_FULL)
        PNBCI_TRY(follow_lap(in, s->rounds, INFINITY, s));
    return s->passed > FAINTEST && s->radiance != outside ? trapped() : PNBC_OK;
}

/* ---- From the observer to the box ---- */

/* A view along a face is the last of those from outside, unless the wall lets nothing out. */
static void graze(const integrator *in, const double unit[3], pnbci_sight *sight) {
    const pnbci_layout *layout = &in->medium.layout;
    for (int face = 0; face < PNBCI_FACES; face++) {
        const int dim = face / 2, side = face % 2;
        if (!in->problem->face[dim][side] ||
            !pnbci_sight_grazes(layout, sight, dim, side, unit[layout->dim[dim].axis]))
            continue;
        const pnbci_boundary *wall = wall_of(in, dim, side);
        if (wall->wall == PNBC_WALL_FRESNEL ||
            (wall->wall != PNBC_WALL_VACUUM && wall->parameter < 1)) {
            sight->dim = dim;
            sight->side = side;
            sight->direction[dim] = side ? -0.0 : 0.0;
        }
    }
}

/* An observer outside sees what the face lets out, and on a refracting one the mirrored inflow.
 * Turns the direction of the sight into that inside. */
static pnbc_status look_in(const integrator *in, pnbci_sight *sight, sum *s) {
    const int dim = sight->dim, side = sight->side;
    const pnbci_boundary *wall = wall_of(in, dim, side);
    const double index = index_of(wall);
    double incoming[3];
    for (int d = 0; d < 3; d++)
        incoming[d] = d == dim ? sight->direction[d] : -sight->direction[d];
    s->ray = pnbci_ray_start(&in->medium.layout, sight->point, sight->direction);
    double kept = 1;
    if (refract(index, dim, sight->direction))
        kept = wall->wall == PNBC_WALL_LAMBERT
                   ? wall->parameter
                   : pnbci_wall_mirrors(wall, fabs(sight->direction[dim]));
    s->passed = (1 - kept) / (index * index);
    return index == 1 ? PNBC_OK : add_inflow(in, dim, side, incoming, kept, s);
}

/* A beam fades across its layers 1 / mu times as fast as a ray along their normal. A grid that
 * resolves the beam needs no more than a few pieces, so the factor is limited. */
static double steepness_of(const integrator *in, const double direction[3]) {
    double most = 0;
    for (int b = 0; b < in->coefficients->beams; b++) {
        const pnbci_beam *beam = in->coefficients->beam[b]->beam;
        most = fmax(most, fabs(direction[beam->dim]) / beam->mu);
    }
    return 1 + fmin(most, 100);
}

static pnbc_status radiance_of(const integrator *in, const double point[3], const double given[3],
                               double *radiance) {
    const pnbci_layout *layout = &in->medium.layout;
    double unit[3], direction[3];
    PNBCI_TRY(pnbci_unit_vector("a direction", (double[]){-given[0], -given[1], -given[2]}, unit));
    pnbci_ray_direction(layout, unit, direction);
    pnbci_sight sight = pnbci_sight_of(layout, point, direction);
    graze(in, unit, &sight);
    sum s = {.passed = sight.meets};
    if (sight.meets && sight.dim >= 0)
        PNBCI_TRY(look_in(in, &sight, &s));
    if (s.passed > 0) {
        const double *back = sight.direction;
        s.ray = pnbci_ray_start(layout, sight.point, back);
        s.steepness = steepness_of(in, back);
        pnbci_emission_aim(in->emission, (double[]){-back[0], -back[1], -back[2]});
        PNBCI_TRY(follow(in, &s));
    }
    *radiance = s.radiance;
    return PNBC_OK;
}

static pnbc_status integrate_all(integrator *in, const double *u, const double *points,
                                 const double *directions, int64_t count, double **sums) {
    const pnbci_problem *problem = in->problem;
    for (int b = 0; b < in->coefficients->beams; b++)
        if (!in->coefficients->beam[b]->beam->parallel)
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "a radiance needs the uncollided light in closed form, which a fibre "
                              "does not have; look with a fibre detector");
    PNBCI_TRY(pnbci_ray_medium_init(&in->medium, problem));
    PNBCI_TRY(
        pnbci_emission_create(problem, &in->medium, in->coefficients, u, &in->pool, &in->emission));
    PNBCI_TRY(PNBCI_POOL_NEW(&in->pool, in->sigma, in->medium.nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(&in->pool, in->density, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(&in->pool, *sums, count));
    pnbci_ray_medium_sum(&in->medium, in->coefficients->rates.total.per_density, in->sigma);
    in->points = problem->layout.dims == 3 ? GAUSS_POINTS - 1 : GAUSS_POINTS;
    pnbci_gauss(in->points, 0, 1, in->node, in->weight);
    for (int64_t n = 0; n < count; n++)
        PNBCI_TRY(radiance_of(in, points + 3 * n, directions + 3 * n, *sums + n));
    return PNBC_OK;
}

static pnbc_status check_problem(const pnbc_rhs *rhs) {
    const pnbci_problem *problem = &rhs->problem;
    PNBCI_TRY(pnbci_require_harmonics(problem, "a radiance"));
    PNBCI_TRY(pnbci_require_cartesian(problem, "the ray of a radiance"));
    PNBCI_TRY(pnbci_require_no_body(problem, "a radiance"));
    if (problem->slowing)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "with slowing down, a radiance would need the "
                                                  "state at every energy along its ray");
    bool known = true;
    for (int face = 0; face < PNBCI_FACES; face++)
        known = known &&
                !(problem->face[face / 2][face % 2] && problem->face[face / 2][face % 2]->custom);
    for (const pnbci_sampled_source *s = pnbci_rhs_described(rhs)->sources->added; s; s = s->next)
        known = known && !(s->ops->through_face && s->source->function);
    if (!known)
        return PNBCI_FAIL(
            PNBC_ERROR_UNSUPPORTED,
            "a radiance needs the intensity that enters, which a caller's own Onsager "
            "condition or inflow from a function of moments does not give");
    return PNBC_OK;
}

static pnbc_status check_ray(const pnbci_problem *problem, const double point[3],
                             const double direction[3]) {
    double unit[3];
    for (int d = 0; d < 3; d++) {
        const int axis = problem->layout.dim[d].axis;
        PNBCI_EXPECT(problem, "the list of rays", direction[axis]);
        if (d >= problem->layout.dims)
            continue;
        PNBCI_EXPECT(problem, "the list of rays", point[axis]);
        PNBCI_TRY(pnbci_check_range("a coordinate in points", point[axis], -1e290, 1e290));
    }
    return pnbci_unit_vector("its entry in directions", direction, unit);
}

static pnbc_status check_call(const pnbc_rhs *rhs, const double *u, const double *points,
                              const double *directions, int64_t count, const double *values,
                              int64_t length) {
    PNBCI_REQUIRE(u);
    PNBCI_REQUIRE(points);
    PNBCI_REQUIRE(directions);
    PNBCI_TRY(pnbci_check_integer("count", count, 0, INT64_C(1) << 40));
    PNBCI_TRY(pnbci_check_length("values", values, length, count));
    PNBCI_TRY(check_problem(rhs));
    for (int64_t n = 0; n < count; n++)
        if (check_ray(&rhs->problem, points + 3 * n, directions + 3 * n) != PNBC_OK)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "ray %" PRId64 ": %s", n, pnbc_last_error());
    return PNBC_OK;
}

pnbc_status pnbc_rhs_radiance(pnbc_rhs *rhs, double t, const double *u, const double *points,
                              const double *directions, int64_t count, double *values,
                              int64_t length) {
    PNBCI_REQUIRE(rhs);
    const pnbci_problem *problem = &rhs->problem;
    PNBCI_TRY(
        pnbci_coefficients_fill(problem, pnbci_rhs_described(rhs), t,
                                check_call(rhs, u, points, directions, count, values, length)));
    integrator in = {.problem = problem, .coefficients = pnbci_rhs_described(rhs)};
    double *sums = NULL;
    pnbc_status status =
        pnbci_agree(problem, integrate_all(&in, u, points, directions, count, &sums));
    if (status == PNBC_OK)
        status = pnbci_reduce(problem, PNBCI_SUM, sums, count);
    if (status == PNBC_OK)
        memcpy(values, sums, (size_t)count * sizeof *values);
    pnbci_ray_medium_release(&in.medium);
    pnbci_pool_free(&in.pool);
    return status;
}
