#include "problem/couplings.h"

#include "problem/schedule.h"

#include <math.h>

/* The row of A of a family's moment. */
static int64_t row_of(const pnbci_layout *layout, int f, int64_t m) {
    return layout->stored[layout->family[f].first_slot + m];
}

/* That of the partner's moment along a dimension that is `back` from its last. */
static int64_t partner_row(const pnbci_layout *layout, int f, int d, int64_t back) {
    return row_of(layout, f ^ 1 << d, layout->family[f ^ 1 << d].moments - 1 - back);
}

static const pnbci_sparse *matrix_of(const pnbci_problem *problem, int d) {
    return &problem->system->a[problem->layout.dim[d].axis];
}

/* A is symmetric, so the row of an input lists the moments that it enters. */
static bool is_pair(const pnbci_problem *problem, int f, int64_t back) {
    const pnbci_sparse *a = matrix_of(problem, 0), *b = matrix_of(problem, 1);
    const int64_t *in_a = a->start + partner_row(&problem->layout, f, 0, back);
    const int64_t *in_b = b->start + partner_row(&problem->layout, f, 1, back);
    bool alike = in_a[1] - in_a[0] == in_b[1] - in_b[0];
    for (int64_t e = 0; alike && e < in_a[1] - in_a[0]; e++)
        alike = a->column[in_a[0] + e] == b->column[in_b[0] + e] &&
                fabs(a->value[in_a[0] + e]) == fabs(b->value[in_b[0] + e]);
    return alike;
}

static int64_t count_pairs(const pnbci_problem *problem, int f) {
    const pnbci_family *family = problem->layout.family;
    int64_t pairs = 0;
    while (problem->layout.dims > 1 && pairs < family[f ^ 1].moments &&
           pairs < family[f ^ 2].moments && is_pair(problem, f, pairs))
        pairs++;
    return pairs;
}

/* Whether the entry e of A along dimension 0, which is of a pair, has the sign of its mate. */
static bool has_sign_of_mate(const pnbci_problem *problem, int f, int64_t stored, int64_t e,
                             int64_t back) {
    const pnbci_sparse *b = matrix_of(problem, 1);
    const int64_t first = b->start[stored];
    const int64_t mate = first + pnbci_search(b->column + first, b->start[stored + 1] - first,
                                              partner_row(&problem->layout, f, 1, back));
    return b->value[mate] == matrix_of(problem, 0)->value[e];
}

/* The sign on the lines across with which the last pair first enters a moment as its sum. */
static double find_sign(const pnbci_problem *problem, int f, const pnbci_lines *lines) {
    const pnbci_sparse *a = matrix_of(problem, 0);
    for (int64_t m = 0; lines->pairs > 0 && m < problem->layout.family[f].moments; m++) {
        const int64_t stored = row_of(&problem->layout, f, m);
        for (int64_t e = a->start[stored]; e < a->start[stored + 1]; e++)
            if (a->column[e] == partner_row(&problem->layout, f, 0, 0))
                return has_sign_of_mate(problem, f, stored, e, 0) ? 1 : -1;
    }
    return 1;
}

/* Lists the entries of one moment, with its inputs as places, and returns where they end. */
static pnbci_coupling_entry *list_entries(const pnbci_problem *problem, int f, int64_t m,
                                          const pnbci_lines *lines, pnbci_coupling_entry *entry) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_couplings *couplings = &problem->couplings[f];
    const int64_t stored = row_of(&problem->layout, f, m);
    for (int64_t d = 0, first_input = 0; d < layout->dims; d++) {
        const pnbci_sparse *a = matrix_of(problem, (int)d);
        const int64_t moments = layout->family[f ^ 1 << d].moments;
        for (int64_t e = a->start[stored]; e < a->start[stored + 1]; e++) {
            int64_t line = pnbci_within(layout, f ^ 1 << d, a->column[e]);
            const int64_t back = moments - 1 - line;
            const bool paired = d < 2 && back < lines->pairs;
            if (paired && d == 1)
                continue;
            const bool differs =
                paired && has_sign_of_mate(problem, f, stored, e, back) != (couplings->sign > 0);
            const double sign = differs ? -1 : d == 1 ? couplings->sign : 1;
            line += differs ? lines->across : 0;
            *entry++ =
                (pnbci_coupling_entry){-sign * a->value[e], (uint32_t)(first_input + line), NULL};
        }
        first_input += moments;
    }
    return entry;
}

/* Along a radius every line is a pair, as in pnbci_along. */
static pnbci_coupling_entry *list_radial_entries(const pnbci_problem *problem, int f, int64_t m,
                                                 const pnbci_lines *lines,
                                                 pnbci_coupling_entry *entry) {
    const int64_t stored = row_of(&problem->layout, f, m);
    for (int d = 0; d < problem->layout.dims; d++) {
        const pnbci_sparse *a = matrix_of(problem, d);
        for (int64_t e = a->start[stored]; e < a->start[stored + 1]; e++) {
            const int from = pnbci_order_of(problem, a->column[e]);
            const bool second = from > 0 && from < pnbci_order_of(problem, stored);
            const int64_t first_input = (d > 0 ? 2 : second) * lines->pairs;
            const int64_t line = pnbci_within(&problem->layout, f ^ 1 << d, a->column[e]);
            *entry++ = (pnbci_coupling_entry){-a->value[e], (uint32_t)(first_input + line), NULL};
        }
    }
    return entry;
}

