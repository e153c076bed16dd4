/* The steps of Strang's splitting, for the stepper and for whoever takes them again from a list. */
#ifndef PNBCI_STEP_STRANG_H
#define PNBCI_STEP_STRANG_H

#include "measure/tally.h"
#include "step/step_list.h"

/* The move of the odd degrees and that of the even ones, with the coefficients at the start and in
 * the middle of the step. The first also ends the step before. A step of length 0 does only that.
 */
void pnbci_strang_moves(pnbci_coefficients *const coefficients[2], const pnbci_listed_step *step,
                        pnbci_move moves[2]);

/* Steps wait until there are `at_once`, which then share a pass over u. */
typedef struct {
    const pnbci_plan *plan;
    double *u;
    pnbci_tally *tally; /* may be NULL */
    int64_t at_once, waiting;
    pnbci_move moves[2 * PNBCI_MOST_DEPTH];
} pnbci_strang_queue;

/* Adds a step for which the tally is weighed. Its coefficients must last while it waits. One of
 * length 0 leaves none waiting. Both calls are collective. */
pnbc_status pnbci_strang_take(pnbci_strang_queue *queue, pnbci_coefficients *const coefficients[2],
                              const pnbci_listed_step *step);
pnbc_status pnbci_strang_flush(pnbci_strang_queue *queue);

#endif
