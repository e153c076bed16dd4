/* Along dimension d, v has the conductivity (A_d v)^T C_odd^-1 (A_d v), at the nodes of the family
 * that it streams into. Its relaxation is v^T C_even v. */
#include "steady/diffusion.h"

#include "core/dense.h"
#include "steady/directions.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Per longest side of the box. The first two keep a matrix regular: that of a closed box, and that
 * of end modes which alpha = 1 leaves undamped. */
static const double least_rate = 1e-7, least_face_rate = 1, least_odd_rate = 1e-4;

/* Smaller row sums could make a cycle overflow. */
static const float least_row_sum = 1e-28F;

static pnbc_status find_spectrum(const pnbci_problem *problem, int f, int kind,
                                 pnbci_odd_spectrum *spectrum, pnbci_pool *pool) {
    const pnbci_couplings *couplings = &problem->couplings[f];
    const int64_t n = couplings->moments, rates = couplings->rate_count;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, spectrum->values, n));
    if (n > PNBCI_MOST_MIXED_MOMENTS) {
        for (int64_t i = 0; i < n; i++)
            spectrum->values[i] = pnbci_face_entry(problem, f, kind, i, i);
        return PNBC_OK;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, spectrum->vectors, n * (2 * n + rates)));
    double *sum = spectrum->vectors + n * n;
    spectrum->mixture = sum + n * n;
    for (int64_t e = 0; e < n * n; e++)
        sum[e] = pnbci_face_entry(problem, f, kind, e / n, e % n);
    PNBCI_TRY(pnbci_dense_eigen(n, sum, spectrum->values, spectrum->vectors));
    for (int64_t e = 0; e < n * n; e++)
        spectrum->mixture[e / n * rates + couplings->rate_of[e % n]] +=
            spectrum->vectors[e] * spectrum->vectors[e];
    return PNBC_OK;
}

static bool has_same_blocks(const pnbci_problem *problem, int f, int kind, int other) {
    const int64_t n = problem->layout.family[f].moments;
    for (int64_t e = 0; e < n * n; e++)
        if (pnbci_face_entry(problem, f, kind, e / n, e % n) !=
            pnbci_face_entry(problem, f, other, e / n, e % n))
            return false;
    return true;
}

/* Opposite faces often have the same blocks. Gives an earlier kind that does, or else this one. */
static int find_alike(const pnbci_problem *problem, int f, int kind) {
    for (int d = 0; d < 3; d++) {
        const int low = kind - pnbci_kind_digit(d);
        if (pnbci_place_in(kind, d) == 2 && pnbci_has_kind(&problem->layout, low) &&
            has_same_blocks(problem, f, kind, low))
            return low;
    }
    return kind;
}

static pnbc_status find_spectra(pnbci_diffusion *diffusion, int f, pnbci_pool *pool) {
    const pnbci_problem *problem = diffusion->problem;
    pnbci_odd_spectrum *spectra = diffusion->spectrum[f];
    for (int kind = 1; kind < PNBCI_NODE_KINDS; kind++) {
        if (!pnbci_has_kind(&problem->layout, kind))
            continue;
        const int first = find_alike(problem, f, kind);
        if (first == kind)
            PNBCI_TRY(find_spectrum(problem, f, kind, &spectra[kind], pool));
        spectra[kind] = spectra[first];
    }
    return PNBC_OK;
}

/* One thread's work on one problem. */
typedef struct {
    const pnbci_diffusion *diffusion;
    const pnbci_layout *layout;
    const pnbci_level *level;
    int family;
    double side;  /* the longest of the box */
    double order; /* along a radius: the root mean square of the azimuthal orders of v */
    double
        *weights;  /* [kind][moment]: the squares of A_d v in each spectrum, or by distinct rate */
    double *rates; /* [distinct rate][node] of a row */
    double *line, *sum;
    int64_t row; /* that `line` is for, or -1 */
    int kind;    /* of its inner nodes */
} assembly;

