/* M = the sum over some combinations v of the even moments of v D_v^-1 v^T, where D_v is the scalar
 * diffusion problem of diffusion.h, and one multigrid cycle stands for its inverse.
 *
 * That leaves out how the v are coupled, so they should be coupled little. Where cells are thick,
 * relaxation dominates, and they are the moments themselves. Where cells are thin, streaming does,
 * and they are the directions of directions.h. Scattering couples those in a smooth, isotropic
 * flux, so the scalar flux is then one more v, as in diffusion synthetic acceleration. In two
 * dimensions the inverse on each strip of strip.h is added too, with a weight. */
#include "steady/preconditioner.h"

#include "core/parallel.h"
#include "steady/diffusion.h"
#include "steady/directions.h"
#include "steady/multigrid.h"
#include "steady/strip.h"

#include <math.h>

/* Directions are taken if, somewhere, no odd degree relaxes by more than this across a cell. */
static const double thin_cell = 1;

/* The weight of the scalar flux beside the directions, which also count it. They do so less as
 * cells thicken, and it then rises to twice this. */
static const double flux_weight = 0.4;

/* A strip need only lift the slowest waves to the others, and more would overshoot the rest. */
static const double strip_weight = 0.2;

/* The most memory of a strip: a share of the state of the whole box, up to all of a part's. */
static const double strip_share = 0.25;

enum { STRIPS = 4 };

/* The problems of one even family. */
typedef struct {
    int64_t first, count;
    double *basis;    /* their v, as rows; NULL for the moments themselves */
    float *to, *from; /* that with the square roots of the weights, and its transpose */
    float *values;    /* those of the first */
    int64_t pitch;    /* from each to the next */
    pnbci_axis_nodes axes[3];
} family_problems;

struct pnbci_preconditioner {
    family_problems family[PNBCI_FAMILIES];
    pnbci_end_modes modes[PNBCI_FAMILIES];
    pnbci_multigrid multigrid;
    pnbci_strip *strip[STRIPS];
    double strip_product[STRIPS];
    int strips;
    double root_volume, unit; /* of the box, and of the matrices */
    float gain;               /* see pnbci_problem_lines */
    double factor;            /* by which the latest r was multiplied */
    float *work;              /* work_size for each thread */
    int64_t work_size;
    int threads;
};

static int family_of(const pnbci_preconditioner *self, int64_t index) {
    int f = 0;
    while (index >= self->family[f].first + self->family[f].count)
        f++;
    return f;
}

/* What a set-up works with. */
typedef struct {
    pnbci_preconditioner *self;
    const pnbci_operator *op;
    const pnbci_plan *plan;
    pnbci_diffusion diffusion;
    pnbci_rate_range range;
    double thickness; /* of a cell, where it is least, in units of `thin_cell` */
    int loose;        /* the faces that need an end mode */
    double *barriers; /* of all axes and families */
    int64_t barrier_count;
    double *vectors; /* two sets of moments for each thread */
    pnbci_pool *pool, scratch;
} builder;

/* Finds whether cells are thin, and the scale of the matrices. */
static pnbc_status survey(builder *b) {
    const pnbci_operator *op = b->op;
    const pnbci_problem *problem = b->plan->problem;
    const double side = pnbci_longest_side(problem);
    double cell = side, volume = 1;
    for (int d = 0; d < problem->layout.dims; d++) {
        const pnbc_sbp *sbp = problem->layout.dim[d].sbp;
        cell = fmin(cell, (sbp->high - sbp->low) / (double)sbp->cells);
        volume *= (sbp->high - sbp->low) * pnbci_sbp_area(sbp, sbp->high / 2 + sbp->low / 2);
    }
    PNBCI_TRY(pnbci_operator_rate_range(op, &b->range));
    b->thickness = (b->range.thinnest + b->diffusion.extra) * cell / thin_cell;
    b->self->root_volume = sqrt(volume);
    b->self->unit = b->diffusion.unit = side / volume / fmax(1, b->range.most * side);
    b->self->gain = (float)(1 / fmax(1, b->range.most * side));
    return pnbci_find_loose_faces(problem, &op->coefficients.rates, &b->loose);
}

