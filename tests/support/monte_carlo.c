/* The box is cut along ref_edges() into uniform cells. A particle flies from cell to cell, and
 * scores its track length in detectors of the volume and its weight in those of a surface.
 * Absorption and partial reflection lower its weight, and Russian roulette ends it. The standard
 * errors are those of the means of equal batches. */
#include "support/monte_carlo.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 600, LEAST_BATCHES = 50 }; /* any number of sources divides a batch */
static const double PI = 3.14159265358979323846, ROULETTE = 0.2;

typedef struct {
    double total, free_path;
    double survival;               /* the share of collisions that scatter or change the group */
    double running[REF_MATERIALS]; /* the share of the survivors that materials 0 to m scatter */
    int scored;                    /* detectors of the volume that cover the cell */
    int detector[REF_DETECTORS];
    double weight[REF_DETECTORS];
} cell;

typedef struct {
    double x[3], direction[3], time, weight;
    int index[3], group;
} particle;

typedef struct {
    const ref_problem *problem;
    int counts[3];
    double edges[3][REF_EDGES];
    cell *cells; /* [group][z][y][x] */
    uint64_t state;
    double flights;
    double score[REF_DETECTORS]; /* of the present source in the present batch */
} simulation;

/* SplitMix64 of Steele, Lea and Flood, in (0, 1). */
static inline double uniform(simulation *s) {
    uint64_t z = s->state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return ((double)(int64_t)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

static double gaussian(simulation *s) {
    const double radius = sqrt(-2 * log(uniform(s)));
    return radius * cos(2 * PI * uniform(s));
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* A random direction at the cosine mu to the unit vector n, which may be the result too. The frame
 * around n is that of Duff and others, J. Comput. Graph. Tech. 6 (2017) 1. */
static inline void turn(simulation *s, const double n[3], double mu, double direction[3]) {
    double a, b, r;
    do {
        a = 2 * uniform(s) - 1;
        b = 2 * uniform(s) - 1;
        r = a * a + b * b;
    } while (r > 1);
    const double scale = sqrt(fabs(1 - mu * mu) / r), x = n[0], y = n[1], z = n[2];
    const double sign = copysign(1, z), c = -1 / (sign + z);
    a *= scale;
    b *= scale;
    direction[0] = mu * x + a * (1 + sign * x * x * c) + b * x * y * c;
    direction[1] = mu * y + a * sign * x * y * c + b * (sign + y * y * c);
    direction[2] = mu * z - a * sign * x - b * y;
}

static inline double henyey_greenstein(simulation *s, double g) {
    const double u = 2 * uniform(s) - 1;
    if (fabs(g) < 1e-6)
        return u;
    const double q = (1 - g * g) / (1 + g * u);
    return (1 + g * g - q * q) / (2 * g);
}

static void fill_cell(const ref_problem *problem, const double centre[3], int group, cell *c) {
    double absorption = 0, scattering = 0, converted = 0;
    for (int m = 0; m < problem->materials; m++) {
        const ref_material *material = &problem->material[m];
        const double density = ref_density_at(&material->density, centre);
        absorption += density * material->group[group].absorption;
        converted += group == 0 ? density * material->group[0].absorption * material->yield : 0;
        c->running[m] = scattering += density * material->group[group].scattering;
    }
    c->total = absorption + scattering;
    c->free_path = c->total > 0 ? 1 / c->total : 0;
    c->survival = (scattering + converted) * c->free_path;
    for (int m = 0; m < problem->materials && c->survival > 0; m++)
        c->running[m] /= scattering + converted;
    for (int d = 0; d < problem->detectors; d++) {
        const ref_detector *detector = &problem->detector[d];
        if (detector->kind <= REF_ABSORBED && detector->group == group &&
            ref_contains(&detector->region, centre)) {
            c->detector[c->scored] = d;
            c->weight[c->scored++] = detector->kind == REF_FLUX ? 1 : absorption;
        }
    }
}

static void make_cells(simulation *s) {
    int count = REF_GROUPS;
    for (int a = 0; a < 3; a++)
        count *= s->counts[a] = ref_edges(s->problem, a, s->edges[a]);
    s->cells = calloc((size_t)count, sizeof *s->cells);
    if (!s->cells)
        abort();
    for (int i = 0; i < count; i++) {
        double centre[3];
        int rest = i;
        for (int a = 0; a < 3; rest /= s->counts[a++]) {
            const double *edge = &s->edges[a][rest % s->counts[a]];
            centre[a] = (edge[0] + edge[1]) / 2;
        }
        fill_cell(s->problem, centre, rest, &s->cells[i]);
    }
    for (int a = 0; a < 3; a++)
        if (!ref_bounded(&s->problem->box, a)) {
            s->edges[a][0] = -INFINITY;
            s->edges[a][1] = INFINITY;
        }
}

/* The times between which a detector counts. */
static void gate_of(const ref_problem *problem, int d, double *from, double *to) {
    const double *gate = problem->detector[d].gate;
    *from = gate[0] == gate[1] ? 0 : fmax(gate[0], 0);
    *to = gate[0] == gate[1] ? problem->end : fmin(gate[1], problem->end);
}

/* Moves the particle, and scores its track in the cell `c` if there is one. */
static inline void fly(simulation *s, particle *p, const cell *c, double length) {
    const ref_problem *problem = s->problem;
    const double arrival = problem->end > 0 ? p->time + length / problem->speed : 0;
    for (int i = 0; c && i < c->scored; i++) {
        double counted = length;
        if (problem->end > 0) {
            double from, to;
            gate_of(problem, c->detector[i], &from, &to);
            counted = problem->speed * fmax(fmin(to, arrival) - fmax(from, p->time), 0);
        }
        s->score[c->detector[i]] += p->weight * c->weight[i] * counted;
    }
    for (int a = 0; a < 3; a++)
        p->x[a] += length * p->direction[a];
    p->time = arrival;
}

static void score_crossing(simulation *s, const particle *p, ref_detector_kind kind, int face,
                           double share) {
    const ref_problem *problem = s->problem;
    for (int d = 0; d < problem->detectors; d++) {
        const ref_detector *detector = &problem->detector[d];
        if (detector->kind != kind || detector->face != face || detector->group != p->group)
            continue;
        if (kind == REF_PLANE &&
            fabs(p->x[face / 2] - detector->position) >
                2e-12 * (problem->box.high[face / 2] - problem->box.low[face / 2]))
            continue;
        double from, to;
        gate_of(problem, d, &from, &to);
        if (ref_contains(&detector->region, p->x) &&
            (problem->end == 0 || (p->time >= from && p->time < to)))
            s->score[d] += share * p->weight;
    }
}

/* The particle meets a face or the body's surface from inside. */
static void meet_wall(simulation *s, particle *p, int face, const double inward[3]) {
    const ref_wall wall = s->problem->wall[face];
    const double mu = -dot(p->direction, inward);
    double refracted;
    const double reflected = wall.kind == REF_VACUUM   ? 0
                             : wall.kind == REF_MIRROR ? 1
                             : wall.kind == REF_FRESNEL
                                 ? ref_fresnel(wall.parameter, mu, &refracted)
                                 : wall.parameter;
    if (reflected < 1)
        score_crossing(s, p, REF_LEAVING, face, 1 - reflected);
    p->weight *= reflected;
    if (wall.kind == REF_LAMBERT)
        turn(s, inward, sqrt(uniform(s)), p->direction);
    else
        for (int a = 0; a < 3; a++)
            p->direction[a] += 2 * mu * inward[a];
}

/* The particle passes a wall from outside. Only a Fresnel wall affects it. */
static void enter(const ref_wall *wall, const double inward[3], particle *p) {
    if (wall->kind != REF_FRESNEL)
        return;
    const double ratio = 1 / wall->parameter, mu = dot(p->direction, inward);
    double refracted;
    p->weight *= 1 - ref_fresnel(ratio, mu, &refracted);
    for (int a = 0; a < 3; a++)
        p->direction[a] = ratio * p->direction[a] + (refracted - ratio * mu) * inward[a];
}

static void cross_edge(simulation *s, particle *p, int axis) {
    const int up = p->direction[axis] > 0, face = 2 * axis + up, count = s->counts[axis];
    const int next = p->index[axis] + (up ? 1 : -1);
    p->x[axis] = s->edges[axis][p->index[axis] + up];
    if (next >= 0 && next < count) {
        score_crossing(s, p, REF_PLANE, face, 1);
        p->index[axis] = next;
    } else if (s->problem->wall[face].kind == REF_PERIODIC) {
        p->index[axis] = up ? 0 : count - 1;
        p->x[axis] = s->edges[axis][up ? 0 : count];
    } else {
        double inward[3] = {0, 0, 0};
        inward[axis] = up ? -1 : 1;
        meet_wall(s, p, face, inward);
    }
}

/* The distances along the particle's line at which it enters and leaves the body; both are
 * infinite if it runs along a cylinder, and NaN if it misses. */
static void cut_body(const ref_body *body, const particle *p, double *in, double *out) {
    double a = 0, b = 0, c = -body->radius * body->radius;
    for (int i = 0; i < 3; i++)
        if (body->round[i]) {
            const double x = p->x[i] - body->centre[i];
            a += p->direction[i] * p->direction[i];
            b += p->direction[i] * x;
            c += x * x;
        }
    const double square = b * b - a * c;
    const double root = square >= 0 ? sqrt(square) : (double)NAN;
    *in = a > 0 ? (-b - root) / a : c < 0 ? -(double)INFINITY : (double)NAN;
    *out = a > 0 ? (-b + root) / a : -*in;
}

static void body_normal(const ref_body *body, const double x[3], double inward[3]) {
    for (int a = 0; a < 3; a++)
        inward[a] = body->round[a] ? body->centre[a] - x[a] : 0;
    const double length = sqrt(dot(inward, inward));
    for (int a = 0; a < 3; a++)
        inward[a] /= length;
}

static inline void collide(simulation *s, particle *p, const cell *c) {
    const ref_problem *problem = s->problem;
    p->weight *= c->survival;
    const double choice = uniform(s);
    int m = 0;
    while (m < problem->materials && choice > c->running[m])
        m++;
    const double g = m < problem->materials ? problem->material[m].group[p->group].g : 0;
    if (m == problem->materials)
        p->group = 1;
    turn(s, p->direction, henyey_greenstein(s, g), p->direction);
}

static void follow(simulation *s, particle p) {
    const ref_problem *problem = s->problem;
    double depth = -log(uniform(s)); /* optical, to the next collision */
    while (p.weight > 0 && p.time <= problem->end) {
        const int *n = s->counts, *i = p.index;
        const cell *c = &s->cells[((p.group * n[2] + i[2]) * n[1] + i[1]) * n[0] + i[0]];
        double length = c->total > 0 ? depth * c->free_path : 1e300;
        int limit = -1; /* an axis, or 3 for the body */
        for (int a = 0; a < 3; a++) {
            const double speed = fabs(p.direction[a]);
            const double room = fabs(s->edges[a][i[a] + (p.direction[a] > 0)] - p.x[a]);
            if (room < length * speed) {
                length = room / speed;
                limit = a;
            }
        }
        if (problem->body.radius > 0) {
            double in, out;
            cut_body(&problem->body, &p, &in, &out);
            if (!(out >= length)) {
                length = out > 0 ? out : 0;
                limit = 3;
            }
        }
        fly(s, &p, c, length);
        s->flights++;
        depth = limit < 0 ? -log(uniform(s)) : fmax(depth - length * c->total, 0);
        if (limit < 0) {
            collide(s, &p, c);
        } else if (limit < 3) {
            cross_edge(s, &p, limit);
        } else {
            double inward[3];
            body_normal(&problem->body, p.x, inward);
            meet_wall(s, &p, REF_SURFACE, inward);
        }
        if (p.weight < ROULETTE)
            p.weight = uniform(s) * 2 * ROULETTE < p.weight ? 2 * ROULETTE : 0;
    }
}

/* Whether a source spreads along an axis, and between which positions. */
static bool extent(const ref_problem *problem, const ref_source *source, int axis, double *low,
                   double *high) {
    *low = problem->box.low[axis];
    *high = problem->box.high[axis];
    if (*low == *high || (source->kind != REF_VOLUME && source->face / 2 == axis))
        return false;
    if (ref_bounded(&source->region, axis)) {
        *low = fmax(*low, source->region.low[axis]);
        *high = fmin(*high, source->region.high[axis]);
    }
    return true;
}

/* The particles that a source sends, before a wall or a body turns any away. */
static double power(const ref_problem *problem, const ref_source *source) {
    double total = source->kind == REF_VOLUME   ? 4 * PI
                   : source->kind == REF_INFLOW ? PI
                                                : fabs(source->direction[source->face / 2]);
    for (int a = 0; a < 3; a++) {
        const double w = sqrt(2) * source->width, centre = source->centre[a];
        double low, high;
        if (extent(problem, source, a, &low, &high))
            total *= w > 0 ? w * sqrt(PI) / 2 * (erf((high - centre) / w) - erf((low - centre) / w))
                           : high - low;
    }
    return source->strength * total;
}

/* A particle outside the body is lost, unless it is of a beam that meets the body in the box. */
static void reach_body(simulation *s, const ref_source *source, particle *p) {
    const ref_problem *problem = s->problem;
    double in, out, inward[3];
    cut_body(&problem->body, p, &in, &out);
    if (in <= 0 && out >= 0)
        return;
    if (source->kind == REF_BEAM && in > 0) {
        fly(s, p, NULL, in);
        body_normal(&problem->body, p->x, inward);
        enter(&problem->wall[REF_SURFACE], inward, p);
    }
    if (source->kind != REF_BEAM || !(in > 0) || !ref_contains(&problem->box, p->x))
        p->weight = 0;
}

static particle emit(simulation *s, const ref_source *source) {
    const ref_problem *problem = s->problem;
    particle p = {.weight = 1};
    for (int a = 0; a < 3; a++) {
        double low, high;
        if (!extent(problem, source, a, &low, &high))
            p.x[a] = source->face % 2 ? high : low;
        else if (source->width == 0)
            p.x[a] = low + (high - low) * uniform(s);
        else
            do
                p.x[a] = source->centre[a] + source->width * gaussian(s);
            while (p.x[a] < low || p.x[a] > high);
    }
    if (problem->end > 0)
        p.time =
            source->instant + (source->pulse == REF_FLASH ? 0 : source->duration) *
                                  (source->pulse == REF_SQUARE_PULSE ? uniform(s) : gaussian(s));
    if (p.time < 0)
        p.weight = 0;

    double inward[3] = {0, 0, 0};
    inward[source->face / 2] = source->face % 2 ? -1 : 1;
    if (source->kind == REF_BEAM)
        memcpy(p.direction, source->direction, sizeof p.direction);
    else
        turn(s, inward, source->kind == REF_VOLUME ? 2 * uniform(s) - 1 : sqrt(uniform(s)),
             p.direction);
    if (source->kind != REF_VOLUME)
        enter(&problem->wall[source->face], inward, &p);
    if (problem->body.radius > 0)
        reach_body(s, source, &p);
    for (int a = 0; a < 3; a++)
        while (p.index[a] < s->counts[a] - 1 && p.x[a] >= s->edges[a][p.index[a] + 1])
            p.index[a]++;
    return p;
}

ref_readings monte_carlo(const ref_problem *problem, uint64_t seed, double precision,
                         double flights) {
    simulation s = {.problem = problem, .state = seed * 0xd1342543de82ef95U};
    make_cells(&s);
    ref_readings result = {{0}, {0}};
    double squares[REF_DETECTORS] = {0}; /* about the mean, by Welford's update */
    const int each = BATCH / problem->sources;
    bool precise = false;
    for (int batches = 1; batches <= LEAST_BATCHES || !(precise || s.flights > flights);
         batches++) {
        double batch[REF_DETECTORS] = {0};
        for (int q = 0; q < problem->sources; q++) {
            memset(s.score, 0, sizeof s.score);
            for (int i = 0; i < each; i++)
                follow(&s, emit(&s, &problem->source[q]));
            for (int d = 0; d < problem->detectors; d++)
                batch[d] += s.score[d] * power(problem, &problem->source[q]) / each;
        }
        s.flights += BATCH; /* so that sources that never enter end too */
        precise = true;
        for (int d = 0; d < problem->detectors; d++) {
            const double step = batch[d] - result.value[d];
            result.value[d] += step / batches;
            squares[d] += step * (batch[d] - result.value[d]);
            result.error[d] = sqrt(squares[d] / batches / fmax(batches - 1, 1));
            precise = precise && result.error[d] < precision * result.value[d];
        }
    }
    free(s.cells);
    return result;
}
