#include "sweep/prefetch.h"

#include "sweep/bind.h"

/* The place of a cursor's row in the next patch. Other families read that before its own turn. */
typedef struct {
    int64_t row, tiles; /* the second from the patch's first tile on */
} target;

static target find_next(const pnbci_cursor *cursor, const pnbci_row_block *block,
                        const pnbci_patch *patch) {
    const bool planes = cursor->sweep->plan->problem->layout.dims == 3;
    const int64_t across = cursor->own.across;
    const int64_t plane = cursor->k * across + block->behind * (planes ? across : 1);
    if (!patch->last)
        return (target){plane + cursor->j, patch->tiles_end - patch->tiles_begin};
    const int64_t j = cursor->j + pnbci_patch_rows(cursor->sweep);
    const bool next_plane = planes && j >= block->end;
    return (target){plane + j + (next_plane ? across + block->begin - block->end : 0),
                    -patch->tiles_begin};
}

/* The rows by which the other families read this one before its own turn. */
static int64_t lead_of(const pnbci_cursor *cursor) {
    const pnbci_sweep *sweep = cursor->sweep;
    const int outer = sweep->plan->problem->layout.dims - 1;
    if (!sweep->differences || (sweep->u == sweep->y && pnbci_degree_parity(cursor->family)))
        return 0;
    return sweep->plan->lead[pnbci_parity(cursor->family, outer)] *
           (outer == 2 ? sweep->plan->problem->layout.family[cursor->family].count[1] : 1);
}

/* How far the target is from the cursor's row, or 0 at the end of the family. */
static inline int64_t distance_to(const pnbci_cursor *cursor, target next, int64_t rows) {
    if (next.row < 1 || next.row + rows >= pnbci_row_count(cursor->shape))
        return 0;
    return (next.row - pnbci_row_of(cursor)) * cursor->own.stride[PNBCI_BODY] +
           next.tiles * PNBCI_TILE * cursor->shape->moments;
}

static inline void prefetch(const double *from, int64_t count) {
    for (int64_t i = 0; i < count; i += PNBCI_MAX_LANES)
        __builtin_prefetch(from + i, 0, 2);
}

static inline void prefetch_tails(const pnbci_cursor *cursor, const double *state, int64_t row,
                                  int64_t rows) {
    const int64_t size = cursor->own.stride[PNBCI_TAIL];
    if (row >= 0 && row + rows <= pnbci_row_count(cursor->shape))
        prefetch(state + cursor->shape->offset[PNBCI_TAIL] + row * size, rows * size);
}

static void prefetch_densities(const pnbci_cursor *cursor, const pnbci_patch *patch, target next) {
    const pnbci_problem *problem = cursor->sweep->plan->problem;
    const int64_t first = (patch->tiles_begin + next.tiles) * PNBCI_TILE;
    const int64_t count = pnbci_clamp(cursor->shape->count[0] - first, 0,
                                      (patch->tiles_end - patch->tiles_begin) * PNBCI_TILE + 1);
    for (int c = 0; c < problem->constituents; c++)
        if (!problem->constituent[c].density.constant)
            prefetch(problem->constituent[c].density.line[cursor->family][next.row] + first, count);
}

/* Each cursor fetches its own family, so that it does so at the pace at which it works. */
void pnbci_prefetch_rows(pnbci_cursor *cursor, const pnbci_row_block *block,
                         const pnbci_patch *patch, int64_t rows, bool streamed) {
    const pnbci_sweep *sweep = cursor->sweep;
    target next = find_next(cursor, block, patch);
    const target read = {next.row + lead_of(cursor), next.tiles};
    cursor->row.prefetched[0] = distance_to(cursor, read, rows);
    if (sweep->u != sweep->y && !streamed)
        cursor->row.prefetched[1] = distance_to(cursor, next, rows);
    if (patch->last) {
        prefetch_tails(cursor, sweep->u, read.row, rows);
        if (sweep->u != sweep->y)
            prefetch_tails(cursor, sweep->y, next.row, rows);
    }
    for (; cursor->row.varying_count && rows > 0 && next.row < pnbci_row_count(cursor->shape);
         rows--, next.row++)
        prefetch_densities(cursor, patch, next);
}

static void touch_rows(const double *state, const pnbci_family *family, int64_t begin, int64_t end,
                       int64_t k) {
    /* A cache line less than a page, or all the words would compete for one set of the cache. */
    const int64_t stride = (4096 - 64) / sizeof *state;
    const int64_t last = pnbci_row_offset(family, PNBCI_BODY, end + k * family->count[1]);
    for (int64_t i = pnbci_row_offset(family, PNBCI_BODY, begin + k * family->count[1]); i < last;
         i += stride)
        (void)*(const volatile double *)(state + i);
}

/* The farthest node that a derivative reads, or -1 if that is a ghost. */
static int64_t leading_tap(const pnbci_taps *taps) {
    return taps->place[taps->count - 1] == PNBCI_OWN ? taps->index[taps->count - 1] : -1;
}

static void touch_family(const pnbci_sweep *sweep, int f, int64_t begin, int64_t end, int64_t k) {
    const pnbci_layout *layout = &sweep->plan->problem->layout;
    const int outer = layout->dims - 1;
    const pnbci_family *partner = &layout->family[f ^ 1 << outer];
    const pnbci_taps *taps = sweep->plan->taps[outer][pnbci_parity(f, outer)];
    touch_rows(sweep->y, &layout->family[f], begin, end, k);
    if (!sweep->differences)
        return;
    if (outer == 2 && leading_tap(&taps[k]) >= 0)
        touch_rows(sweep->u, partner, begin, end, leading_tap(&taps[k]));
    else if (outer == 1 && leading_tap(&taps[begin]) >= begin)
        touch_rows(sweep->u, partner, leading_tap(&taps[begin]), leading_tap(&taps[end - 1]) + 1,
                   0);
}

void pnbci_touch_pages(const pnbci_sweep *sweep, const pnbci_row_block *block) {
    for (int f = 0; sweep->plan->prefetches && f < PNBCI_FAMILIES; f++) {
        const int64_t *count = sweep->plan->problem->layout.family[f].count;
        const int64_t end = block->end < count[1] ? block->end : count[1];
        if (pnbci_sweep_takes(sweep, f) && block->begin < end && block->k < count[2])
            touch_family(sweep, f, block->begin, end, block->k);
    }
}
