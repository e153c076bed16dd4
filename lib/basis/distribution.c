/* The distribution handle. */
#include "basis/distribution.h"

#include "basis/harmonics.h"
#include "basis/triad.h"
#include "core/memory.h"
#include "core/quadrature.h"

#include <math.h>

/* Copies a filled-in description, and the moments if it has any. */
static pnbc_status create(const pnbc_distribution *model, const double *moments,
                          pnbc_distribution **distribution) {
    PNBCI_REQUIRE(distribution);
    pnbc_distribution *made;
    PNBCI_TRY(PNBCI_COPY(made, model, 1));
    if (moments && PNBCI_COPY(made->moments, moments, model->length) != PNBC_OK) {
        pnbci_free(made);
        return PNBC_ERROR_MEMORY;
    }
    *distribution = made;
    return PNBC_OK;
}

pnbc_status pnbci_distribution_copy(const pnbc_distribution *distribution,
                                    pnbc_distribution **copy) {
    PNBCI_REQUIRE(distribution);
    return create(distribution, distribution->moments, copy);
}

pnbc_status pnbc_distribution_create_isotropic(double intensity, pnbc_distribution **distribution) {
    PNBCI_TRY(pnbci_check_finite("intensity", intensity));
    const pnbc_distribution model = {.kind = PNBCI_DISTRIBUTION_ISOTROPIC, .strength = intensity};
    return create(&model, NULL, distribution);
}

static pnbc_status create_beam(pnbci_distribution_kind kind, const double direction[3],
                               double strength, pnbc_distribution **distribution) {
    pnbc_distribution model = {.kind = kind, .strength = strength};
    PNBCI_TRY(pnbci_unit_vector("direction", direction, model.direction));
    PNBCI_TRY(pnbci_check_finite("strength", strength));
    return create(&model, NULL, distribution);
}

pnbc_status pnbc_distribution_create_collimated(const double direction[3], double strength,
                                                pnbc_distribution **distribution) {
    return create_beam(PNBCI_DISTRIBUTION_COLLIMATED, direction, strength, distribution);
}

pnbc_status pnbc_distribution_create_damped(const double direction[3], double strength,
                                            pnbc_distribution **distribution) {
    return create_beam(PNBCI_DISTRIBUTION_DAMPED, direction, strength, distribution);
}

/* The harmonics of a delta function ring at grazing angles, where paths are long. Near the face of
 * a weak scatterer the ringing would outweigh the beam itself, at any degree. The square leaves the
 * low degrees, and so the mean direction, nearly as they are. */
static double damping(int l, int degree) {
    const double x = (double)(l * (l + 1)) / ((degree + 1) * (degree + 2));
    return exp(-6 * x * x);
}

void pnbci_damped_moments(const pnbc_distribution *beam, int degree, double *moments) {
    pnbci_harmonics(degree, beam->direction, moments);
    for (int l = 0; l <= degree; l++)
        for (int k = -l; k <= l; k++)
            moments[pnbci_harmonic_index(l, k)] *= beam->strength * damping(l, degree);
}

/* The sum of (l + 1/2) damping(l) P_l(cosine) I_l. I_l is the integral of mu P_l(mu) from 0 to 1,
 * which vanishes for odd l > 1. */
double pnbci_damped_current(int degree, double cosine) {
    double sum = degree > 0 ? damping(1, degree) * cosine / 2 : 0, integral = 0.5;
    for (int l = 0; l <= degree; l += 2) {
        sum += (l + 0.5) * damping(l, degree) * pnbci_legendre(l, cosine) * integral;
        integral *= (1.0 - l) / (l + 4);
    }
    return sum / cosine;
}

pnbc_status pnbc_distribution_create_function(pnbc_direction_fn function, void *user,
                                              pnbc_distribution **distribution) {
    PNBCI_REQUIRE(function);
    const pnbc_distribution model = {
        .kind = PNBCI_DISTRIBUTION_FUNCTION, .function = function, .user = user};
    return create(&model, NULL, distribution);
}

pnbc_status pnbc_distribution_create_moments(const double *moments, int64_t length,
                                             pnbc_distribution **distribution) {
    PNBCI_TRY(pnbci_check_integer("length", length, 1, pnbci_harmonic_count(PNBC_MAX_DEGREE)));
    PNBCI_TRY(pnbci_check_values("moments", moments, length));
    const pnbc_distribution model = {.kind = PNBCI_DISTRIBUTION_MOMENTS, .length = length};
    return create(&model, moments, distribution);
}

void pnbc_distribution_destroy(pnbc_distribution *distribution) {
    if (distribution)
        pnbci_free(distribution->moments);
    pnbci_free(distribution);
}

pnbc_status pnbci_distribution_call(const pnbc_distribution *distribution,
                                    const double direction[3], double *value) {
    *value = NAN;
    const int result = distribution->function(direction, value, distribution->user);
    if (result != 0)
        return pnbci_check_callback("distribution", result);
    if (pnbci_is_finite(*value))
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the distribution is %s in the direction (%.17g, %.17g, %.17g); it must be "
                      "finite",
                      PNBCI_DIGITS(*value), direction[0], direction[1], direction[2]);
}
