#include "body/shape.h"

#include "basis/triad.h"
#include "core/quadrature.h"
#include "grid/sampled_field.h"
#include "grid/stencil.h"
#include "medium/field.h"

enum { MOST_RADIUS = 4 * PNBCI_MOST_SMOOTHING };

/* The voxel that stands for number i beyond the block, or -1 for an empty one. A block that reaches
 * an end of the axis goes on beyond it, so that smoothing does not round the body off there. */
static int64_t continued(const pnbci_voxels *voxels, const pnbc_sbp *sbp, int axis, int64_t i) {
    const int64_t count = voxels->count[axis];
    if (!sbp || (i >= 0 && i < count)) /* an absent axis has no margin */
        return i;
    const double scale = pnbci_position_scale(sbp->low, sbp->high);
    const double low = voxels->low[axis], high = voxels->high[axis];
    const bool ends[2] = {pnbci_within_rounding(low, sbp->low, scale),
                          pnbci_within_rounding(high, sbp->high, scale)};
    if (sbp->end[0] == PNBCI_END_PERIODIC && ends[0] && ends[1])
        return (i % count + count) % count;
    if (i < 0)
        return ends[0] || low < sbp->low ? pnbci_clamp(-1 - i, 0, count - 1) : -1;
    return ends[1] || high > sbp->high ? pnbci_clamp(2 * count - 1 - i, 0, count - 1) : -1;
}

static void copy_with_margin(const pnbci_shape *shape, const int64_t margin[3]) {
    const pnbci_voxels *given = &shape->field->voxels, *padded = &shape->smoothed;
    const int64_t *count = padded->count;
    for (int64_t n = 0; n < count[0] * count[1] * count[2]; n++) {
        int64_t at[3] = {n % count[0], n / count[0] % count[1], n / count[0] / count[1]};
        for (int a = 0; a < 3; a++)
            at[a] = continued(given, shape->sbp[a], a, at[a] - margin[a]);
        if (at[0] < 0 || at[1] < 0 || at[2] < 0)
            continue;
        const double value =
            pnbci_voxel_value(given, at[0] + given->count[0] * (at[1] + given->count[1] * at[2]));
        padded->values[n] = shape->smoothing > 0 ? fmin(fmax(value, 0), 1) : value;
    }
}

/* Convolves with a Gaussian along one axis. `line` has room for the voxels along it. */
static void blur(const pnbci_voxels *voxels, int axis, double deviation, int radius, double *line) {
    double weight[MOST_RADIUS + 1] = {1}, total = 1;
    for (int r = 1; r <= radius; r++)
        total += 2 * (weight[r] = exp(-0.5 * (r / deviation) * (r / deviation)));
    const int64_t *count = voxels->count, length = count[axis];
    const int64_t stride = axis == 0 ? 1 : axis == 1 ? count[0] : count[0] * count[1];
    for (int64_t n = 0; n < count[0] * count[1] * count[2] / length; n++) {
        double *values = voxels->values + n % stride + n / stride * stride * length;
        for (int64_t i = 0; i < length; i++)
            line[i] = values[i * stride];
        for (int64_t i = 0; i < length; i++) {
            double sum = line[i];
            for (int r = 1; r <= radius; r++)
                sum += weight[r] *
                       (line[i < r ? 0 : i - r] + line[i + r < length ? i + r : length - 1]);
            values[i * stride] = sum / total;
        }
    }
}

static pnbc_status smooth(pnbci_shape *shape) {
    const pnbci_voxels *given = &shape->field->voxels;
    pnbci_voxels *smoothed = &shape->smoothed;
    const int radius = (int)floor(4 * shape->smoothing + 0.5);
    int64_t margin[3], size = 1, longest = 0;
    for (int a = 0; a < 3; a++) {
        shape->interpolated[a] = shape->sbp[a] && given->count[a] > 1;
        margin[a] = shape->interpolated[a] ? radius + 1 : 0;
        const double added = margin[a] ? (given->high[a] - given->low[a]) /
                                             (double)given->count[a] * (double)margin[a]
                                       : 0;
        smoothed->low[a] = given->low[a] - added;
        smoothed->high[a] = given->high[a] + added;
        smoothed->count[a] = given->count[a] + 2 * margin[a];
        size = pnbci_product(size, smoothed->count[a]);
        longest = pnbci_clamp(smoothed->count[a], longest, INT64_MAX);
    }
    PNBCI_TRY(PNBCI_NEW(smoothed->values, size < INT64_MAX / 2 ? size + longest : size));
    copy_with_margin(shape, margin);
    for (int a = 0; a < 3; a++)
        if (shape->interpolated[a] && radius > 0)
            blur(smoothed, a, shape->smoothing, radius, smoothed->values + size);
    return PNBC_OK;
}

