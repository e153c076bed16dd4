#include "schur/family.h"

#include <math.h>

typedef struct {
    pnbci_schur_family *family;
    const pnbci_problem *problem;
    const pnbci_family *shape;
    int f;
    bool odd;
    pnbci_pool *pool;
} builder;

pnbc_status pnbci_single_matrix(const double *matrix, int64_t rows, int64_t columns, double factor,
                                pnbci_pool *pool, float **copy) {
    *copy = NULL;
    if (!matrix || rows == 0 || columns == 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *copy, pnbci_padded(rows) * columns));
    for (int64_t e = 0; e < pnbci_padded(rows) * columns; e++)
        (*copy)[e] = (float)(factor * matrix[e]);
    return PNBC_OK;
}

/* The odd degrees are kept with the opposite sign, so the even ones subtract their transport. */
static pnbc_status list_entries(const builder *b) {
    const pnbci_layout *layout = &b->problem->layout;
    int64_t count = 0;
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, b->family->entries, b->shape->moments));
    for (int64_t m = 0; m < b->shape->moments; m++) {
        const int64_t i = layout->stored[b->shape->first_slot + m];
        int64_t first = 0;
        for (int d = 0; d < 3; d++) {
            const pnbci_sparse *a = &b->problem->system->a[layout->dim[d].axis];
            for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
                PNBCI_TRY(PNBCI_POOL_GROW(b->pool, b->family->entry, count));
                b->family->entry[count++] = (pnbci_slope_entry){
                    (int32_t)(first + pnbci_within(layout, b->f ^ 1 << d, a->column[e])),
                    (float)(b->odd ? a->value[e] : -a->value[e])};
                b->family->entries[m]++;
            }
            first += layout->family[b->f ^ 1 << d].moments;
        }
    }
    return PNBC_OK;
}

static pnbc_status list_widths(const builder *b) {
    pnbci_schur_family *family = b->family;
    for (int d = 0; d < 3; d++) {
        const pnbci_dim *dim = &b->problem->layout.dim[d];
        PNBCI_TRY(
            PNBCI_POOL_NEW(b->pool, family->width[d], d ? b->shape->count[d] : family->pitch));
        for (int64_t i = 0; i < b->shape->count[d]; i++)
            family->width[d][i] =
                (float)(dim->norm[pnbci_parity(b->f, d)][i] / (dim->sbp->high - dim->sbp->low));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, family->per_width, family->pitch));
    for (int64_t i = 0; i < b->shape->count[0]; i++)
        family->per_width[i] = 1 / family->width[0][i];
    return PNBC_OK;
}

/* A density that the rates add to the constituents' depends on theirs alone. */
static const double *density_line(const builder *b, int c, int64_t row) {
    return b->problem->constituent[c].density.line[b->f][row];
}

static bool are_alike(const builder *b, int64_t row, int64_t other) {
    const pnbci_problem *problem = b->problem;
    bool same = other >= 0 && pnbci_body_weights(problem->body, b->f, row) ==
                                  pnbci_body_weights(problem->body, b->f, other);
    for (int c = 0; same && c < problem->constituents; c++)
        same = density_line(b, c, row) == density_line(b, c, other);
    return same && pnbci_kind_of_row(&problem->layout, b->f, row) ==
                       pnbci_kind_of_row(&problem->layout, b->f, other);
}

/* The row before it in dimension 1 or 2 that has the same factors, or -1. */
static int64_t find_alike(const builder *b, int64_t row) {
    const int64_t below = row - b->shape->count[1];
    return are_alike(b, row, row - 1) ? row - 1 : are_alike(b, row, below) ? below : -1;
}

static pnbci_row_factors outline(const builder *b, int64_t row, float *factor) {
    const double *weight = pnbci_body_weights(b->problem->body, b->f, row);
    int64_t begin = 0, end = b->shape->count[0];
    while (weight && end > 0 && weight[end - 1] == 0)
        end--;
    while (weight && begin < end && weight[begin] == 0)
        begin++;
    return (pnbci_row_factors){(int32_t)(begin / PNBCI_GROUP * PNBCI_GROUP),
                               (int32_t)pnbci_padded(end), factor};
}

