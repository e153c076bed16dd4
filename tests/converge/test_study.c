/* Studies of problems with closed forms, and the promises of the handle. */
#include "converge/study.h"
#include "core/quadrature.h"
#include "sbp/sbp.h"
#include "support/check.h"
#include "support/states.h"

static const double EVERYWHERE[2][3] = {{-INFINITY, -INFINITY, -INFINITY},
                                        {INFINITY, INFINITY, INFINITY}};

/* E_n by the midpoint rule, on cosines that crowd toward 0. */
static double exponential_integral(int n, double x) {
    double sum = 0;
    for (int k = 0; k < 20000; k++) {
        const double s = (k + 0.5) / 20000, mu = s * s * s;
        sum += pow(mu, n - 2) * exp(-x / mu) * 3 * s * s / 20000;
    }
    return sum;
}

/* The coarsest problem that can be posed. A `width` above 0 adds an x axis. */
static pnbc_rhs *create_box(double width, bool periodic, double depth) {
    pnbc_basis *basis = NULL;
    pnbc_sbp *x = NULL, *z = NULL;
    pnbc_rhs *rhs = NULL;
    assert_ok(pnbc_basis_create(1, &basis));
    assert_ok(pnbc_sbp_create(2, 4, 0, depth, &z));
    if (width > 0)
        assert_ok((periodic ? pnbc_sbp_create_periodic : pnbc_sbp_create)(2, 4, 0, width, &x));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_AVERAGED, x, NULL, z, &rhs));
    pnbc_basis_destroy(basis);
    pnbc_sbp_destroy(x);
    pnbc_sbp_destroy(z);
    return rhs;
}

static pnbc_field *create_band(int axis, double low, double high) {
    double corner[2][3];
    pnbc_field *field = NULL;
    memcpy(corner, EVERYWHERE, sizeof corner);
    corner[0][axis] = low;
    corner[1][axis] = high;
    assert_ok(pnbc_field_create(0, &field));
    assert_ok(pnbc_field_set_box(field, corner[0], corner[1], 1));
    return field;
}

static pnbc_field *create_function(pnbc_field_fn function) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create_function(function, NULL, PNBC_SAMPLING_SMOOTH, &field));
    return field;
}

/* These take over the field, the source or the detector. */
static void fill(pnbc_rhs *rhs, double absorption, double scattering, pnbc_field *density) {
    pnbc_material *material = NULL;
    assert_ok(pnbc_material_create(absorption, scattering, &material));
    assert_ok(pnbc_rhs_add_material(rhs, material, density));
    pnbc_material_destroy(material);
    pnbc_field_destroy(density);
}

static pnbc_source *shaped(pnbc_source *source, pnbc_field *profile) {
    assert_ok(pnbc_source_set_profile(source, profile));
    pnbc_field_destroy(profile);
    return source;
}

static void emit(pnbc_rhs *rhs, pnbc_source *source) {
    assert_ok(pnbc_rhs_add_source(rhs, source));
    pnbc_source_destroy(source);
}

static void shine(pnbc_rhs *rhs, pnbc_source *source, bool beam) {
    assert_ok((beam ? pnbc_rhs_add_beam : pnbc_rhs_add_inflow)(rhs, PNBC_FACE_Z_LOW, source));
    pnbc_source_destroy(source);
}

static pnbc_detector *leaving(pnbc_face face) {
    pnbc_detector *detector = NULL;
    assert_ok(pnbc_detector_create_leaving(face, &detector));
    return detector;
}

static pnbc_detector *counting(pnbc_quantity quantity, pnbc_field *profile) {
    pnbc_detector *detector = NULL;
    assert_ok(pnbc_detector_create(quantity, &detector));
    if (profile)
        assert_ok(pnbc_detector_set_profile(detector, profile));
    pnbc_field_destroy(profile);
    return detector;
}

