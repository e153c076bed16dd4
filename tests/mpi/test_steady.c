/* The steady solver takes about as many iterations on any number of ranks. */
#include "mpi/pair.h"

static int64_t iterations_of(const pnbc_steady *steady) {
    int64_t iterations;
    double residual;
    assert_ok(pnbc_steady_result(steady, &iterations, &residual));
    return iterations;
}

/* Takes the pair over. The part stops now and then, and is taken up again. */
static void compare_iterations(pair both) {
    pnbc_steady *steady;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(
        pnbc_steady_solve_shifted(steady, both.rhs[WHOLE], 0, 0.01, both.y[WHOLE], both.u[WHOLE]));
    const int64_t alone = iterations_of(steady);
    assert_ok(pnbc_steady_set_max_iterations(steady, 10));
    pnbc_status status =
        pnbc_steady_solve_shifted(steady, both.rhs[PART], 0, 0.01, both.y[PART], both.u[PART]);
    for (int64_t done = 10; status == PNBC_ERROR_NUMERICAL && done < 2 * alone; done += 10)
        status = pnbc_steady_resume(steady, both.rhs[PART], both.u[PART]);
    assert_ok(status);
    assert_at_most((double)iterations_of(steady), 1.25 * (double)alone);
    assert_same_state(&both, both.u, 1e-4);
    pnbc_steady_destroy(steady);
    pair_destroy(&both);
}

static pair scattering_pair(box shape, double thickness) {
    const pair both = pair_create(shape);
    if (shape.degree == 0)
        return both;
    pnbc_material *material;
    assert_ok(pnbc_material_create(0.1, thickness, &material));
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_rhs_add_material(both.rhs[w], material, NULL));
    pnbc_material_destroy(material);
    return both;
}

/* These are large enough that several levels of the multigrid method are split. */
static void cuts_cost_few_iterations(void **state) {
    (void)state;
    box ring = plain_box(70, 0, 75);
    ring.ends[0] = END_PERIODIC;
    compare_iterations(scattering_pair(ring, 100));
    compare_iterations(scattering_pair(plain_box(80, 0, 70), 10));
    compare_iterations(scattering_pair(plain_box(18, 17, 16), 10));
}

static void nor_do_thin_and_uneven_parts(void **state) {
    (void)state;
    uint64_t seed = 23;
    for (int trial = 0; trial < 4; trial++)
        compare_iterations(
            scattering_pair(random_box(&seed, trial ? 4 + trial : 3, 2 + trial % 3 * 2), 5));
}

/* A block in a void: in a row of such blocks along either axis, and in a lattice of them. One side
 * of the block is at the middle of the box, where ranks meet. */
static void voids_are_damped_as_in_the_whole_box(void **state) {
    (void)state;
    pnbc_material *material;
    pnbc_field *block;
    assert_ok(pnbc_material_create(1, 5, &material));
    assert_ok(pnbc_field_create(0, &block));
    assert_ok(pnbc_field_set_box(block, (double[]){0, -1, 0.25}, (double[]){0.5, 1, 0.5}, 1));
    for (int endless = 1; endless <= 3; endless++) {
        box shape = plain_box(16, 0, 16);
        shape.ends[0] = endless & 1 ? END_PERIODIC : END_FACES;
        shape.ends[2] = endless & 2 ? END_PERIODIC : END_FACES;
        pair both = pair_create(shape);
        pnbc_steady *steady;
        assert_ok(pnbc_steady_create(&steady));
        for (int w = WHOLE; w <= PART; w++) {
            assert_ok(pnbc_rhs_add_material(both.rhs[w], material, block));
            assert_ok(
                pnbc_steady_solve_shifted(steady, both.rhs[w], 0, 0.01, both.y[w], both.u[w]));
        }
        assert_same_state(&both, both.u, 1e-5);
        pnbc_steady_destroy(steady);
        pair_destroy(&both);
    }
    pnbc_field_destroy(block);
    pnbc_material_destroy(material);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(cuts_cost_few_iterations),
                                       cmocka_unit_test(nor_do_thin_and_uneven_parts),
                                       cmocka_unit_test(voids_are_damped_as_in_the_whole_box)};
    return run_on_ranks(tests);
}
