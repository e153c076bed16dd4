/* The public calls that follow a response's readings: gradients, Jacobians and maps. */
#include "gradient/jacobian.h"
#include "gradient/response.h"
#include "medium/spread.h"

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

static pnbc_status check_latest(const pnbc_response *response, const pnbci_problem *problem) {
    PNBCI_TRY(pnbci_response_check_idle(response));
    if (!response->runs)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the response has no readings yet; call "
                          "pnbc_response_solve or pnbc_response_advance first");
    const pnbci_experiment *e = &response->runs->experiment;
    if (problem->medium != e->medium || problem->version != e->version)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "rhs is not the evaluator of the latest readings, or has changed since; "
                          "take the readings again");
    expect_voxels(problem);
    return PNBC_OK;
}

static pnbc_status check_weights(const pnbc_response *response, const pnbci_problem *problem,
                                 const double *weights, int64_t length) {
    PNBCI_TRY(check_latest(response, problem));
    const int64_t count = response->runs->experiment.sources * response->runs->experiment.channels;
    PNBCI_TRY(pnbci_check_length("weights", weights, length, count));
    PNBCI_TRY(pnbci_check_values("weights", weights, count));
    pnbci_expect(problem, "weights", weights, (size_t)count * sizeof *weights);
    return PNBC_OK;
}

/* Sums and completes a derivative that holds zeros. Collective. */
static pnbc_status differentiate(pnbc_response *response, const double *weights,
                                 pnbci_derivative *derivative) {
    pnbci_runs *runs = response->runs;
    runs->experiment.progress = response->progress;
    runs->experiment.progress.in_all = pnbci_runs_work(runs, weights);
    PNBCI_TRY(pnbci_runs_hold_store(runs, &response->store));
    response->busy = true;
    const pnbc_status status = pnbci_runs_differentiate(runs, weights, derivative);
    response->busy = false;
    return status == PNBC_OK ? pnbci_derivative_finish(derivative) : status;
}

pnbc_status pnbc_response_differentiate(pnbc_response *response, pnbc_rhs *rhs,
                                        const double *weights, int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, check_weights(response, &rhs->problem, weights, length)));
    const pnbci_experiment *e = &response->runs->experiment;
    pnbci_derivative derivative = {0};
    pnbc_status status = pnbci_agree(
        &rhs->problem, pnbci_derivative_init(&derivative, e->plan, e->detector, e->detectors));
    if (status == PNBC_OK)
        status = differentiate(response, weights, &derivative);
    if (status == PNBC_OK) {
        const pnbci_gradient found = derivative.gradient;
        derivative.gradient = response->gradient;
        response->gradient = found;
    }
    pnbci_derivative_release(&derivative);
    return status;
}

static pnbc_status refuse_function(int material) {
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "the density of material %d is a function; a gradient needs voxels or a "
                      "constant",
                      material);
}

pnbc_status pnbc_response_gradient(const pnbc_response *response, int material, double *gradient,
                                   int64_t length) {
    PNBCI_TRY(pnbci_response_check_idle(response));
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
        return refuse_function(material);
    PNBCI_TRY(pnbci_check_length("gradient", gradient, length, count));
    memcpy(gradient, found->values + found->first[material], (size_t)count * sizeof *gradient);
    return PNBC_OK;
}

/* The caller's variables, and an array that has `rows` derivatives for each of their values. */
typedef struct {
    const int *materials;
    const pnbc_property *properties;
    int64_t count;
    const char *name;
    double *values;
    int64_t length, rows;

    pnbci_jacobian_block *block; /* by variable */
    pnbci_derivative derivative;
    pnbci_pool pool;
} variables;

