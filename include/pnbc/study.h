/** @file
 * Readings with error bars, on a grid and at a degree that the library chooses.
 *
 * A study of convergence holds detectors, and takes an evaluator only as the description of a
 * problem: its box, walls, materials and sources. It builds that problem again on axes that are
 * graded toward faces, jumps and narrow sources, and refines the grid, the degree and the time step
 * until the readings settle. Errors are absolute, and are with respect to the exact solution of the
 * transport equation, without any filter or damping. docs/choosing.md tells how often they hold.
 *
 * The calls that take an evaluator leave it as it is. They give ::PNBC_ERROR_UNSUPPORTED if it
 * holds what belongs to one grid or degree: a nodal source, a caller's own system or Onsager
 * condition, or inflow from pnbc_source_create_function(). So they do if it is split over MPI
 * ranks.
 */
#ifndef PNBC_STUDY_H
#define PNBC_STUDY_H

#include <pnbc/detector.h>
#include <pnbc/solve.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Detectors and limits, with the results of the latest call that took an evaluator. */
typedef struct pnbc_study pnbc_study;

/** What a share of an error comes from. */
typedef enum pnbc_cause {
    PNBC_CAUSE_GRID = 0,   /**< The cells, and what the iteration of a steady solve has left. */
    PNBC_CAUSE_DEGREE = 1, /**< The degree, with any filter and the damping of voids. */
    PNBC_CAUSE_STEP = 2    /**< The steps in time or energy; 0 for a steady state. */
} pnbc_cause;

/** The limit on memory of a new study, in bytes. */
#define PNBC_DEFAULT_STUDY_BYTES 2.0e9
/** The limit on work of a new study: a minute or so on one core. */
#define PNBC_DEFAULT_STUDY_WORK 2.0e10

/** Told the work so far, as in pnbc_study_set_limits(), and the largest error so far over the one
 * that is allowed, which is infinite at first. Returns 0 to go on, or anything else to stop. It
 * must not use the study, nor change the evaluator. */
typedef int (*pnbc_study_progress_fn)(double work, double excess, void *user);

/** Creates a study of the steady state at t = 0, without detectors. The caller owns it. */
pnbc_status pnbc_study_create(pnbc_study **study);

/** Destroys a study. NULL does nothing. */
void pnbc_study_destroy(pnbc_study *study);

/** Adds a copy of a detector. Detectors are numbered from 0 as they are added. */
pnbc_status pnbc_study_add_detector(pnbc_study *study, const pnbc_detector *detector);

/** Makes the readings those of the steady state with the materials and sources at `t`. With energy
 * groups `t` is not used, and a reading is that of pnbc_detector_read_groups(). */
pnbc_status pnbc_study_set_steady(pnbc_study *study, double t);

/** Makes the readings those of pnbc_response_solve_modulated(). Each value is then two entries, its
 * real and its imaginary part, and its error is one: a distance in the complex plane. */
pnbc_status pnbc_study_set_modulated(pnbc_study *study, double t, double frequency);

/** Makes the readings those of the mode of pnbc_group_solver_criticality(). The multiplication
 * factor k follows them as one more, so no detector is needed. */
pnbc_status pnbc_study_set_criticality(pnbc_study *study);

/** Makes the readings integrals over the time or energy from `start` to `end`.
 * @param initial The intensity at `start`, as pnbc_rhs_set_state() takes it; NULL for none.
 * @param stepper NULL, or a stepper whose method pnbc_study_converge() is to use, and whose steps
 * pnbc_study_estimate() is to judge. With NULL, the former takes the method that it expects to cost
 * least, and the latter a new stepper of ::PNBC_METHOD_STRANG. */
pnbc_status pnbc_study_set_run(pnbc_study *study, double start, double end,
                               const pnbc_source *initial, const pnbc_stepper *stepper);

