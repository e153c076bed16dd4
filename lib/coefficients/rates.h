/* The coefficients of the medium at one t: the weight m, and the rates of relaxation. */
#ifndef PNBCI_COEFFICIENTS_RATES_H
#define PNBCI_COEFFICIENTS_RATES_H

#include "problem/mixture.h"

typedef struct {
    pnbci_density_sum m;
    pnbci_density_sum m_change;   /* dm per unit of direction * t */
    pnbci_density_sum absorption; /* sigma_a */
    pnbci_density_sum total;      /* sigma_t */
    pnbci_density_sum fastest;    /* a bound on the size of every rate */
    pnbci_density_sum *rate;      /* by rate index: base_rate + sigma_t - sigma_l + m_change */
    double *rate_per_density;     /* holds their `per_density`, as [rate index][constituent] */

    /* The sums over the constituents whose density is constant, `base` included. */
    double uniform_m, *uniform_rate;
    /* m is 1 so that a sweep does not divide by it, and takes no weight of a body. */
    bool undivided;
} pnbci_rates;

/* `added` is that of every sum, and its coefficients start at 0. */
pnbc_status pnbci_rates_init(pnbci_rates *rates, const pnbci_problem *problem,
                             const pnbci_sampled_field *added, pnbci_pool *pool);

/* `work` has room for degree + 2 rates. Allocates nothing. */
pnbc_status pnbci_rates_fill(pnbci_rates *rates, const pnbci_problem *problem, double t,
                             double *work);

#endif
