/* Evaluating a material: its relaxation rates, kernel and stopping power at one time or energy. */
#include "core/quadrature.h"
#include "core/rounding.h"
#include "medium/groups.h"
#include "medium/material.h"
#include "medium/phase.h"
#include "medium/properties.h"

#include <math.h>

bool pnbci_material_varies(const pnbc_material *material) {
    return material->function || material->table.data || material->stopping_function ||
           material->stopping_table.data || material->groups.values;
}

bool pnbci_material_slows(const pnbc_material *material) {
    return material->stopping_function || material->stopping_table.data || material->stopping > 0;
}

/* Delta-M reads one moment beyond the degree. */
static int moments_needed(const pnbc_material *material, int degree) {
    return degree + 1 + material->delta_m;
}

pnbc_status pnbci_material_check_degree(const pnbc_material *material, int degree) {
    const int64_t columns = material->table.columns - PNBCI_FIRST_MOMENT;
    if (!material->tabulated_kernel || moments_needed(material, degree) <= columns)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "degree %d%s needs Legendre moments up to l = %d, but the material's table "
                      "ends at l = %" PRId64,
                      degree, material->delta_m ? " with delta-M" : "",
                      moments_needed(material, degree) - 1, columns - 1);
}

typedef struct {
    double absorption, scattering;
} cross_sections;

static void fixed_kernel(const pnbc_material *material, int count, double *moments) {
    moments[0] = 1;
    for (int l = 1; l < count; l++)
        moments[l] =
            l < material->legendre_count ? material->legendre[l] : material->g * moments[l - 1];
}

static pnbc_status look_up(const pnbc_material *material, double t, int count, double *moments,
                           cross_sections *sigma) {
    pnbci_place place;
    PNBCI_TRY(pnbci_lookup_find(&material->table, "cross sections", t, &place));
    sigma->absorption = pnbci_lookup_value(&place, PNBCI_ABSORPTION);
    sigma->scattering = pnbci_lookup_value(&place, PNBCI_SCATTERING);
    for (int l = 1; material->tabulated_kernel && l < count; l++)
        moments[l] = 1 - pnbci_lookup_value(&place, PNBCI_FIRST_MOMENT + l);
    return PNBC_OK;
}

static pnbc_status call(const pnbc_material *material, double t, int count, double *moments,
                        cross_sections *sigma) {
    *sigma = (cross_sections){NAN, NAN};
    PNBCI_TRY(pnbci_check_callback("cross sections",
                                   material->function(t, &sigma->absorption, &sigma->scattering,
                                                      moments, count, material->user)));
    if (pnbci_snap_cross_sections(&sigma->absorption, &sigma->scattering) != PNBC_OK)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the callback's %s", pnbc_last_error());
    return pnbci_snap_moments(moments, count);
}

static pnbc_status stopping_power(const pnbc_material *material, double energy, double *value,
                                  double *slope) {
    *value = material->stopping;
    *slope = 0;
    if (material->stopping_function) {
        *value = *slope = NAN;
        PNBCI_TRY(pnbci_check_callback(
            "stopping power",
            material->stopping_function(energy, value, slope, material->stopping_user)));
        PNBCI_TRY(pnbci_check_positive("the callback's stopping power", *value));
        PNBCI_TRY(pnbci_check_finite("the slope of the callback's stopping power", *slope));
    } else if (material->stopping_table.data) {
        pnbci_place place;
        PNBCI_TRY(pnbci_lookup_find(&material->stopping_table, "stopping powers", energy, &place));
        *value = pnbci_lookup_value(&place, 0);
        *slope = pnbci_lookup_slope(&place, 0);
    }
    return PNBC_OK;
}

/* The moments of a backward peak alternate in sign, and the odd ones of an even kernel are 0 but
 * for rounding. */
static double forward_fraction(const pnbc_material *material, int64_t degree,
                               const double *moments) {
    const bool peaked = material->delta_m && moments[degree] > PNBCI_INPUT_ROUNDING;
    return peaked ? fmax(moments[degree + 1], 0) : 0;
}

static double rate_of(cross_sections sigma, double moment) {
    return sigma.absorption + sigma.scattering * fmax(1 - moment, 0);
}

