/* An element's elastic cross sections for electrons. docs/tutorial.md gives the format. */
#ifndef EXAMPLES_COMMON_ELASTIC_H
#define EXAMPLES_COMMON_ELASTIC_H

#include <stdbool.h>

#include <pnbc/material.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ELASTIC_HELP "elastic cross sections: a CSV file, or C, Al, Cu or any symbol from H to U"

/* The highest energy of a beam in any electron program, in eV. */
enum { HIGHEST_BEAM = 100000 };

typedef struct {
    const char *name;
    bool built_in;
    double atomic_number; /* Z; NaN if the table gives none */
    double atomic_weight; /* g/mol */
    double density;       /* kg/m^3 */
    int rows, degree;
    double *energy;     /* eV, rising */
    double *scattering; /* per nm */
    double *moments;    /* <P_0> to <P_degree> of each row */
} elastic;

/* `table` is a file, or the symbol of an element in examples/data, which are built in. */
elastic elastic_read(const char *table);

/* The same from a text of common/text.h, which it takes over. */
elastic elastic_parse(const char *name, char *text);

/* Gives a gas the density of water, for an example that puts it beside a solid. */
void elastic_condense(elastic *element);

/* For an example whose lengths suit copper, and whose grid would outgrow the memory in a gas or a
 * built-in element lighter than graphite. For those it makes the unit of length larger than a nm,
 * so that it holds as much mass as a nm of copper, and prints it as length_unit_nm. */
void elastic_choose_unit(elastic *element);

/* Dies unless the table has this degree and covers these energies. */
void elastic_require(const elastic *element, int degree, double lowest, double highest);

void elastic_free(elastic *element);

/* The element as a material in nm and eV, still without a stopping power. */
pnbc_material *elastic_material(const elastic *element);

#ifdef __cplusplus
}
#endif
#endif
