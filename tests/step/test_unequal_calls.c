/* No sequence of calls makes a run gain energy, and one that does gain it is refused. */
#include "support/detectors.h"
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

/* The splitting keeps |u|^2 - |dt K u_even / 2|^2 from rising, and its step is 0.95 of the limit.
 */
static const double ripple = 1 / (1 - 0.95 * 0.95);

static double own_step(const model *m, double t) {
    double *u = new_doubles(m->size);
    const double span = 200 * safe_step(m->rhs, t), end = t + problem_direction(&m->problem) * span;
    const int64_t steps = advance_state(PNBC_METHOD_STRANG, m->rhs, t, end, 0, u);
    free(u);
    return span / (double)steps;
}

static int go_on(double t, const double *u, void *user) {
    (void)t, (void)u, (void)user;
    return 0;
}

/* What a caller does between two calls, each of which has a new stepper. */
enum {
    NOTHING,
    REPORTS,
    OTHER_STATE,
    EDITS,
    RESETS_T,
    RESETS_AND_EDITS,
    SETTER,
    NEW_EVALUATOR,
    RK4
};

static void pump(uint64_t *seed, const problem *p, int habit) {
    model *m = model_create(p);
    const double step = own_step(m, 0), way = problem_direction(p);
    const double lengths[] = {random_real(seed, 0.9, 0.99) * random_int(seed, 1, 3) * step,
                              random_real(seed, 0.05, 0.6) * step};
    double *u = random_doubles(seed, m->size), *other = random_doubles(seed, m->size), t = 0;
    const double first = state_energy(m->rhs, 0, u);
    for (int call = 0; call < 60; call++) {
        const double length = way * lengths[call % 2];
        pnbc_stepper *stepper = NULL;
        assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
        assert_ok(pnbc_stepper_set_progress(stepper, 1, habit == REPORTS ? go_on : NULL, NULL));
        if (habit == OTHER_STATE)
            advance_state(PNBC_METHOD_STRANG, m->rhs, t, t + length, step / 3, other);
        for (int64_t i = 0; (habit == EDITS || habit == RESETS_AND_EDITS) && i < m->size; i++)
            u[i] *= 0.9999;
        t = habit == RESETS_T || habit == RESETS_AND_EDITS ? 0 : t;
        if (habit == SETTER)
            assert_ok(pnbc_rhs_clear_sources(m->rhs));
        if (habit == NEW_EVALUATOR) {
            model_destroy(m);
            m = model_create(p);
        }
        if (habit == RK4 && call % 2) {
            advance_state(PNBC_METHOD_RK4, m->rhs, t, t + length, 0, u);
            t += length;
        } else {
            assert_ok(pnbc_stepper_advance(stepper, m->rhs, t + length, &t, u));
        }
        pnbc_stepper_destroy(stepper);
        if (!(state_energy(m->rhs, t, u) <= ripple * first))
            problem_print(p);
        assert_at_most(state_energy(m->rhs, t, u), ripple * first);
    }
    free(other);
    free(u);
    model_destroy(m);
}

/* Random states hold the fastest waves, and these media are too thin to damp them. */
static void no_habit_of_a_caller_pumps_the_energy(void **state) {
    (void)state;
    uint64_t seed = 21;
    for (int n = 0; n < TRIALS(6) * (RK4 + 1); n++) {
        const int habit = n % (RK4 + 1), round = n / (RK4 + 1);
        problem p = round < 2 || habit == NEW_EVALUATOR
                        ? problem_cube(1 + round % 3, "z", 2, 24)
                        : random_problem(&seed, 1 + round % 3, 600, WITH_SLOWING);
        p.axis[2].periodic = p.axis[2].periodic || round == 0;
        for (int k = 0; k < p.materials; k++) {
            p.material[k].absorption *= 1e-3;
            p.material[k].scattering *= round == 5 ? 1e3 : 1e-3;
        }
        pump(&seed, &p, habit);
    }
}

