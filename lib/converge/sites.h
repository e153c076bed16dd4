/* Sources and detectors as the survey sees them: where each is, and its shape there. */
#ifndef PNBCI_CONVERGE_SITES_H
#define PNBCI_CONVERGE_SITES_H

#include "core/memory.h"

#include <pnbc/detector.h>

/* The values of t that matter. `start` and `end` are equal but for a run. With groups, t is the
 * number of each in turn instead. */
typedef struct {
    double start, end;
    double frequency;
    int groups;
} pnbci_period;

/* How many samples stand for a period, at most `most` of a run, and the t of one. */
int pnbci_period_samples(const pnbci_period *period, int most);
double pnbci_period_sample(const pnbci_period *period, int most, int sample);

typedef struct {
    bool detects;
    int axis;                  /* the normal of its plane, or -1 in the volume or on a body */
    double position;           /* of that plane */
    const pnbc_field *profile; /* or NULL */
    bool is_fibre;
    double centre[3], radius; /* of a fibre's spot */
    bool collimated;
    double direction[3];       /* in the box, if it is collimated */
    const double *attenuation; /* of a detector, by material; or NULL */
    int64_t attenuation_count;
} pnbci_site;

/* It starts zeroed, and borrows from what was added. Release it even if a call fails. */
typedef struct {
    pnbci_site *site;
    int64_t count;
    pnbci_pool pool;
} pnbci_sites;

/* The evaluator's own sources. One that is no product is looked at over the period. */
pnbc_status pnbci_sites_add_sources(pnbci_sites *sites, const pnbc_rhs *rhs, pnbci_period period);
pnbc_status pnbci_sites_add_initial(pnbci_sites *sites, const pnbc_rhs *rhs,
                                    const pnbc_source *initial, double t);
pnbc_status pnbci_sites_add_detector(pnbci_sites *sites, const pnbc_rhs *rhs,
                                     const pnbc_detector *detector);
void pnbci_sites_release(pnbci_sites *sites);

#endif