static pnbc_status list_rows(const builder *b) {
    pnbci_schur_family *family = b->family;
    const int64_t rows = pnbci_row_count(b->shape);
    const int64_t size = b->problem->couplings[b->f].rate_count * family->pitch;
    int64_t distinct = 0;
    float *next = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, family->row, rows));
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, family->repeats, rows));
    for (int64_t row = 0; row < rows; row++) {
        family->repeats[row] = find_alike(b, row) >= 0;
        distinct += !family->repeats[row];
    }
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, next, distinct * size));
    for (int64_t row = 0; row < rows; row++) {
        family->row[row] =
            family->repeats[row] ? family->row[find_alike(b, row)] : outline(b, row, next);
        next += family->repeats[row] ? 0 : size;
    }
    return PNBC_OK;
}

/* Steps through the nodes of a plane that lie on a face. `node` starts as {-1, 0, k}. */
static bool next_on_face(const builder *b, int64_t node[3], int *kind) {
    const pnbci_layout *layout = &b->problem->layout;
    const int64_t *count = b->shape->count;
    do {
        const bool whole = node[0] < 0 || *kind >= 3;
        node[0] = whole || node[0] == count[0] - 1 ? node[0] + 1 : count[0] - 1;
        if (node[0] == count[0]) {
            node[0] = 0;
            node[1]++;
        }
        if (node[1] == count[1])
            return false;
        *kind = pnbci_kind_of(layout, b->f, node);
    } while (*kind == 0);
    return true;
}

static int32_t offset_in_plane(const builder *b, int f, const int64_t node[3]) {
    return (int32_t)(node[1] * b->problem->layout.family[f].moments * b->family->pitch + node[0]);
}

/* The blocks of one face, as they act on the partner and on the family itself. */
typedef struct {
    float *cross, *own;
} face_blocks;

static pnbc_status copy_face(const builder *b, int d, int side, face_blocks *blocks) {
    const pnbci_problem *problem = b->problem;
    const int64_t moments = b->shape->moments;
    const pnbci_face *face = problem->body ? NULL : problem->face[d][side];
    const double length = pnbci_longest_side(problem);
    const double *own = b->odd                ? NULL
                        : problem->body       ? problem->body_walls->face[2 * d + side][b->f].flow
                        : face && moments > 1 ? face->self[b->f]
                                              : NULL;
    PNBCI_TRY(pnbci_single_matrix(own, moments, moments, problem->body ? 1 : length, b->pool,
                                  &blocks->own));
    return pnbci_single_matrix(face ? face->cross[b->f] : NULL, moments,
                               problem->layout.family[b->f ^ 1 << d].moments,
                               b->odd ? -length : length, b->pool, &blocks->cross);
}

static void append(pnbci_block_list *list, int64_t k, pnbci_node_block block) {
    if (block.matrix && block.factor != 0)
        list->block[list->first[k + 1]++] = block;
}

static void append_face(const builder *b, const face_blocks *blocks, int d, int side,
                        const int64_t node[3]) {
    const pnbci_problem *problem = b->problem;
    pnbci_schur_family *family = b->family;
    const int32_t to = offset_in_plane(b, b->f, node);
    const float volume =
        b->odd ? 1
               : family->width[0][node[0]] * family->width[1][node[1]] * family->width[2][node[2]];
    const double exposure = problem->body
                                ? pnbci_body_aperture(problem->body, d, side, b->f,
                                                      pnbci_face_index(b->shape, d, node)) *
                                      pnbci_longest_side(problem) /
                                      problem->layout.dim[d].norm[pnbci_parity(b->f, d)][node[d]]
                                : 1;
    int64_t beside[3] = {node[0], node[1], node[2]};
    beside[d] = side ? problem->layout.family[b->f ^ 1 << d].count[d] - 1 : 0;
    append(
        &family->list[d], node[2],
        (pnbci_node_block){offset_in_plane(b, b->f ^ 1 << d, beside), to, volume, blocks->cross});
    append(&family->list[PNBCI_OWN_BLOCKS], node[2],
           (pnbci_node_block){to, to, volume * (float)exposure, blocks->own});
}

/* A single moment needs none, unless a block adds to it before it is divided. */
static bool has_inverses(const pnbci_problem *problem, int f) {
    bool needed = problem->layout.family[f].moments > 1;
    for (int face = 0; face < PNBCI_FACES; face++) {
        const pnbci_face *at = problem->face[face / 2][face % 2];
        needed = needed || (at && at->cross[f]);
    }
    return needed && pnbci_degree_parity(f) && !problem->body;
}

