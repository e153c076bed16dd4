/* Beams and fibres on untidy bodies lose no particle and make none. */
#include "support/beam.h"
#include "support/blob.h"
#include "support/scene.h"

/* Without a state, all that enters leaves or collides, and the material absorbs one in 13. */
static double check_budget(pnbc_rhs *rhs) {
    double terms[PNBC_PARTICLES_BODY_TERMS], *u = zero_state(rhs);
    assert_ok(pnbc_rhs_particle_budget(rhs, 0, u, terms, COUNT(terms)));
    double entering = terms[PNBC_PARTICLES_SURFACE_ENTERING],
           leaving = terms[PNBC_PARTICLES_SURFACE_LEAVING];
    for (int face = 0; face < 6; face++) {
        entering += terms[PNBC_PARTICLES_ENTERING + face];
        leaving += terms[PNBC_PARTICLES_LEAVING + face];
    }
    assert_close(13 * terms[PNBC_PARTICLES_ABSORBED] + leaving, entering, 1e-9);
    assert_ok(pnbc_rhs_clear_sources(rhs));
    free(u);
    return entering;
}

static void test_budgets_close_on_blobs(void **state) {
    (void)state;
    uint64_t seed = 28;
    const int trials = SLOW_BUILD ? 12 : 30;
    int entered = 0, fibres = 0;
    for (int n = 0; n < trials; n++) {
        blob b = blob_draw(&seed, (blob_options){0});
        for (int face = 0; face <= PNBC_FACE_SURFACE; face++)
            b.wall[face] = b.wall[face] == PNBC_WALL_LAMBERT ? PNBC_WALL_SPECULAR : b.wall[face];
        const int axis = b.cells[2] ? 2 : 1;
        if (!blob_has_face(&b, 2 * axis + 1))
            continue;
        pnbc_rhs *rhs = blob_create(&b);
        double direction[3], position[3];
        for (int a = 0; a < 3; a++) {
            direction[a] = a == axis ? -1 : b.cells[a] && !b.radial ? random_real(&seed, -1, 1) : 0;
            position[a] = b.radial && a != axis ? 0 : random_real(&seed, 0, 1);
        }
        pnbc_source *sun = collimated_source(direction, NULL), *fibre = NULL;
        assert_ok(pnbc_rhs_add_beam(rhs, (pnbc_face)(2 * axis + 1), sun));
        entered += check_budget(rhs) > 0;
        assert_ok(pnbc_source_create_fibre(position, (double[]){0, 0, 0}, 0, 0, 0.4, 1, &fibre));
        /* It may miss a speck, or find no surface on the axis of a radius. */
        if (pnbc_rhs_add_beam(rhs, PNBC_FACE_SURFACE, fibre) == PNBC_OK) {
            const double entering = check_budget(rhs);
            if (b.wall[PNBC_FACE_SURFACE] != PNBC_WALL_FRESNEL)
                assert_close(entering, 1, 1e-12);
            fibres++;
        }
        pnbc_source_destroy(sun);
        pnbc_source_destroy(fibre);
        pnbc_rhs_destroy(rhs);
    }
    assert_true(2 * entered >= trials && 3 * fibres >= trials);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_budgets_close_on_blobs)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