static pnbc_status describe_axis(builder *b, int f, int d, double *barrier) {
    const pnbci_dim *dim = &b->plan->problem->layout.dim[d];
    const pnbci_end_mode *modes = b->self->modes[f].at[d];
    const int p = pnbci_parity(f, d);
    pnbci_axis_nodes *axis = &b->self->family[f].axes[d];
    *axis = (pnbci_axis_nodes){dim->sbp ? dim->sbp->count[p] : 1,
                               dim->first[p],
                               dim->count[p],
                               dim->sbp && dim->sbp->end[0] == PNBCI_END_PERIODIC,
                               {dim->cut[0], dim->cut[1]},
                               .barrier = barrier};
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, axis->width, axis->total));
    for (int64_t i = 0; i < axis->total; i++)
        axis->width[i] = dim->sbp ? 1 / dim->sbp->scale[p][i] : 1;
    barrier[axis->first] = dim->cut[0] ? PNBCI_CUT : PNBCI_NO_BARRIER;
    for (int side = 0; side < 2; side++)
        if (modes[side].nodes > 0)
            barrier[side ? axis->total - 1 : 1] = PNBCI_UNCOUPLED;
    return PNBC_OK;
}

/* Each part marks the barriers that it knows of. */
static pnbc_status describe_axes(builder *b) {
    const pnbci_layout *layout = &b->plan->problem->layout;
    int64_t nodes = 0;
    for (int d = 0; d < 3; d++)
        nodes += layout->dim[d].sbp ? layout->dim[d].sbp->cells + 2 : 1;
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, b->barriers, PNBCI_FAMILIES / 2 * nodes));
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        if (pnbci_even_rows(layout, f) == 0)
            continue;
        PNBCI_TRY(pnbci_end_modes_init(&b->self->modes[f], layout, f, b->loose));
        for (int d = 0; d < 3; d++) {
            PNBCI_TRY(describe_axis(b, f, d, b->barriers + b->barrier_count));
            b->barrier_count += b->self->family[f].axes[d].total;
        }
    }
    return PNBC_OK;
}

/* The scalar flux is the first moment of the first family. */
static pnbc_status choose_basis(builder *b, int f) {
    family_problems *family = &b->self->family[f];
    const int64_t n = b->plan->problem->layout.family[f].moments;
    const bool mixed =
        b->plan->problem->system->l && b->thickness < 1 && n > 1 && n <= PNBCI_MOST_MIXED_MOMENTS;
    family->count = n + (mixed && f == 0);
    if (!mixed)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, family->basis, family->count * n));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, family->to, 2 * family->count * n));
    PNBCI_TRY(pnbci_find_directions(b->plan->problem, f, family->basis));
    if (f == 0)
        family->basis[n * n + pnbci_within(&b->plan->problem->layout, 0, 0)] = 1;
    family->from = family->to + family->count * n;
    for (int64_t v = 0; v < family->count; v++)
        for (int64_t m = 0; m < n; m++)
            family->to[v * n + m] = family->from[m * family->count + v] =
                (float)(family->basis[v * n + m] *
                        (v == n ? sqrt(flux_weight * (1 + b->thickness)) : 1));
    return PNBC_OK;
}

/* The v of a family's n-th problem. It may be written to `room`. */
static const double *vector_of(const builder *b, int f, int64_t n, double *room) {
    const int64_t moments = b->plan->problem->layout.family[f].moments;
    if (b->self->family[f].basis)
        return b->self->family[f].basis + n * moments;
    for (int64_t m = 0; m < moments; m++)
        room[m] = m == n;
    return room;
}

