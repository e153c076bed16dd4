#include "mpi/calls.h"

#include <stdio.h>

kit kit_create(void) {
    kit k = {.both = pair_create(plain_box(12, 0, 14))};
    pair_furnish(&k.both, &(uint64_t){31});
    pnbc_distribution *isotropic, *collimated;
    assert_ok(pnbc_distribution_create_isotropic(1, &isotropic));
    assert_ok(pnbc_distribution_create_collimated((double[]){0, 0, 1}, 1, &collimated));
    assert_ok(pnbc_source_create(isotropic, &k.light));
    assert_ok(pnbc_source_create(collimated, &k.beam));
    pnbc_distribution_destroy(isotropic);
    pnbc_distribution_destroy(collimated);
    assert_ok(pnbc_material_create(1, 1, &k.material));
    assert_ok(pnbc_field_create(2, &k.field));
    for (int i = 0; i < 2; i++) {
        assert_ok(pnbc_stepper_create((pnbc_method)i, &k.stepper[i]));
        assert_ok(pnbc_steady_create(&k.steady[i]));
        assert_ok(pnbc_steady_set_tolerance(k.steady[i], i == 0 ? 1e-2 : 1e-6));
    }
    for (int how = RIGHT; how <= OTHER; how++) {
        assert_ok(pnbc_detector_create_plane(PNBC_FACE_Z_LOW, how == INVALID ? 7 : 0.5 + 0.1 * how,
                                             &k.plane[how]));
        assert_ok(pnbc_stepper_create(PNBC_METHOD_STRANG, &k.counting[how]));
        assert_ok(pnbc_stepper_add_map(k.counting[how], k.plane[how]));
    }
    assert_ok(pnbc_response_create(&k.response));
    assert_ok(pnbc_response_add_detector(k.response, k.plane[RIGHT]));
    assert_ok(pnbc_warnings_create(&k.warnings));
    return k;
}

void kit_destroy(kit *k) {
    pair_destroy(&k->both);
    pnbc_source_destroy(k->light);
    pnbc_source_destroy(k->beam);
    pnbc_material_destroy(k->material);
    pnbc_field_destroy(k->field);
    pnbc_response_destroy(k->response);
    pnbc_warnings_destroy(k->warnings);
    for (int how = RIGHT; how <= OTHER; how++) {
        pnbc_detector_destroy(k->plane[how]);
        pnbc_stepper_destroy(k->counting[how]);
    }
    for (int i = 0; i < 2; i++) {
        pnbc_stepper_destroy(k->stepper[i]);
        pnbc_steady_destroy(k->steady[i]);
    }
}

void assert_same_outcome(const char *name, pnbc_status status, pnbc_status expected) {
    check_status(status, expected, "", name, __FILE__, __LINE__);
    char message[512];
    snprintf(message, sizeof message, "%s", pnbc_last_error());
    MPI_Bcast(message, sizeof message, MPI_CHAR, 0, MPI_COMM_WORLD);
    if (expected != PNBC_OK)
        assert_string_equal(pnbc_last_error(), message);
}

void assert_unharmed(const pair *both) {
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_rhs_eval(both->rhs[w], 0.5, both->u[w], both->y[w]));
    assert_same_state(both, both->y, 0);
}
