/* If an error falls as n^-p, the error after a step from the resolution n to r n is that step's
 * change over r^p - 1. Errors of both signs mix, so one change can be small by chance, and the
 * orders are not known. So a cause's share is the largest of
 *
 *     |d1| / (r1^p1 - 1)                 the last change, at a cautious order,
 *     |dk| / (rk^pk - 1) / (n / nk)^pk   each earlier change, carried on to the present n,
 *     |d1| q / (1 - q), q = d1 / d2      the rest of a geometric series, if that converges slowly.
 *
 * On the grids of a box, errors of two orders can also cancel for several levels, so that the
 * values pass through a flat hump. There the grid's share is at least a few times the last two
 * changes, up to the error that is typical of that level.
 *
 * Each change is between two rungs that differ in that cause alone. */
#include "converge/ladder.h"

#include <math.h>

enum { CHANGES = 4, MOST_RUNGS = 128 };

/* The p above, from the last change back; 0 leaves a change out. docs/choosing.md has what they
 * cover. */
static const double ORDER[PNBCI_CAUSES][CHANGES] = {
    [PNBC_CAUSE_GRID] = {1.5, 2, 2.5},
    [PNBC_CAUSE_DEGREE] = {1, 1.25, 2},
    [PNBC_CAUSE_STEP] = {1.5, 2},
};
/* The same for a cause whose error is known to fall unevenly, and so needs a longer memory. */
static const double UNEVEN_ORDER[PNBCI_CAUSES][CHANGES] = {
    [PNBC_CAUSE_GRID] = {1, 1.5, 2},
    [PNBC_CAUSE_DEGREE] = {1, 1, 1, 1.5},
};
/* The largest q: where the last change alone is slow, and where the one before it was too. The
 * latter is how a void, or a flux that diverges as log N, shows. */
static const double SLOW_ONCE = 0.85, SLOW_TWICE = 0.95;
static const double HUMP = 3; /* the "few times" above */
static const double ROUNDING = 1e-10;
/* A cause with less than this part of the errors is not worth a larger solve. */
static const double LEAST_VOTE = 0.2;

typedef struct {
    pnbci_ladder *ladder;
    const pnbci_rung_solver *solver;
    const pnbci_ladder_goal *goal;
    bool blocked[PNBCI_CAUSES]; /* a higher level was out of reach */
    bool probed[PNBCI_CAUSES];  /* the rung below the best was tried */
} climb;

/* Two rungs that differ by one level of one cause. */
typedef struct {
    const pnbci_solved_rung *coarse, *fine;
} pair;

double pnbci_distance(const double *a, const double *b, int64_t reading, int parts) {
    double distance = 0;
    for (int64_t i = reading * parts; i < (reading + 1) * parts; i++)
        distance = hypot(distance, a[i] - (b ? b[i] : 0));
    return distance;
}

static const pnbci_solved_rung *best_of(const climb *c) {
    return &c->ladder->solved[c->ladder->best];
}

static pnbci_rung moved(pnbci_rung rung, int cause, int levels) {
    rung.level[cause] += levels;
    return rung;
}

static const pnbci_solved_rung *find(const pnbci_ladder *ladder, pnbci_rung rung) {
    for (const pnbci_solved_rung *s = ladder->solved; s < ladder->solved + ladder->count; s++)
        if (memcmp(&s->rung, &rung, sizeof rung) == 0)
            return s;
    return NULL;
}

/* By how many levels of the other causes a rung lies below the best. */
static int age_of(const pnbci_ladder *ladder, const pnbci_solved_rung *solved, int cause) {
    int age = 0;
    for (int other = 0; other < PNBCI_CAUSES; other++)
        age += other == cause
                   ? 0
                   : ladder->solved[ladder->best].rung.level[other] - solved->rung.level[other];
    return age;
}

/* The latest change onto a level of a cause; `fine` is NULL if there is none. */
static pair change_onto(const pnbci_ladder *ladder, int cause, int level) {
    pair latest = {NULL, NULL};
    for (const pnbci_solved_rung *s = ladder->solved; s < ladder->solved + ladder->count; s++) {
        const pnbci_solved_rung *coarse =
            s->rung.level[cause] == level ? find(ladder, moved(s->rung, cause, -1)) : NULL;
        if (coarse &&
            (!latest.fine || age_of(ladder, s, cause) < age_of(ladder, latest.fine, cause)))
            latest = (pair){coarse, s};
    }
    return latest;
}

