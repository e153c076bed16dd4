/* The multiplication factor, against closed forms and identities. */
#include "support/groups.h"
#include "support/model.h"
#include "support/states.h"

/* Up-scatter, anisotropic transfer, negative self-scatter and (n,2n) in group 0, and a last group
 * that nothing reaches and that has no cross section at all. */
static const group_spec FUEL = {
    4,
    {0.5, 1, 2, 0},
    {{{-0.05, 0.5, 0.1}, {0, 0.6, 0.3}, {0, 0.2, 1.2}}, {{0.1, 0.15, 0.02}, {0, 0.2, -0.05}}},
    {0.02, 0.05, 0.9},
    {0.8, 0.2}};
static const group_spec WATER = {
    4, {0.6, 1.5, 3, 0}, .scattering = {{{0.3, 0.25, 0.04}, {0, 1, 0.49}, {0, 0.1, 2.8}}}};

/* From the balance of each group, for one particle from fission. */
static double infinite_k(void) {
    const double fast = 0.8 / 0.55, into[2] = {0.2 + 0.5 * fast, 0.1 * fast};
    const double determinant = 0.4 * 0.8 - 0.2 * 0.3;
    return 0.02 * fast + 0.05 * (0.8 * into[0] + 0.2 * into[1]) / determinant +
           0.9 * (0.3 * into[0] + 0.4 * into[1]) / determinant;
}

static problem closed_box(int degree, const char *axes, double side) {
    problem p = problem_cube(degree, axes, 2, 6);
    for (int a = 0; a < 3; a++) {
        p.axis[a].high = p.axis[a].cells ? side : 0;
        p.axis[a].mirror[0] = p.axis[a].mirror[1] = p.axis[a].cells > 0;
    }
    return p;
}

static void a_closed_box_has_the_k_of_an_infinite_medium(void **state) {
    (void)state;
    const char *const axes[] = {"z", "xy", "xyz", "xz"};
    for (int n = 0; n < COUNT(axes); n++) {
        problem p = closed_box(3, axes[n], n == 1 ? 0.1 : 10);
        p.speed = n == 2 ? 7 : 1;
        if (n == 3) {
            p.axis[0].mirror[1] = false;
            p.face[PNBC_FACE_X_HIGH] = (face_spec){PNBC_WALL_LAMBERT, .parameter = 1};
        }
        model *m = model_create(&p);
        add_group_material(m->rhs, &FUEL, NULL);
        assert_close(find_k(m->rhs, 1e-8), infinite_k(), 1e-7);
        assert_close(find_k(m->rhs, 0), infinite_k(), 1e-4);
        model_destroy(m);
    }
}

/* A block of fuel in the corner of a box of water. */
static model *create_core(int degree, const char *axes, int cells) {
    problem p = problem_cube(degree, axes, 2, cells);
    for (int a = 0; a < 3; a++) {
        p.axis[a].high *= 8;
        p.axis[a].mirror[0] = p.axis[a].cells > 0;
    }
    p.face[PNBC_FACE_Z_HIGH] = (face_spec){PNBC_WALL_LAMBERT, .parameter = 0.3};
    model *m = model_create(&p);
    const double low[3] = {-1, -1, -1}, high[3] = {4, 4, 4};
    add_group_material(m->rhs, &FUEL, create_block(0, 1, low, high));
    add_group_material(m->rhs, &WATER, create_block(1, 0, low, high));
    return m;
}

/* What is absorbed or leaves is what fission makes, which is 1 / k. */
static void assert_balance(const model *m, const group_states *mode, double tolerance) {
    double lost = 0, terms[PNBC_PARTICLES_TERMS];
    for (int g = 0; g < FUEL.groups; g++) {
        assert_ok(pnbc_rhs_particle_budget(m->rhs, g, mode->u + g * m->size, terms,
                                           PNBC_PARTICLES_TERMS));
        lost += terms[PNBC_PARTICLES_ABSORBED];
        for (int face = 0; face < FACES; face++)
            lost += terms[PNBC_PARTICLES_LEAVING + face];
    }
    assert_close(lost, 1 / mode->k, tolerance);
}

