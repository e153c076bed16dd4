/* With S negating the odd degrees, S A is complex symmetric for A = i omega m - L. So conjugate
 * gradients apply with the product [u, v] = <S u, v>, which conjugates nothing (COCG, of van der
 * Vorst and Melissen). A step is
 *
 *     z = P^-1 r,   rho = [r, z],   p = z + (rho / last rho) p,   q = A p,
 *     x += (rho / [p, q]) p,   r -= (rho / [p, q]) q.
 *
 * P is real, and stands for omega m - L: its eigenvalues are those of A but for a factor between 1
 * and i, as far as the medium is diffusive. There are three cases.
 *
 * - In tissue, w = omega m is small against C_odd, whose complex inverse is then the short series
 *   sum of (-i w C_odd^-1)^k C_odd^-1. That eliminates the odd degrees as in a steady solve, and
 *   P^-1 is the steady solver's M. A further round corrects what the series leaves out. In 3D, z is
 *   instead a rough solution in single precision, and each p is just z.
 * - A slab has the factors of P.
 * - Otherwise P^-1 eliminates the odd degrees of the real operator:
 *
 *       t = C_odd^-1 r_odd,   z_even = M (r_even + K t),   z_odd = t - C_odd^-1 K* z_even. */
#include "modulated/solver.h"

#include "core/dense.h"
#include "grid/rows.h"
#include "modulated/single.h"
#include "sweep/sweep.h"

#include <complex.h>
#include <float.h>
#include <math.h>

/* What P adds to C_odd, per length of the box, where a void leaves odd moments undetermined. */
static const double least_odd_rate = 1e-3, extra_rate = 1, extra_rate_if_sparing = 6;

/* The series leaves out at most this much, and serves up to this ratio of w to C_odd. */
static const double series_error = 1e-4, most_ratio = 0.15;

/* A rough solution leaves out the ratio of w to C_odd, so it serves up to this one. It aims at this
 * share of the ratio, as far as single precision goes, and stops where it would grow this much. */
static const double most_rough_ratio = 0.03, rough_aim = 0.1, least_rough_share = 2e-5,
                    most_rough_growth = 1e4;

/* A round ends once its residual has not halved in this many steps and twice as many as went
 * before, and a solve after this many rounds in a row that do not halve the true residual. */
enum { PATIENCE = 1000, ROUGH_PATIENCE = 100, MOST_IDLE_ROUNDS = 2 };

struct pnbci_modulated_solver {
    pnbci_plan *plan;
    pnbci_damping damping;
    pnbci_operator steady; /* -L */
    pnbci_operator near;   /* what P stands for */
    double omega_m;
    pnbci_degrees degrees; /* that it iterates on */
    int terms;             /* of the series, beyond the first */
    double left_out;       /* by those; a round gains no more than this */
    void *factors;
    pnbci_preconditioner *preconditioner;
    pnbci_modulated_single *single; /* or NULL */
    double rough_share;             /* of the residual, that it is to leave */
    double *r, *p, *z;              /* complex; z also holds q */
    double *t;                      /* real, and 0 in its even degrees */
    int64_t first_row[PNBCI_FAMILIES], rows;
    double complex *row_sums;
    pnbci_pool pool;
};

static pnbc_status allocate(pnbci_modulated_solver *s, const pnbci_rates *rates, double omega) {
    const pnbci_layout *layout = &s->plan->problem->layout;
    PNBCI_TRY(pnbci_operator_init(&s->steady, s->plan, rates, (pnbci_shift){0}, &s->damping));
    PNBCI_TRY(
        pnbci_operator_init(&s->near, s->plan, rates, (pnbci_shift){.a = omega}, &s->damping));
    s->steady.sparing = s->damping.spares_means ? &s->damping : NULL;
    s->omega_m = omega * rates->m.base;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        s->first_row[f] = s->rows;
        s->rows += pnbci_row_count(&layout->family[f]);
    }
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->row_sums, s->rows));
    const int64_t pitch = pnbci_part_pitch(layout);
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->r, 7 * pitch));
    pnbci_ask_for_huge_pages(s->r, (size_t)(7 * pitch) * sizeof *s->r);
    s->p = s->r + 2 * pitch;
    s->z = s->r + 4 * pitch;
    s->t = s->r + 6 * pitch;
    return pnbci_is_solved_directly(s->plan->problem) ? PNBC_OK
                                                      : pnbci_plan_prepare_solves(s->near.plan);
}

