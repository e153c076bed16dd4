/* The reverse mode of beams against central differences, for a random sum of all their results. */
#include "beams/uncollided_transpose.h"
#include "rhs/rhs.h"
#include "support/check.h"
#include "support/scene.h"

enum { ROOM = 1024 };

/* The response, and if `transpose` is set its derivative along a change of the densities. */
typedef struct {
    const pnbci_problem *problem;
    const pnbci_coefficients *coefficients;
    const pnbci_uncollided *beam;
    pnbci_uncollided_transpose *transpose;
    pnbc_field *change[SCENE_MATERIALS];
    pnbci_sampled_field sampled[SCENE_MATERIALS];
    uint64_t seed;
    double weights[ROOM], value, derivative;
} response;

/* Adds a random sum of the values, keeps its weights, and clears the values. */
static void weigh(response *r, double *values, int64_t count) {
    assert_at_most((double)count, ROOM);
    for (int64_t i = 0; i < count; i++) {
        r->weights[i] = random_real(&r->seed, -0.5, 1);
        r->value += r->weights[i] * values[i];
        values[i] = 0;
    }
}

static void weigh_source(response *r, int family, int64_t row) {
    const pnbci_family *nodes = &r->problem->layout.family[family];
    const int64_t count = nodes->count[0];
    double values[ROOM] = {0}, scratch[ROOM], local[ROOM] = {0};
    pnbci_source_line lines[ROOM];
    const int used =
        pnbci_uncollided_source_lines(r->problem, r->beam, family, row, 0, scratch, lines);
    for (int n = 0; n < used; n++)
        for (int64_t k = 0; k < nodes->moments * count; k++)
            values[k] += lines[n].weight[k / count] * lines[n].line[k % count];
    weigh(r, values, nodes->moments * count);
    if (!r->transpose)
        return;
    pnbci_uncollided_seed_source(r->problem, r->beam, r->transpose, family, row, r->weights, local);
    for (int64_t k = 0; k < SCENE_MATERIALS * count; k++)
        r->derivative += local[k] * r->sampled[k / count].line[family][row][k % count];
}

static void weigh_fluxes(response *r, int family, int64_t row) {
    const int64_t count = r->problem->layout.family[family].count[0] - 1;
    double values[ROOM] = {0};
    pnbci_uncollided_add_flux(r->problem, r->beam, family, row, 1, count, values);
    weigh(r, values, count);
    if (r->transpose)
        pnbci_uncollided_seed_flux(r->problem, r->transpose, family, row, 1, count, r->weights);
    for (int way = 0; family > 0 && family / 2 < r->problem->layout.dims && way < 2; way++) {
        pnbci_uncollided_add_crossing(r->problem, r->beam, family / 2, way, row, 0, count, values);
        weigh(r, values, count);
        if (r->transpose)
            pnbci_uncollided_seed_crossing(r->problem, r->transpose, family / 2, way, row, 0, count,
                                           r->weights);
    }
}

static void weigh_face(response *r, int dim, int side) {
    const pnbci_family *odd = &r->problem->layout.family[1 << dim];
    const int64_t nodes = pnbci_face_count(odd, dim);
    const double *g = r->coefficients->inflow.g[dim][side][1 << dim];
    double values[ROOM] = {0};
    pnbci_uncollided_add_face_currents(r->problem, r->beam, dim, side, values, values + nodes);
    weigh(r, values, 2 * nodes);
    if (r->transpose)
        pnbci_uncollided_seed_face_currents(r->problem, r->beam, r->transpose, dim, side,
                                            r->weights, r->weights + nodes);
    if (!g)
        return;
    memcpy(values, g, (size_t)(nodes * odd->moments) * sizeof *g);
    weigh(r, values, nodes * odd->moments);
    if (r->transpose)
        pnbci_uncollided_seed_inflow(r->problem, r->transpose, dim, side, r->weights);
}

/* At two times, to see that seeds are cleared and derivatives added up. */
static double respond(response *r, pnbc_rhs *rhs) {
    r->problem = &rhs->problem;
    r->coefficients = rhs->plan.coefficients;
    r->beam = r->coefficients->beam[0];
    r->seed = 7;
    r->value = 0;
    for (int time = 0; time < 2; time++) {
        assert_ok(pnbci_coefficients_fill_here(r->problem, rhs->plan.coefficients, 0.3 * time));
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            const pnbci_family *family = &r->problem->layout.family[f];
            for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
                weigh_source(r, f, row);
                if (!(f & (f - 1)))
                    weigh_fluxes(r, f, row);
            }
        }
        for (int face = 0; face < 2 * r->problem->layout.dims; face++)
            weigh_face(r, face / 2, face % 2);
        if (r->transpose)
            assert_ok(pnbci_uncollided_reverse(r->problem, r->beam, r->transpose));
    }
    return r->value;
}