static void the_mode_keeps_its_particles_and_has_an_adjoint(void **state) {
    (void)state;
    for (int dims = 1; dims <= 3; dims++) {
        model *m = create_core(3, &"xyz"[3 - dims], 8);
        const group_states mode = find_mode(m->rhs, 1e-9);
        assert_balance(m, &mode, 1e-7);
        assert_true(largest_size(m->size, mode.u + 3 * m->size) == 0);
        pnbc_group_solver *solver = create_group_solver(1e-9);
        group_states importance = new_group_states(m->rhs);
        assert_ok(pnbc_group_solver_criticality_adjoint(solver, m->rhs, importance.u,
                                                        importance.length, &importance.k));
        assert_close(importance.k, mode.k, 1e-8);
        assert_close(find_k(m->rhs, 0), mode.k, 3e-5);
        pnbc_group_solver_destroy(solver);
        free(importance.u);
        free(mode.u);
        model_destroy(m);
    }
}

static void groups_of_a_lower_degree_are_those_of_a_lower_evaluator(void **state) {
    (void)state;
    for (int dims = 1; dims <= 2; dims++) {
        model *high = create_core(5, &"xz"[2 - dims], 8), *low = create_core(3, &"xz"[2 - dims], 8);
        pnbc_group_solver *solver = create_group_solver(1e-9);
        group_states mode = new_group_states(high->rhs);
        assert_ok(pnbc_group_solver_set_degrees(solver, (int[]){3, 3, 3, 5}, 4));
        assert_ok(pnbc_group_solver_criticality(solver, high->rhs, mode.u, mode.length, &mode.k));
        assert_close(mode.k, find_k(low->rhs, 1e-9), 1e-8);
        assert_ok(pnbc_group_solver_set_degrees(solver, (int[]){5, 3, 1, 1}, 4));
        assert_ok(pnbc_group_solver_criticality(solver, high->rhs, mode.u, mode.length, &mode.k));
        /* The outflow is read with the matrices of P5, whose penalty differs. */
        assert_balance(high, &mode, 1e-3);
        assert_ok(pnbc_group_solver_set_degrees(solver, (int[]){7, 3, 1, 1}, 4));
        assert_fails(pnbc_group_solver_criticality(solver, high->rhs, mode.u, mode.length, &mode.k),
                     PNBC_ERROR_ARGUMENT, "degree");
        pnbc_group_solver_destroy(solver);
        free(mode.u);
        model_destroy(high);
        model_destroy(low);
    }
}

/* Two cores that hardly see each other. The small, dense one has the larger k, though a flat first
 * guess lies mostly in the other. */
static void the_largest_k_is_found(void **state) {
    (void)state;
    double k[3];
    for (int cores = 1; cores <= 3; cores++) {
        problem p = problem_cube(3, "z", 2, 400);
        p.axis[2].high = 200;
        model *m = model_create(&p);
        pnbc_field *fuel = create_block(0, cores & 1, (double[]){-1, -1, 0}, (double[]){1, 1, 30});
        assert_ok(pnbc_field_set_box(fuel, (double[]){-1, -1, 170}, (double[]){1, 1, 175},
                                     cores & 2 ? 5.5 : 0));
        add_group_material(m->rhs, &FUEL, fuel);
        add_group_material(m->rhs, &WATER,
                           create_block(0, 1, (double[]){-1, -1, 30}, (double[]){1, 1, 170}));
        k[cores - 1] = find_k(m->rhs, 0);
        model_destroy(m);
    }
    assert_true(fabs(k[0] - k[1]) > 1e-3);
    assert_close(k[2], fmax(k[0], k[1]), 2e-5);
}

enum { SPLIT_GROUPS = 4 * 12 };

/* Each group is cut into 12 with its cross sections, which share unevenly what enters it. */
static void add_split_material(pnbc_rhs *rhs, const group_spec *spec, pnbc_field *density) {
    double total[SPLIT_GROUPS], nu_fission[SPLIT_GROUPS], chi[SPLIT_GROUPS];
    static double scattering[2][SPLIT_GROUPS][SPLIT_GROUPS];
    for (int from = 0; from < SPLIT_GROUPS; from++) {
        total[from] = spec->total[from / 12];
        nu_fission[from] = spec->nu_fission[from / 12];
        chi[from] = spec->chi[from / 12] * (1 + from % 12) / 78;
        for (int l = 0; l < 2; l++)
            for (int to = 0; to < SPLIT_GROUPS; to++)
                scattering[l][from][to] =
                    spec->scattering[l][from / 12][to / 12] *
                    (from / 12 == to / 12 ? from == to : (1.0 + (from + to) % 12) / 78);
    }
    pnbc_material *material;
    assert_ok(
        pnbc_material_create_groups(SPLIT_GROUPS, total, (const double *)scattering, 2, &material));
    assert_ok(pnbc_material_set_fission(material, nu_fission, chi, SPLIT_GROUPS));
    assert_ok(pnbc_rhs_add_material(rhs, material, density));
    pnbc_material_destroy(material);
    pnbc_field_destroy(density);
}

