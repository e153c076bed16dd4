#include "gradient/experiment.h"

#include "modulated/solver.h"

static int unit_amplitude(double t, double *value, void *user) {
    (void)t;
    (void)user;
    *value = 1;
    return 0;
}

/* A phase goes through the amplitude, so each source needs one: beams then keep track of their time
 * of flight. A flash leaves its instant, as a delay. The result points to all that `source` does.
 */
static pnbc_source with_phase(pnbc_source source) {
    source.instant = source.flashes || source.was_flash ? source.instant : 0;
    source.amplitude = source.was_flash ? NULL : source.amplitude;
    source.flashes = source.was_flash = false;
    if (!source.function && !source.amplitude) {
        source.amplitude = unit_amplitude;
        source.amplitude_user = NULL;
    }
    return source;
}

static pnbc_status modulate_own_sources(pnbci_experiment *e) {
    const pnbci_problem *problem = e->plan->problem;
    PNBCI_TRY(pnbci_sources_init(&e->modulated, problem));
    if (e->own_sources->nodal)
        PNBCI_TRY(PNBCI_COPY(e->modulated.nodal, e->own_sources->nodal, problem->layout.size));
    for (const pnbci_sampled_source *s = e->own_sources->added; s; s = s->next) {
        const pnbc_source source = with_phase(*s->source);
        pnbci_sampled_source *made = NULL;
        PNBCI_TRY(pnbci_sampled_source_create(
            problem, &(pnbci_source_request){s->kind, s->face, &source}, &made));
        pnbci_sources_append(&e->modulated, made);
    }
    e->own_sources = &e->modulated;
    return PNBC_OK;
}

static pnbc_status sample_sources(pnbci_experiment *e, const pnbci_source_request *sources,
                                  int64_t count) {
    pnbci_source_request *requests = NULL;
    pnbc_source *modulated = NULL;
    if (!e->method->is_complex)
        return pnbci_scan_init(&e->scan, e->plan->problem, sources, count);
    if (count == 0)
        return modulate_own_sources(e);
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, requests, count));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, modulated, count));
    for (int64_t n = 0; n < count; n++) {
        modulated[n] = with_phase(*sources[n].source);
        requests[n] = sources[n];
        requests[n].source = &modulated[n];
    }
    return pnbci_scan_init(&e->scan, e->plan->problem, requests, count);
}

pnbc_status pnbci_experiment_init(pnbci_experiment *experiment, pnbc_rhs *rhs,
                                  const pnbci_source_request *sources, int64_t source_count,
                                  pnbc_detector *const *detectors, int64_t detector_count) {
    pnbci_experiment *e = experiment;
    const pnbci_problem *problem = &rhs->problem;
    e->plan = &rhs->plan;
    e->own_sources = &rhs->sources;
    e->medium = problem->medium;
    e->version = problem->version;
    e->components = e->method->is_complex ? 2 : 1;
    e->pitch = pnbci_part_pitch(&problem->layout);
    e->state_size = (e->components - 1) * e->pitch + problem->layout.size;
    e->channels = e->components * detector_count;
    e->sources = source_count > 0 ? source_count : 1;
    PNBCI_TRY(pnbci_require_harmonics(problem, "a response"));
    PNBCI_TRY(pnbci_require_onsager_faces(problem, "the adjoint"));
    PNBCI_TRY(sample_sources(e, sources, source_count));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->detector, detector_count));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->integrals, detector_count));
    while (e->detectors < detector_count) {
        const int64_t d = e->detectors++;
        e->integrals[d].detector = detectors[d];
        PNBCI_TRY(pnbci_sampled_detector_init(&e->detector[d], problem, detectors[d]));
    }
    return PNBC_OK;
}

void pnbci_experiment_release(pnbci_experiment *experiment) {
    if (experiment->state)
        experiment->method->release(experiment->state);
    for (int64_t d = 0; d < experiment->detectors; d++)
        pnbci_sampled_detector_release(&experiment->detector[d]);
    pnbci_scan_release(&experiment->scan);
    pnbci_sources_release(&experiment->modulated);
    pnbci_step_list_release(&experiment->steps);
    pnbci_pool_free(&experiment->pool);
}

const pnbci_sources *pnbci_experiment_sources(pnbci_experiment *experiment, const double *weights) {
    return experiment->scan.members > 0 ? pnbci_scan_sum(&experiment->scan, weights)
                                        : experiment->own_sources;
}

int pnbci_progress_report(const pnbci_progress *progress) {
    const double done = progress->done, in_all = progress->in_all;
    return progress->report ? progress->report(done < in_all ? done / in_all : 1, progress->user)
                            : 0;
}

static int report_iteration(int64_t iteration, double residual, void *progress) {
    (void)iteration;
    (void)residual;
    return pnbci_progress_report(progress);
}

pnbci_goal pnbci_experiment_goal(pnbci_experiment *experiment) {
    pnbci_goal goal = experiment->goal;
    goal.progress = report_iteration;
    goal.user = &experiment->progress;
    return goal;
}

pnbc_status pnbci_experiment_end_step(pnbci_experiment *experiment, bool counts) {
    const pnbci_problem *problem = experiment->plan->problem;
    pnbc_status status = PNBC_OK;
    experiment->progress.done += counts;
    if (pnbci_progress_report(&experiment->progress) != 0)
        status = PNBCI_FAIL(PNBC_STOPPED, "the progress callback stopped the response");
    if (problem->version != experiment->version)
        status = PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                            "the progress callback changed the evaluator; it may only query it");
    return pnbci_agree(problem, status);
}
