#include "converge/field_scan.h"

#include "medium/field.h"
#include "medium/shape.h"

#include <stdlib.h>

/* A step between neighbours counts toward a layer's thickness from this share of the range on. */
static const double STEEP = 0.25;
/* A line is bisected while a function is this share of its range away from its chord. */
static const double CURVED = 0.01;
/* A range counts as at least this share of the function's size, or rounding would be a feature. */
static const double RIPPLE = 0.1;

enum {
    LINE_INTERVALS = 512,
    JUMP_DEPTH = 34,
    MOST_LINES = 6,
    MOST_ON_LINE = 40000,
    CELLS_ACROSS = 4
};

static double length_of(const pnbci_region *region, int axis) {
    return region->cell.high[axis] - region->cell.low[axis];
}

static bool is_inside(const pnbci_region *region, int axis, double x) {
    const double low = region->cell.low[axis], high = region->cell.high[axis];
    const double sliver = pnbci_sliver(low, high);
    return x > low + sliver && x < high - sliver;
}

static pnbc_status append(pnbci_changes *changes, pnbci_change change) {
    PNBCI_TRY(PNBCI_GROW(changes->change, changes->count));
    changes->change[changes->count++] = change;
    changes->varies[change.axis] = true;
    return PNBC_OK;
}

pnbc_status pnbci_field_at(const pnbc_field *field, const pnbci_region *region,
                           const double point[3], double *value) {
    *value = 1;
    if (!field)
        return PNBC_OK;
    /* A cell without width would forgive a rounding of single precision, and so blur a film. */
    pnbci_cell cell = region->cell;
    for (int d = 0; d < 3; d++) {
        const double low = region->cell.low[d], high = region->cell.high[d];
        const double half = low < high ? pnbci_sliver(low, high) / 2 : 0;
        cell.at[d] = fmin(fmax(point[d], low + half), high - half);
        cell.low[d] = cell.at[d] - half;
        cell.high[d] = cell.at[d] + half;
    }
    pnbc_field pointwise = *field;
    pointwise.sampling = PNBC_SAMPLING_SMOOTH;
    const double bounds[2] = {cell.low[0], cell.high[0]};
    return pnbci_field_sample_line(&pointwise, &cell, 0, cell.at, bounds, 1, value);
}

/* The size of the field's jump at a point, across an axis. */
static pnbc_status jump_at(const pnbc_field *field, const pnbci_region *region, int axis,
                           const double point[3], double *jump) {
    const double step = 4 * pnbci_sliver(region->cell.low[axis], region->cell.high[axis]);
    double side[2];
    for (int s = 0; s < 2; s++) {
        double x[3] = {point[0], point[1], point[2]};
        x[axis] += s ? step : -step;
        PNBCI_TRY(pnbci_field_at(field, region, x, &side[s]));
    }
    *jump = fabs(side[1] - side[0]);
    return PNBC_OK;
}

/* One side of a painted box, which may be hidden in part by later ones. */
static pnbc_status scan_box_side(const pnbc_field *field, const pnbci_region *region,
                                 const pnbci_box *box, int axis, double position,
                                 pnbci_changes *changes) {
    static const double place[] = {0.5, 0.02, 0.98};
    pnbci_change found = {.axis = axis,
                          .flat = true,
                          .share = 0.5 / (double)field->box_count,
                          .thickness = box->high[axis] - box->low[axis]};
    found.spacing = found.thickness;
    found.middle = (box->low[axis] + box->high[axis]) / 2;
    found.paired =
        is_inside(region, axis, box->low[axis]) && is_inside(region, axis, box->high[axis]);
    for (int k = 0; k < 9; k++) {
        double x[3], jump = 0;
        for (int d = 0; d < 3; d++) {
            const double share = place[d == (axis + 1) % 3 ? k % 3 : k / 3];
            x[d] = d == axis ? position : box->low[d] + share * (box->high[d] - box->low[d]);
        }
        PNBCI_TRY(jump_at(field, region, axis, x, &jump));
        if (jump > found.change) {
            found.change = jump;
            memcpy(found.point, x, sizeof x);
        }
    }
    return found.change > 0 ? append(changes, found) : PNBC_OK;
}

