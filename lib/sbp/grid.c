#include "sbp/grid.h"

#include "core/memory.h"
#include "core/quadrature.h"
#include "sbp/closure.h"

#include <float.h>
#include <math.h>
#include <string.h>

static int64_t storage_size(const pnbc_sbp *sbp) {
    return 14 * (sbp->cells + 3);
}

/* Gives new, zeroed arrays to a set whose cells are known. */
static pnbc_status allocate(pnbc_sbp *sbp) {
    PNBCI_TRY(PNBCI_NEW(sbp->storage, storage_size(sbp)));
    const int64_t room = sbp->cells + 3;
    sbp->metric.x = sbp->storage;
    sbp->metric.width = sbp->storage + 2 * room;
    for (int parity = 0; parity < 2; parity++) {
        sbp->node[parity] = sbp->storage + (4 + parity) * room;
        sbp->norm[parity] = sbp->storage + (6 + parity) * room;
        sbp->scale[parity] = sbp->storage + (8 + parity) * room;
        sbp->bound[parity] = sbp->storage + (10 + parity) * room;
        sbp->volume[parity] = sbp->storage + (12 + parity) * room;
    }
    return PNBC_OK;
}

pnbc_status pnbci_sbp_copy(const pnbc_sbp *sbp, pnbc_sbp **copy) {
    pnbc_sbp *made = NULL;
    PNBCI_TRY(PNBCI_COPY(made, sbp, 1));
    made->interface = NULL;
    pnbc_status status = allocate(made);
    if (status == PNBC_OK && sbp->interfaces > 0)
        status = PNBCI_COPY(made->interface, sbp->interface, sbp->interfaces);
    if (status != PNBC_OK) {
        pnbc_sbp_destroy(made);
        return status;
    }
    memcpy(made->storage, sbp->storage, (size_t)storage_size(sbp) * sizeof(double));
    *copy = made;
    return PNBC_OK;
}

int64_t pnbci_grid_point(const pnbc_sbp *sbp, int parity, int64_t i) {
    if (parity == PNBC_ODD)
        return 2 * (i + (sbp->end[0] == PNBCI_END_MIRROR));
    return 2 * (i - (sbp->end[0] == PNBCI_END_CLOSURE)) + 1;
}

static int64_t clamp_point(const pnbc_sbp *sbp, int64_t point) {
    return point < 0 ? 0 : point > 2 * sbp->cells ? 2 * sbp->cells : point;
}

int64_t pnbci_sbp_point(const pnbc_sbp *sbp, int parity, int64_t i) {
    return clamp_point(sbp, pnbci_grid_point(sbp, parity, i));
}

double pnbci_grid_position(const pnbc_sbp *sbp, int64_t point) {
    const double *x = sbp->metric.x;
    const int64_t end = clamp_point(sbp, point), opposite = 2 * sbp->cells - end;
    const int kind = sbp->end[point > 0];
    if (point == end || kind == PNBCI_END_CLOSURE)
        return x[end];
    if (kind == PNBCI_END_MIRROR)
        return x[end] + (x[end] - x[2 * end - point]);
    return x[end] + (x[opposite + point - end] - x[opposite]);
}

int pnbci_grid_node(const pnbc_sbp *sbp, int parity, int64_t point, int64_t *node) {
    const int64_t last = 2 * sbp->cells;
    int factor = 1;
    if (sbp->end[0] == PNBCI_END_PERIODIC) {
        point = (point + last) % last;
    } else if ((point <= 0 || point >= last) && sbp->end[point > 0] == PNBCI_END_MIRROR) {
        const int64_t end = clamp_point(sbp, point);
        if (parity == PNBC_ODD)
            factor = point == end ? 0 : -1;
        point = 2 * end - point;
    }
    *node = (point - pnbci_grid_point(sbp, parity, 0)) / 2;
    return factor;
}

