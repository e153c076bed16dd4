/* Slanted beams on two and three axes, against closed forms, slabs and images in mirrors. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/scene.h"

enum { ROOM = 1 << 13 };

static const pnbc_face top = PNBC_FACE_Z_LOW;

static void add_beam(pnbc_rhs *rhs, const double direction[3], pnbc_field *profile, bool pulsed) {
    pnbc_source *source = collimated_source(direction, profile);
    if (pulsed)
        assert_ok(pnbc_source_set_amplitude(source, swaying_amplitude, NULL));
    assert_ok(pnbc_rhs_add_beam(rhs, top, source));
    pnbc_source_destroy(source);
}

static pnbc_field *box_field(double outside, const double low[3], const double high[3],
                             double inside) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create(outside, &field));
    assert_ok(pnbc_field_set_box(field, low, high, inside));
    return field;
}

static void budget(pnbc_rhs *rhs, double t, double terms[PNBC_PARTICLES_TERMS]) {
    double *u = zero_state(rhs);
    assert_ok(pnbc_rhs_particle_budget(rhs, t, u, terms, PNBC_PARTICLES_TERMS));
    free(u);
}

static double uncollided_at(pnbc_rhs *rhs, pnbc_quantity quantity, double t, const double x[3]) {
    double *u = zero_state(rhs), value;
    assert_ok(pnbc_rhs_quantity_at(rhs, quantity, t, u, x, 1, &value, 1));
    free(u);
    return value;
}

/* The rate of change of a moment at a point, while there is nothing but the beam. */
static double first_collisions(pnbc_rhs *rhs, int moment, double t, const double x[3]) {
    double *u = zero_state(rhs), *dudt = zero_state(rhs), value;
    assert_ok(pnbc_rhs_eval(rhs, t, u, dudt));
    assert_ok(pnbc_rhs_moment_at(rhs, moment, dudt, x, 1, &value, 1));
    free(u);
    free(dudt);
    return value;
}

static void test_the_budget_closes_in_untidy_boxes(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int n = 0; n < TRIALS(60); n++) {
        const int features = SCENE_SLANTED | (n % 3 ? SCENE_VOIDS : 0) | (n % 2 ? SCENE_THICK : 0);
        pnbc_rhs *rhs = random_scene(&seed, n % 5 ? 2 : 3, features).rhs;
        double *u = zero_state(rhs), *dudt = zero_state(rhs), terms[PNBC_PARTICLES_TERMS];
        double flux[ROOM] = {0}, of_beam, with_change, entering = 0;
        budget(rhs, 0, terms);
        assert_ok(pnbc_rhs_eval(rhs, 0, u, dudt));
        assert_ok(pnbc_rhs_particles(rhs, 0, u, &of_beam));
        assert_ok(pnbc_rhs_particles(rhs, 0, dudt, &with_change));
        double gain = -terms[PNBC_PARTICLES_ABSORBED];
        for (int face = 0; face < 6; face++) {
            entering += terms[PNBC_PARTICLES_ENTERING + face];
            gain += terms[PNBC_PARTICLES_ENTERING + face] - terms[PNBC_PARTICLES_LEAVING + face];
        }
        assert_true(entering > 0.05);
        assert_close(with_change - of_beam, gain, 1e-13);
        assert_ok(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, flux, ROOM));
        for (int i = 0; i < ROOM; i++)
            assert_at_most(0, flux[i]);
        free(u);
        free(dudt);
        pnbc_rhs_destroy(rhs);
    }
}

/* A uniform layer between a refracting face and a far end of each kind. */
static pnbc_rhs *layer(int dims, int variant) {
    const int order = 2 + 2 * (variant % 3), far = variant / 3 % 4;
    pnbc_rhs *rhs =
        box_on(3, PNBC_MOMENTS_ALL, dims > 1 ? axis_create(AXIS_PERIODIC, 2, 5, -0.2, 0.3) : NULL,
               dims > 2 ? axis_create(AXIS_PERIODIC, 2, 4, 0, 2) : NULL,
               axis_create(far == 3 ? AXIS_MIRROR_HIGH : AXIS_OPEN, order, 12, 0, 1));
    assert_ok(pnbc_rhs_set_wall(rhs, top, PNBC_WALL_FRESNEL, 1.3));
    if (far == 1 || far == 2)
        assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH,
                                    far == 1 ? PNBC_WALL_SPECULAR : PNBC_WALL_LAMBERT, 0.7));
    add_scatterer(rhs, variant == 11 ? 0.2 : variant % 5 ? 2 : 15, 0.8, 0.5, NULL);
    assert_ok(pnbc_rhs_set_speed(rhs, 2));
    add_beam(rhs, (double[]){-1.1, 0.6, 0.7}, NULL, variant % 2);
    return rhs;
}

