/* The weights with which the nodes that a body cuts take a density from its voxels. Finding them
 * costs as much as a solve, so a Jacobian keeps them for all its rows. */
#ifndef PNBCI_GRADIENT_CUT_WEIGHTS_H
#define PNBCI_GRADIENT_CUT_WEIGHTS_H

#include "body/shares.h"

/* For one density and one family. */
typedef struct {
    bool found;
    int64_t count;
    struct pnbci_cut_weight {
        int64_t node, value;
        double weight;
    } * entry;
} pnbci_cut_weights;

/* The field may be NULL, but no function. */
pnbc_status pnbci_cut_weights_find(pnbci_cut_weights *weights, const pnbci_shares *shares,
                                   const pnbc_field *field, int family, pnbci_pool *pool);

/* As pnbci_spread_in_body for those nodes alone, whose entries of `by_node` it clears. */
void pnbci_cut_weights_spread(const pnbci_cut_weights *weights, double *by_node, double *by_value);

#endif
