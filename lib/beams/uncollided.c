/* What follows from a beam's scalar flux, whichever rays carry it. Its first collisions emit
 * sigma_l Y(direction) times that flux. */
#include "beams/uncollided.h"

#include <math.h>

int pnbci_beam_source_line_count(const pnbci_beam *beam) {
    return beam->constituents;
}

pnbc_status pnbci_uncollided_create(const pnbci_problem *problem, const pnbci_beam *beam,
                                    pnbci_pool *pool, pnbci_uncollided **uncollided) {
    pnbci_uncollided *f = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f, 1));
    f->beam = beam;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->weight, beam->constituents * beam->slots));
    PNBCI_TRY(beam->kind->create(problem, beam, pool, &f->flux));
    *uncollided = f;
    return PNBC_OK;
}

static void fill_weights(const pnbci_problem *problem, pnbci_uncollided *f,
                         const pnbci_beam_conditions *at) {
    const pnbci_beam *beam = f->beam;
    for (int c = 0; c < beam->constituents; c++)
        for (int64_t slot = 0; slot < beam->slots; slot++) {
            const double rate = at->rate[pnbci_rate_index(problem, slot)].per_density[c];
            f->weight[c * beam->slots + slot] =
                (at->total->per_density[c] - rate) * beam->harmonics[slot];
        }
}

static double leaving_at(const pnbci_uncollided *f, int dim, int side, int64_t node) {
    return f->beam->kind->leaving(f->flux, dim, side, node);
}

static double entering_at(const pnbci_problem *problem, const pnbci_uncollided *f, int dim,
                          int side, int64_t node) {
    const pnbci_beam *beam = f->beam;
    if (dim != beam->dim || side != beam->side)
        return 0;
    return beam->profile[pnbci_beam_profile_index(problem, beam, node)] * f->entering;
}

static void add_diffuse_reflection(const pnbci_problem *problem, const pnbci_uncollided *f, int dim,
                                   int side, double *g) {
    const int64_t moments = problem->layout.family[1 << dim].moments;
    const int64_t nodes = pnbci_beam_face_nodes(problem, f->beam, dim, side);
    for (int64_t n = 0; n < nodes; n++) {
        const double current = leaving_at(f, dim, side, n);
        for (int64_t m = 0; m < moments; m++)
            g[n * moments + m] += current * f->beam->g[dim][side][m];
    }
}

pnbc_status pnbci_uncollided_fill(const pnbci_problem *problem, pnbci_uncollided *uncollided,
                                  const pnbci_beam_conditions *at) {
    const pnbci_beam *beam = uncollided->beam;
    PNBCI_TRY(pnbci_beam_amplitude_after(problem, beam, at->time, 0, &uncollided->entering));
    uncollided->entering *= beam->mu * beam->flux;
    fill_weights(problem, uncollided, at);
    PNBCI_TRY(beam->kind->fill(problem, uncollided->flux, at->total->per_density, at->time));
    for (int face = 0; face < PNBCI_FACES; face++)
        if (beam->g[face / 2][face % 2])
            add_diffuse_reflection(problem, uncollided, face / 2, face % 2,
                                   at->g[face / 2][face % 2][1 << face / 2]);
    return PNBC_OK;
}

void pnbci_uncollided_add_face_currents(const pnbci_problem *problem,
                                        const pnbci_uncollided *uncollided, int dim, int side,
                                        double *entering, double *leaving) {
    const int64_t nodes = pnbci_beam_face_nodes(problem, uncollided->beam, dim, side);
    for (int64_t n = 0; entering && n < nodes; n++)
        entering[n] += entering_at(problem, uncollided, dim, side, n);
    for (int64_t n = 0; leaving && n < nodes; n++)
        leaving[n] += leaving_at(uncollided, dim, side, n);
}

void pnbci_uncollided_add_currents(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                   double entering[3][2], double leaving[3][2]) {
    for (int face = 0; face < PNBCI_FACES; face++) {
        const int dim = face / 2, side = face % 2;
        for (int64_t n = 0; n < pnbci_beam_face_nodes(problem, uncollided->beam, dim, side); n++) {
            int64_t node[3];
            pnbci_node_on_face(&problem->layout.family[0], dim, side, n, node);
            const double area = pnbci_face_norm(&problem->layout, 0, dim, node);
            entering[dim][side] += area * entering_at(problem, uncollided, dim, side, n);
            leaving[dim][side] += area * leaving_at(uncollided, dim, side, n);
        }
    }
}

