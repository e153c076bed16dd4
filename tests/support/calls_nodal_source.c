#include "support/call_macros.h"

void call_nodal_source(const driver *d, world *w) {
    static const double weights[] = {1, 0.5, 0.2};
    CALL(pnbc_rhs_add_nodal_source(HAVE(rhs), bounded(2), STATE_IN, room(WORLD_ROOM),
                                   optional(w->have.field)));
    CALL(pnbc_rhs_add_nodal_source_from(HAVE(rhs), HAVE(rhs), TIME, STATE_IN,
                                        optional(w->have.field), REALS(weights), counted(3)));
    CALL(pnbc_rhs_clear_nodal_source(HAVE(rhs)));
}
