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
    double *weight = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, run, runs));
    PNBCI_TRY(PNBCI_POOL_NEW(c->pool, weight, (int64_t)all.count * c->lanes));
    memcpy(run, all.column, (size_t)runs * sizeof *run);
    memcpy(weight, all.weight, (size_t)all.count * (size_t)c->lanes * sizeof *weight);
    edge->vector = vector;
    edge->runs = runs;
    edge->run = run;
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
    return PNBC_OK;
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
