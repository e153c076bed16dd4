/* The inside of a source. */
#ifndef PNBCI_MEDIUM_SOURCE_H
#define PNBCI_MEDIUM_SOURCE_H

#include <pnbc/source.h>

#include "medium/fibre.h"
#include "medium/groups.h"
#include "medium/piecewise.h"

/* Exactly one of `distribution` and `function` is set. */
struct pnbc_source {
    pnbc_distribution *distribution;
    pnbc_field *profile;         /* or NULL */
    pnbc_amplitude_fn amplitude; /* or NULL */
    void *amplitude_user;
    bool flashes; /* the amplitude is a delta function at `instant`, and `amplitude` is NULL */
    double instant;
    pnbci_spectrum spectrum; /* it multiplies the amplitude */
    bool is_fibre; /* its distribution is then collimated, and has the power as its strength */
    pnbci_fibre fibre;
    bool was_flash; /* its amplitude is a short table that stands for a flash at `instant` */
    pnbc_moments_fn function;
    void *function_user;
};

pnbc_status pnbci_source_copy(const pnbc_source *source, pnbc_source **copy);

/* Calls an amplitude, which messages give this name. The value is finite, and 1 without one. */
pnbc_status pnbci_call_amplitude(const char *name, pnbc_amplitude_fn amplitude, void *user,
                                 double t, double *value);

/* That of a source. For a flash it is 0. */
pnbc_status pnbci_source_amplitude(const pnbc_source *source, double t, double *value);

/* Its amplitude, if that is a caller's table; else NULL. Copies of the source share it. */
const pnbci_piecewise *pnbci_source_table(const pnbc_source *source);

/* Whether it is a flash whose instant is t, but for rounding. */
bool pnbci_source_flashes_at(const pnbc_source *source, double t);

typedef struct pnbci_amplitudes pnbci_amplitudes;

/* With a modulation, an amplitude at a delay d is multiplied by the real or the imaginary part of
 * exp(-i omega d). A source's `instant` adds to that delay. */
typedef struct {
    bool acts;
    double omega;
    int component;
} pnbci_modulation;

/* The node of a step at which a stepper takes the sources. It is zeroed outside a run. */
typedef struct {
    pnbci_amplitudes *amplitudes;
    int64_t step;
    double from, to, t;
    double fraction, fit;        /* of the step: where it is, and where it takes a fitted line */
    double amplitude;            /* of the flashes that are set off */
    pnbci_modulation modulation; /* of a steady state, which has only this and `t` */
} pnbci_step_node;
typedef pnbci_step_node pnbci_flash;

/* As pnbci_source_amplitude, at such a node or a delay before it. It is in amplitudes.c. */
pnbc_status pnbci_source_amplitude_with(const pnbc_source *source, double t, pnbci_step_node node,
                                        double *value);

#endif
