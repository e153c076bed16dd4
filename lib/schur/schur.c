/* Each thread takes some planes of the even degrees in turn. With D the derivatives,
 *
 *     w = C_odd^-1 (the sum of A_d D_d p),   q = V (C_even p - the sum of A_d D_d w).
 *
 * A plane of w is worked out when it is first needed, and kept in one of a few slots.
 * Neighbouring threads repeat a plane or two, and so need not wait for each other. */
#include "schur/schur.h"

#include "kernel/solver.h"

/* The inverses on the faces may take this many states. They differ from node to node only where the
 * densities do, and take so much only at high degrees. */
static const double most_inverses = 1.5;

/* With finer cells, per longest side, the entries would near the range of floats. */
static const double finest_cell = 1e-6;

/* What a kernel reads before and after a line, on a cache line. */
enum { MARGIN = 2 * PNBCI_GROUP, MOST_SLOTS = PNBCI_MAX_TAPS + 1 };

typedef struct {
    float *values;
    int64_t k, used;
} slot;

typedef struct pnbci_schur_work {
    slot slot[PNBCI_FAMILIES][MOST_SLOTS];
    int64_t clock, k; /* the second: of the even plane at hand */
    int64_t since;    /* the clock when that was begun */
    float *slopes, *column;
    double *fill;
} work;

static int64_t plane_size(const pnbci_schur *schur, const pnbci_family *shape) {
    return shape->count[1] * shape->moments * schur->pitch;
}

static pnbc_status new_floats(int64_t count, pnbci_pool *pool, float **values) {
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *values, count + 2 * (int64_t)MARGIN));
    pnbci_ask_for_huge_pages(*values, (size_t)count * sizeof **values);
    *values += MARGIN;
    return PNBC_OK;
}

pnbc_status pnbci_schur_new_vector(const pnbci_schur *schur, pnbci_pool *pool, float **vector) {
    return new_floats(schur->size, pool, vector);
}

/* Places are 32 bits wide, and the kernels need lines of a group at least. */
static bool suits(const pnbci_problem *problem) {
    const pnbci_layout *layout = &problem->layout;
    if (layout->dims < 3 || problem->comm.context || !problem->system->l ||
        pnbci_is_radial(layout) || layout->size > INT32_MAX / 2)
        return false;
    for (int d = 0; d < 3; d++)
        if (layout->dim[d].sbp->finest < finest_cell * pnbci_longest_side(problem))
            return false;
    const pnbci_surface *surface = problem->body ? &problem->body->surface : NULL;
    return layout->dim[0].count[PNBC_EVEN] >= PNBCI_GROUP &&
           layout->dim[0].count[PNBC_ODD] >= PNBCI_GROUP &&
           (!surface || (surface->acting_count * surface->moments < INT32_MAX &&
                         surface->first_link[surface->nodes] < INT32_MAX));
}

static pnbc_status create_work(const pnbci_schur *schur, const pnbci_layout *layout, work *w,
                               pnbci_pool *pool) {
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int n = 0; pnbci_degree_parity(f) && n < schur->slots; n++)
            PNBCI_TRY(
                new_floats(plane_size(schur, &layout->family[f]), pool, &w->slot[f][n].values));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, w->slopes, 3 * layout->most_moments * PNBCI_CHUNK));
    PNBCI_TRY(PNBCI_POOL_NEW(
        pool, w->column, PNBCI_GROUP * pnbci_padded(PNBCI_EVEN_FAMILIES * layout->most_moments)));
    return PNBCI_POOL_NEW(pool, w->fill, pnbci_schur_family_work(layout));
}