static void test_a_wide_beam_in_a_periodic_box_is_that_of_a_slab(void **state) {
    (void)state;
    for (int variant = 0; variant < 12; variant++) {
        pnbc_rhs *slab = layer(1, variant), *box = layer(variant % 5 == 1 ? 3 : 2, variant);
        for (int n = 0; n < 3; n++) {
            const double t = 0.4 * n, x[3] = {0.11 * n - 0.17, 0.9, 0.47 * n + 0.01};
            for (int moment = 0; moment < 9; moment++)
                assert_close(first_collisions(box, moment, t, x),
                             first_collisions(slab, moment, t, x), 1e-12);
            for (pnbc_quantity q = 0; q <= PNBC_QUANTITY_PARTICLES; q++)
                assert_close(uncollided_at(box, q, t, x), uncollided_at(slab, q, t, x), 1e-13);
        }
        double expected[PNBC_PARTICLES_TERMS], terms[PNBC_PARTICLES_TERMS];
        budget(slab, 0.3, expected);
        budget(box, 0.3, terms);
        for (int k = 0; k < PNBC_PARTICLES_TERMS; k++)
            assert_close(terms[k], expected[k] * (variant % 5 == 1 ? 1 : 0.5), 1e-13);
        pnbc_rhs_destroy(slab);
        pnbc_rhs_destroy(box);
    }
}

static pnbc_field *strip(double low, double high) {
    return box_field(0, (double[]){low, -1, -1}, (double[]){high, 1, 2}, 1);
}

static void test_a_mirror_stands_for_the_image_of_the_beam(void **state) {
    (void)state;
    pnbc_rhs *box[2];
    for (int whole = 0; whole < 2; whole++) {
        box[whole] = box_on(3, PNBC_MOMENTS_SYMMETRIC,
                            whole ? axis_create(AXIS_OPEN, 4, 24, -1, 1)
                                  : axis_create(AXIS_MIRROR_LOW, 4, 12, 0, 1),
                            NULL, axis_create(AXIS_OPEN, 4, 10, 0, 1));
        add_scatterer(box[whole], 2, 0.9, 0.5,
                      box_field(0.3, (double[]){-0.3, -1, 0.2}, (double[]){0.3, 1, 0.7}, 1));
        add_beam(box[whole], (double[]){-1, 0, 0.8}, strip(0.1, 0.6), false);
    }
    add_beam(box[1], (double[]){1, 0, 0.8}, strip(-0.6, -0.1), false);
    for (int n = 0; n < 5; n++) {
        const double x[3] = {0.02 + 0.15 * n, 0, 0.2 + 0.17 * n};
        for (int moment = 0; moment < 9; moment++)
            assert_close(first_collisions(box[0], moment, 0, x),
                         first_collisions(box[1], moment, 0, x), 1e-13);
        assert_close(uncollided_at(box[0], PNBC_QUANTITY_CURRENT_X, 0, x),
                     uncollided_at(box[1], PNBC_QUANTITY_CURRENT_X, 0, x), 1e-13);
    }
    pnbc_rhs_destroy(box[0]);
    pnbc_rhs_destroy(box[1]);
}

static int gaussian(const double x[3], double *value, void *user) {
    *value = exp(-pow((x[0] - 0.5) / *(const double *)user, 2) / 2);
    return 0;
}

