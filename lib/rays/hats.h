/* Hat functions: the weights of linear interpolation from the nodes of the whole box to a point.
 * They are not negative, and what they spread over the nodes keeps its sum and its centre. */
#ifndef PNBCI_RAYS_HATS_H
#define PNBCI_RAYS_HATS_H

#include "grid/layout.h"

/* Along one dimension. */
typedef struct {
    int count;
    int64_t node[2];
    double weight[2];
} pnbci_hat;

/* `sbp` is NULL for an absent axis. An odd quantity is 0 on a mirror. */
pnbci_hat pnbci_hat_at(const pnbc_sbp *sbp, int parity, double x);

/* A node's weight in the norm over the integral of its hat. It is 1 but in a closure, or for the
 * error of the quadrature on a stretched axis. */
double pnbci_volume_per_hat(const pnbc_sbp *sbp, int parity, int64_t node);

/* On the nodes of a family. */
typedef struct {
    int count;
    int64_t node[8][3];
    double weight[8];
} pnbci_hats;

/* `along` is by dimension and parity. */
void pnbci_hats_of(const pnbci_hat along[3][2], int family, pnbci_hats *hats);

/* Counts a node of the whole box from this part's first. False if it is not held here. */
static inline bool pnbci_node_here(const pnbci_layout *layout, int family, const int64_t node[3],
                                   int64_t here[3]) {
    bool held = true;
    for (int d = 0; d < 3; d++) {
        here[d] = node[d] - layout->dim[d].first[pnbci_parity(family, d)];
        held = held && here[d] >= 0 && here[d] < layout->family[family].count[d];
    }
    return held;
}

#endif
