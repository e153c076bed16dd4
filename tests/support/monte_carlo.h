/* A Monte Carlo solution of a plain problem. It shares no code with the library. */
#ifndef TESTS_SUPPORT_MONTE_CARLO_H
#define TESTS_SUPPORT_MONTE_CARLO_H

#include "support/description.h"

#include <stdint.h>

/* Follows particles until every standard error is within `precision` of its reading, or they have
 * made about `flights` straight flights. A second is some 2e7 flights. */
ref_readings monte_carlo(const ref_problem *problem, uint64_t seed, double precision,
                         double flights);

#endif
