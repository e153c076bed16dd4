/* What all kinds of detector share: their profile, amplitude and gate. */
#include "measure/detector.h"

#include "core/memory.h"
#include "medium/field.h"
#include "medium/source.h"

#include <pnbc/groups.h>

#include <math.h>

pnbc_status pnbci_detector_copy(const pnbc_detector *detector, pnbc_detector **copy) {
    pnbc_detector *made = NULL;
    PNBCI_TRY(PNBCI_COPY(made, detector, 1));
    made->profile = NULL;
    made->attenuation = NULL;
    pnbc_status status = pnbci_spectrum_copy(&detector->spectrum, &made->spectrum);
    if (status == PNBC_OK && detector->profile)
        status = pnbci_field_copy(detector->profile, &made->profile);
    if (status == PNBC_OK && detector->attenuation)
        status = PNBCI_COPY(made->attenuation, detector->attenuation, detector->attenuation_count);
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_detector_destroy(made);
    return status;
}

pnbc_status pnbci_detector_create(pnbc_detector model, pnbc_detector **detector) {
    PNBCI_REQUIRE(detector);
    model.material = -1;
    model.gate[0] = -HUGE_VAL;
    model.gate[1] = HUGE_VAL;
    return pnbci_detector_copy(&model, detector);
}

void pnbc_detector_destroy(pnbc_detector *detector) {
    if (!detector)
        return;
    pnbc_field_destroy(detector->profile);
    pnbci_free(detector->attenuation);
    pnbci_free(detector->spectrum.factor);
    pnbci_free(detector);
}

pnbc_status pnbc_detector_set_profile(pnbc_detector *detector, const pnbc_field *profile) {
    PNBCI_REQUIRE(detector);
    PNBCI_REQUIRE(profile);
    pnbc_field *copy = NULL;
    PNBCI_TRY(pnbci_field_copy(profile, &copy));
    pnbc_field_destroy(detector->profile);
    detector->profile = copy;
    return PNBC_OK;
}

pnbc_status pnbc_detector_set_amplitude(pnbc_detector *detector, pnbc_amplitude_fn amplitude,
                                        void *user) {
    PNBCI_REQUIRE(detector);
    PNBCI_REQUIRE(amplitude);
    detector->amplitude = amplitude;
    detector->user = user;
    return PNBC_OK;
}

pnbc_status pnbc_detector_set_gate(pnbc_detector *detector, double low, double high) {
    PNBCI_REQUIRE(detector);
    if (pnbci_is_nan(low) || pnbci_is_nan(high) || low > high)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "low is %s and high is %s; a gate needs low <= high, also in energy",
                          PNBCI_DIGITS(low), PNBCI_DIGITS(high));
    detector->gate[0] = low;
    detector->gate[1] = high;
    return PNBC_OK;
}

pnbc_status pnbc_detector_set_spectrum(pnbc_detector *detector, const double *spectrum,
                                       int groups) {
    PNBCI_REQUIRE(detector);
    return pnbci_spectrum_set(&detector->spectrum, spectrum, groups);
}

pnbc_status pnbci_detector_amplitude(const pnbc_detector *detector, double t, double *value) {
    *value = 0;
    if (t < detector->gate[0] || t > detector->gate[1])
        return PNBC_OK;
    PNBCI_TRY(pnbci_call_amplitude("detector's amplitude", detector->amplitude, detector->user, t,
                                   value));
    return pnbci_spectrum_apply(&detector->spectrum, t, value);
}
