#include "gradient/experiment.h"

#include "measure/reading.h"
#include "problem/checks.h"

static const pnbci_sources no_sources;

static pnbc_status create_sets(const pnbci_experiment *e, const pnbci_problem *problem,
                               const pnbci_sources *sources, pnbci_loaded_step *loaded) {
    for (int n = 0; n < e->method->nodes; n++)
        PNBCI_TRY(pnbci_coefficients_create(problem, sources, &loaded->at[n]));
    return PNBC_OK;
}

static void destroy_sets(const pnbci_experiment *e, pnbci_loaded_step *loaded) {
    for (int n = 0; n < PNBCI_LISTED_NODES; n++) {
        if (loaded->at[n] != e->plan.coefficients)
            pnbci_coefficients_destroy(loaded->at[n]);
        loaded->at[n] = NULL;
    }
}

static void drop_plan(pnbci_experiment *e) {
    pnbci_tally_destroy(e->tally);
    e->tally = NULL;
    for (int n = 0; n < PNBCI_MOST_DEPTH; n++)
        destroy_sets(e, &e->forward_step[n]);
    pnbci_plan_release(&e->plan);
}

/* Where nothing varies, the plan's own coefficients serve for every node. */
static pnbc_status replan(pnbci_experiment *e) {
    drop_plan(e);
    e->plan = (pnbci_plan){.problem = &e->lit};
    e->at_once = 1;
    PNBCI_TRY(pnbci_plan_init(&e->plan, &e->lit, &e->options));
    if (e->method->prepare)
        PNBCI_TRY(e->method->prepare(e));
    for (pnbci_loaded_step *step = e->forward_step; step < e->forward_step + e->at_once; step++)
        if (pnbci_problem_varies(&e->lit))
            PNBCI_TRY(create_sets(e, &e->lit, e->plan.coefficients->sources, step));
        else
            for (int n = 0; n < e->method->nodes; n++)
                step->at[n] = e->plan.coefficients;
    return PNBC_OK;
}

static pnbc_status light_all(pnbci_experiment *e) {
    double *ones = NULL;
    if (e->scan.members == 0)
        return replan(e);
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, ones, e->scan.members));
    for (int64_t s = 0; s < e->scan.members; s++)
        ones[s] = 1;
    e->lit.source_set = pnbci_scan_sum(&e->scan, ones);
    e->lit.sources = e->lit.source_set->added;
    return replan(e);
}

static pnbc_status sample_detectors(pnbci_experiment *e, pnbc_detector *const *detectors,
                                    int64_t count) {
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->detector, count));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->detector_weight, count));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->integrals, count));
    for (int n = 0; n < PNBCI_MOST_DEPTH; n++)
        PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->forward_step[n].weight, count));
    while (e->detectors < count) {
        const int64_t d = e->detectors++;
        e->integrals[d].detector = detectors[d];
        PNBCI_TRY(pnbci_sampled_detector_init(&e->detector[d], &e->lit, detectors[d]));
    }
    for (int n = 0; n < 2; n++) {
        PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->backward_step[n].weight, count));
        PNBCI_TRY(create_sets(e, &e->dark, &no_sources, &e->backward_step[n]));
    }
    return PNBC_OK;
}

pnbc_status pnbci_experiment_init(pnbci_experiment *experiment, const pnbci_plan *plan,
                                  const pnbci_source_request *sources, int64_t source_count,
                                  pnbc_detector *const *detectors, int64_t detector_count) {
    PNBCI_TRY(pnbci_require_harmonics(plan->problem, "a response"));
    PNBCI_TRY(pnbci_require_onsager_faces(plan->problem, "the adjoint"));
    experiment->dark = pnbci_problem_without_sources(plan->problem);
    experiment->lit = source_count > 0 ? experiment->dark : *plan->problem;
    experiment->options = plan->options;
    PNBCI_TRY(pnbci_scan_init(&experiment->scan, &experiment->dark, sources, source_count));
    PNBCI_TRY(light_all(experiment));
    return sample_detectors(experiment, detectors, detector_count);
}

void pnbci_experiment_release(pnbci_experiment *experiment) {
    for (int64_t d = 0; d < experiment->detectors; d++)
        pnbci_sampled_detector_release(&experiment->detector[d]);
    destroy_sets(experiment, &experiment->backward_step[0]);
    destroy_sets(experiment, &experiment->backward_step[1]);
    pnbci_beam_terms_release(&experiment->beam_terms);
    pnbci_implicit_release(&experiment->implicit);
    drop_plan(experiment);
    pnbci_scan_release(&experiment->scan);
    pnbci_step_list_release(&experiment->steps);
    pnbci_pool_free(&experiment->pool);
}

