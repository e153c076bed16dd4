/* The public condition u_o = L A_hat u_e + g of one face, from a wall or from a caller's matrices,
 * with its penalty. The energy bound needs
 *
 *     A_hat of full row rank,    L = L^T >= 0,    g in the image of L,
 *     tau_odd = tau_odd^T <= 0,    L + L tau_odd L >= 0. */
#include "basis/harmonics.h"
#include "basis/rotation.h"
#include "core/dense.h"
#include "core/rounding.h"
#include "onsager/boundary.h"
#include "onsager/condition.h"
#include "onsager/penalty.h"
#include "onsager/wall.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The highest whose even moments number at most PNBCI_MAX_DENSE. */
enum { MAX_DEGREE = 75 };

void pnbc_onsager_destroy(pnbc_onsager *onsager) {
    if (onsager)
        pnbci_pool_free(&onsager->pool);
    pnbci_free(onsager);
}

static pnbc_status finish(pnbc_status status, pnbc_onsager *made, pnbc_onsager **onsager) {
    if (status == PNBC_OK)
        *onsager = made;
    else
        pnbc_onsager_destroy(made);
    return status;
}

static pnbc_status allocate_matrices(pnbc_onsager *o) {
    PNBCI_TRY(PNBCI_POOL_NEW(&o->pool, o->a_hat, o->odd_count * o->even_count));
    PNBCI_TRY(PNBCI_POOL_NEW(&o->pool, o->m, o->odd_count * o->even_count));
    PNBCI_TRY(PNBCI_POOL_NEW(&o->pool, o->l, o->odd_count * o->odd_count));
    PNBCI_TRY(PNBCI_POOL_NEW(&o->pool, o->tau_odd, o->odd_count * o->odd_count));
    return PNBCI_POOL_NEW(&o->pool, o->g, o->odd_count);
}

static pnbc_status allocate(int64_t odd_count, int64_t even_count, pnbc_onsager **onsager) {
    pnbc_onsager *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    *made = (pnbc_onsager){.odd_count = odd_count, .even_count = even_count, .degree = -1};
    return finish(allocate_matrices(made), made, onsager);
}

static void scatter(const pnbci_block *b, double sign, const pnbc_onsager *o) {
    for (int64_t i = 0; i < b->odd_count; i++) {
        const int64_t row = o->position[b->odd[i]];
        for (int64_t j = 0; j < b->odd_count; j++) {
            const int64_t at = row * o->odd_count + o->position[b->odd[j]];
            o->l[at] = b->l[i * b->odd_count + j];
            o->tau_odd[at] = b->tau_odd[i * b->odd_count + j];
        }
        for (int64_t j = 0; j < b->even_count; j++) {
            const int64_t at = row * o->even_count + o->position[b->even[j]] - o->odd_count;
            o->a_hat[at] = sign * b->a_hat[i * b->even_count + j];
            o->m[at] = sign * b->m[i * b->even_count + j];
        }
    }
}

static pnbc_status fill_wall(pnbc_onsager *onsager, double alpha) {
    const pnbc_basis basis = {onsager->degree};
    const int axis = onsager->face / 2;
    pnbc_system *system;
    pnbci_boundary *boundary;
    PNBCI_TRY(pnbci_system_from_basis(&basis, 1 << axis, true, &system));
    const pnbc_status status =
        pnbci_boundary_create(system, axis, onsager->wall, onsager->parameter, alpha, &boundary);
    pnbc_system_destroy(system);
    PNBCI_TRY(status);
    /* A caller's penalty may have had entries between the blocks. */
    memset(onsager->tau_odd, 0, (size_t)(onsager->odd_count * onsager->odd_count) * sizeof(double));
    for (int b = 0; b < boundary->block_count; b++)
        scatter(&boundary->block[b], onsager->face % 2 ? 1 : -1, onsager);
    pnbci_boundary_destroy(boundary);
    return PNBC_OK;
}

