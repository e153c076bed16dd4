#include "body/shares.h"

#include "medium/spread.h"

/* A body that is thinner than a cell keeps this much of an even node's own share. With the mean
 * alone it could oscillate 8% faster than the plain grid. A flat surface never needs it. */
static const double least_of_own = 0.875;

/* W is at least the exposure over this many times the sum of 1 / h, which bounds the rate at which
 * the surface drains a sliver. A flat surface reaches 2. */
static const double most_exposure = 3;

static void add_interval(pnbci_interval_mean *span, int64_t interval, double weight) {
    span->interval[span->count] = interval;
    span->weight[span->count++] = weight;
}

static void normalise(pnbci_interval_mean *span) {
    double total = 0;
    for (int n = 0; n < span->count; n++)
        total += span->weight[n];
    for (int n = 0; n < span->count; n++)
        span->weight[n] /= total;
}

/* By Cauchy and Schwarz, the square of a partner's derivative is at most the sum of |D| over its
 * row times the sum of |D| u^2. So a node takes each partner's share with that weight. A mirror
 * acts as the whole box would, whose nodes on the mirror the grid leaves out. */
static void add_partners(const pnbc_sbp *sbp, const pnbci_intervals *along, int parity,
                         pnbci_node_spans *const spans[2]) {
    for (int64_t partner = 0; partner < sbp->count[!parity]; partner++) {
        int64_t index[PNBCI_MAX_TAPS];
        double size[PNBCI_MAX_TAPS], sum = 0;
        const int taps = pnbci_sbp_row(sbp, !parity, partner, index, size);
        const double scale = sbp->scale[!parity][partner];
        const pnbci_interval_mean *volume = &spans[!parity][partner].own;
        for (int t = 0; t < taps; t++)
            sum += (taps == 1 ? 2 : 1) * fabs(size[t]);
        for (int t = 0; t < taps; t++) {
            pnbci_node_spans *node = &spans[parity][index[t]];
            const double part = fabs(size[t]) * sum * (sbp->norm[!parity][partner] * scale) *
                                (scale / sbp->norm[parity][index[t]]);
            node->stiffness += part;
            for (int n = 0; n < volume->count; n++)
                add_interval(&node->partners, volume->interval[n], part * volume->weight[n]);
        }
    }
    for (int64_t i = 0; i < along->count; i++)
        if (along->node[!parity][i] < 0) {
            const int64_t beside = along->node[parity][i];
            const double width = 2 * (along->bound[i + 1] - along->bound[i]);
            const double part = 2 / width / sbp->norm[parity][beside];
            spans[parity][beside].stiffness += part;
            add_interval(&spans[parity][beside].partners, i, part);
        }
    for (int64_t node = 0; node < sbp->count[parity]; node++)
        normalise(&spans[parity][node].partners);
}

/* The rows of a closure read nodes far outside their own volumes. If a body that ends there had
 * only some of those rows, they would leave a combination of the outer nodes free, which neither
 * streams nor feels the surface. So the two outer nodes of each parity all get the volume of the
 * outer cell and a half, and the third even node takes half of that too, which keeps its norm. */
static void share_closure(const pnbc_sbp *sbp, const pnbci_intervals *along, int side,
                          pnbci_node_spans *const spans[2]) {
    const int64_t inward = side ? -1 : 1;
    pnbci_node_spans *even = spans[PNBC_EVEN] + side * (sbp->count[PNBC_EVEN] - 1);
    pnbci_node_spans *odd = spans[PNBC_ODD] + side * (sbp->count[PNBC_ODD] - 1);
    pnbci_interval_mean outer = {0};
    for (const pnbci_node_spans *node = odd; node != odd + 2 * inward; node += inward)
        for (int n = 0; n < node->own.count; n++)
            add_interval(&outer, node->own.interval[n], node->own.weight[n] / 2);
    even[0].own = even[inward].own = odd[0].own = odd[inward].own = outer;
    pnbci_interval_mean *third = &even[2 * inward].own;
    for (int n = 0; n < third->count; n++)
        if (spans[PNBC_ODD] + along->node[PNBC_ODD][third->interval[n]] == odd + 2 * inward)
            add_interval(&outer, third->interval[n], third->weight[n]);
    *third = outer;
}

