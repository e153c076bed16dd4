/* What the tasks share: their solutions, when an iteration may end, and the model of what a solve
 * costs. */
#include "converge/reading_task.h"

#include "rhs/rebuild.h"

#include <math.h>

static const double FIRST_TOLERANCE = 1e-4, TIGHTENING = 30;
enum { ROUNDS = 7 };

pnbc_status pnbci_solution_init(pnbci_solution *solution, pnbci_reading_task *task,
                                const pnbci_discretization *grid, int states) {
    const pnbc_sbp *const axes[3] = {grid->axis[0], grid->axis[1], grid->axis[2]};
    PNBCI_TRY(pnbci_rhs_rebuild(task->rhs, grid->degree, axes, &task->cache, &solution->rhs));
    solution->length = states * solution->rhs->problem.layout.size;
    return states > 0 ? PNBCI_NEW(solution->u, solution->length) : PNBC_OK;
}

pnbc_status pnbci_solution_settle(pnbci_solution *solution, pnbci_meter *meter, pnbc_status status,
                                  bool keep, pnbci_solution *best) {
    const bool replaces = status == PNBC_OK && keep;
    pnbci_meter_add_beams(meter, solution->rhs);
    pnbci_solution_release(replaces ? best : solution);
    if (replaces)
        *best = *solution;
    return status;
}

void pnbci_solution_release(pnbci_solution *solution) {
    pnbci_free(solution->u);
    pnbc_rhs_destroy(solution->rhs);
    *solution = (pnbci_solution){0};
}

/* A solver's tolerance is relative to the source, and says little about a faint reading. A reading
 * stands still if its change is small beside its own tolerance, or beside its distance from the
 * best rung so far. Tightening takes away most of the error, so a part of the change is left. */
pnbc_status pnbci_tighten(pnbci_iteration *iterate, void *context, int fewest, int64_t readings,
                          const pnbci_ladder_goal *goal, const pnbci_ladder *ladder,
                          pnbci_solved_rung *solved) {
    const double *best = ladder && ladder->count > 0 ? ladder->solved[ladder->best].value : NULL;
    double *value = NULL;
    PNBCI_TRY(PNBCI_NEW(value, readings));
    pnbc_status status = PNBC_OK;
    int round = 0;
    for (bool still = false; round < ROUNDS && (round < fewest || !still); round++) {
        double residual = 0;
        status = iterate(context, FIRST_TOLERANCE / pow(TIGHTENING, round), value, &residual);
        if (status != PNBC_OK)
            break;
        still = true;
        for (int64_t i = 0; i < readings; i++) {
            const double allowed = fmax(fmax(goal->relative * fabs(value[i]), goal->absolute),
                                        best ? fabs(value[i] - best[i]) / 2 : 0);
            const double change = fabs(value[i] - solved->value[i]);
            still = still && change <= allowed / 10;
            solved->value[i] = value[i];
            solved->unsolved[i] = fmax(change / 4, residual * fabs(value[i]));
        }
    }
    pnbci_free(value);
    /* Rounding or the limit may end it, and the state is then that of the round before. */
    if (round > 1 && (status == PNBC_ERROR_NUMERICAL || status == PNBC_STOPPED))
        return PNBC_OK;
    return status;
}

/* The dense blocks of the faces grow with the moments, and a call has a cost of its own. */
double pnbci_evaluation_work(const pnbci_discretization *grid) {
    return grid->unknowns * (1 + grid->moments / 500) + 2000;
}

/* The constants are from the tables of docs/steady.md. A slab is factorised. In a box an iteration
 * is four evaluations, and their number grows with the degree. */
void pnbci_size_linear_solve(const pnbci_discretization *grid, pnbci_rung_size *size) {
    const double moments = grid->moments, states = grid->dims == 1 ? 10 : 12;
    const double band = grid->dims > 1 ? 0 : 1.5 * grid->order * moments * (1 + grid->periodic);
    size->bytes = grid->own_bytes + sizeof(double) * grid->unknowns * (states + band);
    if (grid->dims == 1)
        size->work = grid->unknowns * (200 + band * (5 + moments / 40));
    else
        size->work = pnbci_evaluation_work(grid) * 4 * (20 + 8 * grid->degree);
}
