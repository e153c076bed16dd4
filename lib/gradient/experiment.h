/* The set-up of a response on one evaluator: its sources and detectors on the nodes, its steps, and
 * the method that takes them forward and backward. It lasts from the readings to their gradients.
 *
 * A method solves A u = s for the states u of all steps together, and a reading is <d, u>. With the
 * adjoint states from A* v = d, the reading is also <v, s>, and its derivative with respect to a
 * density is
 *
 *     <v, s' - A' u> + <d', u>.
 *
 * All products here are those of the SBP norm, without the weight m. */
#ifndef PNBCI_GRADIENT_EXPERIMENT_H
#define PNBCI_GRADIENT_EXPERIMENT_H

#include "gradient/scan.h"
#include "rhs/rhs.h"
#include "steady/linear_solver.h"
#include "step/stepper.h"

#include <pnbc/gradient.h>

typedef struct pnbci_context pnbci_context; /* of one run; see context.h */

/* State n + 1 is the one after step n. Adjoint state n holds the multipliers of step n, and the one
 * after the last step is 0. The calls that take steps are collective. */
typedef struct {
    const pnbci_scheme *scheme; /* NULL for a steady state */
    int nodes;                  /* the first of the scheme's, at which it takes coefficients */
    int work_states;
    bool is_complex;      /* states and readings have two components, which are its nodes */
    bool reads_whole_box; /* else the readings of a forward run are those of this part */

    /* For each run. It may raise `at_once`, and keep something in the experiment's `state`, which
     * `release` frees. Either may be NULL. */
    pnbc_status (*prepare)(pnbci_context *run);
    void (*release)(void *state);

    /* From state n to n + count, in place, for up to `at_once` steps. */
    pnbc_status (*forward)(pnbci_context *run, int64_t n, int64_t count, double *u);
    /* From adjoint state n + 1 to n, in place. It calls pnbci_context_scan. */
    pnbc_status (*backward)(pnbci_context *run, int64_t n, double *v);
    /* Adds the share of step n, from states n and n + 1 and adjoint state n. */
    pnbc_status (*differentiate)(pnbci_context *run, int64_t n, const double *before,
                                 const double *after, const double *v);
    /* NULL, or the last two in fewer passes over memory. */
    pnbc_status (*differentiate_backward)(pnbci_context *run, int64_t n, const double *before,
                                          const double *after, double *v);
} pnbci_adjoint_method;

extern const pnbci_adjoint_method pnbci_steady_adjoint, pnbci_modulated_adjoint,
    pnbci_strang_adjoint, pnbci_implicit_adjoint;

/* How far the present call has come. */
typedef struct {
    pnbc_response_progress_fn report; /* or NULL */
    void *user;
    double done, in_all; /* in any unit */
} pnbci_progress;

enum { PNBCI_MOST_WORK_STATES = 3 };

typedef struct {
    const pnbci_adjoint_method *method;
    void *state;                 /* the method's own */
    pnbci_linear_solver *solver; /* of steady states, and their goal */
    pnbci_goal goal;
    pnbci_step_list steps;
    double *start; /* state 0; NULL for zeros */
    double *work[PNBCI_MOST_WORK_STATES];

    /* The evaluator's. They may be read only while it has this medium and version. */
    pnbci_plan *plan;
    const pnbci_sources *own_sources;
    uint64_t medium;
    int64_t version;

    /* The components of a state are `pitch` apart. A channel is one component of a detector. */
    int components;
    int64_t pitch, state_size;
    int64_t sources, detectors, channels;
    pnbci_scan scan;         /* without members, the evaluator's own sources are source 0 */
    pnbci_sources modulated; /* those, made again for a complex method */
    pnbci_sampled_detector *detector;
    pnbci_integral *integrals; /* by detector, for a tally */

    pnbci_progress progress;
    pnbci_pool pool;
} pnbci_experiment;

/* Samples the sources and detectors, which must outlive it, for an experiment that has its method
 * and must then stay where it is. Release it even if this fails; that is safe after the evaluator
 * is gone. Not collective. */
pnbc_status pnbci_experiment_init(pnbci_experiment *experiment, pnbc_rhs *rhs,
                                  const pnbci_source_request *sources, int64_t source_count,
                                  pnbc_detector *const *detectors, int64_t detector_count);
void pnbci_experiment_release(pnbci_experiment *experiment);

/* The sum of the sources with these weights, until the next call. */
const pnbci_sources *pnbci_experiment_sources(pnbci_experiment *experiment, const double *weights);

/* Returns what the progress callback does, or 0. */
int pnbci_progress_report(const pnbci_progress *progress);

/* The caller's goal, with a report of the experiment's progress after each iteration. */
pnbci_goal pnbci_experiment_goal(pnbci_experiment *experiment);

/* Reports after a step, which `counts` unless it was only taken again. Collective. */
pnbc_status pnbci_experiment_end_step(pnbci_experiment *experiment, bool counts);

#endif
