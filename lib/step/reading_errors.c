#include "step/reading_errors.h"

#include "measure/reading.h"
#include "operator/vector.h"
#include "step/error_norm.h"

#include <math.h>

/* Of what a gate has seen, or of what it will see of a pulse: a smaller signal counts as that. */
static const double least_share = 0.03;

/* The most by which a rise, or the wait for a gate, loosens the tolerance. */
static const double most_for_rise = 100, most_for_wait = 1e6;

/* What `found` has of each detector. */
enum { AT_END, DIRECT, ESTIMATES, FINDINGS = ESTIMATES + PNBCI_MOST_ESTIMATES };

pnbc_status pnbci_reading_errors_init(pnbci_reading_errors *errors, pnbci_run *run) {
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, errors->signal, run->detectors));
    return PNBCI_POOL_NEW(&run->pool, errors->found, (int64_t)run->detectors * FINDINGS);
}

/* How far ahead of the run's t a gate opens, and how far it closes or the run ends. */
static bool is_open_ahead(const pnbci_run *run, int d, double *opens, double *closes) {
    const double *gate = run->integrals[d].detector->gate;
    const double low = fmax(gate[0], fmin(run->t, run->end));
    const double high = fmin(gate[1], fmax(run->t, run->end));
    const bool falls = run->plan->problem->slowing;
    *opens = falls ? run->t - high : low - run->t;
    *closes = falls ? run->t - low : high - run->t;
    return low < high;
}

bool pnbci_gate_is_ahead(const pnbci_run *run) {
    double opens, closes;
    for (int d = 0; d < run->detectors; d++)
        if (is_open_ahead(run, d, &opens, &closes) && opens > 0)
            return true;
    return false;
}

pnbc_status pnbci_reading_errors_start(pnbci_reading_errors *errors, const pnbci_run *run,
                                       double *scratch) {
    const pnbci_problem *problem = run->plan->problem;
    const pnbci_coefficients *at = run->coefficients[0];
    errors->origin = run->t;
    if (run->detectors == 0 || run->steps > 0)
        return PNBC_OK;
    double of_ones, form;
    for (int64_t i = 0; i < problem->layout.size; i++)
        scratch[i] = 1;
    PNBCI_TRY(pnbci_error_norm(run->plan, &at->rates.m, NULL, scratch, &of_ones));
    for (int d = 0; d < run->detectors; d++) {
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, scratch, 0, scratch);
        pnbci_detector_add_form(pnbci_tally_detector(run->tally, d), at, PNBCI_READ_ALL, 1, NULL,
                                scratch);
        PNBCI_TRY(pnbci_error_norm(run->plan, NULL, NULL, scratch, &form));
        errors->signal[d].even = of_ones > 0 ? form * (double)problem->system->size / of_ones : 0;
    }
    return PNBC_OK;
}

pnbc_status pnbci_reading_errors_foresee(pnbci_reading_errors *errors, const pnbci_run *run,
                                         double peak, const double *state) {
    double opens, closes;
    errors->peak = peak;
    for (int d = 0; d < run->detectors; d++)
        errors->found[d] = pnbci_detector_read_here(pnbci_tally_detector(run->tally, d),
                                                    run->coefficients[1], PNBCI_READ_ALL, state);
    if (run->detectors > 0)
        PNBCI_TRY(pnbci_reduce(run->plan->problem, PNBCI_SUM, errors->found, run->detectors));
    for (int d = 0; d < run->detectors; d++) {
        const bool sees = is_open_ahead(run, d, &opens, &closes) && closes > fabs(peak - run->t);
        errors->signal[d].foreseen = sees ? fabs(errors->found[d]) : 0;
    }
    return PNBC_OK;
}

/* The error of what a beam gives directly is its distance from its chord. */
void pnbci_reading_errors_read(pnbci_reading_errors *errors, const pnbci_run *run, int estimate,
                               const double *state) {
    const int last = run->scheme->nodes - 1;
    const pnbci_coefficients *at = run->coefficients[last];
    double opens, closes;
    for (int d = 0; d < run->detectors; d++) {
        const pnbci_sampled_detector *sampled = pnbci_tally_detector(run->tally, d);
        double *found = errors->found + (int64_t)d * FINDINGS;
        if (estimate == PNBCI_END_OF_STEP)
            memset(found, 0, FINDINGS * sizeof *found);
        if (!is_open_ahead(run, d, &opens, &closes))
            continue;
        const double value =
            pnbci_detector_read_here(sampled, at, PNBCI_READ_EVEN | PNBCI_READ_ODD, state);
        if (estimate != PNBCI_END_OF_STEP) {
            found[ESTIMATES + estimate] = value;
            continue;
        }
        const double direct = pnbci_detector_read_here(sampled, at, PNBCI_READ_SOURCES, state);
        found[AT_END] = value + direct;
        if (!run->varies || at->beams == 0)
            continue;
        const double x = run->scheme->node[1];
        found[DIRECT] =
            pnbci_detector_read_here(sampled, run->coefficients[1], PNBCI_READ_SOURCES, state) -
            (1 - x) *
                pnbci_detector_read_here(sampled, run->coefficients[0], PNBCI_READ_SOURCES, state) -
            x * direct;
    }
}

pnbc_status pnbci_reading_errors_judge(pnbci_reading_errors *errors, const pnbci_run *run,
                                       double length, double size, double noise, double *error) {
    const double elapsed = fabs(run->t - errors->origin) + length;
    *error = 0;
    errors->weakest = 1;
    PNBCI_TRY(pnbci_reduce(run->plan->problem, PNBCI_SUM, errors->found,
                           (int64_t)run->detectors * FINDINGS));
    for (int d = 0; d < run->detectors; d++) {
        const pnbci_signal *signal = &errors->signal[d];
        const double *found = errors->found + (int64_t)d * FINDINGS, end = fabs(found[AT_END]);
        double opens, closes, miss = 0, looser = 1;
        if (!is_open_ahead(run, d, &opens, &closes) || signal->even == 0)
            continue;
        for (int n = DIRECT; n < FINDINGS; n++)
            miss = fmax(miss, fabs(found[n]));
        if (end > signal->now && signal->now > 0) {
            const double rate = (log(end) - log(signal->now)) / length;
            const double e_folds = rate * fmin(elapsed, fmax(closes - length, 0));
            looser = fmax(1, pow(fmin(e_folds / 2, sqrt(most_for_rise)), 2));
        }
        if (opens > length)
            looser *= pow(fmin(1 + (opens - length) / elapsed, cbrt(most_for_wait)), 3);
        const bool early = pnbci_direction(run->plan->problem) * (errors->peak - run->t) > 0;
        const double least =
            least_share * fmax(signal->seen / length, early ? signal->foreseen : 0);
        const double even = signal->even * size;
        const double scale = fmax(looser * fmax(signal->now, end), least);
        const double allowed = fmax(run->tolerance * scale, noise * even);
        if (allowed > 0)
            *error = fmax(*error, miss < 1e12 * allowed ? miss / allowed : 1e12);
        if (scale < errors->weakest * even)
            errors->weakest = scale / even;
    }
    return PNBC_OK;
}

void pnbci_reading_errors_accept(pnbci_reading_errors *errors, const pnbci_run *run) {
    for (int d = 0; d < run->detectors; d++) {
        pnbci_signal *signal = &errors->signal[d];
        const double end = fabs(errors->found[(int64_t)d * FINDINGS + AT_END]);
        if (signal->amplitude > 0)
            signal->seen += fabs(pnbci_tally_weight(run->tally, d)) / signal->amplitude *
                            fmin(signal->now, end);
        signal->now = end;
    }
}
