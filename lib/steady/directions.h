/* The combinations of one even family's moments that the preconditioner takes one at a time. */
#ifndef PNBCI_STEADY_DIRECTIONS_H
#define PNBCI_STEADY_DIRECTIONS_H

#include "problem/problem.h"

/* Families with more moments are spared the dense algebra of the set-up. */
enum { PNBCI_MOST_MIXED_MOMENTS = 128 };

/* Writes an orthonormal basis, as rows, in which every A_d^2 is as near to diagonal as can be. Its
 * vectors are peaked about one direction of flight each, and its mirror images. */
pnbc_status pnbci_find_directions(const pnbci_problem *problem, int family, double *basis);

/* partner = A_d moments, on the family that differs in its parity in dimension d. */
void pnbci_stream_moments(const pnbci_problem *problem, int family, int d, const double *moments,
                          double *partner);

/* Along a radius: the same for the matrix of the term in 1/r, whose entries have a factor k. */
void pnbci_turn_moments(const pnbci_problem *problem, int family, const double *moments,
                        double *partner);

#endif
