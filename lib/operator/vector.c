#include "operator/vector.h"

#include "core/parallel.h"

#include <string.h>

typedef struct {
    const pnbci_plan *plan;
    pnbci_degrees degrees;
    double a, b;
    const double *u, *v;
    double *out;
    const pnbci_density_sum *weight;
} operation;

static bool takes(const operation *op, int family) {
    return op->plan->problem->layout.family[family].moments > 0 &&
           ((int)op->degrees >> pnbci_degree_parity(family)) & 1;
}

static void combine_range(int64_t count, double a, double *y, double b, const double *x) {
    if (a == 0 && b == 0) {
        memset(y, 0, (size_t)count * sizeof *y);
    } else if (a == 0) {
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            y[i] = b * x[i];
    } else {
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            y[i] = a * y[i] + b * x[i];
    }
}

static void combine_on_thread(pnbci_thread thread, void *context) {
    const operation *op = context;
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            const pnbci_family *family = &op->plan->problem->layout.family[f];
            const int64_t first = family->offset[piece];
            const int64_t size = pnbci_row_offset(family, piece, pnbci_row_count(family)) - first;
            const int64_t begin = first + pnbci_partition(thread, size, 0);
            const int64_t end = first + pnbci_partition(thread, size, 1);
            if (takes(op, f))
                combine_range(end - begin, op->a, op->out + begin, op->b, op->u + begin);
        }
}

void pnbci_vector_combine(const pnbci_plan *plan, pnbci_degrees degrees, double a, double *y,
                          double b, const double *x) {
    operation op = {plan, degrees, a, b, .u = x, .out = y};
    pnbci_parallel_run(plan->threads, combine_on_thread, &op);
}

static void scale_on_thread(pnbci_thread thread, void *context) {
    const operation *op = context;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &op->plan->problem->layout.family[f];
        const int64_t rows = takes(op, f) ? pnbci_row_count(family) : 0;
        for (int64_t row = pnbci_partition(thread, rows, 0); row < pnbci_partition(thread, rows, 1);
             row++)
            for (int64_t i = 0; i < family->count[0];) {
                const pnbci_segment at = pnbci_segment_at(family, row, 0, i);
                double weight[PNBCI_TILE];
                pnbci_density_sum_line(op->plan->problem, op->weight, f, row, i, at.count, weight);
                pnbci_body_weigh(op->plan->problem->body, f, row, i, at.count, weight);
                for (int64_t m = 0, line = at.offset; m < family->moments; m++, line += at.pitch)
#pragma omp simd
                    for (int64_t n = 0; n < at.count; n++)
                        op->out[line + n] = weight[n] * op->u[line + n];
                i += at.count;
            }
    }
}

void pnbci_vector_scale(const pnbci_plan *plan, const pnbci_density_sum *weight, const double *x,
                        double *y) {
    operation op = {plan, PNBCI_ALL_DEGREES, .u = x, .out = y, .weight = weight};
    pnbci_parallel_run(plan->threads, scale_on_thread, &op);
}

double pnbci_weighted_dot(const double *weight, const double *a, const double *b, int64_t count) {
    /* Eight sums, so that the compiler may vectorise without changing their order. Unrolled, they
     * stay in registers. */
    double sum[8] = {0};
    int64_t i = 0;
    for (; i + 8 <= count; i += 8)
#pragma GCC unroll 8
        for (int lane = 0; lane < 8; lane++)
            sum[lane] += weight[i + lane] * a[i + lane] * b[i + lane];
    double rest = 0;
    for (; i < count; i++)
        rest += weight[i] * a[i] * b[i];
    return ((sum[0] + sum[2]) + (sum[4] + sum[6])) + ((sum[1] + sum[3]) + (sum[5] + sum[7])) + rest;
}

