#include "coefficients/rates.h"

#include "core/dense.h"

#include <math.h>

pnbc_status pnbci_rates_init(pnbci_rates *rates, const pnbci_problem *problem,
                             const pnbci_sampled_field *added, pnbci_pool *pool) {
    pnbci_density_sum *const sums[] = {&rates->m, &rates->m_change, &rates->absorption,
                                       &rates->total, &rates->fastest};
    const int64_t densities = problem->constituents + !!added;
    for (size_t n = 0; n < sizeof sums / sizeof sums[0]; n++) {
        sums[n]->added = added;
        PNBCI_TRY(PNBCI_POOL_NEW(pool, sums[n]->per_density, densities));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, rates->rate, problem->rate_count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, rates->rate_per_density, problem->rate_count * densities));
    for (int64_t r = 0; r < problem->rate_count; r++)
        rates->rate[r] = (pnbci_density_sum){0, rates->rate_per_density + r * densities, added};
    return PNBCI_POOL_NEW(pool, rates->uniform_rate, problem->rate_count);
}

static pnbc_status fill_constituent(pnbci_rates *rates, const pnbci_problem *problem, int c,
                                    double t, double *work) {
    pnbci_material_values values;
    PNBCI_TRY(pnbci_material_eval(problem->constituent[c].material, problem->system->degree, t,
                                  work, &values));
    rates->m.per_density[c] = values.stopping;
    rates->m_change.per_density[c] = pnbci_direction(problem) * values.slope;
    rates->absorption.per_density[c] = values.absorption;
    rates->total.per_density[c] = values.total;
    double fastest = 0;
    for (int64_t r = 0; r < problem->rate_count; r++) {
        const double rate = rates->rate[r].per_density[c] =
            work[r] + rates->m_change.per_density[c];
        fastest = fabs(rate) > fastest ? fabs(rate) : fastest;
    }
    rates->fastest.per_density[c] = fastest;
    return PNBC_OK;
}

pnbc_status pnbci_rates_fill(pnbci_rates *rates, const pnbci_problem *problem, double t,
                             double *work) {
    for (int c = 0; c < problem->constituents; c++)
        PNBCI_TRY(fill_constituent(rates, problem, c, t, work));
    rates->m.base = problem->slowing ? 0 : 1 / problem->speed;
    rates->fastest.base = pnbci_dense_largest(problem->base_rate, problem->rate_count);
    rates->uniform_m = pnbci_density_sum_uniform(problem, &rates->m);
    for (int64_t r = 0; r < problem->rate_count; r++) {
        rates->rate[r].base = problem->base_rate[r];
        rates->uniform_rate[r] = pnbci_density_sum_uniform(problem, &rates->rate[r]);
    }
    return PNBC_OK;
}
