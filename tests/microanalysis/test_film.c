/* film against measurements and its limits. */
#include "support/check.h"
#include "support/program.h"
#include "support/table.h"

#define OUT SCRATCH "film.csv"

/* The thicknesses are themselves uncertain by several percent. */
static void aluminium_on_titanium_is_as_measured(void **state) {
    (void)state;
    table measured = table_read("tests/reference/films.csv");
    double squares[2] = {0}; /* of all, and of those up to 10 keV */
    int count[2] = {0};
    for (int i = 0; i < measured.rows; i++) {
        const double energy = 1000 * table_number(&measured, i, "beam_keV");
        const program run =
            program_run("film density=10 thickness=%g energy=%g",
                        table_number(&measured, i, "mass_thickness_ug_per_cm2"), energy);
        const double ratio = program_value(&run, "k_film") / table_number(&measured, i, "k_film");
        for (int low = 0; low <= (energy <= 10000); low++) {
            squares[low] += (ratio - 1) * (ratio - 1);
            count[low]++;
        }
    }
    for (int low = 0; low < 2; low++) {
        print_message("rms error %.3f\n", sqrt(squares[low] / count[low]));
        assert_at_most(sqrt(squares[low] / count[low]), 0.04);
    }
    table_free(&measured);
}

/* Just above its edge, the substrate is reached by the few electrons that lose less than the mean.
 * From twice the edge on they add up to 0.02 to a k-ratio that is already too high, on any grid. So
 * the bound is wider with straggling there, though the error of all rows is smaller. */
static void so_is_the_titanium_under_it(void **state) {
    (void)state;
    table measured = table_read("tests/reference/films.csv");
    double squares[2] = {0};
    for (int n = 0; n < 2 * measured.rows; n++) {
        const int i = n / 2, straggling = n % 2;
        const double energy = 1000 * table_number(&measured, i, "beam_keV");
        if (energy < 6000)
            continue;
        const program run = program_run(
            "film density=10 thickness=%g energy=%g substrate_line=Ti-Ka straggling=%d",
            table_number(&measured, i, "mass_thickness_ug_per_cm2"), energy, straggling);
        const double k = program_value(&run, "k_substrate");
        const double right = table_number(&measured, i, "k_substrate");
        squares[straggling] += (k - right) * (k - right);
        if (energy >= 10000)
            assert_close(k, right, straggling ? 0.042 : 0.04);
        if (straggling && right > 0.1)
            assert_close(k / right, 1, 0.12);
    }
    assert_at_most(squares[1], squares[0]);
    table_free(&measured);
}

static void the_table_names_its_lines_and_they_suit_its_energies(void **state) {
    (void)state;
    const program run = program_run("film film=Cu substrate=Si energies=3000,5000 out=" OUT);
    program_check(&run);
    table t = table_read(OUT);
    assert_string_equal(table_text(&t, 1, "line_film"), "Cu-La");
    assert_string_equal(table_text(&t, 1, "line_substrate"), "Si-Ka");
    assert_true(table_number(&t, 0, "k_film") > 0.99);
    table_free(&t);
    const program slow = program_run("film energy=3000 energies=15000 out=" OUT);
    assert_close(program_value(&slow, "line_eV_substrate"), 452, 1);
    t = table_read(OUT);
    assert_string_equal(table_text(&t, 0, "line_substrate"), "Ti-Ka");
    table_free(&t);
}

static void a_thick_film_is_its_own_standard(void **state) {
    (void)state;
    const program run = program_run("film film=Au substrate=Si thickness=1e6 energy=10000");
    assert_close(program_value(&run, "k_film"), 1, 1e-3);
    assert_close(program_value(&run, "k_substrate"), 0, 1e-6);
}

static void a_thin_film_gives_a_signal_in_proportion(void **state) {
    (void)state;
    const program one = program_run("film film=C substrate=Cu thickness=0.01");
    const program two = program_run("film film=C substrate=Cu thickness=0.02");
    assert_close(program_value(&two, "k_film") / program_value(&one, "k_film"), 2, 0.01);
    assert_close(program_value(&one, "k_substrate"), 1, 2e-3);
}

