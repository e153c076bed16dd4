/* The microprobe's physics against closed forms and identities. */
#include "support/check.h"

#include "common/stopping.h"
#include "epma/absorption.h"
#include "epma/intensity.h"

static pnbc_epma_line *line_named(int z, const char *name) {
    pnbc_epma_line *line = NULL;
    assert_ok(pnbc_epma_line_create(z, name, &line));
    return line;
}

static pnbc_epma_compound compound_of(const char *formula) {
    pnbc_epma_compound *made = NULL;
    assert_ok(pnbc_epma_compound_create(formula, 1, &made));
    const pnbc_epma_compound compound = made ? *made : (pnbc_epma_compound){0};
    pnbc_epma_compound_destroy(made);
    return compound;
}

/* The density is 1, so the thickness is a mass depth. */
static pnbc_epma_sample *film_on(const char *film, double thickness, const char *substrate) {
    const pnbc_epma_compound top = compound_of(film), bottom = compound_of(substrate);
    pnbc_epma_sample *sample = NULL;
    assert_ok(pnbc_epma_sample_create(&sample));
    assert_ok(pnbc_epma_sample_add_layer(sample, &top, thickness));
    assert_ok(pnbc_epma_sample_add_layer(sample, &bottom, INFINITY));
    return sample;
}

/* Destroys the sample. */
static pnbci_epma_intensity intensity_of(pnbc_epma_sample *sample, const pnbc_epma_line *line,
                                         double energy, double takeoff, bool straggling) {
    const pnbci_epma_run run = pnbci_epma_run_for(energy, 0, line->part->edge);
    pnbci_epma_fluence fluence = {0};
    pnbci_epma_intensity intensity;
    assert_ok(
        pnbci_epma_fluence_find(sample, &run, &(pnbci_epma_method){15, 40, straggling}, &fluence));
    assert_ok(pnbci_epma_intensity_find(sample, &fluence, line, takeoff, &intensity));
    pnbci_epma_fluence_release(&fluence);
    pnbc_epma_sample_destroy(sample);
    return intensity;
}

/* The check value in the header of examples/data/bote_salvat.csv, which has its own edge. */
static void ionisation_has_the_published_value(void **state) {
    (void)state;
    const double edge = pnbci_epma_bote_salvat[78][M5_SHELL][EDGE];
    assert_close(1e-14 * pnbci_epma_shell_ionisation(78, M5_SHELL, edge, 2985.38) / 2.02808e-20, 1,
                 0.01);
}

static void the_two_ionisation_formulas_meet(void **state) {
    (void)state;
    for (int z = 3; z <= 30; z++)
        assert_close(pnbci_epma_shell_ionisation(z, 0, 1, 16.001) /
                         pnbci_epma_shell_ionisation(z, 0, 1, 15.999),
                     1, 0.02);
}

static void electrons_have_the_cross_sections_of_the_other_examples(void **state) {
    (void)state;
    elastic table = elastic_read("Cu");
    pnbc_epma_compound copper = compound_of("Cu");
    copper.density = table.density / 1000;
    double range, stopping, scattering, transport;
    for (int energy = 2000; energy <= 100000; energy *= 50) {
        assert_ok(pnbc_epma_compound_range(&copper, energy, CUTOFF_ENERGY, &range));
        assert_close(range / joy_luo_range(&table, energy), 1, 1e-3);
    }
    for (int row = 0; row < 77; row += 19) {
        assert_ok(pnbc_epma_compound_cross_sections(&copper, table.energy[row], &stopping,
                                                    &scattering, &transport));
        assert_close(scattering / table.scattering[row], 1, 1e-3);
        assert_close(transport / scattering / (1 - table.moments[41 * row + 1]), 1, 1e-4);
    }
    elastic_free(&table);
}

/* Far above the K edge it falls about as the third power of the energy. */
static void photoabsorption_of_light_elements_is_smooth(void **state) {
    (void)state;
    for (int z = 1; z <= 4; z++)
        for (int i = 0; i < 8; i++)
            assert_close(
                log2(pnbci_epma_absorption(z, 300 << i) / pnbci_epma_absorption(z, 600 << i)), 3,
                0.6);
    assert_close(pnbci_epma_shell_absorption(5, 0, 50000) / pnbci_epma_absorption(5, 50000), 0.95,
                 0.05);
}

/* Between the N and the M edges, each rare earth absorbs about as its neighbours do. */
static void no_rare_earth_lacks_a_shell(void **state) {
    (void)state;
    for (int z = 60; z <= 68; z++)
        for (int energy = 450; energy <= 850; energy += 200)
            assert_close(
                2 * pnbci_epma_absorption(z, energy) /
                    (pnbci_epma_absorption(z - 1, energy) + pnbci_epma_absorption(z + 1, energy)),
                1, 0.05);
    assert_close(pnbci_epma_absorption(63, 183.3) / CM2_PER_G, 17000, 2000);
}

/* The lines of nickel that excite iron, from a fluence of 1 in a thin sheet at `depth`. Each photon
 * is worth `worth`. Returns the calculated fluorescence over that. */
