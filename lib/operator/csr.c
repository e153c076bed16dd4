#include "operator/csr.h"

#include "problem/taps.h"

#include <string.h>

/* A row reads its own family at one node, and in each dimension one other family at some. */
pnbc_status pnbci_entries_init(pnbci_entries *entries, const pnbci_problem *problem,
                               pnbci_pool *pool) {
    const int64_t most = problem->layout.most_moments * (1 + problem->layout.dims * PNBCI_MAX_TAPS);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, entries->column, most));
    return PNBCI_POOL_NEW(pool, entries->value, most);
}

/* The inverse of pnbci_position, for a position in the given piece of a family. */
static pnbci_unknown unknown_in(const pnbci_family *family, int f, int piece, int64_t position) {
    const int64_t row_size = family->moments * pnbci_piece_width(family, piece);
    const int64_t row = (position - family->offset[piece]) / row_size;
    const int64_t tile =
        (position - family->offset[piece]) % row_size / (family->moments * PNBCI_TILE);
    const int64_t first = piece == PNBCI_BODY ? tile * PNBCI_TILE : family->body;
    const pnbci_segment at = pnbci_segment_at(family, row, 0, first);
    return (pnbci_unknown){f,
                           (position - at.offset) / at.pitch,
                           {first + (position - at.offset) % at.pitch, row % family->count[1],
                            row / family->count[1]}};
}

pnbci_unknown pnbci_unknown_at(const pnbci_layout *layout, int64_t position) {
    const int piece = position < layout->family[0].offset[PNBCI_TAIL] ? PNBCI_BODY : PNBCI_TAIL;
    int f = PNBCI_FAMILIES - 1;
    while (layout->family[f].offset[piece] > position)
        f--;
    return unknown_in(&layout->family[f], f, piece, position);
}

static int64_t row_of(const pnbci_layout *layout, const pnbci_unknown *unknown) {
    return unknown->node[1] + unknown->node[2] * layout->family[unknown->family].count[1];
}

double pnbci_rate_of(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                     const pnbci_unknown *unknown) {
    const int f = unknown->family;
    const int64_t rate_index =
        pnbci_rate_index(problem, problem->layout.family[f].first_slot + unknown->moment);
    double rate;
    pnbci_density_sum_line(problem, &coefficients->rates.rate[rate_index], f,
                           row_of(&problem->layout, unknown), unknown->node[0], 1, &rate);
    return rate;
}

/* Entries arrive almost in order, so the search from the end is short. */
static void add(pnbci_entries *entries, int64_t column, double value) {
    int64_t at = entries->count;
    while (at > 0 && entries->column[at - 1] > column)
        at--;
    if (at > 0 && entries->column[at - 1] == column) {
        entries->value[at - 1] += value;
        return;
    }
    const size_t later = (size_t)(entries->count++ - at);
    memmove(entries->column + at + 1, entries->column + at, later * sizeof *entries->column);
    memmove(entries->value + at + 1, entries->value + at, later * sizeof *entries->value);
    entries->column[at] = column;
    entries->value[at] = value;
}

/* Adds the unknown's row of a padded block, which acts on a family at one node. */
static void add_block(const pnbci_layout *layout, const pnbci_unknown *unknown, double sign,
                      const double *block, int f, const int64_t node[3], pnbci_entries *entries) {
    const pnbci_family *family = &layout->family[f];
    const int64_t stride = pnbci_padded(layout->family[unknown->family].moments);
    const pnbci_segment first = pnbci_node_segment(family, node);
    for (int64_t m = 0; block && m < family->moments; m++) {
        const double value = block[m * stride + unknown->moment];
        if (value != 0)
            add(entries, first.offset + m * first.pitch, sign * value);
    }
}

static void add_transport(const pnbci_problem *problem, const pnbci_unknown *unknown, int dim,
                          pnbci_entries *entries) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_family *partner = &layout->family[unknown->family ^ (1 << dim)];
    const pnbci_sparse *a = &problem->system->a[layout->dim[dim].axis];
    const int64_t i = layout->stored[layout->family[unknown->family].first_slot + unknown->moment];
    int64_t node[3] = {unknown->node[0], unknown->node[1], unknown->node[2]};
    pnbci_taps taps;
    pnbci_taps_at(problem, dim, pnbci_parity(unknown->family, dim), node[dim], &taps);
    for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
        const int64_t moment = pnbci_within(layout, unknown->family ^ (1 << dim), a->column[e]);
        for (int t = 0; t < taps.count; t++) {
            node[dim] = taps.index[t];
            add(entries, pnbci_position(partner, moment, node),
                -a->value[e] * taps.weight[t] * taps.scale *
                    pnbci_tap_factor(problem, dim, &taps, t, i, a->column[e]));
        }
    }
}

static void add_face(const pnbci_problem *problem, const pnbci_unknown *unknown, int dim, int side,
                     pnbci_entries *entries) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_face *face = problem->face[dim][side];
    const int f = unknown->family;
    const int partner = f ^ (1 << dim);
    if (!face || unknown->node[dim] != side * (layout->family[f].count[dim] - 1))
        return;
    int64_t node[3] = {unknown->node[0], unknown->node[1], unknown->node[2]};
    add_block(layout, unknown, -1, face->self[f], f, node, entries);
    node[dim] = side * (layout->family[partner].count[dim] - 1);
    add_block(layout, unknown, 1, face->cross[f], partner, node, entries);
}

void pnbci_csr_row(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                   int64_t position, pnbci_entries *entries) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_unknown unknown = pnbci_unknown_at(layout, position);
    const int f = unknown.family;
    entries->count = 0;
    add(entries, position, coefficients ? -pnbci_rate_of(problem, coefficients, &unknown) : 0);
    add_block(layout, &unknown, -1, problem->coupled[f], f, unknown.node, entries);
    for (int dim = 0; dim < layout->dims; dim++) {
        add_transport(problem, &unknown, dim, entries);
        for (int side = 0; side < 2; side++)
            add_face(problem, &unknown, dim, side, entries);
    }
    if (!coefficients)
        return;
    double m;
    pnbci_density_sum_line(problem, &coefficients->rates.m, f, row_of(layout, &unknown),
                           unknown.node[0], 1, &m);
    for (int64_t e = 0; e < entries->count; e++)
        entries->value[e] /= m;
}
