/* The terms S and b of a body (body/walls.h) in a sweep. They couple neighbouring nodes of several
 * families, so the patches read the old state before the sweep, and each row of even degrees is
 * corrected once the kernel has written it.
 *
 * Let D be the divisor of pnbci_update, and y the value that the kernel gives a node. With the
 * explicit weight e and the implicit weight i,
 *
 *     (D + i R) new = D y + gain b - (e + i) S old + i R old.
 *
 * That is the move with S itself, and with i (R - S) more inertia, which keeps it stable. */
#ifndef PNBCI_SWEEP_SURFACE_TERMS_H
#define PNBCI_SWEEP_SURFACE_TERMS_H

#include "sweep/work.h"

/* Before a sweep. It does nothing without a body. Collective. */
pnbc_status pnbci_surface_terms_start(const pnbci_sweep *sweep);

/* For the rows of a block that a cursor's family has finished. */
void pnbci_surface_terms_add(pnbci_cursor *cursor, const pnbci_row_block *block);

/* What a wall adds to the rates of change of the energy and of the integral of m times moment 0. */
typedef struct {
    double energy, first_moment;
} pnbci_flow;

/* Those of the walls of a body, over the nodes held here: by 2 dim + side, and then for the
 * surface. The plan's own coefficients are filled. Collective. */
pnbc_status pnbci_surface_flows(const pnbci_plan *plan, const double *u,
                                pnbci_flow flows[PNBCI_FACES + 1]);

#endif
