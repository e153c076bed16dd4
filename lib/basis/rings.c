#include "basis/rings.h"

#include "basis/harmonics.h"
#include "basis/mesh.h"
#include "basis/rotation.h"
#include "core/dense.h"
#include "core/quadrature.h"
#include "core/rounding.h"

#include <math.h>
#include <string.h>

void pnbci_ring_add(const pnbci_ring *ring, double scale, int degree, double *moments) {
    double polar[PNBC_MAX_DEGREE + 1];
    for (int m = 0; m <= ring->orders; m++) {
        const double even = scale * ring->fourier[m];
        const double odd = m > 0 ? scale * ring->fourier[-m] : 0;
        if (even == 0 && odd == 0)
            continue;
        pnbci_polar_factors(degree, m, ring->cosine, ring->sine, polar);
        for (int l = m; l <= degree; l++) {
            moments[pnbci_harmonic_index(l, m)] += even * polar[l];
            moments[pnbci_harmonic_index(l, -m)] += odd * polar[l];
        }
    }
}

static void visit_beam(const pnbc_distribution *beam, const pnbci_cap *cap,
                       const pnbci_visitor *visitor) {
    double local[3];
    double storage[2 * PNBC_MAX_DEGREE + 1];
    double *fourier = storage + PNBC_MAX_DEGREE;
    pnbci_triad_apply(&cap->frame, beam->direction, local);
    const double azimuth = atan2(local[1], local[0]);
    for (int k = -visitor->orders; k <= visitor->orders; k++)
        fourier[k] = beam->strength * pnbci_azimuthal_factor(k, azimuth);
    const pnbci_ring ring = {local[2], hypot(local[0], local[1]), visitor->orders, fourier};
    visitor->visit(&ring, visitor->context);
}

static void visit_latitude(const double *moments, int degree, pnbci_latitude at,
                           const pnbci_visitor *visitor) {
    double polar[PNBC_MAX_DEGREE + 1];
    double storage[2 * PNBC_MAX_DEGREE + 1] = {0};
    double *fourier = storage + PNBC_MAX_DEGREE;
    const int orders = degree < visitor->orders ? degree : visitor->orders;
    for (int k = -orders; k <= orders; k++) {
        const int m = k < 0 ? -k : k;
        pnbci_polar_factors(degree, m, at.cosine, at.sine, polar);
        for (int l = m; l <= degree; l++)
            fourier[k] += at.weight * polar[l] * moments[pnbci_harmonic_index(l, k)];
    }
    const pnbci_ring ring = {at.cosine, at.sine, orders, fourier};
    visitor->visit(&ring, visitor->context);
}

static pnbc_status visit_moments(pnbci_pool *pool, const double *moments, int64_t length,
                                 const pnbci_cap *cap, const pnbci_visitor *visitor) {
    const int degree = pnbci_harmonic_degree(length - 1);
    double *local;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, local, pnbci_harmonic_count(degree)));
    memcpy(local, moments, (size_t)length * sizeof *local);
    PNBCI_TRY(pnbci_rotate(&cap->frame, degree, local));
    pnbci_latitude *rule;
    int count;
    PNBCI_TRY(pnbci_cap_rule(cap, degree + visitor->degree, pool, &rule, &count));
    for (int i = 0; i < count; i++)
        visit_latitude(local, degree, rule[i], visitor);
    return PNBC_OK;
}

static pnbc_status visit_damped(pnbci_pool *pool, pnbc_distribution beam, const pnbci_cap *cap,
                                const pnbci_visitor *visitor) {
    double local[3], *moments;
    pnbci_triad_apply(&cap->frame, beam.direction, local);
    beam.strength /= pnbci_damped_current(visitor->degree, local[2]);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, moments, pnbci_harmonic_count(visitor->degree)));
    pnbci_damped_moments(&beam, visitor->degree, moments);
    return visit_moments(pool, moments, pnbci_harmonic_count(visitor->degree), cap, visitor);
}

static pnbc_status visit_mesh(pnbci_pool *pool, const pnbci_mesh *mesh,
                              const pnbci_visitor *visitor) {
    const int64_t azimuths = (int64_t)mesh->count[1] * PNBCI_PATCH_NODES;
    const int orders = visitor->orders;
    const int64_t width = 2 * orders + 1;
    double *factors;
    double *strip;
    double *fourier;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, factors, azimuths * width));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, strip, PNBCI_PATCH_NODES * azimuths));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, fourier, PNBCI_PATCH_NODES * width));
    for (int64_t j = 0; j < azimuths; j++)
        for (int k = -orders; k <= orders; k++)
            factors[j * width + orders + k] =
                pnbci_azimuthal_factor(k, pnbci_mesh_node(mesh, 1, j));
    for (int64_t row = 0; row < mesh->count[0]; row++) {
        PNBCI_TRY(pnbci_mesh_strip(mesh, (int)row, strip));
        pnbci_dense_multiply(PNBCI_PATCH_NODES, width, azimuths, strip, PNBCI_PLAIN, factors,
                             PNBCI_PLAIN, fourier);
        for (int i = 0; i < PNBCI_PATCH_NODES; i++) {
            const double t = pnbci_mesh_node(mesh, 0, row * PNBCI_PATCH_NODES + i);
            const pnbci_latitude at = pnbci_cap_latitude(&mesh->rule.cap, t);
            const pnbci_ring ring = {at.cosine, at.sine, orders, fourier + i * width + orders};
            visitor->visit(&ring, visitor->context);
        }
    }
    return PNBC_OK;
}

static double largest_harmonic(int degree) {
    return sqrt((2 * degree + 1) / (4 * PNBCI_PI));
}

