/* The uncollided part of a beam and its first collisions, against closed forms. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"

enum { ROOM = 4096 };

static pnbc_rhs *slab(axis_kind kind, int order, int cells) {
    return box_on(3, PNBC_MOMENTS_AVERAGED, NULL, NULL, axis_create(kind, order, cells, 0, 1));
}

static void uncollided(pnbc_rhs *rhs, pnbc_quantity quantity, double t, double *values) {
    double *u = zero_state(rhs);
    assert_ok(pnbc_rhs_quantity(rhs, quantity, t, u, values, ROOM));
    free(u);
}

/* What the first collisions add to a quantity in unit time. */
static void first_collisions(pnbc_rhs *rhs, pnbc_quantity quantity, double *values) {
    double *u = zero_state(rhs), *dudt = zero_state(rhs), beam[ROOM] = {0};
    assert_ok(pnbc_rhs_eval(rhs, 0, u, dudt));
    assert_ok(pnbc_rhs_quantity(rhs, quantity, 0, dudt, values, ROOM));
    uncollided(rhs, quantity, 0, beam);
    for (int i = 0; i < ROOM; i++)
        values[i] -= beam[i];
    free(u);
    free(dudt);
}

static void test_a_fresnel_slab_sums_its_bounces(void **state) {
    (void)state;
    const double outside = 1, inside = asin(sin(outside) / 1.5), crossing = exp(-0.3 / cos(inside));
    const double r = (pow(sin(outside - inside) / sin(outside + inside), 2) +
                      pow(tan(outside - inside) / tan(outside + inside), 2)) /
                     2;
    const double through = (1 - r) * (1 - r) * crossing / (1 - pow(r * crossing, 2));
    for (int side = 0; side < 2; side++) {
        const int near = PNBC_FACE_Z_LOW + side, far = PNBC_FACE_Z_HIGH - side;
        pnbc_rhs *rhs = slab(AXIS_OPEN, 2, 7);
        add_unit_beam(rhs, (pnbc_face)near, cos(outside));
        add_scatterer(rhs, 0.3, 0, 0, NULL);
        assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_FRESNEL, 1.5));
        assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_FRESNEL, 1.5));
        double *u = zero_state(rhs), terms[PNBC_PARTICLES_TERMS];
        assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, terms, COUNT(terms)));
        assert_close(terms[PNBC_PARTICLES_ENTERING + near], 1 - r, 1e-15);
        assert_close(terms[PNBC_PARTICLES_LEAVING + far], through, 1e-15);
        assert_close(terms[PNBC_PARTICLES_LEAVING + near], through * r * crossing, 1e-15);
        free(u);
        pnbc_rhs_destroy(rhs);
    }
}

static void test_a_beam_past_the_critical_angle_stays_out(void **state) {
    (void)state;
    pnbc_rhs *rhs = slab(AXIS_OPEN, 2, 7);
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_FRESNEL, 0.5));
    add_unit_beam(rhs, PNBC_FACE_Z_LOW, 0.5);
    double flux[ROOM];
    uncollided(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, flux);
    assert_close(flux[0], 0, 0);
    pnbc_rhs_destroy(rhs);
}

static double pulse_at(double t) {
    return exp(-(t - 1) * (t - 1));
}

static int pulse(double t, double *value, void *user) {
    *value = pulse_at(t);
    return user && t < 0;
}

static void add_pulse(pnbc_rhs *rhs, pnbc_face face, double mu, void *fails_before_zero) {
    pnbc_source *source = beam_source(face, mu);
    assert_ok(pnbc_source_set_amplitude(source, pulse, fails_before_zero));
    assert_ok(pnbc_rhs_add_beam(rhs, face, source));
    pnbc_source_destroy(source);
}

/* The images of the source lie at every second thickness, on both sides. */
static void test_a_pulse_travels_and_echoes(void **state) {
    (void)state;
    const double mu = 0.8, speed = 3, sigma = 0.2, near = 0.7, far = 0.9, t = 2.5;
    pnbc_rhs *rhs = slab(AXIS_OPEN, 4, 10);
    add_scatterer(rhs, sigma, 0.5, 0, NULL);
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_SPECULAR, near));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_SPECULAR, far));
    add_pulse(rhs, PNBC_FACE_Z_HIGH, mu, NULL);
    assert_ok(pnbc_rhs_set_speed(rhs, speed));
    double current[ROOM];
    uncollided(rhs, PNBC_QUANTITY_CURRENT_Z, t, current);
    for (int i = 0; i <= 10; i++) {
        double expected = 0;
        for (int k = 0; k < 40; k++) {
            const double down = (2 * k + 1 - 0.1 * i) / mu, up = (2 * k + 1 + 0.1 * i) / mu;
            expected += pow(near * far, k) * (far * pulse_at(t - up / speed) * exp(-sigma * up) -
                                              pulse_at(t - down / speed) * exp(-sigma * down));
        }
        assert_close(current[i], expected, 1e-14);
    }
    pnbc_rhs_destroy(rhs);
}

