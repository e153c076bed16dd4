#include "step/error_norm.h"

#include <math.h>

/* No cell counts for less, along each axis. */
static const double least_factor = 0.01;

static double factor_at(const pnbci_discount *discount, int f, int d, int64_t node) {
    const double *factor = discount ? discount->factor[d][pnbci_parity(f, d)] : NULL;
    return factor ? factor[node] : 1;
}

pnbc_status pnbci_error_norm(const pnbci_plan *plan, const pnbci_density_sum *m,
                             const pnbci_discount *discount, const double *u, double *norm) {
    const pnbci_layout *layout = &plan->problem->layout;
    *norm = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const double *along = layout->dim[0].norm[pnbci_parity(f, 0)];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            double sum = 0;
            for (int64_t first = 0; first < family->count[0];) {
                const pnbci_segment at = pnbci_segment_at(family, row, 0, first);
                double weight[PNBCI_TILE], sizes[PNBCI_TILE] = {0};
                if (m)
                    pnbci_density_sum_line(plan->problem, m, f, row, first, at.count, weight);
                for (int64_t moment = 0; moment < family->moments; moment++)
#pragma omp simd
                    for (int64_t i = 0; i < at.count; i++)
                        sizes[i] += fabs(u[at.offset + moment * at.pitch + i]);
                for (int64_t i = 0; i < at.count; i++, first++)
                    sum += (m ? weight[i] : 1) * along[first] * factor_at(discount, f, 0, first) *
                           sizes[i];
            }
            *norm += pnbci_row_norm(layout, f, row) *
                     factor_at(discount, f, 1, row % family->count[1]) *
                     factor_at(discount, f, 2, row / family->count[1]) * sum;
        }
    }
    return pnbci_reduce(plan->problem, PNBCI_SUM, norm, 1);
}

static bool has_equal_cells(const pnbc_sbp *sbp) {
    for (int64_t i = 1; i < sbp->count[PNBC_EVEN]; i++)
        if (sbp->scale[PNBC_EVEN][i] != sbp->scale[PNBC_EVEN][0])
            return false;
    return true;
}

pnbc_status pnbci_discount_init(pnbci_discount *discount, const pnbci_layout *layout,
                                pnbci_pool *pool) {
    for (int d = 0; d < layout->dims; d++)
        for (int p = 0; p < 2 && !has_equal_cells(layout->dim[d].sbp); p++) {
            PNBCI_TRY(PNBCI_POOL_NEW(pool, discount->factor[d][p], layout->dim[d].count[p]));
            for (int64_t i = 0; i < layout->dim[d].count[p]; i++)
                discount->factor[d][p][i] = 1;
        }
    return PNBC_OK;
}

bool pnbci_discount_is_needed(const pnbci_discount *discount) {
    return discount->factor[0][0] || discount->factor[1][0] || discount->factor[2][0];
}

/* W is the geometric mean of the widths. A far tail in wide cells would raise the plain mean. */
static pnbc_status discount_axis(const pnbci_plan *plan, const pnbci_density_sum *m, int d,
                                 const double *typical, double size, double *const factor[2]) {
    const pnbci_dim *dim = &plan->problem->layout.dim[d];
    pnbci_discount log_width = {0};
    for (int p = 0; p < 2; p++) {
        log_width.factor[d][p] = factor[p];
        for (int64_t i = 0; i < dim->count[p]; i++)
            factor[p][i] = -log(dim->sbp->scale[p][dim->first[p] + i]);
    }
    double sum;
    PNBCI_TRY(pnbci_error_norm(plan, m, &log_width, typical, &sum));
    for (int p = 0; p < 2; p++)
        for (int64_t i = 0; i < dim->count[p]; i++)
            factor[p][i] = fmax(exp(3 * fmin(factor[p][i] - sum / size, 0)), least_factor);
    return PNBC_OK;
}

pnbc_status pnbci_discount_set(pnbci_discount *discount, const pnbci_plan *plan,
                               const pnbci_density_sum *m, const double *typical) {
    double size;
    PNBCI_TRY(pnbci_error_norm(plan, m, NULL, typical, &size));
    for (int d = 0; d < 3; d++)
        if (discount->factor[d][0] && size > 0)
            PNBCI_TRY(discount_axis(plan, m, d, typical, size, discount->factor[d]));
    return PNBC_OK;
}
