/* Finding the steps of an experiment: those that the caller's stepper takes. If they depend on the
 * state, that takes a real run, with all sources on together. */
#ifndef PNBCI_GRADIENT_STEP_SEARCH_H
#define PNBCI_GRADIENT_STEP_SEARCH_H

#include "gradient/checkpoints.h"
#include "gradient/experiment.h"

typedef struct {
    const pnbc_stepper *stepper;
    double start, end;

    /* Unless `readings` is NULL, a real run gives its readings, for the whole box, and offers its
     * states to these checkpoints. */
    double *readings;
    pnbci_checkpoints *checkpoints;
    const pnbci_recurrence *recurrence;
} pnbci_step_search;

/* Fills the experiment's list of steps. Collective. */
pnbc_status pnbci_find_steps(pnbci_experiment *experiment, const pnbci_step_search *search);

#endif
