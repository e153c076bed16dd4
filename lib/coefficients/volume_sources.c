#include "coefficients/volume_sources.h"

#include "basis/distribution.h"
#include "coefficients/coefficients.h"
#include "core/dense.h"
#include "medium/amplitudes.h"
#include "problem/checks.h"

#include <string.h>

/* ---- A product of an amplitude, a profile and a distribution. `prepared` holds its moments, by
 * slot, and it has a profile on the families in which they are not all 0. ---- */

static pnbc_status sample_profile(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                  const pnbc_field *field, pnbci_sampled_field *profile) {
    const pnbci_shares *shares = pnbci_shares_of(problem->body);
    for (int f = 1; f < PNBCI_FAMILIES; f++)
        if (source->rows[f] > 0)
            return pnbci_sample_in_body(shares, profile, &problem->layout, field, PNBCI_AS_SOURCE);
    return pnbci_sample_in_body(shares, profile, &problem->layout, field, PNBCI_AS_PROFILE);
}

static pnbc_status sample_product(const pnbci_problem *problem, pnbci_sampled_source *source) {
    const pnbci_layout *layout = &problem->layout;
    double *stored = NULL, *moments = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&source->pool, stored, problem->system->size));
    PNBCI_TRY(PNBCI_NEW(moments, problem->system->size));
    source->prepared = moments;
    PNBCI_TRY(pnbci_distribution_project(source->source->distribution, problem->system,
                                         problem->moments == PNBC_MOMENTS_AVERAGED, stored));
    PNBCI_TRY(pnbci_keep_axial_symmetry(problem, stored));
    for (int64_t slot = 0; slot < problem->system->size; slot++)
        moments[slot] = stored[layout->stored[slot]];
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        if (pnbci_dense_largest(moments + family->first_slot, family->moments) > 0) {
            source->rows[f] = pnbci_row_count(family);
            source->length[f] = family->count[0];
        }
    }
    return sample_profile(problem, source, source->source->profile, &source->profile);
}

static pnbc_status reserve_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                   pnbci_coefficients *coefficients, void **room) {
    (void)source;
    double *weight = NULL;
    PNBCI_TRY(
        PNBCI_POOL_GROW(&coefficients->pool, coefficients->product, coefficients->most_products));
    PNBCI_TRY(PNBCI_POOL_NEW(&coefficients->pool, weight, problem->system->size));
    coefficients->most_products++;
    *room = weight;
    return PNBC_OK;
}

static pnbc_status fill_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                pnbci_coefficients *coefficients, void *room) {
    const double *moments = source->prepared;
    double *weight = room, amplitude;
    PNBCI_TRY(pnbci_source_amplitude_with(source->source, coefficients->t, coefficients->flash,
                                          &amplitude));
    if (amplitude == 0)
        return PNBC_OK;
    for (int64_t slot = 0; slot < problem->system->size; slot++)
        weight[slot] = amplitude * moments[slot];
    int families = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        families |= (source->rows[f] > 0) << f;
    coefficients->product[coefficients->products++] =
        (pnbci_product_term){&source->profile, weight, families};
    return PNBC_OK;
}

static void transpose_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                              pnbci_thread thread, int f, double factor, const double *v,
                              double *const by_profile[]) {
    const pnbci_family *family = &problem->layout.family[f];
    const double *norm = problem->layout.dim[0].norm[pnbci_parity(f, 0)];
    const double *moments = (const double *)source->prepared + family->first_slot;
    const int64_t end = pnbci_partition(thread, source->rows[f], 1);
    for (int64_t row = pnbci_partition(thread, source->rows[f], 0); row < end; row++) {
        const double across = factor * pnbci_row_norm(&problem->layout, f, row);
        double *sum = by_profile[f] + row * family->count[0];
        for (int64_t first = 0; first < family->count[0];) {
            const pnbci_segment at = pnbci_segment_at(family, row, 0, first);
            for (int64_t m = 0; m < family->moments; m++) {
                const double *line = v + at.offset + m * at.pitch, weight = across * moments[m];
                if (weight == 0)
                    continue;
#pragma omp simd
                for (int64_t i = 0; i < at.count; i++)
                    sum[first + i] += weight * norm[first + i] * line[i];
            }
            first += at.count;
        }
    }
}

const pnbci_source_ops pnbci_volume_product = {.kind = PNBCI_VOLUME,
                                               .discard = pnbci_free,
                                               .sample = sample_product,
                                               .reserve = reserve_product,
                                               .fill = fill_product,
                                               .sample_profile = sample_profile,
                                               .transpose = transpose_product};

