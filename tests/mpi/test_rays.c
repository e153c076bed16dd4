/* Rays that cross the cuts give what they do in the whole box. */
#include "mpi/pair.h"
#include "rays/escape.h"
#include "rhs/rhs.h"
#include "support/beam.h"
#include "support/scene.h"

enum { RAYS = 12 };

static void compare_radiances(const pair *both, uint64_t *seed) {
    double points[3 * RAYS], directions[3 * RAYS], values[2][RAYS];
    for (int i = 0; i < 3 * RAYS; i++) {
        points[i] = random_real(seed, -0.1, 1.1);
        directions[i] = random_real(seed, -1, 1);
    }
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_rhs_radiance(both->rhs[w], 0.3, both->u[w], points, directions, RAYS,
                                    values[w], RAYS));
    for (int n = 0; n < RAYS; n++)
        assert_close(values[PART][n], values[WHOLE][n], 1e-12 * (1 + fabs(values[WHOLE][n])));
}

static void compare_escapes(const pair *both) {
    const double direction[3] = {0.48, -0.6, 0.64}, per_density[] = {0.7, 0.2};
    double *share[2];
    pnbc_status status[2];
    for (int w = WHOLE; w <= PART; w++) {
        share[w] = new_doubles(node_count(both->rhs[w], 0));
        status[w] = pnbci_escape_share(&both->rhs[w]->problem, direction, per_density, share[w]);
    }
    assert_int_equal(status[PART], status[WHOLE]); /* a periodic box has no way out */
    int64_t count;
    double *expected = cut_out(both, 0, share[WHOLE], &count);
    assert_memory_equal(share[PART], expected, (size_t)count * sizeof *expected);
    free(expected);
    free(share[WHOLE]);
    free(share[PART]);
}

static void rays_see_the_whole_box(void **state) {
    (void)state;
    uint64_t seed = 21;
    for (int n = 0; n < 14; n++) {
        box shape = random_box(&seed, 1 + n % 7, n < 7 ? 2 : 4);
        shape.degree = shape.degree > 0 ? shape.degree : 1;
        pair both = pair_create(shape);
        pair_furnish(&both, &seed);
        compare_radiances(&both, &seed);
        compare_escapes(&both);
        pair_destroy(&both);
    }
}

static int ball(const double x[3], double *value, void *user) {
    (void)user;
    *value = 0.5 + 0.45 - hypot(hypot(x[0] - 0.5, x[1] - 0.5), x[2] - 0.5);
    return 0;
}

/* The readings of a fibre and a beam, and the gradient of their sum. */
static void respond(pnbc_rhs *rhs, bool body, double results[4 + SCENE_VOXELS]) {
    const double down[3] = {0.2, 0.1, 1}, up[3] = {0, 0.1, -1};
    const pnbc_face near = body ? PNBC_FACE_SURFACE : PNBC_FACE_Z_LOW,
                    far = body ? near : PNBC_FACE_Z_HIGH;
    double voxels[SCENE_VOXELS];
    for (int n = 0; n < SCENE_VOXELS; n++)
        voxels[n] = 1 + sin(n) / 2;
    pnbc_field *shape = NULL;
    pnbc_source *source[2] = {collimated_source(down, NULL), NULL};
    pnbc_detector *detector[2] = {NULL, NULL};
    pnbc_response *response = NULL;
    pnbc_steady *steady = NULL;
    assert_ok(pnbc_field_create_function(ball, NULL, PNBC_SAMPLING_SMOOTH, &shape));
    assert_ok(pnbc_rhs_set_body(rhs, body ? shape : NULL, 0));
    add_scatterer(rhs, 4, 0.9, 0.5, scene_field(voxels));
    assert_ok(pnbc_source_create_fibre((double[]){0.4, 0.5, 0}, down, 0.1, 0, 0.3, 1, &source[1]));
    assert_ok(
        pnbc_detector_create_fibre(far, (double[]){0.5, 0.5, 1}, up, 0.2, 0, 0.4, &detector[0]));
    assert_ok(pnbc_detector_create_leaving(far, &detector[1]));
    assert_ok(pnbc_response_create(&response));
    assert_ok(pnbc_steady_create(&steady));
    for (int n = 0; n < 2; n++) {
        assert_ok(pnbc_response_add_beam(response, n ? near : PNBC_FACE_Z_LOW, source[n]));
        assert_ok(pnbc_response_add_detector(response, detector[n]));
        pnbc_source_destroy(source[n]);
        pnbc_detector_destroy(detector[n]);
    }
    assert_ok(pnbc_response_solve(response, steady, rhs, 0, results, 4));
    assert_ok(pnbc_response_differentiate(response, rhs, (double[]){1, 1, 1, 1}, 4));
    assert_ok(pnbc_response_gradient(response, 0, results + 4, SCENE_VOXELS));
    pnbc_steady_destroy(steady);
    pnbc_response_destroy(response);
    pnbc_field_destroy(shape);
}

static void fibres_and_beams_on_bodies_cross_the_cuts(void **state) {
    (void)state;
    for (int body = 0; body < 2; body++) {
        pair both = pair_create(plain_box(8, 8, 8));
        double results[2][4 + SCENE_VOXELS];
        for (int w = WHOLE; w <= PART; w++)
            respond(both.rhs[w], body, results[w]);
        for (int n = 0; n < COUNT(results[0]); n++)
            assert_close(results[PART][n], results[WHOLE][n], 1e-7);
        pair_destroy(&both);
    }
}

/* Voxels that cover only a rank's own part serve for everything else. */
static void a_density_that_differs_between_ranks_is_refused(void **state) {
    (void)state;
    if (world_size == 1)
        skip();
    pair both = pair_create(plain_box(12, 0, 14));
    pnbc_rhs *rhs = both.rhs[PART];
    pnbc_field *density;
    assert_ok(pnbc_field_create(1 + on_last_rank(), &density));
    add_scatterer(rhs, 1, 0.5, 0, density);
    const double ray[3] = {0.6, 0, 0.8};
    pnbc_source *sun = collimated_source(ray, NULL);
    double value;
    assert_fails(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, sun), PNBC_ERROR_ARGUMENT, "whole box");
    assert_fails(pnbc_rhs_radiance(rhs, 0, both.u[PART], ray, ray, 1, &value, 1),
                 PNBC_ERROR_ARGUMENT, "whole box");
    pnbc_detector *xrays;
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &xrays));
    assert_ok(pnbc_detector_set_attenuation(xrays, ray, ray, 1));
    assert_fails(pnbc_detector_read(xrays, rhs, 0, both.u[PART], &value), PNBC_ERROR_ARGUMENT,
                 "whole box");
    pnbc_detector_destroy(xrays);
    pnbc_source_destroy(sun);
    pair_destroy(&both);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rays_see_the_whole_box),
        cmocka_unit_test(fibres_and_beams_on_bodies_cross_the_cuts),
        cmocka_unit_test(a_density_that_differs_between_ranks_is_refused)};
    return run_on_ranks(tests);
}
