/** @file
 * The evaluator: creating it and describing the problem.
 *
 * It discretizes, on a box,
 *
 *     d(m u)/dt + sum_d A_d du/dx_d = -(sigma_t - sigma_l) u + q.
 *
 * - Radiative transfer has m = 1, which is the default.
 * - The linear Boltzmann equation has m = 1 / speed: see pnbc_rhs_set_speed().
 * - Continuous slowing down has m = S, the stopping power. It is solved when the materials have
 *   one. Every `t` of the library, in callbacks too, is then the particle energy. It falls as the
 *   particles travel, and du/dt means the derivative with respect to the energy.
 *
 * A new evaluator has a void inside and vacuum outside. Any setter may be called between
 * evaluations; states stay valid. An evaluator holds scratch space, so one thread uses it at a
 * time. Over MPI, every call that takes it without `const` is collective, and no other.
 */
#ifndef PNBC_RHS_H
#define PNBC_RHS_H

#include <pnbc/basis.h>
#include <pnbc/field.h>
#include <pnbc/material.h>
#include <pnbc/onsager.h>
#include <pnbc/sbp.h>
#include <pnbc/source.h>
#include <pnbc/system.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The semi-discrete right-hand side of one problem. */
typedef struct pnbc_rhs pnbc_rhs;

/** Which moments a problem on one or two axes stores. On three, all are stored. */
typedef enum pnbc_moments {
    /** Those even along every absent axis, and with z alone those with k = 0.
     * Data without that symmetry are refused. */
    PNBC_MOMENTS_SYMMETRIC = 0,
    /** The same moments, but data without the symmetry are averaged over it. The scalar flux and
     * the currents along the present axes are unchanged by this. */
    PNBC_MOMENTS_AVERAGED = 1,
    PNBC_MOMENTS_ALL = 2 /**< All (N + 1)^2. */
} pnbc_moments;

/** A filter: degree l relaxes at the extra rate `strength` ln f(l / (N + 1)) / ln f(N / (N + 1)).
 */
typedef enum pnbc_filter {
    PNBC_FILTER_NONE = 0,        /**< No filter. */
    PNBC_FILTER_EXPONENTIAL = 1, /**< f(s) = exp(-s^order) */
    PNBC_FILTER_SPLINE = 2       /**< f(s) = 1 / (1 + s^order); order 4 is the spherical spline. */
} pnbc_filter;

/** An instruction set for the kernels. */
typedef enum pnbc_kernel {
    PNBC_KERNEL_AUTO = 0,     /**< The best that this processor runs. */
    PNBC_KERNEL_BASELINE = 1, /**< Portable. */
    PNBC_KERNEL_AVX2 = 2,     /**< AVX2 with FMA. */
    PNBC_KERNEL_AVX512 = 3    /**< AVX-512F. */
} pnbc_kernel;

/** Creates an evaluator of the P_N equations. The caller owns it.
 * `x`, `y` and `z` are the axes of the box; one that is NULL is absent, and nothing depends on it.
 * At least one is needed. A periodic or mirrored end of an axis is not a face.
 * Fails with ::PNBC_ERROR_MEMORY if the state's size overflows or exceeds the address space. */
pnbc_status pnbc_rhs_create(const pnbc_basis *basis, pnbc_moments moments, const pnbc_sbp *x,
                            const pnbc_sbp *y, const pnbc_sbp *z, pnbc_rhs **rhs);

/** Creates an evaluator of a caller's own system, as pnbc_rhs_create() does.
 * Its faces start open, so that no wave that meets them head-on comes back; see
 * pnbc_rhs_set_onsager(). A "moment" is then the index of
 * an unknown. Calls about materials, filters, beams and particles give
 * ::PNBC_ERROR_UNSUPPORTED. */
pnbc_status pnbc_rhs_create_general(const pnbc_system *system, const pnbc_sbp *x, const pnbc_sbp *y,
                                    const pnbc_sbp *z, pnbc_rhs **rhs);

/** Destroys an evaluator. NULL does nothing. */
void pnbc_rhs_destroy(pnbc_rhs *rhs);

/** Estimates from above, without building it, the bytes that a problem needs: `state_bytes` for
 * each state and `own_bytes` for the evaluator on `threads` threads. `cells` has 0 for an absent
 * axis. Each density or profile that varies everywhere adds 8 bytes a cell and parity family, and
 * a volume source made from a function adds one state. */
pnbc_status pnbc_rhs_estimate_memory(int degree, pnbc_moments moments, const int64_t cells[3],
                                     int threads, double *state_bytes, double *own_bytes);

/** The number of doubles in a state; over MPI, in this rank's part. */
pnbc_status pnbc_rhs_size(const pnbc_rhs *rhs, int64_t *size);

/** Adds a material to the mixture. Its cross sections and stopping power are multiplied by
 * `density`, which must not be negative; NULL means 1 everywhere. Materials are numbered from 0 as
 * they are added. Either all have a stopping power or none has. With one, only
 * ::PNBC_METHOD_IMPLICIT can advance a problem that has nodes without any material. */
pnbc_status pnbc_rhs_add_material(pnbc_rhs *rhs, const pnbc_material *material,
                                  const pnbc_field *density);

/** Replaces the cross sections of material `index`, and keeps its density. */
pnbc_status pnbc_rhs_set_material(pnbc_rhs *rhs, int index, const pnbc_material *material);

