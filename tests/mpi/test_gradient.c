/* On a split box, a response gives every rank the readings and the gradient of the whole one. For
 * Strang's steps, which cost least, that is also held to differences of the split box's readings.
 */
#include "mpi/pair.h"
#include "support/random_voxels.h"
#include "support/states.h"

enum { STEADY = -1, DETECTORS = 3, SOURCES = 5, READINGS = DETECTORS * SOURCES };

typedef struct {
    pair both;
    voxel_spec voxels; /* of material 1 */
    pnbc_response *response;
    pnbc_steady *steady;
    pnbc_stepper *stepper; /* or NULL */
    double weights[READINGS];
} trial;

/* -1 if the box has none. */
static int first_face(const box *shape) {
    for (int face = 0; face < 6; face++) {
        const int ends = shape->ends[face / 2];
        if (shape->cells[face / 2] > 0 && ends != END_PERIODIC &&
            ends != (face % 2 ? END_HIGH_MIRROR : END_LOW_MIRROR))
            return face;
    }
    return -1;
}

static void add_detectors(pnbc_response *response, const box *shape) {
    const int face = first_face(shape), axis = shape->cells[0] ? 0 : shape->cells[1] ? 1 : 2;
    pnbc_detector *detector[DETECTORS];
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_ABSORPTION, &detector[0]));
    assert_ok(pnbc_detector_create_plane((pnbc_face)(2 * axis), 0.45, &detector[1]));
    if (face < 0) {
        assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &detector[2]));
    } else {
        double way_out[3] = {0.3, -0.5, 0.4};
        way_out[face / 2] = face % 2 ? 1 : -1;
        assert_ok(pnbc_detector_set_attenuation(detector[0], way_out, (double[]){0.4, 0.9}, 2));
        assert_ok(pnbc_detector_create_leaving((pnbc_face)face, &detector[2]));
    }
    for (int d = 0; d < DETECTORS; d++) {
        assert_ok(pnbc_response_add_detector(response, detector[d]));
        pnbc_detector_destroy(detector[d]);
    }
}

static void add_scan(uint64_t *seed, pnbc_response *response, const box *shape,
                     const problem *cube) {
    const int face = first_face(shape);
    pnbc_source *source = create_isotropic_source(1);
    double inward[3] = {0.4, 0.4, 0.4};
    inward[face < 0 ? 0 : face / 2] = (face % 2 ? -1 : 1) * sqrt(0.68);
    pnbc_source *beam = create_collimated_source(inward);
    for (int n = 0; n < SOURCES; n++) {
        const voxel_spec spot = random_voxels(seed, cube, true);
        pnbc_field *profile = create_voxel_field(&spot);
        assert_ok(pnbc_source_set_profile(source, profile));
        assert_ok(pnbc_source_set_profile(beam, profile));
        assert_ok(face < 0 || n == 0 ? pnbc_response_add_source(response, source)
                  : n < 3            ? pnbc_response_add_inflow(response, (pnbc_face)face, source)
                                     : pnbc_response_add_beam(response, (pnbc_face)face, beam));
        pnbc_field_destroy(profile);
    }
    pnbc_source_destroy(source);
    pnbc_source_destroy(beam);
}

static trial trial_create(uint64_t *seed, int axes, int method, bool scans) {
    static const char *const names[] = {"", "x", "y", "xy", "z", "xz", "yz", "xyz"};
    const problem cube = problem_cube(1, names[axes], 2, 4);
    box shape = random_box(seed, axes, axes == 7 ? 2 : 2 * random_int(seed, 1, 3));
    shape.degree = axes == 7 ? 1 : random_int(seed, 1, 3);
    shape.moments = shape.moments == PNBC_MOMENTS_ALL ? shape.moments : PNBC_MOMENTS_AVERAGED;
    trial t = {pair_create(shape), .voxels = random_voxels(seed, &cube, false)};
    pair_furnish(&t.both, seed);
    assert_ok(pnbc_steady_create(&t.steady));
    assert_ok(pnbc_steady_set_tolerance(t.steady, 1e-10));
    if (method != STEADY) {
        assert_ok(pnbc_stepper_create((pnbc_method)method, &t.stepper));
        assert_ok(
            pnbc_stepper_set_max_step(t.stepper, method == PNBC_METHOD_STRANG ? 0.021 : 0.05));
    }
    if (method == PNBC_METHOD_IMPLICIT)
        assert_ok(pnbc_stepper_set_tolerance(t.stepper, 1));
    assert_ok(pnbc_response_create(&t.response));
    assert_ok(pnbc_response_set_states(t.response, 4));
    add_detectors(t.response, &shape);
    if (scans)
        add_scan(seed, t.response, &shape, &cube);
    for (int i = 0; i < (scans ? READINGS : DETECTORS); i++)
        t.weights[i] = random_real(seed, 0.5, 1);
    return t;
}

