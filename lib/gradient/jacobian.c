/* The derivative of a steady or modulated reading is a product of its source's state u with its
 * detector's adjoint state v. So the states of the kind that has fewer are kept, and those of the
 * other kind come one by one. Those that the readings have left are not solved again.
 *
 * A run in time has too many states for that, and takes a gradient for each reading. */
#include "gradient/jacobian.h"

enum { SOURCE, DETECTOR };

typedef struct {
    pnbci_runs *runs;
    pnbci_derivative *derivative;
    const pnbci_jacobian_block *blocks;
    int64_t block_count;
    pnbci_context run; /* for `source`, unless that is -1 */
    int64_t source;
    pnbci_pool pool;
} jacobian;

/* Moves what the derivative has summed to its place, as that of one channel for one source. */
static pnbc_status store_row(const jacobian *j, int64_t source, int64_t channel) {
    const pnbci_experiment *e = &j->runs->experiment;
    const int64_t reading = source * e->detectors + channel / e->components;
    PNBCI_TRY(pnbci_derivative_finish(j->derivative));
    for (const pnbci_jacobian_block *b = j->blocks; b < j->blocks + j->block_count; b++) {
        double *row = b->values + reading * b->count * e->components + channel % e->components;
        for (int64_t n = 0; n < b->count; n++)
            row[n * e->components] = j->derivative->gradient.values[b->first + n];
    }
    pnbci_derivative_clear(j->derivative);
    return PNBC_OK;
}

/* Gives the run this source and this channel alone. */
static pnbc_status choose(jacobian *j, int64_t source, int64_t channel) {
    pnbci_runs *runs = j->runs;
    pnbci_experiment *e = &runs->experiment;
    for (int64_t n = 0; n < e->channels; n++)
        runs->detector_weight[n] = n == channel;
    if (source == j->source)
        return pnbci_context_reweigh(&j->run);
    for (int64_t n = 0; n < e->sources; n++)
        runs->source_weight[n] = n == source;
    pnbci_context_release(&j->run);
    j->source = source;
    return pnbci_context_init(&j->run, e,
                              (pnbci_purpose){PNBCI_DIFFERENTIATING, .derivative = j->derivative},
                              runs->source_weight, runs->detector_weight);
}

/* The state of a source, or the adjoint state of a detector's first channel: NULL unless the
 * readings have left it. */
static const double *stored_state(const pnbci_runs *runs, int kind, int64_t index) {
    if (runs->adjoint_first != (kind == DETECTOR))
        return NULL;
    const pnbci_checkpoints *own =
        &runs->checkpoints[kind == DETECTOR ? index * runs->experiment.components : index];
    return own->lasts ? own->stack->state : NULL;
}

static pnbc_status solve(jacobian *j, int kind, int64_t index, double *state) {
    pnbci_experiment *e = &j->runs->experiment;
    memset(state, 0, (size_t)e->state_size * sizeof *state);
    if (kind == SOURCE) {
        PNBCI_TRY(choose(j, index, 0));
        PNBCI_TRY(e->method->forward(&j->run, 0, 1, state));
    } else {
        PNBCI_TRY(choose(j, j->source < 0 ? 0 : j->source, index * e->components));
        PNBCI_TRY(e->method->backward(&j->run, 0, state));
    }
    return pnbci_experiment_end_step(e, true);
}

static pnbc_status add_pair(jacobian *j, const int64_t index[2], const double *const state[2]) {
    pnbci_experiment *e = &j->runs->experiment;
    const double *v = state[DETECTOR];
    for (int c = 0; c < e->components; c++) {
        const int64_t channel = index[DETECTOR] * e->components + c;
        if (c == 1) { /* the adjoint state of an imaginary part is i times that of the real one */
            double *turned = j->runs->state[1];
            pnbci_vector_combine(e->plan, PNBCI_ALL_DEGREES, 0, turned, -1, v + e->pitch);
            pnbci_vector_combine(e->plan, PNBCI_ALL_DEGREES, 0, turned + e->pitch, 1, v);
            v = turned;
        }
        PNBCI_TRY(choose(j, index[SOURCE], channel));
        PNBCI_TRY(e->method->differentiate(&j->run, 0, NULL, state[SOURCE], v));
        PNBCI_TRY(pnbci_derivative_add_beams(j->derivative, &j->run.beam_terms));
        PNBCI_TRY(store_row(j, index[SOURCE], channel));
    }
    return pnbci_experiment_end_step(e, false);
}

static pnbc_status allocate_kept(jacobian *j, int kind, int64_t count, const double ***kept,
                                 double **room) {
    int64_t missing = 0;
    PNBCI_TRY(PNBCI_POOL_NEW(&j->pool, *kept, count));
    for (int64_t k = 0; k < count; k++)
        missing += !((*kept)[k] = stored_state(j->runs, kind, k));
    const int64_t size = pnbci_product(missing, pnbci_padded(j->runs->experiment.state_size));
    PNBCI_TRY(pnbci_check_memory("the store of states for the Jacobian", size, sizeof **room));
    return PNBCI_POOL_NEW(&j->pool, *room, size);
}