static pnbc_study *create_study(pnbc_detector *detector) {
    pnbc_study *study = NULL;
    assert_ok(pnbc_study_create(&study));
    assert_ok(pnbc_study_add_detector(study, detector));
    pnbc_detector_destroy(detector);
    return study;
}

typedef struct {
    double value, error, share[3];
} reading;

static reading reading_of(const pnbc_study *study) {
    reading r;
    assert_ok(pnbc_study_readings(study, &r.value, &r.error, 1));
    for (int cause = 0; cause < 3; cause++)
        assert_ok(pnbc_study_shares(study, (pnbc_cause)cause, &r.share[cause], 1));
    assert_true(r.share[0] + r.share[1] + r.share[2] == r.error);
    return r;
}

static reading converge(pnbc_study *study, const pnbc_rhs *rhs, double tolerance, int expected) {
    int met = -1;
    assert_ok(pnbc_study_converge(study, rhs, tolerance, 0, &met));
    const reading r = reading_of(study);
    assert_int_equal(met, expected);
    assert_int_equal(r.error <= tolerance * fabs(r.value), expected);
    return r;
}

/* Destroys both. */
static void assert_converges(pnbc_study *study, pnbc_rhs *rhs, double tolerance, double exact) {
    const reading r = converge(study, rhs, tolerance, 1);
    assert_close(r.value, exact, r.error);
    assert_at_most(study->findings.work, 3 * study->findings.final_work);
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(rhs);
}

static pnbc_rhs *create_hot_layer(void) {
    pnbc_rhs *rhs = create_box(0, false, 1);
    fill(rhs, 800, 0, NULL);
    emit(rhs, create_isotropic_source(800 / PNBCI_PI));
    return rhs;
}

static void a_hot_thick_layer_glows_as_a_black_body(void **state) {
    (void)state;
    assert_converges(create_study(leaving(PNBC_FACE_Z_HIGH)), create_hot_layer(), 0.003, 1);
}

static double gaussian(double x, double width) {
    return exp(-x * x / (2 * width * width)) / (width * sqrt(2 * PNBCI_PI));
}

static int film(const double x[3], double *value, void *user) {
    (void)user;
    *value = x[2] > 0.3137 && x[2] < 0.3141;
    return 0;
}

static int spike(const double x[3], double *value, void *user) {
    (void)user;
    *value = 4e-4 * gaussian(x[2] - 0.3139, 2e-5);
    return 0;
}

static void a_black_film_is_found_in_every_kind_of_field(void **state) {
    (void)state;
    double *voxels = new_doubles(2500);
    pnbc_field *fields[] = {create_band(2, 0.3137, 0.3141), create_function(film),
                            create_function(spike), NULL};
    voxels[784] = 1;
    assert_ok(pnbc_field_create_voxels((double[]){0, 0, 0}, (double[]){0, 0, 1},
                                       (int64_t[]){1, 1, 2500}, voxels, 2500, &fields[3]));
    free(voxels);
    for (int k = 0; k < COUNT(fields); k++) {
        pnbc_rhs *rhs = create_box(0, false, 1);
        fill(rhs, 0.5, 0, NULL);
        fill(rhs, 1 / 4e-4, 0, fields[k]);
        shine(rhs, create_isotropic_source(1 / PNBCI_PI), false);
        assert_converges(create_study(leaving(PNBC_FACE_Z_HIGH)), rhs, 0.003,
                         2 * exponential_integral(3, 1.5));
    }
}

static int narrow_spot(const double x[3], double *value, void *user) {
    (void)user;
    *value = gaussian(x[0] - 7.3, 0.01);
    return 0;
}

