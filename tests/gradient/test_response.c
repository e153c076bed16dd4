/* A response as its users see it: closed forms, stored states, scans, and what it refuses. */
#include "rhs/rhs.h"

#include "support/states.h"
#include "support/survey.h"

enum { LAYERS = 8 };

/* A slab between periodic ends, which is an infinite medium. It glows with unit intensity. */
typedef struct {
    pnbc_rhs *rhs;
    pnbc_steady *steady;
    pnbc_stepper *stepper;
    pnbc_detector *detector; /* of the flux */
    pnbc_source *glow;
    pnbc_response *response;
} slab;

static const double absorption = 0.3, width = 2, density = 1.5;

static pnbc_field *create_layers(const double *values) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create_voxels((double[]){0, 0, 0}, (double[]){0, 0, width},
                                       (int64_t[]){1, 1, LAYERS}, values, LAYERS, &field));
    return field;
}

static slab slab_create(bool periodic) {
    slab s = {.glow = create_isotropic_source(1)};
    pnbc_basis *basis = NULL;
    pnbc_sbp *z = create_axis(&(axis_spec){2, 3 * LAYERS, 0, width, .periodic = periodic});
    pnbc_material *material = create_material(&(material_spec){absorption, .scattering = 1});
    double values[LAYERS];
    for (int i = 0; i < LAYERS; i++)
        values[i] = density;
    pnbc_field *layers = create_layers(values);
    assert_ok(pnbc_basis_create(3, &basis));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, NULL, NULL, z, &s.rhs));
    assert_ok(pnbc_rhs_add_material(s.rhs, material, layers));
    assert_ok(pnbc_rhs_add_source(s.rhs, s.glow));
    assert_ok(pnbc_steady_create(&s.steady));
    assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &s.stepper));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &s.detector));
    assert_ok(pnbc_response_create(&s.response));
    assert_ok(pnbc_response_add_detector(s.response, s.detector));
    pnbc_field_destroy(layers);
    pnbc_material_destroy(material);
    pnbc_sbp_destroy(z);
    pnbc_basis_destroy(basis);
    return s;
}

static void slab_destroy(const slab *s) {
    pnbc_rhs_destroy(s->rhs);
    pnbc_steady_destroy(s->steady);
    pnbc_stepper_destroy(s->stepper);
    pnbc_detector_destroy(s->detector);
    pnbc_source_destroy(s->glow);
    pnbc_response_destroy(s->response);
}

/* The misfit (reading - measured)^2 / 2, and its gradient with respect to material 0's voxels. */
static pnbc_status find_misfit(pnbc_rhs *rhs, const pnbc_steady *steady,
                               const pnbc_detector *detector, double measured, double *misfit,
                               double *gradient, int64_t count) {
    pnbc_response *response = NULL;
    double reading = 0;
    pnbc_status status = pnbc_response_create(&response);
    if (status == PNBC_OK)
        status = pnbc_response_add_detector(response, detector);
    if (status == PNBC_OK)
        status = pnbc_response_solve(response, steady, rhs, 0, &reading, 1);
    const double residual = reading - measured;
    *misfit = residual * residual / 2;
    if (status == PNBC_OK)
        status = pnbc_response_differentiate(response, rhs, &residual, 1);
    if (status == PNBC_OK)
        status = pnbc_response_gradient(response, 0, gradient, count);
    pnbc_response_destroy(response);
    return status;
}

/* The flux is 4 pi / (absorption density), and by symmetry each layer has an equal share. */
static void test_the_first_gradient_in_an_infinite_medium(void **state) {
    (void)state;
    const slab s = slab_create(true);
    const double reading = 16 * atan(1) * width / (absorption * density), residual = reading - 50;
    double misfit = 0, gradient[LAYERS] = {0};
    assert_ok(find_misfit(s.rhs, s.steady, s.detector, 50, &misfit, gradient, LAYERS));
    assert_close(misfit, residual * residual / 2, 1e-9);
    for (int i = 0; i < LAYERS; i++)
        assert_close(gradient[i], -residual * reading / density / LAYERS, 1e-9);
    slab_destroy(&s);
}

/* With k = absorption density, the integral of the flux up to t is 4 pi (t - (1 - e^-kt) / k) / k.
 */
static void test_a_constant_density_in_time(void **state) {
    (void)state;
    const slab s = slab_create(true);
    const double k = absorption, t = 3, scale = 16 * atan(1) * width, left = exp(-k * t);
    double reading = 0, derivative = 0;
    assert_ok(pnbc_rhs_set_density(s.rhs, 0, NULL));
    assert_ok(pnbc_stepper_set_max_step(s.stepper, 0.01));
    assert_ok(pnbc_response_advance(s.response, s.stepper, s.rhs, 0, t, NULL, &reading, 1));
    assert_ok(pnbc_response_differentiate(s.response, s.rhs, &(double){1}, 1));
    assert_ok(pnbc_response_gradient(s.response, 0, &derivative, 1));
    assert_close(reading / scale, (t - (1 - left) / k) / k, 1e-5);
    assert_close(derivative / scale, (2 * (1 - left) / k - t * (1 + left)) / k, 1e-5);
    slab_destroy(&s);
}

