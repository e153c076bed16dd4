/* The operator A = a m - L of a linear solve, as the methods see it. By the parity of the degree,
 *
 *     A = [ C_even   -K    ]
 *         [   K*    C_odd  ],
 *
 * where each C holds the shift, the relaxation and the blocks of the faces. Where the damping of
 * voids spares the means over levels, A has that term beside the C. */
#ifndef PNBCI_STEADY_OPERATOR_H
#define PNBCI_STEADY_OPERATOR_H

#include "kernel/solver.h"
#include "voids/damping.h"

typedef struct {
    pnbci_plan *plan;
    /* They have m = 1, the shift in their rates and no sources, so that J is -A with them. */
    pnbci_coefficients coefficients;
    const pnbci_damping *sparing; /* the damping if it spares means, and else NULL */
    int64_t serial; /* in a set-up: tells it from those that went before, and is not 0 */
} pnbci_operator;

/* Fills a zeroed operator. `damping` may be NULL. Release it even if this fails. */
pnbc_status pnbci_operator_init(pnbci_operator *op, pnbci_plan *plan, const pnbci_rates *rates,
                                pnbci_shift shift, const pnbci_damping *damping);

/* Leaves it zeroed, and reads nothing of the plan. */
void pnbci_operator_release(pnbci_operator *op);

/* y = a y + b A x, in the given degrees of y. Collective. */
pnbc_status pnbci_operator_apply(const pnbci_operator *op, pnbci_degrees degrees, double a,
                                 double *y, double b, const double *x);

/* r = q - A x, for the sources q of some coefficients. Collective. */
pnbc_status pnbci_operator_residual(const pnbci_operator *op, const pnbci_coefficients *sources,
                                    const double *x, double *r);

/* x_odd = (C_odd + extra)^-1 b_odd. x may be b. Needs pnbci_plan_prepare_solves. */
void pnbci_operator_solve_odd(const pnbci_operator *op, double extra, const double *b, double *x);

/* Turns r_even into r_even + K C_odd^-1 r_odd, and gives its norm. On entry, `norm` is that of r.
 * It overwrites r_odd, and needs the same. Collective. */
pnbc_status pnbci_operator_eliminate_odd(const pnbci_operator *op, double *r, double *norm);

/* x_odd = C_odd^-1 (b_odd - K* x_even). Unless `sources` is NULL, theirs stand for b. It needs the
 * same. Collective. */
pnbc_status pnbci_operator_complete(const pnbci_operator *op, const pnbci_coefficients *sources,
                                    const double *b, double *x);

/* q_even = (C_even + K C_odd^-1 K*) p_even, and `product` = <p_even, q_even>. It overwrites p_odd,
 * and needs the same. It knows of no spared means. Collective. */
pnbc_status pnbci_operator_apply_schur(const pnbci_operator *op, double *p, double *q,
                                       double *product);

/* Over all nodes of the box. */
typedef struct {
    double least_odd; /* 0 if the relaxation is not diagonal, and so may be singular */
    double thinnest;  /* the largest of the least values of each odd rate */
    double least_first, least_other; /* of the first even rate, and of the other even ones */
    double most;
} pnbci_rate_range;

/* Collective. */
pnbc_status pnbci_operator_rate_range(const pnbci_operator *op, pnbci_rate_range *range);

/* Whether every bit is 0. */
bool pnbci_is_all_zero(const double *x, int64_t count);

/* y = S x, which negates the odd degrees. x may be y. */
void pnbci_flip_odd(const pnbci_plan *plan, const double *x, double *y);

/* The rows of a family if it has even degrees, and else 0. */
static inline int64_t pnbci_even_rows(const pnbci_layout *layout, int family) {
    const bool taken = pnbci_degree_parity(family) == 0 && layout->family[family].moments > 0;
    return taken ? pnbci_row_count(&layout->family[family]) : 0;
}

static inline int64_t pnbci_even_planes(const pnbci_layout *layout, int family) {
    return pnbci_even_rows(layout, family) > 0 ? layout->family[family].count[2] : 0;
}

/* Sums the plan's `row_sums`, which have one for each such row, in an order that no thread changes.
 * Collective. */
pnbc_status pnbci_sum_even_rows(const pnbci_plan *plan, double *sum);

/* The tile that starts at node i of a row, weighted by the norm along the row. */
static inline pnbci_weighted_tile pnbci_tile_at(const pnbci_layout *layout, int family, int64_t i,
                                                pnbci_segment at) {
    return (pnbci_weighted_tile){layout->family[family].moments, at.count,
                                 layout->dim[0].norm[pnbci_parity(family, 0)] + i};
}

#endif
