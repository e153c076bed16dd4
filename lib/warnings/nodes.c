#include "warnings/nodes.h"

#include <math.h>

static pnbc_status allocate_layers(pnbci_nodes *nodes) {
    const pnbci_layout *layout = &nodes->problem->layout;
    for (int face = 0; face < 2 * layout->dims; face++) {
        const int64_t size = pnbci_face_count(&layout->family[0], face / 2);
        PNBCI_TRY(PNBCI_POOL_NEW(&nodes->pool, nodes->send[face / 2][face % 2], size));
        PNBCI_TRY(PNBCI_POOL_NEW(&nodes->pool, nodes->receive[face / 2][face % 2], size));
    }
    return PNBC_OK;
}

pnbc_status pnbci_nodes_init(pnbci_nodes *nodes, const pnbci_problem *problem) {
    *nodes = (pnbci_nodes){problem, .size = 1};
    for (int d = 0; d < 3; d++) {
        const int ghosts = d < problem->layout.dims;
        nodes->count[d] = problem->layout.family[0].count[d];
        nodes->stride[d] = nodes->size;
        nodes->origin += ghosts * nodes->size;
        nodes->size *= nodes->count[d] + 2 * ghosts;
    }
    PNBCI_TRY(pnbci_agree(problem, allocate_layers(nodes)));
    if (!problem->body)
        return PNBC_OK;
    PNBCI_TRY(pnbci_nodes_array(nodes, &nodes->inside));
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);)
        nodes->inside[c.at] = pnbci_body_has_node(
            problem->body, 0, c.node[1] + c.node[2] * nodes->count[1], c.node[0]);
    return pnbci_fill_ghosts(nodes, nodes->inside);
}

pnbc_status pnbci_nodes_array(pnbci_nodes *nodes, double **values) {
    if (!*values)
        return pnbci_agree(nodes->problem, PNBCI_POOL_NEW(&nodes->pool, *values, nodes->size));
    memset(*values, 0, (size_t)nodes->size * sizeof **values);
    return PNBC_OK;
}

/* The entry of node n of the layer at one end of a dimension. */
static int64_t end_entry(const pnbci_nodes *nodes, int d, int side, int64_t n) {
    int64_t node[3];
    pnbci_node_on_face(&nodes->problem->layout.family[0], d, side, n, node);
    return pnbci_node_entry(nodes, node);
}

pnbc_status pnbci_fill_ghosts(const pnbci_nodes *nodes, double *values) {
    const pnbci_layout *layout = &nodes->problem->layout;
    const pnbci_comm *comm = &nodes->problem->comm;
    pnbci_message messages[PNBCI_FACES];
    int count = 0;
    for (int face = 0; face < 2 * layout->dims; face++) {
        const int d = face / 2, side = face % 2;
        const int64_t size = pnbci_face_count(&layout->family[0], d);
        for (int64_t n = 0; n < size; n++)
            nodes->send[d][side][n] = values[end_entry(nodes, d, side, n)];
        if (layout->dim[d].cut[side])
            messages[count++] = (pnbci_message){layout->dim[d].axis,     side, nodes->send[d][side],
                                                nodes->receive[d][side], size, size};
    }
    if (count > 0) {
        PNBCI_TRY(comm->start(comm->context, messages, count));
        PNBCI_TRY(comm->finish(comm->context));
    }
    for (int face = 0; face < 2 * layout->dims; face++) {
        const int d = face / 2, side = face % 2;
        const pnbci_dim *dim = &layout->dim[d];
        const double *beyond =
            dim->cut[side]
                ? nodes->receive[d][side]
                : nodes->send[d][dim->sbp->end[side] == PNBCI_END_PERIODIC ? !side : side];
        for (int64_t n = 0; n < pnbci_face_count(&layout->family[0], d); n++)
            values[end_entry(nodes, d, side, n) + (side ? 1 : -1) * nodes->stride[d]] = beyond[n];
    }
    return PNBC_OK;
}

static int64_t nodes_in_box(const pnbci_dim *dim) {
    return dim->sbp ? dim->sbp->count[PNBC_EVEN] : 1;
}

