#include "sweep/small_rows.h"

#include "sweep/bind.h"
#include "sweep/face_nodes.h"

#include <math.h>
#include <string.h>

/* One density is read as it is. Several, or a body's weights, are mixed into lines first. */
static bool is_mixed(const pnbci_row *row) {
    return row->varying_count > 1 || row->weighted;
}

/* With an m that is one number. */
static void find_factors(const pnbci_update *update, double m, bool same_divisor,
                         pnbci_small_rate *rate) {
    const pnbci_affine r = rate->term.of_line;
    const double stiff = update->fit + update->implicit;
    rate->fitted = (pnbci_affine){stiff * r.slope, stiff * r.base};
    rate->inertial =
        (pnbci_affine){update->implicit * r.slope, update->mass * m + update->implicit * r.base};
    rate->kept =
        (pnbci_affine){-update->relax * r.slope, update->carry * m - update->relax * r.base};
    if (!same_divisor)
        return;
    rate->inverse = 1 / fmax(rate->fitted.base, rate->inertial.base);
    rate->kept = (pnbci_affine){rate->kept.slope * rate->inverse,
                                update->keep + rate->kept.base * rate->inverse};
}

static void start_medium(pnbci_cursor *cursor, const pnbci_small_scratch *scratch) {
    const pnbci_small_plan *small = cursor->sweep->plan->small;
    const pnbci_row *row = &cursor->row;
    const pnbci_update *update = row->update;
    const double *const *mixed = scratch->mixed_line;
    pnbci_small_rows *s = &cursor->small;
    const bool by_rate = update->fit != 0 || update->implicit != 0;
    s->variation = row->weighted || row->m_varies      ? PNBCI_ALL_VARIES
                   : by_rate && row->varying_count > 0 ? PNBCI_DIVISORS_VARY
                                                       : PNBCI_RATES_VARY;
    for (int64_t g = 0; g < s->rate_count; g++, mixed += small->rows) {
        const int64_t index = row->couplings->rate_index[g];
        const double slope =
            row->varying_count > row->weighted ? row->varying->rate[index * row->rate_stride] : 0;
        s->rate[g].term = is_mixed(row)
                              ? (pnbci_small_term){mixed, {1, 0}}
                              : (pnbci_small_term){small->zeros, {slope, row->rate[index]}};
        if (s->variation != PNBCI_ALL_VARIES)
            find_factors(update, row->m, s->variation == PNBCI_RATES_VARY, &s->rate[g]);
    }
    s->m =
        is_mixed(row) && row->m_varies
            ? (pnbci_small_term){mixed, {1, 0}}
            : (pnbci_small_term){s->rate->term.line, {row->m_varies ? row->varying->m : 0, row->m}};
    s->inside = row->weighted ? mixed + small->rows : small->ones;
    for (int64_t m = 0; m < s->moments; m++) {
        pnbci_small_rate *rate = &s->rate[s->rate_of[m]];
        rate->moment[rate->count++] = m;
    }
}

void pnbci_small_start(pnbci_cursor *cursor, int thread) {
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_small_plan *small = sweep->plan->small;
    const pnbci_row *row = &cursor->row;
    const int64_t moments = cursor->shape->moments,
                  lines = sweep->differences ? row->along.moments : 0;
    pnbci_small_rows *s = &cursor->small;
    *s = (pnbci_small_rows){.moments = moments,
                            .sums = small->scratch[thread].sums,
                            .pitch = small->pitch,
                            .sums_stride = (lines > moments ? lines : moments) * small->pitch,
                            .weight = cursor->small_weight,
                            .update = sweep->update,
                            .explicit_weight = sweep->explicit_weight,
                            .rate_count = row->couplings->rate_count,
                            .rate_of = row->couplings->rate_of};
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        s->stride[piece] = cursor->own.stride[piece];
    for (int64_t e = 0; e < small->family[cursor->family].entries; e++)
        cursor->small_weight[e] = sweep->update.gain * small->family[cursor->family].weight[e];
    start_medium(cursor, &small->scratch[thread]);
}

