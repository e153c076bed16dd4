/* The integrals of detectors over a run, and flashes. */
#include "core/quadrature.h"
#include "support/beam.h"
#include "support/detectors.h"
#include "support/random_problem.h"
#include "support/states.h"

static const pnbc_method METHODS[] = {PNBC_METHOD_STRANG, PNBC_METHOD_RK4, PNBC_METHOD_IMPLICIT};

static pnbc_stepper *stepper_of(pnbc_method method, double max_step) {
    pnbc_stepper *stepper = NULL;
    assert_ok(pnbc_stepper_create(method, &stepper));
    assert_ok(pnbc_stepper_set_max_step(stepper, max_step));
    if (method == PNBC_METHOD_IMPLICIT && max_step > 0)
        assert_ok(pnbc_stepper_set_tolerance(stepper, 1)); /* equal steps */
    return stepper;
}

/* It destroys the stepper. */
static void run(pnbc_stepper *stepper, pnbc_rhs *rhs, double t, double end, double *u,
                double *readings, int count) {
    assert_ok(pnbc_stepper_advance(stepper, rhs, end, &t, u));
    assert_ok(pnbc_stepper_readings(stepper, readings, count));
    pnbc_stepper_destroy(stepper);
}

static void add_flash(const model *m, int face, double instant) {
    pnbc_source *source = create_isotropic_source(1 / PNBCI_PI);
    assert_ok(pnbc_source_set_flash(source, instant));
    assert_ok(face < 0 ? pnbc_rhs_add_source(m->rhs, source)
                       : pnbc_rhs_add_inflow(m->rhs, (pnbc_face)face, source));
    pnbc_source_destroy(source);
}

/* Every method keeps particles, so its own quadrature of the budget closes to rounding, or to the
 * tolerance of its solves. */
static void check_budget(pnbc_method method, const model *m) {
    double readings[2 * FACES + 1], *u = new_isotropic_state(m->rhs, 1);
    const double step = 3 * safe_step(m->rhs, 0), before = state_particles(m->rhs, 0, u);
    pnbc_stepper *stepper = stepper_of(method, fmin(step, 0.01));
    int count = 0;
    for (int face = 0; face < FACES; face++) {
        if (!problem_has_face(&m->problem, face))
            continue;
        add_flash(m, face, face % 2 * 0.04);
        hand_over(stepper, leaving_detector(face));
        hand_over(stepper, entering_detector(face));
        count += 2;
    }
    hand_over(stepper, volume_detector(PNBC_QUANTITY_ABSORPTION));
    run(stepper, m->rhs, 0, 0.13, u, readings, ++count);
    double balance = before - state_particles(m->rhs, 0.13, u), size = before;
    for (int d = 0; d < count; d++) {
        balance += d % 2 ? readings[d] : -readings[d];
        size += fabs(readings[d]);
    }
    assert_close(balance, 0, (method == PNBC_METHOD_IMPLICIT ? 1e-8 : 1e-11) * size);
    free(u);
}

static void the_budget_of_a_run_closes(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int n = 0; n < TRIALS(9) * COUNT(METHODS); n++) {
        problem p = random_problem(&seed, 1 + n % 3, 1500, WITH_SOURCES | WITH_GROWTH);
        memset(p.source, 0, sizeof p.source);
        model *m = model_create(&p);
        check_budget(METHODS[n / TRIALS(9)], m);
        model_destroy(m);
    }
}

