/* Shifted solves, the set-up that lasts between solves, and solves that are taken up. */
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

static const char *const boxes[] = {"z", "xz", "xyz"};

static pnbc_steady *new_solver(void) {
    pnbc_steady *steady = NULL;
    assert_ok(pnbc_steady_create(&steady));
    return steady;
}

static int64_t iterations_of(const pnbc_steady *steady) {
    int64_t iterations;
    double residual;
    assert_ok(pnbc_steady_result(steady, &iterations, &residual));
    return iterations;
}

/* b = (shift - J) x for a random x, by the evaluator. */
static void assert_inverts(uint64_t *seed, pnbc_steady *steady, const model *m, double shift,
                           bool adjoint) {
    const double t = 0.4, direction = problem_direction(&m->problem);
    double *x = random_doubles(seed, m->size), *b = new_doubles(m->size);
    assert_ok(adjoint ? pnbc_rhs_apply_adjoint(m->rhs, t, x, b)
                      : pnbc_rhs_accumulate(m->rhs, PNBC_TERMS_OPERATOR, t, x, 0, 1, b));
    for (int64_t i = 0; i < m->size; i++)
        b[i] = shift * x[i] - direction * b[i];
    assert_ok(adjoint ? pnbc_steady_solve_shifted_adjoint(steady, m->rhs, t, shift, b, b)
                      : pnbc_steady_solve_shifted(steady, m->rhs, t, shift, b, b));
    for (int64_t i = 0; i < m->size; i++)
        b[i] -= x[i];
    assert_at_most(sqrt(state_energy(m->rhs, t, b) / state_energy(m->rhs, t, x)), 1e-7);
    free(b);
    free(x);
}

/* One solver serves them all, and each evaluator is gone before the next takes its place. */
static void shifted_solves_invert_the_operator(void **state) {
    (void)state;
    uint64_t seed = 47;
    pnbc_steady *steady = new_solver();
    assert_ok(pnbc_steady_set_tolerance(steady, 1e-11));
    for (int trial = 0; trial < 24; trial++) {
        problem p =
            random_problem(&seed, 1 + trial % 3, 1500, WITH_SOURCES | WITH_GROWTH | WITH_SLOWING);
        p.axis[0].cells += trial % 6 == 5 ? 8 : 0; /* for single precision */
        model *m = model_create(&p);
        assert_ok(pnbc_rhs_set_void_damping(m->rhs, 0));
        const double shift = random_real(&seed, 2, 20);
        for (int k = 0; k < 3; k++)
            assert_inverts(&seed, steady, m, k < 2 ? shift : 1.1 * shift, k == 1);
        model_destroy(m);
    }
    pnbc_steady_destroy(steady);
}

/* The implicit Euler method: (1 / dt - J) new = u / dt + s. It needs one more state `b`. */
static pnbc_status euler_step(pnbc_steady *steady, pnbc_rhs *rhs, int64_t n, double t, double dt,
                              double *u, double *b) {
    memcpy(b, u, (size_t)n * sizeof *u);
    const pnbc_status status =
        pnbc_rhs_accumulate(rhs, PNBC_TERMS_SOURCES, t + dt, u, 1 / dt, 1, b);
    return status == PNBC_OK ? pnbc_steady_solve_shifted(steady, rhs, t + dt, 1 / dt, b, u)
                             : status;
}

static void add_light(pnbc_rhs *rhs, double intensity) {
    pnbc_source *source = create_isotropic_source(intensity);
    assert_ok(pnbc_rhs_add_source(rhs, source));
    pnbc_source_destroy(source);
}

/* In a uniform ring the intensity follows du/dt = speed (2 - 0.5 u). */
static void shifted_solves_make_implicit_steps(void **state) {
    (void)state;
    problem p = problem_cube(3, "xz", 2, 6);
    p.axis[0].periodic = p.axis[2].periodic = true;
    p.speed = 3;
    problem_add_material(&p, (material_spec){.absorption = 0.5, .scattering = 1});
    model *m = model_create(&p);
    add_light(m->rhs, 2);
    pnbc_steady *steady = new_solver();
    double *u = new_doubles(m->size), *b = new_doubles(m->size);
    for (int step = 0; step < 3; step++)
        assert_ok(euler_step(steady, m->rhs, m->size, 2 * step, 2, u, b));
    double *expected = new_isotropic_state(m->rhs, 4 * (1 - pow(1 + 3 * 0.5 * 2, -3)));
    for (int64_t i = 0; i < m->size; i++)
        assert_close(u[i], expected[i], 1e-6);
    free(expected);
    free(b);
    free(u);
    pnbc_steady_destroy(steady);
    model_destroy(m);
}

