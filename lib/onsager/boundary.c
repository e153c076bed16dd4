/* A condition on the stored unknowns of a system, in blocks of equal tangential parities.
 *
 * A wall's matrices X are formed about z (wall.c), and those of another axis are D X D^T, with the
 * Wigner matrix D of the rotation. A caller's condition is split into the blocks once it is shown
 * to fit. */
#include "onsager/boundary.h"

#include "basis/harmonics.h"
#include "basis/rotation.h"
#include "core/dense.h"
#include "core/quadrature.h"
#include "core/rounding.h"
#include "onsager/condition.h"
#include "onsager/fresnel.h"
#include "onsager/penalty.h"
#include "onsager/wall.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pnbci_boundary_destroy(pnbci_boundary *boundary) {
    if (boundary)
        pnbci_pool_free(&boundary->pool);
    pnbci_free(boundary);
}

/* Ends a constructor: hands over what it made, or on failure destroys it. */
static pnbc_status finish(pnbc_status status, pnbci_boundary *made, pnbci_boundary **boundary) {
    if (status == PNBC_OK)
        *boundary = made;
    else
        pnbci_boundary_destroy(made);
    return status;
}

static pnbc_status list_family(pnbci_pool *pool, const pnbc_system *system, int family,
                               int64_t **positions, int64_t *count) {
    for (int64_t i = 0; i < system->size; i++)
        *count += system->family[i] == family;
    if (*count > PNBCI_MAX_DENSE)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "degree is %d; with faces it must be at most 151, unless z is the only "
                          "axis and only the moments with k = 0 are stored",
                          system->degree);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *positions, *count));
    for (int64_t i = 0, n = 0; i < system->size; i++)
        if (system->family[i] == family)
            (*positions)[n++] = i;
    return PNBC_OK;
}

static pnbc_status add_block(pnbci_boundary *boundary, const pnbc_system *system, int family) {
    pnbci_pool *pool = &boundary->pool;
    pnbci_block b = {0};
    PNBCI_TRY(list_family(pool, system, family, &b.even, &b.even_count));
    PNBCI_TRY(list_family(pool, system, family | 1 << boundary->axis, &b.odd, &b.odd_count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.a_hat, b.odd_count * b.even_count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.m, b.odd_count * b.even_count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.l, b.odd_count * b.odd_count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b.tau_odd, b.odd_count * b.odd_count));
    const pnbci_sparse *a = &system->a[boundary->axis];
    for (int64_t i = 0; i < b.odd_count; i++)
        for (int64_t n = a->start[b.odd[i]]; n < a->start[b.odd[i] + 1]; n++)
            b.a_hat[i * b.even_count + pnbci_search(b.even, b.even_count, a->column[n])] =
                a->value[n];
    if (b.odd_count + b.even_count > 0)
        boundary->block[boundary->block_count++] = b;
    return PNBC_OK;
}

/* The blocks with their unknowns and a_hat, and room for their other matrices. */
static pnbc_status allocate(const pnbc_system *system, int axis, pnbci_boundary **boundary) {
    pnbci_boundary *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->axis = axis;
    pnbc_status status = PNBC_OK;
    for (int family = 0; family < 8 && status == PNBC_OK; family++)
        if (!pnbci_is_odd(family, axis))
            status = add_block(made, system, family);
    return finish(status, made, boundary);
}

/* No wave comes back if L X_hat Lambda_p = X_hat. */
static pnbc_status fill_nonreflecting(pnbci_pool *pool, double reflectivity, double alpha,
                                      double speed, const pnbci_block *b) {
    const int64_t n = b->odd_count;
    pnbci_spectrum squares;
    pnbci_dense_multiply(n, n, b->even_count, b->a_hat, PNBCI_PLAIN, b->a_hat, PNBCI_TRANSPOSED,
                         b->l);
    PNBCI_TRY(pnbci_spectrum_of(pool, n, b->l, &squares));
    double *tau;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, tau, n));
    for (int64_t i = 0; i < n; i++) {
        /* An odd unknown that carries no flux needs no condition. */
        const bool moves = squares.values[i] > squares.zero;
        const double l = moves ? pnbci_wall_admittance(reflectivity) / sqrt(squares.values[i]) : 0;
        tau[i] = moves ? -pnbci_penalty_strength(l, 0, alpha, speed) : 0;
        squares.values[i] = l;
    }
    PNBCI_TRY(pnbci_dense_compose(n, squares.values, squares.vectors, b->l));
    return pnbci_dense_compose(n, tau, squares.vectors, b->tau_odd);
}

