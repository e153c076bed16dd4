/* The kernels of solver.h. Compiled once for each instruction set, with PNBCI_SOLVER_KERNEL and
 * PNBCI_LANES defined. */
#include "kernel/multigrid_loops.h"
#include "kernel/schur_loops.h"
#include "kernel/solver.h"
#include "kernel/span.h"

enum { LINE_VECTORS = CACHE_LINE / LANES };

INLINE double sum_lanes(const vector sums[LINE_VECTORS], double sum) {
    EACH_VECTOR (v, LINE_VECTORS)
        EACH_VECTOR (lane, LANES)
            sum += sums[v][lane];
    return sum;
}

/* The sum of weight p q or, if it `moves` x and r, that of weight r^2. */
INLINE double sum_tile(const pnbci_weighted_tile *tile, const double *p, const double *q,
                       bool moves, double length, double *x, double *r) {
    const int64_t width = tile->width, size = tile->moments * width;
    const double *weight = tile->weight;
    vector sums[LINE_VECTORS] = {{0}};
    double rest = 0;
    for (int64_t line = 0; width % CACHE_LINE == 0 && line < size; line += width)
        for (int64_t i = 0; i < width; i += CACHE_LINE)
            EACH_VECTOR (v, LINE_VECTORS) {
                const int64_t at = line + i + v * LANES;
                vector a = load(p + at), b = load(q + at);
                if (moves) {
                    store(x + at, multiply_add(splat(length), a, load(x + at)));
                    a = b = multiply_add(splat(-length), b, load(r + at));
                    store(r + at, a);
                }
                sums[v] += load(weight + i + v * LANES) * a * b;
            }
    for (int64_t i = 0; width % CACHE_LINE != 0 && i < width; i++) {
        double sum = 0;
        for (int64_t at = i; at < size; at += width) {
            if (moves) {
                x[at] += length * p[at];
                r[at] -= length * q[at];
            }
            sum += moves ? r[at] * r[at] : p[at] * q[at];
        }
        rest += weight[i] * sum;
    }
    return sum_lanes(sums, rest);
}

static double weighted_product(const pnbci_weighted_tile *tile, const double *p, const double *q) {
    return sum_tile(tile, p, q, false, 0, NULL, NULL);
}

static double advance_tile(const pnbci_weighted_tile *tile, double length, const double *p,
                           const double *q, double *x, double *r) {
    return sum_tile(tile, p, q, true, length, x, r);
}

INLINE void map_vectors(const float *matrix, int64_t rows, int64_t columns, int64_t vectors,
                        const float *x, int64_t x_pitch, float *y, int64_t y_pitch) {
    for (int64_t row = 0; row < rows; row++, y += y_pitch) {
        singles sum[PNBCI_TILE / SINGLES] = {{0}};
        for (int64_t column = 0; column < columns; column++, matrix++)
            EACH_VECTOR (v, vectors)
                sum[v] = fuse_singles(*matrix - (singles){0},
                                      load_singles(x + column * x_pitch + v * SINGLES), sum[v]);
        EACH_VECTOR (v, vectors)
            store_singles(y + v * SINGLES, sum[v]);
    }
}

/* y = matrix x on lines of `width` floats, rounded up to whole vectors. */
static void map_lines(const float *matrix, int64_t rows, int64_t columns, int64_t width,
                      const float *x, int64_t x_pitch, float *y, int64_t y_pitch) {
    if (width == PNBCI_TILE)
        map_vectors(matrix, rows, columns, PNBCI_TILE / SINGLES, x, x_pitch, y, y_pitch);
    else
        for (int64_t i = 0; i < width; i += SINGLES)
            map_vectors(matrix, rows, columns, 1, x + i, x_pitch, y + i, y_pitch);
}

/* The lines are mapped where they are, but for those of a tail, which may end within a vector. */
static void to_lines(const pnbci_weighted_tile *tile, const pnbci_line_map *map, double factor,
                     const double *r, float *lines) {
    const int64_t width = tile->width, pitch = map->matrix ? PNBCI_TILE : map->pitch;
    float *x = map->matrix ? map->work : lines, *y = map->work + tile->moments * PNBCI_TILE;
    for (int64_t m = 0; m < tile->moments; m++)
#pragma omp simd
        for (int64_t i = 0; i < width; i++)
            x[m * pitch + i] = (float)(factor * tile->weight[i] * r[m * width + i]);
    if (!map->matrix)
        return;
    const bool whole = width % SINGLES == 0;
    map_lines(map->matrix, map->lines, tile->moments, width, x, PNBCI_TILE, whole ? lines : y,
              whole ? map->pitch : PNBCI_TILE);
    for (int64_t i = 0; !whole && i < width; i++)
        for (int64_t n = 0; n < map->lines; n++)
            lines[n * map->pitch + i] = y[n * PNBCI_TILE + i];
}

