/* A study with results would slow every new world down, so each call gets one of its own. */
#include "support/call_macros.h"

typedef enum { STEADY, SOLVED, RUN, RAN } study_stage;

/* Each allocation repeats a call, so there is work for only the first two or three solves. */
static pnbc_study *prepare(const world *w, study_stage stage) {
    pnbc_study *study = NULL;
    int met = 0;
    (void)pnbc_study_create(&study);
    (void)pnbc_study_add_detector(study, w->have.detector);
    (void)pnbc_study_set_limits(study, 1e8, 2.5e5);
    if (stage >= RUN)
        (void)pnbc_study_set_run(study, 0, 0.1, w->have.source, NULL);
    if (stage == SOLVED || stage == RAN)
        (void)pnbc_study_converge(study, w->have.rhs, 0.5, 0, &met);
    return study;
}

#define STUDY_CALL(stage, call)                               \
    for (int attempt = 0;; attempt++) {                       \
        pnbc_study *study = prepare(w, stage), *made = NULL;  \
        const bool wanted = d->before(w, attempt);            \
        const pnbc_status status = wanted ? (call) : PNBC_OK; \
        pnbc_study_destroy(study);                            \
        pnbc_study_destroy(made);                             \
        if (!wanted)                                          \
            break;                                            \
        d->after(w, #call, status);                           \
    }

static int go_on(double work, double excess, void *user) {
    (void)user;
    return work < 0 || excess < 0;
}

static void call_results(const driver *d, world *w) {
    pnbc_method method;
    STUDY_CALL(SOLVED, pnbc_study_readings(given(study), REAL_AT(0), REAL_AT(1), counted(1)))
    STUDY_CALL(SOLVED, pnbc_study_shares(given(study), ENUM(pnbc_cause, PNBC_CAUSE_DEGREE),
                                         REAL_AT(0), counted(1)))
    STUDY_CALL(SOLVED, pnbc_study_state(given(study), ALL_REALS))
    STUDY_CALL(SOLVED, pnbc_study_degree(given(study), given(w->out.small)))
    STUDY_CALL(SOLVED, pnbc_study_grading(given(study), AXIS, REAL_AT(2), REAL_AT(66), 64,
                                          WHOLE_AT(0), given(w->out.small), REAL_AT(0), REAL_AT(1),
                                          given(w->out.small + 1)))
    STUDY_CALL(RAN, pnbc_study_stepping(given(study), given(&method), REAL_AT(0), REAL_AT(1)))
    STUDY_CALL(SOLVED, pnbc_study_create_axis(given(study), AXIS, MAKE(sbp)))
    STUDY_CALL(SOLVED, pnbc_study_create_rhs(given(study), MAKE(rhs)))
}

void call_study(const driver *d, world *w) {
    static const double ends[] = {0.5, 1};
    if (w->kind == WORLD_RECTANGLE)
        STUDY_CALL(STEADY, pnbc_study_grade(given(study), HAVE(rhs), small(0)))
    if (w->kind != WORLD_SLAB)
        return;
    STUDY_CALL(STEADY, pnbc_study_create(given(&made)))
    STUDY_CALL(STEADY, pnbc_study_add_detector(given(study), HAVE(detector)))
    STUDY_CALL(STEADY, pnbc_study_set_limits(given(study), 1e8, 1e5))
    STUDY_CALL(STEADY, pnbc_study_set_progress(given(study), optional(go_on), NULL))
    STUDY_CALL(STEADY, pnbc_study_set_steady(given(study), TIME))
    STUDY_CALL(STEADY, pnbc_study_set_modulated(given(study), TIME, positive(2)))
    STUDY_CALL(STEADY, pnbc_study_set_criticality(given(study)))
    STUDY_CALL(STEADY, pnbc_study_set_run(given(study), real(0), real(0.1),
                                          optional(w->have.source), optional(w->have.stepper)))
    STUDY_CALL(STEADY, pnbc_study_converge(given(study), HAVE(rhs), share(0.5), positive(0),
                                           given(w->out.small)))
    STUDY_CALL(RUN, pnbc_study_estimate(given(study), HAVE(rhs)))
    call_results(d, w);
    CALL(pnbc_sbp_create_layered(small(2), REALS(ends), given(ends), bounded(2), share(0.7), 0.2,
                                 small(4), small(0), MAKE(sbp)));
}