pnbc_status pnbci_material_eval(const pnbc_material *material, int degree, double t, double *rate,
                                pnbci_material_values *values) {
    if (material->groups.values)
        return pnbci_group_table_eval(&material->groups, degree, t, rate, values);
    PNBCI_TRY(pnbci_material_check_degree(material, degree));
    const int count = moments_needed(material, degree);
    double *moments = rate; /* turned into rates in place */
    cross_sections sigma = {material->absorption, material->scattering};
    fixed_kernel(material, count, moments);
    if (material->function)
        PNBCI_TRY(call(material, t, count, moments, &sigma));
    else if (material->table.data)
        PNBCI_TRY(look_up(material, t, count, moments, &sigma));
    PNBCI_TRY(
        pnbci_check_finite("the largest rate, absorption + 2 scattering,", rate_of(sigma, -1)));
    /* Delta-M takes the same amount from sigma_t and from every sigma_l, so the rates stay. */
    values->total = rate_of(sigma, forward_fraction(material, degree, moments));
    rate[0] = values->absorption = sigma.absorption;
    for (int l = 1; l <= degree; l++)
        rate[l] = rate_of(sigma, moments[l]);
    return stopping_power(material, t, &values->stopping, &values->slope);
}

/* The last of `count` moments counts as a forward peak, or the series would ring at all angles. */
static void leave_peak_out(const pnbc_material *material, double *moments, int64_t count,
                           pnbci_phase *phase) {
    const double forward = forward_fraction(material, count - 2, moments);
    for (int64_t l = 0; l < count; l++)
        moments[l] -= forward;
    *phase = (pnbci_phase){.scattering = phase->scattering, .moments = moments, .count = count};
}

/* The moments of Henyey and Greenstein's kernel are followed down by 1e-10. One that needs more
 * than MOST_DEGREES for that is taken for a delta function. */
static int64_t degrees_of_peak(const pnbci_phase *phase, int degree) {
    enum { MOST_DEGREES = 250000 };
    if (phase->count > 0)
        return phase->count > degree + 2 ? phase->count : 0;
    const double fall = -log(1e-10), rate = -log(fabs(phase->g));
    return rate * MOST_DEGREES > fall ? degree + 2 + (int64_t)(fall / rate) : 0;
}

pnbc_status pnbci_material_phase(const pnbc_material *material, int degree, double t,
                                 pnbci_pool *pool, pnbci_phase *phase) {
    const bool tabulated = material->tabulated_kernel;
    const int count = tabulated ? (int)(material->table.columns - PNBCI_FIRST_MOMENT)
                                : moments_needed(material, degree);
    cross_sections sigma = {material->absorption, material->scattering};
    double *moments = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, moments, 2 * (int64_t)count));
    fixed_kernel(material, count, moments);
    fixed_kernel(material, count, moments + count);
    if (material->function)
        PNBCI_TRY(call(material, t, count, moments, &sigma));
    else if (material->table.data)
        PNBCI_TRY(look_up(material, t, count, moments, &sigma));
    *phase = (pnbci_phase){sigma.scattering, material->legendre, material->legendre_count,
                           material->g, 0};
    const bool peaked = material->delta_m && forward_fraction(material, degree, moments) > 0;
    if (tabulated || memcmp(moments, moments + count, (size_t)count * sizeof *moments) != 0) {
        leave_peak_out(material, moments, count, phase);
    } else if (material->delta_m && material->legendre_count >= count) {
        PNBCI_TRY(PNBCI_POOL_NEW(pool, moments, material->legendre_count));
        memcpy(moments, material->legendre, (size_t)material->legendre_count * sizeof *moments);
        leave_peak_out(material, moments, material->legendre_count, phase);
    }
    if (peaked)
        phase->peak_degrees = degrees_of_peak(phase, degree);
    return PNBC_OK;
}

double pnbci_phase_moment(const pnbci_phase *phase, int64_t l) {
    return phase->scattering * (phase->count > 0 ? phase->moments[l] : pow(phase->g, (double)l));
}

double pnbci_phase_value(const pnbci_phase *phase, double cosine) {
    const double g = phase->g, x = fmin(fmax(cosine, -1), 1);
    double sum = 0, below = 0, legendre = 1;
    for (int64_t n = 0; n < phase->count; n++) {
        const double l = (double)n, above = ((2 * l + 1) * x * legendre - l * below) / (l + 1);
        sum += (2 * l + 1) * phase->moments[n] * legendre;
        below = legendre;
        legendre = above;
    }
    const double square = (g - x) * (g - x) + (1 - x) * (1 + x);
    if (phase->count == 0 && square > 0) /* else it is a delta function */
        sum = (1 - g) * (1 + g) / (square * sqrt(square));
    return phase->scattering * sum / (4 * PNBCI_PI);
}
