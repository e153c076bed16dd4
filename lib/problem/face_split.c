/* A wall that looks the same from every azimuth couples only harmonics of the same order k about
 * its normal. With Q the Wigner matrix of the rotation from the frame of that normal, its block is
 *
 *     C = Q B Q^T,    B block diagonal by k.
 *
 * Q keeps each degree to itself, so it commutes with the diagonal that a medium adds to C. A family
 * of n moments has blocks of at most sqrt(2 n), and a factorisation costs n^2 in place of n^3. */
#include "problem/face_split.h"

#include "basis/harmonics.h"
#include "basis/rotation.h"
#include "core/dense.h"
#include "medium/shape.h"

typedef struct {
    int l, k;
} harmonic;

/* One family on the faces of one axis. */
typedef struct {
    const pnbci_problem *problem;
    int family;
    const double *rotation; /* the blocks of Q; NULL for I */
    pnbci_pool *pool, *scratch;
    int64_t size;
    harmonic *stored, *turned; /* by moment */
} splitter;

static double entry_of_q(const splitter *s, harmonic stored, harmonic turned) {
    if (stored.l != turned.l)
        return 0;
    if (!s->rotation)
        return stored.k == turned.k;
    return pnbci_rotation_row(s->rotation, stored.l, stored.k)[turned.k];
}

static pnbc_status list_stored(splitter *s) {
    const pnbci_layout *layout = &s->problem->layout;
    const pnbc_system *system = s->problem->system;
    s->size = layout->family[s->family].moments;
    PNBCI_TRY(PNBCI_POOL_NEW(s->scratch, s->stored, s->size));
    for (int64_t m = 0; m < s->size; m++) {
        const int64_t at = layout->stored[layout->family[s->family].first_slot + m];
        s->stored[m] = (harmonic){system->l[at], pnbci_harmonic_order(system->index[at])};
    }
    return PNBC_OK;
}

/* The rotation permutes the axes, so it takes a family to one other, as a whole. */
static pnbc_status list_turned(splitter *s, int axis, pnbci_split *split) {
    const pnbc_system *system = s->problem->system;
    const pnbci_triad frame = pnbci_triad_of_axis(axis);
    const int family = pnbci_harmonic_family(pnbci_harmonic_index(s->stored->l, s->stored->k));
    int turned_family = 0;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            turned_family |= (frame.row[a][b] != 0 && pnbci_is_odd(family, b)) << a;
    int32_t *block = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(s->scratch, s->turned, s->size));
    PNBCI_TRY(PNBCI_POOL_NEW(s->pool, block, s->size));
    split->block = block;
    for (int k = -system->degree, count = 0; count < s->size; k++) {
        const int first = count;
        for (int l = k < 0 ? -k : k; l <= system->degree; l++)
            if (pnbci_harmonic_family(pnbci_harmonic_index(l, k)) == turned_family)
                s->turned[count++] = (harmonic){l, k};
        if (count > first)
            *block++ = count - first;
        split->pitch = count - first > split->pitch ? count - first : split->pitch;
    }
    return PNBC_OK;
}

/* Lists the entries of Q or of its transpose by rows, or only counts them if `term` is NULL. */
static int64_t list_terms(const splitter *s, pnbci_form form, pnbci_term *term) {
    int64_t count = 0;
    for (int64_t row = 0; row < s->size; row++) {
        for (int32_t column = 0; column < s->size; column++) {
            const double weight = form == PNBCI_PLAIN
                                      ? entry_of_q(s, s->stored[row], s->turned[column])
                                      : entry_of_q(s, s->stored[column], s->turned[row]);
            if (weight != 0 && term)
                term[count] = (pnbci_term){weight, column, false};
            count += weight != 0;
        }
        if (term)
            term[count - 1].last = true;
    }
    return count;
}

static pnbc_status fill_turns(const splitter *s, pnbci_split *split) {
    const int64_t terms = list_terms(s, PNBCI_PLAIN, NULL);
    pnbci_term *term = NULL;
    int32_t *rate_of = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(s->pool, term, 2 * terms));
    PNBCI_TRY(PNBCI_POOL_NEW(s->pool, rate_of, s->size));
    list_terms(s, PNBCI_TRANSPOSED, term);
    list_terms(s, PNBCI_PLAIN, term + terms);
    int64_t row = 0;
    for (int64_t e = 0; e < terms; row += term[e++].last)
        rate_of[row] = s->problem->couplings[s->family].rate_of[term[e].column];
    split->size = s->size;
    split->turn = term;
    split->back = term + terms;
    split->rate_of = rate_of;
    return PNBC_OK;
}

/* Column by column, the product of a sparse matrix with the transpose of a padded one. */
static void turn_columns(const pnbci_split *split, const double *from, double *to) {
    const int64_t pitch = pnbci_padded(split->size);
    for (int64_t column = 0; column < split->size; column++) {
        const pnbci_term *term = split->turn;
        for (int64_t row = 0; row < split->size; row += term++->last)
            to[column * pitch + row] += term->weight * from[term->column * pitch + column];
    }
}

