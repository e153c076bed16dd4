#include "support/call_macros.h"

static void call_readers(const driver *d, world *w) {
    CALL(pnbc_detector_set_profile(HAVE(detector), HAVE(field)));
    CALL(pnbc_detector_read(HAVE(detector), HAVE(rhs), TIME, STATE_IN, REAL_AT(0)));
    CALL(pnbc_detector_map(HAVE(detector), HAVE(rhs), TIME, STATE_IN, REAL_AT(0),
                           counted(WORLD_ROOM)));
    CALL(pnbc_detector_adjoint_source(HAVE(detector), HAVE(rhs), TIME, STATE_OUT));
    CALL(pnbc_stepper_add_map(HAVE(stepper), HAVE(detector)));
}

static void call_fibres(const driver *d, world *w) {
    static const double position[] = {0.5, 0.5, 0}, direction[] = {0, 0, 1};
    CALL(pnbc_detector_create_fibre(FACE, REALS(position), REALS(direction), real(0.1), 0,
                                    share(0.2), MAKE(detector)));
    CALL(pnbc_detector_read(HAVE(detector), HAVE(rhs), TIME, STATE_IN, REAL_AT(0)));
    CALL(pnbc_source_create_fibre(REALS(position), REALS(direction), 0, real(0.01), share(0.2),
                                  real(2), MAKE(source)));
}

void call_detector(const driver *d, world *w) {
    static const double way_out[] = {0, 0, -1}, coefficients[] = {0.5};
    CALL(pnbc_detector_create_entering(FACE, MAKE(detector)));
    CALL(pnbc_detector_create_leaving(FACE, MAKE(detector)));
    call_readers(d, w);
    CALL(pnbc_detector_create_plane(FACE, real(0.4), MAKE(detector)));
    call_readers(d, w);
    CALL(pnbc_detector_create(FLUX, MAKE(detector)));
    CALL(pnbc_detector_set_material(HAVE(detector), 0));
    CALL(pnbc_detector_set_amplitude(HAVE(detector), given(world_amplitude), NULL));
    CALL(pnbc_detector_set_gate(HAVE(detector), 0.1, 2));
    CALL(pnbc_detector_set_attenuation(HAVE(detector), REALS(way_out), REALS(coefficients),
                                       counted(1)));
    call_readers(d, w);
    CALL(pnbc_stepper_add_detector(HAVE(stepper), HAVE(detector)));
    static const double times[] = {0.51, 0.52, 0.52}, values[] = {0, 3, 1};
    CALL(pnbc_source_set_amplitude_table(HAVE(source), REALS(times), REALS(values), counted(3)));
    CALL(pnbc_rhs_add_inflow(HAVE(rhs), FACE, HAVE(source)));
    CALL(pnbc_source_set_flash(HAVE(source), real(0.6)));
    CALL(pnbc_rhs_add_inflow(HAVE(rhs), FACE, HAVE(source)));
    CALL(pnbc_stepper_advance(HAVE(stepper), HAVE(rhs), share(0.7), given(&w->out.t), STATE_OUT));
    CALL(pnbc_stepper_readings(HAVE(stepper), REAL_AT(0), counted(WORLD_ROOM)));
    CALL(pnbc_stepper_map(HAVE(stepper), small(0), ALL_REALS));
    CALL(pnbc_stepper_clear_detectors(HAVE(stepper)));
    call_fibres(d, w);
}