pnbc_status pnbci_diffusion_prepare(pnbci_diffusion *diffusion, int threads, pnbci_pool *pool) {
    const pnbci_problem *problem = diffusion->problem;
    const pnbci_layout *layout = &problem->layout;
    int64_t rates = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        if (layout->family[f].moments == 0)
            continue;
        rates = pnbci_clamp(problem->couplings[f].rate_count, rates, INT64_MAX);
        if (pnbci_degree_parity(f) == 1)
            PNBCI_TRY(find_spectra(diffusion, f, pool));
        for (int d = 0; pnbci_degree_parity(f) == 0 && d < layout->dims; d++) {
            pnbci_contributions *list = &diffusion->contributions[d][pnbci_parity(f, d)];
            if (!list->item)
                PNBCI_TRY(pnbci_contributions_init(list, problem, d, pnbci_parity(f, d),
                                                   diffusion->modes[f].at[d], pool));
        }
    }
    if (problem->body)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, diffusion->forms, threads * problem->body->surface.normals));
    diffusion->work_size =
        (PNBCI_NODE_KINDS + 1) * layout->most_moments + (rates + 2) * pnbci_most_nodes(layout, 0);
    return PNBCI_POOL_NEW(pool, diffusion->work, pnbci_product(threads, diffusion->work_size));
}

static double *weights_of(const assembly *a, int kind) {
    return a->weights + kind * a->layout->most_moments;
}

static void weigh_by_rate(const assembly *a, int f, const double *v) {
    const pnbci_couplings *couplings = &a->diffusion->problem->couplings[f];
    memset(a->weights, 0, (size_t)couplings->rate_count * sizeof *a->weights);
    for (int64_t m = 0; m < couplings->moments; m++)
        a->weights[couplings->rate_of[m]] += v[m] * v[m];
}

static void weigh_by_spectra(const assembly *a, int f, const double *v) {
    const int64_t n = a->layout->family[f].moments;
    for (int kind = 1; kind < PNBCI_NODE_KINDS; kind++) {
        const pnbci_odd_spectrum *spectrum = &a->diffusion->spectrum[f][kind];
        for (int64_t j = 0; spectrum->values && j < n; j++) {
            double part = spectrum->vectors ? 0 : v[j];
            for (int64_t m = 0; spectrum->vectors && m < n; m++)
                part += spectrum->vectors[j * n + m] * v[m];
            weights_of(a, kind)[j] = part * part;
        }
    }
}

/* v^T B v, as the first weight of each kind. */
static void weigh_blocks(const assembly *a, const double *v) {
    for (int kind = 1; kind < PNBCI_NODE_KINDS; kind++)
        if (pnbci_has_kind(a->layout, kind))
            weights_of(a, kind)[0] = pnbci_face_form(a->diffusion->problem, a->family, kind, v);
}

/* What `line` is to hold at the nodes of a row from `begin` up to `end`, which are of one kind. */
typedef void (*node_function)(const assembly *a, int f, int kind, int64_t begin, int64_t end);

static void add_rates(const assembly *a, int f, const double *weights, int64_t begin, int64_t end,
                      double *sum) {
    for (int64_t r = 0; r < a->diffusion->problem->couplings[f].rate_count; r++) {
        const double *rate = a->rates + r * a->layout->family[f].count[0];
        const double weight = weights[r];
#pragma omp simd
        for (int64_t i = begin; i < end; i++)
            sum[i] += weight * rate[i];
    }
}

/* Where the end mode of a corner is undetermined, it keeps whatever rounding puts into
 * it. The rate of a face, 1 / the width of a cell, keeps that small. */
static double least_relaxation(const assembly *a, int kind) {
    double least = (kind && !a->diffusion->problem->body ? least_face_rate : least_rate) / a->side;
    for (int d = 0; kind > 0 && d < 3; d++) {
        const int place = pnbci_place_in(kind, d);
        if (place > 0 && kind != place * pnbci_kind_digit(d) &&
            pnbci_faces_may_be_singular(a->diffusion->problem)) {
            const pnbc_sbp *sbp = a->layout->dim[d].sbp;
            least = fmax(least, sbp->scale[PNBC_EVEN][place == 1 ? 0 : sbp->count[PNBC_EVEN] - 1]);
        }
    }
    return least;
}

