/* The derivative of a sum of readings by the densities. It is summed on the nodes over all steps,
 * and then spread onto the caller's voxels once. */
#ifndef PNBCI_GRADIENT_DERIVATIVE_H
#define PNBCI_GRADIENT_DERIVATIVE_H

#include "gradient/beam_terms.h"
#include "measure/inertia.h"

/* By the values of each density. Those of constituent c are from first[c] up to first[c + 1], and
 * a function has none. */
typedef struct {
    int constituents;
    int64_t *first;
    double *values;
} pnbci_gradient;

void pnbci_gradient_release(pnbci_gradient *gradient);

typedef struct {
    pnbci_plan *plan;
    const pnbci_sampled_detector *detector;
    int64_t detectors;
    pnbci_nodal *by_density; /* by constituent */
    double **on_family_0;    /* by constituent: that family's array of `by_density` */
    double **by_depth;       /* by detector: by the optical depth of its way out; or NULL */
    double *per_density;     /* scratch, by constituent */
    pnbci_gradient gradient;
    pnbci_pool pool;
} pnbci_derivative;

/* Fills a zeroed derivative with zeros. Release it even if this fails. Not collective. */
pnbc_status pnbci_derivative_init(pnbci_derivative *derivative, pnbci_plan *plan,
                                  const pnbci_sampled_detector *detector, int64_t detectors);
void pnbci_derivative_release(pnbci_derivative *derivative);

/* Adds that of -<v, (shift m - L) u>, where L is the operator of a linear solve, with its damping
 * of voids and without the change of m. Collective. */
pnbc_status pnbci_derivative_add_solve(pnbci_derivative *derivative,
                                       const pnbci_coefficients *coefficients, double shift,
                                       const double *v, const double *u);

/* Adds what the beams' transposes have been seeded with in a run. Collective. */
pnbc_status pnbci_derivative_add_beams(pnbci_derivative *derivative, pnbci_beam_terms *terms);

/* Completes `derivative->gradient`, for the whole box. Collective. */
pnbc_status pnbci_derivative_finish(pnbci_derivative *derivative);

#endif
