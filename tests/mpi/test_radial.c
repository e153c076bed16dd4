/* A radial axis that is cut between ranks gives what the whole one gives. */
#include "mpi/pair.h"

static int ripple(const double x[3], double *value, void *user) {
    (void)user;
    *value = 1.5 + sin(3 * x[0] + 7 * x[2]);
    return 0;
}

static void furnish(pnbc_rhs *rhs, bool has_z) {
    pnbc_field *field;
    pnbc_material *material;
    pnbc_distribution *down;
    pnbc_source *light;
    assert_ok(pnbc_field_create_function(ripple, NULL, PNBC_SAMPLING_SMOOTH, &field));
    assert_ok(pnbc_material_create(0.5, 2, &material));
    assert_ok(pnbc_rhs_add_material(rhs, material, field));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_X_HIGH, PNBC_WALL_FRESNEL, 1.4));
    assert_ok(pnbc_distribution_create_collimated((double[]){0, 0, 1}, 1, &down));
    assert_ok(pnbc_source_create(down, &light));
    assert_ok(pnbc_source_set_profile(light, field));
    if (has_z)
        assert_ok(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, light));
    pnbc_source_destroy(light);
    pnbc_distribution_destroy(down);
    pnbc_material_destroy(material);
    pnbc_field_destroy(field);
}

static void steps_have_the_same_bits_and_solves_agree(void **state) {
    (void)state;
    for (int trial = 0; trial < 4; trial++) {
        box shape = plain_box(37 + 17 * trial, 0, trial == 0 ? 0 : 4 * trial * trial);
        shape.radial = true;
        shape.stretched = trial % 2;
        pair both = pair_create(shape);
        pnbc_stepper *stepper;
        pnbc_steady *steady;
        double terms[2][PNBC_PARTICLES_TERMS];
        assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
        assert_ok(pnbc_steady_create(&steady));
        for (int w = WHOLE; w <= PART; w++) {
            furnish(both.rhs[w], trial > 0);
            assert_ok(pnbc_stepper_advance(stepper, both.rhs[w], 0.1, &(double){0}, both.u[w]));
            assert_ok(pnbc_rhs_particle_budget(both.rhs[w], 0, both.u[w], terms[w],
                                               PNBC_PARTICLES_TERMS));
            assert_ok(pnbc_steady_solve_adjoint(steady, both.rhs[w], 0, both.u[w], both.y[w]));
        }
        assert_same_state(&both, both.u, 0);
        assert_same_state(&both, both.y, 1e-5);
        for (int n = 0; n < PNBC_PARTICLES_TERMS; n++)
            assert_close(terms[PART][n], terms[WHOLE][n], 1e-11);
        pnbc_steady_destroy(steady);
        pnbc_stepper_destroy(stepper);
        pair_destroy(&both);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(steps_have_the_same_bits_and_solves_agree)};
    return run_on_ranks(tests);
}