pnbc_status pnbci_modulated_create(pnbci_plan *plan, const pnbci_coefficients *coefficients,
                                   double omega, pnbci_modulated_solver **solver) {
    const pnbci_problem *problem = plan->problem;
    PNBCI_TRY(pnbci_agree(problem, PNBCI_NEW(*solver, 1)));
    pnbci_modulated_solver *s = *solver;
    s->plan = plan;
    s->degrees = PNBCI_ALL_DEGREES;
    PNBCI_TRY(pnbci_damping_init(&s->damping, plan, coefficients, (pnbci_shift){0}));
    PNBCI_TRY(pnbci_agree(problem, allocate(s, &coefficients->rates, omega)));
    if (pnbci_is_solved_directly(problem))
        return pnbci_slab.create(&s->near, &s->factors);

    pnbci_rate_range range;
    PNBCI_TRY(pnbci_operator_rate_range(&s->near, &range));
    const double side = pnbci_longest_side(problem);
    const double extra = s->steady.sparing ? extra_rate_if_sparing / s->damping.extent.length
                         : range.least_odd < least_odd_rate / side ? extra_rate / side
                                                                   : 0;
    PNBCI_TRY(pnbci_operator_rate_range(&s->steady, &range));
    bool rough = false;
    if (!s->steady.sparing && range.least_odd >= least_odd_rate / side &&
        s->omega_m <= most_ratio * range.least_odd) {
        const double ratio = s->omega_m / range.least_odd;
        s->degrees = PNBCI_EVEN_DEGREES;
        s->rough_share = fmax(rough_aim * ratio, least_rough_share);
        rough = ratio <= most_rough_ratio;
        for (s->left_out = ratio; s->left_out > series_error; s->terms++)
            s->left_out *= ratio;
    }
    pnbci_rates *rates = &s->near.coefficients.rates;
    for (int64_t l = 1; l < problem->rate_count; l += 2) {
        rates->rate[l].base += extra;
        rates->uniform_rate[l] += extra;
    }
    PNBCI_TRY(pnbci_preconditioner_create(&s->near, 0, &s->pool, &s->preconditioner));
    return rough ? pnbci_modulated_single_create(&s->steady, s->omega_m, s->preconditioner,
                                                 &s->pool, &s->single)
                 : PNBC_OK;
}

void pnbci_modulated_destroy(pnbci_modulated_solver *solver) {
    if (!solver)
        return;
    pnbci_slab.destroy(solver->factors);
    pnbci_operator_release(&solver->near);
    pnbci_operator_release(&solver->steady);
    pnbci_damping_release(&solver->damping);
    pnbci_pool_free(&solver->pool);
    pnbci_free(solver);
}

pnbc_status pnbci_modulated_load(const pnbci_modulated_solver *solver,
                                 const pnbci_coefficients *coefficients, double *b) {
    return pnbci_sweep_accumulate(solver->plan, coefficients,
                                  PNBC_TERMS_SOURCES | PNBCI_TERMS_UNDIVIDED, solver->t, 0, 1, b);
}

/* A pnbci_complex_pass over some degrees. Its sum is [u, y], or |y|^2 if u is y. */
typedef struct {
    pnbci_degrees degrees;
    double complex a;
    double *y;
    double complex b;
    const double *x, *u;
    bool is_mass; /* a body weighs x */
    const pnbci_modulated_solver *solver;
} pass;

static void pass_on_row(void *context, int f, int64_t row, int thread) {
    const pass *p = context;
    const pnbci_plan *plan = p->solver->plan;
    const pnbci_layout *layout = &plan->problem->layout;
    const double *scale = p->is_mass ? pnbci_body_weights(plan->problem->body, f, row) : NULL;
    double sum[2] = {0, 0};
    (void)thread;
    for (int64_t i = 0; i < layout->family[f].count[0];) {
        const pnbci_segment at = pnbci_segment_at(&layout->family[f], row, 0, i);
        const pnbci_weighted_tile tile = pnbci_tile_at(layout, f, i, at);
        const pnbci_complex_pass own = {{creal(p->a), cimag(p->a)},
                                        {creal(p->b), cimag(p->b)},
                                        p->y + at.offset,
                                        p->x ? p->x + at.offset : NULL,
                                        p->u ? p->u + at.offset : NULL,
                                        scale ? scale + i : NULL,
                                        pnbci_part_pitch(layout)};
        plan->kernel->solver->complex_pass(&tile, &own, sum);
        i += at.count;
    }
    const double sign = pnbci_degree_parity(f) && p->u != p->y ? -1 : 1;
    p->solver->row_sums[p->solver->first_row[f] + row] =
        sign * pnbci_row_norm(layout, f, row) * (sum[0] + sum[1] * I);
}

