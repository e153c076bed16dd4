#include "gradient/runs.h"

enum { OWN_STATES = 3 };

/* Room for states is made before the steps are found only up to this many, as the run may be far
 * shorter. */
enum { MOST_STATES_IN_SEARCH = 64 };

static int64_t fewer(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* For runs of at most `steps` steps. */
static pnbc_status plan(pnbci_runs *runs, int64_t most_states, int64_t steps) {
    pnbci_experiment *e = &runs->experiment;
    const int64_t sources = pnbci_runs_sources(runs);
    runs->adjoint_first = e->scan.has_adjoint && e->detectors < sources;
    runs->count = runs->adjoint_first ? e->detectors : sources;
    runs->places = fewer(most_states, pnbci_product(runs->count, steps));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, runs->source_weight, sources));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, runs->checkpoints, runs->count));
    for (int64_t k = 0; k < runs->count; k++)
        PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, runs->checkpoints[k].stack, fewer(runs->places, steps)));
    return PNBC_OK;
}

static pnbc_status take_store(pnbci_runs *runs, pnbci_store *store) {
    pnbci_experiment *e = &runs->experiment;
    const int64_t states = runs->places + OWN_STATES + e->method->work_states;
    PNBCI_TRY(pnbci_agree(&e->lit, pnbci_store_reserve(store, e->lit.layout.size, states)));
    for (int n = 0; n < OWN_STATES; n++)
        runs->state[n] = pnbci_store_take(store);
    for (int n = 0; n < e->method->work_states; n++)
        e->work[n] = pnbci_store_take(store);
    for (int64_t k = 0; k < runs->count; k++)
        runs->checkpoints[k] = (pnbci_checkpoints){store, .stack = runs->checkpoints[k].stack};
    runs->holds_store = true;
    return PNBC_OK;
}

/* How many runs share the places while the readings are taken. The others start anew for the
 * gradient, with all places to themselves. */
static int64_t runs_that_store(const pnbci_runs *runs) {
    const int64_t steps = runs->experiment.steps.count, places = runs->places;
    const double anew = pnbci_reversal_cost(steps, places);
    int64_t best = 0;
    double most_saved = 0;
    for (int64_t sharing = 1; sharing <= fewer(runs->count, places); sharing++) {
        const double again = pnbci_reversal_cost(steps, places / sharing - 1) - (double)steps;
        if ((double)sharing * (anew - again) > most_saved) {
            most_saved = (double)sharing * (anew - again);
            best = sharing;
        }
    }
    return best;
}

static void copy_state(void *context, const double *from, double *to) {
    const pnbci_experiment *e = context;
    pnbci_vector_combine(&e->plan, PNBCI_ALL_DEGREES, 0, to, from ? 1 : 0, from ? from : to);
}

static void start_forward(void *context, double *u) {
    const pnbci_experiment *e = context;
    copy_state(context, e->start, u);
}

static void start_backward(void *context, double *v) {
    copy_state(context, NULL, v);
}

static pnbc_status run_forward(void *context, int64_t from, int64_t to, double *u) {
    pnbci_experiment *e = context;
    while (from < to) {
        const int64_t count = fewer(to - from, e->at_once);
        PNBCI_TRY(e->method->forward_together ? e->method->forward_together(e, from, count, u)
                                              : e->method->forward(e, from, u));
        for (const int64_t end = from + count; from < end; from++)
            PNBCI_TRY(pnbci_experiment_end_step(e, e->readings));
    }
    return PNBC_OK;
}

/* The recurrence counts from the last step. */
static pnbc_status run_backward(void *context, int64_t from, int64_t to, double *v) {
    pnbci_experiment *e = context;
    for (; from < to; from++) {
        PNBCI_TRY(e->method->backward(e, e->steps.count - 1 - from, v));
        PNBCI_TRY(pnbci_experiment_end_step(e, e->scans));
    }
    return PNBC_OK;
}

static pnbci_recurrence first_run(pnbci_runs *runs) {
    return runs->adjoint_first
               ? (pnbci_recurrence){start_backward, run_backward, copy_state, &runs->experiment}
               : (pnbci_recurrence){start_forward, run_forward, copy_state, &runs->experiment};
}

/* Run k has one source or one detector. The weights of the other kind are those of its readings, or
 * 1 if `weights` is NULL. Returns whether any is not 0. */
static bool choose_weights(pnbci_runs *runs, int64_t k, const double *weights) {
    pnbci_experiment *e = &runs->experiment;
    const int64_t sources = pnbci_runs_sources(runs), detectors = e->detectors;
    double *single = runs->adjoint_first ? e->detector_weight : runs->source_weight;
    double *many = runs->adjoint_first ? runs->source_weight : e->detector_weight;
    bool any = false;
    for (int64_t n = 0; n < runs->count; n++)
        single[n] = n == k;
    for (int64_t n = 0; n < (runs->adjoint_first ? sources : detectors); n++) {
        many[n] =
            weights ? weights[runs->adjoint_first ? n * detectors + k : k * detectors + n] : 1;
        any = any || many[n] != 0;
    }
    return any;
}

static pnbc_status read_run(pnbci_runs *runs, int64_t k, int64_t places, double *readings) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_recurrence run = first_run(runs);
    const int64_t steps = e->steps.count;
    choose_weights(runs, k, NULL);
    PNBCI_TRY(pnbci_experiment_begin(e, runs->source_weight));
    if (runs->adjoint_first)
        pnbci_scan_clear(&e->scan);
    e->scans = runs->adjoint_first;
    e->readings = runs->adjoint_first ? NULL : readings + k * e->detectors;
    const pnbc_status status =
        pnbci_checkpoints_record(&runs->checkpoints[k], &run, steps, places, runs->state[0]);
    e->scans = false;
    e->readings = NULL;
    PNBCI_TRY(status);
    /* Lasting checkpoints must not take places that another run would miss. */
    runs->checkpoints[k].lasts = places > 0 && (steps == 1 || runs->places / runs->count == steps);
    if (!runs->adjoint_first)
        return PNBC_OK;
    PNBCI_TRY(pnbci_experiment_reverse_beams(e));
    pnbci_scan_add_beams(&e->scan, e->beam_terms.transpose);
    for (int64_t s = 0; s < e->scan.members; s++)
        readings[s * e->detectors + k] = pnbci_scan_reading(&e->scan, s);
    return PNBC_OK;
}

