/* The dense blocks C of the faces. Let D be the divisor of pnbci_update, and y the value that the
 * kernel gives a node without them. With the explicit weight e and the implicit weight i,
 *
 *     (D + i C) new = D y + gain (inflow g + cross u_partner) - e C old.
 *
 * With k = e / i that is (D + i C)(new + k old) = D (y + k old), once the inflow is in y.
 *
 * Neighbours with the same blocks and densities share the inverse of D + i C. Where every node may
 * have its own densities, the kernel solves with a node in each lane instead: a row of a face as it
 * lies, and the ends of lines as columns. The problem alone decides which way a node takes, so its
 * bits are the same on any number of threads and ranks. */
#include "sweep/face_nodes.h"

#include <string.h>

static void start_face_nodes(pnbci_cursor *cursor) {
    const int64_t moments = cursor->row.couplings->moments;
    double *values = cursor->scratch->family[cursor->family].face_nodes;
    for (pnbci_face_node *face_node = cursor->face_node;
         face_node < cursor->face_node + PNBCI_FACE_NODE_KINDS; face_node++) {
        face_node->blocks = 0;
        face_node->divisor = values;
        face_node->correction = (pnbci_correction){
            .size = moments, .factor = values + moments, .work = cursor->scratch->factors};
        face_node->density = values + 2 * moments;
        values = face_node->density + cursor->row.varying_count;
    }
}

/* The g of a face, or NULL. */
static const double *inflow_of(const pnbci_cursor *cursor, int face) {
    const pnbci_sweep *sweep = cursor->sweep;
    const int dim = face / 2;
    return sweep->terms & PNBC_TERMS_SOURCES
               ? sweep->coefficients->inflow.g[dim][face % 2][cursor->family | 1 << dim]
               : NULL;
}

/* The block of a face that acts on the partner family, or NULL. */
static const double *cross_of(const pnbci_cursor *cursor, int face) {
    const pnbci_sweep *sweep = cursor->sweep;
    return sweep->differences
               ? sweep->plan->problem->face[face / 2][face % 2]->cross[cursor->family]
               : NULL;
}

/* Returns their number. */
static int list_matrices(const pnbci_cursor *cursor, int blocks, const double *matrix[]) {
    const pnbci_problem *problem = cursor->sweep->plan->problem;
    int count = 0;
    const int faces = cursor->sweep->terms & PNBC_TERMS_TRANSPORT ? blocks & ~PNBCI_COUPLED : 0;
    for (int face = 0; faces >> face; face++)
        if (faces >> face & 1)
            matrix[count++] = problem->face[face / 2][face % 2]->self[cursor->family];
    if (blocks & PNBCI_COUPLED)
        matrix[count++] = problem->coupled[cursor->family];
    return count;
}

/* D by moment, for one of the nodes whose divisors the kernel has left in its scratch. */
static void pick_divisors(const pnbci_cursor *cursor, int64_t node, double *divisor) {
    const pnbci_couplings *couplings = cursor->row.couplings;
    for (int64_t n = 0; n < couplings->moments; n++)
        divisor[n] = cursor->scratch->factors[(int64_t)couplings->rate_of[n] * PNBCI_TILE + node];
}

/* (D + implicit C)^-1 D */
static void make_inverse(const pnbci_face_node *face_node, const pnbci_cursor *cursor,
                         double *inverse, double *work) {
    const double implicit = cursor->row.update->implicit;
    const int64_t moments = cursor->shape->moments, pitch = pnbci_padded(moments);
    memset(inverse, 0, (size_t)(pitch * moments) * sizeof *inverse);
    for (int s = 0; s < face_node->correction.matrices; s++) {
        const double *matrix = face_node->correction.matrix[s];
#pragma omp simd
        for (int64_t e = 0; e < pitch * moments; e++)
            inverse[e] += implicit * matrix[e];
    }
    for (int64_t n = 0; n < moments; n++)
        inverse[n * pitch + n] += face_node->divisor[n];
    cursor->kernel->invert(inverse, moments, work);
    for (int64_t n = 0; n < moments; n++) {
        const double divisor = face_node->divisor[n];
#pragma omp simd
        for (int64_t r = 0; r < pitch; r++)
            inverse[n * pitch + r] *= divisor;
    }
}

/* Each thread keeps the latest at each kind of node for later sweeps. */
static const double *find_inverse(const pnbci_face_node *face_node, const pnbci_cursor *cursor,
                                  double *work) {
    const double implicit = cursor->row.update->implicit;
    const size_t bytes = (size_t)cursor->shape->moments * sizeof *face_node->divisor;
    const int kind = (face_node->blocks & 3) + 3 * (face_node->blocks >> 2 & 3) +
                     9 * (face_node->blocks >> 4 & 3);
    pnbci_cached_inverse *cached =
        &cursor->scratch->cached[cursor->family][kind % cursor->sweep->plan->cached_inverses];
    if (cached->faces == face_node->blocks && cached->implicit == implicit &&
        memcmp(cached->diagonal, face_node->divisor, bytes) == 0)
        return cached->inverse;
    cached->faces = face_node->blocks;
    cached->implicit = implicit;
    memcpy(cached->diagonal, face_node->divisor, bytes);
    make_inverse(face_node, cursor, cached->inverse, work);
    return cached->inverse;
}

