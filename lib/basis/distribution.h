/* A function of direction, and its moments. */
#ifndef PNBCI_BASIS_DISTRIBUTION_H
#define PNBCI_BASIS_DISTRIBUTION_H

#include "basis/system.h"

#include <pnbc/distribution.h>

typedef enum {
    PNBCI_DISTRIBUTION_ISOTROPIC,
    PNBCI_DISTRIBUTION_COLLIMATED,
    PNBCI_DISTRIBUTION_DAMPED,
    PNBCI_DISTRIBUTION_FUNCTION,
    PNBCI_DISTRIBUTION_MOMENTS
} pnbci_distribution_kind;

struct pnbc_distribution {
    pnbci_distribution_kind kind;
    double direction[3]; /* of a collimated or damped beam; a unit vector */
    double strength;     /* of such a beam, or the isotropic intensity */
    pnbc_direction_fn function;
    void *user;
    struct pnbci_ring_cache *cache; /* of a function, if it is not NULL; see rings.h */
    double *moments;
    int64_t length;
};

pnbc_status pnbci_distribution_copy(const pnbc_distribution *distribution,
                                    pnbc_distribution **copy);

/* The value of one that is a function. It is finite. */
pnbc_status pnbci_distribution_call(const pnbc_distribution *distribution,
                                    const double direction[3], double *value);

/* All moments of a damped beam in P_degree. */
void pnbci_damped_moments(const pnbc_distribution *beam, int degree, double *moments);

/* The current of that beam into a half-space, over that of the parallel one. `cosine` > 0 is that
 * of its direction to the inward normal. */
double pnbci_damped_current(int degree, double cosine);

/* The moments on the system's stored unknowns. `average` is as in pnbci_system_store(). */
pnbc_status pnbci_distribution_project(const pnbc_distribution *distribution,
                                       const pnbc_system *system, bool average, double *stored);

/* The largest |k| to integrate, for the stored harmonics and for the check of the others. */
int pnbci_distribution_orders(const pnbc_distribution *distribution, const pnbc_system *system,
                              bool average);

#endif
