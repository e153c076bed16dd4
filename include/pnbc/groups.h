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

/** The number of groups of the evaluator's materials, or 0 if none has groups. */
pnbc_status pnbc_rhs_groups(const pnbc_rhs *rhs, int *groups);

/** Writes the sum of a detector's readings in all groups. `u` holds `length` doubles. */
pnbc_status pnbc_detector_read_groups(const pnbc_detector *detector, pnbc_rhs *rhs, const double *u,
                                      int64_t length, double *reading);

/** A solver of problems with groups, and its options. It is tied to no evaluator. */
typedef struct pnbc_group_solver pnbc_group_solver;

/** Creates a solver. The caller owns it. */
pnbc_status pnbc_group_solver_create(pnbc_group_solver **solver);

/** Destroys a solver. NULL does nothing. */
void pnbc_group_solver_destroy(pnbc_group_solver *solver);

/** Sets the residual to reach in every group, relative to all that enters that group. It is in
 * (0, 1). By default it is 1e-8, but 2e-4 for criticality on two or three axes. The iteration for k
 * also goes on until k changes by less than a tenth of it. For a fixed source with fission, it is
 * multiplied by 1 - k. */
pnbc_status pnbc_group_solver_set_tolerance(pnbc_group_solver *solver, double tolerance);

/** Sets the most outer iterations, each of which visits all groups; 10000 by default. */
pnbc_status pnbc_group_solver_set_max_iterations(pnbc_group_solver *solver, int64_t iterations);

/** Calls `progress` after each outer iteration, with the true residual. NULL calls nothing. */
pnbc_status pnbc_group_solver_set_progress(pnbc_group_solver *solver,
                                           pnbc_steady_progress_fn progress, void *user);

/** Solves group g with the degree `degrees[g]`, from 1 to that of the evaluator. The higher moments
 * of its state are then 0. `groups` = 0 gives all groups the evaluator's degree again. */
pnbc_status pnbc_group_solver_set_degrees(pnbc_group_solver *solver, const int *degrees,
                                          int groups);

/** Finds the multiplication factor `k`, by which fission must be divided for a steady state without
 * sources, and that state. The evaluator's sources play no part. The state is scaled so that
 * fission makes one particle per unit of time, before it is divided by k.
 *
 * `u` has room for a state for each group. It is also the first guess, and zeros ask for the
 * solver's own. Unless the call succeeds, it is unchanged. No convergence gives
 * ::PNBC_ERROR_NUMERICAL. Walls and voids are treated as in pnbc_steady_solve(). */
pnbc_status pnbc_group_solver_criticality(pnbc_group_solver *solver, pnbc_rhs *rhs, double *u,
                                          int64_t length, double *k);

/** Likewise finds k and the adjoint state `v`: the importance of a particle to the chain. */
pnbc_status pnbc_group_solver_criticality_adjoint(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                                  double *v, int64_t length, double *k);

/** Likewise solves for the evaluator's sources, with all the fission that they cause. If the system
 * is critical or more there is no solution, which gives ::PNBC_ERROR_NUMERICAL. */
pnbc_status pnbc_group_solver_solve(pnbc_group_solver *solver, pnbc_rhs *rhs, double *u,
                                    int64_t length);

/** Likewise finds the importance `v` of a particle to a detector. For any sources, the reading is
 * the sum over the groups of what pnbc_steady_solve_adjoint() describes. A beam also feeds the
 * other groups, which that sum leaves out. */
pnbc_status pnbc_group_solver_solve_adjoint(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                            const pnbc_detector *detector, double *v,
                                            int64_t length);

/** The work of the latest call, and its true residual, also when it did not converge.
 * `inner` is the sum of the iterations within all groups. One at a lower degree than the group's
 * own, as the solver uses for its first guess, counts in proportion to its unknowns. */
pnbc_status pnbc_group_solver_result(const pnbc_group_solver *solver, int64_t *outer,
                                     int64_t *inner, double *residual);

/** Finds the gradient of k with respect to the densities, by one adjoint solve. `u` is from
 * pnbc_group_solver_criticality(), with the same evaluator and degrees. */
pnbc_status pnbc_group_solver_differentiate_k(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                              const double *u, int64_t length);

/** Finds the gradient of the sum of `weights[d]` times the reading of `detectors[d]`, by one
 * adjoint solve. Both arrays have `count` entries. `u` is from pnbc_group_solver_solve(), with the
 * same evaluator and degrees. */
pnbc_status pnbc_group_solver_differentiate(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                            const double *u, int64_t length,
                                            const pnbc_detector *const *detectors,
                                            const double *weights, int64_t count);

/** Copies out the latest gradient for one material, as pnbc_response_gradient() does. */
pnbc_status pnbc_group_solver_gradient(const pnbc_group_solver *solver, int material,
                                       double *gradient, int64_t length);

#ifdef __cplusplus
}
#endif
#endif
