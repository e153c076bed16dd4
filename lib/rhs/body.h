/* The walls of an evaluator's body, for the setters of walls. */
#ifndef PNBCI_RHS_BODY_H
#define PNBCI_RHS_BODY_H

#include "rhs/rhs.h"

/* As pnbci_rhs_replan, after a change of the faces. A body gets new walls for them. */
pnbc_status pnbci_rhs_replan_walls(pnbc_rhs *rhs, pnbc_status status);

/* The whole of pnbc_rhs_set_wall for the surface. Collective. */
pnbc_status pnbci_rhs_set_surface_wall(pnbc_rhs *rhs, pnbc_wall wall, double parameter);

#endif
