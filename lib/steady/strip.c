/* At order 2 a strip's matrix is block tridiagonal, with a block for each cell along the face: D_j
 * on the diagonal and B_j before it. Its factors L Sigma L^T are
 *
 *     Sigma_j = D_j - B_j G_j,     G_j = Sigma_(j-1)^-1 B_j^T,     L_(j,j-1) = G_j^T.
 *
 * Where the cells and the medium repeat, these settle within a few blocks, and the later blocks
 * share them. That leaves the matrix positive definite, whether they have settled or not. */
#include "steady/strip.h"

#include "operator/csr.h"
#include "operator/face_terms.h"
#include "problem/taps.h"

#include <string.h>

/* In nodes from the face: those of the strip, and those of the odd degrees that they stream into.
 */
enum { DEPTH = 2, ODD_DEPTH = 4 };

/* In blocks: how far the closure and the medium act, and how long the factors take to settle. */
enum { REACH = 3, SETTLING = 12 };

/* A face gains from a strip if degree 1 relaxes by less than this across some cell of it. */
static const double thin_cell = 0.1;

/* The diagonal is raised by this fraction, so that its inverse stays definite in floats. */
static const double regularity = 1e-5;

typedef struct {
    int family;
    int64_t at[3];
    int64_t first; /* its moments' place in its block */
    double volume;
} node;

/* Matrices are stored by padded columns. */
typedef struct {
    node *node, *end;
    int64_t first, size; /* its place in the strip's vectors */
    int64_t age;         /* the blocks since one whose D or B differs from those before */
    float *inverse, *lower, *upper; /* Sigma^-1, -G^T and -G */
} block;

struct pnbci_strip {
    int dim, side;
    double unit;
    int64_t first_cell, blocks; /* along the face */
    block *block;
    int64_t size, largest; /* of the vectors, and of a block, with padding */
    int64_t window;        /* the largest size of two neighbouring blocks */
    float *y, *x;
    double *work;
};

/* The cell that a node along the face belongs to. The closure of a high face takes two as one. */
static int64_t cell_of(const pnbci_dim *along, int parity, int64_t i) {
    const pnbc_sbp *sbp = along->sbp;
    const int64_t point = pnbci_sbp_point(sbp, parity, along->first[parity] + i);
    return pnbci_clamp((point - 1) / 2, 0, sbp->cells - 1 - (sbp->end[1] == PNBCI_END_CLOSURE));
}

static int64_t block_of(const pnbci_strip *strip, const pnbci_layout *layout, int f, int64_t i) {
    const int along = !strip->dim;
    return cell_of(&layout->dim[along], pnbci_parity(f, along), i) - strip->first_cell;
}

static node node_at(const pnbci_strip *strip, const pnbci_layout *layout, int f, int64_t i,
                    int64_t depth) {
    node n = {.family = f, .volume = 1};
    n.at[!strip->dim] = i;
    n.at[strip->dim] = strip->side ? layout->family[f].count[strip->dim] - 1 - depth : depth;
    for (int d = 0; d < 2; d++)
        n.volume *= layout->dim[d].norm[pnbci_parity(f, d)][n.at[d]];
    return n;
}

/* The nodes of a family along the face that may be in a block, from `range[0]` up to `range[1]`. */
static void find_near(const pnbci_strip *strip, const pnbci_layout *layout, int f, int64_t j,
                      int64_t range[2]) {
    const int along = !strip->dim;
    const int64_t i = strip->first_cell + j - layout->dim[along].first[pnbci_parity(f, along)];
    const int64_t count = layout->family[f].moments > 0 ? layout->family[f].count[along] : 0;
    range[0] = pnbci_clamp(i - 2, 0, count);
    range[1] = pnbci_clamp(i + 4, 0, count);
}

static double density_at(const pnbci_problem *problem, int c, node n) {
    return problem->constituent[c].density.line[n.family][n.at[1]][n.at[0]];
}

static bool is_thin(const pnbci_strip *strip, const pnbci_operator *op) {
    const pnbci_problem *problem = op->plan->problem;
    const pnbci_dim *normal = &problem->layout.dim[strip->dim];
    const double scale =
        normal->sbp->scale[PNBC_EVEN][strip->side ? normal->sbp->count[PNBC_EVEN] - 1 : 0];
    for (int64_t i = 0; i < problem->layout.family[0].count[!strip->dim]; i++) {
        const node n = node_at(strip, &problem->layout, 0, i, 0);
        double rate;
        pnbci_density_sum_line(problem, &op->coefficients.rates.rate[1], 0, n.at[1], n.at[0], 1,
                               &rate);
        if (rate < thin_cell * scale)
            return true;
    }
    return false;
}

