/* Radiances against closed forms, equilibrium, reciprocity and the particle budget. */
#include "core/quadrature.h"
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/scene.h"

#define PI PNBCI_PI

static const pnbc_face top = PNBC_FACE_Z_LOW, bottom = PNBC_FACE_Z_HIGH;
static const double origin[3] = {0, 0, 0};

static double radiance(pnbc_rhs *rhs, const double *u, const double point[3],
                       const double direction[3]) {
    double value;
    assert_ok(pnbc_rhs_radiance(rhs, 0, u, point, direction, 1, &value, 1));
    return value;
}

static double *settle(pnbc_rhs *rhs) {
    double *u = zero_state(rhs);
    pnbc_steady *steady = NULL;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, rhs, 0, u));
    pnbc_steady_destroy(steady);
    return u;
}

static pnbc_rhs *slab(int degree, pnbc_moments moments) {
    pnbc_sbp *z = axis_create(AXIS_OPEN, 4, 40, 0, 1);
    assert_ok(pnbc_sbp_set_refinement(z, 10, 10));
    return box_on(degree, moments, NULL, NULL, z);
}

static pnbc_source *glow(double intensity) {
    pnbc_distribution *isotropic = NULL;
    pnbc_source *source = NULL;
    assert_ok(pnbc_distribution_create_isotropic(intensity, &isotropic));
    assert_ok(pnbc_source_create(isotropic, &source));
    pnbc_distribution_destroy(isotropic);
    return source;
}

static double henyey_greenstein(double g, double cosine) {
    return (1 - g * g) / (4 * PI * pow(1 + g * g - 2 * g * cosine, 1.5));
}

enum { MOMENTS = 300 };

static int write_kernel(double t, double *absorption, double *scattering, double *moments,
                        int64_t length, void *user) {
    *absorption = 0.5 + t;
    *scattering = 2;
    for (int64_t l = 0; user && l < length; l++)
        moments[l] = l < 2 ? pow(0.2, (double)l) : 0;
    return 0;
}

/* The same kernel in each of the ways to give one. */
static pnbc_material *peaked_material(int way) {
    double moments[2 * MOMENTS];
    for (int l = 0; l < 2 * MOMENTS; l++)
        moments[l] = pow(0.85, l % MOMENTS);
    pnbc_material *material = NULL;
    if (way == 2)
        assert_ok(pnbc_material_create_table((double[]){0, 1}, (double[]){0.5, 1}, (double[]){2, 3},
                                             2, moments, MOMENTS, &material));
    else if (way == 3)
        assert_ok(pnbc_material_create_function(write_kernel, NULL, &material));
    else
        assert_ok(pnbc_material_create(0.5, 2, &material));
    if (way == 1)
        assert_ok(pnbc_material_set_legendre(material, moments, MOMENTS));
    else if (way != 2)
        assert_ok(pnbc_material_set_henyey_greenstein(material, 0.85));
    assert_ok(pnbc_material_set_delta_m(material, 1));
    return material;
}

/* Straight along a beam that has crossed this scattering depth, per unit of its flux under delta-M
 * at P3: single scattering by the rest of the kernel, and all orders by its peak. */
static double behind_the_peak(double depth) {
    const double peak = depth * pow(0.85, 4);
    double sum = 0;
    for (int l = 0; l < MOMENTS; l++) {
        const double moment = depth * pow(0.85, l), in_peak = fmin(moment, peak);
        sum += (2 * l + 1) * (moment - in_peak + exp(-peak) * expm1(in_peak)) / (4 * PI);
    }
    return sum;
}