static void trial_destroy(trial *t) {
    pair_destroy(&t->both);
    pnbc_response_destroy(t->response);
    pnbc_steady_destroy(t->steady);
    pnbc_stepper_destroy(t->stepper);
}

static double change_of(int voxel) {
    return cos(voxel);
}

/* The weighted sum of the readings, with the voxels moved by `step` times their change. */
static double weighted_sum(const trial *t, int which, double step) {
    pnbc_rhs *rhs = t->both.rhs[which];
    voxel_spec moved = t->voxels;
    for (int i = 0; i < moved.count; i++)
        moved.value[i] += step * change_of(i);
    pnbc_field *density = create_voxel_field(&moved);
    assert_ok(pnbc_rhs_set_density(rhs, 1, density));
    pnbc_field_destroy(density);
    double readings[READINGS] = {0}, sum = 0;
    assert_ok(t->stepper ? pnbc_response_advance(t->response, t->stepper, rhs, 0, 0.1, NULL,
                                                 readings, READINGS)
                         : pnbc_response_solve(t->response, t->steady, rhs, 0, readings, READINGS));
    for (int i = 0; i < READINGS; i++)
        sum += t->weights[i] * readings[i];
    return sum;
}

static void compare(const trial *t, bool differences) {
    const int count = t->voxels.count;
    double sum[2], gradient[2][MOST_VOXELS], along = 0, size = 0;
    for (int which = WHOLE; which <= PART; which++) {
        sum[which] = weighted_sum(t, which, 0);
        assert_ok(
            pnbc_response_differentiate(t->response, t->both.rhs[which], t->weights, READINGS));
        assert_ok(pnbc_response_gradient(t->response, 1, gradient[which], count));
    }
    assert_close(sum[PART] / sum[WHOLE], 1, 1e-8);
    for (int i = 0; i < count; i++) {
        along += gradient[PART][i] * change_of(i);
        size += fabs(gradient[WHOLE][i]);
    }
    for (int i = 0; i < count; i++)
        assert_close(gradient[PART][i], gradient[WHOLE][i], 1e-7 * size);
    if (!differences)
        return;
    const double step = 1e-5, ahead = weighted_sum(t, PART, step);
    assert_close(along, (ahead - weighted_sum(t, PART, -step)) / (2 * step), 1e-6 * size);
}

static void on_random_boxes(uint64_t seed, int method, int first, int stride) {
    for (int axes = first; axes < 8; axes += stride) {
        trial t = trial_create(&seed, axes, method, random_int(&seed, 0, 1));
        compare(&t, method == PNBC_METHOD_STRANG);
        trial_destroy(&t);
    }
}

static void test_steady(void **state) {
    (void)state;
    on_random_boxes(1, STEADY, 4, 3);
}

static void test_strang(void **state) {
    (void)state;
    on_random_boxes(2, PNBC_METHOD_STRANG, 1, 1);
}

static void test_implicit(void **state) {
    (void)state;
    on_random_boxes(4, PNBC_METHOD_IMPLICIT, 3, 8);
}