/* Keeps the blocks of Q^T C Q if all else in it is rounding. A caller's own wall may not split. */
static pnbc_status split_block(const splitter *s, pnbci_split split, const double *c,
                               const pnbci_split **kept) {
    const int64_t pitch = pnbci_padded(s->size);
    double *half = NULL, *turned = NULL, *blocks = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(s->scratch, half, pitch * s->size));
    PNBCI_TRY(PNBCI_POOL_NEW(s->scratch, turned, pitch * s->size));
    PNBCI_TRY(PNBCI_POOL_NEW(s->pool, blocks, split.pitch * s->size));
    turn_columns(&split, c, half);
    turn_columns(&split, half, turned);
    for (int64_t first = 0, b = 0; first < s->size; first += split.block[b++])
        for (int64_t i = first; i < first + split.block[b]; i++)
            for (int64_t j = 0; j < split.block[b]; j++) {
                blocks[i * split.pitch + j] = turned[i * pitch + first + j];
                turned[i * pitch + first + j] = 0;
            }
    if (pnbci_dense_largest(turned, pitch * s->size) >
        PNBCI_ROUNDING * pnbci_dense_largest(c, pitch * s->size))
        return PNBC_OK;
    pnbci_split *made = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(s->pool, made, 1));
    *made = split;
    made->matrix = blocks;
    *kept = made;
    return PNBC_OK;
}

static pnbc_status split_faces(splitter s, int dim, const double *rotation,
                               pnbci_face_splits *splits) {
    pnbci_split split = {0};
    s.rotation = rotation;
    PNBCI_TRY(list_turned(&s, s.problem->layout.dim[dim].axis, &split));
    PNBCI_TRY(fill_turns(&s, &split));
    for (int side = 0; side < 2; side++)
        if (s.problem->layout.dim[dim].face[side])
            PNBCI_TRY(split_block(&s, split, s.problem->face[dim][side]->self[s.family],
                                  &splits->face[2 * dim + side][s.family]));
    return PNBC_OK;
}

static pnbc_status split_family(splitter *s, double *const rotations[3],
                                pnbci_face_splits *splits) {
    pnbci_split *whole = &splits->whole[s->family];
    int32_t *block = NULL;
    PNBCI_TRY(list_stored(s));
    PNBCI_TRY(PNBCI_POOL_NEW(s->pool, block, 1));
    *block = (int32_t)s->size;
    *whole = (pnbci_split){.block = block, .pitch = pnbci_padded(s->size)};
    s->turned = s->stored;
    PNBCI_TRY(fill_turns(s, whole));
    for (int d = 0; d < 3 && d < s->problem->layout.dims; d++)
        PNBCI_TRY(split_faces(*s, d, rotations[d], splits));
    return PNBC_OK;
}

static pnbc_status find_rotation(int axis, int degree, pnbci_pool *scratch, double **rotation) {
    if (axis == PNBC_AXIS_Z)
        return PNBC_OK;
    const pnbci_triad frame = pnbci_triad_of_axis(axis), back = pnbci_triad_inverse(&frame);
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, *rotation, pnbci_rotation_offset(degree + 1)));
    return pnbci_rotation_blocks(&back, degree, *rotation);
}

static pnbc_status split_all(const pnbci_problem *problem, pnbci_pool *pool, pnbci_pool *scratch,
                             pnbci_face_splits *splits) {
    double *rotations[3] = {NULL, NULL, NULL};
    for (int d = 0; d < problem->layout.dims; d++)
        PNBCI_TRY(find_rotation(problem->layout.dim[d].axis, problem->system->degree, scratch,
                                &rotations[d]));
    pnbc_status status = PNBC_OK;
    for (int f = 0; f < PNBCI_FAMILIES && status == PNBC_OK; f++) {
        pnbci_pool own = {0};
        splitter s = {problem, f, .pool = pool, .scratch = &own};
        if (problem->layout.family[f].moments > 0)
            status = split_family(&s, rotations, splits);
        pnbci_pool_free(&own);
    }
    return status;
}

/* Boxes give few different nodes, and a slab has only two. A Marshak block is not symmetric. */
bool pnbci_faces_need_splits(const pnbci_problem *problem) {
    for (int f = 0; f < PNBCI_FACES; f++)
        if (problem->face[f / 2][f % 2] &&
            problem->face[f / 2][f % 2]->boundary->wall == PNBC_WALL_MARSHAK)
            return false;
    for (int c = 0; problem->layout.dims > 1 && c < problem->constituents; c++) {
        const pnbc_field *field = problem->constituent[c].field;
        if (field && (field->voxels.values || field->function))
            return true;
    }
    return false;
}

pnbc_status pnbci_face_splits_create(const pnbci_problem *problem, pnbci_pool *pool,
                                     const pnbci_face_splits **splits) {
    pnbci_face_splits *made = NULL;
    pnbci_pool scratch = {0};
    PNBCI_TRY(PNBCI_POOL_NEW(pool, made, 1));
    const pnbc_status status = split_all(problem, pool, &scratch, made);
    pnbci_pool_free(&scratch);
    if (status == PNBC_OK)
        *splits = made;
    return status;
}
