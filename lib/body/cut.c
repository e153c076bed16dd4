/* The surface crosses each edge of a subcell that has one end in the body. Joining the crossings on
 * a side gives the aperture A of that side. By the divergence theorem, the patch then has the area
 * vector A_low - A_high along each dimension, and the part in the body has a third of the sum of
 * each aperture times its distance from the patch. */
#include "body/cut.h"

/* A crossing this near a corner, or a share this near 0 or 1, is meant to be there. */
static double snapped(double fraction) {
    const double near = 1e-6;
    return fraction < near ? 0 : fraction > 1 - near ? 1 : fraction;
}

static pnbc_status divide_axis(const pnbc_sbp *sbp, pnbci_pool *pool, pnbci_intervals *along) {
    const int64_t most = sbp ? sbp->count[0] + sbp->count[1] + 2 : 1;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, along->bound, most + 1));
    for (int p = 0; p < 2; p++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, along->node[p], most));
    if (!sbp) {
        along->bound[++along->count] = 1;
        return PNBC_OK;
    }
    int64_t next[2] = {0, 0}; /* by parity: the first limit beyond the interval's start */
    for (double from = along->bound[0] = sbp->low; from < sbp->high; along->count++) {
        const double sliver = 1e-3 / sbp->scale[0][pnbci_clamp(next[0] - 1, 0, sbp->count[0] - 1)];
        double to = sbp->high;
        for (int p = 0; p < 2; p++) {
            while (next[p] <= sbp->count[p] && sbp->bound[p][next[p]] <= from + sliver)
                next[p]++;
            const bool within = next[p] > 0 && next[p] <= sbp->count[p];
            along->node[p][along->count] = within                              ? next[p] - 1
                                           : sbp->end[0] == PNBCI_END_PERIODIC ? 0
                                                                               : -1;
            if (next[p] <= sbp->count[p] && sbp->bound[p][next[p]] < to - sliver)
                to = sbp->bound[p][next[p]];
        }
        from = along->bound[along->count + 1] = to;
    }
    return PNBC_OK;
}

/* A corner of the subcells, and the edges from it toward higher coordinates. */
typedef struct {
    double level, crossing[3];
} corner;

typedef struct {
    pnbci_cut *cut;
    const pnbci_layout *layout;
    const pnbci_shape *shape;
    corner *plane[2]; /* below and above a layer of subcells */
    int64_t pitch;
    pnbci_shape_line line; /* of corners */
} cutter;

static void find_point(const cutter *c, const int64_t at[3], double x[3]) {
    for (int d = 0; d < 3; d++)
        x[c->layout->dim[d].axis] = d < c->layout->dims ? c->cut->along[d].bound[at[d]] : 0;
}

static pnbc_status find_crossing(const cutter *c, const int64_t end[3], int d, corner *from,
                                 const corner *to) {
    int64_t start[3] = {end[0], end[1], end[2]};
    double a[3], b[3];
    start[d]--;
    find_point(c, start, a);
    find_point(c, end, b);
    PNBCI_TRY(pnbci_shape_crossing(c->shape, a, from->level, b, to->level, &from->crossing[d]));
    from->crossing[d] = snapped(from->crossing[d]);
    return PNBC_OK;
}

static inline pnbc_status cross_edge(const cutter *c, const int64_t end[3], int d, corner *from,
                                     const corner *to) {
    return (from->level > 0) == (to->level > 0) ? PNBC_OK : find_crossing(c, end, d, from, to);
}

/* The two ends of a periodic axis are one. */
static int64_t wrapped(const cutter *c, int d, int64_t i) {
    const pnbc_sbp *sbp = c->layout->dim[d].sbp;
    return sbp && sbp->end[0] == PNBCI_END_PERIODIC && i == c->cut->along[d].count ? 0 : i;
}