static pnbc_status light(pnbci_experiment *e, const double *weights) {
    if (e->scan.members > 0) {
        e->lit.source_set = pnbci_scan_sum(&e->scan, weights);
        e->lit.sources = e->lit.source_set->added;
        PNBCI_TRY(replan(e));
    }
    return pnbci_beam_terms_start(&e->beam_terms, &e->plan);
}

pnbc_status pnbci_experiment_begin(pnbci_experiment *experiment, const double *source_weights) {
    for (int n = 0; n < PNBCI_MOST_DEPTH; n++)
        experiment->forward_step[n].step = NULL;
    experiment->backward_step[0].step = experiment->backward_step[1].step = NULL;
    experiment->before = experiment->after = NULL;
    experiment->in_work[0] = experiment->in_work[1] = -1;
    return pnbci_agree(&experiment->lit, light(experiment, source_weights));
}

static pnbc_status weigh(const pnbci_experiment *e, const pnbci_listed_step *step, int64_t d,
                         double weight[PNBCI_MOST_SAMPLES]) {
    const pnbc_detector *detector = e->detector[d].detector;
    const pnbci_scheme *scheme = e->method->scheme;
    if (e->detector_weight[d] != 0)
        PNBCI_TRY(
            scheme ? pnbci_step_rule_weights(scheme->rule, detector, step->from, step->to, weight)
                   : pnbci_detector_amplitude(detector, step->from, weight));
    for (int s = 0; s < PNBCI_MOST_SAMPLES; s++)
        weight[s] *= e->detector_weight[d];
    return PNBC_OK;
}

static pnbc_status fill(const pnbci_experiment *e, const pnbci_problem *problem,
                        const pnbci_listed_step *step, pnbci_loaded_step *loaded) {
    for (int n = 0; n < e->method->nodes; n++) {
        loaded->at[n]->flash = step->flash[n];
        PNBCI_TRY(pnbci_coefficients_fill_here(problem, loaded->at[n], step->t[n]));
    }
    memset(loaded->weight, 0, (size_t)e->detectors * sizeof *loaded->weight);
    for (int64_t d = 0; d < e->detectors; d++)
        PNBCI_TRY(weigh(e, step, d, loaded->weight[d]));
    return PNBC_OK;
}

static pnbc_status load(const pnbci_experiment *e, const pnbci_problem *problem, int64_t n,
                        pnbci_loaded_step *loaded) {
    const pnbci_listed_step *step = &e->steps.step[n];
    if (loaded->step == step)
        return PNBC_OK;
    loaded->step = NULL;
    PNBCI_TRY(pnbci_agree(problem, fill(e, problem, step, loaded)));
    loaded->step = step;
    return PNBC_OK;
}

pnbc_status pnbci_experiment_load_forward(pnbci_experiment *experiment, int64_t n,
                                          const pnbci_loaded_step **loaded) {
    pnbci_loaded_step *place = &experiment->forward_step[n % experiment->at_once];
    *loaded = place;
    return load(experiment, &experiment->lit, n, place);
}

pnbc_status pnbci_experiment_load_backward(pnbci_experiment *experiment, int64_t n,
                                           const pnbci_loaded_step **loaded) {
    *loaded = &experiment->backward_step[n % 2];
    return load(experiment, &experiment->dark, n, &experiment->backward_step[n % 2]);
}

/* That of the term of measure/lag.h. Only Strang has samples of the even degrees alone. */
static double lag_weight(pnbci_sample sample, int64_t d) {
    const double before = sample.step->weight[d][PNBCI_EVEN_BEFORE];
    return sample.parts != PNBCI_READ_EVEN    ? 0
           : sample.index == PNBCI_EVEN_AFTER ? before
                                              : -before;
}

static pnbci_lag lag_in(pnbci_sample sample) {
    return (pnbci_lag){&sample.step->at[sample.node]->rates, sample.step->step->length};
}

void pnbci_experiment_read(const pnbci_experiment *experiment, pnbci_sample sample,
                           const double *u) {
    for (int64_t d = 0; experiment->readings && d < experiment->detectors; d++) {
        const double weight = sample.step->weight[d][sample.index];
        if (weight != 0)
            experiment->readings[d] +=
                weight * pnbci_detector_read_here(&experiment->detector[d],
                                                  sample.step->at[sample.node], sample.parts, u);
    }
}

void pnbci_experiment_add_form(const pnbci_experiment *experiment, pnbci_sample sample,
                               double scale, double *d) {
    for (int64_t k = 0; k < experiment->detectors; k++) {
        const double weight = sample.step->weight[k][sample.index];
        if (weight != 0)
            pnbci_detector_add_form(&experiment->detector[k], sample.step->at[sample.node],
                                    sample.parts, scale * weight, NULL, d);
        if (lag_weight(sample, k) != 0)
            pnbci_lag_add_form(&experiment->detector[k], lag_in(sample),
                               scale * lag_weight(sample, k), d);
    }
}

