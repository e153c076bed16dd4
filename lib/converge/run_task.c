/* The readings of a run in time or energy. A level of the step halves an explicit method's steps,
 * or quarters the implicit method's tolerance, which does the same. */
#include "converge/reading_task.h"

#include "core/dense.h"
#include "rhs/rebuild.h"
#include "step/stepper.h"

#include <pnbc/operator.h>
#include <pnbc/state.h>

#include <math.h>

static const double FIRST_TOLERANCE = 1.0 / 50;
/* A guess at the implicit method's steps at that tolerance. */
static const double FIRST_STEPS = 80;
/* A run that is short beside its cells still has sources and gates to follow. */
static const double FEWEST_STEPS = 32;
/* In time, an explicit step is this share of the time to cross the finest cell. That is stable at
 * any degree, so two degrees take the same steps, and their change is free of the step's error. */
static const double COURANT = 0.7;
/* The work between two reports. A report costs Strang splitting half a step. */
static const double REPORTED_WORK = 2e7;

static double span_of(const pnbci_question *question) {
    return fabs(question->period.end - question->period.start);
}

static bool has_tolerance(pnbc_method method) {
    return pnbci_scheme_of(method)->controller->has_tolerance;
}

/* An implicit step is two solves with one set-up, each far easier than a steady one. Strang
 * splitting factorises the blocks of the faces in each step, if the materials vary. */
static double step_work(const pnbc_rhs *rhs, const pnbci_discretization *grid, pnbc_method method) {
    pnbci_rung_size solve;
    pnbci_size_linear_solve(grid, &solve);
    if (has_tolerance(method))
        return solve.work * (grid->dims == 1 ? 1.2 : 0.7);
    if (method != PNBC_METHOD_STRANG)
        return 7 * pnbci_evaluation_work(grid);
    bool varies = false;
    for (int c = 0; c < rhs->problem.constituents; c++)
        varies = varies || pnbci_material_varies(rhs->problem.constituent[c].material);
    const double blocks = pow(grid->moments, 3) / ldexp(20, grid->dims);
    return pnbci_evaluation_work(grid) + (varies ? blocks + 100.0 * grid->degree : 0);
}

static double steps_of(const pnbci_reading_task *task, const pnbci_discretization *grid,
                       pnbc_method method) {
    const double first = has_tolerance(method)
                             ? FIRST_STEPS
                             : span_of(task->question) / (task->courant * grid->finest);
    return ldexp(fmax(first, FEWEST_STEPS), grid->step_level);
}

static void size(void *context, const pnbci_discretization *grid, pnbci_rung_size *rung) {
    const pnbci_reading_task *task = context;
    pnbci_size_linear_solve(grid, rung);
    if (!has_tolerance(task->method))
        rung->bytes = grid->own_bytes;
    rung->bytes += 4 * sizeof(double) * grid->unknowns;
    rung->work = steps_of(task, grid, task->method) * step_work(task->rhs, grid, task->method);
    rung->resolution[PNBC_CAUSE_STEP] =
        ldexp(has_tolerance(task->method) ? 1 : 1 / grid->finest, grid->step_level);
}

typedef struct {
    pnbci_meter *meter;
    const pnbc_rhs *rhs;
    double work; /* of a step */
    int64_t interval, counted;
} step_meter;

static int count_steps(double t, const double *u, void *user) {
    step_meter *counter = user;
    (void)t;
    (void)u;
    counter->counted += counter->interval;
    pnbci_meter_add_beams(counter->meter, counter->rhs);
    return pnbci_meter_add(counter->meter, counter->work * (double)counter->interval);
}

static pnbc_status advance(const pnbci_question *question, pnbc_stepper *stepper,
                           step_meter *counter, pnbci_solution *solution, double *values) {
    double t = question->period.start;
    PNBCI_TRY(pnbc_stepper_set_max_step(stepper, solution->stepping.max_step));
    if (has_tolerance(solution->stepping.method))
        PNBCI_TRY(pnbc_stepper_set_tolerance(stepper, solution->stepping.tolerance));
    for (int64_t i = 0; i < question->detectors; i++)
        PNBCI_TRY(pnbc_stepper_add_detector(stepper, question->detector[i]));
    if (question->initial)
        PNBCI_TRY(pnbc_rhs_set_state(solution->rhs, question->initial, t, solution->u));
    PNBCI_TRY(pnbc_stepper_set_progress(stepper, counter->interval, count_steps, counter));
    const pnbc_status status =
        pnbc_stepper_advance(stepper, solution->rhs, question->period.end, &t, solution->u);
    PNBCI_TRY(pnbc_stepper_steps(stepper, &solution->steps));
    /* The last report came after fewer steps than it counted. */
    counter->meter->work -= counter->work * (double)(counter->counted - solution->steps);
    if (status != PNBC_OK && !(status == PNBC_STOPPED && t == question->period.end))
        return status;
    return pnbc_stepper_readings(stepper, values, question->detectors);
}

