/* The error that a step makes in the readings. A detector behind a thick layer, or with a late
 * gate, sees a tiny part of the state, whose norm says nothing of it. So the error of each
 * detector's signal, which is its reading without gate and amplitude, is judged against that
 * signal. It counts for less where it cannot matter to the integral:
 *
 * - long before the gate opens;
 * - while the signal rises steeply, and the gate will stay open for the rest of the rise;
 * - before the strongest pulse of the sources, if the gate will see that;
 * - once the step adds little to what the gate has seen.
 *
 * No error is judged below a floor: the noise of the solves, times what the detector could read if
 * the state were spread evenly over the box. All but the first call are collective. */
#ifndef PNBCI_STEP_READING_ERRORS_H
#define PNBCI_STEP_READING_ERRORS_H

#include "step/scheme.h"

typedef struct {
    double even;      /* what it could read of a state of norm 1 that is spread evenly */
    double amplitude; /* the largest size of the detector's */
    double now;       /* its size at the run's t */
    double seen;     /* the integral of that in the gate so far, weighed by the amplitude's share */
    double foreseen; /* its size at the strongest pulse, until the run is there */
} pnbci_signal;

typedef struct {
    pnbci_signal *signal; /* by detector */
    double *found;        /* of the proposed step: its end, and then each estimate of its error */
    double origin;        /* of the present stretch */
    double peak;          /* the t of that pulse */
    double weakest;       /* the least that any signal is judged against, over its even reading */
} pnbci_reading_errors;

/* In the run's pool. */
pnbc_status pnbci_reading_errors_init(pnbci_reading_errors *errors, pnbci_run *run);

/* For a stretch from the run's t. `scratch` is a state. */
pnbc_status pnbci_reading_errors_start(pnbci_reading_errors *errors, const pnbci_run *run,
                                       double *scratch);

/* Takes a state that the strongest pulse, at t = `peak`, will roughly make. */
pnbc_status pnbci_reading_errors_foresee(pnbci_reading_errors *errors, const pnbci_run *run,
                                         double peak, const double *state);

/* Reads the end of a proposed step, and then each estimate of the error of that state. */
void pnbci_reading_errors_read(pnbci_reading_errors *errors, const pnbci_run *run, int estimate,
                               const double *state);
enum { PNBCI_END_OF_STEP = -1, PNBCI_MOST_ESTIMATES = 2 };

/* The largest error of that step over what is allowed. `size` is the norm of the state. */
pnbc_status pnbci_reading_errors_judge(pnbci_reading_errors *errors, const pnbci_run *run,
                                       double length, double size, double noise, double *error);

/* Takes in the step that was judged, for which the tally is weighed. */
void pnbci_reading_errors_accept(pnbci_reading_errors *errors, const pnbci_run *run);

/* Whether some gate opens after the run's t, and before its end. */
bool pnbci_gate_is_ahead(const pnbci_run *run);

#endif