static by_voxel read_and_differentiate(const survey *s, const double *weights, double *readings) {
    survey_read(s, readings);
    return survey_gradient(s, weights);
}

/* Nor does a second gradient, which finds the stored states used up, or the number of threads. */
static void test_stored_states_change_no_bit(void **state) {
    (void)state;
    static const int64_t states[] = {0, 1, 3, 7, INT64_MAX};
    uint64_t seed = 11;
    for (int trial = 0; trial < 9; trial++) {
        const int method = trial < 6 ? PNBC_METHOD_STRANG : STEADY;
        survey *s = random_survey(&seed, 1 + trial % 3, 1200, method, trial % 2 ? WITH_SCAN : 0);
        double weights[MOST_READINGS], first[MOST_READINGS], readings[MOST_READINGS];
        for (int i = 0; i < s->readings; i++)
            weights[i] = random_real(&seed, -1, 1);
        const by_voxel expected = read_and_differentiate(s, weights, first);
        s->model->rhs->options.unknowns_a_thread = 1;
        for (int n = 0; n < COUNT(states); n += method == STEADY ? 4 : 1) {
            assert_ok(pnbc_response_set_states(s->response, states[n]));
            assert_ok(pnbc_rhs_set_threads(s->model->rhs, n == 4 ? 3 : 1));
            const by_voxel found = read_and_differentiate(s, weights, readings);
            const by_voxel again = survey_gradient(s, weights);
            assert_same_bits(readings, first, s->readings);
            assert_same_bits(found.value, expected.value, COUNT(found.value));
            assert_same_bits(again.value, expected.value, COUNT(found.value));
        }
        survey_destroy(s);
    }
}

typedef struct {
    int calls, stop_at;
    double fraction;
    pnbc_rhs *changed;
} watcher;

static int watch(double fraction, void *user) {
    watcher *w = user;
    assert_true(fraction >= w->fraction && fraction <= 1);
    w->fraction = fraction;
    if (w->changed)
        assert_ok(pnbc_rhs_set_density(w->changed, 0, NULL));
    return ++w->calls == w->stop_at;
}

enum { POSITIONS = 5, ENERGIES = 3, BEAMS = POSITIONS * ENERGIES };

/* A line scan at several energies, of which all but the first cut the steps. */
static pnbc_response *create_line_scan(const pnbc_detector *detector, int detectors) {
    pnbc_response *response = NULL;
    pnbc_source *beam = create_collimated_source((double[]){0, 0, 1});
    assert_ok(pnbc_response_create(&response));
    for (int d = 0; d < detectors; d++)
        assert_ok(pnbc_response_add_detector(response, detector));
    for (int n = 0; n < BEAMS; n++) {
        const double x = 0.15 * (n % POSITIONS);
        pnbc_field *spot = create_field(
            &(shape_spec){SHAPE_BOX, .contrast = 1, .low = {x, -1, -1}, .high = {x + 0.3, 1, 1}});
        assert_ok(pnbc_source_set_profile(beam, spot));
        assert_ok(pnbc_source_set_flash(beam, 2 - 0.23 * floor((double)n / POSITIONS)));
        assert_ok(pnbc_response_add_inflow(response, PNBC_FACE_Z_LOW, beam));
        pnbc_field_destroy(spot);
    }
    pnbc_source_destroy(beam);
    return response;
}

