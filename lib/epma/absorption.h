/* The photoabsorption of X-rays, per mass depth. Their scattering is left out. */
#ifndef PNBCI_EPMA_ABSORPTION_H
#define PNBCI_EPMA_ABSORPTION_H

#include "epma/compound.h"

double pnbci_epma_absorption(int z, double energy);
double pnbci_epma_compound_absorption(const pnbc_epma_compound *compound, double energy);

/* The part of an element's absorption that ionises one shell. */
double pnbci_epma_shell_absorption(int z, int shell, double energy);

/* Why a coefficient is unreliable, and a factor by which it may well be off. */
typedef struct {
    double factor; /* 1 if there is no cause for doubt */
    double edge;   /* the edge beside which the energy lies; 0 if the tables disagree instead */
} pnbci_epma_doubt;

/* For a photon from the element `emitter`. */
pnbci_epma_doubt pnbci_epma_absorption_doubt(int z, double energy, int emitter);

#endif
