/* What flows in through a face, from the boundary term of summation by parts and the penalties. */
#ifndef PNBCI_MEASURE_FACE_FLOW_H
#define PNBCI_MEASURE_FACE_FLOW_H

#include "sweep/surface_terms.h"

/* Over this part of a face that is held here. `work` has room for four times the most moments
 * of a family. */
pnbci_flow pnbci_face_flow(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                           int dim, int side, const double *u, double *work);

#endif
