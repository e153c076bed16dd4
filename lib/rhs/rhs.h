/* The inside of an evaluator: its problem, its sources, and the plan of its sweeps. */
#ifndef PNBCI_RHS_RHS_H
#define PNBCI_RHS_RHS_H

#include "problem/checks.h"
#include "rhs/run_ends.h"
#include "sweep/plan.h"

/* A new plan takes the old one's place, so pointers to either thread last as long as the handle. */
struct pnbc_rhs {
    pnbci_problem problem;
    pnbci_sources sources;
    pnbci_plan_options options;
    pnbci_plan plan;
    pnbci_coefficients *without_sources; /* NULL unless pnbc_rhs_set_adjoint_diagnostics is on */
    pnbci_run_ends run_ends;
    struct {
        pnbc_filter kind;
        int order;
        double strength;
    } filter; /* as the caller set it; the problem has only its rates */
};

/* Those with which a caller's state is described. */
static inline pnbci_coefficients *pnbci_rhs_described(const pnbc_rhs *rhs) {
    return rhs->without_sources ? rhs->without_sources : rhs->plan.coefficients;
}

/* These three end a setter, unless `status` or anything else fails on any part. The setter then
 * undoes its change. All are collective. */

/* After a change of the walls or the options: a new plan, and all that follows. */
pnbc_status pnbci_rhs_replan(pnbc_rhs *rhs, pnbc_status status);

/* After a change of the medium: sources that are prepared for it, and new coefficients. */
pnbc_status pnbci_rhs_renew_medium(pnbc_rhs *rhs, pnbc_status status);

/* After a change of the set of sources, which a linear solver's set-up outlasts. */
pnbc_status pnbci_rhs_renew_coefficients(pnbc_rhs *rhs, pnbc_status status);

/* As pnbc_rhs_add_material. Unless `samples` is NULL, they are those of this density on the same
 * nodes, and are used in place: they must outlive the evaluator's use. Collective. */
pnbc_status pnbci_rhs_add_material(pnbc_rhs *rhs, const pnbc_material *material,
                                   const pnbc_field *density, const pnbci_sampled_field *samples);

/* The whole setter of any kind of source, if `status` is PNBC_OK. Collective. */
pnbc_status pnbci_rhs_add_source(pnbc_rhs *rhs, const pnbci_source_request *request,
                                 pnbc_status status);

#endif
