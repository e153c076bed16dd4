/* Where rate h / 2 exceeds m, a Strang step of length h gives the flux that much inertia, so that
 * it settles in one step. That is the theta method for its relaxation, with 2 theta = 1 + excess:
 *
 *     excess = max(0, 1 - 2 m / (rate h)).
 *
 * So the integral of a detector in the volume needs those weights too, or it counts more particles
 * than there were. It gains the weight of the state before the step, times the change over the step
 * of the reading of excess * flux. These functions give that reading, and are not collective. */
#ifndef PNBCI_MEASURE_INERTIA_H
#define PNBCI_MEASURE_INERTIA_H

#include "measure/reading.h"

typedef struct {
    const pnbci_rates *rates; /* of the middle of the step */
    double step;
} pnbci_inertia;

/* If this is false, the excess is 0 at every node held here. */
bool pnbci_inertia_may_exceed(const pnbci_problem *problem, pnbci_inertia inertia);

/* Multiplies a row of family 0 by the excess. `work` has room for two more. */
void pnbci_inertia_multiply(const pnbci_problem *problem, pnbci_inertia inertia, int64_t row,
                            double *values, double *work);

/* As their namesakes in reading.h, for the even degrees. */
void pnbci_inertia_add_form(const pnbci_sampled_detector *sampled, pnbci_inertia inertia,
                            double scale, double *v);
void pnbci_inertia_add_derivatives(const pnbci_sampled_detector *sampled, pnbci_inertia inertia,
                                   const double *u, double scale,
                                   const pnbci_detector_derivatives *sums);

#endif
