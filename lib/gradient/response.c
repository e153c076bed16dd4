/* The handle of a response, and its readings. */
#include "gradient/response.h"

#include "core/quadrature.h"
#include "steady/steady.h"
#include "warnings/checks.h"

enum { DEFAULT_STATES = 20 };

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

pnbc_status pnbci_response_check_idle(const pnbc_response *response) {
    PNBCI_REQUIRE(response);
    if (response->busy)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "response is in the middle of a call; a callback must not use it");
    return PNBC_OK;
}

pnbc_status pnbc_response_add_detector(pnbc_response *response, const pnbc_detector *detector) {
    PNBCI_TRY(pnbci_response_check_idle(response));
    PNBCI_REQUIRE(detector);
    PNBCI_TRY(PNBCI_GROW(response->detector, response->detectors));
    PNBCI_TRY(pnbci_detector_copy(detector, &response->detector[response->detectors]));
    response->detectors++;
    return PNBC_OK;
}

static pnbc_status add(pnbc_response *response, pnbci_source_kind kind, pnbc_face face,
                       const pnbc_source *source) {
    PNBCI_TRY(pnbci_response_check_idle(response));
    PNBCI_TRY(pnbci_check_integer("face", (int)face, PNBC_FACE_X_LOW, PNBC_FACE_SURFACE));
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
    PNBCI_TRY(pnbci_response_check_idle(response));
    PNBCI_TRY(pnbci_check_integer("states", states, 0, INT64_MAX));
    response->most_states = states;
    return PNBC_OK;
}

pnbc_status pnbc_response_set_progress(pnbc_response *response, pnbc_response_progress_fn progress,
                                       void *user) {
    PNBCI_TRY(pnbci_response_check_idle(response));
    response->progress = (pnbci_progress){progress, .user = user};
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
    double frequency;
} request;

static int64_t reading_count(const pnbc_response *response) {
    return pnbci_product(response->sources > 0 ? response->sources : 1, response->detectors);
}

static pnbc_status check_readings(const pnbc_response *response, const request *call) {
    if (response->detectors == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the response has no detector; add one first");
    return pnbci_check_length("readings", call->readings, call->length,
                              reading_count(response) * (1 + call->method->is_complex));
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
    pnbci_listed_step only = {call->start, call->start, .t = {call->start, call->start}};
    for (int c = 0; call->method->is_complex && c < e->components; c++)
        only.flash[c] = (pnbci_flash){.t = call->start,
                                      .modulation = {true, 2 * PNBCI_PI * call->frequency, c}};
    return call->steady ? pnbci_step_list_add(&e->steps, &only) : PNBC_OK;
}

static pnbc_status take_readings(pnbc_response *response, pnbci_runs *runs, const request *call) {
    pnbci_experiment *e = &runs->experiment;
    const pnbci_problem *problem = e->plan->problem;
    const int64_t count = e->sources * e->channels;
    double *readings = NULL;
    if (call->steady)
        PNBCI_TRY(pnbci_steady_goal(call->steady, problem, &e->goal));
    PNBCI_TRY(pnbci_agree(problem, PNBCI_POOL_NEW(&e->pool, readings, count)));
    /* If this fails, the earlier readings can still be differentiated, from no checkpoints. */
    if (response->runs)
        response->runs->holds_store = false;
    PNBCI_TRY(pnbci_runs_read(runs, &response->store, response->most_states,
                              (pnbci_interval){call->stepper, call->start, call->end}, readings));
    PNBCI_TRY(pnbci_check_results("a reading", readings, count));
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
    PNBCI_TRY(pnbci_response_check_idle(response));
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

/* Its value at one t would pass for its transform, and is often 0. */
static pnbc_status refuse_table(const pnbc_source *source) {
    return pnbci_source_table(source) && !source->was_flash
               ? PNBCI_FAIL(
                     PNBC_ERROR_UNSUPPORTED,
                     "a source has an amplitude from a table, but a reading at a frequency is "
                     "that of a flash: leave the table out, and multiply by its transform")
               : PNBC_OK;
}

static pnbc_status check_modulated(const pnbc_response *response, const pnbc_rhs *rhs,
                                   const request *call) {
    const pnbci_problem *problem = &rhs->problem;
    PNBCI_TRY(pnbci_check_range("frequency", call->frequency, 0, 1e100 * problem->speed));
    PNBCI_EXPECT(problem, "frequency", call->frequency);
    if (problem->slowing)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "slowing down has no time, and so no frequency: use "
                          "pnbc_response_advance");
    PNBCI_TRY(check_solve(response, problem, call));
    for (int64_t s = 0; s < response->sources; s++)
        PNBCI_TRY(refuse_table(response->copy[s]));
    for (const pnbci_sampled_source *own = rhs->sources.added; own && response->sources == 0;
         own = own->next)
        PNBCI_TRY(refuse_table(own->source));
    for (int64_t d = 0; d < response->detectors; d++)
        if (pnbci_is_finite(response->detector[d]->gate[0]) ||
            pnbci_is_finite(response->detector[d]->gate[1]))
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "detector %" PRId64 " has a gate, but a reading at a frequency is "
                              "one over all time",
                              d);
    return PNBC_OK;
}

pnbc_status pnbc_response_solve_modulated(pnbc_response *response, const pnbc_steady *steady,
                                          pnbc_rhs *rhs, double t, double frequency,
                                          double *readings, int64_t length) {
    PNBCI_REQUIRE(rhs);
    const request call = {.steady = steady,
                          .start = t,
                          .readings = readings,
                          .length = length,
                          .method = &pnbci_modulated_adjoint,
                          .frequency = frequency};
    return read(response, rhs, &call, check_modulated(response, rhs, &call));
}

static pnbc_status check_advance(const pnbc_response *response, const pnbci_problem *problem,
                                 request *call) {
    const pnbc_stepper *stepper = call->stepper;
    PNBCI_TRY(pnbci_response_check_idle(response));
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

pnbc_status pnbc_warnings_check_response(pnbc_warnings *warnings, const pnbc_response *response,
                                         pnbc_rhs *rhs, double start, double t,
                                         const double *readings, int64_t length) {
    PNBCI_REQUIRE(rhs);
    pnbci_scan_results scan = {0};
    pnbc_status status = pnbci_response_check_idle(response);
    if (status == PNBC_OK && readings)
        status = pnbci_check_length("readings", readings, length, reading_count(response));
    if (status == PNBC_OK)
        scan = (pnbci_scan_results){response->source, response->detector, response->sources,
                                    response->detectors, readings};
    return pnbci_check_scan(warnings, rhs, start, t, &scan, status);
}
