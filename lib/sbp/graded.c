/* A graded axis: a cell's edge on every interface, and cells that grow away from it.
 *
 * In a layer of n cells, with the sizes a and b at its ends and no cell above H, the width at s
 * cells from its low end is
 *
 *     h(s) = exp(-dip sin^2(pi s / n)) / ((1/a - 1/H) F(s) + (1/b - 1/H) F(n - s) + 1/H).
 *
 * F is sech(growth s) plus its images in both ends, scaled to fall from 1 to 0. So near an end h is
 * sqrt(a^2 + (growth d)^2) at the distance d. n is the fewest cells that span the layer, and the
 * dip takes back what they span too much. h is even about both ends. Therefore it suits a mirror,
 * continues into the next layer with h' = 0, and the norm of either parity sums to the layer's
 * thickness. */
#include "core/memory.h"
#include "core/quadrature.h"
#include "core/rounding.h"
#include "sbp/closure.h"
#include "sbp/grid.h"

#include <float.h>
#include <math.h>

/* Positions this close, relative to their size, are one interface. */
#define SAME_POSITION 1e-14
/* The smallest cell, relative to its coordinate and to the length of the axis. */
#define FINEST_AT_POSITION (16 * DBL_EPSILON)
#define FINEST_OF_LENGTH 1e-30

enum { FEWEST_IN_LAYER = 4, MOST_IN_LAYER = 1 << 16, GAUSS_POINTS = 4 };

/* An interface, and the layer above it. Widths are in units of that layer's thickness. */
typedef struct {
    double position, size, thickness;
    int64_t first, cells;
    double inverse_largest, excess[2];  /* 1/H, and 1/a - 1/H at either end */
    double rate, far, fall, dip, scale; /* F = (images - far) / fall; x = scale * integral of h */
} layer;

typedef struct {
    layer *layer; /* one more than `layers`, for the high end */
    int64_t layers;
    double growth, largest;
    int fewest; /* cells in a layer; 0 for as many as a closure and an interpolation need */
    bool periodic;
    double *x; /* at edges and centres in turn */
    double node[GAUSS_POINTS], weight[GAUSS_POINTS];
    pnbci_pool pool;
} grading;

static double sech(double z) {
    const double decay = z < 300 ? exp(-z) : 0;
    return 2 * decay / (1 + decay * decay);
}

static double sech_with_images(const layer *l, double s) {
    const double period = 2 * (double)l->cells;
    double sum = 0;
    for (int k = 0; k * period * l->rate < 25; k++)
        sum += sech(l->rate * (k * period + s)) + sech(l->rate * ((k + 1) * period - s));
    return sum;
}

static double falling(const layer *l, double s) {
    return fmax(sech_with_images(l, s) - l->far, 0) / l->fall;
}

static double bump(const layer *l, double s) {
    const double sine = sin(PNBCI_PI * s / (double)l->cells);
    return sine * sine;
}

static double width_at(const layer *l, double s) {
    return exp(-l->dip * bump(l, s)) /
           (l->excess[0] * falling(l, s) + l->excess[1] * falling(l, (double)l->cells - s) +
            l->inverse_largest);
}

/* Gives the layer this many cells, and tells whether they span it. */
static bool try_cells(layer *l, double growth, int64_t cells) {
    l->cells = cells;
    /* At a lower rate F is all but the same cosine, and takes more images. */
    l->rate = fmax(growth, 1 / (double)cells);
    l->far = sech_with_images(l, (double)cells);
    l->fall = sech_with_images(l, 0) - l->far;
    double span = 0;
    for (int64_t i = 0; i < cells; i++)
        span += width_at(l, (double)i + 0.5);
    return span >= 1 - 1e-9;
}

static void choose_cells(layer *l, double growth, int fewest) {
    int64_t too_few = (int64_t)fmax(fewest, floor(l->inverse_largest)) - 1, step = 1;
    for (; !try_cells(l, growth, too_few + step); step *= 2)
        too_few += step;
    while ((step /= 2) > 0)
        if (!try_cells(l, growth, too_few + step))
            too_few += step;
    try_cells(l, growth, too_few + 1);
}

/* Newton's method on the span, which is convex in the dip. */
static void choose_dip(layer *l) {
    for (int round = 0; round < 30; round++) {
        double span = 0, slope = 0;
        for (int64_t i = 0; i < l->cells; i++) {
            const double s = (double)i + 0.5, width = width_at(l, s);
            span += width;
            slope += width * bump(l, s);
        }
        l->dip += (span - 1) / slope;
        if (fabs(span - 1) < 1e-9)
            return;
    }
}