static pnbc_status fill_custom(const pnbc_system *system, double alpha, pnbci_boundary *boundary) {
    if (boundary->wall != PNBC_WALL_VACUUM && boundary->wall != PNBC_WALL_SPECULAR)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "wall is %d; a caller's system has no directions, so it must be "
                          "PNBC_WALL_VACUUM or PNBC_WALL_SPECULAR",
                          (int)boundary->wall);
    const pnbci_wall wall = pnbci_wall_of(boundary->wall, boundary->parameter);
    pnbci_pool pool = {0};
    pnbc_status status = PNBC_OK;
    for (int n = 0; n < boundary->block_count && status == PNBC_OK; n++)
        status = fill_nonreflecting(&pool, wall.reflectivity, alpha, system->speed[boundary->axis],
                                    &boundary->block[n]);
    pnbci_pool_free(&pool);
    return status;
}

typedef struct {
    pnbci_halfrange about_z;
    double *rotation; /* the blocks of D from the axis's frame back; NULL for z */
} axis_integrals;

typedef struct {
    int l, k;
} harmonic;

static harmonic harmonic_at(const pnbc_system *system, int64_t position) {
    return (harmonic){system->l[position], pnbci_harmonic_order(system->index[position])};
}

/* The row is odd along the axis. */
static double entry(const axis_integrals *t, harmonic row, harmonic column) {
    const int at = row.l * (t->about_z.degree + 1) + column.l;
    if (!t->rotation)
        return row.k == column.k ? pnbci_halfrange_order(&t->about_z, abs(row.k))[at] : 0;
    const double *left = pnbci_rotation_row(t->rotation, row.l, row.k);
    const double *right = pnbci_rotation_row(t->rotation, column.l, column.k);
    int reach = row.l < column.l ? row.l : column.l;
    reach -= (row.l + reach) % 2 == 0;
    double sum = 0;
    for (int k = -reach; k <= reach; k += 2)
        sum += left[k] * pnbci_halfrange_order(&t->about_z, abs(k))[at] * right[k];
    return sum;
}

static void fill_symmetric(const axis_integrals *t, const pnbc_system *system,
                           const pnbci_block *block, double *matrix) {
    for (int64_t i = 0; i < block->odd_count; i++) {
        const harmonic row = harmonic_at(system, block->odd[i]);
        for (int64_t j = 0; j <= i; j++)
            matrix[i * block->odd_count + j] = matrix[j * block->odd_count + i] =
                entry(t, row, harmonic_at(system, block->odd[j]));
    }
}

static void fill_marshak(const axis_integrals *t, const pnbc_system *system,
                         const pnbci_block *block) {
    for (int64_t i = 0; i < block->odd_count; i++) {
        const harmonic row = harmonic_at(system, block->odd[i]);
        for (int64_t j = 0; j < block->even_count; j++)
            block->m[i * block->even_count + j] =
                entry(t, row, harmonic_at(system, block->even[j]));
    }
}

static pnbc_status prepare_rotation(pnbci_pool *pool, const pnbc_system *system, int axis,
                                    axis_integrals *t) {
    *t = (axis_integrals){
        .about_z = {.degree = system->degree, .orders = pnbci_system_orders(system)}};
    if (axis == PNBC_AXIS_Z)
        return PNBC_OK;
    const pnbci_triad frame = pnbci_triad_of_axis(axis);
    const pnbci_triad back = pnbci_triad_inverse(&frame);
    t->about_z.orders = system->degree;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, t->rotation, pnbci_rotation_offset(system->degree + 1)));
    return pnbci_rotation_blocks(&back, system->degree, t->rotation);
}

static pnbc_status fill_blocks(pnbci_pool *pool, const pnbc_system *system, double alpha,
                               const pnbci_boundary *boundary) {
    const pnbci_wall wall = pnbci_wall_of(boundary->wall, boundary->parameter);
    const pnbci_block *end = boundary->block + boundary->block_count;
    axis_integrals t;
    PNBCI_TRY(prepare_rotation(pool, system, boundary->axis, &t));
    PNBCI_TRY(pnbci_halfrange_l(pool, &wall, &t.about_z));
    for (const pnbci_block *b = boundary->block; b < end; b++)
        fill_symmetric(&t, system, b, b->l);
    PNBCI_TRY(pnbci_halfrange_penalty(pool, alpha, &t.about_z));
    for (const pnbci_block *b = boundary->block; b < end; b++)
        fill_symmetric(&t, system, b, b->tau_odd);
    if (boundary->wall != PNBC_WALL_MARSHAK)
        return PNBC_OK;
    PNBCI_TRY(pnbci_halfrange_marshak(pool, &t.about_z));
    for (const pnbci_block *b = boundary->block; b < end; b++)
        fill_marshak(&t, system, b);
    return PNBC_OK;
}