/* Fills the upper plane, and the edges that end in it. */
static pnbc_status fill_plane(const cutter *c, int64_t k) {
    for (int64_t j = 0; j <= c->cut->along[1].count; j++) {
        double x[3];
        find_point(c, (int64_t[]){0, wrapped(c, 1, j), wrapped(c, 2, k)}, x);
        PNBCI_TRY(pnbci_shape_line_levels(&c->line, x));
        for (int64_t at[3] = {0, j, k}; at[0] < c->pitch; at[0]++) {
            corner *here = &c->plane[1][at[0] + j * c->pitch];
            here->level = c->line.level[wrapped(c, 0, at[0])];
            if (at[0] > 0)
                PNBCI_TRY(cross_edge(c, at, 0, here - 1, here));
            if (j > 0)
                PNBCI_TRY(cross_edge(c, at, 1, here - c->pitch, here));
            if (k > 0)
                PNBCI_TRY(cross_edge(c, at, 2, &c->plane[0][at[0] + j * c->pitch], here));
        }
    }
    return PNBC_OK;
}

/* Points in a unit cube. */
typedef struct {
    int count;
    double sum[3], low[3], high[3];
} cloud;

static void add_point(cloud *points, const double x[3]) {
    for (int d = 0; d < 3; d++) {
        points->sum[d] += x[d];
        points->low[d] = points->count ? fmin(points->low[d], x[d]) : x[d];
        points->high[d] = points->count ? fmax(points->high[d], x[d]) : x[d];
    }
    points->count++;
}

/* Walks round one side of a subcell, and gives its aperture by the shoelace formula. The corners of
 * the part in the body go to `vertices`, and those on the surface also to `crossings`. */
static double walk_side(const corner *const corners[8], int d, int side, cloud *vertices,
                        cloud *crossings) {
    const int a = (d + 1) % 3, b = (d + 2) % 3;
    const int turn[5] = {0, 1 << a, 1 << a | 1 << b, 1 << b, 0};
    double polygon[8][3], area = 0;
    int count = 0;
    for (int n = 0; n < 4; n++) {
        const int from = turn[n] | side << d, to = turn[n + 1] | side << d, along = n % 2 ? b : a;
        const double x[3] = {from & 1, from >> 1 & 1, from >> 2};
        if (corners[from]->level > 0)
            memcpy(polygon[count++], x, sizeof x);
        if ((corners[from]->level > 0) == (corners[to]->level > 0))
            continue;
        memcpy(polygon[count], x, sizeof x);
        polygon[count][along] = corners[from & to]->crossing[along];
        add_point(crossings, polygon[count++]);
    }
    for (int n = 0; n < count; n++) {
        const double *next = polygon[(n + 1) % count];
        area += (polygon[n][a] * next[b] - polygon[n][b] * next[a]) / 2;
        add_point(vertices, polygon[n]);
    }
    return area;
}

/* `vector` is the area vector in the unit cube. */
static pnbc_status add_patch(const cutter *c, const int64_t at[3], const cloud *crossings,
                             const double vector[3]) {
    pnbci_cut *cut = c->cut;
    pnbci_surface_patch patch = {.subcell = {at[0], at[1], at[2]}};
    double width[3];
    for (int d = 0; d < 3; d++)
        width[d] = cut->along[d].bound[at[d] + 1] - cut->along[d].bound[at[d]];
    for (int d = 0; d < 3 && d < c->layout->dims; d++) {
        const int axis = c->layout->dim[d].axis;
        const double start = cut->along[d].bound[at[d]];
        patch.point[axis] = start + width[d] * crossings->sum[d] / crossings->count;
        patch.low[axis] = start + width[d] * crossings->low[d];
        patch.high[axis] = start + width[d] * crossings->high[d];
        patch.normal[axis] = vector[d] * width[(d + 1) % 3] * width[(d + 2) % 3];
        patch.area = hypot(patch.area, patch.normal[axis]);
    }
    if (fabs(vector[0]) + fabs(vector[1]) + fabs(vector[2]) < 1e-9 || patch.area == 0)
        return PNBC_OK;
    for (int axis = 0; axis < 3; axis++)
        patch.normal[axis] /= patch.area;
    patch.area *= pnbci_sbp_area(c->layout->dim[0].sbp, patch.point[c->layout->dim[0].axis]);
    PNBCI_TRY(PNBCI_GROW(cut->patch, cut->patches));
    cut->patch[cut->patches++] = patch;
    return PNBC_OK;
}