/* With a state of zeros, the radiance is that of single scattering, but for the forward peak. */
static void test_first_collisions_have_the_whole_phase_function(void **state) {
    (void)state;
    const double sigma = 2.5 - 2 * pow(0.85, 4), mu0 = 0.6;
    for (int n = 0; n < 12; n++) {
        pnbc_rhs *rhs =
            box_on(3, PNBC_MOMENTS_ALL, n % 3 ? axis_create(AXIS_PERIODIC, 2, 5, 0, 1) : NULL,
                   n % 3 == 2 ? axis_create(AXIS_PERIODIC, 2, 4, 0, 1) : NULL,
                   axis_create(AXIS_OPEN, 2, 8, 0, 1));
        pnbc_material *material = peaked_material(n % 4);
        assert_ok(pnbc_rhs_add_material(rhs, material, NULL));
        add_unit_beam(rhs, top, mu0);
        double *u = zero_state(rhs);
        const double back = henyey_greenstein(0.85, 0.8 * 0.36 - 0.6 * 0.8) * 2 / sigma /
                            (mu0 + 0.8) * -expm1(-sigma * (1 / mu0 + 1 / 0.8));
        const double forward = behind_the_peak(2 / mu0) / mu0 * exp(-sigma / mu0);
        assert_close(radiance(rhs, u, (double[]){7, -3, -2}, (double[]){0.36, 0.48, -0.8}) / back,
                     1, 2e-4);
        assert_close(radiance(rhs, u, (double[]){0, 0, 1}, (double[]){4, 0, 3}) / forward, 1, 2e-4);
        assert_close(radiance(rhs, u, origin, (double[]){0.8, 0, 0.6}), 0, 0);
        free(u);
        pnbc_material_destroy(material);
        pnbc_rhs_destroy(rhs);
    }
}

/* Cut off where delta-M last reads it, the kernel would ring to 27 times its value backward. */
static void test_a_short_list_of_moments_leaves_its_peak_out(void **state) {
    (void)state;
    enum { DEGREE = 15 };
    double moments[DEGREE + 2], kernel = 0;
    for (int l = 0; l < COUNT(moments); l++) {
        moments[l] = pow(0.85, l);
        kernel += (2 * l + 1) * (moments[l] - pow(0.85, DEGREE + 1)) * (l % 2 ? -1 : 1) / (4 * PI);
    }
    pnbc_rhs *rhs = slab(DEGREE, PNBC_MOMENTS_SYMMETRIC);
    pnbc_material *material = NULL;
    assert_ok(pnbc_material_create(0, 1, &material));
    assert_ok(pnbc_material_set_legendre(material, moments, COUNT(moments)));
    assert_ok(pnbc_material_set_delta_m(material, 1));
    assert_ok(pnbc_rhs_add_material(rhs, material, NULL));
    add_unit_beam(rhs, top, 1);
    double *u = zero_state(rhs);
    const double both_ways = 2 * (1 - moments[DEGREE + 1]);
    assert_close(radiance(rhs, u, origin, (double[]){0, 0, -1}),
                 kernel * -expm1(-both_ways) / both_ways, 1e-9);
    free(u);
    pnbc_material_destroy(material);
    pnbc_rhs_destroy(rhs);
}

static void test_a_callback_may_write_the_kernel(void **state) {
    (void)state;
    pnbc_rhs *rhs = slab(3, PNBC_MOMENTS_SYMMETRIC);
    pnbc_material *material = NULL;
    assert_ok(pnbc_material_create_function(write_kernel, rhs, &material));
    assert_ok(pnbc_rhs_add_material(rhs, material, NULL));
    add_unit_beam(rhs, top, 1);
    double *u = zero_state(rhs);
    assert_close(radiance(rhs, u, origin, (double[]){0, 0, -1}),
                 (1 - 3 * 0.2) / (4 * PI) * 2 / 5 * -expm1(-5), 1e-9);
    free(u);
    pnbc_material_destroy(material);
    pnbc_rhs_destroy(rhs);
}

