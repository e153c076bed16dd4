/* A single X-ray line: the move of a vacancy from one shell to another, and how it is excited. */
#ifndef PNBCI_EPMA_TRANSITION_H
#define PNBCI_EPMA_TRANSITION_H

#include "epma/core.h"
#include "epma/tables.h"

/* xraylib numbers those of the K, L and M shells downward from -1. */
enum { TRANSITIONS = -N1N2_LINE };

typedef struct {
    int z, number, shell;
    double energy; /* of the photon; 0 if the element has no such line */
    double edge;   /* the least energy that ionises the shell */
    double yield;  /* photons per vacancy in the shell */
    /* Vacancies in this shell per vacancy made in each shell, and the edges of those. */
    double feed[SHELLS], edges[SHELLS];
} pnbci_epma_transition;

/* A `doublet` also takes the photons of the transition before it. */
pnbci_epma_transition pnbci_epma_transition_of(int z, int number, bool doublet);

/* Writes, shell by shell, the element's transitions that take at least 0.5% of their shell's
 * photons and have more than the energy `above`. Returns their number, at most MOST_TRANSITIONS. */
enum { MOST_TRANSITIONS = 80 };
int pnbci_epma_transitions(int z, double above, pnbci_epma_transition *list);

/* In nm^2 for an atom: the cross section for ionising a shell with this edge, and that for a
 * vacancy in the transition's shell by any way. */
double pnbci_epma_shell_ionisation(int z, int shell, double edge, double energy);
double pnbci_epma_ionisation(const pnbci_epma_transition *transition, double energy);

/* The vacancies in its shell that a photon makes per mass depth of the element. */
double pnbci_epma_photoionisation(const pnbci_epma_transition *transition, double energy);

#endif
