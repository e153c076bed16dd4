/* Every kernel that this processor runs, against the plain implementation. */
#include <float.h>

#include "rhs/rhs.h"
#include "support/plain.h"
#include "support/random_problem.h"
#include "support/states.h"

enum { VECTOR = 8, PARTS = 3 };
static const double TIME = 0.7, TOLERANCE = 2e-13, GUARD = 123.25;

typedef struct {
    model *model;
    double *u, *y;       /* y: what an accumulation starts from */
    double *part[PARTS]; /* by bit of pnbc_terms */
    double scale[PARTS];
} trial;

/* A copy of a state at a random offset from a vector's alignment. An input ends with its block,
 * where a sanitizer sees a read past it; an output has guards on both sides. */
typedef struct {
    double *block, *state;
    int64_t length;
} placed;

static placed place(uint64_t *seed, const double *state, int64_t size, int guards) {
    const int offset = guards + random_int(seed, 0, VECTOR - 1);
    placed p = {.length = offset + size + guards};
    void *block = NULL;
    assert_int_equal(
        posix_memalign(&block, VECTOR * sizeof(double), (size_t)p.length * sizeof(double)), 0);
    p.block = block;
    for (int64_t i = 0; i < p.length; i++)
        p.block[i] = guards ? GUARD : NAN;
    p.state = memcpy(p.block + offset, state, (size_t)size * sizeof *state);
    return p;
}

static void assert_guards(const placed *p, int64_t size) {
    for (const double *at = p->block; at < p->state; at++)
        assert_close(*at, GUARD, 0);
    for (const double *at = p->state + size; at < p->block + p->length; at++)
        assert_close(*at, GUARD, 0);
}

static bool is_written(int terms, const unknown *e) {
    return !(terms & (moment_degree(e->moment) % 2 ? PNBC_TERMS_EVEN_ONLY : PNBC_TERMS_ODD_ONLY));
}

static void report(const trial *t, int terms, int64_t i, double value, double expected) {
    const unknown *e = &t->model->unknowns.at[i];
    pnbc_kernel kernel = PNBC_KERNEL_AUTO;
    assert_ok(pnbc_rhs_kernel(t->model->rhs, &kernel));
    problem_print(&t->model->problem);
    fail_msg("%s, terms %d: moment %d at node (%d, %d, %d) is %.17g, not %.17g",
             pnbc_kernel_name(kernel), terms, e->moment, e->node[0], e->node[1], e->node[2], value,
             expected);
}

static void compare(const trial *t, int terms, double a, double b, const double *y) {
    double scale = fabs(a);
    for (int k = 0; k < PARTS; k++)
        scale += (terms >> k & 1) * fabs(b) * t->scale[k];
    for (int64_t i = 0; i < t->model->size; i++) {
        const bool written = is_written(terms, &t->model->unknowns.at[i]);
        double expected = written ? a * t->y[i] : t->y[i];
        for (int k = 0; k < PARTS; k++)
            expected += written * (terms >> k & 1) * b * t->part[k][i];
        if (!(fabs(y[i] - expected) <= written * TOLERANCE * scale))
            report(t, terms, i, y[i], expected);
    }
}

static void check_terms(uint64_t *seed, const trial *t, int terms, double a, double b) {
    const model *m = t->model;
    const placed u = place(seed, t->u, m->size, 0), y = place(seed, t->y, m->size, VECTOR);
    for (int64_t i = 0; a == 0 && i < m->size; i++)
        if (is_written(terms, &m->unknowns.at[i]))
            y.state[i] = NAN;
    if (terms == PNBC_TERMS_ALL && a == 0 && b == 1)
        assert_ok(pnbc_rhs_eval(m->rhs, TIME, u.state, y.state));
    else
        assert_ok(pnbc_rhs_accumulate(m->rhs, terms, TIME, u.state, a, b, y.state));
    compare(t, terms, a, b, y.state);
    assert_guards(&y, m->size);
    assert_same_bits(u.state, t->u, m->size);
    free(u.block);
    free(y.block);
}

/* du/dt, and then `count` of the 21 combinations of terms, in turn from a random one. */
static void check_kernel(uint64_t *seed, const trial *t, int count) {
    static const int halves[] = {0, PNBC_TERMS_EVEN_ONLY, PNBC_TERMS_ODD_ONLY};
    static const double factors[] = {0, 1, -0.7, 2.5};
    check_terms(seed, t, PNBC_TERMS_ALL, 0, 1);
    const int first = random_int(seed, 0, 20);
    for (int k = first; k < first + count; k++) {
        const double a = factors[random_int(seed, 0, 2)], b = factors[random_int(seed, 1, 3)];
        check_terms(seed, t, (1 + k % 7) | halves[k % 3], a, b);
    }
}

