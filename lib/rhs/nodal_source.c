/* The nodal source, and the transfer into it from another evaluator's intensity psi:
 *
 *     q_lk(x) += field(x) weight_l psi_lk(x).
 *
 * Each call first does all that can fail, on every part, and only then adds. */
#include "core/dense.h"
#include "core/parallel.h"
#include "core/rounding.h"
#include "rhs/rhs.h"

#include <pnbc/nodal_source.h>

#include <math.h>

typedef struct {
    pnbci_problem *problem;
    pnbci_sources *sources;
    pnbci_sampled_field field;
    double *fresh; /* the nodal source, if there is none yet */
} addition;

static pnbc_status prepare_addition(addition *add, const pnbc_field *field) {
    PNBCI_TRY(pnbci_sample_in_body(pnbci_shares_of(add->problem->body), &add->field,
                                   &add->problem->layout, field, PNBCI_AS_DENSITY));
    return add->sources->nodal ? PNBC_OK : PNBCI_NEW(add->fresh, add->problem->layout.size);
}

/* The coefficients need no room for it, so they are only filled again. */
static void commit_addition(addition *add) {
    if (add->fresh)
        add->sources->nodal = add->fresh;
    add->fresh = NULL;
    add->problem->version++;
}

static void release_addition(addition *add) {
    pnbci_sampled_field_release(&add->field);
    pnbci_free(add->fresh);
}

static void add_line(const addition *add, int f, int64_t row, int64_t moment, double weight,
                     const double *values) {
    const pnbci_family *family = &add->problem->layout.family[f];
    const double *field = add->field.line[f][row];
    for (int64_t first = 0; first < family->count[0];) {
        const pnbci_segment at = pnbci_segment_at(family, row, moment, first);
        double *q = add->sources->nodal + at.offset;
#pragma omp simd
        for (int64_t i = 0; i < at.count; i++)
            q[i] += weight * field[first + i] * values[first + i];
        first += at.count;
    }
}

pnbc_status pnbc_rhs_add_nodal_source(pnbc_rhs *rhs, int64_t moment, const double *values,
                                      int64_t length, const pnbc_field *field) {
    PNBCI_REQUIRE(rhs);
    addition add = {&rhs->problem, .sources = &rhs->sources};
    pnbci_moment_lines lines = {0};
    PNBCI_EXPECT(&rhs->problem, "moment", moment);
    pnbc_status status = pnbci_check_moment_values(&rhs->problem, moment, values, length,
                                                   rhs->sources.nodal, &lines);
    if (status == PNBC_OK)
        status = prepare_addition(&add, field);
    status = pnbci_agree(&rhs->problem, status);
    if (status == PNBC_OK) {
        commit_addition(&add);
        for (int64_t row = 0; lines.within >= 0 && row < lines.rows; row++)
            add_line(&add, lines.family, row, lines.within, 1, values + row * lines.length);
    }
    release_addition(&add);
    return status;
}

typedef struct {
    addition add;
    const pnbci_plan *from;
    pnbci_coefficients *coefficients; /* of `from`, for its beams */
    const double *u;
    pnbci_threads threads;
    double *weight;  /* by slot of `from` */
    int64_t *target; /* likewise: the place in its family here, or -1 if it is not stored */
    double *lines;   /* by thread: a row of `from`, as [moment][node] */
    int64_t row_size;
    pnbci_pool pool;
} transfer;

static bool same_nodes(const pnbci_dim *a, const pnbci_dim *b) {
    if (a->axis != b->axis || !a->sbp != !b->sbp)
        return false;
    for (int p = 0; a->sbp && p < 2; p++) {
        if (a->count[p] != b->count[p])
            return false;
        const double scale = pnbci_position_scale(a->sbp->low, a->sbp->high);
        for (int64_t i = 0; i < a->count[p]; i++)
            if (!pnbci_within_rounding(b->node[p][i], a->node[p][i], scale))
                return false;
    }
    return true;
}

static pnbc_status check_transfer(const pnbci_problem *problem, const pnbc_rhs *from, double t,
                                  const double *u, const double *weights, int64_t count) {
    PNBCI_REQUIRE(from);
    PNBCI_TRY(pnbci_require_harmonics(problem, "a source weighted by degree"));
    PNBCI_TRY(pnbci_require_harmonics(&from->problem, "a source weighted by degree"));
    for (int d = 0; d < 3; d++)
        if (!same_nodes(&problem->layout.dim[d], &from->problem.layout.dim[d]))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "from has other nodes along %c; it must have the same axes, and over "
                              "MPI the same split",
                              "xyz"[problem->layout.dim[d].axis]);
    PNBCI_TRY(pnbci_check_finite("t", t));
    PNBCI_TRY(pnbci_check_integer("count", count, 1, INT64_MAX));
    const int64_t degrees = from->problem.system->degree + 1;
    const int64_t used = count < degrees ? count : degrees;
    PNBCI_TRY(pnbci_check_values("weights", weights, used));
    pnbci_expect(problem, "weights", weights, (size_t)used * sizeof *weights);
    PNBCI_EXPECT(problem, "the number of beams of from", pnbci_rhs_described(from)->beams);
    return pnbci_check_values("u", u, from->problem.layout.size);
}

static pnbc_status prepare_transfer(transfer *self, const pnbc_field *field, const double *weights,
                                    int64_t count) {
    const pnbci_problem *to = self->add.problem, *from = self->from->problem;
    self->row_size = from->layout.most_moments * pnbci_most_nodes(&from->layout, 0);
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->weight, from->system->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->target, from->system->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->lines, self->threads.most * self->row_size));
    for (int64_t slot = 0; slot < from->system->size; slot++) {
        const int64_t stored = from->layout.stored[slot];
        const int l = from->system->l[stored];
        int family = 0;
        if (l >= count || l > to->system->degree)
            continue;
        self->weight[slot] = weights[l];
        PNBCI_TRY(pnbci_find_moment(to, from->system->index[stored], &family, &self->target[slot]));
    }
    return prepare_addition(&self->add, field);
}

