/* Arnoldi's method: with orthonormal rows Q that span x, a x, a^2 x, ..., the eigenvectors y of the
 * small matrix H = Q a Q^T give those of a as Q^T y. */
#include "groups/arnoldi.h"

#include "core/dense.h"
#include "core/memory.h"

#include <math.h>
#include <string.h>

enum { STEPS = PNBCI_ARNOLDI_STEPS };

static double dot(int64_t n, const double *u, const double *v) {
    double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += u[i] * v[i];
    return sum;
}

/* Fills the rows q and the columns of h. Gives their number, which is less than STEPS if the span
 * stops growing. */
static int64_t span_powers(int64_t n, const double *a, double *q, double *h) {
    double length = sqrt(dot(n, q, q));
    for (int64_t j = 0; j < STEPS; j++) {
        double *next = q + (j + 1) * n;
        for (int64_t e = 0; e < n; e++)
            q[j * n + e] /= length;
        if (j > 0)
            h[j * STEPS + j - 1] = length;
        pnbci_dense_multiply(n, 1, n, a, PNBCI_PLAIN, q + j * n, PNBCI_PLAIN, next);
        const double before = sqrt(dot(n, next, next));
        for (int pass = 0; pass < 2; pass++) /* the second removes the rounding of the first */
            for (int64_t i = 0; i <= j; i++) {
                const double overlap = dot(n, q + i * n, next);
                h[i * STEPS + j] += overlap;
                for (int64_t e = 0; e < n; e++)
                    next[e] -= overlap * q[i * n + e];
            }
        length = sqrt(dot(n, next, next));
        if (!(length > 1e-14 * before))
            return j + 1;
    }
    return STEPS;
}

pnbc_status pnbci_arnoldi(int64_t n, const double *a, double *values, double *vectors) {
    double *q = NULL;
    PNBCI_TRY(PNBCI_NEW(q, (STEPS + 1) * n + 2 * (int64_t)STEPS * STEPS));
    double *h = q + (STEPS + 1) * n, *y = h + (int64_t)STEPS * STEPS;
    memcpy(q, vectors, (size_t)n * sizeof *q);
    const int64_t steps = span_powers(n, a, q, h);
    for (int64_t i = 1; i < steps; i++)
        memmove(h + i * steps, h + i * STEPS, (size_t)steps * sizeof *h);
    memset(values, 0, (size_t)n * sizeof *values);
    const pnbc_status status = pnbci_dense_general_eigen(steps, h, values, y);
    if (status == PNBC_OK)
        pnbci_dense_multiply(steps, n, steps, y, PNBCI_PLAIN, q, PNBCI_PLAIN, vectors);
    pnbci_free(q);
    return status;
}