static void check_problem(uint64_t *seed, const problem *p, int combinations) {
    trial t = {.model = model_create(p)};
    plain *reference = plain_create(t.model);
    t.u = random_doubles(seed, t.model->size);
    t.y = random_doubles(seed, t.model->size);
    for (int k = 0; k < PARTS; k++) {
        t.part[k] = plain_term(reference, (pnbc_terms)(1 << k), TIME, t.u);
        t.scale[k] = fmax(1, largest_size(t.model->size, t.part[k]));
    }
    assert_ok(pnbc_rhs_set_kernel(t.model->rhs, PNBC_KERNEL_BASELINE));
    for (int kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++)
        if (pnbc_rhs_set_kernel(t.model->rhs, (pnbc_kernel)kernel) != PNBC_ERROR_UNSUPPORTED)
            check_kernel(seed, &t, combinations);
    for (int k = 0; k < PARTS; k++)
        free(t.part[k]);
    free(t.u);
    free(t.y);
    plain_destroy(reference);
    model_destroy(t.model);
}

static void check_random(int dimensions, int problems, int most, int combinations) {
    uint64_t seed = (uint64_t)dimensions;
    for (int k = 0; k < TRIALS(problems); k++) {
        const problem p = random_problem(&seed, dimensions, most, WITH_EVERYTHING);
        check_problem(&seed, &p, combinations);
    }
}

static void random_slabs(void **state) {
    (void)state;
    check_random(1, 100, 3000, 21);
}

static void random_rectangles(void **state) {
    (void)state;
    check_random(2, 80, 12000, 7);
}

static void random_boxes(void **state) {
    (void)state;
    check_random(3, 40, 25000, 4);
}

static problem scattering_cube(int degree, const char *axes, int order, int cells) {
    problem p = problem_cube(degree, axes, order, cells);
    problem_add_material(&p, (material_spec){.absorption = 0.3, .scattering = 2, .g = 0.6});
    return p;
}

/* Every remainder of a line against the vectors and tiles, with each kind of end. */
static void every_length_of_line(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int cells = 10; cells <= 140; cells += SLOW_BUILD && cells > 42 ? 7 : 1) {
        for (int order = 2; order <= 6; order += 2) {
            problem p = scattering_cube(2, cells % 3 ? "xy" : "x", 2, 4);
            p.axis[0].order = order;
            p.axis[0].cells = cells;
            p.axis[0].periodic = cells % 5 == 0;
            p.axis[0].mirror[0] = cells % 5 == 1;
            p.axis[0].mirror[1] = cells % 5 == 2;
            check_problem(&seed, &p, 1);
        }
    }
}

/* Without a pattern, a family would still be right, but slow. */
static void low_degrees_have_their_own_loops(void **state) {
    (void)state;
    for (int degree = 1; degree <= 7; degree++) {
        const problem p = scattering_cube(degree, "xyz", 2, 4);
        model *m = model_create(&p);
        assert_int_equal(m->rhs->plan.small != NULL, degree % 2 == 1 && degree <= 5);
        model_destroy(m);
    }
}

/* Those loops on every remainder of a line, and on more rows than one turn has, with all that a
 * problem can have but a Marshak face. */
static void small_families(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int cells = 4; cells <= 74; cells += cells > (SLOW_BUILD ? 10 : 42) ? 5 : 1) {
        problem p = problem_cube(cells > 20 ? 1 + cells % 2 * 2 : 1 + cells % 3 * 2, "xyz", 2, 4);
        p.axis[0].cells = cells;
        p.axis[1].cells = cells == 4 || cells == 9 ? PNBCI_SMALL_ROWS + 3 : 4;
        randomize_problem(&seed, WITH_EVERYTHING & ~WITH_MARSHAK, &p);
        check_problem(&seed, &p, 3);
    }
}

