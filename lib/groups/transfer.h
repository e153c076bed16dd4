/* What couples the groups. With the densities rho_c, a moment of degree l in group g gains
 *
 *     (T u)_g = sum_f sum_c rho_c scattering_c(l, f -> g) u_f,
 *     (F u)_g = sum_f sum_c rho_c chi_c(g) nu_fission_c(f) u_f     if l = 0,
 *
 * unless one of the two groups lacks that degree. T leaves out the scattering within a group that
 * its own rates take in. All passes have the same bits on any number of threads. */
#ifndef PNBCI_GROUPS_TRANSFER_H
#define PNBCI_GROUPS_TRANSFER_H

#include "gradient/local.h"

typedef struct {
    bool transposed;
    /* Scattering that multiplies, such as (n,2n), has its surplus moved from T to F. Without F, no
     * collision then gives more particles than it takes. */
    bool moves_surplus;
} pnbci_transfer_form;

/* A moment that T or F couples. */
typedef struct {
    int l, family;
    int64_t *within; /* by group: its place in the family, or -1 */
} pnbci_coupled_moment;

typedef struct {
    const pnbci_plan *plan;              /* of the highest degree, whose densities all groups use */
    const pnbci_problem *const *problem; /* by group */
    int groups;
    double *scattering; /* [l][to][from][constituent] */
    double *fission;    /* [to][from][constituent] */
    pnbci_coupled_moment *moment;
    int64_t moments;
} pnbci_group_transfers;

/* It borrows `problems`. Not collective. */
pnbc_status pnbci_transfer_init(pnbci_group_transfers *transfer, const pnbci_plan *plan, int groups,
                                const pnbci_problem *const *problems, pnbci_transfer_form form,
                                pnbci_pool *pool);

/* Whether F has an entry from a group that its particles can get back to, in materials that are
 * present. If not, every chain ends after some generations. Collective. */
pnbc_status pnbci_has_chains(const pnbci_problem *problem, int groups, bool moves_surplus,
                             bool *has_chains);

/* The operator scattering T + fission F. */
typedef struct {
    double scattering, fission;
} pnbci_transfer_factors;

/* b += that operator's part for the group `to`. A NULL state is zeros, and a NULL `u` stands for an
 * isotropic intensity that is the same everywhere and in all groups. */
void pnbci_transfer_add(const pnbci_group_transfers *transfer, pnbci_transfer_factors factors,
                        int to, double *const *u, double *b);

/* Adds the derivative of <v, that part> with respect to each density at each node. */
void pnbci_transfer_differentiate(const pnbci_group_transfers *transfer,
                                  pnbci_transfer_factors factors, int to, double *const *u,
                                  const double *v, const pnbci_nodal *by_density);

/* With `size` states for each group, as basis[j][group], adds <basis[i][g], T basis[j][f]> over the
 * nodes held here to scattering[g size + i][f size + j], and likewise for F. */
void pnbci_transfer_project(const pnbci_group_transfers *transfer, int size, double **const *basis,
                            double *scattering, double *fission);

/* The integrals of s and of |s| over the nodes held here, where s is the sum of F u over the
 * groups, in particles per volume. Group g of u is the sum of y[g size + j] basis[j][g]. */
void pnbci_transfer_births(const pnbci_group_transfers *transfer, int size, double **const *basis,
                           const double *y, double integrals[2]);

#endif