/* |A_d v|^2. */
static double streaming_of(const builder *b, int f, int d, const double *v) {
    const pnbci_problem *problem = b->plan->problem;
    double sum = 0, *streamed = b->vectors + problem->layout.most_moments;
    if (d >= problem->layout.dims)
        return 0;
    pnbci_stream_moments(problem, f, d, v, streamed);
    for (int64_t m = 0; m < problem->layout.family[f ^ 1 << d].moments; m++)
        sum += streamed[m] * streamed[m];
    return sum;
}

static double least_relaxation_of(const builder *b, int f, const double *v) {
    const pnbci_problem *problem = b->plan->problem;
    double sum = 0;
    for (int64_t m = 0; m < problem->layout.family[f].moments; m++) {
        const bool first = pnbci_rate_index(problem, problem->layout.family[f].first_slot + m) == 0;
        sum += v[m] * v[m] * (first ? b->range.least_first : b->range.least_other);
    }
    return sum;
}

/* The problem is multiplied by the least odd rate, which may be 0, or so large as to overflow. */
static pnbc_status create_hierarchy(const builder *b, int f, int64_t n, pnbci_level *finest) {
    const double *v = vector_of(b, f, n, b->vectors);
    const double conductivity[3] = {streaming_of(b, f, 0, v), streaming_of(b, f, 1, v),
                                    streaming_of(b, f, 2, v)};
    const double odd = fmax(b->range.least_odd, 0) + b->diffusion.extra;
    const double relaxation = fmin(least_relaxation_of(b, f, v), 1e150) * fmin(odd, 1e150);
    return pnbci_hierarchy_init(finest, b->plan->problem->layout.dims, b->self->family[f].axes,
                                relaxation, conductivity, b->pool);
}

/* The values are followed by room for what a kernel reads beyond the last line. */
static pnbc_status create_family(const builder *b, int f) {
    family_problems *family = &b->self->family[f];
    pnbci_scalar_problem *problems = b->self->multigrid.problem + family->first;
    for (int64_t n = 0; n < family->count; n++)
        PNBCI_TRY(create_hierarchy(b, f, n, &problems[n].finest));
    family->pitch = problems->finest.matrix.size + PNBCI_MAX_LANES;
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, family->values, pnbci_product(family->count, family->pitch)));
    pnbci_ask_for_huge_pages(family->values,
                             (size_t)(family->count * family->pitch) * sizeof(float));
    for (int64_t n = 0; n < family->count; n++)
        problems[n].values = family->values + n * family->pitch;
    return PNBC_OK;
}

static pnbc_status create_problems(builder *b) {
    pnbci_preconditioner *self = b->self;
    const pnbci_layout *layout = &b->plan->problem->layout;
    const int threads = self->threads = b->plan->threads.most;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        self->family[f].first = self->multigrid.count;
        if (pnbci_even_rows(layout, f) > 0)
            PNBCI_TRY(choose_basis(b, f));
        self->multigrid.count += self->family[f].count;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->multigrid.problem, self->multigrid.count));
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, b->vectors, 2 * layout->most_moments * threads));
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (pnbci_even_rows(layout, f) > 0)
            PNBCI_TRY(create_family(b, f));
    PNBCI_TRY(pnbci_multigrid_init(&self->multigrid, b->plan, b->pool));
    PNBCI_TRY(pnbci_diffusion_prepare(&b->diffusion, threads, &b->scratch));
    self->work_size = (2 * layout->most_moments + 1) * PNBCI_TILE;
    return PNBCI_POOL_NEW(b->pool, self->work, threads * self->work_size);
}

/* Strips divide by C_odd itself. */
static pnbc_status create_strips(builder *b) {
    pnbci_preconditioner *self = b->self;
    const pnbci_layout *layout = &b->plan->problem->layout;
    double parts = 1;
    for (int d = 0; d < layout->dims; d++)
        parts *=
            (double)layout->dim[d].sbp->count[PNBC_EVEN] / (double)layout->dim[d].count[PNBC_EVEN];
    const double most_bytes = fmin(strip_share * parts, 1) * (double)layout->size * sizeof(double);
    for (int face = 0; face < STRIPS && b->diffusion.extra == 0 && !b->plan->problem->body;
         face++) {
        PNBCI_TRY(pnbci_strip_create(b->op, face / 2, face % 2, self->unit, most_bytes, b->pool,
                                     &b->scratch, &self->strip[self->strips]));
        self->strips += self->strip[self->strips] != NULL;
    }
    return PNBC_OK;
}

