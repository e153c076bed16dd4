/* The track of one ray through the medium: its straight legs between reflections, and the stations
 * along a leg at which it meets the grid.
 *
 * At a station the cross section is interpolated by the hats of family 0, and it is linear from one
 * station to the next. The ray gives its flux to the nodes by the same hats. So the nodes count
 * exactly the collisions that it loses, on any grid. Points and directions are by axis. With a
 * radial axis they are Cartesian all the same, and the grid is at the radius hypot(x, y). */
#ifndef PNBCI_RAYS_TRACK_H
#define PNBCI_RAYS_TRACK_H

#include "onsager/wall.h"
#include "rays/hats.h"
#include "rays/medium.h"

/* Where rays enter and leave: face 2 dim + side of the box, or the surface of a body. */
enum { PNBCI_NO_PORT = -1, PNBCI_SURFACE_PORT = PNBCI_FACES, PNBCI_PORTS };

/* No more of a ray than this may be dropped. */
#define PNBCI_MOST_LOST 1e-9

typedef struct {
    double start[3], direction[3], length;
    int port;          /* at its end */
    double reflected;  /* the share that goes on from there; the rest leaves */
    double outside[3]; /* the direction of what leaves, and its cosine with the normal */
    double cosine;
} pnbci_leg;

/* What a ray needs to know of the medium. */
typedef struct {
    const pnbci_problem *problem;
    const pnbci_ray_medium *medium;
    const double *total; /* sigma_t per density */
} pnbci_tracer;

typedef struct {
    double path, next;   /* from the start of its leg: to it, and to the next station */
    double direction[3]; /* in the frame of the moments there */
    pnbci_hat along[3][2];
    pnbci_hats even; /* of family 0 */
    double sigma;
} pnbci_station;

/* The stations are the ends of the leg, and where it crosses the plane of any node. */
void pnbci_station_at(const pnbci_tracer *tracer, const pnbci_leg *leg, double path,
                      pnbci_station *station);

/* In a body, the nodes with little or none of it pass their weights on to the others. */
void pnbci_station_hats(const pnbci_tracer *tracer, const pnbci_station *station, int family,
                        pnbci_hats *hats);

/* The number of a node of family 0 in the medium. */
static inline int64_t pnbci_medium_node(const pnbci_ray_medium *medium, const int64_t node[3]) {
    return node[0] + medium->count[0] * (node[1] + medium->count[1] * node[2]);
}

/* From one station to the next, for a ray of unit power. */
typedef struct {
    double track[2];    /* the integral of its flux that each of the two stations takes */
    double left;        /* its power at the end */
    double slope[2][2]; /* of track[i] with respect to the cross section at station j */
} pnbci_stride;

pnbci_stride pnbci_stride_of(double length, double sigma_before, double sigma_after);

/* What a wall does to a ray that comes from outside. `normal` points outward. Turns the direction
 * into that inside, and returns the share that enters. */
double pnbci_refract_in(double index, const double normal[3], double direction[3]);

/* The wall of a port, and its refractive index. */
pnbci_wall pnbci_port_wall(const pnbci_problem *problem, int port);

/* Ends a leg that has its start and direction: at a port, at an end of the box that mirrors or
 * wraps it, or where the power of the ray has faded to nothing. `power` goes from that at the start
 * to that of the `next` leg, whose start and direction it sets. */
pnbc_status pnbci_leg_finish(const pnbci_tracer *tracer, pnbci_leg *leg, double *power,
                             pnbci_leg *next);

/* Follows a leg that starts outside a body, or in it, until it first crosses the surface, and moves
 * its start there. It goes through mirrors and periodic ends. `path` gets the length of that way,
 * which is infinite if the leg reaches a face first, and `normal` the outward one. */
pnbc_status pnbci_leg_find_surface(const pnbci_problem *problem, pnbci_leg *leg, double *path,
                                   double normal[3]);

/* Whether a leg starts in the body, or on its surface and into it. True without a body. */
pnbc_status pnbci_leg_starts_inside(const pnbci_problem *problem, const pnbci_leg *leg,
                                    bool *inside);

/* Weights on the nodes of family 0 held here on a face, by pnbci_face_index, or on patches. */
enum { PNBCI_MOST_PORT_TAPS = 128 };
typedef struct {
    int count;
    int64_t index[PNBCI_MOST_PORT_TAPS];
    double weight[PNBCI_MOST_PORT_TAPS];
} pnbci_port_taps;

/* How many values describe a current through a port. */
int64_t pnbci_port_size(const pnbci_problem *problem, int port);
double pnbci_port_area(const pnbci_problem *problem, int port, int64_t index);

/* The patches within about a cell of a point of the surface that face the way of `outward`, with
 * weights that add up to 1; or else the nearest patch. */
void pnbci_patches_near(const pnbci_problem *problem, const double point[3],
                        const double outward[3], pnbci_port_taps *taps);

/* The shares, per area, of what is counted here in the power that passes a port at the start of a
 * leg, or at its end. */
void pnbci_port_taps_at(const pnbci_tracer *tracer, int port, const pnbci_leg *leg, bool at_end,
                        pnbci_port_taps *taps);

#endif
