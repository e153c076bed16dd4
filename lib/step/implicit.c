#include "step/implicit.h"

#include "core/dense.h"
#include "operator/vector.h"
#include "problem/checks.h"
#include "steady/setup.h"
#include "sweep/sweep.h"

/* Far below the error of a step, so that budgets close and differences of runs are smooth. */
static const double usual_tolerance = 1e-9;

/* In a long step rounding may allow no more. A solve still counts within this many tolerances. */
static const double leeway = 100;

enum { MOST_ITERATIONS = 100000 };

pnbc_status pnbci_implicit_init(pnbci_implicit *method, pnbci_plan *plan) {
    const pnbci_problem *problem = plan->problem;
    method->plan = plan;
    method->tolerance = usual_tolerance;
    if (!pnbci_is_solved_directly(problem))
        PNBCI_TRY(pnbci_require_onsager_faces(problem, "the implicit method's iterative solver"));
    PNBCI_TRY(PNBCI_POOL_NEW(&method->pool, method->b, problem->layout.size));
    return pnbci_linear_solver_create(&method->solver);
}

void pnbci_implicit_release(pnbci_implicit *method) {
    pnbci_linear_solver_destroy(method->solver);
    pnbci_pool_free(&method->pool);
}

static void multiply(const pnbci_plan *plan, double factor, double *x) {
    pnbci_vector_combine(plan, PNBCI_ALL_DEGREES, 0, x, factor, x);
}

/* The tail of a pulse, or the end of a decay, is too faint for the solver's norms. Such a b is
 * divided by its largest entry, which is then its `unit`. */
static pnbc_status normalise(const pnbci_implicit *method, double *unit) {
    const pnbci_problem *problem = method->plan->problem;
    *unit = pnbci_dense_largest(method->b, problem->layout.size);
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, unit, 1));
    if (*unit > 1e-100 && *unit < 1e100)
        *unit = 1;
    else
        multiply(method->plan, *unit > 1e-300 ? 1 / *unit : 0, method->b);
    return PNBC_OK;
}

pnbc_status pnbci_implicit_solve(pnbci_implicit *method, const pnbci_coefficients *coefficients,
                                 double a, bool adjoint, double *x) {
    double unit = 1;
    PNBCI_TRY(normalise(method, &unit));
    if (unit != 1)
        multiply(method->plan, 0, x);
    const pnbci_linear_system system = {.plan = method->plan,
                                        .coefficients = coefficients,
                                        .shift = a,
                                        .omits_m_change = true,
                                        .adjoint = adjoint,
                                        .b = method->b};
    const pnbci_goal goal = {method->tolerance, MOST_ITERATIONS, .allows_stale = true};
    pnbci_outcome outcome;
    const pnbc_status status = pnbci_linear_solve(method->solver, &system, &goal, x, &outcome);
    if (status != PNBC_ERROR_NUMERICAL || !pnbci_is_finite(outcome.residual) ||
        outcome.residual > leeway * method->tolerance)
        PNBCI_TRY(status);
    if (unit != 1)
        multiply(method->plan, unit, x);
    return PNBC_OK;
}

pnbc_status pnbci_implicit_first_stage(pnbci_implicit *method,
                                       pnbci_coefficients *const coefficients[2], double length,
                                       const double *u0, double *u1) {
    const double a = 1 / (PNBCI_IMPLICIT_G * length);
    pnbci_vector_scale(method->plan, &coefficients[0]->rates.m, u0, method->b);
    PNBCI_TRY(pnbci_sweep_add_sources(method->plan, coefficients[1], a, method->b));
    return pnbci_implicit_solve(method, coefficients[1], a, false, u1);
}

pnbc_status pnbci_implicit_step(pnbci_implicit *method, pnbci_coefficients *const coefficients[3],
                                double length, const double *u0, double *u1, double *u2) {
    const pnbci_plan *plan = method->plan;
    const double g = PNBCI_IMPLICIT_G, a = 1 / (g * length), big_b = (1 - g) / g;
    PNBCI_TRY(pnbci_implicit_first_stage(method, coefficients, length, u0, u1));
    double *const m0_u0 = u2;
    pnbci_vector_scale(plan, &coefficients[0]->rates.m, u0, m0_u0);
    pnbci_vector_scale(plan, &coefficients[1]->rates.m, u1, method->b);
    pnbci_vector_combine(plan, PNBCI_ALL_DEGREES, big_b, method->b, 1 - big_b, m0_u0);
    PNBCI_TRY(pnbci_sweep_add_sources(plan, coefficients[2], a, method->b));
    pnbci_vector_combine(plan, PNBCI_ALL_DEGREES, 0, u2, 1 / g, u1);
    pnbci_vector_combine(plan, PNBCI_ALL_DEGREES, 1, u2, -big_b, u0);
    return pnbci_implicit_solve(method, coefficients[2], a, false, u2);
}
