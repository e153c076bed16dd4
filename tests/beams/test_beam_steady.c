/* Steady slabs lit by a beam, against published values and closed forms. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/table.h"

typedef struct {
    double reflected, transmitted;
} shares;

static pnbc_rhs *slab(int degree, axis_kind kind, int cells, double thickness, double ratio) {
    pnbc_sbp *z = axis_create(kind, 4, cells, 0, thickness);
    assert_ok(pnbc_sbp_set_refinement(z, ratio, ratio));
    return box_on(degree, PNBC_MOMENTS_AVERAGED, NULL, NULL, z);
}

/* Lights the low face with a unit current, and destroys the evaluator. */
static shares shine(pnbc_rhs *rhs, double mu) {
    add_unit_beam(rhs, PNBC_FACE_Z_LOW, mu);
    pnbc_steady *steady = NULL;
    double *u = zero_state(rhs), terms[PNBC_PARTICLES_TERMS];
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, rhs, 0, u));
    assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, terms, COUNT(terms)));
    const double *entering = terms + PNBC_PARTICLES_ENTERING,
                 *leaving = terms + PNBC_PARTICLES_LEAVING;
    const shares result = {1 - entering[PNBC_FACE_Z_LOW] + leaving[PNBC_FACE_Z_LOW],
                           leaving[PNBC_FACE_Z_HIGH] - entering[PNBC_FACE_Z_HIGH]};
    assert_close(result.reflected + result.transmitted + terms[PNBC_PARTICLES_ABSORBED], 1, 1e-11);
    pnbc_steady_destroy(steady);
    pnbc_rhs_destroy(rhs);
    free(u);
    return result;
}

static void test_van_de_hulst(void **state) {
    (void)state;
    table t = table_read("tests/reference/van_de_hulst_slabs.csv");
    for (int row = 0; row < t.rows; row++) {
        pnbc_rhs *rhs = slab(39, AXIS_OPEN, 80, table_number(&t, row, "tau"), 10);
        add_scatterer(rhs, 1, table_number(&t, row, "albedo"), table_number(&t, row, "g"), NULL);
        const shares result = shine(rhs, table_number(&t, row, "mu0"));
        assert_close(result.reflected, table_number(&t, row, "R"), 1e-4);
        assert_close(result.transmitted, table_number(&t, row, "T"), 1e-4);
    }
    table_free(&t);
}

/* Giovanelli's half space, Optica Acta 2 (1955) 153, which reflects 0.2600. */
static void test_a_half_space_of_glass(void **state) {
    (void)state;
    pnbc_rhs *rhs = slab(39, AXIS_OPEN, 80, 30, 100);
    add_scatterer(rhs, 1, 0.9, 0, NULL);
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_FRESNEL, 1.5));
    assert_close(shine(rhs, 1).reflected, 0.2600, 1e-3);
}

/* An absorber passes 2 E_3(tau) of diffuse light; E_3(1/2) = 0.2216043643. */
static void test_far_walls_behind_an_absorber(void **state) {
    (void)state;
    const double mu = 0.6, crossing = exp(-0.5 / mu);
    for (int lambert = 0; lambert < 2; lambert++) {
        pnbc_rhs *rhs = slab(39, AXIS_OPEN, 60, 0.5, 3);
        add_scatterer(rhs, 1, 0, 0, NULL);
        assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH,
                                    lambert ? PNBC_WALL_LAMBERT : PNBC_WALL_SPECULAR, 0.7));
        const shares result = shine(rhs, mu);
        assert_close(result.reflected, 0.7 * crossing * (lambert ? 2 * 0.2216043643 : crossing),
                     1e-4);
        assert_close(result.transmitted, 0.3 * crossing, 1e-4);
    }
}

static void test_a_mirror_gives_half_of_a_slab_lit_from_both_sides(void **state) {
    (void)state;
    pnbc_rhs *half = slab(7, AXIS_MIRROR_HIGH, 12, 2, 1), *whole = slab(7, AXIS_OPEN, 24, 4, 1);
    add_scatterer(half, 1, 0.9, 0.6, NULL);
    add_scatterer(whole, 1, 0.9, 0.6, NULL);
    const shares both = shine(whole, 0.4);
    assert_close(shine(half, 0.4).reflected, both.reflected + both.transmitted, 1e-12);
}