/* Where the absorber is dense, the particles do not last a step. */
static void a_thick_absorber_counts_each_particle_once(void **state) {
    (void)state;
    for (int dims = 1; dims <= 3; dims++) {
        problem p = problem_cube(2, &"xyz"[3 - dims], 2, 7);
        p.speed = 3;
        problem_add_material(&p, (material_spec){.absorption = 1, .scattering = 3});
        problem_add_material(&p, (material_spec){300, .growth = dims - 1,
                                                 .density = {SHAPE_WAVE, 0, 1, .wave = {1, 2, 3}}});
        model *m = model_create(&p);
        for (int map = 0; map < 2; map++) {
            double readings[FACES + 1], *u = new_isotropic_state(m->rhs, 1);
            double left = state_particles(m->rhs, 0, u);
            pnbc_stepper *stepper = stepper_of(PNBC_METHOD_STRANG, 0);
            pnbc_detector *absorbed = volume_detector(PNBC_QUANTITY_ABSORPTION);
            assert_ok((map ? pnbc_stepper_add_map : pnbc_stepper_add_detector)(stepper, absorbed));
            for (int face = FACES - 2 * dims; face < FACES; face++)
                hand_over(stepper, leaving_detector(face));
            run(stepper, m->rhs, 0, 0.2, u, readings, 1 + 2 * dims);
            for (int d = 0; d <= 2 * dims; d++)
                left -= readings[d];
            assert_close(left, state_particles(m->rhs, 0.2, u), 1e-11);
            pnbc_detector_destroy(absorbed);
            free(u);
        }
        model_destroy(m);
    }
}

enum { MANY = 8 };

typedef struct {
    double readings[2 * MANY];
    double *u;
} outcome;

static int count_calls(double t, const double *u, void *calls) {
    (void)t, (void)u;
    ++*(int *)calls;
    return 0;
}

/* Each detector twice, the second time with its map. */
static outcome run_many(uint64_t seed, const model *m, pnbc_method method, int interval) {
    outcome out = {.u = new_isotropic_state(m->rhs, 1)};
    double t = 1, *map = new_doubles(m->size);
    const double span = problem_direction(&m->problem) * fmin(25 * safe_step(m->rhs, t), 0.5);
    pnbc_stepper *stepper = stepper_of(method, fabs(span) / 20);
    int normal[MANY], calls = 0;
    assert_ok(pnbc_stepper_set_progress(stepper, interval, interval ? count_calls : NULL, &calls));
    for (int d = 0; d < MANY; d++) {
        pnbc_detector *detector = random_detector(&seed, &m->problem, &normal[d]);
        if (d % 2)
            assert_ok(pnbc_detector_set_gate(detector, 1 - fabs(span) / d, 1 + fabs(span) / d));
        assert_ok(pnbc_stepper_add_detector(stepper, detector));
        assert_ok(pnbc_stepper_add_map(stepper, detector));
        pnbc_detector_destroy(detector);
    }
    assert_ok(pnbc_stepper_advance(stepper, m->rhs, t + span, &t, out.u));
    assert_ok(pnbc_stepper_readings(stepper, out.readings, 2 * MANY));
    for (int d = 0; d < MANY; d++) {
        const double reading = out.readings[2 * d];
        assert_ok(pnbc_stepper_map(stepper, 2 * d + 1, map, m->size));
        assert_close(map_integral(m, normal[d], map), reading, 1e-11 * (1 + fabs(reading)));
        assert_close(out.readings[2 * d + 1], reading, 1e-11 * (1 + fabs(reading)));
    }
    pnbc_stepper_destroy(stepper);
    free(map);
    return out;
}

static void maps_and_reports_change_no_reading(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int n = 0; n < TRIALS(6) * COUNT(METHODS); n++) {
        const int features = n % 2 ? WITH_SOURCES | WITH_GROWTH | WITH_SLOWING : 0;
        const problem p = random_problem(&seed, 1 + n % 3, 1500, features);
        model *m = model_create(&p);
        const outcome plain = run_many(seed, m, METHODS[n / TRIALS(6)], 0);
        const outcome reported = run_many(seed, m, METHODS[n / TRIALS(6)], 3);
        for (int d = 0; d < 2 * MANY; d++)
            assert_close(reported.readings[d], plain.readings[d],
                         1e-9 * (1 + fabs(plain.readings[d])));
        free(plain.u);
        free(reported.u);
        model_destroy(m);
    }
}

