/** @file
 * A function of time, position and direction: a volume source, an inflow, a beam or a state.
 *
 * Most are a product, `amplitude(t) profile(x) distribution(direction)`, which an evaluator samples
 * once and then only scales. Its units are those of the angular flux, per length for a volume
 * source.
 */
#ifndef PNBC_SOURCE_H
#define PNBC_SOURCE_H

#include <pnbc/distribution.h>
#include <pnbc/field.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A function of time, position and direction. */
typedef struct pnbc_source pnbc_source;

/** Writes a finite factor at the time or energy `t`. */
typedef int (*pnbc_amplitude_fn)(double t, double *value, void *user);

/** Writes the moments at `t` and the point `x`. They arrive zeroed, all `length` of them, with
 * Y_l^k at l^2 + l + k. For an inflow they are the boundary data g itself, at the moments that are
 * odd along the axis of the face. */
typedef int (*pnbc_moments_fn)(double t, const double x[3], double *moments, int64_t length,
                               void *user);

/** Creates a source with a copy of this distribution, and a profile and an amplitude of 1.
 * Release it with pnbc_source_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_source_create(const pnbc_distribution *distribution, pnbc_source **source);

/** Creates a source that is no product. Each evaluation calls the function at every node, on one
 * thread, which is far slower than a sum of products. Release it with pnbc_source_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_source_create_function(pnbc_moments_fn function, void *user, pnbc_source **source);

/** Releases the source. NULL is allowed. */
void pnbc_source_destroy(pnbc_source *source);

/** Replaces the profile by a copy of this field.
 * @return ::PNBC_ERROR_UNSUPPORTED if the source is no product; ::PNBC_ERROR_MEMORY. */
pnbc_status pnbc_source_set_profile(pnbc_source *source, const pnbc_field *profile);

/** Replaces the amplitude.
 * @return ::PNBC_ERROR_UNSUPPORTED if the source is no product. */
pnbc_status pnbc_source_set_amplitude(pnbc_source *source, pnbc_amplitude_fn amplitude, void *user);

/** Replaces the amplitude by straight lines through `count` points, such as a measured instrument
 * response. It is 0 beyond them. The times rise or fall, and one that is given twice makes a jump.
 * Every stepper integrates the table exactly, however much finer than a step it is.
 * @return ::PNBC_ERROR_UNSUPPORTED if the source is no product; ::PNBC_ERROR_ARGUMENT or
 * ::PNBC_ERROR_MEMORY. */
pnbc_status pnbc_source_set_amplitude_table(pnbc_source *source, const double *times,
                                            const double *values, int64_t count);

/** Replaces the amplitude by a delta function of unit area at `instant`: a flash or, with slowing
 * down, particles of a single energy. Add it as a volume source or as inflow; a beam needs
 * a pulse of finite length instead. It goes off in the pnbc_stepper_advance() that starts at that
 * instant or passes it, not in one that ends there. To every other call the source is 0.
 * @return ::PNBC_ERROR_UNSUPPORTED if the source is no product. */
pnbc_status pnbc_source_set_flash(pnbc_source *source, double instant);

#ifdef __cplusplus
}
#endif
#endif
