/* What the steppers converge to, and how fast. */
#include "support/model.h"
#include "support/states.h"

/* Inflow, a source, cross sections and any stopping power all vary in time and space. */
static problem varying_problem(const char *axes, int order, int cells, double stopping) {
    problem p = problem_cube(3, axes, order, cells);
    const shape_spec wave = {.kind = SHAPE_WAVE, .base = 1, .contrast = 0.5, .wave = {2, 1, 3}};
    problem_add_material(&p, (material_spec){0.3, 2, 0.5, stopping, 0.8, wave});
    p.face[PNBC_FACE_Z_LOW].inflow = (source_spec){.kind = SOURCE_FUNCTION, .growth = 3};
    p.face[PNBC_FACE_Z_HIGH] = (face_spec){.wall = PNBC_WALL_FRESNEL, .parameter = 1.4};
    p.source[0] = (source_spec){.kind = SOURCE_PRODUCT, .phase = 1, .growth = 2, .profile = wave};
    return p;
}

/* On one grid, against the classical method with a far shorter step. */
static void assert_order_in_time(pnbc_method method, double order, const problem *p) {
    model *m = model_create(p);
    const double start = problem_slows(p) ? 0.5 : 0, end = 0.5 - start;
    double *exact = new_isotropic_state(m->rhs, 1), error[2];
    rk4_steps(m->rhs, start, (end - start) / 400, 400, exact);
    for (int level = 0; level < 2; level++) {
        double *u = new_isotropic_state(m->rhs, 1);
        const int steps = 32 << level;
        assert_int_equal(advance_state(method, m->rhs, start, end, 0.5 / steps, u), steps);
        error[level] = largest_difference(m->size, u, exact);
        free(u);
    }
    assert_close(log2(error[0] / error[1]), order, 0.15);
    free(exact);
    model_destroy(m);
}

static void orders_hold_with_varying_data(void **state) {
    (void)state;
    for (int slows = 0; slows < 2; slows++) {
        const problem problems[] = {varying_problem("z", 4, 10, slows),
                                    varying_problem("xz", 2, 6, slows)};
        for (int k = 0; k < COUNT(problems); k++) {
            assert_order_in_time(PNBC_METHOD_STRANG, 2, &problems[k]);
            assert_order_in_time(PNBC_METHOD_RK4, 4, &problems[k]);
        }
    }
}

static int pulse(double t, double *value, void *user) {
    (void)user;
    *value = pow(sin(2 * t), 4);
    return 0;
}

/* The penalties grow as the grid is refined, which costs most splittings their order. */
static double splitting_error_at_its_own_step(int cells) {
    problem p = problem_cube(5, "z", 2, cells);
    problem_add_material(&p, (material_spec){.absorption = 0.2, .scattering = 1});
    model *m = model_create(&p);
    pnbc_source *inflow = create_isotropic_source(1);
    assert_ok(pnbc_source_set_amplitude(inflow, pulse, NULL));
    assert_ok(pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, inflow));
    double *u = new_doubles(m->size), *exact = new_doubles(m->size);
    advance_state(PNBC_METHOD_STRANG, m->rhs, 0, 1.25, 0.8 / cells, u);
    rk4_advance(m->rhs, 0, 1.25, 0.5, exact);
    const double error = largest_difference(m->size, u, exact);
    free(exact);
    free(u);
    pnbc_source_destroy(inflow);
    model_destroy(m);
    return error;
}

static void splitting_is_second_order_up_to_the_face(void **state) {
    (void)state;
    const double ratio =
        splitting_error_at_its_own_step(128) / splitting_error_at_its_own_step(256);
    assert_close(log2(ratio), 2, 0.15);
}

enum { THICK_CELLS = 50 };
static const double thickness = 1e4;

/* phi = 1 + cos(pi z) between mirrors, and the same shape in every other moment, far from
 * equilibrium. The current carries particles a mean free path far, which the diffusion limit leaves
 * out, so it is a hundredth of the rest. */
static double *new_thick_state(const model *m) {
    double *u = new_doubles(m->size), z[THICK_CELLS], values[THICK_CELLS];
    for (int64_t l = 0; l <= m->problem.degree; l++) {
        int64_t counts[3];
        assert_ok(pnbc_rhs_shape(m->rhs, l * l + l, counts));
        assert_ok(pnbc_rhs_nodes(m->rhs, l * l + l, PNBC_AXIS_Z, z, THICK_CELLS));
        for (int i = 0; i < counts[2]; i++)
            values[i] = (l == 1 ? 0.01 : 1) * (1 + cos(PNBCI_PI * z[i])) / sqrt(4 * PNBCI_PI);
        assert_ok(pnbc_rhs_set_moment(m->rhs, l * l + l, values, counts[2], u));
    }
    return u;
}

