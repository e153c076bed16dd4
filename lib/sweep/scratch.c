#include "sweep/scratch.h"

static int64_t most_places(const pnbci_problem *problem) {
    int64_t most = 1;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (problem->couplings[f].places > most)
            most = problem->couplings[f].places;
    return most;
}

pnbc_status pnbci_scratch_reserve(const pnbci_layout *layout, pnbci_room room, pnbci_pool *pool,
                                  pnbci_scratch *scratch) {
    const int64_t lines = (int64_t)room.constituents + room.lines;
    pnbci_media media;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, media.density, lines * PNBCI_TILE));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, media.line, lines));
    for (int64_t n = 0; n < lines; n++)
        media.line[n] = media.density + n * PNBCI_TILE;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, media.varying, room.constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, media.source_line, room.lines));
    scratch->media = media;
    const double **density = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, density, room.constituents));
    scratch->density = density;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        if (family->moments == 0)
            continue;
        pnbci_family_scratch own = scratch->family[f];
        PNBCI_TRY(PNBCI_POOL_NEW(pool, own.varying, room.constituents));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, own.source_line, room.lines));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, own.beam_lines, room.beam_lines * family->count[0]));
        PNBCI_TRY(
            PNBCI_POOL_NEW(pool, own.face_nodes,
                           PNBCI_FACE_NODE_KINDS * (2 * family->moments + room.constituents)));
        scratch->family[f] = own;
    }
    return PNBC_OK;
}

static pnbc_status make_batch(const pnbci_problem *problem, pnbci_pool *pool, pnbci_batch *batch) {
    const pnbci_layout *layout = &problem->layout;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, batch->y,
                             (layout->most_moments + 2 * problem->system->size) * PNBCI_BATCH));
    double *old = batch->y + layout->most_moments * PNBCI_BATCH;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int end = 0; end < 2; end++, old += layout->family[f].moments * PNBCI_BATCH)
            batch->old[f][end] = old;
    return PNBC_OK;
}

/* The thread's copy of a schedule points into its scratch. */
static pnbc_status copy_schedule(const pnbci_couplings *couplings, const pnbci_scratch *scratch,
                                 pnbci_pool *pool, pnbci_family_scratch *own) {
    PNBCI_TRY(PNBCI_POOL_NEW(pool, own->moment[0], 2 * couplings->moments));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, own->entry, couplings->entries));
    own->moment[1] = own->moment[0] + couplings->moments;
    for (int64_t e = 0; e < couplings->entries; e++)
        own->entry[e].line = scratch->buffer + couplings->entry[e].place;
    for (int64_t n = 0; n < couplings->moments; n++) {
        pnbci_moment moment = couplings->moment[n];
        moment.end = own->entry + (moment.end - couplings->entry);
        moment.line = scratch->buffer + moment.place;
        moment.factors = scratch->factors + 2 * (int64_t)PNBCI_TILE * couplings->rate_of[n];
        own->moment[0][n] = (pnbci_moment){own->entry, .factors = moment.factors};
        own->moment[1][n] = moment;
    }
    return PNBC_OK;
}

pnbc_status pnbci_scratch_init_beside(const pnbci_problem *problem, pnbci_room room,
                                      const pnbci_scratch *first, pnbci_pool *pool,
                                      pnbci_scratch *scratch) {
    *scratch = *first;
    scratch->cached = NULL;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (problem->layout.family[f].moments > 0)
            PNBCI_TRY(copy_schedule(&problem->couplings[f], scratch, pool, &scratch->family[f]));
    return pnbci_scratch_reserve(&problem->layout, room, pool, scratch);
}

pnbc_status pnbci_scratch_init(const pnbci_problem *problem, pnbci_room room, pnbci_pool *pool,
                               pnbci_scratch *scratch) {
    const pnbci_layout *layout = &problem->layout;
    const int64_t moments = pnbci_padded(layout->most_moments);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, scratch->buffer, most_places(problem) * PNBCI_TILE));
    const int64_t along = (pnbci_is_radial(layout) ? 2 : 1) * PNBCI_ALONG_PITCH;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, scratch->zeros, moments * (3 * PNBCI_TILE + along)));
    for (int d = 0; d < 3; d++)
        scratch->slopes[d] = scratch->zeros + (3 - d) * moments * PNBCI_TILE;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, scratch->factors, 3 * moments * PNBCI_TILE));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, scratch->staged, moments * PNBCI_TILE));
    for (int v = 0; v < PNBCI_NODE_VECTORS; v++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, scratch->node[v], moments));
    for (int n = 0; n < 3; n++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, scratch->tails[n], moments * PNBCI_TILE));
    PNBCI_TRY(make_batch(problem, pool, &scratch->batch));
    return pnbci_scratch_init_beside(problem, room, scratch, pool, scratch);
}

int pnbci_useful_inverses(const pnbci_layout *layout, int threads) {
    const double most = (double)pnbci_padded(layout->most_moments);
    const double all = most * most * PNBCI_FAMILIES * PNBCI_MOST_INVERSES * threads;
    if (layout->dims == 3 && all * PNBCI_INVERSE_SHARE <= (double)layout->size)
        return PNBCI_MOST_INVERSES;
    return layout->dims > 1 ? PNBCI_FEW_INVERSES : PNBCI_FACE_NODE_KINDS;
}

int64_t pnbci_inverse_bytes(const pnbci_layout *layout, int kinds) {
    int64_t values = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        values += pnbci_padded(layout->family[f].moments) * (layout->family[f].moments + 1);
    return kinds * values * (int64_t)sizeof(double);
}

pnbc_status pnbci_scratch_prepare_solves(const pnbci_layout *layout, int kinds, bool in_lanes,
                                         pnbci_pool *pool, pnbci_scratch *scratch) {
    if (in_lanes && !scratch->solve_work)
        PNBCI_TRY(
            PNBCI_POOL_NEW(pool, scratch->solve_work, pnbci_solve_work(layout->most_moments)));
    if (scratch->cached)
        return PNBC_OK;
    pnbci_cached_inverse(*cached)[PNBCI_MOST_INVERSES] = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, cached, PNBCI_FAMILIES));
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t moments = layout->family[f].moments, pitch = pnbci_padded(moments);
        double *values = NULL;
        PNBCI_TRY(PNBCI_POOL_NEW(pool, values, kinds * pitch * (moments + 1)));
        for (int kind = 0; kind < kinds; kind++, values += pitch * (moments + 1))
            cached[f][kind] = (pnbci_cached_inverse){.diagonal = values, .inverse = values + pitch};
    }
    scratch->cached = cached;
    return PNBC_OK;
}