static void find_reach(pnbci_node_spans *node) {
    const pnbci_interval_mean *spans[2] = {&node->own, &node->partners};
    node->reach[0] = INT64_MAX;
    for (int s = 0; s < 2; s++)
        for (int n = 0; n < spans[s]->count; n++) {
            node->reach[0] = pnbci_clamp(spans[s]->interval[n], 0, node->reach[0]);
            node->reach[1] = pnbci_clamp(spans[s]->interval[n] + 1, node->reach[1], INT64_MAX);
        }
}

pnbc_status pnbci_shares_init(pnbci_shares *shares, const pnbci_layout *layout,
                              const pnbci_cut *cut) {
    shares->layout = layout;
    shares->cut = cut;
    for (int d = 0; d < 3; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const pnbci_intervals *along = &cut->along[d];
        for (int p = 0; p < 2; p++) {
            const int64_t nodes = sbp ? sbp->count[p] : 1;
            PNBCI_TRY(PNBCI_POOL_NEW(&shares->pool, shares->spans[d][p], nodes));
            for (int64_t i = 0; i < along->count; i++)
                if (along->node[p][i] >= 0)
                    add_interval(&shares->spans[d][p][along->node[p][i]].own, i,
                                 along->bound[i + 1] - along->bound[i]);
        }
        for (int side = 0; sbp && side < 2; side++)
            if (sbp->end[side] == PNBCI_END_CLOSURE)
                share_closure(sbp, along, side, shares->spans[d]);
        for (int p = 0; p < 2; p++)
            for (int64_t node = 0; node < (sbp ? sbp->count[p] : 1); node++)
                normalise(&shares->spans[d][p][node].own);
        for (int p = 0; sbp && p < 2; p++)
            add_partners(sbp, along, p, shares->spans[d]);
        for (int p = 0; p < 2; p++)
            for (int64_t node = 0; node < (sbp ? sbp->count[p] : 1); node++)
                find_reach(&shares->spans[d][p][node]);
    }
    return PNBC_OK;
}

void pnbci_shares_release(pnbci_shares *shares) {
    pnbci_sampled_field_release(&shares->weight);
    pnbci_pool_free(&shares->pool);
}

/* The subcells of a node's own volume or, along dimension `widened`, of its partners'. */
typedef struct {
    const pnbci_interval_mean *span[3];
} region;

enum { NOT_WIDENED = -1 };

static region region_of(const pnbci_shares *shares, int family, const int64_t node[3],
                        int widened) {
    region r;
    for (int d = 0; d < 3; d++) {
        const pnbci_node_spans *spans = &shares->spans[d][pnbci_parity(family, d)][node[d]];
        r.span[d] = d == widened ? &spans->partners : &spans->own;
    }
    return r;
}

static int size_of(region r) {
    return r.span[0]->count * r.span[1]->count * r.span[2]->count;
}

/* Writes subcell n of a region, and gives its weight. */
static double subcell_of(region r, int n, int64_t subcell[3]) {
    double weight = 1;
    for (int d = 0; d < 3; n /= r.span[d++]->count) {
        subcell[d] = r.span[d]->interval[n % r.span[d]->count];
        weight *= r.span[d]->weight[n % r.span[d]->count];
    }
    return weight;
}

