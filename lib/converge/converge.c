/* The three calls of a study that take an evaluator. */
#include "converge/study.h"
#include "core/rounding.h"
#include "rhs/rebuild.h"

#include <pnbc/groups.h>

#include <math.h>

/* An estimate of the caller's own solve takes about this many times its work. */
static const double ESTIMATE_WORK = 3;
/* It need not tell apart errors below this share of a reading. */
static const double ESTIMATE_FLOOR = 1e-5;

/* All that one call holds. */
typedef struct {
    const pnbc_study *study;
    const pnbc_rhs *rhs;
    pnbci_question question; /* the study's, with the evaluator's groups */
    pnbci_ladder_goal goal;
    pnbci_refinement refinement;
    pnbci_reading_task context;
    pnbci_task task;
    pnbci_ladder ladder;
    pnbci_findings findings;
} call;

static pnbc_status check_question(const pnbci_question *question, const pnbc_rhs *rhs) {
    const bool slowing = rhs->problem.slowing;
    const bool runs = question->kind == PNBCI_OVER_RUN;
    PNBCI_TRY(pnbci_rhs_check_rebuild(rhs));
    if (question->period.groups > 0 && (runs || question->kind == PNBCI_MODULATED))
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "energy groups have only steady states");
    if (question->period.groups == 0 && question->kind == PNBCI_CRITICAL)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "criticality needs materials with groups");
    if (slowing && !runs)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "slowing down has no steady state; give the study the first and the last "
                          "energy of a run");
    if (runs && (question->period.end < question->period.start) != slowing)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the run is from %s to %s; %s",
                          PNBCI_DIGITS(question->period.start), PNBCI_DIGITS(question->period.end),
                          slowing ? "the energy must fall" : "the time must rise");
    return PNBC_OK;
}

static pnbc_status list_sites(const pnbci_question *question, const pnbc_rhs *rhs,
                              pnbci_sites *sites) {
    if (question->kind != PNBCI_CRITICAL)
        PNBCI_TRY(pnbci_sites_add_sources(sites, rhs, question->period));
    if (question->initial)
        PNBCI_TRY(pnbci_sites_add_initial(sites, rhs, question->initial, question->period.start));
    for (int64_t i = 0; i < question->detectors; i++)
        PNBCI_TRY(pnbci_sites_add_detector(sites, rhs, question->detector[i]));
    return PNBC_OK;
}

/* Surveys the problem, and grades its coarsest axes. */
static pnbc_status begin(call *c, const pnbc_study *study, const pnbc_rhs *rhs) {
    pnbci_question *question = &c->question;
    *c = (call){study, rhs, study->question, .goal = {.bytes = study->bytes, .work = study->work}};
    c->goal.enough_work = HUGE_VAL;
    c->context = (pnbci_reading_task){question, rhs, .goal = &c->goal};
    c->findings.ran = question->kind == PNBCI_OVER_RUN;
    PNBCI_TRY(pnbc_rhs_groups(rhs, &question->period.groups));
    PNBCI_TRY(check_question(question, rhs));
    c->refinement.moments = rhs->problem.moments;
    c->refinement.most_degree = pnbci_rhs_most_degree(rhs);
    pnbci_sites sites = {0};
    pnbc_status status = list_sites(question, rhs, &sites);
    if (status == PNBC_OK)
        status = pnbci_survey_init(&c->refinement.survey, rhs, &sites, &question->period);
    pnbci_sites_release(&sites);
    return status == PNBC_OK ? pnbci_refinement_grade(&c->refinement, 0) : status;
}

static pnbc_status finish(call *c, pnbc_status status, pnbc_study *study) {
    pnbci_findings_release(status == PNBC_OK ? &study->findings : &c->findings);
    if (status == PNBC_OK)
        study->findings = c->findings;
    pnbci_solution_release(&c->context.best);
    pnbci_pool_free(&c->context.cache.pool);
    pnbci_ladder_release(&c->ladder);
    pnbci_refinement_release(&c->refinement);
    return status;
}