static pnbc_status scan_box(const pnbc_field *field, const pnbci_region *region, pnbci_box box,
                            pnbci_changes *changes) {
    for (int d = 0; d < 3; d++) {
        box.low[d] = fmin(fmax(box.low[d], region->cell.low[d]), region->cell.high[d]);
        box.high[d] = fmin(fmax(box.high[d], region->cell.low[d]), region->cell.high[d]);
    }
    for (int side = 0; side < 6; side++) {
        const int axis = side / 2;
        const double position = side % 2 ? box.high[axis] : box.low[axis];
        if (is_inside(region, axis, position))
            PNBCI_TRY(scan_box_side(field, region, &box, axis, position, changes));
    }
    return PNBC_OK;
}

/* Values in the cells of a lattice, x fastest: voxels, or samples of a function. */
typedef struct {
    int64_t count[3];
    double *centre[3];
    double *edge[3]; /* count + 1 */
    double *value;
    double range;
    bool exact; /* the values jump on the edges */
} lattice;

static int64_t stride_of(const lattice *grid, int axis) {
    return axis == 0 ? 1 : axis == 1 ? grid->count[0] : grid->count[0] * grid->count[1];
}

static int64_t size_of(const lattice *grid) {
    return stride_of(grid, 2) * grid->count[2];
}

static void centre_of(const lattice *grid, int64_t index, double point[3]) {
    for (int d = 0; d < 3 && grid->count[d] > 0; index /= grid->count[d++])
        point[d] = grid->centre[d][index % grid->count[d]];
}

static void find_range(lattice *grid) {
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (int64_t i = 0; i < size_of(grid); i++) {
        least = fmin(least, grid->value[i]);
        most = fmax(most, grid->value[i]);
    }
    grid->range = most - least;
}

/* Adds the steps along one line to those of the planes between its cells. A layer lies between
 * two steep steps of opposite signs. */
static void scan_lattice_line(const lattice *grid, int axis, int64_t first, pnbci_change *plane) {
    const int64_t stride = stride_of(grid, axis);
    int64_t before = 0;
    double step_before = 0;
    for (int64_t i = 1; i < grid->count[axis]; i++) {
        const int64_t index = first + i * stride;
        const double step = grid->value[index] - grid->value[index - stride];
        plane[i].share += fabs(step);
        if (fabs(step) > plane[i].change) {
            plane[i].change = fabs(step);
            centre_of(grid, index, plane[i].point);
        }
        if (fabs(step) < STEEP * grid->range)
            continue;
        if (before > 0 && (step > 0) != (step_before > 0)) {
            const double thickness = grid->edge[axis][i] - grid->edge[axis][before];
            plane[i].thickness = fmin(plane[i].thickness, thickness);
            plane[before].thickness = fmin(plane[before].thickness, thickness);
        }
        before = i;
        step_before = step;
    }
}

/* Of a function, only the steep steps count, as the signs of a jump that may be curved. */
static pnbc_status scan_lattice(const lattice *grid, int axis, pnbci_pool *pool,
                                pnbci_changes *changes) {
    const int64_t count = grid->count[axis], stride = stride_of(grid, axis);
    pnbci_change *plane = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, plane, count));
    for (int64_t i = 0; i < count; i++)
        plane[i] = (pnbci_change){.axis = axis, .flat = grid->exact, .thickness = HUGE_VAL};
    for (int64_t line = 0; line < size_of(grid) / count; line++)
        scan_lattice_line(grid, axis, line % stride + line / stride * stride * count, plane);
    double sum = 0;
    for (int64_t i = 1; i < count; i++)
        sum += plane[i].share;
    for (int64_t i = 1; i < count; i++) {
        changes->varies[axis] = changes->varies[axis] || plane[i].change > 0;
        if (plane[i].change <= (grid->exact ? 0 : STEEP * grid->range))
            continue;
        plane[i].point[axis] = grid->edge[axis][i];
        plane[i].share /= sum;
        plane[i].spacing = grid->centre[axis][i] - grid->centre[axis][i - 1];
        PNBCI_TRY(append(changes, plane[i]));
    }
    return PNBC_OK;
}

/* The cells into which the voxels' planes cut the region along an axis, and the voxel of each, or
 * -1 outside the block. */
