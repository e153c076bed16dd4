/* The steps of conjugate_gradients.c with the vectors p, q and r, and the operator, in single
 * precision. The iterate x stays in double precision, so it takes each step exactly, and r drifts
 * from the true residual only by the rounding of q. A round therefore ends after some digits, and
 * the next one replaces r by the true residual and goes on in the same direction (the reliable
 * updates of Sleijpen and van der Vorst). Once that stops helping, and for problems that schur.h
 * does not suit, rounds are those of conjugate_gradients.c. */
#include "schur/schur.h"
#include "steady/method.h"

#include <math.h>

/* A round ends once r has fallen to this share of its peak, and fails once it has grown this much.
 */
static const double least_share = 2e-5, most_growth = 1e4;

/* The direction is dropped if the true residual exceeds its estimate by this factor. */
static const double most_gap = 1.5;

typedef struct {
    pnbci_preconditioner *preconditioner;
    void *fallback;     /* the state of pnbci_conjugate_gradients, once it is needed */
    pnbci_schur *schur; /* or NULL */
    int64_t serial;     /* of the operator whose rates it has */
    bool in_range;      /* those are */
    float *p, *q, *r;
    double unit;       /* the true norm that |r| = 1 stands for */
    double norm, peak; /* of r, in this round */
    double rho;        /* 0 if there is no direction */
    pnbci_pool pool;
} single_precision;

static pnbc_status create(const pnbci_operator *op, void **state) {
    single_precision *self = NULL;
    PNBCI_TRY(pnbci_agree(op->plan->problem, PNBCI_NEW(self, 1)));
    *state = self;
    PNBCI_TRY(pnbci_preconditioner_create(op, 0, &self->pool, &self->preconditioner));
    PNBCI_TRY(pnbci_schur_create(op->plan, &self->pool, &self->schur));
    float **const vectors[] = {&self->p, &self->q, &self->r};
    for (int n = 0; self->schur && n < 3; n++)
        PNBCI_TRY(pnbci_schur_new_vector(self->schur, &self->pool, vectors[n]));
    return PNBC_OK;
}

typedef enum { LOAD, DIRECT, ADVANCE } stage;

/* One pass over the even degrees. */
typedef struct {
    const single_precision *self;
    const pnbci_round *round;
    stage stage;
    double factor; /* on the true residual, on the old direction, or the length of the step */
} pass;

static void load_row(const pnbci_family *shape, const double *u, int64_t row, double factor,
                     const float *width, int64_t pitch, float *r) {
    for (int64_t i = 0; i < shape->count[0];) {
        const pnbci_segment at = pnbci_segment_at(shape, row, 0, i);
        for (int64_t m = 0; m < shape->moments; m++)
#pragma omp simd
            for (int64_t n = 0; n < at.count; n++)
                r[m * pitch + i + n] =
                    width[i + n] * (float)(factor * u[at.offset + m * at.pitch + n]);
        i += at.count;
    }
}

/* Whatever changes r also hands it to the preconditioner. Gives the plane's share of |r|^2. */
static double pass_plane(const pass *op, int f, int64_t k) {
    const single_precision *self = op->self;
    const pnbci_plan *plan = op->round->op->plan;
    const pnbci_schur_kernel *kernel = plan->kernel->solver->schur;
    const pnbci_family *shape = &plan->problem->layout.family[f];
    const pnbci_schur_family *family = &self->schur->family[f];
    const pnbci_problem_lines lines = pnbci_preconditioner_lines(self->preconditioner, f, k);
    const double move = op->factor * self->unit * pnbci_longest_side(plan->problem) /
                        sqrt(pnbci_box_volume(plan->problem));
    double square = 0;
    for (int64_t j = 0, row = k * shape->count[1]; j < shape->count[1]; j++, row++) {
        const pnbci_single_row nodes = {shape->moments, shape->count[0], family->pitch,
                                        family->row[row].begin, family->row[row].end};
        const int64_t at = self->schur->first[f] + row * shape->moments * family->pitch;
        const double area = (double)(family->width[1][j] * family->width[2][k]);
        float *values = lines.values + j * lines.stride;
        if (op->stage == DIRECT) {
            kernel->from_lines(&nodes, &lines.from, lines.gain, values, (float)op->factor,
                               self->p + at);
            continue;
        }
        if (op->stage == LOAD) {
            load_row(shape, op->round->r, row, op->factor * area, family->width[0], family->pitch,
                     self->r + at);
        } else if (nodes.begin < nodes.end) {
            double *const x[PNBCI_PIECES] = {
                op->round->x + pnbci_row_offset(shape, PNBCI_BODY, row),
                op->round->x + pnbci_row_offset(shape, PNBCI_TAIL, row)};
            kernel->move(&nodes, move, self->p + at, shape->body, x);
            square += kernel->reduce(&nodes, (float)op->factor, self->q + at, family->per_width,
                                     self->r + at) /
                      area;
        }
        kernel->to_lines(&nodes, &lines.to, self->r + at, values);
    }
    return square;
}

