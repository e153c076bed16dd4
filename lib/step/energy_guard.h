/* The last defence against a run that blows up. With |u| the root of the energy, no solution
 * outgrows
 *
 *     d|u|/dt <= |sources / m| + |u| times the rate at which m falls, relative to itself.
 *
 * The norm of the sources costs a pass and a state, so it is counted only once the state has grown
 * far, and for as long as it then stays above the bound. Both calls are collective. */
#ifndef PNBCI_STEP_ENERGY_GUARD_H
#define PNBCI_STEP_ENERGY_GUARD_H

#include "step/scheme.h"

/* Raises the run's bound for the steps that it has just taken, over this distance in t. */
pnbc_status pnbci_guard_follow(pnbci_run *run, int64_t steps, double distance);

/* Sets the run's `energy`. It fails if the state is not finite, or is far above the bound. */
pnbc_status pnbci_guard_check(pnbci_run *run);

#endif
