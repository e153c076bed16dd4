/* The sum of the harmonics rings at a wall, and is of no use within a narrow cone. What converges
 * fast is the current that leaves, weighted by a polynomial p in the components of the direction
 * along the wall:
 *
 *     int mu T p psi = (2 int mu p Y) . u_o + (the same current of what enters),
 *
 * with the transmittance T and the odd harmonics Y. So the cone's indicator is expanded in the
 * polynomials that are orthogonal with the weight T on the disc of the directions that can leave.
 * The series is tapered, since P_N resolves only about 1 + (N + 1) theta_c / pi of its radial terms
 * within the critical angle theta_c. */
#include "onsager/aperture.h"

#include "basis/harmonics.h"
#include "core/quadrature.h"
#include "onsager/fresnel.h"

#include <math.h>
#include <stdlib.h>

/* Beyond the disc the polynomials grow, and with them any rounding. */
#define MOST_GROWTH 1e7
enum { MOST_TERMS = 32 };

/* A direction, by its sine outside as a share of the largest. */
typedef struct {
    double radius, weight; /* the second of an integral of mu d mu inside */
    double mu, transmitted;
} ring;

typedef struct {
    double index, largest_sine;
    int degree, count;
    ring *disc, *half; /* rules over the directions that can leave, and over the half sphere */
    double resolved;   /* the degree at which the taper ends */
} wall_rules;

/* The radial polynomials of one order m, as radius^m times a recurrence in radius^2. */
typedef struct {
    int m, count;
    double centre[MOST_TERMS], norm[MOST_TERMS];
} radial_basis;

static void evaluate(const radial_basis *basis, int count, double radius, double *values) {
    for (int j = 0; j < count; j++) {
        const double below = j > 1 ? basis->norm[j - 1] * values[j - 2] : 0;
        values[j] = (j == 0 ? pow(radius, basis->m)
                            : (radius * radius - basis->centre[j - 1]) * values[j - 1] - below) /
                    basis->norm[j];
    }
}

/* By the procedure of Stieltjes. */
static radial_basis basis_of(const wall_rules *w, int m) {
    radial_basis basis = {.m = m};
    for (int j = 0; j < MOST_TERMS && m + 2 * j < fmin(w->degree, w->resolved); j = ++basis.count) {
        double values[MOST_TERMS], square = 0, moment = 0;
        basis.norm[j] = 1;
        for (const ring *at = w->disc; at < w->disc + w->count; at++) {
            evaluate(&basis, j + 1, at->radius, values);
            const double term = at->weight * at->transmitted * values[j] * values[j];
            square += term;
            moment += term * at->radius * at->radius;
        }
        basis.norm[j] = sqrt(square);
        basis.centre[j] = moment / square;
    }
    return basis;
}

static pnbc_status find_rules(wall_rules *w, pnbci_pool *pool) {
    double *node = NULL, *weight = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, node, w->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, weight, w->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, w->disc, w->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, w->half, w->count));
    pnbci_gauss(w->count, 0, 1, node, weight);
    const double inside = w->largest_sine / w->index; /* the sine of the critical angle */
    for (int n = 0; n < w->count; n++) {
        const double x = node[n], radius = sqrt((1 - x) * (1 + x));
        const double mu = sqrt((1 - inside) * (1 + inside) + inside * inside * x * x);
        w->disc[n] = (ring){radius, inside * inside * x * weight[n], mu,
                            1 - pnbci_fresnel_reflectance(w->index, mu)};
        w->half[n] = (ring){radius / inside, x * weight[n], x, 1};
    }
    w->resolved = 2 + 2 * (w->degree + 1) * asin(inside) / PNBCI_PI;
    w->resolved =
        fmin(w->resolved, inside < 1 ? log(MOST_GROWTH) / acosh(1 / inside) : 2 * MOST_TERMS);
    return PNBC_OK;
}

