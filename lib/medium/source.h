/* The inside of a source. */
#ifndef PNBCI_MEDIUM_SOURCE_H
#define PNBCI_MEDIUM_SOURCE_H

#include <pnbc/source.h>

#include "medium/groups.h"

/* Exactly one of `distribution` and `function` is set. */
struct pnbc_source {
    pnbc_distribution *distribution;
    pnbc_field *profile;         /* or NULL */
    pnbc_amplitude_fn amplitude; /* or NULL */
    void *amplitude_user;
    bool flashes; /* the amplitude is a delta function at `instant`, and `amplitude` is NULL */
    double instant;
    pnbci_spectrum spectrum; /* it multiplies the amplitude */
    pnbc_moments_fn function;
    void *function_user;
};

pnbc_status pnbci_source_copy(const pnbc_source *source, pnbc_source **copy);

/* Calls an amplitude, which messages give this name. The value is finite, and 1 without one. */
pnbc_status pnbci_call_amplitude(const char *name, pnbc_amplitude_fn amplitude, void *user,
                                 double t, double *value);

/* That of a source. For a flash it is 0. */
pnbc_status pnbci_source_amplitude(const pnbc_source *source, double t, double *value);

/* Whether it is a flash whose instant is t, but for rounding. */
bool pnbci_source_flashes_at(const pnbc_source *source, double t);

/* A stepper feeds the flashes of one instant through its scheme, by giving them an amplitude. */
typedef struct {
    double instant, amplitude;
} pnbci_flash;

/* As pnbci_source_amplitude, while those flashes are fed. */
pnbc_status pnbci_source_amplitude_with(const pnbc_source *source, double t, pnbci_flash flash,
                                        double *value);

#endif
