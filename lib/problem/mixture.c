#include "problem/mixture.h"

void pnbci_density_sum_add(double per_density, const double *density, int64_t count,
                           double *values) {
    if (per_density == 0)
        return;
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        values[i] += per_density * density[i];
}

void pnbci_density_sum_line(const pnbci_problem *problem, const pnbci_density_sum *density_sum,
                            int family, int64_t row, int64_t first, int64_t count, double *values) {
    const double base = density_sum->base;
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        values[i] = base;
    for (int c = 0; c < pnbci_density_count(problem, density_sum); c++)
        if (density_sum->per_density[c] != 0)
            pnbci_density_sum_add(density_sum->per_density[c],
                                  pnbci_density_of(problem, density_sum, c)->line[family][row] +
                                      first,
                                  count, values);
}

double pnbci_density_sum_uniform(const pnbci_problem *problem,
                                 const pnbci_density_sum *density_sum) {
    double sum = density_sum->base;
    for (int c = 0; c < pnbci_density_count(problem, density_sum); c++) {
        const pnbci_sampled_field *density = pnbci_density_of(problem, density_sum, c);
        sum += density->constant ? density->value * density_sum->per_density[c] : 0;
    }
    return sum;
}

bool pnbci_row_repeats(const pnbci_problem *problem, int family, int64_t row) {
    for (int c = 0; row > 0 && c < problem->constituents; c++) {
        const double *const *line = problem->constituent[c].density.line[family];
        if (line[row] != line[row - 1])
            return false;
    }
    return row > 0;
}

static bool is_void(const pnbci_problem *problem, int family, int64_t row, int64_t node) {
    for (int c = 0; c < problem->constituents; c++)
        if (problem->constituent[c].density.line[family][row][node] > 0)
            return false;
    return true;
}

bool pnbci_mixture_has_void(const pnbci_problem *problem) {
    for (int c = 0; c < problem->constituents; c++)
        if (problem->constituent[c].density.least > 0)
            return false;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &problem->layout.family[f];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            if (pnbci_row_repeats(problem, f, row))
                continue;
            for (int64_t i = 0; i < family->count[0]; i++)
                if (is_void(problem, f, row, i))
                    return true;
        }
    }
    return false;
}

void pnbci_constituent_release(pnbci_constituent *constituent) {
    pnbc_material_destroy(constituent->material);
    pnbc_field_destroy(constituent->field);
    pnbci_sampled_field_release(&constituent->density);
}
