#include "coefficients/coefficients.h"

#include "problem/sources.h"

#include <string.h>

static pnbc_status allocate(const pnbci_problem *problem, const pnbci_beams *beams,
                            pnbci_coefficients *coefficients) {
    int64_t separable = 0;
    bool general = false;
    for (const pnbci_sampled_source *sampled = problem->sources; sampled; sampled = sampled->next) {
        separable += sampled->kind == PNBCI_VOLUME && sampled->vector;
        general = general || (sampled->kind == PNBCI_VOLUME && !sampled->vector);
    }
    PNBCI_TRY(pnbci_rates_init(&coefficients->rates, problem, &coefficients->pool));
    PNBCI_TRY(PNBCI_POOL_NEW(&coefficients->pool, coefficients->work,
                             problem->system->full_size + problem->system->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&coefficients->pool, coefficients->weight,
                             separable * problem->system->size));
    if (general)
        PNBCI_TRY(PNBCI_POOL_NEW(&coefficients->pool, coefficients->own_q, problem->layout.size));
    PNBCI_TRY(pnbci_inflow_init(&coefficients->inflow, problem, pnbci_beams_diffusing_faces(beams),
                                &coefficients->pool));
    coefficients->beams = beams->count;
    PNBCI_TRY(PNBCI_POOL_NEW(&coefficients->pool, coefficients->beam, beams->count));
    for (int b = 0; b < beams->count; b++)
        PNBCI_TRY(pnbci_uncollided_create(problem, beams->beam[b], &coefficients->pool,
                                          &coefficients->beam[b]));
    return PNBC_OK;
}

pnbc_status pnbci_coefficients_create(const pnbci_problem *problem, const pnbci_beams *beams,
                                      pnbci_coefficients **coefficients) {
    pnbci_coefficients *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    const pnbc_status status = allocate(problem, beams, made);
    if (status == PNBC_OK)
        *coefficients = made;
    else
        pnbci_coefficients_destroy(made);
    return status;
}

void pnbci_coefficients_destroy(pnbci_coefficients *coefficients) {
    if (coefficients)
        pnbci_pool_free(&coefficients->pool);
    pnbci_free(coefficients);
}

bool pnbci_problem_varies(const pnbci_problem *problem) {
    for (int c = 0; c < problem->constituents; c++)
        if (pnbci_material_varies(problem->constituent[c].material))
            return true;
    for (const pnbci_sampled_source *sampled = problem->sources; sampled; sampled = sampled->next)
        if (sampled->source->amplitude || sampled->source->flashes || sampled->source->function)
            return true;
    return false;
}

static pnbc_status fill_volume(const pnbci_problem *problem, pnbci_coefficients *coefficients) {
    double *weight = coefficients->weight;
    const size_t bytes = (size_t)problem->layout.size * sizeof *coefficients->q;
    coefficients->q = coefficients->own_q ? coefficients->own_q : problem->nodal_source;
    if (coefficients->own_q && problem->nodal_source)
        memcpy(coefficients->own_q, problem->nodal_source, bytes);
    else if (coefficients->own_q)
        memset(coefficients->own_q, 0, bytes);
    for (const pnbci_sampled_source *sampled = problem->sources; sampled; sampled = sampled->next) {
        if (sampled->kind != PNBCI_VOLUME)
            continue;
        double amplitude = 1;
        PNBCI_TRY(sampled->vector
                      ? pnbci_source_amplitude_with(sampled->source, coefficients->t,
                                                    coefficients->flash, &amplitude)
                      : pnbci_source_add_everywhere(problem, sampled->source, coefficients->t,
                                                    coefficients->work, coefficients->own_q));
        for (int64_t slot = 0; sampled->vector && slot < problem->system->size; slot++)
            *weight++ = amplitude * sampled->vector[problem->layout.stored[slot]];
    }
    return PNBC_OK;
}

pnbc_status pnbci_coefficients_fill_here(const pnbci_problem *problem,
                                         pnbci_coefficients *coefficients, double t) {
    PNBCI_TRY(pnbci_check_finite("t", t));
    coefficients->t = t;
    if (coefficients->version == problem->version && !pnbci_problem_varies(problem))
        return PNBC_OK;
    coefficients->version = 0;
    PNBCI_TRY(pnbci_rates_fill(&coefficients->rates, problem, t, coefficients->work));
    PNBCI_TRY(fill_volume(problem, coefficients));
    PNBCI_TRY(pnbci_inflow_fill(&coefficients->inflow, problem, t, coefficients->flash,
                                coefficients->work));
    const pnbci_beam_conditions at = {.t = t,
                                      .total = &coefficients->rates.total,
                                      .rate = coefficients->rates.rate,
                                      .g = coefficients->inflow.g};
    for (int b = 0; b < coefficients->beams; b++)
        PNBCI_TRY(pnbci_uncollided_fill(problem, coefficients->beam[b], &at));
    coefficients->version = problem->version;
    return PNBC_OK;
}

pnbci_source_line_count pnbci_count_source_lines(const pnbci_problem *problem,
                                                 const pnbci_beams *beams) {
    pnbci_source_line_count count = {0, 0};
    for (int b = 0; b < beams->count; b++)
        count.of_beams += pnbci_beam_source_line_count(beams->beam[b]);
    count.all = count.of_beams;
    for (const pnbci_sampled_source *sampled = problem->sources; sampled; sampled = sampled->next)
        count.all += sampled->kind == PNBCI_VOLUME;
    return count;
}

int pnbci_row_sources(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                      int family, int64_t row, int64_t first, double *beam_lines,
                      pnbci_source_line *lines) {
    const pnbci_family *shape = &problem->layout.family[family];
    int count = 0;
    for (const pnbci_sampled_source *sampled = problem->sources; sampled; sampled = sampled->next)
        if (sampled->kind == PNBCI_VOLUME && sampled->vector) {
            const double *weight =
                coefficients->weight + count * problem->system->size + shape->first_slot;
            lines[count++] = (pnbci_source_line){sampled->shape.line[family][row], weight};
        }
    for (int b = 0; beam_lines && b < coefficients->beams; b++) {
        const int added = pnbci_uncollided_source_lines(problem, coefficients->beam[b], family, row,
                                                        first, beam_lines, lines + count);
        beam_lines += added * shape->count[0];
        count += added;
    }
    return count;
}