/* Kirchhoff's law, among walls of every kind: a refracting face stands in light of 1 / index^2. */
static void surround(uint64_t *seed, pnbc_rhs *rhs, const int kind[3], double index) {
    for (int face = 0; face < 6; face++) {
        if (kind[face / 2] == AXIS_KINDS || kind[face / 2] == AXIS_PERIODIC ||
            kind[face / 2] >> face % 2 & 1)
            continue;
        const pnbc_wall wall = index != 1 ? PNBC_WALL_FRESNEL : (pnbc_wall)random_int(seed, 0, 2);
        const double share = wall == PNBC_WALL_VACUUM ? 0 : random_real(seed, 0, 1);
        pnbc_source *light = glow(index != 1 ? 1 / (index * index) : 1 - share);
        assert_ok(pnbc_rhs_set_wall(rhs, (pnbc_face)face, wall, index != 1 ? index : share));
        assert_ok(pnbc_rhs_add_inflow(rhs, (pnbc_face)face, light));
        pnbc_source_destroy(light);
    }
}

static void test_equilibrium_is_exact_in_untidy_boxes(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int n = 0; n < TRIALS(36); n++) {
        const double index = n % 2 ? 1 : n % 4 ? 1.4 : 0.8;
        int kind[3];
        pnbc_sbp *axes[3];
        for (int a = 0; a < 3; a++) {
            kind[a] = (a + n / 3) % 3 > n % 3 ? AXIS_KINDS : random_int(&seed, 0, AXIS_PERIODIC);
            axes[a] =
                kind[a] == AXIS_KINDS ? NULL : axis_create((axis_kind)kind[a], 4, 8 + a, 0, 1);
        }
        pnbc_rhs *rhs = box_on(3, (pnbc_moments)(n / 4 % 3), axes[0], axes[1], axes[2]);
        double voxels[SCENE_VOXELS], *u = zero_state(rhs);
        for (int v = 0; v < SCENE_VOXELS; v++)
            voxels[v] = v % 4 ? random_real(&seed, 0, 1) : 0.02;
        pnbc_field *density = scene_field(voxels);
        pnbc_source *heat = glow(n % 5 ? 1 : 100), *unit = glow(1);
        assert_ok(pnbc_source_set_profile(heat, density));
        assert_ok(pnbc_rhs_add_source(rhs, heat));
        add_scatterer(rhs, n % 5 ? 4 : 400, 0.75, 0.5, density);
        surround(&seed, rhs, kind, index);
        assert_ok(pnbc_rhs_set_state(rhs, unit, 0, u));
        for (int ray = 0; ray < 4; ray++) {
            double point[3], direction[3];
            for (int a = 0; a < 3; a++) {
                point[a] = random_real(&seed, 0, 1);
                direction[a] = a == ray ? 0 : random_real(&seed, -1, 1);
            }
            assert_close(radiance(rhs, u, point, direction), 1, 1e-12);
            for (int a = 0; a < 3; a++)
                point[a] += 50 * direction[a];
            if (index != 1 && kind[0] < AXIS_MIRRORS && direction[0] != 0 && fabs(point[0]) > 2)
                assert_close(radiance(rhs, u, point, direction), 1 / (index * index), 1e-12);
        }
        free(u);
        pnbc_source_destroy(heat);
        pnbc_source_destroy(unit);
        pnbc_rhs_destroy(rhs);
    }
}

/* The current out of a slab, from the radiance outside. */
static double current_out(pnbc_rhs *rhs, const double *u, pnbc_face face) {
    enum { ANGLES = 16 };
    double mu[ANGLES], weight[ANGLES], sum = 0;
    pnbci_gauss(ANGLES, 0, 1, mu, weight);
    for (int n = 0; n < ANGLES; n++) {
        const double direction[3] = {0, sqrt(1 - mu[n] * mu[n]), face == top ? -mu[n] : mu[n]};
        sum +=
            2 * PI * weight[n] * mu[n] * radiance(rhs, u, (double[]){0, 0, face != top}, direction);
    }
    return sum;
}

