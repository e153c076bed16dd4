#include "sweep/bind.h"

static pnbci_rows rows_of(const pnbci_family *family, const double *values) {
    pnbci_rows rows = {.across = family->count[1]};
    for (int piece = 0; piece < PNBCI_PIECES; piece++) {
        rows.first[piece] = values + family->offset[piece];
        rows.stride[piece] = family->moments * pnbci_piece_width(family, piece);
    }
    return rows;
}

static void bind_derivatives(pnbci_cursor *cursor) {
    const pnbci_layout *layout = &cursor->sweep->plan->problem->layout;
    pnbci_along *along = &cursor->row.along;
    along->moments = layout->family[cursor->family ^ 1].moments;
    along->taps = cursor->tiles->stencil.count;
    along->rising = cursor->tiles->rising;
    along->weight = cursor->tiles->stencil.weight;
    along->scale = cursor->tiles->scale;
    along->order = cursor->row.couplings->order;
    cursor->own = rows_of(cursor->shape, cursor->sweep->u);
    for (int d = 0; d < layout->dims; d++)
        cursor->partner[d] = rows_of(&layout->family[cursor->family ^ 1 << d], cursor->sweep->u);
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        along->stride[piece] = cursor->partner->stride[piece];
    for (int d = 1; d < layout->dims; d++) {
        cursor->row.across[d - 1].moments = layout->family[cursor->family ^ 1 << d].moments;
        cursor->taps[d] = cursor->sweep->plan->taps[d][pnbci_parity(cursor->family, d)];
    }
}

void pnbci_bind_family(pnbci_cursor *cursor) {
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_plan *plan = sweep->plan;
    const pnbci_family_scratch *own = &cursor->scratch->family[cursor->family];
    const pnbci_density_sum *m = &sweep->coefficients->rates.m;
    const bool undivided = sweep->terms & PNBCI_TERMS_UNDIVIDED;
    pnbci_row *row = &cursor->row;
    *row = (pnbci_row){.couplings = &plan->problem->couplings[cursor->family],
                       .transport = sweep->differences,
                       .update = &sweep->update,
                       .m = undivided ? 1 : sweep->coefficients->rates.uniform_m,
                       .rate = sweep->coefficients->rates.uniform_rate,
                       .moment = own->moment[sweep->differences],
                       .entry = own->entry,
                       .varying = own->varying,
                       .rate_stride = pnbci_density_count(plan->problem, m),
                       .source_line = own->source_line,
                       .buffer = cursor->scratch->buffer,
                       .factors = cursor->scratch->factors,
                       .slopes = {cursor->scratch->slopes[0], cursor->scratch->slopes[1],
                                  cursor->scratch->slopes[2]},
                       .zeros = cursor->scratch->zeros};
    for (int c = 0; c < row->rate_stride; c++)
        if (!pnbci_density_of(plan->problem, m, c)->constant)
            own->varying[row->varying_count++] =
                (pnbci_varying_constituent){NULL, sweep->coefficients->rates.rate_per_density + c,
                                            undivided ? 0 : m->per_density[c]};
    row->weighted = plan->problem->body;
    row->weighs_m = row->weighted && !undivided && !sweep->coefficients->rates.undivided;
    row->m_varies = row->weighs_m;
    for (int c = 0; c < row->varying_count; c++)
        row->m_varies |= row->varying[c].m != 0;
    row->density_ahead = 2 * pnbci_padded(cursor->shape->count[0]);
    row->varying_count += row->weighted;
    cursor->has_ghosts = plan->halo.any;
    cursor->has_sources = sweep->terms & PNBC_TERMS_SOURCES &&
                          pnbci_has_source_lines(sweep->coefficients, cursor->family);
    plan->kernel->prepare(row);
    bind_derivatives(cursor);
}

pnbci_rows pnbci_ghost_rows(const pnbci_cursor *cursor, int dim, int place) {
    const pnbci_layers *ghost = &cursor->sweep->plan->halo.ghost[dim][place - PNBCI_GHOST_LOW];
    return rows_of(&ghost->family[cursor->family ^ 1 << dim], ghost->values);
}

static void bind_ghosts(pnbci_cursor *cursor, int piece, int dim, const pnbci_taps *taps) {
    for (int t = 0; t < taps->count; t++) {
        if (taps->place[t] == PNBCI_OWN)
            continue;
        const pnbci_rows ghosts = pnbci_ghost_rows(cursor, dim, taps->place[t]);
        cursor->row.across[dim - 1].row[t] =
            pnbci_row_at(&ghosts, piece, dim == 1 ? taps->index[t] : cursor->j,
                         dim == 2 ? taps->index[t] : cursor->k);
    }
}

void pnbci_bind_along(pnbci_cursor *cursor) {
    const pnbci_dim *dim = cursor->sweep->plan->problem->layout.dim;
    const double **row = cursor->row.along.row;
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        row[piece] = pnbci_row_at(cursor->partner, piece, cursor->j, cursor->k);
    for (int place = PNBCI_GHOST_LOW; place < PNBCI_PLACES; place++)
        if (cursor->has_ghosts && dim->cut[place - PNBCI_GHOST_LOW]) {
            const pnbci_rows ghosts = pnbci_ghost_rows(cursor, 0, place);
            row[place] = pnbci_row_at(&ghosts, PNBCI_TAIL, cursor->j, cursor->k);
            cursor->row.along.stride[place] = ghosts.stride[PNBCI_TAIL];
        }
}

static void scale_chain(const pnbci_row *row, double scale) {
    const pnbci_couplings *couplings = row->couplings;
    for (int64_t m = 0; m < couplings->moments; m++) {
        const double factor = scale * row->moment[m].of_rest;
        row->moment[m].chained.closing = factor * couplings->moment[m].chained.closing;
        if (m > 0)
            row->moment[m - 1].chained.carried = factor * couplings->moment[m - 1].chained.carried;
    }
}

static void bind_across(pnbci_cursor *cursor, int piece, int dim) {
    const int64_t j = cursor->j, k = cursor->k;
    const pnbci_taps *taps = pnbci_taps_of(cursor, dim, j);
    const pnbci_rows rows = cursor->partner[dim];
    pnbci_across *across = &cursor->row.across[dim - 1];
    if (dim == cursor->row.couplings->chained && across->scale != taps->scale)
        scale_chain(&cursor->row, taps->scale);
    across->taps = taps->count;
    across->centred = taps->centred;
    across->weight = taps->weight;
    across->scale = taps->scale;
    for (int t = 0; t < taps->count; t++) {
        const int64_t node = taps->place[t] == PNBCI_OWN ? taps->index[t] : 0;
        across->row[t] = pnbci_row_at(&rows, piece, dim == 1 ? node : j, dim == 2 ? node : k);
    }
    if (cursor->has_ghosts)
        bind_ghosts(cursor, piece, dim, taps);
}

void pnbci_bind_row(pnbci_cursor *cursor, int piece) {
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_problem *problem = sweep->plan->problem;
    const int64_t offset =
        cursor->shape->offset[piece] + pnbci_row_of(cursor) * cursor->own.stride[piece];
    const double *q = pnbci_source_state(sweep);
    cursor->row.u = sweep->u + offset;
    cursor->row.y = sweep->y + offset;
    cursor->row.q = q ? q + offset : NULL;
    if (!sweep->differences)
        return;
    pnbci_bind_along(cursor);
    for (int d = 1; d < problem->layout.dims; d++)
        bind_across(cursor, piece, d);
}
