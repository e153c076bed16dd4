#include "converge/grading.h"

#include "sbp/closure.h"
#include "sbp/sbp.h"

#include <math.h>
#include <stdlib.h>

/* On the coarsest axis, a cell at the distance d from one of the size s is sqrt(s^2 + d^2) wide. */
static const double GROWTH = 1;
enum { CELLS_OF_AXIS = 4, MANY_JUMPS = 24 };

static int by_position(const void *a, const void *b) {
    const pnbci_feature *x = a, *y = b;
    return (x->position > y->position) - (x->position < y->position);
}

static int by_falling_priority(const void *a, const void *b) {
    const pnbci_feature *x = a, *y = b;
    if (x->priority > 0 && y->priority > 0 && !isinf(x->size) != !isinf(y->size))
        return isinf(x->size) ? 1 : -1;
    if (x->priority != y->priority)
        return x->priority < y->priority ? 1 : -1;
    return by_position(a, b);
}

static int by_soft_size(const void *a, const void *b) {
    const pnbci_feature *x = a, *y = b;
    if (x->soft_size != y->soft_size)
        return x->soft_size > y->soft_size ? 1 : -1;
    return by_position(a, b);
}

/* The first position that is not below x, but never the low end. */
static int64_t position_above(const double *position, int64_t count, double x) {
    int64_t below = 0, above = count - 1;
    while (above - below > 1) {
        const int64_t middle = below + (above - below) / 2;
        *(position[middle] < x ? &below : &above) = middle;
    }
    return above;
}

/* Asks for cells of this size at x: at the nearest position if that is within reach, and otherwise
 * at a new one. */
static void ask_for(pnbci_grading *g, double x, double size, double reach) {
    const int64_t above = position_above(g->position, g->count, x);
    const int64_t nearest = above - (x - g->position[above - 1] < g->position[above] - x);
    if (fabs(x - g->position[nearest]) <= reach) {
        g->size[nearest] = fmin(g->size[nearest], size);
        return;
    }
    const size_t bytes = (size_t)(g->count++ - above) * sizeof(double);
    memmove(g->position + above + 1, g->position + above, bytes);
    memmove(g->size + above + 1, g->size + above, bytes);
    g->position[above] = x;
    g->size[above] = size;
}

/* About the width that the cells have at x so far. */
static double width_at(const pnbci_grading *g, double x) {
    const int64_t above = position_above(g->position, g->count, x);
    const double in_layer = (g->position[above] - g->position[above - 1]) / PNBCI_COARSEST;
    double width = g->largest;
    for (int64_t i = above - 1; i <= above; i++)
        width = fmin(width, hypot(g->size[i], GROWTH * (x - g->position[i])));
    return fmin(width, in_layer);
}

/* A narrow box gets one edge, through its middle. The two cells beside that share it equally, which
 * is of second order and saves the cells that would grow away from its sides. A box is narrow if
 * its sides would count as one, or if it is a detector's and the cells around it are far wider. */
static void centre_narrow_box(const pnbci_grading *g, pnbci_feature *f) {
    const double around = width_at(g, f->middle);
    const bool detects = isinf(f->size);
    if (f->width == 0 || (f->width >= f->reach && !(detects && around > 2 * f->width)))
        return;
    f->position = f->middle;
    f->reach = fmin(f->reach, around / 16);
    if (detects)
        f->size = fmax(f->width, around / 3);
}

static void place_edge(pnbci_grading *g, pnbci_feature *f, double least_size) {
    ask_for(g, f->position, fmax(f->size, least_size), f->reach);
    f->soft_size = HUGE_VAL;
}

/* Those that need fine cells go first, by priority. The detectors, which only want an edge, get one
 * each or none at all: a long row of pixels is better served by cells of about their width. */
static void place_edges(pnbci_grading *g, pnbci_feature *feature, int64_t count, int64_t most_edges,
                        double least_size) {
    qsort(feature, (size_t)count, sizeof *feature, by_falling_priority);
    int64_t first = 0, end = 0, wanted = 0;
    for (; end < count && feature[end].priority > 0; end++) {
        feature[end].reach = fmax(feature[end].reach, least_size);
        first += !isinf(feature[end].size);
    }
    for (pnbci_feature *f = feature; f < feature + first && g->count - 2 < most_edges; f++) {
        centre_narrow_box(g, f);
        place_edge(g, f, least_size);
    }
    for (int64_t i = first; i < end; i++)
        centre_narrow_box(g, &feature[i]);
    qsort(feature + first, (size_t)(end - first), sizeof *feature, by_position);
    for (int64_t i = first; i < end; i++)
        wanted += i == first || feature[i].position - feature[i - 1].position > feature[i].reach;
    for (int64_t i = first; i < end && wanted <= most_edges / 2; i++)
        place_edge(g, &feature[i], least_size);
}