static void test_radiances_add_up_to_the_budget(void **state) {
    (void)state;
    for (pnbc_wall wall = PNBC_WALL_VACUUM; wall <= PNBC_WALL_FRESNEL; wall++) {
        pnbc_rhs *rhs = slab(31, PNBC_MOMENTS_AVERAGED);
        assert_ok(
            pnbc_rhs_set_wall(rhs, top, PNBC_WALL_FRESNEL, wall == PNBC_WALL_FRESNEL ? 1.4 : 1));
        assert_ok(pnbc_rhs_set_wall(rhs, bottom, wall, wall == PNBC_WALL_FRESNEL ? 1.4 : 0.6));
        add_scatterer(rhs, 1.5, 0.9, 0.6, NULL);
        add_unit_beam(rhs, top, 0.7);
        double *u = settle(rhs), *none = zero_state(rhs), all[PNBC_PARTICLES_TERMS];
        double beam[PNBC_PARTICLES_TERMS];
        assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, all, COUNT(all)));
        assert_ok(pnbc_rhs_particle_budget(rhs, 0, none, beam, COUNT(beam)));
        const int term = PNBC_PARTICLES_LEAVING + (int)top;
        assert_close(current_out(rhs, u, top), all[term] - beam[term], 3e-4);
        if (wall != PNBC_WALL_LAMBERT) /* whose inflow is in the budget of the beam alone too */
            assert_close(current_out(rhs, u, bottom), all[term + 1] - beam[term + 1], 3e-4);
        free(u);
        free(none);
        pnbc_rhs_destroy(rhs);
    }
}

/* The reflection is the same with the sun and the observer exchanged, azimuth included. */
static void test_reflection_is_reciprocal(void **state) {
    (void)state;
    const double mu[2] = {0.4, 0.9};
    double value[2];
    for (int n = 0; n < 2; n++) {
        pnbc_rhs *rhs = slab(9, PNBC_MOMENTS_ALL);
        add_scatterer(rhs, 2, 0.95, 0.6, NULL);
        add_unit_beam(rhs, top, mu[n]);
        double *u = settle(rhs), sine = sqrt(1 - mu[!n] * mu[!n]);
        value[n] = radiance(rhs, u, origin, (double[]){0.8 * sine, 0.6 * sine, -mu[!n]});
        free(u);
        pnbc_rhs_destroy(rhs);
    }
    assert_close(value[0] / value[1], 1, 5e-3);
}

static int cosine_to_z(const double direction[3], double *value, void *user) {
    (void)user;
    *value = direction[2];
    return 0;
}

/* Parallel rays through a block that absorbs, in a void that is lit from behind and mirrored. */
static void test_an_image_shows_the_shadow_of_a_block(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_MIRROR_LOW, 2, 10, 0, 1),
                           NULL, axis_create(AXIS_OPEN, 2, 10, 0, 1));
    pnbc_field *block = NULL;
    pnbc_distribution *shape = NULL;
    pnbc_source *light = NULL;
    assert_ok(pnbc_field_create(0, &block));
    assert_ok(pnbc_field_set_box(block, (double[]){0.2, 0, 0.4}, (double[]){0.6, 0, 0.6}, 1));
    add_scatterer(rhs, 3, 0, 0, block);
    assert_ok(pnbc_distribution_create_function(cosine_to_z, NULL, &shape));
    assert_ok(pnbc_source_create(shape, &light));
    assert_ok(pnbc_rhs_add_inflow(rhs, top, light));
    const double crossing[] = {-0.4, 0, 0.2, 0.4, 0.9, 3}, path[] = {0.25, 0, 0.125, 0.25, 0, 0};
    double points[3 * COUNT(path)], directions[3 * COUNT(path)], image[COUNT(path)];
    for (int64_t n = 0; n < COUNT(path); n++) {
        memcpy(points + 3 * n, (double[]){crossing[n] - 3, 0, 4.5}, sizeof origin);
        memcpy(directions + 3 * n, (double[]){-3, 0, 4}, sizeof origin);
    }
    double *u = zero_state(rhs);
    assert_ok(pnbc_rhs_radiance(rhs, 0, u, points, directions, COUNT(path), image, COUNT(image)));
    for (int n = 0; n < COUNT(path); n++) /* the last two miss the lit face */
        assert_close(image[n], n < 4 ? 0.8 * exp(-3 * path[n]) : 0, 1e-14);
    free(u);
    pnbc_source_destroy(light);
    pnbc_distribution_destroy(shape);
    pnbc_rhs_destroy(rhs);
}

