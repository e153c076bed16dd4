#include "bench/peers/walks.h"

#include <stdbool.h>

enum { COLLISIONS, SCREENING, STOPPING, XRAYS, COLUMNS };

typedef struct {
    const double *table;
    int32_t energies;
    double lowest, highest, radius, depth;
    uint64_t state;
} sample;

/* The path to the surface of the sphere or the wire, or infinity. */
static double path_to_round(const sample *s, const double x[3], const double u[3], bool inside) {
    const double y = s->depth > 0 ? 0 : x[1], v = s->depth > 0 ? 0 : u[1], z = x[2] - s->depth;
    const double a = u[0] * u[0] + v * v + u[2] * u[2], b = x[0] * u[0] + y * v + z * u[2];
    const double square = b * b - a * (x[0] * x[0] + y * y + z * z - s->radius * s->radius);
    if (inside)
        return (sqrt(square > 0 ? square : 0) - b) / a;
    return square > 0 && b < 0 ? (-sqrt(square) - b) / a : HUGE_VAL;
}

static double follow(sample *s, double x[3]) {
    const double per_energy = (s->energies - 1) / (s->highest - s->lowest);
    double u[3] = {0, 0, 1}, energy = s->highest, xrays = 0;
    bool inside = s->depth == 0;
    while (energy > s->lowest && (inside || (s->depth > 0 && x[2] >= 0))) {
        const int64_t row = (int64_t)((energy - s->lowest) * per_energy + 0.5);
        const double *here = s->table + COLUMNS * (row + (inside ? 0 : s->energies));
        const double flight = -log(uniform(&s->state)) / here[COLLISIONS];
        const double to_round = path_to_round(s, x, u, inside);
        const double length = flight < to_round ? flight : to_round;
        const double loss = length * here[STOPPING];
        const int64_t halfway = (int64_t)(loss / 2 * per_energy + 0.5);
        xrays += halfway <= row ? length * here[XRAYS - COLUMNS * halfway] : 0;
        energy -= loss;
        for (int a = 0; a < 3; a++)
            x[a] += length * u[a];
        const double share = uniform(&s->state);
        if (flight < to_round)
            deflect(&s->state, 1 - 2 * here[SCREENING] * share / (1 + here[SCREENING] - share), u);
        else
            inside = !inside;
    }
    return xrays;
}

void walk_electrons(const double *table, int32_t energies, double lowest, double highest,
                    double radius, double depth, double x, double width, int64_t electrons,
                    double *xrays) {
    sample s = {table, energies, lowest, highest, radius, depth, (uint64_t)(int64_t)(1e6 * x)};
    for (int64_t n = 0; n < electrons; n++) {
        const double r = width * sqrt(-2 * log(uniform(&s.state)));
        const double angle = 2 * acos(-1) * uniform(&s.state);
        double at[3] = {x + r * cos(angle), r * sin(angle), 0};
        const double square = radius * radius - at[0] * at[0] - at[1] * at[1];
        at[2] = depth == 0 && square > 0 ? -sqrt(square) : 0;
        xrays[n] = depth > 0 || square > 0 ? follow(&s, at) : 0;
    }
}