static model *thin_slab(void) {
    problem p = problem_cube(7, "z", 2, 40);
    p.alpha = PNBC_DEFAULT_ALPHA;
    problem_add_material(&p, (material_spec){.absorption = 0.1, .scattering = 1});
    return model_create(&p);
}

/* A flash of 0 brings nothing, but a run that was cut at each would take unequal steps. */
static void flashes_do_not_pump_it(void **state) {
    (void)state;
    uint64_t seed = 22;
    problem p = problem_cube(1, "z", 2, 24);
    p.axis[2].periodic = true;
    for (int calls = 1; calls <= 40; calls += 39) {
        model *m = model_create(&p);
        const double period = 11.2 * own_step(m, 0);
        pnbc_source *nothing = create_isotropic_source(0);
        for (int n = 1; n <= 80; n++) {
            const int whole = (n + 1) / 2;
            assert_ok(pnbc_source_set_flash(nothing, period * (whole - (n % 2 ? 0.5 : 0.03))));
            assert_ok(pnbc_rhs_add_source(m->rhs, nothing));
        }
        double *u = random_doubles(&seed, m->size);
        const double first = state_energy(m->rhs, 0, u), length = 40 * period / calls;
        for (int call = 0; call < calls; call++)
            advance_state(PNBC_METHOD_STRANG, m->rhs, call * length, (call + 1) * length, 0, u);
        assert_at_most(state_energy(m->rhs, 0, u), ripple * first);
        pnbc_source_destroy(nothing);
        free(u);
        model_destroy(m);
    }
}

static void add_lamp(const model *m) {
    pnbc_source *lamp = create_isotropic_source(1 / PNBCI_PI);
    assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, lamp));
    pnbc_source_destroy(lamp);
}

static double *new_steady_state(const model *m) {
    pnbc_steady *steady = NULL;
    double *u = new_doubles(m->size);
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u));
    pnbc_steady_destroy(steady);
    return u;
}

static void equal_calls_are_one_call(void **state) {
    (void)state;
    model *m = thin_slab();
    add_lamp(m);
    double *one = new_doubles(m->size), *many = new_doubles(m->size);
    advance_state(PNBC_METHOD_STRANG, m->rhs, 0, 0.6, 0.01 * (1 + 1e-9), one);
    for (int call = 0; call < 60; call++)
        advance_state(PNBC_METHOD_STRANG, m->rhs, call * 0.01, (call + 1) * 0.01, 0, many);
    assert_at_most(largest_difference(m->size, one, many), 1e-12);
    free(many);
    free(one);
    model_destroy(m);
}

/* Each call has a new evaluator. The long ones are on either side of the length from which the
 * scattering alone is trusted to damp what the short ones pump. */
static void scattering_that_is_just_enough_is_not_pumped(void **state) {
    (void)state;
    uint64_t seed = 23;
    for (int n = 0; n < TRIALS(24); n++) {
        problem p = problem_cube(1 + 2 * (n % 3), "z", 2, 16);
        p.axis[2].periodic = true;
        model *m = model_create(&p);
        const double step = own_step(m, 0);
        const double lengths[] = {random_real(&seed, 0.97, 0.999) * random_int(&seed, 2, 8) * step,
                                  random_real(&seed, 0.05, 0.6) * step};
        const double scattering = random_real(&seed, 0.2, 3) / lengths[0];
        problem_add_material(&p, (material_spec){.scattering = scattering});
        double *u = random_doubles(&seed, m->size), t = 1;
        const double first = state_energy(m->rhs, 0, u);
        for (int call = 0; call < 40; call++) {
            model_destroy(m);
            m = model_create(&p);
            advance_state(PNBC_METHOD_STRANG, m->rhs, t, t + lengths[call % 2], 0, u);
            t += lengths[call % 2];
            assert_at_most(state_energy(m->rhs, t, u), 1.01 * first);
        }
        free(u);
        model_destroy(m);
    }
}

