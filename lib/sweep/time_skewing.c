/* Time skewing. Each move of the splitting is a level. A row of one level reads, and is read by,
 * the rows of the level before that are within the reach of its derivatives, so it may run as soon
 * as those have. The levels follow each other through the slices of the outermost dimension as
 * closely as that lets them.
 *
 * Each level stays one reach further from the ends of a thread's share, and from the seam of a
 * periodic axis, than the one before. What is left is done afterwards, level by level. */
#include "sweep/time_skewing.h"

#include "core/parallel.h"

enum { MOST_LEVELS = 2 * PNBCI_MOST_DEPTH };

typedef struct {
    int64_t begin, end;
} range;

/* What a thread keeps for one step while the others take their turns. Equal steps share one. */
typedef struct pnbci_stage {
    pnbci_thread_sweep local[2];
} stage;

typedef struct {
    const pnbci_sweep *sweep; /* by level */
    int levels;
    int stage_of[PNBCI_MOST_DEPTH];
} skewed_pass;

/* One thread's part. In two dimensions a slice is one row, and in three it is a plane of them. */
typedef struct {
    const pnbci_plan *plan;
    int levels, outer;
    const pnbci_sweep *sweep;
    pnbci_thread_sweep *local[MOST_LEVELS];
    range slices[MOST_LEVELS], rows[MOST_LEVELS];
} wavefront;

/* The nodes whose reach lies within a range. */
static range shrink(const pnbci_reach *reach, range from) {
    range to = from;
    while (to.begin < to.end && reach[to.begin].low < from.begin)
        to.begin++;
    while (to.end > to.begin && reach[to.end - 1].high >= from.end)
        to.end--;
    return to;
}

/* Where a level may go on to from `next`, once the one before it is done up to `done`. */
static int64_t follow(const pnbci_reach *reach, range allowed, int64_t next, int64_t done) {
    while (next < allowed.end && reach[next].high < done)
        next++;
    return next;
}

static void start_wavefront(wavefront *f, const skewed_pass *w, pnbci_thread thread) {
    const pnbci_layout *layout = &w->sweep->plan->problem->layout;
    f->plan = w->sweep->plan;
    f->sweep = w->sweep;
    f->levels = w->levels;
    f->outer = layout->dims - 1;
    for (int h = 0; h < f->levels; h++) {
        stage *own = &f->plan->stages[w->stage_of[h / 2]][thread.index];
        f->local[h] = &own->local[h % 2];
        if (h < 2 || f->local[h] != f->local[h - 2])
            pnbci_thread_sweep_start(f->local[h], &w->sweep[h], thread.index,
                                     &f->plan->stage_scratch[w->stage_of[h / 2]][thread.index]);
    }
}

static void find_ranges(wavefront *f, pnbci_thread thread) {
    const pnbci_layout *layout = &f->plan->problem->layout;
    const int64_t slices = pnbci_most_nodes(layout, f->outer);
    f->slices[0] = (range){pnbci_partition(thread, slices, 0), pnbci_partition(thread, slices, 1)};
    f->rows[0] = (range){0, f->outer == 2 ? pnbci_most_nodes(layout, 1) : 1};
    for (int h = 1; h < f->levels; h++) {
        f->slices[h] = shrink(f->plan->reach[f->outer], f->slices[h - 1]);
        f->rows[h] = f->outer == 2 ? shrink(f->plan->reach[1], f->rows[h - 1]) : f->rows[0];
    }
}

static void run_block(wavefront *f, int level, const pnbci_row_block *block) {
    pnbci_thread_sweep_run(f->local[level], block);
    pnbci_thread_sweep_report(f->local[level], block, f->sweep[level].observer);
}

static void run_slices(wavefront *f, int level, range slices, range rows, pnbci_row_block block) {
    block.begin = f->outer == 2 ? rows.begin : slices.begin;
    block.end = f->outer == 2 ? rows.end : slices.end;
    if (block.begin == block.end)
        return;
    if (f->outer == 1)
        run_block(f, level, &block);
    else
        for (block.k = slices.begin; block.k < slices.end; block.k++)
            run_block(f, level, &block);
}

/* All levels through all slices, each with its own block of rows. Only the first two, one of each
 * degree parity, meet rows that are in no cache. */
static void run_levels(wavefront *f, const range rows[]) {
    const pnbci_reach *reach = f->plan->reach[f->outer];
    int64_t next[MOST_LEVELS] = {0};
    for (int h = 0; h < f->levels; h++)
        next[h] = f->slices[h].begin;
    const int64_t stride = f->outer == 2 ? 1 : PNBCI_PATCH_ROWS;
    while (next[0] < f->slices[0].end)
        for (int h = 0; h < f->levels; h++) {
            const range slices = {next[h], h == 0
                                               ? pnbci_clamp(next[0] + stride, 0, f->slices[0].end)
                                               : follow(reach, f->slices[h], next[h], next[h - 1])};
            next[h] = slices.end;
            run_slices(f, h, slices, rows[h],
                       (pnbci_row_block){.prefetches = h < 2,
                                         .behind = h == 1 ? next[0] - slices.begin : 0});
        }
}

