#include "voids/extent.h"

#include <math.h>

static const double clear_share = 1.0 / 32;

static bool is_mirror(const pnbci_problem *problem, int d, int side) {
    const pnbci_face *face = problem->face[d][side];
    if (!face)
        return problem->layout.dim[d].sbp->end[side] == PNBCI_END_MIRROR;
    return !face->custom && face->boundary->wall == PNBC_WALL_SPECULAR &&
           face->boundary->parameter == 1;
}

/* The nodes of family 0 that are held here: 1 if clear, and else 0. */
typedef struct {
    double *clear;     /* [k][j][i] */
    double *first[3];  /* by dimension: the first layer of those, numbered as on a face */
    double *beyond[3]; /* and the layer after the last, if the axis goes on */
} clear_nodes;

static pnbc_status mark_nodes(const pnbci_problem *problem, const pnbci_density_sum *transport,
                              double limit, pnbci_pool *pool, clear_nodes *nodes) {
    const pnbci_family *family = &problem->layout.family[0];
    const int64_t count = family->count[0];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, nodes->clear, pnbci_row_count(family) * count));
    for (int d = 0; d < problem->layout.dims; d++) {
        PNBCI_TRY(PNBCI_POOL_NEW(pool, nodes->first[d], pnbci_face_count(family, d)));
        if (problem->layout.dim[d].cut[1])
            PNBCI_TRY(PNBCI_POOL_NEW(pool, nodes->beyond[d], pnbci_face_count(family, d)));
        else if (problem->layout.dim[d].sbp->end[1] == PNBCI_END_PERIODIC)
            nodes->beyond[d] = nodes->first[d];
    }
    for (int64_t row = 0; row < pnbci_row_count(family); row++) {
        double *line = nodes->clear + row * count;
        pnbci_density_sum_line(problem, transport, 0, row, 0, count, line);
        for (int64_t i = 0; i < count; i++) {
            const int64_t node[3] = {i, row % family->count[1], row / family->count[1]};
            line[i] = line[i] < limit;
            for (int d = 0; d < problem->layout.dims; d++)
                if (node[d] == 0)
                    nodes->first[d][pnbci_face_index(family, d, node)] = line[i];
        }
    }
    return PNBC_OK;
}

/* Each part sends its first layers to the parts before it. */
static pnbc_status exchange_layers(const pnbci_problem *problem, const clear_nodes *nodes) {
    pnbci_message messages[PNBCI_FACES];
    int count = 0;
    for (int d = 0; d < problem->layout.dims; d++) {
        const pnbci_dim *dim = &problem->layout.dim[d];
        const int64_t size = pnbci_face_count(&problem->layout.family[0], d);
        if (dim->cut[0])
            messages[count++] =
                (pnbci_message){dim->axis, 0, .send = nodes->first[d], .send_count = size};
        if (dim->cut[1])
            messages[count++] =
                (pnbci_message){dim->axis, 1, .receive = nodes->beyond[d], .receive_count = size};
    }
    if (count == 0)
        return PNBC_OK;
    PNBCI_TRY(problem->comm.start(problem->comm.context, messages, count));
    return problem->comm.finish(problem->comm.context);
}

/* The part of S that is normal to a dimension, and is held here. */
static double area_across(const pnbci_layout *layout, const clear_nodes *nodes, int d) {
    const pnbci_family *family = &layout->family[0];
    const int64_t *count = family->count, stride[3] = {1, count[0], count[0] * count[1]};
    double area = 0;
    for (int64_t n = 0; n < stride[2] * count[2]; n++) {
        const int64_t node[3] = {n % count[0], n / count[0] % count[1], n / stride[2]};
        double next = nodes->clear[n];
        if (node[d] + 1 < count[d])
            next = nodes->clear[n + stride[d]];
        else if (nodes->beyond[d])
            next = nodes->beyond[d][pnbci_face_index(family, d, node)];
        if (next != nodes->clear[n])
            area += pnbci_face_norm(layout, 0, d, node);
    }
    return area;
}

static pnbc_status find_lattice_extent(const pnbci_problem *problem,
                                       const pnbci_density_sum *transport, double largest,
                                       pnbci_pool *pool, pnbci_extent *extent) {
    const pnbci_layout *layout = &problem->layout;
    clear_nodes nodes = {0};
    PNBCI_TRY(
        pnbci_agree(problem, mark_nodes(problem, transport, clear_share * largest, pool, &nodes)));
    PNBCI_TRY(exchange_layers(problem, &nodes));
    double area[3] = {0}, volume = 1;
    for (int d = 0; d < layout->dims; d++) {
        area[d] = area_across(layout, &nodes, d);
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        volume *= (sbp->high - sbp->low) * pnbci_sbp_area(sbp, sbp->high / 2 + sbp->low / 2);
    }
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_SUM, area, 3));
    const double total = area[0] + area[1] + area[2];
    *extent = (pnbci_extent){total > 0 ? 4 * volume / total : 0, -1};
    for (int d = 0; d < layout->dims; d++)
        if (area[d] > 0 && area[d] == total && !layout->dim[d].sbp->radial)
            extent->slab_dim = d;
    return PNBC_OK;
}

pnbc_status pnbci_find_extent(const pnbci_problem *problem, const pnbci_density_sum *transport,
                              double largest, pnbci_extent *extent) {
    *extent = (pnbci_extent){0, -1};
    int bounded = 0;
    for (int d = 0; d < problem->layout.dims; d++) {
        const pnbc_sbp *sbp = problem->layout.dim[d].sbp;
        const int mirrors = is_mirror(problem, d, 0) + is_mirror(problem, d, 1);
        if (mirrors == 2 || sbp->end[0] == PNBCI_END_PERIODIC)
            continue;
        extent->length = fmax(extent->length,
                              sbp->radial ? 2 * sbp->high : (1 + mirrors) * (sbp->high - sbp->low));
        bounded += 1 + sbp->radial;
        extent->slab_dim = bounded == 1 ? d : -1;
    }
    if (bounded == 1)
        extent->length *= 2;
    if (bounded > 0)
        return PNBC_OK;
    pnbci_pool pool = {0};
    const pnbc_status status = find_lattice_extent(problem, transport, largest, &pool, extent);
    pnbci_pool_free(&pool);
    return status;
}

void pnbci_density_sum_extremes(const pnbci_problem *problem, const pnbci_density_sum *sum,
                                int family, double extremes[2]) {
    const pnbci_family *shape = &problem->layout.family[family];
    for (int64_t row = 0; shape->moments > 0 && row < pnbci_row_count(shape); row++) {
        if (pnbci_row_repeats(problem, family, row))
            continue;
        for (int64_t first = 0; first < shape->count[0]; first += PNBCI_TILE) {
            const int64_t count = pnbci_clamp(shape->count[0] - first, 0, PNBCI_TILE);
            double values[PNBCI_TILE];
            pnbci_density_sum_line(problem, sum, family, row, first, count, values);
            for (int64_t i = 0; i < count; i++) {
                extremes[0] = -values[i] > extremes[0] ? -values[i] : extremes[0];
                extremes[1] = values[i] > extremes[1] ? values[i] : extremes[1];
            }
        }
    }
}
