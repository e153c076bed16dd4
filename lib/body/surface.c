#include "body/surface.h"

/* Weights on the nodes of a whole axis. */
typedef struct {
    int count;
    int64_t node[PNBCI_MAX_TAPS];
    double weight[PNBCI_MAX_TAPS];
} line_weights;

static void add_weight(line_weights *line, int64_t node, double weight) {
    int t = 0;
    while (t < line->count && line->node[t] != node)
        t++;
    line->count += t == line->count;
    line->node[t] = node;
    line->weight[t] += weight;
}

/* Adds `factor` times the integral of the derivative over the volume of one of its nodes. */
static void add_rise(const pnbc_sbp *sbp, int parity, int64_t partner, double factor,
                     line_weights *line) {
    int64_t index[PNBCI_MAX_TAPS];
    double weight[PNBCI_MAX_TAPS];
    factor *= sbp->norm[!parity][partner] * sbp->scale[!parity][partner];
    for (int t = pnbci_sbp_row(sbp, !parity, partner, index, weight) - 1; t >= 0; t--)
        add_weight(line, index[t], factor * weight[t]);
}

/* The share of a volume that lies below x. */
static double share_below(const pnbci_interval_mean *volume, const double *bound, double x) {
    double share = 0;
    for (int n = 0; n < volume->count; n++) {
        const double *ends = bound + volume->interval[n];
        share += volume->weight[n] * fmin(fmax((x - ends[0]) / (ends[1] - ends[0]), 0), 1);
    }
    return share;
}

/* The value at x as the integral of the derivative, which is constant in each partner's volume.
 * Away from a closure, that is linear interpolation. */
static line_weights interpolate(const pnbci_shares *shares, int d, int parity, int64_t interval,
                                double x) {
    enum { CLOSURE_ROWS = 3 };
    const pnbc_sbp *sbp = shares->layout->dim[d].sbp;
    const pnbci_intervals *along = &shares->cut->along[d];
    const pnbci_node_spans *spans = shares->spans[d][!parity];
    const int64_t partner = along->node[!parity][interval], partners = sbp->count[!parity];
    line_weights line = {0};
    if (partner < 0) {
        add_weight(&line, along->node[parity][interval], 1);
        return line;
    }
    if (sbp->end[0] == PNBCI_END_CLOSURE && partner < CLOSURE_ROWS) {
        add_weight(&line, 0, 1);
        for (int64_t n = 0; n < CLOSURE_ROWS; n++)
            add_rise(sbp, parity, n, share_below(&spans[n].own, along->bound, x), &line);
    } else if (sbp->end[1] == PNBCI_END_CLOSURE && partner >= partners - CLOSURE_ROWS) {
        add_weight(&line, sbp->count[parity] - 1, 1);
        for (int64_t n = partners - CLOSURE_ROWS; n < partners; n++)
            add_rise(sbp, parity, n, share_below(&spans[n].own, along->bound, x) - 1, &line);
    } else {
        const double *bound = sbp->bound[!parity] + partner;
        const bool wraps = partner == 0 && along->bound[interval] > bound[1];
        const double t =
            ((wraps ? x - (sbp->high - sbp->low) : x) - bound[0]) / (bound[1] - bound[0]);
        line.count = pnbci_sbp_row(sbp, !parity, partner, line.node, line.weight);
        for (int n = 0; n < line.count; n++)
            line.weight[n] = line.weight[n] > 0 ? t : 1 - t;
    }
    /* A weight that is a rounding goes to the largest, so that their sum stays. */
    int largest = 0, kept = 0;
    for (int n = 0; n < line.count; n++)
        largest = line.weight[n] > line.weight[largest] ? n : largest;
    for (int n = 0; n < line.count; n++)
        if (n != largest && line.weight[n] < 1e-6) {
            line.weight[largest] += line.weight[n];
            line.weight[n] = 0;
        }
    for (int n = 0; n < line.count; n++) {
        line.node[kept] = line.node[n];
        line.weight[kept] = line.weight[n];
        kept += line.weight[n] > 0;
    }
    line.count = kept;
    return line;
}

typedef struct {
    pnbci_surface *surface;
    const pnbci_shares *shares;
    const pnbci_layout *layout;
    const pnbci_cut *cut;
    int64_t count[PNBCI_FAMILIES][3]; /* the nodes of the whole box */
    int32_t *number[PNBCI_FAMILIES];  /* by node: 0, or 1 more than its place in the surface's */
    pnbci_pool scratch;
} builder;

