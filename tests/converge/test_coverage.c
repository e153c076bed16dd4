/* The first of the untidy problems; `make coverage-study` runs them all. */
#include "support/check.h"
#include "support/coverage.h"

/* Error bars that were merely huge would cover too, so a tenth of the errors must exceed a tenth of
 * theirs. `least_met` is the share of the problems that must reach the tolerance. */
static void assert_covered(coverage_family family, int count, double tolerance, double work,
                           double least_met) {
    int readings = 0, within = 0, tight = 0, met = 0;
    for (int number = 0; number < count; number++) {
        const coverage_case c = coverage_run(family, number, tolerance, work);
        met += c.met;
        if (tolerance > 0)
            assert_at_most(c.work, fmin(3 * c.final_work, work));
        for (int i = 0; i < c.readings; i++, readings++) {
            assert_at_most(coverage_ratio(&c, i), 5);
            within += coverage_ratio(&c, i) <= 1;
            tight += fabs(c.value[i] - c.truth[i]) > c.estimate[i] / 10;
        }
    }
    print_message("%d of %d readings within their bars, %d of %d problems met\n", within, readings,
                  met, count);
    assert_at_most(0.95 * readings, within);
    assert_at_most(0.1 * readings, tight);
    assert_at_most(floor(least_met * count), met);
}

static void slabs_agree_with_doubling(void **state) {
    (void)state;
    assert_covered(COVER_SLABS, TRIALS(30), 0.01, 5e7, 0.7);
}

static void boxes_agree_with_monte_carlo(void **state) {
    (void)state;
    assert_covered(COVER_BOXES, TRIALS(12), 0.1, 3e8, 0.25);
}

static void pulses_agree_with_monte_carlo(void **state) {
    (void)state;
    assert_covered(COVER_PULSES, TRIALS(6), 0.03, 1e8, 0.7);
}

static void estimates_hold_on_equal_cells(void **state) {
    (void)state;
    assert_covered(COVER_SLABS, TRIALS(30), 0, 5e7, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slabs_agree_with_doubling),
        cmocka_unit_test(boxes_agree_with_monte_carlo),
        cmocka_unit_test(pulses_agree_with_monte_carlo),
        cmocka_unit_test(estimates_hold_on_equal_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