static pnbc_status fill(pnbc_onsager *o) {
    const int64_t size = o->odd_count + o->even_count;
    int64_t next[2] = {o->odd_count, 0};
    PNBCI_TRY(PNBCI_POOL_NEW(&o->pool, o->position, size));
    for (int64_t i = 0; i < size; i++)
        o->position[i] = next[pnbci_is_odd(pnbci_harmonic_family(i), o->face / 2)]++;
    return fill_wall(o, PNBC_DEFAULT_ALPHA);
}

/* The wall is on a face of `frame`, and `inward` has the inward normal for its z. */
static pnbc_status create(const pnbc_basis *basis, int face, pnbci_triad frame, pnbci_triad inward,
                          pnbc_wall wall, double parameter, pnbc_onsager **onsager) {
    PNBCI_REQUIRE(basis);
    PNBCI_REQUIRE(onsager);
    PNBCI_TRY(pnbci_check_integer("the degree of basis", basis->degree, 1, MAX_DEGREE));
    PNBCI_TRY(pnbci_wall_check(wall, &parameter));
    const int64_t odd_count = (int64_t)basis->degree * (basis->degree + 1) / 2;
    pnbc_onsager *made;
    PNBCI_TRY(allocate(odd_count, odd_count + basis->degree + 1, &made));
    made->degree = basis->degree;
    made->wall = wall;
    made->parameter = parameter;
    made->face = face;
    made->frame = frame;
    made->inward = inward;
    return finish(fill(made), made, onsager);
}

pnbc_status pnbc_onsager_create(const pnbc_basis *basis, pnbc_face face, pnbc_wall wall,
                                double parameter, pnbc_onsager **onsager) {
    PNBCI_TRY(pnbci_check_integer("face", (int)face, PNBC_FACE_X_LOW, PNBC_FACE_Z_HIGH));
    const pnbci_triad along = pnbci_triad_of_axis((int)face / 2);
    return create(basis, (int)face, pnbci_triad_of_axis(PNBC_AXIS_Z),
                  face % 2 ? pnbci_triad_flip(&along) : along, wall, parameter, onsager);
}

pnbc_status pnbc_onsager_create_normal(const pnbc_basis *basis, const double normal[3],
                                       const double tangent[3], pnbc_wall wall, double parameter,
                                       pnbc_onsager **onsager) {
    pnbci_triad frame;
    PNBCI_TRY(pnbci_triad_of_normal(normal, tangent, &frame));
    return create(basis, PNBC_FACE_Z_HIGH, frame, pnbci_triad_flip(&frame), wall, parameter,
                  onsager);
}

pnbc_status pnbc_onsager_size(const pnbc_onsager *onsager, int64_t *odd_count,
                              int64_t *even_count) {
    PNBCI_REQUIRE(onsager);
    PNBCI_REQUIRE(odd_count);
    PNBCI_REQUIRE(even_count);
    *odd_count = onsager->odd_count;
    *even_count = onsager->even_count;
    return PNBC_OK;
}

static pnbc_status integrate(const pnbc_onsager *o, const pnbc_distribution *distribution,
                             double *full) {
    pnbci_inflow_integral inflow = {.wall = pnbci_wall_of(o->wall, o->parameter),
                                    .frame = o->inward,
                                    .degree = o->degree,
                                    .orders = o->degree,
                                    .g = full};
    const pnbci_triad back = pnbci_triad_inverse(&o->inward);
    PNBCI_TRY(pnbci_inflow_integrate(distribution, &inflow));
    PNBCI_TRY(pnbci_rotate(&back, o->degree, full));
    return pnbci_rotate(&o->frame, o->degree, full);
}

