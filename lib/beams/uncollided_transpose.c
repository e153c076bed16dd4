#include "beams/uncollided_transpose.h"

pnbc_status pnbci_uncollided_transpose_create(const pnbci_problem *problem, const pnbci_beam *beam,
                                              pnbci_pool *pool,
                                              pnbci_uncollided_transpose **transpose) {
    pnbci_uncollided_transpose *a = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a, 1));
    a->beam = beam;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->by_profile, beam->profiles));
    PNBCI_TRY(beam->kind->create_seeds(problem, beam, a->by_profile, pool, &a->seeds));
    *transpose = a;
    return PNBC_OK;
}

/* A row is taken in pieces, so that their scratch fits the stack of any thread. */
enum { PIECE = 64 };

static void seed_piece(const pnbci_problem *problem, const pnbci_uncollided *f,
                       pnbci_uncollided_transpose *a, pnbci_beam_line line, const double *weights,
                       double *local) {
    const pnbci_family *nodes = &problem->layout.family[line.family];
    double flux[PIECE] = {0}, by_flux[PIECE] = {0};
    pnbci_uncollided_add_line(problem, f, line, 1, flux);
    for (int c = 0; c < f->beam->constituents; c++) {
        const double *density = problem->constituent[c].density.line[line.family][line.row];
        const double *weight = f->weight + c * f->beam->slots + nodes->first_slot;
        double sum[PIECE] = {0};
        for (int64_t m = 0; m < nodes->moments; m++)
            for (int64_t i = 0; weight[m] != 0 && i < line.count; i++)
                sum[i] += weight[m] * weights[m * nodes->count[0] + line.first + i];
        for (int64_t i = 0; i < line.count; i++) {
            local[c * nodes->count[0] + line.first + i] += sum[i] * flux[i];
            by_flux[i] += sum[i] * density[line.first + i];
        }
    }
    a->beam->kind->seed_line(problem, a->seeds, line, 1, by_flux);
}

static void seed_lines_of_moments(const pnbci_problem *problem, const pnbci_uncollided *f,
                                  pnbci_uncollided_transpose *a, int family, int64_t row,
                                  const double *weights, double *local) {
    const pnbci_beam *beam = f->beam;
    const pnbci_family *nodes = &problem->layout.family[family];
    const pnbci_beam_row own = beam->kind->moments(f->flux, family, row),
                         seeds = beam->kind->moments(a->seeds, family, row);
    const double *share =
        pnbci_degree_parity(family) ? NULL : pnbci_body_weights(problem->body, family, row);
    for (int c = 0; own.count > 0 && c < beam->constituents; c++) {
        const double *density = problem->constituent[c].density.line[family][row];
        for (int64_t m = 0; m < nodes->moments; m++)
            for (int64_t n = 0, i = own.first; n < own.count; n++, i++) {
                const double weight = weights[m * nodes->count[0] + i] *
                                      f->weight[c * beam->slots + nodes->first_slot + m] *
                                      (share ? share[i] : 1);
                local[c * nodes->count[0] + i] += weight * own.values[m * own.count + n];
                seeds.values[m * own.count + n] += weight * density[i];
            }
    }
}

void pnbci_uncollided_seed_source(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  pnbci_uncollided_transpose *transpose, int family, int64_t row,
                                  const double *weights, double *local) {
    const int64_t count = problem->layout.family[family].count[0];
    if (!pnbci_beam_has_family(problem, uncollided->beam, family))
        return;
    if (!uncollided->beam->parallel)
        seed_lines_of_moments(problem, uncollided, transpose, family, row, weights, local);
    for (int64_t first = 0; uncollided->beam->parallel && first < count; first += PIECE) {
        const pnbci_beam_line line = {PNBCI_COLLIDING, family, row, first,
                                      pnbci_clamp(count - first, 0, PIECE)};
        seed_piece(problem, uncollided, transpose, line, weights, local);
    }
}

void pnbci_uncollided_seed_moments(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                   pnbci_uncollided_transpose *transpose, int family, int64_t row,
                                   const double *weights) {
    const pnbci_beam *beam = uncollided->beam;
    const pnbci_family *nodes = &problem->layout.family[family];
    const pnbci_beam_line line = {PNBCI_COLLIDING, family, row, 0, nodes->count[0]};
    if (!beam->parallel) {
        const pnbci_beam_row seeds = beam->kind->moments(transpose->seeds, family, row);
        for (int64_t m = 0; m < nodes->moments; m++)
            pnbci_density_sum_add(1, weights + m * line.count + seeds.first, seeds.count,
                                  seeds.values + m * seeds.count);
        return;
    }
    for (int64_t m = 0; pnbci_beam_has_family(problem, beam, family) && m < nodes->moments; m++)
        beam->kind->seed_line(problem, transpose->seeds, line,
                              beam->harmonics[nodes->first_slot + m], weights + m * line.count);
}

