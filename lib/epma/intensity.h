/* The intensity of a line from a flat sample, given the fluence of its electrons. */
#ifndef PNBCI_EPMA_INTENSITY_H
#define PNBCI_EPMA_INTENSITY_H

#include "epma/fluence.h"
#include "epma/line.h"

typedef struct {
    /* Photons per electron, each times its chance to get out toward the spectrometer. */
    double photons;
    double by_lines, by_continuum; /* the parts of them that harder photons excite */
    /* For each element whose absorption is in doubt, the logarithm of the factor by which that
     * doubt changes the photons; 0 for the others. */
    double doubt[ELEMENTS];
} pnbci_epma_intensity;

pnbc_status pnbci_epma_intensity_find(const pnbc_epma_sample *sample,
                                      const pnbci_epma_fluence *fluence, const pnbc_epma_line *line,
                                      double takeoff, pnbci_epma_intensity *intensity);

#endif
