/* On random boxes with every wall and a beam, the Jacobian with respect to voxels, cross sections
 * and g is the central difference of the readings, and its weighted rows are the gradient. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/detectors.h"
#include "support/scene.h"
#include "support/states.h"

enum { PROPERTIES = 4, VARIABLES = SCENE_MATERIALS * PROPERTIES, OWN = SCENE_VOXELS + 3 };
enum { VALUES = SCENE_MATERIALS * OWN, DETECTORS = 3, MANY_SOURCES = 7 };
enum { MOST_ENTRIES = 2 * MANY_SOURCES * DETECTORS };

typedef enum { STEADY, MODULATED, STRANG, IMPLICIT } mode;

static const int materials[VARIABLES] = {0, 0, 0, 0, 1, 1, 1, 1};
static const pnbc_property properties[VARIABLES] = {0, 1, 2, 3, 0, 1, 2, 3};

typedef struct {
    scene box;
    mode how;
    double value[VALUES]; /* for each material: its voxels, absorption, scattering and g */
    bool delta_m;
    int components, readings;
    pnbc_response *response;
    pnbc_steady *steady;
    pnbc_stepper *stepper;
} fit;

static pnbc_field *random_field(uint64_t *seed) {
    double voxels[SCENE_VOXELS];
    for (int n = 0; n < SCENE_VOXELS; n++)
        voxels[n] = random_real(seed, 0.2, 1);
    return scene_field(voxels);
}

static void add_detector(uint64_t *seed, pnbc_response *response, pnbc_detector *detector) {
    pnbc_field *profile = random_field(seed);
    assert_ok(pnbc_detector_set_profile(detector, profile));
    assert_ok(pnbc_response_add_detector(response, detector));
    pnbc_detector_destroy(detector);
    pnbc_field_destroy(profile);
}

/* Adds a beam on the first face that the box has. */
static int add_second_beam(pnbc_rhs *rhs) {
    int face = 0;
    while (pnbc_rhs_set_wall(rhs, (pnbc_face)face, PNBC_WALL_FRESNEL, 1.3) != PNBC_OK)
        face++;
    add_unit_beam(rhs, (pnbc_face)face, 1);
    return face;
}

static fit random_fit(uint64_t *seed, int dims, int features, mode how, int sources) {
    fit f = {random_scene(seed, dims, features), how, .delta_m = random_int(seed, 0, 1),
             .components = how == MODULATED ? 2 : 1};
    f.readings = (sources > 0 ? sources : 1) * DETECTORS;
    for (int c = 0; c < SCENE_MATERIALS; c++) {
        double *own = f.value + c * OWN;
        /* Differences need room below. Thin voxels are damped as voids are. */
        for (int n = 0; n < SCENE_VOXELS; n++)
            own[n] = 0.02 + f.box.voxels[c][n];
        own[SCENE_VOXELS] = random_real(seed, 0.2, 1) * (features & SCENE_THICK ? 40 : 1);
        own[SCENE_VOXELS + 1] = random_real(seed, 0.5, 2);
        own[SCENE_VOXELS + 2] = random_real(seed, 0.3, 0.8) * (c ? -0.5 : 1);
    }
    const int face = add_second_beam(f.box.rhs);
    assert_ok(pnbc_rhs_set_speed(f.box.rhs, 1.3));
    assert_ok(pnbc_response_create(&f.response));
    assert_ok(pnbc_response_set_states(f.response, random_int(seed, 1, 8)));
    pnbc_detector *absorbed = volume_detector(PNBC_QUANTITY_ABSORPTION);
    if (random_int(seed, 0, 1))
        assert_ok(pnbc_detector_set_material(absorbed, 1));
    add_detector(seed, f.response, absorbed);
    add_detector(seed, f.response, leaving_detector(face));
    add_detector(seed, f.response, plane_detector(face ^ 1, 0.6));
    for (int s = 0; s < sources; s++) {
        pnbc_source *source =
            s % 3 == 0 ? beam_source((pnbc_face)face, 1) : create_isotropic_source(1);
        pnbc_field *profile = random_field(seed);
        assert_ok(pnbc_source_set_profile(source, profile));
        assert_ok(s % 3 == 0   ? pnbc_response_add_beam(f.response, (pnbc_face)face, source)
                  : s % 3 == 1 ? pnbc_response_add_inflow(f.response, (pnbc_face)face, source)
                               : pnbc_response_add_source(f.response, source));
        pnbc_field_destroy(profile);
        pnbc_source_destroy(source);
    }
    assert_ok(pnbc_steady_create(&f.steady));
    assert_ok(pnbc_steady_set_tolerance(f.steady, 1e-11));
    assert_ok(
        pnbc_stepper_create(how == STRANG ? PNBC_METHOD_STRANG : PNBC_METHOD_IMPLICIT, &f.stepper));
    if (how == IMPLICIT) {
        assert_ok(pnbc_stepper_set_tolerance(f.stepper, 1));
        assert_ok(pnbc_stepper_set_max_step(f.stepper, 0.1));
    }
    return f;
}

