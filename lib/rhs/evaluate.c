/* The public calls that apply the operator, or bound it. */
#include "operator/bounds.h"
#include "rhs/rhs.h"
#include "sweep/sweep.h"

#include <float.h>
#include <math.h>

/* `status` is the outcome so far. Every call here divides by m. Collective. */
static pnbc_status fill(const pnbci_plan *plan, double t, pnbc_status status) {
    if (status == PNBC_OK)
        status = pnbci_require_positive_m(plan->problem);
    return pnbci_coefficients_fill(plan->problem, plan->coefficients, t, status);
}

static pnbc_status evaluate(const pnbci_plan *plan, pnbc_status status, int terms, double t,
                            const double *u, double a, double b, double *y) {
    PNBCI_EXPECT(plan->problem, "terms", terms);
    PNBCI_EXPECT(plan->problem, "a", a);
    PNBCI_EXPECT(plan->problem, "b", b);
    /* What a caller's vector holds outside a body does not count. No state of the library's has
     * any. */
    double *inside = NULL;
    if (status == PNBC_OK && !pnbci_body_confines(plan->problem->body, u))
        status = PNBCI_COPY(inside, u, plan->problem->layout.size);
    if (inside)
        pnbci_body_scale(plan->problem->body, PNBCI_CLEARED_OUTSIDE, inside);
    status = fill(plan, t, status);
    if (status == PNBC_OK)
        status = pnbci_sweep_accumulate(plan, plan->coefficients, terms, inside ? inside : u, a,
                                        pnbci_direction(plan->problem) * b, y);
    pnbci_free(inside);
    return status;
}

pnbc_status pnbc_rhs_eval(pnbc_rhs *rhs, double t, const double *u, double *dudt) {
    PNBCI_REQUIRE(rhs);
    return evaluate(&rhs->plan, pnbci_check_apart(&rhs->problem, "u", u, "dudt", dudt),
                    PNBC_TERMS_ALL, t, u, 0, 1, dudt);
}

static pnbc_status check_stage(int terms, double a, double b) {
    const int degrees = terms & ~PNBC_TERMS_ALL;
    if (!(terms & PNBC_TERMS_ALL) ||
        (degrees != 0 && degrees != PNBC_TERMS_EVEN_ONLY && degrees != PNBC_TERMS_ODD_ONLY))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "terms is %d; it must have transport, relaxation or sources, and at most "
                          "one choice of degrees",
                          terms);
    PNBCI_TRY(pnbci_check_finite("a", a));
    return pnbci_check_finite("b", b);
}

pnbc_status pnbc_rhs_accumulate(pnbc_rhs *rhs, int terms, double t, const double *u, double a,
                                double b, double *y) {
    PNBCI_REQUIRE(rhs);
    pnbc_status status = check_stage(terms, a, b);
    if (status == PNBC_OK)
        status = pnbci_check_apart(&rhs->problem, "u", u, "y", y);
    return evaluate(&rhs->plan, status, terms, t, u, a, b, y);
}

pnbc_status pnbc_rhs_apply_adjoint(pnbc_rhs *rhs, double t, const double *v, double *y) {
    PNBCI_REQUIRE(rhs);
    pnbc_status status = pnbci_require_onsager_faces(&rhs->problem, "the adjoint");
    if (status == PNBC_OK)
        status = pnbci_check_apart(&rhs->problem, "v", v, "y", y);
    return evaluate(&rhs->plan, status, PNBC_TERMS_OPERATOR | PNBCI_TERMS_ADJOINT, t, v, 0, 1, y);
}

static pnbc_status prepare_solve(pnbci_plan *plan, double gamma, const double *b, const double *x) {
    PNBCI_REQUIRE(b);
    PNBCI_EXPECT(plan->problem, "gamma", gamma);
    PNBCI_TRY(pnbci_check_finite("gamma", gamma));
    PNBCI_TRY(
        pnbci_check_nonnegative(plan->problem->slowing ? "-gamma, with slowing down," : "gamma",
                                pnbci_direction(plan->problem) * gamma));
    if (x != b)
        PNBCI_TRY(pnbci_check_apart(plan->problem, "b", b, "x", x));
    /* Only a caller's own system can have dense blocks in its relaxation. */
    return plan->problem->system->l ? PNBC_OK : pnbci_plan_prepare_solves(plan);
}

pnbc_status pnbc_rhs_solve_relaxation(pnbc_rhs *rhs, double t, double gamma, const double *b,
                                      double *x) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(fill(&rhs->plan, t, prepare_solve(&rhs->plan, gamma, b, x)));
    pnbci_sweep_solve(&rhs->plan, rhs->plan.coefficients, PNBC_TERMS_RELAXATION, 1,
                      pnbci_direction(&rhs->problem) * gamma, b, x);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_safe_step(pnbc_rhs *rhs, double t, double *step) {
    PNBCI_REQUIRE(rhs);
    pnbci_bounds bounds;
    PNBCI_TRY(fill(&rhs->plan, t, pnbci_check_length("step", step, 1, 1)));
    PNBCI_TRY(pnbci_spectral_bounds(&rhs->plan, rhs->plan.coefficients, &bounds));
    /* The stability region of RK4 holds the left half of the disc of radius 2.6156. */
    const double radius = hypot(bounds.skew, bounds.damping);
    *step = radius > 0 ? fmin(2.6 / radius, DBL_MAX) : DBL_MAX;
    return PNBC_OK;
}
