#include "groups/equations.h"

#include "core/dense.h"
#include "measure/reading.h"
#include "sweep/sweep.h"

#include <float.h>

static pnbc_status allocate(pnbci_group_equations *equations) {
    PNBCI_TRY(PNBCI_POOL_NEW(&equations->pool, equations->problem, equations->groups));
    PNBCI_TRY(PNBCI_POOL_NEW(&equations->pool, equations->x, equations->groups));
    return PNBCI_POOL_NEW(&equations->pool, equations->group, equations->groups);
}

static pnbc_status allocate_group(pnbci_group_equations *equations, int g) {
    pnbci_group *group = &equations->group[g];
    const pnbci_problem *problem = equations->problem[g] = &group->rhs->problem;
    PNBCI_TRY(PNBCI_POOL_NEW(&equations->pool, equations->x[g], problem->layout.size));
    PNBCI_TRY(pnbci_coefficients_create(problem, &equations->no_sources, &group->coefficients));
    group->system = (pnbci_linear_system){&group->rhs->plan, .coefficients = group->coefficients};
    return pnbci_linear_solver_create(&group->solver);
}

/* A transport correction can give one material a negative rate, which the mixture may outweigh. */
static pnbc_status check_rates(const pnbci_problem *problem, const pnbci_rates *rates, int g) {
    for (int l = 1; l <= problem->system->degree; l++) {
        bool negative = false;
        for (int c = 0; c < problem->constituents; c++)
            negative = negative || rates->rate[l].per_density[c] < 0;
        double extremes[2] = {-DBL_MAX, 0};
        for (int f = 0; negative && f < PNBCI_FAMILIES; f++)
            pnbci_density_sum_extremes(problem, &rates->rate[l], f, extremes);
        if (extremes[0] > PNBCI_ROUNDING * extremes[1])
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "in group %d, the total cross section minus the scattering of degree "
                              "%d falls to %g; such a medium has no stable solution",
                              g, l, -extremes[0]);
    }
    return PNBC_OK;
}

/* The stored moments at a degree. */
static double count_moments(const pnbc_system *system, int degree) {
    double count = 0;
    for (int64_t stored = 0; stored < system->size; stored++)
        count += system->l[stored] <= degree;
    return count;
}

pnbc_status pnbci_group_equations_init(pnbci_group_equations *equations,
                                       pnbci_evaluators *evaluators, int most_degree,
                                       pnbci_transfer_form form) {
    const pnbci_problem *top = &evaluators->rhs->problem;
    equations->evaluators = evaluators;
    equations->groups = evaluators->groups;
    equations->adjoint = form.transposed;
    PNBCI_TRY(pnbci_agree(top, allocate(equations)));
    for (int g = 0; g < equations->groups; g++) {
        pnbci_group *group = &equations->group[g];
        const int own = evaluators->degree[g], degree = own < most_degree ? own : most_degree;
        group->cost = count_moments(top->system, degree) / count_moments(top->system, own);
        PNBCI_TRY(pnbci_evaluator_of_degree(evaluators, degree, &group->rhs));
        const pnbci_problem *problem = &group->rhs->problem;
        PNBCI_TRY(pnbci_agree(top, allocate_group(equations, g)));
        PNBCI_TRY(pnbci_coefficients_fill(problem, group->coefficients, g, PNBC_OK));
        PNBCI_TRY(pnbci_agree(top, check_rates(problem, &group->coefficients->rates, g)));
        PNBCI_TRY(pnbci_linear_operator(group->solver, &group->system, &group->op));
    }
    return pnbci_agree(top, pnbci_transfer_init(&equations->transfer, &evaluators->rhs->plan,
                                                equations->groups, equations->problem, form,
                                                &equations->pool));
}

void pnbci_group_equations_release(pnbci_group_equations *equations) {
    for (int g = 0; equations->group && g < equations->groups; g++) {
        pnbci_linear_solver_destroy(equations->group[g].solver);
        pnbci_coefficients_destroy(equations->group[g].coefficients);
        pnbci_free(equations->group[g].source);
    }
    pnbci_pool_free(&equations->pool);
    *equations = (pnbci_group_equations){0};
}

static pnbc_status allocate_sources(const pnbci_group_equations *equations) {
    for (int g = 0; g < equations->groups; g++)
        PNBCI_TRY(PNBCI_NEW(equations->group[g].source, equations->problem[g]->layout.size));
    return PNBC_OK;
}

/* Most groups have none. */
static void drop_empty_sources(const pnbci_group_equations *equations) {
    for (int g = 0; g < equations->groups; g++) {
        pnbci_group *group = &equations->group[g];
        if (pnbci_dense_largest(group->source, equations->problem[g]->layout.size) > 0)
            continue;
        pnbci_free(group->source);
        group->source = NULL;
    }
}

