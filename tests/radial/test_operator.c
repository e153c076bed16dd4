/* The operator on a radial axis: its identities on random problems, its time step, its order. */
#include "core/quadrature.h"
#include "support/check.h"
#include "support/states.h"

static int ripple(const double x[3], double *value, void *user) {
    (void)user;
    *value = 1.2 + sin(3 * x[0] + 2 * x[2]);
    return 0;
}

static pnbc_rhs *create(int degree, pnbc_sbp *r, pnbc_sbp *z) {
    pnbc_basis *basis = NULL;
    pnbc_rhs *rhs = NULL;
    assert_ok(pnbc_basis_create(degree, &basis));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, r, NULL, z, &rhs));
    pnbc_basis_destroy(basis);
    pnbc_sbp_destroy(r);
    pnbc_sbp_destroy(z);
    return rhs;
}

static pnbc_sbp *equal_cells(int64_t cells, double low, double high, bool radial) {
    pnbc_sbp *sbp = NULL;
    assert_ok(pnbc_sbp_create(2, cells, low, high, &sbp));
    assert_ok(radial ? pnbc_sbp_set_radial(sbp) : pnbc_sbp_set_mirror(sbp, PNBC_END_LOW));
    return sbp;
}

/* From the axis or a wall, equal or graded, alone or with z, and with any walls. */
static pnbc_rhs *random_cylinder(uint64_t *seed, bool with_material) {
    static const pnbc_wall walls[] = {PNBC_WALL_VACUUM, PNBC_WALL_SPECULAR, PNBC_WALL_LAMBERT,
                                      PNBC_WALL_FRESNEL};
    const double low = random_int(seed, 0, 2) ? 0 : random_real(seed, 0.01, 1);
    const bool mirrored = random_int(seed, 0, 4) == 0;
    pnbc_sbp *r = NULL, *z = NULL;
    if (random_int(seed, 0, 1))
        assert_ok(pnbc_sbp_create(2, random_int(seed, 4, 75), low, 2, &r));
    else
        assert_ok(pnbc_sbp_create_graded(2, (double[]){low, 1.3, 2}, (double[]){0.01, 0.05, 1}, 3,
                                         0.3, 1, &r));
    assert_ok(pnbc_sbp_set_radial(r));
    if (mirrored)
        assert_ok(pnbc_sbp_set_mirror(r, PNBC_END_HIGH));
    const bool has_z = random_int(seed, 0, 2);
    if (has_z)
        assert_ok(pnbc_sbp_create(2 * random_int(seed, 1, 3), random_int(seed, 10, 19), 0, 1, &z));
    pnbc_rhs *rhs = create(random_int(seed, 1, 7), r, z);
    const bool has_face[] = {low > 0, !mirrored, false, false, has_z, has_z};
    for (int face = 0; face < COUNT(has_face); face++) {
        const pnbc_wall wall = walls[random_int(seed, 0, 3)];
        const double parameter = wall == PNBC_WALL_FRESNEL ? 1.4 : wall ? 0.7 : 0;
        if (has_face[face])
            assert_ok(pnbc_rhs_set_wall(rhs, (pnbc_face)face, wall, parameter));
    }
    pnbc_material *material = NULL;
    pnbc_field *density = NULL;
    assert_ok(pnbc_material_create(0.3, 2, &material));
    if (random_int(seed, 0, 1))
        assert_ok(pnbc_field_create_function(ripple, NULL, PNBC_SAMPLING_SMOOTH, &density));
    if (with_material)
        assert_ok(pnbc_rhs_add_material(rhs, material, density));
    pnbc_field_destroy(density);
    pnbc_material_destroy(material);
    return rhs;
}

static double sum_of(const double *terms, int count) {
    double sum = 0;
    for (int n = 0; n < count; n++)
        sum += terms[n];
    return sum;
}

static void budgets_close_and_no_face_adds_energy(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < TRIALS(60); trial++) {
        pnbc_rhs *rhs = random_cylinder(&seed, true);
        double *u = random_doubles(&seed, state_size(rhs));
        double *change = new_terms(rhs, PNBC_TERMS_ALL, 0, u);
        double energy[PNBC_ENERGY_TERMS], particles[PNBC_PARTICLES_TERMS];
        const double scale = sqrt(state_energy(rhs, 0, u) * state_energy(rhs, 0, change));
        assert_ok(pnbc_rhs_energy_budget(rhs, 0, u, energy, COUNT(energy)));
        assert_close(2 * state_dot(rhs, 0, u, change), sum_of(energy, COUNT(energy)),
                     1e-12 * scale);
        for (int face = 0; face < 6; face++)
            assert_at_most(energy[PNBC_ENERGY_FACES + face], 1e-12 * scale);
        assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, particles, COUNT(particles)));
        assert_close(state_particles(rhs, 0, change),
                     -particles[PNBC_PARTICLES_ABSORBED] -
                         sum_of(particles + PNBC_PARTICLES_LEAVING, 6),
                     1e-11 * scale);
        assert_adjoint(&seed, rhs, 0);
        free(change);
        free(u);
        pnbc_rhs_destroy(rhs);
    }
}