/* Adds `factor` times 2 int mu p Y over a rule, for the order k. */
static void add_moments(const wall_rules *w, const ring *rule, const radial_basis *basis, int k,
                        const double *series, double factor, double *polar, double *moments) {
    for (const ring *at = rule; at < rule + w->count; at++) {
        double values[MOST_TERMS], p = 0;
        evaluate(basis, basis->count, at->radius, values);
        for (int j = 0; j < basis->count; j++)
            p += series[j] * values[j];
        pnbci_polar_factors(w->degree, basis->m, at->mu, sqrt((1 - at->mu) * (1 + at->mu)), polar);
        for (int l = basis->m + 1; l <= w->degree; l += 2)
            moments[pnbci_harmonic_index(l, k)] +=
                2 * factor * at->weight * at->transmitted * p * polar[l];
    }
}

/* Diffuse light in equilibrium has u_o = 0, so g = -L A_hat u_even, and the cone has `diffuse` of
 * the current. That fixes the factor on what enters, which holds the isotropic term of a Fresnel
 * wall's g. */
static pnbc_status weigh_inflow(const wall_rules *w, const pnbci_wall *wall,
                                pnbci_aperture_form *form, pnbci_pool *pool) {
    pnbci_halfrange about_normal = {.degree = w->degree, .orders = 0};
    PNBCI_TRY(pnbci_halfrange_l(pool, wall, &about_normal));
    const double *l = pnbci_halfrange_order(&about_normal, 0), root = sqrt(4 * PNBCI_PI / 3);
    double current = 0; /* per unit of intensity inside */
    for (const ring *at = w->disc; at < w->disc + w->count; at++)
        current += 2 * PNBCI_PI * at->weight * at->transmitted * (1 - wall->reflectivity);
    form->of_current = form->diffuse;
    for (int a = 1; current > 0 && a <= w->degree; a += 2)
        form->of_current += form->entering[pnbci_harmonic_index(a, 0)] * root *
                            l[a * (w->degree + 1) + 1] / current;
    return PNBC_OK;
}

pnbc_status pnbci_aperture_form_init(pnbci_aperture_form *form, const pnbci_wall *wall, int degree,
                                     const pnbci_accepted_direction *cone, int64_t count,
                                     pnbci_pool *pool) {
    wall_rules w = {wall->index, fmin(wall->index, 1), degree, .count = degree + 32};
    double *polar = NULL;
    PNBCI_TRY(find_rules(&w, pool));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, polar, degree + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, form->net, pnbci_harmonic_count(degree)));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, form->entering, pnbci_harmonic_count(degree)));
    form->diffuse = 0;
    for (int k = 1 - degree; k < degree; k++) {
        const radial_basis basis = basis_of(&w, abs(k));
        double series[MOST_TERMS] = {0}, values[MOST_TERMS];
        for (int64_t n = 0; basis.count > 0 && n < count; n++) {
            const double *to = cone[n].direction, mu = pnbci_fresnel_refract(w.index, to[2]);
            const double transmitted = mu > 0 ? 1 - pnbci_fresnel_reflectance(w.index, mu) : 0;
            const double weight = cone[n].weight / (w.index * w.index) * transmitted *
                                  pnbci_azimuthal_factor(k, atan2(to[1], to[0]));
            evaluate(&basis, basis.count, hypot(to[0], to[1]) / w.largest_sine, values);
            for (int j = 0; j < basis.count; j++)
                series[j] += weight * values[j];
        }
        for (int j = 0; j < basis.count; j++)
            series[j] *= pow(cos(PNBCI_PI / 2 * pow((basis.m + 2 * j) / w.resolved, 1.5)), 2);
        if (basis.count == 0)
            continue;
        add_moments(&w, w.half, &basis, k, series, 1, polar, form->net);
        if (k == 0) {
            form->diffuse = series[0] / basis.norm[0] * pnbci_azimuthal_factor(0, 0);
            series[0] = 0;
        }
        /* The intensity that enters has the moments G g, with G = 2 int (2 - T) Y Y^T. */
        add_moments(&w, w.half, &basis, k, series, -1, polar, form->entering);
        add_moments(&w, w.disc, &basis, k, series, (1 - wall->reflectivity) / 2, polar,
                    form->entering);
    }
    return weigh_inflow(&w, wall, form, pool);
}