pnbc_status pnbci_add_uncollided(const pnbc_rhs *rhs, double *w) {
    const pnbci_layout *layout = &rhs->problem.layout;
    const pnbci_coefficients *coefficients = rhs->plan.coefficients;
    double *lines = NULL;
    PNBCI_TRY(PNBCI_NEW(lines, layout->most_moments * pnbci_most_nodes(layout, 0)));
    for (int f = 0; coefficients->beams > 0 && f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const pnbci_span line = {0, family->count[0]};
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            memset(lines, 0, (size_t)(family->moments * line.count) * sizeof *lines);
            for (int b = 0; b < coefficients->beams; b++)
                pnbci_uncollided_add_moments(&rhs->problem, coefficients->beam[b], f, row, lines);
            for (int64_t m = 0; m < family->moments; m++)
                pnbci_line_add(family, w, row, m, line, 1, lines + m * line.count);
        }
    }
    pnbci_free(lines);
    return PNBC_OK;
}

/* What the beams of one group send into all groups, beside the first collisions of its sources. */
static pnbc_status scatter_beams(const pnbci_group_equations *equations, int from) {
    double **w = NULL;
    PNBCI_TRY(PNBCI_NEW(w, equations->groups));
    pnbc_status status = PNBCI_NEW(w[from], equations->problem[from]->layout.size);
    if (status == PNBC_OK)
        status = pnbci_add_uncollided(equations->group[from].rhs, w[from]);
    for (int to = 0; status == PNBC_OK && to < equations->groups; to++)
        pnbci_transfer_add(&equations->transfer, (pnbci_transfer_factors){1, 1}, to, w,
                           equations->group[to].source);
    pnbci_free(w[from]);
    pnbci_free((void *)w);
    return status;
}

pnbc_status pnbci_group_equations_add_sources(pnbci_group_equations *equations) {
    const pnbci_problem *top = &equations->evaluators->rhs->problem;
    PNBCI_TRY(pnbci_agree(top, allocate_sources(equations)));
    for (int g = 0; g < equations->groups; g++) {
        const pnbci_group *group = &equations->group[g];
        pnbci_plan *plan = &group->rhs->plan;
        PNBCI_TRY(pnbci_coefficients_fill(plan->problem, plan->coefficients, g, PNBC_OK));
        PNBCI_TRY(pnbci_sweep_add_sources(plan, plan->coefficients, 1, group->source));
        if (plan->coefficients->beams > 0)
            PNBCI_TRY(pnbci_agree(top, scatter_beams(equations, g)));
    }
    drop_empty_sources(equations);
    return PNBC_OK;
}

/* `form` is a state of the caller's evaluator. */
static pnbc_status add_forms(const pnbci_group_equations *equations,
                             const pnbci_weighted_detectors *detectors, double *form) {
    const pnbci_plan *top = &equations->evaluators->rhs->plan;
    PNBCI_TRY(allocate_sources(equations));
    for (int g = 0; g < equations->groups; g++) {
        const pnbci_group *group = &equations->group[g];
        pnbci_vector_combine(top, PNBCI_ALL_DEGREES, 0, form, 0, form);
        PNBCI_TRY(pnbci_coefficients_fill_here(top->problem, top->coefficients, g));
        for (int64_t d = 0; d < detectors->count; d++) {
            double amplitude = 0;
            PNBCI_TRY(pnbci_detector_amplitude(detectors->sampled[d].detector, g, &amplitude));
            pnbci_detector_add_form(&detectors->sampled[d], top->coefficients, PNBCI_READ_ALL,
                                    amplitude * detectors->weight[d], NULL, form);
        }
        pnbci_copy_moments(top->problem, form, equations->problem[g], group->source);
        pnbci_flip_odd(&group->rhs->plan, group->source, group->source);
    }
    drop_empty_sources(equations);
    return PNBC_OK;
}

pnbc_status pnbci_group_equations_add_detectors(pnbci_group_equations *equations,
                                                const pnbci_weighted_detectors *detectors) {
    const pnbci_problem *top = &equations->evaluators->rhs->problem;
    double *form = NULL;
    pnbc_status status = PNBCI_NEW(form, top->layout.size);
    if (status == PNBC_OK)
        status = add_forms(equations, detectors, form);
    pnbci_free(form);
    return pnbci_agree(top, status);
}

void pnbci_group_equations_set(const pnbci_group_equations *equations, const double *u) {
    const pnbci_problem *top = &equations->evaluators->rhs->problem;
    for (int g = 0; g < equations->groups; g++) {
        double *x = equations->x[g];
        pnbci_copy_moments(top, u + g * top->layout.size, equations->problem[g], x);
        if (equations->adjoint)
            pnbci_flip_odd(&equations->group[g].rhs->plan, x, x);
    }
}

void pnbci_group_equations_get(const pnbci_group_equations *equations, double *u) {
    const pnbci_plan *top = &equations->evaluators->rhs->plan;
    for (int g = 0; g < equations->groups; g++, u += top->problem->layout.size) {
        pnbci_copy_moments(equations->problem[g], equations->x[g], top->problem, u);
        if (equations->adjoint)
            pnbci_flip_odd(top, u, u);
    }
}
