/* A block of rows is cut into patches, on which the families take turns. The bodies of a patch
 * run row by row and tile by tile. The ends of the lines come afterwards, for a batch of rows at a
 * time. Small families take turns on whole rows instead. */
#include "sweep/row.h"

#include "sweep/bind.h"
#include "sweep/face_blocks.h"
#include "sweep/face_columns.h"
#include "sweep/prefetch.h"
#include "sweep/small_rows.h"
#include "sweep/surface_terms.h"
#include "sweep/tails.h"

void pnbci_thread_sweep_start(pnbci_thread_sweep *local, const pnbci_sweep *sweep, int thread,
                              pnbci_scratch *scratch) {
    const pnbci_plan *plan = sweep->plan;
    local->thread = thread;
    local->sweep = sweep;
    local->count = 0;
    local->small = false;
    local->streamed = plan->streams && sweep->u != sweep->y && sweep->update.old == 0 &&
                      !sweep->observer.row_done && !pnbci_face_solves_in_lanes(sweep);
    local->aligned = (uintptr_t)sweep->y % (2 * sizeof *sweep->y) == 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        if (!pnbci_sweep_takes(sweep, f))
            continue;
        pnbci_cursor *cursor = &local->cursor[local->count++];
        cursor->sweep = sweep;
        cursor->kernel = plan->kernel;
        cursor->scratch = scratch;
        cursor->family = f;
        cursor->shape = &plan->problem->layout.family[f];
        cursor->tiles = &plan->tiles[pnbci_parity(f, 0)];
        pnbci_bind_family(cursor);
        pnbci_face_nodes_start(cursor);
        local->small =
            plan->small && pnbci_small_pays(&plan->problem->layout, cursor->row.varying_count > 0);
        if (local->small)
            pnbci_small_start(cursor, thread);
    }
}

static double *place_of(const pnbci_cursor *cursor, const pnbci_tile *tile) {
    return cursor->row.y + tile->start * cursor->shape->moments;
}

/* The old moments at the far end of the lines, which is in this tile. */
static void keep_last_nodes(const pnbci_cursor *cursor, const pnbci_tile *tile, int64_t rows,
                            double *old) {
    const int64_t moments = cursor->shape->moments;
    const pnbci_stack nodes = {rows,       moments, 1, tile->width, cursor->own.stride[PNBCI_BODY],
                               PNBCI_BATCH};
    cursor->kernel->gather(&nodes, cursor->row.u + tile->start * moments + tile->width - 1, old);
}

/* The ends of the lines are left to their columns. */
static inline void write_tiles(pnbci_cursor *cursor, const pnbci_tile_range *range, int64_t lane) {
    double *const *old = cursor->scratch->batch.old[cursor->family];
    if (cursor->faces & range->end[-1].ends & 2)
        keep_last_nodes(cursor, range->end - 1, range->rows, old[1] + lane);
    cursor->row.kept = cursor->faces & 1 ? old[0] + lane : NULL;
    if (!cursor->blocks)
        cursor->kernel->tiles(&cursor->row, range, place_of(cursor, range->begin));
    else
        for (const pnbci_tile *tile = range->begin; tile < range->end; tile++)
            pnbci_face_blocks_run(cursor, tile, false, place_of(cursor, tile));
}

static void stream_by_buffer(pnbci_cursor *cursor, const pnbci_tile *tile) {
    pnbci_face_blocks_run(cursor, tile, true, cursor->scratch->staged);
    cursor->kernel->stream(cursor->scratch->staged, cursor->shape->moments * tile->width,
                           place_of(cursor, tile));
}

/* Stores that the kernel streams itself overlap its arithmetic. A tile goes by way of a buffer if
 * it is narrow, if its place is not aligned, or if it must be corrected first. */
static void stream_tiles(const pnbci_thread_sweep *local, pnbci_cursor *cursor,
                         const pnbci_tile *tile, const pnbci_tile *end) {
    const bool last_alone = end[-1].width < PNBCI_TILE || cursor->faces & end[-1].ends & 2;
    const pnbci_tile *direct_end = local->aligned && !cursor->blocks ? end - last_alone : tile;
    if (tile < direct_end && cursor->faces & tile->ends) {
        cursor->row.added = pnbci_face_gain(cursor);
        if (!cursor->row.added)
            stream_by_buffer(cursor, tile++);
    }
    if (tile < direct_end)
        cursor->kernel->tiles(&cursor->row,
                              &(pnbci_tile_range){tile, direct_end, 1, .streamed = true},
                              place_of(cursor, tile));
    cursor->row.added = NULL;
    for (tile = direct_end; tile < end; tile++)
        stream_by_buffer(cursor, tile);
}

