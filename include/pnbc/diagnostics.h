/** @file
 * What a state means: fluxes, point values, radiances, energy, particles and their budgets.
 *
 * Integrals use the SBP norm, and are per unit length of each absent axis. Rates are per unit of
 * time, or with slowing down per unit of energy lost. Over MPI, integrals and point values are
 * those of the whole box, on every rank. These calls evaluate the materials and sources at `t`,
 * and fail as pnbc_rhs_eval() does.
 */
#ifndef PNBC_DIAGNOSTICS_H
#define PNBC_DIAGNOSTICS_H

#include <pnbc/rhs.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A physical quantity, uncollided beams included. Each lives on the nodes of one moment. */
typedef enum pnbc_quantity {
    PNBC_QUANTITY_SCALAR_FLUX = 0, /**< phi, the integral of psi over directions. Moment 0. */
    PNBC_QUANTITY_CURRENT_X = 1,   /**< The integral of Omega_x psi. Moment 3. */
    PNBC_QUANTITY_CURRENT_Y = 2,   /**< The integral of Omega_y psi. Moment 1. */
    PNBC_QUANTITY_CURRENT_Z = 3,   /**< The integral of Omega_z psi. Moment 2. */
    PNBC_QUANTITY_ABSORPTION = 4,  /**< sigma_a phi: particles absorbed per volume. Moment 0. */
    PNBC_QUANTITY_PARTICLES = 5    /**< m phi: particles per volume. Moment 0. With slowing down it
                                        is also the energy deposited per volume and energy lost. */
} pnbc_quantity;

/** @name Positions in the array of pnbc_rhs_energy_budget()
 * The faces, relaxation and sources add up to 2 <u, du/dt>, and all the terms to the rate of change
 * of the energy.
 * @{ */
#define PNBC_ENERGY_FACES 0       /**< Plus a face of the box: that face, with its inflow. */
#define PNBC_ENERGY_RELAXATION 6  /**< ::PNBC_TERMS_RELAXATION */
#define PNBC_ENERGY_SOURCES 7     /**< Volume sources and the first collisions of beams. */
#define PNBC_ENERGY_WEIGHT 8      /**< The change of the weight m; 0 unless S varies with energy. */
#define PNBC_ENERGY_TERMS 9       /**< The length of the array without a body. */
#define PNBC_ENERGY_SURFACE 9     /**< The surface of a body, its inflow included. */
#define PNBC_ENERGY_BODY_TERMS 10 /**< The length of the array with a body. */
/** @} */

/** @name Positions in the array of pnbc_rhs_particle_budget()
 * The number of particles changes at the rate entering - leaving - absorbed + emitted. What a wall
 * reflects, from either side, neither enters nor leaves: a Fresnel face's own reflection of the
 * light from outside is in no term. Ends that are mirrors, periodic or absent have 0.
 * @{ */
#define PNBC_PARTICLES_ENTERING 0  /**< Plus a face of the box: the current in through it. */
#define PNBC_PARTICLES_LEAVING 6   /**< Plus a face of the box: the current out through it. */
#define PNBC_PARTICLES_ABSORBED 12 /**< The integral of sigma_a phi. */
#define PNBC_PARTICLES_EMITTED 13  /**< The integral of the volume sources. */
#define PNBC_PARTICLES_TERMS 14    /**< The length of the array without a body. */
#define PNBC_PARTICLES_SURFACE_ENTERING 14 /**< The current in through the surface of a body. */
#define PNBC_PARTICLES_SURFACE_LEAVING 15  /**< The current out through it. */
#define PNBC_PARTICLES_BODY_TERMS 16       /**< The length of the array with a body. */
/** @} */

/** While `on` is 1, a state is described as if the evaluator had no sources: without uncollided
 * beams, and without inflow. That is right for an adjoint state, which the sources play no part in.
 * It holds for quantities, particles, budgets and radiances, for pnbc_detector_read() and
 * pnbc_detector_map(), and for the state that pnbc_rhs_add_nodal_source_from() takes from this
 * evaluator. Evaluations, solves, steppers and responses keep their sources, and none of them
 * counts this as a change of the evaluator. It is 0 at first. */
pnbc_status pnbc_rhs_set_adjoint_diagnostics(pnbc_rhs *rhs, int on);

/** Writes a quantity on its own nodes, laid out as in pnbc_rhs_get_moment(). With a body, a flux or
 * a current is 0 at the nodes that lie outside it. The absorption and the particles are multiplied
 * by each node's share of the body, so that their integrals are those over the body. */
pnbc_status pnbc_rhs_quantity(pnbc_rhs *rhs, pnbc_quantity quantity, double t, const double *u,
                              double *values, int64_t length);

