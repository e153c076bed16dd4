#include "support/call_macros.h"

#include <pnbc/groups.h>

static void call_group_data(const driver *d, world *w) {
    static const double total[] = {1, 2}, scattering[] = {0.5, 0.2, 0.1, 1}, chi[] = {1, 0};
    CALL(pnbc_steady_set_reduction(HAVE(steady), share(0.3)));
    CALL(pnbc_material_create_groups(small(2), REALS(total), REALS(scattering), small(1),
                                     MAKE(material)));
    CALL(pnbc_source_set_spectrum(HAVE(source), REALS(total), small(2)));
    CALL(pnbc_detector_set_spectrum(HAVE(detector), REALS(total), small(2)));
    for (int attempt = 0;; attempt++) {
        pnbc_material *material = NULL;
        assert_ok(pnbc_material_create_groups(2, total, scattering, 1, &material));
        const bool goes_on = d->before(w, attempt);
        const pnbc_status status =
            goes_on ? pnbc_material_set_fission(given(material), REALS(total), REALS(chi), small(2))
                    : PNBC_OK;
        pnbc_material_destroy(material);
        if (!goes_on)
            return;
        d->after(w, "pnbc_material_set_fission()", status);
    }
}

void call_nodal_source(const driver *d, world *w) {
    static const double weights[] = {1, 0.5, 0.2};
    CALL(pnbc_rhs_add_nodal_source(HAVE(rhs), bounded(2), STATE_IN, room(WORLD_ROOM),
                                   optional(w->have.field)));
    CALL(pnbc_rhs_add_nodal_source_from(HAVE(rhs), HAVE(rhs), TIME, STATE_IN,
                                        optional(w->have.field), REALS(weights), counted(3)));
    CALL(pnbc_rhs_clear_nodal_source(HAVE(rhs)));
    call_group_data(d, w);
}