static pnbc_status build(pnbci_schur *self, const pnbci_plan *plan, double *room,
                         pnbci_pool *pool) {
    const pnbci_problem *problem = plan->problem;
    const pnbci_layout *layout = &problem->layout;
    const int64_t planes = pnbci_most_nodes(layout, 2);
    self->pitch = pnbci_padded(pnbci_most_nodes(layout, 0));
    for (int f = 0; f < PNBCI_FAMILIES && *room >= 0; f++) {
        const pnbci_family *shape = &layout->family[f];
        self->first[f] = self->size;
        self->size += pnbci_degree_parity(f) ? 0 : plane_size(self, shape) * shape->count[2];
        if (shape->moments > 0)
            PNBCI_TRY(
                pnbci_schur_family_init(&self->family[f], problem, f, self->pitch, room, pool));
    }
    if (*room < 0)
        return PNBC_OK;
    for (int parity = 0; parity < 2; parity++)
        PNBCI_TRY(
            pnbci_differences_init(&self->differences[parity], problem, parity, self->pitch, pool));
    if (problem->body)
        PNBCI_TRY(pnbci_patches_create(problem, self->first, self->pitch, pool, &self->patches));
    self->slots = self->differences[0].most_taps + 1;
    self->threads = pnbci_threads_at_most(plan->threads, planes / 2).most;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->products, planes));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->work, self->threads));
    for (int t = 0; t < self->threads; t++)
        PNBCI_TRY(create_work(self, layout, &self->work[t], pool));
    return PNBC_OK;
}

pnbc_status pnbci_schur_create(const pnbci_plan *plan, pnbci_pool *pool, pnbci_schur **schur) {
    const pnbci_pool before = *pool;
    double room = most_inverses * (double)plan->problem->layout.size * sizeof(double);
    *schur = NULL;
    if (!suits(plan->problem))
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *schur, 1));
    PNBCI_TRY(build(*schur, plan, &room, pool));
    if (room < 0) {
        pnbci_pool_free_since(pool, before);
        *schur = NULL;
    }
    return PNBC_OK;
}

/* One call. */
typedef struct {
    const pnbci_schur *schur;
    const pnbci_plan *plan;
    const pnbci_rates *rates;
    const float *p;
    float *q;
} pass;

static void fill_on_thread(pnbci_thread thread, void *context) {
    const pass *op = context;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (op->plan->problem->layout.family[f].moments > 0)
            pnbci_schur_family_fill(&op->schur->family[f], op->plan->problem, op->plan->kernel,
                                    op->rates, thread, op->schur->work[thread.index].fill);
}

void pnbci_schur_set_rates(const pnbci_schur *schur, const pnbci_plan *plan,
                           const pnbci_rates *rates) {
    pnbci_parallel_run(pnbci_threads_at_most(plan->threads, schur->threads), fill_on_thread,
                       &(pass){schur, plan, rates, NULL, NULL});
}

static int64_t even_plane(const pass *op, int f, int64_t k) {
    return op->schur->first[f] + k * plane_size(op->schur, &op->plan->problem->layout.family[f]);
}

/* All but the planes that it reads. */
static pnbci_plane describe(const pass *op, const work *w, int f, int64_t k, float *y) {
    const pnbci_problem *problem = op->plan->problem;
    const pnbci_family *shape = problem->layout.family;
    const pnbci_schur_family *family = &op->schur->family[f];
    const pnbci_differences *d = &op->schur->differences[pnbci_degree_parity(f)];
    return (pnbci_plane){shape[f].count[1],
                         op->schur->pitch,
                         shape[f].moments,
                         {shape[f ^ 1].moments, shape[f ^ 2].moments, shape[f ^ 4].moments},
                         family->entry,
                         family->entries,
                         problem->couplings[f].rate_of,
                         family->row + k * shape[f].count[1],
                         &d->along[pnbci_parity(f, 0)],
                         {d->across[0][pnbci_parity(f, 1)], d->across[1][pnbci_parity(f, 2)] + k},
                         .width = family->width[0],
                         .depth = family->width[1],
                         .height = family->width[2][k],
                         .y = y,
                         .slopes = w->slopes};
}

/* A face reads the partner's plane at the same end, which is the outermost that it differences. */
static void run_plane(const pass *op, const work *w, int f, int64_t k, const pnbci_plane *plane) {
    const pnbci_schur_kernel *kernel = op->plan->kernel->solver->schur;
    const float *read[PNBCI_BLOCK_LISTS] = {plane->partner[0], plane->partner[1],
                                            plane->beside[k ? plane->across[1]->taps - 1 : 0],
                                            plane->x ? plane->x : plane->y};
    kernel->plane(plane);
    for (int n = 0; n < PNBCI_BLOCK_LISTS; n++) {
        const pnbci_block_list *list = &op->schur->family[f].list[n];
        const bool own = n == PNBCI_OWN_BLOCKS;
        if (list->first[k] < list->first[k + 1])
            kernel->blocks(&(pnbci_node_blocks){list->block + list->first[k],
                                                list->block + list->first[k + 1], plane->moments,
                                                own ? plane->moments : plane->partner_moments[n],
                                                plane->pitch, !own || plane->x, w->column},
                           read[n], plane->y);
    }
}

