/* Where a problem needs fine cells, from its description alone: no grid and no solve is used.
 *
 * The intensity has a layer about a mean free path thick behind each face and each jump of the
 * medium or of a source, and elsewhere it varies as the fields do. So each change of a field
 * becomes a feature of one axis, with the size of the cells that the coarsest grid needs there. */
#ifndef PNBCI_CONVERGE_SURVEY_H
#define PNBCI_CONVERGE_SURVEY_H

#include "converge/sites.h"

typedef struct {
    double position;
    double size;      /* of the cells, if an edge lies here; may be infinite */
    double soft_size; /* of the cells, if none does */
    double priority;  /* of an edge here; 0 if none is wanted */
    double reach;     /* an edge this close serves as well */
    /* Cells that are much wider than `size` can hide a relative error of this order, which refining
     * them does not show. For the medium it is the optical thickness behind the change, up to 1. */
    double stake;
    double width, middle; /* of the box whose side this is; both 0 for any other feature */
} pnbci_feature;

typedef struct {
    bool present;
    bool varies; /* or nothing depends on it */
    bool radial, needs_order_2;
    double low, high;
    int end[2]; /* as in pnbc_sbp */
    pnbci_feature *feature;
    int64_t features;
    int64_t jumps; /* those of them that are jumps of the medium */
} pnbci_surveyed_axis;

typedef struct {
    pnbci_surveyed_axis axis[3];
    int dims;      /* the axes that are present */
    bool has_void; /* somewhere, a particle could cross the box without a collision */
    bool curved;   /* something jumps where no edge can lie */
} pnbci_survey;

/* Fills a zeroed survey with the features of an evaluator and of its sites. Release it even if this
 * fails. */
pnbc_status pnbci_survey_init(pnbci_survey *survey, const pnbc_rhs *rhs, const pnbci_sites *sites,
                              const pnbci_period *period);

void pnbci_survey_release(pnbci_survey *survey);

#endif
