/* Joint diagonalisation by Jacobi rotations, after Cardoso and Souloumiac. A rotation by theta in
 * the plane (p, q) leaves the least off the diagonals of several symmetric matrices M if
 * (cos 2 theta, sin 2 theta) is the leading eigenvector of the sum of g g^T, where
 * g = (M_pp - M_qq, 2 M_pq). */
#include "steady/directions.h"

#include <math.h>
#include <string.h>

/* The basis is only for a preconditioner, so it need not be the very best. */
enum { MOST_SWEEPS = 12 };
static const double least_angle = 1e-2;

static void apply(const pnbci_problem *problem, int family, int d, bool turns,
                  const double *moments, double *partner) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_sparse *a = &problem->system->a[layout->dim[d].axis];
    const int other = family ^ 1 << d;
    memset(partner, 0, (size_t)layout->family[other].moments * sizeof *partner);
    for (int64_t m = 0; m < layout->family[family].moments; m++) {
        const int64_t i = layout->stored[layout->family[family].first_slot + m];
        const int k = turns ? pnbci_order_of(problem, i) : 0;
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++)
            partner[pnbci_within(layout, other, a->column[e])] +=
                a->value[e] * moments[m] *
                (turns ? k * (k - pnbci_order_of(problem, a->column[e])) : 1);
    }
}

void pnbci_stream_moments(const pnbci_problem *problem, int family, int d, const double *moments,
                          double *partner) {
    apply(problem, family, d, false, moments, partner);
}

void pnbci_turn_moments(const pnbci_problem *problem, int family, const double *moments,
                        double *partner) {
    apply(problem, family, 0, true, moments, partner);
}

static double best_angle(const double *matrices, int count, int64_t n, int64_t p, int64_t q) {
    double along = 0, across = 0;
    for (const double *m = matrices; m < matrices + count * n * n; m += n * n) {
        const double difference = m[p * n + p] - m[q * n + q], off = 2 * m[p * n + q];
        along += difference * difference - off * off;
        across += 2 * difference * off;
    }
    return atan2(across, along) / 4;
}

static void rotate(double *a, double *b, int64_t count, int64_t stride, double cosine,
                   double sine) {
    for (int64_t i = 0; i < count * stride; i += stride) {
        const double old = a[i];
        a[i] = cosine * old + sine * b[i];
        b[i] = cosine * b[i] - sine * old;
    }
}

/* Along a radius the term k/r is diagonal only while the azimuthal orders stay apart. */
static bool may_mix(const pnbci_problem *problem, int family, int64_t p, int64_t q) {
    const int64_t *stored = problem->layout.stored + problem->layout.family[family].first_slot;
    return !pnbci_is_radial(&problem->layout) ||
           pnbci_order_of(problem, stored[p]) == pnbci_order_of(problem, stored[q]);
}

/* Returns whether it made any rotation. */
static bool sweep_planes(const pnbci_problem *problem, int family, double *matrices,
                         double *basis) {
    const int count = problem->layout.dims;
    const int64_t n = problem->layout.family[family].moments;
    bool rotated = false;
    for (int64_t p = 0; p < n; p++)
        for (int64_t q = p + 1; q < n; q++) {
            const double angle = best_angle(matrices, count, n, p, q);
            if (fabs(angle) < least_angle || !may_mix(problem, family, p, q))
                continue;
            const double cosine = cos(angle), sine = sin(angle);
            rotated = true;
            rotate(basis + p * n, basis + q * n, n, 1, cosine, sine);
            for (double *m = matrices; m < matrices + count * n * n; m += n * n) {
                rotate(m + p * n, m + q * n, n, 1, cosine, sine);
                rotate(m + p, m + q, n, n, cosine, sine);
            }
        }
    return rotated;
}

pnbc_status pnbci_find_directions(const pnbci_problem *problem, int family, double *basis) {
    const int dims = problem->layout.dims;
    const int64_t n = problem->layout.family[family].moments;
    double *squares = NULL;
    PNBCI_TRY(PNBCI_NEW(squares, dims * n * n + problem->layout.most_moments));
    double *partner = squares + dims * n * n;
    for (int64_t e = 0; e < n * n; e++)
        basis[e] = e % (n + 1) == 0;
    for (int d = 0; d < dims; d++)
        for (int64_t m = 0; m < n; m++) {
            pnbci_stream_moments(problem, family, d, basis + m * n, partner);
            pnbci_stream_moments(problem, family ^ 1 << d, d, partner, squares + (d * n + m) * n);
        }
    for (int sweep = 0; sweep < MOST_SWEEPS && sweep_planes(problem, family, squares, basis);
         sweep++)
        continue;
    pnbci_free(squares);
    return PNBC_OK;
}
