/* What the parts of one problem must have alike. Parts that differ in it could wait for each other
 * for ever, or solve no problem at all. Fields and callbacks are each part's own. */
#ifndef PNBCI_PROBLEM_CONSISTENCY_H
#define PNBCI_PROBLEM_CONSISTENCY_H

#include "problem/problem.h"

/* pnbci_expect for the materials and walls. `work` has room for degree + 2 rates. */
void pnbci_expect_problem(const pnbci_problem *problem, double *work);

#endif
