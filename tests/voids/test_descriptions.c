/* The damping of voids gives one answer for all descriptions of a problem. */
#include "support/model.h"
#include "support/states.h"

#include <pnbc/gradient.h>

enum { X, Y, Z };

static const double FAR = 1e3;

static axis_spec bounded(double low, double high, int cells) {
    return (axis_spec){.order = 2, .cells = cells, .low = low, .high = high};
}

static axis_spec periodic(double low, double high, int cells) {
    return (axis_spec){.order = 2, .cells = cells, .low = low, .high = high, .periodic = true};
}

static axis_spec mirrored(double low, double high, int cells) {
    return (axis_spec){.order = 2, .cells = cells, .low = low, .high = high, .mirror = {1, 1}};
}

/* A box around the origin with these half widths, in air of the given density. */
static shape_spec block(double x, double y, double z, double air) {
    return (shape_spec){SHAPE_BOX, air, 1 - air, .low = {-x, -y, -z}, .high = {x, y, z}};
}

static void add_block(problem *p, shape_spec shape) {
    problem_add_material(
        p, (material_spec){.absorption = 0.3, .scattering = 2, .g = 0.5, .density = shape});
}

/* Each block glows where it is dense. */
static model *create_glowing(const problem *p) {
    model *m = model_create(p);
    for (int c = 0; c < p->materials; c++) {
        pnbc_field *profile = create_field(&m->problem.material[c].density);
        pnbc_source *source = create_isotropic_source(1);
        assert_ok(pnbc_source_set_profile(source, profile));
        assert_ok(pnbc_rhs_add_source(m->rhs, source));
        pnbc_source_destroy(source);
        pnbc_field_destroy(profile);
    }
    return m;
}

static double *new_solution(const model *m) {
    pnbc_steady *steady = NULL;
    double *u = new_doubles(m->size);
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_set_max_iterations(steady, 3000));
    assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u));
    pnbc_steady_destroy(steady);
    return u;
}

/* In the block and in the air. Both points are centres of cells that are 1/4 wide. */
static void find_fluxes(const problem *p, double flux[2]) {
    static const double points[2][3] = {{0.125, 0.125, 0.125}, {0.625, 0.625, 0.875}};
    model *m = create_glowing(p);
    double *u = new_solution(m);
    assert_ok(pnbc_rhs_quantity_at(m->rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, points[0], 2, flux, 2));
    free(u);
    model_destroy(m);
}

static void assert_same_fluxes(const problem *a, const problem *b) {
    double first[2], second[2];
    find_fluxes(a, first);
    find_fluxes(b, second);
    for (int n = 0; n < 2; n++)
        assert_close(second[n], first[n], 1e-5 * first[n]);
}

static problem empty(int degree) {
    return problem_cube(degree, "", 2, 0);
}

/* Periodic, mirrored and between specular walls; short and long; equal and graded. */
static void assert_needs_no_axis(const problem *p, int axis) {
    for (int kind = 0; kind < 3; kind++) {
        problem with = *p;
        with.axis[axis] = kind == 0   ? periodic(0, 50, 4)
                          : kind == 1 ? mirrored(0, 0.9, 5)
                                      : bounded(-3, 9, 8);
        for (int side = 0; kind == 2 && side < 2; side++) {
            with.axis[axis].refinement[side] = 2 + side;
            with.face[2 * axis + side] = (face_spec){PNBC_WALL_SPECULAR, .parameter = 1};
        }
        assert_same_fluxes(p, &with);
    }
}

static void layers_equal_their_slab(void **state) {
    (void)state;
    for (int trial = 0; trial < 4; trial++) {
        const int along = trial % 2 ? X : Z;
        problem p = empty(trial == 3 ? 5 : 3);
        p.axis[along] = trial < 2 ? bounded(-1, 1.5, 10) : periodic(-1, 1.5, 10);
        p.face[2 * along] = (face_spec){trial < 2 ? PNBC_WALL_LAMBERT : PNBC_WALL_VACUUM,
                                        .parameter = trial < 2 ? 0.5 : 0};
        shape_spec layer = block(FAR, FAR, FAR, trial == 1 ? 0.01 : 0);
        layer.low[along] = -0.5;
        layer.high[along] = 0.5;
        add_block(&p, layer);
        assert_needs_no_axis(&p, Z - along);
        problem solid = p;
        solid.axis[Y] = periodic(0, 3, 4);
        solid.axis[Z - along] = mirrored(0, 1, 4);
        assert_same_fluxes(&p, &solid);
    }
}

