#include "support/coverage.h"

#include "converge/study.h"
#include "support/check.h"
#include "support/description_library.h"
#include "support/doubling.h"
#include "support/untidy.h"

static void find_truth(coverage_family family, int number, const ref_problem *p, coverage_case *c) {
    const ref_readings truth = family == COVER_SLABS   ? doubling(p, DOUBLING_DIRECTIONS)
                               : family == COVER_BOXES ? untidy_box_readings(number)
                                                       : untidy_pulse_readings(number);
    for (int i = 0; i < p->detectors; i++) {
        c->truth[i] = truth.value[i];
        c->noise[i] = family == COVER_SLABS ? DOUBLING_ERROR * truth.value[i] : 3 * truth.error[i];
    }
}

coverage_case coverage_run(coverage_family family, int number, double tolerance, double work) {
    const ref_problem p = family == COVER_SLABS   ? untidy_slab(number)
                          : family == COVER_BOXES ? untidy_box(number)
                                                  : untidy_pulse(number);
    coverage_case c = {.kind = p.kind, .readings = p.detectors};
    posed_problem posed = pose(&p);
    pnbc_study *study = NULL;
    int met = 1;
    assert_ok(pnbc_study_create(&study));
    assert_ok(pnbc_study_set_limits(study, PNBC_DEFAULT_STUDY_BYTES, work));
    for (int i = 0; i < posed.detectors; i++)
        assert_ok(pnbc_study_add_detector(study, posed.detector[i]));
    if (p.end > 0)
        assert_ok(pnbc_study_set_run(study, 0, p.end, NULL, NULL));
    assert_ok(tolerance > 0 ? pnbc_study_converge(study, posed.rhs, tolerance, 0, &met)
                            : pnbc_study_estimate(study, posed.rhs));
    assert_ok(pnbc_study_readings(study, c.value, c.estimate, REF_DETECTORS));
    assert_ok(pnbc_study_shares(study, PNBC_CAUSE_GRID, c.grid_share, REF_DETECTORS));
    assert_ok(pnbc_study_degree(study, &c.degree));
    c.met = met;
    c.dims = study->findings.grid.dims;
    c.work = study->findings.work;
    c.final_work = study->findings.final_work;
    pnbc_study_destroy(study);
    posed_free(&posed);
    find_truth(family, number, &p, &c);
    return c;
}

double coverage_ratio(const coverage_case *c, int reading) {
    const double error = fabs(c->value[reading] - c->truth[reading]) - c->noise[reading];
    return error <= 0 ? 0 : error / c->estimate[reading];
}
