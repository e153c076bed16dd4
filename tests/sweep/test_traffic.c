/* How a sweep treats the caches changes no bit: bands, steps that share a pass, prefetching and
 * streaming. Small problems get what large ones do by way of the plan. */
#include "kernel/caches.h"
#include "rhs/rhs.h"
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

enum { VECTOR = 8, RESULTS = 4 };
static const double TIME = 0.5;

typedef struct {
    int band, depth, threads, offset;
    bool large;
} traffic;

static void impose(pnbc_rhs *rhs, traffic t) {
    rhs->options.unknowns_a_thread = 1;
    assert_ok(pnbc_rhs_set_threads(rhs, t.threads));
    rhs->plan.block_rows = t.band;
    rhs->plan.strip = t.large ? 1 + t.band % 3 : 1000;
    rhs->plan.depth = t.depth;
    rhs->plan.spare_bytes = INT32_MAX;
    rhs->plan.prefetches = rhs->plan.streams = t.large;
}

static void take_steps(const model *m, int steps, double *u) {
    const double length = 0.5 * safe_step(m->rhs, TIME);
    const double end = TIME + problem_direction(&m->problem) * (steps - 0.01) * length;
    assert_true(advance_state(PNBC_METHOD_STRANG, m->rhs, TIME, end, length, u) >= steps);
}

static void run(const model *m, int which, int steps, const double *u, double *y) {
    memcpy(y, u, (size_t)m->size * sizeof *u);
    if (which == 0)
        assert_ok(pnbc_rhs_eval(m->rhs, TIME, u, y));
    else if (which == 1)
        assert_ok(pnbc_rhs_accumulate(m->rhs, PNBC_TERMS_ALL, TIME, u, 0.5, 0.1, y));
    else if (which == 2)
        assert_ok(
            pnbc_rhs_accumulate(m->rhs, PNBC_TERMS_ALL | PNBC_TERMS_EVEN_ONLY, TIME, u, 0, 2, y));
    else
        take_steps(m, steps, y);
}

static void assert_alike(const model *m, traffic t, const double *y, const double *expected) {
    if (memcmp((const void *)y, (const void *)expected, (size_t)m->size * sizeof *y) == 0)
        return;
    problem_print(&m->problem);
    fail_msg("band %d, depth %d, %d threads, offset %d", t.band, t.depth, t.threads, t.offset);
}

/* Against one thread that makes a pass over the whole state for each move. */
static void check_problem(uint64_t *seed, const problem *p, int steps, int trials) {
    model *m = model_create(p);
    double *u = random_doubles(seed, m->size), *expected = new_doubles(RESULTS * m->size);
    void *block = NULL;
    assert_int_equal(
        posix_memalign(&block, VECTOR * sizeof *u, (size_t)(m->size + VECTOR) * sizeof *u), 0);
    impose(m->rhs, (traffic){.band = 1000, .threads = 1});
    for (int which = 0; which < RESULTS; which++)
        run(m, which, steps, u, expected + which * m->size);
    for (int trial = 0; trial < trials; trial++) {
        traffic t = {.threads = trial == 0 ? 1 : random_int(seed, 2, 7), .large = true};
        t.band = random_int(seed, 1, 9);
        t.depth = random_int(seed, 1, PNBCI_MOST_DEPTH);
        t.offset = trial == 0 ? 0 : random_int(seed, 1, VECTOR - 1);
        impose(m->rhs, t);
        for (int which = 0; which < RESULTS; which++) {
            run(m, which, steps, u, (double *)block + t.offset);
            assert_alike(m, t, (double *)block + t.offset, expected + which * m->size);
        }
    }
    free(block);
    free(expected);
    free(u);
    model_destroy(m);
}

/* Equal steps share more than their pass. */
static void make_constant(problem *p) {
    for (int k = 0; k < MOST_SOURCES; k++)
        p->source[k].kind = SOURCE_NONE;
    for (int face = 0; face < FACES; face++)
        p->face[face].inflow.kind = SOURCE_NONE;
}

static void check_random(int dimensions, int problems, int size) {
    uint64_t seed = 10 + (uint64_t)dimensions;
    for (int k = 0; k < TRIALS(problems); k++) {
        problem p = random_problem(&seed, dimensions, size, WITH_SOURCES);
        if (k % 2)
            make_constant(&p);
        check_problem(&seed, &p, 11, 2);
    }
}

static void random_rectangles(void **state) {
    (void)state;
    check_random(2, 32, 8000);
}

static void random_boxes(void **state) {
    (void)state;
    check_random(3, 12, 12000);
}

/* Shares many slices thick, with every kind of end, and with several strips in a line. */
static void shares_of_threads(void **state) {
    (void)state;
    uint64_t seed = 14;
    for (int order = 2; order <= 6; order += 2) {
        problem problems[] = {problem_cube(2, "xy", order, 70), problem_cube(1, "xyz", order, 22)};
        problems[0].axis[0].cells = 180 + order;
        problems[1].axis[2].cells = 41;
        for (int k = 0; k < COUNT(problems); k++) {
            problem *p = &problems[k];
            p->axis[1].periodic = order == 4;
            p->axis[1].mirror[0] = order == 6;
            p->axis[2].periodic = order == 2;
            problem_add_material(p, (material_spec){.absorption = 0.2, .scattering = 3, .g = 0.5});
            check_problem(&seed, p, SLOW_BUILD ? 5 : 11, TRIALS(3) + SLOW_BUILD);
        }
    }
}

/* A family has about N^2 / 8 moments in 3D, but only two orders |k| are in use at a time. */
static void the_buffer_grows_like_the_degree(void **state) {
    (void)state;
    static const char *const axes[] = {"z", "xz", "xy", "xyz"};
    for (int degree = 1; degree <= 21; degree += 5)
        for (int k = 0; k < COUNT(axes); k++) {
            problem p = problem_cube(degree, axes[k], 2, 4);
            for (int d = 0; d < 3; d++)
                p.axis[d].periodic = true;
            model *m = model_create(&p);
            for (int f = 0; f < PNBCI_FAMILIES; f++)
                assert_in_range(m->rhs->problem.couplings[f].places, 0, k ? degree + 3 : 2);
            model_destroy(m);
        }
}

static void implausible_caches_are_replaced(void **state) {
    (void)state;
    const pnbci_caches real = {1280 << 10, 12 << 20}, common = {512 << 10, 32 << 20};
    const pnbci_caches reported[] = {real, {0, 0}, {-1, -1}, {64 << 20, 532 << 20}};
    for (int k = 0; k < COUNT(reported); k++) {
        assert_int_equal(pnbci_caches_plausible(reported[k]).own, (k ? common : real).own);
        assert_int_equal(pnbci_caches_plausible(reported[k]).shared, (k ? common : real).shared);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_rectangles),
        cmocka_unit_test(random_boxes),
        cmocka_unit_test(shares_of_threads),
        cmocka_unit_test(the_buffer_grows_like_the_degree),
        cmocka_unit_test(implausible_caches_are_replaced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
