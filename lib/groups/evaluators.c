#include "groups/evaluators.h"

#include "medium/groups.h"
#include "rhs/rebuild.h"

pnbc_status pnbci_count_groups(const pnbci_problem *problem, int *groups) {
    int found = 0;
    for (int c = 0; c < problem->constituents; c++) {
        const int own = pnbci_material_groups(problem->constituent[c].material)->groups;
        if (own > 0 && found > 0 && own != found)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "material %d has %d groups, but an earlier one has %d", c, own,
                              found);
        found = own > 0 ? own : found;
    }
    *groups = found;
    return PNBC_OK;
}

pnbc_status pnbci_evaluators_init(pnbci_evaluators *evaluators, pnbc_rhs *rhs, const int *degrees,
                                  int count) {
    const pnbci_problem *problem = &rhs->problem;
    evaluators->rhs = rhs;
    PNBCI_TRY(pnbci_count_groups(problem, &evaluators->groups));
    if (evaluators->groups == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "no material of the problem has groups");
    if (count > 0 && count != evaluators->groups)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "there are degrees for %d groups, but %d groups",
                          count, evaluators->groups);
    const int top = problem->system->degree;
    PNBCI_TRY(PNBCI_POOL_NEW(&evaluators->pool, evaluators->degree, evaluators->groups));
    for (int g = 0; g < evaluators->groups; g++) {
        evaluators->degree[g] = count > 0 ? degrees[g] : top;
        PNBCI_TRY(pnbci_check_integer("the degree of a group", evaluators->degree[g], 0, top));
    }
    pnbci_expect(problem, "the degrees of the groups", evaluators->degree,
                 (size_t)evaluators->groups * sizeof *evaluators->degree);
    for (int c = 0; c < problem->constituents; c++) {
        const pnbci_group_table *table = pnbci_material_groups(problem->constituent[c].material);
        pnbci_expect(problem, "a material", table->values,
                     (size_t)pnbci_group_table_size(table) * sizeof *table->values);
    }
    return PNBCI_POOL_NEW(&evaluators->pool, evaluators->lower, top);
}

void pnbci_evaluators_release(pnbci_evaluators *evaluators) {
    for (int n = 0; evaluators->lower && n < evaluators->rhs->problem.system->degree; n++)
        pnbc_rhs_destroy(evaluators->lower[n]);
    pnbci_pool_free(&evaluators->pool);
}

pnbc_status pnbci_evaluator_of_degree(pnbci_evaluators *evaluators, int degree, pnbc_rhs **rhs) {
    const bool is_top = degree == evaluators->rhs->problem.system->degree;
    if (!is_top && !evaluators->lower[degree])
        PNBCI_TRY(pnbci_rhs_lower_degree(evaluators->rhs, degree, &evaluators->lower[degree]));
    *rhs = is_top ? evaluators->rhs : evaluators->lower[degree];
    return PNBC_OK;
}

void pnbci_copy_moments(const pnbci_problem *from, const double *u, const pnbci_problem *to,
                        double *v) {
    memset(v, 0, (size_t)to->layout.size * sizeof *v);
    for (int64_t stored = 0; stored < to->system->size; stored++) {
        const int64_t source = pnbci_system_find(from->system, to->system->index[stored]);
        if (source < 0)
            continue;
        const int f = pnbci_layout_family(&to->layout, to->system->family[stored]);
        const pnbci_family *given = &from->layout.family[f], *wanted = &to->layout.family[f];
        const int64_t m = pnbci_within(&from->layout, f, source);
        const int64_t n = pnbci_within(&to->layout, f, stored);
        for (int64_t row = 0; row < pnbci_row_count(wanted); row++)
            for (int64_t i = 0; i < wanted->count[0];) {
                const pnbci_segment at = pnbci_segment_at(wanted, row, n, i);
                pnbci_line_get(given, u, row, m, i, at.count, v + at.offset);
                i += at.count;
            }
    }
}
