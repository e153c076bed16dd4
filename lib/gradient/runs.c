#include "gradient/runs.h"

#include <math.h>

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
    runs->adjoint_first = e->scan.has_adjoint && e->channels < e->sources;
    runs->count = runs->adjoint_first ? e->channels : e->sources;
    runs->places = fewer(most_states, pnbci_product(runs->count, steps));
    PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, runs->checkpoints, runs->count));
    for (int64_t k = 0; k < runs->count; k++)
        PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, runs->checkpoints[k].stack, fewer(runs->places, steps)));
    return PNBC_OK;
}

pnbc_status pnbci_runs_hold_store(pnbci_runs *runs, pnbci_store *store) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_problem *problem = e->plan->problem;
    const int64_t states = runs->places + OWN_STATES + e->method->work_states;
    if (runs->holds_store)
        return PNBC_OK;
    PNBCI_TRY(pnbci_agree(problem, pnbci_store_reserve(store, e->state_size, states)));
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

/* ---- A run as a recurrence, whose context is a pnbci_context ---- */

/* A NULL `from` is zeros. */
static void copy_state(void *context, const double *from, double *to) {
    const pnbci_context *run = context;
    const pnbci_experiment *e = run->experiment;
    for (int64_t at = 0; at < e->state_size; at += e->pitch)
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, to + at, from ? 1 : 0,
                             (from ? from : to) + at);
}

static void start_forward(void *context, double *u) {
    const pnbci_context *run = context;
    copy_state(context, run->experiment->start, u);
}

static void start_backward(void *context, double *v) {
    copy_state(context, NULL, v);
}

static pnbc_status run_forward(void *context, int64_t from, int64_t to, double *u) {
    pnbci_context *run = context;
    while (from < to) {
        const int64_t count = fewer(to - from, run->at_once);
        PNBCI_TRY(run->experiment->method->forward(run, from, count, u));
        for (const int64_t end = from + count; from < end; from++)
            PNBCI_TRY(pnbci_experiment_end_step(run->experiment, pnbci_context_reads(run)));
    }
    return PNBC_OK;
}

/* The recurrence counts from the last step. */
static pnbc_status run_backward(void *context, int64_t from, int64_t to, double *v) {
    pnbci_context *run = context;
    pnbci_experiment *e = run->experiment;
    for (; from < to; from++) {
        PNBCI_TRY(e->method->backward(run, e->steps.count - 1 - from, v));
        PNBCI_TRY(pnbci_experiment_end_step(e, pnbci_context_reads(run)));
    }
    return PNBC_OK;
}

static pnbci_recurrence recurrence(pnbci_context *run, bool adjoint) {
    return adjoint ? (pnbci_recurrence){start_backward, run_backward, copy_state, run}
                   : (pnbci_recurrence){start_forward, run_forward, copy_state, run};
}

/* Run k has one source or one detector. The weights of the other kind are those of its readings, or
 * 1 if `weights` is NULL. Returns whether any is not 0. */
