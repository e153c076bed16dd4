/* A body over ranks has the bits of the whole box. */
#include "mpi/pair.h"
#include "support/blob.h"

/* A state holds weighted moments at the surface, so one that is set from moments is rounded. */
static void assert_same_moments(const pair *both, double *const state[2]) {
    int64_t moments[16], stored = 0, count = 0;
    assert_ok(pnbc_rhs_moment_count(both->rhs[WHOLE], &stored));
    assert_ok(pnbc_rhs_moments(both->rhs[WHOLE], moments, COUNT(moments)));
    for (int64_t m = 0; m < stored; m++) {
        double *values[2];
        for (int w = WHOLE; w <= PART; w++) {
            const int64_t nodes = node_count(both->rhs[w], moments[m]);
            values[w] = new_doubles(nodes);
            assert_ok(pnbc_rhs_get_moment(both->rhs[w], moments[m], state[w], values[w], nodes));
        }
        double *expected = cut_out(both, moments[m], values[WHOLE], &count);
        for (int64_t i = 0; i < count; i++)
            assert_close(values[PART][i], expected[i], 0);
        free(expected);
        free(values[WHOLE]);
        free(values[PART]);
    }
}

static void compare_on_surface(const pair *both) {
    pnbc_detector *detector = NULL;
    int64_t patches = 0;
    double *map[2], terms[2][PNBC_PARTICLES_BODY_TERMS], flux[2];
    assert_ok(pnbc_detector_create_leaving(PNBC_FACE_SURFACE, &detector));
    assert_ok(pnbc_rhs_surface_size(both->rhs[WHOLE], &patches));
    for (int w = WHOLE; w <= PART; w++) {
        map[w] = new_doubles(patches);
        assert_ok(pnbc_detector_map(detector, both->rhs[w], 0, both->u[w], map[w], patches));
        assert_ok(pnbc_rhs_particle_budget(both->rhs[w], 0, both->u[w], terms[w], COUNT(terms[w])));
        assert_ok(pnbc_rhs_quantity_at(both->rhs[w], PNBC_QUANTITY_SCALAR_FLUX, 0, both->u[w],
                                       (double[]){0.5, 0.5, 0.5}, 1, &flux[w], 1));
    }
    for (int64_t p = 0; p < patches; p++)
        assert_close(map[PART][p], map[WHOLE][p], 1e-11);
    for (int n = 0; n < COUNT(terms[0]); n++)
        assert_close(terms[PART][n], terms[WHOLE][n], 1e-10);
    assert_close(flux[PART], flux[WHOLE], 1e-10);
    free(map[WHOLE]);
    free(map[PART]);
    pnbc_detector_destroy(detector);
}

static void blobs_are_as_in_the_whole_box(void **state) {
    (void)state;
    uint64_t seed = 26;
    for (int trial = 0; trial < 8; trial++) {
        blob b = blob_draw(&seed, (blob_options){.sources = true});
        const box shape = random_box(&seed, trial % 2 ? 7 : 5, 2);
        if (shape.degree == 0)
            continue;
        b.radial = false;
        for (int a = 0; a < 3; a++) {
            b.cells[a] = (int)shape.cells[a];
            b.periodic[a] = shape.ends[a] != END_FACES; /* so that it sets no wall there */
            b.mirror[a] = false;
            b.box[0][a] = -0.1;
            b.box[1][a] = 0.45;
        }
        pair both = pair_create(shape);
        pnbc_stepper *stepper = NULL;
        pnbc_steady *steady = NULL;
        assert_ok(pnbc_stepper_create(trial % 4 ? PNBC_METHOD_STRANG : PNBC_METHOD_RK4, &stepper));
        assert_ok(pnbc_steady_create(&steady));
        for (int w = WHOLE; w <= PART; w++) {
            double t = 0;
            blob_furnish(&b, both.rhs[w]);
            assert_ok(pnbc_rhs_eval(both.rhs[w], 0, both.u[w], both.y[w]));
            assert_ok(pnbc_stepper_advance(stepper, both.rhs[w], 0.05, &t, both.u[w]));
        }
        assert_same_moments(&both, both.y);
        assert_same_moments(&both, both.u);
        compare_on_surface(&both);
        int64_t iterations[2] = {0, 0};
        for (int w = WHOLE; trial < 4 && w <= PART; w++) {
            assert_ok(pnbc_steady_solve(steady, both.rhs[w], 0, both.u[w]));
            assert_ok(pnbc_steady_result(steady, &iterations[w], &(double){0}));
        }
        assert_at_most((double)iterations[PART], 1.5 * (double)iterations[WHOLE]);
        assert_same_state(&both, both.u, 1e-3);
        pnbc_steady_destroy(steady);
        pnbc_stepper_destroy(stepper);
        pair_destroy(&both);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(blobs_are_as_in_the_whole_box)};
    return run_on_ranks(tests);
}
