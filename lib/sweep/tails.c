/* A tail has 8 nodes at most, and most often 1 or 2. So the tails of neighbouring rows are gathered
 * into one tile, with their derivatives, densities and sources. The kernel runs on that as on any
 * tile, which gives a node the bits that it would have in a body. */
#include "sweep/tails.h"

#include "sweep/bind.h"
#include "sweep/face_columns.h"

#include <string.h>

/* The rows from `begin` on that share a tile. */
typedef struct {
    const pnbci_tile *tail;
    int64_t begin;
    pnbci_stack shape;
    int source_lines;
} group;

/* Line n of the densities, which the sources follow. */
static double *medium_line(const pnbci_cursor *cursor, int64_t n) {
    return cursor->scratch->media.density + n * PNBCI_TILE;
}

/* The weights of a chained derivative hold its scale, so the rows of a tile must agree in that. */
static int64_t end_of_scale(const pnbci_cursor *cursor, int64_t begin, int64_t end) {
    if (!cursor->row.transport || cursor->row.couplings->chained != 1)
        return end;
    const pnbci_taps *taps = cursor->taps[1];
    int64_t j = begin;
    while (j < end && taps[j].scale == taps[begin].scale)
        j += 1 + taps[j].repeated;
    return j < end ? j : end;
}

static void add_nodes(const group *g, int64_t row, const double *line, double *to) {
    for (int64_t i = 0; i < g->shape.width; i++)
        to[row * g->shape.width + i] = line[g->tail->first + i];
}

/* A beam leaves out the rows that it does not reach. */
static bool has_sources_of(const pnbci_cursor *cursor, const group *g) {
    bool alike = cursor->row.source_lines == g->source_lines;
    for (int s = 0; alike && s < g->source_lines; s++)
        alike = cursor->row.source_line[s].weight == cursor->scratch->media.source_line[s].weight;
    return alike;
}

/* Returns the number of rows that have the source lines of the first. */
static int64_t gather_sources(pnbci_cursor *cursor, group *g) {
    const pnbci_row *row = &cursor->row;
    for (int64_t r = 0; r < g->shape.rows; r++) {
        cursor->j = g->begin + r;
        pnbci_bind_sources(cursor, g->tail->first);
        if (r > 0 && !has_sources_of(cursor, g))
            return r;
        g->source_lines = row->source_lines;
        for (int s = 0; s < row->source_lines; s++) {
            double *line = medium_line(cursor, row->varying_count + s);
            add_nodes(g, r, row->source_line[s].line, line);
            cursor->scratch->media.source_line[s] =
                (pnbci_source_line){line, row->source_line[s].weight};
        }
    }
    return g->shape.rows;
}

/* A density of 0 might be divided by, so the lanes that are no nodes take the medium of a node. */
static void gather_densities(pnbci_cursor *cursor, const group *g) {
    const pnbci_media *media = &cursor->scratch->media;
    pnbci_bind_densities(cursor);
    for (int c = 0; c < cursor->row.varying_count; c++) {
        for (int64_t r = 0; r < g->shape.rows; r++)
            add_nodes(g, r, cursor->row.varying[c].density[r], medium_line(cursor, c));
        media->varying[c] = cursor->row.varying[c];
        media->varying[c].density = media->line + c;
    }
    for (int n = 0; n < cursor->row.varying_count + g->source_lines; n++) {
        double *line = medium_line(cursor, n);
        for (int64_t i = g->shape.rows * g->shape.width; i < g->shape.tile_pitch; i++)
            line[i] = line[0];
    }
}

/* In the other lines they hold 0, so that they raise no exception. */
static inline void clear_spare_lanes(const group *g, int64_t lines, int64_t pitch, double *tile) {
    if (g->shape.rows * g->shape.width == g->shape.tile_pitch)
        return;
    for (tile += g->shape.tile_pitch - PNBCI_MAX_LANES; lines > 0; lines--, tile += pitch)
        memset(tile, 0, PNBCI_MAX_LANES * sizeof *tile);
}

static double *gather(const pnbci_cursor *cursor, const group *g, const double *from,
                      double *tile) {
    clear_spare_lanes(g, g->shape.moments, g->shape.tile_pitch, tile);
    cursor->kernel->gather(&g->shape, from, tile);
    return tile;
}