static pnbc_status cut_by_voxels(const pnbci_voxels *voxels, const pnbci_region *region, int axis,
                                 pnbci_pool *pool, lattice *grid, int64_t **voxel) {
    const int64_t count = voxels->count[axis];
    const double low = voxels->low[axis], high = voxels->high[axis];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, grid->edge[axis], count + 3));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, grid->centre[axis], count + 2));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *voxel, count + 2));
    double *edge = grid->edge[axis];
    int64_t cells = 0;
    edge[0] = region->cell.low[axis];
    for (int64_t i = 0; i <= count; i++) {
        const double x = pnbci_voxel_edge(voxels, axis, i);
        if (is_inside(region, axis, x))
            edge[++cells] = x;
    }
    edge[++cells] = region->cell.high[axis];
    grid->count[axis] = cells;
    for (int64_t i = 0; i < cells; i++) {
        const double x = grid->centre[axis][i] = (edge[i] + edge[i + 1]) / 2;
        const bool held = length_of(region, axis) > 0
                              ? low <= x && x <= high
                              : pnbci_reaches(low, high, &region->cell, axis);
        (*voxel)[i] = held ? pnbci_voxel_at(voxels, axis, fmin(fmax(x, low), high)) : -1;
    }
    return PNBC_OK;
}

static pnbc_status scan_voxels(const pnbci_voxels *voxels, const pnbci_region *region,
                               pnbci_pool *pool, pnbci_changes *changes) {
    lattice grid = {.exact = true};
    int64_t *voxel[3] = {NULL};
    for (int d = 0; d < 3; d++)
        PNBCI_TRY(cut_by_voxels(voxels, region, d, pool, &grid, &voxel[d]));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, grid.value, size_of(&grid)));
    for (int64_t row = 0; row < grid.count[1] * grid.count[2]; row++) {
        const int64_t j = voxel[1][row % grid.count[1]], k = voxel[2][row / grid.count[1]];
        for (int64_t i = 0; j >= 0 && k >= 0 && i < grid.count[0]; i++)
            if (voxel[0][i] >= 0)
                grid.value[row * grid.count[0] + i] = pnbci_voxel_value(
                    voxels, voxel[0][i] + voxels->count[0] * (j + voxels->count[1] * k));
    }
    find_range(&grid);
    for (int d = 0; d < 3; d++)
        PNBCI_TRY(scan_lattice(&grid, d, pool, changes));
    return PNBC_OK;
}

static int compare_numbers(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Rising coordinates along an axis: the ends of equal intervals, the origin, on which narrow
 * profiles tend to sit, and about as many of the caller's nodes as there are intervals. */
static pnbc_status choose_samples(const pnbci_region *region, int axis, int64_t intervals,
                                  pnbci_pool *pool, double **samples, int64_t *count) {
    const double low = region->cell.low[axis], length = length_of(region, axis);
    double *x = NULL;
    int64_t n = 0;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, x, 2 * intervals + 3));
    for (int64_t i = 0; i <= intervals; i++)
        x[n++] = low + length * (double)i / (double)intervals;
    for (int64_t i = 0; i < region->nodes[axis]; i += 1 + region->nodes[axis] / (intervals + 1))
        x[n++] = region->node[axis][i];
    x[n++] = 0;
    qsort(x, (size_t)n, sizeof *x, compare_numbers);
    *samples = x;
    *count = 0;
    for (int64_t i = 0; i < n; i++)
        if (x[i] >= low && x[i] <= low + length && (*count == 0 || x[i] > x[*count - 1]))
            x[(*count)++] = x[i];
    return PNBC_OK;
}

/* The search of a function along one line. */
typedef struct {
    const pnbc_field *field;
    const pnbci_region *region;
    int axis;
    double point[3];
    double range; /* of all values so far, on any line */
    double least, most;
    int64_t samples;            /* that bisection has taken */
    double peak, peak_position; /* of the departure from a chord */
    pnbci_changes *changes;
} line_search;

static pnbc_status sample_line(line_search *line, double x, double *value) {
    line->point[line->axis] = x;
    PNBCI_TRY(pnbci_field_at(line->field, line->region, line->point, value));
    line->least = fmin(line->least, *value);
    line->most = fmax(line->most, *value);
    line->range = fmax(line->most - line->least, RIPPLE * fmax(line->most, -line->least));
    return PNBC_OK;
}

/* Bisects until the function is straight. Where it is not straight at any depth, it jumps. An
 * interval without a jump reports the length sqrt(range / |f''|), which is a Gaussian's width. */
