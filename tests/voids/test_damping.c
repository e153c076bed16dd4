/* Steady states of an object in empty space, where the solver damps the void in angle. */
#include "support/model.h"
#include "support/states.h"

static const double SIDE = 20;

/* Half of a 20 mm square, up to a mirror, with a 10 mm block of tissue in its middle. */
static problem tissue_in_air(int degree, int order, int cells, double air) {
    problem p = problem_cube(degree, "xz", order, cells);
    p.axis[0].high = SIDE / 2;
    p.axis[0].mirror[1] = true;
    p.axis[2].high = SIDE;
    p.axis[2].cells = 2 * cells;
    const shape_spec block = {SHAPE_BOX, air, 1 - air, .low = {5, -1, 5}, .high = {15, 1, 15}};
    problem_add_material(
        &p, (material_spec){.absorption = 0.02, .scattering = 10, .g = 0.9, .density = block});
    return p;
}

/* A beam 2 mm wide, half of which is in the box. It brings a current of 1. */
static model *create_lit(const problem *p) {
    model *m = model_create(p);
    pnbc_material *tissue = create_material(&m->problem.material[0]);
    assert_ok(pnbc_material_set_delta_m(tissue, 1));
    assert_ok(pnbc_rhs_set_material(m->rhs, 0, tissue));
    shape_spec width = {SHAPE_BOX, 0, 1, .low = {9, -1, -1}, .high = {11, 1, 1}};
    pnbc_field *spot = create_field(&width);
    pnbc_source *beam = create_collimated_source((double[]){0, 0, 1});
    assert_ok(pnbc_source_set_profile(beam, spot));
    assert_ok(pnbc_rhs_add_beam(m->rhs, PNBC_FACE_Z_LOW, beam));
    pnbc_source_destroy(beam);
    pnbc_field_destroy(spot);
    pnbc_material_destroy(tissue);
    return m;
}

/* `detector` is NULL for the forward problem. */
static double *new_solution(const model *m, const double *detector, double tolerance) {
    pnbc_steady *steady = NULL;
    double *u = new_doubles(m->size);
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_set_tolerance(steady, tolerance));
    assert_ok(pnbc_steady_set_max_iterations(steady, 3000));
    assert_ok(detector ? pnbc_steady_solve_adjoint(steady, m->rhs, 0, detector, u)
                       : pnbc_steady_solve(steady, m->rhs, 0, u));
    pnbc_steady_destroy(steady);
    return u;
}

static void find_budget(const problem *p, double terms[PNBC_PARTICLES_TERMS]) {
    model *m = create_lit(p);
    double *u = new_solution(m, NULL, 1e-8);
    assert_ok(pnbc_rhs_particle_budget(m->rhs, 0, u, terms, PNBC_PARTICLES_TERMS));
    free(u);
    model_destroy(m);
}

/* Monte Carlo with 300000 photons sends 0.549 back and 0.027 through; undamped P7, 0.21 and 0.15.
 */
static void light_does_not_flow_around_the_block(void **state) {
    (void)state;
    if (SLOW_BUILD)
        skip();
    double terms[PNBC_PARTICLES_TERMS];
    const problem p = tissue_in_air(7, 2, 80, 0);
    find_budget(&p, terms);
    assert_close(terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_LOW], 0.549, 0.03);
    assert_close(terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_HIGH], 0.027, 0.005);
}

static void every_order_converges_and_keeps_its_particles(void **state) {
    (void)state;
    for (int order = 2; order <= 6; order += 2) {
        double terms[PNBC_PARTICLES_TERMS];
        const problem p = tissue_in_air(3, order, 17, 0);
        find_budget(&p, terms);
        double lost = terms[PNBC_PARTICLES_ABSORBED];
        for (int face = 0; face < FACES; face++)
            lost += terms[PNBC_PARTICLES_LEAVING + face];
        assert_close(lost, 1, 1e-6);
    }
}

/* What the undamped equations leave over is the damping, node by node. */
static void assert_law(const model *m, double strength, double filter) {
    const int n = m->problem.degree;
    double *u = new_solution(m, NULL, 1e-11), *rest = new_terms(m->rhs, PNBC_TERMS_ALL, 0, u);
    const double tolerance = 1e-8 * largest_size(m->size, u);
    for (int64_t i = 0; i < m->size; i++) {
        const unknown *at = &m->unknowns.at[i];
        const double l = moment_degree(at->moment), x = at->x[0], z = at->x[2];
        const double floor = strength / SIDE * l * (l + 1) / (n * (n + 1));
        const double rate = fmax(0, floor - filter * pow(l / n, 4));
        if (x < 4 || z < 4 || z > 16)
            assert_close(rest[i], m->problem.speed * rate * u[i], tolerance);
        else if (x > 5 && z > 5 && z < 15)
            assert_close(rest[i], 0, tolerance);
    }
    free(rest);
    free(u);
}

static void only_empty_nodes_relax_and_by_the_stated_law(void **state) {
    (void)state;
    problem p = tissue_in_air(4, 2, 11, 0);
    p.speed = 3;
    model *m = create_lit(&p);
    assert_law(m, 4, 0);
    assert_ok(pnbc_rhs_set_void_damping(m->rhs, 9));
    assert_law(m, 9, 0);
    assert_ok(pnbc_rhs_set_filter(m->rhs, PNBC_FILTER_EXPONENTIAL, 4, 1e-3));
    assert_law(m, 9, 1e-3);
    assert_fails(pnbc_rhs_set_void_damping(m->rhs, -1), PNBC_ERROR_ARGUMENT, "strength");
    assert_law(m, 9, 1e-3);
    model_destroy(m);
}

static void assert_undamped(const problem *p) {
    model *m = create_lit(p);
    double *u = new_solution(m, NULL, 1e-8);
    assert_ok(pnbc_rhs_set_void_damping(m->rhs, 0));
    double *plain = new_solution(m, NULL, 1e-8);
    assert_same_bits(u, plain, m->size);
    free(plain);
    free(u);
    model_destroy(m);
}

static void thick_air_and_slabs_keep_their_results(void **state) {
    (void)state;
    problem p = tissue_in_air(3, 2, 9, 0.01);
    assert_undamped(&p);
    p = tissue_in_air(3, 2, 9, 0);
    p.axis[0] = (axis_spec){0};
    p.material[0].density.low[0] = -1;
    p.source[0].kind = SOURCE_PRODUCT;
    assert_undamped(&p);
}

static void forward_and_adjoint_agree_in_three_dimensions(void **state) {
    (void)state;
    uint64_t seed = 5;
    problem p = tissue_in_air(3, 2, 5, 0.003);
    p.axis[1] = (axis_spec){.order = 2, .cells = 7, .low = -3, .high = 4, .periodic = true};
    model *m = create_lit(&p);
    double *detector = random_doubles(&seed, m->size);
    double *u = new_solution(m, NULL, 1e-11), *v = new_solution(m, detector, 1e-11);
    double *sources = new_terms(m->rhs, PNBC_TERMS_SOURCES, 0, u);
    const double reading = state_dot(m->rhs, 0, detector, u);
    assert_close(state_dot(m->rhs, 0, v, sources), reading, 1e-7 * fabs(reading));
    free(sources);
    free(v);
    free(u);
    free(detector);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(light_does_not_flow_around_the_block),
        cmocka_unit_test(every_order_converges_and_keeps_its_particles),
        cmocka_unit_test(only_empty_nodes_relax_and_by_the_stated_law),
        cmocka_unit_test(thick_air_and_slabs_keep_their_results),
        cmocka_unit_test(forward_and_adjoint_agree_in_three_dimensions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
