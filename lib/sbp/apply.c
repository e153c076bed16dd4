/* Using an operator set alone: its nodes, norms, derivatives and interpolation. */
#include "core/memory.h"
#include "core/rounding.h"
#include "sbp/sbp.h"

#include <string.h>

static pnbc_status check_parity(const pnbc_sbp *sbp, pnbc_parity parity) {
    PNBCI_REQUIRE(sbp);
    return pnbci_check_integer("parity", (int)parity, PNBC_EVEN, PNBC_ODD);
}

pnbc_status pnbc_sbp_size(const pnbc_sbp *sbp, pnbc_parity parity, int64_t *size) {
    PNBCI_TRY(check_parity(sbp, parity));
    PNBCI_REQUIRE(size);
    *size = sbp->count[parity];
    return PNBC_OK;
}

static pnbc_status copy_out(const char *name, const double *from, int64_t count, double *to,
                            int64_t length) {
    PNBCI_TRY(pnbci_check_length(name, to, length, count));
    memcpy(to, from, (size_t)count * sizeof *to);
    return PNBC_OK;
}

pnbc_status pnbc_sbp_nodes(const pnbc_sbp *sbp, pnbc_parity parity, double *nodes, int64_t length) {
    PNBCI_TRY(check_parity(sbp, parity));
    return copy_out("nodes", sbp->node[parity], sbp->count[parity], nodes, length);
}

pnbc_status pnbc_sbp_norm(const pnbc_sbp *sbp, pnbc_parity parity, double *norm, int64_t length) {
    PNBCI_TRY(check_parity(sbp, parity));
    return copy_out("norm", sbp->volume[parity], sbp->count[parity], norm, length);
}

static double sum_taps(int taps, const int64_t *index, const double *weight, const double *values) {
    double sum = 0;
    for (int k = 0; k < taps; k++)
        sum += weight[k] * values[index[k]];
    return sum;
}

static bool ends_before(const double *array, int64_t count, const double *other) {
    return (uintptr_t)(array + count) <= (uintptr_t)other;
}

pnbc_status pnbc_sbp_apply(const pnbc_sbp *sbp, pnbc_parity parity, const double *values,
                           int64_t values_length, double *derivative, int64_t derivative_length) {
    PNBCI_TRY(check_parity(sbp, parity));
    const int64_t rows = sbp->count[parity], columns = sbp->count[1 - parity];
    PNBCI_TRY(pnbci_check_length("values", values, values_length, columns));
    PNBCI_TRY(pnbci_check_length("derivative", derivative, derivative_length, rows));
    if (!ends_before(values, columns, derivative) && !ends_before(derivative, rows, values))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "values and derivative must not overlap");
    PNBCI_TRY(pnbci_check_values("values", values, columns));
    for (int64_t i = 0; i < rows; i++) {
        int64_t index[PNBCI_MAX_TAPS];
        double weight[PNBCI_MAX_TAPS];
        const int taps = pnbci_sbp_row(sbp, (int)parity, i, index, weight);
        derivative[i] = sbp->scale[parity][i] * sum_taps(taps, index, weight, values);
    }
    return PNBC_OK;
}

pnbc_status pnbc_sbp_matrix(const pnbc_sbp *sbp, pnbc_parity parity, double *matrix,
                            int64_t length) {
    PNBCI_TRY(check_parity(sbp, parity));
    const int64_t rows = sbp->count[parity], columns = sbp->count[1 - parity];
    PNBCI_TRY(pnbci_check_length("matrix", matrix, length, pnbci_product(rows, columns)));
    for (int64_t i = 0; i < rows; i++) {
        int64_t index[PNBCI_MAX_TAPS];
        double weight[PNBCI_MAX_TAPS], *row = matrix + i * columns;
        const int taps = pnbci_sbp_row(sbp, (int)parity, i, index, weight);
        memset(row, 0, (size_t)columns * sizeof *row);
        for (int k = 0; k < taps; k++)
            row[index[k]] += sbp->scale[parity][i] * weight[k];
    }
    return PNBC_OK;
}

pnbc_status pnbc_sbp_interpolate(const pnbc_sbp *sbp, pnbc_parity parity, const double *values,
                                 int64_t length, double x, double *value) {
    PNBCI_TRY(check_parity(sbp, parity));
    PNBCI_TRY(pnbci_check_length("values", values, length, sbp->count[parity]));
    PNBCI_TRY(pnbci_snap_position("x", &x, sbp->low, sbp->high));
    PNBCI_REQUIRE(value);
    int64_t index[PNBCI_MAX_TAPS];
    double weight[PNBCI_MAX_TAPS];
    const int taps = pnbci_sbp_interpolation(sbp, (int)parity, x, index, weight);
    for (int k = 0; k < taps; k++)
        PNBCI_TRY(pnbci_check_finite("an entry of values near x", values[index[k]]));
    const double sum = sum_taps(taps, index, weight, values);
    PNBCI_TRY(pnbci_check_finite("the interpolant of values", sum));
    *value = sum;
    return PNBC_OK;
}