static pnbc_status prepare(const pnbci_experiment *e, variables *v) {
    const pnbci_problem *problem = e->plan->problem;
    const int *materials = v->materials;
    const pnbc_property *properties = v->properties;
    bool *wanted = NULL;
    int64_t total = 0;
    PNBCI_REQUIRE(materials);
    PNBCI_REQUIRE(properties);
    PNBCI_TRY(pnbci_check_integer("count", v->count, 1, INT32_MAX));
    PNBCI_TRY(PNBCI_POOL_NEW(&v->pool, wanted, (int64_t)PNBCI_PROPERTIES * problem->constituents));
    for (int64_t n = 0; n < v->count; n++) {
        PNBCI_TRY(pnbci_check_integer("an entry of materials", materials[n], 0,
                                      problem->constituents - 1));
        PNBCI_TRY(pnbci_check_integer("an entry of properties", (int)properties[n], 0,
                                      PNBCI_PROPERTIES - 1));
        const int64_t values =
            properties[n] == PNBC_PROPERTY_DENSITY
                ? pnbci_field_value_count(problem->constituent[materials[n]].field)
                : 1;
        if (values == 0)
            return refuse_function(materials[n]);
        wanted[(int64_t)properties[n] * problem->constituents + materials[n]] = true;
        total += values;
    }
    pnbci_expect(problem, "materials", materials, (size_t)v->count * sizeof *materials);
    pnbci_expect(problem, "properties", properties, (size_t)v->count * sizeof *properties);
    PNBCI_TRY(pnbci_check_length(v->name, v->values, v->length, pnbci_product(v->rows, total)));
    PNBCI_TRY(PNBCI_POOL_NEW(&v->pool, v->block, v->count));
    PNBCI_TRY(
        pnbci_derivative_init_for(&v->derivative, e->plan, e->detector, e->detectors, wanted));
    double *next = v->values;
    for (int64_t n = 0; n < v->count; next += v->rows * v->block[n++].count) {
        const int64_t *first = v->derivative.gradient.first +
                               (int64_t)properties[n] * problem->constituents + materials[n];
        v->block[n] = (pnbci_jacobian_block){first[0], first[1] - first[0], next};
    }
    return PNBC_OK;
}

static void release(variables *v) {
    pnbci_derivative_release(&v->derivative);
    pnbci_pool_free(&v->pool);
}

pnbc_status pnbc_response_differentiate_variables(pnbc_response *response, pnbc_rhs *rhs,
                                                  const double *weights, int64_t weight_count,
                                                  const int *materials,
                                                  const pnbc_property *properties, int64_t count,
                                                  double *gradient, int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(
        pnbci_agree(&rhs->problem, check_weights(response, &rhs->problem, weights, weight_count)));
    variables v = {materials, properties, count, "gradient", gradient, length, .rows = 1};
    pnbc_status status = pnbci_agree(&rhs->problem, prepare(&response->runs->experiment, &v));
    if (status == PNBC_OK)
        status = differentiate(response, weights, &v.derivative);
    for (int64_t n = 0; status == PNBC_OK && n < count; n++)
        memcpy(v.block[n].values, v.derivative.gradient.values + v.block[n].first,
               (size_t)v.block[n].count * sizeof *gradient);
    release(&v);
    return status;
}

pnbc_status pnbc_response_jacobian(pnbc_response *response, pnbc_rhs *rhs, const int *materials,
                                   const pnbc_property *properties, int64_t count, double *jacobian,
                                   int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, check_latest(response, &rhs->problem)));
    pnbci_experiment *e = &response->runs->experiment;
    variables v = {materials,
                   properties,
                   count,
                   "jacobian",
                   jacobian,
                   length,
                   .rows = e->sources * e->channels};
    pnbc_status status = pnbci_agree(&rhs->problem, prepare(e, &v));
    e->progress = response->progress;
    response->busy = true;
    if (status == PNBC_OK)
        status =
            pnbci_jacobian_fill(response->runs, &response->store, &v.derivative, v.block, count);
    response->busy = false;
    release(&v);
    return status;
}

static pnbc_status check_map(const pnbc_response *response, const pnbci_problem *problem,
                             int64_t source, int64_t detector, const double *values,
                             int64_t length) {
    PNBCI_TRY(check_latest(response, problem));
    const pnbci_experiment *e = &response->runs->experiment;
    if (e->method->scheme)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "the latest readings are of a run in time or energy; for their maps, "
                          "use pnbc_stepper_add_map");
    PNBCI_TRY(pnbci_check_integer("source", source, 0, e->sources - 1));
    PNBCI_TRY(pnbci_check_integer("detector", detector, 0, e->detectors - 1));
    PNBCI_EXPECT(problem, "source", source);
    PNBCI_EXPECT(problem, "detector", detector);
    return pnbci_check_length("values", values, length,
                              e->components * e->detector[detector].nodes);
}

pnbc_status pnbc_response_map(pnbc_response *response, pnbc_rhs *rhs, int64_t source,
                              int64_t detector, double *values, int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem,
                          check_map(response, &rhs->problem, source, detector, values, length)));
    response->runs->experiment.progress = response->progress;
    response->busy = true;
    const pnbc_status status =
        pnbci_reading_map(response->runs, &response->store, source, detector, values);
    response->busy = false;
    return status;
}
