/* The handle of a response, and its public calls. */
#include "gradient/runs.h"
#include "medium/shape.h"
#include "rhs/rhs.h"
#include "steady/steady.h"
#include "warnings/checks.h"

enum { DEFAULT_STATES = 20 };

struct pnbc_response {
    pnbc_detector **detector;
    pnbci_source_request *source;
    pnbc_source **copy; /* what those requests point to */
    int64_t detectors, sources;
    int64_t most_states;
    pnbci_progress progress; /* with nothing done */
    bool busy;               /* a call is running callbacks */

    pnbci_linear_solver *solver;
    pnbci_store store;
    pnbci_runs *runs;        /* of the latest readings, or NULL */
    pnbci_gradient gradient; /* of those, if it has values */
};

static void destroy_runs(pnbci_runs *runs) {
    if (runs)
        pnbci_experiment_release(&runs->experiment);
    pnbci_free(runs);
}

pnbc_status pnbc_response_create(pnbc_response **response) {
    PNBCI_REQUIRE(response);
    pnbc_response *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->most_states = DEFAULT_STATES;
    const pnbc_status status = pnbci_linear_solver_create(&made->solver);
    if (status == PNBC_OK)
        *response = made;
    else
        pnbci_free(made);
    return status;
}

void pnbc_response_destroy(pnbc_response *response) {
    if (!response)
        return;
    destroy_runs(response->runs);
    for (int64_t d = 0; d < response->detectors; d++)
        pnbc_detector_destroy(response->detector[d]);
    for (int64_t s = 0; s < response->sources; s++)
        pnbc_source_destroy(response->copy[s]);
    pnbci_free(response->detector);
    pnbci_free(response->source);
    pnbci_free(response->copy);
    pnbci_linear_solver_destroy(response->solver);
    pnbci_store_release(&response->store);
    pnbci_gradient_release(&response->gradient);
    pnbci_free(response);
}

static pnbc_status check_idle(const pnbc_response *response) {
    PNBCI_REQUIRE(response);
    if (response->busy)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "response is in the middle of a call; a callback must not use it");
    return PNBC_OK;
}

pnbc_status pnbc_response_add_detector(pnbc_response *response, const pnbc_detector *detector) {
    PNBCI_TRY(check_idle(response));
    PNBCI_REQUIRE(detector);
    PNBCI_TRY(PNBCI_GROW(response->detector, response->detectors));
    PNBCI_TRY(pnbci_detector_copy(detector, &response->detector[response->detectors]));
    response->detectors++;
    return PNBC_OK;
}

static pnbc_status add(pnbc_response *response, pnbci_source_kind kind, pnbc_face face,
                       const pnbc_source *source) {
    PNBCI_TRY(check_idle(response));
    PNBCI_TRY(pnbci_check_integer("face", (int)face, PNBC_FACE_X_LOW, PNBC_FACE_Z_HIGH));
    PNBCI_REQUIRE(source);
    pnbc_source *copy = NULL;
    PNBCI_TRY(PNBCI_GROW(response->source, response->sources));
    PNBCI_TRY(PNBCI_GROW(response->copy, response->sources));
    PNBCI_TRY(pnbci_source_copy(source, &copy));
    response->copy[response->sources] = copy;
    response->source[response->sources++] = (pnbci_source_request){kind, face, copy};
    return PNBC_OK;
}

pnbc_status pnbc_response_add_source(pnbc_response *response, const pnbc_source *source) {
    return add(response, PNBCI_VOLUME, PNBC_FACE_X_LOW, source);
}

pnbc_status pnbc_response_add_inflow(pnbc_response *response, pnbc_face face,
                                     const pnbc_source *source) {
    return add(response, PNBCI_INFLOW, face, source);
}

pnbc_status pnbc_response_add_beam(pnbc_response *response, pnbc_face face,
                                   const pnbc_source *source) {
    return add(response, PNBCI_BEAM, face, source);
}

pnbc_status pnbc_response_set_states(pnbc_response *response, int64_t states) {
    PNBCI_TRY(check_idle(response));
    PNBCI_TRY(pnbci_check_integer("states", states, 0, INT64_MAX));
    response->most_states = states;
    return PNBC_OK;
}

pnbc_status pnbc_response_set_progress(pnbc_response *response, pnbc_response_progress_fn progress,
                                       void *user) {
    PNBCI_TRY(check_idle(response));
    response->progress = (pnbci_progress){progress, .user = user};
    return PNBC_OK;
}

static pnbc_status check_results(const char *what, const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (!pnbci_is_finite(values[i]))
            return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                              "%s is not finite: a source, a weight or a state overflows", what);
    return PNBC_OK;
}

/* The arguments of a call for readings. It has a steady solver or a stepper. */
typedef struct {
    const pnbc_steady *steady;
    const pnbc_stepper *stepper;
    double start, end;
    const double *u;
    double *readings;
    int64_t length;
    const pnbci_adjoint_method *method;
} request;