static void find_relaxation(const assembly *a, int f, int kind, int64_t begin, int64_t end) {
    const double least = least_relaxation(a, kind);
    const double of_faces = kind ? weights_of(a, kind)[0] : 0;
    add_rates(a, f, a->weights, begin, end, a->line);
    for (int64_t i = begin; i < end; i++)
        a->line[i] = a->line[i] + of_faces > least ? a->line[i] + of_faces : least;
}

/* Adds weight / (rate + more). */
static void add_inverse(const assembly *a, double weight, const double *rate, double more,
                        int64_t begin, int64_t end) {
    const double least = least_odd_rate / a->side;
    more += a->diffusion->extra;
#pragma omp simd
    for (int64_t i = begin; i < end; i++)
        a->line[i] += weight / (rate[i] + more > least ? rate[i] + more : least);
}

/* The same at the end of a line, for all the vectors of a spectrum that has them. */
static double sum_inverses(const assembly *a, int f, int kind, int64_t i) {
    const pnbci_couplings *couplings = &a->diffusion->problem->couplings[f];
    const pnbci_odd_spectrum *spectrum = &a->diffusion->spectrum[f][kind];
    const double *mixture = spectrum->mixture, *weights = weights_of(a, kind);
    const double least = least_odd_rate / a->side;
    const int64_t count = a->layout->family[f].count[0];
    double sum = 0;
    for (int64_t j = 0; j < couplings->moments; j++) {
        double rate = 0;
        for (int64_t r = 0; r < couplings->rate_count; r++)
            rate += *mixture++ * a->rates[r * count + i];
        rate += spectrum->values[j] + a->diffusion->extra;
        sum += weights[j] / (rate > least ? rate : least);
    }
    return sum;
}

static void find_conductivity(const assembly *a, int f, int kind, int64_t begin, int64_t end) {
    const pnbci_couplings *couplings = &a->diffusion->problem->couplings[f];
    const pnbci_odd_spectrum *spectrum = &a->diffusion->spectrum[f][kind];
    const int64_t count = a->layout->family[f].count[0];
    const double *weights = weights_of(a, kind);
    if (spectrum->mixture && end == begin + 1) {
        a->line[begin] += sum_inverses(a, f, kind, begin);
        return;
    }
    for (int64_t j = 0; j < (kind ? couplings->moments : couplings->rate_count); j++) {
        if (weights[j] == 0)
            continue;
        const double *rate = a->sum;
        if (spectrum->mixture) {
            memset(a->sum + begin, 0, (size_t)(end - begin) * sizeof *a->sum);
            add_rates(a, f, spectrum->mixture + j * couplings->rate_count, begin, end, a->sum);
        } else {
            rate = a->rates + (kind ? couplings->rate_of[j] : j) * count;
        }
        add_inverse(a, weights[j], rate, kind ? spectrum->values[j] : 0, begin, end);
    }
}

static bool has_same_densities(const pnbci_problem *problem, int f, int64_t row, int64_t other) {
    for (int c = 0; c < problem->constituents; c++) {
        const double *const *line = problem->constituent[c].density.line[f];
        if (line[row] != line[other])
            return false;
    }
    return true;
}

/* Fills `line` for a row of the family f, without a body's weights. */
static void fill_line(assembly *a, int f, int64_t j, int64_t k, node_function function) {
    const pnbci_problem *problem = a->diffusion->problem;
    const pnbci_couplings *couplings = &problem->couplings[f];
    const int64_t n = a->layout->family[f].count[0], row = j + k * a->layout->family[f].count[1];
    const int kind = pnbci_kind_of_row(a->layout, f, row);
    a->row = -1;
    for (int64_t r = 0; r < couplings->rate_count; r++)
        pnbci_density_sum_line(problem, &a->diffusion->rates->rate[couplings->rate_index[r]], f,
                               row, 0, n, a->rates + r * n);
    memset(a->line, 0, (size_t)n * sizeof *a->line);
    const bool *face = a->layout->dim[0].face;
    function(a, f, kind, face[0], n - face[1]);
    if (face[0])
        function(a, f, kind + 1, 0, 1);
    if (face[1])
        function(a, f, kind + 2, n - 1, n);
}

