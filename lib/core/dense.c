/* LAPACK divides by zero on purpose, in ieeeck and in its bisections, so its drivers run with the
 * host's floating-point traps off, and the flags that they raise are dropped. */
#include "core/dense.h"

#include "core/memory.h"
#include "core/rounding.h"

#include <cblas.h>
#include <fenv.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* OpenBLAS shares a larger product among its threads, and the rounding then depends on them. */
enum { TILE = 64 };

/* Up to this size an eigenproblem is solved by plane rotations, which no BLAS shares out. */
enum { ROTATION_LIMIT = 256 };

static int tile_size(int64_t first, int64_t count) {
    return count - first < TILE ? (int)(count - first) : TILE;
}

void pnbci_dense_multiply(int64_t rows, int64_t columns, int64_t inner, const double *a,
                          pnbci_form a_form, const double *b, pnbci_form b_form, double *c) {
    const bool a_plain = a_form == PNBCI_PLAIN;
    const bool b_plain = b_form == PNBCI_PLAIN;
    for (int64_t i = 0; i < rows * columns; i++)
        c[i] = 0;
    /* By columns the same arrays hold the transposes, and c^T = b^T a^T. */
    for (int64_t i = 0; i < rows; i += TILE)
        for (int64_t j = 0; j < columns; j += TILE)
            for (int64_t k = 0; k < inner; k += TILE)
                cblas_dgemm(
                    CblasColMajor, b_plain ? CblasNoTrans : CblasTrans,
                    a_plain ? CblasNoTrans : CblasTrans, tile_size(j, columns), tile_size(i, rows),
                    tile_size(k, inner), 1, b + (b_plain ? k * columns + j : j * inner + k),
                    (int)(b_plain ? columns : inner), a + (a_plain ? i * inner + k : k * rows + i),
                    (int)(a_plain ? inner : rows), 1, c + i * columns + j, (int)columns);
}

double pnbci_dense_largest(const double *values, int64_t count) {
    double largest = 0;
    for (int64_t i = 0; i < count; i++)
        if (fabs(values[i]) > largest)
            largest = fabs(values[i]);
    return largest;
}

static void average_with_transpose(int64_t n, double *a) {
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < i; j++)
            a[i * n + j] = a[j * n + i] = a[i * n + j] / 2 + a[j * n + i] / 2;
}

pnbc_status pnbci_dense_symmetrise(const char *name, int64_t n, double *a) {
    const double scale = pnbci_dense_largest(a, n * n);
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < i; j++)
            if (!pnbci_within_rounding(a[i * n + j], a[j * n + i], scale))
                return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                                  "%s must be symmetric, but its entry (%" PRId64 ", %" PRId64
                                  ") is %s and the transposed one is %s",
                                  name, i, j, PNBCI_DIGITS(a[i * n + j]),
                                  PNBCI_DIGITS(a[j * n + i]));
    average_with_transpose(n, a);
    return PNBC_OK;
}

/* LAPACK may end the process on a bad argument, or never return from a NaN. */
static pnbc_status check_matrix(int64_t rows, int64_t columns, const double *a) {
    /* Its workspaces of up to 4 n^2 entries are counted in 32 bits. */
    enum { LAPACK_LIMIT = 20000 };
    PNBCI_TRY(pnbci_check_integer("the row count of a dense matrix", rows, 0, LAPACK_LIMIT));
    PNBCI_TRY(pnbci_check_integer("the column count of a dense matrix", columns, 0, LAPACK_LIMIT));
    for (int64_t i = 0; i < rows * columns; i++)
        if (!pnbci_is_finite(a[i]))
            return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "a matrix overflowed: it holds %g", a[i]);
    return PNBC_OK;
}

static pnbc_status check_info(const char *routine, lapack_int info) {
    if (info == 0)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "LAPACK's %s failed with code %d", routine, (int)info);
}

/* As a band matrix of full width. */
static pnbc_status eigen_by_rotations(pnbci_pool *pool, lapack_int n, const double *a,
                                      double *values, double *vectors) {
    double *band;
    double *work;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, band, n * n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, work, 3 * n));
    for (int64_t i = 0; i < n; i++)
        memcpy(band + i * n, a + i * n + i, (size_t)(n - i) * sizeof *a);
    return check_info("dsbev",
                      LAPACKE_dsbev_work(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'L', n, n - 1, band,
                                         n, values, vectors ? vectors : work, n, work));
}

static pnbc_status eigen_by_blocks(pnbci_pool *pool, lapack_int n, const double *a, double *values,
                                   double *vectors) {
    const char job = vectors ? 'V' : 'N';
    const int64_t entries = (int64_t)n * n;
    if (!vectors)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, vectors, entries));
    memcpy(vectors, a, (size_t)entries * sizeof *a);
    double reals = 0;
    lapack_int integers = 0;
    PNBCI_TRY(check_info("dsyevd", LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, job, 'L', n, vectors, n,
                                                       values, &reals, -1, &integers, -1)));
    double *work;
    lapack_int *integer_work;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, work, (int64_t)reals));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, integer_work, integers));
    return check_info("dsyevd",
                      LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, job, 'L', n, vectors, n, values, work,
                                          (lapack_int)reals, integer_work, integers));
}

pnbc_status pnbci_dense_eigen(int64_t n, const double *a, double *values, double *vectors) {
    if (n == 0)
        return PNBC_OK;
    PNBCI_TRY(check_matrix(n, n, a));
    pnbci_pool pool = {0};
    fenv_t host;
    (void)feholdexcept(&host);
    const pnbc_status status = (n <= ROTATION_LIMIT ? eigen_by_rotations : eigen_by_blocks)(
        &pool, (lapack_int)n, a, values, vectors);
    (void)fesetenv(&host);
    pnbci_pool_free(&pool);
    return status;
}

