/* Pulses and jumps that are shorter than a step, and readings that are far weaker than the state.
 * What a pulse gives over all time is its area times the steady state of the same source. */
#include "support/beam.h"
#include "support/detectors.h"
#include "support/model.h"
#include "support/states.h"

enum { VOLUME, INFLOW, BEAM, FUNCTION, KINDS };
enum { SQUARE, GAUSSIAN, DECAY, TABLE, SHAPES };

/* Of unit area. */
typedef struct {
    int shape;
    double at, width;
    int64_t calls;
} pulse;

static int pulse_at(double t, double *value, void *user) {
    pulse *p = user;
    const double x = (t - p->at) / p->width;
    p->calls++;
    *value = p->shape == SQUARE     ? x >= 0 && x < 1
             : p->shape == GAUSSIAN ? exp(-(x - 8) * (x - 8) / 2) / sqrt(2 * PNBCI_PI)
             : x >= 0               ? exp(-x)
                                    : 0;
    *value /= p->width;
    return 0;
}

static int glow(double t, const double x[3], double *moments, int64_t length, void *user) {
    (void)length;
    moments[0] = 1;
    if (user)
        pulse_at(t, moments, user);
    moments[0] *= x[2] > 0.3 && x[2] < 0.6;
    return 0;
}

static void light(const model *m, int kind, pulse *p) {
    pnbc_source *source =
        kind == BEAM ? beam_source(PNBC_FACE_Z_LOW, 1) : create_isotropic_source(1 / PNBCI_PI);
    if (kind == FUNCTION) {
        pnbc_source_destroy(source);
        assert_ok(pnbc_source_create_function(glow, p, &source));
    } else if (p && p->shape == TABLE) { /* a triangle, and a trapezoid after a jump */
        const double a = p->at, w = p->width;
        assert_ok(pnbc_source_set_amplitude_table(
            source, (double[]){a, a + w / 4, a + w / 2, a + w / 2, a + w},
            (double[]){0, 2 / w, 0, 1.5 / w, 0.5 / w}, 5));
    } else if (p) {
        assert_ok(pnbc_source_set_amplitude(source, pulse_at, p));
    }
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(kind == VOLUME || kind == FUNCTION ? pnbc_rhs_add_source(m->rhs, source)
              : kind == INFLOW ? pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, source)
                               : pnbc_rhs_add_beam(m->rhs, PNBC_FACE_Z_LOW, source));
    pnbc_source_destroy(source);
}

static model *grey_slab(void) {
    problem p = problem_cube(3, "z", 2, 12);
    p.alpha = PNBC_DEFAULT_ALPHA;
    p.face[PNBC_FACE_Z_HIGH] = (face_spec){.wall = PNBC_WALL_FRESNEL, .parameter = 1.4};
    problem_add_material(&p, (material_spec){.absorption = 2, .scattering = 2});
    return model_create(&p);
}

static pnbc_detector *detector_of(int d) {
    return d < 2 ? leaving_detector(PNBC_FACE_Z_LOW + d)
                 : volume_detector(PNBC_QUANTITY_ABSORPTION);
}

static void read_steady(const model *m, int kind, double readings[3]) {
    pnbc_steady *steady = NULL;
    double *u = new_doubles(m->size);
    light(m, kind, NULL);
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u));
    for (int d = 0; d < 3; d++)
        readings[d] = read_once(detector_of(d), m->rhs, 0, u);
    pnbc_steady_destroy(steady);
    free(u);
}

/* From t = 0 through these ends. Returns the steps. */
static int64_t read_run(pnbc_method method, const model *m, const double *ends, int calls,
                        double sums[3]) {
    pnbc_stepper *stepper = NULL;
    double t = 0, part[3], *u = new_doubles(m->size);
    int64_t steps = 0, more = 0;
    assert_ok(pnbc_stepper_create(method, &stepper));
    for (int d = 0; d < 3; d++) {
        hand_over(stepper, detector_of(d));
        sums[d] = 0;
    }
    for (int call = 0; call < calls; call++, steps += more) {
        assert_ok(pnbc_stepper_advance(stepper, m->rhs, ends[call], &t, u));
        assert_ok(pnbc_stepper_readings(stepper, part, 3));
        assert_ok(pnbc_stepper_steps(stepper, &more));
        for (int d = 0; d < 3; d++)
            sums[d] += part[d];
    }
    pnbc_stepper_destroy(stepper);
    free(u);
    return steps;
}

