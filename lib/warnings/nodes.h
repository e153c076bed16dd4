/* Arrays of one value for each node of family 0 that is held here. Each has a layer of ghosts
 * around it, so the neighbours of entry n along dimension d are n - stride[d] and n + stride[d].
 * All that gives a status is collective, and has the same result however the box is split. */
#ifndef PNBCI_WARNINGS_NODES_H
#define PNBCI_WARNINGS_NODES_H

#include "problem/problem.h"

typedef struct {
    const pnbci_problem *problem;
    int64_t count[3], stride[3];
    int64_t origin, size;               /* the entry of the first node; and all entries */
    double *send[3][2], *receive[3][2]; /* by dimension and side */
    double *inside;  /* with a body: 1 at the nodes that are mostly in it; else NULL */
    pnbci_pool pool; /* holds the arrays too */
} pnbci_nodes;

/* Free its pool even if this fails. */
pnbc_status pnbci_nodes_init(pnbci_nodes *nodes, const pnbci_problem *problem);

/* Makes an array of zeros, unless `*values` is one already. */
pnbc_status pnbci_nodes_array(pnbci_nodes *nodes, double **values);

typedef struct {
    int64_t node[3], at;
} pnbci_cursor;

static inline int64_t pnbci_node_entry(const pnbci_nodes *nodes, const int64_t node[3]) {
    return nodes->origin + node[0] + node[1] * nodes->stride[1] + node[2] * nodes->stride[2];
}

/* for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);) visits each node. */
#define PNBCI_BEFORE_NODES \
    { {-1, 0, 0}, 0 }
static inline bool pnbci_next_node(const pnbci_nodes *nodes, pnbci_cursor *c) {
    for (int d = 0; d < 3; d++) {
        if (++c->node[d] < nodes->count[d]) {
            c->at = pnbci_node_entry(nodes, c->node);
            return true;
        }
        c->node[d] = 0;
    }
    return false;
}

/* The width of the cells at a node. */
static inline double pnbci_width(const pnbci_nodes *nodes, const pnbci_cursor *c, int d) {
    const pnbci_dim *dim = &nodes->problem->layout.dim[d];
    return 1 / dim->sbp->scale[PNBC_EVEN][dim->first[PNBC_EVEN] + c->node[d]];
}

static inline bool pnbci_on_face(const pnbci_nodes *nodes, const pnbci_cursor *c, int d, int side) {
    return nodes->problem->layout.dim[d].face[side] &&
           c->node[d] == (side ? nodes->count[d] - 1 : 0);
}

static inline bool pnbci_is_inside(const pnbci_nodes *nodes, int64_t at) {
    return !nodes->inside || nodes->inside[at] > 0;
}

/* Whether the surface of a body lies between a node inside and a neighbour along d. */
static inline bool pnbci_on_surface(const pnbci_nodes *nodes, const pnbci_cursor *c, int d) {
    return pnbci_is_inside(nodes, c->at) && !(pnbci_is_inside(nodes, c->at - nodes->stride[d]) &&
                                              pnbci_is_inside(nodes, c->at + nodes->stride[d]));
}

static inline double pnbci_second_difference(const pnbci_nodes *nodes, const double *value, int d) {
    return value[-nodes->stride[d]] - value[0] + (value[nodes->stride[d]] - value[0]);
}

/* Beyond a cut lies another part, and beyond a periodic end the other end. Elsewhere the values are
 * taken to go on as they end. */
pnbc_status pnbci_fill_ghosts(const pnbci_nodes *nodes, double *values);

/* The worst of some nodes, along one of their dimensions. A zeroed one has found nothing, and then
 * has the place of the first node. */
typedef struct {
    double size;
    int64_t place; /* numbers the nodes of the whole box, and the three dimensions at each */
    /* Set by pnbci_settle: */
    double point[3];
    int dim, axis;
} pnbci_extreme;

void pnbci_keep_extreme(const pnbci_nodes *nodes, const pnbci_cursor *c, int d, double size,
                        pnbci_extreme *worst);

static inline void pnbci_consider(const pnbci_nodes *nodes, const pnbci_cursor *c, int d,
                                  double size, pnbci_extreme *worst) {
    if (size > worst->size)
        pnbci_keep_extreme(nodes, c, d, size, worst);
}

/* Makes it the worst of all parts, and of equal ones the first. */
pnbc_status pnbci_settle(const pnbci_nodes *nodes, pnbci_extreme *worst);

/* Where a profile is sampled: on that face; or if `dim` is -1, in the volume or on a body. */
typedef struct {
    int dim, side;
    bool surface;
} pnbci_support;

/* Writes the samples that the problem takes of a field, and zeros off the face or the surface. NULL
 * is 1. */
pnbc_status pnbci_nodes_sample(const pnbci_nodes *nodes, const pnbc_field *field,
                               pnbci_support support, double *values);

/* The node of the whole box with the largest sign * value. */
pnbc_status pnbci_find_largest(const pnbci_nodes *nodes, const double *values, double sign,
                               pnbci_extreme *largest);

/* The same for |value|. */
pnbc_status pnbci_find_peak(const pnbci_nodes *nodes, const double *values, pnbci_extreme *peak);

#endif