/* In empty space, in a row of such bars, and in a lattice of them. */
static void a_bar_equals_its_cross_section(void **state) {
    (void)state;
    for (int endless = 0; endless < 3; endless++) {
        problem p = empty(3);
        p.axis[X] = (endless > 0 ? periodic : bounded)(-1, 1, 8);
        p.axis[Z] = (endless > 1 ? periodic : bounded)(-1, 1, 8);
        add_block(&p, block(0.5, FAR, 0.25, 0));
        assert_needs_no_axis(&p, Y);
    }
}

static void a_mirror_equals_the_whole_box(void **state) {
    (void)state;
    problem whole = empty(3);
    whole.axis[X] = bounded(-2, 2, 16);
    whole.axis[Z] = bounded(-1, 1, 8);
    add_block(&whole, block(0.5, 0.5, 0.25, 0));
    for (int dims = 2; dims <= 3; dims++) {
        whole.axis[Y] = dims == 3 ? periodic(-1, 1, 8) : (axis_spec){0};
        problem half = whole;
        half.axis[X] = bounded(0, 2, 8);
        half.axis[X].mirror[0] = true;
        assert_same_fluxes(&whole, &half);
    }
}

/* A row of blocks, and then a lattice, with and without a void. */
static void any_cell_of_a_pattern_gives_the_same(void **state) {
    (void)state;
    for (int trial = 0; trial < 3; trial++) {
        problem cell = empty(3);
        cell.axis[X] = periodic(-1, 1, 8);
        cell.axis[Z] = (trial ? periodic : bounded)(-1, 1, 8);
        add_block(&cell, block(0.5, FAR, 0.25, trial == 2 ? 0.05 : 0));
        problem other = cell;
        other.axis[X] = mirrored(-1, 1, 8);
        assert_same_fluxes(&cell, &other);
        other.axis[X] = mirrored(0, 1, 4);
        other.axis[Z] = bounded(0, 1, 4);
        other.axis[Z].mirror[0] = true;
        other.axis[Z].mirror[1] = trial > 0;
        assert_same_fluxes(&cell, &other);
        if (trial == 2)
            continue;
        problem two = cell;
        two.axis[X] = periodic(-1, 3, 16);
        shape_spec second = two.material[0].density;
        second.low[X] += 2;
        second.high[X] += 2;
        add_block(&two, second);
        assert_same_fluxes(&cell, &two);
    }
}

/* Monte Carlo with 300000 photons reflects 0.369. */
static void a_cloud_in_clear_air_reflects_what_it_should(void **state) {
    (void)state;
    problem p = empty(7);
    p.axis[X] = periodic(-1, 1, 32);
    p.axis[Z] = bounded(-1, 1, 32);
    p.face[PNBC_FACE_Z_LOW] = (face_spec){PNBC_WALL_LAMBERT, .parameter = 0.3};
    problem_add_material(
        &p, (material_spec){.scattering = 10, .g = 0.85, .density = block(0.5, FAR, 0.25, 0)});
    model *m = model_create(&p);
    pnbc_material *cloud = create_material(&m->problem.material[0]);
    pnbc_source *sun = create_collimated_source((double[]){0.6, 0, -0.8});
    assert_ok(pnbc_material_set_delta_m(cloud, 1));
    assert_ok(pnbc_rhs_set_material(m->rhs, 0, cloud));
    assert_ok(pnbc_rhs_add_beam(m->rhs, PNBC_FACE_Z_HIGH, sun));
    double *u = new_solution(m), terms[PNBC_PARTICLES_TERMS];
    assert_ok(pnbc_rhs_particle_budget(m->rhs, 0, u, terms, PNBC_PARTICLES_TERMS));
    assert_close(terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_HIGH] /
                     terms[PNBC_PARTICLES_ENTERING + PNBC_FACE_Z_HIGH],
                 0.369, 0.006);
    free(u);
    pnbc_source_destroy(sun);
    pnbc_material_destroy(cloud);
    model_destroy(m);
}