static void fit_destroy(fit *f) {
    pnbc_rhs_destroy(f->box.rhs);
    pnbc_response_destroy(f->response);
    pnbc_steady_destroy(f->steady);
    pnbc_stepper_destroy(f->stepper);
}

static void read_at(const fit *f, const double *change, double step, double *readings) {
    pnbc_rhs *rhs = f->box.rhs;
    for (int c = 0; c < SCENE_MATERIALS; c++) {
        double own[OWN];
        for (int n = 0; n < OWN; n++)
            own[n] = f->value[c * OWN + n] + step * change[c * OWN + n];
        pnbc_field *density = scene_field(own);
        pnbc_material *material = NULL;
        assert_ok(pnbc_material_create(own[SCENE_VOXELS], own[SCENE_VOXELS + 1], &material));
        assert_ok(pnbc_material_set_henyey_greenstein(material, own[SCENE_VOXELS + 2]));
        assert_ok(pnbc_material_set_delta_m(material, f->delta_m));
        assert_ok(pnbc_rhs_set_material(rhs, c, material));
        assert_ok(pnbc_rhs_set_density(rhs, c, density));
        pnbc_material_destroy(material);
        pnbc_field_destroy(density);
    }
    assert_ok(f->how == STEADY
                  ? pnbc_response_solve(f->response, f->steady, rhs, 0, readings, MOST_ENTRIES)
              : f->how == MODULATED ? pnbc_response_solve_modulated(f->response, f->steady, rhs, 0,
                                                                    0.4, readings, MOST_ENTRIES)
                                    : pnbc_response_advance(f->response, f->stepper, rhs, 0, 0.3,
                                                            NULL, readings, MOST_ENTRIES));
}

/* The derivative of one entry of the readings with respect to one value. */
static double entry_of(const fit *f, const double *jacobian, int entry, int value) {
    const int within = value % OWN, width = within < SCENE_VOXELS ? SCENE_VOXELS : 1;
    const int first = within < SCENE_VOXELS ? value - within : value;
    return jacobian[(first * f->readings + entry / f->components * width + value - first) *
                        f->components +
                    entry % f->components];
}

static void check_fit(uint64_t *seed, const fit *f) {
    static double jacobian[MOST_ENTRIES * VALUES];
    const int entries = f->readings * f->components;
    double change[VALUES], weights[MOST_ENTRIES], gradient[VALUES];
    double ahead[MOST_ENTRIES], behind[MOST_ENTRIES];
    for (int n = 0; n < VALUES; n++)
        change[n] = random_real(seed, -1, 1);
    for (int i = 0; i < entries; i++)
        weights[i] = random_real(seed, -1, 1);
    read_at(f, change, 0, ahead);
    assert_ok(pnbc_response_jacobian(f->response, f->box.rhs, materials, properties, VARIABLES,
                                     jacobian, COUNT(jacobian)));
    assert_ok(pnbc_response_differentiate_variables(f->response, f->box.rhs, weights, entries,
                                                    materials, properties, VARIABLES, gradient,
                                                    VALUES));
    const double largest = largest_size(entries * VALUES, jacobian);
    assert_true(largest > 1e-4);
    for (int n = 0; n < VALUES; n++) {
        double sum = 0;
        for (int i = 0; i < entries; i++)
            sum += weights[i] * entry_of(f, jacobian, i, n);
        assert_close(gradient[n], sum, 1e-7 * largest);
    }

    const double step = f->how == STRANG ? 2e-6 : 2e-5;
    read_at(f, change, step, ahead);
    read_at(f, change, -step, behind);
    for (int i = 0; i < entries; i++) {
        double along = 0, size = 0;
        for (int n = 0; n < VALUES; n++) {
            along += entry_of(f, jacobian, i, n) * change[n];
            size += fabs(entry_of(f, jacobian, i, n) * change[n]);
        }
        assert_close(along, (ahead[i] - behind[i]) / (2 * step), 2e-6 * fmax(size, 0.1 * largest));
    }
}

/* With the evaluator's own source, with fewer sources than detectors, and with over twice as many.
 */
