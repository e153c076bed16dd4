/* The recipes of docs/boundaries.md, each against a closed form. */
#include "support/states.h"

/* A channel of half-width 0.5 along z, lit diffusely at z = 0. Its far end is open. */
static pnbc_rhs *create_channel(const pnbc_basis *basis) {
    pnbc_sbp *x, *z;
    pnbc_rhs *rhs;
    assert_ok(pnbc_sbp_create(2, 8, 0, 0.5, &x));
    assert_ok(pnbc_sbp_set_mirror(x, PNBC_END_LOW)); /* before the evaluator copies x */
    assert_ok(pnbc_sbp_create(2, 16, 0, 1, &z));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, x, NULL, z, &rhs));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_X_HIGH, PNBC_WALL_LAMBERT, 0.7));

    pnbc_distribution *diffuse;
    pnbc_source *light;
    assert_ok(pnbc_distribution_create_isotropic(1, &diffuse)); /* a current of pi */
    assert_ok(pnbc_source_create(diffuse, &light));
    assert_ok(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, light));
    pnbc_source_destroy(light);
    pnbc_distribution_destroy(diffuse);
    pnbc_sbp_destroy(z);
    pnbc_sbp_destroy(x);
    return rhs;
}

static void budget_of_a_channel_closes(void **state) {
    (void)state;
    pnbc_basis *basis = basis_of_degree(3);
    pnbc_rhs *rhs = create_channel(basis);
    const double t = 1;
    double *u = new_doubles(state_size(rhs));
    rk4_advance(rhs, 0, t, 1, u);

    double rate[PNBC_PARTICLES_TERMS];
    assert_ok(pnbc_rhs_particle_budget(rhs, t, u, rate, PNBC_PARTICLES_TERMS));
    double gain = rate[PNBC_PARTICLES_EMITTED] - rate[PNBC_PARTICLES_ABSORBED];
    for (int face = PNBC_FACE_X_LOW; face <= PNBC_FACE_Z_HIGH; face++)
        gain += rate[PNBC_PARTICLES_ENTERING + face] - rate[PNBC_PARTICLES_LEAVING + face];

    double *dudt = new_terms(rhs, PNBC_TERMS_ALL, t, u);
    assert_close(gain, state_particles(rhs, t, dudt), 1e-12);
    assert_close(rate[PNBC_PARTICLES_ENTERING + PNBC_FACE_Z_LOW], 0.5 * PNBCI_PI, 1e-12);
    free(dudt);
    free(u);
    pnbc_rhs_destroy(rhs);
    pnbc_basis_destroy(basis);
}

/* Sound of speed c in (0, 1), with the unknowns p and density * c * v. */
static pnbc_rhs *create_pipe(double c) {
    pnbc_sbp *x;
    pnbc_system *sound;
    pnbc_rhs *rhs;
    assert_ok(pnbc_sbp_create(4, 200, 0, 1, &x));
    const int families[] = {0, 1}; /* p is even along x, and v odd */
    const int64_t rows[] = {0, 1}, columns[] = {1, 0};
    const double values[] = {c, c};
    assert_ok(pnbc_system_create(families, 2, &sound));
    assert_ok(pnbc_system_set_transport(sound, PNBC_AXIS_X, rows, columns, values, 2));
    assert_ok(pnbc_rhs_create_general(sound, x, NULL, NULL, &rhs));
    pnbc_system_destroy(sound);
    pnbc_sbp_destroy(x);
    return rhs;
}

/* The impedance is over that of the medium. */
static void line_the_far_end(pnbc_rhs *rhs, double c, double impedance) {
    const double a_hat = c; /* of the outward normal: -c on the low face */
    const double l = 1 / (c * impedance);
    pnbc_onsager *lining;
    assert_ok(pnbc_onsager_create_general(1, 1, &a_hat, &l, NULL, &lining));
    assert_ok(pnbc_rhs_set_onsager(rhs, PNBC_FACE_X_HIGH, lining));
    pnbc_onsager_destroy(lining);
}

