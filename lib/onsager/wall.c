/* The Onsager condition u_o = L A_hat u_e + g of a wall, from half-range integrals about its
 * normal.
 *
 * A wall with the reflectance R(mu) that lets in the intensity psi has Marshak's condition
 *
 *     G u_o = H A_hat u_e + b,    G = 2 int (1 + R) Y Y^T,    H = 2 int (1 - R) Y Y^T / mu,
 *                                 b = 2 int psi Y,
 *
 * with the odd harmonics Y, and the integrals over a half sphere. The energy bound needs a
 * symmetric matrix in place of G^-1 H, so
 *
 *     L = G^(-1/2) H G^(-1/2),    g = G^-1 b + (G^-1 H - L) A_hat u_iso.
 *
 * u_iso is the isotropic state that is in balance with the current of psi, and its term makes that
 * equilibrium exact. Only a Fresnel wall needs all this: for a constant R, G is (1 + R) I.
 * A Lambert wall is an open one with an isotropic inflow in proportion to what leaves. */
#include "onsager/wall.h"

#include "basis/harmonics.h"
#include "basis/rings.h"
#include "core/dense.h"
#include "core/quadrature.h"
#include "core/rounding.h"
#include "onsager/fresnel.h"
#include "onsager/penalty.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* No wave is faster than 1, and a penalty of that size costs no time step. */
static const double WALL_CAP = 1;

/* A ray that has come in from outside. */
typedef struct {
    double cosine, sine; /* to the inward normal, inside; the cosine is 0 if it cannot enter */
    double entering;     /* the share of its current that enters */
} refracted_ray;

pnbc_status pnbci_wall_check(pnbc_wall wall, double *parameter) {
    PNBCI_TRY(pnbci_check_integer("wall", (int)wall, PNBC_WALL_VACUUM, PNBC_WALL_MARSHAK));
    if (wall == PNBC_WALL_SPECULAR)
        return pnbci_snap_range("the parameter (a reflectivity)", parameter, 0, 1);
    if (wall == PNBC_WALL_LAMBERT)
        return pnbci_snap_range("the parameter (an albedo)", parameter, 0, 1);
    if (wall == PNBC_WALL_FRESNEL)
        return pnbci_snap_range("the parameter (a refractive index)", parameter, 0.01, 100);
    return pnbci_check_finite("parameter", *parameter);
}

pnbci_wall pnbci_wall_of(pnbc_wall wall, double parameter) {
    return (pnbci_wall){.reflectivity = wall == PNBC_WALL_SPECULAR ? parameter : 0,
                        .albedo = wall == PNBC_WALL_LAMBERT ? parameter : 0,
                        .index = wall == PNBC_WALL_FRESNEL ? parameter : 1};
}

/* The directions outside from which a ray can enter, about the frame's z as the inward normal. */
static pnbci_cap entry_cap(const pnbci_wall *wall, const pnbci_triad *frame) {
    /* The cap's t is the angle on the side of the lower index. Near grazing, Snell's law has a
     * branch point and the reflectance a pole. */
    const double ratio = fmax(wall->index, 1 / wall->index);
    return (pnbci_cap){.frame = *frame,
                       .aperture = fmin(wall->index, 1),
                       .grading = fmin(sqrt((ratio - 1) * (ratio + 1)), 1 / ratio) / 2};
}

static refracted_ray refract(const pnbci_wall *wall, double cosine_outside, double sine_outside) {
    if (wall->index == 1)
        return (refracted_ray){cosine_outside, sine_outside, 1};
    const double cosine = pnbci_fresnel_refract(wall->index, cosine_outside);
    const double reflectance = pnbci_fresnel_reflectance(wall->index, cosine);
    return (refracted_ray){cosine, sine_outside / wall->index, 1 - reflectance};
}

double pnbci_wall_admittance(double reflectance) {
    return (1 - reflectance) / (1 + reflectance);
}

/* rho / (1 + rho), by which a Lambert albedo rho enters L and g. */
static double lambert_factor(const pnbci_wall *wall) {
    return wall->albedo / (1 + wall->albedo);
}

