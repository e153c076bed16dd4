/* What the medium, the walls and the inflow send into one direction at any point: the sources of
 * the integral along a ray. Each part gives its own terms, and the sum over the parts is the whole.
 *
 * Mirrors change only the signs of a direction. So a direction is aimed at once, without its signs
 * along the present dimensions, and `negative` then has a bit for each of those. */
#ifndef PNBCI_MEASURE_EMISSION_H
#define PNBCI_MEASURE_EMISSION_H

#include "coefficients/coefficients.h"

typedef struct pnbci_emission pnbci_emission;

/* The coefficients are filled. It runs the materials' callbacks. */
pnbc_status pnbci_emission_create(const pnbci_problem *problem, const pnbci_ray_medium *medium,
                                  const pnbci_coefficients *coefficients, const double *u,
                                  pnbci_pool *pool, pnbci_emission **emission);

/* `direction` is by dimension. Aiming again at the same one costs nothing. */
void pnbci_emission_aim(pnbci_emission *emission, const double direction[3]);

/* Whether there is any volume source. If not, a void emits nothing. */
bool pnbci_emission_has_sources(const pnbci_emission *emission);

/* A point, by axis, in the volume of a node of family 0 of the whole box. */
typedef struct {
    double point[3];
    int64_t node[3];
    int negative;
} pnbci_ray_point;

/* The intensity per length that is scattered and emitted there, given the densities. */
pnbc_status pnbci_emission_in_volume(pnbci_emission *emission, const pnbci_ray_point *at,
                                     const double *density, double *value);

/* The current that reaches a face from inside, uncollided beams included. */
pnbc_status pnbci_emission_arriving(pnbci_emission *emission, const pnbci_ray_point *at, int dim,
                                    int side, double *value);

/* The intensity of the inflow on a face, in a direction outside, by dimension. */
pnbc_status pnbci_emission_inflow(pnbci_emission *emission, const pnbci_ray_point *at, int dim,
                                  int side, const double direction[3], double *value);

#endif
