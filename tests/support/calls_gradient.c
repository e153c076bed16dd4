#include "support/call_macros.h"

static int go_on(double fraction, void *user) {
    (void)user;
    return fraction > 1;
}

/* The world's own response has readings in time, which have no map. */
static void call_map(const driver *d, world *w) {
    for (int attempt = 0;; attempt++) {
        pnbc_response *response = NULL;
        double reading[2];
        (void)pnbc_response_create(&response);
        (void)pnbc_response_add_detector(response, w->have.detector);
        (void)pnbc_response_set_states(response, 0);
        (void)pnbc_response_solve_modulated(response, w->have.steady, w->have.rhs, 1, 0.5, reading,
                                            2);
        const bool wanted = d->before(w, attempt);
        const pnbc_status status =
            wanted ? pnbc_response_map(given(response), HAVE(rhs), small(0), small(0), ALL_REALS)
                   : PNBC_OK;
        pnbc_response_destroy(response);
        if (!wanted)
            return;
        d->after(w, "pnbc_response_map(response, rhs, 0, 0, values, length)", status);
    }
}

#define VARIABLES given(smalls(materials, 2)), given((const pnbc_property *)smalls(properties, 2))

void call_gradient(const driver *d, world *w) {
    static const double weights[] = {1, -0.5};
    static const int materials[] = {0, 0}, properties[] = {PNBC_PROPERTY_DENSITY, PNBC_PROPERTY_G};
    static double jacobian[4]; /* a failure may leave it partly written */
    CALL(pnbc_rhs_set_adjoint_diagnostics(HAVE(rhs), small(1)));
    CALL(pnbc_response_create(MAKE(response)));
    CALL(pnbc_response_add_detector(HAVE(response), HAVE(detector)));
    CALL(pnbc_response_add_source(HAVE(response), HAVE(source)));
    CALL(pnbc_response_add_inflow(HAVE(response), FACE, HAVE(source)));
    CALL(pnbc_response_add_beam(HAVE(response), FACE, HAVE(source)));
    CALL(pnbc_response_set_states(HAVE(response), counted(3)));
    CALL(pnbc_response_set_progress(HAVE(response), optional(go_on), NULL));
    /* Each allocation repeats a call, so the costly ones keep to the smallest world. */
    if (w->kind != WORLD_SLAB)
        return;
    CALL(pnbc_response_solve(HAVE(response), HAVE(steady), HAVE(rhs), TIME, ALL_REALS));
    CALL(pnbc_response_solve_modulated(HAVE(response), HAVE(steady), HAVE(rhs), TIME, positive(0.5),
                                       ALL_REALS));
    CALL(pnbc_response_advance(HAVE(response), HAVE(stepper), HAVE(rhs), 0, share(0.1), NULL,
                               ALL_REALS));
    CALL(pnbc_response_differentiate(HAVE(response), HAVE(rhs), REALS(weights), room(2)));
    CALL(pnbc_response_differentiate_variables(HAVE(response), HAVE(rhs), REALS(weights), room(2),
                                               VARIABLES, counted(2), ALL_REALS));
    CALL(pnbc_response_jacobian(HAVE(response), HAVE(rhs), VARIABLES, counted(2), given(jacobian),
                                room(COUNT(jacobian))));
    call_map(d, w);
    CALL(pnbc_response_gradient(HAVE(response), small(0), REAL_AT(0), counted(WORLD_ROOM)));
}