/* On the odd unknowns of the first block, which has the current along the axis. The weights are
 * zonal about the axis, so the addition theorem turns them. */
static pnbc_status fill_current(pnbci_pool *pool, const pnbc_system *system,
                                pnbci_boundary *boundary) {
    const pnbci_wall wall = pnbci_wall_of(boundary->wall, boundary->parameter);
    if (wall.index == 1 || system->degree < 1)
        return PNBC_OK;
    const pnbci_block *b = boundary->block;
    double weights[PNBC_MAX_DEGREE + 1], normal[3] = {0}, *harmonics;
    normal[boundary->axis] = 1;
    PNBCI_TRY(pnbci_wall_current_weights(pool, &wall, system->degree, weights));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, harmonics, system->full_size));
    PNBCI_TRY(PNBCI_POOL_NEW(&boundary->pool, boundary->current, b->odd_count));
    pnbci_harmonics(system->degree, normal, harmonics);
    for (int64_t i = 0; i < b->odd_count; i++) {
        const int l = system->l[b->odd[i]];
        boundary->current[i] =
            weights[l] * sqrt(4 * PNBCI_PI / (2 * l + 1)) * harmonics[system->index[b->odd[i]]];
    }
    return PNBC_OK;
}

double pnbci_boundary_current(const pnbci_boundary *boundary, const pnbc_system *system, int side,
                              const double *g) {
    if (system->degree < 1)
        return 0;
    const pnbci_block *b = boundary->block;
    const double inward = side ? -1 : 1;
    if (!boundary->current) {
        /* In vacuum, g of degree 1 is twice the current, in the units of that harmonic. A wall
         * that returns the share rho has divided it by 1 + rho. */
        const pnbci_wall wall = pnbci_wall_of(boundary->wall, boundary->parameter);
        return inward * g[b->odd[0]] * sqrt(PNBCI_PI / 3) * (1 + wall.reflectivity + wall.albedo);
    }
    double sum = 0;
    for (int64_t i = 0; i < b->odd_count; i++)
        sum += boundary->current[i] * g[b->odd[i]];
    return inward * sum;
}

static pnbc_status fill_harmonics(const pnbc_system *system, double alpha,
                                  pnbci_boundary *boundary) {
    pnbci_pool pool = {0};
    pnbc_status status = fill_blocks(&pool, system, alpha, boundary);
    if (status == PNBC_OK)
        status = fill_current(&pool, system, boundary);
    pnbci_pool_free(&pool);
    return status;
}

/* M = L a_hat, unless it is Marshak's. */
static void form_m(const pnbci_boundary *boundary) {
    for (int n = 0; boundary->wall != PNBC_WALL_MARSHAK && n < boundary->block_count; n++) {
        const pnbci_block *b = &boundary->block[n];
        pnbci_dense_multiply(b->odd_count, b->even_count, b->odd_count, b->l, PNBCI_PLAIN, b->a_hat,
                             PNBCI_PLAIN, b->m);
    }
}

pnbc_status pnbci_boundary_create(const pnbc_system *system, int axis, pnbc_wall wall,
                                  double parameter, double alpha, pnbci_boundary **boundary) {
    PNBCI_TRY(pnbci_wall_check(wall, &parameter));
    PNBCI_TRY(pnbci_snap_range("alpha", &alpha, 0, 1));
    pnbci_boundary *made;
    PNBCI_TRY(allocate(system, axis, &made));
    made->wall = wall;
    made->parameter = parameter;
    const pnbc_status status =
        system->degree < 0 ? fill_custom(system, alpha, made) : fill_harmonics(system, alpha, made);
    form_m(made);
    return finish(status, made, boundary);
}

