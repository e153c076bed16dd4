/* A collimated beam's way through the box: how it enters, what the walls do to it, and the rays
 * that carry it. Pass 0 is the way in, and each reflection at an end of its face's axis
 * starts another.
 *
 * A beam depends on the grid, the densities, the walls and the speed, and is rebuilt when one of
 * them changes. It knows no cross sections, and it never communicates. */
#ifndef PNBCI_BEAMS_BEAM_H
#define PNBCI_BEAMS_BEAM_H

#include "rays/medium.h"

typedef struct pnbci_beam_kind pnbci_beam_kind;

typedef struct {
    const pnbc_source *source;
    int dim, side; /* of its face; 3 and 0 for the surface of a body */
    /* All its rays have one direction, but for mirrors. If not, it has no `direction`, `mu`, `flux`
     * or `reflectivity`, and its `harmonics` are 1. */
    bool parallel;
    bool retarded; /* it has an amplitude, which reaches each node at another time */
    int constituents;
    int64_t slots;
    double direction[3]; /* by dimension: inside, on pass 0 */
    double mu;           /* its cosine with the axis, positive */
    double flux;         /* its scalar flux there, per unit of profile and amplitude */
    double *harmonics;   /* at that direction, by slot */
    int moves, reverses; /* bit d: it moves along present dimension d; and can turn back there */

    /* By dimension and side, for the uncollided particles that reach that end from inside: the
     * share that stays in the beam, and on a Lambert wall the g per unit of current, on the family
     * that is odd along the normal alone. */
    double reflectivity[3][2], *g[3][2];

    /* On the nodes of family 0 of its face: those of `whole`, or without it those across this part.
     */
    const pnbci_layout *whole;
    double *profile;
    int64_t profiles;
    int64_t changes; /* of the profile */

    /* What its fills have cost, in evaluations of one unknown, if that is far more than a pass over
     * the nodes. A study limits its work by it. */
    double *work;

    const pnbci_beam_kind *kind;
    void *rays; /* private to the kind */
    pnbci_pool pool;
} pnbci_beam;

/* Prepares a beam on a face, and checks that the problem can take it. The source outlives it. It
 * depends on no other source. */
pnbc_status pnbci_beam_create(const pnbci_problem *problem, const pnbc_source *source, int dim,
                              int side, pnbci_beam **beam);
void pnbci_beam_destroy(pnbci_beam *beam);

/* Bit 2 dim + side is set if it adds to g on that face, as it does on a Lambert wall. */
int pnbci_beam_diffusing_faces(const pnbci_beam *beam);

/* Writes the `profiles` samples that the beam would take of a profile. NULL is 1. */
pnbc_status pnbci_beam_sample_profile(const pnbci_problem *problem, const pnbci_beam *beam,
                                      const pnbc_field *field, double *values);

/* Replaces its samples. All that it contributes is linear in them. Coefficients that are filled
 * must be filled anew. */
void pnbci_beam_set_profile(pnbci_beam *beam, const double *values);

/* Which of a beam's scalar fluxes at a node. */
typedef enum {
    /* That of the grid's quadrature, which collides. On nodes that are odd along a dimension, what
     * has turned back along it counts as negative, like the harmonics that live there. */
    PNBCI_COLLIDING,
    /* The scalar flux as it is read, on family 0. See pnbci_balance_part. */
    PNBCI_SCALAR,
    /* Only what still runs as on pass 0 along the one dimension in which the node is odd, or only
     * what has turned back. Along the beam's own dimension they are point values. */
    PNBCI_FORWARD,
    PNBCI_BACKWARD,
    PNBCI_FLUX_KINDS
} pnbci_flux_kind;

/* A run of nodes in one row, and a flux there. */
typedef struct {
    pnbci_flux_kind kind;
    int family;
    int64_t row, first, count;
} pnbci_beam_line;

/* A beam's scalar flux at a point, by the dimensions along which it has turned back, as bits.
 * Interpolation across the beam can overshoot, so each is the sum of the terms from positive
 * values and of those from negative ones; neither sum may end with the other's sign. */
typedef struct {
    double flux[PNBCI_FAMILIES][2];
} pnbci_point_flux;

static inline void pnbci_point_flux_add(pnbci_point_flux *sum, int turned, double weight,
                                        double value) {
    sum->flux[turned][value < 0] += weight * value;
}

/* `count` nodes of a row from node `first` on, as values[moment][node - first]. */
typedef struct {
    double *values;
    int64_t first, count;
} pnbci_beam_row;

/* What a fibre takes of the uncollided particles that leave through a port, as rays/track.h numbers
 * them: the sum over its nodes or patches of `weight` times the current within a cone. */
typedef struct {
    int port;
    double axis[3], aperture; /* the first points outward, and is by axis */
    double *weight;
} pnbci_acceptance;

/* The factor on the current of a ray that leaves with this direction, and this cosine with the
 * normal. `spread` is as in pnbci_cone_ray. */
