/* The sources of a response: their weighted sums, and their readings from one adjoint run.
 *
 * A reading is linear in the profile of a source. So products that differ in nothing else form a
 * group, which is one source with the weighted sum of their profiles. An adjoint run sums the
 * derivative of its detector's reading by the profile of each group, and a source's reading is the
 * product of that with its own profile. The work of a step then does not grow with the sources.
 * Nothing here is collective. */
#ifndef PNBCI_GRADIENT_SCAN_H
#define PNBCI_GRADIENT_SCAN_H

#include "beams/uncollided_transpose.h"
#include "measure/sampled_detector.h"
#include "operator/vector.h"

/* Its arrays are by family, and shaped like the profile of its source. */
typedef struct {
    pnbci_sampled_source *source;
    double *profile[PNBCI_FAMILIES], *by_profile[PNBCI_FAMILIES];
    double amplitude; /* at the time in hand; 0 for a beam */
    bool acts;        /* some member has a weight */
} pnbci_scan_group;

/* Only its profile is sampled, since projecting a distribution can cost as much as many steps. */
typedef struct {
    pnbci_scan_group *group;
    pnbci_sampled_field profile;
} pnbci_scan_member;

typedef struct {
    const pnbci_problem *problem;
    int64_t members, groups;
    pnbci_scan_member *member;
    pnbci_scan_group *group;
    pnbci_sources sum; /* lists the groups that act */
    bool has_adjoint;  /* all members are products, and can be read from an adjoint run */
    pnbci_pool pool;
} pnbci_scan;

/* Fills a zeroed scan. Release it even if this fails. */
pnbc_status pnbci_scan_init(pnbci_scan *scan, const pnbci_problem *problem,
                            const pnbci_source_request *sources, int64_t count);
void pnbci_scan_release(pnbci_scan *scan);

/* The sum of the members times `weights`. It lasts until the next call. Without `has_adjoint`, each
 * weight must be 0 or 1. */
const pnbci_sources *pnbci_scan_sum(pnbci_scan *scan, const double *weights);

/* Starts an adjoint run. It gives the beams of all groups a profile of 0, which spares their
 * transposes the derivative by the densities. */
void pnbci_scan_clear(pnbci_scan *scan);

/* Calls the amplitudes at the time of these coefficients, for the next two. */
pnbc_status pnbci_scan_set_time(pnbci_scan *scan, const pnbci_coefficients *coefficients);

/* The reading has the term factor <v, source>, in the SBP product without a weight. */
void pnbci_scan_add_state(pnbci_scan *scan, const pnbci_plan *plan, pnbci_degrees degrees,
                          double factor, const double *v);

/* It has `factor` times what a detector on a face counts of the inflow itself. */
void pnbci_scan_add_direct(pnbci_scan *scan, const pnbci_sampled_detector *detector, double factor);

/* It has the terms that the transposes of the beams of all groups have summed. */
void pnbci_scan_add_beams(pnbci_scan *scan, pnbci_uncollided_transpose *const *transposes);

/* The sum of those terms for one member, over this part. */
double pnbci_scan_reading(const pnbci_scan *scan, int64_t member);

#endif