/** Replaces the density of material `index`; NULL means 1 everywhere. */
pnbc_status pnbc_rhs_set_density(pnbc_rhs *rhs, int index, const pnbc_field *density);

/** Sets the particle speed, in length per time; 1 by default. Slowing down does not use it.
 * In a caller's own system it multiplies all of du/dt. */
pnbc_status pnbc_rhs_set_speed(pnbc_rhs *rhs, double speed);

/** Sets the filter. `order` is from 1 to 64, and `strength`, per length and not negative, is the
 * extra rate of degree N. A filter keeps every particle and does not depend on the time step. */
pnbc_status pnbc_rhs_set_filter(pnbc_rhs *rhs, pnbc_filter filter, int order, double strength);

/** The strength of pnbc_rhs_set_void_damping() in a new evaluator. */
#define PNBC_DEFAULT_VOID_DAMPING 4.0

/** Sets how strongly linear solves on two or three axes damp a void in angle.
 * Without that, the steady P_N equations let particles flow around an object as if its
 * surroundings were a conductor. In an empty node degree l relaxes at no less than
 * (`strength` / D) l (l + 1) / (N (N + 1)). D is the longest side of the box with its mirrors
 * unfolded; the manual gives it for periodic boxes, in which light that is uniform sideways is not
 * damped. The damping fades smoothly as the medium thickens, and is gone where D is 0.2 transport
 * mean free paths.
 * It keeps every particle. `strength` is from 0, which turns it off, to 1e6. Steady solves use it.
 * The implicit stepper does only with slowing down, in nodes that also have less than about 1/2000
 * of the largest stopping power in the box. Slabs, evaluations, pnbc_rhs_csr() and the explicit
 * steppers never do. */
pnbc_status pnbc_rhs_set_void_damping(pnbc_rhs *rhs, double strength);

/** Sets the wall on a face; see ::pnbc_wall for `parameter`. Inflow and beams on it stay.
 * A mirror is faster as pnbc_sbp_set_mirror(); one with inflow is ::PNBC_WALL_SPECULAR with 1. */
pnbc_status pnbc_rhs_set_wall(pnbc_rhs *rhs, pnbc_face face, pnbc_wall wall, double parameter);

/** Sets alpha in [0, 1] of the penalty tau_odd = -alpha inverse(L), on every face but those of
 * pnbc_rhs_set_onsager(). It is ::PNBC_DEFAULT_ALPHA by default. */
pnbc_status pnbc_rhs_set_alpha(pnbc_rhs *rhs, double alpha);

/** Gives a face the L, g and penalty of a caller's own condition. Its rows and columns are the
 * stored unknowns that are odd and even along the face's axis, in rising order. Its A_hat must be
 * that of the evaluator, and L must not couple unknowns of different parity families.
 * An L far from that of an open face shortens explicit steps, unless pnbc_onsager_set_alpha() has
 * given it alpha = 0 if it is small, or 1 if it is large. */
pnbc_status pnbc_rhs_set_onsager(pnbc_rhs *rhs, pnbc_face face, const pnbc_onsager *onsager);

/** Adds a volume source q, in intensity per length. */
pnbc_status pnbc_rhs_add_source(pnbc_rhs *rhs, const pnbc_source *source);

/** Adds an intensity that arrives on a face from outside. Only its inward directions count. */
pnbc_status pnbc_rhs_add_inflow(pnbc_rhs *rhs, pnbc_face face, const pnbc_source *source);

/** Adds a collimated source that arrives on a face, with its uncollided part taken analytically.
 * The state then holds only particles that have collided; quantities and particle budgets include
 * the others. It may have any inward direction, and enters through this face alone. It is refracted
 * and reflected by the walls, and its amplitude travels at the particle speed. Cross sections that
 * vary in time attenuate it with their present values.
 * Gives ::PNBC_ERROR_UNSUPPORTED with slowing down; use pnbc_rhs_add_inflow() there. */
pnbc_status pnbc_rhs_add_beam(pnbc_rhs *rhs, pnbc_face face, const pnbc_source *source);

/** Removes every volume source, the nodal one too, and every inflow and beam. */
pnbc_status pnbc_rhs_clear_sources(pnbc_rhs *rhs);

/** Chooses the kernels. Gives ::PNBC_ERROR_UNSUPPORTED if this processor cannot run them. */
pnbc_status pnbc_rhs_set_kernel(pnbc_rhs *rhs, pnbc_kernel kernel);

/** The kernels in use; never ::PNBC_KERNEL_AUTO. */
pnbc_status pnbc_rhs_kernel(const pnbc_rhs *rhs, pnbc_kernel *kernel);

/** "auto", "baseline", "avx2", "avx512", or "unknown". The library owns the text. */
const char *pnbc_kernel_name(pnbc_kernel kernel);

/** Sets the most threads to use, up to 4096. Results have the same bits on any number.
 * 0, the default, follows OpenMP's setting at the time of each call. If that setting is raised
 * beyond both 8 and the number of processors, call this again to make room for it. */
pnbc_status pnbc_rhs_set_threads(pnbc_rhs *rhs, int threads);

/** The threads that a call from here would use now: fewer than allowed on a small problem or under
 * `OMP_THREAD_LIMIT`, and 1 in a build without OpenMP and in a child that `fork` has made. */
pnbc_status pnbc_rhs_threads(const pnbc_rhs *rhs, int *threads);

#ifdef __cplusplus
}
#endif
#endif
