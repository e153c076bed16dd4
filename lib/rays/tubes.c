#include "rays/tubes.h"

#include "rays/ray.h"

/* Less than this of a tube is nothing, so that products stay normal numbers. */
#define FAINT 1e-90

/* ---- Setting up ---- */

/* The running sum of the even norm at x, from the end behind the tubes. */
static double coordinate(const pnbci_tube_axis *axis, const double *sum, double x) {
    const double *bound = axis->sbp->bound[PNBC_EVEN];
    const int64_t i = pnbci_find_volume(bound, axis->sbp->count[PNBC_EVEN], x);
    const double share = (x - bound[i]) / (bound[i + 1] - bound[i]);
    const double from_low =
        share < 1 ? sum[i] + fmax(share, 0) * (sum[i + 1] - sum[i]) : sum[i + 1];
    return axis->ahead ? from_low : axis->length - from_low;
}

static pnbc_status list_cells(pnbci_tube_axis *axis, int parity, const double *sum,
                              pnbci_pool *pool) {
    const pnbc_sbp *sbp = axis->sbp;
    pnbci_tube_cells *cells = &axis->cells[parity];
    const int64_t nodes = sbp->count[parity];
    const bool before = parity == PNBC_ODD && sbp->end[0] == PNBCI_END_MIRROR;
    const bool after = parity == PNBC_ODD && sbp->end[1] != PNBCI_END_CLOSURE;
    cells->count = before + nodes + after;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, cells->edge, cells->count + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, cells->node, cells->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, cells->inverse, nodes));
    for (int64_t n = 0; n <= cells->count; n++) {
        const double x = n == 0              ? sbp->low
                         : n == cells->count ? sbp->high
                                             : sbp->bound[parity][n - before];
        cells->edge[axis->ahead ? n : cells->count - n] = coordinate(axis, sum, x);
    }
    for (int64_t n = 0; n < cells->count; n++) {
        const int64_t at = axis->ahead ? n : cells->count - 1 - n;
        const int64_t node = n - before < nodes ? n - before : axis->periodic ? 0 : -1;
        cells->node[at] = node;
        if (node >= 0)
            cells->inverse[node] += cells->edge[at + 1] - cells->edge[at];
    }
    for (int64_t i = 0; i < nodes; i++)
        cells->inverse[i] = 1 / (parity == PNBC_ODD ? cells->inverse[i] : sbp->norm[parity][i]);
    return PNBC_OK;
}

static int64_t tubes_in(const pnbci_tube_axis *axis, int64_t cell, double spacing) {
    const double *edge = axis->cells[PNBC_EVEN].edge + cell;
    return axis->slope > 0 ? llround(fmax((edge[1] - edge[0]) / spacing, 1)) : 1;
}

/* A wide volume is shared by several tubes, since they will slide over narrow ones. */
static pnbc_status cut_tubes(pnbci_tube_axis *axis, double spacing, pnbci_pool *pool) {
    const pnbci_tube_cells *cells = &axis->cells[PNBC_EVEN];
    for (int64_t cell = 0; cell < cells->count; cell++)
        axis->count += tubes_in(axis, cell, spacing);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, axis->low, axis->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, axis->width, axis->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, axis->origin, axis->count));
    for (int64_t cell = 0, tube = 0; cell < cells->count; cell++)
        for (int64_t n = 0, parts = tubes_in(axis, cell, spacing); n < parts; n++, tube++) {
            axis->width[tube] = (cells->edge[cell + 1] - cells->edge[cell]) / (double)parts;
            axis->low[tube] = cells->edge[cell] + (double)n * axis->width[tube];
            axis->origin[tube] = cells->node[cell];
        }
    return PNBC_OK;
}

/* A bound on the volumes that a window of this width meets, in the box and its images. */
static int64_t most_cells_in(const pnbci_tube_axis *axis, double window) {
    int64_t most = 0;
    for (int p = 0; p < 2; p++) {
        const pnbci_tube_cells *cells = &axis->cells[p];
        for (int64_t first = 0, last = 0; first < cells->count; first++) {
            while (last < cells->count && cells->edge[last] <= cells->edge[first + 1] + window)
                last++;
            most = last - first > most ? last - first : most;
        }
    }
    return (most + 1) * (2 + (int64_t)(window / axis->length));
}