/* If the matrix is singular, the solution must not
 * take up what it leaves undetermined, which only the diffusion problems ensure. */
static bool suits(const pnbci_problem *problem, int dim, int side) {
    const pnbci_layout *layout = &problem->layout;
    if (layout->dims != 2 || !layout->dim[dim].face[side] || !problem->system->l ||
        problem->system->degree < 2 || pnbci_faces_may_be_singular(problem))
        return false;
    for (int d = 0; d < 2; d++)
        if (layout->dim[d].sbp->order != 2 || layout->dim[d].count[PNBC_ODD] < ODD_DEPTH + 1)
            return false;
    return true;
}

/* Below a cut, and at both ends of a ring, some odd nodes are out of reach. */
static void find_cells(pnbci_strip *strip, const pnbci_dim *along) {
    const bool periodic = along->sbp->end[0] == PNBCI_END_PERIODIC;
    strip->first_cell = cell_of(along, PNBC_EVEN, 0) + periodic;
    strip->blocks = cell_of(along, PNBC_EVEN, along->count[PNBC_EVEN] - 1) + 1 -
                    (periodic || along->cut[1]) - strip->first_cell;
}

/* Lists a block's nodes from `next` on. */
static void list_nodes(pnbci_strip *strip, const pnbci_layout *layout, int64_t j, node *next) {
    block *b = &strip->block[j];
    *b = (block){next, next, .first = strip->size};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        int64_t range[2];
        find_near(strip, layout, f, j, range);
        for (int64_t i = range[0]; pnbci_degree_parity(f) == 0 && i < range[1]; i++)
            for (int64_t depth = 0; block_of(strip, layout, f, i) == j && depth < DEPTH; depth++) {
                *b->end = node_at(strip, layout, f, i, depth);
                b->end++->first = b->size;
                b->size += layout->family[f].moments;
            }
    }
    strip->size += pnbci_padded(b->size);
    strip->largest = pnbci_clamp(pnbci_padded(b->size), strip->largest, INT64_MAX);
    strip->window = pnbci_clamp(b->size + (j > 0 ? b[-1].size : 0), strip->window, INT64_MAX);
}

/* Whether the nodes at one place along the face have the volumes and densities of those before. */
static bool repeats(const pnbci_strip *strip, const pnbci_problem *problem, int f, int64_t i) {
    for (int64_t depth = 0; depth < ODD_DEPTH; depth++) {
        const node a = node_at(strip, &problem->layout, f, i, depth);
        const node b = node_at(strip, &problem->layout, f, i - 1, depth);
        if (a.volume != b.volume)
            return false;
        for (int c = 0; c < problem->constituents; c++)
            if (density_at(problem, c, a) != density_at(problem, c, b))
                return false;
    }
    return true;
}

static void find_ages(const pnbci_strip *strip, const pnbci_problem *problem) {
    const pnbci_layout *layout = &problem->layout;
    for (int64_t j = REACH; j < strip->blocks - REACH; j++)
        strip->block[j].age = 1;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t i = 1;
             layout->family[f].moments > 0 && i < layout->family[f].count[!strip->dim]; i++) {
            const int64_t j = block_of(strip, layout, f, i);
            for (int64_t near = j - 1; near <= j + 1 && !repeats(strip, problem, f, i); near++)
                strip->block[pnbci_clamp(near, 0, strip->blocks - 1)].age = 0;
        }
    for (int64_t j = 1; j < strip->blocks; j++)
        strip->block[j].age *= strip->block[j - 1].age + 1;
}

/* Places the factors from `floats` on, unless that is NULL. Gives their size. */
static int64_t place_factors(const pnbci_strip *strip, float *floats) {
    int64_t used = 0;
    for (block *b = strip->block; b < strip->block + strip->blocks; b++) {
        const int64_t before = b > strip->block ? b[-1].size : 0;
        const int64_t sizes[3] = {pnbci_padded(b->size) * b->size, pnbci_padded(b->size) * before,
                                  pnbci_padded(before) * b->size};
        if (floats) {
            b->inverse = b->age > SETTLING ? b[-1].inverse : floats + used;
            b->lower = b->inverse + sizes[0];
            b->upper = b->lower + sizes[1];
        }
        used += b->age > SETTLING ? 0 : sizes[0] + sizes[1] + sizes[2];
    }
    return used;
}

