/* The public calls with groups. */
#include "groups/gradient.h"
#include "groups/nested.h"

#include <pnbc/groups.h>

#include <math.h>

/* The default tolerances. The flux from a fixed source may be wanted far below its peak, and in a
 * slab accuracy costs little. */
static const double loose_tolerance = 2e-4, tight_tolerance = 1e-8;

struct pnbc_group_solver {
    pnbci_group_goal goal; /* its tolerance is 0 for the defaults */
    int *degrees, groups;  /* 0 groups for the evaluator's own degree */
    pnbci_group_outcome outcome;
    pnbci_gradient gradient;
    bool busy; /* a solve is running, and so this may be its progress callback */
};

pnbc_status pnbc_rhs_groups(const pnbc_rhs *rhs, int *groups) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(groups);
    return pnbci_count_groups(&rhs->problem, groups);
}

static pnbc_status check_spectrum(const char *owner, const pnbci_spectrum *spectrum, int groups) {
    if (!spectrum->factor || spectrum->groups == groups)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the spectrum of %s has %d groups, but the problem has %d", owner,
                      spectrum->groups, groups);
}

static pnbc_status check_reading(const pnbc_detector *detector, const pnbci_problem *problem,
                                 const double *u, int64_t length, const double *reading,
                                 int *groups) {
    PNBCI_REQUIRE(detector);
    PNBCI_REQUIRE(reading);
    PNBCI_TRY(pnbci_count_groups(problem, groups));
    if (*groups == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "no material of the problem has groups");
    PNBCI_TRY(check_spectrum("a detector", &detector->spectrum, *groups));
    return pnbci_check_length("u", u, length, *groups * problem->layout.size);
}

pnbc_status pnbc_detector_read_groups(const pnbc_detector *detector, pnbc_rhs *rhs, const double *u,
                                      int64_t length, double *reading) {
    PNBCI_REQUIRE(rhs);
    int groups = 0;
    double sum = 0;
    PNBCI_TRY(pnbci_agree(&rhs->problem,
                          check_reading(detector, &rhs->problem, u, length, reading, &groups)));
    for (int g = 0; g < groups; g++) {
        double part = 0;
        PNBCI_TRY(pnbc_detector_read(detector, rhs, g, u + g * rhs->problem.layout.size, &part));
        sum += part;
    }
    *reading = sum;
    return PNBC_OK;
}

pnbc_status pnbc_group_solver_create(pnbc_group_solver **solver) {
    PNBCI_REQUIRE(solver);
    pnbc_group_solver *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->goal = (pnbci_group_goal){.max_iterations = 10000};
    *solver = made;
    return PNBC_OK;
}

void pnbc_group_solver_destroy(pnbc_group_solver *solver) {
    if (!solver)
        return;
    pnbci_gradient_release(&solver->gradient);
    pnbci_free(solver->degrees);
    pnbci_free(solver);
}

static pnbc_status check_idle(const pnbc_group_solver *solver) {
    PNBCI_REQUIRE(solver);
    return solver->busy ? PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "solver is in the middle of a solve; a "
                                                          "callback needs one of its own")
                        : PNBC_OK;
}

pnbc_status pnbc_group_solver_set_tolerance(pnbc_group_solver *solver, double tolerance) {
    PNBCI_TRY(check_idle(solver));
    if (!pnbci_is_finite(tolerance) || tolerance <= 0 || tolerance >= 1)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "tolerance is %s; it must be above 0 and below 1",
                          PNBCI_DIGITS(tolerance));
    solver->goal.tolerance = tolerance;
    return PNBC_OK;
}

pnbc_status pnbc_group_solver_set_max_iterations(pnbc_group_solver *solver, int64_t iterations) {
    PNBCI_TRY(check_idle(solver));
    PNBCI_TRY(pnbci_check_integer("iterations", iterations, 1, INT64_MAX));
    solver->goal.max_iterations = iterations;
    return PNBC_OK;
}

pnbc_status pnbc_group_solver_set_progress(pnbc_group_solver *solver,
                                           pnbc_steady_progress_fn progress, void *user) {
    PNBCI_TRY(check_idle(solver));
    solver->goal.progress = progress;
    solver->goal.user = user;
    return PNBC_OK;
}

pnbc_status pnbc_group_solver_set_degrees(pnbc_group_solver *solver, const int *degrees,
                                          int groups) {
    PNBCI_TRY(check_idle(solver));
    PNBCI_TRY(pnbci_check_integer("groups", groups, 0, PNBCI_MOST_GROUPS));
    int *copy = NULL;
    if (groups > 0) {
        PNBCI_REQUIRE(degrees);
        for (int g = 0; g < groups; g++)
            PNBCI_TRY(pnbci_check_integer("an entry of degrees", degrees[g], 1, PNBC_MAX_DEGREE));
        PNBCI_TRY(PNBCI_COPY(copy, degrees, groups));
    }
    pnbci_free(solver->degrees);
    solver->degrees = copy;
    solver->groups = groups;
    return PNBC_OK;
}

