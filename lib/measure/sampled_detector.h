/* A detector on the nodes of a problem, as one linear form. Without its amplitude, its reading is
 *
 *     the sum over nodes of family 0 of   norm line factor (scalar flux)
 *   + the sum over patches of             area (the sum over its terms of weight a.u + direct).
 *
 * `factor` is 1, a density, sigma_a or m. A term takes the moments of one family at one node, and
 * `direct` is what inflow and uncollided beams give a patch. The map is what stands after the norm
 * or the area, so a detector has either lines or patches.
 *
 * A kind of detector, in lib/detectors, only fills this in. reading.h applies the form, transposes
 * it and differentiates it, and tally.h integrates it in time. */
#ifndef PNBCI_MEASURE_SAMPLED_DETECTOR_H
#define PNBCI_MEASURE_SAMPLED_DETECTOR_H

#include "beams/uncollided_transpose.h"
#include "coefficients/coefficients.h"
#include "grid/rows.h"
#include "measure/detector.h"

typedef struct {
    int64_t patch;
    int family;
    int64_t node[3];
    double weight;
    const double *a;  /* by moment of the family */
    pnbci_segment at; /* of the node; pnbci_detector_add_term sets it */
} pnbci_detector_term;

typedef struct {
    const pnbci_problem *problem;
    const pnbc_detector *detector;
    int64_t nodes; /* of its map */

    int64_t rows;               /* of family 0: all or none */
    const double *const *line;  /* by row */
    pnbci_span *support;        /* by row: where the line is not 0 */
    bool plain;                 /* all lines are 1 */
    pnbci_sampled_field volume; /* may hold the lines */

    int64_t patches, terms;
    double *area; /* by patch */
    pnbci_detector_term *term;
    pnbci_entering_form entering; /* what its direct part counts of inflow; zeros for nothing */

    /* Parts that have the same patches add up their maps, in one of `shared` nodes; or it is 0. */
    int64_t shared;
    int64_t *place; /* by patch: its node there */

    void *own; /* the kind's, in the pool */

    /* Scratch: by constituent; three lines; by patch; by shared node. */
    double *per_density, *lines, *values, *sums;
    pnbci_pool pool;
} pnbci_sampled_detector;

/* None of these is collective, and only the first may allocate. The others may be NULL. */
typedef struct pnbci_detector_kind {
    const char *name;
    /* Checks the detector against the problem, and gives it its lines or its patches and terms. */
    pnbc_status (*sample)(pnbci_sampled_detector *sampled);
    /* Adds `scale` times the direct part to each patch. */
    void (*add_direct)(const pnbci_sampled_detector *sampled,
                       const pnbci_coefficients *coefficients, double scale, double *values);
    /* The transpose of that for one beam: seeds it with `scale` times the reading. */
    void (*seed_beam)(const pnbci_sampled_detector *sampled, const pnbci_uncollided *beam,
                      double scale, pnbci_uncollided_transpose *transpose);
} pnbci_detector_kind;

/* Samples the detector, and names to pnbci_expect what all parts must have alike. The detector must
 * outlive it, and it serves until the medium or a wall changes. Release it even if this fails. Not
 * collective. */
pnbc_status pnbci_sampled_detector_init(pnbci_sampled_detector *sampled,
                                        const pnbci_problem *problem,
                                        const pnbc_detector *detector);
void pnbci_sampled_detector_release(pnbci_sampled_detector *sampled);

/* The rest is for the kinds. */

/* Makes `count` patches, whose areas the kind then sets. */
pnbc_status pnbci_detector_make_patches(pnbci_sampled_detector *sampled, int64_t count);

/* Makes a patch of each node of family 0 on the plane at `position` along a dimension, numbered by
 * pnbci_face_index. `profile` gets the detector's profile there, or zeros unless it is `held`. */
pnbc_status pnbci_detector_cover_plane(pnbci_sampled_detector *sampled, int dim, double position,
                                       bool held, double **profile);

/* Its node is held here, and its `a` outlives the sampled detector. A weight of 0 adds nothing. */
pnbc_status pnbci_detector_add_term(pnbci_sampled_detector *sampled, pnbci_detector_term term);

/* Adds a term to each patch of such a plane, at the node `index` along its normal, for a family
 * that is even along the plane. `a` gets zeros, for the kind to fill. */
pnbc_status pnbci_detector_add_layer(pnbci_sampled_detector *sampled, int family, int dim,
                                     int64_t index, const double *profile, double **a);

#endif
