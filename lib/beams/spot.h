/* A fibre where it meets the medium, as rules of quadrature over its spot and its cone. Vectors are
 * by axis. */
#ifndef PNBCI_BEAMS_SPOT_H
#define PNBCI_BEAMS_SPOT_H

#include "medium/fibre.h"
#include "rays/track.h"

/* What lies beyond a mirror or a periodic end is at its image in the box. */
typedef struct {
    double position[3], normal[3]; /* the second points outward */
    double weight;
    int mirrored; /* bit a: it is an image along axis a */
} pnbci_spot_point;

typedef struct {
    pnbci_spot_point centre;
    double axis[3]; /* of the cone, outside and toward the medium */
    bool tilted;    /* that is not the inward normal */
    int mirrors;    /* those that the centre lies on */
    /* The weights add up to 1, less what misses the face. */
    pnbci_spot_point *point;
    int64_t points;
} pnbci_spot;

/* Checks that the fibre sits on the port, and that its whole cone points into the medium. The spot
 * gets at most `most_rings` rings of points. */
pnbc_status pnbci_spot_init(pnbci_spot *spot, const pnbci_problem *problem, int port,
                            const pnbci_fibre *fibre, int most_rings, pnbci_pool *pool);

/* A direction in a cone of even radiance. It stands for a ring, whose squared sines with the axis
 * reach from spread[0] below its own to spread[1] above. */
typedef struct {
    double direction[3], weight, spread[2];
} pnbci_cone_ray;

/* With this many rings, and exact in the azimuth for the harmonics of a degree. The weights add up
 * to 1. */
pnbc_status pnbci_cone_rule(const double axis[3], double aperture, int rings, int degree,
                            pnbci_pool *pool, pnbci_cone_ray **rule, int64_t *count);

#endif