/* Large enough for threads, and for steps to share a pass. */
static void detectors_and_threads_change_no_bit(void **state) {
    (void)state;
    for (int n = 0; n < TRIALS(4); n++) {
        problem p = n % 2 ? problem_cube(3, "xyz", 2, 20) : problem_cube(5, "xz", 4, 72);
        p.axis[2].periodic = n == 1;
        p.face[PNBC_FACE_X_LOW].inflow = (source_spec){SOURCE_PRODUCT, .growth = n % 2};
        problem_add_material(
            &p, (material_spec){1, 2, .density = {SHAPE_WAVE, 1, 1, .wave = {2, 3, 4}}});
        model *m = model_create(&p);
        assert_ok(pnbc_rhs_set_threads(m->rhs, 1));
        const outcome one = run_many(5, m, METHODS[n / 2], 0);
        assert_ok(pnbc_rhs_set_threads(m->rhs, 3));
        const outcome three = run_many(5, m, METHODS[n / 2], 0);
        assert_same_bits(one.readings, three.readings, 2 * MANY);
        const double span = fmin(25 * safe_step(m->rhs, 1), 0.5);
        double *u = new_isotropic_state(m->rhs, 1);
        advance_state(METHODS[n / 2], m->rhs, 1, 1 + span, span / 20, u);
        assert_same_bits(u, one.u, m->size);
        free(u);
        free(one.u);
        free(three.u);
        model_destroy(m);
    }
}

static int cosine(double t, double *value, void *gate) {
    *value = cos(5 * t);
    return gate && (t < ((double *)gate)[0] || t > ((double *)gate)[1]);
}

/* In an endless absorber, a flash of 4 at t = 0 leaves phi = 4 exp(-2 t). Returns the largest error
 * of gates whose edges are anywhere within the steps. */
static double error_of_gates(pnbc_method method, int steps) {
    enum { GATES = 12 };
    problem p = problem_cube(1, "z", 2, 4);
    p.axis[2] = (axis_spec){2, 4, 0, 100, .periodic = true};
    problem_add_material(&p, (material_spec){.absorption = 2});
    model *m = model_create(&p);
    add_flash(m, -1, 0);
    double gate[GATES][2], readings[GATES], error = 0, *u = new_doubles(m->size);
    pnbc_stepper *stepper = stepper_of(method, 1.0 / steps);
    for (int d = 0; d < GATES; d++) {
        gate[d][0] = d ? 0.2 + 0.0313 * d : 0;
        gate[d][1] = 0.98 - 0.0291 * d;
        pnbc_detector *detector = volume_detector(PNBC_QUANTITY_SCALAR_FLUX);
        assert_ok(pnbc_detector_set_gate(detector, gate[d][0], gate[d][1]));
        assert_ok(pnbc_detector_set_amplitude(detector, cosine, gate[d]));
        hand_over(stepper, detector);
    }
    run(stepper, m->rhs, 0, 1, u, readings, GATES);
    for (int d = 0; d < GATES; d++) {
        double exact = 0;
        for (int edge = 0; edge < 2; edge++) {
            const double t = gate[d][edge];
            exact += (edge ? 4 : -4) * exp(-2 * t) * (5 * sin(5 * t) - 2 * cos(5 * t)) / 29;
        }
        error = fmax(error, fabs(readings[d] / 100 - exact));
    }
    free(u);
    model_destroy(m);
    return error;
}

static void gates_and_flashes_keep_the_order(void **state) {
    (void)state;
    for (int n = 0; n < COUNT(METHODS); n++) {
        const double order = METHODS[n] == PNBC_METHOD_RK4 ? 4 : 2;
        const double coarse = error_of_gates(METHODS[n], 64),
                     fine = error_of_gates(METHODS[n], 512);
        assert_at_most(fine, coarse / pow(8, order - 0.25));
    }
}

