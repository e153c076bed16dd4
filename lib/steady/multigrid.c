/* A V-cycle by aggregation. With P the matrix that copies a coarse value to the nodes it joins,
 *
 *     x = smooth(0),   x += P cycle(P^T (b - A x)),   x = smooth(x),
 *
 * where the smoother is Jacobi's method with Chebyshev's weights, and the coarse matrix is P^T A P
 * with each coupling divided by the growth of its length. A Jacobi step does not depend on the
 * order of the nodes, so it vectorises, and needs only one layer of ghosts from the other parts.
 *
 * In a whole box each thread takes problems through all stages by itself. Parts take a batch of
 * problems through each stage together, so that they share messages. */
#include "steady/multigrid.h"

#include "core/parallel.h"

#include <stdatomic.h>
#include <string.h>

/* Of the two steps before the coarse correction, and again after it: the inverse roots of
 * Chebyshev's polynomial where D^-1 A has the waves that a coarser level cannot show. That is
 * [1/2, 2], or [1/3, 2] if it joins cubes. */
static const float weights[2][2] = {{0.56F, 1.39F}, {0.57F, 1.73F}};

/* The last level takes only the first steps, and all its waves lie about 1. */
static const float last_weights[2] = {0.8F, 1.2F};

/* What a level does, in this order. Each task reads what the one before has written. */
typedef enum {
    START,
    SMOOTH,
    RESIDUAL,
    RESTRICT,
    PROLONG,
    SMOOTH_AGAIN,
    FINISH, /* the last step, whose result replaces the right-hand side */
} task;

/* Parts take their problems in this many batches, which bounds the work space. */
enum { BATCHES = 3 };

/* The arrays of a level in a slot. The coarse correction goes to the iterate, and the spare array
 * takes what lies between. */
enum { RIGHT_SIDE, ITERATE, SPARE, ARRAYS };

/* Neighbouring problems, each in a slot, at one depth of their hierarchies. */
typedef struct {
    const pnbci_multigrid *multigrid;
    const pnbci_plan *plan;
    int64_t first, count, slot;
    int thread; /* of a whole box: the one that works on it */
    pnbci_matrix_fn fill;
    pnbci_values_fn before, after;
    void *context;
    int depth;
    int step; /* a task, or a dimension */
} batch;

/* One of them. */
typedef struct {
    int64_t index;
    int thread;
    const pnbci_level *level; /* NULL if it has none so deep */
    float *array[ARRAYS], *coarse[ARRAYS];
} member;

typedef void (*stage)(const batch *b, const member *m);

static void find_arrays(const pnbci_level *level, float *work, float *array[ARRAYS]) {
    for (int n = 0; n < ARRAYS; n++)
        array[n] = work + level->margin + n * level->extent;
}

/* The finest right-hand side is the problem's own, and takes no room. */
static member member_of(const batch *b, int64_t n, int thread) {
    const pnbci_scalar_problem *problem = &b->multigrid->problem[b->first + n];
    float *work = b->multigrid->work + (b->slot + n) * b->multigrid->slot_size;
    member m = {b->first + n, thread, .level = &problem->finest};
    m.array[RIGHT_SIDE] = problem->values;
    for (int i = RIGHT_SIDE + 1; i < ARRAYS; i++, work += m.level->extent)
        m.array[i] = work + m.level->margin;
    for (int depth = 0; m.level && depth < b->depth; depth++) {
        m.level = m.level->coarser;
        if (m.level) {
            find_arrays(m.level, work, m.array);
            work += ARRAYS * m.level->extent;
        }
    }
    if (m.level && m.level->coarser)
        find_arrays(m.level->coarser, work, m.coarse);
    return m;
}

typedef struct {
    const batch *batch;
    stage stage;
} staged_batch;

static void run_on_thread(pnbci_thread thread, void *context) {
    const staged_batch *s = context;
    for (int64_t n = thread.index; n < s->batch->count; n += thread.count) {
        const member m = member_of(s->batch, n, s->batch->thread + thread.index);
        if (m.level)
            s->stage(s->batch, &m);
    }
}

