/* The inside of an SBP operator set, for the layers that rest on it. */
#ifndef PNBCI_SBP_SBP_H
#define PNBCI_SBP_SBP_H

#include <pnbc/sbp.h>

#include "core/error.h"

enum { PNBCI_END_CLOSURE, PNBCI_END_MIRROR, PNBCI_END_PERIODIC };
enum { PNBCI_MAX_TAPS = 10, PNBCI_MAX_CLOSURE_ROWS = 6 };

/* The map, at every point that either kind of end needs. */
typedef struct {
    double *x;     /* at edges and centres in turn: 2 cells + 1 points */
    double *width; /* h dx/dxi there */
    /* By end and parity: the limits of the closure's volumes, from that end inward. */
    double bound[2][2][PNBCI_MAX_CLOSURE_ROWS];
    bool curved[2]; /* x'' is not 0 at that end */
} pnbci_metric;

struct pnbc_sbp {
    int order;
    int64_t cells;
    double low, high;
    int end[2];
    bool stretched, radial;
    double finest; /* the least h dx/dxi */
    /* The rest is by parity. Even: the centres, and each end that has a closure. Odd: the edges,
     * but for one on a mirror and the last of a periodic axis. */
    int64_t count[2];
    double *node[2];
    double *norm[2];   /* P, with h dx/dxi in it */
    double *volume[2]; /* the weights of integrals: P or, on a radius, about 2 pi r P */
    double *scale[2];  /* 1 / (h dx/dxi); the same bits at every node unless stretched */
    /* count + 1 limits of the nodes' own volumes: running sums of the unit norm, mapped. That of
     * the first periodic edge starts below `low`; odd ones start half a cell from a mirror. */
    double *bound[2];
    pnbci_metric metric;
    double *storage; /* holds every array above */
    /* The points of the metric at which the layers of a graded axis meet, in rising order. */
    int64_t *interface, interfaces;
};

/* Row i of the derivative onto `parity` for unit spacing (multiply by scale). The taps are in
 * ascending unwrapped order. An index is a node of the other parity, already wrapped or reflected
 * with the sign in its weight; a mirror's zero edge is left out, and repeats are not merged.
 * Returns the number of taps. */
int pnbci_sbp_row(const pnbc_sbp *sbp, int parity, int64_t i, int64_t index[], double weight[]);

/* On a radius, the factor on the entry of the derivative that takes an azimuthal order at a node of
 * the other parity to the order above or below it, at a node of `parity`. No order exceeds
 * `degree`. */
double pnbci_radial_factor(const pnbc_sbp *sbp, int degree, int parity, int64_t node, int order,
                           int64_t from_node, int from_order);

/* The part of that factor, at most 1, that one of its ends gives near the axis. */
double pnbci_radial_slowing(const pnbc_sbp *sbp, int degree, double order, double r);

/* The area of a plane across the axis at x, per unit of the other axes. */
double pnbci_sbp_area(const pnbc_sbp *sbp, double x);

/* Lagrange weights at x, which must be inside, on nodes of `parity` in the same layer; otherwise
 * as above. */
int pnbci_sbp_interpolation(const pnbc_sbp *sbp, int parity, double x, int64_t index[],
                            double weight[]);

/* The point of the metric at which node i lies. */
int64_t pnbci_sbp_point(const pnbc_sbp *sbp, int parity, int64_t i);

/* The cells at an end that its closure rows read, at most. */
int pnbci_sbp_closure_cells(int order);

pnbc_status pnbci_sbp_copy(const pnbc_sbp *sbp, pnbc_sbp **copy);

#endif
