#include "body/body.h"

#include "grid/stencil.h"

static pnbc_status weigh_line(void *context, int family, int64_t row, double *values) {
    const pnbci_body *body = context;
    const pnbci_layout *layout = body->shares.layout;
    const int64_t *count = layout->family[family].count, none[2] = {0, 0};
    const int64_t *range =
        pnbci_degree_parity(family) ? none : pnbci_surface_row(&body->surface, family, row);
    int64_t next = range[0];
    int64_t node[3];
    pnbci_whole_node(layout, family, row, 0, node);
    const pnbci_subcell_row around = pnbci_row_outline(&body->shares, family, node);
    for (int64_t i = 0; i < count[0]; i++, node[0]++) {
        const int64_t *reach = body->shares.spans[0][pnbci_parity(family, 0)][node[0]].reach;
        const bool exposed = next < range[1] && body->surface.node[next].node[0] == i;
        const double exposure = exposed ? body->surface.node[next++].exposure : 0;
        if (reach[0] >= around.whole[0] && reach[1] <= around.whole[1])
            values[i] = 1;
        else if (!exposed && (reach[1] <= around.touched[0] || reach[0] >= around.touched[1]))
            values[i] = 0;
        else
            values[i] = pnbci_node_weight(&body->shares, family, node, exposure);
    }
    return PNBC_OK;
}

/* A node of another part counts as inside. */
static bool is_read(const pnbci_body *body, int f, const int64_t node[3]) {
    const pnbci_layout *layout = body->shares.layout;
    for (int d = 0; d < layout->dims; d++) {
        const pnbci_dim *dim = &layout->dim[d];
        const pnbci_family *partner = &layout->family[f ^ 1 << d];
        const int parity = pnbci_parity(f, d);
        int64_t index[PNBCI_MAX_TAPS], at[3] = {node[0], node[1], node[2]};
        double weight[PNBCI_MAX_TAPS];
        const int taps =
            pnbci_sbp_row(dim->sbp, parity, dim->first[parity] + node[d], index, weight);
        for (int t = 0; partner->moments > 0 && t < taps; t++) {
            at[d] = index[t] - dim->first[!parity];
            if (at[d] < 0 || at[d] >= partner->count[d] ||
                pnbci_body_weights(body, f ^ 1 << d, at[1] + at[2] * partner->count[1])[at[0]] > 0)
                return true;
        }
    }
    return false;
}

/* Lists the rim of a family, and finds the extents of its rows. */
static pnbc_status outline(pnbci_body *body, int f) {
    const pnbci_family *family = &body->shares.layout->family[f];
    const int64_t rows = family->moments ? pnbci_row_count(family) : 0;
    PNBCI_TRY(PNBCI_POOL_NEW(&body->surface.pool, body->surface.extent[f], rows));
    for (int64_t row = 0; row < rows; row++)
        for (int64_t node[3] = {0, row % family->count[1], row / family->count[1]};
             node[0] < family->count[0]; node[0]++) {
            const bool inside = pnbci_body_weights(body, f, row)[node[0]] > 0;
            if (!inside && !(pnbci_degree_parity(f) && is_read(body, f, node)))
                continue;
            int32_t *extent = body->surface.extent[f][row];
            extent[0] = extent[1] > 0 ? extent[0] : (int32_t)node[0];
            extent[1] = (int32_t)node[0] + 1;
            if (inside)
                continue;
            const pnbci_segment at = pnbci_node_segment(family, node);
            PNBCI_TRY(PNBCI_GROW(body->rim, body->rims));
            body->rim[body->rims++] = (struct pnbci_rim_node){at.offset, at.pitch, family->moments};
        }
    return PNBC_OK;
}

static pnbc_status build(pnbci_body *body, const pnbci_layout *layout, const pnbc_field *field,
                         double smoothing) {
    if (layout->dims < 2)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a body needs two or three axes; on one, end the axis at its surface");
    for (int d = 0; d < layout->dims; d++)
        if (layout->dim[d].sbp->order != 2)
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "the %c axis has order %d; a body needs order 2",
                              "xyz"[layout->dim[d].axis], layout -> dim[d].sbp->order);
    PNBCI_TRY(pnbci_shape_init(&body->shape, layout, field, smoothing));
    PNBCI_TRY(pnbci_cut_init(&body->cut, layout, &body->shape));
    PNBCI_TRY(pnbci_shares_init(&body->shares, layout, &body->cut));
    PNBCI_TRY(pnbci_surface_init(&body->surface, &body->shares));
    PNBCI_TRY(pnbci_sampled_field_init_edited(&body->shares.weight, layout, NULL, PNBCI_FAMILIES,
                                              &(pnbci_line_edit){weigh_line, body}));
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        PNBCI_TRY(outline(body, f));
    return PNBC_OK;
}

