/* Where every node has its own density, the blocks of the faces are solved with a node in each
 * lane. The result must satisfy its equation, with C from an evaluation, which splits nothing. */
#include "rhs/rhs.h"
#include "support/model.h"
#include "support/states.h"
#include "sweep/sweep.h"

static const double SHIFT = 0.7, GAMMA = 0.3, TOLERANCE = 1e-12;

static void check_parity(const model *m, int only, const double *b) {
    double *x = new_doubles(m->size);
    memset(x, 0, (size_t)m->size * sizeof *x);
    pnbci_sweep_solve(&m->rhs->plan, m->rhs->plan.coefficients, PNBC_TERMS_OPERATOR | only, SHIFT,
                      GAMMA, b, x);
    double *minus_cx = new_terms(m->rhs, PNBC_TERMS_OPERATOR, 0, x);
    for (int64_t i = 0; i < m->size; i++)
        if (moment_degree(m->unknowns.at[i].moment) % 2 == (only == PNBC_TERMS_ODD_ONLY))
            assert_close(SHIFT * x[i] - GAMMA * minus_cx[i], b[i], TOLERANCE);
    free(minus_cx);
    free(x);
}

/* A face that failed to split would still be right, but slow. */
static void assert_split(const pnbci_plan *plan) {
    assert_non_null(plan->splits);
    for (int face = 0; face < 2 * plan->problem->layout.dims; face++)
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            if (plan->problem->layout.family[f].moments > 0) {
                assert_non_null(plan->splits->face[face][f]);
                assert_true(plan->splits->face[face][f]->pitch <=
                            plan->problem->system->degree / 2 + 1);
            }
}

static void check_problem(uint64_t *seed, problem p) {
    const shape_spec wave = {SHAPE_WAVE, 0, 3, .wave = {17, 11, 7}};
    problem_add_material(&p, (material_spec){0.3, 8, 0.8, .density = wave});
    for (int face = 0; face < FACES; face++)
        if (problem_has_face(&p, face) && face % 3 != 1)
            p.face[face] = face % 3 ? (face_spec){PNBC_WALL_SPECULAR, .parameter = 0.5}
                                    : (face_spec){PNBC_WALL_FRESNEL, .parameter = 1.4};
    model *m = model_create(&p);
    double *b = random_doubles(seed, m->size);
    for (int kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++) {
        if (pnbc_rhs_set_kernel(m->rhs, (pnbc_kernel)kernel) == PNBC_ERROR_UNSUPPORTED)
            continue;
        assert_true(safe_step(m->rhs, 0) > 0); /* fills the coefficients */
        assert_ok(pnbci_plan_prepare_solves(&m->rhs->plan));
        assert_split(&m->rhs->plan);
        check_parity(m, PNBC_TERMS_ODD_ONLY, b);
        check_parity(m, PNBC_TERMS_EVEN_ONLY, b);
    }
    free(b);
    model_destroy(m);
}

static void every_plane_and_degree(void **state) {
    (void)state;
    static const char *const planes[] = {"xy", "xz", "yz", "xyz"};
    static const int degrees[] = {1, 2, 3, 5, 8, 13, 7};
    uint64_t seed = 1;
    for (int k = 0; k < COUNT(planes) * COUNT(degrees); k++) {
        problem p = problem_cube(degrees[k % COUNT(degrees)], planes[k % COUNT(planes)], 2, 4);
        p.moments = k % 3 ? PNBC_MOMENTS_SYMMETRIC : PNBC_MOMENTS_ALL;
        p.axis[planes[k % COUNT(planes)][0] - 'x'].cells = 5 + 2 * k;
        check_problem(&seed, p);
    }
}

/* The ends of more lines than one batch holds. */
static void many_lines(void **state) {
    (void)state;
    uint64_t seed = 2;
    problem p = problem_cube(4, "xyz", 2, 4);
    p.axis[1].cells = 2 * PNBCI_BATCH + 3;
    check_problem(&seed, p);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_plane_and_degree),
        cmocka_unit_test(many_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