static void run_stage(const batch *b, stage work) {
    staged_batch s = {b, work};
    if (b->multigrid->split)
        pnbci_parallel_run(pnbci_threads_at_most(b->plan->threads, b->count), run_on_thread, &s);
    else
        run_on_thread((pnbci_thread){0, 1}, &s);
}

/* The array of a member that a message is about. */
typedef float *(*selector)(const batch *b, const member *m);

/* The nodes at one place along a dimension, as two nested loops. */
typedef struct {
    float *first;
    int64_t count[2], stride[2];
} layer;

static layer layer_at(const pnbci_level *level, float *array, int d, int64_t place) {
    const int inner = d == 0 ? 1 : 0, outer = d == 2 ? 1 : 2;
    const int64_t *stride = level->matrix.stride;
    return (layer){array + level->origin + place * stride[d],
                   {level->count[inner], level->count[outer]},
                   {stride[inner], stride[outer]}};
}

static void copy_layer(layer from, layer to) {
    for (int64_t k = 0; k < from.count[1]; k++)
        for (int64_t j = 0; j < from.count[0]; j++) {
            const int64_t at = j * from.stride[0] + k * from.stride[1];
            to.first[at] = from.first[at];
        }
}

/* Copies the layers of a batch at one cut to the buffer, or from it to the ghosts. Gives their
 * size. */
static int64_t carry_layers(const batch *b, selector select, int d, int side, bool inward,
                            double *buffer) {
    double *next = buffer;
    for (int64_t n = 0; n < b->count; n++) {
        const member m = member_of(b, n, 0);
        if (!m.level || !m.level->cut[d][side])
            continue;
        const layer l =
            layer_at(m.level, select(b, &m), d, side ? m.level->count[d] - 1 + inward : -inward);
        for (int64_t k = 0; k < l.count[1]; k++)
            for (int64_t j = 0; j < l.count[0]; j++, next++) {
                float *value = l.first + j * l.stride[0] + k * l.stride[1];
                if (inward)
                    *value = (float)*next;
                else
                    *next = *value;
            }
    }
    return next - buffer;
}

static void wrap_ghosts(const batch *b, selector select, int faces) {
    for (int64_t n = 0; n < b->count; n++) {
        const member m = member_of(b, n, 0);
        for (int face = 0; m.level && face < PNBCI_FACES; face++) {
            const int d = face / 2, side = face % 2;
            const int64_t count = m.level->count[d];
            if (faces >> face & 1 && m.level->ghost[d][side] && !m.level->cut[d][side])
                copy_layer(layer_at(m.level, select(b, &m), d, side ? 0 : count - 1),
                           layer_at(m.level, select(b, &m), d, side ? count : -1));
        }
    }
}

/* Fills the ghosts on the faces whose bits, 2 dimension + side, are set. */
static pnbc_status fill_ghosts(const batch *b, selector select, int faces) {
    const pnbci_problem *problem = b->plan->problem;
    if (b->multigrid->periodic)
        wrap_ghosts(b, select, faces);
    if (!b->multigrid->split)
        return PNBC_OK;
    pnbci_message messages[PNBCI_FACES];
    int count = 0;
    double *next = b->multigrid->buffer;
    for (int face = 0; face < PNBCI_FACES; face++) {
        const int64_t size = carry_layers(b, select, face / 2, face % 2, false, next);
        if (size > 0)
            messages[count++] = (pnbci_message){problem->layout.dim[face / 2].axis,
                                                face % 2,
                                                next,
                                                next + size,
                                                faces >> (face ^ 1) & 1 ? size : 0,
                                                faces >> face & 1 ? size : 0};
        next += 2 * size;
    }
    PNBCI_TRY(problem->comm.start(problem->comm.context, messages, count));
    PNBCI_TRY(problem->comm.finish(problem->comm.context));
    for (const pnbci_message *message = messages; message < messages + count; message++)
        if (message->receive_count > 0)
            carry_layers(b, select, problem->layout.dim_of[message->axis], message->side, true,
                         message->receive);
    return PNBC_OK;
}

