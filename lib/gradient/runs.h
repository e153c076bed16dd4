/* The runs of an experiment. Its readings take a forward run for each source, or an adjoint run for
 * each channel. Their gradient pairs each of those with one run the other way, which needs the
 * first run's states in reverse. */
#ifndef PNBCI_GRADIENT_RUNS_H
#define PNBCI_GRADIENT_RUNS_H

#include "gradient/checkpoints.h"
#include "gradient/context.h"

typedef struct {
    pnbci_experiment experiment;
    bool adjoint_first;
    int64_t count;
    int64_t places;                 /* for checkpoints, of all runs together */
    pnbci_checkpoints *checkpoints; /* by run */
    bool holds_store;               /* the store is set up for these runs */
    double *source_weight, *detector_weight;
    double *state[3]; /* beside the method's own */
} pnbci_runs;

/* The time or energy of the readings. A steady state has no stepper, and is at `start`. */
typedef struct {
    const pnbc_stepper *stepper;
    double start, end;
} pnbci_interval;

/* Finds the steps, writes all readings as [source][channel], and leaves checkpoints in the store.
 * The runs are released with the experiment. Collective. */
pnbc_status pnbci_runs_read(pnbci_runs *runs, pnbci_store *store, int64_t most_states,
                            pnbci_interval interval, double *readings);

/* Sets the store up for these runs again, if other runs have used it since. Collective. */
pnbc_status pnbci_runs_hold_store(pnbci_runs *runs, pnbci_store *store);

/* The steps that the next call counts for these weights. */
double pnbci_runs_work(pnbci_runs *runs, const double *weights);

/* Adds to a derivative, for weights laid out like the readings, and to the progress. The runs hold
 * the store. Collective. */
pnbc_status pnbci_runs_differentiate(pnbci_runs *runs, const double *weights,
                                     pnbci_derivative *derivative);

#endif