static void test_jacobian_of_modulated_light(void **state) {
    (void)state;
    enum { ROWS = 2 * READINGS, LENGTH = ROWS * (MOST_VOXELS + 3) };
    static const int materials[] = {1, 1, 1, 1};
    static const pnbc_property properties[] = {0, 1, 2, 3};
    static double jacobian[2][LENGTH];
    uint64_t seed = 5;
    for (int axes = 4; axes < 8; axes += 1 + (axes == 5)) {
        trial t = trial_create(&seed, axes, STEADY, axes < 7);
        double readings[2][ROWS] = {{0}};
        pnbc_material *material = NULL;
        assert_ok(pnbc_material_create(0.3, 2, &material));
        memset(jacobian, 0, sizeof jacobian);
        for (int which = WHOLE; which <= PART; which++) {
            pnbc_rhs *rhs = t.both.rhs[which];
            pnbc_field *density = create_voxel_field(&t.voxels);
            assert_ok(pnbc_rhs_set_material(rhs, 1, material));
            assert_ok(pnbc_rhs_set_density(rhs, 1, density));
            pnbc_field_destroy(density);
            assert_ok(pnbc_response_solve_modulated(t.response, t.steady, rhs, 0, 0.3,
                                                    readings[which], ROWS));
            assert_ok(pnbc_response_jacobian(t.response, rhs, materials, properties, 4,
                                             jacobian[which], LENGTH));
        }
        const double largest = largest_size(LENGTH, jacobian[WHOLE]);
        assert_true(largest > 0);
        for (int i = 0; i < ROWS; i++)
            assert_close(readings[PART][i], readings[WHOLE][i],
                         1e-8 * largest_size(ROWS, readings[WHOLE]));
        for (int i = 0; i < LENGTH; i++)
            assert_close(jacobian[PART][i], jacobian[WHOLE][i], 1e-7 * largest);
        pnbc_material_destroy(material);
        trial_destroy(&t);
    }
}

static int stop_on_last_rank(double fraction, void *user) {
    (void)user;
    return fraction > 0.3;
}

static void test_one_rank_fails_all(void **state) {
    (void)state;
    uint64_t seed = 3;
    trial t = trial_create(&seed, 5, PNBC_METHOD_STRANG, true);
    pnbc_rhs *rhs = t.both.rhs[PART];
    weighted_sum(&t, PART, 0);
    assert_ok(
        pnbc_response_set_progress(t.response, on_last_rank() ? stop_on_last_rank : NULL, NULL));
    assert_fails(pnbc_response_differentiate(t.response, rhs, t.weights, READINGS), PNBC_STOPPED,
                 "progress");
    assert_ok(pnbc_response_set_progress(t.response, NULL, NULL));
    assert_ok(pnbc_response_differentiate(t.response, rhs, t.weights, READINGS));
    t.weights[1] += on_last_rank();
    if (world_size > 1)
        assert_fails(pnbc_response_differentiate(t.response, rhs, t.weights, READINGS),
                     PNBC_ERROR_ARGUMENT, "weights");
    trial_destroy(&t);
}

static void test_ranks_with_other_voxels_are_refused(void **state) {
    (void)state;
    uint64_t seed = 3;
    trial t = trial_create(&seed, 1, PNBC_METHOD_STRANG, false);
    pnbc_rhs *rhs = t.both.rhs[PART];
    pnbc_detector *flux = NULL;
    pnbc_response_destroy(t.response);
    assert_ok(pnbc_response_create(&t.response));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &flux));
    assert_ok(pnbc_response_add_detector(t.response, flux));
    assert_ok(pnbc_rhs_clear_sources(rhs));
    t.voxels =
        (voxel_spec){.high = {1 + world_rank}, .counts = {2, 1, 1}, .count = 2, .value = {1, 1}};
    weighted_sum(&t, PART, 0);
    assert_fails(pnbc_response_differentiate(t.response, rhs, t.weights, 1),
                 world_size > 1 ? PNBC_ERROR_ARGUMENT : PNBC_OK, world_size > 1 ? "voxels" : "");
    pnbc_detector_destroy(flux);
    trial_destroy(&t);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_steady),
                                       cmocka_unit_test(test_strang),
                                       cmocka_unit_test(test_implicit),
                                       cmocka_unit_test(test_jacobian_of_modulated_light),
                                       cmocka_unit_test(test_one_rank_fails_all),
                                       cmocka_unit_test(test_ranks_with_other_voxels_are_refused)};
    return run_on_ranks(tests);
}