static int rising(const double x[3], double *value, void *user) {
    (void)user;
    *value = exp(x[2]);
    return 0;
}

static double smooth_error(int order, int cells) {
    pnbc_sbp *z = axis_create(AXIS_OPEN, order, cells, 0, 1);
    pnbc_field *density = NULL;
    assert_ok(pnbc_sbp_set_refinement(z, 3, 1));
    assert_ok(pnbc_field_create_function(rising, NULL, PNBC_SAMPLING_SMOOTH, &density));
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_AVERAGED, NULL, NULL, z);
    add_scatterer(rhs, 1, 0.8, 0, density);
    add_unit_beam(rhs, PNBC_FACE_Z_LOW, 0.5);
    double nodes[ROOM], source[ROOM] = {0}, error = 0;
    assert_ok(pnbc_rhs_nodes(rhs, 0, PNBC_AXIS_Z, nodes, ROOM));
    first_collisions(rhs, PNBC_QUANTITY_SCALAR_FLUX, source);
    for (int i = 0; i < cells + 2; i++)
        error += fabs(source[i] - 0.8 * exp(nodes[i]) * 2 * exp(-2 * expm1(nodes[i]))) / cells;
    pnbc_rhs_destroy(rhs);
    return error;
}

static void test_a_smooth_density_keeps_the_order(void **state) {
    (void)state;
    for (int order = 2; order <= 6; order += 2)
        assert_at_most(order - 0.3, log2(smooth_error(order, 40) / smooth_error(order, 80)));
}

/* One factor for the whole column must not make up for the thick layer in the thin one. */
static void test_cells_of_many_mean_free_paths(void **state) {
    (void)state;
    pnbc_rhs *rhs = slab(AXIS_OPEN, 4, 40);
    pnbc_field *density = NULL;
    assert_ok(pnbc_field_create(1, &density));
    assert_ok(pnbc_field_set_box(density, (double[]){0, 0, 0.5}, (double[]){0, 0, 1}, 1e6));
    add_scatterer(rhs, 1, 1, 0, density);
    add_unit_beam(rhs, PNBC_FACE_Z_LOW, 1);
    double source[ROOM] = {0};
    first_collisions(rhs, PNBC_QUANTITY_SCALAR_FLUX, source);
    assert_close(source[10], exp(-9.5 / 40), 1e-4);
    assert_close(source[21] / 40, exp(-0.5), 1e-4);
    assert_close(source[22], 0, 1e-100);
    pnbc_rhs_destroy(rhs);
}

static void test_all_moments_keep_the_sideways_current(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_ALL, axis_create(AXIS_OPEN, 6, 20, 0, 1), NULL, NULL);
    add_scatterer(rhs, 1, 0.5, 0.4, NULL);
    add_unit_beam(rhs, PNBC_FACE_X_LOW, 0.6);
    double current[ROOM], source[ROOM] = {0};
    uncollided(rhs, PNBC_QUANTITY_CURRENT_Y, 0, current);
    first_collisions(rhs, PNBC_QUANTITY_CURRENT_Y, source);
    assert_close(current[3], 0.8 / 0.6 * exp(-2.5 / 20 / 0.6), 1e-15);
    assert_close(source[3], 0.5 * 0.4 * current[3], 1e-8);
    pnbc_rhs_destroy(rhs);
}

/* `inside` on the box from 0.25 to 0.75 along the beam and past 0.5 along `across`. */
static pnbc_field *inclusion(int along, int across, double outside, double inside) {
    double low[3] = {-1, -1, -1}, high[3] = {2, 2, 2};
    low[along] = 0.25;
    high[along] = 0.75;
    low[across] = 0.5;
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create(outside, &field));
    assert_ok(pnbc_field_set_box(field, low, high, inside));
    return field;
}

static int ramp(const double x[3], double *value, void *user) {
    (void)user;
    *value = fmax(x[0] + 2 * x[1] + 3 * x[2] - 0.4, 0);
    return 0;
}

/* A host of sigma_t = 1, an inclusion of 3, and a beam with the profile `ramp`. */
static pnbc_rhs *shadowed(pnbc_face face, int across, int dims) {
    const int along = (int)face / 2;
    pnbc_sbp *axes[3] = {NULL};
    for (int a = 0; a < 3; a++)
        if (dims == 3 || a == along || a == across)
            axes[a] = axis_create(AXIS_OPEN, 2, a == along ? 16 : 4 + 2 * a, 0, 1);
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, axes[0], axes[1], axes[2]);
    add_scatterer(rhs, 1, 0.9, 0.5, inclusion(along, across, 1, 0));
    add_scatterer(rhs, 3, 0.6, -0.2, inclusion(along, across, 0, 1));
    pnbc_source *source = beam_source(face, 1);
    pnbc_field *profile = NULL;
    assert_ok(pnbc_field_create_function(ramp, NULL, PNBC_SAMPLING_SMOOTH, &profile));
    assert_ok(pnbc_source_set_profile(source, profile));
    assert_ok(pnbc_rhs_add_beam(rhs, face, source));
    pnbc_field_destroy(profile);
    pnbc_source_destroy(source);
    return rhs;
}

