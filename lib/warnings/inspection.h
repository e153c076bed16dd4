/* What the rules of the warnings look at: the medium and the sources on the nodes of family 0, and
 * how far each node lies from the light. All that gives a status is collective. */
#ifndef PNBCI_WARNINGS_INSPECTION_H
#define PNBCI_WARNINGS_INSPECTION_H

#include "rhs/rhs.h"
#include "warnings/nodes.h"
#include "warnings/warnings.h"

typedef struct {
    const pnbc_source *source;
    pnbci_support support;
    bool beam;
    double share; /* of its spectrum in the group t; 1 without groups */
} pnbci_inspected_source;

typedef struct {
    pnbc_warnings found; /* replaces the caller's set once the whole check has succeeded */
    pnbc_rhs *rhs;
    const pnbci_problem *problem;
    const pnbci_rates *rates;
    double t;
    pnbci_inspected_source *source;
    int64_t sources;
    const double *nodal; /* the nodal source, if it counts */
    bool conditions;     /* so does the g of a caller's own conditions */

    pnbci_nodes nodes;
    double *absorption, *transport; /* with their ghosts; see pnbci_inspect_medium */
    double *depth, *emission;       /* see pnbci_inspect_light */
    double *work;
} pnbci_inspection;

/* Parts must agree on what kind of function a field is, since that decides what they exchange. */
void pnbci_expect_function(const pnbci_problem *problem, const pnbc_field *field);

/* Starts a check of the evaluator at t. `status` is the outcome of the caller's own checks of
 * arguments. The `count` requests take the place of the evaluator's sources, unless there are none.
 * pnbci_inspection_finish must follow, also after a failure. */
pnbc_status pnbci_inspection_start(pnbci_inspection *s, const pnbc_warnings *warnings,
                                   pnbc_rhs *rhs, double t, const pnbci_source_request *requests,
                                   int64_t count, pnbc_status status);

/* Hands over what was found if `status` is PNBC_OK and `warnings` is not NULL. Gives `status`. */
pnbc_status pnbci_inspection_finish(pnbci_inspection *s, pnbc_warnings *warnings,
                                    pnbc_status status);

/* Adds `per_density` times the density of a constituent to an array. */
void pnbci_add_density(const pnbci_inspection *s, int constituent, double per_density,
                       double *values);

/* Finds sigma_a and sigma_tr = sigma_t - sigma_1, once. Slowing down removes a particle within
 * E / S, as absorption does within 1 / sigma_a, so S / E is added to both. */
pnbc_status pnbci_inspect_medium(pnbci_inspection *s);

/* No rule looks at light that has faded by more than exp(-PNBCI_DEEPEST). */
#define PNBCI_DEEPEST 10.0

/* Finds, once, by how many attenuation lengths the light of the nearest source has faded at each
 * node, and the largest share of its own peak that a volume source emits there. */
pnbc_status pnbci_inspect_light(pnbci_inspection *s);

/* Lowers `depth` to -ln(profile / its peak) for one source, and writes that peak. */
pnbc_status pnbci_seed_depth(pnbci_inspection *s, const pnbci_inspected_source *source,
                             double *depth, double *peak);

/* Lowers `depth` to the least optical depth along any path of nodes. A step along d toward a side
 * adds slowness[2 d + side] times the optical width of the node that it leaves; 0 forbids it. */
pnbc_status pnbci_spread_depth(pnbci_inspection *s, const double *extinction,
                               const double slowness[PNBCI_FACES], double *depth);

/* Writes moment 0 of a state. */
void pnbci_copy_moment_0(const pnbci_inspection *s, const double *u, double *values);

#endif
