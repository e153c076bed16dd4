#include "sweep/tiles.h"

#include <string.h>

_Static_assert((int)PNBCI_MAX_CLOSURE_ROWS <= (int)PNBCI_LONG_EDGE,
               "a kernel looks for every edge");

enum { MAX_COLUMNS = PNBCI_MAX_LANES * PNBCI_MAX_TAPS };

typedef struct {
    pnbci_tiles *tiles;
    const pnbci_problem *problem;
    int parity, lanes;
    pnbci_pool *pool;
} cutter;

/* The shape of the lines that the derivative reads. */
static const pnbci_family *partner_of(const cutter *c) {
    return &c->problem->layout.family[!c->parity];
}

/* Whether a node has the interior stencil, and all of it in the body. */
static bool has_stencil(const cutter *c, int64_t node) {
    const pnbci_taps *stencil = &c->tiles->stencil;
    const int64_t first = node - stencil->count / 2 + c->tiles->rising;
    pnbci_taps taps;
    pnbci_taps_at(c->problem, 0, c->parity, node, &taps);
    bool same = node < partner_of(c)->body && taps.count == stencil->count &&
                first + taps.count <= partner_of(c)->body;
    for (int t = 0; same && t < taps.count; t++)
        same = taps.place[t] == PNBCI_OWN && taps.index[t] == first + t &&
               taps.weight[t] == stencil->weight[t];
    return same;
}

static bool is_regular(const cutter *c, int64_t first) {
    for (int64_t node = first; node < first + c->lanes; node++)
        if (!has_stencil(c, node))
            return false;
    return true;
}

static pnbci_columns column_of(const cutter *c, int place, int64_t index) {
    if (place != PNBCI_OWN) {
        const int depth = c->problem->layout.dim[0].ghosts[place - PNBCI_GHOST_LOW][!c->parity];
        return (pnbci_columns){place, 1, 0, depth, index};
    }
    const pnbci_family *partner = partner_of(c);
    const pnbci_segment at = pnbci_segment_at(partner, 0, 0, index);
    const int64_t within = at.pitch - at.count;
    if (index >= partner->body)
        return (pnbci_columns){PNBCI_TAIL, 1, 0, at.pitch, within};
    return (pnbci_columns){PNBCI_BODY, 1, index - within, at.pitch, within};
}

static bool same_column(pnbci_columns a, pnbci_columns b) {
    return a.place == b.place && a.start == b.start && a.within == b.within;
}

typedef struct {
    int count;
    pnbci_columns column[MAX_COLUMNS];
    double weight[MAX_COLUMNS * PNBCI_MAX_LANES];
    int column_of[PNBCI_MAX_LANES][PNBCI_MAX_TAPS]; /* by lane and tap */
} columns;

/* Shares columns between lanes but keeps the order of each lane's taps, and so its rounding. */
static void add_lane(const cutter *c, int64_t node, int lane, columns *all) {
    pnbci_taps taps;
    pnbci_taps_at(c->problem, 0, c->parity, node, &taps);
    for (int t = 0, at = 0; t < taps.count; t++, at++) {
        const pnbci_columns column = column_of(c, taps.place[t], taps.index[t]);
        while (at < all->count && !same_column(all->column[at], column))
            at++;
        if (at == all->count)
            all->column[all->count++] = column;
        all->weight[at * c->lanes + lane] = taps.weight[t];
        all->column_of[lane][t] = at;
    }
}

/* Joins neighbouring columns in place, and returns the number of runs. */
static int join_columns(columns *all) {
    int runs = 0;
    for (int at = 0; at < all->count; at++) {
        pnbci_columns before = all->column[at];
        before.within -= runs > 0 ? all->column[runs - 1].count : 0;
        if (runs > 0 && same_column(all->column[runs - 1], before))
            all->column[runs - 1].count++;
        else
            all->column[runs++] = all->column[at];
    }
    return runs;
}

/* The azimuthal orders that the lines along a radius have. */
static int radial_orders(const cutter *c) {
    return (c->problem->system->degree + c->parity + 1) / 2;
}

/* The weight of a tap in one line of the pair of the n-th order, as pnbci_along defines it. */
static double radial_weight(const cutter *c, const pnbci_taps *taps, int t, int n, int line) {
    const int from = 2 * n + !c->parity, order = from + (line == 0 && from > 0 ? -1 : 1);
    return taps->weight[t] * taps->scale *
           pnbci_radial_factor(c->problem->layout.dim[0].sbp, c->problem->system->degree, c->parity,
                               taps->node, order, taps->from[t], from);
}

