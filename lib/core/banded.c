#include "core/banded.h"

#include "core/memory.h"

#include <cblas.h>
#include <lapacke.h>
#include <limits.h>
#include <string.h>

/* OpenBLAS shares a product beyond a tile among its threads, as it does dgetrf and dtrsm, and the
 * rounding then depends on them. */
enum { PANEL = 16, TILE = 128 };

/* A few columns, and their front: the dense corner of the matrix that eliminating them touches. */
typedef struct {
    int width;
    int rows, columns; /* of the front */
    int64_t offset;    /* of the panel's factors: its own columns, then the rest of its rows of U */
} panel;

struct pnbci_banded {
    int64_t size, panels;
    panel *panel;
    lapack_int *pivot; /* from 1, within each front */
    double *values;
    /* The front is by columns, `pitch` apart. It slides along the diagonal through this scratch,
     * and is moved back when it reaches the end. */
    double *scratch;
    int64_t scratch_size;
    int pitch;
    pnbci_pool pool;
};

typedef struct {
    pnbci_banded_row_fn row;
    void *context;
} matrix;

static int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

/* By panel: one past the last row that starts in it, and past the last column of the rows so far.
 * By row: that column. */
static void find_profile(const pnbci_banded *lu, matrix a, int64_t *row_end, int64_t *column_end) {
    for (int64_t i = 0; i < lu->size; i++) {
        const int64_t *columns;
        const double *values;
        const int64_t count = a.row(a.context, i, &columns, &values);
        int64_t first = i;
        column_end[i] = larger(i + 1, i > 0 ? column_end[i - 1] : 0);
        for (int64_t e = 0; e < count; e++) {
            first = columns[e] < first ? columns[e] : first;
            column_end[i] = larger(column_end[i], columns[e] + 1);
        }
        row_end[first / PANEL] = i + 1;
    }
}

static pnbc_status plan_panels(pnbci_banded *lu, matrix a, pnbci_pool *scratch) {
    int64_t *row_end, *column_end;
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, row_end, lu->panels));
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, column_end, lu->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&lu->pool, lu->panel, lu->panels));
    find_profile(lu, a, row_end, column_end);
    int64_t end = 0, total = 0, widest = 0;
    for (int64_t p = 0; p < lu->panels; p++) {
        const int64_t first = p * PANEL;
        const int64_t width = lu->size - first < PANEL ? lu->size - first : PANEL;
        end = larger(larger(end, row_end[p]), first + width);
        const int64_t rows = end - first, columns = column_end[end - 1] - first;
        if (pnbci_product(larger(lu->pitch, rows) + 16, larger(widest, columns)) > INT_MAX)
            return PNBCI_FAIL(PNBC_ERROR_MEMORY,
                              "a band of %" PRId64 " by %" PRId64 " is too wide for LAPACK", rows,
                              columns);
        lu->panel[p] = (panel){(int)width, (int)rows, (int)columns, total};
        total += width * (rows + columns - width);
        lu->pitch = (int)larger(lu->pitch, rows);
        widest = larger(widest, columns);
    }
    lu->pitch = (lu->pitch + 7) / 8 * 8 | 8; /* its columns fall into different sets of a cache */
    lu->scratch_size = (lu->pitch + 1) * (widest + widest / 2 + PANEL);
    PNBCI_TRY(PNBCI_POOL_NEW(&lu->pool, lu->scratch, lu->scratch_size));
    PNBCI_TRY(PNBCI_POOL_NEW(&lu->pool, lu->values, total));
    pnbci_ask_for_huge_pages(lu->values, (size_t)total * sizeof *lu->values);
    return PNBC_OK;
}

/* A front is what the last panel left of its own, at `left`, and the rows that start here. */
static double *assemble(const pnbci_banded *lu, matrix a, int64_t p, double *left) {
    const panel now = lu->panel[p];
    const panel before = p > 0 ? lu->panel[p - 1] : (panel){0, 0, 0, 0};
    const int kept = before.rows - before.width, kept_columns = before.columns - before.width;
    const int64_t pitch = lu->pitch;
    double *front =
        left - lu->scratch + now.columns * pitch + PANEL > lu->scratch_size ? lu->scratch : left;
    for (int j = 0; front != left && j < kept_columns; j++)
        memmove(front + j * pitch, left + j * pitch, (size_t)kept * sizeof *front);
    for (int j = 0; j < now.columns; j++) {
        const int first = j < kept_columns ? kept : 0;
        memset(front + j * pitch + first, 0, (size_t)(now.rows - first) * sizeof *front);
    }
    for (int i = kept; i < now.rows; i++) {
        const int64_t *columns;
        const double *values;
        const int64_t count = a.row(a.context, p * PANEL + i, &columns, &values);
        for (int64_t e = 0; e < count; e++)
            front[(columns[e] - p * PANEL) * pitch + i] = values[e];
    }
    return front;
}

static int tile_size(int first, int count) {
    return count - first < TILE ? count - first : TILE;
}

/* c -= a b by columns. Those of a are `a_pitch` apart, and those of b and c `pitch`. */
static void subtract_product(int rows, int columns, int inner, const double *a, int a_pitch,
                             const double *b, double *c, int pitch) {
    for (int j = 0; j < columns; j += TILE)
        for (int i = 0; i < rows; i += TILE)
            for (int k = 0; k < inner; k += TILE)
                cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, tile_size(i, rows),
                            tile_size(j, columns), tile_size(k, inner), -1, a + k * a_pitch + i,
                            a_pitch, b + j * pitch + k, pitch, 1, c + j * pitch + i, pitch);
}

