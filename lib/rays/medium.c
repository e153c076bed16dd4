#include "rays/medium.h"

#include "problem/mixture.h"

static pnbc_status sample_densities(pnbci_ray_medium *medium, const pnbci_problem *problem) {
    pnbci_layout even = medium->layout; /* a view in which only family 0 is sampled */
    for (int f = 1; f < PNBCI_FAMILIES; f++)
        even.family[f].moments = 0;
    PNBCI_TRY(PNBCI_POOL_NEW(&medium->layout.pool, medium->density, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(&medium->layout.pool, medium->sampled, problem->constituents));
    medium->constituents = problem->constituents;
    const bool whole = medium->layout.size == problem->layout.size;
    if (problem->body && !whole)
        PNBCI_TRY(pnbci_body_create(&medium->layout, problem->body->shape.field,
                                    problem->body->shape.smoothing, &medium->own_body));
    medium->body = whole ? problem->body : medium->own_body;
    for (int c = 0; c < problem->constituents; c++) {
        const pnbci_constituent *constituent = &problem->constituent[c];
        if (!whole)
            PNBCI_TRY(pnbci_sample_in_body(pnbci_shares_of(medium->body), &medium->sampled[c],
                                           &even, constituent->field, PNBCI_AS_DENSITY));
        medium->density[c] = (whole ? &constituent->density : &medium->sampled[c])->line[0];
        for (int64_t row = 0; !whole && row < pnbci_row_count(&even.family[0]); row++)
            pnbci_expect(problem, "a density, which rays need in the whole box,",
                         medium->density[c][row], (size_t)medium->count[0] * sizeof(double));
    }
    return PNBC_OK;
}

pnbc_status pnbci_ray_medium_init(pnbci_ray_medium *medium, const pnbci_problem *problem) {
    const pnbc_sbp *axes[3];
    for (int d = 0; d < 3; d++)
        axes[problem->layout.dim[d].axis] = problem->layout.dim[d].sbp;
    PNBCI_TRY(pnbci_layout_init(&medium->layout, problem->system, axes, NULL));
    for (int d = 0; d < 3; d++)
        medium->count[d] = medium->layout.family[0].count[d];
    medium->nodes = medium->count[0] * medium->count[1] * medium->count[2];
    return sample_densities(medium, problem);
}

void pnbci_ray_medium_release(pnbci_ray_medium *medium) {
    for (int c = 0; c < medium->constituents; c++)
        pnbci_sampled_field_release(&medium->sampled[c]);
    pnbci_body_destroy(medium->own_body);
    pnbci_layout_release(&medium->layout);
}

static double share_in_body(const pnbci_ray_medium *medium, int64_t n) {
    const int64_t *count = medium->count,
                  node[3] = {n % count[0], n / count[0] % count[1], n / count[0] / count[1]};
    return pnbci_node_share(&medium->body->shares, 0, node);
}

void pnbci_ray_medium_sum(const pnbci_ray_medium *medium, const double *per_density, double *sum) {
    const int64_t count = medium->count[0];
    memset(sum, 0, (size_t)medium->nodes * sizeof *sum);
    for (int64_t row = 0; row < medium->nodes / count; row++)
        for (int c = 0; c < medium->constituents; c++)
            pnbci_density_sum_add(per_density[c], medium->density[c][row], count,
                                  sum + row * count);
    for (int64_t n = 0; medium->body && n < medium->nodes; n++)
        sum[n] *= share_in_body(medium, n);
}

typedef struct {
    const pnbci_density_sink *sink;
    int constituent;
} cut_node;

static void hand_on_part(void *context, const pnbci_cell *cell, double derivative) {
    const cut_node *to = context;
    to->sink->add(to->sink->context, to->constituent, cell, 0, cell->at,
                  (double[]){cell->low[0], cell->high[0]}, 1, &derivative);
}

static void hand_on(const pnbci_ray_medium *medium, int constituent, double factor, bool in_body,
                    const double *derivative, double *line, const pnbci_density_sink *sink) {
    const pnbci_dim *dim = medium->layout.dim;
    for (int64_t row = 0; row < medium->nodes / medium->count[0]; row++) {
        const int64_t node[3] = {0, row % medium->count[1], row / medium->count[1]};
        const pnbci_cell cell = pnbci_even_cell(&medium->layout, node);
        for (int64_t i = 0; i < medium->count[0]; i++) {
            line[i] = factor * derivative[row * medium->count[0] + i];
            if (in_body && line[i] != 0)
                line[i] *= share_in_body(medium, row * medium->count[0] + i);
            if (medium->body && pnbci_spread_cut_node(&medium->body->shares, 0, row, i, line[i],
                                                      hand_on_part, &(cut_node){sink, constituent}))
                line[i] = 0;
        }
        sink->add(sink->context, constituent, &cell, dim->axis, dim->node[PNBC_EVEN],
                  dim->bound[PNBC_EVEN], medium->count[0], line);
    }
}

void pnbci_ray_medium_hand_on(const pnbci_ray_medium *medium, int constituent, double factor,
                              const double *derivative, double *line,
                              const pnbci_density_sink *sink) {
    hand_on(medium, constituent, factor, medium->body, derivative, line, sink);
}

void pnbci_ray_medium_hand_on_all(const pnbci_ray_medium *medium, double *derivative, double *line,
                                  const pnbci_density_sink *sink) {
    for (int c = 0; c < medium->constituents; c++)
        hand_on(medium, c, 1, false, derivative + c * medium->nodes, line, sink);
    memset(derivative, 0, (size_t)(medium->constituents * medium->nodes) * sizeof *derivative);
}

pnbci_cell pnbci_even_cell(const pnbci_layout *layout, const int64_t node[3]) {
    pnbci_cell cell = pnbci_cell_in(layout);
    for (int d = 0; d < 3 && layout->dim[d].sbp; d++) {
        const pnbci_dim *dim = &layout->dim[d];
        cell.at[dim->axis] = dim->node[PNBC_EVEN][node[d]];
        cell.low[dim->axis] = dim->bound[PNBC_EVEN][node[d]];
        cell.high[dim->axis] = dim->bound[PNBC_EVEN][node[d] + 1];
    }
    return cell;
}