static pnbc_status integrate_and_store(const pnbc_system *system, int axis,
                                       const pnbc_distribution *distribution, bool average,
                                       pnbci_inflow_integral *inflow, double *g) {
    const pnbci_triad back = pnbci_triad_inverse(&inflow->frame);
    PNBCI_TRY(pnbci_inflow_integrate(distribution, inflow));
    PNBCI_TRY(pnbci_rotate(&back, system->degree, inflow->g));
    pnbci_clear_even(inflow->g, system->full_size, axis); /* rounding of the rotation */
    return pnbci_system_store(system, inflow->g, inflow->noise, average, g);
}

static pnbc_status custom_source(const pnbc_system *system, int axis,
                                 const pnbc_distribution *distribution, double *g,
                                 double *entering) {
    PNBCI_TRY(pnbci_distribution_project(distribution, system, true, g));
    for (int64_t i = 0; i < system->size; i++)
        if (!pnbci_is_odd(system->family[i], axis))
            g[i] = 0;
    *entering = 0;
    return PNBC_OK;
}

pnbc_status pnbci_boundary_source(const pnbci_boundary *boundary, const pnbc_system *system,
                                  int side, const pnbc_distribution *distribution, bool average,
                                  double *g, double *entering) {
    PNBCI_REQUIRE(distribution);
    const int axis = boundary->axis;
    if (system->degree < 0)
        return custom_source(system, axis, distribution, g, entering);
    const pnbci_triad along = pnbci_triad_of_axis(axis);
    pnbci_inflow_integral inflow = {.wall = pnbci_wall_of(boundary->wall, boundary->parameter),
                                    .frame = side == 0 ? along : pnbci_triad_flip(&along),
                                    .degree = system->degree,
                                    .orders = system->degree};
    if (axis == PNBC_AXIS_Z)
        inflow.orders = pnbci_distribution_orders(distribution, system, average);
    PNBCI_TRY(PNBCI_NEW(inflow.g, system->full_size));
    const pnbc_status status = integrate_and_store(system, axis, distribution, average, &inflow, g);
    if (status == PNBC_OK)
        *entering = inflow.entering;
    pnbci_free(inflow.g);
    return status;
}

typedef struct {
    const pnbc_onsager *onsager;
    int64_t *place; /* the row or column of each stored unknown */
    int *block;     /* that of each row, counted from 1; 0 if its unknown is not stored */
} index_map;

static pnbc_status map_indices(pnbci_pool *pool, const pnbc_system *system,
                               const pnbci_boundary *boundary, index_map *map) {
    const pnbc_onsager *o = map->onsager;
    const bool full = system->degree >= 0 && o->odd_count + o->even_count == system->full_size;
    int64_t counts[2] = {0};
    PNBCI_TRY(PNBCI_POOL_NEW(pool, map->place, system->size));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, map->block, o->odd_count));
    for (int64_t i = 0; i < (full ? system->full_size : system->size); i++) {
        const int family = full ? pnbci_harmonic_family(i) : system->family[i];
        const int64_t stored = full ? pnbci_system_find(system, i) : i;
        const int64_t place = counts[pnbci_is_odd(family, boundary->axis)]++;
        if (stored >= 0)
            map->place[stored] = place;
    }
    if (counts[PNBC_ODD] != o->odd_count || counts[PNBC_EVEN] != o->even_count)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "onsager has %" PRId64 " odd and %" PRId64 " even unknowns; along this "
                          "axis it must have %" PRId64 " and %" PRId64,
                          o->odd_count, o->even_count, counts[PNBC_ODD], counts[PNBC_EVEN]);
    for (int n = 0; n < boundary->block_count; n++)
        for (int64_t i = 0; i < boundary->block[n].odd_count; i++)
            map->block[map->place[boundary->block[n].odd[i]]] = n + 1;
    return PNBC_OK;
}

/* The largest difference between the stored rows of the condition's a_hat and the system's times a
 * sign. */
static double a_hat_difference(const index_map *map, const pnbci_boundary *boundary, double sign,
                               double *row) {
    const int64_t s = map->onsager->even_count;
    double largest = 0;
    for (const pnbci_block *b = boundary->block; b < boundary->block + boundary->block_count; b++)
        for (int64_t i = 0; i < b->odd_count; i++) {
            memcpy(row, map->onsager->a_hat + map->place[b->odd[i]] * s, (size_t)s * sizeof *row);
            for (int64_t j = 0; j < b->even_count; j++)
                row[map->place[b->even[j]]] -= sign * b->a_hat[i * b->even_count + j];
            largest = fmax(largest, pnbci_dense_largest(row, s));
        }
    return largest;
}

