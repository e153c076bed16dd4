/* Readings at a frequency, against closed forms, steady states and runs in time. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/scene.h"
#include "support/states.h"
#include "support/survey.h"

#include <complex.h>

static const double two_pi = 6.283185307179586;

static pnbc_detector *leaving_detector(pnbc_face face) {
    pnbc_detector *detector = NULL;
    assert_ok(pnbc_detector_create_leaving(face, &detector));
    return detector;
}

static void assert_near(double complex value, double complex expected, double tolerance) {
    assert_close(creal(value), creal(expected), tolerance * cabs(expected));
    assert_close(cimag(value), cimag(expected), tolerance * cabs(expected));
}

/* Of the evaluator's own sources. It destroys the detector. */
static double complex read_modulated(pnbc_rhs *rhs, pnbc_detector *detector, double frequency) {
    pnbc_response *response = NULL;
    pnbc_steady *steady = NULL;
    double complex reading = 0;
    assert_ok(pnbc_response_create(&response));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_response_add_detector(response, detector));
    assert_ok(
        pnbc_response_solve_modulated(response, steady, rhs, 0, frequency, (double *)&reading, 2));
    pnbc_detector_destroy(detector);
    pnbc_response_destroy(response);
    pnbc_steady_destroy(steady);
    return reading;
}

static pnbc_sbp *unit_axis(axis_kind kind, int cells) {
    return axis_create(kind, 2, cells, 0, 1);
}

/* The flux is q / (sigma_a + i omega / speed), and a later flash is later by its instant. */
static void test_endless_medium(void **state) {
    (void)state;
    for (int dims = 1; dims <= 3; dims++) {
        pnbc_rhs *rhs =
            box_on(3, PNBC_MOMENTS_ALL, dims > 1 ? unit_axis(AXIS_PERIODIC, 5) : NULL,
                   dims > 2 ? unit_axis(AXIS_MIRRORS, 4) : NULL, unit_axis(AXIS_PERIODIC, 6));
        const double absorption = 0.4 * (dims - 1), frequency = 0.3, instant = 0.7;
        pnbc_source *source = create_isotropic_source(1);
        add_scatterer(rhs, 2, 1 - absorption / 2, 0.5, NULL);
        assert_ok(pnbc_rhs_set_speed(rhs, 2));
        assert_ok(pnbc_rhs_add_source(rhs, source));
        assert_ok(pnbc_source_set_flash(source, instant));
        assert_ok(pnbc_rhs_add_source(rhs, source));
        pnbc_detector *flux = NULL;
        assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &flux));
        const double complex iw = two_pi * frequency * I;
        assert_near(read_modulated(rhs, flux, frequency),
                    2 * two_pi * (1 + cexp(-iw * instant)) / (absorption + iw / 2), 1e-7);
        pnbc_source_destroy(source);
        pnbc_rhs_destroy(rhs);
    }
}

/* Between a mirror and an open face, a beam fades with sigma_t + i omega / speed, there and back.
 */
static void test_beam_in_an_absorber(void **state) {
    (void)state;
    for (int n = 0; n < 4; n++) {
        const double mu = n % 2 ? 0.6 : 1, frequency = 1.7;
        pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_ALL, n / 2 ? unit_axis(AXIS_PERIODIC, 8) : NULL,
                               NULL, unit_axis(AXIS_MIRROR_HIGH, 20));
        add_scatterer(rhs, 0.8, 0, 0, NULL);
        assert_ok(pnbc_rhs_set_speed(rhs, 3));
        add_unit_beam(rhs, PNBC_FACE_Z_LOW, mu);
        assert_near(read_modulated(rhs, leaving_detector(PNBC_FACE_Z_LOW), frequency),
                    cexp(-(0.8 + two_pi * frequency / 3 * I) * 2 / mu), 1e-9);
        pnbc_rhs_destroy(rhs);
    }
}

static void test_frequency_zero_is_steady(void **state) {
    (void)state;
    static const int features[] = {0, WITH_BEAMS, WITH_VOIDS, WITH_SCAN | WITH_BEAMS};
    uint64_t seed = 1;
    for (int trial = 0; trial < TRIALS(24); trial++) {
        survey *s = random_survey(&seed, 1 + trial / 8, 600, STEADY, features[trial % 4]);
        double steady[MOST_READINGS], modulated[2 * MOST_READINGS];
        survey_read_plainly(s, steady);
        const pnbc_status status = pnbc_response_solve_modulated(
            s->response, s->steady, s->model->rhs, s->start, 0, modulated, COUNT(modulated));
        assert_ok(status);
        const double largest = fmax(largest_size(s->readings, steady), 1e-3);
        for (int64_t i = 0; i < s->readings; i++) {
            assert_close(modulated[2 * i], steady[i], 1e-7 * largest);
            assert_close(modulated[2 * i + 1], 0, 1e-7 * largest);
        }
        survey_destroy(s);
    }
}

static const double pulse_centre = 1.5, pulse_width = 0.3, pulse_frequency = 0.35;

static int pulse(double t, double *value, void *user) {
    (void)user;
    const double x = (t - pulse_centre) / pulse_width;
    *value = exp(-x * x / 2) / (pulse_width * sqrt(two_pi));
    return 0;
}

static int wave(double t, double *value, void *is_sine) {
    *value = is_sine ? -sin(two_pi * pulse_frequency * t) : cos(two_pi * pulse_frequency * t);
    return 0;
}