/* An absent dimension has one node, one tube and no motion. */
static pnbc_status lay_absent(pnbci_tube_axis *axis, pnbci_pool *pool) {
    axis->length = 1;
    for (int p = 0; p < 2; p++) {
        pnbci_tube_cells *cells = &axis->cells[p];
        cells->count = 1;
        PNBCI_TRY(PNBCI_POOL_NEW(pool, cells->edge, 2));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, cells->node, 1));
        cells->edge[1] = 1;
        cells->inverse = &cells->edge[1];
    }
    axis->most_overlaps = 1;
    return cut_tubes(axis, 1, pool);
}

/* Raises `steps_per_depth` so that a step moves a tube by no more than about its width. */
static pnbc_status lay_axis(pnbci_tube_axis *axis, int dims, double *steps_per_depth,
                            pnbci_pool *pool) {
    const pnbc_sbp *sbp = axis->sbp;
    if (!sbp)
        return lay_absent(axis, pool);
    double *sum = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, sum, sbp->count[PNBC_EVEN] + 1));
    for (int64_t i = 0; i < sbp->count[PNBC_EVEN]; i++)
        axis->length = sum[i + 1] = sum[i] + sbp->norm[PNBC_EVEN][i];
    axis->periodic = sbp->end[0] == PNBCI_END_PERIODIC;
    axis->slope *= axis->length / (sbp->high - sbp->low);
    for (int p = 0; p < 2; p++)
        PNBCI_TRY(list_cells(axis, p, sum, pool));
    const double spacing = pnbci_ray_spacing(sbp, dims);
    *steps_per_depth = fmax(*steps_per_depth, axis->slope / spacing);
    PNBCI_TRY(cut_tubes(axis, spacing, pool));
    double widest = 0;
    for (int64_t tube = 0; tube < axis->count; tube++)
        widest = fmax(widest, axis->width[tube]);
    axis->most_overlaps = axis->count * most_cells_in(axis, 1.01 * (widest + spacing));
    return PNBC_OK;
}

/* Cuts the leading dimension at the bounds of both parities and at the odd nodes. */
static pnbc_status list_stretches(pnbci_tubes *tubes, pnbci_pool *pool) {
    const pnbc_sbp *sbp = tubes->sbp;
    const int64_t odds = sbp->count[PNBC_ODD];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, tubes->stretch, sbp->count[PNBC_EVEN] + 3 * odds + 2));
    int64_t even = 0, odd = sbp->end[0] == PNBCI_END_MIRROR ? -1 : 0, plane = 0;
    for (double x = sbp->low; x < sbp->high || plane < odds;) {
        if (plane < odds && sbp->node[PNBC_ODD][plane] <= x) {
            tubes->stretch[tubes->stretches++] = (pnbci_stretch){x, x, {-1, plane++}};
            continue;
        }
        const double ends[2] = {sbp->bound[PNBC_EVEN][even + 1],
                                odd < odds ? sbp->bound[PNBC_ODD][odd + 1] : sbp->high};
        const double high =
            fmin(fmin(ends[0], ends[1]), plane < odds ? sbp->node[PNBC_ODD][plane] : sbp->high);
        if (high > x)
            tubes->stretch[tubes->stretches++] =
                (pnbci_stretch){x, high, {even, odd < odds ? odd : -1}};
        even += ends[0] <= high;
        odd += ends[1] <= high;
        x = high;
    }
    return PNBC_OK;
}

pnbc_status pnbci_tubes_init(pnbci_tubes *tubes, const pnbci_problem *problem, int dim,
                             const double direction[3], const double reflectivity[3][2],
                             pnbci_pool *pool) {
    PNBCI_TRY(pnbci_ray_medium_init(&tubes->medium, problem));
    const pnbci_layout *layout = &tubes->medium.layout;
    tubes->sbp = layout->dim[dim].sbp;
    tubes->dim = dim;
    tubes->side = direction[dim] < 0;
    tubes->mu = fabs(direction[dim]);
    memcpy(tubes->reflectivity, reflectivity[dim], sizeof tubes->reflectivity);
    tubes->lap = pnbci_laps_start(layout, dim, direction, reflectivity).length * tubes->mu;
    for (int a = 0; a < 2; a++) {
        const int d = a == 0 ? dim == 0 : dim == 2 ? 1 : 2, ahead = direction[d] >= 0;
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        tubes->across[a] =
            (pnbci_tube_axis){.dim = d,
                              .sbp = sbp,
                              .ahead = ahead,
                              .slope = sbp ? fabs(direction[d]) / tubes->mu : 0,
                              .reflectivity = {reflectivity[d][ahead], reflectivity[d][!ahead]}};
        PNBCI_TRY(lay_axis(&tubes->across[a], layout->dims, &tubes->steps_per_depth, pool));
    }
    tubes->count = tubes->across[0].count * tubes->across[1].count;
    return list_stretches(tubes, pool);
}

