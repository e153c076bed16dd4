/* A method of time stepping is a scheme, which takes steps, and a controller, which chooses them.
 * One time loop runs them all. Each keeps its own state. */
#ifndef PNBCI_STEP_SCHEME_H
#define PNBCI_STEP_SCHEME_H

#include "measure/tally.h"
#include "operator/bounds.h"
#include "rhs/run_ends.h"
#include "step/implicit.h"
#include "step/step_list.h"
#include "sweep/sweep.h"

#include <pnbc/solve.h>

enum { PNBCI_MOST_TIMES = 6, PNBCI_MOST_SETS = 2 * PNBCI_MOST_DEPTH + 1 };

typedef struct pnbci_scheme pnbci_scheme;

/* A state that outlasts a run, since fresh pages cost as much as a step. */
typedef struct {
    double *values;
    int64_t size;
} pnbci_work_state;

/* One call of a stepper. Its caller sets the first three groups of fields. */
typedef struct {
    const pnbci_scheme *scheme;
    double max_step;  /* may be infinite */
    double tolerance; /* of a controller of the error */
    int64_t interval; /* between reports; 0 for none */
    pnbc_stepper_progress_fn progress;
    void *user;
    pnbci_integral *integrals; /* of the detectors */
    int detectors;
    pnbci_work_state *work; /* these two may be NULL if the run lists its steps */
    pnbci_run_ends *ends;

    pnbci_plan *plan;
    const pnbci_sources *sources;
    double t, end;
    double *u;

    /* NULL, or it gets each step. `u` may then be NULL, unless the controller `needs_state`. */
    pnbci_step_list *list;
    /* The steps of other runs, than which a controller of the error takes no longer ones. */
    const pnbci_step_list *others;
    int64_t other_count;

    bool started; /* it has replaced the results of the detectors */
    int64_t steps;
    double longest; /* of those */
    double stop;    /* the end of the present stretch, which is `end` unless a flash cuts the run */
    double stable;  /* the longest stable step, if the controller knows one */
    bool varies;    /* anything depends on t */
    pnbci_amplitudes *amplitudes;

    double energy; /* at the latest check; 0 if it has none that can be told */
    bool pulsed;   /* since then a step has had a jump or a pulse */
    /* What the evaluator remembers of the state at the start, if it is `known`; and what it will
     * remember of the one at the end. `before` has the t and the energy of the start in any case.
     */
    pnbci_run_end before, after;
    bool known;

    /* A ring of `sets`. The first are at the scheme's nodes, from the present on, and the last are
     * those of steps that the scheme has put off. */
    pnbci_coefficients *coefficients[PNBCI_MOST_SETS];
    int sets;
    pnbci_tally *tally;     /* NULL without detectors */
    double *scratch;        /* NULL, or a state of the scheme's that is free between its steps */
    void *method, *control; /* private to the scheme, and to its controller */
    pnbci_pool pool;
} pnbci_run;

/* All but `create` and `release` are collective. */
typedef struct {
    bool needs_state; /* its steps depend on u */
    bool has_tolerance;
    pnbc_status (*create)(pnbci_run *run);
    /* Frees what is not in the run's pool, also after a failure. May be NULL. */
    void (*release)(pnbci_run *run);
    /* Sets out from the run's t, where its first coefficients are filled, and sets its `stop`. */
    pnbc_status (*start)(pnbci_run *run);
    /* Takes from one to `most` steps toward the run's `stop`, and ends with pnbci_run_pass. */
    pnbc_status (*advance)(pnbci_run *run, int64_t most);
} pnbci_controller;

/* Equal steps, as long as they are stable; and steps whose estimated error meets a tolerance. */
extern const pnbci_controller pnbci_stability_control, pnbci_error_control;

/* The exact transposes that lib/gradient has. */
typedef enum { PNBCI_NO_ADJOINT, PNBCI_STRANG_ADJOINT, PNBCI_SDIRK_ADJOINT } pnbci_adjoint_name;

