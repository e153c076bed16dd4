/** @file
 * Energy groups: criticality, fixed sources, their adjoints and their gradients.
 *
 * A problem with G groups is an ordinary evaluator whose materials have groups. Its variable `t`
 * is then the number of a group, from 0 to G - 1. Its solution is G states, one after the other.
 * So a call that takes `t` and a state, such as pnbc_rhs_quantity(), serves for group g with
 * `t` = g and the state `u + g * size`. Only the calls here couple the groups. Steppers and
 * radiances give ::PNBC_ERROR_UNSUPPORTED. A material without groups acts alike in each.
 *
 * Over MPI, the calls that take an evaluator without `const` are collective.
 */
#ifndef PNBC_GROUPS_H
#define PNBC_GROUPS_H

#include <pnbc/detector.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Creates a material with 1 to 1000 energy groups, and without fission. It takes no kernel,
 * delta-M or stopping power. Release it with pnbc_material_destroy().
 * @param groups Their number G.
 * @param total The total cross section of each group.
 * @param scattering The Legendre moments of the cross sections for scattering, with that of degree
 * l from group f to group g at `(l * G + f) * G + g`. The kernel is the sum of (2l + 1) / (4 pi)
 * times these times P_l. An entry may be negative, and a group may send out more than its total.
 * @param degrees The number of degrees l in `scattering`, at least 1. Higher moments are 0.
 * @param[out] material The caller's. */
pnbc_status pnbc_material_create_groups(int groups, const double *total, const double *scattering,
                                        int degrees, pnbc_material **material);

/** Replaces the fission of a material with `groups` groups. Fission in group f sends
 * `nu_fission[f] * chi[g]` times its scalar flux into group g, isotropically. Neither is negative,
 * and the spectrum `chi` must add up to 1 within 1%, unless `nu_fission` is 0. */
pnbc_status pnbc_material_set_fission(pnbc_material *material, const double *nu_fission,
                                      const double *chi, int groups);

/** Multiplies a source, inflow or beam by `spectrum[g]` in group g. With several groups, each
 * source needs a spectrum unless it is made from a function, which gets the group as its `t`. */
pnbc_status pnbc_source_set_spectrum(pnbc_source *source, const double *spectrum, int groups);

/** Multiplies what a detector counts in group g by `spectrum[g]`; all weights are 1 by default.
 * With groups, ::PNBC_QUANTITY_ABSORPTION is what is not scattered into any group. */
pnbc_status pnbc_detector_set_spectrum(pnbc_detector *detector, const double *spectrum, int groups);

#ifdef __cplusplus
}
#endif
#endif