pnbc_status pnbci_shape_init(pnbci_shape *shape, const pnbci_layout *layout,
                             const pnbc_field *field, double smoothing) {
    PNBCI_TRY(pnbci_snap_range("smoothing", &smoothing, 0, PNBCI_MOST_SMOOTHING));
    if (field->voxels.unequal)
        return PNBCI_FAIL(
            PNBC_ERROR_UNSUPPORTED,
            "a body cannot be made of values on nodes; give equal voxels or a function");
    shape->smoothing = smoothing;
    for (int a = 0; a < 3; a++)
        shape->sbp[a] = layout->dim[layout->dim_of[a]].sbp;
    const pnbci_cell cell = pnbci_cell_in(layout);
    PNBCI_TRY(pnbci_field_check_radial(field, &cell));
    PNBCI_TRY(pnbci_field_copy(field, &shape->field));
    return field->voxels.values ? smooth(shape) : PNBC_OK;
}

void pnbci_shape_release(pnbci_shape *shape) {
    pnbc_field_destroy(shape->field);
    pnbci_free(shape->smoothed.values);
}

/* Whether [low, high], widened or narrowed by a rounding, holds a coordinate. */
static bool holds(const pnbc_sbp *sbp, double low, double high, double x, bool widened) {
    if (!sbp)
        return low <= 0 && 0 <= high;
    /* As for a density, a box that nearly reaches a face of the grid does. */
    const double scale = pnbci_position_scale(sbp->low, sbp->high);
    const double slack = (widened ? 1e-13 : -1e-13) * scale;
    return (low - slack <= x || low <= sbp->low || pnbci_within_rounding(low, sbp->low, scale)) &&
           (x <= high + slack || high >= sbp->high ||
            pnbci_within_rounding(high, sbp->high, scale));
}

/* A coordinate lies between a voxel and the one `step` further, at the fraction `upper`. */
typedef struct pnbci_voxel_place {
    int64_t first, step; /* the first is -1 outside the block */
    double upper;
} voxel_place;

static voxel_place place_among_voxels(const pnbci_shape *shape, int a, double x) {
    const pnbci_voxels *voxels = &shape->smoothed;
    const double low = voxels->low[a], high = voxels->high[a], last = (double)voxels->count[a] - 1;
    const int64_t stride = (a > 0 ? voxels->count[0] : 1) * (a > 1 ? voxels->count[1] : 1);
    if (!holds(shape->sbp[a], low, high, x, true))
        return (voxel_place){-1, 0, 0};
    if (last == 0)
        return (voxel_place){0, 0, 0};
    double place = ((shape->sbp[a] ? x : 0) - low) / (high - low) * (last + 1);
    place = fmin(fmax(shape->interpolated[a] ? place - 0.5 : floor(place), 0), last);
    const double upper = place - floor(place);
    return (voxel_place){(int64_t)place * stride, upper > 0 ? stride : 0, upper};
}

static double between(const double *values, voxel_place at) {
    return (1 - at.upper) * values[at.first] + at.upper * values[at.first + at.step];
}

/* `values` starts at a voxel along x. */
static double between_rows(const double *values, voxel_place y, voxel_place z) {
    return (1 - y.upper) * between(values + y.first, z) +
           y.upper * between(values + y.first + y.step, z);
}

static double interpolate_voxels(const pnbci_shape *shape, const double x[3]) {
    voxel_place at[3];
    for (int a = 0; a < 3; a++) {
        at[a] = place_among_voxels(shape, a, x[a]);
        if (at[a].first < 0)
            return 0;
    }
    const double *values = shape->smoothed.values + at[0].first;
    return (1 - at[0].upper) * between_rows(values, at[1], at[2]) +
           at[0].upper * between_rows(values + at[0].step, at[1], at[2]);
}