struct pnbci_scheme {
    const char *name; /* that of its pnbc_method */
    const pnbci_controller *controller;
    pnbci_adjoint_name adjoint;
    int nodes;
    double node[PNBCI_MOST_TIMES]; /* the fractions of a step at which it needs coefficients */
    /* Where each node takes the line of medium/amplitudes.h; NULL for at the node itself. */
    const double *fit;
    const pnbci_step_rule *rule; /* for detectors */

    /* Checks the problem, and makes its state in the run's pool. It may raise the run's `sets`.
     * Not collective; all the rest are. */
    pnbc_status (*create)(pnbci_run *run);
    /* Takes `count` steps like this one, with the same coefficients and the tally's weights. */
    pnbc_status (*step)(pnbci_run *run, const pnbci_listed_step *step, int64_t count);
    /* For a scheme that puts work off; else NULL. The first takes the steps that wait, and the
     * second also makes `u` the state at the run's t. */
    pnbc_status (*flush)(pnbci_run *run);
    pnbc_status (*settle)(pnbci_run *run);
    /* May be NULL. Ends a run that has reached its end, and sets `changed` if it changes `u`. */
    pnbc_status (*finish)(pnbci_run *run, bool *changed);

    /* For the control of stability. */
    double (*frequency)(pnbci_bounds bounds); /* one over the longest stable step */
    bool feels_damping;
    bool spreads_flashes; /* over steps, as a source; otherwise a flash is added to u at once */
    /* May be NULL. Hears of the next step before it is taken, and whether it `opens` a stretch. If
     * the sources `jump`, the first coefficients are filled anew after this call. */
    pnbc_status (*prepare_step)(pnbci_run *run, double length, bool opens, bool jump);

    /* For the control of the error, which needs the run's `scratch`. `propose` works out a step,
     * leaves `u` as it is, and points at the new state; `step` then accepts it. `estimate` writes
     * the n-th estimate of its error to a state, and returns false if it has no more. `restart`
     * forgets the steps before. */
    pnbc_status (*propose)(pnbci_run *run, pnbci_implicit *solver, double length,
                           const double **after);
    bool (*estimate)(const pnbci_run *run, double length, int n, double *error);
    void (*restart)(pnbci_run *run);
};

extern const pnbci_scheme pnbci_strang, pnbci_runge_kutta, pnbci_sdirk;

/* The time loop: advances the run's u and t to its end. Collective. */
pnbc_status pnbci_run_advance(pnbci_run *run);

/* The rest is for schemes and controllers. */

/* Gives the run's work state its size. Not collective. */
pnbc_status pnbci_run_reserve_work(pnbci_run *run);

/* The fewest equal steps, no longer than `longest`, that reach the run's `stop`. */
pnbc_status pnbci_run_divide(const pnbci_run *run, double longest, int64_t *count, double *length);

/* As pnbci_amplitudes_tabulate, before the first step. Collective. */
pnbc_status pnbci_run_tabulate(pnbci_run *run, double length);

/* Looks at the amplitudes of the step from the run's t. Collective. */
pnbc_status pnbci_run_examine(pnbci_run *run, double to, pnbci_roughness *roughness);

/* Fills the coefficients of one node of that step, at t. `flash` is the amplitude of the flashes
 * that are set off. Collective. */
pnbc_status pnbci_run_fill(const pnbci_run *run, int node, double t, double to, double flash);

/* Sets off the flashes up to the run's t, as pnbci_amplitudes_set_off does. */
int pnbci_run_set_off(pnbci_run *run, double before);

/* The step from the run's t whose coefficients are filled. */
pnbci_listed_step pnbci_run_next_step(const pnbci_run *run, double to, double length);

/* Adds a step to the run's list, if it has one. Collective. */
pnbc_status pnbci_run_list(const pnbci_run *run, const pnbci_listed_step *step);

/* Counts steps that have reached t. The coefficients at their end become the present ones. */
void pnbci_run_pass(pnbci_run *run, int64_t steps, double t);

#endif
