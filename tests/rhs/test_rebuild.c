#include "rhs/rebuild.h"
#include "support/check.h"
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

static void assert_same_equations(uint64_t *seed, pnbc_rhs *a, pnbc_rhs *b) {
    const int64_t size = state_size(a);
    assert_int_equal(state_size(b), size);
    double *u = new_doubles(size);
    for (int64_t i = 0; i < size; i++)
        u[i] = random_real(seed, -1, 1);
    double *expected = new_terms(a, PNBC_TERMS_ALL, 1, u);
    double *found = new_terms(b, PNBC_TERMS_ALL, 1, u);
    assert_same_bits(found, expected, size);
    free(u);
    free(expected);
    free(found);
}

/* The same description, given by the public setters on the other grid, has the same bits. */
static void a_rebuilt_evaluator_is_the_one_that_a_caller_would_build(void **state) {
    (void)state;
    uint64_t seed = 25;
    for (int trial = 0; trial < TRIALS(24); trial++) {
        problem p = random_problem(&seed, 1 + trial % 3, 3000, WITH_EVERYTHING);
        for (int face = 0; face < FACES; face++)
            if (p.face[face].inflow.kind == SOURCE_FUNCTION)
                p.face[face].inflow.kind = SOURCE_NONE;
        model *fine = model_create(&p);
        pnbc_rhs *coarse = NULL, *again = NULL;
        pnbc_sbp *axes[3];
        for (int d = 0; d < 3; d++) {
            axis_spec other = p.axis[d];
            other.cells += other.cells > 0;
            axes[d] = create_axis(&other);
        }
        assert_ok(pnbc_rhs_set_void_damping(fine->rhs, 7));
        assert_ok(pnbci_rhs_rebuild(fine->rhs, p.degree + 1,
                                    (const pnbc_sbp *[]){axes[0], axes[1], axes[2]}, NULL,
                                    &coarse));
        assert_true(state_size(coarse) > fine->size);
        assert_ok(pnbci_rhs_rebuild(coarse, p.degree,
                                    (const pnbc_sbp *[]){fine->sbp[0], fine->sbp[1], fine->sbp[2]},
                                    NULL, &again));
        assert_same_equations(&seed, fine->rhs, again);
        assert_close(again->problem.void_damping, 7, 0);
        for (int d = 0; d < 3; d++)
            pnbc_sbp_destroy(axes[d]);
        pnbc_rhs_destroy(coarse);
        pnbc_rhs_destroy(again);
        model_destroy(fine);
    }
}

static void what_belongs_to_one_grid_or_degree_is_refused(void **state) {
    (void)state;
    problem p = problem_cube(3, "z", 2, 4);
    model *m = model_create(&p);
    pnbc_rhs *copy = NULL;
    const double values[6] = {1};
    assert_ok(pnbc_rhs_add_nodal_source(m->rhs, 0, values, COUNT(values), NULL));
    assert_fails(pnbci_rhs_rebuild(m->rhs, 5, NULL, NULL, &copy), PNBC_ERROR_UNSUPPORTED,
                 "nodal source");
    assert_ok(pnbc_rhs_clear_nodal_source(m->rhs));
    assert_ok(pnbci_rhs_check_rebuild(m->rhs));

    pnbc_onsager *condition = NULL;
    assert_ok(pnbc_onsager_create(m->basis, PNBC_FACE_Z_LOW, PNBC_WALL_VACUUM, 0, &condition));
    assert_ok(pnbc_rhs_set_onsager(m->rhs, PNBC_FACE_Z_LOW, condition));
    assert_fails(pnbci_rhs_check_rebuild(m->rhs), PNBC_ERROR_UNSUPPORTED, "set_onsager");
    pnbc_onsager_destroy(condition);
    model_destroy(m);

    p.face[PNBC_FACE_Z_LOW].inflow.kind = SOURCE_FUNCTION;
    m = model_create(&p);
    assert_fails(pnbci_rhs_check_rebuild(m->rhs), PNBC_ERROR_UNSUPPORTED, "function of moments");
    assert_null(copy);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rebuilt_evaluator_is_the_one_that_a_caller_would_build),
        cmocka_unit_test(what_belongs_to_one_grid_or_degree_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