static void lay_out_interior(pnbc_sbp *sbp, int parity) {
    for (int64_t i = 0; i < sbp->count[parity]; i++) {
        const int64_t point = pnbci_sbp_point(sbp, parity, i);
        sbp->node[parity][i] = sbp->metric.x[point];
        sbp->norm[parity][i] = sbp->metric.width[point];
        sbp->scale[parity][i] = 1 / sbp->metric.width[point];
    }
    for (int64_t i = 0; i <= sbp->count[parity]; i++)
        sbp->bound[parity][i] = pnbci_grid_position(sbp, pnbci_grid_point(sbp, parity, i) - 1);
}

static void lay_out_closure(pnbc_sbp *sbp, int parity, int end) {
    const pnbci_closure *closure = pnbci_closure_of(sbp->order);
    const int64_t count = sbp->count[parity];
    for (int row = 0; row < closure->rows[parity]; row++) {
        sbp->norm[parity][end ? count - 1 - row : row] *= closure->norm[parity][row];
        sbp->bound[parity][end ? count - row : row] = sbp->metric.bound[end][parity][row];
    }
}

double pnbci_sbp_area(const pnbc_sbp *sbp, double x) {
    return sbp->radial ? 2 * PNBCI_PI * x : 1;
}

/* On a stretched radius, 2 pi r P misses the area of a ring by a percent or so. So the centres take
 * the true areas, and the innermost node of a closure makes up what its others miss. */
static void fit_rings(pnbc_sbp *sbp) {
    const int64_t count = sbp->count[PNBC_EVEN], last = pnbci_closure_of(2)->rows[PNBC_EVEN] - 1;
    const int64_t begin = sbp->end[0] == PNBCI_END_CLOSURE ? last : 0;
    const int64_t end = count - (sbp->end[1] == PNBCI_END_CLOSURE ? last : 0);
    const double *bound = sbp->bound[PNBC_EVEN];
    double *volume = sbp->volume[PNBC_EVEN];
    for (int64_t i = begin; i < end; i++) {
        const double inner = bound[i == begin ? 0 : i], outer = bound[i == end - 1 ? count : i + 1];
        volume[i] = PNBCI_PI * (outer - inner) * (outer + inner);
    }
    for (int64_t i = 0; i < count; i++)
        if (i < begin || i >= end)
            volume[i < begin ? begin : end - 1] -= volume[i];
}

void pnbci_grid_lay_out(pnbc_sbp *sbp) {
    const int closed = (sbp->end[0] == PNBCI_END_CLOSURE) + (sbp->end[1] == PNBCI_END_CLOSURE);
    sbp->count[PNBC_EVEN] = sbp->cells + closed;
    sbp->count[PNBC_ODD] = sbp->cells + (sbp->end[0] == PNBCI_END_PERIODIC ? 0 : closed - 1);
    for (int parity = 0; parity < 2; parity++) {
        lay_out_interior(sbp, parity);
        for (int end = 0; end < 2; end++)
            if (sbp->end[end] == PNBCI_END_CLOSURE)
                lay_out_closure(sbp, parity, end);
        for (int64_t i = 0; i < sbp->count[parity]; i++)
            sbp->volume[parity][i] =
                sbp->norm[parity][i] * pnbci_sbp_area(sbp, sbp->node[parity][i]);
    }
    if (sbp->radial)
        fit_rings(sbp);
    sbp->finest = sbp->metric.width[0];
    for (int64_t point = 1; point <= 2 * sbp->cells; point++)
        sbp->finest = fmin(sbp->finest, sbp->metric.width[point]);
}

pnbc_status pnbci_grid_map(pnbc_map_fn map, void *user, double xi, double *x, double *slope) {
    *x = *slope = NAN;
    PNBCI_TRY(pnbci_check_callback("map", map(xi, x, slope, user)));
    if (pnbci_is_finite(*x) && pnbci_is_finite(*slope) && *slope > 0)
        return PNBC_OK;
    return PNBCI_FAIL(
        PNBC_ERROR_ARGUMENT,
        "the map gives x = %s and slope = %s at xi = %g; both must be finite, and the "
        "slope positive",
        PNBCI_DIGITS(*x), PNBCI_DIGITS(*slope), xi);
}

