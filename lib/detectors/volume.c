/* Detectors in the volume. Their lines are the profile times the share that escapes. */
#include "basis/triad.h"
#include "measure/sampled_detector.h"
#include "rays/escape.h"

static pnbc_status sample(pnbci_sampled_detector *s) {
    const pnbci_problem *problem = s->problem;
    const pnbc_detector *detector = s->detector;
    if (detector->material >= problem->constituents)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the detector counts for material %d, but the evaluator has %d materials",
                          detector->material, problem->constituents);
    if (detector->attenuation && detector->attenuation_count != problem->constituents)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the detector's attenuation has %" PRId64 " coefficients; it needs one "
                          "for each of the evaluator's %d materials",
                          detector->attenuation_count, problem->constituents);
    if (detector->material >= 0 && detector->quantity == PNBC_QUANTITY_PARTICLES &&
        !problem->slowing)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "without slowing down, a material has no share of the particles");
    PNBCI_TRY(pnbci_sample_in_body(pnbci_shares_of(problem->body), &s->volume, &problem->layout,
                                   detector->profile, PNBCI_AS_PROFILE));
    s->rows = pnbci_row_count(&problem->layout.family[0]);
    s->line = s->volume.line[0];
    s->plain = !detector->profile && !detector->attenuation && !problem->body;
    if (!detector->attenuation)
        return PNBC_OK;

    const int64_t count = problem->layout.family[0].count[0];
    const double **line = NULL;
    double *share = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, share, s->rows * count));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, line, s->rows));
    PNBCI_TRY(pnbci_escape_share(problem, detector->direction, detector->attenuation, share));
    for (int64_t row = 0; row < s->rows; row++, share += count) {
        for (int64_t i = 0; i < count; i++)
            share[i] *= s->line[row][i];
        line[row] = share;
    }
    s->line = line;
    return PNBC_OK;
}

static const pnbci_detector_kind in_volume = {"a detector in the volume", .sample = sample};

pnbc_status pnbc_detector_create(pnbc_quantity quantity, pnbc_detector **detector) {
    PNBCI_TRY(pnbci_check_integer("quantity", quantity, PNBC_QUANTITY_SCALAR_FLUX,
                                  PNBC_QUANTITY_PARTICLES));
    if (quantity >= PNBC_QUANTITY_CURRENT_X && quantity <= PNBC_QUANTITY_CURRENT_Z)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "quantity is %d, a current; it must be the scalar flux, the absorption "
                          "or the particles, and pnbc_detector_create_plane() counts currents",
                          (int)quantity);
    return pnbci_detector_create(
        (pnbc_detector){&in_volume, .quantity = quantity, .place = PNBCI_PLACE_VOLUME}, detector);
}

static pnbc_status check_in_volume(const pnbc_detector *detector, const char *what) {
    PNBCI_REQUIRE(detector);
    if (detector->kind != &in_volume)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "%s takes no %s; one in the volume does",
                          detector->kind->name, what);
    return PNBC_OK;
}

pnbc_status pnbc_detector_set_material(pnbc_detector *detector, int index) {
    PNBCI_TRY(check_in_volume(detector, "material"));
    PNBCI_TRY(pnbci_check_integer("index", index, 0, INT32_MAX - 1));
    detector->material = index;
    return PNBC_OK;
}

pnbc_status pnbc_detector_set_attenuation(pnbc_detector *detector, const double direction[3],
                                          const double *coefficients, int64_t count) {
    double unit[3], *copy = NULL;
    PNBCI_TRY(check_in_volume(detector, "attenuation"));
    PNBCI_REQUIRE(direction);
    PNBCI_TRY(pnbci_unit_vector("direction", direction, unit));
    PNBCI_REQUIRE(coefficients);
    PNBCI_TRY(pnbci_check_integer("count", count, 1, INT32_MAX));
    for (int64_t c = 0; c < count; c++)
        PNBCI_TRY(pnbci_check_nonnegative("an entry of coefficients", coefficients[c]));
    PNBCI_TRY(PNBCI_COPY(copy, coefficients, count));
    pnbci_free(detector->attenuation);
    detector->attenuation = copy;
    detector->attenuation_count = count;
    memcpy(detector->direction, unit, sizeof unit);
    return PNBC_OK;
}
