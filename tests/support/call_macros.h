/* The shorthand of the lists of calls, in functions that have a driver `d` and a world `w`. */
#ifndef TESTS_SUPPORT_CALL_MACROS_H
#define TESTS_SUPPORT_CALL_MACROS_H

#include "support/calls.h"

extern const double SOME_STATE[WORLD_ROOM];

#define CALL(call)                                          \
    for (int attempt = 0; d->before(w, attempt); attempt++) \
    d->after(w, #call, (call))

#define HAVE(handle) given(w->have.handle)
#define MAKE(handle) given(&w->made.handle)
#define REAL_AT(index) given(w->out.real + (index))
#define WHOLE_AT(index) given(w->out.whole[0] + (index))
#define ALL_REALS REAL_AT(0), room(WORLD_ROOM)
#define REALS(array) given(reals(array, COUNT(array)))
#define INDICES(array) given(indices(array, COUNT(array)))
#define ENUM(type, value) (type) small(value)
#define FACE ENUM(pnbc_face, PNBC_FACE_Z_LOW)
#define WALL ENUM(pnbc_wall, PNBC_WALL_SPECULAR), share(0.5)
#define PARITY ENUM(pnbc_parity, PNBC_ODD)
#define AXIS ENUM(pnbc_axis, PNBC_AXIS_Z)
#define TIME real(1)

#define STATE_IN given(SOME_STATE)
#define STATE_OUT REAL_AT(0)
#define FLUX ENUM(pnbc_quantity, PNBC_QUANTITY_SCALAR_FLUX)

void call_detector(const driver *d, world *w);
void call_gradient(const driver *d, world *w);
void call_groups(const driver *d, world *w);
void call_nodal_source(const driver *d, world *w);
void call_study(const driver *d, world *w);
void call_warnings(const driver *d, world *w);

#endif