static pnbc_status find_value(const pnbci_shape *shape, const double x[3], double *value) {
    const pnbc_field *field = shape->field;
    /* The sides of a box count as inside the body, so that its edges stay sharp on the cells. */
    for (int64_t b = field->box_count - 1; b >= 0; b--) {
        const pnbci_box *box = &field->boxes[b];
        bool covers = true;
        for (int a = 0; a < 3 && covers; a++)
            covers = holds(shape->sbp[a], box->low[a], box->high[a], x[a], box->value > 0.5);
        if (covers) {
            *value = box->value;
            return PNBC_OK;
        }
    }
    if (!field->function) {
        *value = shape->smoothed.values ? interpolate_voxels(shape, x) : field->constant;
        return PNBC_OK;
    }
    const pnbc_field at_points = {.function = field->function, .user = field->user};
    pnbci_cell cell = {0};
    for (int a = 0; a < 3; a++)
        cell.at[a] = shape->sbp[a] ? fmin(fmax(x[a], shape->sbp[a]->low), shape->sbp[a]->high) : 0;
    return pnbci_function_sample(&at_points, &cell, value);
}

static double level_of(double value) {
    return value > 1e300 ? 1e300 : value > -1e300 ? value - 0.5 : -1e300;
}

pnbc_status pnbci_shape_level(const pnbci_shape *shape, const double x[3], double *level) {
    PNBCI_TRY(find_value(shape, x, level));
    *level = level_of(*level);
    return PNBC_OK;
}

pnbc_status pnbci_shape_line_init(pnbci_shape_line *line, const pnbci_shape *shape, int axis,
                                  const double *x, int64_t count, pnbci_pool *pool) {
    *line = (pnbci_shape_line){shape, axis, x, .count = count};
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->level, count));
    if (axis != 0 || !shape->smoothed.values || shape->field->function ||
        shape->field->box_count > 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->across, shape->smoothed.count[0]));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->place, count));
    for (int64_t i = 0; i < count; i++)
        line->place[i] = place_among_voxels(shape, 0, x[i]);
    return PNBC_OK;
}

pnbc_status pnbci_shape_line_levels(const pnbci_shape_line *line, const double through[3]) {
    const pnbci_shape *shape = line->shape;
    if (!line->place) {
        double x[3] = {through[0], through[1], through[2]};
        for (int64_t i = 0; i < line->count; i++) {
            x[line->axis] = line->x[i];
            PNBCI_TRY(pnbci_shape_level(shape, x, &line->level[i]));
        }
        return PNBC_OK;
    }
    const voxel_place y = place_among_voxels(shape, 1, through[1]);
    const voxel_place z = place_among_voxels(shape, 2, through[2]);
    for (int64_t i = 0; i < shape->smoothed.count[0]; i++)
        line->across[i] =
            y.first < 0 || z.first < 0 ? 0 : between_rows(shape->smoothed.values + i, y, z);
    for (int64_t i = 0; i < line->count; i++)
        line->level[i] =
            level_of(line->place[i].first < 0 ? 0 : between(line->across, line->place[i]));
    return PNBC_OK;
}

/* Secants are fast where the field is smooth, and every other step bisects, for where it is not. */
pnbc_status pnbci_shape_crossing(const pnbci_shape *shape, const double a[3], double level_a,
                                 const double b[3], double level_b, double *fraction) {
    const double tolerance = 1e-7;
    double t[2] = {0, 1}, level[2] = {level_a, level_b};
    for (int n = 0; t[1] - t[0] > tolerance; n++) {
        const double slope = fabs(level[0] - level[1]) / (t[1] - t[0]) * tolerance;
        const double middle =
            t[0] + (t[1] - t[0]) * (n % 3 == 2 ? 0.5 : level[0] / (level[0] - level[1]));
        double x[3], found = 0;
        for (int d = 0; d < 3; d++)
            x[d] = a[d] + middle * (b[d] - a[d]);
        PNBCI_TRY(pnbci_shape_level(shape, x, &found));
        /* A level of exactly 0 may be a plateau, which is outside. */
        if (found != 0 && fabs(found) < fmin(slope, tolerance * fabs(level_a - level_b))) {
            *fraction = middle;
            return PNBC_OK;
        }
        const int side = (found > 0) != (level_a > 0);
        t[side] = middle;
        level[side] = found;
    }
    *fraction = (t[0] + t[1]) / 2;
    return PNBC_OK;
}

/* Half the width along an axis of the cell that holds a coordinate. */
static double half_cell(const pnbc_sbp *sbp, double x) {
    return 0.5 / sbp->scale[PNBC_EVEN]
                           [pnbci_find_volume(sbp->bound[PNBC_EVEN], sbp->count[PNBC_EVEN], x)];
}

