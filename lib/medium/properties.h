/* The inside of a material. */
#ifndef PNBCI_MEDIUM_PROPERTIES_H
#define PNBCI_MEDIUM_PROPERTIES_H

#include "medium/lookup.h"

#include <pnbc/material.h>

/* The columns of a table of cross sections. From the last on come 1 - <P_l>, l = 0, 1, ... */
enum { PNBCI_ABSORPTION, PNBCI_SCATTERING, PNBCI_FIRST_MOMENT };

/* The cross sections of a material with groups. Zeros are a material without. */
typedef struct {
    int groups, degrees;
    double *values; /* rows by group: those of the enumeration, and then [degree][from] */
} pnbci_group_table;

enum { PNBCI_TOTAL, PNBCI_NU_FISSION, PNBCI_CHI, PNBCI_TRANSFERS };

static inline int64_t pnbci_group_table_size(const pnbci_group_table *table) {
    return (PNBCI_TRANSFERS + (int64_t)table->degrees * table->groups) * table->groups;
}

/* Of the alternatives in each part, the first that is there holds. */
struct pnbc_material {
    pnbci_group_table groups; /* if it has any, it has nothing else */
    /* cross sections */
    pnbc_cross_sections_fn function;
    void *user;
    pnbci_lookup table;
    double absorption, scattering;
    /* kernel */
    bool tabulated_kernel;
    double *legendre;
    int64_t legendre_count;
    double g;
    bool delta_m;
    /* stopping power */
    pnbc_stopping_fn stopping_function;
    void *stopping_user;
    pnbci_lookup stopping_table;
    double stopping; /* 0 for none */
};

/* Checks that the `count` moments are <P_0> = 1, <P_1>, ... of some kernel, to rounding, and
 * makes them exactly so. */
pnbc_status pnbci_snap_moments(double *moments, int64_t count);

/* The same for two cross sections, of which one may be a total minus the other. */
pnbc_status pnbci_snap_cross_sections(double *absorption, double *scattering);

#endif