/* It differs only in how the halves meet; a smoothed end would be off by over 1e-3. */
static void a_restart_in_a_scattering_medium_ends_as_the_whole_run(void **state) {
    (void)state;
    problem p = problem_cube(3, "z", 2, 12);
    p.axis[2].periodic = true;
    problem_add_material(&p, (material_spec){.absorption = 0.5, .scattering = 2});
    model *m = model_create(&p), *other = model_create(&p);
    uint64_t seed = 24;
    double *whole = random_doubles(&seed, m->size), *halves = new_copy(whole, m->size);
    const double step = 0.0625 * (1 + 1e-9);
    advance_state(PNBC_METHOD_STRANG, m->rhs, 0, 2, step, whole);
    advance_state(PNBC_METHOD_STRANG, m->rhs, 0, 1, step, halves);
    advance_state(PNBC_METHOD_STRANG, other->rhs, 1, 2, step, halves);
    assert_at_most(largest_difference(m->size, whole, halves), 1e-3);
    free(halves);
    free(whole);
    model_destroy(other);
    model_destroy(m);
}

static void unequal_calls_keep_a_steady_state(void **state) {
    (void)state;
    model *m = thin_slab();
    add_lamp(m);
    double *steady = new_steady_state(m), *u = new_copy(steady, m->size), t = 1;
    for (int call = 0; call < 20; call++) {
        const double end = t + (call % 2 ? 0.004 : 0.02);
        advance_state(PNBC_METHOD_STRANG, m->rhs, t, end, 0, u);
        t = end;
    }
    assert_at_most(largest_difference(m->size, u, steady), 1e-12);
    free(u);
    free(steady);
    model_destroy(m);
}

/* The lamp is on for some short calls, and then a setter takes it away. What returns over all time
 * is that long times the steady reflection, and no particle goes missing. */
static void a_lamp_that_is_switched_between_calls_gives_its_due(void **state) {
    (void)state;
    for (int calls_on = 1; calls_on <= 4; calls_on++) {
        model *m = thin_slab();
        add_lamp(m);
        double *u = new_steady_state(m), t = 0, on = 0, sum[3] = {0}, part[3];
        const double steady = read_once(leaving_detector(PNBC_FACE_Z_LOW), m->rhs, 0, u);
        memset(u, 0, (size_t)m->size * sizeof *u);
        pnbc_stepper *stepper = NULL;
        assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
        hand_over(stepper, leaving_detector(PNBC_FACE_Z_LOW));
        hand_over(stepper, leaving_detector(PNBC_FACE_Z_HIGH));
        hand_over(stepper, volume_detector(PNBC_QUANTITY_ABSORPTION));
        for (int call = 0; call <= 8; call++) {
            if (call == calls_on) {
                on = t;
                assert_ok(pnbc_rhs_clear_sources(m->rhs));
            }
            const double end = call == 8 ? 40 : t + (call % 2 ? 0.008 : 0.02);
            assert_ok(pnbc_stepper_advance(stepper, m->rhs, end, &t, u));
            assert_ok(pnbc_stepper_readings(stepper, part, 3));
            for (int d = 0; d < 3; d++)
                sum[d] += part[d];
        }
        assert_close(sum[0], on * steady, 1e-6 * on);
        assert_close(sum[0] + sum[1] + sum[2] + state_particles(m->rhs, t, u), on, 1e-12);
        pnbc_stepper_destroy(stepper);
        free(u);
        model_destroy(m);
    }
}

static double first_gate(pnbc_method method, double max_step, const model *m, const double *start) {
    double *u = new_copy(start, m->size), t = 0, reading = NAN;
    pnbc_stepper *stepper = NULL;
    pnbc_detector *back = leaving_detector(PNBC_FACE_Z_LOW);
    assert_ok(pnbc_detector_set_gate(back, 0, 0.15));
    assert_ok(pnbc_stepper_create(method, &stepper));
    assert_ok(pnbc_stepper_set_max_step(stepper, max_step));
    hand_over(stepper, back);
    assert_ok(pnbc_stepper_advance(stepper, m->rhs, 0.3, &t, u));
    assert_ok(pnbc_stepper_readings(stepper, &reading, 1));
    pnbc_stepper_destroy(stepper);
    free(u);
    return reading;
}

