/* The inside of a study. */
#ifndef PNBCI_CONVERGE_STUDY_H
#define PNBCI_CONVERGE_STUDY_H

#include "converge/reading_task.h"

/* What the latest call that took an evaluator has found. A zeroed one is empty. */
typedef struct {
    pnbci_discretization grid;
    pnbci_solution solution;
    bool ran;
    int64_t readings; /* 0 after grading alone */
    int parts;
    double *value, *share;   /* by reading and part; by reading and cause */
    double work, final_work; /* of the whole call, and of the solve that it ended with */
} pnbci_findings;

struct pnbc_study {
    pnbci_question question;
    double bytes, work;
    pnbc_study_progress_fn progress;
    void *user;
    pnbci_findings findings;
};

void pnbci_findings_release(pnbci_findings *findings);

#endif
