/* Sources in the volume, which can also be written out as a state. */
#ifndef PNBCI_COEFFICIENTS_VOLUME_SOURCES_H
#define PNBCI_COEFFICIENTS_VOLUME_SOURCES_H

#include "coefficients/source.h"

/* Adds `weight` times a source made from a function at every node. `work` is that of
 * pnbci_source_call. */
pnbc_status pnbci_source_add_everywhere(const pnbci_problem *problem, const pnbc_source *source,
                                        double t, double weight, double *work, double *state);

/* Overwrites a state with a pnbci_volume_product of the given amplitude. */
void pnbci_source_write_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                double amplitude, double *state);

#endif