/* A lamp is switched on, a lamp is switched off, and a uniform flux meets a vacuum. */
static void the_first_gate_is_right_after_any_start(void **state) {
    (void)state;
    for (int n = 0; n < 12; n++) {
        problem p = problem_cube(5, n % 2 ? "xz" : "z", 2, n % 2 ? 16 : 40);
        p.alpha = PNBC_DEFAULT_ALPHA;
        p.axis[2].high = n % 2 ? 0.4 : 1;
        problem_add_material(&p, (material_spec){1, n < 6 ? 9 : 200, .g = n < 6 ? 0 : 0.7});
        model *m = model_create(&p);
        const int start = n / 2 % 3;
        add_lamp(m);
        double *u = start == 0   ? new_doubles(m->size)
                    : start == 1 ? new_steady_state(m)
                                 : new_isotropic_state(m->rhs, 1);
        if (start > 0)
            assert_ok(pnbc_rhs_clear_sources(m->rhs));
        const double exact = first_gate(PNBC_METHOD_RK4, 0.004, m, u);
        assert_close(first_gate(PNBC_METHOD_STRANG, 0, m, u), exact, 0.02 * exact);
        free(u);
        model_destroy(m);
    }
}

typedef struct {
    int64_t size;
    double *u;
} meddler;

static int amplify(double t, const double *u, void *user) {
    const meddler *in = user;
    (void)t, (void)u;
    for (int64_t i = 0; i < in->size; i++)
        in->u[i] *= 1.1;
    return 0;
}

/* The callback stands for any cause of growth. */
static void a_run_that_outgrows_its_sources_is_refused(void **state) {
    (void)state;
    for (int n = 0; n < 6; n++) {
        model *m = thin_slab();
        if (n >= 3)
            add_lamp(m);
        meddler in = {m->size, new_isotropic_state(m->rhs, 1)};
        double t = 0;
        pnbc_stepper *stepper = NULL;
        assert_ok(pnbc_stepper_create((pnbc_method)(n % 3), &stepper));
        assert_ok(pnbc_stepper_set_max_step(stepper, 0.01));
        assert_ok(pnbc_stepper_set_progress(stepper, 1, amplify, &in));
        assert_fails(pnbc_stepper_advance(stepper, m->rhs, 10, &t, in.u), PNBC_ERROR_NUMERICAL,
                     "unstable");
        assert_at_most(t, 4);
        pnbc_stepper_destroy(stepper);
        free(in.u);
        model_destroy(m);
    }
}

static int exponential(double t, double *value, void *user) {
    (void)user;
    *value = exp(5 * t);
    return 0;
}

static void one_whose_sources_grow_as_fast_is_not(void **state) {
    (void)state;
    for (int n = 0; n < 3; n++) {
        model *m = thin_slab();
        pnbc_source *lamp = create_isotropic_source(1);
        assert_ok(pnbc_source_set_amplitude(lamp, exponential, NULL));
        assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, lamp));
        double *u = new_doubles(m->size);
        advance_state((pnbc_method)n, m->rhs, 0, 9, 0, u);
        const double before = state_particles(m->rhs, 9, u);
        advance_state((pnbc_method)n, m->rhs, 9, 10, 0, u);
        assert_close(state_particles(m->rhs, 10, u) / before, exp(5), 0.01 * exp(5));
        pnbc_source_destroy(lamp);
        free(u);
        model_destroy(m);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_habit_of_a_caller_pumps_the_energy),
        cmocka_unit_test(flashes_do_not_pump_it),
        cmocka_unit_test(equal_calls_are_one_call),
        cmocka_unit_test(scattering_that_is_just_enough_is_not_pumped),
        cmocka_unit_test(a_restart_in_a_scattering_medium_ends_as_the_whole_run),
        cmocka_unit_test(unequal_calls_keep_a_steady_state),
        cmocka_unit_test(a_lamp_that_is_switched_between_calls_gives_its_due),
        cmocka_unit_test(the_first_gate_is_right_after_any_start),
        cmocka_unit_test(a_run_that_outgrows_its_sources_is_refused),
        cmocka_unit_test(one_whose_sources_grow_as_fast_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