static void check_shadow(pnbc_face face, int across, int dims) {
    const int along = (int)face / 2, side = (int)face % 2, moment = (int[]){3, 1, 2}[along];
    pnbc_rhs *rhs = shadowed(face, across, dims);
    double nodes[3][32], current[ROOM], source[ROOM] = {0};
    int64_t counts[3];
    assert_ok(pnbc_rhs_shape(rhs, moment, counts));
    for (int a = 0; a < 3; a++)
        assert_ok(pnbc_rhs_nodes(rhs, moment, (pnbc_axis)a, nodes[a], 32));
    uncollided(rhs, (pnbc_quantity)(1 + along), 0, current);
    first_collisions(rhs, (pnbc_quantity)(1 + along), source);
    for (int64_t n = 0; n < counts[0] * counts[1] * counts[2]; n++) {
        double x[3] = {nodes[0][n % counts[0]], nodes[1][n / counts[0] % counts[1]],
                       nodes[2][n / counts[0] / counts[1]]},
               profile = 0;
        const double depth = fabs(x[along] - side), behind = x[across] > 0.5;
        const double share = behind * fmin(fmax(0.5 + 16 * (0.25 - fabs(depth - 0.5)), 0), 1);
        x[along] = side;
        ramp(x, &profile, NULL);
        const double exact =
            (1 - 2 * side) * profile * exp(-depth - 2 * behind * fmin(fmax(depth - 0.25, 0), 0.5));
        assert_close(current[n], exact, 1e-14);
        assert_close(source[n], exact * ((1 - share) * 0.9 * 0.5 - share * 3 * 0.6 * 0.2), 1e-8);
    }
    uncollided(rhs, (pnbc_quantity)(1 + across), 0, current);
    assert_close(current[30], 0, 0);
    pnbc_rhs_destroy(rhs);
}

static void test_an_inclusion_casts_a_shadow_along_each_axis(void **state) {
    (void)state;
    for (int face = 0; face < 6; face++)
        for (int k = 0; k < 4; k++)
            check_shadow((pnbc_face)face, (face / 2 + 1 + k % 2) % 3, 2 + k / 2);
}

static pnbc_rhs *random_box(uint64_t *seed, pnbc_face face, int dims, axis_kind far_end) {
    pnbc_sbp *axes[3] = {NULL};
    for (int d = 0; d < dims; d++) {
        const int a = ((int)face / 2 + d) % 3;
        const axis_kind kind = d == 0 ? far_end : (axis_kind)random_int(seed, 0, AXIS_KINDS - 1);
        const double ratio = random_int(seed, 1, 3);
        axes[a] = axis_create(kind, 2 * random_int(seed, 1, 3), random_int(seed, 10, 13), 0, 1);
        assert_ok(pnbc_sbp_set_refinement(axes[a], ratio, ratio));
    }
    return box_on(random_int(seed, 1, 4), PNBC_MOMENTS_AVERAGED, axes[0], axes[1], axes[2]);
}

static pnbc_rhs *random_problem(uint64_t *seed) {
    const int face = random_int(seed, 0, 5), dims = random_int(seed, 1, 3);
    const int mirror = random_int(seed, 0, 3) == 0;
    pnbc_rhs *rhs = random_box(seed, (pnbc_face)face, dims, (axis_kind)(mirror * (2 - face % 2)));
    for (int far = 0; far <= !mirror; far++) {
        const pnbc_wall wall = (pnbc_wall)random_int(seed, PNBC_WALL_VACUUM, PNBC_WALL_FRESNEL);
        assert_ok(pnbc_rhs_set_wall(rhs, (pnbc_face)(face ^ far), wall,
                                    random_real(seed, 0.1, 0.9) + (wall == PNBC_WALL_FRESNEL)));
    }
    for (int c = 0; c < 2; c++)
        add_scatterer(rhs, pow(10, random_real(seed, -2, 3)), random_real(seed, 0, 1),
                      random_real(seed, -0.5, 0.9),
                      inclusion(face / 2, (face / 2 + 1) % 3, c, 1 - c));
    add_unit_beam(rhs, (pnbc_face)face, dims == 1 ? random_real(seed, 0.1, 1) : 1);
    return rhs;
}

