/* The rows of the derivatives as a sweep applies them: penalties folded in, and cuts resolved. */
#ifndef PNBCI_PROBLEM_TAPS_H
#define PNBCI_PROBLEM_TAPS_H

#include "problem/problem.h"

/* A place is a ghost layer, or this. */
enum { PNBCI_OWN = PNBCI_BODY };

typedef struct {
    int count;
    int place[PNBCI_MAX_TAPS];
    int64_t index[PNBCI_MAX_TAPS];      /* a node of the other parity, counted within its place */
    int64_t node, from[PNBCI_MAX_TAPS]; /* its own node and those, in the whole axis */
    double weight[PNBCI_MAX_TAPS];
    double scale;
    bool centred;     /* antisymmetric, and scaled as in pnbci_along or pnbci_across */
    int64_t repeated; /* the next nodes that have these taps, each moved on by one */
} pnbci_taps;

/* pnbci_sbp_row of the whole axis, with the penalties folded in. */
int pnbci_folded_row(const pnbci_problem *problem, int dim, int parity, int64_t node,
                     int64_t index[], double weight[]);

/* The derivative onto a node held here. Beyond its count, the first tap repeats with the weight 0.
 */
void pnbci_taps_at(const pnbci_problem *problem, int dim, int parity, int64_t node,
                   pnbci_taps *taps);

/* Whether taps are those before them moved on by one node, whatever their scale. */
bool pnbci_taps_follow(const pnbci_taps *taps, const pnbci_taps *before);

/* The factor on tap t where it takes one stored unknown to another. Only a radius has one. */
double pnbci_tap_factor(const pnbci_problem *problem, int dim, const pnbci_taps *taps, int t,
                        int64_t stored, int64_t from_stored);

/* The lowest and the highest node that the derivatives at a node read, at either parity. By the
 * symmetry of the operator, no other node reads it. Round a periodic axis, the reach is beyond the
 * end. It is widened so that both bounds rise with the node. */
typedef struct {
    int64_t low, high;
} pnbci_reach;

/* For each node of a dimension without cuts, from its taps by parity, whose `repeated` it sets. */
void pnbci_find_reach(const pnbci_layout *layout, int d, pnbci_taps *const taps[2],
                      pnbci_reach *reach);

#endif
