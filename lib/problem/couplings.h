/* The matrices A and the relaxation of a system, arranged by family for the kernels. */
#ifndef PNBCI_PROBLEM_COUPLINGS_H
#define PNBCI_PROBLEM_COUPLINGS_H

#include "problem/problem.h"

/* Fills the problem's couplings, rate_count, base_rate and coupled. */
pnbc_status pnbci_couplings_init(pnbci_problem *problem);

#endif
