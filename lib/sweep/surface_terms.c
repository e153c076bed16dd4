#include "sweep/surface_terms.h"

#include "sweep/bind.h"

typedef struct {
    const pnbci_plan *plan;
    const double *u;
} reading;

static int64_t moments_of(const pnbci_plan *plan, const pnbci_surface_node *node) {
    return plan->problem->layout.family[node->family].moments;
}

static void gather(pnbci_thread thread, void *context) {
    const reading *r = context;
    const pnbci_surface *s = &r->plan->problem->body->surface;
    const pnbci_surface_place *end = s->place + pnbci_partition(thread, s->nodes, 1);
    for (const pnbci_surface_place *at = s->place + pnbci_partition(thread, s->nodes, 0); at < end;
         at++)
        for (int64_t m = 0; m < at->moments; m++)
            r->plan->surface.old[at->first + m] = r->u[at->offset + m * at->pitch];
}

/* One part holds each node and the others add 0, so all get its very bits. */
static pnbc_status share(const pnbci_plan *plan) {
    const pnbci_surface *s = &plan->problem->body->surface;
    double *next = plan->surface.shared;
    for (int64_t n = 0; n < s->shared_count; n++) {
        const pnbci_surface_node *node = &s->node[s->shared[n]];
        for (int64_t m = 0; m < moments_of(plan, node); m++)
            *next++ = node->held ? plan->surface.old[node->first + m] : 0;
    }
    PNBCI_TRY(
        pnbci_reduce(plan->problem, PNBCI_SUM, plan->surface.shared, next - plan->surface.shared));
    next = plan->surface.shared;
    for (int64_t n = 0; n < s->shared_count; n++) {
        const pnbci_surface_node *node = &s->node[s->shared[n]];
        for (int64_t m = 0; m < moments_of(plan, node); m++)
            plan->surface.old[node->first + m] = *next++;
    }
    return PNBC_OK;
}

/* B T old, for each patch that acts here. */
static void find_flows(pnbci_thread thread, void *context) {
    const pnbci_plan *plan = ((const reading *)context)->plan;
    const pnbci_body *body = plan->problem->body;
    const pnbci_body_walls *walls = plan->problem->body_walls;
    const pnbci_surface *s = &body->surface;
    const double *old = plan->surface.old;
    double *const trace = plan->surface.traces + thread.index * walls->pitch;
    const int64_t end = pnbci_partition(thread, s->acting_count, 1);
    for (int64_t n = pnbci_partition(thread, s->acting_count, 0); n < end; n++) {
        double *values = trace;
        for (int e = 0; e < s->families; e++) {
            const pnbci_trace_tap *first = pnbci_trace_of(s, s->acting[n], e);
            const pnbci_trace_tap *last = pnbci_trace_of(s, s->acting[n], e + 1);
            const int64_t moments = plan->problem->layout.family[s->family[e]].moments;
            const bool usual = last - first == 2;
            for (int64_t m = 0; usual && m < moments; m++)
                values[m] = first[0].weight * old[first[0].first + m] +
                            first[1].weight * old[first[1].first + m];
            for (int64_t m = 0; !usual && m < moments; m++) {
                values[m] = 0;
                for (const pnbci_trace_tap *t = first; t < last; t++)
                    values[m] += t->weight * old[t->first + m];
            }
            values += moments;
        }
        plan->kernel->multiply(pnbci_patch_flow(body, walls, s->acting[n]), s->moments, s->moments,
                               trace, 1, false, plan->surface.flows + n * walls->pitch);
    }
}

static pnbc_status read_patches(const pnbci_plan *plan, const double *u) {
    reading r = {plan, u};
    pnbci_parallel_run(plan->threads, gather, &r);
    if (plan->problem->body->surface.shared_count > 0)
        PNBCI_TRY(share(plan));
    pnbci_parallel_run(plan->threads, find_flows, &r);
    return PNBC_OK;
}

static bool has_walls(const pnbci_sweep *sweep) {
    return sweep->terms & PNBC_TERMS_TRANSPORT && !(sweep->terms & PNBC_TERMS_ODD_ONLY);
}

