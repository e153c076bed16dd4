#include "medium/source.h"

#include "basis/distribution.h"
#include "core/memory.h"
#include "core/rounding.h"
#include "medium/field.h"

#include <pnbc/fibre.h>
#include <pnbc/groups.h>

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* The user pointer of an amplitude from a table. */
typedef struct {
    pnbci_piecewise function;
    atomic_llong holders;
} shared_table;

static int amplitude_from_table(double t, double *value, void *table) {
    *value = pnbci_piecewise_value(&((const shared_table *)table)->function, t);
    return 0;
}

static shared_table *table_of(const pnbc_source *source) {
    return source->amplitude == amplitude_from_table ? source->amplitude_user : NULL;
}

const pnbci_piecewise *pnbci_source_table(const pnbc_source *source) {
    return table_of(source) ? &table_of(source)->function : NULL;
}

static void release_table(shared_table *table) {
    if (!table || atomic_fetch_sub(&table->holders, 1) > 1)
        return;
    pnbci_free(table->function.piece);
    pnbci_free(table);
}

/* A new source like `source`, with a copy of this distribution in place of its own. */
static pnbc_status duplicate(const pnbc_source *source, const pnbc_distribution *distribution,
                             pnbc_source **copy) {
    pnbc_source *made = NULL;
    PNBCI_TRY(PNBCI_COPY(made, source, 1));
    made->distribution = NULL;
    made->profile = NULL;
    if (table_of(made))
        atomic_fetch_add(&table_of(made)->holders, 1);
    pnbc_status status = pnbci_spectrum_copy(&source->spectrum, &made->spectrum);
    if (status == PNBC_OK && distribution)
        status = pnbci_distribution_copy(distribution, &made->distribution);
    if (status == PNBC_OK && source->profile)
        status = pnbci_field_copy(source->profile, &made->profile);
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_source_destroy(made);
    return status;
}

pnbc_status pnbci_source_copy(const pnbc_source *source, pnbc_source **copy) {
    return duplicate(source, source->distribution, copy);
}

pnbc_status pnbc_source_create(const pnbc_distribution *distribution, pnbc_source **source) {
    PNBCI_REQUIRE(distribution);
    PNBCI_REQUIRE(source);
    return duplicate(&(pnbc_source){0}, distribution, source);
}

pnbc_status pnbc_source_create_function(pnbc_moments_fn function, void *user,
                                        pnbc_source **source) {
    PNBCI_REQUIRE(function);
    PNBCI_REQUIRE(source);
    return pnbci_source_copy(&(pnbc_source){.function = function, .function_user = user}, source);
}

pnbc_status pnbc_source_create_fibre(const double position[3], const double direction[3],
                                     double radius, double width, double aperture, double power,
                                     pnbc_source **source) {
    pnbc_source model = {.is_fibre = true};
    pnbc_distribution along = {.kind = PNBCI_DISTRIBUTION_COLLIMATED, .strength = power};
    PNBCI_REQUIRE(source);
    PNBCI_TRY(pnbci_fibre_init(&model.fibre, position, direction, radius, width, aperture));
    PNBCI_TRY(pnbci_check_finite("power", power));
    memcpy(along.direction, model.fibre.direction, sizeof along.direction);
    return duplicate(&model, &along, source);
}

void pnbc_source_destroy(pnbc_source *source) {
    if (!source)
        return;
    pnbc_distribution_destroy(source->distribution);
    pnbc_field_destroy(source->profile);
    pnbci_free(source->spectrum.factor);
    release_table(table_of(source));
    pnbci_free(source);
}

static pnbc_status check_product(const pnbc_source *source, const char *factor) {
    PNBCI_REQUIRE(source);
    if (source->function)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a source made from a function takes no %s; put it in the function",
                          factor);
    return PNBC_OK;
}

