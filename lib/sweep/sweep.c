#include "sweep/sweep.h"

#include "core/parallel.h"
#include "sweep/surface_terms.h"
#include "sweep/time_skewing.h"

typedef struct {
    const pnbci_sweep *sweep;
    pnbci_phase phase;
} pass;

/* Goes through all planes with one block of rows before the next, so that the rows which a
 * derivative reads again in the next plane are still in the cache. */
static void run_pass(pnbci_thread thread, void *context) {
    const pass *p = context;
    const pnbci_plan *plan = p->sweep->plan;
    const int64_t across = pnbci_most_nodes(&plan->problem->layout, 1), block = plan->block_rows;
    const int64_t rows = across * pnbci_most_nodes(&plan->problem->layout, 2);
    const int64_t begin = pnbci_partition(thread, rows, 0), end = pnbci_partition(thread, rows, 1);
    pnbci_thread_sweep local;
    pnbci_thread_sweep_start(&local, p->sweep, thread.index, &plan->scratch[thread.index]);
    for (int64_t j = 0; j < across; j += block) {
        const int64_t j_end = pnbci_clamp(j + block, 0, across);
        for (int64_t k = begin / across; k * across < end; k++) {
            const pnbci_row_block part = {p->phase,
                                          pnbci_clamp(begin - k * across, j, j_end),
                                          pnbci_clamp(end - k * across, j, j_end),
                                          k,
                                          .prefetches = true,
                                          .touches_pages = true};
            pnbci_thread_sweep_run(&local, &part);
            pnbci_thread_sweep_report(&local, &part, p->sweep->observer);
        }
    }
    pnbci_thread_sweep_finish(&local);
}

static void run_phase(const pnbci_sweep *sweep, pnbci_phase phase) {
    pass p = {sweep, phase};
    pnbci_parallel_run(sweep->plan->threads, run_pass, &p);
}

pnbc_status pnbci_sweep_run(const pnbci_sweep *sweep) {
    const pnbci_plan *plan = sweep->plan;
    PNBCI_TRY(pnbci_surface_terms_start(sweep));
    if (!sweep->differences || !plan->halo.any) {
        run_phase(sweep, PNBCI_ALL_NODES);
        return PNBC_OK;
    }
    /* Each degree parity reads the other. */
    const int degree_parities = sweep->terms & PNBC_TERMS_EVEN_ONLY  ? 2
                                : sweep->terms & PNBC_TERMS_ODD_ONLY ? 1
                                                                     : 3;
    PNBCI_TRY(pnbci_halo_start(&plan->halo, &plan->problem->layout, &plan->problem->comm,
                               degree_parities, sweep->u));
    run_phase(sweep, PNBCI_INNER_NODES);
    PNBCI_TRY(plan->problem->comm.finish(plan->problem->comm.context));
    run_phase(sweep, PNBCI_OUTER_NODES);
    return PNBC_OK;
}

pnbc_status pnbci_sweep_accumulate(const pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                   int terms, const double *u, double a, double b, double *y) {
    /* J* = S J S differs from J only in the sign of what couples the two degree parities. */
    const pnbci_update update = {.mass = 1,
                                 .old = a,
                                 .relax = terms & PNBC_TERMS_RELAXATION ? b : 0,
                                 .gain = terms & PNBCI_TERMS_ADJOINT ? -b : b};
    const pnbci_sweep sweep = {plan, coefficients, terms, terms & PNBC_TERMS_TRANSPORT, update, b,
                               u,    .y = y};
    return pnbci_sweep_run(&sweep);
}

void pnbci_sweep_solve(const pnbci_plan *plan, const pnbci_coefficients *coefficients, int terms,
                       double shift, double gamma, const double *b, double *x) {
    const pnbci_update update = {.mass = shift, .implicit = gamma, .carry = 1};
    const pnbci_sweep sweep = {plan, coefficients, terms | PNBC_TERMS_RELAXATION, false, update, 0,
                               b,    .y = x};
    run_phase(&sweep, PNBCI_ALL_NODES);
}

pnbc_status pnbci_sweep_balance(const pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                double *u) {
    const pnbci_update update = {.implicit = 1, .gain = 1};
    const pnbci_sweep sweep = {
        plan, coefficients, PNBC_TERMS_OPERATOR | PNBC_TERMS_ODD_ONLY, true, update, 0, u, .y = u};
    return pnbci_sweep_run(&sweep);
}

pnbci_sweep pnbci_sweep_of_move(const pnbci_plan *plan, const pnbci_move *move, int degree_parity,
                                double *u) {
    const pnbci_update update = {.mass = 1,
                                 .fit = move->step / 2,
                                 .implicit = move->theta * move->length,
                                 .keep = 1,
                                 .relax = move->length,
                                 .gain = move->length};
    return (pnbci_sweep){plan,
                         move->coefficients,
                         PNBC_TERMS_ALL | degree_parity,
                         true,
                         update,
                         update.relax - update.implicit,
                         u,
                         u,
                         .observer = move->observer};
}

pnbc_status pnbci_sweep_move(const pnbci_plan *plan, const pnbci_move *odd, double *u) {
    const pnbci_sweep sweep = pnbci_sweep_of_move(plan, odd, PNBC_TERMS_ODD_ONLY, u);
    return pnbci_sweep_run(&sweep);
}

pnbc_status pnbci_sweep_prepare_steps(pnbci_plan *plan, int64_t step_bytes, int64_t *at_once) {
    PNBCI_TRY(pnbci_plan_prepare_solves(plan));
    return pnbci_skewing_prepare(plan, step_bytes, at_once);
}

pnbc_status pnbci_sweep_steps(const pnbci_plan *plan, const pnbci_move moves[], int64_t steps,
                              double *u) {
    pnbci_sweep sweeps[2 * PNBCI_MOST_DEPTH];
    for (int64_t h = 0; h < 2 * steps; h++)
        sweeps[h] = pnbci_sweep_of_move(plan, &moves[h],
                                        h % 2 ? PNBC_TERMS_EVEN_ONLY : PNBC_TERMS_ODD_ONLY, u);
    int64_t done = 0;
    while (plan->depth > 0 && plan->stage_count > 0 && done < steps)
        done += pnbci_skewed_steps(sweeps + 2 * done, steps - done);
    for (int64_t h = 2 * done; h < 2 * steps; h++)
        PNBCI_TRY(pnbci_sweep_run(&sweeps[h]));
    return PNBC_OK;
}