/* Likewise for whole arrays on the gathered levels. */
static int64_t carry_gathered(const batch *b, selector select, bool inward) {
    double *next = b->multigrid->buffer;
    for (int64_t n = 0; n < b->count; n++) {
        const member m = member_of(b, n, 0);
        if (!m.level || !m.level->gathered)
            continue;
        float *values = select(b, &m);
        for (int64_t i = 0; i < m.level->matrix.size; i++, next++)
            if (inward)
                values[i] = (float)*next;
            else
                *next = values[i];
    }
    return next - b->multigrid->buffer;
}

/* Sums the parts' shares of an array on a gathered level. */
static pnbc_status gather(const batch *b, selector select) {
    const int64_t size = b->multigrid->split ? carry_gathered(b, select, false) : 0;
    if (size == 0)
        return PNBC_OK;
    PNBCI_TRY(pnbci_reduce(b->plan->problem, PNBCI_SUM, b->multigrid->buffer, size));
    carry_gathered(b, select, true);
    return PNBC_OK;
}

static bool reaches_depth(const batch *b) {
    for (int64_t n = 0; n < b->count; n++)
        if (member_of(b, n, 0).level)
            return true;
    return false;
}

typedef pnbc_status (*batch_work)(batch b);

typedef struct {
    batch batch;
    batch_work work;
    atomic_int_fast64_t next; /* the first problem that no thread has taken */
} whole_box;

/* Without messages, nothing can fail. */
static void run_alone(pnbci_thread thread, void *context) {
    whole_box *box = context;
    batch b = box->batch;
    b.count = 1;
    b.slot = b.thread = thread.index;
    while ((b.first = atomic_fetch_add(&box->next, 1)) < b.multigrid->count)
        (void)box->work(b);
}

static pnbc_status run_batches(batch b, batch_work work) {
    const pnbci_multigrid *multigrid = b.multigrid;
    if (!multigrid->split) {
        pnbci_parallel_run(pnbci_threads_at_most(b.plan->threads, multigrid->slots), run_alone,
                           &(whole_box){b, work, 0});
        return PNBC_OK;
    }
    for (b.first = 0; b.first < multigrid->count; b.first += multigrid->slots) {
        b.count = pnbci_clamp(multigrid->count - b.first, 0, multigrid->slots);
        PNBCI_TRY(work(b));
    }
    return PNBC_OK;
}

static void fill_finest(const batch *b, const member *m) {
    b->fill(b->context, m->index, m->thread, m->array[ITERATE]);
}

static float *row_sums(const batch *b, const member *m) {
    (void)b;
    return m->level->matrix.diagonal;
}

static float *couplings(const batch *b, const member *m) {
    return m->level->matrix.coupling[b->step];
}

static void scale_couplings(const pnbci_level *level, int d, float *scaled) {
    for (int64_t k = 0; k < level->count[2]; k++)
        for (int64_t j = 0; j < level->count[1]; j++) {
            const int64_t first = pnbci_level_offset(level, j, k);
            const float *coupling = level->matrix.coupling[d] + first;
            const float *passed = level->passed[d] + (d == 0 ? 0 : d == 1 ? j : k);
            for (int64_t i = 0; i < level->count[0]; i++)
                scaled[first + i] = coupling[i] * passed[d == 0 ? i : 0];
        }
}

/* It also gives the ghosts and the padding a diagonal, since the kernels pass over them. */
static void coarsen_matrix(const batch *b, const member *m) {
    const pnbci_solver_kernel *kernel = b->plan->kernel->solver;
    const pnbci_level *level = m->level;
    const pnbci_stencil_matrix *a = &level->matrix;
    for (int64_t i = 0; i < a->size; i++)
        a->diagonal[i] = a->diagonal[i] == 0 ? 1 : a->diagonal[i];
    if (level->coarser)
        kernel->restrict_to(&level->transfer, a->diagonal, level->coarser->matrix.diagonal);
    for (int d = 0; level->coarser && d < a->dims; d++) {
        scale_couplings(level, d, m->array[ITERATE]);
        kernel->restrict_to(&level->transfer, m->array[ITERATE],
                            level->coarser->matrix.coupling[d]);
    }
    kernel->add_couplings(a);
    if (b->multigrid->negligible > 0 && b->depth == 0)
        pnbci_level_skip_empty(level, b->multigrid->negligible);
    else
        pnbci_level_share_slices(level);
}