static void every_kernel_is_the_exported_matrix(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < TRIALS(60); trial++) {
        pnbc_rhs *rhs = random_cylinder(&seed, true);
        for (int kernel = PNBC_KERNEL_AUTO + 1; kernel <= PNBC_KERNEL_AVX512; kernel++)
            if (pnbc_rhs_set_kernel(rhs, (pnbc_kernel)kernel) == PNBC_OK)
                assert_csr_matches(&seed, rhs, 0);
        pnbc_rhs_destroy(rhs);
    }
}

/* A step beyond the stable one would grow by a factor in each. */
static void the_longest_step_is_stable_in_a_void(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < TRIALS(24); trial++) {
        pnbc_rhs *rhs = random_cylinder(&seed, false);
        double *u = random_doubles(&seed, state_size(rhs));
        const double before = state_energy(rhs, 0, u), end = fmin(150 * safe_step(rhs, 0), 1e3);
        advance_state(trial % 2 ? PNBC_METHOD_STRANG : PNBC_METHOD_RK4, rhs, 0, end, 0, u);
        assert_at_most(state_energy(rhs, 0, u), 4 * before);
        free(u);
        pnbc_rhs_destroy(rhs);
    }
}

static void the_axis_costs_no_time_step(void **state) {
    (void)state;
    for (int degree = 1; degree <= 31; degree = 2 * degree + 1) {
        int64_t steps[2];
        for (int radial = 0; radial < 2; radial++) {
            pnbc_rhs *rhs =
                create(degree, equal_cells(24, 0, 1, radial), equal_cells(24, 0, 1, false));
            double *u = new_doubles(state_size(rhs));
            steps[radial] = advance_state(PNBC_METHOD_STRANG, rhs, 0, degree > 7 ? 1 : 4, 0, u);
            free(u);
            pnbc_rhs_destroy(rhs);
        }
        assert_at_most((double)steps[1], 1.12 * (double)steps[0]);
    }
}

static const double width = 0.1;

static int gaussian(const double x[3], double *value, void *user) {
    (void)user;
    *value = exp(-x[0] * x[0] / (2 * width * width));
    return 0;
}

/* In P_N a plane wave of isotropic flux swings as the sum of w cos(q mu t) over Gauss's rule. The
 * flux on the axis is the sum of the waves of the Gaussian. */
static double flux_on_axis(int degree, double t) {
    enum { WAVES = 200 };
    double mu[16], w[16], q[WAVES], dq[WAVES], flux = 0;
    pnbci_gauss(degree + 1, -1, 1, mu, w);
    pnbci_gauss(WAVES, 0, 9 / width, q, dq);
    for (int i = 0; i < WAVES; i++)
        for (int n = 0; n <= degree; n++)
            flux += dq[i] * q[i] * width * width * exp(-pow(q[i] * width, 2) / 2) * w[n] / 2 *
                    cos(q[i] * mu[n] * t);
    return flux;
}

static double pulse_error(int degree, int64_t cells, double ratio) {
    pnbc_sbp *r = equal_cells(cells, 0, 1, true);
    assert_ok(pnbc_sbp_set_refinement(r, ratio, 1));
    pnbc_rhs *rhs = create(degree, r, NULL);
    pnbc_source *pulse = create_isotropic_source(1 / (4 * PNBCI_PI));
    pnbc_field *profile = NULL;
    double *u = new_doubles(state_size(rhs)), error = 0;
    assert_ok(pnbc_field_create_function(gaussian, NULL, PNBC_SAMPLING_SMOOTH, &profile));
    assert_ok(pnbc_source_set_profile(pulse, profile));
    assert_ok(pnbc_rhs_set_state(rhs, pulse, 0, u));
    for (int n = 1; n <= 4; n++) {
        double flux;
        advance_state(PNBC_METHOD_RK4, rhs, 0.1 * (n - 1), 0.1 * n, 0, u);
        assert_ok(pnbc_rhs_quantity_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, (double[]){0, 0, 0}, 1,
                                       &flux, 1));
        error = fmax(error, fabs(flux - flux_on_axis(degree, 0.1 * n)));
    }
    free(u);
    pnbc_field_destroy(profile);
    pnbc_source_destroy(pulse);
    pnbc_rhs_destroy(rhs);
    return error;
}

static void a_pulse_converges_at_second_order_on_the_axis(void **state) {
    (void)state;
    for (int degree = 7; degree <= 15; degree += 8)
        for (int ratio = 1; ratio <= 8; ratio += 7) {
            const double coarse = pulse_error(degree, 50, ratio);
            assert_at_most(coarse, 0.01);
            assert_at_most(pulse_error(degree, 100, ratio), coarse / 3.5);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(budgets_close_and_no_face_adds_energy),
        cmocka_unit_test(every_kernel_is_the_exported_matrix),
        cmocka_unit_test(the_longest_step_is_stable_in_a_void),
        cmocka_unit_test(the_axis_costs_no_time_step),
        cmocka_unit_test(a_pulse_converges_at_second_order_on_the_axis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