/* `sum` may be NULL if `u` is. Collective otherwise. */
static pnbc_status run_pass(const pnbci_modulated_solver *s, pass p, double complex *sum) {
    p.solver = s;
    memset(s->row_sums, 0, (size_t)s->rows * sizeof *s->row_sums);
    pnbci_visit_rows(&s->plan->problem->layout, s->plan->threads, pnbci_families_of((int)p.degrees),
                     pass_on_row, &p);
    if (!sum)
        return PNBC_OK;
    double parts[2] = {0, 0};
    for (int64_t row = 0; row < s->rows; row++) {
        parts[0] += creal(s->row_sums[row]);
        parts[1] += cimag(s->row_sums[row]);
    }
    PNBCI_TRY(pnbci_reduce(s->plan->problem, PNBCI_SUM, parts, 2));
    *sum = parts[0] + parts[1] * I;
    return PNBC_OK;
}

/* z = P^-1 r, for one part of a residual whose size is about `norm`. */
static pnbc_status precondition(pnbci_modulated_solver *s, double *r, double norm, double *z) {
    const pnbci_plan *plan = s->near.plan;
    if (s->factors) {
        pnbci_vector_combine(plan, PNBCI_ALL_DEGREES, 0, z, 0, z);
        return pnbci_slab.step(s->factors, &(pnbci_round){&s->near, z, r, .norm = norm});
    }
    const pnbci_family *families = plan->problem->layout.family;
    double product;
    if (s->degrees == PNBCI_ALL_DEGREES) {
        pnbci_operator_solve_odd(&s->near, 0, r, s->t);
        pnbci_vector_combine(plan, PNBCI_EVEN_DEGREES, 0, z, 1, r);
        PNBCI_TRY(pnbci_operator_apply(&s->near, PNBCI_EVEN_DEGREES, 1, z, -1, s->t));
        r = z;
    }
    PNBCI_TRY(pnbci_precondition(s->preconditioner, plan, families, r, norm, &product));
    pnbci_preconditioner_add(s->preconditioner, plan, 0, z);
    if (s->degrees == PNBCI_ALL_DEGREES) {
        PNBCI_TRY(pnbci_sweep_balance(plan, &s->near.coefficients, z));
        pnbci_vector_combine(plan, PNBCI_ODD_DEGREES, 1, z, 1, s->t);
    }
    return PNBC_OK;
}

/* z = A x in some degrees, and `product` = [x, z] in those. */
static pnbc_status apply(pnbci_modulated_solver *s, pnbci_degrees degrees, const double *x,
                         double complex *product) {
    const int64_t im = pnbci_part_pitch(&s->plan->problem->layout);
    for (int64_t part = 0; part <= im; part += im)
        PNBCI_TRY(pnbci_operator_apply(&s->steady, degrees, 0, s->z + part, 1, x + part));
    return run_pass(s, (pass){degrees, 1, s->z, s->omega_m * I, x, x, .is_mass = true}, product);
}

/* The odd degrees of p hold the first term of the series, and gain the others. */
static pnbc_status add_terms(pnbci_modulated_solver *s) {
    const int64_t im = pnbci_part_pitch(&s->plan->problem->layout);
    const pnbci_degrees odd = PNBCI_ODD_DEGREES;
    const double *last = s->p;
    double complex factor = 1;
    for (int k = 0; k < s->terms; k++, last = s->z) {
        if (s->plan->problem->body) {
            PNBCI_TRY(run_pass(s, (pass){odd, 0, s->z, 1, last, .is_mass = true}, NULL));
            last = s->z;
        }
        for (int64_t part = 0; part <= im; part += im)
            pnbci_operator_solve_odd(&s->steady, 0, last + part, s->z + part);
        factor *= -s->omega_m * I;
        PNBCI_TRY(run_pass(s, (pass){odd, 1, s->p, factor, .x = s->z}, NULL));
    }
    return PNBC_OK;
}

