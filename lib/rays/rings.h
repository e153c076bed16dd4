/* The escape of escape.h on a radial grid, where the share is a mean over the azimuth. */
#ifndef PNBCI_RAYS_RINGS_H
#define PNBCI_RAYS_RINGS_H

#include "rays/medium.h"

/* Writes `share` or, if that is NULL, hands the derivative for `weighted` to the sink. */
pnbc_status pnbci_escape_through_rings(const pnbci_problem *problem, const double direction[3],
                                       const double *per_density, double *share,
                                       const double *weighted, const pnbci_density_sink *sink);

#endif