/* Exactly 1 for a region that is whole. */
static double share_of(const pnbci_cut *cut, region r) {
    double share = 0;
    for (int k = 0; k < r.span[2]->count; k++)
        for (int j = 0; j < r.span[1]->count; j++) {
            const float *line =
                cut->share + pnbci_subcell_index(cut, (int64_t[]){0, r.span[1]->interval[j],
                                                                  r.span[2]->interval[k]});
            double sum = 0;
            for (int i = 0; i < r.span[0]->count; i++)
                sum += r.span[0]->weight[i] * line[r.span[0]->interval[i]];
            share += r.span[2]->weight[k] * r.span[1]->weight[j] * sum;
        }
    return share > 1 - 1e-12 ? 1 : share;
}

double pnbci_node_share(const pnbci_shares *shares, int family, const int64_t node[3]) {
    return share_of(shares->cut, region_of(shares, family, node, NOT_WIDENED));
}

double pnbci_node_aperture(const pnbci_shares *shares, int family, int dim, int side,
                           const int64_t node[3]) {
    const pnbci_interval_mean end = {1, {side ? shares->cut->along[dim].count - 1 : 0}, {1}};
    region r = region_of(shares, family, node, NOT_WIDENED);
    r.span[dim] = &end;
    double aperture = 0;
    for (int n = 0; n < size_of(r); n++) {
        int64_t subcell[3];
        const double weight = subcell_of(r, n, subcell);
        aperture += weight * pnbci_subcell_at(shares->cut, subcell).aperture[dim][side];
    }
    return aperture;
}

double pnbci_node_weight(const pnbci_shares *shares, int family, const int64_t node[3],
                         double exposure) {
    const double own = pnbci_node_share(shares, family, node);
    if (pnbci_degree_parity(family))
        return own > 0 ? 1 / own : 0;
    double mean = 0, total = 0, per_length = 0;
    for (int d = 0; d < shares->layout->dims; d++) {
        const double stiffness = shares->spans[d][pnbci_parity(family, d)][node[d]].stiffness;
        pnbci_add_to_mean(share_of(shares->cut, region_of(shares, family, node, d)), stiffness,
                          &mean, &total);
        per_length += exposure > 0 ? sqrt(stiffness) / 2 : 0;
    }
    const double least = exposure > 0 ? exposure / (most_exposure * per_length) : 0;
    return fmax(mean, fmax(least_of_own * own, fmin(least, 1)));
}

pnbci_subcell_row pnbci_row_outline(const pnbci_shares *shares, int family, const int64_t node[3]) {
    const int64_t *across = shares->spans[1][pnbci_parity(family, 1)][node[1]].reach;
    const int64_t *up = shares->spans[2][pnbci_parity(family, 2)][node[2]].reach;
    pnbci_subcell_row all = {.whole = {0, INT32_MAX}, .touched = {INT32_MAX, 0}};
    for (int64_t k = up[0]; k < up[1]; k++)
        for (int64_t j = across[0]; j < across[1]; j++) {
            const pnbci_subcell_row *row = &shares->cut->row[j + shares->cut->along[1].count * k];
            all.whole[0] = row->whole[0] > all.whole[0] ? row->whole[0] : all.whole[0];
            all.whole[1] = row->whole[1] < all.whole[1] ? row->whole[1] : all.whole[1];
            all.touched[0] = row->touched[0] < all.touched[0] ? row->touched[0] : all.touched[0];
            all.touched[1] = row->touched[1] > all.touched[1] ? row->touched[1] : all.touched[1];
        }
    return all;
}

/* The cell that stands for the part of a subcell in the body. */
static pnbci_cell cell_of(const pnbci_shares *shares, const int64_t subcell[3]) {
    const pnbci_cut_subcell part = pnbci_subcell_at(shares->cut, subcell);
    pnbci_cell cell = pnbci_cell_in(shares->layout);
    for (int d = 0; d < shares->layout->dims; d++) {
        const int axis = shares->layout->dim[d].axis;
        const double *bound = shares->cut->along[d].bound + subcell[d];
        cell.low[axis] = bound[0] + (bound[1] - bound[0]) * part.low[d];
        cell.high[axis] = bound[0] + (bound[1] - bound[0]) * part.high[d];
        cell.at[axis] = (cell.low[axis] + cell.high[axis]) / 2;
    }
    return cell;
}