/* For some rows from j on. What is no plain difference is combined first, and then less 0. */
static inline void bind_rise(pnbci_cursor *cursor, int dim, int64_t j, int64_t rows,
                             double *combined) {
    const pnbci_small_plan *small = cursor->sweep->plan->small;
    const pnbci_taps *taps = pnbci_taps_of(cursor, dim, j);
    const double *row[PNBCI_PIECES][PNBCI_SMALL_TAPS];
    for (int t = 0; t < (taps->centred ? 2 : PNBCI_SMALL_TAPS); t++) {
        const pnbci_rows *from = &cursor->partner[dim];
        pnbci_rows ghosts;
        if (taps->place[t] != PNBCI_OWN) {
            ghosts = pnbci_ghost_rows(cursor, dim, taps->place[t]);
            from = &ghosts;
        }
        for (int piece = 0; piece < PNBCI_PIECES; piece++)
            row[piece][t] = pnbci_row_at(from, piece, dim == 1 ? taps->index[t] : j,
                                         dim == 2 ? taps->index[t] : cursor->k);
    }
    for (int piece = 0; piece < PNBCI_PIECES; piece++, combined += small->tails) {
        const int64_t stride = cursor->partner[dim].stride[piece];
        if (!taps->centred)
            cursor->kernel->small->combine_rows(taps->weight, row[piece], rows * stride, combined);
        cursor->small.across[piece][dim - 1] =
            taps->centred ? (pnbci_small_rise){row[piece][0], row[piece][1], stride, stride}
                          : (pnbci_small_rise){small->zeros[0], combined, 0, stride};
    }
}

static void sum_transport(pnbci_cursor *cursor, const pnbci_small_scratch *scratch) {
    const pnbci_small_plan *small = cursor->sweep->plan->small;
    const pnbci_small_kernel *kernel = cursor->kernel->small;
    const int along = pnbci_parity(cursor->family, 0), across = pnbci_parity(cursor->family, 1);
    const bool reads[2] = {cursor->row.across[0].moments > 0, cursor->row.across[1].moments > 0};
    pnbci_small_rows *s = &cursor->small;
    if (cursor->row.along.moments > 0) {
        pnbci_bind_along(cursor);
        kernel->along(s, &cursor->row.along, small->edge[along], small->edges[along]);
    }
    s->scale_by_row = small->scale[across] + cursor->j;
    s->scale = cursor->taps[2][cursor->k].scale;
    for (int64_t r = 0, next; r < s->rows; r = next) {
        const int64_t j = cursor->j + r;
        next = reads[0] ? pnbci_clamp(r + 1 + small->alike[across][j], 0, s->rows) : s->rows;
        if (reads[0])
            bind_rise(cursor, 1, j, next - r, scratch->combined[0]);
        if (reads[1])
            bind_rise(cursor, 2, j, next - r, scratch->combined[1]);
        kernel->transport[small->family[cursor->family].pattern](s, r, next);
    }
}

/* Of the faces of the cursor's row. */
static void add_inflow(const pnbci_cursor *cursor, double *sums) {
    const pnbci_small_rows *s = &cursor->small;
    const int64_t nodes = cursor->shape->count[0];
    const int inside = pnbci_blocks_of_row(cursor, cursor->j) & cursor->inflows;
    for (int64_t i = 0; i < nodes; i += inside || nodes == 1 ? 1 : nodes - 1) {
        const int faces = inside | (pnbci_blocks_of_end(cursor, i) & cursor->inflows);
        if (!faces)
            continue;
        const double *sum = pnbci_face_inflow(cursor, faces, (int64_t[]){i, cursor->j, cursor->k});
        for (int64_t m = 0; m < s->moments; m++)
            sums[m * s->pitch + i] += s->update.gain * sum[m];
    }
}

static void add_sources(pnbci_cursor *cursor) {
    const pnbci_small_rows *s = &cursor->small;
    const double *q = pnbci_source_state(cursor->sweep), *u = cursor->sweep->u;
    if (q)
        cursor->kernel->small->add_state(s,
                                         (const double *[]){q + (s->u[0] - u), q + (s->u[1] - u)});
    const int64_t first = cursor->j;
    for (int64_t r = 0; (cursor->has_sources || cursor->inflows) && r < s->rows; r++) {
        cursor->j = first + r;
        pnbci_bind_sources(cursor, 0);
        cursor->kernel->small->add_sources(s, r, cursor->row.source_line, cursor->row.source_lines);
        if (cursor->inflows)
            add_inflow(cursor, s->sums + r * s->sums_stride);
    }
    cursor->j = first;
}