pnbc_status pnbci_dense_compose(int64_t n, const double *values, const double *vectors, double *a) {
    double *scaled;
    PNBCI_TRY(PNBCI_NEW(scaled, n * n));
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < n; j++)
            scaled[i * n + j] = values[i] * vectors[i * n + j];
    pnbci_dense_multiply(n, n, n, vectors, PNBCI_TRANSPOSED, scaled, PNBCI_PLAIN, a);
    average_with_transpose(n, a);
    pnbci_free(scaled);
    return PNBC_OK;
}

/* LAPACK sees the transpose of a, and takes the columns of b one by one. */
static pnbc_status solve_by_factors(pnbci_pool *pool, lapack_int n, int64_t columns, double *a,
                                    double *b) {
    lapack_int *pivots;
    double *column;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, pivots, n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, column, n));
    PNBCI_TRY(check_info("dgetrf", LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, a, n, pivots)));
    for (int64_t j = 0; j < columns; j++) {
        cblas_dcopy(n, b + j, (int)columns, column, 1);
        PNBCI_TRY(check_info(
            "dgetrs", LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'T', n, 1, a, n, pivots, column, n)));
        cblas_dcopy(n, column, 1, b + j, (int)columns);
    }
    return PNBC_OK;
}

pnbc_status pnbci_dense_solve(int64_t n, int64_t columns, double *a, double *b) {
    if (n == 0)
        return PNBC_OK;
    PNBCI_TRY(check_matrix(n, n, a));
    pnbci_pool pool = {0};
    fenv_t host;
    (void)feholdexcept(&host);
    const pnbc_status status = solve_by_factors(&pool, (lapack_int)n, columns, a, b);
    (void)fesetenv(&host);
    pnbci_pool_free(&pool);
    return status;
}

pnbc_status pnbci_dense_general_eigen(int64_t n, double *a, double *values, double *vectors) {
    if (n == 0)
        return PNBC_OK;
    PNBCI_TRY(check_matrix(n, n, a));
    const lapack_int size = (lapack_int)n;
    double *work, *imaginary;
    PNBCI_TRY(PNBCI_NEW(work, 9 * n));
    imaginary = work + 8 * n;
    fenv_t host;
    (void)feholdexcept(&host);
    /* LAPACK sees the transpose, so its left vectors are our right ones. */
    const lapack_int info = LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'V', 'N', size, a, size, values,
                                               imaginary, vectors, size, work, 1, work, 8 * size);
    (void)fesetenv(&host);
    pnbci_free(work);
    return check_info("dgeev", info);
}

/* LAPACK sees the transpose, so its left vectors are our right ones. */
static pnbc_status svd(pnbci_pool *pool, lapack_int rows, lapack_int columns, const double *a,
                       double *u, double *sigma, double *vt) {
    const char job = u ? 'A' : 'N';
    const int64_t entries = (int64_t)rows * columns;
    double *copy;
    lapack_int *integer_work;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, copy, entries));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, integer_work, 8 * (int64_t)rows));
    memcpy(copy, a, (size_t)entries * sizeof *a);
    double reals = 0;
    PNBCI_TRY(check_info("dgesdd", LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, columns, rows, copy,
                                                       columns, sigma, vt, columns, u, rows, &reals,
                                                       -1, integer_work)));
    double *work;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, work, (int64_t)reals));
    return check_info("dgesdd", LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, columns, rows, copy,
                                                    columns, sigma, vt, columns, u, rows, work,
                                                    (lapack_int)reals, integer_work));
}

static void set_identity(int64_t n, double *a) {
    for (int64_t i = 0; a && i < n * n; i++)
        a[i] = i % (n + 1) == 0;
}

pnbc_status pnbci_dense_svd(int64_t rows, int64_t columns, const double *a, double *u,
                            double *sigma, double *vt) {
    if (rows == 0 || columns == 0) {
        set_identity(rows, u);
        set_identity(columns, vt);
        return PNBC_OK;
    }
    PNBCI_TRY(check_matrix(rows, columns, a));
    pnbci_pool pool = {0};
    fenv_t host;
    (void)feholdexcept(&host);
    const pnbc_status status = svd(&pool, (lapack_int)rows, (lapack_int)columns, a, u, sigma, vt);
    (void)fesetenv(&host);
    pnbci_pool_free(&pool);
    return status;
}

/* From the largest eigenvalue of a a^T, scaled so that the squares stay in range. */
static pnbc_status norm_of(pnbci_pool *pool, int64_t rows, int64_t columns, const double *a,
                           double scale, double *norm) {
    double *scaled;
    double *gram;
    double *values;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, scaled, rows * columns));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, gram, rows * rows));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, values, rows));
    for (int64_t i = 0; i < rows * columns; i++)
        scaled[i] = a[i] / scale;
    pnbci_dense_multiply(rows, rows, columns, scaled, PNBCI_PLAIN, scaled, PNBCI_TRANSPOSED, gram);
    PNBCI_TRY(pnbci_dense_eigen(rows, gram, values, NULL));
    *norm = scale * sqrt(values[rows - 1]);
    return PNBC_OK;
}

pnbc_status pnbci_dense_norm(int64_t rows, int64_t columns, const double *a, double *norm) {
    PNBCI_TRY(check_matrix(rows, columns, a));
    const double scale = pnbci_dense_largest(a, rows * columns);
    if (scale == 0) {
        *norm = 0;
        return PNBC_OK;
    }
    pnbci_pool pool = {0};
    const pnbc_status status = norm_of(&pool, rows, columns, a, scale, norm);
    pnbci_pool_free(&pool);
    return status;
}