static int32_t *number_of(const builder *b, int f, const int64_t node[3]) {
    return &b->number[f][node[0] + b->count[f][0] * (node[1] + b->count[f][1] * node[2])];
}

double pnbci_trace_sign(const pnbci_layout *layout, const pnbci_surface_patch *patch, int family) {
    double sign = 1;
    for (int d = 0; d < layout->dims; d++)
        sign = pnbci_parity(family, d) && patch->normal[layout->dim[d].axis] < 0 ? -sign : sign;
    return sign;
}

/* The trace of a patch on one family. Without `taps` it only marks the nodes. Returns its length.
 */
static int find_trace(const builder *b, const pnbci_surface_patch *patch, int f,
                      pnbci_trace_tap *taps) {
    const pnbci_dim *dim = b->layout->dim;
    int along = 0;
    int64_t node[3];
    for (int d = 0; d < 3; d++) {
        node[d] = b->cut->along[d].node[pnbci_parity(f, d)][patch->subcell[d]];
        if (fabs(patch->normal[dim[d].axis]) > fabs(patch->normal[dim[along].axis]) + 1e-6)
            along = d;
    }
    if (node[(along + 1) % 3] < 0 || node[(along + 2) % 3] < 0)
        return 0; /* the nearest node is on a mirror, where this family is 0 */
    const line_weights line = interpolate(b->shares, along, pnbci_parity(f, along),
                                          patch->subcell[along], patch->point[dim[along].axis]);
    for (int t = 0; t < line.count; t++) {
        node[along] = line.node[t];
        int32_t *number = number_of(b, f, node);
        if (taps)
            taps[t] = (pnbci_trace_tap){*number - 1, (int32_t)b->surface->node[*number - 1].first,
                                        pnbci_trace_sign(b->layout, patch, f) * line.weight[t]};
        else
            *number = 1;
    }
    return line.count;
}

static int faces_of(const builder *b, int f, const int64_t node[3]) {
    int faces = 0;
    for (int face = 0; face < 2 * b->layout->dims; face++) {
        const int d = face / 2, side = face % 2;
        if (b->layout->dim[d].sbp->end[side] == PNBCI_END_CLOSURE &&
            node[d] == side * (b->count[f][d] - 1))
            faces |= 1 << face;
    }
    return faces;
}

static pnbci_surface_node describe_node(const builder *b, int f, const int64_t node[3]) {
    const pnbci_family *family = &b->layout->family[f];
    pnbci_surface_node made = {f, faces_of(b, f, node), .held = true, .volume = 1};
    for (int d = 0; d < 3; d++) {
        const pnbci_dim *dim = &b->layout->dim[d];
        const double norm = dim->sbp ? dim->sbp->norm[pnbci_parity(f, d)][node[d]] : 1;
        made.node[d] = node[d] - dim->first[pnbci_parity(f, d)];
        made.held = made.held && made.node[d] >= 0 && made.node[d] < family->count[d];
        made.volume *= dim->sbp ? dim->sbp->volume[pnbci_parity(f, d)][node[d]] : 1;
        made.per_depth[d] = 1 / norm;
        if (made.faces >> 2 * d & 3)
            made.aperture[d] = pnbci_node_aperture(b->shares, f, d, node[d] > 0, node);
        made.exposure += made.aperture[d] / norm;
    }
    if (made.held)
        made.at = pnbci_node_segment(family, made.node);
    return made;
}

/* Whether a node lies on a face of the box, and it or its partner there has a share of the body. */
static bool is_open_to_face(const builder *b, int f, const int64_t node[3]) {
    const int faces = faces_of(b, f, node);
    for (int face = 0; faces >> face; face++) {
        const int d = face / 2, other = f ^ 1 << d;
        int64_t partner[3] = {node[0], node[1], node[2]};
        partner[d] = face % 2 * (b->layout->dim[d].sbp->count[pnbci_parity(other, d)] - 1);
        if (faces >> face & 1 && (pnbci_node_share(b->shares, f, node) > 0 ||
                                  pnbci_node_share(b->shares, other, partner) > 0))
            return true;
    }
    return false;
}

