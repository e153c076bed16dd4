/* The check of a response, which knows nothing of how a response is solved. */
#ifndef PNBCI_WARNINGS_CHECKS_H
#define PNBCI_WARNINGS_CHECKS_H

#include "coefficients/source.h"

#include <pnbc/warnings.h>

typedef struct {
    const pnbci_source_request *source; /* none for the evaluator's own */
    pnbc_detector *const *detector;
    int64_t sources, detectors;
    const double *readings; /* or NULL */
} pnbci_scan_results;

/* As pnbc_warnings_check_response(). `status` is the outcome of this part's checks. Collective. */
pnbc_status pnbci_check_scan(pnbc_warnings *warnings, pnbc_rhs *rhs, double start, double t,
                             const pnbci_scan_results *scan, pnbc_status status);

#endif
