/* Conditional semi-coarsening. A point smoother smooths only along strong couplings, and those of a
 * dimension go as conductivity / width^2. So each level joins pairs of neighbours only in the
 * dimensions, and at the places along them, where that is near to its largest. That copes with
 * anisotropy and with graded axes. Each part works this out for the whole box, and so all agree. */
#include "steady/hierarchy.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A pair is joined if its width / sqrt(conductivity) is within this factor of the least. */
static const double strong = 2;

/* On graded axes that may join few. So once the levels have `most_spent` times the nodes of the
 * finest, weaker pairs are joined too, until a level keeps at most this share of its nodes. */
static const double most_spent = 6, most_kept = 0.6;

/* A level of so few nodes costs less to repeat on every part than to exchange its ghosts. */
enum { FEW_NODES = 1000 };

/* Fewer entries are not worth skipping, or sharing. */
enum { LEAST_RUN = 4 * PNBCI_GROUP };

typedef struct {
    int dims;
    pnbci_axis_nodes axis[3]; /* of the latest level */
    double relaxation;
    const double *conductivity;
    double weakness[3]; /* 1 / sqrt(conductivity) */
    int64_t *parent[3]; /* by node of the whole axis */
    double budget;      /* the nodes that further levels may have before they must shrink faster */
    bool split;         /* the latest level is shared out among parts */
} coarsening;

static double pair_weakness(const coarsening *c, int d, int64_t second) {
    const pnbci_axis_nodes *axis = &c->axis[d];
    if (axis->barrier[second] > (c->split ? PNBCI_NO_BARRIER : PNBCI_CUT))
        return DBL_MAX;
    return c->weakness[d] * fmax(axis->width[second - 1], axis->width[second]);
}

/* The least weakness above `limit`, or DBL_MAX. */
static double next_weakness(const coarsening *c, double limit) {
    double least = DBL_MAX;
    for (int d = 0; d < c->dims; d++)
        for (int64_t i = 1; i < c->axis[d].total; i++) {
            const double weakness = pair_weakness(c, d, i);
            least = weakness > limit && weakness < least ? weakness : least;
        }
    return least;
}

/* Sets the parents, and gives their number. */
static double pair_up_to(const coarsening *c, double limit) {
    double nodes = 1;
    for (int d = 0; d < 3; d++) {
        int64_t *parent = c->parent[d];
        for (int64_t i = 1; i < c->axis[d].total; i++) {
            const bool alone = i == 1 || parent[i - 1] != parent[i - 2];
            parent[i] = parent[i - 1] + !(alone && pair_weakness(c, d, i) <= limit);
        }
        nodes *= (double)(parent[c->axis[d].total - 1] + 1);
    }
    return nodes;
}

/* Gives the number of coarse nodes, which is `nodes` if none can be joined. */
static double pair_nodes(const coarsening *c, double nodes) {
    double kept = pair_up_to(c, 0), limit = 0;
    while (kept == nodes || (kept > most_kept * nodes && kept > c->budget)) {
        const double next = next_weakness(c, limit);
        if (next == DBL_MAX)
            break;
        limit = strong * next;
        kept = pair_up_to(c, limit);
    }
    return kept;
}

static void set_shape(pnbci_level *level, const coarsening *c) {
    pnbci_stencil_matrix *a = &level->matrix;
    int64_t stride = 1;
    for (int d = 0; d < 3; d++) {
        const pnbci_axis_nodes *axis = &c->axis[d];
        for (int side = 0; side < 2; side++) {
            level->cut[d][side] = axis->cut[side];
            level->ghost[d][side] = axis->cut[side] || axis->periodic;
        }
        level->count[d] = axis->count;
        level->origin += level->ghost[d][0] * stride;
        a->stride[d] = stride;
        stride *= axis->count + level->ghost[d][0] + level->ghost[d][1];
    }
    a->dims = c->dims;
    a->size = pnbci_padded(stride);
    level->margin = pnbci_padded(a->stride[c->dims - 1]);
    level->extent = a->size + 2 * level->margin;
}

/* The arrays share their margins, which stay 0. */
static pnbc_status create_level(pnbci_level *level, const coarsening *c, pnbci_pool *pool) {
    pnbci_stencil_matrix *a = &level->matrix;
    set_shape(level, c);
    const int64_t pitch = a->size + level->margin;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->diagonal, a->size + c->dims * pitch));
    pnbci_ask_for_huge_pages(a->diagonal, (size_t)(a->size + c->dims * pitch) * sizeof(float));
    for (int d = 0; d < c->dims; d++)
        a->coupling[d] = a->diagonal + (d + 1) * pitch;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->run, a->size / LEAST_RUN + 2));
    return PNBC_OK;
}

