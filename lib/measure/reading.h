/* The linear form of sampled_detector.h: its value, its transpose and its derivatives. Nothing here
 * allocates, and only the two calls for maps are collective or can fail. */
#ifndef PNBCI_MEASURE_READING_H
#define PNBCI_MEASURE_READING_H

#include "measure/quantity.h"
#include "measure/sampled_detector.h"

/* The parts of a reading, to be or-ed together: those from the even and from the odd degrees, and
 * what inflow and uncollided beams give directly. */
enum { PNBCI_READ_EVEN = 1, PNBCI_READ_ODD = 2, PNBCI_READ_SOURCES = 4, PNBCI_READ_ALL = 7 };

/* The `collisions` of quantity.h. */
static inline bool pnbci_counts_collisions(const pnbci_sampled_detector *sampled) {
    return sampled->detector->quantity == PNBC_QUANTITY_ABSORPTION ||
           sampled->detector->material >= 0;
}

/* Whether its factor holds the sigma_a of constituent c. */
static inline bool pnbci_counts_absorption(const pnbci_sampled_detector *sampled, int c) {
    const pnbc_detector *detector = sampled->detector;
    return detector->quantity == PNBC_QUANTITY_ABSORPTION &&
           (detector->material < 0 || detector->material == c);
}

/* Those parts of the scalar flux. */
static inline pnbci_quantity pnbci_flux_of(const pnbci_problem *problem,
                                           const pnbci_coefficients *coefficients, int parts,
                                           const double *u) {
    return pnbci_scalar_flux(problem, parts & PNBCI_READ_SOURCES ? coefficients : NULL,
                             parts & PNBCI_READ_EVEN ? u : NULL);
}

/* sum += scale * the detector's factor. */
void pnbci_detector_add_factor(const pnbci_sampled_detector *sampled, const pnbci_rates *rates,
                               double scale, pnbci_density_sum *sum);

/* scale * that factor. It lasts until the next call. */
pnbci_density_sum pnbci_detector_factor(const pnbci_sampled_detector *sampled,
                                        const pnbci_rates *rates, double scale);

/* Some parts of the reading, over the nodes held here. */
double pnbci_detector_read_here(const pnbci_sampled_detector *sampled,
                                const pnbci_coefficients *coefficients, int parts, const double *u);

/* Writes `scale` times the map. Collective. */
pnbc_status pnbci_detector_write_map(const pnbci_sampled_detector *sampled,
                                     const pnbci_coefficients *coefficients, const double *u,
                                     double scale, double *map);

/* Adds up the maps of the parts that have the same patches. */
pnbc_status pnbci_detector_share_map(const pnbci_sampled_detector *sampled, double *map);

/* v += scale d / divisor, where the sum of norm d u over all unknowns is the chosen parts of the
 * reading of u. `divisor` may be NULL; with rates.m it gives the state for the product with m, and
 * adds nothing where that is 0. */
void pnbci_detector_add_form(const pnbci_sampled_detector *sampled,
                             const pnbci_coefficients *coefficients, int parts, double scale,
                             const pnbci_density_sum *divisor, double *v);

/* Seeds the transpose of each beam with `scale` times what the detector counts of it. */
void pnbci_detector_seed_beams(const pnbci_sampled_detector *sampled,
                               const pnbci_coefficients *coefficients, double scale,
                               pnbci_uncollided_transpose *const *transposes);

/* Plain partial derivatives of a reading, norms included, at a fixed flux. Each array is on the
 * nodes of family 0, and may be NULL. */
typedef struct {
    double *const *density;    /* by constituent: with respect to its density */
    double *depth;             /* with respect to the optical depth of the way out */
    double *const *absorption; /* by constituent: with respect to its sigma_a, per density */
} pnbci_detector_derivatives;

/* Adds `scale` times those of the chosen parts of the reading. */
void pnbci_detector_add_derivatives(const pnbci_sampled_detector *sampled,
                                    const pnbci_coefficients *coefficients, int parts,
                                    const double *u, double scale,
                                    const pnbci_detector_derivatives *sums);

#endif
