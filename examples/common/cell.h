/* What a cell of a table says. */
#ifndef EXAMPLES_COMMON_CELL_H
#define EXAMPLES_COMMON_CELL_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A piece of text, without the spaces and quotes around it. */
typedef struct {
    const char *start;
    int length;
} cell;

/* The text from `start` up to `end`, less any characters of `padding` at both ends. */
cell cell_trimmed(const char *start, const char *end, const char *padding);

/* Compares letters and digits only, in any case: "Energy (eV)" is "energy_eV". */
bool cell_is(cell c, const char *name);

/* Whether it is a finite decimal number, with a point or a comma. `*mark` is which, or 0. */
bool cell_number(cell c, double *value, char *mark);

#ifdef __cplusplus
}
#endif
#endif
