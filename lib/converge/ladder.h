/* The refinement of a discretization until its readings settle, and the estimate of their errors.
 *
 * Each cause of error has levels of rising resolution, and a rung is one level of each. The ladder
 * solves rung after rung, each a level above the last in the one cause whose error is largest. It
 * knows nothing of what is solved: that is behind a pnbci_rung_solver. */
#ifndef PNBCI_CONVERGE_LADDER_H
#define PNBCI_CONVERGE_LADDER_H

#include "core/memory.h"

#include <pnbc/study.h>

enum { PNBCI_CAUSES = 3 };

typedef struct {
    int level[PNBCI_CAUSES];
} pnbci_rung;

/* What is known of a rung before it is solved. */
typedef struct {
    bool exists;
    double resolution[PNBCI_CAUSES]; /* in proportion to the cells, N + 1, and the steps */
    double bytes, work;              /* the work is a guess, right in its ratios */
    double typical; /* the relative error that such a grid often has; 0 if changes tell enough */
    double hidden;  /* a relative error of the grid that no change shows */
} pnbci_rung_size;

typedef struct {
    pnbci_rung rung;
    pnbci_rung_size size;
    double *value;    /* by reading and part */
    double *unsolved; /* by reading: what an iteration has left */
    double work;      /* that it took */
} pnbci_solved_rung;

typedef struct {
    void *context;
    int64_t readings;
    int parts; /* of a reading: 2 if it is complex */
    /* By cause: the changes that an estimate needs. It is 0 for a cause that the problem lacks, and
     * 1 for a step that shrinks with the cells, whose error the grid's changes show as well. */
    int changes[PNBCI_CAUSES];
    bool uneven[PNBCI_CAUSES]; /* the grid's or the degree's error is known to fall unevenly */
    pnbc_status (*size)(void *context, pnbci_rung rung, pnbci_rung_size *size);
    /* Fills in the values, within `allowed` work, and counts the work even if it fails. If `keep`,
     * this is the best rung so far. PNBC_ERROR_NUMERICAL says that the rung is out of reach. */
    pnbc_status (*solve)(void *context, double allowed, bool keep, pnbci_solved_rung *solved);
} pnbci_rung_solver;

typedef struct {
    double relative, absolute;
    double bytes, work;
    double enough_work; /* a lower limit, which holds once there is an estimate */
    /* If not NULL, values by reading and part: an error within half the distance to them is enough.
     */
    const double *compared;
} pnbci_ladder_goal;

typedef struct {
    pnbci_solved_rung *solved;
    int64_t count, best;
    double *share; /* by reading and cause; infinite until the changes are known */
    double work;   /* of all solves */
    double worst;  /* the largest error over what the goal allows it */
    pnbci_pool pool;
} pnbci_ladder;

/* Fills a ladder that is zeroed but for any earlier `work`. Release it even if this fails. */
pnbc_status pnbci_ladder_climb(pnbci_ladder *ladder, const pnbci_rung_solver *solver,
                               const pnbci_ladder_goal *goal);

/* How far one of the values would lie from the best one at a lower resolution of one cause.
 * Between the rungs and below the first, the error is taken to be of second order. */
double pnbci_ladder_offset(const pnbci_ladder *ladder, int cause, double resolution, int64_t index);

void pnbci_ladder_release(pnbci_ladder *ladder);

/* The size of a - b for one reading; b may be NULL for 0. */
double pnbci_distance(const double *a, const double *b, int64_t reading, int parts);

#endif
