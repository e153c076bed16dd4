/* The derivative of a sum of readings with respect to the medium. It is summed on the nodes over
 * all steps, and then spread onto the caller's voxels once. */
#ifndef PNBCI_GRADIENT_DERIVATIVE_H
#define PNBCI_GRADIENT_DERIVATIVE_H

#include "gradient/beam_terms.h"
#include "gradient/cut_weights.h"
#include "measure/inertia.h"
#include "voids/damping.h"

#include <pnbc/gradient.h>

enum { PNBCI_PROPERTIES = PNBC_PROPERTY_G + 1 };

/* Variable n = property * constituents + constituent has the values from first[n] up to
 * first[n + 1]. A density has those of its field, and a variable that is not wanted has none. */
typedef struct {
    int constituents, variables;
    int64_t *first;
    double *values;
} pnbci_gradient;

void pnbci_gradient_release(pnbci_gradient *gradient);

/* That they are finite. */
pnbc_status pnbci_check_results(const char *what, const double *values, int64_t count);

typedef struct {
    pnbci_plan *plan;
    const pnbci_sampled_detector *detector;
    int64_t detectors;
    pnbci_nodal *by_density; /* by variable, and so first by constituent */
    double **on_family_0;    /* by variable: that family's array of `by_density` */
    double **by_depth;       /* by detector: by the optical depth of its way out; or NULL */
    double *per_density;     /* scratch, by constituent */
    /* Beams give their derivative with respect to sigma_t as that for a density. This is the
     * constituent from which the properties take it, or -1, and its sigma_t. */
    int probe;
    double probe_total;
    pnbc_status status;    /* of handing on what beams have summed */
    pnbci_damping damping; /* of the latest solve */
    bool has_steady_damping;
    pnbci_cut_weights *cut; /* by constituent and family, or NULL unless they are to be kept */
    pnbci_gradient gradient;
    pnbci_pool pool;
} pnbci_derivative;

/* Fills a zeroed derivative with zeros, for the variables that are `wanted`, or without that list
 * for all densities. It must then stay where it is. Release it even if this fails. Not collective.
 */
pnbc_status pnbci_derivative_init_for(pnbci_derivative *derivative, pnbci_plan *plan,
                                      const pnbci_sampled_detector *detector, int64_t detectors,
                                      const bool *wanted);

static inline pnbc_status pnbci_derivative_init(pnbci_derivative *derivative, pnbci_plan *plan,
                                                const pnbci_sampled_detector *detector,
                                                int64_t detectors) {
    return pnbci_derivative_init_for(derivative, plan, detector, detectors, NULL);
}

/* Where the derivatives of one detector go. */
static inline pnbci_detector_derivatives pnbci_derivative_sums(const pnbci_derivative *derivative,
                                                               int64_t detector) {
    double *const *sums = derivative->on_family_0;
    return (pnbci_detector_derivatives){sums, derivative->by_depth[detector],
                                        sums + (int64_t)PNBC_PROPERTY_ABSORPTION *
                                                   derivative->gradient.constituents};
}

/* Prepares it for being finished and cleared many times. Not collective. */
pnbc_status pnbci_derivative_keep_weights(pnbci_derivative *derivative);

void pnbci_derivative_clear(pnbci_derivative *derivative);
void pnbci_derivative_release(pnbci_derivative *derivative);

/* Adds that of -<v, (shift m - L) u>, where L is the operator of a linear solve, with its damping
 * of voids and without the change of m. Collective. */
pnbc_status pnbci_derivative_add_solve(pnbci_derivative *derivative,
                                       const pnbci_coefficients *coefficients, double shift,
                                       const double *v, const double *u);

/* Adds what the beams' transposes have been seeded with in a run. Collective. */
pnbc_status pnbci_derivative_add_beams(pnbci_derivative *derivative, pnbci_beam_terms *terms);

/* Completes `derivative->gradient`, for the whole box, and checks that it is finite. Collective. */
pnbc_status pnbci_derivative_finish(pnbci_derivative *derivative);

#endif
