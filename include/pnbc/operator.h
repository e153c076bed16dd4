/** @file
 * Evaluating du/dt = J u + sources, whole or in parts.
 *
 * States are the caller's arrays of pnbc_rhs_size() doubles. Their values are not checked: a NaN
 * spreads to nearby nodes. An evaluation allocates nothing, and treats subnormal numbers as 0.
 * It fails, before it writes anything, if a callback fails or `t` is outside a table.
 */
#ifndef PNBC_OPERATOR_H
#define PNBC_OPERATOR_H

#include <pnbc/rhs.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Parts of du/dt, to be added or or-ed together. */
typedef enum pnbc_terms {
    PNBC_TERMS_TRANSPORT = 1,  /**< Streaming, and the faces without their inflow. */
    PNBC_TERMS_RELAXATION = 2, /**< Absorption, scattering, the filter and the change of m. */
    PNBC_TERMS_OPERATOR = 3,   /**< J u: transport and relaxation. */
    PNBC_TERMS_SOURCES = 4,    /**< Volume sources, inflow and beams. */
    PNBC_TERMS_ALL = 7,        /**< du/dt. */
    PNBC_TERMS_EVEN_ONLY = 8,  /**< With others: write only the even degrees, and leave the odd. */
    PNBC_TERMS_ODD_ONLY = 16   /**< With others: write only the odd degrees, and leave the even. */
} pnbc_terms;

/** Writes du/dt at (`t`, `u`). The two arrays must not overlap. */
pnbc_status pnbc_rhs_eval(pnbc_rhs *rhs, double t, const double *u, double *dudt);

/** Computes y = a y + b f(t, u) in one pass, where f is the sum of the chosen ::pnbc_terms.
 * With a = 0, `y` is not read. The two arrays must not overlap. In a caller's own system, the
 * "degree" of an unknown is the number of axes along which it is odd. */
pnbc_status pnbc_rhs_accumulate(pnbc_rhs *rhs, int terms, double t, const double *u, double a,
                                double b, double *y);

/** Solves x - gamma R x = `b`, where R is ::PNBC_TERMS_RELAXATION at `t`: the implicit part of an
 * IMEX step. `gamma` has the sign of the step, so it is not negative, or with slowing down not
 * positive. `x` may be `b` itself, but must not overlap it otherwise. */
pnbc_status pnbc_rhs_solve_relaxation(pnbc_rhs *rhs, double t, double gamma, const double *b,
                                      double *x);

/** Writes y = J* v, the adjoint of J in the product of pnbc_rhs_dot(). The two arrays must not
 * overlap. Gives ::PNBC_ERROR_UNSUPPORTED with a Marshak face. */
pnbc_status pnbc_rhs_apply_adjoint(pnbc_rhs *rhs, double t, const double *v, double *y);

/** The size of a step that is stable for the classical RK4 method with the coefficients at `t`,
 * faces and relaxation included. It is a bound, and positive: with slowing down, subtract it.
 * If nothing limits the step, it is DBL_MAX. */
pnbc_status pnbc_rhs_safe_step(pnbc_rhs *rhs, double t, double *step);

/** The number of entries that pnbc_rhs_csr() writes. It does not depend on t. */
pnbc_status pnbc_rhs_csr_size(const pnbc_rhs *rhs, int64_t *entries);

/** Writes J at `t` in compressed sparse rows, with rising columns. Rows and columns are positions
 * in a state. `starts` needs pnbc_rhs_size() + 1 entries, and `columns` and `values`, which share
 * `length`, need pnbc_rhs_csr_size(). Gives ::PNBC_ERROR_UNSUPPORTED over MPI. */
pnbc_status pnbc_rhs_csr(pnbc_rhs *rhs, double t, int64_t *starts, int64_t starts_length,
                         int64_t *columns, double *values, int64_t length);

#ifdef __cplusplus
}
#endif
#endif