static model *create_box(const char *axes, bool hollow) {
    problem p = problem_cube(3, axes, 2, axes[1] == 'y' ? 5 : 10);
    p.axis[0].cells = axes[0] == 'x' ? 10 : 0; /* in 3D, enough for single precision */
    const shape_spec hole = {SHAPE_BOX, 1, hollow ? -1 : 1, .low = {-1, -1, 0.4},
                             .high = {0.7, 0.7, 0.9}};
    problem_add_material(&p, (material_spec){0.2, 3, .growth = 1, .density = hole});
    model *m = model_create(&p);
    add_light(m->rhs, 1);
    return m;
}

static void assert_like_a_new_solver(pnbc_steady *used, const model *m, double t) {
    pnbc_steady *fresh = new_solver();
    double *u = new_doubles(m->size), *expected = new_doubles(m->size);
    assert_ok(pnbc_steady_solve(used, m->rhs, t, u));
    assert_ok(pnbc_steady_solve(fresh, m->rhs, t, expected));
    assert_same_bits(u, expected, m->size);
    assert_int_equal(iterations_of(used), iterations_of(fresh));
    free(expected);
    free(u);
    pnbc_steady_destroy(fresh);
}

static void no_change_leaves_an_outdated_set_up(void **state) {
    (void)state;
    pnbc_steady *steady = new_solver();
    for (int k = 0; k < 6; k++) {
        model *m = create_box(boxes[k % 3], k / 3);
        assert_like_a_new_solver(steady, m, 0);
        assert_like_a_new_solver(steady, m, 0.01);
        assert_ok(pnbc_rhs_clear_sources(m->rhs));
        add_light(m->rhs, 2);
        assert_like_a_new_solver(steady, m, 0.01);
        assert_ok(pnbc_rhs_set_wall(m->rhs, PNBC_FACE_Z_LOW, PNBC_WALL_LAMBERT, 0.5));
        assert_like_a_new_solver(steady, m, 0.01);
        assert_ok(pnbc_rhs_set_filter(m->rhs, PNBC_FILTER_SPLINE, 2, 0.1));
        assert_like_a_new_solver(steady, m, 0.01);
        assert_ok(pnbc_rhs_set_void_damping(m->rhs, 8));
        assert_like_a_new_solver(steady, m, 0.01);
        assert_ok(pnbc_rhs_set_density(m->rhs, 0, NULL));
        assert_like_a_new_solver(steady, m, 0.01);
        model_destroy(m);
    }
    pnbc_steady_destroy(steady);
}

static int stop_always(int64_t iteration, double residual, void *user) {
    (void)iteration, (void)residual, (void)user;
    return 1;
}

/* Returns the calls that it took. The detector is spoilt after the first. */
static int solve_in_pieces(pnbc_steady *steady, const model *m, bool adjoint, double *u) {
    double *detector = new_isotropic_state(m->rhs, 1);
    pnbc_status status = adjoint ? pnbc_steady_solve_adjoint(steady, m->rhs, 0, detector, u)
                                 : pnbc_steady_solve(steady, m->rhs, 0, u);
    memset(detector, 0, (size_t)m->size * sizeof *detector);
    int calls = 1;
    for (; status != PNBC_OK && calls < 5000; calls++) {
        assert_true(largest_size(m->size, u) == 0);
        status = pnbc_steady_resume(steady, m->rhs, u);
    }
    assert_ok(status);
    free(detector);
    return calls;
}

