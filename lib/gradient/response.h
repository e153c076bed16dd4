/* The inside of a response. */
#ifndef PNBCI_GRADIENT_RESPONSE_H
#define PNBCI_GRADIENT_RESPONSE_H

#include "gradient/runs.h"

struct pnbc_response {
    pnbc_detector **detector;
    pnbci_source_request *source;
    pnbc_source **copy; /* what those requests point to */
    int64_t detectors, sources;
    int64_t most_states;
    pnbci_progress progress; /* with nothing done */
    bool busy;               /* a call is running callbacks */

    pnbci_linear_solver *solver;
    pnbci_store store;
    pnbci_runs *runs;        /* of the latest readings, or NULL */
    pnbci_gradient gradient; /* of those, if it has values */
};

/* Refuses NULL, and a call from one of the response's own callbacks. */
pnbc_status pnbci_response_check_idle(const pnbc_response *response);

#endif
