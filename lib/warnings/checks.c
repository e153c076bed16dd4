/* The public checks, each a choice of rules. */
#include "warnings/checks.h"

#include "warnings/rules.h"

#include <math.h>
#include <stdio.h>

/* Shares of the largest reading of a source, by which another may lie below 0. */
static const double steady_noise = 1e-6, noise_in_time = 1e-3;

/* `worst` gets the cell that pnbc_rhs_resolution() reports, with its coarseness. */
static pnbc_status check_grid(pnbci_inspection *s, pnbci_extreme *worst) {
    pnbci_extreme other = {0};
    PNBCI_TRY(pnbci_check_jumps(s, worst));
    PNBCI_TRY(pnbci_check_layers(s, &other));
    PNBCI_TRY(pnbci_check_beams(s, &other));
    PNBCI_TRY(pnbci_check_profiles(s, &other));
    if (worst->size <= PNBCI_TOO_COARSE && other.size > 1) {
        *worst = other;
        worst->size *= PNBCI_TOO_COARSE;
    }
    return PNBC_OK;
}

static pnbc_status check_problem(pnbci_inspection *s) {
    pnbci_extreme worst;
    PNBCI_TRY(check_grid(s, &worst));
    PNBCI_TRY(pnbci_check_inflow(s));
    return pnbci_check_voids(s);
}

pnbc_status pnbc_rhs_resolution(pnbc_rhs *rhs, double t, double *coarseness, double point[3],
                                pnbc_axis *axis) {
    static const pnbc_warnings none;
    PNBCI_REQUIRE(rhs);
    pnbci_inspection s;
    pnbci_extreme worst = {0};
    pnbc_status status = pnbci_inspection_start(&s, &none, rhs, t, NULL, 0,
                                                pnbci_check_length("coarseness", coarseness, 1, 1));
    if (status == PNBC_OK)
        status = check_grid(&s, &worst);
    PNBCI_TRY(pnbci_inspection_finish(&s, NULL, status));
    *coarseness = worst.size;
    if (point)
        memcpy(point, worst.point, sizeof worst.point);
    if (axis)
        *axis = (pnbc_axis)worst.axis;
    return PNBC_OK;
}

pnbc_status pnbc_warnings_check_problem(pnbc_warnings *warnings, pnbc_rhs *rhs, double t) {
    PNBCI_REQUIRE(rhs);
    pnbci_inspection s;
    const pnbc_status status = pnbci_inspection_start(&s, warnings, rhs, t, NULL, 0, PNBC_OK);
    return pnbci_inspection_finish(&s, warnings, status == PNBC_OK ? check_problem(&s) : status);
}

static pnbc_status check_start(const pnbci_problem *problem, double start) {
    PNBCI_EXPECT(problem, "start", start);
    return pnbci_check_finite("start", start);
}

pnbc_status pnbc_warnings_check_state(pnbc_warnings *warnings, pnbc_rhs *rhs, double start,
                                      double t, const double *u) {
    PNBCI_REQUIRE(rhs);
    pnbci_inspection s;
    pnbc_status status =
        pnbci_inspection_start(&s, warnings, rhs, t, NULL, 0, check_start(&rhs->problem, start));
    if (status == PNBC_OK)
        status = pnbci_check_sign_of_state(&s, start, u);
    return pnbci_inspection_finish(&s, warnings, status);
}

static pnbc_status check_point_arguments(const pnbci_problem *problem, double start,
                                         const double *u, const pnbci_point_values *asked) {
    PNBCI_TRY(check_start(problem, start));
    PNBCI_REQUIRE(u);
    PNBCI_TRY(pnbci_check_integer("count", asked->count, 0, INT64_MAX / 32));
    PNBCI_TRY(pnbci_check_values("points", asked->points, 3 * asked->count));
    PNBCI_TRY(pnbci_check_values("values", asked->values, asked->count));
    if (asked->directions)
        PNBCI_TRY(pnbci_check_values("directions", asked->directions, 3 * asked->count));
    PNBCI_EXPECT(problem, "whether there are directions", !asked->directions);
    pnbci_expect(problem, "values", asked->values, (size_t)asked->count * sizeof *asked->values);
    return PNBC_OK;
}

pnbc_status pnbc_warnings_check_points(pnbc_warnings *warnings, pnbc_rhs *rhs, double start,
                                       double t, const double *u, const double *points,
                                       const double *directions, const double *values,
                                       int64_t count) {
    PNBCI_REQUIRE(rhs);
    const pnbci_point_values asked = {points, directions, values, count};
    pnbci_inspection s;
    pnbc_status status = pnbci_inspection_start(
        &s, warnings, rhs, t, NULL, 0, check_point_arguments(&rhs->problem, start, u, &asked));
    if (status == PNBC_OK && directions)
        status = pnbci_check_backscatter(&s, &asked);
    if (status == PNBC_OK && !directions)
        pnbci_check_small_boxes(&s, &asked);
    if (status == PNBC_OK)
        status = pnbci_check_sign_of_points(&s, start, u, &asked);
    return pnbci_inspection_finish(&s, warnings, status);
}

static pnbc_status check_reading_arguments(const pnbci_problem *problem, double start,
                                           const pnbc_detector *detector, double reading,
                                           double noise) {
    PNBCI_TRY(check_start(problem, start));
    PNBCI_REQUIRE(detector);
    pnbci_expect_function(problem, detector->profile);
    PNBCI_EXPECT(problem, "reading", reading);
    PNBCI_EXPECT(problem, "noise", noise);
    PNBCI_TRY(pnbci_check_finite("reading", reading));
    return pnbci_check_nonnegative("noise", noise);
}

