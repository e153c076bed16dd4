#include "sweep/small_plan.h"

#include "core/dense.h"

#include <string.h>

/* The sums of the rows that are done together take a small part of a second cache. */
enum { SUM_VALUES = 7168 };

/* A Marshak block is not symmetric. */
static bool suits(const pnbci_problem *problem) {
    bool suited = problem->layout.dims == 3 && problem->layout.most_moments <= PNBCI_SMALL_MOMENTS;
    for (int d = 0; suited && d < problem->layout.dims; d++)
        suited = problem->layout.dim[d].sbp->order == 2;
    for (int f = 0; suited && f < PNBCI_FAMILIES; f++)
        suited = problem->system->l && !problem->coupled[f];
    for (int f = 0; suited && f < PNBCI_FACES; f++) {
        const pnbci_face *face = problem->face[f / 2][f % 2];
        suited = !face || face->boundary->wall != PNBC_WALL_MARSHAK;
    }
    return suited;
}

static bool are_equal(const pnbci_pattern *a, const pnbci_pattern *b) {
    return a->moments == b->moments && memcmp(a->lines, b->lines, sizeof a->lines) == 0 &&
           memcmp(a->enters, b->enters, sizeof a->enters) == 0;
}

/* Lists the weights of a family, and returns false if no pattern is theirs. */
static bool find_pattern(const pnbci_problem *problem, int f, pnbci_small_family *small) {
    const pnbci_layout *layout = &problem->layout;
    pnbci_pattern own = {.moments = (int32_t)layout->family[f].moments};
    double weight[PNBCI_SMALL_MOMENTS][3][PNBCI_SMALL_MOMENTS] = {0};
    for (int d = 0; d < 3; d++) {
        const pnbci_sparse *a = &problem->system->a[d];
        own.lines[d] = (int32_t)layout->family[f ^ 1 << d].moments;
        for (int m = 0; m < own.moments; m++) {
            const int64_t stored = layout->stored[layout->family[f].first_slot + m];
            for (int64_t e = a->start[stored]; e < a->start[stored + 1]; e++) {
                const int64_t line = pnbci_within(layout, f ^ 1 << d, a->column[e]);
                own.enters[d][line] |= (uint8_t)(1U << m);
                weight[line][d][m] = -a->value[e];
            }
        }
    }
    while (!are_equal(&own, &pnbci_patterns[small->pattern]))
        if (++small->pattern == PNBCI_PATTERNS)
            return false;
    for (int line = 0; line < PNBCI_SMALL_MOMENTS; line++)
        for (int d = 0; d < 3; d++)
            for (int m = 0; m < own.moments; m++)
                if (own.enters[d][line] >> m & 1)
                    small->weight[small->entries++] = weight[line][d][m];
    return true;
}

/* Of those faces among the bits that this part holds. `*block` stays NULL if their sum is 0. */
static pnbc_status sum_blocks(const pnbci_small_grid *grid, int f, int faces,
                              const double **block) {
    const pnbci_problem *problem = grid->problem;
    const int64_t moments = problem->layout.family[f].moments;
    double sum[PNBCI_SMALL_MOMENTS * (PNBCI_SMALL_MOMENTS + 1) / 2] = {0}, *kept = NULL;
    for (int face = 0; face < PNBCI_FACES; face++) {
        if (!(faces >> face & 1 && problem->layout.dim[face / 2].face[face % 2]))
            continue;
        const double *self = problem->face[face / 2][face % 2]->self[f];
        for (int64_t i = 0, e = 0; i < moments; i++)
            for (int64_t j = 0; j <= i; j++)
                sum[e++] += self[j * pnbci_padded(moments) + i];
    }
    const int64_t entries = moments * (moments + 1) / 2;
    if (pnbci_dense_largest(sum, entries) == 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, kept, entries));
    *block = memcpy(kept, sum, (size_t)entries * sizeof *sum);
    return PNBC_OK;
}