/* The same with them, unless `line` holds that already. */
static void find_line(assembly *a, int f, int64_t j, int64_t k, node_function function) {
    const pnbci_problem *problem = a->diffusion->problem;
    const int64_t n = a->layout->family[f].count[0], row = j + k * a->layout->family[f].count[1];
    const int kind = pnbci_kind_of_row(a->layout, f, row);
    const double *weight = pnbci_body_weights(problem->body, f, row);
    if (a->row >= 0 && kind == a->kind && has_same_densities(problem, f, row, a->row) &&
        weight == pnbci_body_weights(problem->body, f, a->row))
        return;
    fill_line(a, f, j, k, function);
    a->row = row;
    a->kind = kind;
    /* A relaxation goes as W, and a conductivity as 1 / W. */
    for (int64_t i = 0; weight && i < n; i++)
        a->line[i] *=
            pnbci_degree_parity(f) ? (weight[i] > 0) / fmax(weight[i], DBL_MIN) : weight[i];
}

static double norm_at(const assembly *a, int d, int64_t node) {
    return a->layout->dim[d].norm[pnbci_parity(a->family, d)][node];
}

/* Adds factor times `line` times the norm along it. */
static void add_line(const assembly *a, double factor, float *to) {
    const double *norm = a->layout->dim[0].norm[pnbci_parity(a->family, 0)];
#pragma omp simd
    for (int64_t i = 0; i < a->level->count[0]; i++)
        to[i] += (float)(factor * norm[i] * a->line[i]);
}

static void add_relaxation(assembly *a, const double *v) {
    const pnbci_level *level = a->level;
    weigh_by_rate(a, a->family, v);
    weigh_blocks(a, v);
    a->row = -1;
    for (int64_t k = 0; k < level->count[2]; k++)
        for (int64_t j = 0; j < level->count[1]; j++) {
            float *row_sum = level->matrix.diagonal + pnbci_level_offset(level, j, k);
            find_line(a, a->family, j, k, find_relaxation);
            add_line(a, a->diffusion->unit * norm_at(a, 1, j) * norm_at(a, 2, k), row_sum);
            for (int64_t i = 0; i < level->count[0]; i++)
                row_sum[i] = row_sum[i] > least_row_sum ? row_sum[i] : least_row_sum;
        }
}

/* A trace is the integral of the derivative, so away from the face it hardly feels the end mode
 * (1, -2). Row sums t0 and t1 would give that mode t0 + 4 t1, where it has (t0 - 2 t1)^2. This
 * moves weight from the second node to the first, which mends that and keeps their sum. */
static void correct_end_mode(const assembly *a, int64_t patch, int index, const double *forms) {
    const pnbci_body *body = a->diffusion->problem->body;
    const pnbci_surface *surface = &body->surface;
    const pnbci_trace_tap *begin = pnbci_trace_of(surface, patch, index);
    const pnbci_trace_tap *end = pnbci_trace_of(surface, patch, index + 1);
    for (int pair = 0; pair < (end - begin) * (end - begin); pair++) {
        const pnbci_trace_tap *tap[2] = {begin + pair / (end - begin),
                                         begin + pair % (end - begin)};
        const pnbci_surface_node *first = &surface->node[tap[0]->node],
                                 *second = &surface->node[tap[1]->node];
        const int faces = first->faces & ~second->faces, d = faces > 15 ? 2 : faces > 3;
        if (!faces || !first->held || !second->held ||
            llabs(first->node[d] - second->node[d]) != 1 ||
            a->diffusion->modes[a->family].at[d][first->node[d] > 0].nodes == 0)
            continue;
        const double t0 = fabs(tap[0]->weight), t1 = fabs(tap[1]->weight);
        const double moved = 0.999 * (t0 + 4 * t1 - (t0 - 2 * t1) * (t0 - 2 * t1)) / 3 *
                             a->diffusion->unit * body->cut.patch[patch].area *
                             forms[surface->normal_of[patch]];
        float *row_sum = a->level->matrix.diagonal;
        row_sum[pnbci_level_offset(a->level, first->node[1], first->node[2]) + first->node[0]] +=
            (float)moved;
        row_sum[pnbci_level_offset(a->level, second->node[1], second->node[2]) + second->node[0]] -=
            (float)moved;
    }
}