enum { VOXELS = 6 };

/* The absorption in a block, with a haze of these densities around it. */
static double read_hazy(model *m, const double haze[VOXELS], double *gradient) {
    pnbc_field *field = NULL;
    pnbc_detector *detector = NULL;
    pnbc_response *response = NULL;
    pnbc_steady *steady = NULL;
    double reading;
    assert_ok(pnbc_field_create_voxels((double[]){-1, 0, -1}, (double[]){1, 0, 1},
                                       (int64_t[]){3, 1, 2}, haze, VOXELS, &field));
    assert_ok(pnbc_rhs_set_density(m->rhs, 1, field));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_ABSORPTION, &detector));
    assert_ok(pnbc_detector_set_material(detector, 0));
    assert_ok(pnbc_response_create(&response));
    assert_ok(pnbc_response_add_detector(response, detector));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_set_tolerance(steady, 1e-12));
    assert_ok(pnbc_response_solve(response, steady, m->rhs, 0, &reading, 1));
    if (gradient) {
        assert_ok(pnbc_response_differentiate(response, m->rhs, (double[]){1}, 1));
        assert_ok(pnbc_response_gradient(response, 1, gradient, VOXELS));
    }
    pnbc_steady_destroy(steady);
    pnbc_response_destroy(response);
    pnbc_detector_destroy(detector);
    pnbc_field_destroy(field);
    return reading;
}

/* The haze is where the weight of the damping changes fastest. */
static void gradients_match_differences(void **state) {
    (void)state;
    for (int trial = 0; trial < 3; trial++) {
        problem p = empty(3);
        p.axis[X] = (trial == 1 ? bounded : periodic)(-1, 1, 8);
        p.axis[Z] = (trial == 0 ? bounded : mirrored)(-1, 1, 8);
        add_block(&p, block(trial == 2 ? FAR : 0.5, FAR, 0.25, 0));
        add_block(&p, block(0.3, FAR, 0.3, 0));
        model *m = create_glowing(&p);
        double haze[VOXELS] = {0.004, 0.02, 0.01, 0.03, 0.015, 0.008}, gradient[VOXELS];
        read_hazy(m, haze, gradient);
        for (int n = 0; n < VOXELS; n += 2) {
            const double step = 1e-5;
            haze[n] += step;
            const double above = read_hazy(m, haze, NULL);
            haze[n] -= 2 * step;
            const double below = read_hazy(m, haze, NULL);
            haze[n] += step;
            assert_close(gradient[n], (above - below) / (2 * step), 1e-4 * fabs(gradient[n]));
        }
        model_destroy(m);
    }
}

static void threads_change_no_bit(void **state) {
    (void)state;
    problem p = empty(3);
    p.axis[X] = periodic(-1, 1, 80);
    p.axis[Z] = bounded(-1, 1, 80);
    add_block(&p, block(0.5, FAR, 0.25, 0));
    model *m = create_glowing(&p);
    double *u[2];
    pnbc_steady *steady = NULL;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_set_tolerance(steady, 0.1));
    for (int n = 0; n < 2; n++) {
        u[n] = new_doubles(m->size);
        assert_ok(pnbc_rhs_set_threads(m->rhs, 1 + n));
        assert_ok(pnbc_steady_solve(steady, m->rhs, 0, u[n]));
    }
    assert_same_bits(u[0], u[1], m->size);
    free(u[0]);
    free(u[1]);
    pnbc_steady_destroy(steady);
    model_destroy(m);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_equal_their_slab),
        cmocka_unit_test(a_bar_equals_its_cross_section),
        cmocka_unit_test(a_mirror_equals_the_whole_box),
        cmocka_unit_test(any_cell_of_a_pattern_gives_the_same),
        cmocka_unit_test(a_cloud_in_clear_air_reflects_what_it_should),
        cmocka_unit_test(gradients_match_differences),
        cmocka_unit_test(threads_change_no_bit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