static double ratio_of(pair change, int cause) {
    return fmax(change.fine->size.resolution[cause] / change.coarse->size.resolution[cause], 1.1);
}

static double change_of(const climb *c, pair change, int64_t reading) {
    return pnbci_distance(change.fine->value, change.coarse->value, reading, c->solver->parts);
}

/* The q above, for changes of equal ratios. It is 0 if they point opposite ways. */
static double contraction(const climb *c, int cause, const pair change[2], int64_t reading) {
    double product = 0;
    for (int64_t i = reading * c->solver->parts; i < (reading + 1) * c->solver->parts; i++)
        product += (change[0].fine->value[i] - change[0].coarse->value[i]) *
                   (change[1].fine->value[i] - change[1].coarse->value[i]);
    const double last = change_of(c, change[0], reading) / log(ratio_of(change[0], cause));
    const double before = change_of(c, change[1], reading) / log(ratio_of(change[1], cause));
    return product <= 0 ? 0 : last < before ? last / before : 1;
}

/* The formula at the top. With one change where two are needed, the series may be a slow one. */
static double share_of(const climb *c, int cause, const pair *change, int known, int64_t reading) {
    const double *order = c->solver->uneven[cause] ? UNEVEN_ORDER[cause] : ORDER[cause];
    double share = 0, carried = 1;
    for (int k = 0; k < known && order[k] > 0; k++) {
        const double p = order[k], r = ratio_of(change[k], cause);
        share = fmax(share, change_of(c, change[k], reading) / (pow(r, p) - 1) / pow(carried, p));
        carried *= r;
    }
    if (cause == PNBC_CAUSE_GRID && known > 1) {
        const pnbci_solved_rung *best = best_of(c);
        const double size = pnbci_distance(best->value, NULL, reading, c->solver->parts);
        const double recent =
            fmax(change_of(c, change[0], reading), change_of(c, change[1], reading));
        share = fmax(share, fmin(HUMP * recent, best->size.typical * size));
    }
    const double unknown = c->solver->changes[cause] > 1 ? 1 : 0;
    const bool twice = known > 2 && contraction(c, cause, change + 1, reading) > SLOW_ONCE;
    const double q = fmin(known > 1 ? contraction(c, cause, change, reading) : unknown,
                          twice ? SLOW_TWICE : SLOW_ONCE);
    return fmax(share, change_of(c, change[0], reading) * q / (1 - q));
}

static void estimate_cause(climb *c, int cause) {
    const pnbci_solved_rung *best = best_of(c);
    const int level = best->rung.level[cause];
    pair change[CHANGES];
    int known = 0;
    while (known < CHANGES && (change[known] = change_onto(c->ladder, cause, level - known)).fine)
        known++;
    /* A step that shrinks with the cells is judged by halving it once, on a coarse grid. */
    const pair ahead = change_onto(c->ladder, cause, level + 1);
    for (int64_t i = 0; i < c->solver->readings; i++) {
        double *share = &c->ladder->share[i * PNBCI_CAUSES + cause];
        if (c->solver->changes[cause] == 0)
            *share = 0;
        else if (known > 0)
            *share = share_of(c, cause, change, known, i);
        else if (ahead.fine)
            *share = 2 * change_of(c, ahead, i) * ahead.coarse->size.resolution[cause] /
                     best->size.resolution[cause];
        else
            *share = HUGE_VAL;
    }
}

/* Sets the shares, and has each reading that misses the goal split one vote among the causes. So a
 * reading that cannot be helped, such as one whose true value is 0, does not starve the others. */