void pnbci_experiment_differentiate(const pnbci_experiment *experiment, pnbci_sample sample,
                                    const double *u) {
    for (int64_t d = 0; d < experiment->detectors; d++) {
        const double weight = sample.step->weight[d][sample.index];
        if (weight != 0)
            pnbci_derivative_add_detector(experiment->derivative, d, sample.step->at[sample.node],
                                          sample.parts, u, weight);
        if (lag_weight(sample, d) != 0)
            pnbci_derivative_add_lag(experiment->derivative, d, lag_in(sample), u,
                                     lag_weight(sample, d));
    }
}

pnbc_status pnbci_experiment_reverse_beams(pnbci_experiment *experiment) {
    return pnbci_agree(&experiment->lit, pnbci_beam_terms_reverse(&experiment->beam_terms));
}

/* An adjoint run has loaded the term's step without its beams. */
static pnbc_status add_beam_terms(pnbci_experiment *e, pnbci_source_term term, const double *v,
                                  const pnbci_nodal *by_density) {
    const pnbci_sample sample = term.sample;
    const pnbci_loaded_step *step = NULL;
    if (e->plan.beams.count == 0)
        return PNBC_OK;
    PNBCI_TRY(pnbci_experiment_load_forward(e, sample.step->step - e->steps.step, &step));
    const pnbci_coefficients *coefficients = step->at[sample.node];
    pnbci_beam_terms_add_state(&e->beam_terms, coefficients, term.degrees, term.length, v,
                               by_density);
    for (int64_t d = 0; sample.parts & PNBCI_READ_SOURCES && d < e->detectors; d++)
        if (step->weight[d][sample.index] != 0)
            pnbci_beam_terms_add_detector(&e->beam_terms, coefficients, &e->detector[d],
                                          step->weight[d][sample.index]);
    /* Beams that do not vary can take the seeds of all steps at once. */
    return pnbci_problem_varies(&e->lit) ? pnbci_experiment_reverse_beams(e) : PNBC_OK;
}

pnbc_status pnbci_experiment_differentiate_sources(pnbci_experiment *experiment,
                                                   pnbci_source_term term, const double *v) {
    return add_beam_terms(experiment, term, v, experiment->derivative->by_density);
}

pnbc_status pnbci_experiment_scan(pnbci_experiment *experiment, pnbci_source_term term,
                                  const double *v) {
    const pnbci_sample sample = term.sample;
    pnbci_scan *scan = &experiment->scan;
    if (!experiment->scans)
        return PNBC_OK;
    PNBCI_TRY(
        pnbci_agree(&experiment->lit, pnbci_scan_set_time(scan, sample.step->at[sample.node])));
    pnbci_scan_add_state(scan, &experiment->plan, term.degrees, term.length, v);
    for (int64_t d = 0; sample.parts & PNBCI_READ_SOURCES && d < experiment->detectors; d++)
        if (sample.step->weight[d][sample.index] != 0)
            pnbci_scan_add_direct(scan, &experiment->detector[d],
                                  sample.step->weight[d][sample.index]);
    return add_beam_terms(experiment, term, v, NULL);
}

/* A solver or a stepper sees only `lit`, so a change of the evaluator must show there. */
int pnbci_experiment_call_progress(pnbci_experiment *experiment) {
    const double done = experiment->done, in_all = experiment->in_all;
    const int result =
        experiment->progress
            ? experiment->progress(done < in_all ? done / in_all : 1, experiment->user)
            : 0;
    experiment->lit.version = experiment->original->version;
    return result;
}

static int report_iteration(int64_t iteration, double residual, void *user) {
    (void)iteration;
    (void)residual;
    return pnbci_experiment_call_progress(user);
}

pnbc_status pnbci_experiment_solve(pnbci_experiment *experiment, pnbci_linear_system system,
                                   double *x) {
    pnbci_goal goal = experiment->goal;
    pnbci_outcome outcome;
    goal.progress = report_iteration;
    goal.user = experiment;
    system.plan = &experiment->plan;
    return pnbci_linear_solve(experiment->solver, &system, &goal, x, &outcome);
}

pnbc_status pnbci_experiment_end_step(pnbci_experiment *experiment, bool counts) {
    pnbc_status status = PNBC_OK;
    experiment->done += counts;
    if (pnbci_experiment_call_progress(experiment) != 0)
        status = PNBCI_FAIL(PNBC_STOPPED, "the progress callback stopped the response");
    if (experiment->original->version != experiment->dark.version)
        status = PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                            "the progress callback changed the evaluator; it may only query it");
    return pnbci_agree(experiment->original, status);
}
