/* A unit derivative at each node is spread onto zeros, and read back from the voxels near it. */
#include "gradient/cut_weights.h"

#include "grid/rows.h"
#include "medium/spread.h"

typedef struct {
    const pnbc_field *field;
    double *by_value;
    int64_t count[3], first[3], last[3]; /* all the voxels, and those that may have a weight */
} probe;

static void spread_part(void *context, const pnbci_cell *cell, double derivative) {
    probe *p = context;
    pnbci_field_spread_line(p->field, cell, 0, (double[]){cell->low[0], cell->high[0]}, 1,
                            &derivative, p->by_value);
    for (int a = 0; a < 3; a++) {
        const bool several = p->count[a] > 1;
        const int64_t low = several ? pnbci_voxel_at(&p->field->voxels, a, cell->low[a]) - 1 : 0;
        const int64_t high = several ? pnbci_voxel_at(&p->field->voxels, a, cell->high[a]) + 1 : 0;
        p->first[a] = pnbci_clamp(low, 0, p->first[a]);
        p->last[a] = pnbci_clamp(high, p->last[a], p->count[a] - 1);
    }
}

static pnbc_status collect(pnbci_cut_weights *weights, const probe *p, int64_t node,
                           pnbci_pool *pool) {
    for (int64_t k = p->first[2]; k <= p->last[2]; k++)
        for (int64_t j = p->first[1]; j <= p->last[1]; j++)
            for (int64_t i = p->first[0]; i <= p->last[0]; i++) {
                const int64_t value = i + p->count[0] * (j + p->count[1] * k);
                if (p->by_value[value] == 0)
                    continue;
                PNBCI_TRY(PNBCI_POOL_GROW(pool, weights->entry, weights->count));
                weights->entry[weights->count++] =
                    (struct pnbci_cut_weight){node, value, p->by_value[value]};
                p->by_value[value] = 0;
            }
    return PNBC_OK;
}

pnbc_status pnbci_cut_weights_find(pnbci_cut_weights *weights, const pnbci_shares *shares,
                                   const pnbc_field *field, int family, pnbci_pool *pool) {
    const pnbci_family *nodes = &shares->layout->family[family];
    const int64_t along = nodes->count[0];
    probe p = {field, .count = {1, 1, 1}};
    if (field && field->voxels.values)
        memcpy(p.count, field->voxels.count, sizeof p.count);
    PNBCI_TRY(PNBCI_NEW(p.by_value, pnbci_field_value_count(field)));
    pnbc_status status = PNBC_OK;
    for (int64_t n = 0; status == PNBC_OK && n < along * pnbci_row_count(nodes); n++) {
        for (int a = 0; a < 3; a++) {
            p.first[a] = p.count[a];
            p.last[a] = -1;
        }
        if (shares->weight.line[family][n / along][n % along] > 0 &&
            pnbci_spread_cut_node(shares, family, n / along, n % along, 1, spread_part, &p))
            status = collect(weights, &p, n, pool);
    }
    pnbci_free(p.by_value);
    weights->found = true;
    return status;
}

void pnbci_cut_weights_spread(const pnbci_cut_weights *weights, double *by_node, double *by_value) {
    for (int64_t n = 0; n < weights->count; n++)
        by_value[weights->entry[n].value] +=
            weights->entry[n].weight * by_node[weights->entry[n].node];
    for (int64_t n = 0; n < weights->count; n++)
        by_node[weights->entry[n].node] = 0;
}