void pnbci_keep_extreme(const pnbci_nodes *nodes, const pnbci_cursor *c, int d, double size,
                        pnbci_extreme *worst) {
    const pnbci_dim *dim = nodes->problem->layout.dim;
    int64_t place = 0;
    for (int e = 2; e >= 0; e--)
        place = place * nodes_in_box(&dim[e]) + dim[e].first[PNBC_EVEN] + c->node[e];
    worst->size = size;
    worst->place = 3 * place + d;
}

pnbc_status pnbci_settle(const pnbci_nodes *nodes, pnbci_extreme *worst) {
    const pnbci_dim *dim = nodes->problem->layout.dim;
    const double own = worst->size;
    PNBCI_TRY(pnbci_reduce(nodes->problem, PNBCI_MAX, &worst->size, 1));
    double minus_place = own == worst->size ? -(double)worst->place : -HUGE_VAL;
    PNBCI_TRY(pnbci_reduce(nodes->problem, PNBCI_MAX, &minus_place, 1));
    worst->place = (int64_t)-minus_place;
    worst->dim = (int)(worst->place % 3);
    worst->axis = dim[worst->dim].axis;
    int64_t node = worst->place / 3;
    for (int d = 0; d < 3; node /= nodes_in_box(&dim[d++]))
        worst->point[dim[d].axis] =
            dim[d].sbp ? dim[d].sbp->node[PNBC_EVEN][node % nodes_in_box(&dim[d])] : 0;
    return PNBC_OK;
}

static bool is_surface_node(const pnbci_nodes *nodes, const pnbci_cursor *c) {
    bool found = false;
    for (int d = 0; d < nodes->problem->layout.dims; d++)
        found |= pnbci_on_surface(nodes, c, d);
    return found;
}

static pnbc_status sample_volume(const pnbci_nodes *nodes, const pnbc_field *field, bool surface,
                                 double *values) {
    pnbci_sampled_field sampled;
    const pnbc_status status =
        pnbci_sampled_field_init_even(&sampled, &nodes->problem->layout, field);
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; status == PNBC_OK && pnbci_next_node(nodes, &c);)
        values[c.at] = surface && !is_surface_node(nodes, &c)
                           ? 0
                           : sampled.line[0][c.node[1] + c.node[2] * nodes->count[1]][c.node[0]];
    pnbci_sampled_field_release(&sampled);
    return status;
}

static pnbc_status sample_face(const pnbci_nodes *nodes, const pnbc_field *field, int d, int side,
                               double *values) {
    const pnbci_layout *layout = &nodes->problem->layout;
    double *layer = nodes->send[d][side];
    memset(values, 0, (size_t)nodes->size * sizeof *values);
    if (!layout->dim[d].face[side])
        return PNBC_OK;
    if (field)
        PNBCI_TRY(pnbci_sample_face(layout, field, 0, d, side, layer));
    for (int64_t n = 0; n < pnbci_face_count(&layout->family[0], d); n++)
        values[end_entry(nodes, d, side, n)] = field ? layer[n] : 1;
    return PNBC_OK;
}

pnbc_status pnbci_nodes_sample(const pnbci_nodes *nodes, const pnbc_field *field,
                               pnbci_support support, double *values) {
    return pnbci_agree(nodes->problem,
                       support.dim < 0
                           ? sample_volume(nodes, field, support.surface, values)
                           : sample_face(nodes, field, support.dim, support.side, values));
}

pnbc_status pnbci_find_largest(const pnbci_nodes *nodes, const double *values, double sign,
                               pnbci_extreme *largest) {
    *largest = (pnbci_extreme){0};
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);)
        pnbci_consider(nodes, &c, 0, sign * values[c.at], largest);
    return pnbci_settle(nodes, largest);
}

pnbc_status pnbci_find_peak(const pnbci_nodes *nodes, const double *values, pnbci_extreme *peak) {
    *peak = (pnbci_extreme){0};
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);)
        pnbci_consider(nodes, &c, 0, fabs(values[c.at]), peak);
    return pnbci_settle(nodes, peak);
}
