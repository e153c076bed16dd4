/* The kernels of schur.h. */
#ifndef PNBCI_KERNEL_SCHUR_LOOPS_H
#define PNBCI_KERNEL_SCHUR_LOOPS_H

#include "kernel/schur.h"
#include "kernel/singles.h"

/* A chunk's sums stay in registers, so with short vectors only half of it is used. */
enum { PER_GROUP = PNBCI_GROUP / SINGLES, MOST_SUMS = 8, MOST_GROUPS = MOST_SUMS / PER_GROUP };

/* The groups of the next chunk, if `left` nodes remain. The last two share them evenly. */
INLINE int64_t chunk_groups(int64_t left) {
    const int64_t groups = (left + PNBCI_GROUP - 1) / PNBCI_GROUP;
    return groups <= MOST_GROUPS ? groups : groups < 2 * MOST_GROUPS ? groups / 2 : MOST_GROUPS;
}

/* Calls an inline function with the number of vectors as a constant, before its other arguments. */
#define WITH_GROUPS(n, groups, function, ...)  \
    if ((n) <= MOST_GROUPS && (groups) == (n)) \
    function((int64_t)PER_GROUP *((n) <= MOST_GROUPS ? (n) : 1), __VA_ARGS__)
#define BY_GROUPS(...)               \
    do {                             \
        WITH_GROUPS(1, __VA_ARGS__); \
        WITH_GROUPS(2, __VA_ARGS__); \
        WITH_GROUPS(3, __VA_ARGS__); \
        WITH_GROUPS(4, __VA_ARGS__); \
        WITH_GROUPS(5, __VA_ARGS__); \
        WITH_GROUPS(6, __VA_ARGS__); \
        WITH_GROUPS(7, __VA_ARGS__); \
        WITH_GROUPS(8, __VA_ARGS__); \
    } while (0)

INLINE void add_group(const pnbci_group_difference *group, const float *line, float *slope) {
    const singles first = splat_singles(line[group->index[0]]);
    EACH_VECTOR (v, PER_GROUP) {
        const float *weight = group->weight + v * SINGLES;
        singles sum = fuse_singles(load_singles(weight), first, load_singles(slope + v * SINGLES));
        for (int64_t t = 1; t < group->taps; t++)
            sum = fuse_singles(load_singles(weight + t * PNBCI_GROUP),
                               splat_singles(line[group->index[t]]) - first, sum);
        store_singles(slope + v * SINGLES, sum);
    }
}

INLINE void difference_along(int64_t vectors, const pnbci_line_difference *d, const float *row,
                             int64_t lines, int64_t pitch, int64_t first, float *slopes) {
    const float *scale = d->scale + first;
    const int64_t pairs = d->pairs, shift = first + d->shift;
    for (int64_t m = 0; m < lines; m++) {
        const float *x = row + m * pitch + shift;
        singles sum[MOST_SUMS];
        EACH_VECTOR (v, vectors)
            sum[v] = load_singles(x + v * SINGLES) - load_singles(x + v * SINGLES - 1);
        for (int64_t t = 1; t < pairs; t++)
            EACH_VECTOR (v, vectors)
                sum[v] = fuse_singles(splat_singles(d->weight[t]),
                                      load_singles(x + v * SINGLES + t) -
                                          load_singles(x + v * SINGLES - 1 - t),
                                      sum[v]);
        EACH_VECTOR (v, vectors)
            store_singles(slopes + m * PNBCI_CHUNK + v * SINGLES,
                          sum[v] * load_singles(scale + v * SINGLES));
    }
    for (int64_t n = 0; n < d->groups; n++) {
        const pnbci_group_difference group = d->group[n];
        const int64_t place = group.first - first;
        for (int64_t m = 0; place >= 0 && place < vectors * SINGLES && m < lines; m++)
            add_group(&group, row + m * pitch, slopes + m * PNBCI_CHUNK + place);
    }
}

