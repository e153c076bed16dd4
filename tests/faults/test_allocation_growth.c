/* The work of adding a source does not grow with the sources before it. Allocations count it. */
#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"
#include "support/heap.h"
#include "support/scene.h"

enum { AXIAL_BEAM, SLANTED_BEAM, FIBRE, FLASH, KINDS };

static int64_t allocations_for(int kind, int count) {
    pnbc_rhs *rhs = box_on(3, PNBC_MOMENTS_SYMMETRIC, axis_create(AXIS_OPEN, 2, 8, 0, 1), NULL,
                           axis_create(AXIS_OPEN, 2, 8, 0, 1));
    add_scatterer(rhs, 1, 1, 0, NULL);
    const int64_t before = heap_now().requests;
    for (int n = 0; n < count; n++) {
        const double place[3] = {(n + 0.5) / count, 0, 0}, down[3] = {0, 0, 1};
        pnbc_source *source = NULL;
        if (kind == FIBRE)
            assert_ok(pnbc_source_create_fibre(place, down, 0, 0, 0, 1, &source));
        else
            source = beam_source(PNBC_FACE_Z_LOW, kind == SLANTED_BEAM ? 0.5 + place[0] / 4 : 1);
        if (kind == FLASH)
            assert_ok(pnbc_source_set_flash(source, n));
        assert_ok((kind == FLASH ? pnbc_rhs_add_inflow : pnbc_rhs_add_beam)(rhs, PNBC_FACE_Z_LOW,
                                                                            source));
        pnbc_source_destroy(source);
    }
    const int64_t requests = heap_now().requests - before;
    pnbc_rhs_destroy(rhs);
    return requests;
}

static void four_times_the_sources_take_four_times_the_allocations(void **state) {
    (void)state;
    for (int kind = 0; kind < KINDS; kind++) {
        const int64_t few = allocations_for(kind, 25);
        assert_true(few >= 25);
        assert_at_most((double)allocations_for(kind, 100), 4.5 * (double)few);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_times_the_sources_take_four_times_the_allocations)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