/* The width of the coarse node that a fine one is part of. */
static double joined_width(const coarsening *c, int d, int64_t i) {
    const int64_t *parent = c->parent[d];
    const double *width = c->axis[d].width;
    if (i > 0 && parent[i - 1] == parent[i])
        return width[i - 1] + width[i];
    return width[i] + (i + 1 < c->axis[d].total && parent[i + 1] == parent[i] ? width[i + 1] : 0);
}

/* A coupling within a pair is lost, and one between pairs falls as their distance grows. */
static pnbc_status find_passed(pnbci_level *level, const coarsening *c, int d, pnbci_pool *pool) {
    const pnbci_axis_nodes *axis = &c->axis[d];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, level->passed[d], axis->count));
    for (int64_t n = 0; n < axis->count; n++) {
        const int64_t i = axis->first + n, next = (i + 1) % axis->total;
        const double share = (axis->width[i] + axis->width[next]) /
                             (joined_width(c, d, i) + joined_width(c, d, next));
        level->passed[d][n] = c->parent[d][i] == c->parent[d][next] ? 0 : (float)fmax(share, 0.5);
    }
    return PNBC_OK;
}

/* Turns an axis into that of the coarser level. */
static void join_axis(coarsening *c, int d) {
    pnbci_axis_nodes *axis = &c->axis[d];
    const int64_t *parent = c->parent[d], last = axis->first + axis->count - 1;
    for (int64_t i = 1; i < axis->total; i++) {
        const bool second = parent[i] == parent[i - 1];
        axis->width[parent[i]] = axis->width[i] + (second ? axis->width[parent[i]] : 0);
        if (!second)
            axis->barrier[parent[i]] = axis->barrier[i];
    }
    axis->total = parent[axis->total - 1] + 1;
    axis->first = c->split ? parent[axis->first] : 0;
    axis->count = c->split ? parent[last] + 1 - axis->first : axis->total;
    for (int side = 0; side < 2; side++)
        axis->cut[side] = axis->cut[side] && c->split;
}

/* Gives the number of runs, and lists them unless `runs` is NULL. */
static int64_t list_runs(const pnbci_level *level, const int64_t *parent, int64_t first_parent,
                         pnbci_node_run *runs) {
    int64_t count = 0;
    bool was_paired = false;
    for (int64_t i = 0; i < level->count[0]; i += 1 + was_paired) {
        const bool paired = i + 1 < level->count[0] && parent[i + 1] == parent[i];
        const bool starts = i == 0 || paired != was_paired;
        count += starts;
        was_paired = paired;
        if (runs && starts)
            runs[count - 1] = (pnbci_node_run){
                level->origin + i, level->coarser->origin + parent[i] - first_parent, 0, paired};
        if (runs)
            runs[count - 1].count++;
    }
    return count;
}

/* `first` has the first fine node held here, and the axes are already the coarse ones. */
static pnbc_status create_transfer(pnbci_level *level, const coarsening *c, const int64_t first[3],
                                   pnbci_pool *pool) {
    pnbci_transfer *t = &level->transfer;
    t->runs = list_runs(level, c->parent[0] + first[0], c->axis[0].first, NULL);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, t->run, t->runs));
    list_runs(level, c->parent[0] + first[0], c->axis[0].first, t->run);
    for (int d = 1; d < 3; d++) {
        const int64_t count = t->count[d - 1] = level->count[d];
        PNBCI_TRY(PNBCI_POOL_NEW(pool, t->fine[d - 1], 2 * count));
        t->coarse[d - 1] = t->fine[d - 1] + count;
        for (int64_t n = 0; n < count; n++) {
            t->fine[d - 1][n] = n * level->matrix.stride[d];
            t->coarse[d - 1][n] =
                (c->parent[d][first[d] + n] - c->axis[d].first) * level->coarser->matrix.stride[d];
        }
    }
    return PNBC_OK;
}

static double least_width(const pnbci_axis_nodes *axis) {
    double width = DBL_MAX;
    for (int64_t i = 0; i < axis->total; i++)
        width = axis->width[i] < width ? axis->width[i] : width;
    return width;
}

/* Whether the row sums outweigh the couplings everywhere, so that smoothing alone will do. */
static bool is_dominant(const coarsening *c) {
    double couplings = 0;
    for (int d = 0; d < c->dims; d++) {
        const double width = least_width(&c->axis[d]);
        couplings += 2 * c->conductivity[d] / width / width;
    }
    return couplings < c->relaxation;
}

/* Adds no level if no nodes can be joined. */
static pnbc_status add_coarser(pnbci_level *level, coarsening *c, pnbci_pool *pool) {
    const int64_t first[3] = {c->axis[0].first, c->axis[1].first, c->axis[2].first};
    const double nodes = (double)(c->axis[0].total * c->axis[1].total * c->axis[2].total);
    double kept = pair_nodes(c, nodes);
    const bool gathers = c->split && (kept <= FEW_NODES || kept == nodes);
    if (gathers) {
        c->split = false;
        kept = pair_nodes(c, nodes);
    }
    if (kept == nodes)
        return PNBC_OK;
    c->budget -= kept;
    level->joins_cubes = 4 * kept < nodes;
    for (int d = 0; d < c->dims; d++) {
        PNBCI_TRY(find_passed(level, c, d, pool));
        join_axis(c, d);
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, level->coarser, 1));
    level->coarser->gathered = gathers;
    PNBCI_TRY(create_level(level->coarser, c, pool));
    return create_transfer(level, c, first, pool);
}

