/* The condition of a wall, in a frame whose z is the normal. */
#ifndef PNBCI_ONSAGER_WALL_H
#define PNBCI_ONSAGER_WALL_H

#include "basis/distribution.h"
#include "basis/triad.h"
#include "core/memory.h"

#include <pnbc/onsager.h>

/* Every wall is one of a reflectivity, an albedo and an index; the others are 0, 0 and 1. */
typedef struct {
    double reflectivity, albedo, index;
} pnbci_wall;

/* Moves a parameter that is a rounding outside its range onto the limit. */
pnbc_status pnbci_wall_check(pnbc_wall wall, double *parameter);

pnbci_wall pnbci_wall_of(pnbc_wall wall, double parameter);

/* The relative admittance (1 - R) / (1 + R), by which a specular reflectance R scales L. */
double pnbci_wall_admittance(double reflectance);

/* Integrals of two harmonics over a half sphere. They couple only equal orders k. */
typedef struct {
    int degree, orders; /* the largest l and |k| */
    double *entries;    /* for each |k|, a matrix by the two degrees */
} pnbci_halfrange;

double *pnbci_halfrange_order(const pnbci_halfrange *t, int m);

/* These two allocate and write the entries. */
pnbc_status pnbci_halfrange_l(pnbci_pool *pool, const pnbci_wall *wall, pnbci_halfrange *t);
pnbc_status pnbci_halfrange_marshak(pnbci_pool *pool, pnbci_halfrange *t);

/* Replaces L by tau_odd. */
pnbc_status pnbci_halfrange_penalty(pnbci_pool *pool, double alpha, const pnbci_halfrange *t);

/* The boundary source g of a distribution that arrives from outside. */
typedef struct {
    pnbci_wall wall;
    pnbci_triad frame; /* its z is the inward normal */
    int degree, orders;
    double *g;       /* (degree + 1)^2 moments in that frame; arrives zeroed */
    double entering; /* the particle current */
    double noise;    /* about the largest error in g */
} pnbci_inflow_integral;

pnbc_status pnbci_inflow_integrate(const pnbc_distribution *distribution,
                                   pnbci_inflow_integral *inflow);

/* For a Fresnel wall, the w_l with which the current that enters is the sum of w_l g_l^0, if z is
 * the inward normal. It writes those of the odd degrees l, and takes its scratch from the pool. */
pnbc_status pnbci_wall_current_weights(pnbci_pool *pool, const pnbci_wall *wall, int degree,
                                       double *weights);

/* Zeroes those of all `size` moments that are even along an axis. */
void pnbci_clear_even(double *g, int64_t size, int axis);

#endif