pnbc_status pnbci_surface_terms_start(const pnbci_sweep *sweep) {
    return sweep->plan->problem->body && has_walls(sweep) ? read_patches(sweep->plan, sweep->u)
                                                          : PNBC_OK;
}

/* sum += factor * matrix x, for the moments of a node. `work` is padded. */
static void add_product(const pnbci_plan *plan, const pnbci_surface_node *node, double factor,
                        const double *matrix, int64_t columns, const double *x, int64_t stride,
                        double *work, double *sum) {
    if (factor == 0 || columns == 0)
        return;
    plan->kernel->multiply(matrix, moments_of(plan, node), columns, x, stride, false, work);
    for (int64_t m = 0; m < moments_of(plan, node); m++)
        sum[m] += factor * work[m];
}

/* The factors on the terms of the walls at a node. */
typedef struct {
    double outflow; /* S old */
    double inflow;  /* b */
    double closure;
} factors;

/* `flows` starts at the node's family, and b may be NULL. Two moments share a pass over the links.
 */
static inline void add_patches(const pnbci_surface *s, int64_t n, const double *flows,
                               int64_t pitch, const double *b, factors of, double *sum) {
    const pnbci_surface_place *at = &s->place[n];
    const pnbci_patch_link *first = s->link + s->first_link[n];
    const pnbci_patch_link *last = of.outflow != 0 ? s->link + s->first_link[n + 1] : first;
    for (int64_t m = 0; m < at->moments; m += 2) {
        const int64_t next = m + 1 < at->moments ? m + 1 : m;
        double outflow[2] = {0, 0};
        for (const pnbci_patch_link *l = first; l < last; l++) {
            outflow[0] += l->weight * flows[l->patch * pitch + m];
            outflow[1] += l->weight * flows[l->patch * pitch + next];
        }
        sum[m] = of.outflow * outflow[0];
        sum[next] = of.outflow * outflow[1];
    }
    for (int64_t m = 0; b && m < at->moments; m++)
        sum[m] += of.inflow * b[at->first + m];
}

static void add_face(const pnbci_plan *plan, const pnbci_coefficients *coefficients,
                     const double *u, const pnbci_surface_node *node, int face, factors of,
                     double *work, double *sum) {
    const pnbci_family *family = plan->problem->layout.family;
    const int f = node->family, dim = face / 2, side = face % 2;
    const pnbci_face_matrices *matrices = &plan->problem->body_walls->face[face][f];
    const pnbci_family *partner = &family[f ^ 1 << dim], *odd = &family[f | 1 << dim];
    const double *g = coefficients->inflow.g[dim][side][f | 1 << dim],
                 per_depth = node->per_depth[dim];
    int64_t beside[3] = {node->node[0], node->node[1], node->node[2]};
    beside[dim] = side ? partner->count[dim] - 1 : 0;
    const pnbci_segment at = pnbci_node_segment(partner, beside);
    add_product(plan, node, of.outflow * node->aperture[dim] * per_depth, matrices->flow,
                family[f].moments, plan->surface.old + node->first, 1, work, sum);
    add_product(plan, node, of.closure * per_depth, matrices->closure, partner->moments,
                u + at.offset, at.pitch, work, sum);
    if (g) /* it has the aperture in it */
        add_product(plan, node, of.inflow * per_depth, matrices->inflow, odd->moments,
                    g + pnbci_face_index(odd, dim, node->node) * odd->moments, 1, work, sum);
}

/* An adjoint move has the B of one step and the A of another. Both are trapezoidal in the even
 * degrees, so the implicit weight of its B is its explicit one. */
static double weight_of_bound(const pnbci_sweep *sweep) {
    return sweep->q && sweep->u == sweep->y ? sweep->explicit_weight : sweep->update.implicit;
}