/* A flash on one face of a slab, and what leaves the other and crosses a plane in a gate. */
static void read_gates_of_slab(pnbc_method method, int steps, double readings[2]) {
    problem p = problem_cube(3, "z", 2, 6);
    p.alpha = PNBC_DEFAULT_ALPHA;
    problem_add_material(&p, (material_spec){0.2, 1, .stopping = 1, .growth = 0.3});
    model *m = model_create(&p);
    add_flash(m, PNBC_FACE_Z_LOW, 2);
    double *u = new_doubles(m->size);
    pnbc_stepper *stepper = stepper_of(method, 2.0 / steps);
    for (int d = 0; d < 2; d++) {
        pnbc_detector *detector =
            d ? leaving_detector(PNBC_FACE_Z_HIGH) : plane_detector(PNBC_FACE_Z_HIGH, 0.7);
        assert_ok(pnbc_detector_set_gate(detector, 0.2137, 0.7719));
        assert_ok(pnbc_detector_set_amplitude(detector, cosine, NULL));
        hand_over(stepper, detector);
    }
    run(stepper, m->rhs, 2, 0, u, readings, 2);
    free(u);
    model_destroy(m);
}

static void surfaces_keep_the_order_as_the_energy_falls(void **state) {
    (void)state;
    double exact[2], coarse[2], fine[2];
    read_gates_of_slab(PNBC_METHOD_RK4, 3200, exact);
    for (int n = 0; n < COUNT(METHODS); n++) {
        const double order = METHODS[n] == PNBC_METHOD_RK4 ? 4 : 2;
        read_gates_of_slab(METHODS[n], 100, coarse);
        read_gates_of_slab(METHODS[n], 800, fine);
        assert_at_most(hypot(fine[0] - exact[0], fine[1] - exact[1]),
                       hypot(coarse[0] - exact[0], coarse[1] - exact[1]) / pow(8, order - 0.25));
    }
}

/* What a flash gives over all time is the steady state of a source that stays on. The steps are the
 * method's own, which resolve neither the faces nor the scattering. */
static void a_flash_sums_to_the_steady_state(void **state) {
    (void)state;
    problem p = problem_cube(7, "z", 2, 12);
    p.face[PNBC_FACE_Z_LOW] = (face_spec){.wall = PNBC_WALL_FRESNEL, .parameter = 1.4};
    p.alpha = PNBC_DEFAULT_ALPHA;
    problem_add_material(&p, (material_spec){.absorption = 2, .scattering = 40, .g = 0.2});
    model *m = model_create(&p);
    pnbc_source *light = beam_source(PNBC_FACE_Z_LOW, 1);
    pnbc_steady *steady = NULL;
    double *u = new_doubles(m->size), expected[2], readings[2];
    assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, light));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u));
    expected[0] = read_once(leaving_detector(PNBC_FACE_Z_LOW), m->rhs, 0, u);
    expected[1] = read_once(plane_detector(PNBC_FACE_Z_LOW, 0.1), m->rhs, 0, u);
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(pnbc_source_set_flash(light, (double)0.7F)); /* a rounding before the start */
    assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, light));
    assert_fails(pnbc_rhs_add_beam(m->rhs, PNBC_FACE_Z_LOW, light), PNBC_ERROR_UNSUPPORTED,
                 "flash");
    assert_fails(pnbc_rhs_set_state(m->rhs, light, 0, u), PNBC_ERROR_UNSUPPORTED, "flash");
    for (int n = 0; n < COUNT(METHODS); n++) {
        pnbc_stepper *stepper = stepper_of(METHODS[n], 0);
        hand_over(stepper, leaving_detector(PNBC_FACE_Z_LOW));
        hand_over(stepper, plane_detector(PNBC_FACE_Z_LOW, 0.1));
        memset(u, 0, (size_t)m->size * sizeof *u);
        advance_state(METHODS[n], m->rhs, 0.6, 0.7, 0, u);
        assert_close(largest_size(m->size, u), 0, 0);
        run(stepper, m->rhs, 0.7, 12, u, readings, 2);
        for (int d = 0; d < 2; d++)
            assert_close(readings[d], expected[d], 1e-7);
    }
    pnbc_steady_destroy(steady);
    pnbc_source_destroy(light);
    free(u);
    model_destroy(m);
}

