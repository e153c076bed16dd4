/* The three calls of a study that take an evaluator. */
#include "converge/study.h"
#include "core/rounding.h"
#include "rhs/rebuild.h"

#include <math.h>

/* An estimate of the caller's own solve takes about this many times its work. */
static const double ESTIMATE_WORK = 3;
/* It need not tell apart errors below this share of a reading. */
static const double ESTIMATE_FLOOR = 1e-5;

/* All that one call holds. */
typedef struct {
    const pnbc_study *study;
    const pnbc_rhs *rhs;
    pnbci_ladder_goal goal;
    pnbci_refinement refinement;
    pnbci_reading_task context;
    pnbci_task task;
    pnbci_ladder ladder;
    pnbci_findings findings;
} call;

static pnbc_status check_question(const pnbci_question *question, const pnbc_rhs *rhs) {
    const bool slowing = rhs->problem.slowing;
    PNBCI_TRY(pnbci_rhs_check_rebuild(rhs));
    if (slowing && !question->runs)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "slowing down has no steady state; give the study the first and the last "
                          "energy of a run");
    if (question->runs && (question->end < question->start) != slowing)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the run is from %s to %s; %s",
                          PNBCI_DIGITS(question->start), PNBCI_DIGITS(question->end),
                          slowing ? "the energy must fall" : "the time must rise");
    return PNBC_OK;
}

static pnbc_status list_sites(const pnbci_question *question, const pnbc_rhs *rhs,
                              pnbci_sites *sites) {
    PNBCI_TRY(pnbci_sites_add_sources(sites, rhs, question->start, question->end));
    if (question->initial)
        PNBCI_TRY(pnbci_sites_add_initial(sites, rhs, question->initial, question->start));
    for (int64_t i = 0; i < question->detectors; i++)
        PNBCI_TRY(pnbci_sites_add_detector(sites, rhs, question->detector[i]));
    return PNBC_OK;
}

/* Surveys the problem, and grades its coarsest axes. */
static pnbc_status begin(call *c, const pnbc_study *study, const pnbc_rhs *rhs) {
    const pnbci_question *question = &study->question;
    *c = (call){.study = study, .rhs = rhs, .goal = {.bytes = study->bytes, .work = study->work}};
    c->goal.enough_work = HUGE_VAL;
    c->context = (pnbci_reading_task){question, rhs, .goal = &c->goal};
    c->findings.ran = question->runs;
    PNBCI_TRY(check_question(question, rhs));
    c->refinement.moments = rhs->problem.moments;
    c->refinement.most_degree = pnbci_rhs_most_degree(rhs);
    pnbci_sites sites = {0};
    pnbc_status status = list_sites(question, rhs, &sites);
    if (status == PNBC_OK)
        status =
            pnbci_survey_add(&c->refinement.survey, rhs, &sites, question->start, question->end);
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

static pnbc_status choose_task(call *c, const pnbci_question *question) {
    c->context.question = question;
    c->findings.readings = question->detectors;
    if (question->detectors == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the study has no detectors; add at least one");
    PNBCI_TRY(PNBCI_NEW(c->findings.value, question->detectors));
    PNBCI_TRY(PNBCI_NEW(c->findings.share, question->detectors * PNBCI_CAUSES));
    if (!question->runs) {
        c->task = pnbci_steady_task(&c->context);
        return PNBC_OK;
    }
    pnbci_discretization typical = {0};
    pnbc_status status =
        pnbci_discretize(&c->refinement, pnbci_first_estimate(&c->refinement), &typical);
    if (status == PNBC_OK)
        status = pnbci_run_task(&c->context, &typical, &c->task);
    pnbci_discretization_release(&typical);
    return status;
}

static pnbci_meter meter_of(const pnbc_study *study) {
    return (pnbci_meter){.allowed = HUGE_VAL, .progress = study->progress, .user = study->user};
}

static pnbc_status converge(call *c) {
    pnbci_findings *findings = &c->findings;
    PNBCI_TRY(choose_task(c, &c->study->question));
    PNBCI_TRY(pnbci_refine(&c->refinement, &c->task, &c->goal, meter_of(c->study), &c->ladder));
    const pnbci_solved_rung *best = &c->ladder.solved[c->ladder.best];
    const size_t bytes = (size_t)findings->readings * sizeof(double);
    memcpy(findings->value, best->value, bytes);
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
    PNBCI_TRY(pnbci_solution_init(own, &c->context, &findings->grid));
    PNBCI_TRY(pnbci_read_run(question, &findings->grid, meter, own, findings->value));
    findings->final_work = meter->work;
    pnbci_solution finer = {.stepping = own->stepping};
    finer.stepping.max_step = fabs(question->end - question->start) / 2 / (double)own->steps;
    pnbc_status status = pnbci_solution_init(&finer, &c->context, &findings->grid);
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
    if (c->study->question.runs) {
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
static pnbc_status estimate(call *c, const pnbci_question *any_stepper) {
    pnbci_findings *findings = &c->findings;
    double *step_error = NULL;
    c->goal.relative = ESTIMATE_FLOOR;
    PNBCI_TRY(choose_task(c, any_stepper));
    PNBCI_TRY(PNBCI_POOL_NEW(&c->ladder.pool, step_error, findings->readings));
    PNBCI_TRY(read_own(c, step_error));
    c->goal.compared = findings->value;
    c->goal.enough_work = ESTIMATE_WORK * findings->final_work;
    c->ladder.work = findings->work;
    c->goal.work += findings->work;
    c->goal.enough_work += findings->work;
    PNBCI_TRY(pnbci_refine(&c->refinement, &c->task, &c->goal, meter_of(c->study), &c->ladder));
    findings->work = c->ladder.work;
    for (int64_t i = 0; i < findings->readings; i++) {
        const double *graded = c->ladder.share + i * PNBCI_CAUSES;
        const double distance = findings->value[i] - c->ladder.solved[c->ladder.best].value[i];
        const double degree =
            pnbci_ladder_offset(&c->ladder, PNBC_CAUSE_DEGREE, findings->grid.degree + 1, i);
        const double part[PNBCI_CAUSES] = {fabs(distance - degree - step_error[i]), fabs(degree),
                                           fabs(step_error[i])};
        const double sum = part[0] + part[1] + part[2];
        for (int cause = 0; cause < PNBCI_CAUSES; cause++)
            findings->share[i * PNBCI_CAUSES + cause] =
                graded[cause] + (sum > 0 ? fabs(distance) * part[cause] / sum : 0);
    }
    return PNBC_OK;
}

pnbc_status pnbc_study_estimate(pnbc_study *study, const pnbc_rhs *rhs) {
    PNBCI_REQUIRE(study);
    PNBCI_REQUIRE(rhs);
    pnbci_question any_stepper = study->question;
    any_stepper.has_stepping = false;
    call c;
    const pnbc_status status = begin(&c, study, rhs);
    return finish(&c, status == PNBC_OK ? estimate(&c, &any_stepper) : status, study);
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