static pnbc_status fill_batch(batch b) {
    run_stage(&b, fill_finest);
    for (; reaches_depth(&b); b.depth++) {
        PNBCI_TRY(gather(&b, row_sums));
        for (b.step = 0; b.step < b.plan->problem->layout.dims; b.step++) {
            PNBCI_TRY(gather(&b, couplings));
            PNBCI_TRY(fill_ghosts(&b, couplings, 1 << 2 * b.step));
        }
        run_stage(&b, coarsen_matrix);
    }
    return PNBC_OK;
}

pnbc_status pnbci_multigrid_fill(const pnbci_multigrid *multigrid, const pnbci_plan *plan,
                                 pnbci_matrix_fn fill, void *context) {
    return run_batches((batch){multigrid, plan, .fill = fill, .context = context}, fill_batch);
}

static float *right_side(const batch *b, const member *m) {
    (void)b;
    return m->array[RIGHT_SIDE];
}

static bool has_ghosts(const pnbci_multigrid *multigrid) {
    return multigrid->split || multigrid->periodic;
}

static bool takes(const member *m, int t) {
    return m->level->coarser || t == START || t == FINISH;
}

/* The array that the present task applies the matrix to. */
static float *operand(const batch *b, const member *m) {
    return m->array[b->step == RESIDUAL || b->step == SMOOTH_AGAIN ? ITERATE : SPARE];
}

/* The finest values must stay 0 at any ghosts, so there the result waits in the iterate. */
static void smooth(const batch *b, const member *m) {
    const int t = b->step;
    const float *pair = m->level->coarser ? weights[m->level->joins_cubes] : last_weights;
    const bool waits = t == FINISH && b->depth == 0 && has_ghosts(b->multigrid);
    const int result = waits || t == SMOOTH ? ITERATE : t == FINISH ? RIGHT_SIDE : SPARE;
    const double product = b->plan->kernel->solver->relax(
        &m->level->matrix, pair[t == SMOOTH || t == FINISH], m->array[RIGHT_SIDE],
        t == START ? NULL : operand(b, m), m->array[result]);
    if (b->depth == 0)
        b->multigrid->problem[m->index].product = product;
}

static bool is_taken(const batch *b) {
    for (int64_t n = 0; n < b->count; n++) {
        const member m = member_of(b, n, 0);
        if (m.level && takes(&m, b->step))
            return true;
    }
    return false;
}

static void run_task(const batch *b, const member *m) {
    const pnbci_solver_kernel *kernel = b->plan->kernel->solver;
    const pnbci_level *level = m->level;
    if (!takes(m, b->step))
        return;
    if (b->step == RESTRICT) {
        memset(m->coarse[RIGHT_SIDE], 0, (size_t)level->coarser->matrix.size * sizeof(float));
        kernel->restrict_to(&level->transfer, m->array[SPARE], m->coarse[RIGHT_SIDE]);
    } else if (b->step == PROLONG) {
        kernel->prolong(&level->transfer, m->coarse[RIGHT_SIDE], m->array[ITERATE]);
    } else if (b->step == RESIDUAL) {
        kernel->residual(&level->matrix, m->array[RIGHT_SIDE], m->array[ITERATE], m->array[SPARE]);
    } else {
        smooth(b, m);
    }
}

enum { ALL_FACES = (1 << PNBCI_FACES) - 1 };

static pnbc_status run_tasks(batch b, int first, int last) {
    for (b.step = first; b.step <= last; b.step++) {
        if (has_ghosts(b.multigrid) && b.step != START && b.step != RESTRICT && b.step != PROLONG &&
            is_taken(&b))
            PNBCI_TRY(fill_ghosts(&b, operand, ALL_FACES));
        run_stage(&b, run_task);
    }
    return PNBC_OK;
}