static bool serves(const builder *b, const pnbci_face_inverse *inverse, int64_t row, int64_t i) {
    for (int c = 0; c < b->problem->constituents; c++)
        if (density_line(b, c, row)[i] != density_line(b, c, inverse->row)[inverse->i])
            return false;
    return true;
}

static int64_t inverse_size(int64_t moments) {
    return pnbci_padded(moments) * moments;
}

/* A node shares the inverse of the last one of its kind if it can. Until the inverses have their
 * memory, a block's `from` holds the number of its own. */
static pnbc_status append_inverse(const builder *b, int kind, const int64_t node[3],
                                  int64_t latest[PNBCI_NODE_KINDS]) {
    pnbci_schur_family *family = b->family;
    pnbci_block_list *list = &family->list[PNBCI_OWN_BLOCKS];
    const int64_t row = node[1] + node[2] * b->shape->count[1];
    if (latest[kind] == 0 || !serves(b, &family->inverse[latest[kind] - 1], row, node[0])) {
        PNBCI_TRY(PNBCI_POOL_GROW(b->pool, family->inverse, family->inverse_count));
        family->inverse[family->inverse_count++] = (pnbci_face_inverse){kind, row, node[0]};
        latest[kind] = family->inverse_count;
    }
    list->block[list->first[node[2] + 1]++] =
        (pnbci_node_block){(int32_t)latest[kind] - 1, offset_in_plane(b, b->f, node), 1, NULL};
    return PNBC_OK;
}

static pnbc_status place_inverses(const builder *b, double *room) {
    pnbci_schur_family *family = b->family;
    const pnbci_block_list *list = &family->list[PNBCI_OWN_BLOCKS];
    const int64_t size = inverse_size(b->shape->moments);
    *room -= (double)family->inverse_count * (double)size * sizeof(float);
    if (*room < 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(b->pool, family->inverses, family->inverse_count * size));
    for (int64_t n = 0; n < list->first[b->shape->count[2]]; n++) {
        list->block[n].matrix = family->inverses + list->block[n].from * size;
        list->block[n].from = list->block[n].to;
    }
    return PNBC_OK;
}

static pnbc_status list_blocks(const builder *b, double *room) {
    pnbci_block_list *list = b->family->list;
    const bool inverts = has_inverses(b->problem, b->f);
    face_blocks blocks[3][2] = {{{NULL, NULL}}};
    int64_t most[PNBCI_BLOCK_LISTS] = {0}, latest[PNBCI_NODE_KINDS] = {0}, all = 0;
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++) {
            if (!b->problem->layout.dim[d].face[side])
                continue;
            PNBCI_TRY(copy_face(b, d, side, &blocks[d][side]));
            most[d] += blocks[d][side].cross ? pnbci_face_count(b->shape, d) : 0;
            most[PNBCI_OWN_BLOCKS] +=
                blocks[d][side].own || inverts ? pnbci_face_count(b->shape, d) : 0;
        }
    for (int n = 0; n < PNBCI_BLOCK_LISTS; n++) {
        PNBCI_TRY(PNBCI_POOL_NEW(b->pool, list[n].block, most[n]));
        PNBCI_TRY(PNBCI_POOL_NEW(b->pool, list[n].first, b->shape->count[2] + 1));
        all += most[n];
    }
    for (int64_t k = 0; all > 0 && k < b->shape->count[2]; k++) {
        int kind = 0;
        for (int n = 0; n < PNBCI_BLOCK_LISTS; n++)
            list[n].first[k + 1] = list[n].first[k];
        for (int64_t node[3] = {-1, 0, k}; next_on_face(b, node, &kind);) {
            for (int d = 0; d < 3; d++) {
                const int side = pnbci_place_in(kind, d) - 1;
                if (side >= 0)
                    append_face(b, &blocks[d][side], d, side, node);
            }
            if (inverts)
                PNBCI_TRY(append_inverse(b, kind, node, latest));
        }
    }
    return inverts ? place_inverses(b, room) : PNBC_OK;
}

pnbc_status pnbci_schur_family_init(pnbci_schur_family *family, const pnbci_problem *problem, int f,
                                    int64_t pitch, double *room, pnbci_pool *pool) {
    const builder b = {family, problem, &problem->layout.family[f], f, pnbci_degree_parity(f),
                       pool};
    family->index = f;
    family->pitch = pitch;
    PNBCI_TRY(list_entries(&b));
    PNBCI_TRY(list_widths(&b));
    PNBCI_TRY(list_rows(&b));
    return list_blocks(&b, room);
}

