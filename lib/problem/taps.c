#include "problem/taps.h"

#include <stdlib.h>

_Static_assert((int)PNBCI_MAX_TAPS <= (int)PNBCI_MAX_LINES, "a kernel takes every row's taps");

int pnbci_folded_row(const pnbci_problem *problem, int dim, int parity, int64_t node,
                     int64_t index[], double weight[]) {
    const pnbc_sbp *sbp = problem->layout.dim[dim].sbp;
    const int count = pnbci_sbp_row(sbp, parity, node, index, weight);
    if (problem->body)
        return count;
    /* The row of an end node starts, or ends, with the other parity's end node. */
    if (node == 0 && problem->face[dim][0])
        weight[0] += problem->face[dim][0]->fold[parity];
    if (node == sbp->count[parity] - 1 && problem->face[dim][1])
        weight[count - 1] += problem->face[dim][1]->fold[parity];
    return count;
}

/* Turns a node of the whole axis into a place and an index there. */
static int resolve(const pnbci_dim *dim, int parity, int64_t *index) {
    const int64_t total = dim->sbp->count[parity];
    const int64_t ahead = (*index - dim->first[parity] + total) % total;
    const int64_t beyond = ahead - dim->count[parity];
    if (beyond < 0) {
        *index = ahead;
        return PNBCI_OWN;
    }
    if (dim->cut[1] && beyond < dim->ghosts[1][parity]) {
        *index = beyond;
        return PNBCI_GHOST_HIGH;
    }
    *index = dim->ghosts[0][parity] - (total - ahead);
    return PNBCI_GHOST_LOW;
}

static bool are_antisymmetric(const pnbci_taps *taps) {
    for (int t = 0; t < taps->count; t++)
        if (taps->weight[t] == 0 || taps->weight[t] != -taps->weight[taps->count - 1 - t])
            return false;
    return taps->count > 0;
}

static void move_into_scale(pnbci_taps *taps, double factor) {
    for (int t = 0; t < taps->count; t++)
        taps->weight[t] /= factor;
    taps->scale *= factor;
}

void pnbci_taps_at(const pnbci_problem *problem, int dim, int parity, int64_t node,
                   pnbci_taps *taps) {
    const pnbci_dim *along = &problem->layout.dim[dim];
    const int64_t global = along->first[parity] + node;
    taps->count = pnbci_folded_row(problem, dim, parity, global, taps->index, taps->weight);
    taps->scale = along->sbp->scale[parity][global];
    taps->repeated = 0;
    taps->centred = are_antisymmetric(taps);
    if (taps->centred)
        move_into_scale(taps, taps->weight[dim > 0 ? taps->count / 2 : taps->count - 1]);
    taps->node = global;
    for (int t = 0; t < taps->count; t++) {
        taps->from[t] = taps->index[t];
        taps->place[t] = resolve(along, !parity, &taps->index[t]);
    }
    for (int t = taps->count; t < PNBCI_MAX_TAPS; t++) {
        taps->place[t] = taps->count > 0 ? taps->place[0] : PNBCI_OWN;
        taps->index[t] = taps->count > 0 ? taps->index[0] : 0;
        taps->weight[t] = 0;
    }
}

double pnbci_tap_factor(const pnbci_problem *problem, int dim, const pnbci_taps *taps, int t,
                        int64_t stored, int64_t from_stored) {
    const pnbc_sbp *sbp = problem->layout.dim[dim].sbp;
    if (!sbp->radial)
        return 1;
    const int order = pnbci_order_of(problem, stored);
    return pnbci_radial_factor(sbp, problem->system->degree, order % 2, taps->node, order,
                               taps->from[t], pnbci_order_of(problem, from_stored));
}

bool pnbci_taps_follow(const pnbci_taps *taps, const pnbci_taps *before) {
    bool same = taps->count == before->count;
    for (int t = 0; same && t < taps->count; t++)
        same = taps->place[t] == before->place[t] && taps->index[t] == before->index[t] + 1 &&
               taps->weight[t] == before->weight[t];
    return same;
}

static void widen(pnbci_reach *reach, const pnbci_dim *dim, int64_t node, const pnbci_taps *taps) {
    const bool periodic = dim->sbp->end[0] == PNBCI_END_PERIODIC;
    for (int t = 0; t < taps->count; t++) {
        int64_t index = taps->index[t];
        if (periodic && llabs(index - node) > dim->sbp->order / 2)
            index = index > node ? -1 : dim->count[0];
        reach->low = index < reach->low ? index : reach->low;
        reach->high = index > reach->high ? index : reach->high;
    }
}

void pnbci_find_reach(const pnbci_layout *layout, int d, pnbci_taps *const taps[2],
                      pnbci_reach *reach) {
    const pnbci_dim *dim = &layout->dim[d];
    const int64_t nodes = pnbci_most_nodes(layout, d);
    for (int64_t node = 0; node < nodes; node++) {
        reach[node] = (pnbci_reach){node, node};
        for (int p = 0; p < 2; p++)
            if (node < dim->count[p])
                widen(&reach[node], dim, node, &taps[p][node]);
        if (node > 0 && reach[node].high < reach[node - 1].high)
            reach[node].high = reach[node - 1].high;
    }
    for (int p = 0; p < 2; p++)
        for (int64_t node = dim->count[p] - 2; node >= 0; node--)
            if (pnbci_taps_follow(&taps[p][node + 1], &taps[p][node]) &&
                taps[p][node + 1].scale == taps[p][node].scale)
                taps[p][node].repeated = taps[p][node + 1].repeated + 1;
    for (int64_t node = nodes - 2; node >= 0; node--)
        if (reach[node].low > reach[node + 1].low)
            reach[node].low = reach[node + 1].low;
}
