/* The exported matrix against the evaluator. */
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

static void random_problems_match(void **state) {
    (void)state;
    uint64_t seed = 21;
    for (int trial = 0; trial < 90; trial++) {
        const problem p = random_problem(&seed, 1 + trial % 3, 4000, WITH_EVERYTHING);
        model *m = model_create(&p);
        assert_csr_matches(&seed, m->rhs, 0.7);
        model_destroy(m);
    }
}

/* Two pressures that exchange heat, one of which drives a velocity. */
static void a_coupled_relaxation_matches(void **state) {
    (void)state;
    uint64_t seed = 22;
    pnbc_system *system = NULL;
    pnbc_sbp *x = NULL;
    pnbc_rhs *rhs = NULL;
    assert_ok(pnbc_system_create((int[]){0, 1, 0}, 3, &system));
    assert_ok(pnbc_system_set_transport(system, PNBC_AXIS_X, (int64_t[]){0, 1}, (int64_t[]){1, 0},
                                        (double[]){2, 2}, 2));
    assert_ok(pnbc_system_set_relaxation(system, (int64_t[]){0, 0, 2, 2}, (int64_t[]){0, 2, 0, 2},
                                         (double[]){-3, 1, 1, -2}, 4));
    assert_ok(pnbc_sbp_create(4, 11, 0, 1, &x));
    assert_ok(pnbc_rhs_create_general(system, x, NULL, NULL, &rhs));
    assert_csr_matches(&seed, rhs, 0);
    pnbc_rhs_destroy(rhs);
    pnbc_sbp_destroy(x);
    pnbc_system_destroy(system);
}

enum { MOST_OF_FAMILY = 5, MOST_UNKNOWNS = 8 * MOST_OF_FAMILY };

/* The unknowns of family f are those from first[f] up to first[f + 1]. */
typedef struct {
    int first[9];
    double a[3][MOST_UNKNOWNS][MOST_UNKNOWNS];
} dense_system;

/* Like the harmonics, mostly between neighbours, but with gaps and with entries far apart. */
static void couple_families(uint64_t *seed, dense_system *s, int axis, int f) {
    const int g = f ^ 1 << axis, shift = random_int(seed, -1, 1), far = random_int(seed, 0, 3);
    for (int i = s->first[f]; i < s->first[f + 1]; i++)
        for (int j = s->first[g]; j < s->first[g + 1]; j++) {
            const int apart = j - s->first[g] - (i - s->first[f]) + shift;
            if (random_int(seed, 0, 9) < (apart == 0 || apart == 1 ? 9 : far))
                s->a[axis][i][j] = s->a[axis][j][i] = random_real(seed, -1, 1);
        }
}

/* The last lines that a family reads along y get the weights of those along x, with any signs. */
static void pair_lines(uint64_t *seed, dense_system *s, int f) {
    int x = s->first[(f ^ 1) + 1], y = s->first[(f ^ 2) + 1];
    for (int n = random_int(seed, 1, 4); n > 0 && --x >= s->first[f ^ 1] && --y >= s->first[f ^ 2];
         n--)
        for (int i = s->first[f]; i < s->first[f + 1]; i++)
            s->a[1][i][y] = s->a[1][y][i] = (random_int(seed, 0, 1) ? 1 : -1) * s->a[0][i][x];
}

static void set_transport(pnbc_system *system, const dense_system *s, int axis) {
    static int64_t rows[MOST_UNKNOWNS * MOST_UNKNOWNS], columns[COUNT(rows)];
    static double values[COUNT(rows)];
    int count = 0;
    for (int i = 0; i < MOST_UNKNOWNS; i++)
        for (int j = 0; j < MOST_UNKNOWNS; j++) {
            rows[count] = i;
            columns[count] = j;
            values[count] = s->a[axis][i][j];
            count += values[count] != 0;
        }
    assert_ok(pnbc_system_set_transport(system, (pnbc_axis)axis, rows, columns, values, count));
}

static pnbc_system *random_system(uint64_t *seed, int dims) {
    static dense_system s;
    int families[MOST_UNKNOWNS];
    memset(&s, 0, sizeof s);
    for (int f = 0; f < 1 << dims; f++) {
        s.first[f + 1] = s.first[f] + random_int(seed, f == 0, MOST_OF_FAMILY);
        for (int i = s.first[f]; i < s.first[f + 1]; i++)
            families[i] = f;
    }
    for (int axis = 0; axis < dims; axis++)
        for (int f = 0; f < 1 << dims; f++)
            if (f >> axis & 1)
                couple_families(seed, &s, axis, f);
    for (int n = dims > 1 ? random_int(seed, 0, 3) : 0; n > 0; n--)
        pair_lines(seed, &s, random_int(seed, 0, (1 << dims) - 1));
    pnbc_system *system = NULL;
    assert_ok(pnbc_system_create(families, s.first[1 << dims], &system));
    for (int axis = 0; axis < dims; axis++)
        set_transport(system, &s, axis);
    return system;
}

/* The matrix is built from A itself, while a sweep follows a schedule of its lines. */
static void irregular_systems_match(void **state) {
    (void)state;
    uint64_t seed = 23;
    for (int trial = 0; trial < TRIALS(240); trial++) {
        const int dims = 1 + trial % 3;
        pnbc_system *system = random_system(&seed, dims);
        pnbc_sbp *axis[3] = {NULL};
        for (int d = 0; d < dims; d++) {
            const int order = 2 * random_int(&seed, 1, dims == 3 ? 2 : 3);
            const int cells = 2 * order + random_int(&seed, 0, d ? 2 : 40);
            axis[d] = create_axis(&(axis_spec){order, cells, .high = 1 + d, .periodic = true});
        }
        pnbc_rhs *rhs = NULL;
        assert_ok(pnbc_rhs_create_general(system, axis[0], axis[1], axis[2], &rhs));
        assert_ok(pnbc_rhs_set_kernel(rhs, trial % 2 ? PNBC_KERNEL_AUTO : PNBC_KERNEL_BASELINE));
        assert_csr_matches(&seed, rhs, 0);
        pnbc_rhs_destroy(rhs);
        for (int d = 0; d < dims; d++)
            pnbc_sbp_destroy(axis[d]);
        pnbc_system_destroy(system);
    }
}

/* Periodic P1 at order 2 has a diagonal and two neighbours in each row. */
static void short_arrays_are_refused(void **state) {
    (void)state;
    problem p = problem_cube(1, "z", 2, 4);
    p.axis[2].periodic = true;
    model *m = model_create(&p);
    int64_t entries = 0, starts[9] = {-1}, columns[24];
    double values[24];
    assert_ok(pnbc_rhs_csr_size(m->rhs, &entries));
    assert_int_equal(entries, 24);
    assert_fails(pnbc_rhs_csr(m->rhs, 0, starts, 8, columns, values, 24), PNBC_ERROR_ARGUMENT,
                 "starts");
    assert_fails(pnbc_rhs_csr(m->rhs, 0, starts, 9, columns, values, 23), PNBC_ERROR_ARGUMENT,
                 "columns");
    assert_int_equal(starts[0], -1);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_problems_match),
        cmocka_unit_test(a_coupled_relaxation_matches),
        cmocka_unit_test(irregular_systems_match),
        cmocka_unit_test(short_arrays_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