static void factor_strips(pnbci_thread thread, void *context) {
    const builder *b = context;
    for (int n = thread.index; n < b->self->strips; n += thread.count)
        pnbci_strip_factor(b->self->strip[n], b->op);
}

static void fill_problem(void *context, int64_t index, int thread, float *scratch) {
    const builder *b = context;
    const int f = family_of(b->self, index);
    double *room = b->vectors + 2 * b->plan->problem->layout.most_moments * thread;
    pnbci_diffusion_fill(&b->diffusion, f, vector_of(b, f, index - b->self->family[f].first, room),
                         thread, &b->self->multigrid.problem[index].finest, scratch);
}

static pnbc_status build(builder *b) {
    const pnbci_problem *problem = b->plan->problem;
    PNBCI_TRY(pnbci_agree(problem, PNBCI_POOL_NEW(b->pool, b->self, 1)));
    b->diffusion.modes = b->self->modes;
    PNBCI_TRY(survey(b));
    PNBCI_TRY(pnbci_agree(problem, describe_axes(b)));
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, b->barriers, b->barrier_count));
    PNBCI_TRY(pnbci_agree(problem, create_problems(b)));
    PNBCI_TRY(pnbci_agree(problem, create_strips(b)));
    pnbci_parallel_run(b->plan->threads, factor_strips, b);
    b->self->multigrid.negligible = problem->body ? PNBCI_OUTSIDE_DIAGONAL : 0;
    return pnbci_multigrid_fill(&b->self->multigrid, b->plan, fill_problem, b);
}

pnbc_status pnbci_preconditioner_create(const pnbci_operator *op, double extra, pnbci_pool *pool,
                                        pnbci_preconditioner **preconditioner) {
    builder b = {.op = op,
                 .plan = op->plan,
                 .diffusion = {op->plan->problem, &op->coefficients.rates, .extra = extra},
                 .pool = pool};
    const pnbc_status status = build(&b);
    pnbci_pool_free(&b.scratch);
    *preconditioner = b.self;
    return status;
}

/* A pass from r to the problems' values or, without r, from those to p. */
typedef struct {
    pnbci_preconditioner *self;
    const pnbci_plan *plan;
    const pnbci_family *families;
    const double *r;
    double old, *p;
} pass;

static void pass_row(const pass *op, int f, int64_t row, float *work) {
    const pnbci_preconditioner *self = op->self;
    const pnbci_solver_kernel *kernel = op->plan->kernel->solver;
    const pnbci_layout *layout = &op->plan->problem->layout;
    const pnbci_family *shape = &op->families[f];
    const family_problems *family = &self->family[f];
    const pnbci_line_map map = {family->count, family->pitch, op->r ? family->to : family->from,
                                work};
    float *lines =
        family->values + pnbci_level_offset(&self->multigrid.problem[family->first].finest,
                                            row % shape->count[1], row / shape->count[1]);
    const double factor =
        op->r ? self->factor * pnbci_row_norm(layout, f, row) : self->unit / self->factor;
    for (int64_t i = 0; i < shape->count[0];) {
        const pnbci_segment at = pnbci_segment_at(shape, row, 0, i);
        const pnbci_weighted_tile tile = pnbci_tile_at(layout, f, i, at);
        if (op->r)
            kernel->to_lines(&tile, &map, factor, op->r + at.offset, lines + i);
        else
            kernel->from_lines(&tile, &map, factor, lines + i, op->old, op->p + at.offset);
        i += at.count;
    }
}