/* A ray that mirrors turn back sees what it would in the whole box, at any state. */
static void test_mirrors_stand_for_the_whole_box(void **state) {
    (void)state;
    double value[2][3];
    for (int whole = 0; whole < 2; whole++) {
        pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC,
                               whole ? axis_create(AXIS_PERIODIC, 2, 12, -1, 1)
                                     : axis_create(AXIS_MIRRORS, 2, 6, 0, 1),
                               NULL, axis_create(AXIS_OPEN, 2, 8, 0, 1));
        pnbc_field *block = NULL;
        assert_ok(pnbc_field_create(0.5, &block));
        assert_ok(pnbc_field_set_box(block, (double[]){-0.5, 0, 0.2}, (double[]){0.5, 0, 0.6}, 2));
        add_scatterer(rhs, 1, 0.9, 0.5, block);
        for (int image = 0; image < 2; image++) {
            pnbc_source *sun = collimated_source((double[]){image ? -1 : 1, 0, 1}, NULL);
            assert_ok(pnbc_rhs_add_beam(rhs, top, sun));
            pnbc_source_destroy(sun);
        }
        double *u = settle(rhs);
        for (int n = 0; n < 3; n++)
            value[whole][n] = radiance(rhs, u, (double[]){2.9 * n - 2.3, 0, -0.1},
                                       (double[]){2.1 - 1.9 * n, 0.5, -1});
        free(u);
        pnbc_rhs_destroy(rhs);
    }
    for (int n = 0; n < 3; n++)
        assert_close(value[0][n] / value[1][n], 1, 1e-6);
}

static int any_moments(double t, const double x[3], double *moments, int64_t length, void *user) {
    (void)t, (void)length, (void)user;
    moments[0] = sqrt(4 * PI) * x[2];
    return 0;
}

static void test_endless_rays_and_refusals(void **state) {
    (void)state;
    pnbc_rhs *rhs = box_on(1, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_PERIODIC, 2, 4, 0, 1), NULL,
                           axis_create(AXIS_OPEN, 2, 8, 0, 1));
    const double middle[3] = {0.3, 0, 0.4}, along[3] = {1, 0, 0}, absent[3] = {0, 1, 0};
    double *u = zero_state(rhs), value = 7;
    assert_close(radiance(rhs, u, middle, along) + radiance(rhs, u, middle, absent), 0, 0);
    pnbc_source *source = NULL;
    assert_ok(pnbc_source_create_function(any_moments, NULL, &source));
    assert_ok(pnbc_rhs_add_source(rhs, source));
    assert_close(radiance(rhs, u, middle, (double[]){3, 0, 4}), 0.08 / 0.8, 1e-14);
    assert_fails(pnbc_rhs_radiance(rhs, 0, u, middle, absent, 1, &value, 1), PNBC_ERROR_NUMERICAL,
                 "trapped");
    assert_fails(pnbc_rhs_radiance(rhs, 0, u, middle, origin, 1, &value, 1), PNBC_ERROR_ARGUMENT,
                 "ray 0");
    add_scatterer(rhs, 2, 0, 0, NULL);
    assert_close(radiance(rhs, u, middle, along) + radiance(rhs, u, middle, absent), 0.4, 1e-14);
    assert_ok(pnbc_rhs_add_inflow(rhs, top, source));
    assert_fails(pnbc_rhs_radiance(rhs, 0, u, middle, along, 1, &value, 1), PNBC_ERROR_UNSUPPORTED,
                 "function of moments");
    assert_close(value, 7, 0);
    free(u);
    pnbc_source_destroy(source);
    pnbc_rhs_destroy(rhs);
}

