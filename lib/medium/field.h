/* Sampling a field on the nodes of a grid. */
#ifndef PNBCI_MEDIUM_FIELD_H
#define PNBCI_MEDIUM_FIELD_H

#include <pnbc/field.h>

#include "core/error.h"
#include "medium/cell.h"

/* `count` values along `axis`: node i is at nodes[i], between bounds[i] and bounds[i + 1], and
 * along the other axes as in `cell`. Equal surroundings give equal bits, the inside of a box its
 * very value, and every value is finite. Nothing is allocated, and nothing wraps: a volume that
 * straddles a periodic end is the caller's to split. */
pnbc_status pnbci_field_sample_line(const pnbc_field *field, const pnbci_cell *cell, int axis,
                                    const double *nodes, const double *bounds, int64_t count,
                                    double *values);

/* The same where `values` holds the means of the field's base already. */
pnbc_status pnbci_field_paint_line(const pnbc_field *field, const pnbci_cell *cell, int axis,
                                   const double *nodes, const double *bounds, int64_t count,
                                   double *values);

/* If it is, this also writes the value. */
bool pnbci_field_is_constant(const pnbc_field *field, double *value);

/* Every node takes the value at its own point: a constant or a smooth function, without boxes. */
bool pnbci_field_is_smooth(const pnbc_field *field);

/* Where x is a radius, a field is taken at y = 0. This refuses one that plainly varies along y. */
pnbc_status pnbci_field_check_radial(const pnbc_field *field, const pnbci_cell *cell);

pnbc_status pnbci_field_copy(const pnbc_field *field, pnbc_field **copy);

/* For a density: values that are negative by a rounding become 0. The scale is the largest value
 * that the field holds, and at least 1, from which shares are subtracted. */
pnbc_status pnbci_field_snap_to_zero(pnbc_field *field);

#endif