/* On a periodic axis the beam comes round again, so all of it is absorbed or transmitted. */
static void a_narrow_slanted_beam_has_its_power(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_box(8, true, 2);
    pnbc_source *beam = create_collimated_source((double[]){0.6, 0, 0.8});
    fill(rhs, 0.7, 0, NULL);
    shine(rhs, shaped(beam, create_function(narrow_spot)), true);
    assert_converges(create_study(counting(PNBC_QUANTITY_ABSORPTION, NULL)), rhs, 0.01,
                     0.8 * (1 - exp(-0.7 * 2 / 0.8)));
}

/* For diffuse light and a scattering albedo of 0.9, from tests/reference/halfspace_albedo.csv. */
static const double HALF_SPACE_ALBEDO = 0.4780245;

static pnbc_rhs *create_half_space(double width) {
    pnbc_rhs *rhs = create_box(width, true, 40);
    fill(rhs, 0.1, 0.9, NULL);
    shine(rhs, create_isotropic_source(1 / PNBCI_PI), false);
    return rhs;
}

static void an_axis_along_which_nothing_varies_is_not_refined(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_half_space(1);
    pnbc_study *study = create_study(leaving(PNBC_FACE_Z_LOW));
    const reading r = converge(study, rhs, 0.02, 1);
    assert_close(r.value, HALF_SPACE_ALBEDO, r.error);
    assert_int_equal(study->findings.grid.axis[0]->cells, 4);
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(rhs);
}

/* The calls that the manual shows. */
static void a_half_space_has_its_albedo(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_half_space(0);
    pnbc_detector *detector = leaving(PNBC_FACE_Z_LOW);
    pnbc_study *study = NULL;
    double value = 0, error = 0;
    int met = 0;
    assert_ok(pnbc_study_create(&study));
    assert_ok(pnbc_study_add_detector(study, detector));
    assert_ok(pnbc_study_converge(study, rhs, 0.003, 0, &met));
    assert_ok(pnbc_study_readings(study, &value, &error, 1));
    assert_true(met);
    assert_close(value, HALF_SPACE_ALBEDO, error);
    pnbc_study_destroy(study);
    pnbc_detector_destroy(detector);
    pnbc_rhs_destroy(rhs);
}

static void the_final_problem_gives_the_values_again(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_half_space(0), *final = NULL;
    pnbc_study *study = create_study(leaving(PNBC_FACE_Z_LOW));
    pnbc_detector *detector = leaving(PNBC_FACE_Z_LOW);
    pnbc_steady *steady = NULL;
    const reading r = converge(study, rhs, 0.003, 1);
    pnbc_rhs_destroy(rhs);
    assert_close(r.value, HALF_SPACE_ALBEDO, r.error);
    assert_true(r.share[PNBC_CAUSE_STEP] == 0);
    assert_ok(pnbc_study_create_rhs(study, &final));
    double *u = new_doubles(state_size(final)), value = 0;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, final, 0, u));
    assert_ok(pnbc_detector_read(detector, final, 0, u, &value));
    assert_close(value, r.value, 1e-9);
    assert_ok(pnbc_study_state(study, u, state_size(final)));
    assert_ok(pnbc_detector_read(detector, final, 0, u, &value));
    assert_true(value == r.value);
    free(u);
    pnbc_steady_destroy(steady);
    pnbc_detector_destroy(detector);
    pnbc_rhs_destroy(final);
    pnbc_study_destroy(study);
}

static void a_limit_leaves_honest_errors(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_half_space(0);
    pnbc_study *study = create_study(leaving(PNBC_FACE_Z_LOW));
    int met = 0;
    for (int k = 0; k < 8; k++) {
        const double work = ldexp(2e5, k);
        assert_ok(pnbc_study_set_limits(study, INFINITY, work));
        const reading r = converge(study, rhs, 1e-6, 0);
        assert_at_most(fabs(r.value - HALF_SPACE_ALBEDO), r.error);
        assert_at_most(study->findings.work, work);
        assert_true(k < 5 || r.error < 0.01);
    }
    assert_ok(pnbc_study_set_limits(study, 3e6, INFINITY));
    assert_at_most(converge(study, rhs, 1e-6, 0).error, 0.01);
    assert_ok(pnbc_study_set_limits(study, 1000, INFINITY));
    assert_fails(pnbc_study_converge(study, rhs, 0.1, 0, &met), PNBC_ERROR_ARGUMENT, "limits");
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(rhs);
}