static void a_flash_counts_in_the_gate_that_it_opens(void **state) {
    (void)state;
    const problem p = problem_cube(3, "z", 2, 20);
    model *m = model_create(&p);
    add_flash(m, PNBC_FACE_Z_LOW, 0.25);
    for (int n = 0; n < COUNT(METHODS); n++) {
        double readings[2], *u = new_doubles(m->size);
        pnbc_stepper *stepper = stepper_of(METHODS[n], 0.02);
        for (int d = 0; d < 2; d++) {
            pnbc_detector *detector = entering_detector(PNBC_FACE_Z_LOW);
            assert_ok(pnbc_detector_set_gate(detector, 0.25 * d, 0.25 * (d + 1)));
            hand_over(stepper, detector);
        }
        run(stepper, m->rhs, 0, 0.5, u, readings, 2);
        assert_close(readings[0], 0, 0);
        assert_close(readings[1], 1, 1e-8);
        free(u);
    }
    model_destroy(m);
}

/* A slab with a flash of 1 on its low face. */
static model *flashed_slab(int cells, material_spec material, double instant) {
    problem p = problem_cube(7, "z", 4, cells);
    p.alpha = PNBC_DEFAULT_ALPHA;
    problem_add_material(&p, material);
    model *m = model_create(&p);
    add_flash(m, PNBC_FACE_Z_LOW, instant);
    return m;
}

static const material_spec GREY = {.absorption = 1, .scattering = 4};

/* What the slab sends back between the first of these times and the last, with a new stepper for
 * each interval. */
static double reflected_in_calls(pnbc_method method, const model *m, const double *t, int count) {
    double sum = 0, *u = new_doubles(m->size);
    for (int call = 1; call < count; call++) {
        double part = NAN;
        pnbc_stepper *stepper = stepper_of(method, 0);
        hand_over(stepper, leaving_detector(PNBC_FACE_Z_LOW));
        run(stepper, m->rhs, t[call - 1], t[call], u, &part, 1);
        sum += part;
    }
    free(u);
    return sum;
}

static void calls_may_end_anywhere_after_a_flash(void **state) {
    (void)state;
    model *m = flashed_slab(50, GREY, 0);
    const double whole = reflected_in_calls(PNBC_METHOD_STRANG, m, (double[]){0, 3}, 2);
    for (int n = 0; n < 24; n++) {
        const double first = 1e-4 * pow(1.5, n), t[] = {0, first, 1.05 * first, 2 * first, 3};
        assert_close(reflected_in_calls(PNBC_METHOD_STRANG, m, t, COUNT(t)), whole, 1e-4 * whole);
    }
    model_destroy(m);
}

static void flashes_may_follow_each_other_closely(void **state) {
    (void)state;
    double one = NAN;
    for (int n = 0; n < 8; n++) {
        model *m = flashed_slab(30, GREY, 0);
        for (int later = 0; n > 0 && later < 2; later++)
            add_flash(m, PNBC_FACE_Z_LOW, n * (0.04 + 0.001 * later));
        const double all = reflected_in_calls(PNBC_METHOD_STRANG, m, (double[]){0, 4}, 2);
        one = n == 0 ? all : one;
        assert_close(all, n == 0 ? one : 3 * one, 0.02 * one);
        model_destroy(m);
    }
}

/* The stopping power falls with the energy here, and so does the stable step. */
static void the_step_may_shrink_after_a_flash(void **state) {
    (void)state;
    for (int cells = 20; cells < 100; cells += 25) {
        model *m = flashed_slab(cells, (material_spec){0, 0.2, .stopping = 0.05, .growth = 10}, 2);
        const double t[] = {2, 0.5}, expected = reflected_in_calls(PNBC_METHOD_RK4, m, t, 2);
        assert_close(reflected_in_calls(PNBC_METHOD_STRANG, m, t, 2), expected, 6e-3 * expected);
        model_destroy(m);
    }
}

static double steady_reflection(const model *m) {
    pnbc_steady *steady = NULL;
    double *u = new_doubles(m->size);
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u));
    const double reflected = read_once(leaving_detector(PNBC_FACE_Z_LOW), m->rhs, 0, u);
    pnbc_steady_destroy(steady);
    free(u);
    return reflected;
}