pnbc_status pnbci_body_create(const pnbci_layout *layout, const pnbc_field *field, double smoothing,
                              pnbci_body **body) {
    pnbci_body *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    const pnbc_status status = build(made, layout, field, smoothing);
    if (status == PNBC_OK)
        *body = made;
    else
        pnbci_body_destroy(made);
    return status;
}

void pnbci_body_destroy(pnbci_body *body) {
    if (!body)
        return;
    pnbci_free(body->rim);
    pnbci_surface_release(&body->surface);
    pnbci_shares_release(&body->shares);
    pnbci_cut_release(&body->cut);
    pnbci_shape_release(&body->shape);
    pnbci_free(body);
}

void pnbci_body_scale(const pnbci_body *body, pnbci_body_scaling scaling, double *u) {
    for (int f = 0; body && f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &body->shares.layout->family[f];
        const bool odd = pnbci_degree_parity(f);
        const bool divides = scaling == PNBCI_OVER_WEIGHT;
        const bool multiplies = !odd && scaling == PNBCI_AS_SOURCE_TERM;
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            const double *weight = pnbci_body_weights(body, f, row);
            for (int64_t i = 0; i < family->count[0];) {
                const pnbci_segment at = pnbci_segment_at(family, row, 0, i);
                for (int64_t m = 0; m < family->moments; m++) {
                    double *line = u + at.offset + m * at.pitch;
                    for (int64_t n = 0; n < at.count; n++)
                        line[n] = weight[i + n] == 0 ? 0
                                  : divides          ? line[n] / weight[i + n]
                                  : multiplies       ? line[n] * weight[i + n]
                                                     : line[n];
                }
                i += at.count;
            }
        }
    }
}

bool pnbci_body_confines(const pnbci_body *body, const double *u) {
    for (int64_t n = 0; body && n < body->rims; n++)
        for (int64_t m = 0; m < body->rim[n].moments; m++)
            if (pnbci_size_bits(u[body->rim[n].offset + m * body->rim[n].pitch]))
                return false;
    return true;
}

pnbc_status pnbci_sample_patches(const pnbci_body *body, const pnbc_field *field, double *values) {
    pnbci_cell cell = pnbci_cell_in(body->shares.layout);
    for (int64_t n = 0; n < body->surface.acting_count; n++) {
        const pnbci_surface_patch *patch = &body->cut.patch[body->surface.acting[n]];
        double *value = &values[body->surface.acting[n]];
        memcpy(cell.at, patch->point, sizeof cell.at);
        memcpy(cell.low, patch->low, sizeof cell.low);
        memcpy(cell.high, patch->high, sizeof cell.high);
        *value = 1;
        if (field)
            PNBCI_TRY(pnbci_field_sample_line(field, &cell, 0, cell.at,
                                              (double[]){cell.low[0], cell.high[0]}, 1, value));
    }
    return PNBC_OK;
}

bool pnbci_body_has_node(const pnbci_body *body, int family, int64_t row, int64_t i) {
    if (!body)
        return true;
    const double weight = pnbci_body_weights(body, family, row)[i];
    if (weight == 0 || weight == 1)
        return weight == 1;
    int64_t node[3];
    pnbci_whole_node(body->shares.layout, family, row, i, node);
    return pnbci_node_share(&body->shares, family, node) >= 0.5 - 1e-6;
}

bool pnbci_body_reaches(const pnbci_body *body, const double x[3]) {
    for (int corner = 0; body && corner < 8; corner++) {
        int64_t subcell[3] = {0, 0, 0};
        for (int d = 0; d < body->shares.layout->dims; d++) {
            const pnbci_dim *dim = &body->shares.layout->dim[d];
            const double slack = PNBCI_INPUT_ROUNDING * (dim->sbp->high - dim->sbp->low);
            subcell[d] = pnbci_find_volume(body->cut.along[d].bound, body->cut.along[d].count,
                                           x[dim->axis] + (corner >> d & 1 ? slack : -slack));
        }
        if (body->cut.share[pnbci_subcell_index(&body->cut, subcell)] > 0)
            return true;
    }
    return !body;
}
