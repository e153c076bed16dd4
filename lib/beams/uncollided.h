/* A beam at one t: the uncollided particles in closed form, and their first collisions as a volume
 * source. Its values at a node have the same bits however the box is split. Once it is filled, it
 * may be read from many threads at once. */
#ifndef PNBCI_BEAMS_UNCOLLIDED_H
#define PNBCI_BEAMS_UNCOLLIDED_H

#include "beams/beam.h"
#include "problem/mixture.h"

typedef struct {
    const pnbci_beam *beam;
    double *weight;  /* [constituent][slot]: sigma_l Y at the direction of pass 0 */
    double entering; /* the current, per unit of profile */
    double *unit;    /* 1 amid zeros, for the weights of a line of one moment */
    void *flux;      /* private to the beam's kind */
} pnbci_uncollided;

/* The most lines that pnbci_uncollided_source_lines gives. */
int pnbci_beam_source_line_count(const pnbci_problem *problem, const pnbci_beam *beam);

pnbc_status pnbci_uncollided_create(const pnbci_problem *problem, const pnbci_beam *beam,
                                    pnbci_pool *pool, pnbci_uncollided **uncollided);

/* What a beam needs to know of the coefficients at one t. */
typedef struct {
    pnbci_beam_time time;
    const pnbci_density_sum *total, *rate; /* sigma_t, and the rates by rate index */
    double *(*g)[2][PNBCI_FAMILIES];       /* of the inflow, filled already. The beam adds to it. */
} pnbci_beam_conditions;

/* What the conditions point to stays until the next fill. Allocates nothing. */
pnbc_status pnbci_uncollided_fill(const pnbci_problem *problem, pnbci_uncollided *uncollided,
                                  const pnbci_beam_conditions *at);

/* Whether a family can have any of its moments. None is odd along a present axis that it does not
 * move along. */
static inline bool pnbci_beam_has_family(const pnbci_problem *problem, const pnbci_beam *beam,
                                         int family) {
    return !(pnbci_family_of_nodes(&problem->layout, family) & ~beam->moves) &&
           problem->layout.family[family].moments > 0;
}

/* Adds factor * a flux, on a family that it has. */
void pnbci_uncollided_add_line(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                               pnbci_beam_line line, double factor, double *values);

/* The first collisions on one row, valid from node `first` on; returns the number of lines. Line n
 * may keep its values at scratch + n * count[0]. */
int pnbci_uncollided_source_lines(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  int family, int64_t row, int64_t first, double *scratch,
                                  pnbci_source_line *lines);

/* Adds the moments of the particles that collide on one row to lines[moment][node]. */
void pnbci_uncollided_add_moments(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  int family, int64_t row, double *lines);

/* The factors on the kinds of flux that make up the scalar flux on family 0, or the current in
 * dimension d on family 1 << d. `way` is 0 or 1 for the current toward that side alone, counted as
 * positive, and PNBCI_BOTH_WAYS for the net one. */
enum { PNBCI_BOTH_WAYS = -1 };
void pnbci_beam_flux_factors(const pnbci_problem *problem, const pnbci_beam *beam, int family,
                             int way, double factors[PNBCI_FLUX_KINDS]);

/* Adds the uncollided particles at `count` nodes of a row, from node `first` on: their scalar flux
 * for family 0, and their current in dimension d for family 1 << d. */
void pnbci_uncollided_add_flux(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                               int family, int64_t row, int64_t first, int64_t count,
                               double *values);

/* Likewise the current toward one side (`way`) of a present dimension, on family 1 << dim. */
void pnbci_uncollided_add_crossing(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                   int dim, int way, int64_t row, int64_t first, int64_t count,
                                   double *values);

/* Adds this part's terms of the flux of a parallel beam at a point, from the closed form. It may
 * call the amplitude. */
pnbc_status pnbci_uncollided_add_point(const pnbci_problem *problem,
                                       const pnbci_uncollided *uncollided, const double point[3],
                                       pnbci_point_flux *sum);

/* Adds this part's terms of any beam's scalar flux or current at a point, as
 * pnbci_uncollided_add_flux names them, to the sums of the positive and of the negative ones. */
pnbc_status pnbci_uncollided_add_value(const pnbci_problem *problem,
                                       const pnbci_uncollided *uncollided, int family,
                                       const double point[3], double sums[2]);

/* What this part gives a fibre. */
double pnbci_uncollided_accepted(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                 const pnbci_acceptance *acceptance);

/* The factor on what a parallel beam's leaving currents give a fibre. */
double pnbci_beam_accepted_share(const pnbci_problem *problem, const pnbci_beam *beam,
                                 const pnbci_acceptance *acceptance);

/* Adds the currents per area at the nodes of family 0 on a face, if it is held here, or on the
 * patches of the surface that are counted here. Either array may be NULL. What a Lambert wall turns
 * into g is left out of `leaving` by the budget itself, which sees it come back, so here all that
 * reaches such a wall leaves. */
void pnbci_uncollided_add_face_currents(const pnbci_problem *problem,
                                        const pnbci_uncollided *uncollided, int dim, int side,
                                        double *entering, double *leaving);

/* Adds their integrals over this part of each face and of the surface, by dimension and side. */
void pnbci_uncollided_add_currents(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                   double entering[4][2], double leaving[4][2]);

#endif