pnbc_status pnbc_onsager_source(const pnbc_onsager *onsager, const pnbc_distribution *distribution,
                                double *g, int64_t length) {
    PNBCI_REQUIRE(onsager);
    PNBCI_TRY(pnbci_check_length("g", g, length, onsager->odd_count));
    if (!distribution) {
        memcpy(g, onsager->g, (size_t)onsager->odd_count * sizeof *g);
        return PNBC_OK;
    }
    if (onsager->degree < 0)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a general condition has no directions; distribution must be NULL");
    const int64_t size = pnbci_harmonic_count(onsager->degree);
    double *full;
    PNBCI_TRY(PNBCI_NEW(full, size));
    const pnbc_status status = integrate(onsager, distribution, full);
    for (int64_t i = 0; status == PNBC_OK && i < size; i++)
        if (onsager->position[i] < onsager->odd_count)
            g[onsager->position[i]] = full[i];
    pnbci_free(full);
    return status;
}

static pnbc_status check_rank(pnbci_pool *pool, const pnbc_onsager *o) {
    double *sigma;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, sigma, o->odd_count));
    PNBCI_TRY(pnbci_dense_svd(o->odd_count, o->even_count, o->a_hat, NULL, sigma, NULL));
    int64_t rank = 0;
    while (rank < o->odd_count && sigma[rank] > PNBCI_ROUNDING * sigma[0])
        rank++;
    if (rank == o->odd_count)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "a_hat must have full row rank, but its %" PRId64 " rows have rank %" PRId64,
                      o->odd_count, rank);
}

/* Whether a sum of n products of numbers of these sizes could overflow. */
static bool overflows(int64_t n, double a, double b) {
    return a > 1 / (double)n && b > DBL_MAX / (double)n / fmax(a, 1);
}

/* The scale, for the rounding rule, of a result whose error is that of a matrix times its condition
 * number. Beyond this limit the rule would forgive more than a rounding. */
static double amplified(double condition) {
    return fmin(fmax(condition, 1), 1e-3 / PNBCI_INPUT_ROUNDING);
}

/* Checks that `sign` times a symmetric matrix is positive semidefinite, and gives its spectrum.
 * If it is so only to rounding, it is a singular matrix whose null eigenvalues were rounded either
 * way, and they are all set to 0. */
static pnbc_status snap_semidefinite(pnbci_pool *pool, const char *name, double sign, int64_t n,
                                     double *a, pnbci_spectrum *spectrum) {
    PNBCI_TRY(pnbci_dense_symmetrise(name, n, a));
    PNBCI_TRY(pnbci_spectrum_of(pool, n, a, spectrum));
    const double scale = pnbci_dense_largest(spectrum->values, n);
    const double worst = spectrum->values[sign > 0 ? 0 : n - 1];
    if (sign * worst >= -spectrum->zero)
        return PNBC_OK;
    if (!pnbci_within_rounding(worst, 0, scale))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "%s must be %s semidefinite, but it has the eigenvalue %g", name,
                          sign > 0 ? "positive" : "negative", worst);
    for (int64_t i = 0; i < n; i++)
        spectrum->values[i] = pnbci_snap(spectrum->values[i], 0, scale);
    return pnbci_dense_compose(n, spectrum->values, spectrum->vectors, a);
}

/* Takes out of g what rounding has left along the null vectors of L. Such a vector is less accurate
 * than its eigenvalue, by the gap to the next one. */
static pnbc_status snap_to_image(const pnbci_spectrum *l, int64_t nullity, int64_t n, double *g) {
    const double largest = pnbci_dense_largest(g, n);
    const double condition = nullity < n ? l->values[n - 1] / l->values[nullity] : 1;
    for (int64_t i = 0; i < nullity && largest > 0; i++) {
        const double *vector = l->vectors + i * n;
        double along = 0, norm = 0; /* in units of the largest entry */
        for (int64_t j = 0; j < n; j++) {
            along += vector[j] * (g[j] / largest);
            norm = hypot(norm, g[j] / largest);
        }
        if (!pnbci_within_rounding(along, 0, norm * amplified(condition)))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "g must lie in the image of L, but it has a component along a null "
                              "vector of L that is %g of its norm",
                              fabs(along) / norm);
        for (int64_t j = 0; j < n && fabs(along) > PNBCI_ROUNDING; j++)
            g[j] -= along * vector[j] * largest;
    }
    return PNBC_OK;
}

