/* Steps whose estimated error meets a tolerance. With a tolerance of 1 they are equal. */
#include "core/dense.h"
#include "operator/vector.h"
#include "steady/setup.h"
#include "step/error_norm.h"
#include "step/pulse_scan.h"
#include "step/reading_errors.h"
#include "sweep/sweep.h"

#include <math.h>

/* Errors are relative to the state, but to no less than this share of the largest one. Else the
 * tail of a pulse, or the end of a decay, would take most of the steps. */
static const double least_share = 0.01;

/* While a gate has yet to open, a decay is followed down to this share instead. */
static const double least_before_gate = 1e-12;

/* The noise of a direct solve; and the least tolerance to which a weak signal takes other solves.
 */
static const double direct_noise = 1e-14, least_tolerance = 1e-11;

/* Nor to less than this, below which underflow passes for an error. */
static const double least_size = 1e-250;

/* The step of a flash, over the tolerance, and over the longest step or a nearer horizon. */
static const double flash_share = 1e-4;

/* An empty cell passes a sudden source on at once, so that the state beside it jumps, and no step
 * is short enough for that. With slowing down, one of this share of the run is taken as it is. */
static const double jump_share = 1e-6;

/* Otherwise the shortest step is this share of the horizon, or of t. A gate may open as near to 0
 * as it likes, so it is also at least a share of the longest step whose inverse does not overflow.
 */
static const double rounding_share = 1e-14, range_share = 1e-60;

static const double safety = 0.9, most_growth = 4, most_cut = 0.02;

/* Steps have the lengths longest 2^(-n / RUNGS). Equal ones share their factors, and a small change
 * of the problem seldom changes any. */
enum { RUNGS = 4 };

/* A step whose solves fail is tried again with a shorter length, this often. */
enum { MOST_FAILURES = 4 };

/* Signals that take a pass over the nodes get about this many samples times cells. */
enum { SCANNED_CELLS = 32 * PNBCI_FINE_SCAN };

typedef struct {
    pnbci_implicit solver;
    pnbci_pulse_scan scan;
    pnbci_discount discount;
    pnbci_reading_errors readings;
    double usual, least;      /* tolerances of the solves */
    double longest, shortest; /* steps */
    double wanted;            /* the length of the next one */
    double size;              /* the norm of the state */
    double largest;           /* that of any state so far */
    double since_gate;        /* likewise, since the last gate opened */
    double foreseen, peak;    /* that of the state that the strongest pulse will make; and its t */
    bool has_discount;
    bool flashes; /* the next step brings in a flash */
} controller;

/* A function has no amplitude, and that of a beam reaches each node at another time. */
static bool amplitudes_tell_all(const pnbci_run *run) {
    for (const pnbci_sampled_source *sampled = run->sources->added; sampled;
         sampled = sampled->next)
        if (sampled->source->function || (sampled->ops->uncollided && sampled->source->amplitude))
            return false;
    return true;
}

static pnbc_status scan_amplitude(pnbci_pulse_scan *scan, const pnbc_source *source,
                                  bool is_strength) {
    for (int n = 0; n <= PNBCI_FINE_SCAN; n++)
        PNBCI_TRY(pnbci_source_amplitude(source, pnbci_pulse_scan_time(scan, n, PNBCI_FINE_SCAN),
                                         &scan->samples[n]));
    pnbci_pulse_scan_add(scan, scan->samples, PNBCI_FINE_SCAN, is_strength);
    return PNBC_OK;
}

/* The edges of its gate are left to the rule. */
static pnbc_status scan_detector(pnbci_pulse_scan *scan, const pnbc_detector *detector,
                                 double *largest) {
    const double low = fmax(detector->gate[0], fmin(scan->start, scan->end));
    const double high = fmin(detector->gate[1], fmax(scan->start, scan->end));
    *largest = detector->amplitude ? *largest : 1;
    if (!detector->amplitude || low >= high)
        return PNBC_OK;
    for (int n = 0; n <= PNBCI_FINE_SCAN; n++) {
        const double t = fmin(fmax(pnbci_pulse_scan_time(scan, n, PNBCI_FINE_SCAN), low), high);
        PNBCI_TRY(pnbci_detector_amplitude(detector, t, &scan->samples[n]));
    }
    pnbci_pulse_scan_add(scan, scan->samples, PNBCI_FINE_SCAN, false);
    *largest = fmax(*largest, pnbci_dense_largest(scan->samples, PNBCI_FINE_SCAN + 1));
    return PNBC_OK;
}

