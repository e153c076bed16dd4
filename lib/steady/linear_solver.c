/* Defect correction: each round takes the true residual r = b - A x, and has a method reduce it.
 * A* = S A S, so an adjoint problem is a forward one for S x, with the right-hand side S b. */
#include "steady/linear_solver.h"

#include "core/dense.h"
#include "sweep/sweep.h"

#include <float.h>
#include <math.h>

/* A solve is given up after this many rounds in a row that do not halve the best residual. */
enum { MOST_IDLE_ROUNDS = 2 };

/* Or once the residual has not halved in this many iterations and twice as many as went before. */
enum { PATIENCE = 1000 };

/* Or once it has grown this much. */
static const double most_growth = 1e8;

/* With fainter sources the squares of a residual underflow, which would pass for convergence. */
static const double least_scale = 1e-120;

/* How far a solve has come. Norms are absolute. */
typedef struct {
    pnbci_round round;
    bool in_round;
    double scale;   /* |b| */
    double first;   /* the true residual of the first guess, relative */
    double best;    /* the least true residual after a round */
    int idle;       /* the rounds since that last halved */
    double mark;    /* the estimate when it last halved in this round */
    int64_t marked; /* the iteration at which it did */
} history;

struct pnbci_linear_solver {
    pnbci_setup setup;
    history history;
};

/* One call. */
typedef struct {
    const pnbci_linear_system *system;
    const pnbci_goal *goal;
    pnbci_outcome *outcome;
    pnbci_setup *setup;
    history *history;
    pnbci_round *round;
    int64_t first_iteration;
} solve;

pnbc_status pnbci_linear_solver_create(pnbci_linear_solver **solver) {
    return PNBCI_NEW(*solver, 1);
}

void pnbci_linear_solver_destroy(pnbci_linear_solver *solver) {
    if (solver)
        pnbci_setup_release(&solver->setup);
    pnbci_free(solver);
}

pnbc_status pnbci_linear_operator(pnbci_linear_solver *solver, const pnbci_linear_system *system,
                                  const pnbci_operator **op) {
    *op = &solver->setup.op;
    return pnbci_setup_update(&solver->setup, system->plan, system->coefficients,
                              (pnbci_shift){system->shift, system->omits_m_change}, false);
}

/* Sets r to the right-hand side. */
static pnbc_status load(const solve *s) {
    const pnbci_linear_system *system = s->system;
    double *r = s->round->r;
    if (system->b && system->times_m)
        pnbci_vector_scale(system->plan, &system->coefficients->rates.m, system->b, r);
    else if (system->b)
        pnbci_vector_combine(system->plan, PNBCI_ALL_DEGREES, 0, r, 1, system->b);
    if (system->b && system->adjoint)
        pnbci_flip_odd(system->plan, r, r);
    return system->sources
               ? pnbci_sweep_add_sources(system->plan, system->coefficients, system->b ? 1 : 0, r)
               : PNBC_OK;
}

static pnbc_status norm_of_r(const solve *s, double *norm) {
    const double *r = s->round->r;
    PNBCI_TRY(pnbci_vector_dot(s->system->plan, PNBCI_ALL_DEGREES, NULL, r, r, norm));
    *norm = sqrt(*norm);
    return PNBC_OK;
}

/* Turns the right-hand side in r into the residual, and records its size. With `sources` they are
 * the whole of it, and r need not hold them. */
static pnbc_status subtract_product(const solve *s, const pnbci_coefficients *sources) {
    const pnbci_round *round = s->round;
    double norm;
    PNBCI_TRY(sources
                  ? pnbci_operator_residual(round->op, sources, round->x, round->r)
                  : pnbci_operator_apply(round->op, PNBCI_ALL_DEGREES, 1, round->r, -1, round->x));
    PNBCI_TRY(norm_of_r(s, &norm));
    s->outcome->residual = norm / s->history->scale;
    return PNBC_OK;
}

/* Brings all of x up to date, and takes its true residual. */
static pnbc_status measure(const solve *s) {
    const pnbci_round *round = s->round;
    const pnbci_coefficients *sources = s->system->b ? NULL : s->system->coefficients;
    if (!sources)
        PNBCI_TRY(load(s));
    if (s->setup->method->eliminates_odd && !round->refines)
        PNBCI_TRY(pnbci_operator_complete(round->op, sources, round->r, round->x));
    return subtract_product(s, sources);
}

static double tolerance_of(const solve *s) {
    return fmax(s->goal->tolerance, s->goal->reduction * s->history->first);
}