/* The parts of the body whose mean a node takes. */
typedef struct {
    int count; /* 0 if all of its volume is in the body */
    int64_t subcell[3 * 16 * PNBCI_MOST_INTERVALS][3];
    double weight[3 * 16 * PNBCI_MOST_INTERVALS];
} parts;

static void add_parts(const pnbci_cut *cut, region r, parts *found) {
    for (int k = 0; k < r.span[2]->count; k++)
        for (int j = 0; j < r.span[1]->count; j++)
            for (int i = 0; i < r.span[0]->count; i++) {
                int64_t *subcell = found->subcell[found->count];
                subcell[0] = r.span[0]->interval[i];
                subcell[1] = r.span[1]->interval[j];
                subcell[2] = r.span[2]->interval[k];
                const double weight = r.span[0]->weight[i] * r.span[1]->weight[j] *
                                      r.span[2]->weight[k] *
                                      cut->share[pnbci_subcell_index(cut, subcell)];
                found->weight[found->count] = weight;
                found->count += weight > 0;
            }
}

/* Those in its own volume, or else in its partners'. `row` and `i` are those of this part. */
static void find_parts(const pnbci_shares *shares, int family, int64_t row, int64_t i,
                       parts *found) {
    const pnbci_layout *layout = shares->layout;
    int64_t node[3];
    pnbci_whole_node(layout, family, row, i, node);
    const double share = pnbci_node_share(shares, family, node);
    found->count = 0;
    if (share == 1)
        return;
    for (int d = share > 0 ? NOT_WIDENED : 0; d < (share > 0 ? 0 : layout->dims); d++)
        add_parts(shares->cut, region_of(shares, family, node, d), found);
    if (found->count == 0) {
        memcpy(found->subcell[0], shares->cut->inner, sizeof found->subcell[0]);
        found->weight[found->count++] = 1;
    }
}

static pnbc_status sample_cell(const pnbc_field *field, const pnbci_cell *cell, double *value) {
    return pnbci_field_sample_line(field, cell, 0, cell->at,
                                   (double[]){cell->low[0], cell->high[0]}, 1, value);
}

typedef struct {
    const pnbci_shares *shares;
    const pnbc_field *field; /* NULL if it is constant */
    pnbci_sampling_use use;
    double outside;
} resampling;

/* A label is mostly the same in all that a node reaches, and its own mean then stands for that of
 * its parts. That is looked for only where it takes less time than they do. */
static pnbc_status drop_equal_parts(const resampling *r, int family, int64_t row, int64_t i,
                                    parts *found) {
    const double voxels_a_part = 12;
    const pnbci_layout *layout = r->shares->layout;
    const pnbci_voxels *voxels = &r->field->voxels;
    pnbci_cell cell = pnbci_cell_in(layout);
    int64_t node[3];
    double mean = 0, read = 1;
    pnbci_whole_node(layout, family, row, i, node);
    for (int d = 0; d < 3 && d < layout->dims; d++) {
        const int64_t *reach = r->shares->spans[d][pnbci_parity(family, d)][node[d]].reach;
        const int a = layout->dim[d].axis;
        cell.low[a] = r->shares->cut->along[d].bound[reach[0]];
        cell.high[a] = r->shares->cut->along[d].bound[reach[1]];
        cell.at[a] = (cell.low[a] + cell.high[a]) / 2;
        read *= (double)(1 + pnbci_voxel_at(voxels, a, cell.high[a]) -
                         pnbci_voxel_at(voxels, a, cell.low[a]));
    }
    if (read > voxels_a_part * found->count)
        return PNBC_OK;
    PNBCI_TRY(sample_cell(r->field, &cell, &mean));
    found->count = mean == 0 || mean == 1 ? 0 : found->count;
    return PNBC_OK;
}

