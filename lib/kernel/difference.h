/* The lines that a span reads, as derivatives.
 *
 * The moments take centred derivatives of order 2 or 4 straight from the state. All others are
 * differenced ahead of them into tiles of slopes: closures, order 6, and the edges of a tile. */
#ifndef PNBCI_KERNEL_DIFFERENCE_H
#define PNBCI_KERNEL_DIFFERENCE_H

#include "kernel/across.h"
#include "kernel/radial.h"

__attribute__((noinline)) static void difference_edges(const pnbci_row *row,
                                                       const pnbci_tile *tile) {
    for (const pnbci_edge *edge = tile->edge; edge < tile->edge + tile->edges; edge++) {
        const int64_t within = (int64_t)edge->vector * LANES;
        along_edge(&(edge_rows){&row->along, edge, .rows = 1},
                   load(row->along.scale + tile->first + within), row->slopes[0] + within);
    }
}

/* Apart from that, so that each has all the registers. */
__attribute__((noinline)) static void difference_radial_edges(const pnbci_row *row,
                                                              const pnbci_tile *tile) {
    for (const pnbci_edge *edge = tile->edge; edge < tile->edge + tile->edges; edge++)
        radial_edge(&(edge_rows){&row->along, edge, .rows = 1},
                    row->slopes[0] + (int64_t)edge->vector * LANES);
}

/* The derivative along the lines, at one of them. */
typedef struct {
    window in;
    const double *weight, *scale;
    unsigned edged;
    const int64_t *mask;
    const double *slopes; /* of its edges or, without taps, of all its nodes */
    const int32_t *order; /* along a radius, where `weight` is the tile's */
} walk;

INLINE walk open_walk(const pnbci_row *row, const pnbci_tile *tile, span at, stencil shape) {
    if (shape.taps == 0)
        return (walk){.slopes = row->slopes[0] + at.within};
    return (walk){open_window(&row->along, tile, at),
                  shape.radial ? tile->radial + at.within : row->along.weight,
                  row->along.scale + at.first,
                  tile->edged >> at.within / LANES,
                  tile->mask + at.within,
                  row->slopes[0] + at.within,
                  row->along.order};
}

/* A stencil of two taps reads only one neighbour. */
INLINE void walk_on(walk *w, span at, stencil shape) {
    w->slopes += (shape.radial ? 2 : 1) * PNBCI_ALONG_PITCH;
    if (shape.radial && shape.taps > 0)
        w->order++;
    if (shape.taps > 0)
        w->in.own = beyond(w->in.own, at.pitch);
    if (shape.taps > 2 || (shape.taps == 2 && !shape.rising))
        w->in.before += w->in.before_pitch;
    if (shape.taps > 2 || (shape.taps == 2 && shape.rising)) {
        w->in.after += w->in.after_pitch;
        __builtin_prefetch(w->in.after); /* it lies far ahead of what is read in order */
    }
}

/* What a line needs in registers. */
typedef struct {
    vector inner[MOST_TAPS / 2 - 1], zero;
    unsigned edged;
    const double *radial;
} constants;

INLINE constants constants_of(const walk *w, stencil shape) {
    constants c = {.zero = held(0), .edged = w->edged};
    PIN(c.edged);
    if (shape.radial && shape.taps > 0) {
        c.radial = w->weight + (int64_t)*w->order * 4 * PNBCI_TILE;
        PIN(c.radial);
    }
    EACH_VECTOR (t, shape.taps / 2 - 1)
        c.inner[t] = held(w->weight[t + 1]);
    return c;
}

INLINE bool may_be_edge(span at, stencil shape, int64_t v) {
    const int64_t nodes = shape.taps == 2 ? PNBCI_SHORT_EDGE : PNBCI_LONG_EDGE;
    return v * LANES < nodes || (at.vectors - 1 - v) * LANES < nodes;
}

INLINE vector walk_slope(const walk *w, span at, stencil shape, const constants *c, int64_t v) {
    if (shape.taps == 0)
        return load(w->slopes + v * LANES);
    const vector inside =
        scaled(slope(w->in, at, v, shape, c->inner), load(w->scale + v * LANES), c->zero);
    if (may_be_edge(at, shape, v) && __builtin_expect(c->edged >> v & 1, 0))
        return choose(load_mask(w->mask + v * LANES), load(w->slopes + v * LANES), inside);
    return inside;
}

/* Along a radius: stores the second line of the pair, and returns the first. */
INLINE vector walk_pair(const walk *w, span at, stencil shape, const constants *c, int64_t v,
                        double *second) {
    const double *slopes = w->slopes + v * LANES;
    if (shape.taps == 0) {
        store(second, load(slopes + PNBCI_ALONG_PITCH));
        return load(slopes);
    }
    line_pair pair = radial_stencil(w->in, at, v, shape.rising, c->radial, c->zero);
    if (may_be_edge(at, shape, v) && __builtin_expect(c->edged >> v & 1, 0))
        pair = (line_pair){
            choose(load_mask(w->mask + v * LANES), load(slopes), pair.first),
            choose(load_mask(w->mask + v * LANES), load(slopes + PNBCI_ALONG_PITCH), pair.second)};
    store(second, pair.second);
    return pair.first;
}

/* Stores the next line. */
INLINE void along_line(walk *w, span at, stencil shape, double *out) {
    const constants c = constants_of(w, shape);
    EACH_VECTOR (v, at.vectors)
        store(out + v * LANES, walk_slope(w, at, shape, &c, v));
    walk_on(w, at, shape);
}

