/* A source from a function has no amplitude in which to look for pulses. A weighted sum of its
 * moments at a few nodes stands in for one. The nodes are the same on every part. */
#ifndef PNBCI_STEP_SOURCE_PROBE_H
#define PNBCI_STEP_SOURCE_PROBE_H

#include "coefficients/source.h"

/* It lives in the pool, and the problem and the source outlive it. Not collective. */
pnbc_status pnbci_source_probe(const pnbci_problem *problem, const pnbci_sampled_source *source,
                               pnbci_pool *pool, pnbci_sampler *probe);

#endif
