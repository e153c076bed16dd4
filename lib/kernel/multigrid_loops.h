/* The kernels of solver.h for a multigrid cycle. */
#ifndef PNBCI_KERNEL_MULTIGRID_LOOPS_H
#define PNBCI_KERNEL_MULTIGRID_LOOPS_H

#include "kernel/singles.h"
#include "kernel/solver.h"

static void add_couplings(const pnbci_stencil_matrix *matrix) {
    const pnbci_stencil_matrix a = *matrix;
    for (int64_t i = 0; i < a.size; i += SINGLES) {
        singles sum = load_singles(a.diagonal + i);
        for (int d = 0; d < a.dims; d++)
            sum += load_singles(a.coupling[d] + i) + load_singles(a.coupling[d] + i - a.stride[d]);
        store_singles(a.diagonal + i, sum);
    }
}

typedef enum { RELAX_FROM_ZERO, RELAX, RELAX_IN_PLACE, RESIDUAL } stencil_pass;

/* `x` points at the entry, and the matrix has it at i. */
INLINE singles stencil_at(const pnbci_stencil_matrix *a, int dims, stencil_pass pass, float weight,
                          singles b, const float *x, int64_t i) {
    const singles diagonal = load_singles(a->diagonal + i);
    if (pass == RELAX_FROM_ZERO)
        return weight / diagonal * b;
    singles low = b, high = load_singles(a->coupling[0] + i) * load_singles(x + 1);
    EACH_VECTOR (d, dims) {
        const int64_t step = d == 0 ? 1 : a->stride[d];
        low = fuse_singles(load_singles(a->coupling[d] + i - step), load_singles(x - step), low);
        if (d > 0)
            high = fuse_singles(load_singles(a->coupling[d] + i), load_singles(x + step), high);
    }
    return pass == RESIDUAL
               ? fuse_singles(-diagonal, load_singles(x), low + high)
               : fuse_singles(weight / diagonal, low + high, (1 - weight) * load_singles(x));
}

INLINE double run_stencil(const pnbci_stencil_matrix *matrix, int dims, stencil_pass pass,
                          float weight, const float *b, const float *x, float *y) {
    enum { SHORT = 64 * SINGLES }; /* for a sum in single precision */
    double total = 0;
    int64_t i = 0;
    for (const pnbci_entry_run *run = matrix->run; run->begin < run->end; run++) {
        const pnbci_stencil_matrix a = *matrix;
        const int64_t back = run->back, last = run->end;
        for (; pass != RELAX_IN_PLACE && i < run->begin; i += SINGLES)
            store_singles(y + i, splat_singles(0));
        for (i = run->begin; i < last;) {
            const int64_t end = pass != RELAX_IN_PLACE || last - i < SHORT ? last : i + SHORT;
            singles product = {0};
            for (; i < end; i += SINGLES) {
                const singles right = load_singles(b + i);
                const singles next = stencil_at(&a, dims, pass, weight, right, x + i, i - back);
                if (pass == RELAX_IN_PLACE)
                    product = fuse_singles(next, right, product);
                store_singles(y + i, next);
            }
            if (pass == RELAX_IN_PLACE)
                total += sum_singles(product);
        }
    }
    if (pass != RELAX_IN_PLACE)
        memset(y + i, 0, (size_t)(matrix->size - i) * sizeof *y);
    return total;
}

INLINE double run_stencil_by_dims(const pnbci_stencil_matrix *a, stencil_pass pass, float weight,
                                  const float *b, const float *x, float *y) {
    return a->dims == 1   ? run_stencil(a, 1, pass, weight, b, x, y)
           : a->dims == 2 ? run_stencil(a, 2, pass, weight, b, x, y)
                          : run_stencil(a, 3, pass, weight, b, x, y);
}

static double relax(const pnbci_stencil_matrix *a, float weight, const float *b, const float *x,
                    float *y) {
    return !x       ? run_stencil(a, 0, RELAX_FROM_ZERO, weight, b, b, y)
           : y == b ? run_stencil_by_dims(a, RELAX_IN_PLACE, weight, b, x, y)
                    : run_stencil_by_dims(a, RELAX, weight, b, x, y);
}

static void find_residual(const pnbci_stencil_matrix *a, const float *b, const float *x, float *y) {
    run_stencil_by_dims(a, RESIDUAL, 0, b, x, y);
}

/* The sums of neighbours: first those of a, and then those of b. */
INLINE singles add_pairs(singles a, singles b) {
#if PNBCI_LANES > 2 && defined(__AVX2__)
    const __m256 sums = _mm256_shuffle_ps(a, b, 0x88) + _mm256_shuffle_ps(a, b, 0xdd);
    return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(sums), 0xd8));
#else
    singles sums = {0};
    EACH_VECTOR (lane, SINGLES / 2) {
        sums[lane] = a[2 * lane] + a[2 * lane + 1];
        sums[lane + SINGLES / 2] = b[2 * lane] + b[2 * lane + 1];
    }
    return sums;
