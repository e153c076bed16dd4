/* The moments of a span, one after the other. The sum of each is, in this order:
 *
 *     what the moment before carried over, u, the sources, the lines in the buffer, its own lines.
 *
 * The time goes with the number of instructions. So each dimension has one pointer that only moves
 * on, and one loop takes a moment's own lines, closes its sum and opens the next. */
#ifndef PNBCI_KERNEL_COMBINE_H
#define PNBCI_KERNEL_COMBINE_H

#include "kernel/difference.h"

/* How a loop writes past the caches, if it does. */
enum { CACHED, STREAMED, STREAMED_ALIGNED };

/* What a loop over the moments is compiled for. Its fields are constants where it is inlined. */
typedef struct {
    bool mixed;    /* there are varying constituents */
    int streamed;  /* one of the above */
    stencil shape; /* of the derivatives that it takes from the state */
} variant;

INLINE void add_couplings(vector sum[], span at, const pnbci_coupling_entry *entry,
                          const pnbci_coupling_entry *end) {
    for (; entry != end; entry++)
        add_line(sum, at, entry->weight, entry->line);
}

/* What all tiles of a row share. */
typedef struct {
    const pnbci_row *row;
    method way;
    bool extras; /* what few sweeps have. With varying constituents the old y is left to add_old */
} row_setup;

INLINE void set_up_row(const pnbci_row *row, const pnbci_tile *tile, row_setup *setup) {
    setup->row = row;
    find_method(row, tile, &setup->way);
    setup->extras = row->source_lines || row->q || row->prefetched[1] ||
                    (!row->varying_count && row->update->old != 0);
}

INLINE void add_extras(vector sum[], span at, variant kind, const pnbci_row *row,
                       const pnbci_moment *moment) {
    const int64_t m = moment - row->moment;
    const double factor = moment->of_rest;
    const int64_t offset = offset_of(at, row->couplings->moments) + m * at.pitch;
    for (int s = 0; s < row->source_lines; s++)
        if (row->source_line[s].weight[m] != 0)
            add_line(sum, at, factor * row->source_line[s].weight[m],
                     row->source_line[s].line + at.first);
    if (row->q)
        add_line(sum, at, factor, row->q + offset);
    if (!kind.mixed && !kind.streamed && row->update->old != 0)
        add_line(sum, at, row->update->old, row->y + offset);
    if (!kind.streamed && row->prefetched[1])
        prefetch_line(row->y + row->prefetched[1] + offset, at);
}

/* The line of one moment. */
typedef struct {
    const double *u, *factors;
    const double *added; /* NULL, or by moment */
    int64_t moment;
    double *out;
} target;

INLINE void write_vector(vector value, variant kind, target to, int64_t v) {
    if (kind.mixed)
        value = multiply_add(load(to.factors + 2 * v * LANES), load(to.u + v * LANES),
                             load(to.factors + (2 * v + 1) * LANES) * value);
    if (kind.streamed && v == 0 && __builtin_expect(!!to.added, 0))
        value = choose(lanes_between(0, 1), value + splat(to.added[to.moment]), value);
    if (kind.streamed == STREAMED_ALIGNED)
        store_aligned_past(to.out + v * LANES, value);
    else if (kind.streamed)
        store_past(to.out + v * LANES, value);
    else
        store(to.out + v * LANES, value);
}

/* Streamed stores do better back to back, so as many wait as the stencil leaves registers for. */
enum { MOST_WAITING = 4 };

INLINE void write_in_turn(vector value, vector waiting[], variant kind, target to, int64_t v) {
    const int64_t together = !kind.streamed ? 1 : kind.shape.taps > 2 ? 2 : MOST_WAITING;
    waiting[v % together] = value;
    if ((v + 1) % together == 0)
        EACH_VECTOR (n, together)
            write_vector(waiting[n], kind, to, v + 1 - together + n);
}

typedef struct {
    vector closing, carried;
} link_weights;

INLINE link_weights held_link(pnbci_link weights, bool used) {
    return used ? (link_weights){held(weights.closing), held(weights.carried)} : (link_weights){0};
}

/* Stores the next line along, and adds it to a sum. */
INLINE void add_along_line(vector sum[], span at, stencil shape, double weight, walk *w,
                           double *out) {
    const constants c = constants_of(w, shape);
    const vector factor = held(weight);
    EACH_VECTOR (v, at.vectors) {
        const vector a = walk_slope(w, at, shape, &c, v);
        store(out + v * LANES, a);
        sum[v] = add_to(sum[v], factor, a);
    }
    walk_on(w, at, shape);
}

/* Writes a moment, and leaves in `sum` what it carries over. `takes` is a constant where it is
 * inlined. */