static void contract(void *context, int constituent, const pnbci_cell *cell, int axis,
                     const double *nodes, const double *bounds, int64_t count,
                     const double *derivative) {
    response *r = context;
    double values[ROOM];
    assert_ok(
        pnbci_field_sample_line(r->change[constituent], cell, axis, nodes, bounds, count, values));
    for (int64_t i = 0; i < count; i++)
        r->derivative += derivative[i] * values[i];
}

static double respond_to_change(const scene *s, const scene *change, double step) {
    for (int c = 0; c < SCENE_MATERIALS; c++) {
        double voxels[SCENE_VOXELS];
        for (int n = 0; n < SCENE_VOXELS; n++)
            voxels[n] = s->voxels[c][n] + step * change->voxels[c][n];
        pnbc_field *field = scene_field(voxels);
        assert_ok(pnbc_rhs_set_density(s->rhs, c, field));
        pnbc_field_destroy(field);
    }
    return respond(&(response){0}, s->rhs);
}

/* The response is linear in the profile, so its derivative gives the response to any other. */
static void check_profile(uint64_t *seed, const response *r, pnbc_rhs *rhs) {
    pnbci_beam *beam = pnbci_beam_of(rhs->sources.added);
    double profile[ROOM], expected = 0;
    for (int64_t n = 0; n < beam->profiles; n++) {
        profile[n] = random_real(seed, -1, 1) * (beam->parallel || beam->profile[n] != 0);
        expected += profile[n] * pnbci_uncollided_by_profile(r->problem, r->transpose)[n];
    }
    pnbci_beam_set_profile(beam, profile);
    rhs->plan.coefficients->version = 0;
    assert_close(respond(&(response){0}, rhs), expected, 1e-12 * (1 + fabs(r->value)));
}

static void check_scene(uint64_t *seed, int dims, int features) {
    scene s = random_scene(seed, dims, features), change;
    response r = {0};
    pnbci_pool pool = {0};
    for (int c = 0; c < SCENE_MATERIALS; c++) {
        for (int n = 0; n < SCENE_VOXELS; n++)
            change.voxels[c][n] = s.voxels[c][n] * random_real(seed, -1, 1);
        r.change[c] = scene_field(change.voxels[c]);
        assert_ok(pnbci_sample_in_body(pnbci_shares_of(s.rhs->problem.body), &r.sampled[c],
                                       &s.rhs->problem.layout, r.change[c], PNBCI_AS_DENSITY));
    }
    assert_ok(pnbci_uncollided_transpose_create(
        &s.rhs->problem, pnbci_beam_of(s.rhs->sources.added), &pool, &r.transpose));
    respond(&r, s.rhs);
    pnbci_uncollided_hand_on(r.problem, r.transpose, &(pnbci_density_sink){contract, &r});
    check_profile(seed, &r, s.rhs);
    const double step = 1e-5, above = respond_to_change(&s, &change, step);
    assert_close(r.derivative, (above - respond_to_change(&s, &change, -step)) / (2 * step),
                 2e-9 * (1 + fabs(r.value)));
    for (int c = 0; c < SCENE_MATERIALS; c++) {
        pnbc_field_destroy(r.change[c]);
        pnbci_sampled_field_release(&r.sampled[c]);
    }
    pnbci_pool_free(&pool);
    pnbc_rhs_destroy(s.rhs);
}

static void test_beams_along_an_axis(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int n = 0; n < TRIALS(48); n++)
        check_scene(&seed, n % 7 ? 1 + n / 8 % 2 : 3, 2 * (n % 8));
}

static void test_slanted_beams(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int n = 0; n < TRIALS(24); n++)
        check_scene(&seed, n % 5 ? 2 : 3, SCENE_SLANTED | 2 * (n % 8));
}

static void test_fibres_and_beams_on_bodies(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int n = 0; n < TRIALS(12); n++) {
        const int kind = n % 3 == 0   ? SCENE_FIBRE
                         : n % 3 == 1 ? SCENE_BODY
                                      : SCENE_FIBRE | SCENE_BODY;
        check_scene(&seed,
                    n % 6 == 3 || n == 5 ? 3
                    : n % 6              ? 2
                                         : 1,
                    kind | SCENE_SLANTED | 2 * (n % 8));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_beams_along_an_axis),
        cmocka_unit_test(test_slanted_beams),
        cmocka_unit_test(test_fibres_and_beams_on_bodies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