static void check_fits(uint64_t seed, int trials, int most_dims, int features, mode how) {
    static const int sources[] = {0, 2, MANY_SOURCES};
    for (int trial = 0; trial < TRIALS(trials); trial++) {
        const int dims = 1 + trial * most_dims / TRIALS(trials);
        fit f = random_fit(&seed, dims, features, how, sources[dims < 3 ? trial % 3 : trial % 2]);
        check_fit(&seed, &f);
        fit_destroy(&f);
    }
}

static void test_steady(void **state) {
    (void)state;
    check_fits(1, 9, 3, SCENE_SLANTED, STEADY);
    check_fits(2, 6, 2, SCENE_VOIDS, STEADY);
}

static void test_modulated(void **state) {
    (void)state;
    check_fits(3, 9, 3, SCENE_SLANTED, MODULATED);
    check_fits(4, 6, 2, SCENE_VOIDS | SCENE_PULSED, MODULATED);
}

static void test_in_time(void **state) {
    (void)state;
    check_fits(5, 4, 2, SCENE_SLANTED | SCENE_PULSED, STRANG);
    check_fits(6, 3, 1, SCENE_THICK, STRANG);
    check_fits(7, 2, 1, 0, IMPLICIT);
}

static int count_call(double fraction, void *calls) {
    (void)fraction;
    ++*(int *)calls;
    return 0;
}

/* A slab is solved in one iteration, and reports after that, after the solve, and for each pair. */
static void test_one_solve_for_each_source_and_detector(void **state) {
    (void)state;
    static double jacobian[MOST_ENTRIES * VALUES];
    uint64_t seed = 8;
    for (int sources = 2; sources <= MANY_SOURCES; sources++) {
        fit f = random_fit(&seed, 1, 0, STEADY, sources);
        double readings[MOST_ENTRIES];
        int calls = 0;
        assert_ok(pnbc_steady_set_tolerance(f.steady, 1e-8));
        assert_ok(pnbc_response_set_states(f.response, 20));
        assert_ok(pnbc_response_set_progress(f.response, count_call, &calls));
        read_at(&f, f.value, 0, readings);
        assert_ok(pnbc_response_jacobian(f.response, f.box.rhs, materials, properties, 1, jacobian,
                                         COUNT(jacobian)));
        assert_int_equal(calls, 2 * (sources + DETECTORS) + sources * DETECTORS);
        fit_destroy(&f);
    }
}

static void test_refusals(void **state) {
    (void)state;
    static double out[MOST_ENTRIES * VALUES];
    uint64_t seed = 9;
    fit f = random_fit(&seed, 1, 0, STEADY, 0);
    pnbc_rhs *rhs = f.box.rhs;
    assert_fails(pnbc_response_jacobian(f.response, rhs, materials, properties, 1, out, COUNT(out)),
                 PNBC_ERROR_ARGUMENT, "no readings");
    pnbc_material *table = NULL, *legendre = NULL;
    assert_ok(
        pnbc_material_create_table((double[]){0, 1}, (double[]){1, 2}, NULL, 2, NULL, 0, &table));
    assert_ok(pnbc_material_create(1, 1, &legendre));
    assert_ok(pnbc_material_set_legendre(legendre, (double[]){1, 0.3}, 2));
    assert_ok(pnbc_rhs_set_material(rhs, 0, table));
    assert_ok(pnbc_rhs_set_material(rhs, 1, legendre));
    assert_ok(pnbc_response_solve(f.response, f.steady, rhs, 0, out, DETECTORS));
    assert_fails(pnbc_response_jacobian(f.response, rhs, materials, properties, 2, out, COUNT(out)),
                 PNBC_ERROR_UNSUPPORTED, "material 0 has no constant cross sections");
    assert_fails(
        pnbc_response_jacobian(f.response, rhs, materials + 4, properties, 4, out, COUNT(out)),
        PNBC_ERROR_UNSUPPORTED, "no g");
    assert_fails(
        pnbc_response_jacobian(f.response, rhs, (int[]){2}, properties, 1, out, COUNT(out)),
        PNBC_ERROR_ARGUMENT, "materials");
    assert_fails(pnbc_response_jacobian(f.response, rhs, materials + 4, properties, 3, out,
                                        DETECTORS * (SCENE_VOXELS + 2) - 1),
                 PNBC_ERROR_ARGUMENT, "jacobian");
    assert_ok(pnbc_response_jacobian(f.response, rhs, materials + 4, properties, 3, out,
                                     DETECTORS * (SCENE_VOXELS + 2)));
    pnbc_material_destroy(table);
    pnbc_material_destroy(legendre);
    fit_destroy(&f);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_steady),
        cmocka_unit_test(test_modulated),
        cmocka_unit_test(test_in_time),
        cmocka_unit_test(test_one_solve_for_each_source_and_detector),
        cmocka_unit_test(test_refusals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
