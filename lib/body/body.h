/* A body on the grid of one evaluator: all that does not depend on the medium or the walls. With
 * the weights W of shares.h, the equations of docs/architecture.md become
 *
 *     W m du_even/dt =  K  u_odd  - W r u_even - S u_even + W q_even + b,
 *     W m du_odd/dt  = -K* u_even - W r u_odd             +   q_odd.
 *
 * K has no penalties, and u_odd stands for chi times the odd moments. S and b hold the condition on
 * the surface and on what the body has of the faces of the box: see walls.h. */
#ifndef PNBCI_BODY_BODY_H
#define PNBCI_BODY_BODY_H

#include "body/surface.h"

typedef struct {
    pnbci_shape shape;
    pnbci_cut cut;
    pnbci_shares shares;
    pnbci_surface surface; /* complete it with pnbci_surface_connect */
    /* The odd nodes outside, held here, that a derivative may read at a node inside. */
    struct pnbci_rim_node {
        int64_t offset, pitch, moments;
    } * rim;
    int64_t rims;
} pnbci_body;

/* The layout must outlive it. Not collective. */
pnbc_status pnbci_body_create(const pnbci_layout *layout, const pnbc_field *field, double smoothing,
                              pnbci_body **body);
void pnbci_body_destroy(pnbci_body *body);

/* The rest also takes a NULL body, whose weights are 1. */

static inline const pnbci_shares *pnbci_shares_of(const pnbci_body *body) {
    return body ? &body->shares : NULL;
}

/* W on a row, or NULL. */
static inline const double *pnbci_body_weights(const pnbci_body *body, int family, int64_t row) {
    return body ? body->shares.weight.line[family][row] : NULL;
}

/* The share of a node's volume that counts: W at the even degrees, and chi at the odd ones. */
static inline double pnbci_body_share(const pnbci_body *body, int family, int64_t row, int64_t i) {
    const double weight = body ? body->shares.weight.line[family][row][i] : 1;
    return pnbci_degree_parity(family) && weight > 0 ? 1 / weight : weight;
}

/* Multiplies `count` values of a row, from node `first` on, by W. */
static inline void pnbci_body_weigh(const pnbci_body *body, int family, int64_t row, int64_t first,
                                    int64_t count, double *values) {
    const double *weight = pnbci_body_weights(body, family, row);
    for (int64_t i = 0; weight && i < count; i++)
        values[i] *= weight[first + i];
}

/* The moments at a node over what a state holds there: 0 outside. */
static inline double pnbci_body_unit(const pnbci_body *body, int family, int64_t row, int64_t i) {
    const double weight = body ? body->shares.weight.line[family][row][i] : 1;
    return pnbci_degree_parity(family) ? weight : weight > 0;
}

/* The factor on a source q at a node. */
static inline double pnbci_body_source_share(const pnbci_body *body, int family, int64_t row,
                                             int64_t i) {
    const double weight = body ? body->shares.weight.line[family][row][i] : 1;
    return pnbci_degree_parity(family) ? weight > 0 : weight;
}

/* What a state becomes, in place. */
typedef enum {
    PNBCI_CLEARED_OUTSIDE,
    PNBCI_OVER_WEIGHT,   /* a source becomes the state that has the same moments */
    PNBCI_AS_SOURCE_TERM /* the moments q at every node become W q_even and q_odd */
} pnbci_body_scaling;

void pnbci_body_scale(const pnbci_body *body, pnbci_body_scaling scaling, double *u);

/* Whether a state is 0 at the nodes outside that those inside read. */
bool pnbci_body_confines(const pnbci_body *body, const double *u);

/* Whether a node held here lies inside: at least half of its volume does. */
bool pnbci_body_has_node(const pnbci_body *body, int family, int64_t row, int64_t i);

/* Whether a point of the box lies in a subcell of which the body has a part, or on one. */
bool pnbci_body_reaches(const pnbci_body *body, const double x[3]);

/* The share of a node's area on a face held here that is in the body, by pnbci_face_index. */
static inline double pnbci_body_aperture(const pnbci_body *body, int dim, int side, int family,
                                         int64_t index) {
    const int even = pnbci_degree_parity(family) ? family ^ 1 << dim : family;
    const double *aperture = body ? body->surface.aperture[2 * dim + side][even] : NULL;
    return aperture ? aperture[index] : !body;
}

/* Writes the mean of a field, which may be NULL for 1, over each patch that acts here, and leaves
 * the others alone. */
pnbc_status pnbci_sample_patches(const pnbci_body *body, const pnbc_field *field, double *values);

#endif
