/* A change of Strang's step that gains no energy.
 *
 * Without losses, equal steps of length h keep E_h = |u_odd|^2 + <u_even, (1 - X) u_even>, where
 * X = (h^2 / 4) K K*. A shorter step has a larger E_h, so a pattern of unequal steps could pump it
 * without bound. Before a step of length k, u_even is therefore multiplied by
 *
 *     p = 1 - (1 - k^2 / h^2) (1 + c X) X / 2,
 *
 * which agrees with sqrt((1 - X) / (1 - X k^2 / h^2)) to first order and is never above it in size.
 * So E_k afterwards is at most E_h before. c is 0 for a longer step. For a shorter one it makes the
 * two equal at the largest X. */
#ifndef PNBCI_STEP_STEP_CHANGE_H
#define PNBCI_STEP_STEP_CHANGE_H

#include "step/scheme.h"

/* From h = `from` to k = `to`, either of which may be 0. The run's state is settled by an explicit
 * half, and it has a work state. Collective. */
pnbc_status pnbci_change_step(const pnbci_run *run, double from, double to);

#endif