/* The doubles of an `assembly`. */
static int64_t work_size(const pnbci_strip *strip, const pnbci_layout *layout) {
    const int64_t pitch = pnbci_padded(layout->most_moments);
    return strip->largest * (strip->window + 2 * strip->largest + 1) +
           pitch * (strip->window + pitch + 1 + strip->largest);
}

static pnbc_status allocate(pnbci_strip *strip, const pnbci_problem *problem, double most_bytes,
                            pnbci_pool *pool, pnbci_pool *scratch) {
    node *nodes;
    float *floats;
    int64_t count = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (pnbci_even_rows(&problem->layout, f) > 0)
            count += DEPTH * problem->layout.family[f].count[!strip->dim];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, nodes, count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, strip->block, strip->blocks));
    for (int64_t j = 0; j < strip->blocks; j++)
        list_nodes(strip, &problem->layout, j, j > 0 ? strip->block[j - 1].end : nodes);
    find_ages(strip, problem);
    const int64_t size = place_factors(strip, NULL) + 2 * strip->size;
    const int64_t work = work_size(strip, &problem->layout);
    if ((double)size * sizeof *floats + (double)work * sizeof *strip->work > most_bytes)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, floats, size));
    strip->y = floats + place_factors(strip, floats);
    strip->x = strip->y + strip->size;
    return PNBCI_POOL_NEW(scratch, strip->work, work);
}

pnbc_status pnbci_strip_create(const pnbci_operator *op, int dim, int side, double unit,
                               double most_bytes, pnbci_pool *pool, pnbci_pool *scratch,
                               pnbci_strip **strip) {
    const pnbci_problem *problem = op->plan->problem;
    pnbci_strip draft = {dim, side, .unit = unit};
    *strip = NULL;
    if (!suits(problem, dim, side) || !is_thin(&draft, op))
        return PNBC_OK;
    find_cells(&draft, &problem->layout.dim[!dim]);
    PNBCI_TRY(allocate(&draft, problem, most_bytes, pool, scratch));
    if (!draft.work)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, *strip, 1));
    **strip = draft;
    return PNBC_OK;
}

/* The work on one block. Its window is the unknowns of the block before and then its own. */
typedef struct {
    const pnbci_strip *strip;
    const pnbci_operator *op;
    const block *block;
    int64_t before, pitch; /* the size of the block before, and the padded size of this one */
    double *row;           /* [B D] */
    double *inverse;       /* the latest Sigma^-1 */
    double *scratch;
} assembly;

/* Where the moments of a node are in the window, or -1. */
static int64_t place_in_window(const assembly *a, int f, const int64_t at[3]) {
    for (const node *n = a->block[a->before > 0 ? -1 : 0].node; n < a->block->end; n++)
        if (n->family == f && n->at[0] == at[0] && n->at[1] == at[1])
            return n->first + (n < a->block->node ? 0 : a->before);
    return -1;
}

/* Adds factor times C at a node to a matrix. */
static void add_relaxation(const assembly *a, const node *n, double factor, double *matrix,
                           int64_t pitch) {
    const pnbci_problem *problem = a->op->plan->problem;
    const int64_t moments = problem->layout.family[n->family].moments;
    for (int64_t m = 0; m < moments; m++) {
        const pnbci_unknown unknown = {n->family, m, {n->at[0], n->at[1], 0}};
        matrix[m * pitch + m] += factor * pnbci_rate_of(problem, &a->op->coefficients, &unknown);
    }
    const int kind = pnbci_kind_of(&problem->layout, n->family, n->at);
    for (int64_t j = 0; kind > 0 && j < moments; j++)
        for (int64_t i = 0; i < moments; i++)
            matrix[j * pitch + i] += factor * pnbci_face_entry(problem, n->family, kind, i, j);
}