/* Nothing returns from the air, so the truth is the same tissue without it. */
static void air_above_tissue_ends_with_a_large_error(void **state) {
    (void)state;
    reading r[2];
    for (int air = 0; air < 2; air++) {
        pnbc_rhs *rhs = create_box(40, false, air ? 20 : 12);
        pnbc_field *spot = create_band(0, 2, 4), *window = create_band(0, 30, 34);
        const double above[3] = {-INFINITY, -INFINITY, 12}, below[3] = {INFINITY, INFINITY, 10};
        for (int k = 0; k < 2; k++) {
            assert_ok(pnbc_field_set_box(k ? spot : window, above, EVERYWHERE[1], 0));
            assert_ok(pnbc_field_set_box(k ? spot : window, EVERYWHERE[0], below, 0));
        }
        fill(rhs, 0.02, 0.8, create_band(2, 0, 12));
        emit(rhs, shaped(create_isotropic_source(1), spot));
        pnbc_study *study = create_study(counting(PNBC_QUANTITY_SCALAR_FLUX, window));
        assert_ok(pnbc_study_set_limits(study, INFINITY, 4e8));
        r[air] = converge(study, rhs, 0.05, !air);
        pnbc_study_destroy(study);
        pnbc_rhs_destroy(rhs);
    }
    assert_true(fabs(r[1].value - r[0].value) > r[0].value);
    assert_close(r[1].value, r[0].value, r[1].error);
}

/* A deep absorber that starts with a uniform scalar flux of 1 sends out exp(-sigma c t) / 4. */
static void a_gate_in_time_is_met_by_each_method(void **state) {
    (void)state;
    for (int method = -1; method <= PNBC_METHOD_IMPLICIT; method++) {
        pnbc_rhs *rhs = create_box(0, false, 5);
        pnbc_detector *detector = leaving(PNBC_FACE_Z_LOW);
        pnbc_source *start = create_isotropic_source(1 / (4 * PNBCI_PI));
        pnbc_stepper *stepper = NULL;
        fill(rhs, 2, 0, NULL);
        assert_ok(pnbc_rhs_set_speed(rhs, 3));
        assert_ok(pnbc_detector_set_gate(detector, 0.1, 0.4));
        pnbc_study *study = create_study(detector);
        if (method >= 0)
            assert_ok(pnbc_stepper_create((pnbc_method)method, &stepper));
        assert_ok(pnbc_study_set_run(study, 0, 0.5, start, stepper));
        pnbc_stepper_destroy(stepper);
        pnbc_source_destroy(start);
        const reading r = converge(study, rhs, 0.01, 1);
        assert_close(r.value, (exp(-0.6) - exp(-2.4)) / 24, r.error);
        assert_true(r.share[PNBC_CAUSE_STEP] > 0);
        pnbc_method used;
        double step = 0, tolerance = 0;
        assert_ok(pnbc_study_stepping(study, &used, &step, &tolerance));
        assert_int_equal(used, method < 0 ? PNBC_METHOD_STRANG : method);
        pnbc_study_destroy(study);
        pnbc_rhs_destroy(rhs);
    }
}

/* Without collisions, a particle at the cosine mu gets through a layer if its range exceeds d / mu.
 * So the share 1 - (d / range)^2 of diffuse light does, with or without air behind the layer. */
