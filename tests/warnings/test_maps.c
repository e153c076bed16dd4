/* The map of what a narrow spot of particles sends back while they slow down. */
#include "support/check.h"

#include <pnbc/pnbc.h>

#include <math.h>
#include <stdbool.h>

enum { DEGREE = 7, CELLS = 48, NODES = 2 * CELLS + 2 };
enum { RADIAL, MIRRORED, WHOLE, SHAPES };

static const double START = 2, END = 1;

static int gaussian(const double x[3], double *value, void *width) {
    *value = exp(-pow(x[0] / *(const double *)width, 2) / 2);
    return 0;
}

/* The transport mean free path is 0.25, and the range is 1. A spot needs a width of 3 / 49. */
static pnbc_rhs *create_sample(int shape, double width, bool parallel) {
    pnbc_basis *basis;
    pnbc_sbp *x, *z;
    pnbc_rhs *rhs;
    assert_ok(pnbc_basis_create(DEGREE, &basis));
    assert_ok(pnbc_sbp_create(2, CELLS << (shape == WHOLE), -(shape == WHOLE), 1, &x));
    assert_ok(pnbc_sbp_create(2, CELLS, 0, 1, &z));
    if (shape != WHOLE)
        assert_ok(shape == RADIAL ? pnbc_sbp_set_radial(x) : pnbc_sbp_set_mirror(x, PNBC_END_LOW));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, x, NULL, z, &rhs));

    pnbc_material *material;
    assert_ok(pnbc_material_create(0, 200, &material));
    assert_ok(pnbc_material_set_henyey_greenstein(material, 0.98));
    assert_ok(pnbc_material_set_stopping_table(material, (double[]){0.5, 3}, (double[]){1, 1}, 2));
    assert_ok(pnbc_rhs_add_material(rhs, material, NULL));

    pnbc_distribution *directions;
    pnbc_source *inflow;
    pnbc_field *spot;
    static double kept_width; /* the field keeps a pointer to it */
    kept_width = width;
    assert_ok(parallel ? pnbc_distribution_create_damped((double[]){0, 0, 1}, 1, &directions)
                       : pnbc_distribution_create_isotropic(1, &directions));
    assert_ok(pnbc_field_create_function(gaussian, &kept_width, PNBC_SAMPLING_AVERAGED, &spot));
    assert_ok(pnbc_source_create(directions, &inflow));
    assert_ok(pnbc_source_set_profile(inflow, spot));
    assert_ok(pnbc_source_set_flash(inflow, START));
    assert_ok(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, inflow));

    pnbc_field_destroy(spot);
    pnbc_source_destroy(inflow);
    pnbc_distribution_destroy(directions);
    pnbc_material_destroy(material);
    pnbc_sbp_destroy(z);
    pnbc_sbp_destroy(x);
    pnbc_basis_destroy(basis);
    return rhs;
}

typedef struct {
    double narrow, negative;
} severities;

static severities check_map(pnbc_rhs *rhs, const pnbc_detector *detector, const double *map) {
    severities found;
    pnbc_warnings *warnings;
    assert_ok(pnbc_warnings_create(&warnings));
    assert_ok(pnbc_warnings_check_map(warnings, rhs, START, END, detector, map, NODES));
    assert_ok(pnbc_warnings_get(warnings, PNBC_WARNING_PARALLEL_INFLOW, &found.narrow, NULL));
    assert_ok(pnbc_warnings_get(warnings, PNBC_WARNING_NEGATIVE, &found.negative, NULL));
    pnbc_warnings_destroy(warnings);
    return found;
}

static void a_map_that_rings_gets_a_warning_and_a_wider_spot_none(void **state) {
    (void)state;
    for (int wide = 0; wide < 2; wide++) {
        pnbc_rhs *rhs = create_sample(RADIAL, wide ? 0.08 : 0.01, true);
        pnbc_detector *leaving;
        pnbc_stepper *stepper;
        double *u, energy = START, map[NODES] = {0};
        assert_ok(pnbc_detector_create_leaving(PNBC_FACE_Z_LOW, &leaving));
        assert_ok(pnbc_stepper_create(PNBC_METHOD_RK4, &stepper));
        assert_ok(pnbc_stepper_add_map(stepper, leaving));
        assert_ok(pnbc_rhs_create_state(rhs, &u));
        assert_ok(pnbc_stepper_advance(stepper, rhs, END, &energy, u));
        assert_ok(pnbc_stepper_map(stepper, 0, map, NODES));
        const severities found = check_map(rhs, leaving, map);
        assert_int_equal(map[0] > 0, wide);
        assert_int_equal(found.narrow == 0, wide);
        assert_int_equal(found.negative == 0, wide);
        pnbc_state_destroy(u);
        pnbc_stepper_destroy(stepper);
        pnbc_detector_destroy(leaving);
        pnbc_rhs_destroy(rhs);
    }
}

/* A map can be far off without being negative. Diffuse inflow and a map of the flux are sound. */
static void the_width_is_the_standard_deviation_on_any_axis(void **state) {
    (void)state;
    const double map[NODES] = {1}, width = 0.05;
    pnbc_detector *leaving, *flux;
    assert_ok(pnbc_detector_create_leaving(PNBC_FACE_Z_LOW, &leaving));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &flux));
    for (int trial = 0; trial < 2 * SHAPES; trial++) {
        const bool parallel = trial < SHAPES;
        pnbc_rhs *rhs = create_sample(trial % SHAPES, width, parallel);
        const severities found = check_map(rhs, leaving, map);
        assert_close(found.narrow, parallel ? 3.0 / 49 / width : 0, 0.05);
        assert_true(found.negative == 0 && check_map(rhs, flux, map).narrow == 0);
        pnbc_rhs_destroy(rhs);
    }
    pnbc_detector_destroy(flux);
    pnbc_detector_destroy(leaving);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_that_rings_gets_a_warning_and_a_wider_spot_none),
        cmocka_unit_test(the_width_is_the_standard_deviation_on_any_axis)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
