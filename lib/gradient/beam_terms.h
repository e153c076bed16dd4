/* The terms of a reading that come from beams: <v, first collisions>, <v, what Lambert walls send
 * back>, and the uncollided particles that detectors count. Their derivatives, by the densities and
 * by the profiles, are summed in the beams' transposes. Nothing here is collective. */
#ifndef PNBCI_GRADIENT_BEAM_TERMS_H
#define PNBCI_GRADIENT_BEAM_TERMS_H

#include "beams/uncollided_transpose.h"
#include "gradient/local.h"
#include "measure/reading.h"

typedef struct {
    const pnbci_plan *plan;
    pnbci_uncollided_transpose **transpose; /* for each of the plan's beams */
    double *rows;                           /* scratch, by thread */
    double *g;                              /* scratch, for a face */
    const pnbci_coefficients *seeded;       /* with which seeds are waiting; or NULL */
    pnbci_pool pool;
} pnbci_beam_terms;

/* Starts anew with the plan's beams. The terms are zeroed, or have served before. */
pnbc_status pnbci_beam_terms_start(pnbci_beam_terms *terms, const pnbci_plan *plan);
void pnbci_beam_terms_release(pnbci_beam_terms *terms);

/* Seeds factor <v, sources> over some degrees. The first collisions also depend on the densities at
 * their own nodes, which goes to `by_density` unless that is NULL. */
void pnbci_beam_terms_add_state(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                pnbci_degrees degrees, double factor, const double *v,
                                const pnbci_nodal *by_density);

/* Seeds `factor` times what a detector counts. */
void pnbci_beam_terms_add_detector(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                   const pnbci_sampled_detector *detector, double factor);

/* Adds up what has been seeded, before the coefficients change. It may call the amplitudes. */
pnbc_status pnbci_beam_terms_reverse(pnbci_beam_terms *terms);

#endif