static void seed_kinds(const pnbci_problem *problem, pnbci_uncollided_transpose *a,
                       pnbci_beam_line line, int way, const double *weights) {
    double factors[PNBCI_FLUX_KINDS];
    pnbci_beam_flux_factors(problem, a->beam, line.family, way, factors);
    for (line.kind = 0; line.kind < PNBCI_FLUX_KINDS; line.kind++)
        if (factors[line.kind] != 0)
            a->beam->kind->seed_line(problem, a->seeds, line, factors[line.kind], weights);
}

void pnbci_uncollided_seed_line(const pnbci_problem *problem, pnbci_uncollided_transpose *transpose,
                                pnbci_beam_line line, const double *weights) {
    transpose->beam->kind->seed_line(problem, transpose->seeds, line, 1, weights);
}

void pnbci_uncollided_seed_flux(const pnbci_problem *problem, pnbci_uncollided_transpose *transpose,
                                int family, int64_t row, int64_t first, int64_t count,
                                const double *weights) {
    seed_kinds(problem, transpose, (pnbci_beam_line){0, family, row, first, count}, PNBCI_BOTH_WAYS,
               weights);
}

void pnbci_uncollided_seed_crossing(const pnbci_problem *problem,
                                    pnbci_uncollided_transpose *transpose, int dim, int way,
                                    int64_t row, int64_t first, int64_t count,
                                    const double *weights) {
    seed_kinds(problem, transpose, (pnbci_beam_line){0, 1 << dim, row, first, count}, way, weights);
}

void pnbci_uncollided_seed_face_currents(const pnbci_problem *problem,
                                         const pnbci_uncollided *uncollided,
                                         pnbci_uncollided_transpose *transpose, int dim, int side,
                                         const double *entering, const double *leaving) {
    const pnbci_beam *beam = transpose->beam;
    const int64_t nodes = pnbci_beam_face_nodes(problem, beam, dim, side);
    if (entering && !beam->parallel)
        pnbci_density_sum_add(1, entering, nodes,
                              beam->kind->currents(transpose->seeds, 2 * dim + side, false));
    else
        for (int64_t n = 0; entering && dim == beam->dim && side == beam->side && n < nodes; n++)
            transpose->by_profile[pnbci_beam_profile_index(problem, beam, n)] +=
                entering[n] * uncollided->entering;
    for (int64_t n = 0; leaving && n < nodes; n++)
        transpose->beam->kind->seed_leaving(transpose->seeds, dim, side, n, leaving[n]);
}

void pnbci_uncollided_seed_accepted(const pnbci_problem *problem,
                                    pnbci_uncollided_transpose *transpose,
                                    const pnbci_acceptance *acceptance, double weight) {
    const pnbci_beam *beam = transpose->beam;
    if (!beam->parallel) {
        beam->kind->accept(problem, transpose->seeds, acceptance, &weight);
        return;
    }
    const int dim = acceptance->port / 2, side = acceptance->port % 2;
    const double share = pnbci_beam_accepted_share(problem, beam, acceptance);
    for (int64_t n = 0; share > 0 && n < pnbci_beam_face_nodes(problem, beam, dim, side); n++)
        beam->kind->seed_leaving(transpose->seeds, dim, side, n,
                                 weight * share * acceptance->weight[n]);
}

void pnbci_uncollided_seed_inflow(const pnbci_problem *problem,
                                  pnbci_uncollided_transpose *transpose, int dim, int side,
                                  const double *weights) {
    const double *g = transpose->beam->g[dim][side];
    const int64_t moments = problem->layout.family[1 << dim].moments;
    const int64_t nodes = g ? pnbci_beam_face_nodes(problem, transpose->beam, dim, side) : 0;
    for (int64_t n = 0; n < nodes; n++) {
        double sum = 0;
        for (int64_t m = 0; m < moments; m++)
            sum += g[m] * weights[n * moments + m];
        transpose->beam->kind->seed_leaving(transpose->seeds, dim, side, n, sum);
    }
}

pnbc_status pnbci_uncollided_reverse(const pnbci_problem *problem,
                                     const pnbci_uncollided *uncollided,
                                     pnbci_uncollided_transpose *transpose) {
    return transpose->beam->kind->reverse(problem, uncollided->flux, transpose->seeds);
}

const double *pnbci_uncollided_by_profile(const pnbci_problem *problem,
                                          pnbci_uncollided_transpose *transpose) {
    if (transpose->beam->kind->finish)
        transpose->beam->kind->finish(problem, transpose->seeds);
    return transpose->by_profile;
}

void pnbci_uncollided_hand_on(const pnbci_problem *problem, pnbci_uncollided_transpose *transpose,
                              const pnbci_density_sink *sink) {
    transpose->beam->kind->hand_on(problem, transpose->seeds, sink);
}