pnbc_status pnbc_source_set_profile(pnbc_source *source, const pnbc_field *profile) {
    PNBCI_TRY(check_product(source, "profile"));
    if (source->is_fibre)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "a fibre takes no profile; its spot is one");
    PNBCI_REQUIRE(profile);
    pnbc_field *copy = NULL;
    PNBCI_TRY(pnbci_field_copy(profile, &copy));
    pnbc_field_destroy(source->profile);
    source->profile = copy;
    return PNBC_OK;
}

pnbc_status pnbc_source_set_amplitude(pnbc_source *source, pnbc_amplitude_fn amplitude,
                                      void *user) {
    PNBCI_TRY(check_product(source, "amplitude"));
    PNBCI_REQUIRE(amplitude);
    release_table(table_of(source));
    source->amplitude = amplitude;
    source->amplitude_user = user;
    source->flashes = false;
    return PNBC_OK;
}

pnbc_status pnbc_source_set_amplitude_table(pnbc_source *source, const double *times,
                                            const double *values, int64_t count) {
    PNBCI_TRY(check_product(source, "amplitude"));
    PNBCI_TRY(pnbci_check_integer("count", count, 2, INT32_MAX));
    PNBCI_TRY(pnbci_check_values("times", times, count));
    PNBCI_TRY(pnbci_check_values("values", values, count));
    const bool rising = times[count - 1] > times[0];
    for (int64_t i = 0; i < count; i++) {
        if (fabs(times[i]) > 1e150 || fabs(values[i]) > 1e150)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "times[%" PRId64 "] is %g and its value is %g; neither may exceed "
                              "1e150 in size",
                              i, times[i], values[i]);
        if (i > 0 && (rising ? times[i] < times[i - 1] : times[i] > times[i - 1]))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "times[%" PRId64 "] is %s after %s; they must rise or fall", i,
                              PNBCI_DIGITS(times[i]), PNBCI_DIGITS(times[i - 1]));
    }
    if (times[count - 1] == times[0])
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "all times are %s; they must span an interval, and a source at one "
                          "instant is a flash",
                          PNBCI_DIGITS(times[0]));
    shared_table *table = NULL;
    PNBCI_TRY(PNBCI_NEW(table, 1));
    atomic_init(&table->holders, 1);
    const pnbc_status status = pnbci_piecewise_from_points(times, values, count, &table->function);
    if (status == PNBC_OK)
        return pnbc_source_set_amplitude(source, amplitude_from_table, table);
    release_table(table);
    return status;
}

pnbc_status pnbc_source_set_flash(pnbc_source *source, double instant) {
    PNBCI_TRY(check_product(source, "flash"));
    PNBCI_TRY(pnbci_check_finite("instant", instant));
    release_table(table_of(source));
    source->amplitude = NULL;
    source->flashes = true;
    source->instant = instant;
    return PNBC_OK;
}

pnbc_status pnbc_source_set_spectrum(pnbc_source *source, const double *spectrum, int groups) {
    PNBCI_TRY(check_product(source, "spectrum"));
    return pnbci_spectrum_set(&source->spectrum, spectrum, groups);
}

bool pnbci_source_flashes_at(const pnbc_source *source, double t) {
    return source->flashes && pnbci_within_rounding(t, source->instant, fabs(source->instant));
}

pnbc_status pnbci_call_amplitude(const char *name, pnbc_amplitude_fn amplitude, void *user,
                                 double t, double *value) {
    *value = amplitude ? (double)NAN : 1;
    if (amplitude)
        PNBCI_TRY(pnbci_check_callback(name, amplitude(t, value, user)));
    if (pnbci_is_finite(*value))
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the %s is %s at t = %g; it must be finite", name,
                      PNBCI_DIGITS(*value), t);
}

pnbc_status pnbci_source_amplitude(const pnbc_source *source, double t, double *value) {
    *value = 0;
    if (!source->flashes)
        PNBCI_TRY(
            pnbci_call_amplitude("amplitude", source->amplitude, source->amplitude_user, t, value));
    return pnbci_spectrum_apply(&source->spectrum, t, value);
}
