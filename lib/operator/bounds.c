#include "operator/bounds.h"

#include "core/dense.h"

#include <math.h>
#include <string.h>

enum { ITERATIONS = 40 };

/* The magnitudes of the odd derivative of one axis, in the SBP norm and over its largest scale. */
typedef struct {
    int64_t rows, columns;
    int *count;
    int64_t (*index)[PNBCI_MAX_TAPS];
    double (*size)[PNBCI_MAX_TAPS];
} band;

static void fill_band(const pnbci_problem *problem, int dim, double speed, double unit, band *b) {
    const pnbc_sbp *sbp = problem->layout.dim[dim].sbp;
    for (int64_t i = 0; i < b->rows; i++) {
        double *size = b->size[i];
        b->count[i] = pnbci_folded_row(problem, dim, PNBC_ODD, i, b->index[i], size);
        for (int t = 0; t < b->count[i]; t++)
            size[t] = fabs(size[t]) * speed * (sbp->scale[1][i] / unit) *
                      sqrt(sbp->norm[1][i] / sbp->norm[0][b->index[i][t]]);
    }
    if (problem->face[dim][0])
        b->size[0][0] += problem->face[dim][0]->cross_norm / unit;
    if (problem->face[dim][1])
        b->size[b->rows - 1][b->count[b->rows - 1] - 1] += problem->face[dim][1]->cross_norm / unit;
}

/* For any positive x, no eigenvalue of B^T B exceeds the largest ratio of B^T B x to x (Collatz and
 * Wielandt). This gives that ratio, and a better x. */
static double improve_bound(const band *b, double *x, double *y) {
    memset(y, 0, (size_t)b->columns * sizeof *y);
    for (int64_t i = 0; i < b->rows; i++) {
        double sum = 0;
        for (int t = 0; t < b->count[i]; t++)
            sum += b->size[i][t] * x[b->index[i][t]];
        for (int t = 0; t < b->count[i]; t++)
            y[b->index[i][t]] += b->size[i][t] * sum;
    }
    double ratio = 0;
    for (int64_t j = 0; j < b->columns; j++)
        ratio = y[j] > ratio * x[j] ? y[j] / x[j] : ratio;
    for (int64_t j = 0; ratio > 0 && j < b->columns; j++)
        x[j] = y[j] / ratio + 1e-30;
    return ratio;
}

static pnbc_status axis_norm(const pnbci_problem *problem, int dim, pnbci_pool *pool,
                             double *norm) {
    const pnbc_sbp *sbp = problem->layout.dim[dim].sbp;
    band b = {.rows = sbp->count[1], .columns = sbp->count[0]};
    double *x = NULL, *y = NULL, least = INFINITY;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.count, b.rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.index, b.rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.size, b.rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, x, b.columns));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, y, b.columns));
    const double unit = pnbci_dense_largest(sbp->scale[1], b.rows);
    fill_band(problem, dim, problem->system->speed[problem->layout.dim[dim].axis], unit, &b);
    for (int64_t j = 0; j < b.columns; j++)
        x[j] = 1;
    for (int iteration = 0; iteration < ITERATIONS; iteration++)
        least = fmin(least, improve_bound(&b, x, y));
    *norm = unit * sqrt(least);
    return PNBC_OK;
}

/* Of the part that couples the two degree parities, from above. The same on every part of the box.
 */
static pnbc_status skew_norm(const pnbci_problem *problem, double *norm) {
    *norm = 0;
    for (int d = 0; d < problem->layout.dims; d++) {
        pnbci_pool pool = {0};
        double along = 0;
        const pnbc_status status = axis_norm(problem, d, &pool, &along);
        pnbci_pool_free(&pool);
        PNBCI_TRY(status);
        /* The harmonics have one speed in every direction, so their axes add like a vector. */
        *norm = problem->system->l ? hypot(*norm, along) : *norm + along;
    }
    return PNBC_OK;
}