/** Interpolates a quantity at the order of the scheme. `points` holds x, y and z of each of `count`
 * points in the box, or within rounding of it; coordinates along absent axes are ignored. `values`
 * needs `count` entries. Uncollided beams are taken from their closed form. Over MPI, every rank
 * passes the same points. More than half a cell outside a body, the value is 0. */
pnbc_status pnbc_rhs_quantity_at(pnbc_rhs *rhs, pnbc_quantity quantity, double t, const double *u,
                                 const double *points, int64_t count, double *values,
                                 int64_t length);

/** Interpolates a moment of the state, as pnbc_rhs_quantity_at() does a quantity. */
pnbc_status pnbc_rhs_moment_at(pnbc_rhs *rhs, int64_t moment, const double *u, const double *points,
                               int64_t count, double *values, int64_t length);

/** The radiance psi, per steradian, along each of `count` rays. It integrates along the ray what is
 * scattered and emitted into it, which is far more accurate than summing the harmonics.
 *
 * `points` and `directions` hold x, y and z for each ray. A direction is the way that the particles
 * travel, and is scaled to unit length. A point may lie outside the box, as the pixels of an image
 * do, and a ray that misses the box gives 0. A point on a face, with a direction out of the box,
 * counts as outside: a Fresnel face has then refracted the ray. Light that is still collimated has
 * no finite radiance, and is left out.
 *
 * The state and the sources are held as they are at `t`: the time of flight along the ray is
 * ignored. Over MPI, every rank passes the same rays.
 * @return ::PNBC_ERROR_UNSUPPORTED with slowing down, groups, a body, a radial axis, a fibre, a
 * face of pnbc_rhs_set_onsager(), or inflow from pnbc_source_create_function();
 * ::PNBC_ERROR_NUMERICAL for a ray that never leaves the box and has no finite radiance;
 * ::PNBC_ERROR_MEMORY. */
pnbc_status pnbc_rhs_radiance(pnbc_rhs *rhs, double t, const double *u, const double *points,
                              const double *directions, int64_t count, double *values,
                              int64_t length);

/** The product <u, v>: the integral of m u.v at `t`. */
pnbc_status pnbc_rhs_dot(pnbc_rhs *rhs, double t, const double *u, const double *v,
                         double *product);

/** The energy <u, u>, which cannot grow without sources while m is constant in time. It is the
 * squared norm of the state, not the particles' kinetic energy. */
pnbc_status pnbc_rhs_energy(pnbc_rhs *rhs, double t, const double *u, double *energy);

/** The number of particles: the integral of ::PNBC_QUANTITY_PARTICLES. */
pnbc_status pnbc_rhs_particles(pnbc_rhs *rhs, double t, const double *u, double *particles);

/** Splits the rate of change of the energy into ::PNBC_ENERGY_TERMS terms, or with a body
 * ::PNBC_ENERGY_BODY_TERMS. */
pnbc_status pnbc_rhs_energy_budget(pnbc_rhs *rhs, double t, const double *u, double *terms,
                                   int64_t length);

/** Splits the rate of change of the number of particles into ::PNBC_PARTICLES_TERMS terms, or
 * with a body ::PNBC_PARTICLES_BODY_TERMS. */
pnbc_status pnbc_rhs_particle_budget(pnbc_rhs *rhs, double t, const double *u, double *terms,
                                     int64_t length);

/** Tells whether the grid resolves the medium, before anything is solved. It finds the worst of the
 * cells in which the cross sections jump, or which lie on a face with inflow or a beam. If none
 * of those is too coarse, it reports a cell that warnings.h finds too wide for the layer under a
 * face, a beam or a narrow profile. A thick cell in a smooth medium does not count. Over MPI, every
 * rank gets the worst cell of the box.
 * @param rhs The evaluator, with its materials and sources.
 * @param t The time or energy of the cross sections.
 * @param[out] coarseness That cell's width in attenuation lengths, times the relative size of the
 * jump; 0 if there is no such cell. A reflectance is typically off by a tenth of it, but it is no
 * bound; docs/grids.md has the formula and the measurements. Above about 0.3, refine there with
 * pnbc_sbp_create_graded().
 * @param[out] point Its node, with 0 along an absent axis; `point` may be NULL.
 * @param[out] axis The axis along which it is too wide; `axis` may be NULL.
 * @return ::PNBC_ERROR_UNSUPPORTED for a caller's own system; ::PNBC_ERROR_MEMORY. */
pnbc_status pnbc_rhs_resolution(pnbc_rhs *rhs, double t, double *coarseness, double point[3],
                                pnbc_axis *axis);

#ifdef __cplusplus
}
#endif
#endif