static pnbc_status resample_line(void *context, int family, int64_t row, double *values) {
    const resampling *r = context;
    const double *weight = r->shares->weight.line[family][row];
    parts found;
    for (int64_t i = 0; i < r->shares->layout->family[family].count[0]; i++) {
        found.count = 0;
        if (r->field && weight[i] != 0 && weight[i] != 1)
            find_parts(r->shares, family, row, i, &found);
        if (found.count > 1 && r->field->voxels.selects && r->field->box_count == 0)
            PNBCI_TRY(drop_equal_parts(r, family, row, i, &found));
        double total = 0;
        for (int n = 0; n < found.count; n++) {
            const pnbci_cell cell = cell_of(r->shares, found.subcell[n]);
            double value = 0;
            PNBCI_TRY(sample_cell(r->field, &cell, &value));
            values[i] = n == 0 ? value : values[i];
            pnbci_add_to_mean(value, found.weight[n], &values[i], &total);
        }
        if (weight[i] == 0)
            values[i] = r->outside;
        else if (r->use != PNBCI_AS_DENSITY && !pnbci_degree_parity(family))
            values[i] *= weight[i];
    }
    return PNBC_OK;
}

pnbc_status pnbci_sample_in_body(const pnbci_shares *shares, pnbci_sampled_field *sampled,
                                 const pnbci_layout *layout, const pnbc_field *field,
                                 pnbci_sampling_use use) {
    double value = 1;
    const bool constant = !field || pnbci_field_is_constant(field, &value);
    if (!shares || (constant && use == PNBCI_AS_DENSITY))
        return use == PNBCI_AS_PROFILE ? pnbci_sampled_field_init_even(sampled, layout, field)
                                       : pnbci_sampled_field_init(sampled, layout, field);
    resampling r = {shares, constant ? NULL : field, use, 0};
    *sampled = (pnbci_sampled_field){0};
    if (use == PNBCI_AS_DENSITY) {
        const pnbci_cell cell = cell_of(shares, shares->cut->inner);
        PNBCI_TRY(sample_cell(field, &cell, &r.outside));
    }
    return pnbci_sampled_field_init_edited(sampled, layout, field,
                                           use == PNBCI_AS_PROFILE ? 1 : PNBCI_FAMILIES,
                                           &(pnbci_line_edit){resample_line, &r});
}

bool pnbci_spread_cut_node(const pnbci_shares *shares, int family, int64_t row, int64_t i,
                           double derivative, pnbci_cell_visitor *visit, void *context) {
    if (derivative == 0 || shares->weight.line[family][row][i] == 1)
        return false;
    parts found;
    find_parts(shares, family, row, i, &found);
    double total = 0;
    for (int p = 0; p < found.count; p++)
        total += found.weight[p];
    for (int p = 0; p < found.count; p++) {
        const pnbci_cell cell = cell_of(shares, found.subcell[p]);
        visit(context, &cell, derivative * (found.weight[p] / total));
    }
    return found.count > 0;
}

typedef struct {
    const pnbc_field *field;
    double *by_value;
} spreading;

static void spread_cell(void *context, const pnbci_cell *cell, double derivative) {
    const spreading *to = context;
    pnbci_field_spread_line(to->field, cell, 0, (double[]){cell->low[0], cell->high[0]}, 1,
                            &derivative, to->by_value);
}

pnbc_status pnbci_spread_in_body(const pnbci_shares *shares, const pnbci_layout *layout,
                                 const pnbc_field *field, int family, double *by_node,
                                 double *by_value) {
    const int64_t count = layout->family[family].count[0];
    const int64_t nodes = shares ? count * pnbci_row_count(&layout->family[family]) : 0;
    for (int64_t n = 0; n < nodes; n++)
        if (pnbci_spread_cut_node(shares, family, n / count, n % count, by_node[n], spread_cell,
                                  &(spreading){field, by_value}))
            by_node[n] = 0;
    return pnbci_spread_family(layout, field, family, by_node, by_value);
}
