/* The setters of sources, inflow and beams. */
#include "rhs/rhs.h"

/* The plan and the other sources stay as they are. */
pnbc_status pnbci_rhs_add_source(pnbc_rhs *rhs, const pnbci_source_request *request,
                                 pnbc_status status) {
    pnbci_problem *problem = &rhs->problem;
    pnbci_coefficients *coefficients = rhs->plan.coefficients;
    const pnbci_coefficients before = *coefficients;
    pnbci_sampled_source *source = NULL;
    if (status == PNBC_OK) {
        pnbci_expect_source(problem, request);
        status = pnbci_sampled_source_create(problem, request, &source);
    }
    if (status == PNBC_OK)
        status = pnbci_coefficients_add(problem, coefficients, source);
    if (status == PNBC_OK)
        status = pnbci_plan_reserve(&rhs->plan, coefficients);
    status = pnbci_agree(problem, status);
    if (status != PNBC_OK) {
        pnbci_pool_free_since(&coefficients->pool, before.pool);
        *coefficients = before;
        pnbci_sampled_source_destroy(source);
        return status;
    }
    pnbci_sources_append(&rhs->sources, source);
    problem->version++;
    return PNBC_OK;
}

static pnbc_status add(pnbc_rhs *rhs, pnbci_source_kind kind, pnbc_face face,
                       const pnbc_source *source) {
    PNBCI_REQUIRE(rhs);
    return pnbci_rhs_add_source(rhs, &(pnbci_source_request){kind, face, source},
                                pnbci_check_length("source", source, 0, 0));
}

pnbc_status pnbc_rhs_add_source(pnbc_rhs *rhs, const pnbc_source *source) {
    return add(rhs, PNBCI_VOLUME, PNBC_FACE_X_LOW, source);
}

pnbc_status pnbc_rhs_add_inflow(pnbc_rhs *rhs, pnbc_face face, const pnbc_source *source) {
    return add(rhs, PNBCI_INFLOW, face, source);
}

pnbc_status pnbc_rhs_add_beam(pnbc_rhs *rhs, pnbc_face face, const pnbc_source *source) {
    return add(rhs, PNBCI_BEAM, face, source);
}

pnbc_status pnbc_rhs_clear_sources(pnbc_rhs *rhs) {
    PNBCI_REQUIRE(rhs);
    pnbci_sources old = rhs->sources;
    rhs->sources = (pnbci_sources){0};
    const pnbc_status status =
        pnbci_rhs_renew_coefficients(rhs, pnbci_sources_init(&rhs->sources, &rhs->problem));
    pnbci_sources_release(status == PNBC_OK ? &old : &rhs->sources);
    if (status != PNBC_OK)
        rhs->sources = old;
    return status;
}
