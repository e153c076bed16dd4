/* Parallel inflow whose high degrees are damped. */
#include "support/angular.h"

#include <pnbc/pnbc.h>

static pnbc_distribution *damped(const double direction[3], double strength) {
    pnbc_distribution *beam = NULL;
    assert_ok(pnbc_distribution_create_damped(direction, strength, &beam));
    return beam;
}

/* The flux on the face z = 0 of an absorbing slab, and the current that enters there. */
static void light_a_slab(int degree, const double direction[3], double *flux, double *current) {
    pnbc_basis *basis = basis_of_degree(degree);
    pnbc_distribution *beam = damped(direction, 2);
    pnbc_sbp *z;
    pnbc_rhs *rhs;
    pnbc_material *absorber;
    pnbc_source *source;
    pnbc_steady *steady;
    double *u, terms[PNBC_PARTICLES_TERMS];
    assert_ok(pnbc_sbp_create(4, 100, 0, 1, &z));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_AVERAGED, NULL, NULL, z, &rhs));
    assert_ok(pnbc_material_create(1, 0, &absorber));
    assert_ok(pnbc_rhs_add_material(rhs, absorber, NULL));
    assert_ok(pnbc_source_create(beam, &source));
    assert_fails(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_HIGH, source), PNBC_ERROR_ARGUMENT,
                 "does not enter");
    assert_ok(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, source));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_rhs_create_state(rhs, &u));
    assert_ok(pnbc_steady_solve(steady, rhs, 0, u));
    assert_ok(
        pnbc_rhs_quantity_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, (double[3]){0}, 1, flux, 1));
    assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, terms, COUNT(terms)));
    *current = terms[PNBC_PARTICLES_ENTERING + PNBC_FACE_Z_LOW];
    pnbc_state_destroy(u);
    pnbc_steady_destroy(steady);
    pnbc_source_destroy(source);
    pnbc_material_destroy(absorber);
    pnbc_rhs_destroy(rhs);
    pnbc_sbp_destroy(z);
    pnbc_distribution_destroy(beam);
    pnbc_basis_destroy(basis);
}

/* Nothing comes back, so the flux on the face is the beam's own. */
static void it_brings_the_current_and_the_flux_of_a_parallel_beam(void **state) {
    (void)state;
    for (int tilt = 0; tilt <= 60; tilt += 30) {
        const double angle = tilt * acos(-1) / 180;
        const double direction[3] = {0.6 * sin(angle), 0.8 * sin(angle), cos(angle)};
        double flux, current;
        for (int degree = 1; degree <= 31; degree += degree < 4 ? 1 : 9) {
            light_a_slab(degree, direction, &flux, &current);
            assert_close(current, 2 * cos(angle), 1e-12);
        }
        assert_close(flux, 2, 0.01);
    }
}

static void its_moments_are_the_damped_harmonics_of_its_direction(void **state) {
    (void)state;
    const double direction[3] = {0.48, -0.6, 0.64};
    pnbc_basis *basis = basis_of_degree(3);
    pnbc_distribution *beam = damped(direction, 2);
    double moments[16], harmonics[16];
    assert_ok(pnbc_basis_project(basis, beam, moments, 16));
    assert_ok(pnbc_basis_eval(basis, direction, harmonics, 16));
    const double factor[4] = {1, exp(-0.06), exp(-0.54), exp(-2.16)};
    for (int i = 0; i < 16; i++)
        assert_close(moments[i], 2 * factor[(int)sqrt(i)] * harmonics[i], 1e-14);
    pnbc_distribution_destroy(beam);
    pnbc_basis_destroy(basis);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_brings_the_current_and_the_flux_of_a_parallel_beam),
        cmocka_unit_test(its_moments_are_the_damped_harmonics_of_its_direction)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