/* In a closed box, in a core with a wall in its fuel, and in the two cores above. */
static void many_groups_have_the_k_of_the_few_that_they_split(void **state) {
    (void)state;
    for (int trial = 0; trial < 3; trial++) {
        double k[2];
        for (int split = 0; split < 2; split++) {
            problem p =
                trial ? problem_cube(3, "z", 2, trial == 1 ? 16 : 400) : closed_box(3, "z", 1);
            p.axis[2].high = trial == 2 ? 200 : 8;
            if (trial == 1)
                p.face[PNBC_FACE_Z_LOW] = (face_spec){PNBC_WALL_SPECULAR, .parameter = 1};
            model *m = model_create(&p);
            pnbc_field *fuel = create_block(0, 1, (double[]){-1, -1, 0}, (double[]){1, 1, 30});
            assert_ok(
                pnbc_field_set_box(fuel, (double[]){-1, -1, 170}, (double[]){1, 1, 175}, 5.5));
            (split ? add_split_material : add_group_material)(m->rhs, &FUEL, fuel);
            (split ? add_split_material : add_group_material)(
                m->rhs, &WATER, create_block(0, 1, (double[]){-1, -1, 30}, (double[]){1, 1, 170}));
            k[split] = find_k(m->rhs, 0);
            model_destroy(m);
        }
        assert_close(k[1], k[0], 1e-7);
    }
}

/* On these cells, a wiggle at the wall has a larger k than the fundamental mode. */
static void a_wall_in_the_fuel_gives_no_false_mode(void **state) {
    (void)state;
    for (int trial = 0; trial < 6; trial++) {
        problem p = problem_cube(3, trial % 2 ? "xz" : "z", 2 + 2 * (trial / 4), 16);
        p.axis[2].high = 8;
        p.axis[0].high *= 8;
        double k[2];
        for (int mirrored = 0; mirrored < 2; mirrored++) {
            p.axis[2].mirror[0] = mirrored;
            p.face[PNBC_FACE_Z_LOW] = (face_spec){mirrored         ? PNBC_WALL_VACUUM
                                                  : trial / 2 == 1 ? PNBC_WALL_LAMBERT
                                                                   : PNBC_WALL_SPECULAR,
                                                  .parameter = !mirrored};
            model *m = model_create(&p);
            add_group_material(m->rhs, &FUEL, NULL);
            k[mirrored] = find_k(m->rhs, 0);
            model_destroy(m);
        }
        /* A white wall is not quite a mirror. The wiggle has the k of the infinite medium. */
        assert_close(k[0], k[1], trial / 2 == 1 ? 1e-2 : 2e-3);
        assert_true(infinite_k() > k[0] + 0.05);
    }
}

/* On 8 cells the wiggles have a k of 0.468. */
static void nor_does_a_coarse_grid(void **state) {
    (void)state;
    const group_spec thin = {1, {1}, {{{0.5}}}, {0.5}, {1}};
    for (int cells = 4; cells <= 12; cells++) {
        const problem p = problem_cube(3, "z", 2, cells), fine = problem_cube(3, "z", 2, 100);
        model *m[2] = {model_create(&p), model_create(&fine)};
        for (int n = 0; n < 2; n++)
            add_group_material(m[n]->rhs, &thin, NULL);
        assert_close(find_k(m[0]->rhs, 0), find_k(m[1]->rhs, 0), 0.01);
        model_destroy(m[0]);
        model_destroy(m[1]);
    }
}

static int stop_at_two(int64_t iteration, double residual, void *user) {
    *(double *)user = residual;
    return iteration == 2;
}

