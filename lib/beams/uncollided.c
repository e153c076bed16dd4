/* What follows from a beam's scalar flux, whichever rays carry it. Its first collisions emit
 * sigma_l Y(direction) times that flux, or for a beam of many directions sigma_l times its moments.
 */
#include "beams/uncollided.h"

#include "core/dense.h"
#include "onsager/fresnel.h"
#include "rays/track.h"

#include <math.h>

int pnbci_beam_source_line_count(const pnbci_problem *problem, const pnbci_beam *beam) {
    return beam->parallel ? beam->constituents : (int)problem->layout.most_moments;
}

pnbc_status pnbci_uncollided_create(const pnbci_problem *problem, const pnbci_beam *beam,
                                    pnbci_pool *pool, pnbci_uncollided **uncollided) {
    pnbci_uncollided *f = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f, 1));
    f->beam = beam;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->weight, beam->constituents * beam->slots));
    PNBCI_TRY(beam->kind->create(problem, beam, pool, &f->flux));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->unit, 2 * problem->layout.most_moments));
    f->unit += problem->layout.most_moments;
    f->unit[0] = 1;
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
    if (!beam->parallel)
        return beam->kind->currents(f->flux, 2 * dim + side, false)[node];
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
                                   double entering[4][2], double leaving[4][2]) {
    for (int face = 0; face < PNBCI_PORTS; face++) {
        const int dim = face / 2, side = face % 2;
        for (int64_t n = 0; n < pnbci_beam_face_nodes(problem, uncollided->beam, dim, side); n++) {
            const double area = pnbci_port_area(problem, face, n);
            entering[dim][side] += area * entering_at(problem, uncollided, dim, side, n);
            leaving[dim][side] += area * leaving_at(uncollided, dim, side, n);
        }
    }
}

void pnbci_uncollided_add_line(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                               pnbci_beam_line line, double factor, double *values) {
    uncollided->beam->kind->add_line(problem, uncollided->flux, line, factor, values);
}

/* A line for each moment that the row has. */
static int lines_of_moments(const pnbci_problem *problem, const pnbci_uncollided *f, int family,
                            int64_t row, int64_t first, double *scratch, pnbci_source_line *lines) {
    const pnbci_beam *beam = f->beam;
    const pnbci_family *nodes = &problem->layout.family[family];
    const pnbci_beam_row own = beam->kind->moments(f->flux, family, row);
    const int64_t count = nodes->count[0], begin = own.first > first ? own.first : first,
                  end = own.first + own.count;
    int used = 0;
    for (int64_t m = 0; begin < end && m < nodes->moments; m++) {
        const double *moment = own.values + m * own.count;
        if (pnbci_dense_largest(moment, own.count) == 0)
            continue;
        double *line = scratch + used * count;
        memset(line + first, 0, (size_t)(count - first) * sizeof *line);
        for (int c = 0; c < beam->constituents; c++)
            pnbci_density_sum_add(f->weight[c * beam->slots + nodes->first_slot + m],
                                  problem->constituent[c].density.line[family][row] + begin,
                                  end - begin, line + begin);
        for (int64_t i = begin; i < end; i++)
            line[i] *= moment[i - own.first];
        if (!pnbci_degree_parity(family))
            pnbci_body_weigh(problem->body, family, row, begin, end - begin, line + begin);
        lines[used++] = (pnbci_source_line){line, f->unit - m};
    }
    return used;
}