static pnbc_status bisect(line_search *line, const double x[2], const double f[2], int depth) {
    const double middle = (x[0] + x[1]) / 2, width = x[1] - x[0];
    double value = 0;
    PNBCI_TRY(sample_line(line, middle, &value));
    const double departure = fabs(value - (f[0] + f[1]) / 2);
    if (departure <= CURVED * line->range || line->samples++ > MOST_ON_LINE)
        return PNBC_OK;
    if (departure > line->peak) {
        line->peak = departure;
        line->peak_position =
            fabs(value) > fmax(fabs(f[0]), fabs(f[1])) ? middle : x[fabs(f[1]) > fabs(f[0])];
    }
    pnbci_change found = {.axis = line->axis, .change = fabs(f[1] - f[0]), .thickness = HUGE_VAL};
    memcpy(found.point, line->point, sizeof found.point);
    const pnbci_cell *cell = &line->region->cell;
    if (depth == JUMP_DEPTH ||
        width < 2 * pnbci_sliver(cell->low[line->axis], cell->high[line->axis])) {
        found.flat = true;
        return append(line->changes, found);
    }
    const int64_t before = line->changes->count;
    PNBCI_TRY(bisect(line, (double[]){x[0], middle}, (double[]){f[0], value}, depth + 1));
    PNBCI_TRY(bisect(line, (double[]){middle, x[1]}, (double[]){value, f[1]}, depth + 1));
    if (line->changes->count > before)
        return PNBC_OK;
    found.smooth = true;
    found.change = line->range;
    found.thickness = width * sqrt(line->range / (8 * departure));
    return append(line->changes, found);
}

/* Features that are wider than the samples are apart show in the second differences of every
 * second, fourth, ... of them. */
static pnbc_status find_wide_curves(line_search *line, const double *x, const double *f,
                                    int64_t count) {
    for (int64_t step = 1; 8 * step < count; step *= 2)
        for (int64_t i = step; i + step < count; i += step) {
            const double below = x[i] - x[i - step], above = x[i + step] - x[i];
            const double chord = (above * f[i - step] + below * f[i + step]) / (above + below);
            const double departure = fabs(f[i] - chord);
            double steepest = 0, variation = 0;
            for (int64_t k = i - step; k < i + step; k++) {
                steepest = fmax(steepest, fabs(f[k + 1] - f[k]));
                variation += fabs(f[k + 1] - f[k]);
            }
            if (departure <= CURVED * line->range || steepest > 0.9 * variation)
                continue; /* straight, or a jump */
            pnbci_change found = {.axis = line->axis, .change = line->range, .smooth = true};
            found.thickness = sqrt(below * above * line->range / (2 * departure));
            memcpy(found.point, line->point, sizeof found.point);
            found.point[line->axis] = x[i];
            PNBCI_TRY(append(line->changes, found));
        }
    return PNBC_OK;
}

/* Leaves the line's point where the function is roughest, for the line along the next axis. */
static pnbc_status search_line(line_search *line, int64_t intervals, pnbci_pool *pool) {
    const int axis = line->axis;
    const int64_t first = line->changes->count;
    double *x = NULL, *f = NULL;
    int64_t count = 0;
    line->peak = 0;
    line->peak_position = line->point[axis];
    line->samples = 0;
    PNBCI_TRY(choose_samples(line->region, axis, intervals, pool, &x, &count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f, count));
    for (int64_t i = 0; i < count; i++)
        PNBCI_TRY(sample_line(line, x[i], &f[i]));
    for (int64_t i = 0; i + 1 < count; i++) {
        line->changes->varies[axis] = line->changes->varies[axis] || f[i] != f[i + 1];
        PNBCI_TRY(bisect(line, x + i, f + i, 0));
    }
    pnbci_change *before = NULL;
    int64_t jumps = 0;
    for (int64_t i = first; i < line->changes->count; i++) {
        pnbci_change *found = &line->changes->change[i];
        if (found->flat && before) {
            found->thickness = found->point[axis] - before->point[axis];
            found->middle = (found->point[axis] + before->point[axis]) / 2;
            before->middle = found->thickness < before->thickness ? found->middle : before->middle;
            before->thickness = fmin(before->thickness, found->thickness);
        }
        before = found->flat ? found : before;
        jumps += found->flat;
    }
    for (int64_t i = first; jumps > 0 && i < line->changes->count; i++) {
        line->changes->change[i].share = 1 / (double)jumps;
        line->changes->change[i].spacing = line->changes->change[i].thickness;
    }
    PNBCI_TRY(find_wide_curves(line, x, f, count));
    line->point[axis] = line->peak_position;
    return PNBC_OK;
}

