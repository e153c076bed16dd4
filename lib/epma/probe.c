#include "epma/probe.h"

#include "epma/absorption.h"

#include <stdarg.h>
#include <stdio.h>

enum { MOST_MEASUREMENTS = 100000 };

/* A beam closer to the edge than this counts as exciting nothing. */
static const double LEAST_OVERVOLTAGE = 1.001;

/* A doubt that moves a k-ratio by less than the model's own error gives no warning. */
static const double NOTABLE = 0.025;

static const double MICROGRAMS_PER_CM2 = 0.1; /* in a mass depth of 1 */

pnbc_status pnbc_epma_probe_create(pnbc_epma_probe **probe) {
    PNBCI_REQUIRE(probe);
    pnbc_epma_probe *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->method = (pnbci_epma_method){.cells = 40, .straggling = true};
    *probe = made;
    return PNBC_OK;
}

static void destroy_measurement(pnbci_epma_measurement *m) {
    pnbc_epma_sample_destroy(m->standard);
    pnbci_free(m);
}

void pnbc_epma_probe_destroy(pnbc_epma_probe *probe) {
    if (!probe)
        return;
    for (int i = 0; i < probe->count; i++)
        destroy_measurement(probe->measurement[i]);
    pnbci_free(probe->measurement);
    pnbci_free(probe);
}

static pnbc_status set_method(pnbc_epma_probe *probe, pnbci_epma_method method) {
    probe->method = method;
    for (int i = 0; i < probe->count; i++)
        probe->measurement[i]->of_standard.photons = 0;
    return PNBC_OK;
}

pnbc_status pnbc_epma_probe_set_resolution(pnbc_epma_probe *probe, int degree, int cells) {
    PNBCI_REQUIRE(probe);
    PNBCI_TRY(check_integer("degree", degree, 0, PNBC_EPMA_MAX_DEGREE));
    PNBCI_TRY(check_integer("cells", cells, 10, 10000));
    return set_method(probe, (pnbci_epma_method){degree, cells, probe->method.straggling});
}

pnbc_status pnbc_epma_probe_set_straggling(pnbc_epma_probe *probe, int on) {
    PNBCI_REQUIRE(probe);
    PNBCI_TRY(check_integer("on", on, 0, 1));
    return set_method(probe, (pnbci_epma_method){probe->method.degree, probe->method.cells, on});
}

static pnbc_status copy_standard(const pnbc_epma_sample *standard, int z, pnbc_epma_sample **copy) {
    if (!standard) {
        pnbc_epma_compound pure = {0};
        pure.fraction[z] = 1;
        PNBCI_TRY(pnbc_epma_sample_create(copy));
        return pnbc_epma_sample_add_layer(*copy, &pure, INFINITY);
    }
    PNBCI_TRY(pnbci_epma_sample_check("standard", standard, false));
    if (!pnbci_epma_sample_has(standard, z))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the standard for a line of %s has none of it",
                          pnbc_epma_element_symbol(z));
    return pnbci_epma_sample_copy(standard, copy);
}

pnbc_status pnbc_epma_probe_add_measurement(pnbc_epma_probe *probe, const pnbc_epma_line *line,
                                            double energy, double takeoff, double tilt,
                                            const pnbc_epma_sample *standard) {
    PNBCI_REQUIRE(probe);
    PNBCI_REQUIRE(line);
    PNBCI_TRY(check_integer("the number of measurements", probe->count + 1, 1, MOST_MEASUREMENTS));
    PNBCI_TRY(check_energy("energy", &energy));
    PNBCI_TRY(check_range("takeoff", &takeoff, 1, 90));
    PNBCI_TRY(check_tilt(&tilt));
    double edge = INFINITY;
    for (int part = 0; part < line->count; part++)
        edge = fmin(edge, line->part[part].edge);
    if (energy < LEAST_OVERVOLTAGE * edge)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "a beam of %g keV does not excite %s, whose edge is at %g keV",
                          energy / EV_PER_KEV, line->name, edge / EV_PER_KEV);
    pnbci_epma_measurement *m, **list = NULL;
    PNBCI_TRY(PNBCI_NEW(m, 1));
    m->line = *line;
    m->run = pnbci_epma_run_for(energy, tilt, edge);
    m->takeoff = takeoff;
    pnbc_status status = copy_standard(standard, line->part[0].z, &m->standard);
    if (status == PNBC_OK)
        status = PNBCI_NEW(list, probe->count + 1);
    if (status != PNBC_OK) {
        destroy_measurement(m);
        return status;
    }
    for (int i = 0; i < probe->count; i++)
        list[i] = probe->measurement[i];
    list[probe->count++] = m;
    pnbci_free(probe->measurement);
    probe->measurement = list;
    return PNBC_OK;
}