/* `rate` has room for degree + 2. */
static pnbc_status scan_material(pnbci_pulse_scan *scan, const pnbc_material *material, int degree,
                                 double *rate) {
    enum { ABSORPTION, TRANSPORT, TOTAL, STOPPING, SIGNALS };
    double samples[SIGNALS][PNBCI_COARSE_SCAN + 1];
    for (int n = 0; n <= PNBCI_COARSE_SCAN; n++) {
        pnbci_material_values values;
        PNBCI_TRY(pnbci_material_eval(
            material, degree, pnbci_pulse_scan_time(scan, n, PNBCI_COARSE_SCAN), rate, &values));
        samples[ABSORPTION][n] = rate[0];
        samples[TRANSPORT][n] = rate[degree > 0];
        samples[TOTAL][n] = values.total;
        samples[STOPPING][n] = values.stopping;
    }
    for (int signal = 0; signal < SIGNALS; signal++)
        pnbci_pulse_scan_add(scan, samples[signal], PNBCI_COARSE_SCAN, false);
    return PNBC_OK;
}

static pnbc_status scan_callbacks(controller *self, const pnbci_run *run) {
    pnbci_pulse_scan *scan = &self->scan;
    const pnbci_problem *problem = run->plan->problem;
    for (int d = 0; d < run->detectors; d++)
        PNBCI_TRY(
            scan_detector(scan, run->integrals[d].detector, &self->readings.signal[d].amplitude));
    for (const pnbci_sampled_source *sampled = run->sources->added; sampled;
         sampled = sampled->next)
        if (sampled->source->amplitude)
            PNBCI_TRY(scan_amplitude(scan, sampled->source, amplitudes_tell_all(run)));
    for (int c = 0; c < problem->constituents; c++)
        if (pnbci_material_varies(problem->constituent[c].material))
            PNBCI_TRY(scan_material(scan, problem->constituent[c].material, problem->system->degree,
                                    run->coefficients[1]->work));
    return PNBC_OK;
}

/* Leaves the sources at t in the method's b, with the coefficients of the first stage. */
static pnbc_status measure_sources(controller *self, const pnbci_run *run, double t, double *size) {
    PNBCI_TRY(pnbci_run_fill(run, 1, t, run->t, 0));
    PNBCI_TRY(pnbci_sweep_add_sources(run->plan, run->coefficients[1], 0, self->solver.b));
    return pnbci_error_norm(run->plan, NULL, NULL, self->solver.b, size);
}

static pnbc_status scan_sources(controller *self, const pnbci_run *run) {
    const pnbci_layout *layout = &run->plan->problem->layout;
    pnbci_pulse_scan *scan = &self->scan;
    double cells = 1;
    for (int d = 0; d < layout->dims; d++)
        cells *= (double)layout->dim[d].sbp->cells;
    int intervals = PNBCI_FINE_SCAN;
    while (intervals > PNBCI_COARSE_SCAN && intervals * cells > SCANNED_CELLS)
        intervals /= 2;
    for (int n = 0; n <= intervals; n++)
        PNBCI_TRY(measure_sources(self, run, pnbci_pulse_scan_time(scan, n, intervals),
                                  &scan->samples[n]));
    pnbci_pulse_scan_add(scan, scan->samples, intervals, true);
    return PNBC_OK;
}

static pnbc_status scan_run(controller *self, const pnbci_run *run) {
    const pnbci_problem *problem = run->plan->problem;
    PNBCI_TRY(pnbci_agree(problem, scan_callbacks(self, run)));
    if (!amplitudes_tell_all(run))
        PNBCI_TRY(scan_sources(self, run));
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, self->scan.fineness, PNBCI_FINE_SCAN));
    return pnbci_reduce(problem, PNBCI_MAX, self->scan.strength, PNBCI_FINE_SCAN + 1);
}