/* A jump that a line has met is flat if a parallel line close by meets it at the same place. */
static pnbc_status test_flatness(const pnbc_field *field, const pnbci_region *region,
                                 pnbci_change *found) {
    for (int d = 0; d < 3 && found->flat; d++) {
        if (d == found->axis || length_of(region, d) == 0)
            continue;
        double largest = 0;
        for (int side = -1; side <= 1; side += 2) {
            double x[3] = {found->point[0], found->point[1], found->point[2]}, jump = 0;
            x[d] += side * 1e-4 * length_of(region, d);
            if (is_inside(region, d, x[d]))
                PNBCI_TRY(jump_at(field, region, found->axis, x, &jump));
            largest = fmax(largest, jump);
        }
        found->flat = largest > found->change / 2;
    }
    return PNBC_OK;
}

/* Counts the points that have about the `value`, of x and those a thickness before and behind it.
 */
static pnbc_status count_alike(const pnbc_field *field, const pnbci_region *region,
                               const pnbci_change *found, const double x[3], double value,
                               int *alike) {
    const int axis = found->axis;
    *alike = 0;
    for (int n = -1; n <= 1; n++) {
        double at[3] = {x[0], x[1], x[2]}, there = 0;
        at[axis] = fmin(fmax(x[axis] + n * found->thickness, region->cell.low[axis]),
                        region->cell.high[axis]);
        PNBCI_TRY(pnbci_field_at(field, region, at, &there));
        *alike += fabs(there - value) < found->change / 2;
    }
    return PNBC_OK;
}

/* A line that grazes a round surface has a chord far shorter than the body is thick. So a short
 * chord is doubled as long as a parallel line, one chord away, has twice its length in the body. */
static pnbc_status widen_grazing_chord(const pnbc_field *field, const pnbci_region *region,
                                       pnbci_change *found) {
    const int axis = found->axis;
    const double short_chord = length_of(region, axis) / 16;
    if (found->flat || !(found->thickness > 0 && found->thickness < short_chord))
        return PNBC_OK;
    double x[3] = {found->point[0], found->point[1], found->point[2]}, within = 0;
    int alike = 0;
    x[axis] = found->smooth ? x[axis] : found->middle;
    PNBCI_TRY(pnbci_field_at(field, region, x, &within));
    PNBCI_TRY(count_alike(field, region, found, x, within, &alike));
    if (alike > 1) /* a curve, and no chord */
        return PNBC_OK;
    for (int way = 0; way < 2 * 3 && found->thickness < short_chord;) {
        const int d = way / 2;
        double beside[3] = {x[0], x[1], x[2]};
        beside[d] += way % 2 ? found->thickness : -found->thickness;
        alike = 0;
        if (d != axis && is_inside(region, d, beside[d]))
            PNBCI_TRY(count_alike(field, region, found, beside, within, &alike));
        if (alike == 3)
            found->thickness *= 2;
        else
            way++;
    }
    return PNBC_OK;
}

/* The sample with the largest second differences, of those an eighth of the region away from all
 * that were taken; -1 if the function is linear at all of them. */
static int64_t roughest_sample(const lattice *grid, const pnbci_region *region, double taken[][3],
                               int lines) {
    int64_t best = -1;
    double most = 1e-9 * grid->range;
    for (int64_t index = 0; index < size_of(grid); index++) {
        double roughness = 0, x[3];
        for (int d = 0; d < 3; d++) {
            const int64_t stride = stride_of(grid, d), i = index / stride % grid->count[d];
            const double *value = grid->value + index;
            roughness += fabs(value[i > 0 ? -stride : 0] - 2 * value[0] +
                              value[i + 1 < grid->count[d] ? stride : 0]);
        }
        bool apart = roughness > most;
        centre_of(grid, index, x);
        for (int k = 0; k < lines && apart; k++) {
            apart = false;
            for (int d = 0; d < 3; d++)
                apart = apart || 8 * fabs(x[d] - taken[k][d]) > length_of(region, d);
        }
        best = apart ? index : best;
        most = apart ? roughness : most;
    }
    return best;
}

static pnbc_status sample_lattice(const pnbc_field *field, const pnbci_region *region,
                                  int64_t intervals, pnbci_pool *pool, lattice *grid) {
    for (int d = 0; d < 3; d++) {
        PNBCI_TRY(choose_samples(region, d, intervals, pool, &grid->centre[d], &grid->count[d]));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, grid->edge[d], grid->count[d] + 1));
        for (int64_t i = 1; i < grid->count[d]; i++)
            grid->edge[d][i] = (grid->centre[d][i - 1] + grid->centre[d][i]) / 2;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, grid->value, size_of(grid)));
    for (int64_t i = 0; i < size_of(grid); i++) {
        double x[3];
        centre_of(grid, i, x);
        PNBCI_TRY(pnbci_field_at(field, region, x, &grid->value[i]));
    }
    find_range(grid);
    return PNBC_OK;
}