/* A step is about 0.09. Every second run is cut into unequal calls, one of which ends within the
 * pulse. A table is exact but for the last of the decay. */
static void every_pulse_brings_its_area(void **state) {
    (void)state;
    uint64_t seed = 31;
    model *m = grey_slab();
    for (int n = 0; n < KINDS * SHAPES * 3 * TRIALS(2); n++) {
        const int kind = n % KINDS, shape = n / KINDS % SHAPES, round = n / (KINDS * SHAPES);
        const pnbc_method method = (pnbc_method)(round % 3);
        if (kind == FUNCTION && shape == TABLE)
            continue;
        const double least = shape == TABLE ? -7 : shape == GAUSSIAN ? -3.3 : -2.5;
        pulse p = {shape, n % 5 ? random_real(&seed, 0, 1) : 0,
                   pow(10, random_real(&seed, least, -1.2)), 0};
        const double cut = p.at + p.width * (shape == GAUSSIAN ? 8 : 0.4);
        const double ends[] = {cut, cut + 0.013, cut + 0.2, 14};
        double expected[3], readings[3];
        read_steady(m, kind, expected);
        light(m, kind, &p);
        read_run(method, m, round < 3 ? ends + 3 : ends, round < 3 ? 1 : 4, readings);
        for (int d = 0; d < 3; d++) {
            const double tolerance = shape == TABLE ? 1e-7 : 2e-3;
            if (!(fabs(readings[d] / expected[d] - 1) <= tolerance))
                print_message("method %d, kind %d, shape %d at %g, width %g, round %d\n", method,
                              kind, shape, p.at, p.width, round);
            assert_close(readings[d], expected[d], tolerance * expected[d]);
        }
    }
    model_destroy(m);
}

static void a_beam_calls_its_amplitude_a_few_times_a_step(void **state) {
    (void)state;
    model *m = grey_slab();
    for (int method = 0; method < 2; method++) {
        pulse p = {GAUSSIAN, 0, 0.3, 0};
        double readings[3];
        light(m, BEAM, &p);
        const int64_t steps = read_run((pnbc_method)method, m, (double[]){200}, 1, readings);
        assert_at_most((double)p.calls, 10 * (double)steps);
    }
    model_destroy(m);
}

/* The electrons of a spectrum enter, and nothing absorbs them. */
static void a_table_may_fall_with_the_energy(void **state) {
    (void)state;
    problem p = problem_cube(3, "z", 2, 10);
    p.axis[2].periodic = true;
    problem_add_material(&p, (material_spec){0, 3, .stopping = 1, .growth = 0.5});
    model *m = model_create(&p);
    pnbc_source *source = create_isotropic_source(1 / (4 * PNBCI_PI));
    assert_ok(pnbc_source_set_amplitude_table(source, (double[]){1.9, 1.899, 1.898, 1.5, 1.4},
                                              (double[]){0, 500, 0, 0, 10}, 5));
    assert_ok(pnbc_rhs_add_source(m->rhs, source));
    for (int method = 0; method < 3; method++) {
        double *u = new_doubles(m->size);
        advance_state((pnbc_method)method, m->rhs, 2, 1, 0, u);
        assert_close(state_particles(m->rhs, 1, u), 1,
                     method == PNBC_METHOD_IMPLICIT ? 1e-7 : 0.01);
        free(u);
    }
    pnbc_source_destroy(source);
    model_destroy(m);
}

