/* Beams that go a long way: thin rays, grazing ones, and pulses between mirrors. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/scene.h"

enum { VOXELS = 4 };

static pnbc_field *layers(const double density[VOXELS]) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create_voxels((double[]){0, 0, 0}, (double[]){1, 1, 1},
                                       (int64_t[]){1, 1, VOXELS}, density, VOXELS, &field));
    return field;
}

static double read_beam(pnbc_rhs *rhs, const pnbc_detector *detector, double t) {
    double *u = zero_state(rhs), value = 0;
    assert_ok(pnbc_detector_read(detector, rhs, t, u, &value));
    free(u);
    return value;
}

static void budget_of(pnbc_rhs *rhs, double t, double terms[PNBC_PARTICLES_TERMS]) {
    double *u = zero_state(rhs);
    assert_ok(pnbc_rhs_particle_budget(rhs, t, u, terms, PNBC_PARTICLES_TERMS));
    free(u);
}

/* The integral of exp(-tau / mu) / mu through a thin absorber falls by the thickness of a layer
 * times the depth behind its middle, over mu squared. The budget closes all the same. */
static void test_the_flux_of_a_thin_ray_is_smooth_on_a_stretched_axis(void **state) {
    (void)state;
    pnbc_detector *flux = NULL;
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &flux));
    for (int n = 0; n < 6; n++) {
        const double mu = n % 2 ? 0.8 : 1, thin = n < 2 ? 1e-2 : n < 4 ? 1e-5 : 0, step = 1e-7;
        pnbc_sbp *z = axis_create(AXIS_OPEN, 4, 20, 0, 1);
        assert_ok(pnbc_sbp_set_refinement(z, 8, 8));
        pnbc_rhs *rhs =
            box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_PERIODIC, 2, 4, 0, 1), NULL, z);
        add_scatterer(rhs, 1, 0, 0, layers((double[]){thin, thin, thin, thin}));
        add_unit_beam(rhs, PNBC_FACE_Z_LOW, mu);
        const double before = read_beam(rhs, flux, 0);
        for (int v = 0; v < VOXELS; v++) {
            double density[VOXELS] = {thin, thin, thin, thin}, terms[PNBC_PARTICLES_TERMS];
            density[v] += step;
            pnbc_field *field = layers(density);
            assert_ok(pnbc_rhs_set_density(rhs, 0, field));
            assert_close((read_beam(rhs, flux, 0) - before) / step,
                         -(VOXELS - v - 0.5) / (VOXELS * VOXELS * mu * mu), 0.01);
            budget_of(rhs, 0, terms);
            assert_close(terms[PNBC_PARTICLES_ABSORBED] / -expm1(-(thin + step / VOXELS) / mu), 1,
                         1e-8);
            pnbc_field_destroy(field);
        }
        pnbc_rhs_destroy(rhs);
    }
    pnbc_detector_destroy(flux);
}

/* Past a clear gap, a stripe that fills half of the box's width attenuates as half its density. */
static void test_a_grazing_beam_goes_round_the_box(void **state) {
    (void)state;
    for (int n = 0; n < 8; n++) {
        const double mu = n % 2 ? 1e-3 : 1e-6, along = n / 4 ? 0.5371 : 0;
        pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_ALL,
                               axis_create(n / 2 % 2 ? AXIS_MIRRORS : AXIS_PERIODIC, 2, 4, 0, 1),
                               along > 0 ? axis_create(AXIS_PERIODIC, 2, 4, 0, 1) : NULL,
                               axis_create(AXIS_OPEN, 2, 6, 0, 1));
        pnbc_field *stripe = NULL;
        assert_ok(pnbc_field_create(0, &stripe));
        assert_ok(pnbc_field_set_box(stripe, (double[]){0, 0, 0.5}, (double[]){0.5, 1, 1}, 1));
        add_scatterer(rhs, 4 * mu, 0, 0, stripe);
        const double level = sqrt((1 - mu * mu) / (1 + along * along));
        pnbc_source *sun = collimated_source((double[]){level, level * along, mu}, NULL);
        assert_ok(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, sun));
        double terms[PNBC_PARTICLES_TERMS], *u = zero_state(rhs), flux[2];
        budget_of(rhs, 0, terms);
        const double entering = terms[PNBC_PARTICLES_ENTERING + PNBC_FACE_Z_LOW];
        const double leaving = terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_HIGH];
        assert_close(leaving / entering, exp(-1), 2e-3);
        assert_close((terms[PNBC_PARTICLES_ABSORBED] + leaving) / entering, 1, 1e-10);
        assert_ok(pnbc_rhs_quantity_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u,
                                       (double[]){0.3, 0.3, 0.25, 0.3, 0.3, 0.9}, 2, flux, 2));
        assert_close(flux[1] / flux[0], exp(-0.8), 3e-3);
        free(u);
        pnbc_source_destroy(sun);
        pnbc_rhs_destroy(rhs);
    }
}

static int pulse(double t, double *value, void *user) {
    *value = user ? t > 0 : exp(-t * t);
    return 0;
}

/* A wide beam does what it does in a slab, also when its passes are more than can be kept. */
static void test_a_pulse_makes_many_passes(void **state) {
    for (int switched = 0; switched < 2; switched++) {
        pnbc_rhs *rhs[2];
        pnbc_source *source = beam_source(PNBC_FACE_Z_LOW, 0.999);
        assert_ok(pnbc_source_set_amplitude(source, pulse, switched ? state : NULL));
        for (int box = 0; box < 2; box++) {
            rhs[box] =
                box_on(1, PNBC_MOMENTS_ALL, box ? axis_create(AXIS_PERIODIC, 2, 400, 0, 1) : NULL,
                       NULL, axis_create(AXIS_OPEN, 2, 4, 0, 0.01));
            assert_ok(pnbc_rhs_set_speed(rhs[box], 0.01));
            add_scatterer(rhs[box], 1, 0, 0, NULL);
            for (pnbc_face face = PNBC_FACE_Z_LOW; face <= PNBC_FACE_Z_HIGH; face++)
                assert_ok(pnbc_rhs_set_wall(rhs[box], face, PNBC_WALL_SPECULAR, 0.9));
            assert_ok(pnbc_rhs_add_beam(rhs[box], PNBC_FACE_Z_LOW, source));
        }
        const double times[] = {200, 3, 4.3, 40};
        for (int n = 0; n < (switched ? 1 : COUNT(times)); n++) {
            double terms[2][PNBC_PARTICLES_TERMS];
            for (int box = 0; box < 2; box++)
                budget_of(rhs[box], times[n], terms[box]);
            assert_close(terms[1][PNBC_PARTICLES_ABSORBED] / terms[0][PNBC_PARTICLES_ABSORBED], 1,
                         1e-5);
        }
        pnbc_source_destroy(source);
        pnbc_rhs_destroy(rhs[0]);
        pnbc_rhs_destroy(rhs[1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_flux_of_a_thin_ray_is_smooth_on_a_stretched_axis),
        cmocka_unit_test(test_a_grazing_beam_goes_round_the_box),
        cmocka_unit_test(test_a_pulse_makes_many_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
