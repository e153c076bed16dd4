/* With the kernel's moments f_l and the forward fraction f of delta-M,
 *
 *     rate_l = absorption + scattering (1 - f_l),   sigma_t = absorption + scattering (1 - f). */
#include "medium/slopes.h"

#include "medium/properties.h"

#include <math.h>

pnbc_status pnbci_material_slopes(const pnbc_material *material, int index, pnbc_property property,
                                  int degree, double *rate, double *total) {
    if (material->function || material->table.data || material->groups.values)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "material %d has no constant cross sections; only one from "
                          "pnbc_material_create() has a derivative with respect to them",
                          index);
    if (property == PNBC_PROPERTY_G && material->legendre)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "material %d has a kernel of Legendre moments, and so no g", index);

    /* The rates are linear in the two cross sections. */
    const pnbc_material unit = {.absorption = property == PNBC_PROPERTY_ABSORPTION,
                                .scattering = property != PNBC_PROPERTY_ABSORPTION,
                                .legendre = material->legendre,
                                .legendre_count = material->legendre_count,
                                .g = material->g,
                                .delta_m = material->delta_m};
    pnbci_material_values values;
    PNBCI_TRY(pnbci_material_eval(&unit, degree, 0, rate, &values));
    *total = values.total;
    if (property != PNBC_PROPERTY_G)
        return PNBC_OK;

    /* f_l = g^l, and f is the next of them unless delta-M leaves this kernel alone. */
    const double g = material->g, scattering = material->scattering;
    for (int l = 1; l <= degree; l++)
        rate[l] = -scattering * l * pow(g, l - 1);
    *total = values.total < 1 ? -scattering * (degree + 1) * pow(g, degree) : 0;
    return PNBC_OK;
}