pnbc_status pnbc_group_solver_result(const pnbc_group_solver *solver, int64_t *outer,
                                     int64_t *inner, double *residual) {
    PNBCI_REQUIRE(solver);
    PNBCI_REQUIRE(outer);
    PNBCI_REQUIRE(inner);
    PNBCI_REQUIRE(residual);
    *outer = solver->outcome.outer;
    *inner = (int64_t)ceil(solver->outcome.inner);
    *residual = solver->outcome.residual;
    return PNBC_OK;
}

static pnbc_status pnbci_gradient_copy_out(const pnbci_gradient *found, int material,
                                           double *gradient, int64_t length) {
    PNBCI_TRY(pnbci_check_integer("material", material, 0, found->constituents - 1));
    const int64_t count = found->first[material + 1] - found->first[material];
    if (count == 0)
        return PNBCI_FAIL(
            PNBC_ERROR_UNSUPPORTED,
            "the density of material %d is a function; a gradient needs voxels or a constant",
            material);
    PNBCI_TRY(pnbci_check_length("gradient", gradient, length, count));
    memcpy(gradient, found->values + found->first[material], (size_t)count * sizeof *gradient);
    return PNBC_OK;
}

pnbc_status pnbc_group_solver_gradient(const pnbc_group_solver *solver, int material,
                                       double *gradient, int64_t length) {
    PNBCI_TRY(check_idle(solver));
    if (!solver->gradient.values)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the solver has no gradient; differentiate first");
    return pnbci_gradient_copy_out(&solver->gradient, material, gradient, length);
}

/* The arguments of a call that solves. A gradient's solve is an adjoint one, and writes no state.
 */
typedef struct {
    bool finds_k, adjoint;
    const char *name;
    const double *given; /* the first guess, or the forward states of a gradient */
    int64_t length;
    double *solution, *k;
    const pnbc_detector *const *detector;
    const double *weights;
    int64_t detectors;
} request;

/* What it holds while it runs. */
typedef struct {
    pnbci_evaluators evaluators;
    pnbci_sampled_detector *sampled;
    pnbci_group_equations equations;
} workspace;

static pnbc_status check_sources(const pnbc_rhs *rhs, int groups) {
    if (rhs->sources.nodal && groups > 1)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a nodal source belongs to no group; give it as the profile of a source "
                          "with a spectrum, by pnbc_field_create_nodes()");
    for (const pnbci_sampled_source *s = rhs->sources.added; s; s = s->next) {
        const pnbci_spectrum *spectrum = &s->source->spectrum;
        if (s->source->flashes)
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "a source is a flash, but groups have no time; make it steady");
        if (!spectrum->factor && !s->source->function && groups > 1)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "a source has no spectrum, which must say in which groups it emits");
        PNBCI_TRY(check_spectrum("a source", spectrum, groups));
        pnbci_expect(&rhs->problem, "a spectrum", spectrum->factor,
                     (size_t)spectrum->groups * sizeof *spectrum->factor);
    }
    return PNBC_OK;
}

static pnbc_status prepare(const pnbc_group_solver *solver, pnbc_rhs *rhs, const request *call,
                           workspace *work) {
    const pnbci_problem *problem = &rhs->problem;
    PNBCI_TRY(check_idle(solver));
    PNBCI_TRY(pnbci_evaluators_init(&work->evaluators, rhs, solver->degrees, solver->groups));
    const int groups = work->evaluators.groups;
    PNBCI_TRY(
        pnbci_check_length(call->name, call->given, call->length, groups * problem->layout.size));
    PNBCI_TRY(pnbci_check_values(call->name, call->given, groups * problem->layout.size));
    if (call->adjoint || !pnbci_is_solved_directly(problem))
        PNBCI_TRY(pnbci_require_onsager_faces(
            problem, call->adjoint ? "the adjoint" : "the iterative steady solver"));
    if (!call->finds_k && !(call->adjoint && call->solution))
        PNBCI_TRY(check_sources(rhs, groups));
    PNBCI_TRY(PNBCI_NEW(work->sampled, call->detectors));
    pnbci_expect(problem, "weights", call->weights, (size_t)call->detectors * sizeof(double));
    for (int64_t d = 0; d < call->detectors; d++) {
        PNBCI_TRY(check_spectrum("a detector", &call->detector[d]->spectrum, groups));
        PNBCI_TRY(pnbci_sampled_detector_init(&work->sampled[d], problem, call->detector[d]));
    }
    return PNBC_OK;
}