static void make_implicit(pnbci_face_node *face_node, const pnbci_cursor *cursor, double *work) {
    pnbci_correction *c = &face_node->correction;
    c->matrix[0] = find_inverse(face_node, cursor, work);
    c->matrices = 1;
    c->implicit = true;
    c->k = cursor->sweep->explicit_weight / cursor->row.update->implicit;
}

static void find_divisor(const pnbci_cursor *cursor, int64_t i, double *divisor) {
    if (cursor->row.varying_count) {
        cursor->kernel->divisors(&cursor->row, cursor->row.varying, i, 1, cursor->scratch->factors);
        pick_divisors(cursor, 0, divisor);
        return;
    }
    for (int64_t n = 0, moments = cursor->shape->moments; n < moments; n++)
        divisor[n] = cursor->row.moment[n].divisor;
}

void pnbci_face_node_renew(pnbci_face_node *face_node, const pnbci_cursor *cursor, int blocks,
                           int64_t i) {
    double *work = cursor->scratch->node[0];
    for (int c = 0; c < cursor->row.varying_count; c++)
        face_node->density[c] = (*cursor->row.varying[c].density)[i];
    find_divisor(cursor, i, face_node->divisor);
    face_node->blocks = blocks;
    face_node->has_inflow = blocks & cursor->inflows;
    face_node->correction.matrices = list_matrices(cursor, blocks, face_node->correction.matrix);
    if (cursor->row.update->implicit != 0) {
        make_implicit(face_node, cursor, work);
        return;
    }
    for (int64_t n = 0; n < face_node->correction.size; n++)
        face_node->correction.factor[n] = -cursor->sweep->explicit_weight / face_node->divisor[n];
}

bool pnbci_face_solves_in_lanes(const pnbci_sweep *sweep) {
    return sweep->plan->in_lanes && sweep->update.implicit != 0 &&
           sweep->terms & PNBC_TERMS_TRANSPORT;
}

void pnbci_face_nodes_start(pnbci_cursor *cursor) {
    const pnbci_update *update = cursor->row.update;
    const bool m_alone = update->fit == 0 && update->implicit == 0;
    cursor->in_lanes = pnbci_face_solves_in_lanes(cursor->sweep);
    cursor->deciding =
        m_alone && !cursor->sweep->plan->problem->slowing ? 0 : cursor->row.varying_count;
    const pnbci_problem *problem = cursor->sweep->plan->problem;
    cursor->faces = 0;
    for (int face = 0; !problem->body && face < PNBCI_FACES; face++)
        if (cursor->sweep->terms & (PNBC_TERMS_TRANSPORT | PNBC_TERMS_SOURCES))
            cursor->faces |= problem->layout.dim[face / 2].face[face % 2] << face;
    cursor->inflows = 0;
    for (int face = 0; face < PNBCI_FACES; face++)
        if (cursor->faces >> face & 1 && (inflow_of(cursor, face) || cross_of(cursor, face)))
            cursor->inflows |= 1 << face;
    if (cursor->sweep->terms & PNBC_TERMS_RELAXATION && problem->coupled[cursor->family])
        cursor->faces |= PNBCI_COUPLED;
    start_face_nodes(cursor);
}

static void add_face_inflow(const pnbci_cursor *cursor, int face, const int64_t at_node[3],
                            double *sum) {
    const pnbci_problem *problem = cursor->sweep->plan->problem;
    const pnbci_family *family = problem->layout.family;
    const int f = cursor->family, dim = face / 2, side = face % 2;
    const double *g = inflow_of(cursor, face), *cross = cross_of(cursor, face);
    int64_t node[3] = {at_node[0], at_node[1], at_node[2]};
    if (g) {
        const int64_t columns = family[f | 1 << dim].moments;
        g += pnbci_face_index(&family[f], dim, node) * columns;
        cursor->kernel->multiply(problem->face[dim][side]->inflow[f], family[f].moments, columns, g,
                                 1, true, sum);
    }
    if (cross) {
        const pnbci_family *partner = &family[f ^ 1 << dim];
        node[dim] = side ? partner->count[dim] - 1 : 0;
        const pnbci_segment at = pnbci_node_segment(partner, node);
        cursor->kernel->multiply(cross, family[f].moments, partner->moments,
                                 cursor->sweep->u + at.offset, at.pitch, true, sum);
    }
}

