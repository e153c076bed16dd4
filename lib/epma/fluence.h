/* The fluence of electrons in a flat sample, by mass depth and energy. One run serves all lines. */
#ifndef PNBCI_EPMA_FLUENCE_H
#define PNBCI_EPMA_FLUENCE_H

#include "epma/sample.h"
#include "epma/transition.h"

typedef struct {
    int degree, cells; /* the degree 0 follows the tilt */
    bool straggling;
} pnbci_epma_method;

typedef struct {
    double energy, tilt;
    double floor;  /* the cells and the steps are made for a run down to this energy */
    double lowest; /* it may end here */
} pnbci_epma_run;

/* The least degree for a tilt. The damped beam is spread in angle, and under a tilt that lengthens
 * its mean path through a thin film. */
static inline int pnbci_epma_degree_for_tilt(double tilt) {
    return (int)fmax(0, tilt / 2 - 1) | 1;
}

/* A run for a line with this edge. Its floor is one of few, so that lines can share a run, and a
 * line's result does not depend on which others do. */
pnbci_epma_run pnbci_epma_run_for(double energy, double tilt, double edge);

typedef struct {
    int depths, bins;
    double *depth; /* rising from 0; no electron passes the last */
    double *bound; /* the bins' bounds in energy, falling from the beam's */
    /* For each bin, at each depth: the integrals of the scalar flux, and of that times the energy
     * lost, over the bin. */
    double *flux, *flux_loss;
} pnbci_epma_fluence;

/* For one electron. `fluence` arrives zeroed, and must be released also after a failure. */
pnbc_status pnbci_epma_fluence_find(const pnbc_epma_sample *sample, const pnbci_epma_run *run,
                                    const pnbci_epma_method *method, pnbci_epma_fluence *fluence);
void pnbci_epma_fluence_release(pnbci_epma_fluence *fluence);

/* These write a value for each depth. The first is the vacancies in the transition's shell per
 * mass depth of its element. The second is the fluence above `energy`, weighted by 1 / beta^2. */
void pnbci_epma_map_ionisation(const pnbci_epma_fluence *fluence,
                               const pnbci_epma_transition *transition, double *map);
void pnbci_epma_map_continuum(const pnbci_epma_fluence *fluence, double energy, double *map);

/* A map between the depths, where it is linear. */
double pnbci_epma_map_at(const pnbci_epma_fluence *fluence, const double *map, double depth);

#endif
