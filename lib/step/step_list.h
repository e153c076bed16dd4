/* The steps that a stepper takes, as a list, so that they can be taken again and transposed. */
#ifndef PNBCI_STEP_STEP_LIST_H
#define PNBCI_STEP_STEP_LIST_H

#include "core/memory.h"
#include "medium/amplitudes.h"

enum { PNBCI_LISTED_NODES = 3 };

/* The half move with which Strang's splitting settles is a step of its own, of length 0. */
typedef struct {
    double from, to, length;
    double unsettled;  /* Strang: the step before, whose last half this one does; or 0 */
    double theta, fit; /* Strang: the `theta` and the `step` of its move of the odd degrees */
    double t[PNBCI_LISTED_NODES]; /* of its coefficients */
    pnbci_flash flash[PNBCI_LISTED_NODES];
} pnbci_listed_step;

/* A zeroed list is empty. */
typedef struct {
    pnbci_listed_step *step;
    int64_t count;
    pnbci_amplitudes *amplitudes; /* to which the steps point */
    double tolerance;             /* of the implicit method's solves */
} pnbci_step_list;

pnbc_status pnbci_step_list_add(pnbci_step_list *list, const pnbci_listed_step *step);
void pnbci_step_list_release(pnbci_step_list *list);

/* The longest step from t that reaches into no listed step shorter than itself. */
double pnbci_step_list_limit(const pnbci_step_list *list, double t);

#endif