/* Those that a trace has marked, and those in the body on a face of the box. */
static pnbc_status list_nodes(builder *b, int f) {
    pnbci_surface *s = b->surface;
    const pnbci_family *family = &b->layout->family[f];
    const int64_t *count = b->count[f];
    for (int64_t row = 0; row < count[1] * count[2]; row++)
        for (int64_t node[3] = {0, row % count[1], row / count[1]}; node[0] < count[0]; node[0]++) {
            int32_t *number = number_of(b, f, node);
            if (!*number && !is_open_to_face(b, f, node))
                continue;
            PNBCI_TRY(pnbci_check_integer("the number of unknowns on the surface",
                                          s->size + family->moments, 0, INT32_MAX));
            PNBCI_TRY(PNBCI_GROW(s->node, s->nodes));
            pnbci_surface_node *made = &s->node[s->nodes++];
            *made = describe_node(b, f, node);
            made->first = s->size;
            s->size += family->moments;
            *number = (int32_t)s->nodes;
            if (!made->held)
                continue;
            for (int face = 0; made->faces >> face; face++)
                if (made->faces >> face & 1)
                    s->aperture[face][f][pnbci_face_index(family, face / 2, made->node)] =
                        made->aperture[face / 2];
            int64_t *range =
                s->row[s->first_row[f] + made->node[1] + made->node[2] * family->count[1]];
            range[0] = range[1] > 0 ? range[0] : s->nodes - 1;
            range[1] = s->nodes;
        }
    return PNBC_OK;
}

static pnbc_status find_traces(builder *b) {
    pnbci_surface *s = b->surface;
    const int64_t traces = b->cut->patches * s->families;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->first_tap, traces + 1));
    for (int64_t n = 0; n < traces; n++)
        s->first_tap[n + 1] = s->first_tap[n] + find_trace(b, &b->cut->patch[n / s->families],
                                                           s->family[n % s->families], NULL);
    for (int n = 0; n < s->families; n++)
        PNBCI_TRY(list_nodes(b, s->family[n]));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->tap, s->first_tap[traces]));
    for (int64_t n = 0; n < traces; n++)
        find_trace(b, &b->cut->patch[n / s->families], s->family[n % s->families],
                   s->tap + s->first_tap[n]);
    return PNBC_OK;
}

/* A wall's matrix is kept once for each normal, so normals are rounded to a lattice on the sides of
 * a cube: by at most 1.7 degrees in three dimensions, and twice that at high degrees. */
static pnbc_status round_normals(builder *b) {
    pnbci_surface *s = b->surface;
    const int steps = b->layout->dims == 2 ? 128 : s->moments <= 64 ? 24 : 12, points = steps + 1;
    int32_t *number = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, number, 3 * points * points));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->normal_of, b->cut->patches));
    for (int64_t p = 0; p < b->cut->patches; p++) {
        const double *normal = b->cut->patch[p].normal;
        const double largest = fmax(fmax(fabs(normal[0]), fabs(normal[1])), fabs(normal[2]));
        int lattice[3], side = 0;
        for (int a = 0; a < 3; a++) {
            lattice[a] = (int)lround(steps * fabs(normal[a]) / largest);
            side = lattice[a] == steps ? a : side;
        }
        int32_t *known =
            &number[(side * points + lattice[(side + 1) % 3]) * points + lattice[(side + 2) % 3]];
        if (!*known) {
            PNBCI_TRY(PNBCI_GROW(s->normal, s->normals));
            for (int a = 0; a < 3; a++)
                s->normal[s->normals][a] =
                    lattice[a] / hypot(hypot(lattice[0], lattice[1]), lattice[2]);
            *known = (int32_t)++s->normals;
        }
        s->normal_of[p] = *known - 1;
    }
    return PNBC_OK;
}

/* By counting. A wall's matrix is then read once for all the patches that have it, which pays if it
 * is larger than their traces. */
static pnbc_status sort_by_normal(builder *b) {
    pnbci_surface *s = b->surface;
    int64_t *next = NULL, *unsorted = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, next, s->normals + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, unsorted, s->acting_count));
    for (int64_t n = 0; n < s->acting_count; n++) {
        unsorted[n] = s->acting[n];
        next[s->normal_of[unsorted[n]] + 1]++;
    }
    for (int64_t n = 0; n < s->normals; n++)
        next[n + 1] += next[n];
    for (int64_t n = 0; n < s->acting_count; n++)
        s->acting[next[s->normal_of[unsorted[n]]]++] = unsorted[n];
    return PNBC_OK;
}

/* Transposes the traces, so that each node sums its patches in one order on any threads and parts.
 */