static pnbc_status measure_standard(const pnbc_epma_probe *probe, pnbci_epma_measurement *m) {
    pnbci_epma_fluence fluence = {0};
    pnbc_status status = pnbci_epma_fluence_find(m->standard, &m->run, &probe->method, &fluence);
    if (status == PNBC_OK)
        status =
            pnbci_epma_intensity_find(m->standard, &fluence, &m->line, m->takeoff, &m->of_standard);
    pnbci_epma_fluence_release(&fluence);
    if (status == PNBC_OK && !(m->of_standard.photons > 0))
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the standard gives no %s at %g keV", m->line.name,
                          m->run.energy / EV_PER_KEV);
    return status;
}

static bool shares_run(const pnbci_epma_measurement *a, const pnbci_epma_measurement *b) {
    return a->wanted && b->wanted && a->run.energy == b->run.energy && a->run.tilt == b->run.tilt &&
           a->run.floor == b->run.floor;
}

/* Where hardly an electron arrives, P_N can give a little less than nothing. */
static void clip(pnbci_epma_measurement *m, const pnbc_epma_sample *sample) {
    for (int i = 0; i < sample->count; i++)
        if (sample->layer[i].fraction[m->line.part[0].z] < 0)
            return;
    m->of_sample.photons = fmax(0, m->of_sample.photons);
}

/* Does nothing unless measurement `first` is the first of those that share its run. */
static pnbc_status measure_run(const pnbc_epma_probe *probe, const pnbc_epma_sample *sample,
                               int first) {
    pnbci_epma_measurement *const *list = probe->measurement;
    pnbci_epma_run run = list[first]->run;
    for (int i = 0; i < probe->count; i++) {
        if (!shares_run(list[i], list[first]))
            continue;
        if (i < first)
            return PNBC_OK;
        run.lowest = fmin(run.lowest, list[i]->run.lowest);
    }
    pnbci_epma_fluence fluence = {0};
    pnbc_status status = pnbci_epma_fluence_find(sample, &run, &probe->method, &fluence);
    for (int i = first; i < probe->count && status == PNBC_OK; i++) {
        pnbci_epma_measurement *m = list[i];
        if (shares_run(m, list[first])) {
            status =
                pnbci_epma_intensity_find(sample, &fluence, &m->line, m->takeoff, &m->of_sample);
            clip(m, sample);
        }
    }
    pnbci_epma_fluence_release(&fluence);
    return status;
}

pnbc_status pnbci_epma_probe_measure(pnbc_epma_probe *probe, const pnbc_epma_sample *sample) {
    for (int i = 0; i < probe->count; i++) {
        pnbci_epma_measurement *m = probe->measurement[i];
        if (m->wanted && !(m->of_standard.photons > 0))
            PNBCI_TRY(measure_standard(probe, m));
        if (m->wanted)
            PNBCI_TRY(measure_run(probe, sample, i));
    }
    return PNBC_OK;
}