/* The row sums of v^T S v. `forms` has room for one number for each normal. */
static void add_walls_of_body(const assembly *a, const double *v, double *forms) {
    const pnbci_problem *problem = a->diffusion->problem;
    const pnbci_surface *surface = &problem->body->surface;
    double of_face[PNBCI_FACES];
    pnbci_body_wall_forms(problem->body, problem->body_walls, a->family, v, forms, of_face);
    for (int64_t n = 0; n < surface->nodes; n++) {
        const pnbci_surface_node *node = &surface->node[n];
        if (node->family == a->family && node->held)
            a->level->matrix.diagonal[pnbci_level_offset(a->level, node->node[1], node->node[2]) +
                                      node->node[0]] +=
                (float)(a->diffusion->unit * node->volume *
                        pnbci_surface_row_sum(surface, n, forms, 1, of_face));
    }
    int index = 0;
    while (surface->family[index] != a->family)
        index++;
    for (int64_t n = 0; n < surface->acting_count; n++)
        correct_end_mode(a, surface->acting[n], index, forms);
}

/* What is left of the square of the derivative along the lines, at a node. */
static double slowing_at(const assembly *a, int parity, int64_t node) {
    const pnbci_dim *dim = &a->layout->dim[0];
    if (a->order == 0)
        return 1;
    const int degree = a->diffusion->problem->system->degree;
    const double r = dim->node[parity][node];
    const double step_up = pnbci_radial_slowing(dim->sbp, degree, a->order, r) *
                           pnbci_radial_slowing(dim->sbp, degree, a->order + 1, r);
    return step_up * step_up;
}

/* The term k/r acts as a derivative around the axis. Its square is a relaxation. */
static void add_turning(assembly *a, const double *v) {
    const int partner = a->family ^ 1, parity = pnbci_parity(a->family, 0);
    const int64_t last = a->layout->family[partner].count[0] - 1;
    const double *radius = a->layout->dim[0].node[parity];
    double *turned = weights_of(a, PNBCI_NODE_KINDS);
    pnbci_turn_moments(a->diffusion->problem, a->family, v, turned);
    weigh_by_rate(a, partner, turned);
    weigh_by_spectra(a, partner, turned);
    a->row = -1;
    for (int64_t j = 0; j < a->level->count[1]; j++) {
        float *row_sum = a->level->matrix.diagonal + pnbci_level_offset(a->level, j, 0);
        const double height = a->diffusion->unit * norm_at(a, 1, j);
        find_line(a, partner, j, 0, find_conductivity);
        for (int64_t i = 0; i < a->level->count[0]; i++)
            row_sum[i] += (float)(height * norm_at(a, 0, i) * a->line[pnbci_clamp(i, 0, last)] *
                                  slowing_at(a, parity, i) / radius[i] / radius[i]);
    }
}

/* The conductivities of a contribution's partner, in its row. One beyond a cut may borrow the
 * medium of a node held here, but not its share of a body: that may be 0 where its own is not. */
static void find_partner(assembly *a, int d, const pnbci_contribution *c, int64_t j, int64_t k) {
    const pnbci_body *body = a->diffusion->problem->body;
    const int f = a->family ^ 1 << d;
    if (!body || c->beyond == 0) {
        find_line(a, f, j, k, find_conductivity);
        return;
    }
    fill_line(a, f, j, k, find_conductivity);
    const pnbci_family *family = &a->layout->family[f];
    const int64_t total = a->layout->dim[d].sbp->count[pnbci_parity(f, d)];
    for (int64_t i = d ? 0 : c->partner; i < (d ? family->count[0] : c->partner + 1); i++) {
        int64_t node[3];
        pnbci_whole_node(a->layout, f, j + k * family->count[1], i, node);
        node[d] = (node[d] + c->beyond + total) % total;
        a->line[i] *= pnbci_node_share(&body->shares, f, node);
    }
}

