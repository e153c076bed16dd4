/* What an evaluator remembers of the states that its latest runs ended with. A state alone does not
 * say which step led to it, and a caller may take a new stepper for each call. */
#ifndef PNBCI_RHS_RUN_ENDS_H
#define PNBCI_RHS_RUN_ENDS_H

#include <stdbool.h>
#include <stdint.h>

/* See step/energy_guard.h. */
typedef struct {
    double norm;     /* 0 if there is none yet */
    int64_t counted; /* the steps whose sources it includes, plus 1; or 0 if it leaves them out */
    int excused;     /* the checks in a row that a pulse has explained */
} pnbci_energy_bound;

typedef struct {
    double t, energy; /* the bits of the energy tell the state; it is 0 in an unused place */
    int64_t version;  /* these two are the problem's */
    uint64_t medium;
    pnbci_energy_bound bound;

    /* See step/strang.c. All are 0 for a state that no Strang step has touched. */
    double step, stable, since_jump;
    bool implicit_end, mixed;
} pnbci_run_end;

enum { PNBCI_RUN_ENDS = 64 };

/* A ring. A zeroed one is empty. */
typedef struct {
    pnbci_run_end end[PNBCI_RUN_ENDS];
    int next;
} pnbci_run_ends;

#endif
