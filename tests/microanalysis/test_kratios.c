/* kratios against measurements, and on tables as people save them. */
#include "support/check.h"
#include "support/program.h"
#include "support/table.h"

#include <stdio.h>

#define IN SCRATCH "kratios_in.csv"
#define OUT SCRATCH "kratios_out.csv"
#define HEADER "Z_A,line,Z_B,beam_keV,mass_fraction_A,takeoff_deg"

static program run_on(const char *text) {
    FILE *file = fopen(IN, "wb");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
    return program_run("kratios table=" IN " out=" OUT);
}

static double calculated(int row) {
    table t = table_read(OUT);
    const double k = table_number(&t, row, "k_calculated");
    table_free(&t);
    return k;
}

static void assert_says(const program *run, const char *words) {
    if (!strstr(run->text, words))
        fail_msg("no '%s' in: %s", words, run->text);
}

/* The summary is formed again from the table that it writes. */
static void the_published_measurements_are_met(void **state) {
    (void)state;
    const program run = program_run("kratios out=" OUT);
    program_check(&run);
    table t = table_read(OUT);
    assert_int_equal(t.rows, 826);
    double sum = 0, squares = 0;
    for (int i = 0; i < t.rows; i++) {
        const double ratio = table_number(&t, i, "k_calculated") / table_number(&t, i, "k");
        sum += ratio;
        squares += ratio * ratio;
    }
    const double mean = sum / t.rows, deviation = sqrt((squares - sum * mean) / (t.rows - 1));
    assert_close(mean, 1, 0.01);
    assert_at_most(deviation, 0.0255);
    assert_close(program_value(&run, "mean"), mean, 1e-6);
    assert_close(program_value(&run, "deviation"), deviation, 1e-6);
    table_free(&t);
}

static void an_element_mixed_with_itself_or_absent_is_exact(void **state) {
    (void)state;
    const program run = run_on(HEADER "\n29,Ka,29,20,0.3,40\n29,La,79,20,1,40\n29,Ka,1,20,0,40\n");
    program_check(&run);
    assert_null(strstr(run.text, "mean"));
    assert_close(calculated(0), 1, 1e-6);
    assert_close(calculated(1), 1, 1e-6);
    assert_close(calculated(2), 0, 0);
}

static void every_element_is_a_matrix_and_from_lithium_on_has_a_line(void **state) {
    (void)state;
    char text[8000] = HEADER "\n";
    for (int z = 1; z <= 92; z++) {
        char *end = text + strlen(text);
        if (z < 3)
            sprintf(end, "14,Ka,%d,6,0.5,40\n", z);
        else
            sprintf(end, "%d,%s,%d,%d,0.5,40\n", z, z < 31 ? "Ka" : "La", z - 1, 1 + z / 2);
    }
    const program run = run_on(text);
    assert_close(program_value(&run, "calculated"), 92, 0);
    for (int row = 0; row < 92; row++)
        assert_true(calculated(row) > 0.001 && calculated(row) < 0.6);
}

static void a_spreadsheet_gives_the_same_results(void **state) {
    (void)state;
    static const char *const FORMS[] = {
        "\xEF\xBB\xBF" HEADER ",k\r\n13,Ka,26,20,0.241,52.5,0.124\r\n,,,,,,\r\n",
        "Run 7;;;\n\nk;Z_A;line;Z_B;beam_keV;mass_fraction_A;takeoff_deg\n"
        "0,124;13;Ka;26;20;0,241;52,5",
        "Z_A\tLine\tZ_B\tBeam (keV)\tMass fraction A\tTakeoff (deg)\tk\n"
        "Al\tK\xCE\xB1\tFe\t2.0E+01\t24.1%\t52.5\t0.124\n",
        "Z_A,line,Z_B,beam_keV,mass_fraction_A (%),takeoff_deg,k\n13,Ka,26,20,24.1,52.5,0.124\n",
        HEADER ",k,k_calculated\n\"13\",\"ka\",\"26\",\"20\",\"0,241\",\"52,5\",\"0,124\",7\n"};
    const program plain = run_on(HEADER ",k\n13,Ka,26,20,0.241,52.5,0.124\n");
    const double k = calculated(0);
    for (int i = 0; i < COUNT(FORMS); i++) {
        const program run = run_on(FORMS[i]);
        assert_close(program_value(&run, "mean"), program_value(&plain, "mean"), 1e-9);
        assert_close(calculated(0), k, 0);
    }
}