static int64_t reading_count(const pnbc_response *response) {
    return pnbci_product(response->sources > 0 ? response->sources : 1, response->detectors);
}

static pnbc_status check_readings(const pnbc_response *response, const request *call) {
    if (response->detectors == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the response has no detector; add one first");
    return pnbci_check_length("readings", call->readings, call->length, reading_count(response));
}

static pnbc_status create_runs(const pnbc_response *response, pnbc_rhs *rhs, const request *call,
                               pnbci_runs **runs) {
    PNBCI_TRY(PNBCI_NEW(*runs, 1));
    pnbci_experiment *e = &(*runs)->experiment;
    *e = (pnbci_experiment){call->method, .solver = response->solver,
                            .progress = response->progress};
    PNBCI_EXPECT(&rhs->problem, "the number of states", response->most_states);
    PNBCI_TRY(pnbci_experiment_init(e, rhs, response->source, response->sources, response->detector,
                                    response->detectors));
    if (call->u) {
        PNBCI_TRY(PNBCI_POOL_NEW(&e->pool, e->start, rhs->problem.layout.size));
        pnbci_vector_combine(&rhs->plan, PNBCI_ALL_DEGREES, 0, e->start, 1, call->u);
    }
    const pnbci_listed_step only = {call->start, call->start, .t = {call->start}};
    return call->steady ? pnbci_step_list_add(&e->steps, &only) : PNBC_OK;
}

static pnbc_status take_readings(pnbc_response *response, pnbci_runs *runs, const request *call) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_problem *problem = e->plan->problem;
    const int64_t count = reading_count(response);
    double *readings = NULL;
    if (call->steady)
        PNBCI_TRY(pnbci_steady_goal(call->steady, problem, &e->goal));
    PNBCI_TRY(pnbci_agree(problem, PNBCI_POOL_NEW(&e->pool, readings, count)));
    /* If this fails, the earlier readings can still be differentiated, from no checkpoints. */
    if (response->runs)
        response->runs->holds_store = false;
    PNBCI_TRY(pnbci_runs_read(runs, &response->store, response->most_states,
                              (pnbci_interval){call->stepper, call->start, call->end}, readings));
    PNBCI_TRY(check_results("a reading", readings, count));
    memcpy(call->readings, readings, (size_t)count * sizeof *readings);
    return PNBC_OK;
}

/* `status` is the outcome of this part's checks. */
static pnbc_status read(pnbc_response *response, pnbc_rhs *rhs, const request *call,
                        pnbc_status status) {
    PNBCI_TRY(pnbci_agree(&rhs->problem, status));
    pnbci_runs *runs = NULL;
    response->busy = true;
    status = pnbci_agree(&rhs->problem, create_runs(response, rhs, call, &runs));
    if (status == PNBC_OK)
        status = take_readings(response, runs, call);
    response->busy = false;
    destroy_runs(status == PNBC_OK ? response->runs : runs);
    if (status == PNBC_OK) {
        response->runs = runs;
        pnbci_gradient_release(&response->gradient);
    }
    return status;
}

static pnbc_status check_solve(const pnbc_response *response, const pnbci_problem *problem,
                               const request *call) {
    const pnbc_steady *steady = call->steady;
    PNBCI_TRY(check_idle(response));
    PNBCI_REQUIRE(steady);
    PNBCI_TRY(pnbci_check_finite("t", call->start));
    PNBCI_EXPECT(problem, "t", call->start);
    if (problem->slowing)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "slowing down has no steady state: use pnbc_response_advance");
    return check_readings(response, call);
}

pnbc_status pnbc_response_solve(pnbc_response *response, const pnbc_steady *steady, pnbc_rhs *rhs,
                                double t, double *readings, int64_t length) {
    PNBCI_REQUIRE(rhs);
    const request call = {.steady = steady,
                          .start = t,
                          .readings = readings,
                          .length = length,
                          .method = &pnbci_steady_adjoint};
    return read(response, rhs, &call, check_solve(response, &rhs->problem, &call));
}

static pnbc_status check_advance(const pnbc_response *response, const pnbci_problem *problem,
                                 request *call) {
    const pnbc_stepper *stepper = call->stepper;
    PNBCI_TRY(check_idle(response));
    PNBCI_REQUIRE(stepper);
    PNBCI_TRY(pnbci_check_finite("start", call->start));
    PNBCI_TRY(pnbci_check_finite("end", call->end));
    static const pnbci_adjoint_method *const adjoints[] = {
        [PNBCI_NO_ADJOINT] = NULL,
        [PNBCI_STRANG_ADJOINT] = &pnbci_strang_adjoint,
        [PNBCI_SDIRK_ADJOINT] = &pnbci_implicit_adjoint,
    };
    call->method = adjoints[stepper->scheme->adjoint];
    if (!call->method)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "the stepper's method is %s, which has no adjoint here",
                          stepper->scheme->name);
    if (call->u && response->sources > 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "u must be NULL, since the response has sources of its own, which each "
                          "start from an empty box");
    if (call->u)
        PNBCI_TRY(pnbci_check_values("u", call->u, problem->layout.size));
    return check_readings(response, call);
}

