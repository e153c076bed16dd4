#include "sweep/plan.h"

#include "kernel/caches.h"
#include "kernel/cpu.h"

/* Sharing a pass may take one part in this many of a state. */
enum { SPARE_SHARE = 16 };

static pnbci_threads useful_threads(const pnbci_layout *layout, const pnbci_plan_options *options) {
    const int64_t rows = pnbci_row_count(&layout->family[0]);
    const int64_t busy = layout->size / options->unknowns_a_thread;
    return pnbci_threads_at_most(options->threads, busy < rows ? busy : rows);
}

/* The rows that the derivatives reach beyond a block are read twice, and part of a batch fills few
 * lanes. So a block is half a batch only if far fewer rows fit in its share of the cache. */
static int64_t rows_of_block(int64_t fitting) {
    if (fitting < PNBCI_BATCH / 4)
        return PNBCI_BATCH / 2;
    const int64_t batches = (fitting + PNBCI_BATCH / 2) / PNBCI_BATCH;
    return PNBCI_BATCH * pnbci_clamp(batches, 1, INT32_MAX / PNBCI_BATCH);
}

/* How a sweep treats the caches. None of it changes a result. The shares of a cache were measured,
 * and a factor of two changes little. */
static void plan_traffic(const pnbci_layout *layout, bool whole_rows, pnbci_plan *plan) {
    const pnbci_caches caches = pnbci_caches_here();
    const int64_t state = layout->size * (int64_t)sizeof(double);
    const int64_t row = 1 + state / pnbci_row_count(&layout->family[0]);
    const int64_t nodes = pnbci_most_nodes(layout, 0), tile = 1 + row / nodes * PNBCI_TILE;
    const int64_t order = layout->dim[layout->dims - 1].sbp->order;
    plan->prefetches = layout->dims > 1 && state > caches.shared / 4;
    plan->streams = layout->dims > 1 && state > caches.shared / 2;
    plan->strip =
        whole_rows ? nodes : pnbci_clamp(caches.own / (2 * tile * PNBCI_PATCH_ROWS), 4, INT32_MAX);
    plan->block_rows = rows_of_block(caches.shared / 32 / row);
    /* A step adds about `order` slices to those that a pass works on at one time. */
    const int64_t slice = layout->dims == 3 ? plan->block_rows * row : row;
    const int64_t step = order * slice;
    /* Threads share the cache, but also the way to memory, so their smaller share is rounded up. */
    const int64_t steps = pnbci_threads_now(plan->threads) > 1 ? 1 + caches.shared / 8 / step
                                                               : caches.shared / 5 / step;
    plan->spare_bytes = state / SPARE_SHARE;
    if (!plan->halo.any)
        plan->depth =
            layout->dims == 1 ? PNBCI_MOST_DEPTH : pnbci_clamp(steps, 1, PNBCI_MOST_DEPTH);
}

static pnbc_status plan_across(const pnbci_problem *problem, int d, pnbci_plan *plan) {
    const pnbci_dim *dim = &problem->layout.dim[d];
    for (int p = 0; p < 2; p++) {
        PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->taps[d][p], dim->count[p]));
        for (int64_t node = 0; node < dim->count[p]; node++)
            pnbci_taps_at(problem, d, p, node, &plan->taps[d][p][node]);
        const pnbci_taps *middle = &plan->taps[d][p][dim->count[p] / 2];
        if (d == problem->layout.dims - 1)
            plan->lead[!p] = middle->index[middle->count - 1] - dim->count[p] / 2;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->reach[d], pnbci_most_nodes(&problem->layout, d)));
    pnbci_find_reach(&problem->layout, d, plan->taps[d], plan->reach[d]);
    return PNBC_OK;
}

static pnbc_status plan_derivatives(const pnbci_problem *problem, pnbci_plan *plan) {
    for (int p = 0; p < 2; p++)
        PNBCI_TRY(pnbci_tiles_init(&plan->tiles[p], problem, p, plan->kernel->lanes, &plan->pool));
    for (int d = 1; d < problem->layout.dims; d++)
        PNBCI_TRY(plan_across(problem, d, plan));
    return PNBC_OK;
}

pnbc_status pnbci_plan_init(pnbci_plan *plan, const pnbci_problem *problem,
                            const pnbci_plan_options *options) {
    const pnbci_layout *layout = &problem->layout;
    plan->problem = problem;
    plan->options = *options;
    plan->kernel = pnbci_kernel_for(options->kernel);
    plan->threads = useful_threads(layout, options);
    plan->cached_inverses = pnbci_useful_inverses(layout, pnbci_threads_now(plan->threads));
    PNBCI_TRY(plan_derivatives(problem, plan));
    PNBCI_TRY(pnbci_halo_init(&plan->halo, layout, &plan->pool));
    PNBCI_TRY(pnbci_beams_init(&plan->beams, problem));
    plan->source_lines = pnbci_count_source_lines(problem, &plan->beams);
    /* The source lines of a beam are made for a whole row. */
    plan_traffic(layout, plan->source_lines.of_beams > 0, plan);
    PNBCI_TRY(
        PNBCI_POOL_NEW(&plan->pool, plan->row_sums,
                       PNBCI_FAMILIES * pnbci_most_nodes(layout, 1) * pnbci_most_nodes(layout, 2)));
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->constituent_values, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->scratch, plan->threads.most));
    for (int thread = 0; thread < plan->threads.most; thread++)
        PNBCI_TRY(
            pnbci_scratch_init(problem, plan->source_lines, &plan->pool, &plan->scratch[thread]));
    return pnbci_coefficients_create(problem, &plan->beams, &plan->coefficients);
}

void pnbci_plan_release(pnbci_plan *plan) {
    pnbci_coefficients_destroy(plan->coefficients);
    pnbci_beams_release(&plan->beams);
    pnbci_pool_free(&plan->pool);
}

pnbc_status pnbci_plan_prepare_solves(pnbci_plan *plan) {
    const pnbci_problem *problem = plan->problem;
    const bool in_lanes = pnbci_faces_need_splits(problem);
    for (pnbci_scratch *own = plan->scratch; own < plan->scratch + plan->threads.most; own++) {
        if (!own->cached)
            PNBCI_TRY(pnbci_scratch_add_inverses(&problem->layout, plan->cached_inverses,
                                                 &plan->pool, own));
        if (in_lanes && !own->solve_work)
            PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, own->solve_work,
                                     pnbci_solve_work(problem->layout.most_moments)));
    }
    return in_lanes && !plan->splits ? pnbci_face_splits_create(problem, &plan->pool, &plan->splits)
                                     : PNBC_OK;
}
