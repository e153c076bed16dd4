/* Sources whose amplitude is a delta function in t. A run is cut at their instants, so that a flash
 * is always at the start of a stretch of steps. */
#ifndef PNBCI_STEP_FLASH_H
#define PNBCI_STEP_FLASH_H

#include "step/scheme.h"

/* The first flash after t, or else the end of the run. `flashes` says whether one is at t. */
double pnbci_next_flash(const pnbci_run *run, double t, bool *flashes);

/* Whether a run that starts at t sets off a flash. */
bool pnbci_flashes_at(const pnbci_sources *sources, double t);

/* The splitting would lose much of a jump on a face, whose penalty its step does not resolve. So it
 * takes a flash as a source, with this amplitude over h at `steps` steps of length h after it: the
 * polyline through (0, 0), (1, 2), (2, -1) and (3, 0). On the whole steps and on the half steps
 * alike, its sum is 1 and its mean time is 0, which keeps the particles and the second order. */
enum { PNBCI_FLASH_STEPS = 3 };
double pnbci_strang_flash(double steps);

/* At the distance d into a stretch, no step is longer than step + growth max(0, d - hold). */
typedef struct {
    double step, hold, growth;
} pnbci_step_limit;

/* When its step changes from h to k, the splitting moves the even degrees by (k^2 - h^2) K f / 4,
 * where f is the rate of change of the odd ones. While a flash is near its face, that takes much of
 * it out of the box. So the step is held there. If it cannot be, since the stretch ends too soon or
 * the stable step falls, the steps start fine and grow in proportion to the time since the flash.
 *
 * This sets the limit if a flash is at t or shortly before it, and the run's `holds_step`.
 * `stable` is the longest stable step, and the first coefficients are those at t. Collective. */
pnbc_status pnbci_limit_after_flash(pnbci_run *run, double stable, pnbci_step_limit *limit);

/* u += sources / m for the flashes at t, where the run's first coefficients are filled. It takes
 * the second as scratch, and `length` is about a step. Collective. */
pnbc_status pnbci_flash_jump(pnbci_run *run, double length);

#endif