static void estimate(climb *c, double vote[PNBCI_CAUSES]) {
    const pnbci_solved_rung *best = best_of(c);
    const pnbci_ladder_goal *goal = c->goal;
    const int parts = c->solver->parts;
    for (int cause = 0; cause < PNBCI_CAUSES; cause++) {
        estimate_cause(c, cause);
        vote[cause] = 0;
    }
    c->ladder->worst = 0;
    for (int64_t i = 0; i < c->solver->readings; i++) {
        double *share = &c->ladder->share[i * PNBCI_CAUSES];
        const double size = pnbci_distance(best->value, NULL, i, parts);
        share[PNBC_CAUSE_GRID] += best->unsolved[i] + (best->size.hidden + ROUNDING) * size;
        const double error = share[0] + share[1] + share[2];
        double allowed = fmax(goal->relative * size, goal->absolute);
        if (goal->compared)
            allowed = fmax(allowed, pnbci_distance(best->value, goal->compared, i, parts) / 2);
        const double excess = error == 0                 ? 0
                              : allowed > 1e-300 * error ? error / allowed
                                                         : HUGE_VAL;
        c->ladder->worst = fmax(c->ladder->worst, excess);
        for (int cause = 0; cause < PNBCI_CAUSES && error > allowed && error < HUGE_VAL; cause++)
            vote[cause] += share[cause] / error;
    }
}

/* The work that a rung will take, over its guess. That is as for the best rung, and a level higher
 * it grows again as it did last time. A step up also leaves room for a probe after it. */
static double excess_of_work(const climb *c, pnbci_rung rung) {
    const pnbci_solved_rung *best = best_of(c);
    double excess = best->work / best->size.work;
    for (int cause = 0; cause < PNBCI_CAUSES; cause++) {
        if (rung.level[cause] <= best->rung.level[cause])
            continue;
        const pair last = change_onto(c->ladder, cause, best->rung.level[cause]);
        const double growth = !last.fine ? 1
                                         : last.fine->work / last.fine->size.work /
                                               (last.coarse->work / last.coarse->size.work);
        excess *= 1.4 * fmin(fmax(growth, 1), 2);
    }
    return excess;
}

/* Solves a rung, unless it is beyond the limits or out of reach. */
static pnbc_status try_rung(climb *c, pnbci_rung rung, bool keep, double limit, bool *solved) {
    pnbci_ladder *ladder = c->ladder;
    const pnbci_rung_solver *solver = c->solver;
    pnbci_solved_rung *next = &ladder->solved[ladder->count];
    const double allowed = c->goal->work - ladder->work;
    *solved = false;
    if (ladder->count == MOST_RUNGS)
        return PNBC_OK;
    *next = (pnbci_solved_rung){.rung = rung};
    PNBCI_TRY(solver->size(solver->context, rung, &next->size));
    if (!next->size.exists)
        return PNBC_OK;
    const double work = next->size.work * (ladder->count > 0 ? excess_of_work(c, rung) : 1);
    if (next->size.bytes > c->goal->bytes || work > fmin(allowed, limit - ladder->work))
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(&ladder->pool, next->value, solver->readings * solver->parts));
    PNBCI_TRY(PNBCI_POOL_NEW(&ladder->pool, next->unsolved, solver->readings));
    const pnbc_status status = solver->solve(solver->context, allowed, keep, next);
    ladder->work += next->work;
    if (status != PNBC_OK)
        return status == PNBC_ERROR_NUMERICAL && ladder->count > 0 ? PNBC_OK : status;
    *solved = true;
    ladder->best = keep ? ladder->count : ladder->best;
    ladder->count++;
    if (keep)
        memset(c->probed, 0, sizeof c->probed);
    return PNBC_OK;
}

/* The cause with the fewest changes, of those that lack some; -1 if none does. The degree goes
 * first, since the grid's error at P1 says little. */
static int cause_without_changes(const climb *c) {
    static const int turn[] = {PNBC_CAUSE_DEGREE, PNBC_CAUSE_STEP, PNBC_CAUSE_GRID};
    const int *level = best_of(c)->rung.level;
    int chosen = -1;
    for (int k = 0; k < PNBCI_CAUSES; k++) {
        const int cause = turn[k], needed = c->solver->changes[cause];
        if (needed > 1 && level[cause] < needed && !c->blocked[cause] &&
            (chosen < 0 || level[cause] < level[chosen]))
            chosen = cause;
    }
    return chosen;
}