/* The small-angle sum over all orders, through two layers with different peaks, under a slanted
 * sun, and in a box as in a slab. */
static void test_the_aureole_has_all_orders_of_scattering(void **state) {
    (void)state;
    enum { DEGREES = 500 };
    const double mu0 = 0.8, width[2] = {60, 110}, depth[2] = {1, 1.4};
    double moments[2][DEGREES];
    for (int box = 0; box < 2; box++) {
        pnbc_rhs *rhs =
            box_on(15, PNBC_MOMENTS_ALL, box ? axis_create(AXIS_PERIODIC, 2, 4, 0, 9) : NULL, NULL,
                   axis_create(AXIS_OPEN, 2, 24, 0, 1));
        for (int c = 0; c < 2; c++) {
            pnbc_material *material = NULL;
            pnbc_field *layer = NULL;
            for (int l = 0; l < DEGREES; l++)
                moments[c][l] = (exp(-l * l / (width[c] * width[c])) + pow(0.6, l)) / 2;
            assert_ok(pnbc_material_create(0, 2 * depth[c], &material));
            assert_ok(pnbc_material_set_legendre(material, moments[c], DEGREES));
            assert_ok(pnbc_material_set_delta_m(material, 1));
            assert_ok(pnbc_field_create(0, &layer));
            assert_ok(pnbc_field_set_box(layer, (double[]){-1, 0, 0.5 * c},
                                         (double[]){10, 0, 0.5 * c + 0.5}, 1));
            assert_ok(pnbc_rhs_add_material(rhs, material, layer));
            pnbc_field_destroy(layer);
            pnbc_material_destroy(material);
        }
        add_unit_beam(rhs, top, mu0);
        double *u = settle(rhs);
        for (int degrees = 0; degrees < 3; degrees++) {
            const double angle = degrees * PI / 180, x = cos(angle);
            double sum = 0, below = 0, legendre = 1;
            for (int l = 0; l < DEGREES; l++) {
                const double above = ((2 * l + 1) * x * legendre - l * below) / (l + 1);
                sum += (2 * l + 1) * legendre *
                       expm1((depth[0] * moments[0][l] + depth[1] * moments[1][l]) / mu0);
                below = legendre;
                legendre = above;
            }
            const double right = sum * exp(-(depth[0] + depth[1]) / mu0) / (4 * PI * mu0);
            const double view[3] = {0.6 * x, sin(angle), mu0 * x};
            assert_close(radiance(rhs, u, (double[]){1, 0, 1}, view) / right, 1, 0.02);
        }
        free(u);
        pnbc_rhs_destroy(rhs);
    }
}

/* Over a black body the radiance is the emissivity, right up to a view along the face. */
static void test_a_view_along_a_face_is_from_outside(void **state) {
    (void)state;
    const struct {
        pnbc_wall wall;
        double parameter, emissivity;
    } cases[] = {{PNBC_WALL_FRESNEL, 1.5, 0},   {PNBC_WALL_FRESNEL, 0.8, 0},
                 {PNBC_WALL_FRESNEL, 1, 1},     {PNBC_WALL_SPECULAR, 0.3, 0.7},
                 {PNBC_WALL_LAMBERT, 0.4, 0.6}, {PNBC_WALL_VACUUM, 0, 1}};
    const double outward[] = {1e-6, 1e-7, 6e-17, 0, -6e-17};
    for (int n = 0; n < 2 * COUNT(cases); n++) {
        pnbc_rhs *rhs = slab(3, PNBC_MOMENTS_ALL);
        pnbc_source *heat = glow(100);
        assert_ok(pnbc_rhs_set_wall(rhs, n % 2 ? bottom : top, cases[n / 2].wall,
                                    cases[n / 2].parameter));
        add_scatterer(rhs, 100, 0, 0, NULL);
        assert_ok(pnbc_rhs_add_source(rhs, heat));
        double *u = zero_state(rhs);
        const double point[3] = {0, 0, n % 2}, sign = n % 2 ? 1 : -1;
        for (int k = 0; k < COUNT(outward); k++)
            assert_close(radiance(rhs, u, point, (double[]){1, 0, sign * outward[k]}),
                         cases[n / 2].emissivity, 1e-5);
        assert_close(radiance(rhs, u, point, (double[]){1, 0, -sign * 1e-8}), 1, 1e-12);
        free(u);
        pnbc_source_destroy(heat);
        pnbc_rhs_destroy(rhs);
    }
}

