#include "schur/patches.h"

/* A place in a vector or in the flows, and its weight. */
typedef struct {
    int32_t at;
    float weight;
} term;

typedef struct {
    int32_t at;
    int32_t end; /* of its links */
} patch_node;

struct pnbci_patches {
    int families;
    int64_t count, pitch, moments[PNBCI_FAMILIES];
    int family[PNBCI_EVEN_FAMILIES];
    int64_t all_moments;
    term *tap, *link;
    int32_t *first_tap; /* [patch][family], and one more */
    pnbci_node_block *block;
    float *flows;                        /* [patch][even moment] */
    patch_node *node;                    /* those with links, after one that has none */
    int64_t *first_node[PNBCI_FAMILIES]; /* by k, and one more */
};

typedef struct {
    pnbci_patches *self;
    const pnbci_problem *problem;
    const pnbci_surface *surface;
    const int64_t *first;
    pnbci_pool *pool;
} builder;

static int32_t place_of(const builder *b, const pnbci_surface_node *node) {
    const pnbci_family *shape = &b->problem->layout.family[node->family];
    const int64_t row = node->node[1] + node->node[2] * shape->count[1];
    return (int32_t)(b->first[node->family] + row * shape->moments * b->self->pitch +
                     node->node[0]);
}

static pnbc_status copy_traces(const builder *b) {
    pnbci_patches *self = b->self;
    const pnbci_surface *s = b->surface;
    const pnbci_body_walls *walls = b->problem->body_walls;
    float *flow = NULL;
    int32_t next = 0;
    PNBCI_TRY(
        pnbci_single_matrix(walls->flow, s->moments, s->moments * s->normals, 1, b->pool, &flow));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->tap, s->first_link[s->nodes]));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->first_tap, self->count * s->families + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->block, self->count));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->flows, self->count * s->moments));
    for (int64_t n = 0; n < self->count; n++) {
        const int64_t patch = s->acting[n];
        const int32_t at = (int32_t)(n * s->moments);
        self->block[n] =
            (pnbci_node_block){at, at, 1, flow + s->normal_of[patch] * s->moments * walls->pitch};
        for (int e = 0; e < s->families; e++) {
            for (const pnbci_trace_tap *t = pnbci_trace_of(s, patch, e);
                 t < pnbci_trace_of(s, patch, e + 1); t++)
                self->tap[next++] = (term){place_of(b, &s->node[t->node]), (float)t->weight};
            self->first_tap[n * s->families + e + 1] = next;
        }
    }
    return PNBC_OK;
}

static pnbc_status copy_links(const builder *b) {
    pnbci_patches *self = b->self;
    const pnbci_surface *s = b->surface;
    const pnbci_layout *layout = &b->problem->layout;
    const double unit = pnbci_longest_side(b->problem) / pnbci_box_volume(b->problem);
    int64_t n = 0, nodes = 1;
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->link, s->first_link[s->nodes]));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->node, s->nodes + 1));
    for (const int *f = s->family; f < s->family + s->families; f++) {
        const int64_t planes = layout->family[*f].count[2];
        PNBCI_TRY(PNBCI_POOL_NEW(b->pool, self->first_node[*f], planes + 1));
        for (int64_t k = 0; k <= planes; k++) {
            self->first_node[*f][k] = nodes;
            for (; n < s->nodes && s->node[n].family == *f && s->node[n].node[2] == k; n++) {
                for (int64_t l = s->first_link[n]; l < s->first_link[n + 1]; l++)
                    self->link[l] =
                        (term){(int32_t)(s->link[l].patch * s->moments + s->first_moment[*f]),
                               (float)(unit * s->node[n].volume * s->link[l].weight)};
                if (s->first_link[n] < s->first_link[n + 1])
                    self->node[nodes++] =
                        (patch_node){place_of(b, &s->node[n]), (int32_t)s->first_link[n + 1]};
            }
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_patches_create(const pnbci_problem *problem, const int64_t first[PNBCI_FAMILIES],
                                 int64_t pitch, pnbci_pool *pool, pnbci_patches **patches) {
    const pnbci_surface *s = &problem->body->surface;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *patches, 1));
    const builder b = {*patches, problem, s, first, pool};
    *b.self = (pnbci_patches){s->families, s->acting_count, pitch, .all_moments = s->moments};
    for (int e = 0; e < s->families; e++) {
        const int f = b.self->family[e] = s->family[e];
        b.self->moments[f] = problem->layout.family[f].moments;
    }
    PNBCI_TRY(copy_traces(&b));
    return copy_links(&b);
}

static inline float sum_terms(const term *begin, const term *end, const float *values) {
    float sum = 0;
    for (const term *t = begin; t < end; t++)
        sum += t->weight * values[t->at];
    return sum;
}

void pnbci_patches_read(const pnbci_patches *patches, const pnbci_schur_kernel *kernel,
                        const float *p, pnbci_thread thread, float *work) {
    enum { BATCH = 64 };
    const pnbci_patches self = *patches;
    const int64_t end = pnbci_partition(thread, self.count, 1);
    for (int64_t first = pnbci_partition(thread, self.count, 0); first < end; first += BATCH) {
        const int64_t last = pnbci_clamp(first + BATCH, 0, end);
        const int32_t *tap = self.first_tap + first * self.families;
        float *trace = self.flows + first * self.all_moments;
        for (int64_t n = first; n < last; n++)
            for (int e = 0; e < self.families; e++, tap++) {
                const term *t = self.tap + tap[0];
                const int64_t size = self.moments[self.family[e]] * self.pitch;
                if (tap[1] - tap[0] == 2)
                    for (int64_t m = 0; m < size; m += self.pitch)
                        *trace++ = t[0].weight * p[t[0].at + m] + t[1].weight * p[t[1].at + m];
                else
                    for (int64_t m = 0; m < size; m += self.pitch)
                        *trace++ = sum_terms(t, self.tap + tap[1], p + m);
            }
        kernel->blocks(&(pnbci_node_blocks){self.block + first, self.block + last, self.all_moments,
                                            self.all_moments, 1, false, work},
                       self.flows, self.flows);
    }
}

void pnbci_patches_add(const pnbci_patches *patches, int family, int64_t k, float *q) {
    const patch_node *end = patches->node + patches->first_node[family][k + 1];
    for (const patch_node *node = patches->node + patches->first_node[family][k]; node < end;
         node++)
        for (int64_t m = 0; m < patches->moments[family]; m++)
            q[node->at + m * patches->pitch] += sum_terms(
                patches->link + node[-1].end, patches->link + node->end, patches->flows + m);
}