/* Whether the point centre + cos(angle) first + sin(angle) second is inside. */
static pnbc_status inside_on_circle(const pnbci_shape *shape, const double centre[3],
                                    const double first[3], const double second[3], double angle,
                                    double x[3], bool *inside) {
    double level = 0;
    for (int a = 0; a < 3; a++)
        x[a] = centre[a] + cos(angle) * first[a] + sin(angle) * second[a];
    PNBCI_TRY(pnbci_shape_level(shape, x, &level));
    *inside = level > 0;
    return PNBC_OK;
}

/* Improves a direction that points out of the body at a point of its surface. Two circles about the
 * point, in planes that hold the direction, each cut the surface twice, and the normal is at right
 * angles to both chords. That needs no derivative, and so serves a field that jumps. */
static pnbc_status improve_normal(const pnbci_shape *shape, const double point[3], double radius,
                                  double normal[3]) {
    pnbci_triad frame;
    double out[3], x[3], chord[2][3] = {{0}};
    bool inside[2] = {true, true};
    PNBCI_TRY(pnbci_triad_of_normal(normal, NULL, &frame));
    for (int halvings = 0; inside[0] || !inside[1]; halvings++) {
        if (halvings == 12)
            return PNBC_OK;
        radius /= halvings > 0 ? 2 : 1;
        for (int a = 0; a < 3; a++)
            out[a] = radius * normal[a];
        for (int end = 0; end < 2; end++)
            PNBCI_TRY(inside_on_circle(shape, point, out, out, end * PNBCI_PI, x, &inside[end]));
    }
    for (int arc = 0; arc < 4; arc++) {
        const double sign = arc % 2 ? -1 : 1, *tangent = frame.row[arc / 2];
        const double across[3] = {sign * radius * tangent[0], sign * radius * tangent[1],
                                  sign * radius * tangent[2]};
        double angle[2] = {0, PNBCI_PI};
        for (int n = 0; n < 32; n++) {
            const double middle = (angle[0] + angle[1]) / 2;
            PNBCI_TRY(inside_on_circle(shape, point, out, across, middle, x, inside));
            angle[inside[0]] = middle;
        }
        for (int a = 0; a < 3; a++)
            chord[arc / 2][a] += sign * (x[a] - point[a]) / radius;
    }
    for (int a = 0; a < 3; a++)
        x[a] = shape->sbp[a] ? chord[0][(a + 1) % 3] * chord[1][(a + 2) % 3] -
                                   chord[0][(a + 2) % 3] * chord[1][(a + 1) % 3]
                             : 0;
    const double size = hypot(hypot(x[0], x[1]), x[2]);
    for (int a = 0; size > 0 && a < 3; a++)
        normal[a] = x[a] / size;
    return PNBC_OK;
}

pnbc_status pnbci_shape_intersect(const pnbci_shape *shape, const double origin[3],
                                  const double direction[3], double length, double *distance,
                                  double normal[3]) {
    double from[3] = {origin[0], origin[1], origin[2]}, to[3], level[2] = {0, 0}, done = 0;
    double step = 0, radius = INFINITY, fraction = 0;
    PNBCI_TRY(pnbci_shape_level(shape, from, &level[0]));
    *distance = INFINITY;
    while (true) {
        done += step;
        if (done >= length)
            return PNBC_OK;
        step = length - done;
        radius = INFINITY;
        for (int a = 0; a < 3; a++) {
            const double half = shape->sbp[a] ? half_cell(shape->sbp[a], from[a]) : INFINITY;
            radius = fmin(radius, half);
            step = step * fabs(direction[a]) > half ? half / fabs(direction[a]) : step;
        }
        step = fmax(step, 1e-12 * length);
        for (int a = 0; a < 3; a++)
            to[a] = origin[a] + (done + step) * direction[a];
        PNBCI_TRY(pnbci_shape_level(shape, to, &level[1]));
        if ((level[1] > 0) != (level[0] > 0))
            break;
        memcpy(from, to, sizeof from);
        level[0] = level[1];
    }
    PNBCI_TRY(pnbci_shape_crossing(shape, from, level[0], to, level[1], &fraction));
    *distance = done + fraction * step;
    for (int a = 0; normal && a < 3; a++) {
        to[a] = origin[a] + *distance * direction[a];
        normal[a] = level[0] > 0 ? direction[a] : -direction[a];
    }
    for (int pass = 0; normal && pass < 2; pass++)
        PNBCI_TRY(improve_normal(shape, to, radius, normal));
    return PNBC_OK;
}