/* `tap` has the rows that it reads, each from the chunk's first node on. */
INLINE void difference_across(int64_t vectors, const pnbci_difference *d, const float *const tap[],
                              int64_t lines, int64_t pitch, float *slopes) {
    if (d->taps == 2 && d->weight[0] == 0) {
        const singles weight = splat_singles(d->weight[1]);
        const float *low = tap[0], *high = tap[1];
        for (int64_t m = 0; m < lines; m++, low += pitch, high += pitch, slopes += PNBCI_CHUNK)
            EACH_VECTOR (v, vectors)
                store_singles(slopes + v * SINGLES, weight * (load_singles(high + v * SINGLES) -
                                                              load_singles(low + v * SINGLES)));
        return;
    }
    for (int64_t m = 0; m < lines; m++, slopes += PNBCI_CHUNK) {
        const float *low = tap[0] + m * pitch;
        singles sum[MOST_SUMS];
        EACH_VECTOR (v, vectors)
            sum[v] = d->weight[0] * load_singles(low + v * SINGLES);
        for (int64_t t = 1; t < d->taps; t++)
            EACH_VECTOR (v, vectors)
                sum[v] = fuse_singles(splat_singles(d->weight[t]),
                                      load_singles(tap[t] + m * pitch + v * SINGLES) -
                                          load_singles(low + v * SINGLES),
                                      sum[v]);
        EACH_VECTOR (v, vectors)
            store_singles(slopes + v * SINGLES, sum[v]);
    }
}

INLINE void plane_chunk(int64_t vectors, const pnbci_plane *p, int64_t j, int64_t first) {
    const int64_t pitch = p->pitch, *lines = p->partner_moments, moments = p->moments;
    float *const slopes = p->slopes;
    const pnbci_difference *across = &p->across[0][j];
    const float *tap[PNBCI_MAX_LINES];
    difference_along(vectors, p->along, p->partner[0] + j * lines[0] * pitch, lines[0], pitch,
                     first, slopes);
    tap[0] = p->partner[1] + across->index[0] * lines[1] * pitch + first;
    for (int t = 1; t < across->taps; t++)
        tap[t] = p->partner[1] + across->index[t] * lines[1] * pitch + first;
    difference_across(vectors, across, tap, lines[1], pitch, slopes + lines[0] * PNBCI_CHUNK);
    for (int t = 0; t < p->across[1]->taps; t++)
        tap[t] = p->beside[t] + j * lines[2] * pitch + first;
    difference_across(vectors, p->across[1], tap, lines[2], pitch,
                      slopes + (lines[0] + lines[1]) * PNBCI_CHUNK);

    const pnbci_slope_entry *entry = p->entry;
    const float *factors = p->row[j].factor + first, *x = p->x, *width = p->width + first;
    const float area = p->depth[j] * p->height;
    float *const y = p->y;
    for (int64_t m = 0, at = j * moments * pitch + first; m < moments; m++, at += pitch) {
        const float *factor = factors + p->rate_of[m] * pitch;
        singles sum[MOST_SUMS];
        EACH_VECTOR (v, vectors)
            sum[v] = splat_singles(0);
        for (const pnbci_slope_entry *end = entry + p->entries[m]; entry < end; entry++) {
            const float *slope = slopes + (int64_t)entry->slope * PNBCI_CHUNK;
            const singles weight = splat_singles(entry->weight);
            PIN(slope);
            EACH_VECTOR (v, vectors)
                sum[v] = fuse_singles(weight, load_singles(slope + v * SINGLES), sum[v]);
        }
        if (x)
            EACH_VECTOR (v, vectors)
                store_singles(y + at + v * SINGLES,
                              area * load_singles(width + v * SINGLES) *
                                  fuse_singles(load_singles(factor + v * SINGLES),
                                               load_singles(x + at + v * SINGLES), sum[v]));
        else
            EACH_VECTOR (v, vectors)
                store_singles(y + at + v * SINGLES, load_singles(factor + v * SINGLES) * sum[v]);
    }
}

static void run_plane(const pnbci_plane *plane) {
    const pnbci_plane p = *plane;
    for (int64_t j = 0; j < p.rows; j++) {
        const int64_t begin = p.row[j].begin, end = p.row[j].end;
        if (!p.x && end - begin < p.pitch)
            memset(p.y + j * p.moments * p.pitch, 0, (size_t)(p.moments * p.pitch) * sizeof *p.y);
        for (int64_t first = begin, groups = 0; first < end; first += groups * PNBCI_GROUP) {
            groups = chunk_groups(end - first);
            BY_GROUPS(groups, plane_chunk, &p, j, first);
        }
    }
}

INLINE void block_chunk(int64_t vectors, const float *matrix, int64_t height, int64_t columns,
                        const float *x, int64_t pitch, float *y) {
    singles sum[MOST_SUMS];
    EACH_VECTOR (v, vectors)
        sum[v] = x[0] * load_singles(matrix + v * SINGLES);
    for (int64_t c = 1; c < columns; c++)
        EACH_VECTOR (v, vectors)
            sum[v] = fuse_singles(splat_singles(x[c * pitch]),
                                  load_singles(matrix + c * height + v * SINGLES), sum[v]);
    EACH_VECTOR (v, vectors)
        store_singles(y + v * SINGLES, sum[v]);
}

