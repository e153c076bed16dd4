/** @file
 * Optical fibres, as sources and as detectors.
 *
 * A fibre sits on a face of the box or on the surface of a body, and has
 *
 * - a `position`. On a face it must lie on that face. On a surface the fibre is moved along its
 *   axis until it touches, or without a direction to the nearest point;
 * - a `direction`, outside and toward the medium. (0, 0, 0) stands for the inward normal;
 * - a spot, across that direction: even within `radius`, or Gaussian with the standard deviation
 *   `width`. At most one of them is above 0, and with neither the spot is a point;
 * - a numerical `aperture` from 0 to 1: the sine of the half angle of its cone, outside.
 *
 * The place is checked when the fibre meets an evaluator.
 */
#ifndef PNBC_FIBRE_H
#define PNBC_FIBRE_H

#include <pnbc/detector.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Creates a fibre that sends out `power`, with the same radiance all over its cone. A Fresnel wall
 * reflects a part of that at once. Add it with pnbc_rhs_add_beam() or pnbc_response_add_beam(),
 * which name its face. It takes an amplitude, a flash or a spectrum, but no profile.
 * Release it with pnbc_source_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_source_create_fibre(const double position[3], const double direction[3],
                                     double radius, double width, double aperture, double power,
                                     pnbc_source **source);

/** Creates a detector of the power that leaves into a fibre's cone, per area of its spot. Multiply
 * by pi radius^2 for the power in an even spot. The aperture must be above 0, and the wall vacuum,
 * specular or Fresnel. It takes no profile, and its map is one value.
 * Release it with pnbc_detector_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_detector_create_fibre(pnbc_face face, const double position[3],
                                       const double direction[3], double radius, double width,
                                       double aperture, pnbc_detector **detector);

#ifdef __cplusplus
}
#endif
#endif
