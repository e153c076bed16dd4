/* Callers' own steppers, as docs/solvers.md describes them. */
#include "support/model.h"
#include "support/states.h"

/* Heun's method, with one more state `y`. */
static pnbc_status heun_step(pnbc_rhs *rhs, int64_t n, double t, double dt, double *u, double *y) {
    pnbc_status status = pnbc_rhs_accumulate(rhs, PNBC_TERMS_ALL, t, u, 0, dt, y);
    for (int64_t i = 0; status == PNBC_OK && i < n; i++)
        u[i] += y[i];
    if (status == PNBC_OK)
        status = pnbc_rhs_accumulate(rhs, PNBC_TERMS_ALL, t + dt, u, -1, dt, y);
    for (int64_t i = 0; status == PNBC_OK && i < n; i++)
        u[i] += y[i] / 2;
    return status;
}

/* Transport and sources by the explicit Euler method, and relaxation by the implicit one. */
static pnbc_status imex_step(pnbc_rhs *rhs, int64_t n, double t, double dt, double *u, double *y) {
    const int explicit_terms = PNBC_TERMS_TRANSPORT | PNBC_TERMS_SOURCES;
    memcpy(y, u, (size_t)n * sizeof *u);
    const pnbc_status status = pnbc_rhs_accumulate(rhs, explicit_terms, t, u, 1, dt, y);
    return status == PNBC_OK ? pnbc_rhs_solve_relaxation(rhs, t + dt, dt, y, u) : status;
}

typedef pnbc_status (*step_fn)(pnbc_rhs *, int64_t, double, double, double *, double *);

static double order_of(step_fn step) {
    problem p = problem_cube(3, "z", 2, 8);
    problem_add_material(&p, (material_spec){.absorption = 1, .scattering = 5, .growth = 1});
    p.face[PNBC_FACE_Z_LOW].inflow = (source_spec){.kind = SOURCE_FUNCTION, .growth = 2};
    model *m = model_create(&p);
    double *exact = new_doubles(m->size), *y = new_doubles(m->size), error[2];
    rk4_steps(m->rhs, 0, 1.0 / 500, 500, exact);
    for (int level = 0; level < 2; level++) {
        const int steps = 200 << level;
        double *u = new_doubles(m->size);
        for (int k = 0; k < steps; k++)
            assert_ok(step(m->rhs, m->size, (double)k / steps, 1.0 / steps, u, y));
        error[level] = largest_difference(m->size, u, exact);
        free(u);
    }
    free(y);
    free(exact);
    model_destroy(m);
    return log2(error[0] / error[1]);
}

static void recipes_have_their_orders(void **state) {
    (void)state;
    assert_close(order_of(heun_step), 2, 0.1);
    assert_close(order_of(imex_step), 1, 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(recipes_have_their_orders)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
