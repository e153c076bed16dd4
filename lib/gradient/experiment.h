/* A response on one evaluator: its sources and detectors on the nodes, its steps, and what a method
 * needs to take one of them forward or backward.
 *
 * A method solves A u = s for the states u of all steps together, and a reading is <d, u>. With the
 * adjoint states from A* v = d, the reading is also <v, s>, and its derivative by a density is
 *
 *     <v, s' - A' u> + <d', u>.
 *
 * All products here are those of the SBP norm, without the weight m. */
#ifndef PNBCI_GRADIENT_EXPERIMENT_H
#define PNBCI_GRADIENT_EXPERIMENT_H

#include "gradient/derivative.h"
#include "gradient/scan.h"
#include "measure/step_rule.h"
#include "step/implicit.h"
#include "step/stepper.h"

#include <pnbc/gradient.h>

typedef struct pnbci_experiment pnbci_experiment;

/* State n + 1 is the one after step n. Adjoint state n holds the multipliers of step n, and the one
 * after the last step is 0. All three calls are collective. */
typedef struct {
    const pnbci_scheme *scheme; /* NULL for a steady state */
    int nodes;                  /* the first of the scheme's, at which it takes coefficients */
    int work_states;
    /* For a new plan; may be NULL. Not collective. */
    pnbc_status (*prepare)(pnbci_experiment *experiment);
    /* From state n to n + 1, in place. It adds to the readings, if they are wanted. */
    pnbc_status (*forward)(pnbci_experiment *experiment, int64_t n, double *u);
    /* NULL, or the same for up to `at_once` steps. Its readings are those of the whole box. */
    pnbc_status (*forward_together)(pnbci_experiment *experiment, int64_t n, int64_t count,
                                    double *u);
    /* From adjoint state n + 1 to n, in place. It calls pnbci_experiment_scan. */
    pnbc_status (*backward)(pnbci_experiment *experiment, int64_t n, double *v);
    /* Adds the share of step n, from states n and n + 1 and adjoint state n. */
    pnbc_status (*differentiate)(pnbci_experiment *experiment, int64_t n, const double *before,
                                 const double *after, const double *v);
} pnbci_adjoint_method;

extern const pnbci_adjoint_method pnbci_steady_adjoint, pnbci_strang_adjoint,
    pnbci_implicit_adjoint;

/* All of one step that depends on t. */
typedef struct {
    const pnbci_listed_step *step; /* NULL if it holds none */
    pnbci_coefficients *at[PNBCI_LISTED_NODES];
    double (*weight)[PNBCI_MOST_SAMPLES]; /* by detector and sample of the rule */
} pnbci_loaded_step;

enum { PNBCI_MOST_WORK_STATES = 3 };
enum { PNBCI_FORWARD_RUN, PNBCI_BACKWARD_RUN };

struct pnbci_experiment {
    const pnbci_adjoint_method *method;
    pnbci_step_list steps;
    pnbci_goal goal; /* of linear solves */
    double *start;   /* state 0; NULL for zeros */

    /* Both borrow the evaluator's medium. One has the sources of the present run, and one none. */
    pnbci_problem lit, dark;
    pnbci_plan plan; /* of `lit` */
    pnbci_plan_options options;
    pnbci_scan scan; /* without members, `lit` has the evaluator's own sources */
    pnbci_sampled_detector *detector;
    int64_t detectors;
    double *detector_weight; /* in the present run */
    pnbci_beam_terms beam_terms;
    pnbci_implicit implicit;
    int64_t in_work[2]; /* the step whose by-products `work` holds, forward and backward; or -1 */
    pnbci_integral *integrals; /* by detector */
    pnbci_tally *tally;        /* of the present run, or NULL */
    int64_t at_once;           /* the forward steps that can be loaded together */
    pnbci_loaded_step forward_step[PNBCI_MOST_DEPTH], backward_step[2];

    /* These are set for one call. */
    const pnbci_problem *original;
    pnbci_linear_solver *solver;
    double *work[PNBCI_MOST_WORK_STATES];
    pnbc_response_progress_fn progress;
    void *user;
    double done, in_all;          /* of the call's work, in any unit */
    double *readings;             /* NULL, or by detector: a forward run adds to them */
    bool scans;                   /* an adjoint run adds to the scan */
    pnbci_derivative *derivative; /* while one is summed */
    /* NULL, or the states for which the step that is going backward will be differentiated. */
    const double *before, *after;

    pnbci_pool pool;
};

/* Fills an experiment that is zeroed but for its method, and that must then stay where it is. It is
 * lit by all sources, and has no steps yet. Release it even if this fails; that is safe after the
 * evaluator is gone. The sources and detectors must outlive it. Not collective. */
pnbc_status pnbci_experiment_init(pnbci_experiment *experiment, const pnbci_plan *plan,
                                  const pnbci_source_request *sources, int64_t source_count,
                                  pnbc_detector *const *detectors, int64_t detector_count);
void pnbci_experiment_release(pnbci_experiment *experiment);

/* Starts a run with these weights of the scan's members, and `detector_weight`. Collective. */
pnbc_status pnbci_experiment_begin(pnbci_experiment *experiment, const double *source_weights);

/* Step n with its sources, until `at_once` steps on or back are loaded; or without them, until two
 * are. Collective. */
pnbc_status pnbci_experiment_load_forward(pnbci_experiment *experiment, int64_t n,
                                          const pnbci_loaded_step **loaded);
pnbc_status pnbci_experiment_load_backward(pnbci_experiment *experiment, int64_t n,
                                           const pnbci_loaded_step **loaded);

/* One sample of the rule in one step: some parts of all detectors' readings, weighted. */
typedef struct {
    const pnbci_loaded_step *step;
    int index, node, parts;
} pnbci_sample;

/* Adds it to the readings, if they are wanted. */
void pnbci_experiment_read(const pnbci_experiment *experiment, pnbci_sample sample,
                           const double *u);

/* Adds `scale` times its d to a state. */
void pnbci_experiment_add_form(const pnbci_experiment *experiment, pnbci_sample sample,
                               double scale, double *d);

/* Adds its derivative at a fixed state. */
void pnbci_experiment_differentiate(const pnbci_experiment *experiment, pnbci_sample sample,
                                    const double *u);

/* Where the sources enter a step: these degrees gain `length` times those at the sample's node. If
 * the sample's parts include the sources, the detectors count them directly too. */
typedef struct {
    pnbci_sample sample;
    pnbci_degrees degrees;
    double length;
} pnbci_source_term;

/* Adds that term, with the multipliers v, to the scan if it is wanted. Collective. */
pnbc_status pnbci_experiment_scan(pnbci_experiment *experiment, pnbci_source_term term,
                                  const double *v);

/* Adds its derivative, which only beams have. Collective. */
pnbc_status pnbci_experiment_differentiate_sources(pnbci_experiment *experiment,
                                                   pnbci_source_term term, const double *v);

/* Completes the beams' transposes at the end of a run. Collective. */
pnbc_status pnbci_experiment_reverse_beams(pnbci_experiment *experiment);

/* Solves from the first guess x, and reports each iteration. Collective. */
pnbc_status pnbci_experiment_solve(pnbci_experiment *experiment, pnbci_linear_system system,
                                   double *x);

/* Returns what the progress callback does, or 0. */
int pnbci_experiment_call_progress(pnbci_experiment *experiment);

/* Calls the progress callback after a step, which `counts` unless it was only taken again.
 * Collective. */
pnbc_status pnbci_experiment_end_step(pnbci_experiment *experiment, bool counts);

#endif
