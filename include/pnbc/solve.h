/** @file
 * Optional time steppers and the steady solver. Over MPI, advancing and solving are collective.
 */
#ifndef PNBC_SOLVE_H
#define PNBC_SOLVE_H

#include <pnbc/rhs.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A time stepper and its options. It is tied to no evaluator. */
typedef struct pnbc_stepper pnbc_stepper;

/** A solver of steady and other linear problems, and its options. It works with any evaluator, and
 * may outlive it. It keeps its factors or its preconditioner from one solve to the next, as long as
 * the evaluator, its medium, its walls and the shift stay the same. The sources may change. */
typedef struct pnbc_steady pnbc_steady;

/** A method of time stepping. */
typedef enum pnbc_method {
    /** Strang splitting of the even and odd degrees: second order, in place, and with a step that
     * no scattering shortens. It does not take Marshak faces. */
    PNBC_METHOD_STRANG = 0,
    /** Five-stage, fourth-order Runge-Kutta of Carpenter and Kennedy. The stepper keeps one
     * more state from its first call on. */
    PNBC_METHOD_RK4 = 1,
    /** An L-stable implicit method of second order, with control of its error. A step takes two
     * linear solves, and no cell limits its length, so it suits graded cells and air. No other
     * method can slow particles down in a box with empty nodes. It takes Marshak faces only in a
     * slab, and not over MPI. */
    PNBC_METHOD_IMPLICIT = 2
} pnbc_method;

/** Told that the state `u` has reached `t`. Returns 0 to go on, or anything else to stop.
 * It may query the evaluator, but not change it. */
typedef int (*pnbc_stepper_progress_fn)(double t, const double *u, void *user);

/** Told an estimate of the relative residual after each iteration. Returns 0 to go on, or anything
 * else to stop. It may query the evaluator, but not change it. */
typedef int (*pnbc_steady_progress_fn)(int64_t iteration, double residual, void *user);

/** Creates a stepper. The caller owns it. */
pnbc_status pnbc_stepper_create(pnbc_method method, pnbc_stepper **stepper);

/** Destroys a stepper. NULL does nothing. */
void pnbc_stepper_destroy(pnbc_stepper *stepper);

/** Limits the size of a step, for accuracy. The stepper never exceeds its own safe step.
 * 0, the default, sets no limit. Over MPI, the least limit of any rank holds. */
pnbc_status pnbc_stepper_set_max_step(pnbc_stepper *stepper, double step);

/** Sets the error that ::PNBC_METHOD_IMPLICIT allows in a step, from 1e-9 to 1; 1e-3 by default.
 * It is relative to the integral of m |u|, or to a hundredth of the largest such integral in the
 * call if that is more. It also bounds the error of each detector's reading relative to that
 * reading, down to a floor that docs/solvers.md gives. The error of a run is in proportion to the
 * tolerance, and the number of steps to one over its square root. 1 turns the control off: the
 * steps are then equal, and as long as pnbc_stepper_set_max_step() allows. Over MPI, the least
 * tolerance of any rank holds. Gives
 * ::PNBC_ERROR_UNSUPPORTED for the other methods. */
pnbc_status pnbc_stepper_set_tolerance(pnbc_stepper *stepper, double tolerance);

/** Calls `progress` after every `interval` steps and at the end. NULL calls nothing.
 * Over MPI, ranks may go without one; the shortest interval holds, and any rank stops all. */
pnbc_status pnbc_stepper_set_progress(pnbc_stepper *stepper, int64_t interval,
                                      pnbc_stepper_progress_fn progress, void *user);

/** Advances `u` from `*t` to `end`, which is not earlier, or with slowing down not higher.
 * On return `*t` is the time of the state in `u`. That holds too after ::PNBC_STOPPED, a failing
 * callback or a time outside a table, which leave the last whole step. A state that is not finite
 * gives ::PNBC_ERROR_NUMERICAL, and the message says what `u` then holds. So does a run whose
 * energy outgrows what its start and its sources allow. Calls may have any lengths. */
pnbc_status pnbc_stepper_advance(pnbc_stepper *stepper, pnbc_rhs *rhs, double end, double *t,
                                 double *u);

/** The number of steps of the latest pnbc_stepper_advance(). */
pnbc_status pnbc_stepper_steps(const pnbc_stepper *stepper, int64_t *steps);