static void a_solve_that_ends_early_changes_nothing(void **state) {
    (void)state;
    model *m = create_core(3, "xz", 8);
    pnbc_group_solver *solver = create_group_solver(1e-9);
    group_states mode = new_group_states(m->rhs);
    int64_t outer, inner;
    double told = 0, residual;
    assert_ok(pnbc_group_solver_set_progress(solver, stop_at_two, &told));
    assert_fails(pnbc_group_solver_criticality(solver, m->rhs, mode.u, mode.length, &mode.k),
                 PNBC_STOPPED, "stopped");
    assert_ok(pnbc_group_solver_result(solver, &outer, &inner, &residual));
    assert_true(outer == 2 && inner > 0 && residual == told && residual > 1e-9);
    assert_ok(pnbc_group_solver_set_progress(solver, NULL, NULL));
    assert_ok(pnbc_group_solver_set_max_iterations(solver, 3));
    assert_fails(pnbc_group_solver_criticality(solver, m->rhs, mode.u, mode.length, &mode.k),
                 PNBC_ERROR_NUMERICAL, "No more iterations");
    assert_true(largest_size(mode.length, mode.u) == 0 && mode.k == 0);

    /* A solution is a first guess that needs no work. */
    free(mode.u);
    mode = find_mode(m->rhs, 1e-10);
    assert_ok(pnbc_group_solver_criticality(solver, m->rhs, mode.u, mode.length, &mode.k));
    assert_ok(pnbc_group_solver_result(solver, &outer, &inner, &residual));
    assert_true(outer == 0 && inner == 0);
    pnbc_group_solver_destroy(solver);
    free(mode.u);
    model_destroy(m);
}

static void threads_change_no_bit(void **state) {
    (void)state;
    model *m = create_core(3, "xz", 80);
    group_states mode[2];
    for (int n = 0; n < 2; n++) {
        assert_ok(pnbc_rhs_set_threads(m->rhs, 1 + n));
        mode[n] = find_mode(m->rhs, 0.05);
    }
    assert_same_bits(mode[0].u, mode[1].u, mode[0].length);
    free(mode[0].u);
    free(mode[1].u);
    model_destroy(m);
}

static void assert_refused(const group_spec *first, const group_spec *second, pnbc_status status,
                           const char *words) {
    const problem p = problem_cube(3, "z", 2, 8);
    model *m = model_create(&p);
    add_group_material(m->rhs, first, NULL);
    add_group_material(m->rhs, second, NULL);
    pnbc_group_solver *solver = create_group_solver(0);
    double *u = new_doubles(MOST_GROUPS * m->size), k;
    assert_fails(pnbc_group_solver_criticality(solver, m->rhs, u, MOST_GROUPS * m->size, &k),
                 status, words);
    pnbc_group_solver_destroy(solver);
    free(u);
    model_destroy(m);
}

static void what_has_no_k_is_refused(void **state) {
    (void)state;
    const group_spec unreached = {2, {1, 1}, .nu_fission = {2, 0}, .chi = {0, 1}};
    const group_spec negative = {4, .total = {-1}}, corrected = {4, .total = {-0.2}};
    assert_refused(&WATER, &WATER, PNBC_ERROR_ARGUMENT, "there is no k");
    assert_refused(&unreached, &unreached, PNBC_ERROR_ARGUMENT, "there is no k");
    assert_refused(&FUEL, &unreached, PNBC_ERROR_ARGUMENT, "material 1 has 2 groups");
    assert_refused(&FUEL, &negative, PNBC_ERROR_ARGUMENT, "in group 0");
    assert_refused(&FUEL, &corrected, PNBC_OK, "");
}

static void groups_have_no_time_and_no_radiance(void **state) {
    (void)state;
    model *m = create_core(3, "z", 8);
    pnbc_stepper *stepper = NULL;
    double *u = new_doubles(m->size), t = 0, radiance;
    assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    assert_fails(pnbc_stepper_advance(stepper, m->rhs, 1, &t, u), PNBC_ERROR_UNSUPPORTED, "groups");
    assert_fails(
        pnbc_rhs_radiance(m->rhs, 1, u, (double[]){0, 0, 1}, (double[]){0, 0, 1}, 1, &radiance, 1),
        PNBC_ERROR_UNSUPPORTED, "groups");
    assert_fails(pnbc_rhs_particles(m->rhs, 4, u, &radiance), PNBC_ERROR_ARGUMENT, "0 to 3");
    pnbc_stepper_destroy(stepper);
    free(u);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_closed_box_has_the_k_of_an_infinite_medium),
        cmocka_unit_test(the_mode_keeps_its_particles_and_has_an_adjoint),
        cmocka_unit_test(groups_of_a_lower_degree_are_those_of_a_lower_evaluator),
        cmocka_unit_test(the_largest_k_is_found),
        cmocka_unit_test(many_groups_have_the_k_of_the_few_that_they_split),
        cmocka_unit_test(a_wall_in_the_fuel_gives_no_false_mode),
        cmocka_unit_test(nor_does_a_coarse_grid),
        cmocka_unit_test(a_solve_that_ends_early_changes_nothing),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(what_has_no_k_is_refused),
        cmocka_unit_test(groups_have_no_time_and_no_radiance)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
