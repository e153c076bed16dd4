/* Short cuts for what most examples build: Gaussian sources, axes and the evaluator. */
#ifndef EXAMPLES_COMMON_SHAPES_H
#define EXAMPLES_COMMON_SHAPES_H

#include <pnbc/rhs.h>

#ifdef __cplusplus
extern "C" {
#endif

/* exp(-x^2 / (2 sigma^2)) */
double gaussian(double x, double sigma);

/* The distribution, which it destroys, times a Gaussian of the distance from the origin.
 * `sigma` must stay valid while an evaluator has the source. */
pnbc_source *gaussian_source(pnbc_distribution *distribution, double *sigma);

/* Cells of this spacing from `from` to `to` or a little beyond, in either direction. */
pnbc_sbp *axis_from(int order, double spacing, double from, double to);

/* The same to both sides of 0, which is a node of the scalar flux. */
pnbc_sbp *axis_around_zero(int order, double spacing, double reach);

/* P_N with the symmetric moments on these axes, which it destroys. */
pnbc_rhs *evaluator_on(int degree, pnbc_sbp *x, pnbc_sbp *y, pnbc_sbp *z);

#ifdef __cplusplus
}
#endif
#endif
