/* A step of the splitting works in place, and must satisfy the equations that define it, with
 * du/dt from an evaluation. */
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

static const double TOLERANCE = 2e-13;

static bool is_odd(const model *m, int64_t i) {
    return moment_degree(m->unknowns.at[i].moment) % 2;
}

/* The state before the ninth step, by which the start has left the faces. */
typedef struct {
    int64_t size, steps;
    double t, *before;
} ninth_step;

static int keep_states(double t, const double *u, void *user) {
    ninth_step *kept = user;
    if (++kept->steps == 8) {
        kept->t = t;
        kept->before = new_copy(u, kept->size);
    }
    return kept->steps == 9;
}

/* The odd degrees take an explicit and an implicit half step, and the even ones a trapezoidal step
 * between them. The step resolves every rate. */
static void check_step(const model *m, const double *start) {
    const double length = exp2(floor(log2(0.2 * fmin(0.1, safe_step(m->rhs, 0.75)))));
    const double step = problem_direction(&m->problem) * length;
    double *after = new_copy(start, m->size), *middle = new_doubles(m->size), reached = 0.75;
    ninth_step kept = {.size = m->size};
    pnbc_stepper *stepper = NULL;
    assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    assert_ok(pnbc_stepper_set_max_step(stepper, length));
    assert_ok(pnbc_stepper_set_progress(stepper, 1, keep_states, &kept));
    assert_int_equal(pnbc_stepper_advance(stepper, m->rhs, reached + 16 * step, &reached, after),
                     PNBC_STOPPED);
    pnbc_stepper_destroy(stepper);
    assert_true(reached == kept.t + step);
    double *u = kept.before, *first = new_terms(m->rhs, PNBC_TERMS_ALL, kept.t, u);
    for (int64_t i = 0; i < m->size; i++)
        middle[i] = is_odd(m, i) ? u[i] + step / 2 * first[i] : (u[i] + after[i]) / 2;
    double *second = new_terms(m->rhs, PNBC_TERMS_ALL, kept.t + step / 2, middle);
    double *third = new_terms(m->rhs, PNBC_TERMS_ALL, kept.t + step, after);
    for (int64_t i = 0; i < m->size; i++) {
        const double expected =
            is_odd(m, i) ? middle[i] + step / 2 * third[i] : u[i] + step * second[i];
        if (fabs(after[i] - expected) <= TOLERANCE * fmax(1, fabs(expected)))
            continue;
        problem_print(&m->problem);
        fail_msg("moment %d is %.17g, not %.17g", m->unknowns.at[i].moment, after[i], expected);
    }
    double *const arrays[] = {u, after, middle, first, second, third};
    for (int k = 0; k < COUNT(arrays); k++)
        free(arrays[k]);
}

static void check_problem(uint64_t *seed, const problem *p) {
    model *m = model_create(p);
    double *u = random_doubles(seed, m->size);
    for (int kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++)
        if (pnbc_rhs_set_kernel(m->rhs, (pnbc_kernel)kernel) != PNBC_ERROR_UNSUPPORTED)
            check_step(m, u);
    free(u);
    model_destroy(m);
}

static void random_problems(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int k = 0; k < 60; k++) {
        const problem p = random_problem(&seed, 1 + k % 3, 8000, WITH_EVERYTHING & ~WITH_MARSHAK);
        check_problem(&seed, &p);
    }
}

/* The last node of a line falls in a tail or in a tile of each width, and the faces across the
 * lines meet a box of another material. */
static void every_length_of_line(void **state) {
    (void)state;
    const shape_spec box = {SHAPE_BOX, 1, 2, .low = {0.3, -1, -1}, .high = {0.6, 0.4, 2}};
    uint64_t seed = 2;
    for (int cells = 4; cells <= 72; cells++) {
        problem p = problem_cube(cells % 4 ? 3 : 7, cells % 3 ? "xy" : "xyz", 2, 4);
        p.axis[0].cells = cells;
        problem_add_material(
            &p, (material_spec){0.3, 2, 0.6, .density = cells % 2 ? box : (shape_spec){0}});
        check_problem(&seed, &p);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_problems),
        cmocka_unit_test(every_length_of_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