static void a_faulty_row_gets_its_line_and_stops_no_other(void **state) {
    (void)state;
    const program run = run_on("# a comment\n" HEADER ",k\n"
                               "29,Ka,79,8,0.5,40,0.5\n"
                               "1,Ka,8,10,0.1,40,0.1\n"
                               "29,Kx,79,20,0.5,40,0.5\n"
                               "29,Ka,93,20,0.5,40,0.5\n"
                               "29,Ka,79,20,50,40,0.5\n"
                               "29,Ka,79,20,0,5,40,0,5\n"
                               "29,Ka,79,twenty,0.5,40,0.5\n"
                               "29,Ka,79,20,0.5\n"
                               "29,Ka,79,20,0.5,40\n");
    assert_int_equal(run.status, 1);
    assert_says(&run, "line 3: a beam of 8 keV does not excite");
    assert_says(&run, "line 4: line 'Ka' of element 1");
    assert_says(&run, "line 5: line 'Kx'");
    assert_says(&run, "line 6: Z_B is '93'");
    assert_says(&run, "line 7: mass_fraction_A is 50");
    assert_says(&run, "line 8: 9 cells");
    assert_says(&run, "line 9: beam_keV is 'twenty'");
    assert_says(&run, "line 10: takeoff_deg is ''");
    for (int row = 0; row < 8; row++)
        assert_true(isnan(calculated(row)));
    assert_true(calculated(8) > 0.5);
}

static void a_note_may_span_lines_and_a_failed_formula_is_no_comment(void **state) {
    (void)state;
    const program run = run_on(HEADER ",note\n"
                                      "29,Ka,79,20,0.5,40,\"polished,\n\"\"twice\"\"\"\n"
                                      "#N/A,Ka,79,20,0.5,40,\n");
    assert_says(&run, "line 4: Z_A is '#N/A'");
    assert_says(&run, "rows 2\ncalculated 1\n");
    const program again = program_run("kratios table=" OUT);
    assert_says(&again, "rows 2\ncalculated 1\n");
}

static void the_table_may_be_its_own_output(void **state) {
    (void)state;
    run_on(HEADER "\n29,Ka,79,20,0.5,40\n");
    const double k = calculated(0);
    const program run = program_run("kratios table=" OUT " out=" OUT);
    program_check(&run);
    assert_close(calculated(0), k, 0);
}

static void columns_of_tilt_standard_coat_and_more_elements_count(void **state) {
    (void)state;
    program run = run_on(HEADER ",Tilt,standard,coat_nm,standard_coat_nm,Z_C,mass_fraction_C\n"
                                "Mg,Ka,O,15,0.60304,40,,,,,,\n"
                                "Mg,Ka,O,15,0.60304,40,45,,,,,\n"
                                "Mg,Ka,O,15,0.60304,40,45,MgO,20,20,,\n"
                                "Mg,Ka,O,15,0.60304,40,,MgO,50,,,\n"
                                "Mg,Ka,O,15,0.3455,40,,Mg2SiO4,,,Si,0.19962\n");
    program_check_quiet(&run);
    assert_true(calculated(1) > 1.02 * calculated(0)); /* shallower, so less is absorbed */
    assert_close(calculated(2), 1, 1e-3);
    assert_close(calculated(3), 0.97, 0.02);
    assert_close(calculated(4), 1, 1e-3);
    run = run_on(HEADER ",film thickness,Z_C,standard\nMg,Ka,O,15,0.6,40,5,,\n"
                        "Mg,Ka,O,15,0.3,40,5,Si,\nMg,Ka,O,15,0.3,40,5,,SiO2\n");
    assert_says(&run, "the column 'film thickness' has no effect");
    assert_says(&run, "line 3: mass_fraction_C is missing");
    assert_says(&run, "line 4: the standard for a line of Mg has none");
}

