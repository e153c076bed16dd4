/* Slanted rays that keep every particle. The face where they start is cut into rectangles, and each
 * is the cross section of a tube that slides sideways as it goes down the layers of nodes. In each
 * step a tube sweeps a volume, and its overlaps with the nodes' volumes are known exactly along
 * each lateral dimension. They give it its mean cross section, and spread what it carries back onto
 * the nodes. Tubes never mix, so a narrow beam stays narrow however far it goes, and they tile the
 * box, so a wide one has no stripes. The work is proportional to the number of nodes.
 *
 * Past a side, a tube goes on through the image of the box, weighted by what the side reflects.
 * Pass 0 is the way in, and each reflection at an end of the leading dimension starts another.
 *
 * Grazing tubes go round a periodic or mirrored box many times within one layer. While they lose
 * little in a lap, they are followed for one lap that stands for many. */
#ifndef PNBCI_RAYS_TUBES_H
#define PNBCI_RAYS_TUBES_H

#include "rays/medium.h"

/* The volumes of the nodes of one parity along a lateral dimension, in the order of the motion. */
typedef struct {
    int64_t count;
    double *edge;
    int64_t *node;   /* -1 for the volume of a mirror's own edge */
    double *inverse; /* by node: 1 / its volume */
} pnbci_tube_cells;

/* The tubes along a lateral dimension. Its coordinate starts at the end behind them, and is the
 * running sum of the norm, so that overlaps add up to the weights of the grid's quadrature. */
typedef struct {
    int dim;
    const pnbc_sbp *sbp;    /* NULL if it is absent */
    int ahead;              /* the side toward which they move at first */
    double slope, length;   /* the slope is per unit of depth */
    double reflectivity[2]; /* ahead and behind */
    bool periodic;
    pnbci_tube_cells cells[2]; /* by parity */
    int64_t count, most_overlaps;
    double *low, *width; /* by tube */
    int64_t *origin;     /* by tube: its node on the face */
} pnbci_tube_axis;

/* A stretch of the leading dimension within one layer of each parity. That of an odd node's own
 * plane has no length. */
typedef struct {
    double low, high;
    int64_t layer[2]; /* by parity; -1 for none */
} pnbci_stretch;

typedef struct {
    pnbci_ray_medium medium;
    const pnbc_sbp *sbp;
    int dim, side;          /* of the face where they start */
    double reflectivity[2]; /* of that dimension's ends, by side */
    double mu;
    double steps_per_depth;
    double lap; /* the depth over which they go round the box without loss; or infinite */
    pnbci_tube_axis across[2]; /* in the order of pnbci_face_index */
    int64_t count;
    pnbci_stretch *stretch; /* in rising order */
    int64_t stretches;
} pnbci_tubes;

/* `direction` is by dimension, and `reflectivity` by dimension and side. Release the medium of
 * zeroed tubes even if this fails. */
pnbc_status pnbci_tubes_init(pnbci_tubes *tubes, const pnbci_problem *problem, int dim,
                             const double direction[3], const double reflectivity[3][2],
                             pnbci_pool *pool);

/* Where the tubes' contents go along a lateral dimension. */
typedef enum {
    PNBCI_ONTO_EVEN,
    PNBCI_ONTO_ODD,      /* what has been reversed along it counts as negative */
    PNBCI_ONTO_FORWARD,  /* the odd nodes, and only what has not been reversed */
    PNBCI_ONTO_BACKWARD, /* the odd nodes, and only what has */
    PNBCI_ONTO_FACE,     /* all onto one node, with the weight 1 */
    PNBCI_ONTO_KINDS
} pnbci_onto;

/* A sparse matrix with a row for each tube. */
typedef struct {
    int64_t nodes, *start, *node;
    double *weight;
} pnbci_overlaps;

/* One step along a lateral dimension. The last two are by tube. */
typedef struct {
    pnbci_overlaps onto[PNBCI_ONTO_KINDS];
    double *width;      /* the mean over the step of what is left of it */
    double *lost[2][2]; /* by side: what it loses there, from the start to that mean and after it */
    bool loses[2];      /* by side: any does */
} pnbci_tube_motion;

/* The tubes on their way. An intensity is 1 where a tube starts. */
typedef struct {
    const pnbci_tubes *tubes;
    const double *sigma; /* at the nodes of the medium */
    int pass;
    bool falling, trapped;
    int64_t stretches_done, steps_of_pass;
    const pnbci_stretch *stretch;
    /* A stretch is crossed in legs of equal steps. All but the last are laps. */
    int64_t steps_left;
    double depth_left;    /* of the stretch, after this leg */
    double repeats;       /* the laps that this leg stands for */
    double slide, length; /* the depth over which a step moves sideways, and `repeats` times that */
    double slid[2];       /* by lateral dimension: the sum of the former */
    double brightest;     /* the largest share of a tube that started this pass */
    pnbci_tube_motion across[2];
    /* By tube: its mean cross section, the optical depth of the step, its intensity before and
     * after it, and the mean of that. */
    double *area, *depth, *before, *after, *mean;
    double *plane, *line; /* scratch, of which `plane` is the caller's between steps */
} pnbci_march;

pnbc_status pnbci_march_init(pnbci_march *march, const pnbci_tubes *tubes, pnbci_pool *pool);

void pnbci_march_start(pnbci_march *march, const double *sigma);

/* Takes the next step. False if nothing is left to follow, or if the tubes are `trapped`. */
bool pnbci_march_step(pnbci_march *march);

/* Writes to `plane` the sum over tubes of overlap * on_tubes, and the transpose of that. */
void pnbci_march_spread(const pnbci_march *march, const pnbci_onto onto[2], const double *on_tubes);
void pnbci_march_collect(const pnbci_march *march, const pnbci_onto onto[2], double *on_tubes);

/* The transpose of the step's optical depths: adds to a derivative by sigma. Spoils `by_depth`. */
void pnbci_march_add_to_sigma(const pnbci_march *march, double *by_depth, double *by_sigma);

#endif