/* Takes the odd degrees of the residual into x, which leaves the even ones and their norm. */
static pnbc_status eliminate_odd(pnbci_modulated_solver *s, double *x, double *norm) {
    const int64_t im = pnbci_part_pitch(&s->plan->problem->layout);
    double complex square = 0;
    for (int64_t part = 0; part <= im; part += im) {
        pnbci_vector_combine(s->plan, PNBCI_EVEN_DEGREES, 0, s->p + part, 0, s->p + part);
        pnbci_operator_solve_odd(&s->steady, 0, s->r + part, s->p + part);
    }
    PNBCI_TRY(add_terms(s));
    PNBCI_TRY(apply(s, PNBCI_EVEN_DEGREES, s->p, &square));
    PNBCI_TRY(run_pass(s, (pass){PNBCI_ODD_DEGREES, 1, x, 1, .x = s->p}, NULL));
    PNBCI_TRY(run_pass(s, (pass){PNBCI_EVEN_DEGREES, 1, s->r, -1, s->z, .u = s->r}, &square));
    *norm = sqrt(creal(square));
    return PNBC_OK;
}

/* z solves for r until its residual is `enough`, or as small as it is worth making it. */
static pnbc_status solve_roughly(pnbci_modulated_solver *s, const pnbci_goal *goal, double scale,
                                 double norm, double enough, int64_t *iterations) {
    const int64_t im = pnbci_part_pitch(&s->plan->problem->layout);
    for (int64_t part = 0; part <= im; part += im)
        pnbci_vector_combine(s->plan, PNBCI_EVEN_DEGREES, 0, s->z + part, 0, s->z + part);
    pnbci_modulated_single_start(s->single, s->r, norm);
    double mark = 1;
    for (int64_t step = 0, marked = 0;
         step <= ROUGH_PATIENCE + 3 * marked && *iterations + 1 < goal->max_iterations; step++) {
        double share = 0;
        PNBCI_TRY(pnbci_modulated_single_step(s->single, s->z, &share));
        if (!isgreater(share, fmax(s->rough_share, enough / norm)) || share > most_rough_growth)
            break;
        PNBCI_TRY(pnbci_report_progress(s->plan->problem, goal->progress, goal->user, ++*iterations,
                                        share * norm / scale));
        marked = share < mark / 2 ? step : marked;
        mark = share < mark / 2 ? share : mark;
    }
    return PNBC_OK;
}

/* Improves x from its residual r, whose norm is given. `scale` is that of b. A breakdown only ends
 * the round. */
static pnbc_status run_round(pnbci_modulated_solver *s, const pnbci_goal *goal, double scale,
                             double norm, double *x, int64_t *iterations) {
    const int64_t im = pnbci_part_pitch(&s->plan->problem->layout);
    const pnbci_degrees degrees = s->degrees;
    const double enough = fmax(0.9 * goal->tolerance * scale, s->left_out * norm);
    double complex rho = 0, last = 0, curvature = 0, square = 0;
    if (degrees == PNBCI_EVEN_DEGREES)
        PNBCI_TRY(eliminate_odd(s, x, &norm));
    double mark = norm;
    bool rough = s->single;
    for (int64_t step = 0, marked = 0; step <= PATIENCE + 3 * marked; step++) {
        if (!isgreater(norm, enough) || *iterations >= goal->max_iterations)
            break;
        if (rough)
            PNBCI_TRY(solve_roughly(s, goal, scale, norm, enough, iterations));
        for (int64_t part = 0; !rough && part <= im; part += im)
            PNBCI_TRY(precondition(s, s->r + part, norm, s->z + part));
        PNBCI_TRY(run_pass(s, (pass){degrees, .y = s->z, .u = s->r}, &rho));
        PNBCI_TRY(
            run_pass(s, (pass){degrees, last != 0 ? rho / last : 0, s->p, 1, .x = s->z}, NULL));
        for (int64_t part = 0; degrees == PNBCI_EVEN_DEGREES && part <= im; part += im)
            PNBCI_TRY(pnbci_sweep_balance(s->steady.plan, &s->steady.coefficients, s->p + part));
        PNBCI_TRY(add_terms(s));
        PNBCI_TRY(apply(s, degrees, s->p, &curvature));
        if (!isgreater(cabs(rho), 0) || !isgreater(cabs(curvature), DBL_EPSILON * cabs(rho))) {
            if (!rough)
                break;
            rough = false;
            continue;
        }
        const double complex length = rho / curvature;
        PNBCI_TRY(run_pass(s, (pass){PNBCI_ALL_DEGREES, 1, x, length, .x = s->p}, NULL));
        PNBCI_TRY(run_pass(s, (pass){degrees, 1, s->r, -length, s->z, .u = s->r}, &square));
        norm = sqrt(creal(square));
        PNBCI_TRY(pnbci_report_progress(s->plan->problem, goal->progress, goal->user, ++*iterations,
                                        norm / scale));
        last = rough ? 0 : rho;
        rough = rough && isless(norm, mark / 2); /* or else double precision takes over */
        marked = isless(norm, mark / 2) ? step : marked;
        mark = isless(norm, mark / 2) ? norm : mark;
    }
    return PNBC_OK;
}

