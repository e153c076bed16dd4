/* The exact mean of an array of voxels over a cell, and its transpose. */
#include "medium/voxels.h"

#include "medium/spread.h"

#include <string.h>

/* The voxels that a cell meets along one axis. Numbers -1 and `count` are the outside. */
typedef struct {
    int64_t first, last;
    double first_width, width, last_width; /* of the parts inside the cell */
    double low;                            /* of the cell */
    bool radial;                           /* several parts lie along a radius */
    const double *edges;                   /* in place of `width`, if the voxels are unequal */
} span;

static double equal_width(const pnbci_voxels *voxels, int d) {
    return (voxels->high[d] - voxels->low[d]) / (double)voxels->count[d];
}

int64_t pnbci_voxel_at(const pnbci_voxels *voxels, int axis, double x) {
    const int64_t count = voxels->count[axis];
    if (x < voxels->low[axis])
        return -1;
    if (x > voxels->high[axis])
        return count;
    const double *edges = pnbci_voxel_edges(voxels, axis);
    int64_t i =
        count == 1 || edges ? 0 : (int64_t)((x - voxels->low[axis]) / equal_width(voxels, axis));
    for (int64_t end = count; edges && end - i > 1;) {
        const int64_t middle = (i + end) / 2;
        *(edges[middle] <= x ? &i : &end) = middle;
    }
    return i < count ? i : count - 1;
}

double pnbci_voxel_edge(const pnbci_voxels *voxels, int axis, int64_t i) {
    if (i == 0 || i == voxels->count[axis])
        return i == 0 ? voxels->low[axis] : voxels->high[axis];
    const double *edges = pnbci_voxel_edges(voxels, axis);
    return edges ? edges[i] : voxels->low[axis] + (double)i * equal_width(voxels, axis);
}

/* The voxel of a cell that is flat along d. On an edge between two, however that was rounded, it is
 * the one inside the grid, and along an absent axis the upper one. */
static int64_t voxel_of_plane(const pnbci_voxels *voxels, int d, double width,
                              const pnbci_cell *cell) {
    const double low = voxels->low[d], high = voxels->high[d];
    if (!pnbci_reaches(low, high, cell, d))
        return -1;
    if (voxels->count[d] == 1)
        return 0;
    const double x = cell->low[d], *faces = cell->faces[d];
    const double inward = faces[0] < faces[1] && x - faces[0] > faces[1] - x ? -1 : 1;
    const double *edges = pnbci_voxel_edges(voxels, d);
    if (edges) {
        const int64_t i = pnbci_voxel_at(voxels, d, fmin(fmax(x, low), high));
        width = edges[i + 1] - edges[i];
    }
    const double slack =
        fmin(PNBCI_INPUT_ROUNDING * pnbci_flat_scale(low, high, cell, d), width / 100);
    return pnbci_voxel_at(voxels, d, fmin(fmax(x + inward * slack, low), high));
}

static span span_of(const pnbci_voxels *voxels, int d, const pnbci_cell *cell) {
    const double low = cell->low[d], high = cell->high[d], sliver = pnbci_sliver(low, high);
    const int64_t count = voxels->count[d];
    /* A single voxel may be infinite, and its width serves only between two parts outside it. */
    const double from = count > 1 ? voxels->low[d] : fmin(fmax(voxels->low[d], low), high);
    const double to = count > 1 ? voxels->high[d] : fmin(fmax(voxels->high[d], low), high);
    span s = {.width = (to - from) / (double)count, .first_width = 1};
    if (low == high) {
        s.first = s.last = voxel_of_plane(voxels, d, s.width, cell);
        return s;
    }
    s.first = pnbci_voxel_at(voxels, d, low + sliver);
    s.last = pnbci_voxel_at(voxels, d, high - sliver);
    if (s.last <= s.first) {
        s.last = s.first;
        return s;
    }
    /* Rounding must not leave a part without weight. */
    s.first_width = pnbci_voxel_edge(voxels, d, s.first + 1) - low;
    s.last_width = high - pnbci_voxel_edge(voxels, d, s.last);
    s.first_width = s.first_width > sliver ? s.first_width : sliver;
    s.last_width = s.last_width > sliver ? s.last_width : sliver;
    s.low = low;
    s.edges = pnbci_voxel_edges(voxels, d);
    s.radial = cell->radial && d == 0;
    return s;
}

