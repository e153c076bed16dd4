/* Sampling a field: exact means over its boxes, with its base showing between them. And the
 * transpose of that. */
#include "medium/field.h"
#include "medium/spread.h"

typedef enum { APART, PARTLY, COVERS } overlap;

static overlap overlap_along(const pnbci_box *box, int d, const pnbci_cell *cell) {
    const double low = cell->low[d], high = cell->high[d], sliver = pnbci_sliver(low, high);
    if (low == high)
        return pnbci_reaches(box->low[d], box->high[d], cell, d) ? COVERS : APART;
    if (box->low[d] <= low + sliver && box->high[d] >= high - sliver)
        return COVERS;
    return box->low[d] >= high - sliver || box->high[d] <= low + sliver ? APART : PARTLY;
}

/* Along every axis but `skipped`. If it is partial, `cut` is an axis along which it is. */
static overlap overlap_with(const pnbci_box *box, const pnbci_cell *cell, int skipped, int *cut) {
    overlap result = COVERS;
    for (int d = 0; d < 3 && result != APART; d++) {
        const overlap along = d == skipped ? COVERS : overlap_along(box, d, cell);
        if (along != COVERS) {
            result = along;
            *cut = d;
        }
    }
    return result;
}

static pnbc_status sample_base(const pnbc_field *field, const pnbci_cell *cell, double *value) {
    if (field->function)
        return pnbci_function_sample(field, cell, value);
    *value = field->voxels.values ? pnbci_voxels_mean(&field->voxels, cell) : field->constant;
    return PNBC_OK;
}

/* What is left of a cell under the first `count` boxes, and its share of the whole cell. */
typedef struct {
    pnbci_cell cell;
    int64_t count;
    double share;
} piece;

/* Each box in turn, from the top, slices off what lies outside it, until it covers the rest or no
 * box is left; then this returns false. The slice is the thinner part, which bounds the depth of
 * a recursion on it. */
static bool slice_off(const pnbc_field *field, piece *rest, piece *slice) {
    for (int d = 0; rest->count > 0; rest->count--) {
        const pnbci_box *box = &field->boxes[rest->count - 1];
        const overlap kind = overlap_with(box, &rest->cell, -1, &d);
        if (kind == COVERS)
            return false;
        if (kind == APART)
            continue;
        const double low = rest->cell.low[d], high = rest->cell.high[d];
        const double cut = box->low[d] > low + pnbci_sliver(low, high) ? box->low[d] : box->high[d];
        *slice = *rest;
        if (cut - low < high - cut)
            slice->cell.high[d] = rest->cell.low[d] = cut;
        else
            slice->cell.low[d] = rest->cell.high[d] = cut;
        slice->share *= (slice->cell.high[d] - slice->cell.low[d]) / (high - low);
        if (rest->cell.radial && d == 0)
            slice->share *= (slice->cell.low[d] + slice->cell.high[d]) / (low + high);
        rest->share -= slice->share;
        return true;
    }
    return false;
}

/* The mean under the first `count` boxes. */
static pnbc_status mean_under(const pnbc_field *field, int64_t count, pnbci_cell cell,
                              double *mean) {
    piece rest = {cell, count, 1}, slice;
    double total = 0, value = 0;
    *mean = 0;
    while (slice_off(field, &rest, &slice)) {
        PNBCI_TRY(mean_under(field, slice.count, slice.cell, &value));
        pnbci_add_to_mean(value, slice.share, mean, &total);
    }
    if (rest.count > 0)
        value = field->boxes[rest.count - 1].value;
    else
        PNBCI_TRY(sample_base(field, &rest.cell, &value));
    pnbci_add_to_mean(value, rest.share, mean, &total);
    return PNBC_OK;
}

/* While a line is painted, these mark the nodes that no box touches and those that one cuts. */
#define BARE ((double)INFINITY)
#define MIXED (-(double)INFINITY)

static void paint_line(const pnbci_box *box, const pnbci_cell *cell, int axis, const double *bounds,
                       int64_t count, double *values) {
    int cut = 0;
    const overlap across = overlap_with(box, cell, axis, &cut);
    if (across == APART)
        return;
    pnbci_cell own = *cell;
    for (int64_t i = 0; i < count; i++) {
        own.low[axis] = bounds[i];
        own.high[axis] = bounds[i + 1];
        const overlap along = overlap_along(box, axis, &own);
        if (along != APART)
            values[i] = along == COVERS && across == COVERS ? box->value : MIXED;
    }
}

pnbc_status pnbci_field_sample_line(const pnbc_field *field, const pnbci_cell *cell, int axis,
                                    const double *nodes, const double *bounds, int64_t count,
                                    double *values) {
    const double unpainted = field->function || field->voxels.values ? BARE : field->constant;
    for (int64_t i = 0; i < count; i++)
        values[i] = unpainted;
    return pnbci_field_paint_line(field, cell, axis, nodes, bounds, count, values);
}

pnbc_status pnbci_field_paint_line(const pnbc_field *field, const pnbci_cell *cell, int axis,
                                   const double *nodes, const double *bounds, int64_t count,
                                   double *values) {
    for (int64_t b = 0; b < field->box_count; b++)
        paint_line(&field->boxes[b], cell, axis, bounds, count, values);
    pnbci_cell own = *cell;
    for (int64_t i = 0; i < count; i++) {
        if (isfinite(values[i]))
            continue;
        own.at[axis] = nodes[i];
        own.low[axis] = bounds[i];
        own.high[axis] = bounds[i + 1];
        PNBCI_TRY(values[i] == BARE ? sample_base(field, &own, &values[i])
                                    : mean_under(field, field->box_count, own, &values[i]));
        PNBCI_TRY(pnbci_check_finite("the mean of a field", values[i]));
    }
    return PNBC_OK;
}

/* The share of `rest` is the derivative by its mean. */
static void spread_under(const pnbc_field *field, piece rest, double *by_value) {
    piece slice;
    while (slice_off(field, &rest, &slice))
        spread_under(field, slice, by_value);
    if (rest.count > 0)
        return;
    if (field->voxels.values)
        pnbci_voxels_spread(&field->voxels, &rest.cell, rest.share, by_value);
    else
        *by_value += rest.share;
}

void pnbci_field_spread_line(const pnbc_field *field, const pnbci_cell *cell, int axis,
                             const double *bounds, int64_t count, const double *by_sample,
                             double *by_value) {
    static const pnbc_field one = {.constant = 1};
    field = field ? field : &one;
    if (axis == 0 && count > 1 && field->voxels.values && field->box_count == 0) {
        pnbci_voxels_spread_row(&field->voxels, cell, bounds, count, by_sample, by_value);
        return;
    }
    piece own = {*cell, field->box_count, 0};
    for (int64_t i = 0; i < count; i++) {
        own.cell.low[axis] = bounds[i];
        own.cell.high[axis] = bounds[i + 1];
        own.share = by_sample[i];
        if (own.share != 0)
            spread_under(field, own, by_value);
    }
}