static double integral(const grading *g, const layer *l, double from, double to) {
    double sum = 0;
    for (int k = 0; k < GAUSS_POINTS && to > from; k++)
        sum += g->weight[k] * width_at(l, from + (to - from) * g->node[k]);
    return sum * (to - from);
}

/* Each point is measured from the nearer interface, so that the finest cells keep their digits. */
static void place_points(const grading *g, layer *l) {
    double *x = g->x + 2 * l->first, total = 0;
    const int64_t last = 2 * l->cells;
    for (int64_t k = 0; k < last; k++)
        total += x[k] = integral(g, l, (double)k / 2, (double)(k + 1) / 2);
    l->scale = l->thickness / total;
    int64_t middle = 0;
    for (double depth = 0; depth < total / 2; middle++) {
        const double step = x[middle];
        x[middle] = l->position + l->scale * depth;
        depth += step;
    }
    double depth = 0;
    for (int64_t k = last - 1; k >= middle; k--) {
        depth += x[k];
        x[k] = l[1].position - l->scale * depth;
    }
    x[last] = l[1].position;
}

static pnbc_status sample(const pnbc_sbp *sbp, const void *context, double at, double *x,
                          double *width) {
    (void)sbp;
    const grading *g = context;
    int64_t below = 0, above = g->layers;
    while (above - below > 1) {
        const int64_t middle = below + (above - below) / 2;
        *((double)g->layer[middle].first <= at ? &below : &above) = middle;
    }
    const layer *l = &g->layer[below];
    const int64_t point = (int64_t)(2 * at);
    const double first = (double)l->first;
    *x = g->x[point] + l->scale * integral(g, l, (double)point / 2 - first, at - first);
    *width = l->thickness * width_at(l, at - first);
    return PNBC_OK;
}

static pnbc_status check_size(const char *name, double size) {
    return !pnbci_is_nan(size) && size > DBL_MAX ? PNBC_OK : pnbci_check_positive(name, size);
}

static pnbc_status read_interfaces(grading *g, const double *positions, const double *sizes,
                                   int64_t count) {
    PNBCI_TRY(pnbci_check_values("positions", positions, count));
    const double low = positions[0], high = positions[count - 1];
    PNBCI_TRY(pnbci_grid_check_interval(low, high));
    PNBCI_TRY(PNBCI_POOL_NEW(&g->pool, g->layer, count));
    layer *l = g->layer;
    *l = (layer){.position = low, .size = g->largest};
    for (int64_t i = 0; i < count; i++) {
        PNBCI_TRY(check_size("an entry of sizes", sizes[i]));
        const double x = fmin(fmax(positions[i], l->position), high);
        if (!pnbci_within_rounding(positions[i], x, pnbci_position_scale(low, x)))
            return PNBCI_FAIL(
                PNBC_ERROR_ARGUMENT,
                "positions[%" PRId64 "] is %s, after %s and before %s; they must rise", i,
                PNBCI_DIGITS(positions[i]), PNBCI_DIGITS(l->position), PNBCI_DIGITS(high));
        if (x - l->position > SAME_POSITION * fabs(x))
            *++l = (layer){.position = x, .size = g->largest};
        l->size = fmin(l->size, sizes[i]);
    }
    l->position = high;
    g->layers = l - g->layer;
    if (g->layers == 0)
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "positions run from %s to %s; double precision must resolve the cells between them",
            PNBCI_DIGITS(low), PNBCI_DIGITS(high));
    return PNBC_OK;
}

/* No size may exceed what fits its layers, or what its neighbours grow to by then. */
static void limit_sizes(grading *g, int fewest) {
    for (layer *l = g->layer; l < g->layer + g->layers; l++) {
        l->thickness = l[1].position - l->position;
        l->size = fmin(l->size, l->thickness / fewest);
        l[1].size = fmin(fmin(l[1].size, l->thickness / fewest),
                         hypot(l->size, g->growth * l->thickness / 2));
    }
    for (int64_t i = g->layers - 1; i >= 0; i--) {
        layer *l = &g->layer[i];
        l->size = fmin(l->size, hypot(l[1].size, g->growth * l->thickness / 2));
    }
}

static pnbc_status check_cells(const grading *g) {
    const double length = g->layer[g->layers].position - g->layer->position;
    for (const layer *l = g->layer; l <= g->layer + g->layers; l++)
        if (l->size < fmax(FINEST_AT_POSITION * fabs(l->position), FINEST_OF_LENGTH * length) ||
            !isnormal(l->size))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "the positions and sizes ask for cells of %g at %s; double "
                              "precision must resolve them",
                              l->size, PNBCI_DIGITS(l->position));
    /* Counting the cells takes time, so first refuse those that could never be held. */
    return pnbci_check_memory("the cells that largest asks for",
                              (int64_t)fmin(length / g->largest, 1e18), 14 * sizeof(double));
}

