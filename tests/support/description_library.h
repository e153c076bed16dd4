/* A plain problem as the library takes it. A failure fails the running test. */
#ifndef TESTS_SUPPORT_DESCRIPTION_LIBRARY_H
#define TESTS_SUPPORT_DESCRIPTION_LIBRARY_H

#include "support/description.h"

#include <pnbc/pnbc.h>

/* Its callbacks point into the description, which must outlive it. */
typedef struct {
    pnbc_rhs *rhs;
    int detectors;
    pnbc_detector *detector[REF_DETECTORS];
} posed_problem;

/* Group 0, at the problem's own degree, order and equal cells. The caller adds a body. */
posed_problem pose(const ref_problem *problem);

/* The same on axes that are graded toward every face, jump and edge of a region. The cells there
 * are `finest` mean free paths of the densest medium wide, and none is wider than an equal one. */
posed_problem pose_graded(const ref_problem *problem, double finest);

/* Solves, or advances from an empty box by `method`, and reads the detectors. */
ref_readings posed_readings(const posed_problem *posed, const ref_problem *problem,
                            pnbc_method method);

void posed_free(posed_problem *posed);

#endif