static bool is_weighted(const transfer *self, int f) {
    const pnbci_family *family = &self->from->problem->layout.family[f];
    return pnbci_dense_largest(self->weight + family->first_slot, family->moments) > 0;
}

/* The intensity on a row. Only the lines that have a weight mean anything. */
static void read_row(const transfer *self, int f, int64_t row, double *lines) {
    const pnbci_problem *from = self->from->problem;
    const pnbci_family *family = &from->layout.family[f];
    const int64_t count = family->count[0];
    for (int64_t m = 0; m < family->moments; m++)
        if (self->weight[family->first_slot + m] != 0)
            pnbci_line_get(family, self->u, row, m, 0, count, lines + m * count);
    for (int64_t n = 0; from->body && n < family->moments * count; n++)
        lines[n] = self->weight[family->first_slot + n / count] != 0
                       ? lines[n] * pnbci_body_unit(from->body, f, row, n % count)
                       : 0;
    for (int b = 0; b < self->coefficients->beams; b++)
        pnbci_uncollided_add_moments(from, self->coefficients->beam[b], f, row, lines);
}

/* The largest weighted moment of all, and of those that are not stored here. */
enum { LARGEST, LARGEST_DROPPED, SIZES };

static void measure_family(const transfer *self, int f, double sizes[SIZES]) {
    const pnbci_family *family = &self->from->problem->layout.family[f];
    const int64_t count = family->count[0];
    for (int64_t row = 0; row < pnbci_row_count(family); row++) {
        read_row(self, f, row, self->lines);
        for (int64_t m = 0, slot = family->first_slot; m < family->moments; m++, slot++) {
            const double size =
                fabs(self->weight[slot]) * pnbci_dense_largest(self->lines + m * count, count);
            sizes[LARGEST] = fmax(sizes[LARGEST], size);
            if (self->target[slot] < 0)
                sizes[LARGEST_DROPPED] = fmax(sizes[LARGEST_DROPPED], size);
        }
    }
}

/* Collective. */
static pnbc_status check_symmetry(const transfer *self) {
    const pnbci_problem *to = self->add.problem, *from = self->from->problem;
    if (to->moments != PNBC_MOMENTS_SYMMETRIC || from->moments != PNBC_MOMENTS_ALL)
        return PNBC_OK;
    double sizes[SIZES] = {0};
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (is_weighted(self, f))
            measure_family(self, f, sizes);
    PNBCI_TRY(pnbci_reduce(to, PNBCI_MAX, sizes, SIZES));
    if (sizes[LARGEST_DROPPED] <= PNBCI_INPUT_ROUNDING * sizes[LARGEST])
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "a weighted moment of from is %s, but the symmetry of the axes leaves it "
                      "out; keep it with PNBC_MOMENTS_ALL, or drop it with PNBC_MOMENTS_AVERAGED",
                      PNBCI_DIGITS(sizes[LARGEST_DROPPED]));
}

static void transfer_on_thread(pnbci_thread thread, void *context) {
    const transfer *self = context;
    double *lines = self->lines + thread.index * self->row_size;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &self->from->problem->layout.family[f];
        const int64_t rows = is_weighted(self, f) ? pnbci_row_count(family) : 0;
        const int64_t end = pnbci_partition(thread, rows, 1);
        for (int64_t row = pnbci_partition(thread, rows, 0); row < end; row++) {
            read_row(self, f, row, lines);
            for (int64_t m = 0, slot = family->first_slot; m < family->moments; m++, slot++)
                if (self->weight[slot] != 0 && self->target[slot] >= 0)
                    add_line(&self->add, f, row, self->target[slot], self->weight[slot],
                             lines + m * family->count[0]);
        }
    }
}

/* Collective. */
static pnbc_status run_transfer(transfer *self, double t) {
    if (self->coefficients->beams > 0)
        PNBCI_TRY(pnbci_coefficients_fill(self->from->problem, self->coefficients, t, PNBC_OK));
    PNBCI_TRY(check_symmetry(self));
    commit_addition(&self->add);
    pnbci_parallel_run(self->threads, transfer_on_thread, self);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_add_nodal_source_from(pnbc_rhs *rhs, pnbc_rhs *from, double t, const double *u,
                                           const pnbc_field *field, const double *weights,
                                           int64_t count) {
    PNBCI_REQUIRE(rhs);
    transfer self = {
        .add = {&rhs->problem, .sources = &rhs->sources}, .u = u, .threads = rhs->plan.threads};
    pnbc_status status = check_transfer(&rhs->problem, from, t, u, weights, count);
    if (status == PNBC_OK) {
        self.from = &from->plan;
        self.coefficients = pnbci_rhs_described(from);
        status = prepare_transfer(&self, field, weights, count);
    }
    status = pnbci_agree(&rhs->problem, status);
    if (status == PNBC_OK)
        status = run_transfer(&self, t);
    release_addition(&self.add);
    pnbci_pool_free(&self.pool);
    return status;
}

pnbc_status pnbc_rhs_clear_nodal_source(pnbc_rhs *rhs) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, PNBC_OK));
    pnbci_free(rhs->sources.nodal);
    rhs->sources.nodal = NULL;
    rhs->problem.version++;
    return PNBC_OK;
}