static pnbc_status link_patches(builder *b) {
    pnbci_surface *s = b->surface;
    int64_t *next = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->acting, b->cut->patches));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->first_link, s->nodes + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->shared, s->nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->marks, s->nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, next, s->nodes));
    for (int64_t p = 0; p < b->cut->patches; p++) {
        bool acts = false;
        for (const pnbci_trace_tap *t = pnbci_trace_of(s, p, 0); t < pnbci_trace_of(s, p + 1, 0);
             t++) {
            pnbci_surface_node *node = &s->node[t->node];
            node->exposure += fabs(t->weight) * b->cut->patch[p].area / node->volume;
            s->first_link[t->node + 1] += node->held;
            acts = acts || node->held;
        }
        if (acts)
            s->acting[s->acting_count++] = p;
    }
    if (s->moments > 16)
        PNBCI_TRY(sort_by_normal(b));
    for (int64_t n = 0; n < s->nodes; n++)
        s->first_link[n + 1] += next[n] = s->first_link[n];
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->link, s->first_link[s->nodes]));
    for (int64_t n = 0; n < s->acting_count; n++) {
        const int64_t p = s->acting[n];
        for (const pnbci_trace_tap *t = pnbci_trace_of(s, p, 0); t < pnbci_trace_of(s, p + 1, 0);
             t++)
            if (s->node[t->node].held)
                s->link[next[t->node]++] = (pnbci_patch_link){n, t->weight * b->cut->patch[p].area /
                                                                     s->node[t->node].volume};
            else
                s->marks[t->node] = 1;
    }
    return PNBC_OK;
}

static pnbc_status build(builder *b) {
    pnbci_surface *s = b->surface;
    int64_t rows = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &b->layout->family[f];
        if (pnbci_degree_parity(f) || family->moments == 0)
            continue;
        s->family[s->families++] = f;
        s->first_moment[f] = s->moments;
        s->moments += family->moments;
        s->first_row[f] = rows;
        rows += pnbci_row_count(family);
        int64_t nodes = 1;
        for (int d = 0; d < 3; d++) {
            const pnbc_sbp *sbp = b->layout->dim[d].sbp;
            b->count[f][d] = sbp ? sbp->count[pnbci_parity(f, d)] : 1;
            nodes = pnbci_product(nodes, b->count[f][d]);
        }
        PNBCI_TRY(PNBCI_POOL_NEW(&b->scratch, b->number[f], nodes));
        for (int face = 0; face < PNBCI_FACES; face++)
            if (b->layout->dim[face / 2].face[face % 2])
                PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->aperture[face][f],
                                         pnbci_face_count(family, face / 2)));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->row, rows));
    PNBCI_TRY(find_traces(b));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->place, s->nodes));
    for (int64_t n = 0; n < s->nodes; n++) {
        const pnbci_surface_node *node = &s->node[n];
        s->place[n] = (pnbci_surface_place){
            node->at.offset,
            (int32_t)node->first,
            (int32_t)node->node[0],
            (int16_t)node->at.pitch,
            (int16_t)node->faces,
            node->held ? (int32_t)b->layout->family[node->family].moments : 0};
    }
    PNBCI_TRY(round_normals(b));
    return link_patches(b);
}

pnbc_status pnbci_surface_init(pnbci_surface *surface, const pnbci_shares *shares) {
    builder b = {surface, shares, shares->layout, .cut = shares->cut};
    const pnbc_status status = build(&b);
    pnbci_pool_free(&b.scratch);
    return status;
}

void pnbci_surface_release(pnbci_surface *surface) {
    pnbci_free(surface->node);
    pnbci_free(surface->normal);
    pnbci_pool_free(&surface->pool);
}

pnbc_status pnbci_surface_connect(pnbci_surface *surface, const pnbci_comm *comm) {
    if (comm->context)
        PNBCI_TRY(comm->reduce(comm->context, PNBCI_MAX, surface->marks, surface->nodes));
    for (int64_t n = 0; n < surface->nodes; n++)
        if (surface->marks[n] > 0)
            surface->shared[surface->shared_count++] = n;
    return PNBC_OK;
}

double pnbci_surface_row_sum(const pnbci_surface *surface, int64_t n, const double *per_normal,
                             int64_t stride, const double per_face[PNBCI_FACES]) {
    const pnbci_surface_node *node = &surface->node[n];
    double sum = 0;
    for (int64_t l = surface->first_link[n]; l < surface->first_link[n + 1]; l++)
        sum += fabs(surface->link[l].weight) *
               per_normal[stride * surface->normal_of[surface->acting[surface->link[l].patch]]];
    for (int face = 0; node->faces >> face; face++)
        if (node->faces >> face & 1)
            sum += node->aperture[face / 2] * node->per_depth[face / 2] * per_face[face];
    return sum;
}
