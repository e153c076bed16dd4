/* A compound, and what it does to electrons. */
#ifndef PNBCI_EPMA_COMPOUND_H
#define PNBCI_EPMA_COMPOUND_H

#include "epma/core.h"

struct pnbc_epma_compound {
    double fraction[ELEMENTS]; /* not negative, and adding up to 1 */
    double density;            /* 0 if it is unknown */
};

/* A jump in energy takes about this share of it. */
#define JUMP_SIZE 0.1

/* The mean energy lost per mass depth, in its two parts. */
typedef struct {
    double continuous, jumps;
} pnbci_epma_loss;

pnbci_epma_loss pnbci_epma_stopping(const pnbc_epma_compound *compound, double energy,
                                    bool straggling);

/* The mass depth on which the continuous loss alone takes an electron from `high` to `low`. */
double pnbci_epma_range(const pnbc_epma_compound *compound, double high, double low,
                        bool straggling);

/* Its scattering up to a degree, and its continuous loss, per mass depth times `density`. */
pnbc_status pnbci_epma_material(const pnbc_epma_compound *compound, double density, int degree,
                                bool straggling, pnbc_material **material);

/* Refuses NULL, and a compound whose density is unknown. */
pnbc_status pnbci_epma_require_density(const pnbc_epma_compound *compound);

#endif
