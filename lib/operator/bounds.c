#include "operator/bounds.h"

#include "core/dense.h"
#include "core/quadrature.h"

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

/* Adds to a row the taps of one node. Along a radius they
 * take one azimuthal order to another, with the weight that cos(azimuth) has between the two. */
static void add_taps(const pnbci_problem *problem, int dim, int64_t node, int order, int from_order,
                     double unit, int64_t row, band *b) {
    const pnbc_sbp *sbp = problem->layout.dim[dim].sbp;
    const double speed = problem->system->speed[problem->layout.dim[dim].axis];
    const double weight = !sbp->radial ? speed : from_order == 0 ? sqrt(0.5) : 0.5;
    int64_t *index = b->index[row] + b->count[row];
    double *size = b->size[row] + b->count[row];
    const int taps = pnbci_folded_row(problem, dim, PNBC_ODD, node, index, size);
    for (int t = 0; t < taps; t++) {
        size[t] = fabs(size[t]) * weight * (sbp->scale[1][node] / unit) *
                  sqrt(sbp->volume[1][node] / sbp->volume[0][index[t]]);
        if (sbp->radial)
            size[t] *= fabs(pnbci_radial_factor(sbp, problem->system->degree, PNBC_ODD, node, order,
                                                index[t], from_order));
        index[t] += from_order / 2 * sbp->count[PNBC_EVEN];
    }
    for (int side = 0; !problem->body && side < 2; side++)
        if (problem->face[dim][side] && node == side * (sbp->count[PNBC_ODD] - 1))
            size[side * (taps - 1)] += problem->face[dim][side]->cross_norm / unit *
                                       (sbp->radial ? weight / (speed * speed) : 1);
    b->count[row] += taps;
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

/* Along a radius, the rows are the edges of each odd order, and the columns the centres of each
 * even one. */
static pnbc_status axis_norm(const pnbci_problem *problem, int dim, pnbci_pool *pool,
                             double *norm) {
    const pnbc_sbp *sbp = problem->layout.dim[dim].sbp;
    const int highest = sbp->radial ? problem->system->degree : 1;
    band b = {.rows = (highest + 1) / 2 * sbp->count[1],
              .columns = (sbp->radial ? highest / 2 + 1 : 1) * sbp->count[0]};
    double *x = NULL, *y = NULL, least = INFINITY;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.count, b.rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.index, b.rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.size, b.rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, x, b.columns));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, y, b.columns));
    const double unit = pnbci_dense_largest(sbp->scale[1], sbp->count[1]);
    for (int64_t row = 0; row < b.rows; row++) {
        const int order = 1 + 2 * (int)(row / sbp->count[1]);
        for (int from = order - 1; from <= order + 1 && from <= highest; from += 2)
            add_taps(problem, dim, row % sbp->count[1], order, from, unit, row, &b);
    }
    for (int64_t j = 0; j < b.columns; j++)
        x[j] = 1;
    for (int iteration = 0; iteration < ITERATIONS; iteration++)
        least = fmin(least, improve_bound(&b, x, y));
    *norm = unit * sqrt(least);
    return PNBC_OK;
}

/* Streaming is sin(theta) times the operator along the radius, plus cos(theta) times that along z,
 * and Gauss's rule integrates it exactly. At degree 1 the two meet only in the scalar flux. */
static pnbc_status add_like_cylinder(const pnbc_system *system, const double along[3],
                                     double *norm) {
    const int points = system->degree + 1;
    double *cosine = NULL;
    PNBCI_TRY(PNBCI_NEW(cosine, 2 * (int64_t)points));
    pnbci_gauss(points, -1, 1, cosine, cosine + points);
    for (int n = 0; n < points; n++) {
        const double radial = along[0] * sqrt(1 - cosine[n] * cosine[n]);
        const double axial =
            along[1] > 0 ? along[1] * fabs(cosine[n]) / system->speed[PNBC_AXIS_Z] : 0;
        *norm = fmax(*norm, system->degree == 1 ? hypot(radial, axial) : radial + axial);
    }
    pnbci_free(cosine);
    return PNBC_OK;
}

/* Of the part that couples the two degree parities, from above. The same on every part of the box.
 */
static pnbc_status skew_norm(const pnbci_problem *problem, double *norm) {
    double along[3] = {0, 0, 0};
    *norm = 0;
    for (int d = 0; d < problem->layout.dims; d++) {
        pnbci_pool pool = {0};
        const pnbc_status status = axis_norm(problem, d, &pool, &along[d]);
        pnbci_pool_free(&pool);
        PNBCI_TRY(status);
    }
    if (pnbci_is_radial(&problem->layout))
        return add_like_cylinder(problem->system, along, norm);
    /* The harmonics have one speed in every direction, so their axes add like a vector. */
    for (int d = 0; d < problem->layout.dims; d++)
        *norm = problem->system->l ? hypot(*norm, along[d]) : *norm + along[d];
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
    if (plan->problem->body)
        plan->block_damping = plan->problem->body_walls->fastest;
    else
        PNBCI_TRY(face_block_norm(plan->problem, &plan->block_damping));
    plan->bounded = true;
    return PNBC_OK;
}

enum { INVERSE_M, RATE_OVER_M, BLOCKS, FINDINGS };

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

/* If m is one number and one density at most varies, its two extremes stand for all the nodes. */
static bool scan_extremes(const pnbci_problem *problem, const pnbci_rates *rates,
                          double largest[2]) {
    double rate[2] = {rates->fastest.base, rates->fastest.base};
    int varying = 0;
    for (int c = 0; c < pnbci_density_count(problem, &rates->fastest); c++) {
        const pnbci_sampled_field *density = pnbci_density_of(problem, &rates->fastest, c);
        varying += !density->constant;
        pnbci_density_sum_add(rates->fastest.per_density[c],
                              (double[]){density->least, density->largest}, 2, rate);
    }
    if (problem->slowing || varying > 1)
        return false;
    scan_line((double[]){rates->m.base, rates->m.base}, rate, 2, largest);
    return true;
}

/* The largest of both over the nodes held here, with each material at its fastest rate. */
static void scan_medium(const pnbci_problem *problem, const pnbci_rates *rates, double largest[2]) {
    if (scan_extremes(problem, rates, largest))
        return;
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
    PNBCI_TRY(pnbci_agree(plan->problem, bound_once(plan)));
    double largest[FINDINGS] = {[BLOCKS] = plan->block_damping}; /* a body's differ between parts */
    scan_medium(plan->problem, &coefficients->rates, largest);
    PNBCI_TRY(pnbci_reduce(plan->problem, PNBCI_MAX, largest, FINDINGS));
    bounds->skew = plan->skew * largest[INVERSE_M];
    bounds->damping = largest[BLOCKS] * largest[INVERSE_M] + largest[RATE_OVER_M];
    if (isfinite(bounds->skew) && isfinite(bounds->damping))
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the rates of this problem overflow at t = %g",
                      coefficients->t);
}