/* Turning a direction by a rounding changes a harmonic by at most its degree times that. */
double pnbci_beam_noise(const pnbc_distribution *beam, int degree) {
    return PNBCI_INPUT_ROUNDING * degree * largest_harmonic(degree) * fabs(beam->strength);
}

typedef struct pnbci_cached_rings {
    struct pnbci_cached_rings *next;
    pnbc_direction_fn function;
    void *user;
    pnbci_cap cap;
    int degree, orders;
    double error; /* of their mesh */
    int64_t count;
    pnbci_ring *ring;
    double *fourier;
} cached_rings;

static void keep_ring(const pnbci_ring *ring, void *context) {
    cached_rings *kept = context;
    const int64_t width = 2 * ring->orders + 1;
    double *fourier = kept->fourier + kept->count * width;
    memcpy(fourier, ring->fourier - ring->orders, (size_t)width * sizeof *fourier);
    kept->ring[kept->count++] =
        (pnbci_ring){ring->cosine, ring->sine, ring->orders, fourier + ring->orders};
}

static bool serves(const cached_rings *kept, const pnbc_distribution *distribution,
                   const pnbci_cap *cap, const pnbci_visitor *visitor) {
    bool same = kept->function == distribution->function && kept->user == distribution->user &&
                kept->cap.whole == cap->whole && kept->cap.aperture == cap->aperture &&
                kept->cap.grading == cap->grading;
    for (int d = 0; d < 3; d++) {
        double unit[3] = {d == 0, d == 1, d == 2}, a[3], b[3];
        pnbci_triad_apply(&kept->cap.frame, unit, a);
        pnbci_triad_apply(&cap->frame, unit, b);
        same = same && a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
    }
    return same && kept->degree >= visitor->degree && kept->orders >= visitor->orders;
}

/* Rings that integrate a degree serve all lower ones, so they are made for some degrees ahead. */
static pnbc_status find_cached(pnbci_pool *pool, const pnbc_distribution *distribution,
                               const pnbci_cap *cap, const pnbci_visitor *visitor,
                               const cached_rings **found) {
    pnbci_ring_cache *cache = distribution->cache;
    for (*found = cache->first; *found; *found = (*found)->next)
        if (serves(*found, distribution, cap, visitor))
            return PNBC_OK;
    const int degree = (int)fmin(fmax(3 * visitor->degree, 64), PNBC_MAX_DEGREE);
    const int orders = visitor->orders < visitor->degree ? visitor->orders : degree;
    cached_rings *kept = NULL;
    pnbci_mesh mesh;
    PNBCI_TRY(pnbci_mesh_build(distribution, cap, degree, orders, pool, &mesh));
    PNBCI_TRY(PNBCI_POOL_NEW(&cache->pool, kept, 1));
    *kept = (cached_rings){
        cache->first, distribution->function,          distribution->user, *cap, degree,
        orders,       .error = pnbci_mesh_error(&mesh)};
    const int64_t rings = (int64_t)mesh.count[0] * PNBCI_PATCH_NODES;
    PNBCI_TRY(PNBCI_POOL_NEW(&cache->pool, kept->ring, rings));
    PNBCI_TRY(PNBCI_POOL_NEW(&cache->pool, kept->fourier, rings * (2 * orders + 1)));
    PNBCI_TRY(visit_mesh(pool, &mesh, &(pnbci_visitor){degree, orders, keep_ring, kept}));
    *found = cache->first = kept;
    return PNBC_OK;
}

static pnbc_status visit_cached(pnbci_pool *pool, const pnbc_distribution *distribution,
                                const pnbci_cap *cap, const pnbci_visitor *visitor, double *noise) {
    const cached_rings *kept = NULL;
    PNBCI_TRY(find_cached(pool, distribution, cap, visitor, &kept));
    *noise = kept->error * largest_harmonic(visitor->degree);
    for (int64_t i = 0; i < kept->count; i++) {
        pnbci_ring ring = kept->ring[i];
        ring.orders = visitor->orders;
        visitor->visit(&ring, visitor->context);
    }
    return PNBC_OK;
}

static pnbc_status visit(pnbci_pool *pool, const pnbc_distribution *distribution,
                         const pnbci_cap *cap, const pnbci_visitor *visitor, double *noise) {
    if (distribution->kind == PNBCI_DISTRIBUTION_COLLIMATED) {
        *noise = pnbci_beam_noise(distribution, visitor->degree);
        visit_beam(distribution, cap, visitor);
        return PNBC_OK;
    }
    if (distribution->kind == PNBCI_DISTRIBUTION_DAMPED) {
        *noise = pnbci_beam_noise(distribution, visitor->degree);
        return visit_damped(pool, *distribution, cap, visitor);
    }
    if (distribution->kind == PNBCI_DISTRIBUTION_ISOTROPIC) {
        const double moment = sqrt(4 * PNBCI_PI) * distribution->strength;
        return visit_moments(pool, &moment, 1, cap, visitor);
    }
    if (distribution->kind == PNBCI_DISTRIBUTION_MOMENTS)
        return visit_moments(pool, distribution->moments, distribution->length, cap, visitor);
    if (distribution->cache)
        return visit_cached(pool, distribution, cap, visitor, noise);
    pnbci_mesh mesh;
    PNBCI_TRY(pnbci_mesh_build(distribution, cap, visitor->degree, visitor->orders, pool, &mesh));
    *noise = pnbci_mesh_error(&mesh) * largest_harmonic(visitor->degree);
    return visit_mesh(pool, &mesh, visitor);
}

pnbc_status pnbci_rings_visit(const pnbc_distribution *distribution, const pnbci_cap *cap,
                              const pnbci_visitor *visitor, double *noise) {
    pnbci_pool pool = {0};
    const pnbc_status status = visit(&pool, distribution, cap, visitor, noise);
    pnbci_pool_free(&pool);
    return status;
}
