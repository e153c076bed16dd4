#include "support/world.h"

#include <stdbool.h>

static const double LOW[3] = {-1, -1, 0.3}, HIGH[3] = {2, 2, 0.7}, UP[3] = {0, 0, 1};

static void create_system(handles *h) {
    static const int families[] = {0, 0, 4};
    static const int64_t rows[] = {0, 2}, columns[] = {2, 0};
    static const int64_t pair_rows[] = {0, 0, 1, 1, 2}, pair_columns[] = {0, 1, 0, 1, 2};
    static const double ones[] = {1, 1}, relaxation[] = {-2, 1, 1, -2, -1};
    assert_ok(pnbc_system_create(families, 3, &h->system));
    assert_ok(pnbc_system_set_transport(h->system, PNBC_AXIS_Z, rows, columns, ones, 2));
    assert_ok(pnbc_system_set_relaxation(h->system, pair_rows, pair_columns, relaxation, 5));
}

static void create_onsager(world_kind kind, handles *h) {
    static const pnbc_wall walls[] = {PNBC_WALL_FRESNEL, PNBC_WALL_LAMBERT, PNBC_WALL_SPECULAR};
    static const double a_hat[] = {-1, 0}, l[] = {0.5}, g[] = {1};
    if (kind == WORLD_ACOUSTIC)
        assert_ok(pnbc_onsager_create_general(1, 2, a_hat, l, g, &h->onsager));
    else
        assert_ok(pnbc_onsager_create(h->basis, PNBC_FACE_Z_LOW, walls[kind], 0.8, &h->onsager));
}

static void create_medium(world_kind kind, handles *h) {
    static const int64_t counts[3] = {1, 1, 2};
    static const double values[] = {1, 2}, points[] = {0, 4}, moments[] = {1, 0.5, 0.2};
    if (kind == WORLD_RECTANGLE) {
        assert_ok(pnbc_field_create_voxels(LOW, HIGH, counts, values, 2, &h->field));
        assert_ok(pnbc_material_create_table(points, values, values, 2, NULL, 0, &h->material));
        assert_ok(pnbc_material_set_legendre(h->material, moments, 3));
    } else if (kind == WORLD_BOX) {
        assert_ok(pnbc_field_create_function(world_field, NULL, PNBC_SAMPLING_SMOOTH, &h->field));
        assert_ok(pnbc_material_create_function(world_cross_sections, NULL, &h->material));
    } else {
        assert_ok(pnbc_field_create(1, &h->field));
        assert_ok(pnbc_field_set_box(h->field, LOW, HIGH, 2));
        assert_ok(pnbc_material_create(0.5, 1, &h->material));
    }
}

static void create_emitter(world_kind kind, handles *h) {
    static const double moments[] = {1, 0, 0.5};
    if (kind == WORLD_SLAB || kind == WORLD_RECTANGLE)
        assert_ok(pnbc_distribution_create_collimated(UP, 1, &h->distribution));
    else
        assert_ok(pnbc_distribution_create_moments(moments, 3, &h->distribution));
    if (kind == WORLD_BOX) {
        assert_ok(pnbc_source_create_function(world_moments, NULL, &h->source));
        return;
    }
    assert_ok(pnbc_source_create(h->distribution, &h->source));
    assert_ok(pnbc_source_set_profile(h->source, h->field));
    assert_ok(pnbc_source_set_amplitude(h->source, world_amplitude, NULL));
}

static void create_evaluator(world_kind kind, handles *h) {
    if (kind == WORLD_ACOUSTIC) {
        assert_ok(pnbc_rhs_create_general(h->system, NULL, NULL, h->sbp, &h->rhs));
    } else {
        assert_ok(pnbc_rhs_create(h->basis, PNBC_MOMENTS_SYMMETRIC,
                                  kind == WORLD_SLAB ? NULL : h->sbp,
                                  kind == WORLD_BOX ? h->sbp : NULL, h->sbp, &h->rhs));
        assert_ok(pnbc_rhs_add_material(h->rhs, h->material, h->field));
        assert_ok(pnbc_rhs_set_wall(h->rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_SPECULAR, 0.5));
    }
    assert_ok(pnbc_rhs_add_source(h->rhs, h->source));
    assert_ok(pnbc_rhs_add_inflow(h->rhs, PNBC_FACE_Z_LOW, h->source));
    if (kind == WORLD_SLAB || kind == WORLD_RECTANGLE)
        assert_ok(pnbc_rhs_add_beam(h->rhs, PNBC_FACE_Z_LOW, h->source));
}

