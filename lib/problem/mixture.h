/* The medium as a sum over its constituents, each a material times a density. */
#ifndef PNBCI_PROBLEM_MIXTURE_H
#define PNBCI_PROBLEM_MIXTURE_H

#include "problem/problem.h"

/* A coefficient of a medium: base + the sum over its densities c of density_c per_density[c]. Those
 * are the densities of the problem's constituents, and then `added`. So a variant of the medium, as
 * with the damping of voids, shares the problem and its plan. */
typedef struct {
    double base;
    double *per_density;
    const pnbci_sampled_field *added; /* or NULL. Its rows repeat wherever all the others' do */
} pnbci_density_sum;

static inline int pnbci_density_count(const pnbci_problem *problem, const pnbci_density_sum *sum) {
    return problem->constituents + !!sum->added;
}

static inline const pnbci_sampled_field *pnbci_density_of(const pnbci_problem *problem,
                                                          const pnbci_density_sum *sum, int c) {
    return c < problem->constituents ? &problem->constituent[c].density : sum->added;
}

/* Adds one constituent's term to `count` values of such a sum. */
void pnbci_density_sum_add(double per_density, const double *density, int64_t count,
                           double *values);

/* Its values at `count` nodes of a row, from node `first` on. */
void pnbci_density_sum_line(const pnbci_problem *problem, const pnbci_density_sum *density_sum,
                            int family, int64_t row, int64_t first, int64_t count, double *values);

/* The part of it that is the same everywhere: without the constituents whose density varies. */
double pnbci_density_sum_uniform(const pnbci_problem *problem,
                                 const pnbci_density_sum *density_sum);

/* Whether a row has the same densities as the one before it. */
bool pnbci_row_repeats(const pnbci_problem *problem, int family, int64_t row);

/* Whether all densities are 0 at some node held here. */
bool pnbci_mixture_has_void(const pnbci_problem *problem);

void pnbci_constituent_release(pnbci_constituent *constituent);

#endif