/** Creates a steady solver. The caller owns it. */
pnbc_status pnbc_steady_create(pnbc_steady **steady);

/** Destroys a steady solver. NULL does nothing. */
void pnbc_steady_destroy(pnbc_steady *steady);

/** Sets the relative residual to reach, in (0, 1); 1e-8 by default. */
pnbc_status pnbc_steady_set_tolerance(pnbc_steady *steady, double tolerance);

/** Also ends a solve once its residual is `reduction` times that of its first guess. It is in
 * [0, 1), and 0 by default. Within an outer iteration of your own, set it to about 0.3 and keep the
 * tolerance tight: a loose tolerance accepts the old state as it is, which passes for convergence.
 * Responses do not use it. */
pnbc_status pnbc_steady_set_reduction(pnbc_steady *steady, double reduction);

/** Sets the most iterations to take; 100000 by default. */
pnbc_status pnbc_steady_set_max_iterations(pnbc_steady *steady, int64_t iterations);

/** Calls `progress` after each iteration. NULL calls nothing. */
pnbc_status pnbc_steady_set_progress(pnbc_steady *steady, pnbc_steady_progress_fn progress,
                                     void *user);

/** Solves du/dt = 0 with the materials and sources at `t`. A slab is solved directly, and other
 * problems by a Krylov method that starts from `u`. No convergence, or no steady state, gives
 * ::PNBC_ERROR_NUMERICAL. Unless the call succeeds, `u` is unchanged, but a callback must not use
 * it meanwhile. Over MPI a slab is solved like other problems. Slowing down gives
 * ::PNBC_ERROR_UNSUPPORTED, and so does a Marshak face unless the solve is direct. Where the medium
 * is thin, the equation has the damping of pnbc_rhs_set_void_damping() added; that holds for all
 * the solves below. */
pnbc_status pnbc_steady_solve(pnbc_steady *steady, pnbc_rhs *rhs, double t, double *u);

/** Solves J* v + `detector` = 0 likewise; `detector` is a state. The response <detector, u> of
 * any steady state u is then <v, s>, where s is its ::PNBC_TERMS_SOURCES.
 * pnbc_detector_adjoint_source() writes that state for a ::pnbc_detector. */
pnbc_status pnbc_steady_solve_adjoint(pnbc_steady *steady, pnbc_rhs *rhs, double t,
                                      const double *detector, double *v);

/** Solves (`shift` - J) x = `b` likewise, where J is ::PNBC_TERMS_OPERATOR at `t`, `b` is a state
 * and `shift` is not negative. The evaluator's sources play no part. `b` may be `x`.
 * The (1 - gamma J) x = r of an implicit method has `shift` = 1 / gamma and `b` = r / gamma.
 * No void is damped where `shift` m D is 0.2 or more, with the D of pnbc_rhs_set_void_damping().
 * With slowing down `shift` must be positive, and J is per unit of energy lost, which is the
 * negative of what pnbc_rhs_accumulate() applies. */
pnbc_status pnbc_steady_solve_shifted(pnbc_steady *steady, pnbc_rhs *rhs, double t, double shift,
                                      const double *b, double *x);

/** Solves (`shift` - J*) x = `b` likewise, with the same set-up. */
pnbc_status pnbc_steady_solve_shifted_adjoint(pnbc_steady *steady, pnbc_rhs *rhs, double t,
                                              double shift, const double *b, double *x);

/** Continues the latest solve, of any kind, after ::PNBC_STOPPED or after it ran out of iterations.
 * No work is lost. The present tolerance holds, and the limit on iterations counts anew. To get the
 * state that was reached, loosen the tolerance first. `u` is not read, and gets the solution if the
 * call succeeds. `rhs` must be that solve's evaluator, unchanged. */
pnbc_status pnbc_steady_resume(pnbc_steady *steady, pnbc_rhs *rhs, double *u);

/** The iterations of the latest solve, with those before pnbc_steady_resume(), and its true
 * relative residual, also when it did not converge. That is |du/dt| over |sources| in the norm of
 * pnbc_rhs_dot(), or the like for `b`. Where a void is damped it is the residual of the damped
 * equation, which pnbc_rhs_eval() does not give. */
pnbc_status pnbc_steady_result(const pnbc_steady *steady, int64_t *iterations, double *residual);

#ifdef __cplusplus
}
#endif
#endif