/* Whether a vector of blocks has one matrix, at neighbours along a line. */
INLINE bool are_side_by_side(const pnbci_node_block *block) {
    for (int n = SINGLES - 1; n > 0; n--)
        if (block[n].to != block->to + n || block[n].from != block->from + n ||
            block[n].matrix != block->matrix)
            return false;
    return true;
}

/* Takes them with a node in each lane, and with the bits that each would have by itself. */
static void run_side_by_side(const pnbci_node_blocks *b, const pnbci_node_block *block,
                             const float *x, float *y) {
    enum { ROWS = PNBCI_GROUP };
    const int64_t height = pnbci_padded(b->rows), pitch = b->pitch;
    singles factor = {0};
    EACH_VECTOR (lane, SINGLES)
        factor[lane] = block[lane].factor;
    for (int64_t first = 0; first < height; first += ROWS) {
        const float *matrix = block->matrix + first;
        singles sum[ROWS];
        EACH_VECTOR (r, ROWS)
            sum[r] = matrix[r] * load_singles(x);
        for (int64_t c = 1; c < b->columns; c++)
            EACH_VECTOR (r, ROWS)
                sum[r] = fuse_singles(splat_singles(matrix[c * height + r]),
                                      load_singles(x + c * pitch), sum[r]);
        EACH_VECTOR (r, ROWS)
            store_singles(b->work + (first + r) * SINGLES, sum[r]);
    }
    for (int64_t m = 0; m < b->rows; m++, y += pitch) {
        const singles product = load_singles(b->work + m * SINGLES);
        store_singles(y, b->adds ? load_singles(y) + factor * product : product);
    }
}

/* With `vectors` of 0 the rows take several chunks. */
INLINE void run_blocks_of(int64_t vectors, pnbci_node_blocks b, const float *x, float *y) {
    const int64_t height = pnbci_padded(b.rows);
    for (const pnbci_node_block *block = b.begin; block < b.end; block++) {
        if (b.end - block >= SINGLES && are_side_by_side(block)) {
            run_side_by_side(&b, block, x + block->from, y + block->to);
            block += SINGLES - 1;
            continue;
        }
        if (vectors > 0)
            block_chunk(vectors, block->matrix, height, b.columns, x + block->from, b.pitch,
                        b.work);
        for (int64_t first = 0, groups = 0; vectors == 0 && first < height;
             first += groups * PNBCI_GROUP) {
            groups = chunk_groups(height - first);
            BY_GROUPS(groups, block_chunk, block->matrix + first, height, b.columns,
                      x + block->from, b.pitch, b.work + first);
        }
        float *to = y + block->to;
        const float factor = block->factor;
        if (b.adds)
            for (int64_t m = 0; m < b.rows; m++)
                to[m * b.pitch] += factor * b.work[m];
        else
            for (int64_t m = 0; m < b.rows; m++)
                to[m * b.pitch] = b.work[m];
    }
}

static void run_blocks(const pnbci_node_blocks *blocks, const float *x, float *y) {
    if (blocks->rows <= PNBCI_GROUP)
        run_blocks_of(PER_GROUP, *blocks, x, y);
    else if (blocks->rows <= 2 * (int64_t)PNBCI_GROUP)
        run_blocks_of(2 * (int64_t)PER_GROUP, *blocks, x, y);
    else
        run_blocks_of(0, *blocks, x, y);
}

/* Partial sums in single precision are kept short. */
static double single_product(int64_t count, const float *p, const float *q) {
    enum { SUMS = 4, STEP = SUMS * SINGLES, RUN = 32 * STEP };
    double total = 0;
    for (int64_t i = 0; i < count;) {
        const int64_t end = count - i < RUN ? count : i + RUN;
        singles sum[SUMS] = {{0}};
        for (; i + STEP <= end; i += STEP)
            EACH_VECTOR (v, SUMS)
                sum[v] = fuse_singles(load_singles(p + i + v * SINGLES),
                                      load_singles(q + i + v * SINGLES), sum[v]);
        for (; i < end; i += SINGLES)
            sum[0] = fuse_singles(load_singles(p + i), load_singles(q + i), sum[0]);
        total += sum_singles((sum[0] + sum[1]) + (sum[2] + sum[3]));
    }
    return total;
}