void pnbci_source_write_product(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                double amplitude, double *state) {
    const double *moments = source->prepared;
    memset(state, 0, (size_t)problem->layout.size * sizeof *state);
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &problem->layout.family[f];
        for (int64_t row = 0; row < source->rows[f]; row++)
            for (int64_t first = 0; first < family->count[0];) {
                const pnbci_segment at = pnbci_segment_at(family, row, 0, first);
                const double *profile = source->profile.line[f][row] + first;
                for (int64_t m = 0; m < family->moments; m++)
                    for (int64_t i = 0; i < at.count; i++)
                        state[at.offset + m * at.pitch + i] =
                            amplitude * moments[family->first_slot + m] * profile[i];
                first += at.count;
            }
    }
}

/* ---- A function that gives all moments at any point and time ---- */

pnbc_status pnbci_source_add_everywhere(const pnbci_problem *problem, const pnbc_source *source,
                                        double t, double weight, double *work, double *state) {
    const pnbci_layout *layout = &problem->layout;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++)
            for (int64_t i = 0; i < family->count[0]; i++) {
                const int64_t node[3] = {i, row % family->count[1], row / family->count[1]};
                const double *stored = NULL;
                const double share = weight * pnbci_body_source_share(problem->body, f, row, i);
                double x[3];
                if (share == 0)
                    continue;
                pnbci_layout_point(layout, f, node, x);
                PNBCI_TRY(pnbci_source_call(problem, source, t, x, work, &stored));
                const pnbci_segment at = pnbci_node_segment(family, node);
                for (int64_t m = 0; m < family->moments; m++)
                    state[at.offset + m * at.pitch] +=
                        share * stored[layout->stored[family->first_slot + m]];
            }
    }
    return PNBC_OK;
}

static bool is_function(const pnbci_source_request *request) {
    return request->source->function;
}

static pnbc_status reserve_function(const pnbci_problem *problem,
                                    const pnbci_sampled_source *source,
                                    pnbci_coefficients *coefficients, void **room) {
    (void)source;
    (void)room;
    return coefficients->own_q
               ? PNBC_OK
               : PNBCI_POOL_NEW(&coefficients->pool, coefficients->own_q, problem->layout.size);
}

static pnbc_status fill_function(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                 pnbci_coefficients *coefficients, void *room) {
    (void)room;
    const size_t bytes = (size_t)problem->layout.size * sizeof *coefficients->q;
    if (!coefficients->q)
        memset(coefficients->own_q, 0, bytes);
    else if (coefficients->q != coefficients->own_q)
        memcpy(coefficients->own_q, coefficients->q, bytes);
    coefficients->q = coefficients->own_q;
    double t, weight;
    for (int64_t n = 0;
         pnbci_source_time(source->source, &coefficients->flash, coefficients->t, n, &t, &weight);
         n++)
        PNBCI_TRY(pnbci_source_add_everywhere(problem, source->source, t, weight,
                                              coefficients->work, coefficients->own_q));
    return PNBC_OK;
}

const pnbci_source_ops pnbci_volume_function = {.kind = PNBCI_VOLUME,
                                                .accepts = is_function,
                                                .reserve = reserve_function,
                                                .fill = fill_function};

/* ---- Values on the nodes. It comes before the functions, which add to a copy of it. ---- */

/* A body weighs a copy of the values, whose pages are not touched until there are any. */
static pnbc_status reserve_nodal(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                 pnbci_coefficients *coefficients, void **room) {
    return problem->body ? reserve_function(problem, source, coefficients, room) : PNBC_OK;
}

static pnbc_status fill_nodal(const pnbci_problem *problem, const pnbci_sampled_source *source,
                              pnbci_coefficients *coefficients, void *room) {
    (void)source;
    (void)room;
    coefficients->q = coefficients->sources->nodal;
    if (problem->body && coefficients->q) {
        coefficients->q = memcpy(coefficients->own_q, coefficients->q,
                                 (size_t)problem->layout.size * sizeof *coefficients->q);
        pnbci_body_scale(problem->body, PNBCI_AS_SOURCE_TERM, coefficients->own_q);
    }
    return PNBC_OK;
}

const pnbci_source_ops pnbci_nodal_source = {
    .kind = PNBCI_NODAL, .reserve = reserve_nodal, .fill = fill_nodal};
