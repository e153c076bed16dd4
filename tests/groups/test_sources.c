/* Fixed sources in groups, their adjoints, and the gradients. */
#include "support/groups.h"
#include "support/model.h"
#include "support/monte_carlo.h"
#include "support/states.h"

static const double LOW[3] = {0.25, -1, 0.25}, HIGH[3] = {0.75, 1, 0.6};

enum { VOLUME, INFLOW, BEAM, SLANTED_BEAM, KINDS };

static void add_source(pnbc_rhs *rhs, int kind, const double *spectrum, int groups) {
    const double slope = kind == SLANTED_BEAM ? 0.6 : 0;
    pnbc_source *source =
        kind < BEAM ? create_isotropic_source(1)
                    : create_collimated_source((double[]){slope, 0, sqrt(1 - slope * slope)});
    if (spectrum)
        assert_ok(pnbc_source_set_spectrum(source, spectrum, groups));
    assert_ok(kind == VOLUME   ? pnbc_rhs_add_source(rhs, source)
              : kind == INFLOW ? pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, source)
                               : pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, source));
    pnbc_source_destroy(source);
}

static model *create_box(int degree, bool is_slab, int trial) {
    problem p = problem_cube(degree, is_slab ? "z" : "xz", 2 + 2 * (trial % 3 == 2), 9);
    p.moments = PNBC_MOMENTS_AVERAGED;
    p.speed = 1 + trial % 2;
    p.axis[0].periodic = !is_slab && trial % 4 == 1;
    p.face[PNBC_FACE_Z_LOW] = (face_spec){(pnbc_wall)(trial % 4), .parameter = 0.8};
    p.face[PNBC_FACE_Z_HIGH] = (face_spec){PNBC_WALL_LAMBERT, .parameter = 0.5};
    return model_create(&p);
}

static pnbc_detector *create_detector(bool on_face, const double *spectrum, int groups) {
    pnbc_detector *detector = NULL;
    assert_ok(on_face ? pnbc_detector_create_leaving(PNBC_FACE_Z_HIGH, &detector)
                      : pnbc_detector_create(PNBC_QUANTITY_ABSORPTION, &detector));
    if (spectrum)
        assert_ok(pnbc_detector_set_spectrum(detector, spectrum, groups));
    return detector;
}

/* Groups with the same cross sections, among which each collision shuffles the particles, add up to
 * one problem without groups. */
static void shuffled_groups_add_up_to_one(void **state) {
    (void)state;
    uint64_t seed = 29;
    const double kernel[MOST_DEGREES] = {1, 0.5, 0.2}, spectrum[] = {0.7, 0, 0.3};
    for (int trial = 0; trial < 2 * KINDS + 4; trial++) {
        group_spec spec = {3, .total = {4, 4, 4}};
        for (int from = 0; from < 3; from++) {
            const double a = random_real(&seed, 0, 0.6), b = random_real(&seed, -0.1, 0.4);
            for (int l = 0; l < MOST_DEGREES; l++)
                for (int n = 0; n < 3; n++)
                    spec.scattering[l][from][(from + n) % 3] =
                        3.5 * kernel[l] * (double[]){b, a, 1 - a - b}[n];
        }
        model *m[2] = {create_box(3, trial % 2, trial / 2), create_box(3, trial % 2, trial / 2)};
        pnbc_field *density = create_block(0.3, 1, LOW, HIGH);
        pnbc_material *plain = NULL;
        assert_ok(pnbc_material_create(0.5, 3.5, &plain));
        assert_ok(pnbc_material_set_legendre(plain, kernel, MOST_DEGREES));
        assert_ok(pnbc_rhs_add_material(m[0]->rhs, plain, density));
        add_group_material(m[1]->rhs, &spec, density);
        add_source(m[0]->rhs, (trial / 2 + trial / 8) % KINDS, NULL, 0);
        add_source(m[1]->rhs, (trial / 2 + trial / 8) % KINDS, spectrum, 3);
        pnbc_steady *steady = NULL;
        double *u = new_doubles(m[0]->size);
        assert_ok(pnbc_steady_create(&steady));
        assert_ok(pnbc_steady_solve(steady, m[0]->rhs, 0, u));
        const group_states states = solve_groups(m[1]->rhs, 0);
        for (int on_face = 0; on_face < 2; on_face++) {
            pnbc_detector *detector = create_detector(on_face, NULL, 0);
            double reading;
            assert_ok(pnbc_detector_read(detector, m[0]->rhs, 0, u, &reading));
            assert_close(read_groups(detector, m[1]->rhs, &states), reading, 1e-6 * reading);
            pnbc_detector_destroy(detector);
        }
        free(states.u);
        free(u);
        pnbc_steady_destroy(steady);
        pnbc_material_destroy(plain);
        model_destroy(m[0]);
        model_destroy(m[1]);
    }
}

