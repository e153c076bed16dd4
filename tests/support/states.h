/* Making, comparing and advancing states. Release each new array with free(). */
#ifndef TESTS_SUPPORT_STATES_H
#define TESTS_SUPPORT_STATES_H

#include <pnbc/pnbc.h>

#include "support/angular.h"

#define assert_same_bits(a, b, count) \
    assert_true(memcmp((const void *)(a), (const void *)(b), (size_t)(count) * sizeof(double)) == 0)

int64_t state_size(const pnbc_rhs *rhs);

double *new_copy(const double *values, int64_t count);

/* A source of this distribution, which is destroyed. */
pnbc_source *create_uniform_source(pnbc_distribution *distribution);
pnbc_source *create_collimated_source(const double direction[3]); /* of strength 1 */

/* The same intensity everywhere and in all directions. */
pnbc_source *create_isotropic_source(double intensity);
double *new_isotropic_state(pnbc_rhs *rhs, double intensity);

/* The sum of some pnbc_terms at (t, u). */
double *new_terms(pnbc_rhs *rhs, int terms, double t, const double *u);

/* NaN if any entry is. */
double largest_size(int64_t count, const double *values);

double state_dot(pnbc_rhs *rhs, double t, const double *u, const double *v);
double state_energy(pnbc_rhs *rhs, double t, const double *u);
double state_particles(pnbc_rhs *rhs, double t, const double *u);
double safe_step(pnbc_rhs *rhs, double t);

/* With one of the library's steppers. `max_step` is 0 for no limit. Returns the steps taken. */
int64_t advance_state(pnbc_method method, pnbc_rhs *rhs, double t, double end, double max_step,
                      double *u);

/* The classical RK4 method, as a caller would write it. A step may be negative. */
void rk4_steps(pnbc_rhs *rhs, double t, double step, int steps, double *u);

/* Likewise from t to `end`, in equal steps of at most `share` of the safe one. */
void rk4_advance(pnbc_rhs *rhs, double t, double end, double share, double *u);

/* <J u, v> = <u, J* v>, and x - gamma R x = b apart and in place, on random states. */
void assert_adjoint(uint64_t *seed, pnbc_rhs *rhs, double t);
void assert_relaxation_solve(uint64_t *seed, pnbc_rhs *rhs, double t, double gamma);

/* The exported matrix does to a random state what the evaluator does. */
void assert_csr_matches(uint64_t *seed, pnbc_rhs *rhs, double t);

#endif
