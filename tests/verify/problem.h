/* Steps that several cases take. */
#ifndef TESTS_VERIFY_PROBLEM_H
#define TESTS_VERIFY_PROBLEM_H

#include "verify/cases.h"

#include <pnbc/warnings.h>

/* An evaluator with its state, which starts at zero. */
typedef struct {
    pnbc_rhs *rhs;
    double t, *u;
} problem;

problem problem_of(pnbc_rhs *rhs);
void problem_free(problem *p);

/* Order 4 along z from 0, with cells `ratio` times finer at both faces than in the middle. */
problem problem_slab(int degree, int cells, double thickness, double ratio);

/* A uniform material with Henyey-Greenstein scattering. */
void problem_fill(problem *p, double absorption, double scattering, double g);

/* Brings a current of 1 to a face of the slab: a beam, or diffuse light if `mu0` is NaN. */
void problem_light(problem *p, pnbc_face face, double mu0);

/* By Runge-Kutta, with steps of at most `max_step`; 0 sets no limit. */
void problem_advance(problem *p, double end, double max_step);
/* It must give no warning. */
void problem_settle(problem *p);

/* An accurate case gets no warning, about itself or about its state since `start`. */
void problem_check_quiet(const problem *p, double start);
void check_no_warnings(const pnbc_warnings *warnings);

double problem_value(const problem *p, pnbc_quantity quantity, double x, double y, double z);

/* An entry of pnbc_rhs_particle_budget(). */
double problem_rate(const problem *p, int term);

#endif
