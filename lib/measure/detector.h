/* The inside of a detector, as the caller describes it. */
#ifndef PNBCI_MEASURE_DETECTOR_H
#define PNBCI_MEASURE_DETECTOR_H

#include "medium/fibre.h"
#include "medium/groups.h"

#include <pnbc/detector.h>

enum { PNBCI_DETECTOR_PARAMETERS = 12 };

/* Where a detector counts, which is where a grid is graded for it. A plane is parallel to `face`,
 * at its first parameter. A kind that does not say is refused by a pnbc_study. */
typedef enum {
    PNBCI_PLACE_UNKNOWN,
    PNBCI_PLACE_VOLUME,
    PNBCI_PLACE_FACE,
    PNBCI_PLACE_PLANE
} pnbci_detector_place;

struct pnbc_detector {
    const struct pnbci_detector_kind *kind; /* see sampled_detector.h */
    pnbc_face face;
    double parameter[PNBCI_DETECTOR_PARAMETERS]; /* their meaning is the kind's own */
    pnbci_detector_place place;
    bool is_fibre;
    pnbci_fibre fibre;

    pnbc_field *profile;         /* or NULL */
    pnbc_amplitude_fn amplitude; /* or NULL */
    void *user;
    double gate[2];
    pnbci_spectrum spectrum; /* it multiplies the amplitude */

    /* The weights of the scalar flux, for the kinds that count it. */
    pnbc_quantity quantity;
    int material;        /* -1 for the whole mixture */
    double *attenuation; /* by material, per unit density; or NULL */
    int64_t attenuation_count;
    double direction[3]; /* of the way out, with unit length */
};

/* A detector like `model`, of the whole mixture and without a gate. */
pnbc_status pnbci_detector_create(pnbc_detector model, pnbc_detector **detector);

pnbc_status pnbci_detector_copy(const pnbc_detector *detector, pnbc_detector **copy);

/* The amplitude at t, which is 0 outside the gate. */
pnbc_status pnbci_detector_amplitude(const pnbc_detector *detector, double t, double *value);

#endif
