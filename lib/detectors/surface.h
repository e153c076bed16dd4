/* The kinds of detector that the calls for a face make for PNBC_FACE_SURFACE. */
#ifndef PNBCI_DETECTORS_SURFACE_H
#define PNBCI_DETECTORS_SURFACE_H

#include "measure/sampled_detector.h"

extern const pnbci_detector_kind pnbci_entering_surface, pnbci_leaving_surface;

#endif
