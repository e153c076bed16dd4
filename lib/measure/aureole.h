/* The correction of a radiance for repeated scattering in the forward peak that delta-M cuts off.
 * It is the small-angle sum over all orders, of which the IMS method of Nakajima and Tanaka (1988)
 * is the second. */
#ifndef PNBCI_MEASURE_AUREOLE_H
#define PNBCI_MEASURE_AUREOLE_H

#include "beams/beam.h"
#include "medium/phase.h"

typedef struct pnbci_aureole pnbci_aureole;

/* That of one beam, with the phase function of each constituent. It is NULL if none has a peak.
 * The medium and the beam outlive it. */
pnbc_status pnbci_aureole_create(const pnbci_problem *problem, const pnbci_ray_medium *medium,
                                 const pnbci_beam *beam, const pnbci_phase *phase, pnbci_pool *pool,
                                 pnbci_aureole **aureole);

/* Each of the PNBCI_FAMILIES `views` is a weighted mean over angles with the beam. These empty a
 * view, and add the angle with this cosine to it. */
void pnbci_aureole_clear(pnbci_aureole *aureole, int view);
void pnbci_aureole_add_angle(pnbci_aureole *aureole, int view, double cosine, double weight);

/* What to add to the emission into a view, at a point with these densities, per unit of the beam's
 * flux that has turned back along the dimensions in `turned`. */
double pnbci_aureole_emission(pnbci_aureole *aureole, int view, const double point[3], int turned,
                              const double *density);

#endif
