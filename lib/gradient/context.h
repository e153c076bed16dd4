/* One run of an experiment, or a forward and an adjoint one that are paired for a derivative: its
 * weighted sources and detectors, and the coefficients of the steps at hand. */
#ifndef PNBCI_GRADIENT_CONTEXT_H
#define PNBCI_GRADIENT_CONTEXT_H

#include "gradient/derivative.h"
#include "gradient/experiment.h"

/* What a run is for. */
typedef struct {
    enum {
        PNBCI_READING,        /* forward steps add to `readings`, and adjoint ones to the scan */
        PNBCI_DIFFERENTIATING /* steps only give their states, for `derivative` */
    } task;
    union {
        double *readings; /* by channel */
        pnbci_derivative *derivative;
    };
} pnbci_purpose;

/* All of one step that depends on t. */
typedef struct {
    const pnbci_listed_step *step; /* NULL if it holds none */
    pnbci_coefficients *at[PNBCI_LISTED_NODES];
    double (*weight)[PNBCI_MOST_SAMPLES]; /* by detector and sample of the rule */
} pnbci_loaded_step;

enum { PNBCI_FORWARD_RUN, PNBCI_BACKWARD_RUN };

struct pnbci_context {
    pnbci_experiment *experiment;
    pnbci_plan *plan;
    pnbci_purpose purpose;
    const double *detector_weight; /* by channel */
    bool varies;                   /* the coefficients differ from node to node */

    int64_t at_once; /* the forward steps that can be loaded together */
    pnbci_loaded_step forward_step[PNBCI_MOST_DEPTH], backward_step[2];
    int64_t in_work[2]; /* the step whose by-products `work` holds, forward and backward; or -1 */
    pnbci_beam_terms beam_terms;
    pnbci_tally *tally; /* for a method that reads by one */
    pnbci_pool pool;
};

/* The detectors' weights must outlive it. Release it even if this fails. Collective. */
pnbc_status pnbci_context_init(pnbci_context *run, pnbci_experiment *experiment,
                               pnbci_purpose purpose, const double *source_weight,
                               const double *detector_weight);
void pnbci_context_release(pnbci_context *run);

/* Hears that the weights of the detectors have changed. Collective. */
pnbc_status pnbci_context_reweigh(pnbci_context *run);

static inline bool pnbci_context_reads(const pnbci_context *run) {
    return run->purpose.task == PNBCI_READING;
}

/* Step n with its sources, until `at_once` steps on or back are loaded; or without them, until two
 * are. Collective. */
pnbc_status pnbci_context_load_forward(pnbci_context *run, int64_t n,
                                       const pnbci_loaded_step **loaded);
pnbc_status pnbci_context_load_backward(pnbci_context *run, int64_t n,
                                        const pnbci_loaded_step **loaded);

/* One sample of the rule in one step: some parts of all detectors' readings, weighted. */
typedef struct {
    const pnbci_loaded_step *step;
    int index, node, parts;
} pnbci_sample;

/* Adds it to the readings, if the run reads. */
void pnbci_context_read(const pnbci_context *run, pnbci_sample sample, const double *u);

/* Adds `scale` times its d to a state. */
void pnbci_context_add_form(const pnbci_context *run, pnbci_sample sample, double scale, double *d);

/* Adds its derivative at a fixed state. */
void pnbci_context_differentiate(const pnbci_context *run, pnbci_sample sample, const double *u);

/* Where the sources enter a step: these degrees gain `length` times those at the sample's node. If
 * the sample's parts include the sources, the detectors count them directly too. */
typedef struct {
    pnbci_sample sample;
    pnbci_degrees degrees;
    double length;
} pnbci_source_term;

/* Adds that term, with the multipliers v, to the scan if the run reads. Collective. */
pnbc_status pnbci_context_scan(pnbci_context *run, pnbci_source_term term, const double *v);

/* Adds its derivative, which only beams have. Collective. */
pnbc_status pnbci_context_differentiate_sources(pnbci_context *run, pnbci_source_term term,
                                                const double *v);

/* Completes the beams' transposes at the end of a run. Collective. */
pnbc_status pnbci_context_reverse_beams(pnbci_context *run);

#endif