/* Blocks of rows keep the planes that the levels share small enough for a cache. */
static void run_row_blocks(wavefront *f) {
    range rows[MOST_LEVELS] = {{0, 0}};
    for (int h = 0; h < f->levels; h++)
        rows[h].end = f->rows[h].begin;
    while (rows[0].end < f->rows[0].end) {
        const int64_t begin = rows[0].end;
        rows[0] = (range){begin, pnbci_clamp(begin + f->plan->block_rows, 0, f->rows[0].end)};
        for (int h = 1; f->outer == 2 && h < f->levels; h++)
            rows[h] = (range){rows[h].end,
                              follow(f->plan->reach[1], f->rows[h], rows[h].end, rows[h - 1].end)};
        run_levels(f, rows);
    }
}

static void run_leftovers(wavefront *f, int level) {
    const range all = f->rows[0], done = f->rows[level], inner = f->slices[level];
    const pnbci_row_block cold = {.prefetches = true};
    run_slices(f, level, (range){f->slices[0].begin, inner.begin}, all, cold);
    if (f->outer == 2) {
        run_slices(f, level, inner, (range){all.begin, done.begin}, cold);
        run_slices(f, level, inner, (range){done.end, all.end}, cold);
    }
    run_slices(f, level, (range){inner.end, f->slices[0].end}, all, cold);
}

static void run_wavefront(pnbci_thread thread, void *context) {
    wavefront f;
    start_wavefront(&f, context, thread);
    /* A slab is one row, and its equal steps share only their set-up. */
    for (int h = 0; f.outer == 0 && h < f.levels; h++)
        run_block(&f, h, &(pnbci_row_block){.end = 1});
    if (f.outer == 0)
        return;
    find_ranges(&f, thread);
    run_row_blocks(&f);
    for (int h = 1; h < f.levels; h++) {
        pnbci_parallel_barrier(thread);
        run_leftovers(&f, h);
    }
}

static bool same_move(const pnbci_sweep *a, const pnbci_sweep *b) {
    return a->coefficients == b->coefficients && a->update.fit == b->update.fit &&
           a->update.implicit == b->update.implicit && a->update.gain == b->update.gain;
}

int64_t pnbci_skewed_steps(const pnbci_sweep sweeps[], int64_t steps) {
    const pnbci_plan *plan = sweeps->plan;
    skewed_pass w = {sweeps, .levels = 2};
    for (int s = 1; s < steps && s < plan->depth; s++, w.levels += 2) {
        const pnbci_sweep *odd = &sweeps[w.levels];
        w.stage_of[s] =
            w.stage_of[s - 1] + !(same_move(odd, odd - 2) && same_move(odd + 1, odd - 1));
        if (w.stage_of[s] == plan->stage_count)
            break;
    }
    pnbci_parallel_run(plan->threads, run_wavefront, &w);
    return w.levels / 2;
}

/* The first stage has the plan's own scratch. */
static pnbc_status add_stage(pnbci_plan *plan) {
    const pnbci_problem *problem = plan->problem;
    stage *added = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, added, plan->threads.most));
    pnbci_scratch **scratch = &plan->stage_scratch[plan->stage_count];
    if (plan->stage_count > 0)
        PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, *scratch, plan->threads.most));
    for (int thread = 0; plan->stage_count > 0 && thread < plan->threads.most; thread++) {
        pnbci_scratch *own = *scratch + thread;
        PNBCI_TRY(pnbci_scratch_init_beside(problem, plan->room, &plan->scratch[thread],
                                            &plan->pool, own));
        PNBCI_TRY(pnbci_scratch_prepare_solves(&problem->layout, plan->cached_inverses,
                                               plan->in_lanes, &plan->pool, own));
    }
    plan->stages[plan->stage_count++] = added;
    return PNBC_OK;
}

/* Where nothing depends on t, only the first step of a run differs from the others. */
pnbc_status pnbci_skewing_prepare(pnbci_plan *plan, int64_t step_bytes, int64_t *at_once) {
    const int64_t stage_bytes = pnbci_threads_now(plan->threads) *
                                pnbci_inverse_bytes(&plan->problem->layout, plan->cached_inverses);
    const int64_t affordable = 1 + plan->spare_bytes / (stage_bytes + step_bytes);
    const int64_t stages =
        pnbci_clamp(pnbci_clamp(affordable, 1, step_bytes ? affordable : 2), 0, plan->depth);
    while (plan->stage_count < stages)
        PNBCI_TRY(add_stage(plan));
    *at_once = pnbci_clamp(step_bytes ? stages : plan->depth, 1, PNBCI_MOST_DEPTH);
    return PNBC_OK;
}