typedef struct {
    pnbc_map_fn map; /* NULL for equal cells */
    void *user;
} mapping;

static pnbc_status sample_map(const pnbc_sbp *sbp, const void *context, double at, double *x,
                              double *width) {
    const mapping *m = context;
    const double cells = (double)sbp->cells, length = sbp->high - sbp->low;
    double mapped = 0, slope = 1;
    if (m->map)
        PNBCI_TRY(pnbci_grid_map(m->map, m->user, at / cells, &mapped, &slope));
    *width = length / cells * slope;
    if (m->map && at > 0 && at < cells)
        *x = sbp->low + length * mapped;
    else if (2 * at <= cells) /* from the nearer end, which keeps the ends and the symmetry exact */
        *x = sbp->low + length * at / cells;
    else
        *x = sbp->high - length * (cells - at) / cells;
    return PNBC_OK;
}

static pnbc_status sample_points(pnbc_sbp *sbp, pnbci_sampler *sample, const void *context) {
    double *x = sbp->metric.x, *width = sbp->metric.width;
    for (int64_t k = 0; k <= 2 * sbp->cells; k++) {
        PNBCI_TRY(sample(sbp, context, (double)k / 2, &x[k], &width[k]));
        if (!isfinite(x[k]) || !isnormal(width[k]) || (k > 0 && x[k] <= x[k - 1]))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "the nodes do not rise near %.17g: a map must rise, and double "
                              "precision must resolve the cells between low and high",
                              x[k]);
    }
    return PNBC_OK;
}

static pnbc_status sample_closure(pnbc_sbp *sbp, pnbci_sampler *sample, const void *context,
                                  int end, int parity) {
    const pnbci_closure *closure = pnbci_closure_of(sbp->order);
    double depth = 0, width = 0;
    for (int row = 0; row < closure->rows[parity]; row++) {
        const double at = end ? (double)sbp->cells - depth : depth;
        PNBCI_TRY(sample(sbp, context, at, &sbp->metric.bound[end][parity][row], &width));
        depth += closure->norm[parity][row];
    }
    return PNBC_OK;
}

pnbc_status pnbci_grid_sample(pnbc_sbp *sbp, pnbci_sampler *sample, const void *context) {
    pnbc_sbp next = *sbp;
    PNBCI_TRY(allocate(&next));
    pnbc_status status = sample_points(&next, sample, context);
    for (int k = 0; k < 4 && status == PNBC_OK; k++)
        status = sample_closure(&next, sample, context, k / 2, k % 2);
    if (status != PNBC_OK) {
        pnbci_free(next.storage);
        return status;
    }
    pnbci_grid_lay_out(&next);
    pnbci_free(sbp->storage);
    *sbp = next;
    return PNBC_OK;
}

pnbc_status pnbci_grid_build(pnbc_sbp *sbp, pnbc_map_fn map, void *user) {
    PNBCI_TRY(pnbci_grid_sample(sbp, sample_map, &(mapping){map, user}));
    sbp->stretched = map != NULL;
    sbp->interfaces = 0;
    return PNBC_OK;
}

pnbc_status pnbci_grid_check_order(int order) {
    if (order == 2 || order == 4 || order == 6)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "order is %d; it must be 2, 4 or 6", order);
}

pnbc_status pnbci_grid_check_interval(double low, double high) {
    PNBCI_TRY(pnbci_check_finite("low", low));
    PNBCI_TRY(pnbci_check_finite("high", high));
    if (low >= high)
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "the interval from low = %s to high = %s is empty; low must be less than high",
            PNBCI_DIGITS(low), PNBCI_DIGITS(high));
    return pnbci_check_finite("high - low", high / 2 - low / 2 <= DBL_MAX / 2 ? 0 : HUGE_VAL);
}

pnbc_status pnbci_grid_check_mirror(int order, bool curved, int end) {
    if (order == 2 || !curved)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the map is curved at the %s end; a mirror at order %d needs x'' = 0 there, "
                      "as with pnbc_sbp_set_refinement",
                      end ? "high" : "low", order);
}
