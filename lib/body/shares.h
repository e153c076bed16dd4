/* The weight W of each node, by which a body multiplies m and the rates in its equations.
 *
 * Let chi be the share of a node's volume that is in the body. A state holds chi u at the nodes of
 * the odd degrees, so that transport stays that of the plain grid, and there W = 1 / chi. At the
 * nodes of the even degrees, W is the mean of chi over the odd nodes that they are coupled to. That
 * keeps the volume of the body, and bounds the frequencies by those of the plain grid however small
 * a share is. Outside, W is 0 and a state is 0. */
#ifndef PNBCI_BODY_SHARES_H
#define PNBCI_BODY_SHARES_H

#include "body/cut.h"
#include "grid/sampled_field.h"

enum { PNBCI_MOST_INTERVALS = 12 };

/* A mean over some intervals of one dimension. */
typedef struct {
    int count;
    int64_t interval[PNBCI_MOST_INTERVALS];
    double weight[PNBCI_MOST_INTERVALS];
} pnbci_interval_mean;

/* One node of a whole axis. */
typedef struct {
    pnbci_interval_mean own;      /* its volume */
    pnbci_interval_mean partners; /* those of the nodes whose derivatives read it */
    double stiffness; /* the sum of its row of |D|^T |D|, which is 4 / h^2 away from the ends */
    int64_t reach[2]; /* where the intervals of both begin and end */
} pnbci_node_spans;

typedef struct {
    const pnbci_layout *layout;
    const pnbci_cut *cut;
    pnbci_node_spans *spans[3][2]; /* by dimension, parity and node */
    pnbci_sampled_field weight;    /* W at the nodes held here */
    pnbci_pool pool;
} pnbci_shares;

/* Fills zeroed shares, but for the weights. Release them even if this fails. */
pnbc_status pnbci_shares_init(pnbci_shares *shares, const pnbci_layout *layout,
                              const pnbci_cut *cut);
void pnbci_shares_release(pnbci_shares *shares);

/* Node i of a row held here, as a node of the whole box. */
static inline void pnbci_whole_node(const pnbci_layout *layout, int family, int64_t row, int64_t i,
                                    int64_t node[3]) {
    const int64_t across = layout->family[family].count[1],
                  here[3] = {i, row % across, row / across};
    for (int d = 0; d < 3; d++)
        node[d] = layout->dim[d].first[pnbci_parity(family, d)] + here[d];
}

/* chi at a node of the whole box. */
double pnbci_node_share(const pnbci_shares *shares, int family, const int64_t node[3]);

/* The share of a node's area on a face of the box that is in the body. */
double pnbci_node_aperture(const pnbci_shares *shares, int family, int dim, int side,
                           const int64_t node[3]);

/* W at such a node. `exposure` is the area of the surface that acts on it, over its volume. */
double pnbci_node_weight(const pnbci_shares *shares, int family, const int64_t node[3],
                         double exposure);

/* The subcells along dimension 0 that are whole, and that are touched, for all that a row of nodes
 * of the whole box reaches across. Most nodes are settled by these. */
pnbci_subcell_row pnbci_row_outline(const pnbci_shares *shares, int family, const int64_t node[3]);

/* What a field is sampled for. */
typedef enum {
    PNBCI_AS_DENSITY, /* outside, it repeats a value from inside, so that it makes no false void */
    PNBCI_AS_SOURCE,  /* times W at the even degrees */
    PNBCI_AS_PROFILE  /* likewise, on family 0 alone */
} pnbci_sampling_use;

/* As pnbci_sampled_field_init, but a node takes the mean over its part in the body, so that what
 * the field is outside does not matter. `shares` is NULL without a body. */
pnbc_status pnbci_sample_in_body(const pnbci_shares *shares, pnbci_sampled_field *sampled,
                                 const pnbci_layout *layout, const pnbc_field *field,
                                 pnbci_sampling_use use);

/* Divides a derivative with respect to the density at a node among the cells that were sampled for
 * it. False if that is just the node's own volume. */
typedef void pnbci_cell_visitor(void *context, const pnbci_cell *cell, double derivative);
bool pnbci_spread_cut_node(const pnbci_shares *shares, int family, int64_t row, int64_t i,
                           double derivative, pnbci_cell_visitor *visit, void *context);

/* As pnbci_spread_family, for a density that was sampled so. It overwrites `by_node`. */
pnbc_status pnbci_spread_in_body(const pnbci_shares *shares, const pnbci_layout *layout,
                                 const pnbc_field *field, int family, double *by_node,
                                 double *by_value);

#endif
