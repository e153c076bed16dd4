#include "body/walls.h"

#include "basis/harmonics.h"
#include "basis/rotation.h"
#include "core/dense.h"
#include "onsager/penalty.h"

#include <stdlib.h>

/* The eigenvalues of L^-1 end here. Only a wall that reflects reaches it. */
static const double most_inverse = 3;

/* The row sums of R count moment 0 this much more than the others. That keeps its own entry near
 * that of S, so that a step's error in the number of particles stays small. */
static const double flux_emphasis = 4;

static pnbc_status invert_capped(int64_t n, const double *l, double *inverse) {
    PNBCI_TRY(pnbci_penalty(n, l, 1, most_inverse, inverse));
    for (int64_t e = 0; e < n * n; e++)
        inverse[e] = -inverse[e];
    return PNBC_OK;
}

double pnbci_streaming_along_z(int l, int other, int m) {
    const int high = l > other ? l : other;
    return abs(l - other) == 1 && high > m ? pnbci_harmonic_coupling(PNBC_AXIS_Z, high, m).value[0]
                                           : 0;
}

/* B about z, as a matrix by the two degrees for each |k|. An even degree is even along z if k is.
 */
static pnbc_status find_flow_about_z(pnbci_pool *pool, const pnbci_wall *wall, int degree,
                                     pnbci_halfrange *flow) {
    const int n = degree + 1;
    pnbci_halfrange l = *flow = (pnbci_halfrange){.degree = degree, .orders = degree};
    double *odd = NULL;
    PNBCI_TRY(pnbci_halfrange_l(pool, wall, &l));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, flow->entries, (int64_t)n * n * n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, odd, (int64_t)n * n));
    for (int m = 0; m <= degree; m++) {
        const double *given = pnbci_halfrange_order(&l, m);
        double *made = pnbci_halfrange_order(flow, m);
        const int count = (n - m) / 2, first = (m + 1) * (n + 1);
        for (int e = 0; m % 2 && e < count * count; e++)
            odd[e] = given[first + 2 * (e / count * n + e % count)];
        if (m % 2)
            PNBCI_TRY(invert_capped(count, odd, odd + count * count));
        for (int e = 0; m % 2 && e < count * count; e++)
            made[first + 2 * (e / count * n + e % count)] = odd[count * count + e];
        for (int a = m + 1; m % 2 == 0 && a <= degree; a += 2)
            for (int b = m + 1; b <= degree; b += 2)
                for (int row = a - 1; row <= a + 1 && row <= degree; row += 2)
                    for (int column = b - 1; column <= b + 1 && column <= degree; column += 2)
                        made[row * n + column] += pnbci_streaming_along_z(row, a, m) *
                                                  given[a * n + b] *
                                                  pnbci_streaming_along_z(b, column, m);
    }
    return PNBC_OK;
}

/* B = D^T (B about z) D, with the Wigner matrix D of each normal's frame. */
static pnbc_status rotate_flow(pnbci_body_walls *walls, const pnbci_body *body,
                               const pnbc_system *system, pnbci_pool *scratch) {
    const pnbci_surface *s = &body->surface;
    const pnbci_wall wall = pnbci_wall_of(walls->wall, walls->parameter);
    const int degree = system->degree;
    const pnbci_layout *layout = body->shares.layout;
    double *blocks = NULL;
    int(*harmonic)[2] = NULL;
    walls->pitch = pnbci_padded(s->moments);
    PNBCI_TRY(find_flow_about_z(&walls->pool, &wall, degree, &walls->about_z));
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, blocks, pnbci_rotation_offset(degree + 1)));
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, harmonic, s->moments));
    PNBCI_TRY(PNBCI_POOL_NEW(&walls->pool, walls->flow,
                             pnbci_product(s->normals, s->moments * walls->pitch)));
    PNBCI_TRY(PNBCI_POOL_NEW(&walls->pool, walls->harmonic, s->moments));
    for (int64_t n = 0, m = 0; n < s->families; n++) {
        const pnbci_family *family = &layout->family[s->family[n]];
        for (int64_t within = 0; within < family->moments; within++, m++) {
            walls->harmonic[m] = system->index[layout->stored[family->first_slot + within]];
            harmonic[m][0] = pnbci_harmonic_degree(walls->harmonic[m]);
            harmonic[m][1] = pnbci_harmonic_order(walls->harmonic[m]);
        }
    }
    for (int64_t n = 0; n < s->normals; n++) {
        double *flow = walls->flow + n * s->moments * walls->pitch;
        pnbci_triad frame;
        PNBCI_TRY(pnbci_triad_of_normal(s->normal[n], NULL, &frame));
        PNBCI_TRY(pnbci_rotation_blocks(&frame, degree, blocks));
        for (int64_t r = 0; r < s->moments; r++)
            for (int64_t c = 0; c <= r; c++) {
                const int *a = harmonic[r], *b = harmonic[c], reach = a[0] < b[0] ? a[0] : b[0];
                double sum = 0;
                for (int k = -reach; k <= reach; k++)
                    sum +=
                        pnbci_rotation_row(blocks, a[0], k)[a[1]] *
                        pnbci_halfrange_order(&walls->about_z, abs(k))[a[0] * (degree + 1) + b[0]] *
                        pnbci_rotation_row(blocks, b[0], k)[b[1]];
                flow[c * walls->pitch + r] = flow[r * walls->pitch + c] = sum;
            }
    }
    return PNBC_OK;
}

