/* reactor's tables and its work. `make verify` has its published values, on finer grids. */
#include "support/check.h"
#include "support/program.h"
#include "support/table.h"

#define OUT SCRATCH "reactor.csv"

enum { PINS = 34 };

/* The core is its own mirror image in the diagonal, and 1056 of its pins hold fuel. */
static void the_pins_are_symmetric_and_have_a_mean_of_one(void **state) {
    (void)state;
    const program run = program_run("reactor degree=1 cells=%d out=" OUT, SLOW_BUILD ? 1 : 3);
    program_check(&run);
    table t = table_read(OUT);
    assert_int_equal(t.rows, PINS * PINS);
    double sum = 0, peak = 0;
    int fuelled = 0;
    for (int i = 0; i < t.rows; i++) {
        const double power = table_number(&t, i, "power");
        assert_close(power, table_number(&t, i % PINS * PINS + i / PINS, "power"), 2e-3);
        sum += power;
        fuelled += power > 0;
        peak = fmax(peak, power);
    }
    assert_int_equal(fuelled, 1056);
    assert_close(sum, 1056, 1e-4);
    assert_close(program_value(&run, "peak_pin"), peak, 1e-8);
    table_free(&t);
}

/* Water slows neutrons and hardly absorbs them, so slow ones gather beside the core. */
static void the_rod_lowers_k_and_the_reflector_has_a_thermal_peak(void **state) {
    (void)state;
    const program empty = program_run("reactor model=takeda_void degree=3 cells=15");
    const program rod = program_run("reactor model=takeda_rod degree=3 cells=15 out=" OUT);
    assert_close(program_value(&empty, "k") - program_value(&rod, "k"), 0.9780 - 0.9624, 0.006);
    table t = table_read(OUT);
    int peak = 0;
    for (int i = 0; i < t.rows; i++)
        peak = table_number(&t, i, "thermal") > table_number(&t, peak, "thermal") ? i : peak;
    assert_close(table_number(&t, peak, "y"), 17.5, 2.5);
    table_free(&t);
}

/* Power iteration takes 2036 and 5919. */
static void the_benchmarks_take_few_inner_iterations(void **state) {
    (void)state;
    if (SLOW_BUILD)
        skip();
    const program takeda = program_run("reactor model=takeda_void degree=5 cells=25");
    assert_at_most(program_value(&takeda, "inner_iterations"), 130);
    const program c5g7 = program_run("reactor model=c5g7 degree=3 cells=4");
    assert_at_most(program_value(&c5g7, "inner_iterations"), 150);
}

static void wrong_options_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {{"model=takeda", "takeda_rod or takeda_void"},
                                           {"finest=0.1", "for Takeda"}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const program run = program_run("reactor %s", CASES[i][0]);
        program_check_refusal(&run, CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pins_are_symmetric_and_have_a_mean_of_one),
        cmocka_unit_test(the_rod_lowers_k_and_the_reflector_has_a_thermal_peak),
        cmocka_unit_test(the_benchmarks_take_few_inner_iterations),
        cmocka_unit_test(wrong_options_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