pnbc_status pnbc_response_advance(pnbc_response *response, const pnbc_stepper *stepper,
                                  pnbc_rhs *rhs, double start, double end, const double *u,
                                  double *readings, int64_t length) {
    PNBCI_REQUIRE(rhs);
    request call = {NULL, stepper, start, end, u, readings, .length = length};
    const pnbc_status status = check_advance(response, &rhs->problem, &call);
    return read(response, rhs, &call, status);
}

/* The parts' gradients are added voxel by voxel. */
static void expect_voxels(const pnbci_problem *problem) {
    for (int c = 0; c < problem->constituents; c++) {
        const pnbc_field *field = problem->constituent[c].field;
        for (int d = 0; field && field->voxels.values && d < 3; d++) {
            PNBCI_EXPECT(problem, "the voxels of a density", field->voxels.low[d]);
            PNBCI_EXPECT(problem, "the voxels of a density", field->voxels.high[d]);
            PNBCI_EXPECT(problem, "the voxels of a density", field->voxels.count[d]);
        }
    }
}

static pnbc_status check_weights(const pnbc_response *response, const pnbci_problem *problem,
                                 const double *weights, int64_t length) {
    PNBCI_TRY(check_idle(response));
    if (!response->runs)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the response has no readings yet; call "
                          "pnbc_response_solve or pnbc_response_advance first");
    const pnbci_experiment *e = &response->runs->experiment;
    if (problem->medium != e->medium || problem->version != e->version)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "rhs is not the evaluator of the latest readings, or has changed since; "
                          "take the readings again");
    const int64_t count = e->sources * e->detectors;
    PNBCI_TRY(pnbci_check_length("weights", weights, length, count));
    PNBCI_TRY(pnbci_check_values("weights", weights, count));
    expect_voxels(problem);
    pnbci_expect(problem, "weights", weights, (size_t)count * sizeof *weights);
    return PNBC_OK;
}

static pnbc_status differentiate(pnbc_response *response, const double *weights,
                                 pnbci_derivative *derivative) {
    pnbci_experiment *e = &response->runs->experiment;
    PNBCI_TRY(pnbci_agree(e->plan->problem,
                          pnbci_derivative_init(derivative, e->plan, e->detector, e->detectors)));
    e->progress = response->progress;
    PNBCI_TRY(pnbci_runs_differentiate(response->runs, &response->store, weights, derivative));
    PNBCI_TRY(pnbci_derivative_finish(derivative));
    const pnbci_gradient found = derivative->gradient;
    PNBCI_TRY(check_results("the gradient", found.values, found.first[found.constituents]));
    derivative->gradient = response->gradient;
    response->gradient = found;
    return PNBC_OK;
}

pnbc_status pnbc_response_differentiate(pnbc_response *response, pnbc_rhs *rhs,
                                        const double *weights, int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, check_weights(response, &rhs->problem, weights, length)));
    pnbci_derivative derivative = {0};
    response->busy = true;
    const pnbc_status status = differentiate(response, weights, &derivative);
    response->busy = false;
    pnbci_derivative_release(&derivative);
    return status;
}

pnbc_status pnbc_response_gradient(const pnbc_response *response, int material, double *gradient,
                                   int64_t length) {
    PNBCI_TRY(check_idle(response));
    const pnbci_gradient *found = &response->gradient;
    if (!found->values)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the response has no gradient of its latest readings; "
                          "call pnbc_response_differentiate first");
    if (material < 0 || material >= found->constituents)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "material is %d; the evaluator has %d materials, counted from 0",
                          material, found->constituents);
    const int64_t count = found->first[material + 1] - found->first[material];
    if (count == 0)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "the density of material %d is a function; a gradient needs voxels or a "
                          "constant",
                          material);
    PNBCI_TRY(pnbci_check_length("gradient", gradient, length, count));
    memcpy(gradient, found->values + found->first[material], (size_t)count * sizeof *gradient);
    return PNBC_OK;
}

pnbc_status pnbc_warnings_check_response(pnbc_warnings *warnings, const pnbc_response *response,
                                         pnbc_rhs *rhs, double start, double t,
                                         const double *readings, int64_t length) {
    PNBCI_REQUIRE(rhs);
    pnbci_scan_results scan = {0};
    pnbc_status status = check_idle(response);
    if (status == PNBC_OK && readings)
        status = pnbci_check_length("readings", readings, length, reading_count(response));
    if (status == PNBC_OK)
        scan = (pnbci_scan_results){response->source, response->detector, response->sources,
                                    response->detectors, readings};
    return pnbci_check_scan(warnings, rhs, start, t, &scan, status);
}