#endif
}

/* Half a vector of values, each twice. */
INLINE singles load_doubled(const float *from) {
#if PNBCI_LANES > 2 && defined(__AVX2__)
    const __m128 half = _mm_loadu_ps(from);
    return _mm256_set_m128(_mm_unpackhi_ps(half, half), _mm_unpacklo_ps(half, half));
#else
    singles values = {0};
    EACH_VECTOR (lane, SINGLES)
        values[lane] = from[lane / 2];
    return values;
#endif
}

/* The 1, 2 or 4 fine lines of a coarse one start at `at` in an array. */
INLINE singles sum_lines(int64_t lines, const int64_t at[4], const float *fine) {
    singles sum = load_singles(fine + at[0]);
    EACH_VECTOR (n, lines - 1)
        sum += load_singles(fine + at[n + 1]);
    return sum;
}

/* The last vector of a run overlaps the one before it. */
INLINE void restrict_run(int64_t lines, const int64_t at[4], pnbci_node_run run, const float *fine,
                         float *coarse) {
    for (int64_t i = 0; run.count < SINGLES && i < run.count; i++) {
        float sum = 0;
        EACH_VECTOR (n, lines)
            sum += run.paired ? fine[at[n] + 2 * i] + fine[at[n] + 2 * i + 1] : fine[at[n] + i];
        coarse[i] = sum;
    }
    for (int64_t next = 0; run.count >= SINGLES && next < run.count; next += SINGLES) {
        const int64_t i = next < run.count - SINGLES ? next : run.count - SINGLES;
        store_singles(coarse + i, run.paired
                                      ? add_pairs(sum_lines(lines, at, fine + 2 * i),
                                                  sum_lines(lines, at, fine + 2 * i + SINGLES))
                                      : sum_lines(lines, at, fine + i));
    }
}

/* Likewise, so its values are found before any is changed. */
INLINE void prolong_run(int64_t lines, const int64_t at[4], pnbci_node_run run, const float *coarse,
                        float *fine) {
    const int64_t count = run.count << run.paired, last = count - SINGLES;
    if (last < 0) {
        for (int64_t i = 0; i < count; i++)
            EACH_VECTOR (n, lines)
                fine[at[n] + i] += coarse[i >> run.paired];
        return;
    }
    singles ends[4];
    EACH_VECTOR (n, lines)
        ends[n] = load_singles(fine + at[n] + last) +
                  (run.paired ? load_doubled(coarse + last / 2) : load_singles(coarse + last));
    for (int64_t i = 0; i < last; i += SINGLES) {
        const singles added = run.paired ? load_doubled(coarse + i / 2) : load_singles(coarse + i);
        EACH_VECTOR (n, lines)
            store_singles(fine + at[n] + i, load_singles(fine + at[n] + i) + added);
    }
    EACH_VECTOR (n, lines)
        store_singles(fine + at[n] + last, ends[n]);
}

INLINE void transfer_line(bool down, int64_t lines, const pnbci_transfer *t, const int64_t at[4],
                          int64_t coarse, const float *from, float *to) {
    for (const pnbci_node_run *run = t->run; run < t->run + t->runs; run++)
        if (down)
            restrict_run(lines, at, *run, from + run->fine, to + coarse + run->coarse);
        else
            prolong_run(lines, at, *run, from + coarse + run->coarse, to + run->fine);
}

/* How many lines from the n-th on are joined in dimension 1 or 2. */
INLINE int64_t joined(const pnbci_transfer *t, int d, int64_t n) {
    return 1 + (n + 1 < t->count[d - 1] && t->coarse[d - 1][n + 1] == t->coarse[d - 1][n]);
}

INLINE void transfer(bool down, const pnbci_transfer *t, const float *from, float *to) {
    for (int64_t k = 0, planes = 0; k < t->count[1]; k += planes) {
        planes = joined(t, 2, k);
        for (int64_t j = 0, rows = 0; j < t->count[0]; j += rows) {
            rows = joined(t, 1, j);
            const int64_t *row = t->fine[0] + j, *plane = t->fine[1] + k;
            const int64_t at[4] = {plane[0] + row[0], plane[planes - 1] + row[rows - 1],
                                   plane[0] + row[rows - 1], plane[planes - 1] + row[0]};
            const int64_t coarse = t->coarse[1][k] + t->coarse[0][j];
            if (planes * rows == 4)
                transfer_line(down, 4, t, at, coarse, from, to);
            else if (planes * rows == 2)
                transfer_line(down, 2, t, at, coarse, from, to);
            else
                transfer_line(down, 1, t, at, coarse, from, to);
        }
    }
}

static void restrict_to(const pnbci_transfer *t, const float *fine, float *coarse) {
    transfer(true, t, fine, coarse);
}

static void prolong(const pnbci_transfer *t, const float *coarse, float *fine) {
    transfer(false, t, coarse, fine);
}

#endif
