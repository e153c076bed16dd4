/* The moments of a distribution over the whole sphere. */
#include "basis/distribution.h"
#include "basis/harmonics.h"
#include "basis/rings.h"
#include "core/quadrature.h"

#include <math.h>
#include <string.h>

/* A callback in a slab is searched for a dependence on the azimuth up to this |k|. */
enum { CHECKED_ORDERS = 32 };

int pnbci_distribution_orders(const pnbc_distribution *distribution, const pnbc_system *system,
                              bool average) {
    const int stored = pnbci_system_orders(system);
    if (average)
        return stored;
    if (distribution->kind == PNBCI_DISTRIBUTION_FUNCTION && stored == 0 &&
        system->degree > CHECKED_ORDERS)
        return CHECKED_ORDERS;
    return system->degree;
}

typedef struct {
    int degree;
    double *moments;
} target;

static void add_ring(const pnbci_ring *ring, void *context) {
    const target *to = context;
    pnbci_ring_add(ring, 1, to->degree, to->moments);
}

/* `full` arrives zeroed. */
static pnbc_status integrate(const pnbc_distribution *distribution, int degree, int orders,
                             double *full, double *noise) {
    const int64_t size = pnbci_harmonic_count(degree);
    if (distribution->kind == PNBCI_DISTRIBUTION_ISOTROPIC) {
        full[0] = sqrt(4 * PNBCI_PI) * distribution->strength;
        return PNBC_OK;
    }
    if (distribution->kind == PNBCI_DISTRIBUTION_MOMENTS) {
        for (int64_t i = 0; i < size && i < distribution->length; i++)
            full[i] = distribution->moments[i];
        return PNBC_OK;
    }
    if (distribution->kind == PNBCI_DISTRIBUTION_DAMPED) {
        *noise = pnbci_beam_noise(distribution, degree);
        pnbci_damped_moments(distribution, degree, full);
        return PNBC_OK;
    }
    const pnbci_cap sphere = {
        .frame = pnbci_triad_of_axis(PNBC_AXIS_Z), .whole = true, .aperture = 1};
    target to = {degree, full};
    const pnbci_visitor visitor = {degree, orders, add_ring, &to};
    return pnbci_rings_visit(distribution, &sphere, &visitor, noise);
}

static pnbc_status copy_vector(const pnbc_distribution *distribution, const pnbc_system *system,
                               double *stored) {
    if (distribution->kind != PNBCI_DISTRIBUTION_MOMENTS)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a caller's system has no directions; its distribution must come from "
                          "pnbc_distribution_create_moments");
    PNBCI_TRY(pnbci_check_integer("the length of the distribution", distribution->length,
                                  system->size, system->size));
    memcpy(stored, distribution->moments, (size_t)system->size * sizeof *stored);
    return PNBC_OK;
}

pnbc_status pnbci_distribution_project(const pnbc_distribution *distribution,
                                       const pnbc_system *system, bool average, double *stored) {
    PNBCI_REQUIRE(distribution);
    if (system->degree < 0)
        return copy_vector(distribution, system, stored);
    const int orders = pnbci_distribution_orders(distribution, system, average);
    double noise = 0;
    double *full;
    PNBCI_TRY(PNBCI_NEW(full, system->full_size));
    pnbc_status status = integrate(distribution, system->degree, orders, full, &noise);
    if (status == PNBC_OK)
        status = pnbci_system_store(system, full, noise, average, stored);
    pnbci_free(full);
    return status;
}

pnbc_status pnbc_basis_project(const pnbc_basis *basis, const pnbc_distribution *distribution,
                               double *moments, int64_t length) {
    PNBCI_REQUIRE(basis);
    PNBCI_TRY(pnbci_check_length("moments", moments, length, pnbci_harmonic_count(basis->degree)));
    pnbc_system *system;
    PNBCI_TRY(pnbci_system_from_basis(basis, 0, true, &system));
    const pnbc_status status = pnbci_distribution_project(distribution, system, true, moments);
    pnbc_system_destroy(system);
    return status;
}
