/* Energy groups give on any number of ranks what they give on one. */
#include "mpi/pair.h"
#include "support/groups.h"
#include "support/states.h"

static const group_spec FUEL = {
    2, {3, 4}, {{{2, 0.5}, {0.2, 3.3}}, {{0.8, 0.2}, {0.05, 1}}}, {0.2, 0.8}, {1, 0}};

enum { VOXELS = 4, RESULTS = 2 + 2 * VOXELS };

/* k and a reading, each with its gradient. The second group has a lower degree. */
static void find_results(pnbc_rhs *rhs, double results[RESULTS]) {
    pnbc_field *density;
    pnbc_detector *detector;
    pnbc_source *beam = create_collimated_source((double[]){0, 0, 1});
    assert_ok(pnbc_field_create_voxels((double[]){0, 0, 0}, (double[]){1, 0, 1},
                                       (int64_t[]){2, 1, 2}, (double[]){1, 0.5, 0.2, 0.8}, VOXELS,
                                       &density));
    add_group_material(rhs, &FUEL, density);
    assert_ok(pnbc_source_set_spectrum(beam, (double[]){1, 0}, 2));
    assert_ok(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, beam));
    assert_ok(pnbc_detector_create_leaving(PNBC_FACE_Z_HIGH, &detector));
    pnbc_group_solver *solver = create_group_solver(1e-9);
    assert_ok(pnbc_group_solver_set_degrees(solver, (int[]){3, 1}, 2));
    const group_states s = new_group_states(rhs);

    assert_ok(pnbc_group_solver_criticality(solver, rhs, s.u, s.length, &results[0]));
    assert_ok(pnbc_group_solver_differentiate_k(solver, rhs, s.u, s.length));
    assert_ok(pnbc_group_solver_gradient(solver, 0, results + 2, VOXELS));
    assert_ok(pnbc_group_solver_solve(solver, rhs, s.u, s.length));
    results[1] = read_groups(detector, rhs, &s);
    assert_ok(pnbc_group_solver_differentiate(
        solver, rhs, s.u, s.length, (const pnbc_detector *[]){detector}, (double[]){1}, 1));
    assert_ok(pnbc_group_solver_gradient(solver, 0, results + 2 + VOXELS, VOXELS));

    free(s.u);
    pnbc_group_solver_destroy(solver);
    pnbc_detector_destroy(detector);
    pnbc_source_destroy(beam);
}

static int is_in_ball(const double x[3], double *value, void *user) {
    (void)user;
    *value = hypot(x[0] - 0.3, x[2] - 0.5) < 0.45;
    return 0;
}

/* The last two trials have a body, and the very last a radial axis too. */
static void parts_agree_with_the_whole(void **state) {
    (void)state;
    for (int trial = END_FACES; trial <= END_LOW_MIRROR + 2; trial++) {
        const bool has_body = trial > END_LOW_MIRROR;
        box shape = plain_box(16, 0, 18);
        shape.ends[0] = has_body ? END_FACES : trial;
        shape.order = has_body ? 2 : shape.order;
        shape.radial = trial == END_LOW_MIRROR + 2;
        pair both = pair_create(shape);
        double results[2][RESULTS];
        pnbc_field *ball;
        assert_ok(pnbc_field_create_function(is_in_ball, NULL, PNBC_SAMPLING_AVERAGED, &ball));
        for (int w = WHOLE; w <= PART; w++) {
            if (has_body)
                assert_ok(pnbc_rhs_set_body(both.rhs[w], ball, 0));
            find_results(both.rhs[w], results[w]);
        }
        pnbc_field_destroy(ball);
        for (int n = 0; n < RESULTS; n++)
            assert_close(results[PART][n], results[WHOLE][n], 1e-7);
        pair_destroy(&both);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(parts_agree_with_the_whole)};
    return run_on_ranks(tests);
}