static pnbc_status descend(batch b) {
    batch below = b;
    below.depth++;
    PNBCI_TRY(gather(&b, right_side));
    if (!reaches_depth(&below))
        return run_tasks(b, START, FINISH);
    PNBCI_TRY(run_tasks(b, START, RESTRICT));
    PNBCI_TRY(descend(below));
    return run_tasks(b, PROLONG, FINISH);
}

static void deliver(const batch *b, const member *m) {
    const pnbci_level *level = m->level;
    for (int64_t k = 0; has_ghosts(b->multigrid) && k < level->count[2]; k++)
        for (int64_t j = 0; j < level->count[1]; j++) {
            const int64_t first = pnbci_level_offset(level, j, k);
            b->multigrid->problem[m->index].product += b->plan->kernel->solver->replace(
                level->count[0], m->array[ITERATE] + first, m->array[RIGHT_SIDE] + first);
        }
    b->after(b->context, m->index);
}

static void call_before(const batch *b, const member *m) {
    b->before(b->context, m->index);
}

static pnbc_status cycle_batch(batch b) {
    run_stage(&b, call_before);
    PNBCI_TRY(descend(b));
    run_stage(&b, deliver);
    return PNBC_OK;
}

pnbc_status pnbci_multigrid_cycle(const pnbci_multigrid *multigrid, const pnbci_plan *plan,
                                  pnbci_values_fn before, pnbci_values_fn after, void *context) {
    return run_batches(
        (batch){multigrid, plan, .before = before, .after = after, .context = context},
        cycle_batch);
}

void pnbci_multigrid_clear(const pnbci_multigrid *multigrid) {
    memset(multigrid->work, 0,
           (size_t)(multigrid->slots * multigrid->slot_size) * sizeof *multigrid->work);
    for (const pnbci_scalar_problem *problem = multigrid->problem;
         problem < multigrid->problem + multigrid->count; problem++)
        memset(problem->values, 0, (size_t)problem->finest.matrix.size * sizeof *problem->values);
}

/* The doubles that a level's messages take. */
static int64_t message_size(const pnbci_level *level) {
    const int64_t *count = level->count;
    int64_t size = level->gathered ? level->matrix.size : 0;
    for (int d = 0; d < 3; d++)
        size += 2 * (int64_t)(level->cut[d][0] + level->cut[d][1]) * count[(d + 1) % 3] *
                count[(d + 2) % 3];
    return size;
}

pnbc_status pnbci_multigrid_init(pnbci_multigrid *multigrid, const pnbci_plan *plan,
                                 pnbci_pool *pool) {
    int64_t buffer_size = 0;
    for (int64_t n = 0; n < multigrid->count; n++) {
        const pnbci_level *level = &multigrid->problem[n].finest;
        int64_t size = -level->extent;
        for (; level; level = level->coarser) {
            size += ARRAYS * level->extent;
            buffer_size = pnbci_clamp(message_size(level), buffer_size, INT64_MAX);
        }
        multigrid->slot_size = pnbci_clamp(size, multigrid->slot_size, INT64_MAX);
    }
    multigrid->split = plan->halo.any;
    for (int d = 0; d < plan->problem->layout.dims; d++)
        multigrid->periodic |= plan->problem->layout.dim[d].sbp->end[0] == PNBCI_END_PERIODIC;
    multigrid->slots = multigrid->split
                           ? (multigrid->count + BATCHES - 1) / BATCHES
                           : pnbci_clamp(pnbci_threads_now(plan->threads), 1, multigrid->count);
    PNBCI_TRY(
        PNBCI_POOL_NEW(pool, multigrid->buffer, pnbci_product(multigrid->slots, buffer_size)));
    const int64_t size = pnbci_product(multigrid->slots, multigrid->slot_size);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, multigrid->work, size));
    pnbci_ask_for_huge_pages(multigrid->work, (size_t)size * sizeof *multigrid->work);
    return PNBC_OK;
}
