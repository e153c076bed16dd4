/* Data by energy group. In a problem with groups, t is the number of a group. */
#ifndef PNBCI_MEDIUM_GROUPS_H
#define PNBCI_MEDIUM_GROUPS_H

#include "medium/material.h"
#include "medium/properties.h"

/* Three unknowns for each group must make a dense matrix. */
enum { PNBCI_MOST_GROUPS = 1000 };

/* A factor for each group. A zeroed spectrum is 1 at any t. */
typedef struct {
    double *factor;
    int groups;
} pnbci_spectrum;

/* Replaces it by a copy of the caller's numbers. */
pnbc_status pnbci_spectrum_set(pnbci_spectrum *spectrum, const double *factors, int groups);

/* `copy` owns nothing yet, and is zeroed if this fails. */
pnbc_status pnbci_spectrum_copy(const pnbci_spectrum *spectrum, pnbci_spectrum *copy);

/* Multiplies `value` by the factor at t. */
pnbc_status pnbci_spectrum_apply(const pnbci_spectrum *spectrum, double t, double *value);

static inline double *pnbci_group_row(const pnbci_group_table *table, int64_t row) {
    return table->values + row * table->groups;
}

const pnbci_group_table *pnbci_material_groups(const pnbc_material *material);

/* As pnbci_material_eval. The rates take in the scattering within the group, but that of degree 0
 * only as far as it leaves the rate from being negative. */
pnbc_status pnbci_group_table_eval(const pnbci_group_table *table, int degree, double t,
                                   double *rate, pnbci_material_values *values);

/* The scattering that those rates leave out. */
double pnbci_group_transfer(const pnbci_group_table *table, int l, int from, int to);

#endif
