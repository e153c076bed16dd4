/* How a body cuts the whole box.
 *
 * The limits of the volumes of all nodes divide each axis into intervals, about two to a cell. A
 * subcell is a product of such intervals, so it lies in the volume of one node of each family. The
 * surface is taken as one flat patch in each subcell whose corners it separates. */
#ifndef PNBCI_BODY_CUT_H
#define PNBCI_BODY_CUT_H

#include "body/shape.h"

/* The intervals of one dimension. An absent one has a single interval, from 0 to 1. */
typedef struct {
    int64_t count;
    double *bound;
    int64_t *node[2]; /* by parity and interval: the node of the whole axis, or -1 at a mirror */
} pnbci_intervals;

/* A flat piece of the surface. Its vectors are by axis. */
typedef struct {
    double point[3], normal[3], area;
    double low[3], high[3]; /* the box around it */
    int64_t subcell[3];     /* by dimension */
} pnbci_surface_patch;

/* A subcell that the surface cuts. Positions are by dimension, as fractions of its sides. */
typedef struct {
    int64_t index;
    float low[3], high[3]; /* a box that stands for its part in the body */
    float aperture[3][2];  /* the share of each of its sides that is in the body */
} pnbci_cut_subcell;

/* Where some things begin and end in a row of subcells. */
typedef struct {
    int64_t cut[2];     /* its subcells among those that are cut */
    int32_t whole[2];   /* its longest run of shares of 1 */
    int32_t touched[2]; /* its shares above 0 */
} pnbci_subcell_row;

typedef struct {
    pnbci_intervals along[3];
    float *share; /* of each subcell's volume that is in the body, with dimension 0 fastest */
    pnbci_cut_subcell *cut; /* by rising index */
    pnbci_subcell_row *row; /* those along dimension 0 */
    pnbci_surface_patch *patch;
    int64_t cuts, patches;
    int64_t inner[3]; /* a subcell well inside the body */
    pnbci_pool pool;
} pnbci_cut;

/* Fills a zeroed cut. Release it even if this fails, as it does for a body that is empty. */
pnbc_status pnbci_cut_init(pnbci_cut *cut, const pnbci_layout *layout, const pnbci_shape *shape);
void pnbci_cut_release(pnbci_cut *cut);

static inline int64_t pnbci_subcell_index(const pnbci_cut *cut, const int64_t subcell[3]) {
    return subcell[0] + cut->along[0].count * (subcell[1] + cut->along[1].count * subcell[2]);
}

/* Describes any subcell so, also one that is whole or empty. */
pnbci_cut_subcell pnbci_subcell_at(const pnbci_cut *cut, const int64_t subcell[3]);

#endif
