#include "gradient/local.h"

#include "grid/rows.h"

pnbc_status pnbci_nodal_init(pnbci_nodal *nodal, const pnbci_layout *layout, pnbci_pool *pool) {
    double *shared[PNBCI_FAMILIES] = {NULL};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const int twin = pnbci_family_of_nodes(layout, f);
        if (family->moments > 0 && !shared[twin])
            PNBCI_TRY(
                PNBCI_POOL_NEW(pool, shared[twin], pnbci_row_count(family) * family->count[0]));
        nodal->family[f] = family->moments > 0 ? shared[twin] : NULL;
    }
    return PNBC_OK;
}

static void on_row(void *context, int f, int64_t row, int thread) {
    const pnbci_local_pass *p = context;
    const pnbci_plan *plan = p->local.plan;
    const pnbci_problem *problem = plan->problem;
    const pnbci_family *family = &problem->layout.family[f];
    const pnbci_rates *rates = p->local.rates;
    const double **density = plan->scratch[thread].density;
    for (int c = 0; c < problem->constituents; c++) {
        const pnbci_sampled_field *field = &problem->constituent[c].density;
        density[c] = field->constant ? NULL : field->line[f][row];
    }
    const pnbci_local_row own = {.family = f,
                                 .constituents = problem->constituents,
                                 .place = row * family->count[0],
                                 .moments = family->moments,
                                 .rates = problem->couplings[f].rate_count,
                                 .rate_index = problem->couplings[f].rate_index,
                                 .rate_of = problem->couplings[f].rate_of,
                                 .density = density,
                                 .uniform_m = rates->uniform_m,
                                 .m_per_density = rates->m.per_density,
                                 .uniform_rate = rates->uniform_rate,
                                 .rate_per_density = rates->rate_per_density,
                                 .fit = p->local.fit,
                                 .weight = pnbci_body_weights(problem->body, f, row),
                                 .term = {p->term[0], p->term[1]},
                                 .v = p->v,
                                 .norm = problem->layout.dim[0].norm[pnbci_parity(f, 0)],
                                 .across = pnbci_row_norm(&problem->layout, f, row),
                                 .by_density = p->by_density,
                                 .applied = p->applied,
                                 .y = p->y};
    const int64_t size = family->moments * PNBCI_TILE;
    for (int64_t i = 0; i < family->count[0];) {
        const pnbci_segment at = pnbci_segment_at(family, row, 0, i);
        const int64_t ahead = at.offset + 2 * size <= problem->layout.size ? size : 0;
        plan->kernel->local(&own, &(pnbci_local_tile){i, at.count, at.offset, ahead});
        i += at.count;
    }
}

static void observe(void *context, const double *u, int family, int64_t row, int thread) {
    (void)u;
    on_row(context, family, row, thread);
}

pnbci_observer pnbci_local_observer(pnbci_local_pass *both) {
    return (pnbci_observer){observe, both};
}

/* Families that share an array have the same rows, so one thread does all of a node. */
static void run(pnbci_local_pass pass) {
    const pnbci_plan *plan = pass.local.plan;
    pnbci_visit_rows(&plan->problem->layout, plan->threads,
                     pnbci_families_of((int)pass.local.degrees), on_row, &pass);
}

void pnbci_local_apply(const pnbci_local *local, pnbci_local_term term, double *y) {
    run((pnbci_local_pass){*local, .applied = term, .y = y});
}

void pnbci_local_differentiate(const pnbci_local *local, const double *v, pnbci_local_term first,
                               pnbci_local_term second, const pnbci_nodal *by_density) {
    run((pnbci_local_pass){*local, {first, second}, .v = v, .by_density = by_density});
}