pnbc_status pnbc_warnings_check_reading(pnbc_warnings *warnings, pnbc_rhs *rhs, double start,
                                        double t, const pnbc_detector *detector, double reading,
                                        double noise) {
    PNBCI_REQUIRE(rhs);
    pnbci_inspection s;
    pnbc_status status = pnbci_inspection_start(
        &s, warnings, rhs, t, NULL, 0,
        check_reading_arguments(&rhs->problem, start, detector, reading, noise));
    if (status == PNBC_OK)
        status = pnbci_check_detector_profile(&s, detector, "the detector");
    if (status == PNBC_OK)
        status = pnbci_check_sign_of_reading(&s, start, detector, "the detector", reading, noise);
    return pnbci_inspection_finish(&s, warnings, status);
}

static pnbc_status check_map_arguments(const pnbci_problem *problem, double t,
                                       const pnbc_detector *detector, const double *map,
                                       int64_t count) {
    PNBCI_EXPECT(problem, "t", t);
    PNBCI_TRY(pnbci_check_finite("t", t));
    PNBCI_REQUIRE(detector);
    PNBCI_EXPECT(problem, "where the detector counts", detector->place);
    pnbci_expect_function(problem, detector->profile);
    PNBCI_TRY(pnbci_check_integer("count", count, 0, INT64_MAX / 32));
    return pnbci_check_values("map", map, count);
}

/* The medium is taken at the start, where particles that slow down enter it. */
pnbc_status pnbc_warnings_check_map(pnbc_warnings *warnings, pnbc_rhs *rhs, double start, double t,
                                    const pnbc_detector *detector, const double *map,
                                    int64_t count) {
    PNBCI_REQUIRE(rhs);
    pnbc_status status = check_start(&rhs->problem, start);
    if (status == PNBC_OK)
        status = check_map_arguments(&rhs->problem, t, detector, map, count);
    pnbci_inspection s;
    status = pnbci_inspection_start(&s, warnings, rhs, start, NULL, 0, status);
    if (status == PNBC_OK && detector->place != PNBCI_PLACE_VOLUME)
        status = pnbci_check_spots(&s);
    if (status == PNBC_OK)
        status = pnbci_check_sign_of_map(&s, t, detector, map, count);
    return pnbci_inspection_finish(&s, warnings, status);
}

static pnbc_status check_scan_problem(pnbci_inspection *s, const pnbci_scan_results *scan) {
    PNBCI_TRY(check_problem(s));
    for (int64_t d = 0; d < scan->detectors; d++) {
        pnbci_words name;
        snprintf(name.text, sizeof name.text, "detector %" PRId64, d);
        PNBCI_TRY(pnbci_check_detector_profile(s, scan->detector[d], name.text));
    }
    return PNBC_OK;
}

/* Each source is judged alone, since only its own sign matters for its readings. */
static pnbc_status check_scan_readings(pnbci_inspection *s, double start,
                                       const pnbci_scan_results *scan) {
    pnbci_inspected_source *const all = s->source;
    for (int64_t i = 0; i == 0 || i < scan->sources; i++) {
        const double *readings = scan->readings + i * scan->detectors;
        double largest = 0;
        for (int64_t d = 0; d < scan->detectors; d++)
            largest = fmax(largest, fabs(readings[d]));
        if (scan->sources > 0) {
            s->source = all + i;
            s->sources = 1;
        }
        const double noise = largest * (start == s->t ? steady_noise : noise_in_time);
        for (int64_t d = 0; d < scan->detectors; d++) {
            if (-readings[d] <= noise * fmax(s->found.kind[PNBC_WARNING_NEGATIVE].severity, 1))
                continue;
            pnbci_words name;
            snprintf(name.text, sizeof name.text, "for source %" PRId64 ", detector %" PRId64, i,
                     d);
            PNBCI_TRY(pnbci_check_sign_of_reading(s, start, scan->detector[d], name.text,
                                                  readings[d], noise));
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_check_scan(pnbc_warnings *warnings, pnbc_rhs *rhs, double start, double t,
                             const pnbci_scan_results *scan, pnbc_status status) {
    const pnbci_problem *problem = &rhs->problem;
    const int64_t count = (scan->sources > 0 ? scan->sources : 1) * scan->detectors;
    PNBCI_EXPECT(problem, "whether there are readings", !scan->readings);
    if (status == PNBC_OK)
        status = check_start(problem, start);
    if (status == PNBC_OK && scan->readings)
        status = pnbci_check_values("readings", scan->readings, count);
    if (status == PNBC_OK && scan->readings)
        pnbci_expect(problem, "readings", scan->readings, (size_t)count * sizeof *scan->readings);
    for (int64_t d = 0; d < scan->detectors; d++)
        pnbci_expect_function(problem, scan->detector[d]->profile);
    for (int64_t i = 0; i < scan->sources; i++)
        pnbci_expect_source(problem, &scan->source[i]);
    pnbci_inspection s;
    status = pnbci_inspection_start(&s, warnings, rhs, t, scan->source, scan->sources, status);
    if (status == PNBC_OK)
        status =
            scan->readings ? check_scan_readings(&s, start, scan) : check_scan_problem(&s, scan);
    return pnbci_inspection_finish(&s, warnings, status);
}