static int cause_with_most_votes(const climb *c, const double vote[PNBCI_CAUSES]) {
    const double least = LEAST_VOTE * (vote[0] + vote[1] + vote[2]);
    int chosen = -1;
    for (int cause = 0; cause < PNBCI_CAUSES; cause++)
        if (!c->blocked[cause] && vote[cause] > least && (chosen < 0 || vote[cause] > vote[chosen]))
            chosen = cause;
    return chosen;
}

/* The causes act on each other: a coarse grid smooths what a high degree would resolve. So a last
 * change that lies more than a level back is measured again, by the rung below the best. */
static int cause_with_old_change(const climb *c) {
    for (int cause = 0; cause < PNBCI_CAUSES; cause++) {
        const pair last = change_onto(c->ladder, cause, best_of(c)->rung.level[cause]);
        if (last.fine && age_of(c->ladder, last.fine, cause) > 1 && !c->probed[cause])
            return cause;
    }
    return -1;
}

/* The one look ahead for a step that shrinks with the cells, once the degree has risen. */
static pnbc_status look_ahead(climb *c) {
    const pnbci_rung rung = best_of(c)->rung;
    bool solved = false;
    if (c->solver->changes[PNBC_CAUSE_STEP] != 1 || change_onto(c->ladder, PNBC_CAUSE_STEP, 1).fine)
        return PNBC_OK;
    return try_rung(c, moved(rung, PNBC_CAUSE_STEP, 1), false, HUGE_VAL, &solved);
}

static pnbc_status climb_from_first(climb *c) {
    for (;;) {
        double vote[PNBCI_CAUSES];
        bool solved = false;
        estimate(c, vote);
        int cause = cause_without_changes(c);
        const double limit = cause < 0 ? c->goal->enough_work : HUGE_VAL;
        if (cause < 0 && c->ladder->worst > 1)
            cause = cause_with_most_votes(c, vote);
        if (cause >= 0) {
            PNBCI_TRY(try_rung(c, moved(best_of(c)->rung, cause, 1), true, limit, &solved));
            c->blocked[cause] = !solved;
            PNBCI_TRY(look_ahead(c));
            continue;
        }
        cause = cause_with_old_change(c);
        if (cause < 0)
            return PNBC_OK;
        c->probed[cause] = true;
        PNBCI_TRY(try_rung(c, moved(best_of(c)->rung, cause, -1), false, HUGE_VAL, &solved));
    }
}

pnbc_status pnbci_ladder_climb(pnbci_ladder *ladder, const pnbci_rung_solver *solver,
                               const pnbci_ladder_goal *goal) {
    climb c = {.ladder = ladder, .solver = solver, .goal = goal};
    bool solved = false;
    ladder->worst = HUGE_VAL;
    PNBCI_TRY(PNBCI_POOL_NEW(&ladder->pool, ladder->solved, MOST_RUNGS + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(&ladder->pool, ladder->share, solver->readings * PNBCI_CAUSES));
    PNBCI_TRY(try_rung(&c, (pnbci_rung){{0}}, true, HUGE_VAL, &solved));
    if (!solved)
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "the limits are %g bytes and a work of %g; the coarsest problem needs %.3g "
            "and %.3g",
            goal->bytes, goal->work, ladder->solved->size.bytes, ladder->solved->size.work);
    return climb_from_first(&c);
}

double pnbci_ladder_offset(const pnbci_ladder *ladder, int cause, double resolution,
                           int64_t index) {
    double offset = 0;
    for (int level = ladder->solved[ladder->best].rung.level[cause]; level > 0; level--) {
        const pair change = change_onto(ladder, cause, level);
        if (!change.fine)
            break;
        const double fine = change.fine->size.resolution[cause];
        const double part = (pow(fine / resolution, 2) - 1) / (pow(ratio_of(change, cause), 2) - 1);
        offset += fmax(level > 1 ? fmin(part, 1) : part, 0) *
                  (change.coarse->value[index] - change.fine->value[index]);
    }
    return offset;
}

void pnbci_ladder_release(pnbci_ladder *ladder) {
    pnbci_pool_free(&ladder->pool);
    *ladder = (pnbci_ladder){0};
}