/* After six turns around the box, 400 cells, it has spread no more than on entering. */
static void test_a_narrow_beam_stays_narrow(void **state) {
    (void)state;
    enum { CELLS = 64 };
    double width = 1.5 / CELLS, flux[ROOM], sum[3] = {0};
    pnbc_field *profile = NULL;
    assert_ok(pnbc_field_create_function(gaussian, &width, PNBC_SAMPLING_SMOOTH, &profile));
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_PERIODIC, 4, CELLS, 0, 1),
                           NULL, axis_create(AXIS_OPEN, 4, 100, 0, 3));
    add_beam(rhs, (double[]){2.03, 0, 1}, profile, false);
    double *u = zero_state(rhs);
    assert_ok(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_CURRENT_Z, 0, u, flux, ROOM));
    for (int i = 0; i < CELLS; i++)
        for (int k = 0; k < 3; k++)
            sum[k] += flux[100 * CELLS + i] * pow((i + 0.5) / CELLS - 0.59, k);
    assert_close(sum[1] / sum[0], 0, 1e-12);
    assert_close(sum[2] / sum[0], width * width, 0.2501 / (CELLS * CELLS));
    /* The remainder of cubic interpolation is at most (3 / 128) 3 / 1.5^4. */
    assert_close(uncollided_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, (double[]){0.59, 0, 3}), 1,
                 0.014);
    free(u);
    pnbc_rhs_destroy(rhs);
}

static int ripple(const double x[3], double *value, void *user) {
    (void)user;
    *value = 1 + 0.8 * sin(2 * acos(-1) * x[0]);
    return 0;
}

/* The mean error of the flux at the nodes, with that ripple as both profile and density. */
static double ripple_error(int cells) {
    const double turn = 2 * acos(-1);
    pnbc_field *fields[2] = {NULL};
    for (int n = 0; n < 2; n++)
        assert_ok(pnbc_field_create_function(ripple, NULL, PNBC_SAMPLING_SMOOTH, &fields[n]));
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_PERIODIC, 4, cells, 0, 1),
                           NULL, axis_create(AXIS_OPEN, 4, cells, 0, 1));
    add_scatterer(rhs, 2, 0, 0, fields[0]);
    add_beam(rhs, (double[]){0.8, 0, 0.6}, fields[1], false);
    double *u = zero_state(rhs), flux[ROOM], z[ROOM], error = 0;
    assert_ok(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, flux, ROOM));
    assert_ok(pnbc_rhs_nodes(rhs, 0, PNBC_AXIS_Z, z, ROOM));
    for (int n = 0; n < cells * (cells + 2); n++) {
        const double x = (n % cells + 0.5) / cells, path = z[n / cells] / 0.6,
                     entry = x - 0.8 * path;
        const double depth = 2 * (path + (cos(turn * entry) - cos(turn * x)) / turn);
        error += fabs(flux[n] - (1 + 0.8 * sin(turn * entry)) * exp(-depth));
    }
    free(u);
    pnbc_rhs_destroy(rhs);
    return error / (cells * (cells + 2));
}

static void test_a_smooth_medium_converges_at_second_order(void **state) {
    (void)state;
    const double coarse = ripple_error(32), fine = ripple_error(64);
    assert_at_most(fine, coarse / 3.5);
    assert_at_most(fine, 2.0 / (64 * 64));
}

/* All that enters at x in [0.5, 1] meets the side once, and nothing meets it twice. */
static void test_a_side_reflects_by_the_law_of_fresnel(void **state) {
    (void)state;
    const double sigma = 0.8, cosine = 2 / sqrt(5), inside = acos(cosine);
    const double outside = asin(1.5 * sin(inside));
    const double r = (pow(sin(outside - inside) / sin(outside + inside), 2) +
                      pow(tan(outside - inside) / tan(outside + inside), 2)) /
                     2;
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_OPEN, 4, 40, 0, 1), NULL,
                           axis_create(AXIS_OPEN, 4, 16, 0, 0.4));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_X_HIGH, PNBC_WALL_FRESNEL, 1.5));
    add_scatterer(rhs, sigma, 0, 0, NULL);
    add_beam(rhs, (double[]){2, 0, 1}, strip(0.5, 1), false);
    double terms[PNBC_PARTICLES_TERMS];
    budget(rhs, 0, terms);
    const double mu = cosine / 2, left = exp(-sigma * 0.4 / mu);
    assert_close(terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_HIGH], r * 0.5 * mu * left, 1e-14);
    assert_close(terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_X_HIGH],
                 (1 - r) * mu * cosine / sigma * -expm1(-sigma * 0.5 / cosine), 2e-6);
    assert_close(uncollided_at(rhs, PNBC_QUANTITY_CURRENT_X, 0, (double[]){0.45, 0, 0.4}),
                 -cosine * r * left, 1e-14);
    pnbc_rhs_destroy(rhs);
}

