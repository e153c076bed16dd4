/* The rules of the warnings. Each adds to the inspection's `found`, and is collective. */
#ifndef PNBCI_WARNINGS_RULES_H
#define PNBCI_WARNINGS_RULES_H

#include "measure/detector.h"
#include "warnings/inspection.h"

#include <math.h>

/* The coarseness of pnbc_rhs_resolution() above which a cell gets a warning. */
#define PNBCI_TOO_COARSE 0.3

/* Those about cells raise `worst` to their own worst, with its size as a severity. */
pnbc_status pnbci_check_jumps(pnbci_inspection *s, pnbci_extreme *worst);
pnbc_status pnbci_check_layers(pnbci_inspection *s, pnbci_extreme *worst);
pnbc_status pnbci_check_beams(pnbci_inspection *s, pnbci_extreme *worst);
pnbc_status pnbci_check_profiles(pnbci_inspection *s, pnbci_extreme *worst);

pnbc_status pnbci_check_detector_profile(pnbci_inspection *s, const pnbc_detector *detector,
                                         const char *name);
pnbc_status pnbci_check_voids(pnbci_inspection *s);
pnbc_status pnbci_check_inflow(pnbci_inspection *s);
pnbc_status pnbci_check_spots(pnbci_inspection *s);

/* Values at points, and for radiances their directions. */
typedef struct {
    const double *points, *directions, *values;
    int64_t count;
} pnbci_point_values;

void pnbci_check_small_boxes(pnbci_inspection *s, const pnbci_point_values *asked);
pnbc_status pnbci_check_backscatter(pnbci_inspection *s, const pnbci_point_values *rays);

/* The sources have acted from `start` to the inspection's t. */
pnbc_status pnbci_check_sign_of_state(pnbci_inspection *s, double start, const double *u);
pnbc_status pnbci_check_sign_of_points(pnbci_inspection *s, double start, const double *u,
                                       const pnbci_point_values *asked);
pnbc_status pnbci_check_sign_of_reading(pnbci_inspection *s, double start,
                                        const pnbc_detector *detector, const char *name,
                                        double reading, double noise);
pnbc_status pnbci_check_sign_of_map(pnbci_inspection *s, double start,
                                    const pnbc_detector *detector, const double *map,
                                    int64_t count);

/* Direction i of a Fibonacci lattice, which has this cosine with an axis. */
static inline void pnbci_spread_direction(double cosine, int i, int axis, double direction[3]) {
    const double sine = sqrt(1 - cosine * cosine), golden_angle = 2.399963229728653;
    direction[axis] = cosine;
    direction[(axis + 1) % 3] = sine * cos(i * golden_angle);
    direction[(axis + 2) % 3] = sine * sin(i * golden_angle);
}

static inline void pnbci_raise(pnbci_extreme *worst, const pnbci_extreme *other) {
    if (other->size > worst->size)
        *worst = *other;
}

#endif
