/** @file
 * The readings of many detectors for many sources, and their derivatives with respect to the
 * medium.
 *
 * A response holds detectors and, if you wish, sources. pnbc_response_solve() or
 * pnbc_response_advance() gives the reading of each detector for each source. You then choose a
 * weight for each reading, such as its residual, and pnbc_response_differentiate() finds the
 * gradient of the weighted sum. It is that of the discrete problem, exact to rounding and to the
 * tolerance of a linear solve.
 *
 * The readings take one run for each source or one adjoint run for each detector, whichever are
 * fewer, and the gradient takes as many more runs of the other kind. pnbc_response_jacobian() gives
 * the derivatives of each reading on its own.
 *
 * A response is tied to no evaluator, so it serves again after pnbc_rhs_set_density(). Over MPI,
 * the calls that take an evaluator are collective, and every rank gets all of each result.
 */
#ifndef PNBC_GRADIENT_H
#define PNBC_GRADIENT_H

#include <pnbc/detector.h>
#include <pnbc/solve.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Detectors and sources, with the stored states that the gradient of their readings needs. */
typedef struct pnbc_response pnbc_response;

/** Receives the fraction of a call that is done, from 0 to 1. Returns 0 to go on, or anything else
 * to stop. It must not use the response. It may query the evaluator, but not change it. */
typedef int (*pnbc_response_progress_fn)(double fraction, void *user);

/** What a derivative is taken with respect to. The last three are those that a material of
 * pnbc_material_create() was given, per unit density; each varies with the other two held fixed. */
typedef enum pnbc_property {
    PNBC_PROPERTY_DENSITY = 0,    /**< Each value of its density, as in pnbc_response_gradient(). */
    PNBC_PROPERTY_ABSORPTION = 1, /**< Its absorption cross section. */
    PNBC_PROPERTY_SCATTERING = 2, /**< Its scattering cross section. */
    PNBC_PROPERTY_G = 3 /**< The asymmetry of its Henyey-Greenstein or isotropic kernel. */
} pnbc_property;

/** Creates a response without detectors or sources. The caller owns it. */
pnbc_status pnbc_response_create(pnbc_response **response);

/** Destroys a response. NULL does nothing. */
void pnbc_response_destroy(pnbc_response *response);

/** Adds a copy of a detector. Detectors are numbered from 0 as they are added. */
pnbc_status pnbc_response_add_detector(pnbc_response *response, const pnbc_detector *detector);

/** Adds a copy of a volume source, as pnbc_rhs_add_source() takes it. Sources, inflow and beams are
 * numbered together from 0. Each is read alone, in place of the evaluator's own sources. If none is
 * added, all of the evaluator's own count as source 0. */
pnbc_status pnbc_response_add_source(pnbc_response *response, const pnbc_source *source);

/** Likewise adds an inflow, as pnbc_rhs_add_inflow() takes it. */
pnbc_status pnbc_response_add_inflow(pnbc_response *response, pnbc_face face,
                                     const pnbc_source *source);

/** Likewise adds a beam, as pnbc_rhs_add_beam() takes it. */
pnbc_status pnbc_response_add_beam(pnbc_response *response, pnbc_face face,
                                   const pnbc_source *source);

/** Sets the most states that are stored for the gradient, beside the few that it works on; 20 by
 * default. Those that do not fit are computed again, which costs time but no accuracy. Set 0
 * if you want readings alone. */
pnbc_status pnbc_response_set_states(pnbc_response *response, int64_t states);

/** Calls `progress` after each iteration or step. NULL calls nothing. The callbacks of a steady
 * solver or a stepper are not called for a response. Over MPI, any rank stops all. */
pnbc_status pnbc_response_set_progress(pnbc_response *response, pnbc_response_progress_fn progress,
                                       void *user);

/** Solves the steady problem at `t` with the options of `steady`, and writes the reading of
 * detector d for source s to `readings[s * detectors + d]`. It fails as pnbc_steady_solve_adjoint()
 * does. */