static pnbc_status solve_infinite(const group_spec *spec, const char *axes, double *flux) {
    problem p = problem_cube(3, axes, 2, 4);
    for (int a = 0; a < 3; a++)
        p.axis[a].periodic = p.axis[a].cells > 0;
    model *m = model_create(&p);
    add_group_material(m->rhs, spec, NULL);
    add_source(m->rhs, VOLUME, (double[]){1 / (16 * atan(1)), 0}, spec->groups);
    pnbc_group_solver *solver = create_group_solver(0);
    const group_states states = new_group_states(m->rhs);
    const pnbc_status status = pnbc_group_solver_solve(solver, m->rhs, states.u, states.length);
    assert_ok(pnbc_rhs_particles(m->rhs, 0, states.u, flux));
    free(states.u);
    pnbc_group_solver_destroy(solver);
    model_destroy(m);
    return status;
}

/* A particle in group 0 gives `gain` more there, by fission or by scattering. */
static void a_source_is_multiplied_until_the_system_is_critical(void **state) {
    (void)state;
    const double gains[] = {0.5, 0.9999, 1, 1.0001, 3};
    for (int trial = 0; trial < 4 * COUNT(gains); trial++) {
        const double gain = gains[trial / 4];
        group_spec spec = {2, {2, 1}, {{{1, 0.5}}}, .chi = {1, 0}};
        *(trial % 2 ? &spec.nu_fission[1] : &spec.scattering[0][1][0]) = 2 * gain;
        double flux;
        const pnbc_status status = solve_infinite(&spec, trial & 2 ? "xz" : "z", &flux);
        assert_fails(status, gain < 1 ? PNBC_OK : PNBC_ERROR_NUMERICAL, gain < 1 ? "" : "critical");
        if (gain < 1)
            assert_close(flux * (1 - gain), 1, 1e-6);
    }
}