static pnbc_status allocate_overlaps(const pnbci_tube_axis *axis, pnbci_overlaps *onto,
                                     pnbci_pool *pool) {
    for (int kind = 0; kind < PNBCI_ONTO_KINDS; kind++) {
        const int64_t entries = kind == PNBCI_ONTO_FACE ? axis->count : axis->most_overlaps;
        if (kind == PNBCI_ONTO_FORWARD || kind == PNBCI_ONTO_BACKWARD) {
            onto[kind] = onto[PNBCI_ONTO_ODD];
        } else {
            onto[kind].nodes = axis->sbp && kind != PNBCI_ONTO_FACE ? axis->sbp->count[kind] : 1;
            PNBCI_TRY(PNBCI_POOL_NEW(pool, onto[kind].start, axis->count + 1));
            PNBCI_TRY(PNBCI_POOL_NEW(pool, onto[kind].node, entries));
        }
        PNBCI_TRY(PNBCI_POOL_NEW(pool, onto[kind].weight, entries));
    }
    for (int64_t tube = 0; tube < axis->count; tube++) {
        onto[PNBCI_ONTO_FACE].start[tube + 1] = tube + 1;
        onto[PNBCI_ONTO_FACE].weight[tube] = 1;
    }
    return PNBC_OK;
}

pnbc_status pnbci_march_init(pnbci_march *march, const pnbci_tubes *tubes, pnbci_pool *pool) {
    march->tubes = tubes;
    int64_t nodes[2];
    for (int a = 0; a < 2; a++) {
        const pnbci_tube_axis *axis = &tubes->across[a];
        pnbci_tube_motion *motion = &march->across[a];
        nodes[a] = pnbci_most_nodes(&tubes->medium.layout, axis->dim);
        PNBCI_TRY(allocate_overlaps(axis, motion->onto, pool));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, motion->width, axis->count));
        for (int k = 0; k < 4; k++)
            PNBCI_TRY(PNBCI_POOL_NEW(pool, motion->lost[k / 2][k % 2], axis->count));
    }
    double **const on_tubes[] = {&march->area, &march->depth, &march->before, &march->after,
                                 &march->mean};
    for (size_t n = 0; n < sizeof on_tubes / sizeof on_tubes[0]; n++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, *on_tubes[n], tubes->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, march->plane, nodes[0] * nodes[1]));
    return PNBCI_POOL_NEW(pool, march->line, nodes[0]);
}

/* ---- Overlaps ---- */

/* The mean share of a tube that lies within u of where its rear starts, while it moves by `shift`:
 * the distribution of the sum of two uniform variables. */
static double swept_share(double u, double width, double shift) {
    const double less = width < shift ? width : shift, more = width < shift ? shift : width;
    const double rest = less + more - u;
    if (u <= 0 || rest <= 0)
        return u > 0;
    if (u < less)
        return u / less * (u / more) / 2;
    return rest < less ? 1 - rest / less * (rest / more) / 2 : (u - less / 2) / more;
}

/* What is left after this many sides. */
static double image_weight(const pnbci_tube_axis *axis, int64_t image) {
    if (axis->periodic || image == 0)
        return 1;
    const int64_t pairs = image / 2;
    const double both = axis->reflectivity[0] * axis->reflectivity[1];
    const double weight = pow(both, (double)pairs) * (image % 2 ? axis->reflectivity[0] : 1);
    return weight > FAINT ? weight : 0;
}

/* A tube's move, and how far the listing of its overlaps has come. */
typedef struct {
    int64_t tube;
    double width, from, to; /* its rear moves between the last two */
    int64_t image, entries;
    double weight, share;
} slide;

