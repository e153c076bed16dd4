/* Fields whose voxels are labels: whole numbers that name materials, with 0 for none. */
#ifndef PNBCI_MEDIUM_LABELS_H
#define PNBCI_MEDIUM_LABELS_H

#include "medium/shape.h"

/* Checks labels from 0 to `count`, and makes a copy in which they have spread as far into label 0
 * as a surface with that smoothing can lie. */
pnbc_status pnbci_labels_spread(const pnbc_field *labels, int64_t count, double smoothing,
                                pnbc_field **spread);

#endif
