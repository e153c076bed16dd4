/* A distribution of any kind as a sum of rings about a pole. A ring has one polar angle, so
 * whoever sums them can weight or refract each as a whole. */
#ifndef PNBCI_BASIS_RINGS_H
#define PNBCI_BASIS_RINGS_H

#include "basis/cap.h"
#include "basis/distribution.h"

typedef struct {
    double cosine, sine; /* of the polar angle in the cap's frame */
    int orders;
    /* For k from -orders to orders, the ring's share of the integral of psi times the azimuthal
     * factor of order k. */
    const double *fourier;
} pnbci_ring;

typedef struct {
    int degree, orders; /* the largest l and |k| of the harmonics that the rings must integrate */
    void (*visit)(const pnbci_ring *ring, void *context);
    void *context;
} pnbci_visitor;

/* Keeps the rings of callbacks, for whoever projects them at one degree after another: each search
 * takes millions of calls. A zeroed one is empty, and freeing its pool releases it. */
typedef struct pnbci_ring_cache {
    struct pnbci_cached_rings *first;
    pnbci_pool pool;
} pnbci_ring_cache;

/* Visits the rings within the cap; a collimated beam is one ring, wherever it lies. Only that and
 * a callback may have a whole cap. For a callback or a beam it writes `noise`, about the largest
 * error of a moment. */
pnbc_status pnbci_rings_visit(const pnbc_distribution *distribution, const pnbci_cap *cap,
                              const pnbci_visitor *visitor, double *noise);

/* About the largest error of a moment of a beam whose direction is off by a rounding. */
double pnbci_beam_noise(const pnbc_distribution *beam, int degree);

/* Adds `scale` times the ring's moments to all those up to a degree. */
void pnbci_ring_add(const pnbci_ring *ring, double scale, int degree, double *moments);

#endif