static void the_film_fades_as_the_energy_rises(void **state) {
    (void)state;
    const program run = program_run("film energies=1000,4000,8000,15000 out=" OUT);
    table t = table_read(OUT);
    assert_int_equal(t.rows, 4);
    assert_close(table_number(&t, 0, "k_film"), 0, 0); /* below both edges */
    assert_close(table_number(&t, 1, "k_substrate"), 0, 0);
    for (int i = 2; i < t.rows; i++) {
        assert_true(table_number(&t, i, "k_film") < table_number(&t, i - 1, "k_film"));
        assert_true(table_number(&t, i, "k_substrate") > table_number(&t, i - 1, "k_substrate"));
    }
    assert_close(table_number(&t, 3, "k_film"), program_value(&run, "k_film"), 1e-9);
    table_free(&t);
}

/* Copper hardly absorbs its own K line, and nickel scatters as it does but cannot excite it. So
 * phi(rho z) is that of the standard, and the film's share of its area is the k-ratio. */
static void the_area_under_phi_gives_the_k_ratio(void **state) {
    (void)state;
    const program run = program_run("film film=Cu substrate=Ni energy=15000 takeoff=90 phi=" OUT);
    const double thickness = program_value(&run, "mass_thickness_ug_per_cm2");
    table t = table_read(OUT);
    double film = 0, all = 0;
    for (int i = 1; i < t.rows; i++) {
        const double top = table_number(&t, i - 1, "mass_depth_ug_per_cm2");
        const double bottom = table_number(&t, i, "mass_depth_ug_per_cm2");
        const double phi =
            (table_number(&t, i - 1, "phi_film") + table_number(&t, i, "phi_film")) / 2;
        all += phi * (bottom - top);
        film += phi * fmax(0, fmin(bottom, thickness) - top);
    }
    /* The continuum adds some 6% to the standard, and little to the film. */
    assert_close(program_value(&run, "k_film") / (film / all), 0.95, 0.03);
    assert_close(table_number(&t, 0, "phi_film"), program_value(&run, "phi0_film"), 1e-9);
    assert_close(table_number(&t, t.rows - 1, "phi_film"), 0, 1e-3);
    table_free(&t);
}

/* phi(0) is 1 for the beam's own crossing, and what comes back crosses at twice the path on
 * average. Hydrogen sends back next to nothing, and uranium about half. */
static void a_heavier_substrate_raises_phi_at_the_surface(void **state) {
    (void)state;
    const program light = program_run("film thickness=1 substrate=H");
    const program heavy = program_run("film thickness=1 substrate=U");
    assert_close(program_value(&light, "phi0_film"), 1.03, 0.03);
    assert_close(program_value(&heavy, "phi0_film"), 2, 0.15);
    assert_null(strstr(light.text, "k_substrate"));
}

static void an_oxide_is_measured_by_its_own_element(void **state) {
    (void)state;
    const program run = program_run("film film=SiO2 density=2.2 substrate=Si energy=5000");
    assert_close(program_value(&run, "mass_thickness_ug_per_cm2"), 22, 1e-9);
    assert_close(program_value(&run, "Z_film"), 8, 0);
    assert_close(program_value(&run, "Z_substrate"), 14, 0);
}

static void wrong_options_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {{"film=Xx", "no chemical formula"},
                                           {"substrate=Pu", "from H to U"},
                                           {"film=Al2O3", "give its density="},
                                           {"film_line=Cu-Ka", "an element of the film"},
                                           {"film_line=Al-La", "no such line"},
                                           {"substrate_line=Ti-Ka energy=4000", "does not excite"},
                                           {"film=H substrate=He", "neither layer"},
                                           {"phi=no/such/folder.csv", "cannot write"}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const program run = program_run("film %s", CASES[i][0]);
        program_check_refusal(&run, CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(aluminium_on_titanium_is_as_measured),
        cmocka_unit_test(so_is_the_titanium_under_it),
        cmocka_unit_test(the_table_names_its_lines_and_they_suit_its_energies),
        cmocka_unit_test(a_thick_film_is_its_own_standard),
        cmocka_unit_test(a_thin_film_gives_a_signal_in_proportion),
        cmocka_unit_test(the_film_fades_as_the_energy_rises),
        cmocka_unit_test(the_area_under_phi_gives_the_k_ratio),
        cmocka_unit_test(a_heavier_substrate_raises_phi_at_the_surface),
        cmocka_unit_test(an_oxide_is_measured_by_its_own_element),
        cmocka_unit_test(wrong_options_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