/* The tiles of a row that read no ghost. */
static void find_inner(const pnbci_cursor *cursor, int64_t *begin, int64_t *end) {
    const pnbci_plan *plan = cursor->sweep->plan;
    *begin = cursor->tiles->inner_begin;
    *end = cursor->tiles->inner_end;
    for (int d = 1; d < plan->problem->layout.dims; d++) {
        const pnbci_taps *taps = pnbci_taps_of(cursor, d, cursor->j);
        for (int t = 0; t < taps->count; t++)
            if (taps->place[t] != PNBCI_OWN)
                *end = *begin;
    }
}

static inline void run_range(const pnbci_thread_sweep *local, pnbci_cursor *cursor, int64_t rows,
                             int64_t begin, int64_t end) {
    const pnbci_tile *tile = cursor->tiles->tile;
    const pnbci_tile_range range = {tile + begin, tile + end, rows, cursor->shape->body, false};
    if (begin < end && local->streamed)
        stream_tiles(local, cursor, range.begin, range.end);
    else if (begin < end)
        write_tiles(cursor, &range, cursor->j - local->first_row);
}

/* The tiles of the cursor's row from `begin` up to `end` that belong to a phase. */
static void run_phase(const pnbci_thread_sweep *local, pnbci_cursor *cursor, pnbci_phase phase,
                      int64_t begin, int64_t end) {
    int64_t inner_begin, inner_end;
    find_inner(cursor, &inner_begin, &inner_end);
    inner_begin = pnbci_clamp(inner_begin, begin, end);
    inner_end = pnbci_clamp(inner_end, inner_begin, end);
    if (phase == PNBCI_OUTER_NODES)
        run_range(local, cursor, 1, begin, inner_begin);
    run_range(local, cursor, 1, phase == PNBCI_OUTER_NODES ? inner_end : inner_begin,
              phase == PNBCI_OUTER_NODES ? end : inner_end);
}

static bool has_outer_nodes(const pnbci_cursor *cursor) {
    int64_t begin, end;
    find_inner(cursor, &begin, &end);
    return end - begin < cursor->tiles->count;
}

/* Where the rows end, up to `end`, that the kernel takes in one call with the cursor's. */
static inline int64_t end_of_call(const pnbci_thread_sweep *local, const pnbci_cursor *cursor,
                                  int64_t end) {
    if (cursor->blocks || cursor->has_sources || local->streamed)
        return cursor->j + 1;
    return pnbci_end_of_run(cursor, pnbci_blocks_of_row(cursor, end - 1) ? end - 1 : end);
}

/* Whether a sweep may leave alone what lies outside a body, which is 0 and would stay so. */
static bool skips_outside(const pnbci_sweep *sweep) {
    return sweep->plan->problem->body && sweep->u == sweep->y && sweep->differences;
}

static const int32_t *extent_of(const pnbci_cursor *cursor, int64_t j) {
    return cursor->sweep->plan->problem->body->surface
        .extent[cursor->family][j + cursor->k * cursor->shape->count[1]];
}

/* Narrows a range of tiles to those that a sweep must visit in the rows from the cursor's up to
 * `end`, and returns false if a body leaves none. */
static bool narrow_to_body(const pnbci_cursor *cursor, int64_t end, int64_t tiles[2]) {
    if (!skips_outside(cursor->sweep))
        return true;
    int64_t first = INT32_MAX, last = 0;
    for (int64_t j = cursor->j; j < end; j++) {
        const int32_t *extent = extent_of(cursor, j);
        first = extent[1] > 0 && extent[0] < first ? extent[0] : first;
        last = extent[1] > last ? extent[1] : last;
    }
    const pnbci_tile *tile = cursor->tiles->tile;
    while (tiles[0] < tiles[1] && tile[tiles[0]].first + tile[tiles[0]].width <= first)
        tiles[0]++;
    while (tiles[0] < tiles[1] && tile[tiles[1] - 1].first >= last)
        tiles[1]--;
    return tiles[0] < tiles[1];
}