double pnbci_accepted_share(const pnbci_acceptance *acceptance, const double direction[3],
                            double cosine, const double spread[2]);

static inline int pnbci_beam_port(const pnbci_beam *beam) {
    return 2 * beam->dim + beam->side;
}

/* The t of a fill, and what a stepper says about the amplitudes there. */
typedef struct {
    double t;
    pnbci_flash flash;
} pnbci_beam_time;

/* A kind of beam: the rays that carry its uncollided particles. Each kind is one file, which fills
 * this table, and one line in the list of beam.c. Only this folder calls the table.
 *
 * A kind has private data of three lifetimes: the `rays` of a beam, its `flux` at one t, and the
 * `seeds` of its derivative. */
struct pnbci_beam_kind {
    /* Whether it can carry a beam that has this direction. The first kind that can is taken. */
    bool (*carries)(const pnbci_beam *beam);
    /* Sets the beam's `rays`, and may set `whole`. `release` frees what is not in the beam's pool,
     * also after a failure, and may be NULL. */
    pnbc_status (*prepare)(const pnbci_problem *problem, pnbci_beam *beam);
    void (*release)(void *rays);
    /* Hears of a profile that the beam may get, before any flux is created. It may be NULL. */
    pnbc_status (*cover)(const pnbci_problem *problem, const pnbci_beam *beam,
                         const double *profile);
    /* The forward and the backward flux exist on the nodes of family 0 too. */
    bool one_way_on_even_nodes;

    pnbc_status (*create)(const pnbci_problem *problem, const pnbci_beam *beam, pnbci_pool *pool,
                          void **flux);
    /* `total` is sigma_t per density, and stays until the next fill. Allocates nothing. */
    pnbc_status (*fill)(const pnbci_problem *problem, void *flux, const double *total,
                        pnbci_beam_time time);

    void (*add_line)(const pnbci_problem *problem, const void *flux, pnbci_beam_line line,
                     double factor, double *values);
    /* The current that leaves at a node of a face that is held here, and that the beam reaches. */
    double (*leaving)(const void *flux, int dim, int side, int64_t node);

    /* For parallel beams. The first is true only if the flux is 0 all along a line, and the second
     * adds this part's terms of the flux at a point. */
    bool (*is_empty)(const pnbci_problem *problem, const void *flux, pnbci_beam_line line);
    pnbc_status (*add_point)(const pnbci_problem *problem, const void *flux, const double point[3],
                             pnbci_point_flux *sum);

    /* For the others, whose forward flux is the current toward side 1 and whose backward one that
     * toward side 0. These take the flux or the seeds: their moments on a row; their currents that
     * enter or leave through a port; and what a fibre accepts, to whose seed a `scale` is added. */
    pnbci_beam_row (*moments)(const void *flux, int family, int64_t row);
    double *(*currents)(const void *flux, int port, bool leaving);
    double (*accept)(const pnbci_problem *problem, const void *flux,
                     const pnbci_acceptance *acceptance, const double *scale);

    /* The transposes, as uncollided_transpose.h describes them. They add their derivatives with
     * respect to the profile to `by_profile`, which lives as long as the seeds. */
    pnbc_status (*create_seeds)(const pnbci_problem *problem, const pnbci_beam *beam,
                                double *by_profile, pnbci_pool *pool, void **seeds);
    void (*seed_line)(const pnbci_problem *problem, void *seeds, pnbci_beam_line line,
                      double factor, const double *weights);
    void (*seed_leaving)(void *seeds, int dim, int side, int64_t node, double weight);
    pnbc_status (*reverse)(const pnbci_problem *problem, const void *flux, void *seeds);
    /* Does what `reverse` has put off; NULL if it puts nothing off. */
    void (*finish)(const pnbci_problem *problem, void *seeds);
    void (*hand_on)(const pnbci_problem *problem, void *seeds, const pnbci_density_sink *sink);
};

extern const pnbci_beam_kind pnbci_bundle_beam, pnbci_axial_beam, pnbci_slanted_beam;

/* The amplitude with which what has come this far has entered. */
pnbc_status pnbci_beam_amplitude_after(const pnbci_problem *problem, const pnbci_beam *beam,
                                       pnbci_beam_time time, double path, double *amplitude);

/* The same for what a pass has at x along the beam's axis. */
pnbc_status pnbci_beam_amplitude(const pnbci_problem *problem, const pnbci_beam *beam,
                                 pnbci_beam_time time, int pass, double x, double *amplitude);

/* The nodes of family 0 that a face has here, or 0 if the beam runs along it; or the patches of the
 * surface. */
int64_t pnbci_beam_face_nodes(const pnbci_problem *problem, const pnbci_beam *beam, int dim,
                              int side);

/* The index in the beam's profile of a node of family 0 on its face. */
int64_t pnbci_beam_profile_index(const pnbci_problem *problem, const pnbci_beam *beam,
                                 int64_t face_node);

/* The failure of a beam whose passes do not fade. */
pnbc_status pnbci_beam_trapped(void);

#endif
