/* A flat stack of layers, and the rules by which a fit completes their compositions. */
#ifndef PNBCI_EPMA_SAMPLE_H
#define PNBCI_EPMA_SAMPLE_H

#include "epma/compound.h"

typedef struct {
    /* The fractions that emit. A fit may leave their total off 1, and a trace below 0. */
    double fraction[ELEMENTS], fraction_error[ELEMENTS];
    pnbc_epma_rule rule[ELEMENTS];
    pnbc_epma_compound matrix; /* what slows and absorbs: those above 0, scaled to add up to 1 */
    double mass, mass_error;   /* per area; infinite for the substrate */
    bool mass_is_fitted;
} pnbci_epma_layer;

struct pnbc_epma_sample {
    int count;
    pnbci_epma_layer *layer;
    double valence[ELEMENTS];
};

pnbc_status pnbci_epma_sample_copy(const pnbc_epma_sample *sample, pnbc_epma_sample **copy);

/* Refuses NULL, and a sample that has no substrate or, unless `to_fit`, an empty one. */
pnbc_status pnbci_epma_sample_check(const char *name, const pnbc_epma_sample *sample, bool to_fit);

/* Finds the fractions by stoichiometry and by difference, and then the matrix. Returns the total.
 */
double pnbci_epma_layer_complete(pnbci_epma_layer *layer, const double valence[ELEMENTS]);

/* Whether any layer has the element. */
bool pnbci_epma_sample_has(const pnbc_epma_sample *sample, int z);

#endif