static pnbc_status cut_subcell(const cutter *c, const int64_t at[3]) {
    pnbci_cut *cut = c->cut;
    const corner *corners[8];
    for (int n = 0; n < 8; n++)
        corners[n] = &c->plane[c->layout->dims < 3 || n >> 2]
                              [at[0] + (n & 1) + (at[1] + (n >> 1 & 1)) * c->pitch];
    pnbci_cut_subcell subcell = {.index = pnbci_subcell_index(cut, at)};
    cloud vertices = {0}, crossings = {0};
    double aperture[3][2], vector[3], share = 0, around = 1;
    for (int side = 0; side < PNBCI_FACES; side++)
        aperture[side / 2][side % 2] =
            walk_side(corners, side / 2, side % 2, &vertices, &crossings);
    for (int d = 0; d < 3; d++) {
        const double centre = crossings.sum[d] / crossings.count;
        share += (aperture[d][0] * centre + aperture[d][1] * (1 - centre)) / 3;
        vector[d] = aperture[d][0] - aperture[d][1];
        around *= vertices.high[d] - vertices.low[d];
    }
    cut->share[subcell.index] = (float)snapped(share);
    /* The box around the part shrinks toward the middle of it, as far as the part leaves it empty.
     */
    const double filled = share < around ? share / around : 1;
    for (int d = 0; d < 3; d++) {
        const double middle = vertices.sum[d] / vertices.count;
        subcell.low[d] = (float)(middle + filled * (vertices.low[d] - middle));
        subcell.high[d] = (float)(middle + filled * (vertices.high[d] - middle));
        for (int side = 0; side < 2; side++)
            subcell.aperture[d][side] = (float)snapped(aperture[d][side]);
    }
    PNBCI_TRY(PNBCI_GROW(cut->cut, cut->cuts));
    cut->cut[cut->cuts++] = subcell;
    return add_patch(c, at, &crossings, vector);
}

/* The corners inside the body, of the four at one place along a row of subcells. */
static int count_inside(const cutter *c, int64_t place) {
    const corner *below = c->plane[c->layout->dims < 3] + place, *above = c->plane[1] + place;
    return (below->level > 0) + (below[c->pitch].level > 0) + (above->level > 0) +
           (above[c->pitch].level > 0);
}

static void outline_row(const float *share, int32_t count, pnbci_subcell_row *row) {
    row->touched[0] = count;
    for (int32_t i = 0, first = 0; i < count; i++) {
        first = share[i] == 1 ? first : i + 1;
        if (i + 1 - first > row->whole[1] - row->whole[0]) {
            row->whole[0] = first;
            row->whole[1] = i + 1;
        }
        if (share[i] > 0) {
            row->touched[0] = row->touched[1] ? row->touched[0] : i;
            row->touched[1] = i + 1;
        }
    }
}

static pnbc_status cut_row(const cutter *c, int64_t j, int64_t k) {
    pnbci_cut *cut = c->cut;
    float *share = cut->share + pnbci_subcell_index(cut, (int64_t[]){0, j, k});
    pnbci_subcell_row *row = &cut->row[j + cut->along[1].count * k];
    row->cut[0] = cut->cuts;
    int low = count_inside(c, j * c->pitch);
    for (int64_t i = 0; i < cut->along[0].count; i++) {
        const int high = count_inside(c, j * c->pitch + i + 1);
        if (low + high == 8)
            share[i] = 1;
        else if (low + high > 0)
            PNBCI_TRY(cut_subcell(c, (int64_t[]){i, j, k}));
        low = high;
    }
    row->cut[1] = cut->cuts;
    outline_row(share, (int32_t)cut->along[0].count, row);
    return PNBC_OK;
}

