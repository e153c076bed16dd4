/* An optical fibre, as the caller describes it. Its vectors are by axis. */
#ifndef PNBCI_MEDIUM_FIBRE_H
#define PNBCI_MEDIUM_FIBRE_H

#include "core/error.h"

typedef struct {
    double position[3];
    double direction[3];  /* into the medium, with unit length; or 0 for the inward normal */
    double radius, width; /* of an even spot, or the standard deviation of a Gaussian one */
    double aperture;      /* the sine of the half angle of its cone, outside */
} pnbci_fibre;

/* Checks a caller's arguments. */
pnbc_status pnbci_fibre_init(pnbci_fibre *fibre, const double position[3],
                             const double direction[3], double radius, double width,
                             double aperture);

bool pnbci_fibres_are_equal(const pnbci_fibre *a, const pnbci_fibre *b);

#endif
