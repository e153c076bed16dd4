/* What the tasks share: their solutions, and the model of what a solve costs. */
#include "converge/reading_task.h"

#include "rhs/rebuild.h"

#include <pnbc/state.h>

pnbc_status pnbci_solution_init(pnbci_solution *solution, pnbci_reading_task *task,
                                const pnbci_discretization *grid) {
    const pnbc_sbp *const axes[3] = {grid->axis[0], grid->axis[1], grid->axis[2]};
    PNBCI_TRY(pnbci_rhs_rebuild(task->rhs, grid->degree, axes, &task->cache, &solution->rhs));
    return pnbc_rhs_create_state(solution->rhs, &solution->u);
}

pnbc_status pnbci_solution_settle(pnbci_solution *solution, pnbc_status status, bool keep,
                                  pnbci_solution *best) {
    const bool replaces = status == PNBC_OK && keep;
    pnbci_solution_release(replaces ? best : solution);
    if (replaces)
        *best = *solution;
    return status;
}

void pnbci_solution_release(pnbci_solution *solution) {
    pnbc_state_destroy(solution->u);
    pnbc_rhs_destroy(solution->rhs);
    *solution = (pnbci_solution){0};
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