static pnbc_status cut_layers(cutter *c) {
    const pnbci_intervals *along = c->cut->along;
    PNBCI_TRY(fill_plane(c, 0));
    for (int64_t k = 0; k < along[2].count; k++) {
        if (c->layout->dims == 3) {
            corner *spare = c->plane[0];
            c->plane[0] = c->plane[1];
            c->plane[1] = spare;
            PNBCI_TRY(fill_plane(c, k + 1));
        }
        for (int64_t j = 0; j < along[1].count; j++)
            PNBCI_TRY(cut_row(c, j, k));
    }
    return PNBC_OK;
}

/* Takes the middle of the longest run of subcells along dimension 0 that the body has. */
static pnbc_status find_inner(pnbci_cut *cut) {
    const int64_t count = cut->along[0].count, rows = cut->along[1].count * cut->along[2].count;
    double longest = 0;
    for (int64_t row = 0; row < rows; row++) {
        double length = 0;
        for (int64_t i = 0, first = 0; i < count; i++) {
            const double share = cut->share[row * count + i];
            length = share > 0 ? length + share : 0;
            first = share > 0 ? first : i + 1;
            if (length <= longest)
                continue;
            longest = length;
            cut->inner[0] = (first + i) / 2;
            cut->inner[1] = row % cut->along[1].count;
            cut->inner[2] = row / cut->along[1].count;
        }
    }
    if (longest > 0)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the body is empty: its field exceeds 1/2 nowhere on this grid. It may lie "
                      "outside the box, be thinner than half a cell, or have been smoothed away");
}

pnbc_status pnbci_cut_init(pnbci_cut *cut, const pnbci_layout *layout, const pnbci_shape *shape) {
    const pnbci_intervals *along = cut->along;
    for (int d = 0; d < 3; d++)
        PNBCI_TRY(divide_axis(layout->dim[d].sbp, &cut->pool, &cut->along[d]));
    PNBCI_TRY(PNBCI_POOL_NEW(
        &cut->pool, cut->share,
        pnbci_product(pnbci_product(along[0].count, along[1].count), along[2].count)));
    PNBCI_TRY(PNBCI_POOL_NEW(&cut->pool, cut->row, along[1].count * along[2].count));
    cutter c = {cut, layout, shape, .pitch = along[0].count + 1};
    PNBCI_TRY(pnbci_shape_line_init(&c.line, shape, layout->dim[0].axis, along[0].bound, c.pitch,
                                    &cut->pool));
    corner *planes = NULL;
    PNBCI_TRY(PNBCI_NEW(planes, 2 * c.pitch * (along[1].count + 1)));
    c.plane[0] = planes;
    c.plane[1] = planes + c.pitch * (along[1].count + 1);
    const pnbc_status status = cut_layers(&c);
    pnbci_free(planes);
    return status == PNBC_OK ? find_inner(cut) : status;
}

void pnbci_cut_release(pnbci_cut *cut) {
    pnbci_free(cut->cut);
    pnbci_free(cut->patch);
    pnbci_pool_free(&cut->pool);
}

pnbci_cut_subcell pnbci_subcell_at(const pnbci_cut *cut, const int64_t subcell[3]) {
    const int64_t index = pnbci_subcell_index(cut, subcell);
    const int64_t *first = cut->row[subcell[1] + cut->along[1].count * subcell[2]].cut;
    int64_t low = first[0], high = first[1];
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (cut->cut[middle].index < index)
            low = middle + 1;
        else
            high = middle;
    }
    if (low < cut->cuts && cut->cut[low].index == index)
        return cut->cut[low];
    const float all = cut->share[index];
    return (pnbci_cut_subcell){index, {0, 0, 0}, {1, 1, 1}, {{all, all}, {all, all}, {all, all}}};
}
