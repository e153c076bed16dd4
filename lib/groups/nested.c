#include "groups/nested.h"

#include "core/dense.h"
#include "rhs/rebuild.h"

#include <math.h>

/* The solutions at two degrees differ by more than this. */
static const double rough_tolerance = 3e-3;

/* A system whose k is nearer to 1 than this counts as critical. */
static const double least_margin = 1e-7;

static pnbc_status pose(pnbci_group_equations *equations, pnbci_evaluators *evaluators,
                        const pnbci_group_task *task, int degree, bool moves_surplus) {
    PNBCI_TRY(pnbci_group_equations_init(equations, evaluators, degree,
                                         (pnbci_transfer_form){task->adjoint, moves_surplus}));
    if (task->finds_k)
        return PNBC_OK;
    return task->adjoint ? pnbci_group_equations_add_detectors(equations, task->detectors)
                         : pnbci_group_equations_add_sources(equations);
}

/* `rough` holds the equations of two degrees in turn. */
static pnbc_status climb(pnbci_evaluators *evaluators, const pnbci_group_task *task,
                         bool moves_surplus, const pnbci_group_goal *goal,
                         pnbci_group_equations rough[2], pnbci_group_equations *equations,
                         pnbci_group_outcome *outcome) {
    const pnbci_problem *top = &evaluators->rhs->problem;
    int highest = 0;
    for (int g = 0; g < evaluators->groups; g++)
        highest = evaluators->degree[g] > highest ? evaluators->degree[g] : highest;
    const bool nests =
        !task->guess && top->layout.dims > 1 && pnbci_rhs_has_any_degree(evaluators->rhs);
    pnbci_group_goal rough_goal = *goal;
    rough_goal.tolerance = fmax(goal->tolerance, rough_tolerance);
    rough_goal.share_of_margin = 0;
    pnbci_group_equations *last = NULL;
    for (int degree = 1, turn = 0; last != equations; degree = 2 * degree + 1, turn = !turn) {
        const bool is_final = !nests || 2 * degree > highest;
        pnbci_group_equations *next = is_final ? equations : &rough[turn];
        PNBCI_TRY(pose(next, evaluators, task, is_final ? highest : degree, moves_surplus));
        if (task->guess)
            pnbci_group_equations_set(next, task->guess);
        for (int g = 0; last && g < next->groups; g++)
            pnbci_copy_moments(last->problem[g], last->x[g], next->problem[g], next->x[g]);
        pnbci_group_equations_release(&rough[!turn]);
        const pnbc_status status =
            pnbci_davidson_solve(next, task->finds_k, is_final ? goal : &rough_goal, outcome);
        /* A lower degree may lack a solution that the true one has. */
        if (is_final || status != PNBC_ERROR_NUMERICAL)
            PNBCI_TRY(status);
        last = status == PNBC_OK ? next : NULL;
    }
    return PNBC_OK;
}

static pnbc_status solve(pnbci_evaluators *evaluators, const pnbci_group_task *task,
                         bool moves_surplus, const pnbci_group_goal *goal,
                         pnbci_group_equations *equations, pnbci_group_outcome *outcome) {
    pnbci_group_equations rough[2] = {{0}};
    const pnbc_status status =
        climb(evaluators, task, moves_surplus, goal, rough, equations, outcome);
    pnbci_group_equations_release(&rough[0]);
    pnbci_group_equations_release(&rough[1]);
    return status;
}

/* The iteration would also find the negative solution of a system that is beyond critical. So k is
 * found first, with all multiplication counted as fission, as accurately as its margin asks. */
static pnbc_status find_margin(pnbci_evaluators *evaluators, pnbci_group_goal goal,
                               pnbci_group_outcome *outcome, double *margin) {
    bool multiplies = false;
    *margin = 1;
    PNBCI_TRY(pnbci_has_chains(&evaluators->rhs->problem, evaluators->groups, true, &multiplies));
    if (!multiplies)
        return PNBC_OK;
    pnbci_group_equations mode = {0};
    goal.tolerance = 1e-2;
    goal.share_of_margin = 0.05;
    const pnbc_status status =
        solve(evaluators, &(pnbci_group_task){.finds_k = true}, true, &goal, &mode, outcome);
    pnbci_group_equations_release(&mode);
    PNBCI_TRY(status);
    *margin = 1 - outcome->k;
    if (*margin < least_margin)
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                          "the system is critical or beyond: each generation multiplies its "
                          "particles by about %.4g, so a fixed source has no steady state",
                          outcome->k);
    return PNBC_OK;
}

pnbc_status pnbci_groups_solve(pnbci_evaluators *evaluators, const pnbci_group_task *task,
                               const pnbci_group_goal *goal, pnbci_group_equations *equations,
                               pnbci_group_outcome *outcome) {
    const pnbci_problem *top = &evaluators->rhs->problem;
    pnbci_group_task own = *task;
    pnbci_group_goal strict = *goal;
    double size =
        task->guess ? pnbci_dense_largest(task->guess, evaluators->groups * top->layout.size) : 0;
    PNBCI_TRY(pnbci_reduce(top, PNBCI_MAX, &size, 1));
    own.guess = size > 0 ? task->guess : NULL;
    if (task->finds_k) {
        bool multiplies = false;
        PNBCI_TRY(pnbci_has_chains(top, evaluators->groups, false, &multiplies));
        if (!multiplies)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "there is no k: no material in the box has fission in a group that "
                              "the particles from fission reach");
    } else {
        /* An error is multiplied as the source is. */
        double margin = 1;
        PNBCI_TRY(find_margin(evaluators, *goal, outcome, &margin));
        strict.tolerance = fmax(goal->tolerance * margin, fmin(goal->tolerance, 1e-11));
    }
    return solve(evaluators, &own, false, &strict, equations, outcome);
}