pnbc_status pnbc_response_solve(pnbc_response *response, const pnbc_steady *steady, pnbc_rhs *rhs,
                                double t, double *readings, int64_t length);

/** As pnbc_response_solve(), for sources that are modulated at `frequency`, in cycles per unit of
 * time. A reading is complex: it is the integral over time s of exp(-2 pi i `frequency` s) times
 * the reading after a flash of the source at s = 0. So its argument is minus the phase lag.
 *
 * Each reading is two entries, its real and then its imaginary part, as in an array of
 * `double complex`; `length` counts doubles. The same holds for its weight and its derivatives in
 * the calls below. Materials and amplitudes are held as they are at `t`, and a source that is a
 * flash keeps its instant. A detector with a gate, or an amplitude from a table, gives
 * ::PNBC_ERROR_UNSUPPORTED. */
pnbc_status pnbc_response_solve_modulated(pnbc_response *response, const pnbc_steady *steady,
                                          pnbc_rhs *rhs, double t, double frequency,
                                          double *readings, int64_t length);

/** Integrates the detectors over the time or energy from `start` to `end`, with the method and the
 * steps of `stepper`. `readings` is laid out as in pnbc_response_solve(). `u` is the state at
 * `start`, which the gradient takes as fixed, or NULL for an empty box; it must be NULL if sources
 * were added. ::PNBC_METHOD_RK4 and Marshak faces give ::PNBC_ERROR_UNSUPPORTED. */
pnbc_status pnbc_response_advance(pnbc_response *response, const pnbc_stepper *stepper,
                                  pnbc_rhs *rhs, double start, double end, const double *u,
                                  double *readings, int64_t length);

/** Finds the gradient of the sum of `weights[i] * readings[i]`, for the latest readings. `rhs` must
 * be the evaluator of those readings, unchanged. The call may be repeated with other weights. Over
 * MPI, every rank must have the same weights, and densities on the same blocks of voxels. */
pnbc_status pnbc_response_differentiate(pnbc_response *response, pnbc_rhs *rhs,
                                        const double *weights, int64_t length);

/** Copies out the latest gradient with respect to the density of one material: a value for each of
 * its voxels, in the order of pnbc_field_create_voxels(), or a single value if the density is a
 * constant or NULL. Boxes painted over either stay fixed. A density made from a function gives
 * ::PNBC_ERROR_UNSUPPORTED. */
pnbc_status pnbc_response_gradient(const pnbc_response *response, int material, double *gradient,
                                   int64_t length);

/** As pnbc_response_differentiate(), but with respect to `count` chosen variables. Variable n is
 * the ::pnbc_property `properties[n]` of material `materials[n]`. `gradient` gets their derivatives
 * one after the other: one for each voxel of a density, and one for any other property. A material
 * that lacks the property gives ::PNBC_ERROR_UNSUPPORTED. */
pnbc_status pnbc_response_differentiate_variables(pnbc_response *response, pnbc_rhs *rhs,
                                                  const double *weights, int64_t weight_count,
                                                  const int *materials,
                                                  const pnbc_property *properties, int64_t count,
                                                  double *gradient, int64_t length);

/** Writes the derivative of each of the latest readings with respect to such variables. Each
 * variable has a block [source][detector][value], and the blocks follow each other. A failure may
 * leave `jacobian` partly written.
 *
 * For steady or modulated readings this takes one solve for each source and one for each detector,
 * less those whose states the readings have stored. It keeps the states of the kind that has fewer.
 * For a run in time it takes a gradient for each reading. */
pnbc_status pnbc_response_jacobian(pnbc_response *response, pnbc_rhs *rhs, const int *materials,
                                   const pnbc_property *properties, int64_t count, double *jacobian,
                                   int64_t length);

/** Writes the map of one of the latest steady or modulated readings, laid out as in
 * pnbc_detector_map(). It solves for that source, unless its state is stored. */
pnbc_status pnbc_response_map(pnbc_response *response, pnbc_rhs *rhs, int64_t source,
                              int64_t detector, double *values, int64_t length);

#ifdef __cplusplus
}
#endif
#endif
