/* The coarseness of a grid: its closed forms, its place, and the error that it warns of. */
#include "support/beam.h"
#include "support/check.h"
#include "support/states.h"

#include "core/quadrature.h"

enum { DEGREE = 15, MOST_LAYERS = 3, GRADED = 0 };
static const double DIFFUSE = -1, DARK = -2;

typedef struct {
    const char *name;
    double mu; /* of a beam, or DIFFUSE or DARK */
    int layers;
    double face[MOST_LAYERS + 1], total[MOST_LAYERS], albedo[MOST_LAYERS];
} stack;

static pnbc_field *slice(int axis, double from, double to) {
    double low[3] = {-INFINITY, -INFINITY, -INFINITY}, high[3] = {INFINITY, INFINITY, INFINITY};
    low[axis] = from;
    high[axis] = to;
    pnbc_field *field;
    assert_ok(pnbc_field_create(0, &field));
    assert_ok(pnbc_field_set_box(field, low, high, 1));
    return field;
}

static pnbc_sbp *equal_cells(int cells, double length) {
    pnbc_sbp *sbp;
    assert_ok(pnbc_sbp_create(4, cells, 0, length, &sbp));
    return sbp;
}

static pnbc_sbp *graded_cells(const stack *s) {
    double size[MOST_LAYERS + 1], densest = 0;
    for (int i = 0; i < s->layers; i++)
        densest = fmax(densest, s->total[i]);
    for (int i = 0; i <= s->layers; i++)
        size[i] = 0.005 / densest;
    pnbc_sbp *sbp;
    assert_ok(pnbc_sbp_create_graded(4, s->face, size, s->layers + 1, 0.2, INFINITY, &sbp));
    return sbp;
}

static void add_light(pnbc_rhs *rhs, double mu) {
    if (mu > 0)
        add_unit_beam(rhs, PNBC_FACE_Z_LOW, mu);
    if (mu != DIFFUSE)
        return;
    pnbc_source *sky = create_isotropic_source(1 / PNBCI_PI);
    assert_ok(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, sky));
    pnbc_source_destroy(sky);
}

static pnbc_rhs *create_stack(const stack *s, int cells) {
    pnbc_rhs *rhs = box_on(DEGREE, PNBC_MOMENTS_AVERAGED, NULL, NULL,
                           cells ? equal_cells(cells, s->face[s->layers]) : graded_cells(s));
    for (int i = 0; i < s->layers; i++)
        add_scatterer(rhs, s->total[i], s->albedo[i], 0,
                      slice(PNBC_AXIS_Z, s->face[i], s->face[i + 1]));
    add_light(rhs, s->mu);
    return rhs;
}

typedef struct {
    double coarseness, point[3];
    pnbc_axis axis;
} finding;

/* Destroys the evaluator. */
static finding survey(pnbc_rhs *rhs, double t) {
    finding f = {NAN, {NAN, NAN, NAN}, PNBC_AXIS_X};
    assert_ok(pnbc_rhs_resolution(rhs, t, &f.coarseness, f.point, &f.axis));
    pnbc_rhs_destroy(rhs);
    return f;
}

static double reflectance(const stack *s, int cells, double *coarseness) {
    pnbc_rhs *rhs = create_stack(s, cells);
    double *u = zero_state(rhs), rates[PNBC_PARTICLES_TERMS];
    pnbc_steady *steady;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, rhs, 0, u));
    assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, rates, COUNT(rates)));
    pnbc_steady_destroy(steady);
    free(u);
    *coarseness = survey(rhs, 0).coarseness;
    return rates[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_LOW];
}

/* Prints the figures that docs/grids.md sums up. */
static void it_bounds_the_error_of_the_reflectance(void **state) {
    (void)state;
    const stack stacks[] = {
        {"black backing", DIFFUSE, 2, {0, 1, 2}, {1, 100}, {1, 0}},
        {"the same, off the edges", DIFFUSE, 2, {0, 1.0033, 2}, {1, 100}, {1, 0}},
        {"film of 0.5", DIFFUSE, 2, {0, 1e-4, 10}, {5000, 1}, {0, 0.9}},
        {"film of 0.05", DIFFUSE, 2, {0, 1e-4, 10}, {500, 1}, {0, 0.99}},
        {"buried film of 0.5", DIFFUSE, 3, {0, 0.5, 0.5001, 10}, {1, 5000, 1}, {0.99, 0, 0.99}},
        {"grazing beam", 0.1, 1, {0, 32}, {1}, {0.9}},
        {"diffusive, beam", 1, 1, {0, 1000}, {1}, {0.9999}},
        {"diffusive, diffuse light", DIFFUSE, 1, {0, 1000}, {1}, {0.9999}},
    };
    for (const stack *s = stacks; s < stacks + COUNT(stacks); s++) {
        double coarseness;
        const double right = reflectance(s, GRADED, &coarseness);
        assert_at_most(coarseness, 0.01);
        print_message("| %s | %.3f |", s->name, right);
        for (int cells = 20; cells <= 1280; cells *= 4) {
            const double error = fabs(reflectance(s, cells, &coarseness) - right);
            print_message(" %.2g: %.0e |", coarseness, error);
            assert_at_most(error, (strstr(s->name, "film") ? 0.4 : 0.25) * coarseness);
        }
        print_message("\n");
    }
}