static pnbc_status choose_task(call *c) {
    static pnbci_task_maker *const makers[] = {[PNBCI_STEADY] = pnbci_steady_task,
                                               [PNBCI_OVER_RUN] = pnbci_run_task,
                                               [PNBCI_MODULATED] = pnbci_modulated_task};
    pnbci_task_maker *make =
        c->question.period.groups > 0 ? pnbci_group_reading_task : makers[c->question.kind];
    pnbci_discretization typical = {0};
    pnbc_status status =
        pnbci_discretize(&c->refinement, pnbci_first_estimate(&c->refinement), &typical);
    if (status == PNBC_OK)
        status = make(&c->context, &typical, &c->task);
    pnbci_discretization_release(&typical);
    PNBCI_TRY(status);
    if (c->task.readings == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the study has no detectors; add at least one");
    c->findings.readings = c->task.readings;
    c->findings.parts = c->task.parts;
    PNBCI_TRY(PNBCI_NEW(c->findings.value, c->task.readings * c->task.parts));
    return PNBCI_NEW(c->findings.share, c->task.readings * PNBCI_CAUSES);
}

static pnbci_meter meter_of(const pnbc_study *study) {
    return (pnbci_meter){.allowed = HUGE_VAL, .progress = study->progress, .user = study->user};
}

static pnbc_status converge(call *c) {
    pnbci_findings *findings = &c->findings;
    PNBCI_TRY(choose_task(c));
    PNBCI_TRY(pnbci_refine(&c->refinement, &c->task, &c->goal, meter_of(c->study), &c->ladder));
    const pnbci_solved_rung *best = &c->ladder.solved[c->ladder.best];
    const size_t bytes = (size_t)findings->readings * sizeof(double);
    memcpy(findings->value, best->value, bytes * (size_t)findings->parts);
    memcpy(findings->share, c->ladder.share, bytes * PNBCI_CAUSES);
    findings->work = c->ladder.work;
    findings->final_work = best->work;
    findings->solution = c->context.best;
    c->context.best = (pnbci_solution){0};
    return pnbci_discretize(&c->refinement, best->rung, &findings->grid);
}

pnbc_status pnbc_study_converge(pnbc_study *study, const pnbc_rhs *rhs, double tolerance,
                                double absolute, int *met) {
    PNBCI_REQUIRE(study);
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(met);
    PNBCI_TRY(pnbci_snap_range("tolerance", &tolerance, 1e-9, 1));
    PNBCI_TRY(pnbci_check_nonnegative("absolute", absolute));
    call c;
    pnbc_status status = begin(&c, study, rhs);
    c.goal.relative = tolerance;
    c.goal.absolute = absolute;
    if (status == PNBC_OK)
        status = converge(&c);
    if (status == PNBC_OK)
        *met = c.ladder.worst <= 1;
    return finish(&c, status, study);
}

/* The caller's own run, and another with half its steps. The step's error is of second order. */
static pnbc_status read_own_run(call *c, pnbci_meter *meter, double *step_error) {
    const pnbci_question *question = &c->study->question;
    pnbci_findings *findings = &c->findings;
    pnbci_solution *own = &findings->solution;
    own->stepping = question->stepping;
    PNBCI_TRY(pnbci_solution_init(own, &c->context, &findings->grid, 1));
    PNBCI_TRY(pnbci_read_run(question, &findings->grid, meter, own, findings->value));
    findings->final_work = meter->work;
    pnbci_solution finer = {.stepping = own->stepping};
    finer.stepping.max_step =
        fabs(question->period.end - question->period.start) / 2 / (double)own->steps;
    pnbc_status status = pnbci_solution_init(&finer, &c->context, &findings->grid, 1);
    if (status == PNBC_OK)
        status = pnbci_read_run(question, &findings->grid, meter, &finer, step_error);
    pnbci_solution_release(&finer);
    for (int64_t i = 0; i < findings->readings; i++)
        step_error[i] = (findings->value[i] - step_error[i]) * 4 / 3;
    return status;
}

static pnbc_status read_own(call *c, double *step_error) {
    pnbci_findings *findings = &c->findings;
    pnbci_meter meter = meter_of(c->study);
    PNBCI_TRY(pnbci_discretize_as(c->rhs, &findings->grid));
    pnbc_status status = PNBC_OK;
    if (findings->ran) {
        status = read_own_run(c, &meter, step_error);
    } else {
        pnbci_solved_rung solved = {.value = findings->value, .unsolved = findings->share};
        status = c->task.solve(&c->context, &findings->grid, &meter, true, &solved);
        findings->solution = c->context.best;
        findings->final_work = meter.work;
        c->context.best = (pnbci_solution){0};
    }
    findings->work = meter.work;
    if (meter.stopped)
        return PNBCI_FAIL(PNBC_STOPPED, "the progress callback stopped the study");
    return status;
}

/* Refining the caller's own grid would not show a film inside one of its cells. So the error is the
 * distance from a graded problem, plus the error of that. The shares only divide it: the degree's
 * is read off the ladder, and the grid has the rest. */
static void divide_error(call *c, const double *step_error, int64_t reading) {
    pnbci_findings *findings = &c->findings;
    const double *graded = c->ladder.solved[c->ladder.best].value;
    double part[PNBCI_CAUSES] = {0};
    for (int64_t i = reading * findings->parts; i < (reading + 1) * findings->parts; i++) {
        const double degree =
            pnbci_ladder_offset(&c->ladder, PNBC_CAUSE_DEGREE, findings->grid.degree + 1, i);
        part[PNBC_CAUSE_GRID] += fabs(findings->value[i] - graded[i] - degree - step_error[i]);
        part[PNBC_CAUSE_DEGREE] += fabs(degree);
        part[PNBC_CAUSE_STEP] += fabs(step_error[i]);
    }
    const double distance = pnbci_distance(findings->value, graded, reading, findings->parts);
    const double sum = part[0] + part[1] + part[2];
    for (int64_t cause = 0, at = reading * PNBCI_CAUSES; cause < PNBCI_CAUSES; cause++)
        findings->share[at + cause] =
            c->ladder.share[at + cause] + (sum > 0 ? distance * (part[cause] / sum) : 0);
}

static pnbc_status estimate(call *c) {
    pnbci_findings *findings = &c->findings;
    double *step_error = NULL;
    c->goal.relative = ESTIMATE_FLOOR;
    c->question.has_stepping = false; /* the caller's method may not suit graded cells */
    PNBCI_TRY(choose_task(c));
    PNBCI_TRY(PNBCI_POOL_NEW(&c->ladder.pool, step_error, findings->readings * findings->parts));
    PNBCI_TRY(read_own(c, step_error));
    c->goal.compared = findings->value;
    c->goal.enough_work = ESTIMATE_WORK * findings->final_work;
    c->ladder.work = findings->work;
    c->goal.work += findings->work;
    c->goal.enough_work += findings->work;
    PNBCI_TRY(pnbci_refine(&c->refinement, &c->task, &c->goal, meter_of(c->study), &c->ladder));
    findings->work = c->ladder.work;
    for (int64_t i = 0; i < findings->readings; i++)
        divide_error(c, step_error, i);
    return PNBC_OK;
}

pnbc_status pnbc_study_estimate(pnbc_study *study, const pnbc_rhs *rhs) {
    PNBCI_REQUIRE(study);
    PNBCI_REQUIRE(rhs);
    call c;
    const pnbc_status status = begin(&c, study, rhs);
    return finish(&c, status == PNBC_OK ? estimate(&c) : status, study);
}

static pnbc_status grade(call *c, int level) {
    pnbci_discretization *grid = &c->findings.grid;
    PNBCI_TRY(pnbci_discretize(&c->refinement, (pnbci_rung){{[PNBC_CAUSE_GRID] = level}}, grid));
    const pnbc_sbp *const axes[3] = {grid->axis[0], grid->axis[1], grid->axis[2]};
    grid->degree = c->rhs->problem.system->degree;
    return pnbci_rhs_rebuild(c->rhs, 1, axes, NULL, &c->findings.solution.rhs);
}

pnbc_status pnbc_study_grade(pnbc_study *study, const pnbc_rhs *rhs, int level) {
    PNBCI_REQUIRE(study);
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_check_integer("level", level, 0, 8));
    call c;
    const pnbc_status status = begin(&c, study, rhs);
    return finish(&c, status == PNBC_OK ? grade(&c, level) : status, study);
}
