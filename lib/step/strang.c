/* Half a step of the odd degrees, a whole trapezoidal step of the even ones, and half a step of the
 * odd ones.
 *
 * The two halves take C at the middle of the step: the first is implicit and the second explicit.
 * Then every term of the equations has the same quadrature, so the time integral of the state is
 * exact, whatever the start, the jumps of the sources and the lengths of the steps. But the
 * explicit half leaves an error of first order on the faces. So where the run is smooth, a state
 * that the caller sees gets an implicit last half instead, which an explicit first half takes back.
 */
#include "step/strang.h"

#include "problem/checks.h"
#include "step/scheme.h"
#include "step/step_change.h"
#include "voids/extent.h"

#include <math.h>

/* The half that ends one step and the half that starts the next are one move. */
void pnbci_strang_moves(pnbci_coefficients *const coefficients[2], const pnbci_listed_step *step,
                        pnbci_move moves[2]) {
    const double length = step->length;
    moves[0] = (pnbci_move){coefficients[0], (step->unsettled + length) / 2, step->theta,
                            .step = step->fit};
    moves[1] = (pnbci_move){coefficients[1], length, 0.5, .step = length};
}

pnbc_status pnbci_strang_flush(pnbci_strang_queue *queue) {
    const int64_t steps = queue->waiting;
    queue->waiting = 0;
    return pnbci_sweep_steps(queue->plan, queue->moves, steps, queue->u);
}

pnbc_status pnbci_strang_take(pnbci_strang_queue *queue, pnbci_coefficients *const coefficients[2],
                              const pnbci_listed_step *step) {
    pnbci_move moves[2];
    pnbci_strang_moves(coefficients, step, moves);
    if (step->length == 0) {
        moves[0].observer = pnbci_tally_observe_settling(queue->tally);
        PNBCI_TRY(pnbci_strang_flush(queue));
        return pnbci_sweep_move(queue->plan, &moves[0], queue->u);
    }
    /* In a thick absorber the detectors need the states before and after a step, which then shares
     * no pass. Steps of a split box never do, so its parts may differ in that. */
    const pnbci_inertia inertia = {&coefficients[1]->rates, step->length};
    const bool alone = pnbci_tally_has_inertia(queue->tally, inertia);
    if (alone) {
        PNBCI_TRY(pnbci_strang_flush(queue));
        pnbci_tally_add_inertia(queue->tally, inertia, -1, queue->u);
    }
    moves[0].observer = pnbci_tally_observe_step(queue->tally, coefficients[1]);
    memcpy(&queue->moves[2 * queue->waiting++], moves, sizeof moves);
    if (alone || queue->waiting >= queue->at_once)
        PNBCI_TRY(pnbci_strang_flush(queue));
    if (alone)
        pnbci_tally_add_inertia(queue->tally, inertia, 1, queue->u);
    return PNBC_OK;
}

/* ---- The scheme ---- */

/* After a jump, the run counts as smooth at the faces from this many steps on. */
static const double steps_at_face = 7.5;

/* Steps that differ by no more than this share are equal. */
static const double rounding = 1e-8;

/* The run's `after` has the latest step, the time since the latest jump, and whether the state is
 * settled by an implicit half. */
typedef struct {
    pnbci_strang_queue queue;
    bool unsettled; /* the last half of the latest step is still to do */
    bool changes;   /* the next step needs pnbci_change_step */
    bool jump;      /* the sources jump before the next step, or in it */
    bool foreign;   /* no Strang step has made the state */
} splitting;

/* The work state is touched only by a change of the step, so that it mostly takes no memory. */
static pnbc_status create(pnbci_run *run) {
    const int64_t bytes = run->varies ? 2 * pnbci_pool_bytes(&run->coefficients[0]->pool) : 0;
    splitting *self = NULL;
    PNBCI_TRY(pnbci_require_onsager_faces(run->plan->problem, "the Strang splitting"));
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self, 1));
    run->method = self;
    self->queue = (pnbci_strang_queue){run->plan, .u = run->u, .tally = run->tally};
    PNBCI_TRY(pnbci_sweep_prepare_steps(run->plan, bytes, &self->queue.at_once));
    run->sets = 1 + 2 * (int)self->queue.at_once;
    if (!run->list)
        PNBCI_TRY(pnbci_run_reserve_work(run));
    /* The moves skip what lies outside a body, so what a caller's vector holds there would stay. */
    if (run->u && run->plan->problem->body)
        pnbci_body_scale(run->plan->problem->body, PNBCI_CLEARED_OUTSIDE, run->u);
    return PNBC_OK;
}

static pnbc_status take(pnbci_run *run, const pnbci_listed_step *step) {
    splitting *self = run->method;
    PNBCI_TRY(pnbci_run_list(run, step));
    self->unsettled = step->length > 0;
    run->after.implicit_end = step->length == 0 && step->theta == 1;
    return run->u ? pnbci_strang_take(&self->queue, run->coefficients, step) : PNBC_OK;
}

static pnbc_status end_step(pnbci_run *run, double theta) {
    pnbci_listed_step half = pnbci_run_next_step(run, run->t, 0);
    half.unsettled = half.fit = run->after.step;
    half.theta = theta;
    return ((const splitting *)run->method)->unsettled ? take(run, &half) : PNBC_OK;
}

static pnbc_status settle(pnbci_run *run) {
    return end_step(run, run->after.since_jump > steps_at_face * run->after.step);
}