INLINE void close_sum(vector sum[], span at, variant kind, int takes, const pnbci_moment *moment,
                      inputs *in, target to) {
    const bool along = takes & PNBCI_ALONG, across = takes & PNBCI_ACROSS && !kind.shape.radial,
               chained = takes & PNBCI_CHAINED;
    /* A longer stencil would leave the sums no registers, so its line along goes first. */
    const bool stored = along && chained && kind.shape.taps > 2, added = stored && !across;
    double *line = moment->line;
    if (added)
        add_along_line(sum, at, kind.shape, moment->along.closing, &in->along, line);
    else if (stored)
        along_line(&in->along, at, kind.shape, line);
    if (stored)
        PIN(line); /* or the compiler would keep what it has stored in registers too */
    const constants fixed = constants_of(&in->along, kind.shape);
    const link_weights of_along = held_link(moment->along, along),
                       of_chain = held_link(moment->chained, chained);
    vector waiting[MOST_WAITING];
    EACH_VECTOR (v, at.vectors) {
        double *const place = line + v * LANES;
        vector a = splat(0), c = splat(0);
        if (along && kind.shape.radial) {
            a = walk_pair(&in->along, at, kind.shape, &fixed, v, place);
            sum[v] = add_to(sum[v], of_along.closing, a);
        } else if (along && !added) {
            a = stored ? load(place) : walk_slope(&in->along, at, kind.shape, &fixed, v);
            if (across)
                a = store_pair(a, centred_rise(in->across, at, v), load(in->across_scale), place);
            else if (chained)
                store(place, a);
            sum[v] = add_to(sum[v], of_along.closing, a);
        }
        if (chained) {
            c = centred_rise(in->chained, at, v);
            sum[v] = add_to(sum[v], of_chain.closing, c);
        }
        write_in_turn(sum[v], waiting, kind, to, v);
        sum[v] = chained ? of_chain.carried * c : along ? of_along.carried * a : splat(0);
        if (along && chained)
            sum[v] = add_to(sum[v], of_along.carried, added ? load(place) : a);
    }
    if (along && !stored)
        walk_on(&in->along, at, kind.shape);
    if (across)
        in->across = rows_beyond(in->across, at.pitch);
    if (chained)
        in->chained = rows_beyond(in->chained, at.pitch);
}

/* The most common come first. */
INLINE void close_any_sum(vector sum[], span at, variant kind, const pnbci_moment *moment,
                          inputs *in, target to) {
    const int takes = moment->takes;
    if (takes == (PNBCI_PAIR | PNBCI_CHAINED))
        close_sum(sum, at, kind, PNBCI_PAIR | PNBCI_CHAINED, moment, in, to);
    else if (!kind.shape.radial && takes == (PNBCI_ALONG | PNBCI_CHAINED))
        close_sum(sum, at, kind, PNBCI_ALONG | PNBCI_CHAINED, moment, in, to);
    else if (!kind.shape.radial && takes == PNBCI_ALONG)
        close_sum(sum, at, kind, PNBCI_ALONG, moment, in, to);
    else if (takes == PNBCI_PAIR)
        close_sum(sum, at, kind, PNBCI_PAIR, moment, in, to);
    else if (takes == 0)
        close_sum(sum, at, kind, 0, moment, in, to);
    else
        close_sum(sum, at, kind, PNBCI_CHAINED, moment, in, to);
}

INLINE void combine(const row_setup *setup, const pnbci_tile *tile, span at, variant kind,
                    double *out) {
    const pnbci_row *row = setup->row;
    pnbci_moment *moment = row->moment, *const last = moment + row->couplings->moments;
    const pnbci_coupling_entry *entry = row->entry;
    const pnbci_turn *turn = row->couplings->turn;
    const int64_t first = offset_of(at, row->couplings->moments);
    inputs in = open_inputs(row, tile, &setup->way, at, kind.shape);
    target to = {row->u + first, NULL, at.first ? NULL : row->added, 0, out + at.within};
    const int64_t prefetched = row->prefetched[0];
    const int extras = setup->extras;
    vector sum[MOST_VECTORS];
    EACH_VECTOR (v, at.vectors)
        sum[v] = splat(0);
    for (; moment < last; moment++, to.u += at.pitch, to.out += at.pitch) {
        PIN(to.u);
        PIN(to.out);
        if (prefetched)
            prefetch_line(to.u + prefetched, at);
        if (at.within == 0)
            moment->first = *to.u;
        if (!kind.mixed) /* with varying constituents, it is added at the end */
            add_line(sum, at, moment->of_u, to.u);
        if (__builtin_expect(extras | moment->turns, 0)) {
            if (extras)
                add_extras(sum, at, kind, row, moment);
            for (int n = moment->turns; n > 0; n--)
                take_turn(row, &in, at, kind.shape, *turn++);
        }
        add_couplings(sum, at, entry, moment->end);
        entry = moment->end;
        if (kind.mixed)
            to.factors = moment->factors;
        close_any_sum(sum, at, kind, moment, &in, to);
        to.moment++;
    }
}

/* y = old y + the values of a tile. */
static void add_old(double old, const double *values, int64_t count, double *y) {
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES)
        store(y + i, multiply_add(splat(old), load(y + i), load(values + i)));
    for (; i < count; i++)
        y[i] = fused(old, y[i], values[i]);
}

#endif
