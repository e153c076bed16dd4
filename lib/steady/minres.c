/* MINRES, of Paige and Saunders, on the symmetric S A. It never inverts C_odd, and copes with the
 * odd moments that an undamped void, or the spared means of a damped one, leave undetermined. */
#include "steady/method.h"
#include "steady/preconditioner.h"

#include <math.h>

/* Per longest side of the box: what the preconditioner adds to C_odd. */
static const double extra_rate = 1;

/* The same per length D of a damping that spares means. From 4 to 10 the iterations are fewest. */
static const double extra_rate_if_sparing = 6;

/* Below this fraction of its start, the true residual cannot follow the estimate. */
static const double rounding = 1e-15;

/* Pairs hold the last value and the present one. */
typedef struct {
    pnbci_preconditioner *preconditioner;
    double extra;
    double *v[2], gamma[2]; /* Lanczos vectors and their norms */
    double *z;              /* the present one, preconditioned */
    double *w[2];           /* directions */
    double cosine[2], sine[2];
    double eta, first_eta; /* the residual in the preconditioner's norm, with a sign */
    pnbci_pool pool;
} minres;

static pnbc_status allocate(const pnbci_problem *problem, void **state) {
    minres *m;
    PNBCI_TRY(PNBCI_NEW(m, 1));
    *state = m;
    double **vectors[] = {&m->v[0], &m->v[1], &m->z, &m->w[0], &m->w[1]};
    for (size_t n = 0; n < sizeof vectors / sizeof vectors[0]; n++)
        PNBCI_TRY(PNBCI_POOL_NEW(&m->pool, *vectors[n], problem->layout.size));
    return PNBC_OK;
}

static pnbc_status create(const pnbci_operator *op, void **state) {
    PNBCI_TRY(pnbci_agree(op->plan->problem, allocate(op->plan->problem, state)));
    minres *m = *state;
    m->extra = op->sparing ? extra_rate_if_sparing / op->sparing->extent.length
                           : extra_rate / pnbci_longest_side(op->plan->problem);
    return pnbci_preconditioner_create(op, m->extra, &m->pool, &m->preconditioner);
}

static void combine(const pnbci_operator *op, double a, double *y, double b, const double *x) {
    pnbci_vector_combine(op->plan, PNBCI_ALL_DEGREES, a, y, b, x);
}

static void push(double pair[2], double value) {
    pair[0] = pair[1];
    pair[1] = value;
}

static void swap(double *pair[2]) {
    double *const last = pair[0];
    pair[0] = pair[1];
    pair[1] = last;
}

static pnbc_status precondition(minres *m, const pnbci_operator *op) {
    const pnbci_plan *plan = op->plan;
    double square, even, odd;
    PNBCI_TRY(pnbci_vector_dot(plan, PNBCI_EVEN_DEGREES, NULL, m->v[1], m->v[1], &square));
    PNBCI_TRY(pnbci_precondition(m->preconditioner, plan, plan->problem->layout.family, m->v[1],
                                 sqrt(square), &even));
    pnbci_preconditioner_add(m->preconditioner, plan, 0, m->z);
    pnbci_operator_solve_odd(op, m->extra, m->v[1], m->z);
    PNBCI_TRY(pnbci_vector_dot(plan, PNBCI_ODD_DEGREES, NULL, m->v[1], m->z, &odd));
    push(m->gamma, sqrt(fmax(even + odd, 0)));
    return PNBC_OK;
}

static pnbc_status start(void *state, pnbci_round *round) {
    minres *m = state;
    pnbci_flip_odd(round->op->plan, round->r, m->v[1]);
    for (int n = 0; n < 2; n++) {
        combine(round->op, 0, m->w[n], 0, m->w[n]);
        m->gamma[n] = HUGE_VAL;
        m->cosine[n] = 1;
        m->sine[n] = 0;
    }
    PNBCI_TRY(precondition(m, round->op));
    m->eta = m->first_eta = m->gamma[1];
    round->failed = !(m->eta > 0);
    return PNBC_OK;
}

/* The next Lanczos vector, and the diagonal entry `delta` that comes with it. */
static pnbc_status extend(minres *m, const pnbci_operator *op, double *delta) {
    const double gamma = m->gamma[1], old = -gamma / m->gamma[0];
    PNBCI_TRY(pnbci_operator_apply(op, PNBCI_EVEN_DEGREES, old, m->v[0], 1 / gamma, m->z));
    PNBCI_TRY(pnbci_operator_apply(op, PNBCI_ODD_DEGREES, old, m->v[0], -1 / gamma, m->z));
    PNBCI_TRY(pnbci_vector_dot(op->plan, PNBCI_ALL_DEGREES, NULL, m->v[0], m->z, delta));
    *delta /= gamma;
    combine(op, 1, m->v[0], -*delta / gamma, m->v[1]);
    swap(m->v);
    return PNBC_OK;
}

/* Rotates the new column of the tridiagonal matrix, and moves x along the direction that gives. */
static pnbc_status step(void *state, pnbci_round *round) {
    minres *m = state;
    const pnbci_operator *op = round->op;
    const double gamma = m->gamma[1];
    double delta;
    PNBCI_TRY(extend(m, op, &delta));
    const double diagonal = m->cosine[1] * delta - m->cosine[0] * m->sine[1] * gamma;
    const double above = m->sine[1] * delta + m->cosine[0] * m->cosine[1] * gamma;
    combine(op, -m->sine[0] * gamma, m->w[0], 1 / gamma, m->z);
    PNBCI_TRY(precondition(m, op));
    const double pivot = hypot(diagonal, m->gamma[1]);
    round->failed = !(pivot > 0 && isfinite(pivot));
    if (round->failed)
        return PNBC_OK;
    combine(op, 1 / pivot, m->w[0], -above / pivot, m->w[1]);
    swap(m->w);
    push(m->cosine, diagonal / pivot);
    push(m->sine, m->gamma[1] / pivot);
    combine(op, 1, round->x, m->cosine[1] * m->eta, m->w[1]);
    m->eta *= -m->sine[1];
    round->norm *= m->sine[1];
    round->ended = !(fabs(m->eta) > rounding * m->first_eta);
    return PNBC_OK;
}

static void destroy(void *state) {
    minres *m = state;
    if (m)
        pnbci_pool_free(&m->pool);
    pnbci_free(m);
}

const pnbci_method pnbci_minres = {create, start, step, destroy, .steps_per_measure = 25};