/* Takes an implicit last half back. */
static pnbc_status unsettle(pnbci_run *run) {
    const pnbci_move back = {run->coefficients[0], -run->after.step / 2, .step = run->after.step};
    if (!run->after.implicit_end)
        return PNBC_OK;
    run->after.implicit_end = false;
    ((splitting *)run->method)->unsettled = true;
    return pnbci_sweep_move(run->plan, &back, run->u);
}

/* Any change of the problem or the state since the run before is a jump. In a new medium, the step
 * that stands for the last one is the same share of the stable step. */
static void resume(pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    const pnbci_run_end *before = &run->before;
    run->after.step = before->step;
    run->after.mixed = before->mixed;
    ((splitting *)run->method)->foreign = before->step == 0 || before->version < 0;
    if (before->version == problem->version) {
        run->after.implicit_end = before->implicit_end;
        run->after.since_jump = before->since_jump;
    } else if (before->medium != problem->medium && before->step > 0 &&
               isfinite(before->stable + run->stable)) {
        run->after.step *= run->stable / before->stable;
    }
}

/* Within a stretch the step only follows the stopping power. Listed steps are one run from a given
 * state, whose length changes at most once otherwise. Neither can pump the energy. */
static pnbc_status prepare_step(pnbci_run *run, double length, bool opens, bool jump) {
    splitting *self = run->method;
    if (run->steps == 0)
        resume(run);
    const bool differs = fabs(length - run->after.step) > rounding * length;
    self->changes = differs && opens && !run->list && (run->known || run->steps > 0);
    self->jump = jump;
    if (differs || jump)
        PNBCI_TRY(unsettle(run));
    return jump || self->changes ? end_step(run, 0) : PNBC_OK;
}

/* A move raises the inertia of stiff moments, which would let those of a state from elsewhere carry
 * particles half a step far. The implicit first half needs no such help. */
static pnbc_status step(pnbci_run *run, const pnbci_listed_step *next, int64_t count) {
    splitting *self = run->method;
    pnbci_run_end *now = &run->after;
    if (self->changes)
        PNBCI_TRY(pnbci_change_step(run, now->step, next->length));
    for (pnbci_listed_step one = *next; count > 0; count--) {
        one.unsettled = self->unsettled ? now->step : 0;
        one.theta = now->implicit_end ? 0 : one.length / (one.unsettled + one.length);
        one.fit = self->foreign && !self->jump ? 0 : one.length;
        self->foreign = false;
        PNBCI_TRY(take(run, &one));
        now->step = one.length;
        now->stable = run->stable;
        now->since_jump = self->jump ? 0 : now->since_jump + one.length;
    }
    return PNBC_OK;
}

static pnbc_status flush(pnbci_run *run) {
    return pnbci_strang_flush(&((splitting *)run->method)->queue);
}

/* Whether the run has damped the fastest waves by more than the 1 / (1 - X) of step_change.h, which
 * is the most that steps of another length can give them. Collisions leave alone only the flux,
 * which holds half of such a wave's energy at P1, and under a fifth from P3 on. */
static pnbc_status has_damped_ripple(const pnbci_run *run, bool *damped) {
    const pnbci_problem *problem = run->plan->problem;
    const int degree = problem->system->degree;
    *damped = problem->system->l && !problem->slowing;
    for (int c = 0; c < problem->constituents; c++)
        *damped = *damped && !pnbci_material_varies(problem->constituent[c].material);
    double extremes[2] = {*damped ? -HUGE_VAL : 0, 0}; /* minus the least rate, and the largest */
    for (int l = 1; *damped && l <= degree && l <= 2; l++)
        pnbci_density_sum_extremes(problem, &run->coefficients[0]->rates.rate[l], 0, extremes);
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, extremes, 1));
    const double rate = fmin(-extremes[0] * problem->speed, 1 / run->longest);
    const double x = pow(0.95 * run->longest / run->stable, 2);
    *damped = rate > 0 && (degree < 3 ? 1 : 1.6) * rate * (run->t - run->before.t) > -log1p(-x);
    return PNBC_OK;
}

/* A state that the evaluator does not know may come from steps that it has not seen, and may go on
 * to others. So it is changed to a step of 0, and the call as a whole gains no energy. A run from
 * t = 0 is taken to be a new one, and is left alone unless it has gained some. So is any run
 * that is long enough for the medium to do that work. */
static pnbc_status finish(pnbci_run *run, bool *changed) {
    const pnbci_run_end *before = &run->before;
    *changed = !run->list && before->energy > 0 &&
               (run->known ? before->mixed
                           : before->t != 0 || run->energy > (1 + rounding) * before->energy);
    bool damped = false;
    if (*changed)
        PNBCI_TRY(has_damped_ripple(run, &damped));
    *changed = *changed && !damped;
    if (!*changed)
        return PNBC_OK;
    PNBCI_TRY(unsettle(run));
    PNBCI_TRY(end_step(run, 0));
    PNBCI_TRY(pnbci_change_step(run, run->after.step, 0));
    run->after.step = 0;
    return PNBC_OK;
}

static double frequency(pnbci_bounds bounds) {
    return bounds.skew / 2;
}

/* The means with a falling, an even and a rising weight. */
static const double fit[] = {1.0 / 3, 0.5, 2.0 / 3};

const pnbci_scheme pnbci_strang = {
    .name = "PNBC_METHOD_STRANG",
    .controller = &pnbci_stability_control,
    .adjoint = PNBCI_STRANG_ADJOINT,
    .nodes = 3,
    .node = {0, 0.5, 1},
    .fit = fit,
    .rule = &pnbci_strang_rule,
    .create = create,
    .step = step,
    .flush = flush,
    .settle = settle,
    .finish = finish,
    .frequency = frequency,
    .spreads_flashes = true,
    .prepare_step = prepare_step,
};