/* Thin air that glows in one quarter of a box without sides. A level ray sees the mean source over
 * the mean cross section, and one that rises sees that times what the air absorbs on its way. */
static void test_level_rays_go_round_the_box(void **state) {
    (void)state;
    const double views[][3] = {
        {1, 0, 0}, {1, 0, 1e-6}, {1, 0.7313, 0}, {1, 1e-4, 0}, {0.4142, -1, -1e-6}};
    for (int n = 0; n < 3 * COUNT(views); n++) {
        const axis_kind sides = n % 3 == 0 ? AXIS_PERIODIC : n % 3 == 1 ? AXIS_MIRRORS : AXIS_OPEN;
        const double *view = views[n / 3], sigma = view[2] == 0 && n % 2 ? 1e-13 : 1e-6;
        pnbc_rhs *rhs =
            box_on(1, PNBC_MOMENTS_ALL, axis_create(sides, 2, 4, 0, 1),
                   axis_create(AXIS_PERIODIC, 2, 4, 0, 1), axis_create(AXIS_OPEN, 2, 6, 0, 1));
        for (pnbc_face face = PNBC_FACE_X_LOW; sides == AXIS_OPEN && face <= PNBC_FACE_X_HIGH;
             face++)
            assert_ok(pnbc_rhs_set_wall(rhs, face, PNBC_WALL_SPECULAR, 1));
        pnbc_field *quarter = NULL;
        pnbc_source *heat = glow(sigma);
        assert_ok(pnbc_field_create(0, &quarter));
        assert_ok(pnbc_field_set_box(quarter, (double[]){0, 0, 0}, (double[]){0.5, 0.5, 1}, 1));
        assert_ok(pnbc_source_set_profile(heat, quarter));
        assert_ok(pnbc_rhs_add_source(rhs, heat));
        add_scatterer(rhs, sigma, 0, 0, NULL);
        double *u = zero_state(rhs);
        const double rise = view[2] > 0 ? 0.4 : 0.6, level = hypot(view[0], view[1]);
        const double absorbed = view[2] == 0 ? 1 : -expm1(-sigma * rise * level / fabs(view[2]));
        assert_close(radiance(rhs, u, (double[]){0.3, 0.2, 0.4}, view) / absorbed,
                     view[1] == 0 ? 0.5 : 0.25, view[1] == 0 ? 1e-5 : 3e-3);
        free(u);
        pnbc_field_destroy(quarter);
        pnbc_source_destroy(heat);
        pnbc_rhs_destroy(rhs);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_first_collisions_have_the_whole_phase_function),
        cmocka_unit_test(test_a_short_list_of_moments_leaves_its_peak_out),
        cmocka_unit_test(test_a_callback_may_write_the_kernel),
        cmocka_unit_test(test_equilibrium_is_exact_in_untidy_boxes),
        cmocka_unit_test(test_radiances_add_up_to_the_budget),
        cmocka_unit_test(test_reflection_is_reciprocal),
        cmocka_unit_test(test_an_image_shows_the_shadow_of_a_block),
        cmocka_unit_test(test_mirrors_stand_for_the_whole_box),
        cmocka_unit_test(test_endless_rays_and_refusals),
        cmocka_unit_test(test_the_aureole_has_all_orders_of_scattering),
        cmocka_unit_test(test_a_view_along_a_face_is_from_outside),
        cmocka_unit_test(test_level_rays_go_round_the_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