static pnbc_status solve(pnbc_group_solver *solver, const request *call, workspace *work) {
    /* Parts must take the same iterations, so the strictest limits hold for all. */
    pnbci_group_goal goal = solver->goal;
    if (goal.tolerance == 0)
        goal.tolerance = call->finds_k && work->evaluators.rhs->problem.layout.dims > 1
                             ? loose_tolerance
                             : tight_tolerance;
    double most[2] = {-goal.tolerance, -fmin((double)goal.max_iterations, 1e18)};
    PNBCI_TRY(pnbci_reduce(&work->evaluators.rhs->problem, PNBCI_MAX, most, 2));
    goal.tolerance = -most[0];
    goal.max_iterations = (int64_t)-most[1];

    const pnbci_weighted_detectors detectors = {work->sampled, call->weights, call->detectors};
    const pnbci_group_task task = {call->finds_k, call->adjoint, &detectors, call->solution};
    solver->outcome = (pnbci_group_outcome){.residual = 1};
    PNBCI_TRY(
        pnbci_groups_solve(&work->evaluators, &task, &goal, &work->equations, &solver->outcome));
    if (call->k)
        *call->k = solver->outcome.k;
    if (call->solution) {
        pnbci_group_equations_get(&work->equations, call->solution);
        return PNBC_OK;
    }
    pnbci_gradient gradient = {0};
    const pnbc_status status =
        pnbci_groups_differentiate(&work->equations, call->finds_k ? NULL : &detectors,
                                   call->finds_k ? solver->outcome.k : 1, call->given, &gradient);
    pnbci_gradient_release(status == PNBC_OK ? &solver->gradient : &gradient);
    if (status == PNBC_OK)
        solver->gradient = gradient;
    return status;
}

/* `status` is that of the checks of the call's own arguments. */
static pnbc_status run(pnbc_group_solver *solver, pnbc_rhs *rhs, request call, pnbc_status status) {
    PNBCI_REQUIRE(rhs);
    workspace work = {0};
    status =
        pnbci_agree(&rhs->problem, status == PNBC_OK ? prepare(solver, rhs, &call, &work) : status);
    if (status == PNBC_OK) {
        solver->busy = true;
        status = solve(solver, &call, &work);
        solver->busy = false;
    }
    pnbci_group_equations_release(&work.equations);
    for (int64_t d = 0; work.sampled && d < call.detectors; d++)
        pnbci_sampled_detector_release(&work.sampled[d]);
    pnbci_free(work.sampled);
    pnbci_evaluators_release(&work.evaluators);
    return status;
}

pnbc_status pnbc_group_solver_criticality(pnbc_group_solver *solver, pnbc_rhs *rhs, double *u,
                                          int64_t length, double *k) {
    return run(solver, rhs, (request){true, false, "u", u, length, u, .k = k},
               pnbci_check_length("k", k, 0, 0));
}

pnbc_status pnbc_group_solver_criticality_adjoint(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                                  double *v, int64_t length, double *k) {
    return run(solver, rhs, (request){true, true, "v", v, length, v, .k = k},
               pnbci_check_length("k", k, 0, 0));
}

pnbc_status pnbc_group_solver_solve(pnbc_group_solver *solver, pnbc_rhs *rhs, double *u,
                                    int64_t length) {
    return run(solver, rhs, (request){false, false, "u", u, length, .solution = u}, PNBC_OK);
}

pnbc_status pnbc_group_solver_solve_adjoint(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                            const pnbc_detector *detector, double *v,
                                            int64_t length) {
    return run(solver, rhs,
               (request){false, true, "v", v, length, v, NULL, &detector, &(double){1}, 1},
               pnbci_check_length("detector", detector, 0, 0));
}

pnbc_status pnbc_group_solver_differentiate_k(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                              const double *u, int64_t length) {
    return run(solver, rhs, (request){true, true, "u", u, .length = length}, PNBC_OK);
}

static pnbc_status check_detectors(const pnbc_detector *const *detectors, const double *weights,
                                   int64_t count) {
    PNBCI_REQUIRE(detectors);
    PNBCI_REQUIRE(weights);
    PNBCI_TRY(pnbci_check_integer("count", count, 1, INT32_MAX));
    for (int64_t d = 0; d < count; d++)
        if (!detectors[d])
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "detectors[%d] is NULL", (int)d);
    return pnbci_check_values("weights", weights, count);
}

pnbc_status pnbc_group_solver_differentiate(pnbc_group_solver *solver, pnbc_rhs *rhs,
                                            const double *u, int64_t length,
                                            const pnbc_detector *const *detectors,
                                            const double *weights, int64_t count) {
    return run(solver, rhs,
               (request){false, true, "u", u, length, NULL, NULL, detectors, weights, count},
               check_detectors(detectors, weights, count));
}