double *pnbci_halfrange_order(const pnbci_halfrange *t, int m) {
    return t->entries + m * pnbci_harmonic_count(t->degree);
}

/* The odd harmonics of the order m = |k| have the degrees m + 1, m + 3, ... */
static int64_t odd_count(int degree, int m) {
    return (degree + 1 - m) / 2;
}

/* Where entry i of a matrix on those harmonics is in one on all degrees. */
static int64_t odd_entry(int degree, int m, int64_t i) {
    const int64_t n = degree + 1, odd = odd_count(degree, m);
    return (m + 1) * (n + 1) + 2 * (i / odd * n + i % odd);
}

static void get_odd(int degree, int m, const double *all, double *odd) {
    for (int64_t i = 0; i < odd_count(degree, m) * odd_count(degree, m); i++)
        odd[i] = all[odd_entry(degree, m, i)];
}

static void set_odd(int degree, int m, const double *odd, double *all) {
    for (int64_t i = 0; i < odd_count(degree, m) * odd_count(degree, m); i++)
        all[odd_entry(degree, m, i)] = odd[i];
}

/* A rule for the cosine outside, which leaves out total reflection, with room for its terms. */
typedef struct {
    const pnbci_wall *wall;
    int degree, count;
    pnbci_latitude *nodes;
    double *polar, *weighted; /* count x (degree + 1) */
} quadrature;

static pnbc_status prepare_quadrature(pnbci_pool *pool, const pnbci_wall *wall, int degree,
                                      quadrature *q) {
    const pnbci_triad frame = pnbci_triad_of_axis(PNBC_AXIS_Z);
    const pnbci_cap cap = entry_cap(wall, &frame);
    const int64_t n = degree + 1;
    *q = (quadrature){.wall = wall, .degree = degree};
    PNBCI_TRY(pnbci_cap_rule(&cap, 2 * degree, pool, &q->nodes, &q->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, q->polar, q->count * n));
    return PNBCI_POOL_NEW(pool, q->weighted, q->count * n);
}

/* The weight of Y Y^T at a node. By Snell's law, index^2 mu dmu = mu_0 dmu_0. */
typedef double weight_fn(const pnbci_wall *wall, pnbci_latitude at, refracted_ray ray);

/* 2 (1 - R) dmu, which gives 2 I - G, and in vacuum Marshak's matrix. */
static double weight_transmitted(const pnbci_wall *wall, pnbci_latitude at, refracted_ray ray) {
    return 2 * ray.entering * at.weight * (at.cosine / (wall->index * wall->index * ray.cosine));
}

static double weight_h(const pnbci_wall *wall, pnbci_latitude at, refracted_ray ray) {
    return weight_transmitted(wall, at, ray) / ray.cosine;
}

/* That of L, if R is constant. */
static double weight_l(const pnbci_wall *wall, pnbci_latitude at, refracted_ray ray) {
    return 2 * pnbci_wall_admittance(wall->reflectivity) * at.weight * at.cosine /
           (ray.cosine * ray.cosine);
}

/* The matrix of one order, by the two degrees. */
static void integrate_order(const quadrature *q, weight_fn *weight, int m, double *matrix) {
    const int64_t n = q->degree + 1;
    for (int i = 0; i < q->count; i++) {
        const refracted_ray ray = refract(q->wall, q->nodes[i].cosine, q->nodes[i].sine);
        const double w = ray.cosine > 0 ? weight(q->wall, q->nodes[i], ray) : 0;
        double *polar = q->polar + i * n;
        memset(polar, 0, (size_t)m * sizeof *polar);
        pnbci_polar_factors(q->degree, m, ray.cosine, ray.sine, polar);
        for (int l = 0; l < n; l++)
            q->weighted[i * n + l] = w * polar[l];
    }
    pnbci_dense_multiply(n, n, q->count, q->polar, PNBCI_TRANSPOSED, q->weighted, PNBCI_PLAIN,
                         matrix);
}