/* A feature without an edge gets a position only if the cells so far are over twice too wide. */
static void place_others(pnbci_grading *g, pnbci_feature *feature, int64_t count,
                         double least_size) {
    qsort(feature, (size_t)count, sizeof *feature, by_soft_size);
    for (const pnbci_feature *f = feature; f < feature + count; f++) {
        const double size = fmax(f->soft_size, least_size / fmax(f->stake, 1));
        const bool at_end =
            f->position <= g->position[0] || f->position >= g->position[g->count - 1];
        if (at_end || width_at(g, f->position) > 2 * size)
            ask_for(g, f->position, size, size);
    }
}

/* Order 4 follows a flux that fades over many cells far better. It gains nothing where the medium
 * jumps every few cells, and a slab can afford it even then. */
static int order_of(const pnbci_surveyed_axis *axis, int dims) {
    return axis->needs_order_2 || !axis->varies || (dims > 1 && axis->jumps > MANY_JUMPS) ? 2 : 4;
}

pnbc_status pnbci_grading_init(pnbci_grading *grading, const pnbci_surveyed_axis *axis, int dims,
                               double least_size) {
    static const int64_t most_edges[] = {0, 2000, 64, 16};
    *grading = (pnbci_grading){0};
    if (!axis->present)
        return PNBC_OK;
    const double length = axis->high - axis->low;
    *grading = (pnbci_grading){.order = order_of(axis, dims),
                               .count = 2,
                               .growth = GROWTH,
                               .largest = length / CELLS_OF_AXIS,
                               .fewest = PNBCI_COARSEST,
                               .end = {axis->end[0], axis->end[1]},
                               .radial = axis->radial,
                               .varies = axis->varies};
    pnbci_feature *feature = NULL;
    PNBCI_TRY(PNBCI_NEW(grading->position, axis->features + 2));
    PNBCI_TRY(PNBCI_NEW(grading->size, axis->features + 2));
    PNBCI_TRY(PNBCI_COPY(feature, axis->feature, axis->features));
    grading->position[0] = axis->low;
    grading->position[1] = axis->high;
    grading->size[0] = grading->size[1] = HUGE_VAL;
    /* Double precision must resolve the cells of the finest axis too. */
    const double resolved = 1e-11 * fmax(length, fmax(fabs(axis->low), fabs(axis->high)));
    least_size = fmax(least_size, resolved);
    place_edges(grading, feature, axis->features, most_edges[dims], least_size);
    place_others(grading, feature, axis->features, least_size);
    pnbci_free(feature);
    return PNBC_OK;
}

pnbc_status pnbci_grading_refine(const pnbci_grading *coarsest, int fewest, pnbci_grading *fine) {
    const double scale = coarsest->varies ? PNBCI_COARSEST / (double)fewest : 1;
    *fine = *coarsest;
    fine->position = fine->size = NULL;
    if (coarsest->count == 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_COPY(fine->position, coarsest->position, coarsest->count));
    PNBCI_TRY(PNBCI_COPY(fine->size, coarsest->size, coarsest->count));
    for (int64_t i = 0; i < fine->count; i++)
        fine->size[i] *= scale;
    const double length = fine->position[fine->count - 1] - fine->position[0];
    fine->fewest = coarsest->varies ? fewest : PNBCI_COARSEST;
    fine->growth = fmin(coarsest->growth * scale, 1);
    fine->largest =
        fmin(coarsest->largest * scale, length / pnbci_closure_of(fine->order)->fewest_cells);
    return PNBC_OK;
}

void pnbci_grading_release(pnbci_grading *grading) {
    pnbci_free(grading->position);
    pnbci_free(grading->size);
    *grading = (pnbci_grading){0};
}

pnbc_status pnbci_grading_create_axis(const pnbci_grading *g, pnbc_sbp **sbp) {
    pnbc_sbp *made = NULL;
    if (g->count > 0)
        PNBCI_TRY(pnbc_sbp_create_layered(g->order, g->position, g->size, g->count, g->growth,
                                          g->largest, g->fewest, g->end[0] == PNBCI_END_PERIODIC,
                                          &made));
    /* Neither can fail: a graded axis suits a mirror, and the caller's radius had these ends. */
    for (int end = 0; made && end < 2; end++)
        if (g->end[end] == PNBCI_END_MIRROR)
            (void)pnbc_sbp_set_mirror(made, (pnbc_end)end);
    if (g->radial)
        (void)pnbc_sbp_set_radial(made);
    *sbp = made;
    return PNBC_OK;
}

/* Beside a jump, a reflectance is off by about a tenth of the cell's width in attenuation lengths;
 * see docs/grids.md. Up to a few times the size that was asked for, refining shows that error. */
double pnbci_hidden_error(const pnbci_surveyed_axis *axis, const pnbc_sbp *sbp) {
    double worst = 0;
    for (const pnbci_feature *f = axis->feature; f < axis->feature + axis->features; f++) {
        const int64_t point = position_above(sbp->metric.x, 2 * sbp->cells + 1, f->position);
        const double excess = sbp->metric.width[point] / f->size - 4;
        worst = fmax(worst, f->stake * fmin(excess / 20, 1));
    }
    return worst;
}
