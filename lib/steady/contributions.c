#include "steady/contributions.h"

#include "problem/taps.h"

#include <math.h>

/* How many nodes beyond a cut can have a stencil that reaches across it. */
enum { REACH = 3 };

/* The derivative onto one partner. Nodes are counted from this part's first, and not wrapped. */
typedef struct {
    const pnbci_dim *dim;
    int parity;
    const pnbci_end_mode *modes;
    int64_t first, last; /* the nodes that are no end mode */
    int64_t partner;
    bool low_half;
    double norm; /* of the partner, with the square of the derivative's scale */
    int taps;
    int64_t index[PNBCI_MAX_TAPS];
    double weight[PNBCI_MAX_TAPS];
} row;

/* A partner beyond a cut borrows the conductivity of the nearest one held here. */
static void add(const row *r, int64_t node, bool diagonal, double factor,
                pnbci_contributions *list) {
    const int64_t held = pnbci_clamp(r->partner, 0, r->dim->count[!r->parity] - 1);
    if (fabs(factor) > 1e-12)
        list->item[list->count++] = (pnbci_contribution){
            held, node, diagonal, factor * factor * r->norm, r->partner - held};
}

static void add_end_mode(row *r, int side, pnbci_contributions *list) {
    const pnbci_end_mode *mode = &r->modes[side];
    const int64_t end = side * (r->dim->count[r->parity] - 1);
    double factor = 0;
    for (int t = 0; t < r->taps && mode->nodes > 0; t++) {
        const int64_t depth = side ? end - r->index[t] : r->index[t];
        if (depth < mode->nodes)
            factor += r->weight[t] * mode->value[depth];
        if (depth == 0)
            r->index[t] = side ? r->last : r->first;
    }
    add(r, end, true, factor, list);
}

/* A derivative is a sum of the differences of neighbours, and of the value at the nearer end.
 * Each of them gets the square of its own factor, and their products are left out. */
static void add_couplings(const row *r, pnbci_contributions *list) {
    const int64_t count = r->dim->count[r->parity];
    const bool periodic = r->dim->sbp->end[0] == PNBCI_END_PERIODIC, *cut = r->dim->cut;
    for (int64_t node = r->partner - PNBCI_MAX_TAPS; node < r->partner + PNBCI_MAX_TAPS; node++) {
        double factor = 0;
        for (int t = 0; t < r->taps; t++)
            factor += (r->index[t] > node) == r->low_half ? r->weight[t] : 0;
        if (periodic && !cut[0])
            add(r, (node % count + count) % count, false, factor, list);
        else if (node >= r->first - !cut[0] && node <= r->last)
            add(r, pnbci_clamp(node, r->first, r->last),
                node < r->first || (node == r->last && !cut[1]), factor, list);
    }
}

/* False if the axis has no such partner. */
static bool read_row(const pnbci_problem *problem, int dim, row *r) {
    const pnbc_sbp *sbp = r->dim->sbp;
    const int other = !r->parity;
    const bool periodic = sbp->end[0] == PNBCI_END_PERIODIC;
    const int64_t unwrapped = r->dim->first[other] + r->partner;
    const int64_t node = (unwrapped + sbp->count[other]) % sbp->count[other];
    if (node != unwrapped && !periodic)
        return false;
    r->low_half = 2 * node < sbp->count[other];
    r->norm = sbp->volume[other][node] * sbp->scale[other][node] * sbp->scale[other][node];
    r->taps = pnbci_folded_row(problem, dim, other, node, r->index, r->weight);
    for (int t = 0; t < r->taps; t++)
        r->index[t] = (periodic ? unwrapped - r->taps / 2 + r->parity + t : r->index[t]) -
                      r->dim->first[r->parity];
    return true;
}

pnbc_status pnbci_contributions_init(pnbci_contributions *list, const pnbci_problem *problem,
                                     int dim, int parity, const pnbci_end_mode modes[2],
                                     pnbci_pool *pool) {
    const pnbci_dim *along = &problem->layout.dim[dim];
    const int64_t begin = along->cut[0] ? -REACH : 0;
    const int64_t end = along->count[!parity] + (along->cut[1] ? REACH : 0);
    list->count = 0;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, list->item, (end - begin) * 2 * (PNBCI_MAX_TAPS + 1)));
    row r = {along, parity, modes, .first = modes[0].nodes > 0,
             .last = along->count[parity] - 1 - (modes[1].nodes > 0)};
    for (r.partner = begin; r.partner < end; r.partner++) {
        if (!read_row(problem, dim, &r))
            continue;
        add_end_mode(&r, 0, list);
        add_end_mode(&r, 1, list);
        add_couplings(&r, list);
    }
    return PNBC_OK;
}