/* From the group's first row on, which is bound. */
static void difference(pnbci_cursor *cursor, const group *g) {
    const pnbci_row *row = &cursor->row;
    const int64_t end = g->begin + g->shape.rows;
    clear_spare_lanes(g, (row->along.order ? 2 : 1) * row->along.moments, PNBCI_ALONG_PITCH,
                      row->slopes[0]);
    for (int d = 0; d < 2; d++)
        clear_spare_lanes(g, row->across[d].moments, g->shape.tile_pitch, row->slopes[d + 1]);
    for (int64_t next; cursor->j < end; cursor->j = next) {
        next = pnbci_end_of_run(cursor, end);
        if (cursor->j > g->begin)
            pnbci_bind_row(cursor, PNBCI_TAIL);
        cursor->kernel->difference_tails(row, g->tail, next - cursor->j, g->shape.tile_pitch,
                                         (cursor->j - g->begin) * g->shape.width);
    }
}

/* The cursor's row has the tile's u, y and q, and stands for the tile meanwhile. */
static void run_tile(pnbci_cursor *cursor, const group *g) {
    const pnbci_family_scratch *own = &cursor->scratch->family[cursor->family];
    const pnbci_tile tile = {.piece = PNBCI_TAIL, .width = g->shape.tile_pitch};
    pnbci_row *row = &cursor->row;
    row->varying = cursor->scratch->media.varying;
    row->source_line = cursor->scratch->media.source_line;
    row->source_lines = g->source_lines;
    row->kept = NULL;
    row->prefetched[0] = row->prefetched[1] = 0;
    if (row->couplings->chained != 1)
        row->across->scale = 1;
    cursor->kernel->tiles(row, &(pnbci_tile_range){&tile, &tile + 1, .rows = 1}, row->y);
    row->varying = own->varying;
    row->source_line = own->source_line;
}

/* The lanes for the far end of the lines are free, since that is in the tail. */
static void correct_faces(pnbci_cursor *cursor, const group *g, const double *u, double *y) {
    const int64_t rows = g->shape.rows, width = g->shape.width;
    const bool on_face =
        pnbci_blocks_of_row(cursor, g->begin) | pnbci_blocks_of_row(cursor, g->begin + rows - 1);
    double *old = cursor->scratch->batch.old[cursor->family][1];
    for (int64_t i = 0; i < width; i++) {
        if (!on_face && !pnbci_blocks_of_end(cursor, g->tail->first + i))
            continue;
        cursor->kernel->gather(
            &(pnbci_stack){rows, g->shape.moments, 1, g->shape.tile_pitch, width, PNBCI_BATCH},
            u + i, old);
        const pnbci_column column = {g->tail->first + i, g->begin, old, y + i, width,
                                     g->shape.stride};
        pnbci_face_column_correct(cursor, &column, 0, rows);
    }
}

static void run_group(pnbci_cursor *cursor, const group *g) {
    double *const *tile = cursor->scratch->tails;
    pnbci_row *row = &cursor->row;
    cursor->j = g->begin;
    gather_densities(cursor, g);
    pnbci_bind_row(cursor, PNBCI_TAIL);
    const double *const u = row->u, *const q = row->q;
    double *const y = row->y;
    if (row->transport)
        difference(cursor, g);
    row->u = gather(cursor, g, u, tile[0]);
    row->y = row->update->old != 0 ? gather(cursor, g, y, tile[1]) : tile[1];
    row->q = q ? gather(cursor, g, q, tile[2]) : NULL;
    run_tile(cursor, g);
    cursor->kernel->scatter(&g->shape, tile[1], y);
    correct_faces(cursor, g, tile[0], y);
}

void pnbci_tails_run(pnbci_cursor *cursor, int64_t begin, int64_t end) {
    const pnbci_tile *tail = &cursor->tiles->tile[cursor->tiles->bodies];
    const int64_t width = tail->width, most = PNBCI_TILE / (int)width;
    while (begin < end) {
        const int64_t rows = end_of_scale(cursor, begin, pnbci_clamp(begin + most, 0, end)) - begin;
        group g = {tail,
                   begin,
                   {rows, cursor->shape->moments, width, width, cursor->own.stride[PNBCI_TAIL], 0},
                   0};
        if (cursor->has_sources)
            g.shape.rows = gather_sources(cursor, &g);
        g.shape.tile_pitch = pnbci_padded(g.shape.rows * width);
        run_group(cursor, &g);
        begin += g.shape.rows;
    }
}