/* Adds to k the rows of K* at an odd node that come from one dimension. */
static void add_streaming(const assembly *a, const node *odd, int d, double *k) {
    const pnbci_problem *problem = a->op->plan->problem;
    const pnbci_layout *layout = &problem->layout;
    const pnbci_sparse *matrix = &problem->system->a[layout->dim[d].axis];
    const int f = odd->family ^ 1 << d;
    const int64_t pitch = pnbci_padded(layout->family[odd->family].moments);
    int64_t at[3] = {odd->at[0], odd->at[1], 0};
    pnbci_taps taps;
    pnbci_taps_at(problem, d, pnbci_parity(odd->family, d), odd->at[d], &taps);
    for (int t = 0; t < taps.count; t++) {
        at[d] = taps.index[t];
        const int64_t place = taps.place[t] == PNBCI_OWN ? place_in_window(a, f, at) : -1;
        for (int64_t m = 0; place >= 0 && m < layout->family[f].moments; m++) {
            const int64_t i = layout->stored[layout->family[f].first_slot + m];
            for (int64_t e = matrix->start[i]; e < matrix->start[i + 1]; e++)
                k[(place + m) * pitch + pnbci_within(layout, odd->family, matrix->column[e])] +=
                    matrix->value[e] * taps.weight[t] * taps.scale *
                    pnbci_tap_factor(problem, d, &taps, t, matrix->column[e], i);
        }
    }
}

/* Likewise those that come from a face in that dimension. */
static void add_cross_terms(const assembly *a, const node *odd, int d, double *k) {
    const pnbci_problem *problem = a->op->plan->problem;
    const pnbci_family *partner = &problem->layout.family[odd->family ^ 1 << d];
    const int64_t moments = problem->layout.family[odd->family].moments;
    const int kind = pnbci_kind_of(&problem->layout, odd->family, odd->at);
    int64_t at[3] = {odd->at[0], odd->at[1], 0};
    at[d] = odd->at[d] > 0 ? partner->count[d] - 1 : 0;
    const int64_t place =
        pnbci_place_in(kind, d) ? place_in_window(a, odd->family ^ 1 << d, at) : -1;
    for (int64_t j = 0; place >= 0 && j < partner->moments; j++)
        for (int64_t i = 0; i < moments; i++)
            k[(place + j) * pnbci_padded(moments) + i] +=
                pnbci_face_cross_entry(problem, odd->family, kind, d, i, j);
}

static bool is_zero(const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (values[i] != 0)
            return false;
    return true;
}

/* Adds the node's K C_odd^-1 K*. */
static void add_odd_node(const assembly *a, const node *odd) {
    const pnbci_kernel *kernel = a->op->plan->kernel;
    const int64_t n = a->op->plan->problem->layout.family[odd->family].moments,
                  pitch = pnbci_padded(n);
    const int64_t size = a->block->size, window = a->before + size;
    double *k = a->scratch, *c = k + window * pitch, *column = c + n * pitch, *own = column + pitch;
    memset(k, 0, (size_t)((window + n) * pitch) * sizeof *k);
    for (int d = 0; d < 2; d++) {
        add_streaming(a, odd, d, k);
        add_cross_terms(a, odd, d, k);
    }
    if (is_zero(k + a->before * pitch, size * pitch))
        return;
    add_relaxation(a, odd, 1 / (a->strip->unit * odd->volume), c, pitch);
    kernel->invert(c, n, column);
    for (int64_t m = 0; m < n; m++)
        for (int64_t i = 0; i < a->pitch; i++)
            own[m * a->pitch + i] = i < size ? k[(a->before + i) * pitch + m] : 0;
    for (int64_t w = 0; w < window; w++) {
        if (is_zero(k + w * pitch, n))
            continue;
        kernel->multiply(c, n, n, k + w * pitch, 1, false, column);
        kernel->multiply(own, size, n, column, 1, true, a->row + w * a->pitch);
    }
}

static void assemble(const assembly *a) {
    const pnbci_layout *layout = &a->op->plan->problem->layout;
    double *diagonal = a->row + a->before * a->pitch;
    memset(a->row, 0, (size_t)((a->before + a->block->size) * a->pitch) * sizeof *a->row);
    for (const node *n = a->block->node; n < a->block->end; n++)
        add_relaxation(a, n, a->strip->unit * n->volume, diagonal + n->first * (a->pitch + 1),
                       a->pitch);
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        int64_t range[2];
        find_near(a->strip, layout, f, a->block - a->strip->block, range);
        for (int64_t i = range[0]; pnbci_degree_parity(f) == 1 && i < range[1]; i++)
            for (int64_t depth = 0; depth < ODD_DEPTH; depth++) {
                const node odd = node_at(a->strip, layout, f, i, depth);
                add_odd_node(a, &odd);
            }
    }
    for (int64_t i = 0; i < a->block->size; i++)
        diagonal[i * (a->pitch + 1)] *= 1 + regularity;
}

