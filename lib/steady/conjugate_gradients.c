/* Preconditioned conjugate gradients on the even degrees. Eliminating the odd ones from A leaves
 * the symmetric positive definite Schur complement S = C_even + K C_odd^-1 K*. A step is
 *
 *     rho = <r, M r>,   p = M r + (rho / last rho) p,   q = S p,
 *     x += (rho / <p, q>) p,   r -= (rho / <p, q>) q. */
#include "core/parallel.h"
#include "steady/method.h"
#include "steady/preconditioner.h"

#include <math.h>
#include <string.h>

typedef struct {
    pnbci_preconditioner *preconditioner;
    double *p;
    double *r; /* it has only the even degrees, which `families` lay out */
    pnbci_family families[PNBCI_FAMILIES];
    int64_t r_size;
    double rho; /* 0 before the first step */
    pnbci_pool pool;
} conjugate_gradients;

static pnbc_status allocate(const pnbci_layout *layout, void **state) {
    conjugate_gradients *self;
    PNBCI_TRY(PNBCI_NEW(self, 1));
    *state = self;
    memcpy(self->families, layout->family, sizeof self->families);
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            self->families[f].offset[piece] = self->r_size;
            self->r_size = pnbci_row_offset(&self->families[f], piece, pnbci_even_rows(layout, f));
        }
    const int64_t size = pnbci_padded(layout->size) + self->r_size;
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->p, size));
    pnbci_ask_for_huge_pages(self->p, (size_t)size * sizeof *self->p);
    self->r = self->p + pnbci_padded(layout->size);
    return PNBC_OK;
}

static pnbc_status create(const pnbci_operator *op, void **state) {
    PNBCI_TRY(pnbci_agree(op->plan->problem, allocate(&op->plan->problem->layout, state)));
    conjugate_gradients *self = *state;
    return pnbci_preconditioner_create(op, 0, &self->pool, &self->preconditioner);
}

typedef struct {
    const conjugate_gradients *self;
    const pnbci_round *round; /* its r holds q */
    double length;
} update;

/* Gives the row's share of |r|^2. */
static double update_row(const update *u, int f, int64_t row) {
    const pnbci_plan *plan = u->round->op->plan;
    const pnbci_layout *layout = &plan->problem->layout;
    double sum = 0;
    for (int64_t i = 0; i < layout->family[f].count[0];) {
        const pnbci_segment at = pnbci_segment_at(&layout->family[f], row, 0, i);
        const pnbci_weighted_tile tile = pnbci_tile_at(layout, f, i, at);
        double *r = u->self->r + pnbci_segment_at(&u->self->families[f], row, 0, i).offset;
        sum += plan->kernel->solver->advance(&tile, u->length, u->self->p + at.offset,
                                             u->round->r + at.offset, u->round->x + at.offset, r);
        i += at.count;
    }
    return pnbci_row_norm(layout, f, row) * sum;
}

static void update_on_thread(pnbci_thread thread, void *context) {
    const update *u = context;
    const pnbci_plan *plan = u->round->op->plan;
    double *sums = plan->row_sums;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t rows = pnbci_even_rows(&plan->problem->layout, f);
        for (int64_t row = pnbci_partition(thread, rows, 0); row < pnbci_partition(thread, rows, 1);
             row++)
            sums[row] = update_row(u, f, row);
        sums += rows;
    }
}

/* Updates x and r, and measures r, in one pass. */
static pnbc_status advance(const conjugate_gradients *self, pnbci_round *round, double length) {
    const pnbci_plan *plan = round->op->plan;
    pnbci_parallel_run(plan->threads, update_on_thread, &(update){self, round, length});
    if (round->refines)
        pnbci_vector_combine(plan, PNBCI_ODD_DEGREES, 1, round->x, length, self->p);
    double square;
    PNBCI_TRY(pnbci_sum_even_rows(plan, &square));
    round->norm = sqrt(square);
    return PNBC_OK;
}

/* The right-hand side of the Schur complement is r_even + K C_odd^-1 r_odd. With its negative as q,
 * and with p_even = 0, a move from r = 0 takes it in and leaves x_even alone. */
static pnbc_status start(void *state, pnbci_round *round) {
    conjugate_gradients *self = state;
    self->rho = 0;
    memset(self->r, 0, (size_t)self->r_size * sizeof *self->r);
    pnbci_vector_combine(round->op->plan, PNBCI_EVEN_DEGREES, 0, self->p, 0, self->p);
    pnbci_operator_solve_odd(round->op, 0, round->r, self->p);
    PNBCI_TRY(pnbci_operator_apply(round->op, PNBCI_EVEN_DEGREES, -1, round->r, 1, self->p));
    return advance(self, round, 1);
}

static pnbc_status step(void *state, pnbci_round *round) {
    conjugate_gradients *self = state;
    const pnbci_plan *plan = round->op->plan;
    double rho, curvature;
    PNBCI_TRY(
        pnbci_precondition(self->preconditioner, plan, self->families, self->r, round->norm, &rho));
    pnbci_preconditioner_add(self->preconditioner, plan, self->rho == 0 ? 0 : rho / self->rho,
                             self->p);
    self->rho = rho;
    PNBCI_TRY(pnbci_operator_apply_schur(round->op, self->p, round->r, &curvature));
    round->failed = !(isgreater(curvature, 0) && isfinite(rho / curvature));
    return round->failed ? PNBC_OK : advance(self, round, rho / curvature);
}

static void destroy(void *state) {
    conjugate_gradients *self = state;
    if (self)
        pnbci_pool_free(&self->pool);
    pnbci_free(self);
}

pnbc_status pnbci_conjugate_gradients_with(const pnbci_operator *op,
                                           pnbci_preconditioner *preconditioner, void **state) {
    void *made = NULL;
    const pnbc_status status = allocate(&op->plan->problem->layout, &made);
    if (status != PNBC_OK) {
        destroy(made);
        return status;
    }
    ((conjugate_gradients *)made)->preconditioner = preconditioner;
    *state = made;
    return PNBC_OK;
}

const pnbci_method pnbci_conjugate_gradients = {create, start, step, destroy,
                                                .eliminates_odd = true};
