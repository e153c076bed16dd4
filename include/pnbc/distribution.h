/** @file
 * Functions of direction, for sources, inflow and initial states.
 *
 * A distribution psi(direction) is an intensity per steradian. It does not depend on the degree:
 * whatever uses it projects it. A direction is the way that the particles travel.
 */
#ifndef PNBC_DISTRIBUTION_H
#define PNBC_DISTRIBUTION_H

#include <pnbc/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A function of direction. */
typedef struct pnbc_distribution pnbc_distribution;

/** Writes psi at a unit vector to `value`, which must be finite. It must give the same value
 * whenever it is asked for the same direction. */
typedef int (*pnbc_direction_fn)(const double direction[3], double *value, void *user);

/** Creates psi = `intensity`. Its scalar flux is 4 pi times that, and its current through a face
 * pi times that. Release it with pnbc_distribution_destroy(). */
pnbc_status pnbc_distribution_create_isotropic(double intensity, pnbc_distribution **distribution);

/** Creates a parallel beam, psi = `strength` times a delta function. `strength` is its scalar
 * flux: the current through a surface at right angles to it. `direction` is any vector but zero,
 * and is scaled to unit length. Release it with pnbc_distribution_destroy(). */
pnbc_status pnbc_distribution_create_collimated(const double direction[3], double strength,
                                                pnbc_distribution **distribution);

/** Creates a parallel beam as above, whose high degrees are damped so that it does not ring. Use it
 * as inflow where pnbc_rhs_add_beam() cannot serve, as with slowing down or for a flash.
 *
 * In P_N, degree l is multiplied by exp(-6 (l (l + 1) / ((N + 1) (N + 2)))^2). That spreads the
 * beam by about 180 / N degrees, so it becomes parallel as N rises. As inflow it is scaled to bring
 * exactly the current of the parallel beam. Release it with pnbc_distribution_destroy(). */
pnbc_status pnbc_distribution_create_damped(const double direction[3], double strength,
                                            pnbc_distribution **distribution);

/** Creates psi from a callback. Release it with pnbc_distribution_destroy().
 *
 * Each use integrates it adaptively, with a few million calls; as inflow it is asked only for
 * directions that enter. Smooth functions and narrow beams come out to about 1e-10 of the
 * integral of |psi|, and functions with jumps, such as cones, to about 1e-6. The search finds
 * whatever covers a cone of half-angle 0.3 degrees, or 0.08 degrees if psi is zero elsewhere;
 * give a narrower beam as a collimated one. The call that integrates gives
 * ::PNBC_ERROR_NUMERICAL if psi is too rough, and ::PNBC_ERROR_CALLBACK if `function` fails. */
pnbc_status pnbc_distribution_create_function(pnbc_direction_fn function, void *user,
                                              pnbc_distribution **distribution);

/** Creates psi as the sum of `moments[i]` times harmonic i; moments past `length` are zero.
 * Release it with pnbc_distribution_destroy().
 *
 * For a caller's own ::pnbc_system this is the only kind. It is then the vector of unknowns
 * itself, and `length` must be the system's size. As inflow, its entries that are odd along the
 * face's axis are the boundary source g, and the others are not read. */
pnbc_status pnbc_distribution_create_moments(const double *moments, int64_t length,
                                             pnbc_distribution **distribution);

/** Releases a distribution. NULL is allowed. */
void pnbc_distribution_destroy(pnbc_distribution *distribution);

#ifdef __cplusplus
}
#endif
#endif