/* The weight of a part: its width, times its radius if it has one. */
static double width_of(const span *s, int64_t i) {
    if (i == s->first)
        return s->first_width * (s->radial ? s->low + s->first_width / 2 : 1);
    const double width = i == s->last ? s->last_width
                         : s->edges   ? s->edges[i + 1] - s->edges[i]
                                      : s->width;
    if (!s->radial)
        return width;
    const double start =
        s->edges ? s->edges[i] : s->low + (s->first_width + (double)(i - s->first - 1) * s->width);
    return width * (start + width / 2);
}

/* The mean along the axes up to d, in the layer `offset` of the axes above it. */
static double mean_along(const pnbci_voxels *voxels, const span spans[3], int d, int64_t offset) {
    const span *s = &spans[d];
    double mean = 0, total = 0;
    for (int64_t i = s->first; i <= s->last; i++) {
        const int64_t at = offset * voxels->count[d] + i;
        double value = 0;
        if (i >= 0 && i < voxels->count[d])
            value = d == 0 ? pnbci_voxel_value(voxels, at) : mean_along(voxels, spans, d - 1, at);
        pnbci_add_to_mean(value, width_of(s, i), &mean, &total);
    }
    return mean;
}

double pnbci_voxels_mean(const pnbci_voxels *voxels, const pnbci_cell *cell) {
    span spans[3];
    for (int d = 0; d < 3; d++)
        spans[d] = span_of(voxels, d, cell);
    return mean_along(voxels, spans, 2, 0);
}

static double total_width(const span *s) {
    double total = 0;
    for (int64_t i = s->first; i <= s->last; i++)
        total += width_of(s, i);
    return total;
}

static span span_between(const pnbci_voxels *voxels, pnbci_cell cell, int axis,
                         const double bounds[2]) {
    cell.low[axis] = bounds[0];
    cell.high[axis] = bounds[1];
    return span_of(voxels, axis, &cell);
}

pnbc_status pnbci_voxel_line_init(pnbci_voxel_line *line, const pnbci_voxels *voxels,
                                  const pnbci_cell *cell, int axis, const double *bounds,
                                  int64_t cells, pnbci_pool *pool) {
    int64_t shares = 0, last = -1;
    *line = (pnbci_voxel_line){voxels, axis, cells, .first = voxels->count[axis]};
    for (int64_t n = 0; n < cells; n++) {
        const span s = span_between(voxels, *cell, axis, bounds + n);
        line->first = s.first < line->first ? s.first : line->first;
        last = s.last > last ? s.last : last;
        shares += s.last - s.first + 1;
    }
    line->count = last + 1 - line->first;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->begin, cells));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->end, cells));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->share, shares));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->across, line->count));
    double *share = line->share;
    for (int64_t n = 0; n < cells; n++) {
        const span s = span_between(voxels, *cell, axis, bounds + n);
        double total = 0;
        line->begin[n] = s.first - line->first;
        line->end[n] = s.last + 1 - line->first;
        for (int64_t i = s.first; i <= s.last; i++) {
            total += width_of(&s, i);
            *share++ = width_of(&s, i) / total;
        }
    }
    return PNBC_OK;
}

/* As pnbci_add_to_mean, for the row of voxels at `at` along the other axes. The outside is 0. */
static void add_row(const pnbci_voxel_line *line, const int64_t at[3], double share) {
    static const double outside = 0;
    const int64_t *count = line->voxels->count, strides[3] = {1, count[0], count[0] * count[1]};
    const int64_t begin = line->first < 0 ? 0 : line->first, last = line->first + line->count;
    const int64_t end = last < count[line->axis] ? last : count[line->axis];
    bool inside = true;
    for (int d = 0; d < 3; d++)
        inside = inside && at[d] >= 0 && at[d] < count[d];
    const int64_t stride = inside ? strides[line->axis] : 0;
    const double *row =
        inside ? line->voxels->values + at[0] + at[1] * strides[1] + at[2] * strides[2] : &outside;
    double *mean = line->across + (begin - line->first);
    if (inside && line->voxels->selects) {
        for (int64_t i = 0; i < end - begin; i++)
            mean[i] += ((row[(begin + i) * stride] == line->voxels->label) - mean[i]) * share;
        return;
    }
#pragma omp simd
    for (int64_t i = 0; i < end - begin; i++)
        mean[i] += (row[(begin + i) * stride] - mean[i]) * share;
}