/* The lowest plane of an odd family that is still needed, away from the ends. */
static int64_t lowest_needed(const pass *op, int f, int64_t k) {
    const pnbci_family *reader = &op->plan->problem->layout.family[f ^ 4];
    if (reader->moments == 0 || k >= reader->count[2])
        return k;
    return pnbci_clamp(op->schur->differences[0].across[1][!pnbci_parity(f, 2)][k].index[0], 0, k);
}

/* The slot that holds a plane. Or else the latest that is done with, which is still in the cache,
 * or the one that has been unused the longest. */
static slot *find_slot(const pass *op, work *w, int f, int64_t k) {
    const int64_t lowest = lowest_needed(op, f, w->k);
    slot *oldest = w->slot[f], *done = NULL;
    for (slot *s = w->slot[f]; s < w->slot[f] + op->schur->slots; s++) {
        if (s->k == k)
            return s;
        oldest = s->used < oldest->used ? s : oldest;
        if (s->k < lowest && s->used <= w->since && (!done || s->used > done->used))
            done = s;
    }
    return done ? done : oldest;
}

static const float *odd_plane(const pass *op, work *w, int f, int64_t k) {
    slot *found = find_slot(op, w, f, k);
    found->used = ++w->clock;
    if (found->k == k || op->plan->problem->layout.family[f].moments == 0)
        return found->values;
    found->k = k;
    pnbci_plane plane = describe(op, w, f, k, found->values);
    for (int d = 0; d < 2; d++)
        plane.partner[d] = op->p + even_plane(op, f ^ 1 << d, k);
    for (int t = 0; t < plane.across[1]->taps; t++)
        plane.beside[t] = op->p + even_plane(op, f ^ 4, plane.across[1]->index[t]);
    run_plane(op, w, f, k, &plane);
    return found->values;
}

/* Gives the plane's share of the product. */
static double apply_plane(const pass *op, work *w, int f, int64_t k) {
    const int64_t first = even_plane(op, f, k);
    pnbci_plane plane = describe(op, w, f, k, op->q + first);
    plane.x = op->p + first;
    for (int d = 0; d < 2; d++)
        plane.partner[d] = odd_plane(op, w, f ^ 1 << d, k);
    for (int t = 0; t < plane.across[1]->taps; t++)
        plane.beside[t] = odd_plane(op, w, f ^ 4, plane.across[1]->index[t]);
    run_plane(op, w, f, k, &plane);
    if (op->schur->patches)
        pnbci_patches_add(op->schur->patches, f, k, op->q);
    return op->plan->kernel->solver->schur->product(even_plane(op, f, k + 1) - first, plane.x,
                                                    plane.y);
}

static void apply_on_thread(pnbci_thread thread, void *context) {
    const pass *op = context;
    const pnbci_layout *layout = &op->plan->problem->layout;
    const int64_t planes = pnbci_most_nodes(layout, 2);
    work *w = &op->schur->work[thread.index];
    if (op->schur->patches) {
        pnbci_patches_read(op->schur->patches, op->plan->kernel->solver->schur, op->p, thread,
                           w->column);
        pnbci_parallel_barrier(thread);
    }
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int n = 0; n < op->schur->slots; n++)
            w->slot[f][n].k = -1;
    for (int64_t k = pnbci_partition(thread, planes, 0); k < pnbci_partition(thread, planes, 1);
         k++) {
        double product = 0;
        w->k = k;
        w->since = w->clock;
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            if (!pnbci_degree_parity(f) && layout->family[f].moments > 0 &&
                k < layout->family[f].count[2])
                product += apply_plane(op, w, f, k);
        op->schur->products[k] = product;
    }
}

double pnbci_schur_apply(const pnbci_schur *schur, const pnbci_plan *plan, const float *p,
                         float *q) {
    double product = 0;
    pnbci_parallel_run(pnbci_threads_at_most(plan->threads, schur->threads), apply_on_thread,
                       &(pass){schur, plan, NULL, p, q});
    for (int64_t k = 0; k < pnbci_most_nodes(&plan->problem->layout, 2); k++)
        product += schur->products[k];
    return product;
}