int64_t pnbci_schur_family_work(const pnbci_layout *layout) {
    return pnbci_padded(pnbci_most_nodes(layout, 0)) + inverse_size(layout->most_moments) +
           2 * pnbci_padded(layout->most_moments);
}

static void fill_line(const pnbci_schur_family *family, const pnbci_problem *problem,
                      const pnbci_density_sum *rate, int64_t row, double *line, float *factor) {
    const int f = family->index;
    const pnbci_layout *layout = &problem->layout;
    const int64_t count = layout->family[f].count[0];
    const double side = pnbci_longest_side(problem);
    const int kind = pnbci_kind_of_row(layout, f, row);
    const bool *face = layout->dim[0].face;
    const int64_t bound[4] = {0, face[0], count - face[1], count};
    const bool inverts = has_inverses(problem, f);
    const int kinds[3] = {kind + 1, kind, kind + 2};
    pnbci_density_sum_line(problem, rate, f, row, 0, count, line);
    pnbci_body_weigh(problem->body, f, row, 0, count, line);
    for (int part = 0; part < 3 && !problem->body; part++) {
        if (bound[part] == bound[part + 1] || kinds[part] == 0)
            continue;
        const double own =
            layout->family[f].moments == 1 ? pnbci_face_entry(problem, f, kinds[part], 0, 0) : 0;
        for (int64_t i = bound[part]; i < bound[part + 1]; i++)
            line[i] = inverts ? 1 / side : line[i] + own;
    }
    if (pnbci_degree_parity(f))
        for (int64_t i = 0; i < count; i++)
            factor[i] = line[i] > 0 ? (float)(1 / (side * line[i])) : 0;
    else
        for (int64_t i = 0; i < count; i++)
            factor[i] = (float)(side * line[i]);
}

static void fill_inverse(const pnbci_schur_family *family, const pnbci_problem *problem,
                         const pnbci_kernel *kernel, const pnbci_rates *rates, int64_t n,
                         double *matrix) {
    const int f = family->index;
    const pnbci_face_inverse *at = &family->inverse[n];
    const pnbci_couplings *couplings = &problem->couplings[f];
    const int64_t moments = couplings->moments, size = inverse_size(moments);
    const double side = pnbci_longest_side(problem);
    double *rate = matrix + size;
    memset(matrix, 0, (size_t)size * sizeof *matrix);
    for (int d = 0; d < 3; d++) {
        const int place = pnbci_place_in(at->kind, d);
        const double *self = place ? problem->face[d][place - 1]->self[f] : NULL;
        for (int64_t e = 0; self && e < size; e++)
            matrix[e] += side * self[e];
    }
    for (int64_t r = 0; r < couplings->rate_count; r++)
        pnbci_density_sum_line(problem, &rates->rate[couplings->rate_index[r]], f, at->row, at->i,
                               1, &rate[r]);
    for (int64_t m = 0; m < moments; m++)
        matrix[m * (pnbci_padded(moments) + 1)] += side * rate[couplings->rate_of[m]];
    kernel->invert(matrix, moments, rate);
    for (int64_t e = 0; e < size; e++)
        family->inverses[n * size + e] = (float)matrix[e];
}

void pnbci_schur_family_fill(const pnbci_schur_family *family, const pnbci_problem *problem,
                             const pnbci_kernel *kernel, const pnbci_rates *rates,
                             pnbci_thread thread, double *work) {
    const pnbci_couplings *couplings = &problem->couplings[family->index];
    const int64_t rows = pnbci_row_count(&problem->layout.family[family->index]);
    for (int64_t row = pnbci_partition(thread, rows, 0); row < pnbci_partition(thread, rows, 1);
         row++)
        for (int64_t r = 0;
             !family->repeats[row] && family->row[row].end > 0 && r < couplings->rate_count; r++)
            fill_line(family, problem, &rates->rate[couplings->rate_index[r]], row, work,
                      family->row[row].factor + r * family->pitch);
    for (int64_t n = pnbci_partition(thread, family->inverse_count, 0);
         n < pnbci_partition(thread, family->inverse_count, 1); n++)
        fill_inverse(family, problem, kernel, rates, n, work);
}
