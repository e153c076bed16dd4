#include "sweep/plan.h"

#include "kernel/caches.h"
#include "kernel/cpu.h"

#include <string.h>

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
static void plan_traffic(const pnbci_layout *layout, pnbci_plan *plan) {
    const pnbci_caches caches = pnbci_caches_here();
    const int64_t state = layout->size * (int64_t)sizeof(double);
    const int64_t row = 1 + state / pnbci_row_count(&layout->family[0]);
    const int64_t nodes = pnbci_most_nodes(layout, 0), tile = 1 + row / nodes * PNBCI_TILE;
    const int64_t order = layout->dim[layout->dims - 1].sbp->order;
    plan->prefetches = layout->dims > 1 && state > caches.shared / 4;
    plan->streams = layout->dims > 1 && !pnbci_is_radial(layout) && state > caches.shared / 2;
    plan->strip = pnbci_clamp(caches.own / (2 * tile * PNBCI_PATCH_ROWS), 4, INT32_MAX);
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

/* Each move must read the patches first, and its rows are corrected while they are in the cache. */
static pnbc_status plan_surface(const pnbci_problem *problem, pnbci_plan *plan) {
    const pnbci_surface *surface = &problem->body->surface;
    const int64_t pitch = problem->body_walls->pitch;
    plan->depth = 0;
    plan->streams = false;
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->surface.old, surface->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->surface.shared,
                             surface->shared_count * problem->layout.most_moments));
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->surface.traces, plan->threads.most * pitch));
    return PNBCI_POOL_NEW(&plan->pool, plan->surface.flows, surface->acting_count * pitch);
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
    plan_traffic(layout, plan);
    if (problem->body)
        PNBCI_TRY(plan_surface(problem, plan));
    PNBCI_TRY(pnbci_small_plan_create(&(pnbci_small_grid){problem, plan->tiles, plan->taps[1],
                                                          plan->kernel->lanes, plan->threads.most,
                                                          &plan->pool},
                                      &plan->small));
    PNBCI_TRY(
        PNBCI_POOL_NEW(&plan->pool, plan->row_sums,
                       PNBCI_FAMILIES * pnbci_most_nodes(layout, 1) * pnbci_most_nodes(layout, 2)));
    PNBCI_TRY(PNBCI_POOL_NEW(&plan->pool, plan->scratch, plan->threads.most));
    plan->stage_scratch[0] = plan->scratch;
    for (int thread = 0; thread < plan->threads.most; thread++)
        PNBCI_TRY(pnbci_scratch_init(problem, plan->room, &plan->pool, &plan->scratch[thread]));
    return PNBC_OK;
}

void pnbci_plan_release(pnbci_plan *plan) {
    pnbci_coefficients_destroy(plan->coefficients);
    pnbci_pool_free(&plan->pool);
}

/* By doubling, so that adding one source after another costs each only its own share. */
static int grown(int room, int needed) {
    return needed <= room ? room : needed > 2 * room ? needed : 2 * room;
}

/* A variant of the medium adds one, and a body its weights. */
enum { OTHER_DENSITIES = 2 };

pnbc_status pnbci_plan_reserve(pnbci_plan *plan, const pnbci_coefficients *coefficients) {
    const pnbci_room room = {
        grown(plan->room.constituents, plan->problem->constituents + OTHER_DENSITIES),
        grown(plan->room.lines, coefficients->most_products + coefficients->beam_lines),
        grown(plan->room.beam_lines, coefficients->beam_lines)};
    if (memcmp(&room, &plan->room, sizeof room) == 0)
        return PNBC_OK;
    for (int stage = 0; stage == 0 || stage < plan->stage_count; stage++)
        for (int thread = 0; thread < plan->threads.most; thread++)
            PNBCI_TRY(pnbci_scratch_reserve(&plan->problem->layout, room, &plan->pool,
                                            &plan->stage_scratch[stage][thread]));
    plan->room = room;
    return PNBC_OK;
}

pnbc_status pnbci_plan_prepare_solves(pnbci_plan *plan) {
    const pnbci_problem *problem = plan->problem;
    const bool in_lanes = !problem->body && pnbci_faces_need_splits(problem);
    for (int stage = 0; stage == 0 || stage < plan->stage_count; stage++)
        for (int thread = 0; thread < plan->threads.most; thread++)
            PNBCI_TRY(pnbci_scratch_prepare_solves(&problem->layout, plan->cached_inverses,
                                                   in_lanes, &plan->pool,
                                                   &plan->stage_scratch[stage][thread]));
    if (in_lanes && !plan->splits)
        PNBCI_TRY(pnbci_face_splits_create(problem, &plan->pool, &plan->splits));
    plan->in_lanes = in_lanes;
    return PNBC_OK;
}
