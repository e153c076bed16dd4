/* The memory of steady solves, and the set-up that they keep. */
#include "support/blob.h"
#include "support/heap.h"
#include "support/model.h"
#include "support/states.h"

static model *create_lit_box(int degree, const char *axes, int cells) {
    problem p = problem_cube(degree, axes, 2, cells);
    problem_add_material(&p, (material_spec){.scattering = 5});
    p.source[0].kind = SOURCE_PRODUCT;
    model *m = model_create(&p);
    assert_ok(pnbc_rhs_set_threads(m->rhs, 2));
    return m;
}

/* The most that the heap grows by, in states. */
static double states_of_a_solve(pnbc_steady *steady, const model *m) {
    double *u = new_doubles(m->size);
    const int64_t before = heap_now().bytes;
    heap_reset_peak();
    assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u));
    const int64_t growth = heap_now().peak_bytes - before;
    free(u);
    return (double)growth / (double)(m->size * (int64_t)sizeof *u);
}

static pnbc_steady *new_rough_solver(void) {
    pnbc_steady *steady = NULL;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_set_tolerance(steady, 0.9));
    return steady;
}

static void a_solve_takes_at_most_six_states(void **state) {
    (void)state;
    for (int k = 0; k < 2; k++) {
        model *m = k ? create_lit_box(7, "xyz", 16) : create_lit_box(7, "xz", 128);
        pnbc_steady *steady = new_rough_solver();
        assert_at_most(states_of_a_solve(steady, m), 6);
        pnbc_steady_destroy(steady);
        model_destroy(m);
    }
}

/* Then only the copy of u is new. */
static void the_set_up_outlasts_the_sources(void **state) {
    (void)state;
    for (int k = 0; k < 2; k++) {
        model *m = k ? create_lit_box(7, "z", 500) : create_lit_box(3, "xz", 30);
        pnbc_steady *steady = new_rough_solver();
        pnbc_source *source = create_isotropic_source(1);
        assert_true(states_of_a_solve(steady, m) > 4);
        assert_ok(pnbc_rhs_clear_sources(m->rhs));
        assert_ok(pnbc_rhs_add_source(m->rhs, source));
        const int64_t requests = heap_now().requests;
        assert_at_most(states_of_a_solve(steady, m), 1.5);
        assert_at_most((double)(heap_now().requests - requests), 40);
        pnbc_source_destroy(source);
        pnbc_steady_destroy(steady);
        model_destroy(m);
    }
}

/* A tolerance out of reach takes a solve through single precision, and then through double. */
static void refuse_each_allocation(pnbc_rhs *rhs) {
    const int64_t size = state_size(rhs), blocks = heap_now().blocks;
    double *u = new_doubles(size);
    int64_t granted = 0;
    for (pnbc_status status = PNBC_ERROR_MEMORY; status == PNBC_ERROR_MEMORY; granted++) {
        pnbc_steady *steady = NULL;
        assert_ok(pnbc_steady_create(&steady));
        assert_ok(pnbc_steady_set_tolerance(steady, 1e-30));
        heap_fail_after(granted);
        status = pnbc_steady_solve(steady, rhs, 0, u);
        heap_fail_after(-1);
        assert_true(status == PNBC_ERROR_MEMORY || status == PNBC_ERROR_NUMERICAL);
        assert_true(largest_size(size, u) == 0);
        if (granted % 16 == 0) {
            assert_ok(pnbc_steady_set_tolerance(steady, 0.5));
            assert_ok(pnbc_steady_solve(steady, rhs, 0, u));
            memset(u, 0, (size_t)size * sizeof *u);
        }
        pnbc_steady_destroy(steady);
    }
    free(u);
    assert_true(granted > 100);
    assert_int_equal(heap_now().blocks, blocks);
}

static void a_solve_in_three_dimensions_survives_any_failed_allocation(void **state) {
    (void)state;
    problem p = problem_cube(2, "xyz", 2, 4);
    p.axis[0].cells = 8;
    problem_add_material(&p, (material_spec){.absorption = 1, .scattering = 20});
    p.source[0].kind = SOURCE_PRODUCT;
    model *m = model_create(&p);
    blob b = {{.sources = true},
              1,
              {8, 4, 4},
              .refinement = {1, 1, 1},
              .moments = PNBC_MOMENTS_ALL,
              .level = 9,
              .box = {{-1, -1, -1}, {0.7, 0.7, 0.7}}};
    pnbc_rhs *const evaluators[] = {m->rhs, blob_create(&b)};
    for (int k = 0; k < COUNT(evaluators); k++) {
        pnbc_steady *first = new_rough_solver(); /* the evaluator keeps some scratch space */
        double *u = new_doubles(state_size(evaluators[k]));
        assert_ok(pnbc_steady_solve(first, evaluators[k], 0, u));
        pnbc_steady_destroy(first);
        free(u);
        refuse_each_allocation(evaluators[k]);
    }
    pnbc_rhs_destroy(evaluators[1]);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_solve_takes_at_most_six_states),
        cmocka_unit_test(the_set_up_outlasts_the_sources),
        cmocka_unit_test(a_solve_in_three_dimensions_survives_any_failed_allocation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