static int gaussian_pulse(double t, double *value, void *width) {
    const double s = *(const double *)width;
    *value = exp(-t * t / (2 * s * s)) / (s * sqrt(2 * acos(-1)));
    return 0;
}

static void a_pulsed_beam_sums_to_the_steady_one(void **state) {
    (void)state;
    model *m = flashed_slab(20, (material_spec){.absorption = 2, .scattering = 4}, 0);
    pnbc_source *laser = beam_source(PNBC_FACE_Z_LOW, 1);
    double width = 0.05 / 3;
    assert_ok(pnbc_rhs_set_speed(m->rhs, 3));
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(pnbc_rhs_add_beam(m->rhs, PNBC_FACE_Z_LOW, laser));
    const double expected = steady_reflection(m), t[] = {-6 * width, 2};
    assert_ok(pnbc_source_set_amplitude(laser, gaussian_pulse, &width));
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(pnbc_rhs_add_beam(m->rhs, PNBC_FACE_Z_LOW, laser));
    for (int n = 0; n < COUNT(METHODS); n++)
        assert_close(reflected_in_calls(METHODS[n], m, t, 2), expected, 1e-4 * expected);
    pnbc_source_destroy(laser);
    model_destroy(m);
}

/* What a state gives over all time is the steady state of the same source. */
static void a_start_that_breaks_a_wall_sums_to_the_steady_state(void **state) {
    (void)state;
    model *m = flashed_slab(50, (material_spec){.absorption = 2, .scattering = 4}, 0);
    pnbc_source *skin = create_isotropic_source(1);
    pnbc_field *cell = create_field(
        &(shape_spec){SHAPE_BOX, .contrast = 1, .low = {-1, -1, 0}, .high = {1, 1, 0.02}});
    assert_ok(pnbc_source_set_profile(skin, cell));
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(pnbc_rhs_add_source(m->rhs, skin));
    const double expected = steady_reflection(m);
    double reflected = NAN, *u = new_doubles(m->size);
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(pnbc_rhs_set_state(m->rhs, skin, 0, u));
    pnbc_stepper *stepper = stepper_of(PNBC_METHOD_STRANG, 0);
    hand_over(stepper, leaving_detector(PNBC_FACE_Z_LOW));
    run(stepper, m->rhs, 0, 10, u, &reflected, 1);
    assert_close(reflected, expected, 1e-8 * expected);
    pnbc_field_destroy(cell);
    pnbc_source_destroy(skin);
    free(u);
    model_destroy(m);
}

static int stop_if_told(double t, const double *u, void *told) {
    (void)t, (void)u;
    return --*(int *)told >= 0;
}

static void a_run_may_be_stopped_just_after_a_flash(void **state) {
    (void)state;
    model *m = flashed_slab(30, GREY, 3);
    for (int n = 0; n < COUNT(METHODS); n++) {
        const double whole = reflected_in_calls(METHODS[n], m, (double[]){3, 5}, 2);
        pnbc_stepper *stepper = stepper_of(METHODS[n], 0);
        hand_over(stepper, leaving_detector(PNBC_FACE_Z_LOW));
        double t = 3, sum = 0, part = NAN, *u = new_doubles(m->size);
        int stops = 2;
        assert_ok(pnbc_stepper_set_progress(stepper, 1, stop_if_told, &stops));
        for (int call = 0; call < 3; call++) {
            assert_int_equal(pnbc_stepper_advance(stepper, m->rhs, 5, &t, u),
                             call < 2 ? PNBC_STOPPED : PNBC_OK);
            assert_ok(pnbc_stepper_readings(stepper, &part, 1));
            sum += part;
        }
        assert_close(sum, whole, 1e-4 * whole);
        pnbc_stepper_destroy(stepper);
        free(u);
    }
    model_destroy(m);
}

