/* The export of J in compressed sparse rows. */
#include "operator/csr.h"
#include "rhs/rhs.h"

#include <pnbc/operator.h>

static pnbc_status require_whole_box(const pnbc_rhs *rhs) {
    PNBCI_REQUIRE(rhs);
    if (rhs->problem.comm.context)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "the CSR export needs an evaluator of the whole box, not one over MPI");
    return pnbci_require_no_body(&rhs->problem, "the CSR export");
}

static int64_t count_entries(const pnbci_problem *problem, pnbci_entries *row) {
    int64_t total = 0;
    for (int64_t position = 0; position < problem->layout.size; position++) {
        pnbci_csr_row(problem, NULL, position, row);
        total += row->count;
    }
    return total;
}

pnbc_status pnbc_rhs_csr_size(const pnbc_rhs *rhs, int64_t *entries) {
    PNBCI_TRY(require_whole_box(rhs));
    PNBCI_REQUIRE(entries);
    pnbci_pool pool = {NULL};
    pnbci_entries row;
    const pnbc_status status = pnbci_entries_init(&row, &rhs->problem, &pool);
    if (status == PNBC_OK)
        *entries = count_entries(&rhs->problem, &row);
    pnbci_pool_free(&pool);
    return status;
}

pnbc_status pnbc_rhs_csr(pnbc_rhs *rhs, double t, int64_t *starts, int64_t starts_length,
                         int64_t *columns, double *values, int64_t length) {
    int64_t needed;
    PNBCI_TRY(pnbc_rhs_csr_size(rhs, &needed));
    PNBCI_TRY(pnbci_check_length("starts", starts, starts_length, rhs->problem.layout.size + 1));
    PNBCI_TRY(pnbci_check_length("columns", columns, length, needed));
    PNBCI_TRY(pnbci_check_length("values", values, length, needed));
    PNBCI_TRY(pnbci_coefficients_fill(&rhs->problem, rhs->plan.coefficients, t,
                                      pnbci_require_positive_m(&rhs->problem)));
    starts[0] = 0;
    for (int64_t position = 0; position < rhs->problem.layout.size; position++) {
        pnbci_entries row = {0, columns + starts[position], values + starts[position]};
        pnbci_csr_row(&rhs->problem, rhs->plan.coefficients, position, &row);
        for (int64_t e = 0; e < row.count; e++)
            row.value[e] *= pnbci_direction(&rhs->problem);
        starts[position + 1] = starts[position] + row.count;
    }
    return PNBC_OK;
}