/* `to` has the couplings, and then what goes to the diagonal alone. */
static void add_along(assembly *a, float *const to[2]) {
    const pnbci_contributions *list = &a->diffusion->contributions[0][pnbci_parity(a->family, 0)];
    for (int64_t k = 0; k < a->level->count[2]; k++)
        for (int64_t j = 0; j < a->level->count[1]; j++) {
            const int64_t first = pnbci_level_offset(a->level, j, k);
            const double area = a->diffusion->unit * norm_at(a, 1, j) * norm_at(a, 2, k);
            for (const pnbci_contribution *c = list->item; c < list->item + list->count; c++) {
                if (c == list->item || c->beyond != c[-1].beyond)
                    find_partner(a, 0, c, j, k);
                to[c->diagonal][first + c->node] +=
                    (float)(area * c->weight * a->line[c->partner] *
                            slowing_at(a, !pnbci_parity(a->family, 0), c->partner));
            }
        }
}

static void add_across(assembly *a, int d, float *const to[2]) {
    const pnbci_contributions *list = &a->diffusion->contributions[d][pnbci_parity(a->family, d)];
    const int64_t *stride = a->level->matrix.stride;
    for (int64_t other = 0; other < a->level->count[3 - d]; other++)
        for (const pnbci_contribution *c = list->item; c < list->item + list->count; c++) {
            find_partner(a, d, c, d == 1 ? c->partner : other, d == 1 ? other : c->partner);
            add_line(a, a->diffusion->unit * norm_at(a, 3 - d, other) * c->weight,
                     to[c->diagonal] + a->level->origin + other * stride[3 - d] +
                         c->node * stride[d]);
        }
}

static void add_dimension(assembly *a, int d, const double *v, float *diagonal) {
    const pnbci_stencil_matrix *matrix = &a->level->matrix;
    const int partner = a->family ^ 1 << d;
    float *const to[2] = {matrix->coupling[d], diagonal};
    double *streamed = weights_of(a, PNBCI_NODE_KINDS);
    if (a->layout->family[partner].moments == 0)
        return;
    pnbci_stream_moments(a->diffusion->problem, a->family, d, v, streamed);
    weigh_by_rate(a, partner, streamed);
    weigh_by_spectra(a, partner, streamed);
    memset(diagonal, 0, (size_t)matrix->size * sizeof *diagonal);
    a->row = -1;
    if (d == 0)
        add_along(a, to);
    else
        add_across(a, d, to);
    for (int n = 0; n < 2; n++)
        pnbci_end_modes_change(&a->diffusion->modes[a->family], a->level,
                               PNBCI_ALL_DIMS & ~(1 << d), PNBCI_MODE_LUMP, to[n]);
#pragma omp simd
    for (int64_t i = 0; i < matrix->size; i++)
        matrix->diagonal[i] += diagonal[i];
}

void pnbci_diffusion_fill(const pnbci_diffusion *diffusion, int family, const double *v, int thread,
                          const pnbci_level *level, float *scratch) {
    const pnbci_layout *layout = &diffusion->problem->layout;
    assembly a = {diffusion,
                  layout,
                  level,
                  family,
                  pnbci_longest_side(diffusion->problem),
                  .weights = diffusion->work + thread * diffusion->work_size};
    a.line = weights_of(&a, PNBCI_NODE_KINDS + 1);
    a.sum = a.line + pnbci_most_nodes(layout, 0);
    a.rates = a.sum + pnbci_most_nodes(layout, 0);
    add_relaxation(&a, v);
    if (diffusion->problem->body)
        add_walls_of_body(&a, v,
                          diffusion->forms + thread * diffusion->problem->body->surface.normals);
    for (int64_t m = 0; pnbci_is_radial(layout) && m < layout->family[family].moments; m++)
        a.order = hypot(
            a.order, v[m] * pnbci_order_of(diffusion->problem,
                                           layout->stored[layout->family[family].first_slot + m]));
    if (a.order > 0)
        add_turning(&a, v);
    pnbci_end_modes_change(&diffusion->modes[family], level, PNBCI_ALL_DIMS, PNBCI_MODE_LUMP,
                           level->matrix.diagonal);
    for (int d = 0; d < layout->dims; d++)
        add_dimension(&a, d, v, scratch);
}
