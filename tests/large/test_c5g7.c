/* C5G7 at a degree and on a grid where k has converged, against the Monte Carlo values in
 * examples/data/c5g7_layout.csv. It takes minutes, and some 6 GB. */
#include "support/check.h"
#include "support/program.h"

static void k_and_the_peak_pin_are_the_published_ones(void **state) {
    (void)state;
    const program run = program_run("reactor degree=15 cells=8");
    assert_close(program_value(&run, "k"), 1.18655, 0.0015);
    assert_close(program_value(&run, "peak_pin") / 2.498, 1, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(k_and_the_peak_pin_are_the_published_ones)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
