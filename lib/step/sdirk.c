/* The scheme of implicit.h.
 *
 * It has two estimates of a step's error: the miss of u2 by the line through u0 and u1, and that of
 * u1 by the slope with which the step before ended. The first is about h^2 u'' / 5, the error of a
 * method of first order, so the error of a whole run goes as the tolerance. The second sees a jump
 * before the first stage. */
#include "operator/vector.h"
#include "step/scheme.h"

#define G PNBCI_IMPLICIT_G

/* The line through the two stages. */
static const pnbci_step_rule rule = {
    .samples = 2, .node = {G, 1}, .p = {{1 / (1 - G), -1 / (1 - G)}, {-G / (1 - G), 1 / (1 - G)}}};

typedef struct {
    double *u1, *u2; /* of the proposed step */
    double *slope;   /* du/dt at the end of the step before, or zeros */
    bool has_slope;
} stages;

static pnbc_status create(pnbci_run *run) {
    const int64_t size = run->plan->problem->layout.size;
    stages *self = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self, 1));
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self->u1, size));
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self->u2, size));
    run->method = self;
    run->scratch = self->u1;
    return PNBCI_POOL_NEW(&run->pool, self->slope, size);
}

/* y = a y + b x. */
static void combine(const pnbci_run *run, double a, double *y, double b, const double *x) {
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, a, y, b, x);
}

static void restart(pnbci_run *run) {
    stages *self = run->method;
    combine(run, 0, self->slope, 0, self->slope);
    self->has_slope = false;
}

static pnbc_status propose(pnbci_run *run, pnbci_implicit *solver, double length,
                           const double **after) {
    const stages *self = run->method;
    combine(run, 0, self->u1, G * length, self->slope);
    combine(run, 1, self->u1, 1, run->u);
    *after = self->u2;
    return pnbci_implicit_step(solver, run->coefficients, length, run->u, self->u1, self->u2);
}

static bool estimate(const pnbci_run *run, double length, int n, double *error) {
    const stages *self = run->method;
    if (n == 0) {
        combine(run, 0, error, 1 / G, self->u1);
        combine(run, 1, error, 1 - 1 / G, run->u);
        combine(run, 1, error, -1, self->u2);
    } else if (n == 1 && self->has_slope) {
        combine(run, 0, error, G * length, self->slope);
        combine(run, 1, error, 1, run->u);
        combine(run, 1, error, -1, self->u1);
    }
    return n <= self->has_slope;
}

/* The slope is that of the last stage, by the formulas of the step. */
static pnbc_status step(pnbci_run *run, const pnbci_listed_step *next, int64_t count) {
    stages *self = run->method;
    const double a = 1 / (G * next->length), big_b = (1 - G) / G;
    (void)count;
    PNBCI_TRY(pnbci_run_list(run, next));
    combine(run, 0, self->slope, a, self->u2);
    combine(run, 1, self->slope, -a * big_b, self->u1);
    combine(run, 1, self->slope, a * (big_b - 1), run->u);
    self->has_slope = true;
    pnbci_tally_add(run->tally, 0, run->coefficients[1], self->u1);
    pnbci_tally_add(run->tally, 1, run->coefficients[2], self->u2);
    combine(run, 0, run->u, 1, self->u2);
    return PNBC_OK;
}

const pnbci_scheme pnbci_sdirk = {
    .name = "PNBC_METHOD_IMPLICIT",
    .controller = &pnbci_error_control,
    .adjoint = PNBCI_SDIRK_ADJOINT,
    .nodes = 3,
    .node = {0, G, 1},
    .rule = &rule,
    .create = create,
    .step = step,
    .propose = propose,
    .estimate = estimate,
    .restart = restart,
};
