/* One straight ray through the volumes of the nodes of family 0, by the traversal of Amanatides and
 * Woo: each dimension knows the path length at which the ray next crosses a bound, and the least
 * goes first. The ray wraps at periodic ends, turns at the mirrors of axes, and stops at faces. */
#ifndef PNBCI_RAYS_RAY_H
#define PNBCI_RAYS_RAY_H

#include "grid/stencil.h"
#include "rays/fading.h"
#include "rays/medium.h"

/* A ray that crosses more volumes than this is given up as trapped. */
enum { PNBCI_MOST_CROSSINGS = 1 << 22 };

/* The ray along one dimension. */
typedef struct {
    const pnbc_sbp *sbp; /* NULL if it is absent */
    int64_t node;        /* whose volume it is in */
    int sign;            /* of its present direction */
    double cosine;       /* not negative */
    double next;         /* the path length at which it leaves that volume */
    double start;        /* its coordinate, if it does not move */
    bool at_face;
} pnbci_ray_axis;

typedef struct {
    pnbci_ray_axis dim[3];
    double path;
    double skipped; /* the length that it has gone besides, in pnbci_ray_skip */
} pnbci_ray;

/* How far apart parallel rays must be to resolve an axis: as its finest cells, but with no more
 * than a few rays to a cell on average. */
double pnbci_ray_spacing(const pnbc_sbp *sbp, int dims);

/* A unit vector by axis, reordered by dimension. What is 0 but for rounding becomes 0. */
void pnbci_ray_direction(const pnbci_layout *layout, const double by_axis[3], double by_dim[3]);

/* Starts at x with a signed cosine. Behind the box, the first volume is taken to reach to x. */
pnbci_ray_axis pnbci_ray_axis_start(const pnbc_sbp *sbp, double x, double cosine);

/* `point` is by axis, and `direction` by dimension. */
pnbci_ray pnbci_ray_start(const pnbci_layout *layout, const double point[3],
                          const double direction[3]);

/* The dimension of the face at which it has stopped, or -1. Its side is `sign` > 0. */
int pnbci_ray_face(const pnbci_ray *ray);

/* Moves to the next bound, or to the path length `limit` if that comes first. Returns the number
 * of the node whose volume it crossed. It must not be at a face. */
int64_t pnbci_ray_advance(pnbci_ray *ray, double limit);

/* Sends it back from the face at which it has stopped. */
void pnbci_ray_reflect(pnbci_ray *ray, int dim);

/* The path length after which a ray with this cosine repeats itself along an axis, if the ends of
 * that wrap it or turn it back. */
double pnbci_ray_period(const pnbc_sbp *sbp, double cosine);

/* Moves it on by any length at once, and turns it back at the faces on the way. */
void pnbci_ray_skip(pnbci_ray *ray, double length);

/* A grazing ray goes round the box many times within one layer of volumes. It is then followed for
 * one lap, which stands for the others. */
typedef struct {
    int dim;             /* across the layers */
    double length;       /* of a lap; infinite if the ray does not go round without loss */
    double end, repeats; /* of the present one */
} pnbci_laps;

/* The direction is by dimension, and the reflectivity by dimension and side. A lap is one period,
 * or several if the ray moves along two other dimensions than `dim`. */
pnbci_laps pnbci_laps_start(const pnbci_layout *layout, int dim, const double direction[3],
                            const double reflectivity[3][2]);

/* As pnbci_ray_advance. `length` is the path in that volume over all the laps it stands for. */
int64_t pnbci_ray_advance_in_laps(pnbci_ray *ray, pnbci_laps *laps, double *length);

/* Its coordinate along a present dimension, at a path length up to `next`. */
double pnbci_ray_position(const pnbci_ray_axis *axis, double path);

#endif
