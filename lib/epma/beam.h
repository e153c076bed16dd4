/* The electron beam. */
#ifndef PNBCI_EPMA_BEAM_H
#define PNBCI_EPMA_BEAM_H

#include "epma/core.h"

/* One electron per area of the face z = 0, as inflow. After a failure, still destroy `*source`. */
pnbc_status pnbci_epma_broad_beam(double energy, double tilt, pnbc_source **source);

#endif
