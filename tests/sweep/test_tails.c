/* The tails of several rows share a tile, though the rows may differ in their sources. */
#include "support/model.h"
#include "support/states.h"

enum { ROWS = 20 };
static const double LIT[2] = {0.25, 0.65}; /* edges of cells along z */

static double *first_collisions(const model *m, const pnbc_field *profile) {
    pnbc_source *beam = create_collimated_source((double[]){1, 0, 0});
    if (profile)
        assert_ok(pnbc_source_set_profile(beam, profile));
    assert_ok(pnbc_rhs_add_beam(m->rhs, PNBC_FACE_X_LOW, beam));
    pnbc_source_destroy(beam);
    double *zero = new_doubles(m->size), *source = new_terms(m->rhs, PNBC_TERMS_SOURCES, 0, zero);
    free(zero);
    return source;
}

/* A beam along the lines does not spread, so a slit leaves each row as it was, or dark. */
static void a_slit_darkens_whole_rows(void **state) {
    (void)state;
    pnbc_field *slit = NULL;
    assert_ok(pnbc_field_create_voxels((double[]){-1, 0, LIT[0]}, (double[]){2, 0, LIT[1]},
                                       (int64_t[]){1, 1, 1}, (double[]){1}, 1, &slit));
    for (int cells = 5; cells < 18; cells++) {
        problem p = problem_cube(3, "xz", 2, ROWS);
        p.axis[0].cells = cells;
        problem_add_material(&p, (material_spec){.absorption = 0.1, .scattering = 1, .g = 0.5});
        model *open = model_create(&p), *shaded = model_create(&p);
        double *whole = first_collisions(open, NULL), *part = first_collisions(shaded, slit);
        assert_true(largest_size(open->size, whole) > 0.01);
        for (int64_t i = 0; i < open->size; i++) {
            const double z = open->unknowns.at[i].x[2];
            if (fmin(fabs(z - LIT[0]), fabs(z - LIT[1])) > 0.1 / ROWS)
                assert_close(part[i], z > LIT[0] && z < LIT[1] ? whole[i] : 0, 1e-12);
        }
        free(part);
        free(whole);
        model_destroy(shaded);
        model_destroy(open);
    }
    pnbc_field_destroy(slit);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_slit_darkens_whole_rows)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
