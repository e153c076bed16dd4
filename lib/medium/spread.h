/* The transpose of sampling a field. The samples are linear in the values of a field's base, which
 * are its voxels or its one constant, so derivatives by the samples spread back onto those. */
#ifndef PNBCI_MEDIUM_SPREAD_H
#define PNBCI_MEDIUM_SPREAD_H

#include "medium/shape.h"

/* The number of values of the base: 1 for a NULL field, and 0 for a function. */
static inline int64_t pnbci_field_value_count(const pnbc_field *field) {
    if (!field || !field->voxels.values)
        return field && field->function ? 0 : 1;
    return field->voxels.count[0] * field->voxels.count[1] * field->voxels.count[2];
}

/* Takes the derivatives by the samples of pnbci_field_sample_line(), and adds to those by the
 * values of the base. The field may be NULL, but no function. */
void pnbci_field_spread_line(const pnbc_field *field, const pnbci_cell *cell, int axis,
                             const double *bounds, int64_t count, const double *by_sample,
                             double *by_value);

/* The same for pnbci_voxels_mean(). */
void pnbci_voxels_spread(const pnbci_voxels *voxels, const pnbci_cell *cell, double by_mean,
                         double *by_value);

/* The same for a line of cells along x. */
void pnbci_voxels_spread_row(const pnbci_voxels *voxels, const pnbci_cell *cell,
                             const double *bounds, int64_t count, const double *by_mean,
                             double *by_value);

#endif