static void an_edge_counts_once_and_a_film_twice(void **state) {
    (void)state;
    const stack backing = {"", DARK, 2, {0, 1, 2}, {1, 100}, {1, 0}};
    finding f = survey(create_stack(&backing, 40), 0);
    assert_close(f.coarseness, 100 * 0.05, 1e-9);
    assert_close(f.point[2], 1.025, 1e-12);
    assert_true(f.axis == PNBC_AXIS_Z && f.point[0] == 0 && f.point[1] == 0);

    const stack film = {"", DARK, 3, {0, 0.51, 0.511, 1}, {0, 500, 0}, {0}};
    f = survey(create_stack(&film, 40), 0);
    assert_close(f.coarseness, 2 * 0.5, 1e-9);
    assert_close(f.point[2], 0.5125, 1e-12);
}

static void only_a_lit_face_counts(void **state) {
    (void)state;
    const double mu[] = {DARK, DIFFUSE, 1, 0.25}, expected[] = {0, 0.04, 0.2, 0.4};
    for (int i = 0; i < COUNT(mu); i++) {
        const stack uniform = {"", mu[i], 1, {0, 20}, {1}, {0.96}};
        const finding f = survey(create_stack(&uniform, 20), 0);
        assert_close(f.coarseness, expected[i], 1e-12);
        assert_close(f.point[2], 0, 0);
    }
}

static int hill(const double x[3], double *value, void *user) {
    (void)user;
    *value = 1 + 0.5 * sin(2 * PNBCI_PI * x[2]) * cos(PNBCI_PI * x[0]);
    return 0;
}

static void a_smooth_diffusive_medium_is_quiet(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, equal_cells(30, 1), NULL, equal_cells(50, 1));
    pnbc_field *density;
    assert_ok(pnbc_field_create_function(hill, NULL, PNBC_SAMPLING_SMOOTH, &density));
    add_scatterer(rhs, 1000, 0.999, 0, density); /* 20 to 50 mean free paths in a cell */
    add_light(rhs, DIFFUSE);
    const double coarseness = survey(rhs, 0).coarseness;
    assert_true(coarseness > 0 && coarseness < 0.1);
}

/* The absorber ends smoothly below, so its only jump is where the axis is joined. */
static int ramp(const double x[3], double *value, void *axis) {
    *value = x[*(const int *)axis];
    return 0;
}

static void a_jump_is_found_along_each_axis_and_across_a_join(void **state) {
    (void)state;
    for (int axis = 0; axis < 3; axis++) {
        pnbc_sbp *sbp[3];
        for (int d = 0; d < 3; d++)
            assert_ok(pnbc_sbp_create_periodic(2, d == axis ? 10 : 4 + d, 0, 1, &sbp[d]));
        pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_ALL, sbp[0], sbp[1], sbp[2]);
        pnbc_field *density;
        assert_ok(pnbc_field_create_function(ramp, &axis, PNBC_SAMPLING_SMOOTH, &density));
        add_scatterer(rhs, 10, 0, 0, density);
        const finding f = survey(rhs, 0);
        assert_close(f.coarseness, 0.95 - 0.85 + 0.95 - 0.05, 1e-12);
        assert_close(f.point[axis], 0.95, 1e-12);
        assert_int_equal(f.axis, axis);
    }
}

static void slowing_down_counts_as_absorption(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, NULL, NULL, equal_cells(10, 1));
    pnbc_material *material;
    assert_ok(pnbc_material_create(0, 12, &material));
    assert_ok(pnbc_material_set_stopping_table(material, (double[]){1, 3}, (double[]){4, 12}, 2));
    assert_ok(pnbc_rhs_add_material(rhs, material, NULL));
    pnbc_material_destroy(material);
    add_light(rhs, DIFFUSE);
    assert_close(survey(rhs, 2).coarseness, 0.1 * 8 / 2, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_bounds_the_error_of_the_reflectance),
        cmocka_unit_test(an_edge_counts_once_and_a_film_twice),
        cmocka_unit_test(only_a_lit_face_counts),
        cmocka_unit_test(a_smooth_diffusive_medium_is_quiet),
        cmocka_unit_test(a_jump_is_found_along_each_axis_and_across_a_join),
        cmocka_unit_test(slowing_down_counts_as_absorption),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