const double *pnbci_face_inflow(const pnbci_cursor *cursor, int blocks, const int64_t node[3]) {
    double *sum = cursor->scratch->node[0];
    memset(sum, 0, (size_t)pnbci_padded(cursor->shape->moments) * sizeof *sum);
    for (int face = 0; face < PNBCI_FACES; face++)
        if (blocks >> face & 1)
            add_face_inflow(cursor, face, node, sum);
    return sum;
}

/* Adds that to y, as the kernel does a source. */
static void add_inflow(const pnbci_cursor *cursor, int blocks, const double *divisor,
                       const int64_t node[3], double *y, int64_t pitch) {
    const double *sum = pnbci_face_inflow(cursor, blocks, node);
    for (int64_t n = 0, moments = cursor->shape->moments; n < moments; n++)
        y[n * pitch] += cursor->row.update->gain * sum[n] / divisor[n];
}

static void add_inflow_in_lane(const pnbci_cursor *cursor, int blocks, const double *divisor,
                               const pnbci_face_lanes *lanes, int64_t lane) {
    int64_t node[3] = {lanes->i, lanes->j, cursor->k};
    node[lanes->dim] += lane;
    add_inflow(cursor, blocks, divisor, node, lanes->y + lane, lanes->pitch);
}

void pnbci_face_correct_lanes(const pnbci_cursor *cursor, const pnbci_face_node *face_node,
                              const pnbci_face_lanes *lanes) {
    for (int64_t lane = lanes->begin; face_node->has_inflow && lane < lanes->end; lane++)
        add_inflow_in_lane(cursor, face_node->blocks, face_node->divisor, lanes, lane);
    if (face_node->correction.matrices > 0)
        cursor->kernel->correct_nodes(&face_node->correction, lanes->old, lanes->y, lanes->pitch,
                                      lanes->begin, lanes->end);
}

/* Where two faces meet, no rotation splits the sum of their blocks. */
void pnbci_face_solve_lanes(const pnbci_cursor *cursor, int blocks, const pnbci_face_lanes *lanes) {
    const bool flows_in = blocks & cursor->inflows;
    for (int64_t lane = lanes->begin; flows_in && lane < lanes->end; lane++) {
        pick_divisors(cursor, lane, cursor->scratch->node[1]);
        add_inflow_in_lane(cursor, blocks, cursor->scratch->node[1], lanes, lane);
    }
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_face_splits *splits = sweep->plan->splits;
    pnbci_node_system system = {.implicit = sweep->update.implicit,
                                .k = sweep->explicit_weight / sweep->update.implicit,
                                .divisor = cursor->scratch->factors,
                                .work = cursor->scratch->solve_work};
    system.matrices = list_matrices(cursor, blocks, system.matrix);
    if (system.matrices == 1)
        system.split = splits->face[__builtin_ctz((unsigned)blocks)][cursor->family];
    if (system.split)
        system.matrix[0] = system.split->matrix;
    else
        system.split = &splits->whole[cursor->family];
    /* The end of a plane's first or last row has no neighbour with its blocks. */
    if (blocks & 3 && blocks & 12)
        cursor->kernel->solve_node(&system, lanes->old, lanes->y, lanes->pitch, lanes->begin);
    else
        cursor->kernel->solve_nodes(&system, lanes->old, lanes->y, lanes->pitch, lanes->begin,
                                    lanes->end);
}

static inline void correct_alone(pnbci_cursor *cursor, int blocks, int64_t i, const double *old,
                                 int64_t old_pitch, double *y, int64_t pitch) {
    const pnbci_face_node *face_node = pnbci_face_node_at(cursor, blocks, i);
    if (face_node->has_inflow)
        add_inflow(cursor, blocks, face_node->divisor, (int64_t[]){i, cursor->j, cursor->k}, y,
                   pitch);
    if (face_node->correction.matrices > 0)
        cursor->kernel->correct_node(&face_node->correction, old, old_pitch, y, pitch);
}

static const double *find_gain(pnbci_cursor *cursor, const double *old, int64_t old_pitch) {
    double *gain = cursor->scratch->node[2];
    memset(gain, 0, (size_t)cursor->shape->moments * sizeof *gain);
    correct_alone(cursor, 1, 0, old, old_pitch, gain, 1);
    return gain;
}

const double *pnbci_face_gain(pnbci_cursor *cursor) {
    return pnbci_face_gains_ahead(cursor, cursor->blocks | (cursor->faces & 1))
               ? find_gain(cursor, cursor->row.u, PNBCI_TILE)
               : NULL;
}

void pnbci_face_correct_node(pnbci_cursor *cursor, int blocks, int64_t i, const double *old,
                             int64_t old_pitch, double *y, int64_t pitch) {
    if (pnbci_face_gains_ahead(cursor, blocks)) {
        const double *gain = find_gain(cursor, old, old_pitch);
        for (int64_t n = 0, moments = cursor->shape->moments; n < moments; n++)
            y[n * pitch] += gain[n];
    } else {
        correct_alone(cursor, blocks, i, old, old_pitch, y, pitch);
    }
}
