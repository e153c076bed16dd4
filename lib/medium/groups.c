#include "medium/groups.h"

#include "core/memory.h"

#include <pnbc/groups.h>

#include <math.h>

static pnbc_status find_group(const char *owner, int groups, double t, int *group) {
    if (t != floor(t))
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "groups cannot be advanced in time: %s has groups, so t must be the "
                          "number of one, not %s",
                          owner, PNBCI_DIGITS(t));
    if (t < 0 || t >= groups)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "t is %s, but %s has the groups 0 to %d",
                          PNBCI_DIGITS(t), owner, groups - 1);
    *group = (int)t;
    return PNBC_OK;
}

pnbc_status pnbci_spectrum_set(pnbci_spectrum *spectrum, const double *factors, int groups) {
    PNBCI_TRY(pnbci_check_integer("groups", groups, 1, PNBCI_MOST_GROUPS));
    PNBCI_TRY(pnbci_check_values("spectrum", factors, groups));
    double *copy = NULL;
    PNBCI_TRY(PNBCI_COPY(copy, factors, groups));
    pnbci_free(spectrum->factor);
    *spectrum = (pnbci_spectrum){copy, groups};
    return PNBC_OK;
}

pnbc_status pnbci_spectrum_copy(const pnbci_spectrum *spectrum, pnbci_spectrum *copy) {
    *copy = (pnbci_spectrum){0};
    return spectrum->factor ? pnbci_spectrum_set(copy, spectrum->factor, spectrum->groups)
                            : PNBC_OK;
}

pnbc_status pnbci_spectrum_apply(const pnbci_spectrum *spectrum, double t, double *value) {
    int group = 0;
    if (!spectrum->factor)
        return PNBC_OK;
    PNBCI_TRY(find_group("a spectrum", spectrum->groups, t, &group));
    *value *= spectrum->factor[group];
    return PNBC_OK;
}

pnbc_status pnbc_material_create_groups(int groups, const double *total, const double *scattering,
                                        int degrees, pnbc_material **material) {
    PNBCI_REQUIRE(material);
    PNBCI_TRY(pnbci_check_integer("groups", groups, 1, PNBCI_MOST_GROUPS));
    PNBCI_TRY(pnbci_check_integer("degrees", degrees, 1, 10000));
    const int64_t transfers = (int64_t)degrees * groups * groups;
    PNBCI_TRY(pnbci_check_values("total", total, groups));
    PNBCI_TRY(pnbci_check_values("scattering", scattering, transfers));
    pnbc_material draft = {.groups = {groups, .degrees = degrees}};
    PNBCI_TRY(PNBCI_NEW(draft.groups.values, pnbci_group_table_size(&draft.groups)));
    memcpy(pnbci_group_row(&draft.groups, PNBCI_TOTAL), total, (size_t)groups * sizeof *total);
    memcpy(pnbci_group_row(&draft.groups, PNBCI_TRANSFERS), scattering,
           (size_t)transfers * sizeof *scattering);
    const pnbc_status status = pnbci_material_copy(&draft, material);
    pnbci_free(draft.groups.values);
    return status;
}

pnbc_status pnbc_material_set_fission(pnbc_material *material, const double *nu_fission,
                                      const double *chi, int groups) {
    PNBCI_REQUIRE(material);
    if (groups < 1 || groups != material->groups.groups)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "groups is %d, but the material has %d", groups,
                          material->groups.groups);
    PNBCI_TRY(pnbci_check_values("nu_fission", nu_fission, groups));
    PNBCI_TRY(pnbci_check_values("chi", chi, groups));
    double sum = 0;
    bool fissile = false;
    for (int g = 0; g < groups; g++) {
        PNBCI_TRY(pnbci_check_nonnegative("an entry of nu_fission", nu_fission[g]));
        PNBCI_TRY(pnbci_check_range("an entry of chi", chi[g], 0, 1e6));
        fissile = fissile || nu_fission[g] > 0;
        sum += chi[g];
    }
    if (fissile && fabs(sum - 1) > 0.01)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "chi adds up to %s; a spectrum must add up to 1",
                          PNBCI_DIGITS(sum));
    const size_t bytes = (size_t)groups * sizeof *chi;
    memcpy(pnbci_group_row(&material->groups, PNBCI_NU_FISSION), nu_fission, bytes);
    memcpy(pnbci_group_row(&material->groups, PNBCI_CHI), chi, bytes);
    return PNBC_OK;
}

const pnbci_group_table *pnbci_material_groups(const pnbc_material *material) {
    return &material->groups;
}

static double scattering_of(const pnbci_group_table *table, int l, int from, int to) {
    return l < table->degrees
               ? pnbci_group_row(table, PNBCI_TRANSFERS + (int64_t)l * table->groups + from)[to]
               : 0;
}

pnbc_status pnbci_group_table_eval(const pnbci_group_table *table, int degree, double t,
                                   double *rate, pnbci_material_values *values) {
    int g = 0;
    PNBCI_TRY(find_group("a material", table->groups, t, &g));
    const double total = pnbci_group_row(table, PNBCI_TOTAL)[g];
    *values = (pnbci_material_values){.total = total, .absorption = total};
    for (int to = 0; to < table->groups; to++)
        values->absorption -= scattering_of(table, 0, g, to);
    for (int l = 0; l <= degree; l++)
        rate[l] = total - scattering_of(table, l, g, g);
    rate[0] = fmax(rate[0], 0);
    return PNBC_OK;
}

double pnbci_group_transfer(const pnbci_group_table *table, int l, int from, int to) {
    const double scattering = scattering_of(table, l, from, to);
    if (from != to)
        return scattering;
    return l > 0 || table->groups == 0
               ? 0
               : fmax(scattering - pnbci_group_row(table, PNBCI_TOTAL)[from], 0);
}
