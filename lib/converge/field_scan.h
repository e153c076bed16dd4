/* Where a field changes: its jumps, and the places where it curves sharply. */
#ifndef PNBCI_CONVERGE_FIELD_SCAN_H
#define PNBCI_CONVERGE_FIELD_SCAN_H

#include "core/memory.h"
#include "medium/cell.h"

#include <pnbc/field.h>

/* A plane across one axis at which a field changes. */
typedef struct {
    int axis;
    double point[3];  /* on the plane, where the change is largest */
    double change;    /* in the field's value */
    bool smooth;      /* or it is a jump */
    double thickness; /* the length of a smooth change, or that of the layer behind a jump */
    bool flat;        /* a jump that lies in this very plane, so that a cell's edge can lie on it */
    double share;     /* of a flat jump, in all those of its field along this axis */
    double spacing;   /* from a flat jump to where the next may be */
    double middle;    /* of a painted box if `paired`, or of the layer behind a function's jump */
    bool paired;      /* it is one of two sides of a box that both lie inside the region */
} pnbci_change;

typedef struct {
    pnbci_change *change;
    int64_t count;
    bool curved;    /* a function jumps on a curved surface */
    bool varies[3]; /* by axis; a linear function does, without any such plane */
} pnbci_changes;

/* The part of space to scan. It is flat along an absent axis, and along the normal of a face. */
typedef struct {
    pnbci_cell cell;
    /* Coordinates at which a function is sampled beside equally spaced ones: the caller's nodes. */
    const double *node[3];
    int64_t nodes[3];
    bool periodic[3];
} pnbci_region;

/* The value at a point of the region; 1 for a NULL field. */
pnbc_status pnbci_field_at(const pnbc_field *field, const pnbci_region *region,
                           const double point[3], double *value);

/* Fills an empty list, whose array the caller frees, even if this fails. Boxes and voxels are read
 * exactly. A function is sampled, so a feature that passes between the samples is missed. */
pnbc_status pnbci_field_scan(const pnbc_field *field, const pnbci_region *region,
                             pnbci_changes *changes);

#endif