static void run_patch(const pnbci_thread_sweep *local, pnbci_cursor *cursor,
                      const pnbci_row_block *block, const pnbci_patch *patch) {
    const int64_t *nodes = cursor->shape->count;
    const int64_t tiles_end = patch->last ? cursor->tiles->bodies : patch->tiles_end;
    const int64_t end = block->k < nodes[2] ? pnbci_clamp(patch->end, 0, nodes[1]) : 0;
    cursor->k = block->k;
    for (int64_t next = patch->begin; next < end;) {
        cursor->j = next++;
        if (block->phase == PNBCI_OUTER_NODES && !has_outer_nodes(cursor))
            continue;
        cursor->blocks = pnbci_blocks_of_row(cursor, cursor->j);
        next = end_of_call(local, cursor, end);
        int64_t tiles[2] = {patch->tiles_begin, tiles_end};
        if (!narrow_to_body(cursor, next, tiles))
            continue;
        pnbci_bind_row(cursor, PNBCI_BODY);
        pnbci_bind_densities(cursor);
        pnbci_bind_sources(cursor, 0);
        cursor->row.prefetched[0] = cursor->row.prefetched[1] = 0;
        if (block->prefetches && local->sweep->plan->prefetches)
            pnbci_prefetch_rows(cursor, block, patch, next - cursor->j, local->streamed);
        if (block->phase == PNBCI_ALL_NODES)
            run_range(local, cursor, next - cursor->j, tiles[0], tiles[1]);
        else
            run_phase(local, cursor, block->phase, tiles[0], tiles[1]);
    }
}

static bool is_in_phase(pnbci_cursor *cursor, int64_t j, int64_t tile, pnbci_phase phase) {
    int64_t begin, end;
    cursor->j = j;
    find_inner(cursor, &begin, &end);
    return (begin <= tile && tile < end) == (phase == PNBCI_INNER_NODES);
}

/* The nodes at one side of the lines, or their tails, in the rows from `begin` up to `end`. */
static void finish_rows(const pnbci_thread_sweep *local, pnbci_cursor *cursor, int side,
                        const pnbci_tile *tile, int64_t begin, int64_t end) {
    if (tile->piece == PNBCI_TAIL) {
        const bool skips = skips_outside(local->sweep);
        while (skips && begin < end && extent_of(cursor, begin)[1] <= tile->first)
            begin++;
        while (skips && begin < end && extent_of(cursor, end - 1)[1] <= tile->first)
            end--;
        pnbci_tails_run(cursor, begin, end);
        return;
    }
    const int64_t i = side ? cursor->shape->count[0] - 1 : 0;
    const int64_t y = pnbci_position(cursor->shape, 0, (int64_t[]){i, local->first_row, cursor->k});
    const pnbci_column column = {i,
                                 local->first_row,
                                 cursor->scratch->batch.old[cursor->family][side],
                                 local->sweep->y + y,
                                 tile->width,
                                 cursor->own.stride[PNBCI_BODY]};
    pnbci_face_column_correct(cursor, &column, begin - local->first_row, end - local->first_row);
}

/* What the bodies have left at one side of the lines, up to row `end`. */
static void finish_side(const pnbci_thread_sweep *local, pnbci_cursor *cursor, int side,
                        pnbci_phase phase, int64_t end) {
    const int64_t index = side ? cursor->tiles->count - 1 : 0;
    const pnbci_tile *tile = &cursor->tiles->tile[index];
    const bool has_column = !local->streamed && cursor->faces >> side & 1;
    if (!(tile->piece == PNBCI_TAIL ? side : has_column)) /* a tail does both of its ends */
        return;
    int64_t begin = local->first_row;
    for (int64_t j = begin; phase != PNBCI_ALL_NODES && j < end; j++)
        if (!is_in_phase(cursor, j, index, phase)) {
            finish_rows(local, cursor, side, tile, begin, j);
            begin = j + 1;
        }
    finish_rows(local, cursor, side, tile, begin, end);
}

static void finish_lines(const pnbci_thread_sweep *local, pnbci_cursor *cursor,
                         const pnbci_row_block *block, int64_t end) {
    const int64_t *nodes = cursor->shape->count;
    for (int side = 0; side < 2 && block->k < nodes[2] && local->first_row < nodes[1]; side++)
        finish_side(local, cursor, side, block->phase, end < nodes[1] ? end : nodes[1]);
}