static pnbc_status list_orders(pnbci_problem *problem, int f) {
    int32_t *order = NULL;
    const int64_t lines = problem->layout.family[f ^ 1].moments;
    PNBCI_TRY(PNBCI_POOL_NEW(&problem->pool, order, lines));
    for (int64_t line = 0; line < lines; line++)
        order[line] = pnbci_order_of(problem, row_of(&problem->layout, f ^ 1, line)) / 2;
    problem->couplings[f].order = order;
    return PNBC_OK;
}

/* The last dimension is chained, unless it is the first or has pairs with it. */
static pnbci_lines count_lines(const pnbci_problem *problem, int f, int *chained) {
    const pnbci_family *family = problem->layout.family;
    const int last = problem->layout.dims - 1;
    if (pnbci_is_radial(&problem->layout)) {
        const int64_t along = family[f ^ 1].moments;
        *chained = last;
        return (pnbci_lines){along, along, along, last ? family[f ^ 2].moments : 0};
    }
    const int64_t pairs = count_pairs(problem, f);
    *chained = last == 1 && pairs > 0 ? 0 : last;
    return (pnbci_lines){family[f ^ 1].moments,
                         last > 0 && *chained != 1 ? family[f ^ 2].moments : 0, pairs,
                         *chained ? family[f ^ (last == 1 ? 2 : 4)].moments : 0};
}

static int64_t most_entries(const pnbci_problem *problem, int f) {
    int64_t count = 0;
    for (int d = 0; d < problem->layout.dims; d++)
        for (int64_t m = 0; m < problem->layout.family[f].moments; m++) {
            const int64_t *start = matrix_of(problem, d)->start + row_of(&problem->layout, f, m);
            count += start[1] - start[0];
        }
    return count;
}

static pnbc_status fill_couplings(pnbci_problem *problem, int f) {
    pnbci_couplings *couplings = &problem->couplings[f];
    const pnbci_lines lines = count_lines(problem, f, &couplings->chained);
    pnbci_moment *moment = NULL;
    pnbci_coupling_entry *entry = NULL;
    couplings->moments = problem->layout.family[f].moments;
    const bool radial = pnbci_is_radial(&problem->layout);
    couplings->sign = radial ? 1 : find_sign(problem, f, &lines);
    if (radial)
        PNBCI_TRY(list_orders(problem, f));
    PNBCI_TRY(pnbci_check_integer("the number of unknowns that a family is coupled to",
                                  lines.along + lines.across + lines.chained, 0,
                                  INT32_MAX / PNBCI_TILE));
    PNBCI_TRY(PNBCI_POOL_NEW(&problem->pool, moment, couplings->moments));
    PNBCI_TRY(PNBCI_POOL_NEW(&problem->pool, entry, most_entries(problem, f)));
    pnbci_coupling_entry *end = entry;
    for (int64_t m = 0; m < couplings->moments; m++)
        moment[m].end = end =
            (radial ? list_radial_entries : list_entries)(problem, f, m, &lines, end);
    return pnbci_schedule_lines(lines, moment, entry, &problem->pool, couplings);
}

static pnbc_status fill_rate_indices(pnbci_problem *problem, int f) {
    pnbci_couplings *couplings = &problem->couplings[f];
    int32_t *rate_of = NULL, *rate_index = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&problem->pool, rate_of, couplings->moments));
    PNBCI_TRY(PNBCI_POOL_NEW(&problem->pool, rate_index, couplings->moments));
    for (int64_t m = 0; m < couplings->moments; m++) {
        const int32_t index =
            (int32_t)pnbci_rate_index(problem, problem->layout.family[f].first_slot + m);
        while (rate_of[m] < couplings->rate_count && rate_index[rate_of[m]] != index)
            rate_of[m]++;
        if (rate_of[m] == couplings->rate_count)
            rate_index[couplings->rate_count++] = index;
    }
    couplings->rate_of = rate_of;
    couplings->rate_index = rate_index;
    return PNBC_OK;
}

static pnbc_status split_relaxation(pnbci_problem *problem, int f) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_family *family = &layout->family[f];
    const pnbci_sparse *relaxation = &problem->system->relaxation;
    const int64_t pitch = pnbci_padded(family->moments);
    for (int64_t m = 0; m < family->moments; m++) {
        const int64_t stored = row_of(layout, f, m);
        for (int64_t e = relaxation->start[stored]; e < relaxation->start[stored + 1]; e++) {
            const int64_t column = pnbci_within(layout, f, relaxation->column[e]);
            if (column == m) {
                problem->base_rate[stored] = -relaxation->value[e];
                continue;
            }
            if (!problem->coupled[f])
                PNBCI_TRY(
                    PNBCI_POOL_NEW(&problem->pool, problem->coupled[f], pitch * family->moments));
            problem->coupled[f][column * pitch + m] = -relaxation->value[e];
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_couplings_init(pnbci_problem *problem) {
    problem->rate_count = problem->system->l ? problem->system->degree + 1 : problem->system->size;
    PNBCI_TRY(PNBCI_POOL_NEW(&problem->pool, problem->base_rate, problem->rate_count));
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        PNBCI_TRY(fill_couplings(problem, f));
        PNBCI_TRY(fill_rate_indices(problem, f));
        PNBCI_TRY(split_relaxation(problem, f));
    }
    return PNBC_OK;
}