static void a_table_is_checked_and_copied(void **state) {
    (void)state;
    problem p = problem_cube(1, "z", 2, 4);
    model *m = model_create(&p);
    pnbc_source *source = create_isotropic_source(1 / (4 * PNBCI_PI));
    double times[] = {1, 3, 2}, values[] = {2, 6, 1}, *u = new_doubles(m->size);
    assert_ok(pnbc_source_set_amplitude_table(source, times, values, 2));
    assert_fails(pnbc_source_set_amplitude_table(source, times, values, 3), PNBC_ERROR_ARGUMENT,
                 "rise or fall");
    assert_fails(pnbc_source_set_amplitude_table(source, times, values, 1), PNBC_ERROR_ARGUMENT,
                 "count");
    assert_fails(pnbc_source_set_amplitude_table(source, (double[]){1, 1}, values, 2),
                 PNBC_ERROR_ARGUMENT, "flash");
    values[0] = NAN;
    assert_fails(pnbc_source_set_amplitude_table(source, times, values, 2), PNBC_ERROR_ARGUMENT,
                 "values");
    for (int n = 0; n < 4; n++) {
        const double t[] = {0.9, 1, 2.5, 3.1}, expected[] = {0, 2, 5, 0};
        assert_ok(pnbc_rhs_set_state(m->rhs, source, t[n], u));
        assert_close(state_particles(m->rhs, 0, u), expected[n], 1e-13);
    }
    pnbc_source_destroy(source);
    free(u);
    model_destroy(m);
}

enum { GATES = 10 };

/* Ten gates of 0.5 from t = 0.77, in every second of which a lamp is on. */
static int blink(double t, double *value, void *user) {
    (void)user;
    *value = t >= 0.77 && fmod(t - 0.77, 1) < 0.5;
    return 0;
}

static void read_blinking(pnbc_method method, double max_step, bool listed, double *readings) {
    problem p = problem_cube(5, "z", 2, 50);
    p.alpha = PNBC_DEFAULT_ALPHA;
    p.axis[2].high = 5;
    problem_add_material(&p, (material_spec){.absorption = 0.1, .scattering = 0.9});
    model *m = model_create(&p);
    pnbc_source *lamp = create_isotropic_source(1);
    assert_ok(pnbc_source_set_amplitude(lamp, blink, NULL));
    assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, lamp));
    pnbc_stepper *stepper = NULL;
    pnbc_response *response = NULL;
    assert_ok(pnbc_stepper_create(method, &stepper));
    assert_ok(pnbc_stepper_set_max_step(stepper, max_step));
    assert_ok(pnbc_response_create(&response));
    for (int gate = 0; gate < GATES; gate++) {
        pnbc_detector *detector = leaving_detector(PNBC_FACE_Z_LOW);
        assert_ok(pnbc_detector_set_gate(detector, 0.77 + 0.5 * gate, 1.27 + 0.5 * gate));
        assert_ok(pnbc_response_add_detector(response, detector));
        hand_over(stepper, detector);
    }
    double t = 0, *u = new_doubles(m->size);
    if (listed) {
        assert_ok(pnbc_response_advance(response, stepper, m->rhs, 0, 6, NULL, readings, GATES));
    } else {
        assert_ok(pnbc_stepper_advance(stepper, m->rhs, 6, &t, u));
        assert_ok(pnbc_stepper_readings(stepper, readings, GATES));
    }
    free(u);
    pnbc_response_destroy(response);
    pnbc_stepper_destroy(stepper);
    pnbc_source_destroy(lamp);
    model_destroy(m);
}

/* The usual step is a sixth of a gate. The error is of second order in it. */
static void a_gate_may_open_where_a_lamp_is_switched(void **state) {
    (void)state;
    double exact[GATES], readings[GATES];
    read_blinking(PNBC_METHOD_RK4, 0.01, false, exact);
    for (int n = 0; n < 8; n++) {
        const double step = n < 4 ? 0 : 0.025, tolerance = n < 4 ? 0.03 : 0.003;
        read_blinking((pnbc_method)(n % 4 % 3), step, n % 4 == 3, readings);
        for (int gate = 0; gate < GATES; gate++)
            assert_close(readings[gate], exact[gate], tolerance * exact[gate]);
    }
}