/* The unknowns of one family, in the order of a block. */
typedef struct {
    int family;
    int64_t count;
    const int64_t *stored;
} unknowns;

/* A padded copy, in the order of the slots, of `factor` times a matrix. */
static pnbc_status keep(pnbci_pool *pool, const pnbci_layout *layout, unknowns rows,
                        unknowns columns, const double *matrix, pnbci_form form, double factor,
                        double **kept) {
    const int64_t pitch = pnbci_padded(rows.count);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *kept, pitch * columns.count));
    for (int64_t c = 0; c < columns.count; c++)
        for (int64_t r = 0; r < rows.count; r++)
            (*kept)[pnbci_within(layout, columns.family, columns.stored[c]) * pitch +
                    pnbci_within(layout, rows.family, rows.stored[r])] =
                factor * matrix[form == PNBCI_PLAIN ? r * columns.count + c : c * rows.count + r];
    return PNBC_OK;
}

static pnbc_status keep_block(pnbci_body_walls *walls, const pnbci_layout *layout,
                              const pnbc_system *system, int face, const pnbci_block *block,
                              pnbci_pool *scratch) {
    const int bit = 1 << face / 2;
    const int any = pnbci_layout_family(
        layout, system->family[block->odd_count ? block->odd[0] : block->even[0]]);
    const unknowns even = {any & ~bit, block->even_count, block->even};
    const unknowns odd = {any | bit, block->odd_count, block->odd};
    const bool even_along = !pnbci_degree_parity(even.family);
    const unknowns own = even_along ? even : odd, partner = even_along ? odd : even;
    const double sign = face % 2 ? 1 : -1;
    pnbci_face_matrices *kept = &walls->face[face][own.family];
    pnbci_pool *pool = &walls->pool;
    double *flow = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, flow, own.count * own.count));
    if (even_along)
        pnbci_dense_multiply(even.count, even.count, odd.count, block->a_hat, PNBCI_TRANSPOSED,
                             block->m, PNBCI_PLAIN, flow);
    else
        PNBCI_TRY(invert_capped(odd.count, block->l, flow));
    PNBCI_TRY(keep(pool, layout, own, own, flow, PNBCI_PLAIN, 1, &kept->flow));
    PNBCI_TRY(keep(pool, layout, own, partner, block->a_hat,
                   even_along ? PNBCI_TRANSPOSED : PNBCI_PLAIN, sign, &kept->closure));
    kept->inflow = kept->flow;
    return even_along
               ? keep(pool, layout, even, odd, block->a_hat, PNBCI_TRANSPOSED, -sign, &kept->inflow)
               : PNBC_OK;
}

/* Gershgorin's bound, for one row of a matrix. `flux` is the place of moment 0 in it, or -1. */
static double row_sum(const double *row, int64_t count, int64_t own, int64_t flux) {
    double sum = 0;
    for (int64_t c = 0; c < count; c++)
        sum += fabs(row[c]) * (c == flux ? flux_emphasis : 1);
    return sum / (own == flux ? flux_emphasis : 1);
}

