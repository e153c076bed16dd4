/* The exact derivative of all that a beam contributes, by the densities and by its profile, in
 * reverse mode. For a response R, the caller seeds it with the derivatives of R by the beam's
 * results at one t, with no norm left to apply, and then reverses those. That may be repeated for
 * any number of t. Each seed is the transpose of the function of uncollided.h with a like name.
 * Different rows may be seeded from different threads. Nothing is collective. */
#ifndef PNBCI_BEAMS_UNCOLLIDED_TRANSPOSE_H
#define PNBCI_BEAMS_UNCOLLIDED_TRANSPOSE_H

#include "beams/uncollided.h"

typedef struct {
    const pnbci_beam *beam;
    double *by_profile; /* so far; see pnbci_uncollided_by_profile */
    void *seeds;        /* private to the beam's kind */
} pnbci_uncollided_transpose;

pnbc_status pnbci_uncollided_transpose_create(const pnbci_problem *problem, const pnbci_beam *beam,
                                              pnbci_pool *pool,
                                              pnbci_uncollided_transpose **transpose);

/* `weights` is the derivative by the first collisions on a row, as [moment][node]. They also depend
 * on the densities at their own nodes, and that derivative is added to local[constituent][node]. */
void pnbci_uncollided_seed_source(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  pnbci_uncollided_transpose *transpose, int family, int64_t row,
                                  const double *weights, double *local);

/* `weights` is by [moment][node]. */
void pnbci_uncollided_seed_moments(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                   pnbci_uncollided_transpose *transpose, int family, int64_t row,
                                   const double *weights);

void pnbci_uncollided_seed_line(const pnbci_problem *problem, pnbci_uncollided_transpose *transpose,
                                pnbci_beam_line line, const double *weights);

void pnbci_uncollided_seed_flux(const pnbci_problem *problem, pnbci_uncollided_transpose *transpose,
                                int family, int64_t row, int64_t first, int64_t count,
                                const double *weights);

void pnbci_uncollided_seed_crossing(const pnbci_problem *problem,
                                    pnbci_uncollided_transpose *transpose, int dim, int way,
                                    int64_t row, int64_t first, int64_t count,
                                    const double *weights);

/* Either array may be NULL. */
void pnbci_uncollided_seed_face_currents(const pnbci_problem *problem,
                                         const pnbci_uncollided *uncollided,
                                         pnbci_uncollided_transpose *transpose, int dim, int side,
                                         const double *entering, const double *leaving);

void pnbci_uncollided_seed_accepted(const pnbci_problem *problem,
                                    pnbci_uncollided_transpose *transpose,
                                    const pnbci_acceptance *acceptance, double weight);

/* `weights` is the derivative by the g of family 1 << dim on a face, as [face node][moment]. */
void pnbci_uncollided_seed_inflow(const pnbci_problem *problem,
                                  pnbci_uncollided_transpose *transpose, int dim, int side,
                                  const double *weights);

/* Adds up what the seeds give with the beam as it is filled, and clears them. It may call the
 * amplitude. Allocates nothing. */
pnbc_status pnbci_uncollided_reverse(const pnbci_problem *problem,
                                     const pnbci_uncollided *uncollided,
                                     pnbci_uncollided_transpose *transpose);

/* This part's share of the derivative that has been added up, for each of the beam's `profiles`. */
const double *pnbci_uncollided_by_profile(const pnbci_problem *problem,
                                          pnbci_uncollided_transpose *transpose);

/* Hands on the derivative by the densities that has been added up, and clears it. */
void pnbci_uncollided_hand_on(const pnbci_problem *problem, pnbci_uncollided_transpose *transpose,
                              const pnbci_density_sink *sink);

#endif
