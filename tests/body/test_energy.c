/* The energy bound and the budgets on random blobs, with slivers of cells. */
#include "support/blob.h"

static double *random_state(pnbc_rhs *rhs, uint64_t *seed) {
    int64_t size = 0;
    assert_ok(pnbc_rhs_size(rhs, &size));
    double *u = new_doubles(size);
    for (int64_t n = 0; n < size; n++)
        u[n] = random_real(seed, -1, 1);
    return u;
}

/* The vectors are random outside the body too, where nothing may depend on them. */
static void the_budgets_close_and_walls_only_take_energy(void **state) {
    (void)state;
    uint64_t seed = 26;
    for (int trial = 0; trial < TRIALS(60); trial++) {
        const bool with_sources = trial % 2;
        blob b = blob_draw(&seed, (blob_options){.sources = with_sources});
        pnbc_rhs *rhs = blob_create(&b);
        double *u = random_state(rhs, &seed), *v = random_state(rhs, &seed);
        double *rate = random_state(rhs, &seed), *other = random_state(rhs, &seed);
        double energy[PNBC_ENERGY_BODY_TERMS], particles[PNBC_PARTICLES_BODY_TERMS];
        double product = 0, change = 0, sum = 0, scale = 0;
        assert_ok(pnbc_rhs_eval(rhs, 0, u, rate));
        assert_ok(pnbc_rhs_dot(rhs, 0, u, rate, &product));
        assert_ok(pnbc_rhs_energy_budget(rhs, 0, u, energy, COUNT(energy)));
        for (int n = 0; n < COUNT(energy); n++) {
            sum += energy[n];
            scale += fabs(energy[n]);
        }
        for (int n = 0; !with_sources && n < COUNT(energy); n++)
            assert_at_most(energy[n], 1e-12 * scale);
        assert_close(sum, 2 * product, 1e-9 * scale);

        assert_ok(pnbc_rhs_particles(rhs, 0, rate, &change));
        assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, particles, COUNT(particles)));
        sum = particles[PNBC_PARTICLES_EMITTED] - particles[PNBC_PARTICLES_ABSORBED];
        for (int face = 0; face <= PNBC_FACE_SURFACE; face++) {
            const bool surface = face == PNBC_FACE_SURFACE;
            const double currents[2] = {particles[surface ? PNBC_PARTICLES_SURFACE_ENTERING
                                                          : PNBC_PARTICLES_ENTERING + face],
                                        particles[surface ? PNBC_PARTICLES_SURFACE_LEAVING
                                                          : PNBC_PARTICLES_LEAVING + face]};
            sum += currents[0] - currents[1];
            for (int leaving = 0; blob_has_face(&b, face) && leaving < 2; leaving++) {
                pnbc_detector *detector = NULL;
                double reading = 0;
                assert_ok((leaving ? pnbc_detector_create_leaving
                                   : pnbc_detector_create_entering)((pnbc_face)face, &detector));
                assert_ok(pnbc_detector_read(detector, rhs, 0, u, &reading));
                assert_close(reading, currents[leaving], 1e-10);
                pnbc_detector_destroy(detector);
            }
        }
        assert_close(sum, change, 1e-9);

        double forward = 0, backward = 0;
        assert_ok(pnbc_rhs_accumulate(rhs, PNBC_TERMS_OPERATOR, 0, u, 0, 1, rate));
        assert_ok(pnbc_rhs_apply_adjoint(rhs, 0, v, other));
        assert_ok(pnbc_rhs_dot(rhs, 0, v, rate, &forward));
        assert_ok(pnbc_rhs_dot(rhs, 0, other, u, &backward));
        assert_close(forward, backward, 1e-9 * (scale + fabs(forward)));
        free(u);
        free(v);
        free(rate);
        free(other);
        pnbc_rhs_destroy(rhs);
    }
}

static int64_t advance(pnbc_rhs *rhs, pnbc_method method, double end, double *u) {
    pnbc_stepper *stepper = NULL;
    double t = 0;
    int64_t steps = 0;
    assert_ok(pnbc_stepper_create(method, &stepper));
    assert_ok(pnbc_stepper_advance(stepper, rhs, end, &t, u));
    assert_ok(pnbc_stepper_steps(stepper, &steps));
    pnbc_stepper_destroy(stepper);
    return steps;
}

/* In a void between mirrors nothing hides a mode that grows. Strang's steps keep an energy that is
 * at least a tenth of the true one, and a random state has little of it in the fastest modes. */
static void the_step_of_the_plain_grid_is_stable(void **state) {
    (void)state;
    uint64_t seed = 27;
    for (int trial = 0; trial < TRIALS(48); trial++) {
        blob b = blob_draw(&seed, (blob_options){.lossless = true});
        pnbc_rhs *rhs = blob_create(&b);
        double *u = random_state(rhs, &seed), before = 0, after = 0;
        const bool strang = trial % 6 != 0;
        const pnbc_method method = strang ? PNBC_METHOD_STRANG : PNBC_METHOD_RK4;
        const int64_t steps = advance(rhs, method, 1, u);
        assert_ok(pnbc_rhs_energy(rhs, 0, u, &before));
        advance(rhs, method, (strang ? 300.0 : 60.0) / (double)steps, u);
        assert_ok(pnbc_rhs_energy(rhs, 0, u, &after));
        assert_at_most(after, (strang ? 3 : 1) * before);
        assert_ok(pnbc_rhs_clear_sources(rhs));
        assert_ok(pnbc_rhs_set_body(rhs, NULL, 0));
        if (strang)
            assert_at_most((double)steps, (double)advance(rhs, method, 1, u) + 1);
        free(u);
        pnbc_rhs_destroy(rhs);
    }
}

static void threads_give_the_same_bits(void **state) {
    (void)state;
    uint64_t seed = 28;
    for (int trial = 0; trial < TRIALS(6); trial++) {
        blob b = blob_draw(&seed, (blob_options){.sources = true, .least_unknowns = 80000});
        pnbc_rhs *rhs = blob_create(&b);
        int64_t size = 0;
        assert_ok(pnbc_rhs_size(rhs, &size));
        double *u[2] = {new_doubles(size), new_doubles(size)};
        for (int n = 0; n < 2; n++) {
            assert_ok(pnbc_rhs_set_threads(rhs, 1 + 2 * n));
            advance(rhs, PNBC_METHOD_STRANG, 0.02, u[n]);
        }
        assert_memory_equal(u[0], u[1], (size_t)size * sizeof(double));
        free(u[0]);
        free(u[1]);
        pnbc_rhs_destroy(rhs);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_budgets_close_and_walls_only_take_energy),
        cmocka_unit_test(the_step_of_the_plain_grid_is_stable),
        cmocka_unit_test(threads_give_the_same_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