/* What passes an upright absorbing wall, much thinner than the steps of a grazing beam are long. */
static void test_a_thin_wall_casts_its_shadow(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_OPEN, 2, 50, 0, 1), NULL,
                           axis_create(AXIS_OPEN, 2, 4, 0, 0.1));
    add_scatterer(rhs, 200, 0, 0, strip(0.501, 0.506));
    add_beam(rhs, (double[]){6, 0, 1}, strip(0.1, 0.3), false);
    double terms[PNBC_PARTICLES_TERMS];
    budget(rhs, 0, terms);
    assert_close(terms[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_HIGH] /
                     terms[PNBC_PARTICLES_ENTERING + top],
                 exp(-sqrt(37) / 6), 1e-13);
    pnbc_rhs_destroy(rhs);
}

/* A film of optical depth 1, at all places within a cell. The grid miscounts its collisions. */
static void test_a_film_leaves_the_flux_before_it_alone(void **state) {
    (void)state;
    enum { ACROSS = 4, CELLS = 20, BEFORE = 8 };
    for (int n = 0; n < 20; n++) {
        pnbc_sbp *z = axis_create(AXIS_OPEN, 4, CELLS, 0, 1);
        assert_ok(pnbc_sbp_set_refinement(z, 1 + n / 2 % 2, 1));
        pnbc_rhs *rhs =
            box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_PERIODIC, 2, ACROSS, 0, 1), NULL, z);
        const double low = 0.6 + 0.003 * n, mu = n % 2 ? 0.8 : 1;
        add_scatterer(rhs, 200, 0, 0,
                      box_field(0, (double[]){-1, -1, low}, (double[]){2, 1, low + 0.005}, 1));
        add_beam(rhs, (double[]){0.75 * (n % 2), 0, 1}, NULL, false);
        double *u = zero_state(rhs), flux[ROOM], terms[PNBC_PARTICLES_TERMS];
        assert_ok(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, flux, ROOM));
        for (int i = 0; i < ACROSS * BEFORE; i++)
            assert_close(flux[i], 1, 1e-13);
        budget(rhs, 0, terms);
        assert_close(terms[PNBC_PARTICLES_ABSORBED], -mu * expm1(-1 / mu), 1e-13);
        free(u);
        pnbc_rhs_destroy(rhs);
    }
}

static void test_a_beam_that_is_normal_but_for_rounding_is_normal(void **state) {
    (void)state;
    double value[2];
    for (int exact = 0; exact < 2; exact++) {
        pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_OPEN, 2, 8, 0, 1), NULL,
                               axis_create(AXIS_OPEN, 2, 8, 0, 1));
        const double noise = exact ? 0 : (double)sinf((float)acos(-1));
        add_scatterer(rhs, 2, 0.5, 0, NULL);
        add_beam(rhs, (double[]){noise, noise, 1}, strip(0.1, 0.6), false);
        value[exact] = first_collisions(rhs, 0, 0, (double[]){0.57, 0, 0.6});
        pnbc_rhs_destroy(rhs);
    }
    assert_close(value[0], value[1], 1e-14);
}

/* Five mean free paths in a cell, and a profile with sharp edges. */
static void test_point_values_are_the_closed_form_in_thick_cells(void **state) {
    (void)state;
    for (int slanted = 0; slanted < 2; slanted++) {
        pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_OPEN, 4, 20, 0, 20),
                               NULL, axis_create(AXIS_OPEN, 4, 20, 0, 20));
        add_scatterer(rhs, 5, 0, 0, NULL);
        add_beam(rhs, (double[]){0.75 * slanted, 0, 1}, strip(5, 15), false);
        const double mu = slanted ? 0.8 : 1;
        for (int n = 0; n < 40; n++) {
            const double z = 0.07 * n, flux = exp(-5 * z / mu), x[3] = {10, 0, z};
            assert_close(uncollided_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, x) / flux, 1, 1e-13);
            assert_close(uncollided_at(rhs, PNBC_QUANTITY_CURRENT_Z, 0, x) / flux, mu, 1e-13);
            assert_close(uncollided_at(rhs, PNBC_QUANTITY_ABSORPTION, 0, x) / flux, 5, 1e-12);
            assert_at_most(
                0, uncollided_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, (double[]){0.2 * n, 0, 0.3}));
        }
        pnbc_rhs_destroy(rhs);
    }
}