/* A rough step of the implicit Euler method, with the right-hand side in b and the coefficients of
 * the first stage. It leaves its state in the run's scratch: zeros if the solve fails. */
static pnbc_status step_roughly(controller *self, const pnbci_run *run, double length) {
    pnbci_implicit rough = self->solver;
    rough.tolerance = 1e-4;
    double *x = run->scratch;
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, x, 0, x);
    const pnbc_status status =
        pnbci_implicit_solve(&rough, run->coefficients[1], 1 / length, false, x);
    if (status != PNBC_ERROR_NUMERICAL)
        return status;
    pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 0, x, 0, x);
    return PNBC_OK;
}

/* A run from darkness needs a scale for its errors before it has a state. So this steps across the
 * strongest pulse, unless that cannot matter. */
static pnbc_status foresee_largest(controller *self, const pnbci_run *run) {
    double width, emitted;
    pnbci_pulse_scan_peak(&self->scan, &self->peak, &width);
    self->foreseen = 0;
    PNBCI_TRY(measure_sources(self, run, self->peak, &emitted));
    if (!(least_share * width * emitted > self->size))
        return PNBC_OK;
    PNBCI_TRY(step_roughly(self, run, width));
    PNBCI_TRY(pnbci_reading_errors_foresee(&self->readings, run, self->peak, run->scratch));
    return pnbci_error_norm(run->plan, &run->coefficients[1]->rates.m, NULL, run->scratch,
                            &self->foreseen);
}

/* How far the run goes until a result is due: to its end, or to the first edge of a gate. */
static double horizon(const pnbci_run *run, double start) {
    double distance = fabs(run->stop - start);
    for (int d = 0; d < run->detectors; d++)
        for (int side = 0; side < 2; side++) {
            const double edge = run->integrals[d].detector->gate[side];
            if (edge > fmin(start, run->stop) && edge < fmax(start, run->stop))
                distance = fmin(distance, fabs(edge - start));
        }
    return distance;
}

/* One step to the horizon, from u and with the strongest pulse, shows where particles go. */
static pnbc_status foresee_discount(controller *self, const pnbci_run *run) {
    if (self->has_discount || !pnbci_discount_is_needed(&self->discount))
        return PNBC_OK;
    const double length = fmax(horizon(run, self->scan.start), self->shortest);
    const pnbci_density_sum *m = &run->coefficients[1]->rates.m;
    double t, width;
    pnbci_pulse_scan_peak(&self->scan, &t, &width);
    PNBCI_TRY(pnbci_run_fill(run, 1, t, run->t, 0));
    pnbci_vector_scale(run->plan, m, run->u, self->solver.b);
    PNBCI_TRY(pnbci_sweep_add_sources(run->plan, run->coefficients[1], 1 / width, self->solver.b));
    PNBCI_TRY(step_roughly(self, run, length));
    self->has_discount = true;
    return pnbci_discount_set(&self->discount, run->plan, m, run->scratch);
}

static pnbc_status create(pnbci_run *run) {
    controller *self = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&run->pool, self, 1));
    run->control = self;
    PNBCI_TRY(pnbci_implicit_init(&self->solver, run->plan));
    self->solver.tolerance = fmin(self->solver.tolerance, 1e-3 * run->tolerance);
    /* Listed steps serve an optimiser, whose differences magnify the error of the solves. */
    if (run->list)
        run->list->tolerance = self->solver.tolerance /= 100;
    self->usual = self->solver.tolerance;
    self->least = fmin(self->usual, least_tolerance);
    PNBCI_TRY(pnbci_reading_errors_init(&self->readings, run));
    return pnbci_discount_init(&self->discount, &run->plan->problem->layout, &run->pool);
}

static void release(pnbci_run *run) {
    controller *self = run->control;
    if (!self)
        return;
    pnbci_implicit_release(&self->solver);
    pnbci_pulse_scan_release(&self->scan);
}