static double row_product(const operation *op, int f, int64_t row) {
    const pnbci_layout *layout = &op->plan->problem->layout;
    const pnbci_family *family = &layout->family[f];
    double sum = 0, weighted[PNBCI_TILE];
    for (int64_t i = 0; i < family->count[0];) {
        const pnbci_segment at = pnbci_segment_at(family, row, 0, i);
        const double *weight = layout->dim[0].norm[pnbci_parity(f, 0)] + i;
        if (op->weight) {
            pnbci_density_sum_line(op->plan->problem, op->weight, f, row, i, at.count, weighted);
            pnbci_body_weigh(op->plan->problem->body, f, row, i, at.count, weighted);
            for (int64_t n = 0; n < at.count; n++)
                weighted[n] *= weight[n];
            weight = weighted;
        }
        for (int64_t m = 0, line = at.offset; m < family->moments; m++, line += at.pitch)
            sum += pnbci_weighted_dot(weight, op->u + line, op->v + line, at.count);
        i += at.count;
    }
    return pnbci_row_norm(layout, f, row) * sum;
}

static int64_t rows_taken(const operation *op, int f) {
    return takes(op, f) ? pnbci_row_count(&op->plan->problem->layout.family[f]) : 0;
}

static void dot_on_thread(pnbci_thread thread, void *context) {
    const operation *op = context;
    double *sums = op->out;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t rows = rows_taken(op, f);
        for (int64_t row = pnbci_partition(thread, rows, 0); row < pnbci_partition(thread, rows, 1);
             row++)
            sums[row] = row_product(op, f, row);
        sums += rows;
    }
}

/* The rows are summed apart and then in order, so the threads do not change the rounding. */
double pnbci_vector_dot_here(const pnbci_plan *plan, pnbci_degrees degrees,
                             const pnbci_density_sum *weight, const double *u, const double *v) {
    operation op = {plan, degrees, .u = u, .v = v, .out = plan->row_sums, .weight = weight};
    pnbci_parallel_run(plan->threads, dot_on_thread, &op);
    const double *sums = op.out;
    double total = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t rows = rows_taken(&op, f); rows > 0; rows--)
            total += *sums++;
    return total;
}

pnbc_status pnbci_vector_dot(const pnbci_plan *plan, pnbci_degrees degrees,
                             const pnbci_density_sum *weight, const double *u, const double *v,
                             double *product) {
    *product = pnbci_vector_dot_here(plan, degrees, weight, u, v);
    return pnbci_reduce(plan->problem, PNBCI_SUM, product, 1);
}

/* Only a full exponent carries into the sign bit. Integers vectorise at the speed of memory. */
static inline uint64_t carry_of(const double *value) {
    uint64_t bits;
    memcpy(&bits, value, sizeof bits);
    return (bits & UINT64_C(0x7ff) << 52) + (UINT64_C(1) << 52);
}

/* Reading four places at once keeps more of them on their way from memory. */
static bool has_full_exponent(const double *u, int64_t begin, int64_t end) {
    enum { STREAMS = 4 };
    const int64_t apart = (end - begin) / STREAMS;
    uint64_t carries = 0;
#pragma omp simd reduction(| : carries)
    for (int64_t i = begin; i < begin + apart; i++)
        carries |= carry_of(u + i) | carry_of(u + i + apart) | carry_of(u + i + 2 * apart) |
                   carry_of(u + i + 3 * apart);
    for (int64_t i = begin + STREAMS * apart; i < end; i++)
        carries |= carry_of(u + i);
    return carries >> 63;
}

static void check_on_thread(pnbci_thread thread, void *context) {
    const operation *op = context;
    const int64_t size = op->plan->problem->layout.size;
    op->out[thread.index] = has_full_exponent(op->u, pnbci_partition(thread, size, 0),
                                              pnbci_partition(thread, size, 1));
}

bool pnbci_vector_is_finite(const pnbci_plan *plan, const double *u) {
    operation op = {plan, .u = u, .out = plan->row_sums};
    memset(op.out, 0, (size_t)plan->threads.most * sizeof *op.out);
    pnbci_parallel_run(plan->threads, check_on_thread, &op);
    for (int thread = 0; thread < plan->threads.most; thread++)
        if (op.out[thread] != 0)
            return false;
    return true;
}
