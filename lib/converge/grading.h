/* From the features of an axis to a family of ever finer axes that are alike but for their scale.
 */
#ifndef PNBCI_CONVERGE_GRADING_H
#define PNBCI_CONVERGE_GRADING_H

#include "converge/survey.h"

/* The arguments of pnbc_sbp_create_layered(), and the kinds of the ends. */
typedef struct {
    int order;
    double *position, *size;
    int64_t count; /* 0 for an absent axis */
    double growth, largest;
    int fewest;
    int end[2];
    bool radial, varies;
} pnbci_grading;

/* The cells in a layer of the coarsest axis, to which the sizes of the features belong. */
enum { PNBCI_COARSEST = 2 };

/* Makes the coarsest axis. No cell is asked to be finer than `least_size`, which lets a grid fit a
 * limit that the features do not. Release it even if this fails. */
pnbc_status pnbci_grading_init(pnbci_grading *grading, const pnbci_surveyed_axis *axis, int dims,
                               double least_size);

/* A copy with `fewest` cells in a layer, and all else in proportion. Release it likewise. */
pnbc_status pnbci_grading_refine(const pnbci_grading *coarsest, int fewest, pnbci_grading *fine);

void pnbci_grading_release(pnbci_grading *grading);

/* NULL for an absent axis. */
pnbc_status pnbci_grading_create_axis(const pnbci_grading *grading, pnbc_sbp **sbp);

/* The relative error that cells far too wide for a feature may hide from refinement. */
double pnbci_hidden_error(const pnbci_surveyed_axis *axis, const pnbc_sbp *sbp);

#endif