static pnbc_status copy_axis(coarsening *c, int d, const pnbci_axis_nodes *axis, pnbci_pool *pool) {
    c->axis[d] = *axis;
    c->split = c->split || axis->cut[0] || axis->cut[1];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, c->axis[d].width, 2 * axis->total));
    c->axis[d].barrier = c->axis[d].width + axis->total;
    for (int64_t i = 0; i < axis->total; i++) {
        c->axis[d].width[i] = axis->width[i];
        c->axis[d].barrier[i] = axis->barrier[i];
    }
    return PNBCI_POOL_NEW(pool, c->parent[d], axis->total);
}

/* For a wave of six nodes, relaxation is worth this much conductivity. So in
 * thick cells a weak dimension need not wait for a strong one. */
static double relaxation_as_conductivity(const pnbci_axis_nodes *axis, double relaxation) {
    const double width = least_width(axis),
                 root = fmin(sqrt(fmax(relaxation, 0)) * fmin(width, 1e150), 1);
    return root * root;
}

pnbc_status pnbci_hierarchy_init(pnbci_level *finest, int dims, const pnbci_axis_nodes axes[3],
                                 double relaxation, const double conductivity[3],
                                 pnbci_pool *pool) {
    double stiffness[3];
    for (int d = 0; d < 3; d++)
        stiffness[d] =
            conductivity[d] + (d < dims ? relaxation_as_conductivity(&axes[d], relaxation) : 0);
    const double most = fmax(stiffness[0], fmax(stiffness[1], stiffness[2]));
    coarsening c = {.dims = dims, .relaxation = relaxation, .conductivity = conductivity};
    c.budget = (most_spent - 1) * (double)(axes[0].total * axes[1].total * axes[2].total);
    pnbci_pool scratch = {NULL};
    pnbc_status status = PNBC_OK;
    for (int d = 0; d < 3 && status == PNBC_OK; d++) {
        c.weakness[d] = most > 0 ? sqrt(most / fmax(stiffness[d], 1e-6 * most)) : 1;
        status = copy_axis(&c, d, &axes[d], &scratch);
    }
    if (status == PNBC_OK)
        status = create_level(finest, &c, pool);
    for (pnbci_level *level = finest; level && status == PNBC_OK && !is_dominant(&c);
         level = level->coarser)
        status = add_coarser(level, &c, pool);
    pnbci_pool_free(&scratch);
    return status;
}

void pnbci_level_skip_empty(const pnbci_level *level, float negligible) {
    const pnbci_stencil_matrix *a = &level->matrix;
    pnbci_entry_run *run = a->run;
    for (int64_t first = 0; first < a->size; first += PNBCI_GROUP) {
        bool matters = false;
        for (int64_t i = first; i < first + PNBCI_GROUP && !matters; i++)
            matters = a->diagonal[i] > negligible;
        if (!matters)
            continue;
        run += run->end > 0 && first - run->end >= LEAST_RUN;
        run->begin = run->end > 0 ? run->begin : first;
        run->end = first + PNBCI_GROUP;
    }
}

static bool repeats_slice(const pnbci_stencil_matrix *a, int64_t n) {
    const int64_t size = a->stride[a->dims - 1];
    bool same = n > 0 && (n + 1) * size <= a->size;
    for (int d = 0; same && d <= a->dims; d++) {
        const float *slice = (d < a->dims ? a->coupling[d] : a->diagonal) + n * size;
        same = memcmp((const void *)slice, (const void *)(slice - size),
                      (size_t)size * sizeof *slice) == 0;
    }
    return same;
}

/* A kernel reads the matrix from the slice before on, and its last vector ends in the next. */
void pnbci_level_share_slices(const pnbci_level *level) {
    const pnbci_stencil_matrix *a = &level->matrix;
    const int64_t size = a->stride[a->dims - 1];
    pnbci_entry_run *run = a->run;
    *run = (pnbci_entry_run){0, a->size, 0};
    for (int64_t n = 0, alike = 0; size >= 2 * (int64_t)LEAST_RUN && n * size < a->size; n++) {
        alike = repeats_slice(a, n + 1) ? alike + 1 : 0;
        const int64_t back = alike > 2 ? (alike - 2) * size : 0;
        if (back == run->back)
            continue;
        run->end = pnbci_padded(n * size);
        run[1] = (pnbci_entry_run){run->end, a->size, back};
        run++;
    }
}