/* Narrow and unequal axes, grazing directions and bright walls, through a pure absorber. */
static void test_the_budget_closes_at_the_extremes(void **state) {
    (void)state;
    const double slopes[] = {1e-6, 0.3, 40}, widths[] = {0.1, 1, 1e4};
    for (int n = 0; n < 9 * AXIS_KINDS; n += SLOW_BUILD ? 4 : 1) {
        const axis_kind kind = (axis_kind)(n / 9);
        const double slope = slopes[n % 3], width = widths[n / 3 % 3] * (slope > 1 ? 100 : 1);
        pnbc_sbp *x = axis_create(kind, 2, 4 + n % 2 * 20, 1, 1 + width);
        if (kind != AXIS_PERIODIC && n % 2)
            assert_ok(pnbc_sbp_set_refinement(x, 1e4, 30));
        pnbc_rhs *rhs =
            box_on(1, PNBC_MOMENTS_SYMMETRIC, x, NULL, axis_create(AXIS_OPEN, 2, 5, 0, 1));
        assert_ok(pnbc_rhs_set_wall(rhs, top, PNBC_WALL_SPECULAR, 0.001));
        assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_SPECULAR, 0.1));
        add_scatterer(rhs, n % 4 ? 1 : 1e6, 0, 0, strip(1 + 0.3 * width, 1 + 0.5 * width));
        add_beam(rhs, (double[]){n % 5 < 2 ? -slope : slope, 0, 1}, NULL, false);
        double terms[PNBC_PARTICLES_TERMS], lost = 0;
        budget(rhs, 0, terms);
        for (int k = PNBC_PARTICLES_LEAVING; k <= PNBC_PARTICLES_ABSORBED; k++) {
            assert_at_most(0, terms[k]);
            lost += terms[k];
        }
        assert_close(lost / terms[PNBC_PARTICLES_ENTERING + top], 1, 1e-12);
        pnbc_rhs_destroy(rhs);
    }
}

static void test_a_trapped_beam_is_an_error(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_MIRRORS, 2, 4, 0, 1), NULL,
                           axis_create(AXIS_MIRROR_HIGH, 2, 4, 0, 1));
    assert_ok(pnbc_rhs_set_wall(rhs, top, PNBC_WALL_SPECULAR, 1));
    add_beam(rhs, (double[]){1, 0, 1}, NULL, false);
    double *u = zero_state(rhs), particles;
    assert_fails(pnbc_rhs_particles(rhs, 0, u, &particles), PNBC_ERROR_NUMERICAL, "trapped");
    add_scatterer(rhs, 0.05, 0, 0, NULL);
    assert_ok(pnbc_rhs_particles(rhs, 0, u, &particles));
    assert_close(particles, sqrt(0.5) / 0.05, 1e-11);
    free(u);
    pnbc_rhs_destroy(rhs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_budget_closes_in_untidy_boxes),
        cmocka_unit_test(test_a_wide_beam_in_a_periodic_box_is_that_of_a_slab),
        cmocka_unit_test(test_a_mirror_stands_for_the_image_of_the_beam),
        cmocka_unit_test(test_a_narrow_beam_stays_narrow),
        cmocka_unit_test(test_a_smooth_medium_converges_at_second_order),
        cmocka_unit_test(test_a_side_reflects_by_the_law_of_fresnel),
        cmocka_unit_test(test_a_thin_wall_casts_its_shadow),
        cmocka_unit_test(test_a_film_leaves_the_flux_before_it_alone),
        cmocka_unit_test(test_a_beam_that_is_normal_but_for_rounding_is_normal),
        cmocka_unit_test(test_point_values_are_the_closed_form_in_thick_cells),
        cmocka_unit_test(test_the_budget_closes_at_the_extremes),
        cmocka_unit_test(test_a_trapped_beam_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
