#include "gradient/context.h"

static const pnbci_sources no_sources;

/* Only a source that goes through an amplitude can have a phase. */
static pnbc_status create_imaginary(const pnbci_problem *problem, const pnbci_sources *sources,
                                    pnbci_coefficients **coefficients) {
    PNBCI_TRY(pnbci_coefficients_create(problem, &no_sources, coefficients));
    for (const pnbci_sampled_source *s = sources->added; s; s = s->next)
        if (!s->source->function)
            PNBCI_TRY(pnbci_coefficients_add(problem, *coefficients, s));
    return PNBC_OK;
}

/* Where nothing varies, the first coefficients serve for every node of every step. */
static pnbc_status allocate_step(pnbci_context *run, const pnbci_sources *sources,
                                 const pnbci_loaded_step *first, pnbci_loaded_step *step) {
    const pnbci_problem *problem = run->plan->problem;
    for (int n = 0; n < run->experiment->method->nodes; n++)
        if (n == 1 && run->experiment->method->is_complex)
            PNBCI_TRY(create_imaginary(problem, sources, &step->at[n]));
        else if (run->varies || !first->at[0])
            PNBCI_TRY(pnbci_coefficients_create(problem, sources, &step->at[n]));
        else
            step->at[n] = first->at[0];
    return PNBCI_POOL_NEW(&run->pool, step->weight, run->experiment->detectors);
}

static pnbc_status allocate(pnbci_context *run, const pnbci_sources *sources) {
    const pnbci_adjoint_method *method = run->experiment->method;
    run->varies = method->is_complex || pnbci_varies(run->plan->problem, sources);
    PNBCI_TRY(allocate_step(run, sources, run->forward_step, run->forward_step));
    PNBCI_TRY(pnbci_plan_reserve(run->plan, run->forward_step->at[0]));
    if (method->prepare)
        PNBCI_TRY(method->prepare(run));
    for (int64_t n = 1; n < run->at_once; n++)
        PNBCI_TRY(allocate_step(run, sources, run->forward_step, &run->forward_step[n]));
    for (int n = 0; n < 2; n++)
        PNBCI_TRY(allocate_step(run, &no_sources, run->backward_step, &run->backward_step[n]));
    return pnbci_beam_terms_init(&run->beam_terms, run->plan, run->forward_step->at[0]);
}

pnbc_status pnbci_context_init(pnbci_context *run, pnbci_experiment *experiment,
                               pnbci_purpose purpose, const double *source_weight,
                               const double *detector_weight) {
    *run = (pnbci_context){experiment,      experiment->plan, purpose,
                           detector_weight, .at_once = 1,     .in_work = {-1, -1}};
    return pnbci_agree(run->plan->problem,
                       allocate(run, pnbci_experiment_sources(experiment, source_weight)));
}

static void release_steps(pnbci_loaded_step *steps, int count) {
    for (int n = count * PNBCI_LISTED_NODES - 1; n >= 0; n--) {
        pnbci_coefficients *own = steps[n / PNBCI_LISTED_NODES].at[n % PNBCI_LISTED_NODES];
        if (n == 0 || own != steps->at[0])
            pnbci_coefficients_destroy(own);
    }
}

void pnbci_context_release(pnbci_context *run) {
    pnbci_tally_destroy(run->tally);
    pnbci_beam_terms_release(&run->beam_terms);
    release_steps(run->forward_step, PNBCI_MOST_DEPTH);
    release_steps(run->backward_step, 2);
    pnbci_pool_free(&run->pool);
}

/* Without a scheme, the samples are the components. */
static pnbc_status weigh(const pnbci_context *run, const pnbci_listed_step *step,
                         pnbci_loaded_step *loaded) {
    const pnbci_experiment *e = run->experiment;
    const pnbci_scheme *scheme = e->method->scheme;
    memset(loaded->weight, 0, (size_t)e->detectors * sizeof *loaded->weight);
    for (int64_t channel = 0; channel < e->channels; channel++) {
        const pnbc_detector *detector = e->detector[channel / e->components].detector;
        double *weight = loaded->weight[channel / e->components] + channel % e->components;
        if (run->detector_weight[channel] == 0)
            continue;
        PNBCI_TRY(
            scheme ? pnbci_step_rule_weights(scheme->rule, detector, step->from, step->to, weight)
                   : pnbci_detector_amplitude(detector, step->from, weight));
        for (int s = 0; s < (scheme ? PNBCI_MOST_SAMPLES : 1); s++)
            weight[s] *= run->detector_weight[channel];
    }
    return PNBC_OK;
}

pnbc_status pnbci_context_reweigh(pnbci_context *run) {
    pnbc_status status = PNBC_OK;
    for (int64_t n = 0; n < run->at_once + 2 && status == PNBC_OK; n++) {
        pnbci_loaded_step *loaded = n < 2 ? &run->backward_step[n] : &run->forward_step[n - 2];
        status = loaded->step ? weigh(run, loaded->step, loaded) : PNBC_OK;
    }
    return pnbci_agree(run->plan->problem, status);
}

static pnbc_status fill(const pnbci_context *run, const pnbci_listed_step *step,
                        pnbci_loaded_step *loaded) {
    for (int n = 0; n < run->experiment->method->nodes; n++) {
        loaded->at[n]->flash = step->flash[n];
        PNBCI_TRY(pnbci_coefficients_fill_here(run->plan->problem, loaded->at[n], step->t[n]));
    }
    return weigh(run, step, loaded);
}

