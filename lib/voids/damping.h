/* The damping in angle of voids.
 *
 * In two and three dimensions the steady P_N equations of a void conduct like a short circuit. So
 * linear solves add to the relaxation of each moment u of degree l the term
 *
 *     w(tau) g_l (u - mean),   g_l = max(0, (strength / D) l (l + 1) / (N (N + 1)) - the filter's),
 *
 * where D is the length of extent.h and tau = D (the rate of degree 1 + shift m). The weight w
 * falls from 1 at tau = 0 to 0 at tau = 0.2, with two continuous derivatives for the gradients.
 * The shift counts because it relaxes the odd degrees just as scattering does.
 *
 * A slab needs no damping. So where the box could hold a slab, `mean` is the w-weighted mean of
 * level_means.h over the node's level, and elsewhere it is 0. Either way the term is symmetric and
 * not negative. Its part w g_l u is one more density of the medium, so no sweep knows of it.
 *
 * The stages of the implicit method must solve one equation whatever their length, and the same one
 * as the explicit methods. So they damp only what those cannot cross: with slowing down, nodes
 * whose m is next to nothing. In their tau, the place of the shift is taken by the one that would
 * make tau 0.2 where m is 1/2048 of the largest in the box. */
#ifndef PNBCI_VOIDS_DAMPING_H
#define PNBCI_VOIDS_DAMPING_H

#include "voids/extent.h"
#include "voids/level_means.h"

/* What a linear solve adds to the rates. */
typedef struct {
    double a;            /* times m */
    bool omits_m_change; /* the change of m with t is taken out of them, as in a stage */
} pnbci_shift;

typedef struct {
    bool active; /* some node of some part is thin */

    /* The rest holds if it is active. */
    pnbci_extent extent;
    pnbci_density_sum tau;
    double *rate; /* g_l */
    pnbci_sampled_field w;
    bool spares_means;
    pnbci_level_means means[2]; /* if so; the second is for derivatives */
    pnbci_threads threads;
    pnbci_pool pool;
} pnbci_damping;

/* Fills a zeroed damping, which must then stay where it is. It serves until the medium or the
 * walls change. Release it even if this fails, or after that. Collective. */
pnbc_status pnbci_damping_init(pnbci_damping *damping, const pnbci_plan *plan,
                               const pnbci_coefficients *coefficients, pnbci_shift shift);

/* Leaves it zeroed. */
void pnbci_damping_release(pnbci_damping *damping);

/* y += factor w g_l (the mean of u), in some degrees: what the sweeps leave out. Collective. */
pnbc_status pnbci_damping_add_means(const pnbci_damping *damping, pnbci_degrees degrees,
                                    double factor, const double *u, double *y);

/* Receives the derivatives with respect to the density of a constituent at `count` nodes of a row,
 * from node `first` on, as `factor` times `values`. */
typedef void (*pnbci_damping_sink)(void *context, int constituent, int family, int64_t row,
                                   int64_t first, int64_t count, double factor,
                                   const double *values);

/* Hands on the derivative of -<v, the damping of u>, in the SBP product without a weight, for the
 * `problem` that the damping was made from. Collective. */
pnbc_status pnbci_damping_differentiate(const pnbci_damping *damping, const pnbci_problem *problem,
                                        const double *v, const double *u, pnbci_damping_sink sink,
                                        void *context);

#endif