static void list_image(const pnbci_tube_axis *axis, const pnbci_tube_cells *cells, bool is_signed,
                       slide *s, pnbci_overlaps *onto) {
    const bool reversed = !axis->periodic && s->image % 2;
    const double base = (double)s->image * axis->length, within = s->from - base;
    const double weight = s->width * (reversed && is_signed ? -s->weight : s->weight);
    int64_t cell =
        pnbci_find_volume(cells->edge, cells->count, reversed ? axis->length - within : within);
    for (; cell >= 0 && cell < cells->count && s->share < 1; cell += reversed ? -1 : 1) {
        const double edge = reversed ? axis->length - cells->edge[cell] : cells->edge[cell + 1];
        const double share = swept_share(base + edge - s->from, s->width, s->to - s->from);
        if (share <= s->share)
            continue;
        if (cells->node[cell] >= 0) {
            onto->node[s->entries] = cells->node[cell];
            onto->weight[s->entries++] = weight * (share - s->share);
        }
        s->share = share;
    }
}

/* At the side that ends the present image. The shares before it are those that the steps before
 * and after this one compute too, so the losses add up to the whole tube. */
static void lose_at_side(const pnbci_tube_axis *axis, const slide *s, pnbci_tube_motion *motion) {
    const double edge = (double)s->image * axis->length + axis->length;
    const double drop = s->width * (s->weight - image_weight(axis, s->image + 1));
    const int side = s->image % 2 ? !axis->ahead : axis->ahead;
    if (drop == 0)
        return;
    motion->lost[side][0][s->tube] +=
        drop * fmax(swept_share(edge - s->from, s->width, 0) - s->share, 0);
    motion->lost[side][1][s->tube] +=
        drop * fmax(s->share - swept_share(edge - s->to, s->width, 0), 0);
    motion->loses[side] = true;
}

static void list_overlaps(const pnbci_tube_axis *axis, int parity, slide s,
                          pnbci_tube_motion *motion) {
    pnbci_overlaps *onto = &motion->onto[parity];
    s.entries = onto->start[s.tube];
    for (s.image = (int64_t)(s.from / axis->length); s.share < 1; s.image++) {
        s.weight = image_weight(axis, s.image);
        if (s.weight == 0)
            break;
        list_image(axis, &axis->cells[parity], parity == PNBC_ODD, &s, onto);
        if (parity == PNBC_EVEN && s.share < 1)
            lose_at_side(axis, &s, motion);
    }
    onto->start[s.tube + 1] = s.entries;
}

/* While the tubes go from one depth to another. */
static void move_across(const pnbci_tube_axis *axis, double from, double to,
                        pnbci_tube_motion *motion) {
    const pnbci_overlaps *even = &motion->onto[PNBCI_ONTO_EVEN],
                         *odd = &motion->onto[PNBCI_ONTO_ODD];
    motion->loses[0] = motion->loses[1] = false;
    for (int64_t tube = 0; tube < axis->count; tube++) {
        const slide s = {.tube = tube,
                         .width = axis->width[tube],
                         .from = axis->low[tube] + axis->slope * from,
                         .to = axis->low[tube] + axis->slope * to};
        for (int k = 0; k < 4; k++)
            motion->lost[k / 2][k % 2][tube] = 0;
        list_overlaps(axis, PNBC_EVEN, s, motion);
        list_overlaps(axis, PNBC_ODD, s, motion);
        motion->width[tube] = 0;
        for (int64_t e = even->start[tube]; e < even->start[tube + 1]; e++)
            motion->width[tube] += even->weight[e];
    }
    for (int64_t e = 0; e < odd->start[axis->count]; e++) {
        motion->onto[PNBCI_ONTO_FORWARD].weight[e] = odd->weight[e] > 0 ? odd->weight[e] : 0;
        motion->onto[PNBCI_ONTO_BACKWARD].weight[e] = odd->weight[e] < 0 ? -odd->weight[e] : 0;
    }
}

void pnbci_march_spread(const pnbci_march *march, const pnbci_onto onto[2],
                        const double *on_tubes) {
    const pnbci_overlaps *fast = &march->across[0].onto[onto[0]];
    const pnbci_overlaps *slow = &march->across[1].onto[onto[1]];
    const int64_t tubes = march->tubes->across[0].count;
    double *restrict line = march->line, *restrict plane = march->plane;
    memset(plane, 0, (size_t)(fast->nodes * slow->nodes) * sizeof *plane);
    for (int64_t b = 0; b < march->tubes->across[1].count; b++) {
        memset(line, 0, (size_t)fast->nodes * sizeof *line);
        for (int64_t a = 0; a < tubes; a++)
            for (int64_t e = fast->start[a]; e < fast->start[a + 1]; e++)
                line[fast->node[e]] += fast->weight[e] * on_tubes[b * tubes + a];
        for (int64_t e = slow->start[b]; e < slow->start[b + 1]; e++)
            for (int64_t i = 0; i < fast->nodes; i++)
                plane[slow->node[e] * fast->nodes + i] += slow->weight[e] * line[i];
    }
}

