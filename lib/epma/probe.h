/* A list of measurements, and their k-ratios for a sample. */
#ifndef PNBCI_EPMA_PROBE_H
#define PNBCI_EPMA_PROBE_H

#include "epma/intensity.h"

typedef struct {
    pnbc_epma_line line;
    pnbci_epma_run run;
    double takeoff;
    pnbc_epma_sample *standard;
    pnbci_epma_intensity of_standard; /* without photons until it is calculated */
    pnbci_epma_intensity of_sample;   /* the latest */
    bool wanted;                      /* by the present call */
} pnbci_epma_measurement;

struct pnbc_epma_probe {
    pnbci_epma_method method;
    int count;
    pnbci_epma_measurement **measurement;
    char warnings[4096];
};

/* Calculates the intensities of the wanted measurements. */
pnbc_status pnbci_epma_probe_measure(pnbc_epma_probe *probe, const pnbc_epma_sample *sample);

static inline double pnbci_epma_kratio(const pnbci_epma_measurement *m) {
    return m->of_sample.photons / m->of_standard.photons;
}

/* The relative change of the k-ratio by the doubt about one element's absorption. */
static inline double pnbci_epma_kratio_doubt(const pnbci_epma_measurement *m, int z) {
    return expm1(fabs(m->of_sample.doubt[z] - m->of_standard.doubt[z]));
}

/* Replaces the warnings by those about the wanted measurements. */
void pnbci_epma_probe_review(pnbc_epma_probe *probe);

/* Adds a line to them. */
void pnbci_epma_probe_warn(pnbc_epma_probe *probe, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