/* Gates `first` to `last` of what a flash sends through 40 mm of tissue, in mm and ps. */
static void read_time_of_flight(pnbc_method method, const char *axes, int first, int last,
                                double readings[GATES]) {
    problem p = problem_cube(1, axes, 2, 4);
    p.axis[0].periodic = p.axis[0].order;
    p.axis[0].high = 40;
    p.axis[2] = (axis_spec){2, 60, 0, .high = 40};
    p.speed = 0.214;
    problem_add_material(&p, (material_spec){.absorption = 0.05, .scattering = 1});
    model *m = model_create(&p);
    pnbc_source *flash = create_isotropic_source(1);
    assert_ok(pnbc_source_set_flash(flash, 0));
    assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, flash));
    pnbc_stepper *stepper = NULL;
    assert_ok(pnbc_stepper_create(method, &stepper));
    for (int gate = first; gate <= last; gate++) {
        pnbc_detector *detector = leaving_detector(PNBC_FACE_Z_HIGH);
        assert_ok(pnbc_detector_set_gate(detector, 300 * gate, 300 * (gate + 1)));
        hand_over(stepper, detector);
    }
    double t = 0, *u = new_doubles(m->size);
    assert_ok(pnbc_stepper_advance(stepper, m->rhs, 300 * GATES, &t, u));
    assert_ok(pnbc_stepper_readings(stepper, readings + first, last - first + 1));
    pnbc_stepper_destroy(stepper);
    pnbc_source_destroy(flash);
    free(u);
    model_destroy(m);
}

/* The gates hold from 1e-8 to 1e-17 of the flash. The box in 2D has iterative solves. */
static void each_gate_of_the_implicit_method_is_controlled(void **state) {
    (void)state;
    double exact[GATES], together[GATES], alone[GATES];
    read_time_of_flight(PNBC_METHOD_RK4, "z", 0, GATES - 1, exact);
    for (int dims = 1; dims <= 2; dims++) {
        read_time_of_flight(PNBC_METHOD_IMPLICIT, dims == 1 ? "z" : "xz", 1, GATES - 1, together);
        for (int gate = 1; gate < GATES; gate++)
            assert_close(together[gate] / (dims == 1 ? 1 : 40), exact[gate], 0.01 * exact[gate]);
    }
    for (int gate = 1; gate < GATES; gate += 4) {
        read_time_of_flight(PNBC_METHOD_IMPLICIT, "z", gate, gate, alone);
        assert_close(alone[gate], exact[gate], 0.02 * exact[gate]);
    }
}

/* A pulse of 1e-9 comes long before or long after one of 1, and has a gate of its own. */
static void so_is_that_of_a_weak_pulse(void **state) {
    (void)state;
    for (int before = 0; before < 2; before++) {
        double readings[2];
        for (int n = 0; n < 2; n++) {
            model *m = grey_slab();
            pulse weak = {GAUSSIAN, before ? 0 : 20, 0.1, 0}, strong = weak;
            strong.at = 20 - weak.at;
            light(m, INFLOW, &strong);
            pnbc_source *faint = create_isotropic_source(1e-9);
            assert_ok(pnbc_source_set_amplitude(faint, pulse_at, &weak));
            assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, faint));
            pnbc_detector *detector = leaving_detector(PNBC_FACE_Z_HIGH);
            assert_ok(pnbc_detector_set_gate(detector, weak.at, weak.at + 2));
            pnbc_stepper *stepper = NULL;
            assert_ok(pnbc_stepper_create(n ? PNBC_METHOD_IMPLICIT : PNBC_METHOD_RK4, &stepper));
            assert_ok(pnbc_stepper_set_max_step(stepper, n ? 0 : 0.03));
            hand_over(stepper, detector);
            double t = 0, *u = new_doubles(m->size);
            assert_ok(pnbc_stepper_advance(stepper, m->rhs, 25, &t, u));
            assert_ok(pnbc_stepper_readings(stepper, &readings[n], 1));
            pnbc_stepper_destroy(stepper);
            pnbc_source_destroy(faint);
            free(u);
            model_destroy(m);
        }
        assert_close(readings[1], readings[0], 0.01 * readings[0]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pulse_brings_its_area),
        cmocka_unit_test(a_beam_calls_its_amplitude_a_few_times_a_step),
        cmocka_unit_test(a_table_may_fall_with_the_energy),
        cmocka_unit_test(a_table_is_checked_and_copied),
        cmocka_unit_test(a_gate_may_open_where_a_lamp_is_switched),
        cmocka_unit_test(each_gate_of_the_implicit_method_is_controlled),
        cmocka_unit_test(so_is_that_of_a_weak_pulse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
