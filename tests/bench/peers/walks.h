/* Monte Carlo walks, for peers.py to time beside the library. They share no code with it, and are
 * written for speed: they keep only what the compared readings need. */
#ifndef TESTS_BENCH_PEERS_WALKS_H
#define TESTS_BENCH_PEERS_WALKS_H

#include <math.h>
#include <stdint.h>

/* Photons, with Henyey-Greenstein scattering. Each starts at `start`, spread evenly over a square
 * of the side `spot`, and runs along z toward the middle of the box.
 *
 * The box has counts[a] cells between the `edges` along each axis a, which follow each other. A
 * cell's label selects (absorption, scattering, g) from `materials`; z is fastest. Without `level`
 * the faces along z are Fresnel walls. With it the cells are unit cubes from 0 on, the faces are
 * black, and the Fresnel wall is where `level`, interpolated between their centres, is 1/2.
 *
 * Writes (x, y, z, weight, path) for each photon. The weight is 0 unless it left through a wall. */
void walk_photons(const int32_t counts[3], const double *edges, const uint8_t *labels,
                  const double *materials, const float *level, double index, const double start[3],
                  double spot, int64_t photons, double *exits);

/* Electrons, with each elastic collision by a screened Rutherford law, and continuous slowing down.
 * They run along z from a Gaussian spot at (x, 0), of the standard deviation `width`.
 *
 * Material 0 fills a sphere about the origin, in vacuum. Or if `depth` is above 0, it fills a wire
 * along y at that depth, and material 1 the rest of z > 0. `table` is [material][energy][the rate
 * of collisions, the screening, the stopping power, the X-rays per length], at `energies` equal
 * steps from `lowest` to `highest`, where they start.
 *
 * Writes the X-rays that each electron makes. */
void walk_electrons(const double *table, int32_t energies, double lowest, double highest,
                    double radius, double depth, double x, double width, int64_t electrons,
                    double *xrays);

/* SplitMix64 of Steele, Lea and Flood, in (0, 1). */
static inline double uniform(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return ((double)(int64_t)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

/* Turns a direction by the cosine mu, in the frame of Duff and others, J. Comput. Graph. Tech. 6
 * (2017) 1. */
static inline void deflect(uint64_t *state, double mu, double direction[3]) {
    double a, b, r;
    do {
        a = 2 * uniform(state) - 1;
        b = 2 * uniform(state) - 1;
        r = a * a + b * b;
    } while (r > 1);
    const double x = direction[0], y = direction[1], z = direction[2];
    const double scale = sqrt(fabs(1 - mu * mu) / r), sign = copysign(1, z), c = -1 / (sign + z);
    a *= scale;
    b *= scale;
    direction[0] = mu * x + a * (1 + sign * x * x * c) + b * x * y * c;
    direction[1] = mu * y + a * sign * x * y * c + b * (sign + y * y * c);
    direction[2] = mu * z - a * sign * x - b * y;
}

#endif
