/** @file
 * Warnings: known reasons why a result that came with ::PNBC_OK can be wrong.
 *
 * Create a set of warnings, pass it to the checks that apply, and show the messages that are not
 * empty. Each message names the place and the remedy. The set keeps the most severe warning of
 * each kind. A check costs little beside a solve, but it is a rule of thumb: a quiet one is no
 * error bar. docs/choosing.md has the rules, and what they miss.
 *
 * A check may call the functions of the fields and sources again, so their `user` data must still
 * be valid. The checks give ::PNBC_ERROR_UNSUPPORTED for a caller's own system. Over MPI they are
 * collective, and every rank gets the warnings of the whole box.
 */
#ifndef PNBC_WARNINGS_H
#define PNBC_WARNINGS_H

#include <pnbc/gradient.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The most severe warning of each kind that some checks have found. */
typedef struct pnbc_warnings pnbc_warnings;

/** A kind of warning. The first five are cured by a finer grid. Later versions may add kinds. */
typedef enum pnbc_warning {
    /** A cell is too wide for a jump of the medium, or for the light that enters a face. */
    PNBC_WARNING_COARSE_CELL = 0,
    /** A cell is too wide for the layer under a face, or for the edge of a volume source. */
    PNBC_WARNING_BOUNDARY_LAYER = 1,
    /** A beam scatters within one cell. */
    PNBC_WARNING_FADING_BEAM = 2,
    /** The nodes miss the integral of a profile or a density that is a function. */
    PNBC_WARNING_NARROW_PROFILE = 3,
    /** The grid leaks the forward peak of a beam's first collisions into a radiance. */
    PNBC_WARNING_BACKSCATTER = 4,
    /** Particles cross empty space in 2D or 3D. */
    PNBC_WARNING_VOID = 5,
    /** A beam meets a kernel that is too peaked for the degree, without delta-M. */
    PNBC_WARNING_PEAKED_KERNEL = 6,
    /** Inflow is parallel, or too narrow a cone or a spot for the degree. */
    PNBC_WARNING_PARALLEL_INFLOW = 7,
    /** A flux, outflow, radiance or reading is clearly negative, though no source is. */
    PNBC_WARNING_NEGATIVE = 8
} pnbc_warning;

/** The number of kinds that this library knows, which are numbered from 0. Loop up to it, and your
 * program also shows the kinds of later versions. */
pnbc_status pnbc_warnings_kinds(int *count);

/** Creates a set without warnings. Release it with pnbc_warnings_destroy(). */
pnbc_status pnbc_warnings_create(pnbc_warnings **warnings);

/** Releases the set. NULL is allowed. */
void pnbc_warnings_destroy(pnbc_warnings *warnings);

/** Checks the grid and the degree against the medium at `t` and the sources, before anything is
 * solved. Sources count whatever their amplitude is at `t`. */
pnbc_status pnbc_warnings_check_problem(pnbc_warnings *warnings, pnbc_rhs *rhs, double t);

/** Looks for a negative scalar flux or outflow in the state `u` at `t`. The sources have acted on
 * it since `start`, when it was not negative; for a steady state, `start` is `t`. Nothing is
 * reported if a source was negative in that time. */
pnbc_status pnbc_warnings_check_state(pnbc_warnings *warnings, pnbc_rhs *rhs, double start,
                                      double t, const double *u);

/** Checks the `count` `values` that pnbc_rhs_radiance() has given for these rays, or if
 * `directions` is NULL, the scalar fluxes that pnbc_rhs_quantity_at() has given for these points.
 * `start`, `t` and `u` are as in pnbc_warnings_check_state(). */
pnbc_status pnbc_warnings_check_points(pnbc_warnings *warnings, pnbc_rhs *rhs, double start,
                                       double t, const double *u, const double *points,
                                       const double *directions, const double *values,
                                       int64_t count);

/** Checks a detector's profile, and its `reading` of a state at `t` or of a run from `start` to
 * `t`. `noise`, which is not negative, is how far below 0 the reading may lie without a warning:
 * for a time gate, take a thousandth of the largest gate. */
pnbc_status pnbc_warnings_check_reading(pnbc_warnings *warnings, pnbc_rhs *rhs, double start,
                                        double t, const pnbc_detector *detector, double reading,
                                        double noise);

/** Checks the `count` values of a detector's `map`, of a state at `t` or of a run from `start` to
 * `t`: whether they are clearly negative, and with slowing down, whether parallel inflow has too
 * narrow a spot for the map of a current. Over MPI, each rank gives the values that it has. */
pnbc_status pnbc_warnings_check_map(pnbc_warnings *warnings, pnbc_rhs *rhs, double start, double t,
                                    const pnbc_detector *detector, const double *map,
                                    int64_t count);

/** Checks a response: the problem at `t` with the response's sources, and its detectors' profiles.
 * If `readings` is not NULL it checks only those instead. They are what pnbc_response_advance()
 * gave from `start` to `t`, or pnbc_response_solve() at `t` = `start`, and `length` is their room.
 */
pnbc_status pnbc_warnings_check_response(pnbc_warnings *warnings, const pnbc_response *response,
                                         pnbc_rhs *rhs, double start, double t,
                                         const double *readings, int64_t length);

/** Writes the severity of one kind: 0 without a warning, and else how many times its rule's limit
 * is exceeded, which is more than 1. `point` gets its place, with 0 along an absent axis and for a
 * warning that has none; `point` may be NULL. */
pnbc_status pnbc_warnings_get(const pnbc_warnings *warnings, pnbc_warning kind, double *severity,
                              double point[3]);

/** The message of one kind, on one line, or "" if there is no such warning. The set owns it, and
 * its next check may overwrite it. */
const char *pnbc_warnings_message(const pnbc_warnings *warnings, pnbc_warning kind);

#ifdef __cplusplus
}
#endif
#endif