static pnbc_status find_bound(pnbci_body_walls *walls, const pnbci_body *body,
                              pnbci_pool *scratch) {
    const pnbci_surface *s = &body->surface;
    const pnbci_layout *layout = body->shares.layout;
    const int64_t flux = pnbci_within(layout, 0, 0);
    double *sums = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, sums, s->normals * s->moments));
    PNBCI_TRY(PNBCI_POOL_NEW(&walls->pool, walls->bound, s->size));
    for (int64_t n = 0; n < s->normals * s->moments; n++)
        sums[n] = row_sum(walls->flow + n * walls->pitch, s->moments, n % s->moments, flux);
    for (int64_t n = 0; n < s->nodes; n++) {
        const pnbci_surface_node *node = &s->node[n];
        const int f = node->family;
        const pnbci_family *family = &layout->family[f];
        for (int64_t m = 0; node->held && m < family->moments; m++) {
            double *bound = &walls->bound[node->first + m], of_face[PNBCI_FACES] = {0};
            for (int face = 0; node->faces >> face; face++)
                if (node->faces >> face & 1)
                    of_face[face] =
                        row_sum(walls->face[face][f].flow + m * pnbci_padded(family->moments),
                                family->moments, m, f == 0 ? flux : -1);
            *bound =
                pnbci_surface_row_sum(s, n, sums + s->first_moment[f] + m, s->moments, of_face);
            const double *weight =
                pnbci_body_weights(body, f, node->node[1] + node->node[2] * family->count[1]);
            walls->fastest = fmax(walls->fastest, *bound / weight[node->node[0]]);
        }
    }
    return PNBC_OK;
}

static pnbc_status build(pnbci_body_walls *walls, const pnbci_body *body, const pnbc_system *system,
                         const pnbci_boundary *boundary[3][2], pnbci_pool *scratch) {
    PNBCI_TRY(pnbci_wall_check(walls->wall, &walls->parameter));
    bool marshak = walls->wall == PNBC_WALL_MARSHAK;
    for (int face = 0; face < PNBCI_FACES; face++) {
        const pnbci_boundary *given = boundary[face / 2][face % 2];
        marshak = marshak || (given && given->wall == PNBC_WALL_MARSHAK);
        for (int n = 0; given && n < given->block_count; n++)
            PNBCI_TRY(
                keep_block(walls, body->shares.layout, system, face, &given->block[n], scratch));
    }
    if (marshak)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a body needs a symmetric condition, which a Marshak wall does not give; "
                          "use PNBC_WALL_VACUUM");
    PNBCI_TRY(rotate_flow(walls, body, system, scratch));
    return find_bound(walls, body, scratch);
}

pnbc_status pnbci_body_walls_create(const pnbci_body *body, const pnbc_system *system,
                                    pnbc_wall wall, double parameter,
                                    const pnbci_boundary *boundary[3][2],
                                    pnbci_body_walls **walls) {
    pnbci_body_walls *made = NULL;
    pnbci_pool scratch = {0};
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->wall = wall;
    made->parameter = parameter;
    const pnbc_status status = build(made, body, system, boundary, &scratch);
    pnbci_pool_free(&scratch);
    if (status == PNBC_OK)
        *walls = made;
    else
        pnbci_body_walls_destroy(made);
    return status;
}

void pnbci_body_walls_destroy(pnbci_body_walls *walls) {
    if (walls)
        pnbci_pool_free(&walls->pool);
    pnbci_free(walls);
}

static double form_of(const double *matrix, int64_t pitch, int64_t count, const double *v) {
    double sum = 0;
    for (int64_t c = 0; matrix && c < count; c++)
        for (int64_t r = 0; v[c] != 0 && r < count; r++)
            sum += v[c] * matrix[c * pitch + r] * v[r];
    return sum;
}

void pnbci_body_wall_forms(const pnbci_body *body, const pnbci_body_walls *walls, int family,
                           const double *v, double *of_normal, double of_face[PNBCI_FACES]) {
    const pnbci_surface *s = &body->surface;
    const int64_t count = body->shares.layout->family[family].moments;
    const double *block = walls->flow + s->first_moment[family] * (walls->pitch + 1);
    for (int64_t n = 0; n < s->normals; n++)
        of_normal[n] = form_of(block + n * s->moments * walls->pitch, walls->pitch, count, v);
    for (int face = 0; face < PNBCI_FACES; face++)
        of_face[face] = form_of(walls->face[face][family].flow, pnbci_padded(count), count, v);
}