static bool has_converged(const solve *s) {
    return islessequal(s->outcome->residual, tolerance_of(s));
}

static bool is_exhausted(const solve *s) {
    return s->outcome->iterations - s->first_iteration >= s->goal->max_iterations;
}

/* Watches the estimate for signs that more iterations would not help. */
static void judge(const solve *s) {
    history *h = s->history;
    const int64_t iterations = s->outcome->iterations;
    if (isless(h->round.norm, h->mark / 2)) {
        h->mark = h->round.norm;
        h->marked = iterations;
    }
    if (!isless(h->round.norm / most_growth, h->mark) || iterations > PATIENCE + 3 * h->marked)
        h->round.failed = true;
}

pnbc_status pnbci_report_progress(const pnbci_problem *problem, pnbc_steady_progress_fn progress,
                                  void *user, int64_t iteration, double residual) {
    const int64_t version = problem->version;
    pnbc_status status = PNBC_OK;
    if (progress && progress(iteration, residual, user) != 0)
        status =
            PNBCI_FAIL(PNBC_STOPPED,
                       "the progress callback stopped the solver at iteration %" PRId64, iteration);
    if (problem->version != version)
        status = PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                            "the progress callback changed the evaluator; it may only query it");
    return pnbci_agree(problem, status);
}

/* An estimate aims a little below the tolerance, to leave room for its own rounding. */
static bool seems_converged(const solve *s) {
    return islessequal(s->round->norm, 0.9 * tolerance_of(s) * s->history->scale);
}

static pnbc_status begin_round(const solve *s) {
    const pnbci_method *method = s->setup->method;
    s->round->norm = s->outcome->residual * s->history->scale;
    s->round->ended = false;
    s->history->mark = DBL_MAX;
    s->history->in_round = true;
    if (!method->start)
        return PNBC_OK;
    PNBCI_TRY(method->start(s->setup->state, s->round));
    s->round->ended = method->eliminates_odd && seems_converged(s);
    return PNBC_OK;
}

static pnbc_status end_round(const solve *s) {
    history *h = s->history;
    PNBCI_TRY(measure(s));
    h->in_round = false;
    const bool halved = isless(s->outcome->residual, h->best / 2);
    /* What single precision cannot do, double precision may. */
    h->round.refines = !h->round.single || h->round.failed || !halved;
    h->round.failed = h->round.failed && !h->round.single;
    h->idle = halved || h->round.single ? 0 : h->idle + 1;
    h->best = fmin(h->best, s->outcome->residual);
    return PNBC_OK;
}

static pnbc_status iterate(const solve *s) {
    const pnbci_method *method = s->setup->method;
    pnbci_round *round = s->round;
    PNBCI_TRY(method->step(s->setup->state, round));
    const int64_t iterations = ++s->outcome->iterations;
    if (method->steps_per_measure == 0) {
        round->ended = round->ended || seems_converged(s);
    } else if (iterations % method->steps_per_measure == 0 || seems_converged(s)) {
        PNBCI_TRY(measure(s));
        round->norm = s->outcome->residual * s->history->scale;
        round->ended = round->ended || has_converged(s);
    }
    judge(s);
    const bool ends = round->ended || round->failed;
    if (ends)
        PNBCI_TRY(end_round(s));
    return pnbci_report_progress(s->system->plan->problem, s->goal->progress, s->goal->user,
                                 iterations,
                                 ends ? s->outcome->residual : round->norm / s->history->scale);
}

static pnbc_status give_up(const solve *s, const char *why) {
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                      "no convergence: the residual is %s after %" PRId64
                      " iterations, above the tolerance %s. %s",
                      PNBCI_DIGITS(s->outcome->residual), s->outcome->iterations,
                      PNBCI_DIGITS(tolerance_of(s)), why);
}

static bool is_hopeless(const solve *s) {
    return s->round->failed || s->history->idle >= MOST_IDLE_ROUNDS ||
           !isfinite(s->outcome->residual);
}

/* Leaves x and its residual up to date, and the round as it is. */
static pnbc_status pause_round(const solve *s) {
    if (s->history->in_round)
        PNBCI_TRY(measure(s));
    s->outcome->resumable = true;
    return PNBC_OK;
}