static pnbc_status integrate(pnbci_pool *pool, const pnbci_wall *wall, weight_fn *weight,
                             pnbci_halfrange *t) {
    quadrature q;
    PNBCI_TRY(prepare_quadrature(pool, wall, t->degree, &q));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, t->entries, (t->orders + 1) * pnbci_harmonic_count(t->degree)));
    for (int m = 0; m <= t->orders; m++)
        integrate_order(&q, weight, m, pnbci_halfrange_order(t, m));
    return PNBC_OK;
}

/* The matrices of a Fresnel wall on the odd harmonics of one order. */
typedef struct {
    quadrature rule;
    double *g, *root, *h, *l; /* root is G^(-1/2) */
    double *all, *work, *values;
} fresnel_matrices;

static pnbc_status prepare_fresnel(pnbci_pool *pool, const pnbci_wall *wall, int degree,
                                   fresnel_matrices *f) {
    const int64_t n = odd_count(degree, 0);
    double **square[] = {&f->g, &f->root, &f->h, &f->l, &f->work};
    for (size_t i = 0; i < sizeof square / sizeof *square; i++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, *square[i], n * n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->values, n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->all, pnbci_harmonic_count(degree)));
    return prepare_quadrature(pool, wall, degree, &f->rule);
}

/* G and its root. The eigenvalues of G lie in [1, 2], so nothing here loses digits. */
static pnbc_status form_fresnel_g(const fresnel_matrices *f, int m) {
    const int64_t n = odd_count(f->rule.degree, m);
    integrate_order(&f->rule, weight_transmitted, m, f->all);
    get_odd(f->rule.degree, m, f->all, f->g);
    for (int64_t i = 0; i < n * n; i++)
        f->g[i] = (i / n == i % n ? 2 : 0) - f->g[i];
    PNBCI_TRY(pnbci_dense_eigen(n, f->g, f->values, f->work));
    for (int64_t i = 0; i < n; i++)
        f->values[i] = 1 / sqrt(f->values[i]);
    return pnbci_dense_compose(n, f->values, f->work, f->root);
}

/* Those, H and L. */
static pnbc_status form_fresnel_l(const fresnel_matrices *f, int m) {
    const int64_t n = odd_count(f->rule.degree, m);
    PNBCI_TRY(form_fresnel_g(f, m));
    integrate_order(&f->rule, weight_h, m, f->all);
    get_odd(f->rule.degree, m, f->all, f->h);
    pnbci_dense_multiply(n, n, n, f->root, PNBCI_PLAIN, f->h, PNBCI_PLAIN, f->work);
    pnbci_dense_multiply(n, n, n, f->work, PNBCI_PLAIN, f->root, PNBCI_PLAIN, f->l);
    return PNBC_OK;
}

static pnbc_status integrate_fresnel(pnbci_pool *pool, const pnbci_wall *wall, pnbci_halfrange *t) {
    fresnel_matrices f;
    PNBCI_TRY(prepare_fresnel(pool, wall, t->degree, &f));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, t->entries, (t->orders + 1) * pnbci_harmonic_count(t->degree)));
    for (int m = 0; m <= t->orders && m < t->degree; m++) {
        PNBCI_TRY(form_fresnel_l(&f, m));
        set_odd(t->degree, m, f.l, pnbci_halfrange_order(t, m));
    }
    return PNBC_OK;
}

/* L - 4 rho / (1 + rho) c c^T, with c = L a. The column a of A_hat has one entry, at Y_1^0. */
static void add_lambert(const pnbci_wall *wall, const pnbci_halfrange *t) {
    const int64_t n = t->degree + 1;
    const double a = pnbci_harmonic_coupling(PNBC_AXIS_Z, 1, 0).value[0];
    double *l = pnbci_halfrange_order(t, 0);
    double c[PNBC_MAX_DEGREE + 1];
    for (int64_t i = 0; i < n; i++)
        c[i] = l[i * n + 1] * a;
    for (int64_t i = 1; i < n; i += 2)
        for (int64_t j = 1; j < n; j += 2)
            l[i * n + j] -= 4 * lambert_factor(wall) * c[i] * c[j];
}