static pnbc_status fill_by_pairs(jacobian *j) {
    pnbci_experiment *e = &j->runs->experiment;
    const int64_t count[2] = {e->sources, e->detectors};
    const int few = e->sources < e->detectors ? SOURCE : DETECTOR, many = !few;
    const double **kept = NULL;
    double *room = NULL;
    PNBCI_TRY(pnbci_agree(e->plan->problem, allocate_kept(j, few, count[few], &kept, &room)));
    e->progress.in_all = (double)count[many];
    for (int64_t k = 0; k < count[few]; k++)
        e->progress.in_all += !kept[k];
    for (int64_t k = 0; k < count[few]; k++)
        if (!kept[k]) {
            PNBCI_TRY(solve(j, few, k, room));
            kept[k] = room;
            room += pnbci_padded(e->state_size);
        }
    int64_t index[2];
    for (index[many] = 0; index[many] < count[many]; index[many]++) {
        const double *state[2];
        state[many] = stored_state(j->runs, many, index[many]);
        if (state[many]) {
            e->progress.done++;
        } else {
            state[many] = j->runs->state[0];
            PNBCI_TRY(solve(j, many, index[many], j->runs->state[0]));
        }
        for (index[few] = 0; index[few] < count[few]; index[few]++) {
            state[few] = kept[index[few]];
            PNBCI_TRY(add_pair(j, index, state));
        }
    }
    return PNBC_OK;
}

static pnbc_status fill_by_gradients(jacobian *j) {
    pnbci_experiment *e = &j->runs->experiment;
    const int64_t readings = e->sources * e->channels;
    double *weights = NULL;
    PNBCI_TRY(pnbci_agree(e->plan->problem, PNBCI_POOL_NEW(&j->pool, weights, readings)));
    e->progress.in_all = (double)readings * (double)e->steps.count;
    for (int64_t n = 0; n < readings; n++) {
        weights[n] = 1;
        PNBCI_TRY(pnbci_runs_differentiate(j->runs, weights, j->derivative));
        PNBCI_TRY(store_row(j, n / e->channels, n % e->channels));
        weights[n] = 0;
    }
    return PNBC_OK;
}

pnbc_status pnbci_jacobian_fill(pnbci_runs *runs, pnbci_store *store, pnbci_derivative *derivative,
                                const pnbci_jacobian_block *blocks, int64_t count) {
    PNBCI_TRY(pnbci_runs_hold_store(runs, store));
    PNBCI_TRY(pnbci_agree(derivative->plan->problem, pnbci_derivative_keep_weights(derivative)));
    jacobian j = {runs, derivative, blocks, count, .source = -1};
    const pnbc_status status =
        runs->experiment.method->scheme ? fill_by_gradients(&j) : fill_by_pairs(&j);
    pnbci_context_release(&j.run);
    pnbci_pool_free(&j.pool);
    return status;
}

static pnbc_status write_map(jacobian *j, int64_t source, int64_t detector, double *values) {
    pnbci_experiment *e = &j->runs->experiment;
    const pnbci_sampled_detector *sampled = &e->detector[detector];
    const double *u = stored_state(j->runs, SOURCE, source);
    const pnbci_loaded_step *step = NULL;
    double *map = NULL;
    PNBCI_TRY(pnbci_agree(e->plan->problem, PNBCI_POOL_NEW(&j->pool, map, sampled->nodes)));
    e->progress.in_all = 1;
    if (!u) {
        u = j->runs->state[0];
        PNBCI_TRY(solve(j, SOURCE, source, j->runs->state[0]));
    }
    PNBCI_TRY(choose(j, source, detector * e->components));
    PNBCI_TRY(pnbci_context_load_forward(&j->run, 0, &step));
    for (int c = 0; c < e->components; c++) {
        PNBCI_TRY(pnbci_detector_write_map(sampled, step->at[c], u + c * e->pitch,
                                           step->weight[detector][0], map));
        for (int64_t n = 0; n < sampled->nodes; n++)
            values[n * e->components + c] = map[n];
    }
    return PNBC_OK;
}

pnbc_status pnbci_reading_map(pnbci_runs *runs, pnbci_store *store, int64_t source,
                              int64_t detector, double *values) {
    PNBCI_TRY(pnbci_runs_hold_store(runs, store));
    jacobian j = {runs, .source = -1};
    const pnbc_status status = write_map(&j, source, detector, values);
    pnbci_context_release(&j.run);
    pnbci_pool_free(&j.pool);
    return status;
}
