/* The error bars of a study beside the true errors, on the problems of untidy.h. */
#ifndef TESTS_SUPPORT_COVERAGE_H
#define TESTS_SUPPORT_COVERAGE_H

#include "support/description.h"

typedef enum { COVER_SLABS, COVER_BOXES, COVER_PULSES } coverage_family;

typedef struct {
    const char *kind;
    int dims, degree, readings;
    bool met;
    double work, final_work;
    double value[REF_DETECTORS], estimate[REF_DETECTORS], grid_share[REF_DETECTORS];
    double truth[REF_DETECTORS];
    double noise[REF_DETECTORS]; /* of the truth: three standard errors, or doubling's own error */
} coverage_case;

/* By pnbc_study_converge(), or for a tolerance of 0 by pnbc_study_estimate(). */
coverage_case coverage_run(coverage_family family, int number, double tolerance, double work);

/* The error of a reading beyond the noise of the truth, over its estimate. */
double coverage_ratio(const coverage_case *c, int reading);

#endif