pnbc_status pnbci_halfrange_l(pnbci_pool *pool, const pnbci_wall *wall, pnbci_halfrange *t) {
    if (wall->index != 1)
        return integrate_fresnel(pool, wall, t);
    PNBCI_TRY(integrate(pool, wall, weight_l, t));
    add_lambert(wall, t);
    return PNBC_OK;
}

pnbc_status pnbci_halfrange_marshak(pnbci_pool *pool, pnbci_halfrange *t) {
    const pnbci_wall vacuum = pnbci_wall_of(PNBC_WALL_VACUUM, 0);
    return integrate(pool, &vacuum, weight_transmitted, t);
}

/* tau_odd is a function of L, so it too can be formed about z, from one small matrix an order. */
pnbc_status pnbci_halfrange_penalty(pnbci_pool *pool, double alpha, const pnbci_halfrange *t) {
    const int64_t n = t->degree + 1;
    double *l;
    double *tau;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, l, n * n / 4));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, tau, n * n / 4));
    for (int m = 0; m <= t->orders && m < t->degree; m++) {
        get_odd(t->degree, m, pnbci_halfrange_order(t, m), l);
        PNBCI_TRY(pnbci_penalty(odd_count(t->degree, m), l, alpha, WALL_CAP, tau));
        set_odd(t->degree, m, tau, pnbci_halfrange_order(t, m));
    }
    return PNBC_OK;
}

/* Adds to b or, if R is constant, to g. Refraction keeps the current, so that psi dOmega inside is
 * the entering share of psi dOmega outside, times mu_0 / mu. */
static void add_ring(const pnbci_ring *ring, void *context) {
    pnbci_inflow_integral *inflow = context;
    const refracted_ray ray = refract(&inflow->wall, ring->cosine, ring->sine);
    if (ray.cosine == 0)
        return;
    const double current = ray.entering * ring->cosine;
    const pnbci_ring inside = {ray.cosine, ray.sine, ring->orders, ring->fourier};
    inflow->entering += current * ring->fourier[0] / pnbci_azimuthal_factor(0, 0);
    pnbci_ring_add(&inside, 2 * current / ray.cosine / (1 + inflow->wall.reflectivity),
                   inflow->degree, inflow->g);
}

static pnbc_status add_distribution(const pnbc_distribution *distribution,
                                    pnbci_inflow_integral *inflow) {
    const pnbci_cap cap = entry_cap(&inflow->wall, &inflow->frame);
    const pnbci_visitor visitor = {inflow->degree, inflow->orders, add_ring, inflow};
    return pnbci_rings_visit(distribution, &cap, &visitor, &inflow->noise);
}

/* A grazing beam is not allowed itself, so there is nothing to round a cosine below 0 to. */
static pnbc_status check_beam(const pnbc_distribution *beam, const pnbci_triad *frame) {
    double local[3];
    pnbci_triad_apply(frame, beam->direction, local);
    if ((beam->kind != PNBCI_DISTRIBUTION_COLLIMATED && beam->kind != PNBCI_DISTRIBUTION_DAMPED) ||
        local[2] > 0)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the beam's direction (%s, %s, %s) does not enter: its cosine to the inward "
                      "normal is %g, and must be positive",
                      PNBCI_DIGITS(beam->direction[0]), PNBCI_DIGITS(beam->direction[1]),
                      PNBCI_DIGITS(beam->direction[2]), local[2]);
}

/* g - 2 rho / (1 + rho) c a^T g: the last term is the g of an isotropic intensity. */
static pnbc_status add_lambert_source(pnbci_inflow_integral *inflow) {
    const pnbc_distribution isotropic = {.kind = PNBCI_DISTRIBUTION_ISOTROPIC,
                                         .strength = -lambert_factor(&inflow->wall) *
                                                     inflow->entering / PNBCI_PI};
    pnbci_inflow_integral same_g = *inflow;
    return add_distribution(&isotropic, &same_g);
}