static pnbc_status check_general(pnbci_pool *pool, pnbc_onsager *o) {
    const int64_t n = o->odd_count;
    const double l_size = pnbci_dense_largest(o->l, n * n);
    const double a_size = pnbci_dense_largest(o->a_hat, n * o->even_count);
    if (overflows(n, l_size, fmax(a_size, 1)))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "L has an entry of size %g and a_hat one of %g; L a_hat must be finite",
                          l_size, a_size);
    pnbci_spectrum l;
    PNBCI_TRY(check_rank(pool, o));
    PNBCI_TRY(snap_semidefinite(pool, "L", 1, n, o->l, &l));
    int64_t nullity = 0;
    while (nullity < n && l.values[nullity] <= l.zero)
        nullity++;
    if (nullity < n && l.values[nullity] < DBL_MIN)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "L has the eigenvalue %g; it must be 0 or have a finite inverse",
                          l.values[nullity]);
    return snap_to_image(&l, nullity, n, o->g);
}

static pnbc_status fill_general(pnbc_onsager *o, const double *a_hat, const double *l,
                                const double *g) {
    const int64_t r = o->odd_count;
    memcpy(o->a_hat, a_hat, (size_t)(r * o->even_count) * sizeof *a_hat);
    memcpy(o->l, l, (size_t)(r * r) * sizeof *l);
    if (g)
        memcpy(o->g, g, (size_t)r * sizeof *g);
    pnbci_pool pool = {0};
    const pnbc_status status = check_general(&pool, o);
    pnbci_pool_free(&pool);
    PNBCI_TRY(status);
    pnbci_dense_multiply(r, o->even_count, r, o->l, PNBCI_PLAIN, o->a_hat, PNBCI_PLAIN, o->m);
    return pnbc_onsager_set_alpha(o, PNBC_DEFAULT_ALPHA);
}

pnbc_status pnbc_onsager_create_general(int64_t odd_count, int64_t even_count, const double *a_hat,
                                        const double *l, const double *g, pnbc_onsager **onsager) {
    PNBCI_REQUIRE(onsager);
    PNBCI_TRY(pnbci_check_integer("odd_count", odd_count, 1, PNBCI_MAX_DENSE));
    PNBCI_TRY(pnbci_check_integer("even_count", even_count, 1, PNBCI_MAX_DENSE));
    PNBCI_TRY(pnbci_check_values("a_hat", a_hat, odd_count * even_count));
    PNBCI_TRY(pnbci_check_values("l", l, odd_count * odd_count));
    if (g)
        PNBCI_TRY(pnbci_check_values("g", g, odd_count));
    pnbc_onsager *made;
    PNBCI_TRY(allocate(odd_count, even_count, &made));
    return finish(fill_general(made, a_hat, l, g), made, onsager);
}

pnbc_status pnbc_onsager_set_alpha(pnbc_onsager *onsager, double alpha) {
    PNBCI_REQUIRE(onsager);
    PNBCI_TRY(pnbci_snap_range("alpha", &alpha, 0, 1));
    if (onsager->degree >= 0)
        return fill_wall(onsager, alpha);
    return pnbci_penalty(onsager->odd_count, onsager->l, alpha, (double)INFINITY, onsager->tau_odd);
}

/* L + L tau L >= 0 says that no eigenvalue of L^(1/2) tau L^(1/2) is below -1. That form does not
 * depend on the units, and is as strict for a small eigenvalue of L as for a large one. */