static void names_stay_rows_and_text(void **state) {
    (void)state;
    const program run = run_on("=sample," HEADER "\n\"#2\",Fe,Ka,Ni,20,0.3,40\n"
                               "+2+3,Fe,Ka,Ni,20,0.3,40\n @A,Fe,Ka,Ni,20,0.3,40\n"
                               "-5,Fe,Ka,Ni,20,0.3,-4+44\n#3,Fe,Ka,Ni,20,0.3,40\n");
    assert_says(&run, "rows 4\ncalculated 3\n");
    assert_says(&run, "line 6: it starts with #");
    table t = table_read(OUT);
    static const char *const NAMES[] = {"\"#2\"", "'+2+3", "'@A", "-5"};
    for (int row = 0; row < COUNT(NAMES); row++)
        assert_string_equal(table_text(&t, row, "'=sample"), NAMES[row]);
    assert_string_equal(table_text(&t, 3, "takeoff_deg"), "'-4+44");
    table_free(&t);
}

static void soft_lines_and_families_are_calculated(void **state) {
    (void)state;
    const program run = run_on(HEADER "\nLa,Ma,O,4,0.85,35\nCa,La,F,3,0.51,35\nFe,Ll,Si,5,0.67,35\n"
                                      "Mg,Kb,O,10,0.6,35\nEu,Ma,O,4,0.86,35\nAu,M,Si,10,0.5,35\n"
                                      "Fe,L\xE2\x84\x93,Si,5,0.67,35\n");
    program_check(&run);
    static const double FRACTIONS[] = {0.85, 0.51, 0.67, 0.6, 0.86, 0.5};
    for (int row = 0; row < COUNT(FRACTIONS); row++)
        assert_close(calculated(row) / FRACTIONS[row], 0.9, 0.2);
    assert_close(calculated(6), calculated(2), 0);
}

static void an_unreliable_absorption_is_named_until_it_is_replaced(void **state) {
    (void)state;
    program run = run_on(HEADER "\nB,Ka,U,10,0.15,40\nO,Ka,V,10,0.44,40\n");
    program_check(&run);
    assert_says(&run, "line 2: B Ka in U");
    assert_says(&run, "line 3: O Ka in V");
    const double boron = calculated(0), oxygen = calculated(1);
    run = program_run("kratios table=" IN " out=" OUT " absorption=B-Ka:U:8200,O-K-L3:V:35000");
    program_check_quiet(&run);
    assert_true(calculated(0) < 0.8 * boron && calculated(1) < 0.8 * oxygen);
    run = program_run("kratios table=" IN " absorption=B-Ka:8200");
    program_check_refusal(&run, "as in B-Ka:U:8200");
}

static void a_table_without_a_column_is_refused(void **state) {
    (void)state;
    const program run = run_on("Z_A,line,Z_B,beam_keV,takeoff_deg\n29,Ka,79,20,40\n");
    program_check_refusal(&run, "line 1: the header has no column mass_fraction_A");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_measurements_are_met),
        cmocka_unit_test(an_element_mixed_with_itself_or_absent_is_exact),
        cmocka_unit_test(every_element_is_a_matrix_and_from_lithium_on_has_a_line),
        cmocka_unit_test(a_spreadsheet_gives_the_same_results),
        cmocka_unit_test(a_faulty_row_gets_its_line_and_stops_no_other),
        cmocka_unit_test(a_note_may_span_lines_and_a_failed_formula_is_no_comment),
        cmocka_unit_test(the_table_may_be_its_own_output),
        cmocka_unit_test(columns_of_tilt_standard_coat_and_more_elements_count),
        cmocka_unit_test(names_stay_rows_and_text),
        cmocka_unit_test(soft_lines_and_families_are_calculated),
        cmocka_unit_test(an_unreliable_absorption_is_named_until_it_is_replaced),
        cmocka_unit_test(a_table_without_a_column_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
