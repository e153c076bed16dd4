/* The inside of a field: a base, and the boxes painted over it. */
#ifndef PNBCI_MEDIUM_SHAPE_H
#define PNBCI_MEDIUM_SHAPE_H

#include "core/error.h"
#include "core/rounding.h"
#include "medium/cell.h"

#include <pnbc/field.h>

#include <float.h>
#include <math.h>
#include <stdatomic.h>

typedef struct {
    double low[3], high[3], value;
} pnbci_box;

typedef struct {
    double low[3], high[3];
    int64_t count[3];
    double *values; /* never changed once a field has them, so that its copies share them */
    bool selects;   /* a voxel is 1 where its value is `label`, and else 0 */
    double label;
    bool unequal; /* after the values come the count + 1 edges along each axis in turn */
} pnbci_voxels;

/* The edges along an axis, or NULL if the voxels are equal along it. */
static inline const double *pnbci_voxel_edges(const pnbci_voxels *voxels, int axis) {
    const int64_t *count = voxels->count;
    if (!voxels->unequal || count[axis] == 1)
        return NULL;
    const double *edges = voxels->values + count[0] * count[1] * count[2];
    for (int a = 0; a < axis; a++)
        edges += count[a] + 1;
    return edges;
}

/* The voxel along an axis that holds x: -1 below the block, and `count` above it. */
int64_t pnbci_voxel_at(const pnbci_voxels *voxels, int axis, double x);

/* The lower edge of voxel i, which may be `count`. */
double pnbci_voxel_edge(const pnbci_voxels *voxels, int axis, int64_t i);

static inline double pnbci_voxel_value(const pnbci_voxels *voxels, int64_t index) {
    return voxels->selects ? voxels->values[index] == voxels->label : voxels->values[index];
}

/* Of the Gaussian that smooths the voxels of a body, in voxels. */
enum { PNBCI_MOST_SMOOTHING = 16 };

/* The base is the function or the voxels if there are any, and otherwise the constant. */
struct pnbc_field {
    double constant;
    pnbci_voxels voxels;
    struct pnbci_voxel_users {
        atomic_long count;
    } * users; /* the fields that share their values */
    pnbc_field_fn function;
    void *user;
    pnbc_sampling sampling;
    double zero_scale; /* a function's value that is negative by a rounding of this is 0 */
    pnbci_box *boxes;  /* later ones cover earlier ones */
    int64_t box_count, box_room;
};

/* An overlap with a cell no wider than this is rounding: the two were meant to align. */
static inline double pnbci_sliver(double low, double high) {
    return 1e-12 * (high - low) + 4 * DBL_EPSILON * (fabs(low) + fabs(high));
}

/* The scale on which an end of [low, high] is compared with a cell that is flat along d. */
static inline double pnbci_flat_scale(double low, double high, const pnbci_cell *cell, int d) {
    if (cell->faces[d][0] < cell->faces[d][1])
        return pnbci_position_scale(cell->faces[d][0], cell->faces[d][1]);
    /* An absent axis has no size of its own, and a huge corner may stand for an infinite one. */
    double grid = fabs(cell->low[d]);
    for (int other = 0; other < 3; other++)
        grid = fmax(grid, cell->faces[other][1] - cell->faces[other][0]);
    return low < high ? fmin(fmax(fabs(low), fabs(high)), grid) : grid;
}

/* Whether [low, high] holds that coordinate, to rounding. There a miss would lose everything, while
 * a cell with a width loses only its share: so only this test forgives single precision, and a
 * layer keeps its thickness however thin it is. */
static inline bool pnbci_reaches(double low, double high, const pnbci_cell *cell, int d) {
    const double x = cell->low[d];
    return (low <= x && x <= high) ||
           pnbci_within_rounding(x < low ? low : high, x, pnbci_flat_scale(low, high, cell, d));
}

/* Adds a weighted value to a mean. Unlike a sum, this leaves equal values exactly as they are. */
static inline void pnbci_add_to_mean(double value, double weight, double *mean, double *total) {
    *total += weight;
    if (value != *mean)
        *mean += (value - *mean) * (weight / *total);
}

double pnbci_voxels_mean(const pnbci_voxels *voxels, const pnbci_cell *cell);

/* The value of a field's function for one node, checked finite. */
pnbc_status pnbci_function_sample(const pnbc_field *field, const pnbci_cell *cell, double *value);

#endif