/* The families take turns on a patch, while what they all read is in the cache. */
static void run_bodies(pnbci_thread_sweep *local, const pnbci_row_block *block, int64_t begin,
                       int64_t end) {
    const pnbci_plan *plan = local->sweep->plan;
    const int64_t rows = pnbci_patch_rows(local->sweep);
    /* The source lines of a beam are made for a whole row. */
    const int64_t strip = local->sweep->coefficients->beam_lines > 0 ? plan->tiles->count
                          : rows == 1 ? PNBCI_PATCH_ROWS * plan->strip
                                      : plan->strip;
    for (int64_t j = begin; j < end; j += rows)
        for (pnbci_patch patch = {j, pnbci_clamp(j + rows, 0, end), .last = false}; !patch.last;) {
            patch.tiles_begin = patch.tiles_end;
            patch.tiles_end += strip;
            patch.last = patch.tiles_end >= plan->tiles->bodies;
            for (int n = 0; n < local->count; n++)
                run_patch(local, &local->cursor[n], block, &patch);
        }
}

static void run_batches(pnbci_thread_sweep *local, const pnbci_row_block *block) {
    for (int64_t j = block->begin; j < block->end; j += PNBCI_BATCH) {
        const int64_t end = pnbci_clamp(j + PNBCI_BATCH, 0, block->end);
        local->first_row = j;
        run_bodies(local, block, j, end);
        for (int n = 0; n < local->count; n++)
            finish_lines(local, &local->cursor[n], block, end);
    }
}

/* Those of some rows that belong to a phase. A row that reads any ghost waits for them as a whole.
 */
static void run_small_rows(const pnbci_thread_sweep *local, pnbci_cursor *cursor, pnbci_phase phase,
                           int64_t begin, int64_t end) {
    for (int64_t j = phase == PNBCI_ALL_NODES ? end : begin; begin < end; j++) {
        cursor->j = j;
        if (j < end && has_outer_nodes(cursor) == (phase == PNBCI_OUTER_NODES))
            continue;
        int64_t tiles[2] = {0, cursor->tiles->count};
        cursor->j = begin;
        if (begin < j && narrow_to_body(cursor, j, tiles))
            pnbci_small_run(cursor, local->thread, j, tiles);
        begin = j + 1;
    }
}

static void run_small_families(pnbci_thread_sweep *local, const pnbci_row_block *block) {
    const int64_t most = local->sweep->plan->small->rows;
    /* Equal turns leave no last one with a row or two. */
    const int64_t turns = (block->end - block->begin + most - 1) / most;
    for (int64_t j = block->begin, turn = turns; turn > 0; turn--) {
        const int64_t end = j + (block->end - j) / turn;
        for (pnbci_cursor *cursor = local->cursor; cursor < local->cursor + local->count;
             cursor++) {
            cursor->k = block->k;
            if (block->k < cursor->shape->count[2])
                run_small_rows(local, cursor, block->phase, j,
                               pnbci_clamp(end, 0, cursor->shape->count[1]));
        }
        j = end;
    }
}

void pnbci_thread_sweep_run(pnbci_thread_sweep *local, const pnbci_row_block *block) {
    if (block->touches_pages && block->phase != PNBCI_OUTER_NODES)
        pnbci_touch_pages(local->sweep, block);
    (local->small ? run_small_families : run_batches)(local, block);
    for (int n = 0;
         local->sweep->plan->problem->body && block->phase != PNBCI_INNER_NODES && n < local->count;
         n++)
        pnbci_surface_terms_add(&local->cursor[n], block);
}

void pnbci_thread_sweep_report(const pnbci_thread_sweep *local, const pnbci_row_block *block,
                               pnbci_observer observer) {
    if (!observer.row_done || block->phase == PNBCI_INNER_NODES)
        return;
    for (int n = 0; n < local->count; n++) {
        const int f = local->cursor[n].family;
        const int64_t *nodes = local->sweep->plan->problem->layout.family[f].count;
        for (int64_t j = block->begin; j < block->end && j < nodes[1] && block->k < nodes[2]; j++)
            observer.row_done(observer.context, local->sweep->y, f, j + block->k * nodes[1],
                              local->thread);
    }
}

void pnbci_thread_sweep_finish(const pnbci_thread_sweep *local) {
    if (local->streamed)
        local->sweep->plan->kernel->fence();
}