/* A beam on a turbid slab with a layer of dye. */
static void fluorescence_matches_monte_carlo(void **state) {
    (void)state;
    const ref_region layer = {{0, 0, 0.5}, {0, 0, 1.25}};
    const ref_problem slab = {.box = {.high = {0, 0, 2}},
                              .wall[REF_Z_LOW] = {REF_FRESNEL, 1.4},
                              .materials = 2,
                              .material = {{.group = {{0.1, 2, 0.3}, {0.03, 1.5, 0.2}}},
                                           {{{0.8, 0, 0}, {0.05, 0, 0}},
                                            0.6,
                                            .density = {.boxes = 1, .box = {{layer, 1}}}}},
                              .sources = 1,
                              .source = {{REF_BEAM, REF_Z_LOW, 1, .direction = {0, 0, 1}}},
                              .detectors = 3,
                              .detector = {{REF_LEAVING, REF_Z_LOW, .group = 1},
                                           {REF_LEAVING, REF_Z_HIGH, .group = 1},
                                           {REF_LEAVING, REF_Z_HIGH, .group = 0}}};
    const ref_readings expected = monte_carlo(&slab, 1, 2e-3, SLOW_BUILD ? 1e6 : 1e7);

    enum { DEGREE = 31 };
    problem p = problem_cube(DEGREE, "z", 2, 160);
    p.axis[2].high = 2;
    p.face[PNBC_FACE_Z_LOW] = (face_spec){PNBC_WALL_FRESNEL, .parameter = 1.4};
    model *m = model_create(&p);
    double scattering[DEGREE + 1][2][2] = {{{0}}};
    for (int l = 0; l <= DEGREE; l++) {
        scattering[l][0][0] = 2 * pow(0.3, l);
        scattering[l][1][1] = 1.5 * pow(0.2, l);
    }
    pnbc_material *tissue = NULL;
    assert_ok(pnbc_material_create_groups(2, (double[]){2.1, 1.53}, (const double *)scattering,
                                          DEGREE + 1, &tissue));
    assert_ok(pnbc_rhs_add_material(m->rhs, tissue, NULL));
    add_group_material(m->rhs, &(group_spec){2, {0.8, 0.05}, .scattering = {{{0, 0.8 * 0.6}}}},
                       create_block(0, 1, layer.low, layer.high));
    add_source(m->rhs, BEAM, (double[]){1, 0}, 2);
    const group_states states = solve_groups(m->rhs, 0);
    for (int d = 0; d < slab.detectors; d++) {
        const ref_detector *wanted = &slab.detector[d];
        pnbc_detector *detector = NULL;
        assert_ok(pnbc_detector_create_leaving((pnbc_face)wanted->face, &detector));
        assert_ok(
            pnbc_detector_set_spectrum(detector, (double[]){!wanted->group, wanted->group}, 2));
        assert_close(read_groups(detector, m->rhs, &states), expected.value[d],
                     4 * expected.error[d] + 1e-3 * expected.value[d]);
        pnbc_detector_destroy(detector);
    }
    free(states.u);
    pnbc_material_destroy(tissue);
    model_destroy(m);
}

static const group_spec HOST = {
    2, {3, 4}, {{{2, 0.5}, {0.2, 3.3}}, {{0.8, 0.2}, {0.05, 1}}}, {0.05, 0.2}, {1, 0}};
static const group_spec GUEST = {
    2, {1, 2}, {{{1.1, 0.4}, {0, 0.5}}, {{0.1, 0.15}}, {{0, 0.05}}}, {0.1, 0.6}, {0.7, 0.3}};

enum { VOXELS = 4 };

static pnbc_field *create_voxels(const double *values) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create_voxels((double[]){-0.5, 0, 0.1}, (double[]){1, 0, 0.9},
                                       (int64_t[]){2, 1, 2}, values, VOXELS, &field));
    return field;
}

static void an_adjoint_state_gives_the_reading_of_any_source(void **state) {
    (void)state;
    for (int trial = 0; trial < 4; trial++) {
        model *m = create_box(3, trial % 2, trial);
        add_group_material(m->rhs, &HOST, NULL);
        add_group_material(m->rhs, &GUEST, create_block(0, 1, LOW, HIGH));
        add_source(m->rhs, trial / 2 ? INFLOW : VOLUME, (double[]){1, 0.2}, 2);
        pnbc_detector *detector = create_detector(trial != 1, (double[]){0.3, 2}, 2);
        pnbc_group_solver *solver = create_group_solver(1e-10);
        const group_states u = solve_groups(m->rhs, 1e-10), v = new_group_states(m->rhs);
        assert_ok(pnbc_group_solver_solve_adjoint(solver, m->rhs, detector, v.u, v.length));
        double sum = 0;
        for (int g = 0; g < 2; g++) {
            double *sources = new_terms(m->rhs, PNBC_TERMS_SOURCES, g, v.u);
            sum += state_dot(m->rhs, g, v.u + g * m->size, sources);
            free(sources);
        }
        assert_close(sum, read_groups(detector, m->rhs, &u), 1e-7 * fabs(sum));
        free(u.u);
        free(v.u);
        pnbc_group_solver_destroy(solver);
        pnbc_detector_destroy(detector);
        model_destroy(m);
    }
}