static void test_the_budget_closes(void **state) {
    (void)state;
    uint64_t seed = 11;
    for (int trial = 0; trial < 150; trial++) {
        pnbc_rhs *rhs = random_problem(&seed);
        double *u = zero_state(rhs), *dudt = zero_state(rhs), terms[PNBC_PARTICLES_TERMS];
        double uncollided_count = 0, with_change = 0;
        assert_ok(pnbc_rhs_eval(rhs, 0, u, dudt));
        assert_ok(pnbc_rhs_particles(rhs, 0, u, &uncollided_count));
        assert_ok(pnbc_rhs_particles(rhs, 0, dudt, &with_change));
        assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, terms, COUNT(terms)));
        double entering = 0, lost = terms[PNBC_PARTICLES_ABSORBED];
        for (int face = 0; face < 6; face++) {
            entering += terms[PNBC_PARTICLES_ENTERING + face];
            lost += terms[PNBC_PARTICLES_LEAVING + face];
        }
        assert_at_most(0.3, entering);
        assert_close(with_change - uncollided_count, entering - lost, 1e-13);
        free(u);
        free(dudt);
        pnbc_rhs_destroy(rhs);
    }
}

static void refuse(pnbc_rhs *rhs, pnbc_face face, pnbc_source *source, pnbc_status status,
                   const char *words) {
    assert_fails(pnbc_rhs_add_beam(rhs, face, source), status, words);
    double flux[ROOM];
    uncollided(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, flux);
    assert_close(flux[0], 0, 0);
    pnbc_source_destroy(source);
}

static void test_bad_beams_change_nothing(void **state) {
    (void)state;
    const pnbc_face low = PNBC_FACE_Z_LOW;
    pnbc_rhs *rhs =
        box_on(3, PNBC_MOMENTS_SYMMETRIC, NULL, NULL, axis_create(AXIS_OPEN, 2, 4, 0, 1));
    refuse(rhs, PNBC_FACE_Z_HIGH, beam_source(low, 1), PNBC_ERROR_ARGUMENT, "inward");
    refuse(rhs, low, beam_source(low, 0.5), PNBC_ERROR_ARGUMENT, "PNBC_MOMENTS_AVERAGED");
    pnbc_distribution *isotropic = NULL;
    pnbc_source *diffuse = NULL;
    assert_ok(pnbc_distribution_create_isotropic(1, &isotropic));
    assert_ok(pnbc_source_create(isotropic, &diffuse));
    pnbc_distribution_destroy(isotropic);
    refuse(rhs, low, diffuse, PNBC_ERROR_ARGUMENT, "collimated");
    pnbc_material *slowing = NULL;
    assert_ok(pnbc_material_create(0, 1, &slowing));
    assert_ok(pnbc_material_set_stopping_power(slowing, 1));
    assert_ok(pnbc_rhs_add_material(rhs, slowing, NULL));
    pnbc_material_destroy(slowing);
    refuse(rhs, low, beam_source(low, 1), PNBC_ERROR_UNSUPPORTED, "slowing down");
    pnbc_rhs_destroy(rhs);
}

static void test_failures_while_evaluating(void **state) {
    (void)state;
    pnbc_rhs *rhs = slab(AXIS_MIRROR_HIGH, 2, 4);
    double *u = zero_state(rhs), particles = 0;
    add_pulse(rhs, PNBC_FACE_Z_LOW, 1, u);
    assert_ok(pnbc_rhs_particles(rhs, 2, u, &particles));
    assert_fails(pnbc_rhs_particles(rhs, 1.9, u, &particles), PNBC_ERROR_CALLBACK, "amplitude");
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_SPECULAR, 1));
    assert_fails(pnbc_rhs_particles(rhs, 1e9, u, &particles), PNBC_ERROR_NUMERICAL, "trapped");
    assert_ok(pnbc_rhs_clear_sources(rhs));
    add_unit_beam(rhs, PNBC_FACE_Z_LOW, 1);
    assert_fails(pnbc_rhs_particles(rhs, 0, u, &particles), PNBC_ERROR_NUMERICAL, "trapped");
    free(u);
    pnbc_rhs_destroy(rhs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_fresnel_slab_sums_its_bounces),
        cmocka_unit_test(test_a_beam_past_the_critical_angle_stays_out),
        cmocka_unit_test(test_a_pulse_travels_and_echoes),
        cmocka_unit_test(test_a_smooth_density_keeps_the_order),
        cmocka_unit_test(test_cells_of_many_mean_free_paths),
        cmocka_unit_test(test_all_moments_keep_the_sideways_current),
        cmocka_unit_test(test_an_inclusion_casts_a_shadow_along_each_axis),
        cmocka_unit_test(test_the_budget_closes),
        cmocka_unit_test(test_bad_beams_change_nothing),
        cmocka_unit_test(test_failures_while_evaluating),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