static bool choose_weights(pnbci_runs *runs, int64_t k, const double *weights) {
    const int64_t sources = runs->experiment.sources, detectors = runs->experiment.channels;
    double *single = runs->adjoint_first ? runs->detector_weight : runs->source_weight;
    double *many = runs->adjoint_first ? runs->source_weight : runs->detector_weight;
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

/* ---- Readings ---- */

typedef struct {
    pnbci_runs *runs;
    double start;
    bool stores; /* the run's states become the checkpoints of run 0 */
} search;

static int after_step(double t, const double *u, void *user) {
    const search *s = user;
    pnbci_experiment *e = &s->runs->experiment;
    if (s->stores) {
        const pnbci_recurrence copier = {.copy = copy_state,
                                         .context = &(pnbci_context){e, .plan = e->plan}};
        pnbci_checkpoints_offer(s->runs->checkpoints, &copier, e->steps.count, u);
        e->progress.done = fabs(t - s->start);
    }
    return pnbci_progress_report(&e->progress);
}

/* Lists the steps that the caller's stepper takes with source `only`, or with all if that is -1. If
 * they depend on the state, that takes a real run, which leaves its readings in the experiment's
 * integrals. They are no longer than those of the `count` lists of `others`. */
static pnbc_status list_steps(search watching, pnbci_interval interval, int64_t only,
                              pnbci_step_list *list, const pnbci_step_list *others, int64_t count) {
    pnbci_runs *runs = watching.runs;
    pnbci_experiment *e = &runs->experiment;
    const pnbci_problem *problem = e->plan->problem;
    for (int64_t s = 0; s < e->sources; s++)
        runs->source_weight[s] = only < 0 || s == only;
    pnbci_run run = pnbci_stepper_run(interval.stepper, e->plan,
                                      pnbci_experiment_sources(e, runs->source_weight),
                                      interval.start, interval.end);
    run.list = list;
    run.others = others;
    run.other_count = count;
    run.integrals = e->integrals; /* they shape the steps too */
    run.detectors = (int)e->channels;
    if (!run.scheme->controller->needs_state)
        return pnbci_run_advance(&run);
    run.interval = 1;
    run.progress = after_step;
    run.user = &watching;
    pnbc_status status = pnbci_agree(problem, PNBCI_NEW(run.u, problem->layout.size));
    if (status == PNBC_OK && e->start)
        pnbci_vector_combine(e->plan, PNBCI_ALL_DEGREES, 0, run.u, 1, e->start);
    if (status == PNBC_OK)
        status = pnbci_run_advance(&run);
    pnbci_free(run.u);
    return status;
}

/* In a run with all sources on, one can hide the errors of another in a gate of time. So a few
 * sources first find their steps one by one. */
static pnbc_status find_steps(pnbci_runs *runs, pnbci_interval interval, bool stores) {
    enum { MOST_ALONE = 8 };
    pnbci_experiment *e = &runs->experiment;
    const search watching = {runs, interval.start, stores};
    pnbci_step_list alone[MOST_ALONE] = {{0}};
    bool gated = false;
    for (int64_t n = 0; n < 2 * e->channels; n++) {
        const double edge = e->integrals[n / 2].detector->gate[n % 2];
        gated = gated || (edge > interval.start && edge < interval.end);
    }
    const bool controlled =
        interval.stepper->scheme->controller->has_tolerance && interval.stepper->tolerance < 1;
    const int64_t count =
        gated && controlled && e->sources > 1 && e->sources <= MOST_ALONE ? e->sources : 0;
    e->progress.in_all = fabs(interval.end - interval.start);
    pnbc_status status = PNBC_OK;
    for (int64_t s = 0; s < count && status == PNBC_OK; s++)
        status = list_steps(watching, interval, s, &alone[s], NULL, 0);
    if (status == PNBC_OK)
        status = list_steps(watching, interval, -1, &e->steps, alone, count);
    for (int64_t s = 0; s < count; s++)
        pnbci_step_list_release(&alone[s]);
    return status;
}

static pnbc_status read_run(pnbci_runs *runs, pnbci_context *run, int64_t k, int64_t places,
                            double *readings) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_recurrence first = recurrence(run, runs->adjoint_first);
    const int64_t steps = e->steps.count;
    choose_weights(runs, k, NULL);
    PNBCI_TRY(pnbci_context_init(
        run, e, (pnbci_purpose){PNBCI_READING, .readings = readings + k * e->channels},
        runs->source_weight, runs->detector_weight));
    if (runs->adjoint_first)
        pnbci_scan_clear(&e->scan);
    PNBCI_TRY(
        pnbci_checkpoints_record(&runs->checkpoints[k], &first, steps, places, runs->state[0]));
    /* Lasting checkpoints must not take places that another run would miss. */
    runs->checkpoints[k].lasts = places > 0 && (steps == 1 || runs->places / runs->count == steps);
    if (!runs->adjoint_first)
        return PNBC_OK;
    PNBCI_TRY(pnbci_context_reverse_beams(run));
    pnbci_scan_add_beams(&e->scan, run->beam_terms.transpose);
    for (int64_t s = 0; s < e->sources; s++)
        readings[s * e->channels + k] = pnbci_scan_reading(&e->scan, s);
    return PNBC_OK;
}

