/* Creating fields and painting boxes. */
#include "medium/field.h"
#include "core/memory.h"
#include "medium/shape.h"
#include "sbp/sbp.h"

#include <string.h>

static int64_t voxel_count(const int64_t count[3]) {
    return pnbci_product(pnbci_product(count[0], count[1]), count[2]);
}

/* With any edges. */
static int64_t stored_count(const pnbci_voxels *voxels) {
    const int64_t *count = voxels->count;
    return voxel_count(count) + (voxels->unequal ? count[0] + count[1] + count[2] + 3 : 0);
}

static void drop_voxels(pnbc_field *field) {
    if (!field->users || atomic_fetch_sub(&field->users->count, 1) > 1)
        return;
    pnbci_free(field->voxels.values);
    pnbci_free(field->users);
}

/* Gives a field a copy of these values that it shares with no other. */
static pnbc_status own_voxels(pnbc_field *field, const double *values) {
    double *copy = NULL;
    struct pnbci_voxel_users *users = NULL;
    if (PNBCI_COPY(copy, values, stored_count(&field->voxels)) != PNBC_OK ||
        PNBCI_NEW(users, 1) != PNBC_OK) {
        pnbci_free(copy);
        return PNBC_ERROR_MEMORY;
    }
    atomic_init(&users->count, 1);
    drop_voxels(field);
    field->voxels.values = copy;
    field->users = users;
    return PNBC_OK;
}

pnbc_status pnbci_field_copy(const pnbc_field *field, pnbc_field **copy) {
    pnbc_field *made = NULL;
    PNBCI_TRY(PNBCI_COPY(made, field, 1));
    made->box_room = field->box_count;
    if (made->users)
        atomic_fetch_add(&made->users->count, 1);
    const pnbc_status status = PNBCI_COPY(made->boxes, field->boxes, field->box_count);
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_field_destroy(made);
    return status;
}

static void snap_if_negative(double *value, double scale) {
    if (*value < 0)
        *value = pnbci_snap(*value, 0, scale);
}

pnbc_status pnbci_field_snap_to_zero(pnbc_field *field) {
    const int64_t voxels =
        field->voxels.values && !field->voxels.selects ? voxel_count(field->voxels.count) : 0;
    double scale = fmax(1, field->constant);
    bool negative = false;
    for (int64_t i = 0; i < voxels; i++) {
        scale = fmax(scale, field->voxels.values[i]);
        negative = negative || field->voxels.values[i] < 0;
    }
    if (negative)
        PNBCI_TRY(own_voxels(field, field->voxels.values));
    for (int64_t b = 0; b < field->box_count; b++)
        scale = fmax(scale, field->boxes[b].value);
    snap_if_negative(&field->constant, scale);
    for (int64_t i = 0; negative && i < voxels; i++)
        snap_if_negative(&field->voxels.values[i], scale);
    for (int64_t b = 0; b < field->box_count; b++)
        snap_if_negative(&field->boxes[b].value, scale);
    field->zero_scale = scale;
    return PNBC_OK;
}

pnbc_status pnbc_field_create(double value, pnbc_field **field) {
    PNBCI_REQUIRE(field);
    PNBCI_TRY(pnbci_check_finite("value", value));
    return pnbci_field_copy(&(pnbc_field){.constant = value}, field);
}

/* Corners that cross by a rounding are taken as equal. */
static pnbc_status take_corners(const double low[3], const double high[3], pnbci_box *box) {
    PNBCI_REQUIRE(low);
    PNBCI_REQUIRE(high);
    for (int d = 0; d < 3; d++) {
        box->high[d] = high[d];
        if (pnbci_is_nan(low[d]) || pnbci_is_nan(high[d]) ||
            (low[d] > high[d] && !pnbci_within_rounding(low[d], high[d], high[d])))
            return PNBCI_FAIL(
                PNBC_ERROR_ARGUMENT,
                "low[%d] is %s and high[%d] is %s; they must be numbers with low <= high", d,
                PNBCI_DIGITS(low[d]), d, PNBCI_DIGITS(high[d]));
        box->low[d] = fmin(low[d], high[d]);
    }
    return PNBC_OK;
}

static pnbc_status check_voxel_axis(int d, double low, double high, int64_t count) {
    if (count < 1)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "counts[%d] is %" PRId64 "; it must be at least 1",
                          d, count);
    const bool finite = isfinite(low) && isfinite(high) && high / 2 - low / 2 <= DBL_MAX / 2;
    if (count > 1 && !(finite && high - low >= DBL_MIN * (double)count))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "low[%d] is %s and high[%d] is %s; %" PRId64
                          " voxels need a finite interval that is not empty",
                          d, PNBCI_DIGITS(low), d, PNBCI_DIGITS(high), count);
    return PNBC_OK;
}