static pnbc_status weigh_radial_edge(const cutter *c, const columns *all, int64_t first,
                                     int64_t lanes, pnbci_edge *edge) {
    double *weight = NULL;
    edge->order_stride = 2 * (int64_t)all->count * c->lanes;
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, weight, radial_orders(c) * edge->order_stride));
    edge->weight = weight;
    for (int lane = 0; lane < lanes; lane++) {
        pnbci_taps taps;
        pnbci_taps_at(c->problem, 0, c->parity, first + lane, &taps);
        for (int t = 0; t < taps.count && !has_stencil(c, first + lane); t++)
            for (int n = 0; n < radial_orders(c); n++)
                for (int line = 0; line < 2; line++)
                    weight[n * edge->order_stride +
                           (2 * all->column_of[lane][t] + line) * c->lanes + lane] =
                        radial_weight(c, &taps, t, n, line);
    }
    return PNBC_OK;
}

static pnbc_status weigh_radial_stencil(const cutter *c, pnbci_tile *tile) {
    double *weight = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, weight, (int64_t)radial_orders(c) * 4 * PNBCI_TILE));
    tile->radial = weight;
    for (int64_t i = 0; i < tile->width; i++) {
        pnbci_taps taps;
        pnbci_taps_at(c->problem, 0, c->parity, tile->first + i, &taps);
        for (int n = 0; !tile->mask[i] && n < radial_orders(c); n++)
            for (int w = 0; w < 4; w++)
                weight[(4 * n + w) * PNBCI_TILE + i] = radial_weight(c, &taps, w % 2, n, w / 2);
    }
    return PNBC_OK;
}

static pnbc_status make_edge(const cutter *c, const pnbci_tile *tile, int vector, int64_t *mask,
                             pnbci_edge *edge) {
    const int within = vector * c->lanes;
    columns all = {0};
    for (int lane = 0; lane < c->lanes && within + lane < tile->width; lane++)
        if (!has_stencil(c, tile->first + within + lane)) {
            add_lane(c, tile->first + within + lane, lane, &all);
            mask[within + lane] = -1;
        }
    const int runs = join_columns(&all);
    pnbci_columns *run = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, run, runs));
    memcpy(run, all.column, (size_t)runs * sizeof *run);
    *edge = (pnbci_edge){vector, runs, .run = run};
    if (pnbci_is_radial(&c->problem->layout))
        return weigh_radial_edge(c, &all, tile->first + within,
                                 pnbci_clamp(tile->width - within, 0, c->lanes), edge);
    double *weight = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, weight, (int64_t)all.count * c->lanes));
    memcpy(weight, all.weight, (size_t)all.count * (size_t)c->lanes * sizeof *weight);
    edge->weight = weight;
    return PNBC_OK;
}

static pnbc_status make_edges(const cutter *c, pnbci_tile *tile) {
    const int vectors = (int)(tile->width + c->lanes - 1) / c->lanes;
    pnbci_edge *edge = NULL;
    static const int64_t none[PNBCI_TILE];
    int64_t *mask = NULL;
    for (int v = 0; v < vectors; v++) {
        if (is_regular(c, tile->first + (int64_t)v * c->lanes))
            continue;
        if (!edge) {
            PNBCI_TRY(PNBCI_POOL_NEW(c->pool, edge, vectors - v));
            PNBCI_TRY(PNBCI_POOL_NEW(c->pool, mask, tile->width));
        }
        PNBCI_TRY(make_edge(c, tile, v, mask, &edge[tile->edges++]));
        tile->edged |= 1U << v;
    }
    tile->mask = mask ? mask : none;
    tile->edge = edge;
    return pnbci_is_radial(&c->problem->layout) ? weigh_radial_stencil(c, tile) : PNBC_OK;
}

static bool reads_ghosts(const pnbci_tile *tile) {
    for (int e = 0; e < tile->edges; e++)
        for (int r = 0; r < tile->edge[e].runs; r++)
            if (tile->edge[e].run[r].place >= PNBCI_GHOST_LOW)
                return true;
    return false;
}

static void find_inner(pnbci_tiles *tiles) {
    int64_t begin = 0, end = tiles->count;
    while (begin < end && reads_ghosts(&tiles->tile[begin]))
        begin++;
    while (end > begin && reads_ghosts(&tiles->tile[end - 1]))
        end--;
    tiles->inner_begin = begin;
    tiles->inner_end = end;
}

