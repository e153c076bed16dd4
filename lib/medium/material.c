/* Creating a material and setting its properties. */
#include "medium/material.h"
#include "core/memory.h"
#include "core/rounding.h"
#include "medium/properties.h"

#include <math.h>

pnbc_status pnbci_snap_moments(double *moments, int64_t count) {
    PNBCI_TRY(pnbci_check_values("moments", moments, count));
    if (!pnbci_within_rounding(moments[0], 1, 1))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "moments[0] is %s; the moments start with <P_0>, which must be 1",
                          PNBCI_DIGITS(moments[0]));
    moments[0] = 1;
    for (int64_t l = 1; l < count; l++) {
        if (fabs(moments[l]) > 1)
            moments[l] = pnbci_snap(moments[l], copysign(1, moments[l]), 1);
        if (fabs(moments[l]) > 1)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "moments[%" PRId64
                              "] is %s, but |<P_l>| is at most 1; if these are the coefficients "
                              "(2l+1)<P_l>, divide them by 2l+1",
                              l, PNBCI_DIGITS(moments[l]));
    }
    return PNBC_OK;
}

pnbc_status pnbci_snap_cross_sections(double *absorption, double *scattering) {
    PNBCI_TRY(pnbci_snap_nonnegative("absorption", absorption, *scattering));
    return pnbci_snap_nonnegative("scattering", scattering, *absorption);
}

pnbc_status pnbci_material_copy(const pnbc_material *material, pnbc_material **copy) {
    pnbc_material *made = NULL;
    PNBCI_TRY(PNBCI_COPY(made, material, 1));
    made->legendre = made->stopping_table.data = made->groups.values = NULL;
    pnbc_status status = pnbci_lookup_copy(&material->table, &made->table);
    if (status == PNBC_OK)
        status = pnbci_lookup_copy(&material->stopping_table, &made->stopping_table);
    if (status == PNBC_OK && material->legendre)
        status = PNBCI_COPY(made->legendre, material->legendre, material->legendre_count);
    if (status == PNBC_OK && material->groups.values)
        status = PNBCI_COPY(made->groups.values, material->groups.values,
                            pnbci_group_table_size(&material->groups));
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_material_destroy(made);
    return status;
}

pnbc_status pnbc_material_create(double absorption, double scattering, pnbc_material **material) {
    PNBCI_REQUIRE(material);
    PNBCI_TRY(pnbci_snap_cross_sections(&absorption, &scattering));
    return pnbci_material_copy(&(pnbc_material){.absorption = absorption, .scattering = scattering},
                               material);
}

static pnbc_status fill_row(double *row, double absorption, double scattering,
                            const double *moments, int64_t columns) {
    PNBCI_TRY(pnbci_snap_cross_sections(&absorption, &scattering));
    row[PNBCI_ABSORPTION] = absorption;
    row[PNBCI_SCATTERING] = scattering;
    if (!moments)
        return PNBC_OK;
    double *kernel = memcpy(row + PNBCI_FIRST_MOMENT, moments, (size_t)columns * sizeof *row);
    PNBCI_TRY(pnbci_snap_moments(kernel, columns));
    for (int64_t l = 0; l < columns; l++)
        kernel[l] = 1 - kernel[l];
    return PNBC_OK;
}

static pnbc_status name_row(pnbc_status status, int64_t row) {
    return status == PNBC_OK
               ? PNBC_OK
               : PNBCI_FAIL(status, "in row %" PRId64 " of the table, %s", row, pnbc_last_error());
}

pnbc_status pnbc_material_create_table(const double *points, const double *absorption,
                                       const double *scattering, int64_t count,
                                       const double *moments, int64_t columns,
                                       pnbc_material **material) {
    PNBCI_REQUIRE(material);
    if (moments)
        PNBCI_TRY(pnbci_check_integer("columns", columns, 1, INT32_MAX));
    pnbc_material draft = {.tabulated_kernel = moments != NULL};
    PNBCI_TRY(pnbci_lookup_create("points", points, count,
                                  PNBCI_FIRST_MOMENT + (moments ? columns : 0), &draft.table));
    pnbc_status status = PNBC_OK;
    for (int64_t i = 0; i < count && status == PNBC_OK; i++)
        status = name_row(fill_row(pnbci_lookup_values(&draft.table, i),
                                   absorption ? absorption[i] : 0, scattering ? scattering[i] : 0,
                                   moments ? moments + i * columns : NULL, columns),
                          i);
    if (status == PNBC_OK)
        status = pnbci_material_copy(&draft, material);
    pnbci_lookup_free(&draft.table);
    return status;
}