/* Turns the odd moments of b of one order k into those of g, with `f` formed for that order.
 * The inward A_hat u_iso has one entry, at Y_1^0, which is such that H A_hat u_iso has b's. */
static void solve_fresnel_order(const fresnel_matrices *f, int k, double *moments) {
    const int64_t n = odd_count(f->rule.degree, abs(k));
    const double isotropic = k == 0 ? moments[pnbci_harmonic_index(1, 0)] / f->h[0] : 0;
    double *x = f->values, *half = f->work;
    for (int i = 0; i < n; i++)
        x[i] = moments[pnbci_harmonic_index(abs(k) + 1 + 2 * i, k)] - isotropic * f->h[i * n];
    pnbci_dense_multiply(n, 1, n, f->root, PNBCI_PLAIN, x, PNBCI_PLAIN, half);
    pnbci_dense_multiply(n, 1, n, f->root, PNBCI_PLAIN, half, PNBCI_PLAIN, x);
    for (int i = 0; i < n; i++)
        moments[pnbci_harmonic_index(abs(k) + 1 + 2 * i, k)] = x[i] + isotropic * f->l[i * n];
}

static bool has_order(const double *moments, int degree, int m) {
    for (int l = m + 1; l <= degree; l += 2)
        if (moments[pnbci_harmonic_index(l, m)] != 0 || moments[pnbci_harmonic_index(l, -m)] != 0)
            return true;
    return false;
}

/* Turns b into g. */
static pnbc_status solve_fresnel(pnbci_pool *pool, const pnbci_inflow_integral *inflow) {
    fresnel_matrices f;
    PNBCI_TRY(prepare_fresnel(pool, &inflow->wall, inflow->degree, &f));
    for (int m = 0; m < inflow->degree; m++) {
        if (!has_order(inflow->g, inflow->degree, m))
            continue;
        PNBCI_TRY(m == 0 ? form_fresnel_l(&f, m) : form_fresnel_g(&f, m));
        solve_fresnel_order(&f, m, inflow->g);
        if (m > 0)
            solve_fresnel_order(&f, -m, inflow->g);
    }
    return PNBC_OK;
}

/* The current is sqrt(pi / 3) b_1, and the first row of G g is b_1 (G L)_11 / H_11. */
pnbc_status pnbci_wall_current_weights(pnbci_pool *pool, const pnbci_wall *wall, int degree,
                                       double *weights) {
    const int64_t n = odd_count(degree, 0);
    fresnel_matrices f;
    PNBCI_TRY(prepare_fresnel(pool, wall, degree, &f));
    PNBCI_TRY(form_fresnel_l(&f, 0));
    double g_l;
    pnbci_dense_multiply(1, 1, n, f.g, PNBCI_PLAIN, f.l, PNBCI_PLAIN, &g_l);
    for (int64_t i = 0; i < n; i++)
        weights[2 * i + 1] = sqrt(PNBCI_PI / 3) * f.h[0] / g_l * f.g[i];
    return PNBC_OK;
}

void pnbci_clear_even(double *g, int64_t size, int axis) {
    for (int64_t i = 0; i < size; i++)
        if (!pnbci_is_odd(pnbci_harmonic_family(i), axis))
            g[i] = 0;
}

pnbc_status pnbci_inflow_integrate(const pnbc_distribution *distribution,
                                   pnbci_inflow_integral *inflow) {
    const int64_t size = pnbci_harmonic_count(inflow->degree);
    PNBCI_TRY(check_beam(distribution, &inflow->frame));
    PNBCI_TRY(add_distribution(distribution, inflow));
    if (inflow->wall.albedo > 0)
        PNBCI_TRY(add_lambert_source(inflow));
    inflow->noise *= 2;
    pnbci_clear_even(inflow->g, size, PNBC_AXIS_Z);
    PNBCI_TRY(pnbci_check_values("the distribution's moments", inflow->g, size));
    if (inflow->wall.index == 1)
        return PNBC_OK;
    pnbci_pool pool = {0};
    const pnbc_status status = solve_fresnel(&pool, inflow);
    pnbci_pool_free(&pool);
    return status;
}