static void average_across(const pnbci_voxel_line *line, const pnbci_cell *cell) {
    const int a = line->axis == 0 ? 1 : 0, b = line->axis == 2 ? 1 : 2;
    const span inner = span_of(line->voxels, a, cell), outer = span_of(line->voxels, b, cell);
    const double inner_width = total_width(&inner), outer_width = total_width(&outer);
    double total = 0;
    int64_t at[3] = {0, 0, 0};
    memset(line->across, 0, (size_t)line->count * sizeof *line->across);
    for (at[b] = outer.first; at[b] <= outer.last; at[b]++)
        for (at[a] = inner.first; at[a] <= inner.last; at[a]++) {
            const double weight =
                width_of(&inner, at[a]) / inner_width * (width_of(&outer, at[b]) / outer_width);
            total += weight;
            add_row(line, at, weight / total);
        }
}

void pnbci_voxel_line_means(const pnbci_voxel_line *line, const pnbci_cell *cell, double *means) {
    const double *share = line->share, *across = line->across;
    average_across(line, cell);
    for (int64_t n = 0; n < line->cells; n++) {
        double mean = across[line->begin[n]];
        share++;
        for (int64_t i = line->begin[n] + 1; i < line->end[n]; i++)
            mean += (across[i] - mean) * *share++;
        means[n] = mean;
    }
}

static void spread_along(const pnbci_voxels *voxels, const span spans[3], int d, int64_t offset,
                         double by_mean, double *by_value) {
    const span *s = &spans[d];
    const double total = total_width(s);
    for (int64_t i = s->first < 0 ? 0 : s->first; i <= s->last && i < voxels->count[d]; i++) {
        const int64_t at = offset * voxels->count[d] + i;
        const double share = by_mean * (width_of(s, i) / total);
        if (d == 0)
            by_value[at] += share;
        else
            spread_along(voxels, spans, d - 1, at, share, by_value);
    }
}

void pnbci_voxels_spread(const pnbci_voxels *voxels, const pnbci_cell *cell, double by_mean,
                         double *by_value) {
    span spans[3];
    for (int d = 0; d < 3; d++)
        spans[d] = span_of(voxels, d, cell);
    spread_along(voxels, spans, 2, 0, by_mean, by_value);
}

/* The derivatives by a run of voxels along x, at the place of a row of cells across it. */
enum { RUN = 64 };
typedef struct {
    span across[2];
    int64_t first, end; /* those from `end` on are 0 */
    double sum[RUN];
} voxel_run;

static void flush(const pnbci_voxels *voxels, voxel_run *run, double *by_value) {
    const span *y = &run->across[0], *z = &run->across[1];
    const int64_t *count = voxels->count;
    const double total[2] = {total_width(y), total_width(z)};
    for (int64_t k = z->first < 0 ? 0 : z->first; k <= z->last && k < count[2]; k++)
        for (int64_t j = y->first < 0 ? 0 : y->first; j <= y->last && j < count[1]; j++) {
            const double share = width_of(y, j) / total[0] * (width_of(z, k) / total[1]);
            double *row = by_value + count[0] * (j + count[1] * k);
            for (int64_t i = run->first; i < run->end; i++)
                row[i] += share * run->sum[i - run->first];
        }
    memset(run->sum, 0, sizeof run->sum);
}

void pnbci_voxels_spread_row(const pnbci_voxels *voxels, const pnbci_cell *cell,
                             const double *bounds, int64_t count, const double *by_mean,
                             double *by_value) {
    voxel_run run = {{span_of(voxels, 1, cell), span_of(voxels, 2, cell)}, 0, 0, {0}};
    pnbci_cell own = *cell;
    for (int64_t n = 0; n < count; n++) {
        if (by_mean[n] == 0)
            continue;
        own.low[0] = bounds[n];
        own.high[0] = bounds[n + 1];
        const span s = span_of(voxels, 0, &own);
        const double total = total_width(&s);
        for (int64_t i = s.first < 0 ? 0 : s.first; i <= s.last && i < voxels->count[0]; i++) {
            if (i < run.first || i >= run.first + RUN) {
                flush(voxels, &run, by_value);
                run.first = run.end = i;
            }
            run.sum[i - run.first] += by_mean[n] * (width_of(&s, i) / total);
            run.end = i < run.end ? run.end : i + 1;
        }
    }
    flush(voxels, &run, by_value);
}