/* The last third has an undamped void, and so another method. */
static void a_solve_that_is_taken_up_loses_no_work(void **state) {
    (void)state;
    for (int k = 0; k < 12; k++) {
        model *m = create_box(boxes[k < 8 ? k / 4 * 2 : 1], k >= 4);
        assert_ok(pnbc_rhs_set_void_damping(m->rhs, k < 8 ? 4 : 0));
        pnbc_steady *steady = new_solver();
        double *whole = new_doubles(m->size), *u = new_doubles(m->size);
        assert_int_equal(solve_in_pieces(steady, m, k % 2, whole), 1);
        const int64_t iterations = iterations_of(steady);
        assert_ok(k & 2 ? pnbc_steady_set_max_iterations(steady, 3)
                        : pnbc_steady_set_progress(steady, stop_always, NULL));
        assert_true(solve_in_pieces(steady, m, k % 2, u) >= iterations / 3 - 8);
        assert_true(iterations_of(steady) <= iterations);
        for (int64_t i = 0; i < m->size; i++)
            u[i] -= whole[i];
        assert_at_most(largest_size(m->size, u), 1e-5 * largest_size(m->size, whole));
        free(u);
        free(whole);
        pnbc_steady_destroy(steady);
        model_destroy(m);
    }
}

static void a_looser_tolerance_gives_the_state_that_was_reached(void **state) {
    (void)state;
    model *m = create_box("xz", false);
    pnbc_steady *steady = new_solver();
    double *u = new_doubles(m->size), residual;
    int64_t iterations;
    assert_ok(pnbc_steady_set_max_iterations(steady, 8));
    assert_fails(pnbc_steady_solve(steady, m->rhs, 0, u), PNBC_ERROR_NUMERICAL, "No more");
    assert_ok(pnbc_steady_set_tolerance(steady, 0.9));
    assert_ok(pnbc_steady_resume(steady, m->rhs, u));
    assert_ok(pnbc_steady_result(steady, &iterations, &residual));
    double *r = new_terms(m->rhs, PNBC_TERMS_ALL, 0, u);
    double *s = new_terms(m->rhs, PNBC_TERMS_SOURCES, 0, u);
    assert_close(sqrt(state_energy(m->rhs, 0, r) / state_energy(m->rhs, 0, s)), residual, 1e-13);
    assert_int_equal(iterations, 8);
    free(s);
    free(r);
    free(u);
    pnbc_steady_destroy(steady);
    model_destroy(m);
}

typedef struct {
    pnbc_steady *steady;
    const model *m;
    double *u;
} nested;

static int solve_again(int64_t iteration, double residual, void *user) {
    (void)iteration, (void)residual;
    const nested *n = user;
    assert_fails(pnbc_steady_solve(n->steady, n->m->rhs, 0, n->u), PNBC_ERROR_ARGUMENT, "middle");
    return 1;
}

static void only_an_unchanged_solve_is_taken_up(void **state) {
    (void)state;
    model *m = create_box("xz", false), *twin = create_box("xz", false);
    pnbc_steady *steady = new_solver();
    double *u = new_doubles(m->size);
    assert_fails(pnbc_steady_resume(steady, m->rhs, u), PNBC_ERROR_ARGUMENT, "no solve");
    assert_ok(pnbc_steady_set_progress(steady, solve_again, &(nested){steady, m, u}));
    assert_fails(pnbc_steady_solve(steady, m->rhs, 0, u), PNBC_STOPPED, "iteration 1");
    assert_fails(pnbc_steady_resume(steady, twin->rhs, u), PNBC_ERROR_ARGUMENT, "rhs");
    assert_fails(pnbc_steady_solve_shifted(steady, m->rhs, 0, -1, u, u), PNBC_ERROR_ARGUMENT,
                 "shift");
    assert_fails(pnbc_steady_resume(steady, m->rhs, u), PNBC_STOPPED, "iteration 2");
    add_light(m->rhs, 1);
    assert_fails(pnbc_steady_resume(steady, m->rhs, u), PNBC_ERROR_ARGUMENT, "changed");
    free(u);
    model_destroy(twin);
    model_destroy(m);
    pnbc_steady_destroy(steady);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shifted_solves_invert_the_operator),
        cmocka_unit_test(shifted_solves_make_implicit_steps),
        cmocka_unit_test(no_change_leaves_an_outdated_set_up),
        cmocka_unit_test(a_solve_that_is_taken_up_loses_no_work),
        cmocka_unit_test(a_looser_tolerance_gives_the_state_that_was_reached),
        cmocka_unit_test(only_an_unchanged_solve_is_taken_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