/* k without detectors, and else the weighted sum of two readings. */
static double evaluate(pnbc_group_solver *solver, const model *m, pnbc_detector *const *detectors,
                       const double *densities, double *gradient) {
    static const double weights[2] = {1, -0.4};
    pnbc_field *field = create_voxels(densities);
    assert_ok(pnbc_rhs_set_density(m->rhs, 1, field));
    pnbc_field_destroy(field);
    group_states s = new_group_states(m->rhs);
    assert_ok(detectors ? pnbc_group_solver_solve(solver, m->rhs, s.u, s.length)
                        : pnbc_group_solver_criticality(solver, m->rhs, s.u, s.length, &s.k));
    double value = s.k;
    for (int d = 0; detectors && d < 2; d++)
        value += weights[d] * read_groups(detectors[d], m->rhs, &s);
    if (gradient) {
        assert_ok(detectors ? pnbc_group_solver_differentiate(
                                  solver, m->rhs, s.u, s.length,
                                  (const pnbc_detector *const *)detectors, weights, 2)
                            : pnbc_group_solver_differentiate_k(solver, m->rhs, s.u, s.length));
        assert_ok(pnbc_group_solver_gradient(solver, 1, gradient, VOXELS));
    }
    free(s.u);
    return value;
}

/* With each kind of source and with none, in a host that may be thin enough to be damped. */
static void gradients_match_differences(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int trial = 0; trial < TRIALS(3 * (KINDS + 1)); trial++) {
        const int kind = trial % (KINDS + 1), round = trial / (KINDS + 1);
        model *m = create_box(3, round == 0, trial);
        add_group_material(m->rhs, &HOST, create_block(round == 2 ? 0.02 : 0.5, 1, LOW, HIGH));
        add_group_material(m->rhs, &GUEST, NULL);
        if (kind < KINDS)
            add_source(m->rhs, kind, (double[]){1, 0.2}, 2);
        pnbc_detector *both[2] = {create_detector(true, (double[]){0.3, 2}, 2),
                                  create_detector(false, NULL, 0)};
        pnbc_detector *const *detectors = kind < KINDS ? both : NULL;
        pnbc_group_solver *solver = create_group_solver(1e-10);
        if (trial % 2)
            assert_ok(pnbc_group_solver_set_degrees(solver, (int[]){1 + trial % 4 / 2 * 2, 1}, 2));
        double densities[VOXELS], way[VOXELS], gradient[VOXELS], slope = 0, sides[2];
        for (int n = 0; n < VOXELS; n++) {
            densities[n] = random_real(&seed, 0.2, 1) * (round == 2 ? 0.05 : 1);
            way[n] = 1e-4 * random_real(&seed, 0.2, 1);
        }
        evaluate(solver, m, detectors, densities, gradient);
        for (int side = 0; side < 2; side++) {
            double moved[VOXELS];
            for (int n = 0; n < VOXELS; n++) {
                moved[n] = densities[n] + (side ? way[n] : -way[n]);
                slope += gradient[n] * way[n];
            }
            sides[side] = evaluate(solver, m, detectors, moved, NULL);
        }
        assert_close(slope, sides[1] - sides[0], 1e-4 * fabs(slope));
        pnbc_group_solver_destroy(solver);
        pnbc_detector_destroy(both[0]);
        pnbc_detector_destroy(both[1]);
        model_destroy(m);
    }
}

static void a_source_must_name_its_groups(void **state) {
    (void)state;
    for (int groups = 0; groups <= 3; groups += 3) {
        model *m = create_box(3, true, 0);
        add_group_material(m->rhs, &HOST, NULL);
        add_source(m->rhs, VOLUME, groups ? (double[]){1, 0, 0} : NULL, groups);
        pnbc_group_solver *solver = create_group_solver(0);
        const group_states states = new_group_states(m->rhs);
        assert_fails(pnbc_group_solver_solve(solver, m->rhs, states.u, states.length),
                     PNBC_ERROR_ARGUMENT, "spectrum");
        free(states.u);
        pnbc_group_solver_destroy(solver);
        model_destroy(m);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shuffled_groups_add_up_to_one),
        cmocka_unit_test(a_source_is_multiplied_until_the_system_is_critical),
        cmocka_unit_test(fluorescence_matches_monte_carlo),
        cmocka_unit_test(an_adjoint_state_gives_the_reading_of_any_source),
        cmocka_unit_test(gradients_match_differences),
        cmocka_unit_test(a_source_must_name_its_groups)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
