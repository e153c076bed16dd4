/* A steady slab along z by discrete ordinates, doubling and adding. It shares no code with the
 * library. It takes no body, periodic axis, Gaussian profile or second group. */
#ifndef TESTS_SUPPORT_DOUBLING_H
#define TESTS_SUPPORT_DOUBLING_H

#include "support/description.h"

/* With this many directions, the readings of untidy_slab() are good to DOUBLING_ERROR, relative. */
enum { DOUBLING_DIRECTIONS = 24 };
#define DOUBLING_ERROR 2e-5

/* `directions` is their number in each of the two or three ranges of the cosine, at most 64. */
ref_readings doubling(const ref_problem *problem, int directions);

#endif