static void slowing_down_is_met_with_and_without_air(void **state) {
    (void)state;
    for (int air = 0; air < 2; air++) {
        pnbc_rhs *rhs = create_box(0, false, 1 + air);
        pnbc_material *material = NULL;
        pnbc_field *density = create_band(2, 0, 1);
        pnbc_source *flash = create_isotropic_source(1 / PNBCI_PI);
        assert_ok(pnbc_material_create(0, 0, &material));
        assert_ok(pnbc_material_set_stopping_power(material, 4));
        assert_ok(pnbc_rhs_add_material(rhs, material, density));
        assert_ok(pnbc_source_set_flash(flash, 10));
        shine(rhs, flash, false);
        pnbc_material_destroy(material);
        pnbc_field_destroy(density);
        pnbc_study *study = create_study(leaving(PNBC_FACE_Z_HIGH));
        int met = 0;
        assert_fails(pnbc_study_converge(study, rhs, 1, 0, &met), PNBC_ERROR_UNSUPPORTED, "steady");
        assert_ok(pnbc_study_set_run(study, 2, 10, NULL, NULL));
        assert_fails(pnbc_study_converge(study, rhs, 1, 0, &met), PNBC_ERROR_ARGUMENT, "must fall");
        assert_ok(pnbc_study_set_run(study, 10, 2, NULL, NULL));
        const reading r = converge(study, rhs, 0.2, 1);
        assert_close(r.value, 0.75, r.error);
        pnbc_study_destroy(study);
        pnbc_rhs_destroy(rhs);
    }
}

/* Refining these equal cells would hardly change the reading. */
static void the_error_of_the_callers_own_grid_is_estimated(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_hot_layer();
    pnbc_study *study = create_study(leaving(PNBC_FACE_Z_HIGH));
    assert_ok(pnbc_study_estimate(study, rhs));
    const reading r = reading_of(study);
    assert_true(fabs(r.value - 1) > 0.1);
    assert_close(r.value, 1, r.error);
    assert_at_most(r.error, 1.2 * fabs(r.value - 1));
    pnbc_rhs *kept = NULL;
    assert_ok(pnbc_study_create_rhs(study, &kept));
    assert_int_equal(state_size(kept), state_size(rhs));
    pnbc_rhs_destroy(kept);
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(rhs);
}

static void graded_axes_have_edges_on_the_jumps(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_box(3, true, 1), *graded = NULL;
    pnbc_study *study = NULL;
    pnbc_sbp *axis[3];
    double edges[400], coarseness[2], value = 0;
    fill(rhs, 1, 1, NULL);
    fill(rhs, 500, 0, create_band(0, 1.234, 1.24));
    assert_ok(pnbc_study_create(&study));
    assert_ok(pnbc_study_grade(study, rhs, 4));
    assert_fails(pnbc_study_readings(study, &value, &value, 1), PNBC_ERROR_ARGUMENT, "nothing yet");
    for (int d = 0; d < 3; d++)
        assert_ok(pnbc_study_create_axis(study, (pnbc_axis)d, &axis[d]));
    assert_null(axis[1]);
    assert_int_equal(axis[0]->end[0], PNBCI_END_PERIODIC);
    assert_ok(pnbc_sbp_nodes(axis[0], PNBC_ODD, edges, COUNT(edges)));
    int found = 0;
    for (int i = 0; i < axis[0]->cells; i++)
        found += edges[i] == 1.234 || edges[i] == 1.24;
    assert_int_equal(found, 2);
    assert_ok(pnbc_study_create_rhs(study, &graded));
    assert_ok(pnbc_rhs_resolution(rhs, 0, &coarseness[0], NULL, NULL));
    assert_ok(pnbc_rhs_resolution(graded, 0, &coarseness[1], NULL, NULL));
    assert_true(coarseness[0] > 1);
    assert_at_most(coarseness[1], 0.3);
    for (int d = 0; d < 3; d++)
        pnbc_sbp_destroy(axis[d]);
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(graded);
    pnbc_rhs_destroy(rhs);
}

static int cone(const double direction[3], double *value, void *calls) {
    ++*(int64_t *)calls;
    *value = direction[2] > 0.9;
    return 0;
}