static pnbc_status grade(grading *g, int order) {
    /* A layer holds a whole closure, and the nodes of an interpolation. */
    const int in_axis = pnbci_closure_of(order)->fewest_cells;
    if (g->fewest == 0)
        g->fewest = g->layers == 1 ? in_axis : (int)fmax(order, FEWEST_IN_LAYER);
    const int fewest = g->fewest;
    limit_sizes(g, fewest);
    if (g->periodic) {
        layer *high = &g->layer[g->layers];
        high->size = g->layer->size = fmin(high->size, g->layer->size);
        limit_sizes(g, fewest);
    }
    PNBCI_TRY(check_cells(g));
    for (layer *l = g->layer; l < g->layer + g->layers; l++) {
        l->inverse_largest = l->thickness / g->largest;
        for (int end = 0; end < 2; end++)
            l->excess[end] = l->thickness / l[end].size - l->inverse_largest;
        choose_cells(l, g->growth, fewest);
        choose_dip(l);
        l[1].first = l->first + l->cells;
    }
    if (g->layer[g->layers].first < in_axis)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the layers have %" PRId64 " cells; order %d needs at least %d, so raise "
                          "fewest or lower largest",
                          g->layer[g->layers].first, order, in_axis);
    PNBCI_TRY(PNBCI_POOL_NEW(&g->pool, g->x, 2 * g->layer[g->layers].first + 1));
    pnbci_gauss(GAUSS_POINTS, 0, 1, g->node, g->weight);
    for (int64_t i = 0; i < g->layers; i++)
        place_points(g, &g->layer[i]);
    return PNBC_OK;
}

static pnbc_status build(const grading *g, int order, pnbc_sbp *sbp) {
    const layer *high = &g->layer[g->layers];
    const int end = g->periodic ? PNBCI_END_PERIODIC : PNBCI_END_CLOSURE;
    *sbp = (pnbc_sbp){.order = order,
                      .cells = high->first,
                      .low = g->layer->position,
                      .high = high->position,
                      .end = {end, end}};
    PNBCI_TRY(pnbci_grid_sample(sbp, sample, g));
    sbp->stretched = true;
    if (g->fewest < order) /* a layer may lack the nodes of an interpolation */
        return PNBC_OK;
    PNBCI_TRY(PNBCI_NEW(sbp->interface, g->layers - 1));
    sbp->interfaces = g->layers - 1;
    for (int64_t i = 0; i < sbp->interfaces; i++)
        sbp->interface[i] = 2 * g->layer[i + 1].first;
    return PNBC_OK;
}

static pnbc_status create(grading g, int order, const double *positions, const double *sizes,
                          int64_t count, pnbc_sbp **sbp) {
    PNBCI_REQUIRE(sbp);
    PNBCI_REQUIRE(sizes);
    PNBCI_TRY(pnbci_grid_check_order(order));
    PNBCI_TRY(pnbci_check_integer("count", count, 2, INT32_MAX));
    PNBCI_TRY(check_size("largest", g.largest));
    pnbc_sbp *made = NULL;
    pnbc_status status = read_interfaces(&g, positions, sizes, count);
    if (status == PNBC_OK)
        status = grade(&g, order);
    if (status == PNBC_OK)
        status = PNBCI_NEW(made, 1);
    if (status == PNBC_OK)
        status = build(&g, order, made);
    pnbci_pool_free(&g.pool);
    if (status == PNBC_OK)
        *sbp = made;
    else
        pnbc_sbp_destroy(made);
    return status;
}

pnbc_status pnbc_sbp_create_graded(int order, const double *positions, const double *sizes,
                                   int64_t count, double growth, double largest, pnbc_sbp **sbp) {
    PNBCI_TRY(pnbci_snap_range("growth", &growth, 0.01, 0.5));
    const grading g = {.growth = growth, .largest = largest};
    return create(g, order, positions, sizes, count, sbp);
}

pnbc_status pnbc_sbp_create_layered(int order, const double *positions, const double *sizes,
                                    int64_t count, double growth, double largest, int fewest,
                                    int periodic, pnbc_sbp **sbp) {
    PNBCI_TRY(pnbci_snap_range("growth", &growth, 1e-3, 1));
    PNBCI_TRY(pnbci_check_integer("fewest", fewest, 1, MOST_IN_LAYER));
    PNBCI_TRY(pnbci_check_integer("periodic", periodic, 0, 1));
    const grading g = {
        .growth = growth, .largest = largest, .fewest = fewest, .periodic = periodic};
    return create(g, order, positions, sizes, count, sbp);
}