static void pass_on_thread(pnbci_thread thread, void *context) {
    const pass *op = context;
    const pnbci_plan *plan = op->round->op->plan;
    double *sums = plan->row_sums;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t planes = pnbci_even_planes(&plan->problem->layout, f);
        for (int64_t k = pnbci_partition(thread, planes, 0); k < pnbci_partition(thread, planes, 1);
             k++)
            sums[k] = pass_plane(op, f, k);
        sums += planes;
    }
}

/* Gives |r| after a step. */
static double run_pass(pass op) {
    const pnbci_plan *plan = op.round->op->plan;
    const double *next = plan->row_sums;
    double square = 0;
    pnbci_parallel_run(plan->threads, pass_on_thread, &op);
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t planes = pnbci_even_planes(&plan->problem->layout, f); planes > 0; planes--)
            square += *next++;
    return sqrt(square);
}

/* The density that damps voids is at most 1. */
static void take_rates(single_precision *self, const pnbci_operator *op) {
    const pnbci_problem *problem = op->plan->problem;
    self->serial = op->serial;
    self->in_range = true;
    for (int64_t r = 0; r < problem->rate_count; r++) {
        const pnbci_density_sum *rate = &op->coefficients.rates.rate[r];
        double most =
            fabs(rate->base) + (rate->added ? rate->per_density[problem->constituents] : 0);
        for (int c = 0; c < problem->constituents; c++)
            most += fabs(rate->per_density[c]) * problem->constituent[c].density.largest;
        self->in_range =
            self->in_range && most <= PNBCI_SCHUR_MOST_RATE / pnbci_longest_side(problem);
    }
    if (self->in_range)
        pnbci_schur_set_rates(self->schur, op->plan, &op->coefficients.rates);
}

static pnbc_status start_fallback(single_precision *self, pnbci_round *round) {
    if (!self->fallback)
        PNBCI_TRY(pnbci_conjugate_gradients_with(round->op, self->preconditioner, &self->fallback));
    return pnbci_conjugate_gradients.start(self->fallback, round);
}

/* After a round of this kind, the odd degrees of the true residual are only rounding. */
static pnbc_status start(void *state, pnbci_round *round) {
    single_precision *self = state;
    const bool follows = round->single;
    if (self->schur && self->serial != round->op->serial)
        take_rates(self, round->op);
    round->single = self->in_range && !round->refines;
    if (!round->single)
        return start_fallback(self, round);
    if (!follows)
        PNBCI_TRY(pnbci_operator_eliminate_odd(round->op, round->r, &round->norm));
    round->failed = !isfinite(round->norm);
    if (round->failed || round->norm == 0)
        return PNBC_OK;
    const bool keeps_direction = follows && round->norm <= most_gap * self->norm * self->unit;
    self->rho = keeps_direction ? self->rho * self->unit / round->norm : 0;
    self->unit = round->norm;
    self->norm = self->peak = 1;
    run_pass(
        (pass){self, round, LOAD, sqrt(pnbci_box_volume(round->op->plan->problem)) / self->unit});
    return PNBC_OK;
}

static pnbc_status step(void *state, pnbci_round *round) {
    single_precision *self = state;
    const pnbci_plan *plan = round->op->plan;
    double rho;
    if (!round->single)
        return pnbci_conjugate_gradients.step(self->fallback, round);
    PNBCI_TRY(pnbci_preconditioner_cycle(self->preconditioner, plan, &rho));
    round->failed = !(isgreater(rho, 0) && isfinite(rho));
    if (round->failed)
        return PNBC_OK;
    run_pass((pass){self, round, DIRECT, self->rho == 0 ? 0 : rho / self->rho});
    self->rho = rho;
    const double curvature = pnbci_schur_apply(self->schur, plan, self->p, self->q);
    round->failed =
        !(isgreater(curvature, 0) && isless(rho, most_growth * most_growth * curvature));
    if (round->failed)
        return PNBC_OK;
    self->norm = run_pass((pass){self, round, ADVANCE, rho / curvature});
    self->peak = fmax(self->peak, self->norm);
    round->norm = self->norm * self->unit;
    round->ended = isless(self->norm, least_share * self->peak);
    round->failed = !isless(self->norm, most_growth);
    return PNBC_OK;
}

static void destroy(void *state) {
    single_precision *self = state;
    if (self) {
        pnbci_conjugate_gradients.destroy(self->fallback);
        pnbci_pool_free(&self->pool);
    }
    pnbci_free(self);
}

const pnbci_method pnbci_single_precision = {create, start, step, destroy, .eliminates_odd = true};