static void correct_row(pnbci_cursor *cursor, factors of, int64_t n, int64_t end) {
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_plan *plan = sweep->plan;
    const pnbci_surface *s = &plan->problem->body->surface;
    const pnbci_body_walls *walls = plan->problem->body_walls;
    const double *flows = plan->surface.flows + s->first_moment[cursor->family];
    const double *b = of.inflow != 0 ? sweep->coefficients->inflow.surface.b : NULL;
    const double implicit = sweep->update.implicit, of_bound = weight_of_bound(sweep);
    const bool bounded = has_walls(sweep);
    double *sum = cursor->scratch->node[0], *divisors = cursor->scratch->factors;
    pnbci_bind_densities(cursor);
    for (int64_t first = 0, last = 0; n < end; n++) {
        const pnbci_surface_place *at = &s->place[n];
        if (at->i >= last) {
            first = at->i;
            last = pnbci_clamp(first + plan->kernel->lanes, 0, cursor->shape->count[0]);
            plan->kernel->divisors(&cursor->row, cursor->row.varying, first, last - first,
                                   divisors);
        }
        add_patches(s, n, flows, walls->pitch, b, of, sum);
        for (int face = 0; at->faces >> face; face++)
            if (at->faces >> face & 1)
                add_face(plan, sweep->coefficients, sweep->u, &s->node[n], face, of,
                         cursor->scratch->node[1], sum);
        const double *bound = walls->bound + at->first, *old = plan->surface.old + at->first;
        for (int64_t m = 0; m < at->moments; m++) {
            double *y = sweep->y + at->offset + m * at->pitch;
            const double divisor =
                divisors[(int64_t)cursor->row.couplings->rate_of[m] * PNBCI_TILE + at->i - first];
            if (bounded)
                *y += (sum[m] + bound[m] * (of_bound * old[m] - implicit * *y)) /
                      (divisor + implicit * bound[m]);
            else
                *y += sum[m] / divisor;
        }
    }
}

void pnbci_surface_terms_add(pnbci_cursor *cursor, const pnbci_row_block *block) {
    const pnbci_sweep *sweep = cursor->sweep;
    const pnbci_body *body = sweep->plan->problem->body;
    const int64_t *count = cursor->shape->count;
    const factors of = {has_walls(sweep) ? -(sweep->explicit_weight + weight_of_bound(sweep)) : 0,
                        sweep->terms & PNBC_TERMS_SOURCES ? sweep->update.gain : 0,
                        sweep->differences ? sweep->update.gain : 0};
    if (pnbci_degree_parity(cursor->family) || block->k >= count[2] ||
        !(has_walls(sweep) || of.inflow != 0))
        return;
    cursor->k = block->k;
    for (cursor->j = block->begin; cursor->j < block->end && cursor->j < count[1]; cursor->j++) {
        const int64_t *range =
            pnbci_surface_row(&body->surface, cursor->family, pnbci_row_of(cursor));
        if (range[0] < range[1])
            correct_row(cursor, of, range[0], range[1]);
    }
}

pnbc_status pnbci_surface_flows(const pnbci_plan *plan, const double *u,
                                pnbci_flow flows[PNBCI_FACES + 1]) {
    const pnbci_surface *s = &plan->problem->body->surface;
    const factors of = {-1, 1, 0};
    double *sum = plan->scratch->node[0];
    PNBCI_TRY(read_patches(plan, u));
    memset(flows, 0, (PNBCI_FACES + 1) * sizeof *flows);
    for (int64_t n = 0; n < s->nodes; n++) {
        const pnbci_surface_node *node = &s->node[n];
        for (int face = 0; node->held && face <= PNBCI_FACES; face++) {
            memset(sum, 0, (size_t)moments_of(plan, node) * sizeof *sum);
            if (face == PNBCI_FACES)
                add_patches(s, n, plan->surface.flows + s->first_moment[node->family],
                            plan->problem->body_walls->pitch, plan->coefficients->inflow.surface.b,
                            of, sum);
            else if (node->faces >> face & 1)
                add_face(plan, plan->coefficients, u, node, face, of, plan->scratch->node[1], sum);
            for (int64_t m = 0; m < moments_of(plan, node); m++)
                flows[face].energy +=
                    2 * node->volume * sum[m] * plan->surface.old[node->first + m];
            flows[face].first_moment += node->family == 0 ? node->volume * sum[0] : 0;
        }
    }
    return PNBC_OK;
}
