#include "medium/labels.h"

#include "core/memory.h"
#include "medium/field.h"
#include "medium/spread.h"

#include <pnbc/body.h>

static pnbc_status check_voxels(const pnbc_field *labels) {
    PNBCI_REQUIRE(labels);
    if (labels->voxels.values && !labels->voxels.selects && labels->box_count == 0)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "labels must be a field of pnbc_field_create_voxels(), without boxes");
}

pnbc_status pnbc_field_create_label(const pnbc_field *labels, int label, pnbc_field **field) {
    PNBCI_REQUIRE(field);
    PNBCI_TRY(check_voxels(labels));
    PNBCI_TRY(pnbci_field_copy(labels, field));
    (*field)->voxels.selects = true;
    (*field)->voxels.label = label;
    return PNBC_OK;
}

/* Each voxel of label 0 takes the highest label of those that share a side with it. */
static void spread_once(const int64_t count[3], const double *from, double *to) {
    const int64_t stride[3] = {1, count[0], count[0] * count[1]};
    for (int64_t n = 0; n < stride[2] * count[2]; n++) {
        to[n] = from[n];
        for (int a = 0; from[n] == 0 && a < 3; a++) {
            const int64_t i = n / stride[a] % count[a];
            if (i > 0 && from[n - stride[a]] > to[n])
                to[n] = from[n - stride[a]];
            if (i + 1 < count[a] && from[n + stride[a]] > to[n])
                to[n] = from[n + stride[a]];
        }
    }
}

pnbc_status pnbci_labels_spread(const pnbc_field *labels, int64_t count, double smoothing,
                                pnbc_field **spread) {
    PNBCI_TRY(check_voxels(labels));
    PNBCI_TRY(pnbci_snap_range("smoothing", &smoothing, 0, PNBCI_MOST_SMOOTHING));
    const pnbci_voxels *voxels = &labels->voxels;
    const int64_t size = pnbci_field_value_count(labels);
    for (int64_t n = 0; n < size; n++)
        if (voxels->values[n] < 0 || voxels->values[n] > (double)count ||
            voxels->values[n] != floor(voxels->values[n]))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "voxel %" PRId64 " has the label %s; with %" PRId64
                              " materials it must be a whole number from 0 to that",
                              n, PNBCI_DIGITS(voxels->values[n]), count);
    double *values = NULL;
    PNBCI_TRY(PNBCI_NEW(values, 2 * size));
    const double *from = voxels->values;
    /* A Gaussian closes a pore of up to 1.54 deviations in radius, which is 2.7 along the sides. */
    for (int pass = 0; pass < 3 + (int)(2.7 * smoothing); pass++) {
        spread_once(voxels->count, from, values + pass % 2 * size);
        from = values + pass % 2 * size;
    }
    const pnbc_status status =
        pnbc_field_create_voxels(voxels->low, voxels->high, voxels->count, from, size, spread);
    pnbci_free(values);
    return status;
}
