/* A function of t as polynomial pieces, whose integrals are exact: a caller's table, or what
 * adaptive sampling has found of a callback. */
#ifndef PNBCI_MEDIUM_PIECEWISE_H
#define PNBCI_MEDIUM_PIECEWISE_H

#include "core/error.h"

/* From `start` to the next piece it is the sum of c[k] x^k, with x = scale (s - start). */
typedef struct {
    double start, scale, c[5];
} pnbci_piece;

/* The pieces rise in s = sign t. It is empty at first, with `sign` and `end` set. */
typedef struct {
    pnbci_piece *piece;
    int64_t count, room;
    double sign, end;
    double last;    /* the sample at `end`, once it has pieces */
    double largest; /* the area under one sampled stretch */
} pnbci_piecewise;

/* A polyline through points whose times are in order, which is 0 beyond them. Release it by
 * pnbci_free on its pieces, even if this fails. */
pnbc_status pnbci_piecewise_from_points(const double *times, const double *values, int64_t count,
                                        pnbci_piecewise *function);

/* Makes room in an empty one for what a run needs, unless that is very rough or is all kept. */
pnbc_status pnbci_piecewise_reserve(pnbci_piecewise *function);

typedef struct {
    pnbc_status (*call)(const void *context, double t, double *value);
    const void *context;
} pnbci_sampler;

/* Extends it up to s = `end` by sampling a callback: 8 times if it is smooth, and more closely
 * around a jump or a pulse that a sample has met, until the area is right to about 1e-6. */
pnbc_status pnbci_piecewise_extend(pnbci_piecewise *function, pnbci_sampler sampler, double end);

/* It may drop the pieces before s. */
void pnbci_piecewise_forget(pnbci_piecewise *function, double s);

bool pnbci_piecewise_covers(const pnbci_piecewise *function, double t);

/* Whether one constant piece holds both times. */
bool pnbci_piecewise_is_constant(const pnbci_piecewise *function, double from, double to);

/* The rest take times that it covers. */

double pnbci_piecewise_value(const pnbci_piecewise *function, double t);

/* The same, and quicker if t is in or beside the piece `near`, which it then sets to that of t. */
double pnbci_piecewise_value_near(const pnbci_piecewise *function, double t, int64_t *near);

/* The value, at the fraction x of the way from `from` to `to`, of the line that has the function's
 * area and first moment there. */
double pnbci_piecewise_fit(const pnbci_piecewise *function, double from, double to, double x);

/* Point n of a quadrature that gives that value from any function with the same pieces. Returns
 * false if it has no more. */
bool pnbci_piecewise_fit_point(const pnbci_piecewise *function, double from, double to, double x,
                               int64_t n, double *t, double *weight);

/* Its largest size on an interval, and its largest distances from its chord and from the parabola
 * through the ends and the middle. A jump at an end counts. */
typedef struct {
    double size, from_chord, from_parabola;
} pnbci_bending;

pnbci_bending pnbci_piecewise_bending(const pnbci_piecewise *function, double from, double to);

#endif
