/* Pointing the kernel at the row of a cursor. */
#ifndef PNBCI_SWEEP_BIND_H
#define PNBCI_SWEEP_BIND_H

#include "sweep/work.h"

/* All that is the same for every row of the family. */
void pnbci_bind_family(pnbci_cursor *cursor);

/* The pointers into the states and the derivatives, for one piece of the row at j and k. */
void pnbci_bind_row(pnbci_cursor *cursor, int piece);

/* Only the derivative along the lines. */
void pnbci_bind_along(pnbci_cursor *cursor);

/* The partner's rows in the ghost layers of one dimension. */
pnbci_rows pnbci_ghost_rows(const pnbci_cursor *cursor, int dim, int place);

static inline const double *pnbci_row_at(const pnbci_rows *rows, int piece, int64_t j, int64_t k) {
    return rows->first[piece] + (j + k * rows->across) * rows->stride[piece];
}

static inline int64_t pnbci_row_of(const pnbci_cursor *cursor) {
    return cursor->j + cursor->k * cursor->own.across;
}

/* The derivative in dimension 1 or 2 at row j of the cursor's plane. */
static inline const pnbci_taps *pnbci_taps_of(const pnbci_cursor *cursor, int dim, int64_t j) {
    return &cursor->taps[dim][dim == 1 ? j : cursor->k];
}

/* Where the rows end that the kernel can take together with the cursor's, up to `end`. Ghosts have
 * strides of their own. */
static inline int64_t pnbci_end_of_run(const pnbci_cursor *cursor, int64_t end) {
    if (!cursor->sweep->differences || end == cursor->j + 1)
        return end;
    const int64_t repeated = cursor->has_ghosts ? 0 : pnbci_taps_of(cursor, 1, cursor->j)->repeated;
    return pnbci_clamp(cursor->j + 1 + repeated, 0, end);
}

static inline void pnbci_bind_densities(pnbci_cursor *cursor) {
    if (cursor->row.varying_count == 0)
        return;
    const pnbci_problem *problem = cursor->sweep->plan->problem;
    pnbci_varying_constituent *varying = cursor->row.varying;
    for (int c = 0; c < cursor->row.rate_stride; c++) {
        const pnbci_sampled_field *density =
            pnbci_density_of(problem, &cursor->sweep->coefficients->rates.m, c);
        if (!density->constant)
            varying++->density = density->line[cursor->family] + pnbci_row_of(cursor);
    }
    if (problem->body)
        varying->density = problem->body->shares.weight.line[cursor->family] + pnbci_row_of(cursor);
}

/* From node `first` on. */
static inline void pnbci_bind_sources(pnbci_cursor *cursor, int64_t first) {
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_family_scratch *own = &cursor->scratch->family[cursor->family];
    if (cursor->has_sources)
        cursor->row.source_lines =
            pnbci_row_sources(sweep->plan->problem, sweep->coefficients, cursor->family,
                              pnbci_row_of(cursor), first, own->beam_lines, own->source_line);
}

#endif
