/* The handle of a study: its setters, and its results. */
#include "converge/study.h"

#include "measure/detector.h"
#include "rhs/rebuild.h"
#include "step/stepper.h"

#include <float.h>
#include <math.h>

pnbc_status pnbc_study_create(pnbc_study **study) {
    PNBCI_REQUIRE(study);
    pnbc_study *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->bytes = PNBC_DEFAULT_STUDY_BYTES;
    made->work = PNBC_DEFAULT_STUDY_WORK;
    *study = made;
    return PNBC_OK;
}

void pnbci_findings_release(pnbci_findings *findings) {
    pnbci_discretization_release(&findings->grid);
    pnbci_solution_release(&findings->solution);
    pnbci_free(findings->value);
    pnbci_free(findings->share);
    *findings = (pnbci_findings){0};
}

void pnbc_study_destroy(pnbc_study *study) {
    if (!study)
        return;
    for (int64_t i = 0; i < study->question.detectors; i++)
        pnbc_detector_destroy(study->question.detector[i]);
    pnbci_free(study->question.detector);
    pnbc_source_destroy(study->question.initial);
    pnbci_findings_release(&study->findings);
    pnbci_free(study);
}

pnbc_status pnbc_study_add_detector(pnbc_study *study, const pnbc_detector *detector) {
    PNBCI_REQUIRE(study);
    PNBCI_REQUIRE(detector);
    pnbci_question *question = &study->question;
    pnbc_detector *copy = NULL;
    PNBCI_TRY(pnbci_detector_copy(detector, &copy));
    const pnbc_status status = PNBCI_GROW(question->detector, question->detectors);
    if (status == PNBC_OK)
        question->detector[question->detectors++] = copy;
    else
        pnbc_detector_destroy(copy);
    return status;
}

static void set_question(pnbc_study *study, pnbci_question question) {
    question.detector = study->question.detector;
    question.detectors = study->question.detectors;
    pnbc_source_destroy(study->question.initial);
    study->question = question;
}

pnbc_status pnbc_study_set_steady(pnbc_study *study, double t) {
    PNBCI_REQUIRE(study);
    PNBCI_TRY(pnbci_check_finite("t", t));
    set_question(study, (pnbci_question){.period = {.start = t, .end = t}});
    return PNBC_OK;
}

pnbc_status pnbc_study_set_modulated(pnbc_study *study, double t, double frequency) {
    PNBCI_REQUIRE(study);
    PNBCI_TRY(pnbci_check_finite("t", t));
    PNBCI_TRY(pnbci_check_range("frequency", frequency, 0, 1e100));
    set_question(study, (pnbci_question){.kind = PNBCI_MODULATED,
                                         .period = {.start = t, .end = t, .frequency = frequency}});
    return PNBC_OK;
}

pnbc_status pnbc_study_set_criticality(pnbc_study *study) {
    PNBCI_REQUIRE(study);
    set_question(study, (pnbci_question){.kind = PNBCI_CRITICAL});
    return PNBC_OK;
}

pnbc_status pnbc_study_set_run(pnbc_study *study, double start, double end,
                               const pnbc_source *initial, const pnbc_stepper *stepper) {
    PNBCI_REQUIRE(study);
    PNBCI_TRY(pnbci_check_finite("start", start));
    PNBCI_TRY(pnbci_check_finite("end", end));
    PNBCI_TRY(pnbci_check_range("the length of the run", 2 * fmin(fabs(end / 2 - start / 2), 1e300),
                                1e-150, 1e150));
    pnbci_question question = {.kind = PNBCI_OVER_RUN, .period = {.start = start, .end = end}};
    question.has_stepping = stepper != NULL;
    if (stepper) {
        question.stepping.method = stepper->method;
        question.stepping.max_step = stepper->max_step <= DBL_MAX ? stepper->max_step : 0;
        question.stepping.tolerance = stepper->tolerance;
    }
    if (initial)
        PNBCI_TRY(pnbci_source_copy(initial, &question.initial));
    set_question(study, question);
    return PNBC_OK;
}

static pnbc_status check_limit(const char *name, double limit) {
    return !pnbci_is_nan(limit) && limit > DBL_MAX ? PNBC_OK : pnbci_check_positive(name, limit);
}

pnbc_status pnbc_study_set_limits(pnbc_study *study, double bytes, double work) {
    PNBCI_REQUIRE(study);
    PNBCI_TRY(check_limit("bytes", bytes));
    PNBCI_TRY(check_limit("work", work));
    study->bytes = bytes;
    study->work = work;
    return PNBC_OK;
}

pnbc_status pnbc_study_set_progress(pnbc_study *study, pnbc_study_progress_fn progress,
                                    void *user) {
    PNBCI_REQUIRE(study);
    study->progress = progress;
    study->user = user;
    return PNBC_OK;
}

static pnbc_status require_problem(const pnbc_study *study) {
    PNBCI_REQUIRE(study);
    if (study->findings.solution.rhs)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the study has no problem yet; call pnbc_study_converge(), "
                      "pnbc_study_estimate() or pnbc_study_grade() first");
}

