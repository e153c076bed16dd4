#include "measure/inertia.h"

bool pnbci_inertia_may_exceed(const pnbci_problem *problem, pnbci_inertia inertia) {
    const pnbci_density_sum *rate = &inertia.rates->rate[0], *m = &inertia.rates->m;
    double excess = rate->base * inertia.step / 2 - m->base;
    for (int c = 0; c < problem->constituents; c++) {
        const pnbci_sampled_field *density = &problem->constituent[c].density;
        const double own = rate->per_density[c] * inertia.step / 2 - m->per_density[c];
        excess += own * (own > 0 ? density->largest : density->least);
    }
    return excess > 0;
}

/* The splitting needs m > 0. */
static double excess_of(pnbci_inertia inertia, double rate, double m) {
    const double fitted = rate * inertia.step / 2;
    return 1 - m / (fitted > m ? fitted : m);
}

void pnbci_inertia_multiply(const pnbci_problem *problem, pnbci_inertia inertia, int64_t row,
                            double *values, double *work) {
    const int64_t count = problem->layout.family[0].count[0];
    pnbci_density_sum_line(problem, &inertia.rates->rate[0], 0, row, 0, count, work);
    pnbci_density_sum_line(problem, &inertia.rates->m, 0, row, 0, count, work + count);
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        values[i] *= excess_of(inertia, work[i], work[count + i]);
}

static int64_t rows_of(const pnbci_sampled_detector *sampled, pnbci_inertia inertia) {
    return pnbci_inertia_may_exceed(sampled->problem, inertia) ? sampled->rows : 0;
}

void pnbci_inertia_add_form(const pnbci_sampled_detector *sampled, pnbci_inertia inertia,
                            double scale, double *v) {
    const pnbci_problem *problem = sampled->problem;
    const pnbci_quantity flux = pnbci_scalar_flux(problem, NULL, NULL);
    const pnbci_density_sum factor = pnbci_detector_factor(sampled, inertia.rates, scale);
    const int64_t count = problem->layout.family[0].count[0], rows = rows_of(sampled, inertia);
    double *values = sampled->lines;
    for (int64_t row = 0; row < rows; row++) {
        pnbci_density_sum_line(problem, &factor, 0, row, 0, count, values);
        pnbci_inertia_multiply(problem, inertia, row, values, values + count);
        for (int64_t i = 0; i < count; i++)
            values[i] *= sampled->line[row][i];
        pnbci_line_add(problem->layout.family, v, row, flux.within, (pnbci_span){0, count},
                       flux.factor, values);
    }
}

void pnbci_inertia_add_derivatives(const pnbci_sampled_detector *sampled, pnbci_inertia inertia,
                                   const double *u, double scale,
                                   const pnbci_detector_derivatives *sums) {
    const pnbci_problem *problem = sampled->problem;
    const pnbci_rates *rates = inertia.rates;
    const pnbci_quantity flux = pnbci_scalar_flux(problem, NULL, u);
    const pnbci_density_sum factors = pnbci_detector_factor(sampled, rates, 1);
    const int64_t count = problem->layout.family[0].count[0], rows = rows_of(sampled, inertia);
    double *rate = sampled->lines, *m = rate + count, *factor = m + count;
    for (int64_t row = 0; row < rows; row++) {
        const double across = scale * pnbci_row_norm(&problem->layout, 0, row);
        pnbci_density_sum_line(problem, &rates->rate[0], 0, row, 0, count, rate);
        pnbci_density_sum_line(problem, &rates->m, 0, row, 0, count, m);
        pnbci_density_sum_line(problem, &factors, 0, row, 0, count, factor);
        for (int64_t i = 0, node = row * count; i < count; i++, node++) {
            const double excess = excess_of(inertia, rate[i], m[i]);
            if (excess == 0)
                continue;
            double read;
            pnbci_quantity_line(&flux, row, (pnbci_span){i, 1}, &read);
            read *= across * problem->layout.dim[0].norm[PNBC_EVEN][i] * sampled->line[row][i];
            const double by_m = -2 * factor[i] / (rate[i] * inertia.step);
            const double by_rate = -by_m * m[i] / rate[i];
            for (int c = 0; c < problem->constituents; c++)
                if (sums->density[c])
                    sums->density[c][node] += read * (factors.per_density[c] * excess +
                                                      by_rate * rates->rate[0].per_density[c] +
                                                      by_m * rates->m.per_density[c]);
            for (int c = 0; sums->absorption && c < problem->constituents; c++)
                if (sums->absorption[c])
                    sums->absorption[c][node] +=
                        read * (pnbci_counts_absorption(sampled, c) * excess + by_rate);
            if (sums->depth)
                sums->depth[node] -= read * factor[i] * excess;
        }
    }
}