pnbc_status pnbci_read_run(const pnbci_question *question, const pnbci_discretization *grid,
                           pnbci_meter *meter, pnbci_solution *solution, double *values) {
    const pnbc_method method = solution->stepping.method;
    step_meter counter = {meter, solution->rhs, .work = step_work(solution->rhs, grid, method)};
    counter.interval =
        (int64_t)fmax(REPORTED_WORK / counter.work, method == PNBC_METHOD_STRANG ? 16 : 1);
    for (const pnbci_sampled_source *s = solution->rhs->sources.added; s; s = s->next)
        if (pnbci_beam_of(s) && !pnbci_beam_of(s)->parallel && counter.interval > 16)
            counter.interval = 16; /* following its rays may cost far more than the step */
    pnbc_stepper *stepper = NULL;
    meter->work += 20 * pnbci_evaluation_work(grid);
    PNBCI_TRY(pnbc_stepper_create(method, &stepper));
    const pnbc_status status = advance(question, stepper, &counter, solution, values);
    pnbc_stepper_destroy(stepper);
    return status;
}

/* If a source has a function for its amplitude and nothing was ever seen, then its pulse may have
 * passed between all the samples, and no finer rung is sure to find it. */
static bool may_have_missed_pulse(const pnbci_solution *solution, const double *values,
                                  int64_t count) {
    bool sampled = false;
    for (const pnbci_sampled_source *s = solution->rhs->sources.added; s; s = s->next)
        sampled = sampled || s->source->amplitude || s->source->function;
    return sampled && pnbci_dense_largest(values, count) == 0 &&
           pnbci_dense_largest(solution->u, solution->length) == 0;
}

static pnbc_status solve(void *context, const pnbci_discretization *grid, pnbci_meter *meter,
                         bool keep, pnbci_solved_rung *solved) {
    pnbci_reading_task *task = context;
    const double span = span_of(task->question);
    const bool slowing = task->rhs->problem.slowing;
    pnbci_solution solution = {.stepping.method = task->method};
    if (has_tolerance(task->method))
        solution.stepping.tolerance = fmax(ldexp(FIRST_TOLERANCE, -2 * grid->step_level), 1e-9);
    else if (grid->step_level > 0 || !slowing)
        solution.stepping.max_step = span / steps_of(task, grid, task->method);
    pnbc_status status = pnbci_solution_init(&solution, task, grid, 1);
    if (status == PNBC_OK)
        status = pnbci_read_run(task->question, grid, meter, &solution, solved->value);
    if (status == PNBC_OK && slowing && grid->step_level == 0 && solution.steps > 0)
        task->courant = span / (double)solution.steps / grid->finest;
    if (status == PNBC_OK &&
        may_have_missed_pulse(&solution, solved->value, task->question->detectors))
        for (int64_t i = 0; i < task->question->detectors; i++)
            solved->unsolved[i] = HUGE_VAL;
    solved->size.work =
        steps_of(task, grid, task->method) * step_work(task->rhs, grid, task->method);
    return pnbci_solution_settle(&solution, meter, status, keep, &task->best);
}

/* With slowing down, the thinnest material sets an explicit step, so that is asked of an evaluator.
 * An empty node allows none. */
static pnbc_status guess_courant(pnbci_reading_task *task, const pnbci_discretization *grid) {
    const pnbci_question *question = task->question;
    task->courant = COURANT / task->rhs->problem.speed;
    if (!task->rhs->problem.slowing)
        return PNBC_OK;
    const pnbc_sbp *const axes[3] = {grid->axis[0], grid->axis[1], grid->axis[2]};
    pnbc_rhs *rhs = NULL;
    double step = 1e-30 * span_of(question);
    PNBCI_TRY(pnbci_rhs_rebuild(task->rhs, 1, axes, &task->cache, &rhs));
    const pnbc_status status =
        rhs->problem.has_void
            ? PNBC_OK
            : pnbc_rhs_safe_step(rhs, (question->period.start + question->period.end) / 2, &step);
    pnbc_rhs_destroy(rhs);
    task->courant = fmin(step, span_of(question)) / grid->finest;
    return status;
}

static bool has_marshak_face(const pnbci_problem *problem) {
    bool found = false;
    for (int face = 0; face < PNBCI_FACES; face++) {
        const pnbci_face *wall = problem->face[face / 2][face % 2];
        found = found || (wall && wall->boundary->wall == PNBC_WALL_MARSHAK);
    }
    return found;
}

pnbc_status pnbci_run_task(pnbci_reading_task *context, const pnbci_discretization *typical,
                           pnbci_task *task) {
    const pnbci_question *question = context->question;
    PNBCI_TRY(guess_courant(context, typical));
    pnbc_method method =
        has_marshak_face(&context->rhs->problem) ? PNBC_METHOD_RK4 : PNBC_METHOD_STRANG;
    /* The implicit method needs two more levels of the step before it has an estimate. */
    if (steps_of(context, typical, method) * step_work(context->rhs, typical, method) >
            4 * FIRST_STEPS * step_work(context->rhs, typical, PNBC_METHOD_IMPLICIT) &&
        (method == PNBC_METHOD_STRANG || typical->dims == 1))
        method = PNBC_METHOD_IMPLICIT;
    context->method = question->has_stepping ? question->stepping.method : method;
    const int changes = has_tolerance(context->method) ? 2 : 1;
    *task = (pnbci_task){context, question->detectors, 1, changes, size, solve, changes == 1};
    return PNBC_OK;
}