/* From x = 0. */
static pnbc_status run_rounds(pnbci_modulated_solver *s, const pnbci_goal *goal, const double *b,
                              double *x) {
    double residual = 1, best = 1;
    double complex square = 0;
    int64_t iterations = 0;
    PNBCI_TRY(run_pass(s, (pass){PNBCI_ALL_DEGREES, 0, s->r, 1, b, .u = s->r}, &square));
    const double scale = sqrt(creal(square));
    for (int idle = 0; idle < MOST_IDLE_ROUNDS && iterations < goal->max_iterations;) {
        PNBCI_TRY(run_round(s, goal, scale, residual * scale, x, &iterations));
        PNBCI_TRY(apply(s, PNBCI_ALL_DEGREES, x, &square));
        PNBCI_TRY(run_pass(s, (pass){PNBCI_ALL_DEGREES, 0, s->r, 1, .x = b}, NULL));
        PNBCI_TRY(run_pass(s, (pass){PNBCI_ALL_DEGREES, 1, s->r, -1, s->z, .u = s->r}, &square));
        residual = sqrt(creal(square)) / scale;
        if (islessequal(residual, goal->tolerance))
            return PNBC_OK;
        idle = isless(residual, best / 2) ? 0 : idle + 1;
        best = fmin(best, residual);
    }
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                      "no convergence: the residual is %s after %" PRId64
                      " iterations, above the tolerance %s. %s",
                      PNBCI_DIGITS(residual), iterations, PNBCI_DIGITS(goal->tolerance),
                      iterations >= goal->max_iterations
                          ? "No more iterations are allowed"
                          : "It has stopped falling: the box resonates at this frequency, or "
                            "rounding hides the solution");
}

/* Negates the odd degrees of the complex conjugate, which turns A into its adjoint. */
static void reflect(const pnbci_plan *plan, double *x) {
    double *imaginary = x + pnbci_part_pitch(&plan->problem->layout);
    pnbci_flip_odd(plan, x, x);
    pnbci_vector_combine(plan, PNBCI_EVEN_DEGREES, 0, imaginary, -1, imaginary);
}

pnbc_status pnbci_modulated_solve(pnbci_modulated_solver *solver, const pnbci_goal *goal,
                                  bool adjoint, double *b, double *x) {
    const pnbci_plan *plan = solver->plan;
    const int64_t size = plan->problem->layout.size, im = pnbci_part_pitch(&plan->problem->layout);
    double largest = fmax(pnbci_dense_largest(b, size), pnbci_dense_largest(b + im, size));
    memset(x, 0, (size_t)(im + size) * sizeof *x);
    PNBCI_TRY(pnbci_reduce(plan->problem, PNBCI_MAX, &largest, 1));
    if (largest == 0)
        return PNBC_OK;
    if (!(isgreater(largest, 1e-120) && isless(largest, 1e120)))
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                          "the sources reach %s, so the squares of a residual leave the range of a "
                          "double; scale them to between 1e-120 and 1e120",
                          PNBCI_DIGITS(largest));
    if (adjoint)
        reflect(plan, b);
    PNBCI_TRY(run_rounds(solver, goal, b, x));
    if (adjoint)
        reflect(plan, x);
    /* The operator ignores what lies outside a body, and the preconditioner writes there. */
    for (int64_t part = 0; part <= im; part += im)
        pnbci_body_scale(plan->problem->body, PNBCI_CLEARED_OUTSIDE, x + part);
    return PNBC_OK;
}
