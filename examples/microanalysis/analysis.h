/* What the microprobe's programs share: their options, and short ways to the library's handles.
 * The caller destroys what these create. */
#ifndef EXAMPLES_MICROANALYSIS_ANALYSIS_H
#define EXAMPLES_MICROANALYSIS_ANALYSIS_H

#include <stdbool.h>

#include <pnbc/epma.h>

#include "common/example.h"

enum { HEAVIEST = 92 };

/* A beam closer to the edge than this excites nothing. */
#define LEAST_OVERVOLTAGE 1.001

#define LINE_NAMES "Ka, Kb, La, Lb, Ll, Ma, Mb and others, or a family K, L or M"

typedef struct {
    int degree, cells, straggling;
    double coat_density;
    const char *absorption;
} settings;

#define DEFAULT_SETTINGS ((settings){0, 40, 1, 1.9, "none"})

/* Entries for a list of options. */
#define SETTINGS_OPTIONS(s)                                                                        \
    option_text(                                                                                   \
        "absorption", &(s).absorption,                                                             \
        "your own mass absorption coefficients in cm^2/g, as in B-Ka:U:8200,O-Ka:V:35000"),        \
        option_integer("straggling", &(s).straggling, 0, 1, "0: energy is lost at the mean rate"), \
        option_integer("degree", &(s).degree, 1, PNBC_EPMA_MAX_DEGREE,                             \
                       "N of P_N; by default 15, or more for a tilt"),                             \
        option_integer("cells", &(s).cells, 10, 10000, "how finely depth and energy are divided")

pnbc_epma_probe *create_probe(const settings *s);

/* Prints the probe's warnings, each after `place`. */
void print_warnings(const pnbc_epma_probe *probe, const char *place);

/* A line, with the coefficients of absorption= that are meant for it. */
pnbc_status create_line(const settings *s, int z, const char *name, pnbc_epma_line **line);

/* Splits a name such as Al-Ka. Returns the line's part, or NULL if the element's is no symbol. */
const char *split_line_name(const char *text, int *z);

/* The line that an analyst would take: the hardest of Ka, La and Ma whose edge is below two thirds
 * of the beam's energy, or else the softest. NULL if the beam excites none. */
const char *choose_line(int z, double beam);

double line_energy(const pnbc_epma_line *line);
double line_edge(const pnbc_epma_line *line);

/* A thick sample under `coat` nm of carbon. Its substrate is layer 1. */
pnbc_epma_sample *create_coated(const settings *s, const pnbc_epma_compound *substrate,
                                double coat);

pnbc_epma_compound *create_element(int z);

#endif