pnbc_status pnbc_material_create_function(pnbc_cross_sections_fn function, void *user,
                                          pnbc_material **material) {
    PNBCI_REQUIRE(function);
    PNBCI_REQUIRE(material);
    return pnbci_material_copy(&(pnbc_material){.function = function, .user = user}, material);
}

void pnbc_material_destroy(pnbc_material *material) {
    if (!material)
        return;
    pnbci_lookup_free(&material->table);
    pnbci_lookup_free(&material->stopping_table);
    pnbci_free(material->legendre);
    pnbci_free(material->groups.values);
    pnbci_free(material);
}

static pnbc_status check_without_groups(const pnbc_material *material, const char *property) {
    PNBCI_REQUIRE(material);
    if (material->groups.values)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "a material with groups takes no %s", property);
    return PNBC_OK;
}

static void replace_kernel(pnbc_material *material, double *legendre, int64_t count, double g) {
    pnbci_free(material->legendre);
    material->tabulated_kernel = false;
    material->legendre = legendre;
    material->legendre_count = count;
    material->g = g;
}

pnbc_status pnbc_material_set_henyey_greenstein(pnbc_material *material, double g) {
    PNBCI_TRY(check_without_groups(material, "other kernel"));
    PNBCI_TRY(pnbci_snap_range("g", &g, -1, 1));
    replace_kernel(material, NULL, 0, g);
    return PNBC_OK;
}

pnbc_status pnbc_material_set_legendre(pnbc_material *material, const double *moments,
                                       int64_t length) {
    PNBCI_TRY(check_without_groups(material, "other kernel"));
    PNBCI_TRY(pnbci_check_integer("the length of moments", length, 1, INT32_MAX));
    PNBCI_REQUIRE(moments);
    double *legendre = NULL;
    PNBCI_TRY(PNBCI_COPY(legendre, moments, length));
    const pnbc_status status = pnbci_snap_moments(legendre, length);
    if (status == PNBC_OK)
        replace_kernel(material, legendre, length, 0);
    else
        pnbci_free(legendre);
    return status;
}

pnbc_status pnbc_material_set_delta_m(pnbc_material *material, int on) {
    PNBCI_TRY(check_without_groups(material, "delta-M"));
    PNBCI_TRY(pnbci_check_integer("on", on, 0, 1));
    material->delta_m = on;
    return PNBC_OK;
}

static void clear_stopping(pnbc_material *material) {
    pnbci_lookup_free(&material->stopping_table);
    material->stopping_function = NULL;
    material->stopping = 0;
}

pnbc_status pnbc_material_set_stopping_power(pnbc_material *material, double value) {
    PNBCI_TRY(check_without_groups(material, "stopping power"));
    PNBCI_TRY(pnbci_check_positive("the stopping power", value));
    clear_stopping(material);
    material->stopping = value;
    return PNBC_OK;
}

pnbc_status pnbc_material_set_stopping_table(pnbc_material *material, const double *energies,
                                             const double *values, int64_t count) {
    PNBCI_TRY(check_without_groups(material, "stopping power"));
    PNBCI_REQUIRE(values);
    pnbci_lookup table;
    PNBCI_TRY(pnbci_lookup_create("energies", energies, count, 1, &table));
    for (int64_t i = 0; i < count; i++) {
        const pnbc_status status =
            name_row(pnbci_check_positive("the stopping power", values[i]), i);
        if (status != PNBC_OK) {
            pnbci_lookup_free(&table);
            return status;
        }
        *pnbci_lookup_values(&table, i) = values[i];
    }
    clear_stopping(material);
    material->stopping_table = table;
    return PNBC_OK;
}

pnbc_status pnbc_material_set_stopping_function(pnbc_material *material, pnbc_stopping_fn function,
                                                void *user) {
    PNBCI_TRY(check_without_groups(material, "stopping power"));
    PNBCI_REQUIRE(function);
    clear_stopping(material);
    material->stopping_function = function;
    material->stopping_user = user;
    return PNBC_OK;
}