/* With one source, the run that finds the implicit method's steps is the one that is needed. */
static pnbc_status read_while_searching(pnbci_runs *runs, pnbci_store *store, int64_t most_states,
                                        pnbci_step_search search, double *readings) {
    pnbci_experiment *e = &runs->experiment;
    PNBCI_TRY(pnbci_agree(&e->lit, plan(runs, most_states, most_states)));
    PNBCI_TRY(take_store(runs, store));
    const pnbci_recurrence run = first_run(runs);
    search.readings = readings;
    search.checkpoints = runs->checkpoints;
    search.recurrence = &run;
    PNBCI_TRY(pnbci_find_steps(e, &search));
    runs->checkpoints->lasts = runs->checkpoints->count == e->steps.count;
    return PNBC_OK;
}

pnbc_status pnbci_runs_read(pnbci_runs *runs, pnbci_store *store, int64_t most_states,
                            const pnbci_step_search *search, double *readings) {
    pnbci_experiment *e = &runs->experiment;
    if (e->method->scheme && e->method->scheme->controller->needs_state &&
        pnbci_runs_sources(runs) == 1 && most_states <= MOST_STATES_IN_SEARCH)
        return read_while_searching(runs, store, most_states, *search, readings);
    if (e->method->scheme)
        PNBCI_TRY(pnbci_find_steps(e, search));
    PNBCI_TRY(pnbci_agree(&e->lit, plan(runs, most_states, e->steps.count)));
    const int64_t sharing = runs_that_store(runs);
    PNBCI_TRY(take_store(runs, store));
    e->done = 0;
    e->in_all = (double)runs->count * (double)e->steps.count;
    for (int64_t k = 0; k < runs->count; k++)
        PNBCI_TRY(read_run(runs, k, k < sharing ? runs->places / sharing : 0, readings));
    if (e->method->forward_together && !runs->adjoint_first)
        return PNBC_OK;
    return pnbci_reduce(&e->lit, PNBCI_SUM, readings, pnbci_runs_sources(runs) * e->detectors);
}

/* An adjoint run, against the stored forward one. */
static pnbc_status pair_backward(pnbci_runs *runs, pnbci_checkpoints *checkpoints) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_recurrence run = first_run(runs);
    const int64_t steps = e->steps.count;
    const double *before = NULL, *after = NULL;
    double *v = runs->state[2];
    start_backward(e, v);
    PNBCI_TRY(pnbci_checkpoints_fetch(checkpoints, &run, steps, &runs->state[steps % 2], &after));
    for (int64_t n = steps - 1; n >= 0; n--, after = before) {
        PNBCI_TRY(pnbci_checkpoints_fetch(checkpoints, &run, n, &runs->state[n % 2], &before));
        e->before = before;
        e->after = after;
        PNBCI_TRY(e->method->backward(e, n, v));
        PNBCI_TRY(e->method->differentiate(e, n, before, after, v));
        PNBCI_TRY(pnbci_experiment_end_step(e, true));
    }
    return PNBC_OK;
}

/* A forward run, against the stored adjoint one. */
static pnbc_status pair_forward(pnbci_runs *runs, pnbci_checkpoints *checkpoints) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_recurrence run = first_run(runs);
    const int64_t steps = e->steps.count;
    double *before = runs->state[1], *u = runs->state[2];
    start_forward(e, u);
    for (int64_t n = 0; n < steps; n++) {
        const double *v = NULL;
        PNBCI_TRY(pnbci_checkpoints_fetch(checkpoints, &run, steps - n, &runs->state[0], &v));
        copy_state(e, u, before);
        PNBCI_TRY(e->method->forward(e, n, u));
        PNBCI_TRY(e->method->differentiate(e, n, before, u, v));
        PNBCI_TRY(pnbci_experiment_end_step(e, true));
    }
    return PNBC_OK;
}

static pnbc_status pair_run(pnbci_runs *runs, int64_t k) {
    PNBCI_TRY(pnbci_experiment_begin(&runs->experiment, runs->source_weight));
    PNBCI_TRY(runs->adjoint_first ? pair_forward(runs, &runs->checkpoints[k])
                                  : pair_backward(runs, &runs->checkpoints[k]));
    PNBCI_TRY(pnbci_experiment_reverse_beams(&runs->experiment));
    pnbci_derivative_add_beams(runs->experiment.derivative, &runs->experiment.beam_terms);
    return PNBC_OK;
}

pnbc_status pnbci_runs_differentiate(pnbci_runs *runs, pnbci_store *store, const double *weights) {
    pnbci_experiment *e = &runs->experiment;
    if (!runs->holds_store)
        PNBCI_TRY(take_store(runs, store));
    e->in_all = (double)runs->count * (double)e->steps.count;
    for (int64_t k = 0; k < runs->count; k++) {
        e->done = (double)k * (double)e->steps.count;
        const pnbc_status status = choose_weights(runs, k, weights) ? pair_run(runs, k) : PNBC_OK;
        pnbci_checkpoints_drop(&runs->checkpoints[k]);
        PNBCI_TRY(status);
    }
    return PNBC_OK;
}
