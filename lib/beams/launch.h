/* The rays of a beam that is no single parallel one: where they enter, and the legs that they run.
 * Every part follows all of them through the whole box. */
#ifndef PNBCI_BEAMS_LAUNCH_H
#define PNBCI_BEAMS_LAUNCH_H

#include "beams/beam.h"
#include "grid/rows.h"
#include "rays/track.h"

typedef struct {
    double power; /* that enters, per unit of amplitude and of its sample of the profile */
    int64_t sample;
    int port;
    double delay;     /* the path, at the speed inside, that stands for its time before it enters */
    double spread[2]; /* as in pnbci_cone_ray */
    int64_t first_leg, end_leg;
} pnbci_launched_ray;

typedef struct {
    pnbci_ray_medium medium;
    /* By constituent: sigma_t per density, or 0 if that varies. Legs end where rays fade by it. */
    double *least_total;
    pnbci_launched_ray *ray;
    pnbci_leg *leg;
    int64_t rays, legs;
    double longest;                      /* of all rays, with their delays */
    pnbci_span *reached[PNBCI_FAMILIES]; /* by row held here: the nodes that rays reach */
    bool *covered;                       /* by sample of the profile: its rays are there */
} pnbci_launch;

/* Sets the beam's `rays` to a pnbci_launch. */
pnbc_status pnbci_launch_prepare(const pnbci_problem *problem, pnbci_beam *beam);
void pnbci_launch_release(void *rays);

/* The `cover` of a pnbci_beam_kind. */
pnbc_status pnbci_launch_cover(const pnbci_problem *problem, const pnbci_beam *beam,
                               const double *profile);

#endif