static double reduce_row(const pnbci_single_row *row, float length, const float *q,
                         const float *weight, float *r) {
    const pnbci_single_row at = *row;
    singles sum = {0};
    for (int64_t m = 0; m < at.moments; m++, q += at.pitch, r += at.pitch) {
        singles line = {0};
        for (int64_t i = at.begin; i < at.end; i += SINGLES) {
            const singles next =
                fuse_singles(splat_singles(-length), load_singles(q + i), load_singles(r + i));
            store_singles(r + i, next);
            line = fuse_singles(next * load_singles(weight + i), next, line);
        }
        sum += line;
    }
    return sum_singles(sum);
}

INLINE vector widen(const float *from) {
#if PNBCI_LANES == 4 && defined(__AVX2__)
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
    float narrow __attribute__((vector_size(4 * PNBCI_LANES)));
    memcpy(&narrow, from, sizeof narrow);
    return __builtin_convertvector(narrow, vector);
#endif
}

static void move_row(const pnbci_single_row *row, double length, const float *p, int64_t body,
                     double *const x[PNBCI_PIECES]) {
    const pnbci_single_row at = *row;
    for (int64_t start = at.begin / PNBCI_TILE * PNBCI_TILE; start < body && start < at.end;
         start += PNBCI_TILE) {
        const int64_t width = body - start < PNBCI_TILE ? body - start : PNBCI_TILE;
        double *to = x[PNBCI_BODY] + start * at.moments;
        for (int64_t m = 0; m < at.moments; m++, to += width)
            for (int64_t i = 0; i < width; i += PNBCI_GROUP)
                EACH_VECTOR (v, PNBCI_GROUP / LANES)
                    store(to + i + v * LANES,
                          multiply_add(splat(length),
                                       widen(p + m * at.pitch + start + i + v * LANES),
                                       load(to + i + v * LANES)));
    }
    double *to = x[PNBCI_TAIL];
    for (int64_t m = 0; at.end > body && m < at.moments; m++)
        for (int64_t i = body; i < at.count; i++)
            *to++ += length * (double)p[m * at.pitch + i];
}

/* y = old y + factor matrix x, or with an `old` of NULL just matrix x. The last vector ends at the
 * node `end`, and may overlap those before it. */
INLINE void map_chunk(int64_t vectors, const float *matrix, int64_t rows, int64_t columns,
                      const float *x, int64_t x_pitch, float *y, int64_t y_pitch, int64_t end,
                      float factor, const float *old) {
    int64_t at[MOST_SUMS];
    EACH_VECTOR (v, vectors)
        at[v] = v < vectors - PER_GROUP ? v * SINGLES : end - (vectors - v) * SINGLES;
    for (int64_t row = 0; row < rows; row++, y += y_pitch) {
        singles sum[MOST_SUMS];
        EACH_VECTOR (v, vectors)
            sum[v] = matrix ? splat_singles(0) : load_singles(x + row * x_pitch + at[v]);
        for (int64_t column = 0; matrix && column < columns; column++)
            EACH_VECTOR (v, vectors)
                sum[v] = fuse_singles(splat_singles(matrix[row * columns + column]),
                                      load_singles(x + column * x_pitch + at[v]), sum[v]);
        EACH_VECTOR (v, vectors)
            store_singles(y + at[v], old ? fuse_singles(splat_singles(*old),
                                                        load_singles(y + at[v]), factor * sum[v])
                                         : sum[v]);
    }
}

static void row_to_lines(const pnbci_single_row *row, const pnbci_row_map *map, const float *r,
                         float *lines) {
    for (int64_t m = 0; row->begin == row->end && m < map->lines; m++)
        memset(lines + m * map->pitch, 0, (size_t)row->count * sizeof *lines);
    for (int64_t first = 0, groups = 0; row->begin < row->end && first < row->count;
         first += groups * PNBCI_GROUP) {
        const int64_t left = row->count - first;
        groups = chunk_groups(left);
        BY_GROUPS(groups, map_chunk, map->matrix, map->lines, row->moments, r + first, row->pitch,
                  lines + first, map->pitch,
                  left < groups * PNBCI_GROUP ? left : groups * PNBCI_GROUP, 1, NULL);
    }
}

static void row_from_lines(const pnbci_single_row *row, const pnbci_row_map *map, float factor,
                           const float *lines, float old, float *p) {
    for (int64_t first = row->begin, groups = 0; first < row->end; first += groups * PNBCI_GROUP) {
        groups = chunk_groups(row->end - first);
        BY_GROUPS(groups, map_chunk, map->matrix, row->moments, map->lines, lines + first,
                  map->pitch, p + first, row->pitch, groups * PNBCI_GROUP, factor, &old);
    }
}

static const pnbci_schur_kernel schur_kernel = {run_plane, run_blocks,   single_product, reduce_row,
                                                move_row,  row_to_lines, row_from_lines};

#endif