/* That of the middle node, unless the line is so short that a closure reaches it. */
static void find_stencil(const cutter *c) {
    const pnbci_dim *dim = &c->problem->layout.dim[0];
    const int64_t middle = dim->count[c->parity] / 2;
    pnbci_taps *stencil = &c->tiles->stencil;
    pnbci_taps_at(c->problem, 0, c->parity, middle, stencil);
    c->tiles->rising = stencil->index[0] > middle - stencil->count / 2;
    if (stencil->count != dim->sbp->order || !stencil->centred)
        stencil->count = 0;
}

static pnbc_status list_scales(const cutter *c, int64_t nodes) {
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, c->tiles->scale, nodes));
    for (int64_t node = 0; node < nodes; node++) {
        pnbci_taps taps;
        pnbci_taps_at(c->problem, 0, c->parity, node, &taps);
        c->tiles->scale[node] = taps.scale;
    }
    return PNBC_OK;
}

static pnbci_tile tile_at(const pnbci_family *shape, int64_t first) {
    const int64_t width = pnbci_segment_at(shape, 0, 0, first).count, next = first + width;
    if (first >= shape->body)
        return (pnbci_tile){.piece = PNBCI_TAIL, .first = first, .width = width};
    return (pnbci_tile){.piece = PNBCI_BODY,
                        .first = first,
                        .width = width,
                        .start = first,
                        .before = first > 0,
                        .after =
                            next < shape->body ? pnbci_segment_at(shape, 0, 0, next).count : 0};
}

pnbc_status pnbci_tiles_init(pnbci_tiles *tiles, const pnbci_problem *problem, int parity,
                             int lanes, pnbci_pool *pool) {
    const cutter c = {tiles, problem, parity, lanes, pool};
    const pnbci_family *shape = &problem->layout.family[parity];
    find_stencil(&c);
    PNBCI_TRY(list_scales(&c, shape->count[0]));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, tiles->tile, shape->body / PNBCI_TILE + 2));
    for (int64_t first = 0; first < shape->count[0]; tiles->count++) {
        pnbci_tile *tile = &tiles->tile[tiles->count];
        *tile = tile_at(shape, first);
        PNBCI_TRY(make_edges(&c, tile));
        tiles->bodies += tile->piece == PNBCI_BODY;
        first += tile->width;
        tile->ends = (tile->first == 0) | (first == shape->count[0]) << 1;
    }
    find_inner(tiles);
    return PNBC_OK;
}

/* As many of the nodes from `first` up to `end` as read only three columns. Returns where they end.
 */
static int64_t make_small_edge(const cutter *c, int64_t first, int64_t end, int first_lane,
                               pnbci_small_edge *edge) {
    columns all = {0};
    int64_t node = first;
    for (; node < end && node < first + PNBCI_EDGE_NODES; node++) {
        const int lane = first_lane + (int)(node - first);
        add_lane(c, node, lane, &all);
        if (all.count > PNBCI_SMALL_TAPS)
            break;
        edge->scale[lane] = c->tiles->scale[node];
        for (int t = 0; t < PNBCI_SMALL_TAPS; t++) {
            edge->weight[t][lane] = all.weight[t * c->lanes + lane];
            edge->column[t] = t < all.count ? all.column[t] : column_of(c, PNBCI_OWN, 0);
        }
    }
    edge->node = first - first_lane;
    return node;
}

/* The edge at the low end has its nodes in its last lanes, and those at the high end in their
 * first. */
pnbc_status pnbci_small_edges(pnbci_tiles *tiles, const pnbci_problem *problem, int parity,
                              int lanes, pnbci_pool *pool, const pnbci_small_edge **edges,
                              int64_t *count) {
    const cutter c = {tiles, problem, parity, lanes > PNBCI_EDGE_NODES ? lanes : PNBCI_EDGE_NODES,
                      pool};
    const int64_t nodes = problem->layout.dim[0].count[parity];
    int64_t low = partner_of(&c)->body > 0 ? PNBCI_SHORT_EDGE : 0;
    while (low > 0 && has_stencil(&c, low - 1))
        low--;
    int64_t high = low;
    while (high < nodes && has_stencil(&c, high))
        high++;
    pnbci_small_edge *edge = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, edge, 1 + nodes - high));
    *count = 0;
    if (low > 0)
        make_small_edge(&c, 0, low, c.lanes - (int)low, &edge[(*count)++]);
    while (high < nodes)
        high = make_small_edge(&c, high, nodes, 0, &edge[(*count)++]);
    *edges = edge;
    return PNBC_OK;
}