static void eliminate(const assembly *a) {
    const pnbci_kernel *kernel = a->op->plan->kernel;
    const block *b = a->block;
    const int64_t pitch = a->pitch, pitch_before = pnbci_padded(a->before), bytes = sizeof *a->row;
    double *sigma = a->scratch, *g = sigma + b->size * pitch;
    memcpy(sigma, a->row + a->before * pitch, (size_t)(b->size * pitch * bytes));
    for (int64_t i = 0; a->before > 0 && i < b->size; i++) {
        kernel->multiply(a->inverse, a->before, a->before, a->row + i, pitch, false, g);
        for (int64_t n = 0; n < a->before; n++) {
            g[n] = -g[n];
            b->upper[i * pitch_before + n] = b->lower[n * pitch + i] = (float)g[n];
        }
        kernel->multiply(a->row, b->size, a->before, g, 1, true, sigma + i * pitch);
    }
    kernel->invert(sigma, b->size, g);
    memcpy(a->inverse, sigma, (size_t)(b->size * pitch * bytes));
    for (int64_t i = 0; i < b->size; i++)
        for (int64_t n = 0; n <= i; n++)
            b->inverse[i * pitch + n] = b->inverse[n * pitch + i] = (float)sigma[i * pitch + n];
}

void pnbci_strip_factor(pnbci_strip *strip, const pnbci_operator *op) {
    double *inverse = strip->work + strip->largest * strip->window;
    for (const block *b = strip->block; b < strip->block + strip->blocks; b++) {
        const assembly a = {strip,
                            op,
                            b,
                            b > strip->block ? b[-1].size : 0,
                            pnbci_padded(b->size),
                            strip->work,
                            inverse,
                            inverse + strip->largest * strip->largest};
        if (b->age == 0)
            assemble(&a);
        if (b->age <= SETTLING)
            eliminate(&a);
    }
}

static void load(const pnbci_strip *strip, const pnbci_family *families, const double *r,
                 double factor) {
    for (const block *b = strip->block; b < strip->block + strip->blocks; b++)
        for (const node *n = b->node; n < b->end; n++) {
            const pnbci_segment at = pnbci_node_segment(&families[n->family], n->at);
            float *y = strip->y + b->first + n->first;
            for (int64_t m = 0; m < families[n->family].moments; m++)
                y[m] = (float)(factor * n->volume * r[at.offset + m * at.pitch]);
        }
}

double pnbci_strip_solve(pnbci_strip *strip, const pnbci_plan *plan, const pnbci_family *families,
                         const double *r, double factor) {
    const pnbci_solver_kernel *kernel = plan->kernel->solver;
    float *y = strip->y, *x = strip->x;
    memset(y, 0, (size_t)(2 * strip->size) * sizeof *y);
    load(strip, families, r, factor);
    for (const block *b = strip->block + 1; b < strip->block + strip->blocks; b++)
        kernel->multiply_add(b->lower, b->size, b[-1].size, y + b[-1].first, y + b->first);
    for (const block *b = strip->block; b < strip->block + strip->blocks; b++)
        kernel->multiply_add(b->inverse, b->size, b->size, y + b->first, x + b->first);
    const double product = kernel->replace(strip->size, x, y);
    for (const block *b = strip->block + strip->blocks - 1; b > strip->block; b--)
        kernel->multiply_add(b->upper, b[-1].size, b->size, x + b->first, x + b[-1].first);
    return product;
}

void pnbci_strip_add(const pnbci_strip *strip, const pnbci_layout *layout, double factor,
                     double *p) {
    for (const block *b = strip->block; b < strip->block + strip->blocks; b++)
        for (const node *n = b->node; n < b->end; n++) {
            const pnbci_segment at = pnbci_node_segment(&layout->family[n->family], n->at);
            const float *x = strip->x + b->first + n->first;
            for (int64_t m = 0; m < layout->family[n->family].moments; m++)
                p[at.offset + m * at.pitch] += factor * (double)x[m];
        }
}