void pnbci_march_collect(const pnbci_march *march, const pnbci_onto onto[2], double *on_tubes) {
    const pnbci_overlaps *fast = &march->across[0].onto[onto[0]];
    const pnbci_overlaps *slow = &march->across[1].onto[onto[1]];
    const int64_t tubes = march->tubes->across[0].count;
    double *restrict line = march->line;
    const double *restrict plane = march->plane;
    for (int64_t b = 0; b < march->tubes->across[1].count; b++) {
        memset(line, 0, (size_t)fast->nodes * sizeof *line);
        for (int64_t e = slow->start[b]; e < slow->start[b + 1]; e++)
            for (int64_t i = 0; i < fast->nodes; i++)
                line[i] += slow->weight[e] * plane[slow->node[e] * fast->nodes + i];
        for (int64_t a = 0; a < tubes; a++) {
            double sum = 0;
            for (int64_t e = fast->start[a]; e < fast->start[a + 1]; e++)
                sum += fast->weight[e] * line[fast->node[e]];
            on_tubes[b * tubes + a] = sum;
        }
    }
}

/* ---- Marching ---- */

static const pnbci_onto onto_even[2] = {PNBCI_ONTO_EVEN, PNBCI_ONTO_EVEN};

/* The number in the medium of node (i, j) of the present even layer is first + i fast + j slow. */
typedef struct {
    int64_t first, fast, slow, count[2];
} layer_view;

static layer_view view_layer(const pnbci_march *march) {
    const pnbci_tubes *tubes = march->tubes;
    const int64_t *count = tubes->medium.count, stride[3] = {1, count[0], count[0] * count[1]};
    const int fast = tubes->across[0].dim, slow = tubes->across[1].dim;
    return (layer_view){march->stretch->layer[PNBC_EVEN] * stride[tubes->dim],
                        stride[fast],
                        stride[slow],
                        {count[fast], count[slow]}};
}

/* Leaves in `depth` the integral of sigma over each tube's cross section. */
static void collect_sigma(pnbci_march *march) {
    const layer_view v = view_layer(march);
    for (int64_t j = 0; j < v.count[1]; j++)
        for (int64_t i = 0; i < v.count[0]; i++)
            march->plane[j * v.count[0] + i] = march->sigma[v.first + i * v.fast + j * v.slow];
    pnbci_march_collect(march, onto_even, march->depth);
}

void pnbci_march_add_to_sigma(const pnbci_march *march, double *by_depth, double *by_sigma) {
    const double path = march->length / march->tubes->mu;
    if (march->stretch->layer[PNBC_EVEN] < 0)
        return;
    for (int64_t t = 0; t < march->tubes->count; t++)
        by_depth[t] = march->area[t] > 0 ? by_depth[t] / march->area[t] * path : 0;
    pnbci_march_spread(march, onto_even, by_depth);
    const layer_view v = view_layer(march);
    for (int64_t j = 0; j < v.count[1]; j++)
        for (int64_t i = 0; i < v.count[0]; i++)
            by_sigma[v.first + i * v.fast + j * v.slow] += march->plane[j * v.count[0] + i];
}

/* Returns whether any tube still carries something. */
static bool attenuate(pnbci_march *march) {
    const int64_t fast = march->tubes->across[0].count;
    const double path = march->length / march->tubes->mu;
    if (path > 0)
        collect_sigma(march);
    bool alive = false;
    for (int64_t t = 0; t < march->tubes->count; t++) {
        const double area = march->across[0].width[t % fast] * march->across[1].width[t / fast];
        const double before = area > 0 && march->after[t] > FAINT ? march->after[t] : 0;
        const double depth = before > 0 && path > 0 ? march->depth[t] / area * path : 0;
        const double mean = pnbci_mean_survival(depth);
        march->area[t] = area;
        march->depth[t] = depth;
        march->before[t] = before;
        march->mean[t] = before * mean;
        march->after[t] = before * (depth < 0.5 ? 1 - depth * mean : pnbci_survival(depth));
        alive = alive || before > 0;
    }
    return alive;
}