static shares peaked(int degree, int delta_m) {
    pnbc_rhs *rhs = slab(degree, AXIS_OPEN, 60, 2, 5);
    pnbc_material *material = NULL;
    assert_ok(pnbc_material_create(0.1, 0.9, &material));
    assert_ok(pnbc_material_set_henyey_greenstein(material, 0.75));
    assert_ok(pnbc_material_set_delta_m(material, delta_m));
    assert_ok(pnbc_rhs_add_material(rhs, material, NULL));
    pnbc_material_destroy(material);
    return shine(rhs, 1);
}

/* The first slab of van de Hulst. */
static void test_delta_m_helps_a_low_degree(void **state) {
    (void)state;
    const double exact = 0.0973946;
    assert_at_most(fabs(peaked(5, 1).reflected - exact), fabs(peaked(5, 0).reflected - exact) / 2);
    assert_close(peaked(31, 1).reflected, exact, 1e-4);
}

/* docs/materials.md shows this. */
static pnbc_status add_tissue(pnbc_rhs *rhs, pnbc_material **tissue, pnbc_field **density) {
    const double low[3] = {-INFINITY, -INFINITY, 0}, high[3] = {INFINITY, INFINITY, 0.3};
    if (pnbc_material_create(0.1, 0.9, tissue) || /* absorption, scattering */
        pnbc_material_set_henyey_greenstein(*tissue, 0.75) ||
        pnbc_field_create(0.5, density) || /* the substrate */
        pnbc_field_set_box(*density, low, high, 5.5))
        return PNBC_ERROR_ARGUMENT; /* pnbc_last_error() has the cause */
    return pnbc_rhs_add_material(rhs, *tissue, *density);
}

/* 0.3 * 5.5 + 0.7 * 0.5 = 2 mean free paths of one material: van de Hulst's first slab, with a
 * jump that lies inside a stretched cell. */
static void test_layers_act_by_their_optical_depth(void **state) {
    (void)state;
    pnbc_sbp *z = axis_create(AXIS_OPEN, 4, 101, 0, 1);
    assert_ok(pnbc_sbp_set_refinement(z, 10, 1));
    pnbc_rhs *rhs = box_on(21, PNBC_MOMENTS_SYMMETRIC, NULL, NULL, z);
    pnbc_material *tissue = NULL;
    pnbc_field *density = NULL;
    assert_ok(add_tissue(rhs, &tissue, &density));
    pnbc_material_destroy(tissue);
    pnbc_field_destroy(density);
    const shares result = shine(rhs, 1);
    assert_close(result.reflected, 0.09739, 1e-4);
    assert_close(result.transmitted, 0.66096, 1e-4);
}

static double grazing_reflectance(int cells, double ratio) {
    pnbc_sbp *z = axis_create(AXIS_OPEN, 4, cells, 0, 32);
    assert_ok(pnbc_sbp_set_refinement(z, ratio, 1));
    pnbc_rhs *rhs = box_on(39, PNBC_MOMENTS_AVERAGED, NULL, NULL, z);
    add_scatterer(rhs, 1, 0.9, 0, NULL);
    return shine(rhs, 0.1).reflected;
}

static void test_refinement_resolves_a_grazing_beam(void **state) {
    (void)state;
    const double converged = grazing_reflectance(400, 1000);
    assert_at_most(1e-2, fabs(grazing_reflectance(100, 1) - converged));
    assert_close(grazing_reflectance(100, 100), converged, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_van_de_hulst),
        cmocka_unit_test(test_a_half_space_of_glass),
        cmocka_unit_test(test_far_walls_behind_an_absorber),
        cmocka_unit_test(test_a_mirror_gives_half_of_a_slab_lit_from_both_sides),
        cmocka_unit_test(test_delta_m_helps_a_low_degree),
        cmocka_unit_test(test_layers_act_by_their_optical_depth),
        cmocka_unit_test(test_refinement_resolves_a_grazing_beam),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
