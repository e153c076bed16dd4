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
