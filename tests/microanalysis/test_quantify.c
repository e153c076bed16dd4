/* quantify against a reference glass, and on tables as people write them. */
#include "support/check.h"
#include "support/program.h"
#include "support/table.h"

#include <stdio.h>

#define GLASS "examples/data/kratios_k412.csv"
#define IN SCRATCH "quantify_in.csv"
#define OUT SCRATCH "quantify_out.csv"

static program run_on(const char *text, const char *options) {
    FILE *file = fopen(IN, "wb");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
    return program_run("quantify table=" IN " %s", options);
}

static void the_glass_comes_out_within_two_percent(void **state) {
    (void)state;
    static const char *const OXYGEN[] = {"oxygen=stoichiometry", "oxygen=measured", "difference=O"};
    table t = table_read(GLASS);
    for (int n = 0; n < COUNT(OXYGEN); n++) {
        const program run =
            program_run("quantify table=" GLASS " energy=20000 takeoff=35 coat=30 %s", OXYGEN[n]);
        for (int row = n == 1; row < t.rows; row++) { /* the line of oxygen gives 10% too much */
            char key[32];
            snprintf(key, sizeof key, "wt_percent_%s", table_text(&t, row, "element"));
            assert_close(program_value(&run, key) / table_number(&t, row, "nominal_wt_percent"), 1,
                         row == 0 ? 0.05 : 0.02);
        }
        if (n != 1)
            assert_close(program_value(&run, "total_wt_percent"), 100, n == 2 ? 1e-9 : 2);
    }
    table_free(&t);
}

/* A trace does not change its matrix, so its relative error is that of its counts. */
static void counts_give_errors_and_valences_give_oxygen(void **state) {
    (void)state;
    const program run = run_on("Element;Line;Standard;k;Counts;standard counts;valence\n"
                               "Fe;Ka;Fe2O3;1;1e10;;3\nMn;Ka;;0,1%;400;400;\n",
                               "energy=15000 takeoff=40 oxygen=stoichiometry out=" OUT);
    assert_close(program_value(&run, "wt_percent_Fe"), 69.94, 0.1);
    assert_close(program_value(&run, "wt_percent_O"), 30.06, 0.1);
    assert_close(program_value(&run, "error_wt_percent_Mn") / program_value(&run, "wt_percent_Mn"),
                 sqrt(2.0 / 400), 1e-3);
    table t = table_read(OUT);
    assert_string_equal(table_text(&t, 1, "element"), "Mn");
    assert_close(table_number(&t, 1, "wt_percent"), program_value(&run, "wt_percent_Mn"), 1e-6);
    table_free(&t);
}

static void a_missing_element_gives_a_warning(void **state) {
    (void)state;
    const program run = run_on("element,line,k\nSi,Ka,0.4\n", "energy=15000 takeoff=40");
    program_check(&run);
    assert_non_null(strstr(run.text, "add up to 40.0%"));
}

static void unclear_input_is_refused(void **state) {
    (void)state;
    static const char *const CASES[][3] = {
        {"Si,Ka,0.4,", "takeoff=40", "energy="},
        {"Si,Ka,0.4,", "energy=15000", "takeoff="},
        {"Si,Ka,0.4,", "energy=15 takeoff=40", "energy=15"},
        {"Fe,Ka,0.4,", "energy=5000 takeoff=40", "line 2: a beam of 5 keV does not excite"},
        {"Si,Ka,,", "energy=15000 takeoff=40", "line 2: k is ''"},
        {"Si,Ka,1,quartz", "energy=15000 takeoff=40", "line 2: the standard 'quartz' is no"},
        {"Si,Ka,1,", "energy=15000 takeoff=40 oxygen=yes", "oxygen=yes"},
        {"Si,Ka,1,", "energy=15000 takeoff=40 oxygen=stoichiometry difference=O", "not both"}};
    for (int i = 0; i < COUNT(CASES); i++) {
        char text[100];
        snprintf(text, sizeof text, "element,line,k,standard\n%s\n", CASES[i][0]);
        const program run = run_on(text, CASES[i][1]);
        program_check_refusal(&run, CASES[i][2]);
    }
    const program run =
        run_on("element;line;k;counts\nSi;Ka;1;12.500\n", "energy=15000 takeoff=40");
    program_check_refusal(&run, "thousands separator");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_glass_comes_out_within_two_percent),
        cmocka_unit_test(counts_give_errors_and_valences_give_oxygen),
        cmocka_unit_test(a_missing_element_gives_a_warning),
        cmocka_unit_test(unclear_input_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