static void set_rightward_pulse(const pnbc_rhs *rhs, double *u) {
    for (int unknown = 0; unknown < 2; unknown++) {
        int64_t counts[3];
        assert_ok(pnbc_rhs_shape(rhs, unknown, counts));
        double *values = new_doubles(counts[0]);
        assert_ok(pnbc_rhs_nodes(rhs, unknown, PNBC_AXIS_X, values, counts[0]));
        for (int64_t i = 0; i < counts[0]; i++)
            values[i] = exp(-100 * pow(values[i] - 0.5, 2));
        assert_ok(pnbc_rhs_set_moment(rhs, unknown, values, counts[0], u));
        free(values);
    }
}

static void lining_echoes_by_its_impedance(void **state) {
    (void)state;
    const double c = 340, impedance = 3, middle[3] = {0.5};
    pnbc_rhs *rhs = create_pipe(c);
    line_the_far_end(rhs, c, impedance);
    double *u = new_doubles(state_size(rhs)), echo;
    set_rightward_pulse(rhs, u);
    rk4_advance(rhs, 0, 1 / c, 1, u);
    assert_ok(pnbc_rhs_moment_at(rhs, 0, u, middle, 1, &echo, 1));
    assert_close(echo, (impedance - 1) / (impedance + 1), 1e-4);
    free(u);
    pnbc_rhs_destroy(rhs);
}

enum { DEGREE = 3, SIZE = (DEGREE + 1) * (DEGREE + 1), ODD = DEGREE * (DEGREE + 1) / 2 };

/* The condition b u = d at a facet of any mesh, on the unrotated moments u. */
static void facet_condition(const pnbc_basis *basis, const double normal[3],
                            const pnbc_distribution *inflow, double *b, double *d) {
    pnbc_onsager *facet;
    double q[SIZE * SIZE], g[ODD];
    assert_ok(pnbc_onsager_create_normal(basis, normal, NULL, PNBC_WALL_VACUUM, 0, &facet));
    assert_ok(pnbc_onsager_matrix(facet, PNBC_MATRIX_CONDITION, b, COUNT(q)));
    assert_ok(pnbc_onsager_matrix(facet, PNBC_MATRIX_SPLIT, q, COUNT(q)));
    assert_ok(pnbc_onsager_source(facet, inflow, g, ODD));
    for (int j = 0; j < SIZE; j++) {
        d[j] = 0;
        for (int i = 0; i < ODD; i++) /* the odd rows of Q come first */
            d[j] += q[i * SIZE + j] * g[i];
    }
    pnbc_onsager_destroy(facet);
}

/* The same isotropic intensity inside and outside is an equilibrium. */
static void oblique_facet_keeps_an_equilibrium(void **state) {
    (void)state;
    const double normal[3] = {1, -2, 0.5}, u[SIZE] = {sqrt(4 * PNBCI_PI)};
    pnbc_basis *basis = basis_of_degree(DEGREE);
    pnbc_distribution *inflow;
    double b[SIZE * SIZE], d[SIZE];
    assert_ok(pnbc_distribution_create_isotropic(1, &inflow));
    facet_condition(basis, normal, inflow, b, d);
    double *left = matrix_product(SIZE, SIZE, 1, b, u);
    assert_at_most(largest_difference(SIZE, left, d), 1e-12);
    /* The degree 1 of d is the inward current pi times 2 sqrt(3 / 4 pi). */
    assert_close(sqrt(dot_product(3, d + 1, d + 1)), sqrt(3 * PNBCI_PI), 1e-12);
    free(left);
    pnbc_distribution_destroy(inflow);
    pnbc_basis_destroy(basis);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(budget_of_a_channel_closes),
                                       cmocka_unit_test(lining_echoes_by_its_impedance),
                                       cmocka_unit_test(oblique_facet_keeps_an_equilibrium)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