/* A lattice of samples shows where the function changes, and lines through its roughest places
 * show how. On one axis, one line is all there is. */
static pnbc_status scan_function(const pnbc_field *field, const pnbci_region *region,
                                 pnbci_pool *pool, pnbci_changes *changes) {
    static const int64_t lattice_intervals[] = {1, 1, 64, 16};
    int dims = 0;
    for (int d = 0; d < 3; d++)
        dims += length_of(region, d) > 0;
    lattice grid = {0};
    PNBCI_TRY(sample_lattice(field, region, lattice_intervals[dims], pool, &grid));
    line_search line = {.field = field, .region = region, .changes = changes};
    line.least = line.most = grid.value[0];
    const int64_t first = changes->count;
    double taken[MOST_LINES][3];
    for (int lines = 0; lines < (dims > 1 ? MOST_LINES : 1); lines++) {
        const int64_t index = roughest_sample(&grid, region, taken, lines);
        if (index < 0 && lines > 0)
            break;
        centre_of(&grid, index < 0 ? size_of(&grid) / 2 : index, taken[lines]);
        memcpy(line.point, taken[lines], sizeof line.point);
        for (line.axis = 0; line.axis < 3; line.axis++)
            if (length_of(region, line.axis) > 0)
                PNBCI_TRY(search_line(&line, LINE_INTERVALS * (dims > 1 ? 1 : 8), pool));
    }
    /* What was found while the range seemed smaller than it is, or is a mere ripple, is dropped. */
    int64_t kept = first;
    bool curved = false;
    for (int64_t i = first; i < changes->count; i++) {
        pnbci_change found = changes->change[i];
        if (found.change <= CURVED * line.range)
            continue;
        if (found.flat && !is_inside(region, found.axis, found.point[found.axis]))
            continue;
        if (found.flat)
            PNBCI_TRY(test_flatness(field, region, &found));
        PNBCI_TRY(widen_grazing_chord(field, region, &found));
        if (!found.flat && !found.smooth) { /* a round body needs some cells across it */
            curved = found.smooth = true;
            found.thickness /= CELLS_ACROSS;
        }
        changes->change[kept++] = found;
    }
    changes->count = kept;
    changes->curved = curved;
    if (!curved)
        grid.range = HUGE_VAL; /* no step is steep, so this only finds the axes that matter */
    for (int d = 0; d < 3; d++)
        PNBCI_TRY(scan_lattice(&grid, d, pool, changes));
    return PNBC_OK;
}

/* A field that jumps inside a periodic axis may jump back where the ends meet. */
static pnbc_status scan_joins(const pnbc_field *field, const pnbci_region *region,
                              pnbci_changes *changes) {
    pnbci_change join[3] = {{0}};
    for (int64_t i = 0; i < changes->count; i++) {
        pnbci_change found = changes->change[i];
        const int axis = found.axis;
        double end[2] = {0, 0};
        for (int side = 1; side >= 0 && region->periodic[axis] && !found.smooth; side--) {
            found.point[axis] = side ? region->cell.high[axis] : region->cell.low[axis];
            PNBCI_TRY(pnbci_field_at(field, region, found.point, &end[side]));
        }
        found.change = fabs(end[1] - end[0]);
        found.flat = true;
        found.paired = false;
        found.share = 1;
        join[axis] = found.change > join[axis].change ? found : join[axis];
    }
    for (int d = 0; d < 3; d++)
        if (join[d].change > 0)
            PNBCI_TRY(append(changes, join[d]));
    return PNBC_OK;
}

pnbc_status pnbci_field_scan(const pnbc_field *field, const pnbci_region *region,
                             pnbci_changes *changes) {
    if (!field)
        return PNBC_OK;
    pnbci_pool pool = {0};
    pnbc_field base = *field;
    base.box_count = 0;
    pnbc_status status = PNBC_OK;
    if (field->function)
        status = scan_function(&base, region, &pool, changes);
    else if (field->voxels.values)
        status = scan_voxels(&field->voxels, region, &pool, changes);
    pnbci_pool_free(&pool);
    for (int64_t b = 0; b < field->box_count && status == PNBC_OK; b++)
        status = scan_box(field, region, field->boxes[b], changes);
    return status == PNBC_OK ? scan_joins(field, region, changes) : status;
}
