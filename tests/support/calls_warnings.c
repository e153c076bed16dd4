#include "medium/shape.h"
#include "support/call_macros.h"

static void call_body(const driver *d, world *w) {
    /* It is not on the heap, where it would count as a leak of each call. */
    static double values[] = {1, 2, 2, 0};
    static const pnbc_field voxels = {
        .voxels = {{0, 0, 0}, {1, 1, 1}, {2, 1, 2}, .values = values}};
    const pnbc_field *labels = &voxels;
    CALL(pnbc_field_create_label(given(labels), 1, MAKE(field)));
    CALL(pnbc_rhs_set_body(HAVE(rhs), optional(labels), positive(0.2)));
    CALL(pnbc_rhs_surface_size(HAVE(rhs), WHOLE_AT(0)));
    CALL(pnbc_rhs_surface(HAVE(rhs), optional(w->out.real), optional(w->out.real + 4096),
                          optional(w->out.real + 8192), 1024));
    CALL(pnbc_rhs_add_labels(HAVE(rhs), given(labels), positive(0.2),
                             given(((const pnbc_material *[]){w->have.material, w->have.material})),
                             2));
}

void call_warnings(const driver *d, world *w) {
    static const double point[] = {0, 0, 0}, direction[] = {0, 0, -1}, values[] = {-1, 1};
    call_body(d, w);
    CALL(pnbc_warnings_kinds(given(w->out.small)));
    CALL(pnbc_warnings_create(MAKE(warnings)));
    CALL(pnbc_warnings_check_problem(HAVE(warnings), HAVE(rhs), TIME));
    CALL(pnbc_warnings_get(HAVE(warnings), ENUM(pnbc_warning, PNBC_WARNING_VOID), REAL_AT(0),
                           optional(w->out.real + 1)));
    /* Each allocation repeats a call, so the others keep to the smaller worlds. */
    if (w->kind == WORLD_BOX)
        return;
    CALL(pnbc_warnings_check_state(HAVE(warnings), HAVE(rhs), TIME, TIME, STATE_IN));
    CALL(pnbc_warnings_check_points(HAVE(warnings), HAVE(rhs), TIME, TIME, STATE_IN, REALS(point),
                                    optional(reals(direction, 3)), given(reals(values, 1)),
                                    bounded(1)));
    CALL(pnbc_warnings_check_reading(HAVE(warnings), HAVE(rhs), TIME, TIME, HAVE(detector),
                                     real(-1), positive(0.1)));
    CALL(pnbc_warnings_check_map(HAVE(warnings), HAVE(rhs), TIME, TIME, HAVE(detector),
                                 given(reals(values, 2)), bounded(2)));
    CALL(pnbc_warnings_check_response(HAVE(warnings), HAVE(response), HAVE(rhs), TIME, TIME, NULL,
                                      0));
    if (w->kind == WORLD_SLAB)
        CALL(pnbc_warnings_check_response(HAVE(warnings), HAVE(response), HAVE(rhs), TIME, TIME,
                                          reals(values, 2), room(2)));
}