static void start_pass(pnbci_march *march, int pass) {
    march->pass = pass;
    march->falling = (march->tubes->side + pass) % 2;
    march->stretches_done = march->steps_of_pass = 0;
}

void pnbci_march_start(pnbci_march *march, const double *sigma) {
    march->sigma = sigma;
    march->slid[0] = march->slid[1] = march->depth_left = 0;
    march->steps_left = 0;
    march->repeats = march->brightest = 1;
    march->trapped = false;
    for (int64_t t = 0; t < march->tubes->count; t++)
        march->after[t] = 1;
    start_pass(march, 0);
}

/* Reflects the tubes at the end of a pass, unless too little is left of them. */
static bool turn(pnbci_march *march) {
    const pnbci_tubes *tubes = march->tubes;
    const int64_t fast = tubes->across[0].count;
    double most = 0;
    for (int64_t t = 0; t < tubes->count; t++) {
        const double area = tubes->across[0].width[t % fast] * tubes->across[1].width[t / fast];
        march->after[t] *= tubes->reflectivity[!march->falling];
        most = fmax(most, march->after[t] * (march->area[t] / area));
    }
    if (most <= PNBCI_NEGLIGIBLE)
        return false;
    start_pass(march, march->pass + 1);
    march->brightest = most;
    /* The rate of loss so far tells early that the most passes will not do. */
    march->trapped = march->pass >= PNBCI_MOST_PASSES / 100 &&
                     log(most) * PNBCI_MOST_PASSES > log(PNBCI_NEGLIGIBLE) * march->pass;
    return !march->trapped;
}

/* How many laps the next may stand for. The tubes fade in the course of it by what they lose in
 * all of them, which shifts their flux sideways; so that must be little, unless they are faint. */
static double most_repeats(const pnbci_march *march) {
    const pnbci_tubes *tubes = march->tubes;
    const layer_view v = view_layer(march);
    double sigma = 0, brightest = FAINT;
    for (int64_t j = 0; j < v.count[1]; j++)
        for (int64_t i = 0; i < v.count[0]; i++)
            sigma = fmax(sigma, march->sigma[v.first + i * v.fast + j * v.slow]);
    for (int64_t t = 0; t < tubes->count; t++)
        brightest = fmax(brightest, march->after[t]);
    const double laps = march->depth_left / tubes->lap, depth = sigma * tubes->lap / tubes->mu;
    const double most_depth = 0.02 / sqrt(brightest);
    return fmax(floor(laps * depth > most_depth ? most_depth / depth : laps), 1);
}

/* False at the end of the last pass. */
static bool start_leg(pnbci_march *march) {
    const pnbci_tubes *tubes = march->tubes;
    for (int a = 0; a < 2 && march->repeats > 1; a++) {
        const pnbci_tube_axis *axis = &tubes->across[a];
        if (axis->slope > 0) /* past the laps that the last leg stood for */
            march->slid[a] = fmod(march->slid[a] + (march->repeats - 1) * tubes->lap,
                                  2 * axis->length / axis->slope);
    }
    if (march->depth_left <= 0) {
        if (march->stretches_done == tubes->stretches && !turn(march))
            return false;
        const int64_t n = march->stretches_done++;
        march->stretch = &tubes->stretch[march->falling ? tubes->stretches - 1 - n : n];
        march->depth_left = march->stretch->high - march->stretch->low;
    }
    const bool laps = march->depth_left >= 2 * tubes->lap;
    const double depth = laps ? tubes->lap : march->depth_left;
    march->repeats = laps ? most_repeats(march) : 1;
    march->depth_left -= march->repeats * depth;
    march->steps_left = 1 + (int64_t)fmin(depth * tubes->steps_per_depth, 1e18);
    march->slide = depth / (double)march->steps_left;
    march->length = march->repeats * march->slide;
    return true;
}

bool pnbci_march_step(pnbci_march *march) {
    const pnbci_tubes *tubes = march->tubes;
    if (march->steps_left == 0 && !start_leg(march))
        return false;
    march->steps_left--;
    march->trapped = ++march->steps_of_pass > PNBCI_MOST_CROSSINGS;
    for (int a = 0; a < 2; a++) {
        const double from = march->slid[a];
        march->slid[a] += march->slide;
        if (tubes->across[a].slope > 0 || from == 0)
            move_across(&tubes->across[a], from, march->slid[a], &march->across[a]);
    }
    return !march->trapped && attenuate(march);
}