/* Applies a panel's pivots and the inverse of its L to columns that are `pitch` apart. */
static void apply_lower(panel now, const lapack_int *pivot, const double *l, int count,
                        double *columns, int pitch) {
    enum { LANES = 8 }; /* columns that are solved side by side */
    for (int first = 0; first < count; first += LANES) {
        const int lanes = count - first < LANES ? count - first : LANES;
        double top[PANEL][LANES] = {{0}};
        for (int j = 0; j < lanes; j++) {
            double *y = columns + (int64_t)(first + j) * pitch;
            for (int i = 0; i < now.width; i++) {
                top[i][j] = y[pivot[i] - 1];
                y[pivot[i] - 1] = y[i];
            }
        }
        for (int i = 1; i < now.width; i++) {
            double sum[LANES];
            memcpy(sum, top[i], sizeof sum);
            for (int k = 0; k < i; k++)
#pragma GCC unroll 8
                for (int j = 0; j < LANES; j++)
                    sum[j] -= l[k * now.rows + i] * top[k][j];
            memcpy(top[i], sum, sizeof sum);
        }
        for (int j = 0; j < lanes; j++)
            for (int i = 0; i < now.width; i++)
                columns[(int64_t)(first + j) * pitch + i] = top[i][j];
    }
    subtract_product(now.rows - now.width, count, now.width, l + now.width, now.rows, columns,
                     columns + now.width, pitch);
}

static pnbc_status eliminate(pnbci_banded *lu, int64_t p, double *front) {
    const panel now = lu->panel[p];
    const int64_t pitch = lu->pitch;
    lapack_int *pivot = lu->pivot + p * PANEL;
    double *kept = lu->values + now.offset, *right = front + now.width * pitch;
    for (int j = 0; j < now.width; j++)
        memcpy(kept + j * now.rows, front + j * pitch, (size_t)now.rows * sizeof *kept);
    if (LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, now.rows, now.width, kept, now.rows, pivot) != 0)
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the matrix is singular");
    apply_lower(now, pivot, kept, now.columns - now.width, right, lu->pitch);
    for (int j = 0; j < now.columns - now.width; j++)
        memcpy(kept + now.width * (now.rows + j), right + j * pitch,
               (size_t)now.width * sizeof *kept);
    return PNBC_OK;
}

pnbc_status pnbci_banded_refactor(pnbci_banded *factors, pnbci_banded_row_fn row, void *context) {
    double *front = factors->scratch;
    for (int64_t p = 0; p < factors->panels; p++) {
        front += p > 0 ? PANEL * ((int64_t)factors->pitch + 1) : 0;
        front = assemble(factors, (matrix){row, context}, p, front);
        PNBCI_TRY(eliminate(factors, p, front));
    }
    return PNBC_OK;
}

static pnbc_status factor(pnbci_banded *lu, matrix a, pnbci_pool *scratch) {
    PNBCI_TRY(plan_panels(lu, a, scratch));
    PNBCI_TRY(PNBCI_POOL_NEW(&lu->pool, lu->pivot, lu->size));
    return pnbci_banded_refactor(lu, a.row, a.context);
}

pnbc_status pnbci_banded_factor(int64_t size, pnbci_banded_row_fn row, void *context,
                                pnbci_banded **factors) {
    pnbci_banded *lu;
    PNBCI_TRY(PNBCI_NEW(lu, 1));
    lu->size = size;
    lu->panels = (size + PANEL - 1) / PANEL;
    pnbci_pool scratch = {NULL};
    const pnbc_status status = factor(lu, (matrix){row, context}, &scratch);
    pnbci_pool_free(&scratch);
    if (status == PNBC_OK)
        *factors = lu;
    else
        pnbci_banded_destroy(lu);
    return status;
}

void pnbci_banded_destroy(pnbci_banded *factors) {
    if (factors)
        pnbci_pool_free(&factors->pool);
    pnbci_free(factors);
}

void pnbci_banded_solve(const pnbci_banded *factors, double *x) {
    for (int64_t p = 0; p < factors->panels; p++) {
        const panel now = factors->panel[p];
        const lapack_int *pivot = factors->pivot + p * PANEL;
        const double *l = factors->values + now.offset;
        double *y = x + p * PANEL;
        for (int i = 0; i < now.width; i++) {
            const double value = y[i];
            y[i] = y[pivot[i] - 1];
            y[pivot[i] - 1] = value;
        }
        for (int k = 0; k < now.width; k++)
            for (int i = k + 1; y[k] != 0 && i < now.width; i++)
                y[i] -= l[k * now.rows + i] * y[k];
        subtract_product(now.rows - now.width, 1, now.width, l + now.width, now.rows, y,
                         y + now.width, now.rows);
    }
    for (int64_t p = factors->panels - 1; p >= 0; p--) {
        const panel now = factors->panel[p];
        const double *u = factors->values + now.offset;
        double *y = x + p * PANEL;
        subtract_product(now.width, 1, now.columns - now.width, u + now.width * now.rows, now.width,
                         y + now.width, y, now.columns);
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, now.width, u, now.rows,
                    y, 1);
    }
}