static pnbc_status require_readings(const pnbc_study *study) {
    PNBCI_REQUIRE(study);
    if (study->findings.readings > 0)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the study has solved nothing yet; call "
                                           "pnbc_study_converge() or pnbc_study_estimate() first");
}

pnbc_status pnbc_study_readings(const pnbc_study *study, double *values, double *errors,
                                int64_t length) {
    PNBCI_TRY(require_readings(study));
    const pnbci_findings *findings = &study->findings;
    PNBCI_TRY(pnbci_check_length("values", values, length, findings->readings * findings->parts));
    PNBCI_TRY(pnbci_check_length("errors", errors, length, findings->readings));
    memcpy(values, findings->value,
           (size_t)(findings->readings * findings->parts) * sizeof *values);
    for (int64_t i = 0; i < findings->readings; i++) {
        const double *share = findings->share + i * PNBCI_CAUSES;
        errors[i] = share[0] + share[1] + share[2];
    }
    return PNBC_OK;
}

pnbc_status pnbc_study_shares(const pnbc_study *study, pnbc_cause cause, double *shares,
                              int64_t length) {
    PNBCI_TRY(require_readings(study));
    PNBCI_TRY(pnbci_check_integer("cause", cause, PNBC_CAUSE_GRID, PNBC_CAUSE_STEP));
    PNBCI_TRY(pnbci_check_length("shares", shares, length, study->findings.readings));
    for (int64_t i = 0; i < study->findings.readings; i++)
        shares[i] = study->findings.share[i * PNBCI_CAUSES + cause];
    return PNBC_OK;
}

pnbc_status pnbc_study_create_rhs(const pnbc_study *study, pnbc_rhs **rhs) {
    PNBCI_TRY(require_problem(study));
    PNBCI_REQUIRE(rhs);
    return pnbci_rhs_rebuild(study->findings.solution.rhs, study->findings.grid.degree, NULL, NULL,
                             rhs);
}

pnbc_status pnbc_study_state(const pnbc_study *study, double *u, int64_t length) {
    PNBCI_TRY(require_readings(study));
    const pnbci_solution *solution = &study->findings.solution;
    if (!solution->u)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a study at a frequency keeps no state; use pnbc_response_map()");
    PNBCI_TRY(pnbci_check_length("u", u, length, solution->length));
    memcpy(u, solution->u, (size_t)solution->length * sizeof *u);
    return PNBC_OK;
}

pnbc_status pnbc_study_degree(const pnbc_study *study, int *degree) {
    PNBCI_TRY(require_problem(study));
    PNBCI_REQUIRE(degree);
    *degree = study->findings.grid.degree;
    return PNBC_OK;
}

pnbc_status pnbc_study_create_axis(const pnbc_study *study, pnbc_axis axis, pnbc_sbp **sbp) {
    PNBCI_TRY(require_problem(study));
    PNBCI_TRY(pnbci_check_integer("axis", axis, PNBC_AXIS_X, PNBC_AXIS_Z));
    PNBCI_REQUIRE(sbp);
    if (study->findings.grid.axis[axis])
        return pnbci_sbp_copy(study->findings.grid.axis[axis], sbp);
    *sbp = NULL;
    return PNBC_OK;
}

pnbc_status pnbc_study_grading(const pnbc_study *study, pnbc_axis axis, double *positions,
                               double *sizes, int64_t length, int64_t *count, int *order,
                               double *growth, double *largest, int *fewest) {
    PNBCI_TRY(require_problem(study));
    PNBCI_TRY(pnbci_check_integer("axis", axis, PNBC_AXIS_X, PNBC_AXIS_Z));
    PNBCI_REQUIRE(count);
    PNBCI_REQUIRE(order);
    PNBCI_REQUIRE(growth);
    PNBCI_REQUIRE(largest);
    PNBCI_REQUIRE(fewest);
    const pnbci_grading *grading = &study->findings.grid.grading[axis];
    if (grading->count == 0 && study->findings.grid.axis[axis])
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "pnbc_study_estimate() has kept the caller's axes, and graded none");
    if (length != 0) {
        PNBCI_TRY(pnbci_check_length("positions", positions, length, grading->count));
        PNBCI_TRY(pnbci_check_length("sizes", sizes, length, grading->count));
    }
    for (int64_t i = 0; length != 0 && i < grading->count; i++) {
        positions[i] = grading->position[i];
        sizes[i] = grading->size[i];
    }
    *count = grading->count;
    *order = grading->order;
    *growth = grading->growth;
    *largest = grading->largest;
    *fewest = grading->fewest;
    return PNBC_OK;
}

pnbc_status pnbc_study_stepping(const pnbc_study *study, pnbc_method *method, double *max_step,
                                double *tolerance) {
    PNBCI_TRY(require_readings(study));
    PNBCI_REQUIRE(method);
    PNBCI_REQUIRE(max_step);
    PNBCI_REQUIRE(tolerance);
    if (!study->findings.ran)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the study was not of a run, so it took no steps");
    *method = study->findings.solution.stepping.method;
    *max_step = study->findings.solution.stepping.max_step;
    *tolerance = study->findings.solution.stepping.tolerance;
    return PNBC_OK;
}
