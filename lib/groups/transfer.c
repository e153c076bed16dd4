#include "groups/transfer.h"

#include "core/dense.h"
#include "core/quadrature.h"
#include "grid/rows.h"
#include "medium/groups.h"
#include "problem/checks.h"

#include <math.h>

/* The cross sections of all constituents between two groups. */
static double *entry(const pnbci_group_transfers *transfer, double *table, int l, int to,
                     int from) {
    const int64_t groups = transfer->groups;
    return table + ((l * groups + to) * groups + from) * transfer->plan->problem->constituents;
}

/* The share of the scattering out of a group that makes no surplus. */
static double share_within_total(const pnbci_group_table *table, int from) {
    double sent = 0, room = pnbci_group_row(table, PNBCI_TOTAL)[from] -
                            pnbci_group_row(table, PNBCI_TRANSFERS + from)[from];
    for (int to = 0; to < table->groups; to++)
        sent += pnbci_group_transfer(table, 0, from, to);
    room = fmax(room, 0);
    return sent > room * (1 + PNBCI_ROUNDING) ? room / sent : 1;
}

/* The entry of a material in F, if that share of its scattering is kept in T. */
static double multiplication(const pnbci_group_table *table, double kept, int from, int to) {
    return pnbci_group_row(table, PNBCI_NU_FISSION)[from] * pnbci_group_row(table, PNBCI_CHI)[to] +
           (1 - kept) * pnbci_group_transfer(table, 0, from, to);
}

static void fill_tables(const pnbci_group_transfers *transfer, int c, int degrees,
                        pnbci_transfer_form form) {
    const pnbci_group_table *table =
        pnbci_material_groups(transfer->plan->problem->constituent[c].material);
    for (int from = 0; from < table->groups; from++) {
        const double kept = form.moves_surplus ? share_within_total(table, from) : 1;
        for (int to = 0; to < table->groups; to++) {
            const int row = form.transposed ? from : to, column = form.transposed ? to : from;
            for (int l = 0; l < degrees; l++)
                entry(transfer, transfer->scattering, l, row, column)[c] =
                    (l == 0 ? kept : 1) * pnbci_group_transfer(table, l, from, to);
            entry(transfer, transfer->fission, 0, row, column)[c] =
                multiplication(table, kept, from, to);
        }
    }
}

/* One more than the highest degree that T couples, and at least 1. */
static int count_degrees(const pnbci_problem *problem) {
    int degrees = 1;
    for (int c = 0; c < problem->constituents; c++) {
        const pnbci_group_table *table = pnbci_material_groups(problem->constituent[c].material);
        for (int l = degrees; l < table->degrees && l <= problem->system->degree; l++)
            for (int n = 0; n < table->groups * table->groups; n++)
                if (pnbci_group_transfer(table, l, n / table->groups, n % table->groups) != 0)
                    degrees = l + 1;
    }
    return degrees;
}

