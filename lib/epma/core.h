/* What every file of libpnbc_epma needs. It reaches libpnbc only through its exports.
 *
 * Inside, everything is per unit of mass. A mass depth is in mg/m^2, which is a nm at 1 g/cm^3. */
#ifndef PNBCI_EPMA_CORE_H
#define PNBCI_EPMA_CORE_H

#include "core/memory.h"
#include "rhs/private.h"

#include <pnbc/epma.h>

#include <fenv.h>
#include <math.h>

/* Its energies are in keV, and its coefficients in cm^2/g. It gives 0 for what it does not have. */
#include <xraylib.h>

/* Messages then land where pnbc_last_error() reads them. */
#define pnbci_set_message pnbc_private_set_message
#define pnbci_alloc pnbc_private_alloc
#define pnbci_free pnbc_private_free

/* Arrays by element are indexed by the atomic number. */
enum { OXYGEN = 8, HEAVIEST = 92, ELEMENTS = HEAVIEST + 1 };

#define ELECTRON_MASS 510998.918
#define EV_PER_KEV 1000.0
#define CM2_PER_G 1e-7
#define RADIANS_PER_DEGREE (PI / 180)

/* Moves a value that is within rounding of a limit onto it. */
static inline pnbc_status check_range(const char *name, double *value, double low, double high) {
    const double rounding = 4.8e-7;
    if (!pnbci_is_finite(*value) || *value < low - rounding * fabs(low) ||
        *value > high + rounding * fabs(high))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "%s is %.10g; it must be from %g to %g", name,
                          pnbci_is_nan(*value) ? NAN : *value, low, high);
    *value = fmin(fmax(*value, low), high);
    return PNBC_OK;
}

static inline pnbc_status check_integer(const char *name, int64_t value, int64_t low,
                                        int64_t high) {
    if (value < low || value > high)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "%s is %" PRId64 "; it must be from %" PRId64 " to %" PRId64, name, value,
                          low, high);
    return PNBC_OK;
}

static inline pnbc_status check_energy(const char *name, double *energy) {
    return check_range(name, energy, PNBC_EPMA_LOWEST_ENERGY, PNBC_EPMA_HIGHEST_ENERGY);
}

static inline pnbc_status check_tilt(double *tilt) {
    return check_range("tilt", tilt, 0, 80);
}

/* The squared speed of an electron over that of light. */
static inline double beta_squared(double energy) {
    const double inverse_gamma = ELECTRON_MASS / (ELECTRON_MASS + energy);
    return 1 - inverse_gamma * inverse_gamma;
}

/* The atoms per nm^2 in a mass depth of 1 of an element. */
static inline double atoms_per_mass(int z) {
    return 602.214076 / AtomicWeight(z, NULL);
}

#endif
