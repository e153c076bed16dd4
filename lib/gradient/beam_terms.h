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
    int beams;
    pnbci_uncollided_transpose **transpose; /* by beam */
    double *rows;                           /* scratch, by thread */
    double *g;                              /* scratch, for a face */
    const pnbci_coefficients *seeded;       /* with which seeds are waiting; or NULL */
    pnbci_pool pool;
} pnbci_beam_terms;

/* For the beams of these coefficients. Release the zeroed terms even if this fails. */
pnbc_status pnbci_beam_terms_init(pnbci_beam_terms *terms, const pnbci_plan *plan,
                                  const pnbci_coefficients *coefficients);
void pnbci_beam_terms_release(pnbci_beam_terms *terms);

/* Seeds factor <v, sources> over some degrees. The first collisions also depend on the densities at
 * their own nodes, which goes to `by_density` unless that is NULL. What detectors
 * count is seeded after this, by pnbci_detector_seed_beams. */
void pnbci_beam_terms_add_state(pnbci_beam_terms *terms, const pnbci_coefficients *coefficients,
                                pnbci_degrees degrees, double factor, const double *v,
                                const pnbci_nodal *by_density);

/* Adds up what has been seeded, before the coefficients change. It may call the amplitudes. */
pnbc_status pnbci_beam_terms_reverse(pnbci_beam_terms *terms);

#endif