static void bind_medium(pnbci_cursor *cursor, int thread) {
    const pnbci_small_plan *small = cursor->sweep->plan->small;
    pnbci_small_rows *s = &cursor->small;
    pnbci_bind_densities(cursor);
    s->density = cursor->row.varying_count ? cursor->row.varying->density : small->zeros;
    if (is_mixed(&cursor->row)) {
        cursor->kernel->small->mix(s, &cursor->row, small->rows, small->scratch[thread].mixed);
    } else if (cursor->row.varying_count) {
        s->m.line = cursor->row.varying->density;
        for (int64_t g = 0; g < s->rate_count; g++)
            s->rate[g].term.line = s->m.line;
    }
}

/* Rows with the same blocks. Their ends are solved first, while u is still the old one. */
static void update_rows(const pnbci_cursor *cursor, const double *const block[], int64_t first,
                        int64_t end) {
    const pnbci_small_rows *s = &cursor->small;
    const pnbci_small_family_loops *loops = &cursor->kernel->small->family[s->moments];
    const pnbci_tile *tile[2] = {s->begin, s->end - 1};
    const int64_t node[2] = {0, cursor->shape->count[0] - 1};
    double values[2][PNBCI_SMALL_MOMENTS * PNBCI_COLUMN_PITCH];
    const bool solves[2] = {cursor->faces & 1 && block[1], cursor->faces & 2 && block[2]};
    for (int side = 0; side < 2; side++)
        if (solves[side])
            loops->solve_column(s, block[side + 1], tile[side], node[side], first, end,
                                values[side]);
    for (int64_t r = first; block[0] && r < end; r++)
        loops->solve_row(s, block[0], r);
    if (!block[0])
        cursor->kernel->small->update(s, first, end);
    for (int side = 0; side < 2; side++) {
        if (!solves[side])
            continue;
        const int64_t stride = s->stride[tile[side]->piece];
        double *y = s->y[tile[side]->piece] + tile[side]->start * s->moments + node[side] -
                    tile[side]->first;
        for (int64_t m = 0; m < s->moments; m++, y += tile[side]->width)
#pragma GCC unroll 4
            for (int64_t r = first; r < end; r++)
                y[r * stride] = values[side][m * PNBCI_COLUMN_PITCH + r];
    }
}

/* Only the first row of a plane and the last differ from the others in their blocks. */
static void update(const pnbci_cursor *cursor) {
    static const double *const none[PNBCI_PLACES_IN_LINE];
    const pnbci_small_family *family = &cursor->sweep->plan->small->family[cursor->family];
    const int64_t rows = cursor->small.rows;
    const int64_t inner_end = rows - !!(pnbci_blocks_of_row(cursor, cursor->j + rows - 1) & 12);
    for (int64_t r = 0, next; r < rows; r = next) {
        const int faces = pnbci_blocks_of_row(cursor, cursor->j + r);
        next = faces & 12 ? r + 1 : inner_end;
        update_rows(cursor,
                    cursor->sweep->terms & PNBC_TERMS_TRANSPORT
                        ? family->block[(faces >> 2 & 3) + 3 * (faces >> 4 & 3)]
                        : none,
                    r, next);
    }
}

void pnbci_small_run(pnbci_cursor *cursor, int thread, int64_t end, const int64_t tiles[2]) {
    pnbci_small_rows *s = &cursor->small;
    s->rows = end - cursor->j;
    s->begin = cursor->tiles->tile + tiles[0];
    s->end = cursor->tiles->tile + tiles[1];
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_small_scratch *scratch = &sweep->plan->small->scratch[thread];
    double *y[PNBCI_PIECES];
    for (int piece = 0; piece < PNBCI_PIECES; piece++) {
        const int64_t offset =
            cursor->shape->offset[piece] + pnbci_row_of(cursor) * s->stride[piece];
        y[piece] = sweep->y + offset;
        s->u[piece] = sweep->u + offset;
        s->y[piece] =
            sweep->update.old != 0 ? scratch->staged + piece * sweep->plan->small->tails : y[piece];
    }
    bind_medium(cursor, thread);
    if (sweep->differences)
        sum_transport(cursor, scratch);
    else
        memset(s->sums, 0, (size_t)(s->rows * s->sums_stride) * sizeof *s->sums);
    add_sources(cursor);
    update(cursor);
    for (int piece = 0; sweep->update.old != 0 && piece < PNBCI_PIECES; piece++)
        cursor->kernel->small->add_old(sweep->update.old, s->y[piece], s->rows * s->stride[piece],
                                       y[piece]);
}
