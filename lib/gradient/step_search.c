#include "gradient/step_search.h"

#include <math.h>

typedef struct {
    pnbci_experiment *experiment;
    const pnbci_step_search *search;
} observer;

static int after_step(double t, const double *u, void *user) {
    pnbci_experiment *e = ((const observer *)user)->experiment;
    const pnbci_step_search *search = ((const observer *)user)->search;
    if (search->readings) {
        pnbci_checkpoints_offer(search->checkpoints, search->recurrence, e->steps.count, u);
        e->done = fabs(t - search->start);
    }
    return pnbci_experiment_call_progress(e);
}

pnbc_status pnbci_find_steps(pnbci_experiment *experiment, const pnbci_step_search *search) {
    pnbci_experiment *e = experiment;
    pnbci_run run = pnbci_stepper_run(search->stepper, &e->plan, e->plan.coefficients->sources,
                                      search->start, search->end);
    observer watching = {e, search};
    pnbc_status status = PNBC_OK;
    run.list = &e->steps;
    e->done = 0;
    e->in_all = fabs(search->end - search->start);
    if (run.scheme->controller->needs_state) {
        run.integrals = e->integrals; /* they limit the steps too */
        run.detectors = (int)e->detectors;
        run.interval = 1;
        run.progress = after_step;
        run.user = &watching;
        status = pnbci_agree(&e->lit, PNBCI_NEW(run.u, e->lit.layout.size));
        if (status == PNBC_OK && e->start)
            pnbci_vector_combine(&e->plan, PNBCI_ALL_DEGREES, 0, run.u, 1, e->start);
    }
    if (status == PNBC_OK)
        status = pnbci_run_advance(&run);
    for (int d = 0; status == PNBC_OK && search->readings && d < run.detectors; d++)
        search->readings[d] = run.integrals[d].reading;
    e->implicit.tolerance = e->steps.tolerance;
    pnbci_free(run.u);
    return status;
}