/* Power iteration on the blocks that meet at one corner. x and y are padded. */
static double corner_norm(const pnbci_problem *problem, int family, int corner, double *x,
                          double *y) {
    const int64_t size = problem->layout.family[family].moments;
    double growth = 0;
    for (int64_t n = 0; n < size; n++)
        y[n] = 1 + sin((double)(n * n));
    for (int iteration = 0; iteration <= ITERATIONS; iteration++) {
        growth = 0;
        for (int64_t n = 0; n < size; n++)
            growth = hypot(growth, y[n]);
        for (int64_t n = 0; n < size; n++)
            x[n] = growth > 0 ? y[n] / growth : 0;
        memset(y, 0, (size_t)pnbci_padded(size) * sizeof *y);
        for (int d = 0; d <= 3; d++) {
            const pnbci_face *face = d < 3 ? problem->face[d][corner >> d & 1] : NULL;
            const double *matrix = d == 3 ? problem->coupled[family]
                                   : face ? face->self[family]
                                          : NULL;
            /* One kernel on every processor, so that all parts and machines agree on the step. */
            if (matrix)
                pnbci_kernel_baseline.multiply(matrix, size, size, x, 1, true, y);
        }
    }
    return growth;
}

/* Of the largest sum of dense blocks at any node, which is at a corner. */
static pnbc_status face_block_norm(const pnbci_problem *problem, double *norm) {
    const double margin = 1.05; /* the iteration comes from below */
    const int64_t pitch = pnbci_padded(problem->layout.most_moments);
    double *work = NULL;
    PNBCI_TRY(PNBCI_NEW(work, 2 * pitch));
    *norm = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int corner = 0; corner < 1 << problem->layout.dims; corner++)
            *norm = fmax(*norm, margin * corner_norm(problem, f, corner, work, work + pitch));
    pnbci_free(work);
    return PNBC_OK;
}

static pnbc_status bound_once(pnbci_plan *plan) {
    if (plan->bounded)
        return PNBC_OK;
    PNBCI_TRY(skew_norm(plan->problem, &plan->skew));
    PNBCI_TRY(face_block_norm(plan->problem, &plan->block_damping));
    plan->bounded = true;
    return PNBC_OK;
}

enum { INVERSE_M, RATE_OVER_M };

static void scan_line(const double *m, const double *rate, int64_t count, double largest[2]) {
    double least = m[0], most = 0;
#pragma omp simd reduction(min : least) reduction(max : most)
    for (int64_t i = 0; i < count; i++) {
        const double ratio = rate[i] / m[i];
        least = m[i] < least ? m[i] : least;
        most = ratio > most ? ratio : most;
    }
    largest[INVERSE_M] = fmax(largest[INVERSE_M], 1 / least);
    largest[RATE_OVER_M] = fmax(largest[RATE_OVER_M], most);
}

/* The largest of both over the nodes held here, with each material at its fastest rate. */
static void scan_medium(const pnbci_problem *problem, const pnbci_rates *rates, double largest[2]) {
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &problem->layout.family[f];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            if (pnbci_row_repeats(problem, f, row))
                continue;
            for (int64_t first = 0; first < family->count[0]; first += PNBCI_RUN) {
                const int64_t count = pnbci_clamp(family->count[0] - first, 0, PNBCI_RUN);
                double m[PNBCI_RUN], rate[PNBCI_RUN];
                pnbci_density_sum_line(problem, &rates->m, f, row, first, count, m);
                pnbci_density_sum_line(problem, &rates->fastest, f, row, first, count, rate);
                scan_line(m, rate, count, largest);
            }
        }
    }
}

pnbc_status pnbci_spectral_bounds(pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                  pnbci_bounds *bounds) {
    double largest[2] = {0, 0};
    PNBCI_TRY(pnbci_agree(plan->problem, bound_once(plan)));
    scan_medium(plan->problem, &coefficients->rates, largest);
    PNBCI_TRY(pnbci_reduce(plan->problem, PNBCI_MAX, largest, 2));
    bounds->skew = plan->skew * largest[INVERSE_M];
    bounds->damping = plan->block_damping * largest[INVERSE_M] + largest[RATE_OVER_M];
    if (isfinite(bounds->skew) && isfinite(bounds->damping))
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the rates of this problem overflow at t = %g",
                      coefficients->t);
}