/* With as many detectors as sources the runs go forward, and must give the same. */
static void test_one_adjoint_run_reads_a_whole_scan(void **state) {
    (void)state;
    uint64_t seed = 12;
    problem p = problem_cube(3, "xz", 2, 8);
    problem_add_material(&p, (material_spec){0, 30, 0.5, .stopping = 1, .growth = 0.4});
    model *m = model_create(&p);
    const voxel_spec voxels = random_voxels(&seed, &p, true);
    pnbc_field *field = create_voxel_field(&voxels);
    pnbc_detector *detector = NULL;
    pnbc_stepper *stepper = NULL;
    assert_ok(pnbc_rhs_set_density(m->rhs, 0, field));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_PARTICLES, &detector));
    assert_ok(pnbc_detector_set_attenuation(detector, (double[]){1, 0, -1}, (double[]){2}, 1));
    assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    double readings[2][BEAMS * BEAMS], gradient[2][MOST_VOXELS];
    watcher watched[2] = {{0}, {0}};
    for (int forward = 0; forward < 2; forward++) {
        const int detectors = forward ? BEAMS : 1, count = BEAMS * detectors;
        pnbc_response *scan = create_line_scan(detector, detectors);
        double weights[BEAMS * BEAMS] = {0};
        for (ptrdiff_t n = 0; n < BEAMS; n++)
            weights[n * detectors] = sin((double)n);
        assert_ok(pnbc_response_set_progress(scan, watch, &watched[forward]));
        assert_ok(
            pnbc_response_advance(scan, stepper, m->rhs, 2, 1, NULL, readings[forward], count));
        assert_ok(pnbc_response_set_progress(scan, NULL, NULL));
        assert_ok(pnbc_response_differentiate(scan, m->rhs, weights, count));
        assert_ok(pnbc_response_gradient(scan, 0, gradient[forward], voxels.count));
        pnbc_response_destroy(scan);
    }
    assert_int_equal(watched[1].calls, BEAMS * watched[0].calls);
    assert_close(watched[0].fraction, 1, 0);
    for (ptrdiff_t n = 0; n < BEAMS; n++)
        assert_close(readings[0][n] / readings[1][n * BEAMS], 1, 1e-12);
    for (int i = 0; i < voxels.count; i++)
        assert_close(gradient[0][i], gradient[1][i],
                     1e-12 * largest_size(voxels.count, gradient[1]));
    pnbc_stepper_destroy(stepper);
    pnbc_detector_destroy(detector);
    pnbc_field_destroy(field);
    model_destroy(m);
}

static void test_added_sources_replace_the_evaluators(void **state) {
    (void)state;
    const slab s = slab_create(false);
    double own = 0, added = 0, *u = new_isotropic_state(s.rhs, 1);
    assert_ok(pnbc_response_solve(s.response, s.steady, s.rhs, 0, &own, 1));
    assert_ok(pnbc_rhs_add_inflow(s.rhs, PNBC_FACE_Z_LOW, s.glow));
    assert_ok(pnbc_rhs_add_nodal_source_from(s.rhs, s.rhs, 0, u, NULL, (double[]){1}, 1));
    assert_ok(pnbc_response_add_source(s.response, s.glow));
    assert_ok(pnbc_response_solve(s.response, s.steady, s.rhs, 0, &added, 1));
    assert_close(added, own, 1e-12 * own);
    assert_fails(pnbc_response_advance(s.response, s.stepper, s.rhs, 0, 1, u, &added, 1),
                 PNBC_ERROR_ARGUMENT, "u must be NULL");
    free(u);
    slab_destroy(&s);
}

/* A call that is stopped at any point leaves the latest readings fit for their gradient. */
static void check_stopping(pnbc_method method) {
    slab s = slab_create(false);
    pnbc_stepper_destroy(s.stepper);
    assert_ok(pnbc_stepper_create(method, &s.stepper));
    double reading = 0, untouched = 7, expected[LAYERS], gradient[LAYERS];
    assert_ok(pnbc_response_set_states(s.response, 3));
    assert_ok(pnbc_response_advance(s.response, s.stepper, s.rhs, 0, 1, NULL, &reading, 1));
    assert_ok(pnbc_response_differentiate(s.response, s.rhs, &reading, 1));
    assert_ok(pnbc_response_gradient(s.response, 0, expected, LAYERS));
    for (int stop_at = 1; stop_at < 12; stop_at++) {
        watcher stopper = {.stop_at = stop_at};
        assert_ok(pnbc_response_advance(s.response, s.stepper, s.rhs, 0, 1, NULL, &reading, 1));
        assert_ok(pnbc_response_set_progress(s.response, watch, &stopper));
        assert_fails(stop_at % 2 ? pnbc_response_differentiate(s.response, s.rhs, &reading, 1)
                                 : pnbc_response_advance(s.response, s.stepper, s.rhs, 0, 2, NULL,
                                                         &untouched, 1),
                     PNBC_STOPPED, "progress callback");
        assert_ok(pnbc_response_set_progress(s.response, NULL, NULL));
        assert_ok(pnbc_response_differentiate(s.response, s.rhs, &reading, 1));
        assert_ok(pnbc_response_gradient(s.response, 0, gradient, LAYERS));
        for (int i = 0; i < LAYERS; i++)
            assert_close(gradient[i], expected[i], 1e-9 * fabs(expected[i]));
    }
    assert_close(untouched, 7, 0);
    slab_destroy(&s);
}

static void test_stopping_loses_nothing(void **state) {
    (void)state;
    check_stopping(PNBC_METHOD_STRANG);
    check_stopping(PNBC_METHOD_IMPLICIT);
}

