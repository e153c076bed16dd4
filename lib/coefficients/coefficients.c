#include "coefficients/coefficients.h"

static pnbc_status add_to(pnbci_source_list *list, pnbci_source_room member, pnbci_pool *pool) {
    PNBCI_TRY(PNBCI_POOL_GROW(pool, list->member, list->count));
    list->member[list->count++] = member;
    return PNBC_OK;
}

pnbc_status pnbci_coefficients_add(const pnbci_problem *problem, pnbci_coefficients *coefficients,
                                   const pnbci_sampled_source *source) {
    pnbci_source_room member = {source, NULL};
    if (source->ops->reserve)
        PNBCI_TRY(source->ops->reserve(problem, source, coefficients, &member.room));
    PNBCI_TRY(add_to(&coefficients->all, member, &coefficients->pool));
    return source->source && source->source->flashes
               ? PNBC_OK
               : add_to(&coefficients->between_flashes, member, &coefficients->pool);
}

static pnbc_status allocate(const pnbci_problem *problem, pnbci_coefficients *coefficients) {
    PNBCI_TRY(pnbci_rates_init(&coefficients->rates, problem, NULL, &coefficients->pool));
    PNBCI_TRY(PNBCI_POOL_NEW(&coefficients->pool, coefficients->work,
                             problem->system->full_size + problem->system->size));
    for (const pnbci_sampled_source *s = coefficients->sources->first; s; s = s->next)
        PNBCI_TRY(pnbci_coefficients_add(problem, coefficients, s));
    return PNBC_OK;
}

pnbc_status pnbci_coefficients_create(const pnbci_problem *problem, const pnbci_sources *sources,
                                      pnbci_coefficients **coefficients) {
    pnbci_coefficients *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    made->sources = sources;
    const pnbc_status status = allocate(problem, made);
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

bool pnbci_varies(const pnbci_problem *problem, const pnbci_sources *sources) {
    for (int c = 0; c < problem->constituents; c++)
        if (pnbci_material_varies(problem->constituent[c].material))
            return true;
    return sources->varies;
}

pnbc_status pnbci_coefficients_fill_here(const pnbci_problem *problem,
                                         pnbci_coefficients *coefficients, double t) {
    PNBCI_TRY(pnbci_check_finite("t", t));
    coefficients->t = t;
    if (coefficients->version == problem->version && !pnbci_varies(problem, coefficients->sources))
        return PNBC_OK;
    coefficients->version = 0;
    PNBCI_TRY(pnbci_rates_fill(&coefficients->rates, problem, t, coefficients->work));
    coefficients->q = NULL;
    coefficients->products = 0;
    pnbci_inflow_clear(&coefficients->inflow, &problem->layout);
    const pnbci_source_list *acting =
        coefficients->flash.amplitude != 0 ? &coefficients->all : &coefficients->between_flashes;
    for (const pnbci_source_room *at = acting->member; at < acting->member + acting->count; at++)
        PNBCI_TRY(at->source->ops->fill(problem, at->source, coefficients, at->room));
    coefficients->version = problem->version;
    return PNBC_OK;
}

bool pnbci_has_source_lines(const pnbci_coefficients *coefficients, int family) {
    for (int p = 0; p < coefficients->products; p++)
        if (coefficients->product[p].families >> family & 1)
            return true;
    return coefficients->beam_lines > 0;
}

int pnbci_row_sources(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                      int family, int64_t row, int64_t first, double *beam_lines,
                      pnbci_source_line *lines) {
    const pnbci_family *shape = &problem->layout.family[family];
    int count = 0;
    for (int p = 0; p < coefficients->products; p++) {
        const pnbci_product_term *product = &coefficients->product[p];
        if (product->families >> family & 1)
            lines[count++] = (pnbci_source_line){product->profile->line[family][row],
                                                 product->weight + shape->first_slot};
    }
    for (int b = 0; beam_lines && b < coefficients->beams; b++) {
        const int added = pnbci_uncollided_source_lines(problem, coefficients->beam[b], family, row,
                                                        first, beam_lines, lines + count);
        beam_lines += added * shape->count[0];
        count += added;
    }
    return count;
}