int pnbci_uncollided_source_lines(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                  int family, int64_t row, int64_t first, double *scratch,
                                  pnbci_source_line *lines) {
    const pnbci_beam *beam = uncollided->beam;
    const pnbci_family *nodes = &problem->layout.family[family];
    const int64_t count = nodes->count[0];
    const pnbci_beam_line line = {PNBCI_COLLIDING, family, row, first, count - first};
    if (!beam->parallel)
        return lines_of_moments(problem, uncollided, family, row, first, scratch, lines);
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
    if (!uncollided->beam->parallel) {
        const pnbci_beam_row own = uncollided->beam->kind->moments(uncollided->flux, family, row);
        for (int64_t m = 0; m < nodes->moments; m++)
            pnbci_density_sum_add(1, own.values + m * own.count, own.count,
                                  lines + m * line.count + own.first);
        return;
    }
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
    } else if (!beam->parallel) {
        factors[way == PNBCI_BOTH_WAYS ? PNBCI_COLLIDING
                : way                  ? PNBCI_FORWARD
                                       : PNBCI_BACKWARD] = 1;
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

/* A beam of many directions has no closed form, and is interpolated. */
pnbc_status pnbci_uncollided_add_value(const pnbci_problem *problem,
                                       const pnbci_uncollided *uncollided, int family,
                                       const double point[3], double sums[2]) {
    const pnbci_layout *layout = &problem->layout;
    if (uncollided->beam->parallel) {
        pnbci_point_flux at = {{{0}}};
        PNBCI_TRY(pnbci_uncollided_add_point(problem, uncollided, point, &at));
        for (int turned = 0; turned < PNBCI_FAMILIES; turned++) {
            const double cosine = family ? uncollided->beam->direction[family / 2] : 1;
            const double factor = turned & family ? -cosine : cosine;
            for (int negative = 0; negative < 2; negative++)
                sums[negative != (factor < 0)] += factor * at.flux[turned][negative];
        }
        return PNBC_OK;
    }
    pnbci_hat along[3][2];
    pnbci_hats hats;
    for (int n = 0; n < 6; n++)
        along[n / 2][n % 2] =
            pnbci_hat_at(layout->dim[n / 2].sbp, n % 2, point[layout->dim[n / 2].axis]);
    pnbci_hats_of((const pnbci_hat(*)[2])along, family, &hats);
    for (int n = 0; n < hats.count; n++) {
        int64_t node[3];
        double value = 0;
        if (pnbci_node_here(layout, family, hats.node[n], node))
            pnbci_uncollided_add_flux(problem, uncollided, family,
                                      node[1] + node[2] * layout->family[family].count[1], node[0],
                                      1, &value);
        /* The scalar flux is per volume of its node, which in a closure is not that of its hat. */
        for (int d = 0; family == 0 && d < layout->dims; d++)
            value *= pnbci_volume_per_hat(layout->dim[d].sbp, PNBC_EVEN, hats.node[n][d]);
        sums[value < 0] += hats.weight[n] * value;
    }
    return PNBC_OK;
}

double pnbci_beam_accepted_share(const pnbci_problem *problem, const pnbci_beam *beam,
                                 const pnbci_acceptance *acceptance) {
    const pnbci_layout *layout = &problem->layout;
    const int dim = acceptance->port / 2;
    const double index = pnbci_port_wall(problem, acceptance->port).index;
    const double cosine = pnbci_fresnel_refract(1 / index, fabs(beam->direction[dim]));
    double outside[3];
    for (int d = 0; d < 3; d++)
        outside[layout->dim[d].axis] = d != dim               ? index * beam->direction[d]
                                       : acceptance->port % 2 ? cosine
                                                              : -cosine;
    return pnbci_accepted_share(acceptance, outside, cosine, (const double[]){0, 0});
}

double pnbci_uncollided_accepted(const pnbci_problem *problem, const pnbci_uncollided *uncollided,
                                 const pnbci_acceptance *acceptance) {
    const pnbci_beam *beam = uncollided->beam;
    if (!beam->parallel)
        return beam->kind->accept(problem, uncollided->flux, acceptance, NULL);
    const int dim = acceptance->port / 2, side = acceptance->port % 2;
    const double share = pnbci_beam_accepted_share(problem, beam, acceptance);
    double sum = 0;
    for (int64_t n = 0; share > 0 && n < pnbci_beam_face_nodes(problem, beam, dim, side); n++)
        sum += acceptance->weight[n] * leaving_at(uncollided, dim, side, n);
    return share * sum;
}
