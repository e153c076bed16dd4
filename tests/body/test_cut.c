/* The geometry of a body, against the closed forms of spheres and boxes. */
#include "body/cut.h"
#include "core/quadrature.h"
#include "rhs/rhs.h"
#include "support/check.h"

#include <pnbc/pnbc.h>

static const double centre[3] = {0.03, -0.02, 0.05}, radius = 0.8;

static double distance_to_centre(const double x[3]) {
    return hypot(hypot(x[0] - centre[0], x[1] - centre[1]), x[2] - centre[2]);
}

static int smooth_ball(const double x[3], double *value, void *user) {
    (void)user;
    *value = 0.5 + radius - distance_to_centre(x);
    return 0;
}

static int sharp_ball(const double x[3], double *value, void *user) {
    (void)user;
    *value = distance_to_centre(x) < radius;
    return 0;
}

typedef struct {
    pnbc_rhs *rhs;
    pnbci_shape shape;
    pnbci_cut cut;
    double volume, area;
} geometry;

/* In the cube from -1 to 1. Takes over the field. */
static void cut_cube(geometry *g, pnbc_field *field, int cells, double smoothing) {
    pnbc_basis *basis = NULL;
    pnbc_sbp *axis = NULL;
    *g = (geometry){0};
    assert_ok(pnbc_basis_create(1, &basis));
    assert_ok(pnbc_sbp_create(2, cells, -1, 1, &axis));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_ALL, axis, axis, axis, &g->rhs));
    assert_ok(pnbci_shape_init(&g->shape, &g->rhs->problem.layout, field, smoothing));
    assert_ok(pnbci_cut_init(&g->cut, &g->rhs->problem.layout, &g->shape));
    const int64_t n = g->cut.along[0].count;
    const double *bound = g->cut.along[0].bound;
    for (int64_t s = 0; s < n * n * n; s++) {
        const int64_t i = s % n, j = s / n % n, k = s / n / n;
        g->volume += g->cut.share[s] * (bound[i + 1] - bound[i]) * (bound[j + 1] - bound[j]) *
                     (bound[k + 1] - bound[k]);
    }
    for (int64_t p = 0; p < g->cut.patches; p++)
        g->area += g->cut.patch[p].area;
    pnbc_field_destroy(field);
    pnbc_sbp_destroy(axis);
    pnbc_basis_destroy(basis);
}

static void release(geometry *g) {
    pnbci_cut_release(&g->cut);
    pnbci_shape_release(&g->shape);
    pnbc_rhs_destroy(g->rhs);
}

static pnbc_field *ball_of(pnbc_field_fn function) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create_function(function, NULL, PNBC_SAMPLING_SMOOTH, &field));
    return field;
}

static void a_sphere_has_its_volume_and_area(void **state) {
    (void)state;
    for (int sharp = 0; sharp < 2; sharp++) {
        geometry g;
        cut_cube(&g, ball_of(sharp ? sharp_ball : smooth_ball), 20, 0);
        assert_close(g.volume / (4 * PNBCI_PI / 3 * pow(radius, 3)), 1, 4e-3);
        assert_close(g.area / (4 * PNBCI_PI * radius * radius), 1, 4e-3);
        release(&g);
    }
}

static void a_box_along_the_cells_is_exact(void **state) {
    (void)state;
    pnbc_field *field = NULL;
    geometry g;
    assert_ok(pnbc_field_create(0, &field));
    assert_ok(pnbc_field_set_box(field, (double[]){-0.6, -0.4, -2}, (double[]){0.2, 0.8, 0.4}, 1));
    cut_cube(&g, field, 10, 0);
    assert_close(g.volume, 0.8 * 1.2 * 1.4, 1e-7); /* shares are floats */
    assert_close(g.area, 0.8 * 1.2 + 2 * (0.8 + 1.2) * 1.4, 1e-7);
    release(&g);
}

/* The faces of its voxels have half as much area again. A Gaussian moves the level 1/2 of a sphere
 * inward by its variance over the radius. */
static void a_mask_is_smoothed(void **state) {
    (void)state;
    enum { SIDE = 32 };
    const double width = 2.0 / SIDE, shrunk = radius - pow(1.5 * width, 2) / radius;
    double *mask = new_doubles((int64_t)SIDE * SIDE * SIDE);
    for (int n = 0; n < SIDE * SIDE * SIDE; n++) {
        const int at[3] = {n % SIDE, n / SIDE % SIDE, n / SIDE / SIDE};
        sharp_ball((double[]){(at[0] + 0.5) * width - 1, (at[1] + 0.5) * width - 1,
                              (at[2] + 0.5) * width - 1},
                   &mask[n], NULL);
    }
    pnbc_field *field = NULL;
    geometry g;
    assert_ok(pnbc_field_create_voxels((double[]){-1, -1, -1}, (double[]){1, 1, 1},
                                       (int64_t[]){SIDE, SIDE, SIDE}, mask,
                                       (int64_t)SIDE * SIDE * SIDE, &field));
    cut_cube(&g, field, 24, 1.5);
    assert_close(g.area / (4 * PNBCI_PI * shrunk * shrunk), 1, 0.01);
    release(&g);
    free(mask);
}

static void rays_meet_a_sphere(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int sharp = 0; sharp < 2; sharp++) {
        geometry g;
        cut_cube(&g, ball_of(sharp ? sharp_ball : smooth_ball), 10, 0);
        for (int ray = 0; ray < 100; ray++) {
            const double origin[3] = {random_real(&seed, -1, 1), random_real(&seed, -1, 1), -1};
            const double off = hypot(origin[0] - centre[0], origin[1] - centre[1]);
            double distance = 0, normal[3];
            assert_ok(
                pnbci_shape_intersect(&g.shape, origin, (double[]){0, 0, 1}, 2, &distance, normal));
            if (off > radius)
                assert_true(isinf(distance));
            if (off > 0.99 * radius)
                continue;
            const double depth = sqrt(radius * radius - off * off);
            assert_close(distance, 1 + centre[2] - depth, 1e-6);
            assert_close(normal[0], (origin[0] - centre[0]) / radius, 1e-3);
            assert_close(normal[2], -depth / radius, 1e-3);
        }
        release(&g);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sphere_has_its_volume_and_area),
        cmocka_unit_test(a_box_along_the_cells_is_exact),
        cmocka_unit_test(a_mask_is_smoothed),
        cmocka_unit_test(rays_meet_a_sphere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