/* This reads up to a vector beyond the end of each line. */
static void from_lines(const pnbci_weighted_tile *tile, const pnbci_line_map *map, double factor,
                       const float *lines, double old, double *p) {
    const int64_t width = tile->width, pitch = map->matrix ? PNBCI_TILE : map->pitch;
    const float *z = map->matrix ? map->work : lines;
    if (map->matrix)
        map_lines(map->matrix, tile->moments, map->lines, width, lines, map->pitch, map->work,
                  PNBCI_TILE);
    if (old == 0)
        memset(p, 0, (size_t)(tile->moments * width) * sizeof *p);
    for (int64_t m = 0; m < tile->moments; m++)
#pragma omp simd
        for (int64_t i = 0; i < width; i++)
            p[m * width + i] = old * p[m * width + i] + factor * (double)z[m * pitch + i];
}

static double replace(int64_t count, const float *x, float *b) {
    double sums[SINGLES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + SINGLES <= count; i += SINGLES)
        EACH_VECTOR (lane, SINGLES)
            sums[lane] += (double)(x[i + lane] * b[i + lane]);
    for (; i < count; i++)
        sum += (double)(x[i] * b[i]);
    EACH_VECTOR (lane, SINGLES)
        sum += sums[lane];
    memcpy(b, x, (size_t)count * sizeof *b);
    return sum;
}

static void add_product(const float *matrix, int64_t rows, int64_t columns, const float *x,
                        float *y) {
    const int64_t pitch = pnbci_padded(rows);
    float product[PNBCI_TILE];
    for (int64_t first = 0; first < pitch; first += PNBCI_TILE) {
        const int64_t width = pitch - first < PNBCI_TILE ? pitch - first : PNBCI_TILE;
        map_lines(x, 1, columns, width, matrix + first, pitch, product, 0);
        for (int64_t i = 0; i < width; i += SINGLES)
            store_singles(y + first + i, load_singles(y + first + i) + load_singles(product + i));
    }
}

INLINE void combine_complex(const pnbci_complex_pass *p, int64_t first, int64_t count, bool keeps,
                            const double *scale) {
    const double a0 = p->a[0], a1 = p->a[1], b0 = p->b[0], b1 = p->b[1];
    const double *x = p->x + first;
    double *y = p->y + first;
    const int64_t part = p->part;
#pragma omp simd
    for (int64_t i = 0; i < count; i++) {
        const double x0 = scale ? scale[i] * x[i] : x[i];
        const double x1 = scale ? scale[i] * x[part + i] : x[part + i];
        const double y0 = keeps ? a0 * y[i] - a1 * y[part + i] : 0;
        const double y1 = keeps ? a0 * y[part + i] + a1 * y[i] : 0;
        y[i] = y0 + (b0 * x0 - b1 * x1);
        y[part + i] = y1 + (b0 * x1 + b1 * x0);
    }
}

INLINE void sum_complex(const pnbci_weighted_tile *tile, const pnbci_complex_pass *p, int64_t width,
                        double sum[2]) {
    const double sign = p->u == p->y ? 1 : -1;
    const int64_t part = p->part;
    double lanes[2][PNBCI_TILE] = {{0}};
    for (int64_t line = 0; line < tile->moments * width; line += width) {
        const double *u = p->u + line, *y = p->y + line;
#pragma omp simd
        for (int64_t i = 0; i < width; i++) {
            lanes[0][i] += u[i] * y[i] + sign * (u[part + i] * y[part + i]);
            lanes[1][i] += u[i] * y[part + i] + u[part + i] * y[i];
        }
    }
    double total[2] = {0, 0};
    for (int64_t i = 0; i < width; i++) {
        total[0] += tile->weight[i] * lanes[0][i];
        total[1] += tile->weight[i] * lanes[1][i];
    }
    sum[0] += total[0];
    sum[1] += total[1];
}

static void complex_pass(const pnbci_weighted_tile *tile, const pnbci_complex_pass *p,
                         double sum[2]) {
    const int64_t width = tile->width, size = tile->moments * width;
    const bool keeps = p->a[0] != 0 || p->a[1] != 0;
    const double *scale = p->scale;
    if (p->x && !scale && keeps)
        combine_complex(p, 0, size, true, NULL);
    else if (p->x && !scale)
        combine_complex(p, 0, size, false, NULL);
    for (int64_t line = 0; p->x && scale && line < size; line += width)
        if (keeps)
            combine_complex(p, line, width, true, scale);
        else
            combine_complex(p, line, width, false, scale);
    if (p->u && width == PNBCI_TILE)
        sum_complex(tile, p, PNBCI_TILE, sum);
    else if (p->u)
        sum_complex(tile, p, width, sum);
}

const pnbci_solver_kernel PNBCI_SOLVER_KERNEL = {
    weighted_product, advance_tile, to_lines, from_lines, add_couplings, relax,
    find_residual,    restrict_to,  prolong,  replace,    add_product,   complex_pass,
    &schur_kernel};