static pnbc_status load(const pnbci_context *run, int64_t n, pnbci_loaded_step *place,
                        const pnbci_loaded_step **loaded) {
    const pnbci_listed_step *step = &run->experiment->steps.step[n];
    *loaded = place;
    if (place->step == step)
        return PNBC_OK;
    place->step = NULL;
    PNBCI_TRY(pnbci_agree(run->plan->problem, fill(run, step, place)));
    place->step = step;
    return PNBC_OK;
}

pnbc_status pnbci_context_load_forward(pnbci_context *run, int64_t n,
                                       const pnbci_loaded_step **loaded) {
    return load(run, n, &run->forward_step[n % run->at_once], loaded);
}

pnbc_status pnbci_context_load_backward(pnbci_context *run, int64_t n,
                                        const pnbci_loaded_step **loaded) {
    return load(run, n, &run->backward_step[n % 2], loaded);
}

/* That of the term of measure/inertia.h. Only Strang has samples of the even degrees alone. */
static double inertia_weight(pnbci_sample sample, int64_t d) {
    const double before = sample.step->weight[d][PNBCI_EVEN_BEFORE];
    return sample.parts != PNBCI_READ_EVEN    ? 0
           : sample.index == PNBCI_EVEN_AFTER ? before
                                              : -before;
}

static pnbci_inertia inertia_in(pnbci_sample sample) {
    return (pnbci_inertia){&sample.step->at[sample.node]->rates, sample.step->step->length};
}

void pnbci_context_read(const pnbci_context *run, pnbci_sample sample, const double *u) {
    const int components = run->experiment->components;
    for (int64_t d = 0; pnbci_context_reads(run) && d < run->experiment->detectors; d++) {
        const double weight = sample.step->weight[d][sample.index];
        if (weight != 0)
            run->purpose.readings[d * components + sample.index % components] +=
                weight * pnbci_detector_read_here(&run->experiment->detector[d],
                                                  sample.step->at[sample.node], sample.parts, u);
    }
}

void pnbci_context_add_form(const pnbci_context *run, pnbci_sample sample, double scale,
                            double *d) {
    for (int64_t k = 0; k < run->experiment->detectors; k++) {
        const pnbci_sampled_detector *detector = &run->experiment->detector[k];
        const double weight = sample.step->weight[k][sample.index];
        if (weight != 0)
            pnbci_detector_add_form(detector, sample.step->at[sample.node], sample.parts,
                                    scale * weight, NULL, d);
        if (inertia_weight(sample, k) != 0)
            pnbci_inertia_add_form(detector, inertia_in(sample), scale * inertia_weight(sample, k),
                                   d);
    }
}

void pnbci_context_differentiate(const pnbci_context *run, pnbci_sample sample, const double *u) {
    const pnbci_derivative *derivative = run->purpose.derivative;
    for (int64_t d = 0; d < run->experiment->detectors; d++) {
        const pnbci_sampled_detector *detector = &run->experiment->detector[d];
        const pnbci_detector_derivatives sums = pnbci_derivative_sums(derivative, d);
        const double weight = sample.step->weight[d][sample.index];
        if (weight != 0)
            pnbci_detector_add_derivatives(detector, sample.step->at[sample.node], sample.parts, u,
                                           weight, &sums);
        if (inertia_weight(sample, d) != 0)
            pnbci_inertia_add_derivatives(detector, inertia_in(sample), u,
                                          inertia_weight(sample, d), &sums);
    }
}

pnbc_status pnbci_context_reverse_beams(pnbci_context *run) {
    return pnbci_agree(run->plan->problem, pnbci_beam_terms_reverse(&run->beam_terms));
}

/* An adjoint run has loaded the term's step without its beams. */
static pnbc_status add_beam_terms(pnbci_context *run, pnbci_source_term term, const double *v,
                                  const pnbci_nodal *by_density) {
    const pnbci_experiment *e = run->experiment;
    const pnbci_sample sample = term.sample;
    const pnbci_loaded_step *step = NULL;
    if (run->beam_terms.beams == 0)
        return PNBC_OK;
    PNBCI_TRY(pnbci_context_load_forward(run, sample.step->step - e->steps.step, &step));
    const pnbci_coefficients *coefficients = step->at[sample.node];
    pnbci_beam_terms_add_state(&run->beam_terms, coefficients, term.degrees, term.length, v,
                               by_density);
    for (int64_t d = 0; sample.parts & PNBCI_READ_SOURCES && d < e->detectors; d++)
        if (step->weight[d][sample.index] != 0)
            pnbci_detector_seed_beams(&e->detector[d], coefficients, step->weight[d][sample.index],
                                      run->beam_terms.transpose);
    /* Beams that do not vary can take the seeds of all steps at once. */
    return run->varies ? pnbci_context_reverse_beams(run) : PNBC_OK;
}

pnbc_status pnbci_context_differentiate_sources(pnbci_context *run, pnbci_source_term term,
                                                const double *v) {
    return add_beam_terms(run, term, v, run->purpose.derivative->by_density);
}

pnbc_status pnbci_context_scan(pnbci_context *run, pnbci_source_term term, const double *v) {
    pnbci_experiment *e = run->experiment;
    const pnbci_sample sample = term.sample;
    if (!pnbci_context_reads(run))
        return PNBC_OK;
    PNBCI_TRY(pnbci_agree(run->plan->problem,
                          pnbci_scan_set_time(&e->scan, sample.step->at[sample.node])));
    pnbci_scan_add_state(&e->scan, run->plan, term.degrees, term.length, v);
    for (int64_t d = 0; sample.parts & PNBCI_READ_SOURCES && d < e->detectors; d++)
        if (sample.step->weight[d][sample.index] != 0)
            pnbci_scan_add_direct(&e->scan, &e->detector[d], sample.step->weight[d][sample.index]);
    return add_beam_terms(run, term, v, NULL);
}