static void test_an_empty_interval_reads_nothing(void **state) {
    (void)state;
    const slab s = slab_create(false);
    double reading = 1, gradient[LAYERS];
    assert_ok(pnbc_response_advance(s.response, s.stepper, s.rhs, 1, 1, NULL, &reading, 1));
    assert_ok(pnbc_response_differentiate(s.response, s.rhs, &(double){1}, 1));
    assert_ok(pnbc_response_gradient(s.response, 0, gradient, LAYERS));
    assert_close(reading, 0, 0);
    assert_close(largest_size(LAYERS, gradient), 0, 0);
    slab_destroy(&s);
}

static void test_calls_out_of_order_are_refused(void **state) {
    (void)state;
    const slab s = slab_create(false), twin = slab_create(false);
    double x = 1, gradient[LAYERS];
    assert_fails(pnbc_response_differentiate(s.response, s.rhs, &x, 1), PNBC_ERROR_ARGUMENT,
                 "no readings");
    assert_ok(pnbc_response_solve(s.response, s.steady, s.rhs, 0, &x, 1));
    assert_fails(pnbc_response_differentiate(s.response, twin.rhs, &x, 1), PNBC_ERROR_ARGUMENT,
                 "not the evaluator");
    assert_ok(pnbc_response_differentiate(s.response, s.rhs, &x, 1));
    assert_fails(pnbc_response_gradient(s.response, 0, gradient, LAYERS - 1), PNBC_ERROR_ARGUMENT,
                 "gradient");
    assert_ok(pnbc_rhs_clear_sources(s.rhs));
    assert_fails(pnbc_response_differentiate(s.response, s.rhs, &x, 1), PNBC_ERROR_ARGUMENT,
                 "has changed");
    assert_ok(pnbc_response_solve(s.response, s.steady, twin.rhs, 0, &x, 1));
    slab_destroy(&twin);
    assert_fails(pnbc_response_gradient(s.response, 0, gradient, LAYERS), PNBC_ERROR_ARGUMENT,
                 "no gradient");
    assert_ok(pnbc_rhs_add_source(s.rhs, s.glow));
    assert_ok(pnbc_response_set_progress(s.response, watch, &(watcher){.changed = s.rhs}));
    assert_fails(pnbc_response_solve(s.response, s.steady, s.rhs, 0, &x, 1), PNBC_ERROR_ARGUMENT,
                 "changed the evaluator");
    assert_fails(pnbc_response_advance(s.response, s.stepper, s.rhs, 0, 1, NULL, &x, 1),
                 PNBC_ERROR_ARGUMENT, "changed the evaluator");
    slab_destroy(&s);
}

static void test_what_has_no_gradient_is_refused(void **state) {
    (void)state;
    const slab s = slab_create(false);
    shape_spec wave = {SHAPE_WAVE, 1, 1, .wave = {0, 0, 2}};
    pnbc_field *function = create_field(&wave);
    pnbc_stepper *rk4 = NULL;
    double x = 1;
    assert_ok(pnbc_stepper_create(PNBC_METHOD_RK4, &rk4));
    assert_fails(pnbc_response_advance(s.response, rk4, s.rhs, 0, 1, NULL, &x, 1),
                 PNBC_ERROR_UNSUPPORTED, "RK4");
    assert_ok(pnbc_rhs_set_density(s.rhs, 0, function));
    assert_ok(pnbc_response_solve(s.response, s.steady, s.rhs, 0, &x, 1));
    assert_ok(pnbc_response_differentiate(s.response, s.rhs, &x, 1));
    assert_fails(pnbc_response_gradient(s.response, 0, &x, 1), PNBC_ERROR_UNSUPPORTED, "function");
    assert_ok(pnbc_rhs_set_wall(s.rhs, PNBC_FACE_Z_LOW, PNBC_WALL_MARSHAK, 0));
    assert_fails(pnbc_response_solve(s.response, s.steady, s.rhs, 0, &x, 1), PNBC_ERROR_UNSUPPORTED,
                 "Marshak");
    pnbc_stepper_destroy(rk4);
    pnbc_field_destroy(function);
    slab_destroy(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_first_gradient_in_an_infinite_medium),
        cmocka_unit_test(test_a_constant_density_in_time),
        cmocka_unit_test(test_stored_states_change_no_bit),
        cmocka_unit_test(test_one_adjoint_run_reads_a_whole_scan),
        cmocka_unit_test(test_added_sources_replace_the_evaluators),
        cmocka_unit_test(test_stopping_loses_nothing),
        cmocka_unit_test(test_an_empty_interval_reads_nothing),
        cmocka_unit_test(test_calls_out_of_order_are_refused),
        cmocka_unit_test(test_what_has_no_gradient_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
