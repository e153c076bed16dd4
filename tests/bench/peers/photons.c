#include "bench/peers/walks.h"

#include <stdbool.h>
#include <string.h>

/* A photon that has faded by this many e-folds plays Russian roulette, and doubles if it wins. */
static const double roulette_depth = 3;

typedef struct {
    const int32_t *counts;
    const double *edges[3], *materials;
    const uint8_t *labels;
    const float *level;
    double index;
    uint64_t state;
} scene;

typedef struct {
    double x[3], direction[3], faded, path;
    int32_t cell[3];
} photon;

static double reflectance(double index, double mu) {
    const double square = 1 - index * index * (1 - mu * mu);
    if (square <= 0)
        return 1;
    const double out = sqrt(square), s = (index * mu - out) / (index * mu + out),
                 p = (mu - index * out) / (mu + index * out);
    return (s * s + p * p) / 2;
}

/* Whether it passes a wall with this outward normal, which reflects it otherwise. */
static bool passes(scene *s, photon *p, const double normal[3]) {
    const double *u = p->direction, mu = u[0] * normal[0] + u[1] * normal[1] + u[2] * normal[2];
    if (mu > 0 && uniform(&s->state) > reflectance(s->index, mu))
        return true;
    for (int a = 0; mu > 0 && a < 3; a++)
        p->direction[a] -= 2 * mu * normal[a];
    return false;
}

/* The level at a point, and its gradient. */
static double level_at(const scene *s, const double x[3], double gradient[3]) {
    int32_t low[3];
    double share[3], value = 0;
    for (int a = 0; a < 3; a++) {
        low[a] = (int32_t)(x[a] - 0.5);
        low[a] = low[a] > s->counts[a] - 2 ? s->counts[a] - 2 : low[a];
        share[a] = x[a] - 0.5 - low[a];
        gradient[a] = 0;
    }
    for (int n = 0; n < 8; n++) {
        const int i = n & 1, j = n >> 1 & 1, k = n >> 2;
        const double v =
            s->level[((low[0] + i) * s->counts[1] + low[1] + j) * s->counts[2] + low[2] + k];
        const double wx = i ? share[0] : 1 - share[0], wy = j ? share[1] : 1 - share[1],
                     wz = k ? share[2] : 1 - share[2];
        value += v * wx * wy * wz;
        gradient[0] += (i ? v : -v) * wy * wz;
        gradient[1] += (j ? v : -v) * wx * wz;
        gradient[2] += (k ? v : -v) * wx * wy;
    }
    return value;
}

/* Cuts a flight short if it would end beyond the surface, and writes the normal there. */
static bool meets_surface(const scene *s, const photon *p, double *length, double normal[3]) {
    double end[3], slope[3];
    for (int a = 0; a < 3; a++)
        end[a] = p->x[a] + *length * p->direction[a];
    const double after = level_at(s, end, slope);
    if (after >= 0.5)
        return false;
    const double before = level_at(s, p->x, normal);
    if (after >= before)
        return false;
    *length *= before > 0.5 ? (before - 0.5) / (before - after) : 0;
    const double size = sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
    double cosine = 0;
    for (int a = 0; a < 3; a++)
        cosine += p->direction[a] * (normal[a] /= -size);
    return cosine > 0 || *length > 0;
}

static void scatter(scene *s, photon *p, double g) {
    const double q = (1 - g * g) / (1 + g * (2 * uniform(&s->state) - 1));
    deflect(&s->state, (1 + g * g - q * q) / (2 * g), p->direction);
}

/* Cuts a flight short at the end of its cell, and returns that axis; or else -1. */
static int meets_edge(const scene *s, const photon *p, double *length) {
    int axis = -1;
    for (int a = 0; a < 3; a++) {
        const double room = fabs(s->edges[a][p->cell[a] + (p->direction[a] > 0)] - p->x[a]);
        if (room < *length * fabs(p->direction[a])) {
            *length = room / fabs(p->direction[a]);
            axis = a;
        }
    }
    return axis;
}

/* Returns whether it leaves through a wall. */
static bool follow(scene *s, photon *p) {
    for (double depth = -log(uniform(&s->state));;) {
        const int32_t at = (p->cell[0] * s->counts[1] + p->cell[1]) * s->counts[2] + p->cell[2];
        const double *material = s->materials + 3 * (int64_t)s->labels[at];
        double length = depth / material[1], normal[3] = {0, 0, 0};
        const int axis = meets_edge(s, p, &length);
        const bool at_surface =
            s->level && s->level[at] < 0.75F && meets_surface(s, p, &length, normal);
        for (int a = 0; a < 3; a++)
            p->x[a] += length * p->direction[a];
        p->path += length;
        p->faded += length * material[0];
        depth -= length * material[1];
        const int32_t next = axis < 0 ? 0 : p->cell[axis] + (p->direction[axis] > 0 ? 1 : -1);
        if (at_surface) {
            if (passes(s, p, normal))
                return true;
        } else if (axis < 0) {
            scatter(s, p, material[2]);
            depth = -log(uniform(&s->state));
        } else if (next >= 0 && next < s->counts[axis]) {
            p->cell[axis] = next;
        } else if (s->level || axis < 2) {
            return false;
        } else if (passes(s, p, (double[]){0, 0, next < 0 ? -1 : 1})) {
            return true;
        }
        if (p->faded > roulette_depth) {
            if (uniform(&s->state) < 0.5)
                return false;
            p->faded -= log(2);
        }
    }
}

void walk_photons(const int32_t counts[3], const double *edges, const uint8_t *labels,
                  const double *materials, const float *level, double index, const double start[3],
                  double spot, int64_t photons, double *exits) {
    const double *along_y = edges + counts[0] + 1, *along_z = along_y + counts[1] + 1;
    scene s = {counts, {edges, along_y, along_z}, materials, labels, level, index, 1};
    for (; photons > 0; photons--, exits += 5) {
        photon p = {.direction = {0, 0, 2 * start[2] < along_z[0] + along_z[counts[2]] ? 1 : -1}};
        double slope[3];
        for (int a = 0; a < 3; a++)
            p.x[a] = start[a] + (a < 2 ? spot * (uniform(&s.state) - 0.5) : 0);
        for (int pass = 0; level && pass < 2; pass++) { /* Newton's method finds the surface */
            const double excess = level_at(&s, p.x, slope) - 0.5;
            p.x[2] -= excess / slope[2];
        }
        for (int a = 0; a < 3; a++)
            while (p.x[a] >= s.edges[a][p.cell[a] + 1])
                p.cell[a]++;
        exits[3] = follow(&s, &p) ? exp(-p.faded) : 0;
        exits[4] = p.path;
        memcpy(exits, p.x, sizeof p.x);
    }
}
