#include "rays/hats.h"

#include "grid/stencil.h"

#include <math.h>

/* A weight of 0 is left out, so that a point on a node takes that node alone. */
static pnbci_hat between(int64_t low, int64_t high, double share) {
    if (share < 1e-12 || share > 1 - 1e-12)
        return (pnbci_hat){1, {share < 0.5 ? low : high}, {1}};
    return (pnbci_hat){2, {low, high}, {1 - share, share}};
}

pnbci_hat pnbci_hat_at(const pnbc_sbp *sbp, int parity, double x) {
    if (!sbp)
        return (pnbci_hat){1, {0}, {1}};
    const double *node = sbp->node[parity];
    const int64_t last = sbp->count[parity] - 1;
    x = fmin(fmax(x, sbp->low), sbp->high);
    if (last > 0 && x >= node[0] && x <= node[last]) {
        const int64_t i = pnbci_find_volume(node, last, x);
        double share = (x - node[i]) / (node[i + 1] - node[i]);
        /* The first node of a radius also takes all that is nearer to the axis. With this, an even
         * flux gives it just its volume. */
        if (sbp->radial && sbp->low == 0 && parity == PNBC_EVEN && i == 0)
            share *= 0.75 + 0.25 * node[1] / x;
        return between(i, i + 1, share);
    }
    const int side = x > node[last];
    if (sbp->end[side] == PNBCI_END_PERIODIC) {
        const double length = sbp->high - sbp->low;
        return between(last, 0,
                       ((side ? x : x + length) - node[last]) / (node[0] + length - node[last]));
    }
    const double end = side ? sbp->high : sbp->low;
    const int64_t nearest = side ? last : 0;
    const bool vanishes = parity == PNBC_ODD && sbp->end[side] == PNBCI_END_MIRROR;
    return (pnbci_hat){1, {nearest}, {vanishes ? (x - end) / (node[nearest] - end) : 1}};
}

double pnbci_volume_per_hat(const pnbc_sbp *sbp, int parity, int64_t node) {
    const double *x = sbp->node[parity];
    const int64_t last = sbp->count[parity] - 1;
    double length = (x[node < last ? node + 1 : last] - x[node > 0 ? node - 1 : 0]) / 2;
    for (int side = 0; side < 2; side++) {
        const double to_end = side ? sbp->high - x[last] : x[0] - sbp->low;
        if (node == side * last && sbp->end[side] == PNBCI_END_PERIODIC)
            length += (sbp->high - x[last] + x[0] - sbp->low) / 2;
        else if (node == side * last)
            length += parity == PNBC_ODD ? to_end / 2 : to_end;
    }
    return sbp->norm[parity][node] / length;
}

void pnbci_hats_of(const pnbci_hat along[3][2], int family, pnbci_hats *hats) {
    const pnbci_hat *a = &along[0][pnbci_parity(family, 0)],
                    *b = &along[1][pnbci_parity(family, 1)];
    const pnbci_hat *c = &along[2][pnbci_parity(family, 2)];
    hats->count = 0;
    for (int k = 0; k < c->count; k++)
        for (int j = 0; j < b->count; j++)
            for (int i = 0; i < a->count; i++) {
                int64_t *node = hats->node[hats->count];
                node[0] = a->node[i];
                node[1] = b->node[j];
                node[2] = c->node[k];
                hats->weight[hats->count++] = a->weight[i] * b->weight[j] * c->weight[k];
            }
}