static pnbc_status start(pnbci_run *run) {
    controller *self = run->control;
    const pnbci_problem *problem = run->plan->problem;
    const double share = problem->slowing ? jump_share : rounding_share;
    self->flashes = pnbci_run_set_off(run, 0) > 0;
    run->stop = pnbci_amplitudes_flash_ahead(run->amplitudes, false);
    PNBCI_TRY(pnbci_run_divide(run, run->max_step, &(int64_t){0}, &self->longest));
    self->wanted = self->longest;
    self->shortest =
        fmin(self->longest, fmax(share * horizon(run, run->t), range_share * self->longest));
    self->has_discount = false;
    run->scheme->restart(run);
    pnbci_pulse_scan_release(&self->scan);
    /* A smooth pulse is then left to the estimate of the error. */
    PNBCI_TRY(pnbci_agree(problem, pnbci_pulse_scan_init(&self->scan, run->t, run->stop,
                                                         fmin(4 * run->tolerance, 0.1))));
    if (run->steps == 0)
        PNBCI_TRY(pnbci_run_tabulate(run, run->tolerance == 1 ? self->longest : 0));
    if (run->tolerance == 1)
        return PNBC_OK;
    PNBCI_TRY(pnbci_reading_errors_start(&self->readings, run, self->solver.b));
    PNBCI_TRY(
        pnbci_error_norm(run->plan, &run->coefficients[0]->rates.m, NULL, run->u, &self->size));
    self->largest = self->since_gate = self->size;
    PNBCI_TRY(scan_run(self, run));
    return foresee_largest(self, run);
}

static double choose_length(const controller *self, const pnbci_run *run) {
    double most = fmin(self->wanted, pnbci_pulse_scan_limit(&self->scan, run->t));
    for (int64_t n = 0; n < run->other_count; n++)
        most = fmin(most, pnbci_step_list_limit(&run->others[n], run->t) / safety);
    const double rung = fmax(0, ceil(RUNGS * log2(self->longest / most) - 1e-6));
    const double length = fmax(self->longest * exp2(-rung / RUNGS), self->shortest);
    const double left = fabs(run->stop - run->t);
    /* The rounding of t must not leave a sliver of a step. */
    return left < (1 + 1e-6) * length ? left : length;
}

static double time_after(const pnbci_run *run, double length) {
    return length >= fabs(run->stop - run->t)
               ? run->stop
               : run->t + pnbci_direction(run->plan->problem) * length;
}

/* A flash is a source in the first stage alone, with the amplitude that its weight makes 1. */
static pnbc_status propose(controller *self, pnbci_run *run, double to, double length,
                           const double **after) {
    const pnbci_scheme *scheme = run->scheme;
    const double *p = scheme->rule->p[0], weight = (p[0] + p[1] / 2 + p[2] / 3) * length;
    if (run->varies)
        PNBCI_TRY(pnbci_run_examine(run, to, &(pnbci_roughness){PNBCI_SAMPLED}));
    for (int n = 1; n < scheme->nodes; n++) {
        const double t = scheme->node[n] < 1 ? run->t + scheme->node[n] * (to - run->t) : to;
        PNBCI_TRY(pnbci_run_fill(run, n, t, to, self->flashes && n == 1 ? 1 / weight : 0));
    }
    return scheme->propose(run, &self->solver, length, after);
}