/* Between rounds, r holds the true residual. */
static pnbc_status run_rounds(const solve *s) {
    while (s->history->in_round || !has_converged(s)) {
        if (is_exhausted(s)) {
            PNBCI_TRY(pause_round(s));
            return has_converged(s) ? PNBC_OK : give_up(s, "No more iterations are allowed");
        }
        if (!s->history->in_round) {
            if (is_hopeless(s))
                return give_up(s, "It has stopped falling: there is no steady state, as in a "
                                  "closed box that does not absorb, or rounding hides it");
            PNBCI_TRY(begin_round(s));
        }
        const pnbc_status status = s->round->ended || s->round->failed ? end_round(s) : iterate(s);
        if (status == PNBC_STOPPED)
            PNBCI_TRY(pause_round(s));
        PNBCI_TRY(status);
    }
    return PNBC_OK;
}

/* Loads the right-hand side. The scale that it leaves is 0 only if that is. */
static pnbc_status find_scale(const solve *s) {
    const pnbci_problem *problem = s->system->plan->problem;
    double *scale = &s->history->scale;
    PNBCI_TRY(load(s));
    PNBCI_TRY(norm_of_r(s, scale));
    if (!isfinite(*scale))
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the norm of the sources overflows");
    /* The limit is on q / m, as far as the range of doubles allows. */
    const double m = problem->slowing ? 1 : fmin(fmax(1 / problem->speed, 1e-12), 1);
    if (*scale >= least_scale * m)
        return PNBC_OK;
    double largest = pnbci_dense_largest(s->round->r, problem->layout.size);
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, &largest, 1));
    if (largest == 0)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                      "the sources reach only %s, so the norm of a residual underflows; scale them "
                      "to a norm of at least %g",
                      PNBCI_DIGITS(largest), least_scale * m);
}

static pnbc_status begin(const solve *s) {
    PNBCI_TRY(find_scale(s));
    if (s->history->scale == 0) {
        pnbci_vector_combine(s->system->plan, PNBCI_ALL_DEGREES, 0, s->round->x, 0, s->round->x);
        s->outcome->residual = 0;
        return PNBC_OK;
    }
    double moved = !pnbci_is_all_zero(s->round->x, s->system->plan->problem->layout.size);
    PNBCI_TRY(pnbci_reduce(s->system->plan->problem, PNBCI_MAX, &moved, 1));
    if (moved > 0)
        PNBCI_TRY(subtract_product(s, NULL));
    s->history->best = s->outcome->residual;
    s->history->first = isfinite(s->outcome->residual) ? s->outcome->residual : 0;
    if (has_converged(s))
        return PNBC_OK;
    PNBCI_TRY(pnbci_setup_complete(s->setup));
    return run_rounds(s);
}

static pnbc_status take_up(const solve *s) {
    return has_converged(s) ? PNBC_OK : run_rounds(s);
}

static pnbc_status run(pnbc_status (*work)(const solve *), pnbci_linear_solver *solver,
                       const pnbci_linear_system *system, const pnbci_goal *goal, double *x,
                       pnbci_outcome *outcome) {
    history *h = &solver->history;
    const solve s = {system, goal, outcome, &solver->setup, h, &h->round, outcome->iterations};
    h->round.op = &solver->setup.op;
    h->round.x = x;
    h->round.r = solver->setup.r;
    outcome->resumable = false;
    if (system->adjoint)
        pnbci_flip_odd(system->plan, x, x);
    /* The operator ignores what lies outside a body, and the preconditioner writes there. */
    pnbci_body_scale(system->plan->problem->body, PNBCI_CLEARED_OUTSIDE, x);
    const pnbc_status status = work(&s);
    pnbci_body_scale(system->plan->problem->body, PNBCI_CLEARED_OUTSIDE, x);
    if (system->adjoint)
        pnbci_flip_odd(system->plan, x, x);
    outcome->resumable = outcome->resumable && status != PNBC_OK;
    return status;
}

pnbc_status pnbci_linear_solve(pnbci_linear_solver *solver, const pnbci_linear_system *system,
                               const pnbci_goal *goal, double *x, pnbci_outcome *outcome) {
    *outcome = (pnbci_outcome){.residual = 1};
    solver->history = (history){0};
    PNBCI_TRY(pnbci_setup_update(&solver->setup, system->plan, system->coefficients,
                                 (pnbci_shift){system->shift, system->omits_m_change},
                                 goal->allows_stale));
    return run(begin, solver, system, goal, x, outcome);
}

pnbc_status pnbci_linear_resume(pnbci_linear_solver *solver, const pnbci_linear_system *system,
                                const pnbci_goal *goal, double *x, pnbci_outcome *outcome) {
    return run(take_up, solver, system, goal, x, outcome);
}