static pnbc_status snap_strength(pnbci_pool *pool, const pnbc_onsager *o, double *tau) {
    const int64_t n = o->odd_count;
    pnbci_spectrum l;
    double *left;
    double *both;
    PNBCI_TRY(pnbci_spectrum_of(pool, n, o->l, &l));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, left, n * n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, both, n * n));
    const double l_norm = pnbci_dense_largest(l.values, n),
                 tau_size = pnbci_dense_largest(tau, n * n);
    if (overflows(n, l_norm, tau_size))
        return PNBCI_FAIL(
            PNBC_ERROR_ARGUMENT,
            "tau_odd has an entry of size %g and L the norm %g; L tau_odd must be finite", tau_size,
            l_norm);
    for (int64_t i = 0; i < n * n; i++)
        l.vectors[i] *= sqrt(fmax(l.values[i / n], 0));
    pnbci_dense_multiply(n, n, n, l.vectors, PNBCI_PLAIN, tau, PNBCI_PLAIN, left);
    pnbci_dense_multiply(n, n, n, left, PNBCI_PLAIN, l.vectors, PNBCI_TRANSPOSED, both);
    PNBCI_TRY(pnbci_dense_eigen(n, both, l.values, NULL));
    /* Rounding in tau, of the size of its largest entry, is scaled by all of L. */
    const double strength = -l.values[0], scale = amplified(l_norm * tau_size);
    if (strength <= 1 + PNBCI_ROUNDING * scale)
        return PNBC_OK;
    if (!pnbci_within_rounding(strength, 1, scale))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "tau_odd is %.12g times too strong: L + L tau_odd L must be positive "
                          "semidefinite",
                          strength);
    for (int64_t i = 0; i < n * n; i++)
        tau[i] /= strength;
    return PNBC_OK;
}

static pnbc_status set_penalty(pnbci_pool *pool, pnbc_onsager *o, const double *tau_odd) {
    const int64_t n = o->odd_count;
    double *tau;
    pnbci_spectrum spectrum;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, tau, n * n));
    memcpy(tau, tau_odd, (size_t)(n * n) * sizeof *tau);
    PNBCI_TRY(snap_semidefinite(pool, "tau_odd", -1, n, tau, &spectrum));
    PNBCI_TRY(snap_strength(pool, o, tau));
    memcpy(o->tau_odd, tau, (size_t)(n * n) * sizeof *tau);
    return PNBC_OK;
}

pnbc_status pnbc_onsager_set_penalty(pnbc_onsager *onsager, const double *tau_odd, int64_t length) {
    PNBCI_REQUIRE(onsager);
    const int64_t entries = onsager->odd_count * onsager->odd_count;
    PNBCI_TRY(pnbci_check_length("tau_odd", tau_odd, length, entries));
    PNBCI_TRY(pnbci_check_values("tau_odd", tau_odd, entries));
    pnbci_pool pool = {0};
    const pnbc_status status = set_penalty(&pool, onsager, tau_odd);
    pnbci_pool_free(&pool);
    return status;
}

/* The 2-norms of L^+, of tau_odd and of their sum. */
static pnbc_status bound_norms(const pnbc_onsager *o, double *work, double norms[3]) {
    const int64_t n = o->odd_count;
    PNBCI_TRY(pnbci_penalty(n, o->l, 1, (double)INFINITY, work)); /* -L^+ */
    PNBCI_TRY(pnbci_dense_norm(n, n, work, &norms[0]));
    PNBCI_TRY(pnbci_dense_norm(n, n, o->tau_odd, &norms[1]));
    for (int64_t i = 0; i < n * n; i++)
        work[i] = o->tau_odd[i] - work[i];
    return pnbci_dense_norm(n, n, work, &norms[2]);
}

pnbc_status pnbc_onsager_bounds(const pnbc_onsager *onsager, double *continuous, double *discrete) {
    PNBCI_REQUIRE(onsager);
    PNBCI_REQUIRE(continuous);
    PNBCI_REQUIRE(discrete);
    if (onsager->wall == PNBC_WALL_MARSHAK)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "Marshak's condition has no energy bound");
    double norms[3];
    double *work;
    PNBCI_TRY(PNBCI_NEW(work, onsager->odd_count * onsager->odd_count));
    const pnbc_status status = bound_norms(onsager, work, norms);
    pnbci_free(work);
    PNBCI_TRY(status);
    *continuous = norms[0];
    *discrete = fmax(norms[1], norms[2]);
    return PNBC_OK;
}
