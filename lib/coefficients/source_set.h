/* The sources that act together. A set has a lifetime of its own: any number of them can serve one
 * problem and one plan. Nothing here is collective. */
#ifndef PNBCI_COEFFICIENTS_SOURCE_SET_H
#define PNBCI_COEFFICIENTS_SOURCE_SET_H

#include "coefficients/source.h"

/* A zeroed set is empty. */
typedef struct pnbci_sources {
    pnbci_sampled_source *first, *last;
    pnbci_sampled_source *added; /* the first that a pnbc_source describes; all after it are such */
    bool varies;                 /* some source depends on t */
    double *nodal;               /* the state that pnbci_nodal_source adds, or NULL */
} pnbci_sources;

/* Gives a zeroed set the two sources that an evaluator always has: the nodal source, and the g of
 * a caller's own conditions. Release it even if this fails. */
pnbc_status pnbci_sources_init(pnbci_sources *sources, const pnbci_problem *problem);

/* Destroys its members, and leaves it empty. A set that only lists sources needs no release. */
void pnbci_sources_release(pnbci_sources *sources);

/* A source is in one set at a time. */
void pnbci_sources_append(pnbci_sources *sources, pnbci_sampled_source *source);

/* Prepares the members for new walls or a new medium. pnbci_sources_settle must follow, also after
 * a failure, and either keeps what is new or goes back to what was. */
pnbc_status pnbci_sources_prepare(pnbci_sources *sources, const pnbci_problem *problem);
void pnbci_sources_settle(pnbci_sources *sources, bool keeps_new);

#endif