/* Fick's law holds to a small part of the current, so nothing of the first state is left. */
static int check_fick(double t, const double *u, void *user) {
    const model *m = user;
    const double middle[3] = {0, 0, 0.5};
    const double fick =
        PNBCI_PI / (3 * thickness) * exp(-PNBCI_PI * PNBCI_PI * t / (3 * thickness));
    double current;
    assert_ok(pnbc_rhs_quantity_at(m->rhs, PNBC_QUANTITY_CURRENT_Z, t, u, middle, 1, &current, 1));
    if (t > 0.1)
        assert_close(current, fick, 1e-3 * fick);
    return 0;
}

static void splitting_reaches_the_diffusion_limit_without_ringing(void **state) {
    (void)state;
    problem p = problem_cube(3, "z", 4, THICK_CELLS);
    p.axis[2].mirror[0] = p.axis[2].mirror[1] = true;
    problem_add_material(&p, (material_spec){.scattering = thickness});
    model *m = model_create(&p);
    double *u = new_thick_state(m), t = 0, phi;
    pnbc_stepper *stepper = NULL;
    int64_t steps = 0;
    assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    assert_ok(pnbc_stepper_set_progress(stepper, 1, check_fick, m));
    assert_ok(pnbc_stepper_advance(stepper, m->rhs, 1, &t, u));
    assert_ok(pnbc_stepper_set_progress(stepper, 1001, check_fick, m));
    assert_ok(pnbc_stepper_advance(stepper, m->rhs, 1000, &t, u));
    assert_ok(pnbc_stepper_steps(stepper, &steps));
    assert_at_most((double)steps, 1.2 * 1000 * THICK_CELLS);
    const double wall[3] = {0, 0, 0};
    assert_ok(pnbc_rhs_quantity_at(m->rhs, PNBC_QUANTITY_SCALAR_FLUX, t, u, wall, 1, &phi, 1));
    assert_close(phi, 1 + exp(-PNBCI_PI * PNBCI_PI * t / (3 * thickness)), 1e-4);
    pnbc_stepper_destroy(stepper);
    free(u);
    model_destroy(m);
}

/* S = 0.1 + 0.9 E or 1 - 0.9 E, so it falls or rises tenfold from E = 1 to 0. */
static int stopping(double energy, double *value, double *slope, void *user) {
    *slope = *(const double *)user;
    *value = 0.55 + *slope * (energy - 0.5);
    return 0;
}

/* S u obeys plain transport in the path length s, the integral of dE / S. */
static void assert_follows_the_path(pnbc_method method, double slope, double tolerance) {
    problem p = problem_cube(3, "z", 2, 400);
    p.axis[2].high = 4 * PNBCI_PI;
    p.axis[2].periodic = true;
    model *plain = model_create(&p), *slowing = model_create(&p);
    pnbc_material *material = NULL;
    assert_ok(pnbc_material_create(0, 0, &material));
    assert_ok(pnbc_material_set_stopping_function(material, stopping, &slope));
    assert_ok(pnbc_rhs_add_material(slowing->rhs, material, NULL));
    source_spec wave = {SOURCE_PRODUCT, .profile = {SHAPE_WAVE, 0, 1, .wave = {0, 0, 0.5}}};
    pnbc_source *first = create_source(&(source_binding){&p, &wave, -1});
    double *u = new_doubles(plain->size), *exact = new_doubles(plain->size);
    assert_ok(pnbc_rhs_set_state(plain->rhs, first, 0, u));
    const double path = log(10) / 0.9, gain = slope > 0 ? 10 : 0.1;
    for (int64_t i = 0; i < plain->size; i++)
        exact[i] = gain * u[i];
    double *empty = new_doubles(plain->size);
    const int64_t fewest = advance_state(method, plain->rhs, 0, path, 0, empty);
    free(empty);
    rk4_advance(plain->rhs, 0, path, 0.25, exact);
    assert_at_most((double)advance_state(method, slowing->rhs, 1, 0, 0, u),
                   1.1 * (double)fewest + 2);
    assert_at_most(largest_difference(plain->size, u, exact), tolerance * gain);
    free(exact);
    free(u);
    pnbc_source_destroy(first);
    pnbc_material_destroy(material);
    model_destroy(slowing);
    model_destroy(plain);
}

static void steps_follow_a_stopping_power_that_changes_tenfold(void **state) {
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        assert_follows_the_path(PNBC_METHOD_STRANG, sign * 0.9, 2e-3);
        assert_follows_the_path(PNBC_METHOD_RK4, sign * 0.9, 2e-6);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orders_hold_with_varying_data),
        cmocka_unit_test(splitting_is_second_order_up_to_the_face),
        cmocka_unit_test(splitting_reaches_the_diffusion_limit_without_ringing),
        cmocka_unit_test(steps_follow_a_stopping_power_that_changes_tenfold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