/* One material and vacuum faces may take the fastest path, and high degrees the largest blocks. */
static void uniform_media_at_high_degrees(void **state) {
    (void)state;
    uint64_t seed = 5;
    problem problems[] = {scattering_cube(39, "z", 4, 37),  scattering_cube(13, "xy", 2, 5),
                          scattering_cube(13, "xz", 4, 8),  scattering_cube(7, "yz", 6, 10),
                          scattering_cube(7, "xyz", 2, 4),  scattering_cube(3, "xyz", 4, 9),
                          scattering_cube(13, "xyz", 2, 4), scattering_cube(7, "xy", 2, 33)};
    problems[1].axis[0].cells = 97;
    problems[2].axis[0].cells = 33;
    problems[3].axis[1].cells = 64;
    problems[4].axis[0].cells = 35;
    problems[5].axis[0].cells = 41;
    for (int k = 0; k < COUNT(problems); k++)
        check_problem(&seed, &problems[k], 3);
}

static int64_t shifted(const model *m, int64_t i, int shift) {
    const unknown *e = &m->unknowns.at[i];
    const int node[3] = {(e->node[0] + shift) % m->problem.axis[0].cells, e->node[1], e->node[2]};
    return unknowns_position(&m->unknowns, e->moment, node);
}

static void check_shift(const model *m, const double *u, int shift) {
    double *moved = new_doubles(m->size), *expected = new_terms(m->rhs, PNBC_TERMS_ALL, TIME, u);
    for (int64_t i = 0; i < m->size; i++)
        moved[shifted(m, i, shift)] = u[i];
    double *f = new_terms(m->rhs, PNBC_TERMS_ALL, TIME, moved);
    for (int64_t i = 0; i < m->size; i++)
        assert_same_bits(f + shifted(m, i, shift), expected + i, 1);
    free(f);
    free(expected);
    free(moved);
}

/* A shift along a periodic line moves nodes between stencils, edges and tails, as a cut between
 * ranks does. Not even the sign of a zero may change, so cells are wide and slopes underflow. */
static void a_node_rounds_alike_in_every_lane(void **state) {
    (void)state;
    static const double tiny[] = {0.0, -0.0, DBL_MIN, -DBL_MIN};
    uint64_t seed = 6;
    for (int k = 0; k < 12; k++) {
        problem p = problem_cube(3, k % 2 ? "xy" : "xyz", 2, 6);
        p.axis[0] = (axis_spec){2 + k / 2 % 3 * 2, 47, .high = 4 * 47, .periodic = true};
        model *m = model_create(&p);
        double *u = random_doubles(&seed, m->size);
        for (int64_t i = 0; k >= 6 && i < m->size; i++)
            u[i] = tiny[random_int(&seed, 0, 3)];
        for (int kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++)
            if (pnbc_rhs_set_kernel(m->rhs, (pnbc_kernel)kernel) != PNBC_ERROR_UNSUPPORTED)
                check_shift(m, u, 13);
        free(u);
        model_destroy(m);
    }
}

static void kernels_are_named_and_chosen(void **state) {
    (void)state;
    static const char *const names[] = {"auto", "baseline", "avx2", "avx512", "unknown"};
    for (int k = 0; k < COUNT(names); k++)
        assert_string_equal(pnbc_kernel_name((pnbc_kernel)k), names[k]);
    const problem p = problem_cube(1, "x", 2, 4);
    model *m = model_create(&p);
    pnbc_kernel first = PNBC_KERNEL_AUTO, best = PNBC_KERNEL_AUTO, chosen = PNBC_KERNEL_AUTO;
    assert_ok(pnbc_rhs_kernel(m->rhs, &first));
    for (int kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++) {
        if (pnbc_rhs_set_kernel(m->rhs, (pnbc_kernel)kernel) == PNBC_OK)
            best = (pnbc_kernel)kernel;
        assert_ok(pnbc_rhs_kernel(m->rhs, &chosen));
        assert_int_equal(chosen, best);
    }
    assert_int_equal(first, best);
    assert_ok(pnbc_rhs_set_kernel(m->rhs, PNBC_KERNEL_BASELINE));
    assert_ok(pnbc_rhs_set_kernel(m->rhs, PNBC_KERNEL_AUTO));
    assert_ok(pnbc_rhs_kernel(m->rhs, &chosen));
    assert_int_equal(chosen, best);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_slabs),
        cmocka_unit_test(random_rectangles),
        cmocka_unit_test(random_boxes),
        cmocka_unit_test(every_length_of_line),
        cmocka_unit_test(low_degrees_have_their_own_loops),
        cmocka_unit_test(small_families),
        cmocka_unit_test(uniform_media_at_high_degrees),
        cmocka_unit_test(a_node_rounds_alike_in_every_lane),
        cmocka_unit_test(kernels_are_named_and_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
