/* Runs the tiles of some rows. The loop over the moments is compiled for each width of a span, each
 * stencil and each kind of medium, and a tile picks its own. */
#ifndef PNBCI_KERNEL_TILES_H
#define PNBCI_KERNEL_TILES_H

#include "kernel/combine.h"
#include "kernel/factors.h"

INLINE span span_of(const pnbci_tile *tile, int64_t within, int64_t width) {
    if ((int)WIDEST == PNBCI_TILE)
        return (span){width / LANES, width, tile->first, tile->start, .within = 0};
    return (span){width / LANES, tile->width, tile->first + within, tile->start, .within = within};
}

/* Each loop over the moments is a function of its own, so that it has all the registers. */
typedef void moment_loop(const row_setup *setup, const pnbci_tile *tile, int64_t within,
                         double *out);

#define MOMENT_LOOP(name, width, mixed, streamed, taps, rising, radial)              \
    static void name(const row_setup *setup, const pnbci_tile *tile, int64_t within, \
                     double *out) {                                                  \
        combine(setup, tile, span_of(tile, within, width),                           \
                (variant){mixed, streamed, {taps, rising, radial}}, out);            \
    }

/* Arrays of them, by stencil_index. */
#define MOMENT_LOOPS(name, width, mixed, streamed)                                     \
    MOMENT_LOOP(name##_0, width, mixed, streamed, 0, false, false)                     \
    MOMENT_LOOP(name##_2, width, mixed, streamed, 2, false, false)                     \
    MOMENT_LOOP(name##_2_rising, width, mixed, streamed, 2, true, false)               \
    MOMENT_LOOP(name##_4, width, mixed, streamed, 4, false, false)                     \
    MOMENT_LOOP(name##_4_rising, width, mixed, streamed, 4, true, false)               \
    static moment_loop *const name[] = {name##_0, name##_2, name##_2_rising, name##_4, \
                                        name##_4_rising};
#define RADIAL_LOOPS(name, width, mixed)                              \
    MOMENT_LOOP(name##_0, width, mixed, CACHED, 0, false, true)       \
    MOMENT_LOOP(name##_2, width, mixed, CACHED, 2, false, true)       \
    MOMENT_LOOP(name##_2_rising, width, mixed, CACHED, 2, true, true) \
    static moment_loop *const name[] = {name##_0, name##_2, name##_2_rising};

INLINE int stencil_index(const row_setup *setup) {
    return setup->way.taps ? setup->way.taps - 1 + setup->row->along.rising : 0;
}

/* What is compiled for a span of some width. */
typedef struct {
    void (*prepare)(const row_setup *setup, const pnbci_tile *tile, int64_t within);
    moment_loop *const *loops[2][2]; /* by whether lines are radial, and constituents vary */
} span_code;

#define SPAN_CODE(width)                                                                          \
    MOMENT_LOOPS(uniform_##width, width, false, CACHED)                                           \
    MOMENT_LOOPS(mixed_##width, width, true, CACHED)                                              \
    RADIAL_LOOPS(radial_uniform_##width, width, false)                                            \
    RADIAL_LOOPS(radial_mixed_##width, width, true)                                               \
    static void prepare_##width(const row_setup *setup, const pnbci_tile *tile, int64_t within) { \
        if (setup->way.ahead)                                                                     \
            difference_ahead(setup->row, tile, span_of(tile, within, width), setup->way.taps);    \
        if (setup->row->varying_count)                                                            \
            mixed_factors(setup->row, span_of(tile, within, width));                              \
    }                                                                                             \
    static const span_code span_##width = {                                                       \
        prepare_##width,                                                                          \
        {{uniform_##width, mixed_##width}, {radial_uniform_##width, radial_mixed_##width}}};
SPAN_CODE(8)
SPAN_CODE(16)
#if PNBCI_LANES > 2
SPAN_CODE(24)
SPAN_CODE(32)
static const span_code *const by_lines[] = {&span_8, &span_16, &span_24, &span_32};
#else
static const span_code *const by_lines[] = {&span_8, &span_16};
#endif

/* Only the widest spans are compiled to stream, and only on straight axes, to keep the code small.
 */
MOMENT_LOOPS(streamed_uniform, WIDEST, false, STREAMED)
MOMENT_LOOPS(streamed_mixed, WIDEST, true, STREAMED)
static moment_loop *const *const streamed_loops[] = {streamed_uniform, streamed_mixed};
#if PNBCI_LANES > 2
MOMENT_LOOPS(aligned_uniform, WIDEST, false, STREAMED_ALIGNED)
MOMENT_LOOPS(aligned_mixed, WIDEST, true, STREAMED_ALIGNED)
static moment_loop *const *const aligned_loops[] = {aligned_uniform, aligned_mixed};
#else
static moment_loop *const *const aligned_loops[] = {streamed_uniform, streamed_mixed};
#endif

/* With varying constituents, the old y is added in a pass of its own. */
typedef struct {
    row_setup setup;
    bool mixed, radial;
    moment_loop *const *const *streamed; /* NULL, or the loops in place of a span's own */
    int stencil;
    double *values; /* NULL, or where the values go first */
} row_task;

INLINE void run_tile(const row_task *task, const pnbci_tile *tile, double *out) {
    const row_setup *setup = &task->setup;
    if (tile->edges && setup->row->transport)
        (task->radial ? difference_radial_edges : difference_edges)(setup->row, tile);
    for (int64_t within = 0; within < ((int)WIDEST == PNBCI_TILE ? 1 : tile->width);
         within += WIDEST) {
        const span_code *code = by_lines[span_lines(tile->width - within) - 1];
        if (setup->way.ahead || task->mixed)
            code->prepare(setup, tile, within);
        (task->streamed ? task->streamed : code->loops[task->radial])[task->mixed][task->stencil](
            setup, tile, within, task->values ? task->values : out);
    }
    if (task->values)
        add_old(setup->row->update->old, task->values, setup->row->couplings->moments * tile->width,
                out);
}

static void keep_first_node(const pnbci_row *row) {
    const pnbci_moment *moment = row->moment;
    double *kept = row->kept;
#pragma GCC unroll 2
    for (int64_t m = row->couplings->moments; m > 0; m--, kept += PNBCI_BATCH)
        *kept = moment++->first;
}

INLINE void next_row(pnbci_row *row, int64_t body) {
    const int64_t own = body * row->couplings->moments;
    row->u += own;
    row->y += own;
    row->q = row->q ? row->q + own : NULL;
    row->kept = row->kept ? row->kept + 1 : NULL;
    for (int c = 0; c < row->varying_count; c++)
        row->varying[c].density++;
    for (int piece = 0; row->transport && piece < PNBCI_PIECES; piece++)
        row->along.row[piece] += row->along.stride[piece];
}

/* Only what is differenced ahead reads these; the moments go by the method. */
static void next_rows_across(pnbci_row *row, int64_t body) {
    for (pnbci_across *across = row->across; across < row->across + 2; across++)
        for (int t = 0; t < across->taps; t++)
            across->row[t] += body * across->moments;
}

static void run_tiles(pnbci_row *row, const pnbci_tile_range *range, double *out) {
    const int64_t moments = row->couplings->moments;
    row_task task;
    set_up_row(row, range->begin, &task.setup);
    task.mixed = row->varying_count;
    task.radial = row->along.order;
    task.streamed = NULL;
    if (range->streamed)
        task.streamed = (uintptr_t)out % sizeof(vector) == 0 ? aligned_loops : streamed_loops;
    task.stencil = stencil_index(&task.setup);
    task.values =
        task.mixed && row->update->old != 0 ? row->factors + 2 * moments * PNBCI_TILE : NULL;
    for (int64_t left = range->rows;; out += range->body * moments) {
        double *to = out;
        for (const pnbci_tile *tile = range->begin; tile < range->end;
             to += moments * tile++->width) {
            run_tile(&task, tile, to);
            if (tile->first == 0 && row->kept)
                keep_first_node(row);
        }
        if (--left == 0)
            return;
        next_row(row, range->body);
        task.setup.way.passed += range->body;
        if (task.setup.way.ahead)
            next_rows_across(row, range->body);
    }
}

#endif