/* That of the slab is a scan, and has its gradient already. */
static void create_response(world_kind kind, handles *h) {
    double readings[2];
    assert_ok(pnbc_response_create(&h->response));
    assert_ok(pnbc_response_add_detector(h->response, h->detector));
    assert_ok(pnbc_response_set_states(h->response, 1));
    if (kind != WORLD_SLAB)
        return;
    assert_ok(pnbc_response_add_source(h->response, h->source));
    assert_ok(pnbc_response_add_inflow(h->response, PNBC_FACE_Z_LOW, h->source));
    assert_ok(pnbc_response_advance(h->response, h->stepper, h->rhs, 0, 0.1, NULL, readings, 2));
    assert_ok(pnbc_response_differentiate(h->response, h->rhs, readings, 2));
}

void world_create(world_kind kind, world *w) {
    memset(w, 0, sizeof *w);
    w->kind = kind;
    handles *h = &w->have;
    assert_ok(pnbc_basis_create(WORLD_DEGREE, &h->basis));
    assert_ok(pnbc_sbp_create(2, WORLD_CELLS, 0, 1, &h->sbp));
    create_system(h);
    create_onsager(kind, h);
    create_medium(kind, h);
    create_emitter(kind, h);
    create_evaluator(kind, h);
    assert_ok(pnbc_stepper_create((pnbc_method)(kind % 2), &h->stepper));
    assert_ok(pnbc_steady_create(&h->steady));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_ABSORPTION, &h->detector));
    assert_ok(pnbc_warnings_create(&h->warnings));
    create_response(kind, h);
    if (kind == WORLD_RECTANGLE || kind == WORLD_BOX) {
        assert_ok(pnbc_stepper_add_map(h->stepper, h->detector));
        assert_ok(pnbc_stepper_advance(h->stepper, h->rhs, 0, &w->out.t, w->out.real));
    }
}

#define REPLACE(member, destroy)                   \
    if (type-- == 0 && (always || from->member)) { \
        destroy(h->member);                        \
        h->member = from->member;                  \
    }

/* Unless `always`, only if `from` has a handle of that type. */
static void replace(handles *h, int type, const handles *from, bool always) {
    REPLACE(basis, pnbc_basis_destroy)
    REPLACE(distribution, pnbc_distribution_destroy)
    REPLACE(onsager, pnbc_onsager_destroy)
    REPLACE(system, pnbc_system_destroy)
    REPLACE(sbp, pnbc_sbp_destroy)
    REPLACE(field, pnbc_field_destroy)
    REPLACE(material, pnbc_material_destroy)
    REPLACE(source, pnbc_source_destroy)
    REPLACE(rhs, pnbc_rhs_destroy)
    REPLACE(stepper, pnbc_stepper_destroy)
    REPLACE(steady, pnbc_steady_destroy)
    REPLACE(detector, pnbc_detector_destroy)
    REPLACE(response, pnbc_response_destroy)
    REPLACE(warnings, pnbc_warnings_destroy)
    REPLACE(state, pnbc_state_destroy)
}

void handles_destroy(handles *h, int type) {
    replace(h, type, &(handles){0}, true);
}

void world_adopt(world *w) {
    for (int type = 0; type < HANDLE_TYPES; type++)
        replace(&w->have, type, &w->made, false);
    w->made = (handles){0};
}

void world_destroy(world *w) {
    world_adopt(w);
    for (int type = 0; type < HANDLE_TYPES; type++)
        handles_destroy(&w->have, type);
}