static pnbc_status check_blocks(const index_map *map, const char *name, const double *matrix) {
    const int64_t r = map->onsager->odd_count;
    const double scale = pnbci_dense_largest(matrix, r * r);
    for (int64_t i = 0; i < r; i++)
        for (int64_t j = 0; j < i; j++)
            if (map->block[i] != map->block[j] &&
                !pnbci_within_rounding(matrix[i * r + j], 0, scale))
                return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                                  "the entry (%" PRId64 ", %" PRId64 ") of %s is %g; it must not "
                                  "couple unknowns of different tangential parity, or to one that "
                                  "is not stored",
                                  i, j, name, matrix[i * r + j]);
    return PNBC_OK;
}

static void gather(const index_map *map, double sign, const pnbci_block *b) {
    const pnbc_onsager *o = map->onsager;
    for (int64_t i = 0; i < b->odd_count; i++) {
        const int64_t row = map->place[b->odd[i]];
        for (int64_t j = 0; j < b->odd_count; j++) {
            const int64_t at = row * o->odd_count + map->place[b->odd[j]];
            b->l[i * b->odd_count + j] = o->l[at];
            b->tau_odd[i * b->odd_count + j] = o->tau_odd[at];
        }
        for (int64_t j = 0; j < b->even_count; j++)
            b->m[i * b->even_count + j] = sign * o->m[row * o->even_count + map->place[b->even[j]]];
    }
}

static pnbc_status gather_g(const index_map *map, const pnbc_system *system, int axis, double *g) {
    const pnbc_onsager *o = map->onsager;
    const double scale = pnbci_dense_largest(o->g, o->odd_count);
    for (int64_t i = 0; i < o->odd_count; i++)
        if (map->block[i] == 0 && !pnbci_within_rounding(o->g[i], 0, scale))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "g[%" PRId64 "] is %g, but its moment is not stored; use "
                              "PNBC_MOMENTS_ALL",
                              i, o->g[i]);
    for (int64_t i = 0; i < system->size; i++)
        g[i] = pnbci_is_odd(system->family[i], axis) ? o->g[map->place[i]] : 0;
    return PNBC_OK;
}

static pnbc_status split_into_blocks(pnbci_pool *pool, const pnbc_system *system,
                                     const pnbc_onsager *onsager, pnbci_boundary *boundary,
                                     double *g) {
    index_map map = {.onsager = onsager};
    double *row;
    PNBCI_TRY(map_indices(pool, system, boundary, &map));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, row, onsager->even_count));
    const double scale =
        pnbci_dense_largest(onsager->a_hat, onsager->odd_count * onsager->even_count);
    const double high = a_hat_difference(&map, boundary, 1, row);
    const double low = a_hat_difference(&map, boundary, -1, row);
    if (!pnbci_within_rounding(fmin(high, low), 0, scale))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the a_hat of onsager must be that of the system along axis %d, for "
                          "either of its faces, but an entry differs by %g",
                          boundary->axis, fmin(high, low));
    PNBCI_TRY(check_blocks(&map, "L", onsager->l));
    PNBCI_TRY(check_blocks(&map, "tau_odd", onsager->tau_odd));
    for (int n = 0; n < boundary->block_count; n++)
        gather(&map, high <= low ? 1 : -1, &boundary->block[n]);
    boundary->wall = onsager->wall;
    boundary->parameter = onsager->parameter;
    /* The energy bound needs the system's own a_hat in M, not a rounded copy. */
    if (fmin(high, low) > PNBCI_ROUNDING * scale)
        form_m(boundary);
    PNBCI_TRY(fill_current(pool, system, boundary));
    return gather_g(&map, system, boundary->axis, g);
}

pnbc_status pnbci_boundary_from_onsager(const pnbc_system *system, int axis,
                                        const pnbc_onsager *onsager, pnbci_boundary **boundary,
                                        double *g) {
    PNBCI_REQUIRE(onsager);
    pnbci_boundary *made;
    PNBCI_TRY(allocate(system, axis, &made));
    pnbci_pool pool = {0};
    const pnbc_status status = split_into_blocks(&pool, system, onsager, made, g);
    pnbci_pool_free(&pool);
    return finish(status, made, boundary);
}

double pnbci_wall_mirrors(const pnbci_boundary *boundary, double cosine) {
    const pnbci_wall wall = pnbci_wall_of(boundary->wall, boundary->parameter);
    return wall.reflectivity + pnbci_fresnel_reflectance(wall.index, cosine);
}