/** Limits the memory of the largest solve, and the work of all solves of a call. The unit of work
 * is one unknown in one pnbc_rhs_eval(), of which a core does some 3e8 a second. It is counted and
 * not timed, so results repeat exactly. Both limits are positive, and may be infinite. */
pnbc_status pnbc_study_set_limits(pnbc_study *study, double bytes, double work);

/** Calls `progress` before each solve, and after its iterations or some of its steps. NULL calls
 * nothing. */
pnbc_status pnbc_study_set_progress(pnbc_study *study, pnbc_study_progress_fn progress, void *user);

/** Refines until the error of each reading is at most `tolerance` times its size, or `absolute`.
 * @param tolerance From 1e-9 to 1.
 * @param absolute Not negative. A reading whose true value is 0 needs one above 0.
 * @param[out] met 1 if that was reached. It is 0 if a limit came first; the call then succeeds too,
 * with its best values and their errors.
 * @return ::PNBC_STOPPED if `progress` stopped it, which like a failure leaves the earlier results;
 * ::PNBC_ERROR_ARGUMENT if the limits allow no solve at all; or what a solver gives. */
pnbc_status pnbc_study_converge(pnbc_study *study, const pnbc_rhs *rhs, double tolerance,
                                double absolute, int *met);

/** Reads the detectors on the evaluator's own grid and at its own degree, and estimates the errors
 * of just those readings. It compares them with graded problems, for about three more solves' work
 * unless the evaluator is coarser than the coarsest of those. */
pnbc_status pnbc_study_estimate(pnbc_study *study, const pnbc_rhs *rhs);

/** Only grades the axes, for pnbc_study_create_axis() and pnbc_study_create_rhs(), and keeps the
 * evaluator's degree. It needs no detector. `level` is from 0 to 8: each has about 1.4 times the
 * cells of the one before, or twice in a slab, and 2 suits a first look. */
pnbc_status pnbc_study_grade(pnbc_study *study, const pnbc_rhs *rhs, int level);

/** Writes the reading of each detector and its estimated error. An error is infinite if the limits
 * left no room to compare two grids or two degrees. */
pnbc_status pnbc_study_readings(const pnbc_study *study, double *values, double *errors,
                                int64_t length);

/** Writes the part of each error that one cause has. The three parts add up to the error. */
pnbc_status pnbc_study_shares(const pnbc_study *study, pnbc_cause cause, double *shares,
                              int64_t length);

/** Creates the problem that the study ended with, for maps and gradients. The caller owns it. */
pnbc_status pnbc_study_create_rhs(const pnbc_study *study, pnbc_rhs **rhs);

/** Copies out that problem's steady state, or its state at the end of the run. With groups it is
 * a state for each. A study at a frequency has none, and gives ::PNBC_ERROR_UNSUPPORTED. */
pnbc_status pnbc_study_state(const pnbc_study *study, double *u, int64_t length);

/** The degree of that problem. */
pnbc_status pnbc_study_degree(const pnbc_study *study, int *degree);

/** Creates a copy of an axis of that problem, which the caller owns, or writes NULL if it is
 * absent.
 */
pnbc_status pnbc_study_create_axis(const pnbc_study *study, pnbc_axis axis, pnbc_sbp **sbp);

/** Writes the arguments from which pnbc_sbp_create_layered() makes a graded axis of that problem
 * again, but for the kinds of its ends. `count` is 0 for an absent axis. With a `length` of 0 the
 * arrays are left out, and may be NULL. */
pnbc_status pnbc_study_grading(const pnbc_study *study, pnbc_axis axis, double *positions,
                               double *sizes, int64_t length, int64_t *count, int *order,
                               double *growth, double *largest, int *fewest);

/** The stepper of the final run: its method, and the arguments of pnbc_stepper_set_max_step() and,
 * for the implicit method, pnbc_stepper_set_tolerance(). */
pnbc_status pnbc_study_stepping(const pnbc_study *study, pnbc_method *method, double *max_step,
                                double *tolerance);

#ifdef __cplusplus
}
#endif
#endif