static void a_gate_may_miss_a_flash_by_a_rounding(void **state) {
    (void)state;
    for (int n = 0; n < 4 * COUNT(METHODS); n++) {
        const double way = n % 4 < 2 ? 1 : -1, edge = 1 + way * (n % 2 ? 1e-7 : 3e-16);
        model *m = flashed_slab(12, (material_spec){1, 4, .stopping = way < 0}, 1);
        for (int early = 0; early < 2; early++) {
            double entered = NAN, *u = new_doubles(m->size);
            pnbc_stepper *stepper = stepper_of(METHODS[n / 4], 0);
            pnbc_detector *detector = entering_detector(PNBC_FACE_Z_LOW);
            assert_ok(pnbc_detector_set_gate(detector, way > 0 ? edge : 0, way > 0 ? 2 : edge));
            hand_over(stepper, detector);
            run(stepper, m->rhs, 1 - 0.1 * way * early, 1 + 0.05 * way, u, &entered, 1);
            assert_close(entered, 1, 1e-7);
            free(u);
        }
        model_destroy(m);
    }
}

typedef struct {
    pnbc_stepper *stepper;
    double fails_after;
} watcher;

static int watch(double t, const double *u, void *user) {
    const watcher *w = user;
    double so_far = NAN;
    (void)u;
    assert_ok(pnbc_stepper_readings(w->stepper, &so_far, 1));
    assert_close(so_far, 4 * PNBCI_PI * t, 1e-8);
    assert_fails(pnbc_stepper_clear_detectors(w->stepper), PNBC_ERROR_ARGUMENT, "running");
    return 0;
}

static int one_until_it_fails(double t, double *value, void *user) {
    *value = 1;
    return t > ((const watcher *)user)->fails_after;
}

static void a_run_that_ends_early_has_its_integral(void **state) {
    (void)state;
    problem p = problem_cube(1, "xz", 2, 8);
    p.axis[0].periodic = p.axis[2].periodic = true;
    model *m = model_create(&p);
    for (int n = 0; n < COUNT(METHODS); n++) {
        watcher w = {stepper_of(METHODS[n], 0.01), 0.555};
        double t = 0, reading = NAN, *u = new_isotropic_state(m->rhs, 1);
        pnbc_detector *detector = volume_detector(PNBC_QUANTITY_SCALAR_FLUX);
        assert_ok(pnbc_detector_set_amplitude(detector, one_until_it_fails, &w));
        hand_over(w.stepper, detector);
        assert_ok(pnbc_stepper_set_progress(w.stepper, 13, watch, &w));
        assert_fails(pnbc_stepper_advance(w.stepper, m->rhs, 1, &t, u), PNBC_ERROR_CALLBACK,
                     "detector");
        assert_ok(pnbc_stepper_readings(w.stepper, &reading, 1));
        assert_close(t, 0.555, 0.011);
        assert_close(reading, 4 * PNBCI_PI * t, 1e-8);
        assert_fails(pnbc_stepper_map(w.stepper, 0, u, m->size), PNBC_ERROR_ARGUMENT, "no map");
        pnbc_stepper_destroy(w.stepper);
        free(u);
    }
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_budget_of_a_run_closes),
        cmocka_unit_test(a_thick_absorber_counts_each_particle_once),
        cmocka_unit_test(maps_and_reports_change_no_reading),
        cmocka_unit_test(detectors_and_threads_change_no_bit),
        cmocka_unit_test(gates_and_flashes_keep_the_order),
        cmocka_unit_test(surfaces_keep_the_order_as_the_energy_falls),
        cmocka_unit_test(a_flash_sums_to_the_steady_state),
        cmocka_unit_test(a_flash_counts_in_the_gate_that_it_opens),
        cmocka_unit_test(calls_may_end_anywhere_after_a_flash),
        cmocka_unit_test(flashes_may_follow_each_other_closely),
        cmocka_unit_test(the_step_may_shrink_after_a_flash),
        cmocka_unit_test(a_pulsed_beam_sums_to_the_steady_one),
        cmocka_unit_test(a_start_that_breaks_a_wall_sums_to_the_steady_state),
        cmocka_unit_test(a_run_may_be_stopped_just_after_a_flash),
        cmocka_unit_test(a_gate_may_miss_a_flash_by_a_rounding),
        cmocka_unit_test(a_run_that_ends_early_has_its_integral),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