void pnbci_epma_probe_warn(pnbc_epma_probe *probe, const char *format, ...) {
    static const char MORE[] = "there are more warnings";
    char line[PNBCI_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const size_t used = strlen(probe->warnings), room = sizeof probe->warnings - used;
    const char *text = strlen(line) + sizeof MORE + 2 < room ? line : MORE;
    if (!strstr(probe->warnings, text))
        (void)snprintf(probe->warnings + used, room, "%s%s", used ? "\n" : "", text);
}

/* Once for each line and absorber, with the largest change of its k-ratios. */
static void warn_of_absorption(pnbc_epma_probe *probe, const pnbc_epma_line *line, int z) {
    double change = 0;
    for (int i = 0; i < probe->count; i++) {
        const pnbci_epma_measurement *m = probe->measurement[i];
        if (m->wanted && strcmp(m->line.name, line->name) == 0)
            change = fmax(change, pnbci_epma_kratio_doubt(m, z));
    }
    const pnbci_epma_transition *t = line->part;
    const pnbci_epma_doubt doubt = pnbci_epma_absorption_doubt(z, t->energy, t->z);
    const double used = pnbci_epma_line_absorption(line, 0, z) / CM2_PER_G;
    char cause[100];
    if (doubt.edge > 0)
        (void)snprintf(cause, sizeof cause, "it lies %.0f eV from an edge, so %.0f is possible too",
                       fabs(t->energy - doubt.edge), used * doubt.factor);
    else
        (void)snprintf(cause, sizeof cause, "xraylib's other table has %.0f", used * doubt.factor);
    pnbci_epma_probe_warn(
        probe,
        "%s in %s: the absorption of %.0f cm^2/g is unreliable; %s, which moves "
        "the k-ratio by %.0f%%. Give a measured coefficient, or use a lower energy",
        line->name, pnbc_epma_element_symbol(z), used, cause, 100 * change);
}

void pnbci_epma_probe_review(pnbc_epma_probe *probe) {
    *probe->warnings = 0;
    for (int i = 0; i < probe->count; i++) {
        const pnbci_epma_measurement *m = probe->measurement[i];
        for (int z = 1; z <= HEAVIEST && m->wanted; z++)
            if (pnbci_epma_kratio_doubt(m, z) > NOTABLE)
                warn_of_absorption(probe, &m->line, z);
        if (m->wanted && probe->method.degree > 0 &&
            probe->method.degree < pnbci_epma_degree_for_tilt(m->run.tilt))
            pnbci_epma_probe_warn(probe,
                                  "a tilt of %g degrees is too steep for P%d, so k-ratios can be "
                                  "off by several percent; raise the degree",
                                  m->run.tilt, probe->method.degree);
    }
}

const char *pnbc_epma_probe_warnings(const pnbc_epma_probe *probe) {
    return probe ? probe->warnings : "";
}

pnbc_status pnbc_epma_probe_kratios(pnbc_epma_probe *probe, const pnbc_epma_sample *sample,
                                    double *kratios, int64_t length) {
    PNBCI_REQUIRE(probe);
    PNBCI_REQUIRE(kratios);
    PNBCI_TRY(pnbci_epma_sample_check("sample", sample, false));
    PNBCI_TRY(check_integer("length", length, probe->count, INT64_MAX));
    for (int i = 0; i < probe->count; i++)
        probe->measurement[i]->wanted = true;
    fenv_t host;
    (void)feholdexcept(&host);
    const pnbc_status status = pnbci_epma_probe_measure(probe, sample);
    for (int i = 0; i < probe->count && status == PNBC_OK; i++)
        kratios[i] = pnbci_epma_kratio(probe->measurement[i]);
    if (status == PNBC_OK)
        pnbci_epma_probe_review(probe);
    (void)fesetenv(&host);
    return status;
}

pnbc_status pnbc_epma_probe_depth_distribution(const pnbc_epma_probe *probe, int index,
                                               const pnbc_epma_sample *sample, const double *depths,
                                               int64_t count, double *values, int64_t length) {
    PNBCI_REQUIRE(probe);
    PNBCI_REQUIRE(depths);
    PNBCI_REQUIRE(values);
    PNBCI_TRY(check_integer("index", index, 0, probe->count - 1));
    PNBCI_TRY(pnbci_epma_sample_check("sample", sample, false));
    PNBCI_TRY(check_integer("count", count, 0, INT32_MAX));
    PNBCI_TRY(check_integer("length", length, count, INT64_MAX));
    for (int64_t i = 0; i < count; i++)
        PNBCI_TRY(check_range("a depth", &(double){depths[i]}, 0, 1e12));
    const pnbci_epma_measurement *m = probe->measurement[index];
    const pnbci_epma_transition *t = m->line.part;
    const double alone = atoms_per_mass(t->z) * pnbci_epma_ionisation(t, m->run.energy) /
                         cos(m->run.tilt * RADIANS_PER_DEGREE);
    pnbci_epma_fluence fluence = {0};
    double *map = NULL;
    pnbc_status status = pnbci_epma_fluence_find(sample, &m->run, &probe->method, &fluence);
    if (status == PNBC_OK)
        status = PNBCI_NEW(map, fluence.depths);
    if (status == PNBC_OK)
        pnbci_epma_map_ionisation(&fluence, t, map);
    for (int64_t i = 0; i < count && status == PNBC_OK; i++) {
        const double here = pnbci_epma_map_at(&fluence, map, depths[i] / MICROGRAMS_PER_CM2);
        values[i] = here > 0 ? here / alone : 0;
    }
    pnbci_free(map);
    pnbci_epma_fluence_release(&fluence);
    return status;
}
