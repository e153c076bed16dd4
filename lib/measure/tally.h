/* The integrals of detectors over the steps of a run. Every call takes a NULL tally, which is one
 * without detectors. Sums are kept by row, so they have the same bits on any number of threads. */
#ifndef PNBCI_MEASURE_TALLY_H
#define PNBCI_MEASURE_TALLY_H

#include "measure/inertia.h"
#include "measure/step_rule.h"
#include "sweep/sweep.h"

/* A detector of a stepper, and its results. */
typedef struct {
    pnbc_detector *detector;
    bool mapped;
    double reading;
    double *map; /* NULL before the first run */
    int64_t nodes;
} pnbci_integral;

typedef struct pnbci_tally pnbci_tally;

/* It changes no result yet. Destroy it even if this fails. Not collective. */
pnbc_status pnbci_tally_create(const pnbci_plan *plan, pnbci_integral *integrals, int count,
                               pnbci_tally **tally);
void pnbci_tally_destroy(pnbci_tally *tally);

/* Sets the results to 0, once nothing can keep the run from starting. */
void pnbci_tally_start(pnbci_tally *tally);

/* Finds the weights of the samples of the next step, which calls the amplitudes. Collective. */
pnbc_status pnbci_tally_weigh(pnbci_tally *tally, const pnbci_step_rule *rule, double from,
                              double to);

/* A detector on the nodes, and the sum of its weights in that step. The tally is not NULL. */
const pnbci_sampled_detector *pnbci_tally_detector(const pnbci_tally *tally, int detector);
double pnbci_tally_weight(const pnbci_tally *tally, int detector);

/* Adds one sample of that step: a whole state, with its coefficients. */
void pnbci_tally_add(pnbci_tally *tally, int index, const pnbci_coefficients *coefficients,
                     const double *u);

/* Adds the samples of a Strang step, by the observer that it gives for the step's odd move. The
 * even degrees after a step are left to the next odd move, which may be the one that settles. */
pnbci_observer pnbci_tally_observe_step(pnbci_tally *tally, const pnbci_coefficients *middle);
pnbci_observer pnbci_tally_observe_settling(pnbci_tally *tally);

/* Whether the present Strang step needs the term of inertia.h here. Then add it with the sign -1
 * for the state before the step, and 1 for the one after. */
bool pnbci_tally_has_inertia(const pnbci_tally *tally, pnbci_inertia inertia);
void pnbci_tally_add_inertia(pnbci_tally *tally, pnbci_inertia inertia, double sign,
                             const double *u);

/* Gives the one sample of an instant the weight `length` times the amplitude. Of two gates
 * that meet there, it counts in the one that opens. Collective. */
pnbc_status pnbci_tally_weigh_instant(pnbci_tally *tally, double t, double length);

/* Adds `sign` times what inflow and uncollided beams give to a sample. */
void pnbci_tally_add_sources(pnbci_tally *tally, int index, double sign,
                             const pnbci_coefficients *coefficients);

/* Writes the results so far. The state must be settled. Collective. */
pnbc_status pnbci_tally_collect(pnbci_tally *tally);

#endif