/* Only order 6 has a stencil that the moments cannot take. */
INLINE void along_ahead(const pnbci_row *row, const pnbci_tile *tile, span at) {
    walk w = open_walk(row, tile, at, (stencil){.taps = MOST_TAPS});
    double *out = row->slopes[0] + at.within;
    const double *const end = out + row->along.moments * PNBCI_ALONG_PITCH;
    EACH_VECTOR (rising, 2)
        for (; row->along.taps == MOST_TAPS && row->along.rising == rising && out < end;
             out += PNBCI_ALONG_PITCH)
            along_line(&w, at, (stencil){MOST_TAPS, .rising = rising}, out);
}

/* For unit spacing. */
INLINE void across_ahead(const pnbci_across *across, span at, double *out) {
    const int64_t first = offset_of(at, across->moments), end = across->moments * at.pitch;
    for (int64_t i = 0; i < end; i += at.pitch) {
        vector line[MOST_VECTORS];
        rise(line, at, across, first + i);
        EACH_VECTOR (v, at.vectors)
            store(out + at.within + i + v * LANES, line[v]);
    }
}

/* How the tiles of a row get their derivatives. */
typedef struct {
    int taps;                   /* of those that the moments take from the state, or 0 */
    bool ahead;                 /* there are others */
    centred_rows rows[2];       /* ACROSS and CHAINED, in the first row */
    int64_t moments[2];         /* as in offset_of; 0 for slopes */
    int64_t passed;             /* the nodes of the bodies from that row to this */
    double across_scale[LANES]; /* in every lane, so that it needs no register */
} method;

INLINE bool is_direct(const pnbci_across *across, int taps) {
    return taps > 0 && centred_taps(across) == taps;
}

INLINE bool goes_ahead(const pnbci_across *across, int taps) {
    return across->moments > 0 && !is_direct(across, taps);
}

INLINE void find_method(const pnbci_row *row, const pnbci_tile *tile, method *way) {
    const bool differences = row->transport && tile->piece == PNBCI_BODY;
    const int taps = differences && row->along.taps <= MOST_CENTRED ? row->along.taps : 0;
    way->taps = taps;
    way->passed = 0;
    way->ahead = differences && (taps == 0 || goes_ahead(&row->across[0], taps) ||
                                 goes_ahead(&row->across[1], taps));
    store(way->across_scale, splat(row->across->scale * row->couplings->sign));
    EACH_VECTOR (n, 2) {
        const int d = n == 1 && row->couplings->chained == 2;
        const bool direct = is_direct(&row->across[d], taps);
        way->moments[n] = direct ? row->across[d].moments : 0;
        way->rows[n] = direct ? open_rows(&row->across[d], taps)
                              : rows_giving(row->slopes[d + 1], row->zeros, taps);
    }
}

INLINE void difference_ahead(const pnbci_row *row, const pnbci_tile *tile, span at, int taps) {
    if (taps == 0)
        along_ahead(row, tile, at);
    for (int d = 0; d < 2; d++)
        if (goes_ahead(&row->across[d], taps))
            across_ahead(&row->across[d], at, row->slopes[d + 1]);
}

/* The next line of each dimension. */
typedef struct {
    walk along;
    centred_rows across, chained;
    const double *across_scale;
} inputs;

INLINE centred_rows first_line(const method *way, int n, span at, int taps) {
    centred_rows rows = way->rows[n];
    rows.taps = taps;
    return rows_beyond(rows, (way->passed + at.start) * way->moments[n] + at.within);
}

INLINE inputs open_inputs(const pnbci_row *row, const pnbci_tile *tile, const method *way, span at,
                          stencil shape) {
    inputs in = {open_walk(row, tile, at, shape), first_line(way, 0, at, shape.taps),
                 first_line(way, 1, at, shape.taps), way->across_scale};
    /* There is only one centred stencil of four taps, and it serves rows_giving too. */
    in.across.outer = in.chained.outer = way->moments[0] ? in.across.outer : in.chained.outer;
    return in;
}

/* Stores a pair's line across less its line along, and returns their sum. */
INLINE vector store_pair(vector along, vector rise, vector scale, double *difference) {
    const vector across = rise * scale;
    store(difference, across - along);
    return across + along;
}

INLINE void across_line(centred_rows *rows, span at, double scale, double *out) {
    EACH_VECTOR (v, at.vectors)
        store(out + v * LANES, centred_rise(*rows, at, v) * splat(scale));
    *rows = rows_beyond(*rows, at.pitch);
}

INLINE void take_turn(const pnbci_row *row, inputs *in, span at, stencil shape, pnbci_turn turn) {
    double *line = row->buffer + turn.place;
    PIN(line);
    if (shape.radial && turn.takes == PNBCI_PAIR) {
        const constants c = constants_of(&in->along, shape);
        double *first = row->buffer + turn.sum;
        EACH_VECTOR (v, at.vectors)
            store(first + v * LANES, walk_pair(&in->along, at, shape, &c, v, line + v * LANES));
        walk_on(&in->along, at, shape);
        return;
    }
    if (shape.radial) {
        across_line(&in->chained, at, row->across->scale, line);
        return;
    }
    if (turn.takes & PNBCI_ALONG)
        along_line(&in->along, at, shape, line);
    if (turn.takes == PNBCI_ACROSS) {
        across_line(&in->across, at, *in->across_scale, line);
    } else if (turn.takes == PNBCI_CHAINED) {
        across_line(&in->chained, at, row->across[row->couplings->chained - 1].scale, line);
    } else if (turn.takes == PNBCI_PAIR) {
        double *sum = row->buffer + turn.sum;
        PIN(sum);
        const vector scale = splat(*in->across_scale);
        EACH_VECTOR (v, at.vectors)
            store(sum + v * LANES,
                  store_pair(load(line + v * LANES), centred_rise(in->across, at, v), scale,
                             line + v * LANES));
        in->across = rows_beyond(in->across, at.pitch);
    }
}

#endif