static double over_closed_form(pnbc_epma_sample *s, double depth, double takeoff,
                               double (*worth)(const pnbc_epma_sample *, double, double)) {
    pnbc_epma_line *iron = line_named(26, "Ka");
    double z[] = {0, depth + 1e-9, depth + 2e-3, depth + 1}, bound[] = {15001, 14999};
    double flux[] = {depth > 0 ? 0 : 1e3, 1e3, 0, 0}, loss[] = {flux[0], 1e3, 0, 0}, exact = 0;
    const pnbci_epma_fluence sheet = {4, 1, z, bound, flux, loss};
    pnbci_epma_transition nickel[MOST_TRANSITIONS];
    const int count = pnbci_epma_transitions(28, iron->part->edge, nickel);
    for (const pnbci_epma_transition *t = nickel; t < nickel + count; t++)
        exact += s->layer[1].fraction[28] * atoms_per_mass(28) * pnbci_epma_ionisation(t, 15000) *
                 t->yield * pnbci_epma_photoionisation(iron->part, t->energy) *
                 worth(s, t->energy, iron->part->energy) * iron->part->yield;
    pnbci_epma_intensity intensity;
    assert_ok(pnbci_epma_intensity_find(s, &sheet, iron, takeoff, &intensity));
    pnbc_epma_line_destroy(iron);
    pnbc_epma_sample_destroy(s);
    return intensity.by_lines / exact;
}

/* A photon that starts at the surface gives w ln(1 + chi / mu) / (2 chi), here at 30 degrees. */
static double from_the_surface(const pnbc_epma_sample *s, double harder, double softer) {
    const pnbc_epma_compound *alloy = &s->layer[1].matrix;
    const double chi = 2 * pnbci_epma_compound_absorption(alloy, softer);
    return alloy->fraction[26] * log1p(chi / pnbci_epma_compound_absorption(alloy, harder)) /
           (2 * chi);
}

/* One from just below a film of the mass depth d and the small optical depth t gives
 * 1/2 int_0^d E_1(t y / d) dy, which is d (1 - gamma - ln t) / 2. */
static double from_below_a_film(const pnbc_epma_sample *s, double harder, double softer) {
    (void)softer;
    const double d = s->layer->mass, t = d * pnbci_epma_absorption(26, harder);
    return d * (1 - 0.5772156649 - log(t)) / 2;
}

static void fluorescence_has_its_closed_forms(void **state) {
    (void)state;
    assert_close(over_closed_form(film_on("C", 0, "FeNi9"), 0, 30, from_the_surface), 1, 3e-3);
    assert_close(over_closed_form(film_on("FeNi9", 3000, "FeNi9"), 0, 30, from_the_surface), 1,
                 3e-3);
    assert_close(over_closed_form(film_on("Fe", 20, "Ni"), 20, 90, from_below_a_film), 1, 0.01);
}

static void a_film_of_the_substrate_changes_nothing(void **state) {
    (void)state;
    pnbc_epma_line *line = line_named(29, "Ka");
    const pnbci_epma_intensity whole =
        intensity_of(film_on("C", 0, "Cu2Zn"), line, 20000, 40, true);
    assert_true(whole.by_lines > 0 && whole.by_continuum > 0.01 * whole.photons);
    for (int i = 0; i < 4; i++) {
        pnbc_epma_sample *cut = film_on("Cu2Zn", pow(50, i), "Cu2Zn");
        assert_close(intensity_of(cut, line, 20000, 40, true).photons / whole.photons, 1, 1e-3);
    }
    pnbc_epma_line_destroy(line);
}

/* Just above the edge, an electron ionises along its path before it has turned. With straggling it
 * loses only the continuous part of the mean, unless a jump takes it below the edge. */
static void a_beam_near_the_edge_ionises_along_its_range(void **state) {
    (void)state;
    pnbc_epma_line *line = line_named(14, "Ka");
    const pnbc_epma_compound silicon = compound_of("Si");
    const double edge = line->part->edge, span = 0.005 * edge, middle = edge + span / 2;
    for (int straggling = 0; straggling < 2; straggling++) {
        const pnbci_epma_loss loss = pnbci_epma_stopping(&silicon, middle, straggling);
        const double jumps = span * loss.jumps / loss.continuous * 11 / middle;
        const double exact = span / loss.continuous * (1 - jumps / 3) * atoms_per_mass(14) *
                             pnbci_epma_ionisation(line->part, middle) * line->part->yield;
        assert_close(
            intensity_of(film_on("C", 0, "Si"), line, edge + span, 90, straggling).photons / exact,
            1, 0.01);
    }
    pnbc_epma_line_destroy(line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ionisation_has_the_published_value),
        cmocka_unit_test(the_two_ionisation_formulas_meet),
        cmocka_unit_test(electrons_have_the_cross_sections_of_the_other_examples),
        cmocka_unit_test(photoabsorption_of_light_elements_is_smooth),
        cmocka_unit_test(no_rare_earth_lacks_a_shell),
        cmocka_unit_test(fluorescence_has_its_closed_forms),
        cmocka_unit_test(a_film_of_the_substrate_changes_nothing),
        cmocka_unit_test(a_beam_near_the_edge_ionises_along_its_range)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