pnbc_status pnbci_transfer_init(pnbci_group_transfers *transfer, const pnbci_plan *plan, int groups,
                                const pnbci_problem *const *problems, pnbci_transfer_form form,
                                pnbci_pool *pool) {
    const pnbci_problem *problem = plan->problem;
    const int degrees = count_degrees(problem);
    const int64_t size = (int64_t)groups * groups * problem->constituents;
    *transfer = (pnbci_group_transfers){plan, problems, .groups = groups};
    PNBCI_TRY(PNBCI_POOL_NEW(pool, transfer->scattering, degrees * size));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, transfer->fission, size));
    for (int c = 0; c < problem->constituents; c++)
        fill_tables(transfer, c, degrees, form);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, transfer->moment, problem->system->size));
    for (int64_t stored = 0; stored < problem->system->size; stored++) {
        if (problem->system->l[stored] >= degrees)
            continue;
        pnbci_coupled_moment *moment = &transfer->moment[transfer->moments++];
        moment->l = problem->system->l[stored];
        PNBCI_TRY(PNBCI_POOL_NEW(pool, moment->within, groups));
        for (int g = 0; g < groups; g++) {
            moment->within[g] = -1;
            if (moment->l <= problems[g]->system->degree)
                PNBCI_TRY(pnbci_find_moment(problems[g], problem->system->index[stored],
                                            &moment->family, &moment->within[g]));
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_has_chains(const pnbci_problem *problem, int groups, bool moves_surplus,
                             bool *has_chains) {
    const int64_t n = groups;
    double *reaches = NULL; /* [from][to], as 0 or 1; and after it, where F has entries */
    pnbc_status status = pnbci_agree(problem, PNBCI_NEW(reaches, 2 * n * n));
    for (int c = 0; status == PNBC_OK && c < problem->constituents; c++) {
        const pnbci_constituent *constituent = &problem->constituent[c];
        const pnbci_group_table *table = pnbci_material_groups(constituent->material);
        for (int from = 0; constituent->density.largest > 0 && from < table->groups; from++) {
            const double kept = moves_surplus ? share_within_total(table, from) : 1;
            for (int to = 0; to < groups; to++) {
                if (pnbci_group_transfer(table, 0, from, to) != 0)
                    reaches[from * n + to] = 1;
                if (multiplication(table, kept, from, to) != 0)
                    reaches[from * n + to] = reaches[(n + from) * n + to] = 1;
            }
        }
    }
    if (status == PNBC_OK)
        status = pnbci_reduce(problem, PNBCI_MAX, reaches, 2 * n * n);
    /* Warshall's closure. */
    for (int64_t by = 0; status == PNBC_OK && by < n; by++)
        for (int64_t from = 0; from < n; from++)
            for (int64_t to = 0; reaches[from * n + by] > 0 && to < n; to++)
                reaches[from * n + to] = reaches[by * n + to] > 0 ? 1 : reaches[from * n + to];
    *has_chains = false;
    for (int64_t e = 0; status == PNBC_OK && e < n * n; e++)
        *has_chains = *has_chains || (reaches[n * n + e] > 0 && reaches[e % n * n + e / n] > 0);
    pnbci_free(reaches);
    return status;
}

/* One moment on the nodes of one tile. */
typedef struct {
    const pnbci_group_transfers *transfer;
    const pnbci_coupled_moment *moment;
    int64_t row, first, count;
} tile;

/* Moves on to the next tile of the row, or to its first if `count` is 0. */
static bool next_tile(tile *t) {
    const pnbci_family *family = &t->transfer->plan->problem->layout.family[t->moment->family];
    t->first += t->count;
    if (t->first < family->count[0])
        t->count = pnbci_segment_at(family, t->row, 0, t->first).count;
    return t->first < family->count[0];
}

/* Where it is in a state of a group that has the moment. */
static int64_t offset_in(const tile *t, int group) {
    const pnbci_family *family = &t->transfer->problem[group]->layout.family[t->moment->family];
    return pnbci_segment_at(family, t->row, t->moment->within[group], t->first).offset;
}

static void find_volumes(const tile *t, double volume[PNBCI_TILE]) {
    const pnbci_layout *layout = &t->transfer->plan->problem->layout;
    const double *norm = layout->dim[0].norm[pnbci_parity(t->moment->family, 0)] + t->first;
    const double across = pnbci_row_norm(layout, t->moment->family, t->row);
    for (int64_t i = 0; i < t->count; i++)
        volume[i] = across * norm[i];
}

enum { SCATTERING, FISSION, PARTS };

/* The cross sections of T or of F, or NULL if they do not couple this moment of the two groups. */
static double *cross_sections(const tile *t, int part, int to, int from) {
    const pnbci_group_transfers *transfer = t->transfer;
    if (t->moment->within[to] < 0 || t->moment->within[from] < 0 ||
        (part == FISSION && t->moment->l > 0))
        return NULL;
    double *per_density =
        entry(transfer, part == FISSION ? transfer->fission : transfer->scattering, t->moment->l,
              to, from);
    return pnbci_dense_largest(per_density, transfer->plan->problem->constituents) > 0 ? per_density
                                                                                       : NULL;
}

/* With a body, they are weighted as the rates are. A speck of a node may be all but cut off from
 * the rest, and with fission it would be an infinite medium of its own. */
static void weigh(const tile *t, int part, double values[PNBCI_TILE]) {
    const double speck = 1e-3;
    const double *weight =
        pnbci_body_weights(t->transfer->plan->problem->body, t->moment->family, t->row);
    for (int64_t i = 0; weight && i < t->count; i++)
        values[i] *= part == FISSION && weight[t->first + i] < speck ? 0 : weight[t->first + i];
}

/* Those of the mixture, if there are any. */
static bool mix(const tile *t, int part, int to, int from, double sigma[PNBCI_TILE]) {
    double *per_density = cross_sections(t, part, to, from);
    if (!per_density)
        return false;
    pnbci_density_sum_line(t->transfer->plan->problem,
                           &(pnbci_density_sum){.per_density = per_density}, t->moment->family,
                           t->row, t->first, t->count, sigma);
    weigh(t, part, sigma);
    return true;
}

/* The arguments of a pass over the rows of the group `to`. */
typedef struct {
    const pnbci_group_transfers *transfer;
    double factor[PARTS];
    int to;
    double *const *u;
    double *b;
    const double *v;
    const pnbci_nodal *by_density;
} pass;

static void add_on_tile(const pass *p, const tile *t) {
    double sigma[PNBCI_TILE], *b = p->b + offset_in(t, p->to);
    for (int from = 0; from < t->transfer->groups; from++)
        for (int part = 0; part < PARTS; part++) {
            const double factor = p->factor[part];
            if (factor == 0 || (p->u && !p->u[from]) || !mix(t, part, p->to, from, sigma))
                continue;
            if (!p->u) {
                pnbci_density_sum_add(t->moment->l == 0 ? factor : 0, sigma, t->count, b);
                continue;
            }
            const double *u = p->u[from] + offset_in(t, from);
#pragma omp simd
            for (int64_t i = 0; i < t->count; i++)
                b[i] += factor * sigma[i] * u[i];
        }
}

static void differentiate_on_tile(const pass *p, const tile *t) {
    const pnbci_problem *problem = t->transfer->plan->problem;
    const int f = t->moment->family;
    const int64_t place = t->row * problem->layout.family[f].count[0] + t->first;
    const double *v = p->v + offset_in(t, p->to);
    double volume[PNBCI_TILE], product[PNBCI_TILE];
    find_volumes(t, volume);
    for (int from = 0; from < t->transfer->groups; from++)
        for (int part = 0; p->u[from] && part < PARTS; part++) {
            const double *per_density = cross_sections(t, part, p->to, from);
            if (!per_density)
                continue;
            const double *u = p->u[from] + offset_in(t, from);
            for (int64_t i = 0; i < t->count; i++)
                product[i] = p->factor[part] * volume[i] * v[i] * u[i];
            weigh(t, part, product);
            for (int c = 0; c < problem->constituents; c++)
                if (p->by_density[c].family[f])
                    pnbci_density_sum_add(per_density[c], product, t->count,
                                          p->by_density[c].family[f] + place);
        }
}

static void pass_on_row(void *context, int family, int64_t row, int thread) {
    const pass *p = context;
    (void)thread;
    for (int64_t n = 0; n < p->transfer->moments; n++) {
        tile t = {p->transfer, &p->transfer->moment[n], .row = row};
        while (t.moment->within[p->to] >= 0 && t.moment->family == family && next_tile(&t))
            (p->b ? add_on_tile : differentiate_on_tile)(p, &t);
    }
}

static void run_pass(pass p) {
    const pnbci_plan *plan = p.transfer->plan;
    pnbci_visit_rows(&plan->problem->layout, plan->threads, pnbci_families_of(PNBCI_ALL_DEGREES),
                     pass_on_row, &p);
}

void pnbci_transfer_add(const pnbci_group_transfers *transfer, pnbci_transfer_factors factors,
                        int to, double *const *u, double *b) {
    run_pass((pass){transfer, {factors.scattering, factors.fission}, to, u, .b = b});
}

void pnbci_transfer_differentiate(const pnbci_group_transfers *transfer,
                                  pnbci_transfer_factors factors, int to, double *const *u,
                                  const double *v, const pnbci_nodal *by_density) {
    run_pass((pass){
        transfer, {factors.scattering, factors.fission}, to, u, .v = v, .by_density = by_density});
}

typedef struct {
    const pnbci_group_transfers *transfer;
    int size;
    double **const *basis;
    double *matrix[PARTS];
} projection;

static void project_on_tile(const projection *p, const tile *t, int to) {
    const int64_t size = p->size, columns = size * t->transfer->groups;
    double volume[PNBCI_TILE], sigma[PNBCI_TILE];
    find_volumes(t, volume);
    for (int from = 0; from < t->transfer->groups; from++)
        for (int part = 0; part < PARTS; part++) {
            if (!mix(t, part, to, from, sigma))
                continue;
            const int64_t left = offset_in(t, to), right = offset_in(t, from);
            for (int64_t i = 0; i < t->count; i++)
                sigma[i] *= volume[i];
            for (int64_t i = 0; i < size; i++)
                for (int64_t j = 0; j < size; j++)
                    p->matrix[part][(to * size + i) * columns + from * size + j] +=
                        pnbci_weighted_dot(sigma, p->basis[i][to] + left, p->basis[j][from] + right,
                                           t->count);
        }
}

/* Threads share out the groups, so each sum has one order. */
static void project_on_thread(pnbci_thread thread, void *context) {
    const projection *p = context;
    const pnbci_group_transfers *transfer = p->transfer;
    for (int64_t n = 0; n < transfer->moments; n++) {
        const pnbci_coupled_moment *moment = &transfer->moment[n];
        const int64_t rows =
            pnbci_row_count(&transfer->plan->problem->layout.family[moment->family]);
        for (int64_t row = 0; row < rows; row++)
            for (tile t = {transfer, moment, .row = row}; next_tile(&t);)
                for (int to = thread.index; to < transfer->groups; to += thread.count)
                    project_on_tile(p, &t, to);
    }
}

void pnbci_transfer_project(const pnbci_group_transfers *transfer, int size, double **const *basis,
                            double *scattering, double *fission) {
    pnbci_parallel_run(transfer->plan->threads, project_on_thread,
                       &(projection){transfer, size, basis, {scattering, fission}});
}

static void add_births(const tile *t, int from, const double *u, double births[PNBCI_TILE]) {
    double sigma[PNBCI_TILE];
    for (int to = 0; to < t->transfer->groups; to++)
        if (mix(t, FISSION, to, from, sigma))
            for (int64_t i = 0; i < t->count; i++)
                births[i] += sqrt(4 * PNBCI_PI) * sigma[i] * u[i];
}

void pnbci_transfer_births(const pnbci_group_transfers *transfer, int size, double **const *basis,
                           const double *y, double integrals[2]) {
    const int64_t rows = pnbci_row_count(&transfer->plan->problem->layout.family[0]);
    integrals[0] = integrals[1] = 0;
    for (int64_t row = 0; row < rows; row++)
        for (tile t = {transfer, transfer->moment, .row = row}; next_tile(&t);) {
            double volume[PNBCI_TILE], births[PNBCI_TILE] = {0};
            for (int g = 0; g < transfer->groups; g++) {
                double u[PNBCI_TILE] = {0};
                for (int j = 0; j < size; j++)
                    pnbci_density_sum_add(y[g * size + j], basis[j][g] + offset_in(&t, g), t.count,
                                          u);
                add_births(&t, g, u, births);
            }
            find_volumes(&t, volume);
            for (int64_t i = 0; i < t.count; i++) {
                integrals[0] += volume[i] * births[i];
                integrals[1] += volume[i] * fabs(births[i]);
            }
        }
}