static pnbc_rhs *tissue(int dims, bool pulsed) {
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, dims > 1 ? unit_axis(AXIS_OPEN, 12) : NULL,
                           NULL, unit_axis(AXIS_OPEN, 14));
    double voxels[SCENE_VOXELS];
    for (int n = 0; n < SCENE_VOXELS; n++)
        voxels[n] = 1 + 0.5 * sin(n);
    add_scatterer(rhs, 3, 0.7, 0.6, scene_field(voxels));
    assert_ok(pnbc_rhs_set_speed(rhs, 1.5));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_FRESNEL, 1.4));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_LAMBERT, 0.5));
    pnbc_source *beam = collimated_source((double[]){0.5 * (dims - 1), 0, 1}, scene_field(voxels));
    pnbc_source *glow = create_isotropic_source(0.02);
    if (pulsed) {
        assert_ok(pnbc_source_set_amplitude(beam, pulse, NULL));
        assert_ok(pnbc_source_set_amplitude(glow, pulse, NULL));
    }
    assert_ok(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, beam));
    assert_ok(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_HIGH, glow));
    pnbc_source_destroy(beam);
    pnbc_source_destroy(glow);
    return rhs;
}

/* The transform of the response to a pulse is that of the pulse times the modulated reading. */
static void test_run_in_time(void **state) {
    (void)state;
    for (int dims = 1; dims <= 2; dims++) {
        pnbc_rhs *rhs = tissue(dims, true);
        pnbc_stepper *stepper = NULL;
        assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
        assert_ok(pnbc_stepper_set_max_step(stepper, 0.01));
        for (int part = 0; part < 2; part++) {
            pnbc_detector *detector = leaving_detector(PNBC_FACE_Z_LOW);
            assert_ok(pnbc_detector_set_amplitude(detector, wave, part ? rhs : NULL));
            assert_ok(pnbc_stepper_add_detector(stepper, detector));
            pnbc_detector_destroy(detector);
        }
        double t = 0, *u = zero_state(rhs);
        double complex in_time = 0;
        assert_ok(pnbc_stepper_advance(stepper, rhs, 10, &t, u));
        assert_ok(pnbc_stepper_readings(stepper, (double *)&in_time, 2));
        pnbc_rhs_destroy(rhs);

        rhs = tissue(dims, false);
        const double omega = two_pi * pulse_frequency;
        assert_near(read_modulated(rhs, leaving_detector(PNBC_FACE_Z_LOW), pulse_frequency) *
                        cexp(-omega * pulse_centre * I - pow(omega * pulse_width, 2) / 2),
                    in_time, 5e-4);
        free(u);
        pnbc_stepper_destroy(stepper);
        pnbc_rhs_destroy(rhs);
    }
}

/* Five sources are read by adjoint solves, and each alone by a forward one. A map sums to each. */
static void test_adjoint_readings_and_maps(void **state) {
    (void)state;
    enum { SOURCES = 5, NODES = 14 };
    pnbc_rhs *rhs = tissue(2, false);
    pnbc_response *response = NULL;
    pnbc_steady *steady = NULL;
    pnbc_detector *detector = leaving_detector(PNBC_FACE_Z_LOW);
    double complex readings[SOURCES], map[NODES];
    assert_ok(pnbc_response_create(&response));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_response_add_detector(response, detector));
    for (int s = 0; s < SOURCES; s++) {
        pnbc_source *beam = collimated_source((double[]){0.3 * s, 0, 1}, NULL);
        assert_ok(pnbc_source_set_flash(beam, 0.1 * s));
        assert_ok(s == 1 ? pnbc_response_add_inflow(response, PNBC_FACE_Z_LOW, beam)
                         : pnbc_response_add_beam(response, PNBC_FACE_Z_LOW, beam));
        pnbc_source_destroy(beam);
    }
    assert_ok(pnbc_response_solve_modulated(response, steady, rhs, 0, 0.6, (double *)readings,
                                            2 * (int64_t)SOURCES));
    pnbc_sbp *x = unit_axis(AXIS_OPEN, NODES - 2);
    dense_axis axis = dense_axis_of(x);
    for (int s = 0; s < SOURCES; s++) {
        double complex sum = 0;
        assert_ok(pnbc_response_map(response, rhs, s, 0, (double *)map, 2 * (int64_t)NODES));
        for (int n = 0; n < NODES; n++)
            sum += axis.norm[PNBC_EVEN][n] * map[n];
        assert_near(sum, readings[s], 1e-6);
    }
    assert_fails(pnbc_response_map(response, rhs, SOURCES, 0, (double *)map, 2 * (int64_t)NODES),
                 PNBC_ERROR_ARGUMENT, "source");

    assert_fails(pnbc_response_solve_modulated(response, steady, rhs, 0, -1, (double *)map, NODES),
                 PNBC_ERROR_ARGUMENT, "frequency");
    assert_ok(pnbc_steady_set_max_iterations(steady, 2));
    assert_fails(pnbc_response_solve_modulated(response, steady, rhs, 0, 1, (double *)map, NODES),
                 PNBC_ERROR_NUMERICAL, "no convergence");
    assert_ok(pnbc_detector_set_gate(detector, 0, 1));
    assert_ok(pnbc_response_add_detector(response, detector));
    assert_fails(pnbc_response_solve_modulated(response, steady, rhs, 0, 1, (double *)map,
                                               2 * (int64_t)NODES),
                 PNBC_ERROR_UNSUPPORTED, "gate");
    dense_axis_free(&axis);
    pnbc_sbp_destroy(x);
    pnbc_detector_destroy(detector);
    pnbc_response_destroy(response);
    pnbc_steady_destroy(steady);
    pnbc_rhs_destroy(rhs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_endless_medium),
        cmocka_unit_test(test_beam_in_an_absorber),
        cmocka_unit_test(test_frequency_zero_is_steady),
        cmocka_unit_test(test_run_in_time),
        cmocka_unit_test(test_adjoint_readings_and_maps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
