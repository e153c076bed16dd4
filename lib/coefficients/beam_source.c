/* A source whose uncollided part is taken along rays. Its profile is that of its pnbci_beam. */
#include "coefficients/coefficients.h"

/* The first collisions of a flash come over the time that its light takes. The steppers integrate a
 * table exactly at any delay, so a fibre's flash becomes one that is far shorter than a step. */
static pnbc_status turn_flash_into_pulse(const pnbci_problem *problem, pnbc_source *source) {
    const double start = source->instant;
    const double end =
        start + fmax(1e-8 * fabs(start), 1e-7 * pnbci_longest_side(problem) / problem->speed);
    source->was_flash = true;
    return pnbc_source_set_amplitude_table(source, (double[]){start, (start + end) / 2, end},
                                           (double[]){0, 2 / (end - start), 0}, 3);
}

static pnbc_status prepare(const pnbci_problem *problem, const pnbci_sampled_source *source,
                           void **prepared) {
    if (source->source->flashes && source->source->is_fibre)
        PNBCI_TRY(turn_flash_into_pulse(problem, source->source));
    if (source->source->flashes)
        return PNBCI_FAIL(
            PNBC_ERROR_UNSUPPORTED,
            "no grid holds the uncollided part of a flash; "
            "give the beam a short pulse as its amplitude, or add the flash as inflow");
    pnbci_beam *beam = NULL;
    PNBCI_TRY(pnbci_beam_create(problem, source->source, source->dim, source->side, &beam));
    *prepared = beam;
    return PNBC_OK;
}

static void discard(void *prepared) {
    pnbci_beam_destroy(prepared);
}

static pnbc_status sample(const pnbci_problem *problem, pnbci_sampled_source *source) {
    (void)problem;
    source->rows[0] = 1;
    source->length[0] = pnbci_beam_of(source)->profiles;
    return PNBC_OK;
}

static pnbc_status reserve(const pnbci_problem *problem, const pnbci_sampled_source *source,
                           pnbci_coefficients *coefficients, void **room) {
    const pnbci_beam *beam = pnbci_beam_of(source);
    pnbci_pool *pool = &coefficients->pool;
    pnbci_uncollided *uncollided = NULL;
    PNBCI_TRY(pnbci_inflow_reserve(&coefficients->inflow, problem, pnbci_beam_diffusing_faces(beam),
                                   pool));
    PNBCI_TRY(pnbci_uncollided_create(problem, beam, pool, &uncollided));
    PNBCI_TRY(PNBCI_POOL_GROW(pool, coefficients->beam, coefficients->beams));
    *room = coefficients->beam[coefficients->beams++] = uncollided;
    coefficients->beam_lines += pnbci_beam_source_line_count(problem, beam);
    return PNBC_OK;
}

static pnbc_status fill(const pnbci_problem *problem, const pnbci_sampled_source *source,
                        pnbci_coefficients *coefficients, void *room) {
    (void)source;
    const pnbci_beam_conditions at = {.time = {coefficients->t, coefficients->flash},
                                      .total = &coefficients->rates.total,
                                      .rate = coefficients->rates.rate,
                                      .g = coefficients->inflow.g};
    return pnbci_uncollided_fill(problem, room, &at);
}

static pnbc_status sample_profile(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                  const pnbc_field *field, pnbci_sampled_field *profile) {
    double *samples = NULL;
    PNBCI_TRY(pnbci_profile_add_row(profile, 0, source->length[0], &samples));
    return pnbci_beam_sample_profile(problem, pnbci_beam_of(source), field, samples);
}

static void profile_changed(const pnbci_sampled_source *source) {
    pnbci_beam_set_profile(pnbci_beam_of(source), source->profile.line[0][0]);
}

const pnbci_source_ops pnbci_beam_source = {.kind = PNBCI_BEAM,
                                            .on_face = true,
                                            .uncollided = true,
                                            .prepare = prepare,
                                            .discard = discard,
                                            .sample = sample,
                                            .reserve = reserve,
                                            .fill = fill,
                                            .sample_profile = sample_profile,
                                            .profile_changed = profile_changed};