static pnbc_status list_runs(const pnbci_small_grid *grid, int parity, pnbci_small_plan *small) {
    const pnbci_taps *taps = grid->taps[parity];
    const int64_t nodes = grid->problem->layout.dim[1].count[parity];
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, small->scale[parity], nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, small->alike[parity], nodes));
    for (int64_t j = nodes - 1; j >= 0; j--) {
        small->scale[parity][j] = taps[j].scale;
        if (j + 1 < nodes && pnbci_taps_follow(&taps[j + 1], &taps[j]))
            small->alike[parity][j] = small->alike[parity][j + 1] + 1;
    }
    return PNBC_OK;
}

/* A line for each rate, one for m and one for the weights. */
static pnbc_status make_scratch(const pnbci_small_grid *grid, const pnbci_small_plan *small,
                                pnbci_small_scratch *scratch) {
    const int64_t moments = grid->problem->layout.most_moments, lines = (moments + 2) * small->rows;
    const int64_t values = moments * small->rows * small->pitch;
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, scratch->sums, PNBCI_MAX_LANES + values));
    scratch->sums += PNBCI_MAX_LANES;
    for (int d = 0; d < 2; d++)
        PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, scratch->combined[d], values));
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, scratch->staged, values));
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, scratch->mixed, lines * small->pitch));
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, scratch->mixed_line, lines));
    for (int64_t n = 0; n < lines; n++)
        scratch->mixed_line[n] = scratch->mixed + n * small->pitch;
    return PNBC_OK;
}

/* The tiles of kernel.h move less data between the caches. In a uniform medium they win where lines
 * are long enough to hide the work at their ends. The lengths that break even were measured. */
bool pnbci_small_pays(const pnbci_layout *layout, bool medium_varies) {
    const int64_t cells = layout->dim[0].sbp->count[PNBC_ODD] - 1;
    return medium_varies || layout->most_moments == 1 ||
           cells <= (layout->most_moments == 3 ? 112 : 48);
}

pnbc_status pnbci_small_plan_create(const pnbci_small_grid *grid, const pnbci_small_plan **made) {
    const pnbci_layout *layout = &grid->problem->layout;
    pnbci_small_plan *small = NULL;
    if (!suits(grid->problem))
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, small, 1));
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        if (layout->family[f].moments > 0 && !find_pattern(grid->problem, f, &small->family[f]))
            return PNBC_OK;
        for (int kind = 0; !grid->problem->body && kind < PNBCI_ROW_KINDS; kind++)
            for (int ends = 0; ends < PNBCI_PLACES_IN_LINE; ends++)
                PNBCI_TRY(sum_blocks(grid, f, ends | kind % 3 << 2 | kind / 3 << 4,
                                     &small->family[f].block[kind][ends]));
    }
    for (int p = 0; p < 2; p++)
        PNBCI_TRY(pnbci_small_edges(&grid->tiles[p], grid->problem, p, grid->lanes, grid->pool,
                                    &small->edge[p], &small->edges[p]));
    for (int p = 0; p < 2; p++)
        PNBCI_TRY(list_runs(grid, p, small));
    small->pitch = pnbci_padded(pnbci_most_nodes(layout, 0)) + PNBCI_MAX_LANES;
    const int64_t row = layout->most_moments * small->pitch;
    small->rows = pnbci_clamp(SUM_VALUES / row, 4, PNBCI_SMALL_ROWS);
    small->tails = small->rows * layout->most_moments * layout->family[0].body;
    double *zeros = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, zeros, row + small->pitch));
    for (int64_t i = 0; i < small->pitch; i++)
        zeros[row + i] = 1;
    for (int r = 0; r < PNBCI_SMALL_ROWS; r++) {
        small->zeros[r] = zeros;
        small->ones[r] = zeros + row;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(grid->pool, small->scratch, grid->threads));
    for (int thread = 0; thread < grid->threads; thread++)
        PNBCI_TRY(make_scratch(grid, small, &small->scratch[thread]));
    *made = small;
    return PNBC_OK;
}
