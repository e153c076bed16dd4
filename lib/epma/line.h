/* A line as an analyst names it: one transition, or a family of them. */
#ifndef PNBCI_EPMA_LINE_H
#define PNBCI_EPMA_LINE_H

#include "epma/compound.h"
#include "epma/transition.h"

struct pnbc_epma_line {
    char name[8]; /* such as "Fe Ka" */
    bool family, doublet;
    double absorption[ELEMENTS]; /* the caller's own, per mass depth; 0 for that of the tables */
    int count;
    pnbci_epma_transition part[MOST_TRANSITIONS]; /* the strongest first */
};

/* Per mass depth of element z, for one of the line's parts. */
double pnbci_epma_line_absorption(const pnbc_epma_line *line, int part, int z);

#endif
