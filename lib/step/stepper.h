/* The inside of a stepper. */
#ifndef PNBCI_STEP_STEPPER_H
#define PNBCI_STEP_STEPPER_H

#include "step/scheme.h"

struct pnbc_stepper {
    const pnbci_scheme *scheme;
    pnbc_method method;
    double max_step, tolerance;
    int64_t interval;
    pnbc_stepper_progress_fn progress;
    void *user;
    pnbci_integral *integrals;
    int detectors;

    int64_t steps; /* these two are of the latest call */
    double longest;
    pnbci_work_state work;
    bool running; /* a run refers to the integrals */
};

/* The method must be a valid one. */
const pnbci_scheme *pnbci_scheme_of(pnbc_method method);

/* A run that takes the stepper's steps, without its detectors and its callback. */
pnbci_run pnbci_stepper_run(const pnbc_stepper *stepper, pnbci_plan *plan,
                            const pnbci_sources *sources, double t, double end);

/* Refuses a call that a callback of the stepper's own run makes. */
pnbc_status pnbci_require_idle(const pnbc_stepper *stepper);

void pnbci_stepper_drop_detectors(pnbc_stepper *stepper);

#endif