void pnbci_uncollided_add_line(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                               pnbci_beam_line line, double factor, double *values) {
    uncollided->beam->kind->add_line(problem, uncollided->flux, line, factor, values);
}

int pnbci_uncollided_source_lines(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  int family, int64_t row, int64_t first, double *scratch,
                                  pnbci_source_line *lines) {
    const pnbci_beam *beam = uncollided->beam;
    const pnbci_family *nodes = &problem->layout.family[family];
    const int64_t count = nodes->count[0];
    const pnbci_beam_line line = {PNBCI_COLLIDING, family, row, first, count - first};
    if (beam->constituents == 0 || !pnbci_beam_has_family(problem, beam, family) ||
        beam->kind->is_empty(problem, uncollided->flux, line))
        return 0;
    /* The flux waits in the last line, which is written last. */
    double *flux = scratch + (beam->constituents - 1) * count;
    memset(flux + first, 0, (size_t)line.count * sizeof *flux);
    pnbci_uncollided_add_line(problem, uncollided, line, 1, flux + first);
    for (int c = 0; c < beam->constituents; c++) {
        const double *density = problem->constituent[c].density.line[family][row];
        for (int64_t i = first; i < count; i++)
            scratch[c * count + i] = density[i] * flux[i];
        lines[c] = (pnbci_source_line){scratch + c * count,
                                       uncollided->weight + c * beam->slots + nodes->first_slot};
    }
    return beam->constituents;
}

void pnbci_uncollided_add_moments(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  int family, int64_t row, double *lines) {
    const pnbci_family *nodes = &problem->layout.family[family];
    const pnbci_beam_line line = {PNBCI_COLLIDING, family, row, 0, nodes->count[0]};
    if (!pnbci_beam_has_family(problem, uncollided->beam, family))
        return;
    for (int64_t m = 0; m < nodes->moments; m++)
        pnbci_uncollided_add_line(problem, uncollided, line,
                                  uncollided->beam->harmonics[nodes->first_slot + m],
                                  lines + m * line.count);
}

void pnbci_beam_flux_factors(const pnbci_problem *problem, const pnbci_beam *beam, int family,
                             int way, double factors[PNBCI_FLUX_KINDS]) {
    const int dim = family / 2;
    const double cosine = beam->direction[dim];
    for (int kind = 0; kind < PNBCI_FLUX_KINDS; kind++)
        factors[kind] = 0;
    if (!pnbci_beam_has_family(problem, beam, family))
        return;
    if (family == 0) {
        factors[PNBCI_SCALAR] = 1;
    } else if (dim >= problem->layout.dims && !beam->kind->one_way_on_even_nodes) {
        factors[PNBCI_COLLIDING] = cosine;
    } else if (way != PNBCI_BOTH_WAYS) {
        factors[way == (cosine > 0) ? PNBCI_FORWARD : PNBCI_BACKWARD] = fabs(cosine);
    } else {
        factors[PNBCI_FORWARD] = cosine;
        factors[PNBCI_BACKWARD] = dim < problem->layout.dims ? -cosine : cosine;
    }
}

static void add_kinds(const pnbci_problem *problem, const pnbci_uncollided *f, pnbci_beam_line line,
                      int way, double *values) {
    double factors[PNBCI_FLUX_KINDS];
    pnbci_beam_flux_factors(problem, f->beam, line.family, way, factors);
    for (line.kind = 0; line.kind < PNBCI_FLUX_KINDS; line.kind++)
        if (factors[line.kind] != 0)
            pnbci_uncollided_add_line(problem, f, line, factors[line.kind], values);
}

void pnbci_uncollided_add_flux(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                               int family, int64_t row, int64_t first, int64_t count,
                               double *values) {
    add_kinds(problem, uncollided, (pnbci_beam_line){0, family, row, first, count}, PNBCI_BOTH_WAYS,
              values);
}

void pnbci_uncollided_add_crossing(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                   int dim, int way, int64_t row, int64_t first, int64_t count,
                                   double *values) {
    add_kinds(problem, uncollided, (pnbci_beam_line){0, 1 << dim, row, first, count}, way, values);
}

pnbc_status pnbci_uncollided_add_point(const pnbci_problem *problem,
                                       const pnbci_uncollided *uncollided, const double point[3],
                                       pnbci_point_flux *sum) {
    return uncollided->beam->kind->add_point(problem, uncollided->flux, point, sum);
}