static void a_function_of_direction_is_searched_once(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_box(0, false, 1);
    pnbc_distribution *light = NULL;
    int64_t calls = 0;
    fill(rhs, 1, 0, NULL);
    assert_ok(pnbc_distribution_create_function(cone, &calls, &light));
    shine(rhs, create_uniform_source(light), false);
    const int64_t one_search = calls;
    double exact = 0;
    for (int k = 0; k < 1000; k++)
        exact += 2 * PNBCI_PI * (0.90005 + k * 1e-4) * exp(-1 / (0.90005 + k * 1e-4)) * 1e-4;
    assert_converges(create_study(leaving(PNBC_FACE_Z_HIGH)), rhs, 0.003, exact);
    assert_at_most((double)calls, 4.0 * (double)one_search);
}

static int stop_at_an_estimate(double work, double excess, void *user) {
    double *before = user;
    assert_true(work >= *before);
    *before = work;
    return isfinite(excess);
}

static void a_stopped_call_leaves_the_earlier_results(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_half_space(0);
    pnbc_study *study = create_study(leaving(PNBC_FACE_Z_LOW));
    const reading first = converge(study, rhs, 0.1, 1);
    double work = 0;
    int met = 0;
    assert_ok(pnbc_study_set_progress(study, stop_at_an_estimate, &work));
    assert_fails(pnbc_study_converge(study, rhs, 1e-4, 0, &met), PNBC_STOPPED, "stopped");
    assert_true(work > 0 && reading_of(study).value == first.value);
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(rhs);
}

static void a_table_of_moments_ends_the_degrees(void **state) {
    (void)state;
    pnbc_rhs *rhs = create_box(0, false, 40);
    pnbc_material *material = NULL;
    const double moments[20] = {[0] = 1, [10] = 1};
    int degree = 0;
    assert_ok(pnbc_material_create_table((double[]){0, 1}, (double[]){0.1, 0.1},
                                         (double[]){0.9, 0.9}, 2, moments, 10, &material));
    assert_ok(pnbc_rhs_add_material(rhs, material, NULL));
    pnbc_material_destroy(material);
    shine(rhs, create_isotropic_source(1 / PNBCI_PI), false);
    pnbc_study *study = create_study(leaving(PNBC_FACE_Z_LOW));
    const reading r = converge(study, rhs, 1e-4, 0);
    assert_ok(pnbc_study_degree(study, &degree));
    assert_int_equal(degree, 9);
    assert_close(r.value, HALF_SPACE_ALBEDO, r.error);
    assert_true(r.error < 0.02 && r.share[PNBC_CAUSE_DEGREE] > r.error / 2);
    pnbc_study_destroy(study);
    pnbc_rhs_destroy(rhs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hot_thick_layer_glows_as_a_black_body),
        cmocka_unit_test(a_black_film_is_found_in_every_kind_of_field),
        cmocka_unit_test(a_narrow_slanted_beam_has_its_power),
        cmocka_unit_test(an_axis_along_which_nothing_varies_is_not_refined),
        cmocka_unit_test(a_half_space_has_its_albedo),
        cmocka_unit_test(the_final_problem_gives_the_values_again),
        cmocka_unit_test(a_limit_leaves_honest_errors),
        cmocka_unit_test(air_above_tissue_ends_with_a_large_error),
        cmocka_unit_test(a_gate_in_time_is_met_by_each_method),
        cmocka_unit_test(slowing_down_is_met_with_and_without_air),
        cmocka_unit_test(the_error_of_the_callers_own_grid_is_estimated),
        cmocka_unit_test(graded_axes_have_edges_on_the_jumps),
        cmocka_unit_test(a_function_of_direction_is_searched_once),
        cmocka_unit_test(a_stopped_call_leaves_the_earlier_results),
        cmocka_unit_test(a_table_of_moments_ends_the_degrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