static void pass_on_thread(pnbci_thread thread, void *context) {
    const pass *op = context;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t rows = pnbci_even_rows(&op->plan->problem->layout, f);
        for (int64_t row = pnbci_partition(thread, rows, 0); row < pnbci_partition(thread, rows, 1);
             row++)
            pass_row(op, f, row, op->self->work + thread.index * op->self->work_size);
    }
    for (int n = thread.index; op->r && n < op->self->strips; n += thread.count)
        op->self->strip_product[n] =
            pnbci_strip_solve(op->self->strip[n], op->plan, op->families, op->r, op->self->factor);
}

static void run_pass(pass op) {
    pnbci_parallel_run(pnbci_threads_at_most(op.plan->threads, op.self->threads), pass_on_thread,
                       &op);
}

static void change_unknowns(const pnbci_preconditioner *self, int64_t index,
                            pnbci_mode_change change) {
    const pnbci_scalar_problem *problem = &self->multigrid.problem[index];
    pnbci_end_modes_change(&self->modes[family_of(self, index)], &problem->finest, PNBCI_ALL_DIMS,
                           change, problem->values);
}

static void gather_modes(void *context, int64_t index) {
    change_unknowns(context, index, PNBCI_MODE_GATHER);
}

static void expand_modes(void *context, int64_t index) {
    change_unknowns(context, index, PNBCI_MODE_EXPAND);
}

static pnbc_status cycle(pnbci_preconditioner *self, const pnbci_plan *plan, double *product) {
    PNBCI_TRY(pnbci_multigrid_cycle(&self->multigrid, plan, gather_modes, expand_modes, self));
    *product = 0;
    for (int64_t n = 0; n < self->multigrid.count; n++)
        *product += self->multigrid.problem[n].product;
    return PNBC_OK;
}

pnbc_status pnbci_precondition(pnbci_preconditioner *preconditioner, const pnbci_plan *plan,
                               const pnbci_family *families, const double *r, double norm,
                               double *product) {
    pnbci_preconditioner *self = preconditioner;
    self->factor = norm > 0 ? 1 / self->root_volume / norm : 1;
    run_pass((pass){self, plan, families, .r = r});
    PNBCI_TRY(cycle(self, plan, product));
    for (int n = 0; n < self->strips; n++)
        *product += strip_weight * self->strip_product[n];
    *product *= self->unit / self->factor / self->factor;
    PNBCI_TRY(pnbci_reduce(plan->problem, PNBCI_SUM, product, 1));
    if (!isfinite(*product))
        pnbci_multigrid_clear(&self->multigrid);
    return PNBC_OK;
}

void pnbci_preconditioner_add(pnbci_preconditioner *preconditioner, const pnbci_plan *plan,
                              double old, double *p) {
    run_pass((pass){preconditioner, plan, plan->problem->layout.family, .old = old, .p = p});
    for (int n = 0; n < preconditioner->strips; n++)
        pnbci_strip_add(preconditioner->strip[n], &plan->problem->layout,
                        strip_weight * preconditioner->unit / preconditioner->factor, p);
}

pnbci_problem_lines pnbci_preconditioner_lines(const pnbci_preconditioner *preconditioner,
                                               int family, int64_t k) {
    const family_problems *own = &preconditioner->family[family];
    const pnbci_level *level = &preconditioner->multigrid.problem[own->first].finest;
    return (pnbci_problem_lines){own->values + pnbci_level_offset(level, 0, k),
                                 level->matrix.stride[1],
                                 {own->count, own->pitch, own->to},
                                 {own->count, own->pitch, own->from},
                                 preconditioner->gain};
}

pnbc_status pnbci_preconditioner_cycle(pnbci_preconditioner *preconditioner, const pnbci_plan *plan,
                                       double *product) {
    PNBCI_TRY(cycle(preconditioner, plan, product));
    *product *= (double)preconditioner->gain;
    if (!isfinite(*product))
        pnbci_multigrid_clear(&preconditioner->multigrid);
    return PNBC_OK;
}