/* The error of the proposed step over what is allowed, and the size of its new state. */
static pnbc_status estimate_error(controller *self, const pnbci_run *run, double length,
                                  const double *after, double *error, double *size) {
    const pnbci_problem *problem = run->plan->problem;
    const pnbci_density_sum *m = &run->coefficients[run->scheme->nodes - 1]->rates.m;
    double worst = 0, norm = 0, of_readings = 0;
    PNBCI_TRY(pnbci_error_norm(run->plan, m, NULL, after, size));
    pnbci_reading_errors_read(&self->readings, run, PNBCI_END_OF_STEP, after);
    for (int n = 0; pnbci_is_finite(norm) && run->scheme->estimate(run, length, n, self->solver.b);
         n++) {
        PNBCI_TRY(pnbci_error_norm(run->plan, m, &self->discount, self->solver.b, &norm));
        pnbci_reading_errors_read(&self->readings, run, n, self->solver.b);
        worst = fmax(worst, norm);
    }
    if (!pnbci_is_finite(*size) || !pnbci_is_finite(norm))
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                          "the norm of the state overflows; u holds the last whole step");
    const bool waits = pnbci_gate_is_ahead(run);
    const bool past_peak = pnbci_direction(problem) * (run->t - self->peak) > 0;
    if (waits)
        self->since_gate = 0;
    const double ahead = past_peak && run->detectors > 0 ? 0 : self->foreseen;
    const double least = fmax(least_share * fmax(ahead, self->since_gate),
                              fmax(least_before_gate * self->largest, least_size));
    const double scale = fmax(fmax(self->size, *size), least);
    const double noise = pnbci_is_solved_directly(problem) ? direct_noise : self->solver.tolerance;
    if (run->detectors > 0)
        PNBCI_TRY(
            pnbci_reading_errors_judge(&self->readings, run, length, scale, noise, &of_readings));
    *error = fmax(worst / scale / run->tolerance, of_readings);
    return PNBC_OK;
}

/* Proposes shorter steps until one is good enough, or is the shortest. A failure changes neither u
 * nor t.
 *
 * A flash is not added to u, which would divide by m. It comes in by a step that is too short to
 * need a check, and that takes it through any empty nodes. */
static pnbc_status advance(pnbci_run *run, int64_t most) {
    controller *self = run->control;
    const bool checks = run->tolerance < 1 && !self->flashes;
    const double *after = NULL;
    double to = run->t, length = 0, error = 0, size = 0;
    (void)most;
    self->shortest = fmin(self->longest, fmax(self->shortest, rounding_share * fabs(run->t)));
    if (checks)
        PNBCI_TRY(foresee_discount(self, run));
    if (self->flashes) {
        length = flash_share * run->tolerance * fmin(self->longest, horizon(run, run->t));
        to = time_after(run, fmax(length, self->shortest));
        length = fabs(to - run->t);
        PNBCI_TRY(propose(self, run, to, length, &after));
        PNBCI_TRY(pnbci_error_norm(run->plan, &run->coefficients[run->scheme->nodes - 1]->rates.m,
                                   NULL, after, &size));
    }
    for (int failures = 0; !self->flashes;) {
        length = choose_length(self, run);
        to = time_after(run, length);
        const pnbc_status status = propose(self, run, to, length, &after);
        if (status == PNBC_ERROR_NUMERICAL && failures++ < MOST_FAILURES) {
            self->wanted = length * most_cut;
            self->solver.tolerance = self->least = self->usual;
            continue;
        }
        PNBCI_TRY(status);
        if (checks)
            PNBCI_TRY(estimate_error(self, run, length, after, &error, &size));
        self->wanted = length * fmax(safety / fmax(sqrt(error), safety / most_growth), most_cut);
        if (error <= 1 || length <= (1 + 1e-6) * self->shortest)
            break;
    }
    const pnbci_listed_step step = pnbci_run_next_step(run, to, length);
    PNBCI_TRY(pnbci_tally_weigh(run->tally, run->scheme->rule, run->t, to));
    PNBCI_TRY(run->scheme->step(run, &step, 1));
    if (checks && run->detectors > 0) {
        pnbci_reading_errors_accept(&self->readings, run);
        if (!pnbci_is_solved_directly(run->plan->problem))
            self->solver.tolerance =
                fmax(self->least, fmin(self->usual, run->tolerance * self->readings.weakest));
    }
    if (self->flashes || error > 1) /* the step went over a jump */
        run->scheme->restart(run);
    self->flashes = false;
    self->size = size;
    self->largest = fmax(self->largest, size);
    self->since_gate = fmax(self->since_gate, size);
    pnbci_run_pass(run, 1, to);
    return PNBC_OK;
}

const pnbci_controller pnbci_error_control = {.needs_state = true,
                                              .has_tolerance = true,
                                              .create = create,
                                              .release = release,
                                              .start = start,
                                              .advance = advance};
