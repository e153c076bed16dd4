#include "microanalysis/analysis.h"

#include <string.h>

pnbc_epma_probe *create_probe(const settings *s) {
    pnbc_epma_probe *probe;
    check(pnbc_epma_probe_create(&probe));
    check(pnbc_epma_probe_set_resolution(probe, s->degree, s->cells));
    check(pnbc_epma_probe_set_straggling(probe, s->straggling));
    return probe;
}

void print_warnings(const pnbc_epma_probe *probe, const char *place) {
    for (const char *text = pnbc_epma_probe_warnings(probe); *text;) {
        const int length = (int)strcspn(text, "\n");
        print_warning("%s%.*s", place, length, text);
        text += length + (text[length] != 0);
    }
}

const char *split_line_name(const char *text, int *z) {
    const int length = (int)strcspn(text, "-_ ");
    char symbol[4];
    snprintf(symbol, sizeof symbol, "%.*s", length, text);
    return text[length] && pnbc_epma_element_number(symbol, z) == PNBC_OK ? text + length + 1
                                                                          : NULL;
}

double line_energy(const pnbc_epma_line *line) {
    double energy, edge;
    check(pnbc_epma_line_energy(line, &energy, &edge));
    return energy;
}

double line_edge(const pnbc_epma_line *line) {
    double energy, edge;
    check(pnbc_epma_line_energy(line, &energy, &edge));
    return edge;
}

pnbc_status create_line(const settings *s, int z, const char *name, pnbc_epma_line **line) {
    pnbc_status status = pnbc_epma_line_create(z, name, line);
    const char *next = strcmp(s->absorption, "none") != 0 ? s->absorption : NULL;
    while (next && status == PNBC_OK) {
        char emitted[32] = "", absorbing[4] = "", *end = emitted;
        int used = 0, emitter, absorber;
        (void)sscanf(next, "%31[^:]:%3[^:]:%n", emitted, absorbing, &used);
        const double coefficient = used > 0 ? strtod(next + used, &end) : 0;
        const char *its_name = split_line_name(emitted, &emitter);
        if (!its_name || !(coefficient > 0) || (*end && *end != ','))
            die("absorption=%s: write the line, the absorber and cm^2/g, as in B-Ka:U:8200",
                s->absorption);
        pnbc_epma_line *meant;
        check(pnbc_epma_element_number(absorbing, &absorber));
        check(pnbc_epma_line_create(emitter, its_name, &meant));
        if (emitter == z && line_energy(meant) == line_energy(*line))
            status = pnbc_epma_line_set_absorption(*line, absorber, coefficient);
        pnbc_epma_line_destroy(meant);
        next = *end ? end + 1 : NULL;
    }
    return status;
}

const char *choose_line(int z, double beam) {
    static const char *const NAMES[] = {"Ka", "La", "Ma"};
    const char *chosen = NULL;
    double edge = INFINITY;
    for (int i = 0; i < 3 && 1.5 * edge > beam; i++) {
        pnbc_epma_line *line;
        if (pnbc_epma_line_create(z, NAMES[i], &line) != PNBC_OK)
            continue;
        if (beam >= LEAST_OVERVOLTAGE * line_edge(line)) {
            chosen = NAMES[i];
            edge = line_edge(line);
        }
        pnbc_epma_line_destroy(line);
    }
    return chosen;
}

pnbc_epma_sample *create_coated(const settings *s, const pnbc_epma_compound *substrate,
                                double coat) {
    pnbc_epma_sample *sample;
    pnbc_epma_compound *carbon;
    check(pnbc_epma_compound_create("C", s->coat_density, &carbon));
    check(pnbc_epma_sample_create(&sample));
    check(pnbc_epma_sample_add_layer(sample, carbon, coat));
    check(pnbc_epma_sample_add_layer(sample, substrate, INFINITY));
    pnbc_epma_compound_destroy(carbon);
    return sample;
}

pnbc_epma_compound *create_element(int z) {
    pnbc_epma_compound *pure;
    check(pnbc_epma_compound_create_fractions(&z, (double[]){1}, 1, 0, &pure));
    return pure;
}