pnbc_status pnbc_field_create_voxels(const double low[3], const double high[3],
                                     const int64_t counts[3], const double *values, int64_t length,
                                     pnbc_field **field) {
    PNBCI_REQUIRE(counts);
    PNBCI_REQUIRE(field);
    pnbci_box block;
    PNBCI_TRY(take_corners(low, high, &block));
    pnbc_field draft = {0};
    for (int d = 0; d < 3; d++) {
        PNBCI_TRY(check_voxel_axis(d, block.low[d], block.high[d], counts[d]));
        draft.voxels.low[d] = block.low[d];
        draft.voxels.high[d] = block.high[d];
        draft.voxels.count[d] = counts[d];
    }
    PNBCI_TRY(pnbci_check_length("values", values, length, voxel_count(counts)));
    PNBCI_TRY(
        pnbci_check_integer("the product of counts", voxel_count(counts), 1, INT64_C(1) << 40));
    PNBCI_TRY(pnbci_check_values("values", values, voxel_count(counts)));
    PNBCI_TRY(own_voxels(&draft, values));
    const pnbc_status status = pnbci_field_copy(&draft, field);
    drop_voxels(&draft);
    return status;
}

pnbc_status pnbc_field_create_nodes(const pnbc_sbp *x, const pnbc_sbp *y, const pnbc_sbp *z,
                                    const double *values, int64_t length, pnbc_field **field) {
    PNBCI_REQUIRE(field);
    const pnbc_sbp *const axes[3] = {x, y, z};
    pnbc_field draft = {.voxels.unequal = true};
    pnbci_voxels *voxels = &draft.voxels;
    for (int a = 0; a < 3; a++) {
        voxels->count[a] = axes[a] ? axes[a]->count[PNBC_EVEN] : 1;
        voxels->low[a] = axes[a] ? axes[a]->low : -HUGE_VAL;
        voxels->high[a] = axes[a] ? axes[a]->high : HUGE_VAL;
    }
    const int64_t count = voxel_count(voxels->count);
    PNBCI_TRY(pnbci_check_length("values", values, length, count));
    PNBCI_TRY(pnbci_check_values("values", values, count));
    double *stored = NULL;
    PNBCI_TRY(PNBCI_NEW(stored, stored_count(voxels)));
    memcpy(stored, values, (size_t)count * sizeof *stored);
    double *edges = stored + count;
    for (int a = 0; a < 3; edges += voxels->count[a++] + 1)
        if (axes[a])
            memcpy(edges, axes[a]->bound[PNBC_EVEN],
                   (size_t)(voxels->count[a] + 1) * sizeof *edges);
    pnbc_status status = own_voxels(&draft, stored);
    pnbci_free(stored);
    if (status == PNBC_OK)
        status = pnbci_field_copy(&draft, field);
    drop_voxels(&draft);
    return status;
}

pnbc_status pnbc_field_create_function(pnbc_field_fn function, void *user, pnbc_sampling sampling,
                                       pnbc_field **field) {
    PNBCI_REQUIRE(function);
    PNBCI_REQUIRE(field);
    PNBCI_TRY(pnbci_check_integer("sampling", (int)sampling, PNBC_SAMPLING_SMOOTH,
                                  PNBC_SAMPLING_AVERAGED));
    return pnbci_field_copy(&(pnbc_field){.function = function, .user = user, .sampling = sampling},
                            field);
}

void pnbc_field_destroy(pnbc_field *field) {
    if (!field)
        return;
    drop_voxels(field);
    pnbci_free(field->boxes);
    pnbci_free(field);
}

static pnbc_status make_room(pnbc_field *field) {
    if (field->box_count < field->box_room)
        return PNBC_OK;
    const int64_t room = 2 * field->box_count + 1;
    pnbci_box *boxes = NULL;
    PNBCI_TRY(PNBCI_NEW(boxes, room));
    memcpy(boxes, field->boxes, (size_t)field->box_count * sizeof *boxes);
    pnbci_free(field->boxes);
    field->boxes = boxes;
    field->box_room = room;
    return PNBC_OK;
}

pnbc_status pnbc_field_set_box(pnbc_field *field, const double low[3], const double high[3],
                               double value) {
    PNBCI_REQUIRE(field);
    pnbci_box box = {.value = value};
    PNBCI_TRY(take_corners(low, high, &box));
    PNBCI_TRY(pnbci_check_finite("value", value));
    PNBCI_TRY(make_room(field));
    field->boxes[field->box_count++] = box;
    return PNBC_OK;
}

pnbc_status pnbci_field_check_radial(const pnbc_field *field, const pnbci_cell *cell) {
    if (!field || !cell->radial)
        return PNBC_OK;
    const double radius = cell->faces[0][1];
    bool varies = field->voxels.values && field->voxels.count[1] > 1;
    for (int64_t b = 0; b < field->box_count; b++)
        varies = varies || field->boxes[b].low[1] > -radius || field->boxes[b].high[1] < radius;
    if (!varies)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the field has boxes or voxels that end along y, so it has no symmetry about "
                      "z; with a radial axis, give the radius as x and leave y unbounded");
}

bool pnbci_field_is_smooth(const pnbc_field *field) {
    return field->box_count == 0 && !field->voxels.values &&
           field->sampling == PNBC_SAMPLING_SMOOTH;
}

bool pnbci_field_is_constant(const pnbc_field *field, double *value) {
    if (field->function || !pnbci_field_is_smooth(field))
        return false;
    *value = field->constant;
    return true;
}