pnbc_status pnbci_runs_read(pnbci_runs *runs, pnbci_store *store, int64_t most_states,
                            pnbci_interval interval, double *readings) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_problem *problem = e->plan->problem;
    const pnbci_scheme *scheme = e->method->scheme;
    PNBCI_TRY(pnbci_agree(problem,
                          PNBCI_POOL_NEW(&e->pool, runs->source_weight, e->sources + e->channels)));
    runs->detector_weight = runs->source_weight + e->sources;

    /* With one source, a real run that finds the steps is the one that is needed. */
    if (scheme && scheme->controller->needs_state && e->sources == 1 &&
        most_states <= MOST_STATES_IN_SEARCH) {
        PNBCI_TRY(pnbci_agree(problem, plan(runs, most_states, most_states)));
        PNBCI_TRY(pnbci_runs_hold_store(runs, store));
        PNBCI_TRY(find_steps(runs, interval, true));
        runs->checkpoints->lasts = runs->checkpoints->count == e->steps.count;
        for (int64_t d = 0; d < e->channels; d++)
            readings[d] = e->integrals[d].reading;
        return PNBC_OK;
    }

    if (scheme)
        PNBCI_TRY(find_steps(runs, interval, false));
    PNBCI_TRY(pnbci_agree(problem, plan(runs, most_states, e->steps.count)));
    const int64_t sharing = runs_that_store(runs);
    PNBCI_TRY(pnbci_runs_hold_store(runs, store));
    e->progress.in_all = (double)runs->count * (double)e->steps.count;
    for (int64_t k = 0; k < runs->count; k++) {
        pnbci_context run;
        const pnbc_status status =
            read_run(runs, &run, k, k < sharing ? runs->places / sharing : 0, readings);
        pnbci_context_release(&run);
        PNBCI_TRY(status);
    }
    if (e->method->reads_whole_box && !runs->adjoint_first)
        return PNBC_OK;
    return pnbci_reduce(problem, PNBCI_SUM, readings, e->sources * e->channels);
}

/* ---- Gradients ---- */

/* An adjoint run, against the stored forward one. */
static pnbc_status pair_backward(pnbci_runs *runs, pnbci_context *run,
                                 pnbci_checkpoints *checkpoints) {
    const pnbci_adjoint_method *method = runs->experiment.method;
    const pnbci_recurrence first = recurrence(run, false);
    const int64_t steps = runs->experiment.steps.count;
    const double *before = NULL, *after = NULL;
    double *v = runs->state[2];
    start_backward(run, v);
    PNBCI_TRY(pnbci_checkpoints_fetch(checkpoints, &first, steps, &runs->state[steps % 2], &after));
    for (int64_t n = steps - 1; n >= 0; n--, after = before) {
        PNBCI_TRY(pnbci_checkpoints_fetch(checkpoints, &first, n, &runs->state[n % 2], &before));
        if (method->differentiate_backward) {
            PNBCI_TRY(method->differentiate_backward(run, n, before, after, v));
        } else {
            PNBCI_TRY(method->backward(run, n, v));
            PNBCI_TRY(method->differentiate(run, n, before, after, v));
        }
        PNBCI_TRY(pnbci_experiment_end_step(run->experiment, true));
    }
    return PNBC_OK;
}

/* A forward run, against the stored adjoint one. */
static pnbc_status pair_forward(pnbci_runs *runs, pnbci_context *run,
                                pnbci_checkpoints *checkpoints) {
    const pnbci_adjoint_method *method = runs->experiment.method;
    const pnbci_recurrence first = recurrence(run, true);
    const int64_t steps = runs->experiment.steps.count;
    double *before = runs->state[1], *u = runs->state[2];
    start_forward(run, u);
    for (int64_t n = 0; n < steps; n++) {
        const double *v = NULL;
        PNBCI_TRY(pnbci_checkpoints_fetch(checkpoints, &first, steps - n, &runs->state[0], &v));
        copy_state(run, u, before);
        PNBCI_TRY(method->forward(run, n, 1, u));
        PNBCI_TRY(method->differentiate(run, n, before, u, v));
        PNBCI_TRY(pnbci_experiment_end_step(run->experiment, true));
    }
    return PNBC_OK;
}

double pnbci_runs_work(pnbci_runs *runs, const double *weights) {
    double steps = 0;
    for (int64_t k = 0; k < runs->count; k++)
        steps += choose_weights(runs, k, weights) ? (double)runs->experiment.steps.count : 0;
    return steps;
}

pnbc_status pnbci_runs_differentiate(pnbci_runs *runs, const double *weights,
                                     pnbci_derivative *derivative) {
    const pnbci_purpose purpose = {PNBCI_DIFFERENTIATING, .derivative = derivative};
    for (int64_t k = 0; k < runs->count; k++) {
        pnbc_status status = PNBC_OK;
        if (choose_weights(runs, k, weights)) {
            pnbci_context run;
            status = pnbci_context_init(&run, &runs->experiment, purpose, runs->source_weight,
                                        runs->detector_weight);
            if (status == PNBC_OK)
                status = (runs->adjoint_first ? pair_forward
                                              : pair_backward)(runs, &run, &runs->checkpoints[k]);
            if (status == PNBC_OK)
                status = pnbci_derivative_add_beams(derivative, &run.beam_terms);
            pnbci_context_release(&run);
        }
        pnbci_checkpoints_drop(&runs->checkpoints[k]);
        PNBCI_TRY(status);
    }
    return PNBC_OK;
}
