/* reconstruct at a small size, and the gradient that drives it. */
#include "support/check.h"
#include "support/program.h"
#include "support/table.h"

#include "microanalysis/scan.h"

#define OUT SCRATCH "reconstruct.csv"

static double weighted_sum(scan *s, const double *fraction, const double *weights) {
    double signals[MAX_SIGNALS], sum = 0;
    scan_measure(s, fraction, signals);
    for (int i = 0; i < s->probe->signals; i++)
        sum += weights[i] * signals[i];
    return sum;
}

static void the_gradient_is_that_of_central_differences(void **state) {
    (void)state;
    microprobe probe = microprobe_for(13, 29, 12000);
    scan s = scan_create(&probe, 3, 10, true);
    const int count = s.grid.count;
    double *up = new_doubles(count), *down = new_doubles(count), *middle = new_doubles(count);
    double *gradient = new_doubles(count), weights[MAX_SIGNALS] = {0}, change = 0;
    uint64_t seed = 18;
    for (int i = 0; i < probe.signals; i++)
        weights[i] = random_real(&seed, -1, 1);
    for (int n = 0; n < count; n++) {
        middle[n] = random_real(&seed, 0.1, 0.9);
        up[n] = middle[n] + random_real(&seed, -1e-5, 1e-5);
        down[n] = 2 * middle[n] - up[n];
    }
    weighted_sum(&s, middle, weights);
    scan_differentiate(&s, weights, gradient);
    for (int n = 0; n < count; n++)
        change += gradient[n] * (up[n] - down[n]);
    assert_close((weighted_sum(&s, up, weights) - weighted_sum(&s, down, weights)) / change, 1,
                 1e-6);
    free(gradient);
    free(middle);
    free(down);
    free(up);
    scan_free(&s);
    microprobe_free(&probe);
}

/* These seeds have the largest errors in the manual, and the limits are a third above those.
 * The errors are formed again from the picture. */
static void it_finds_the_inclusion_of_each_seed(void **state) {
    (void)state;
    double earlier = 0;
    static const int SEEDS[] = {1, 1061};
    for (int n = 0; n < COUNT(SEEDS); n++) {
        const program run = program_run("reconstruct seed=%d out=" OUT, SEEDS[n]);
        assert_at_most(program_value(&run, "centre_error_beam_widths"), 0.2);
        assert_at_most(program_value(&run, "mass_error_percent"), 4);
        assert_non_null(strstr(run.text, "evaluation 1 "));
        assert_true(program_value(&run, "true_x_nm") != earlier);
        earlier = program_value(&run, "true_x_nm");

        table t = table_read(OUT);
        double mass[2] = {0, 0}, x[2] = {0, 0}, z[2] = {0, 0};
        for (int row = 0; row < t.rows; row++)
            for (int i = 0; i < 2; i++) {
                const double fraction = table_number(&t, row, i ? "recovered" : "true");
                mass[i] += fraction;
                x[i] += fraction * table_number(&t, row, "x_nm");
                z[i] += fraction * table_number(&t, row, "z_nm");
            }
        const double off = hypot(x[1] / mass[1] - x[0] / mass[0], z[1] / mass[1] - z[0] / mass[0]);
        assert_close(off / program_value(&run, "beam_width_nm"),
                     program_value(&run, "centre_error_beam_widths"), 0.05);
        assert_close(100 * fabs(mass[1] / mass[0] - 1), program_value(&run, "mass_error_percent"),
                     1);
        table_free(&t);
    }
}

static void an_optimiser_that_never_runs_is_an_error(void **state) {
    (void)state;
    setenv("LD_PRELOAD", BUILD_DIR "/tests/microanalysis/failing_nlopt.so", 1);
    const program run = program_run("reconstruct degree=1 cells=10");
    unsetenv("LD_PRELOAD");
    assert_int_equal(run.status, 1);
    assert_non_null(strstr(run.text, "error: NLopt found no sample"));
    assert_null(strstr(run.text, "misfit"));
}

static void wrong_options_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {{"matrix=Pu", "from H to U"},
                                           {"inclusion=Al", "the same element"},
                                           {"matrix=H inclusion=He", "neither element"},
                                           {"seed=-1", "seed=-1"},
                                           {"out=no/such/folder.csv", "cannot write"}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const program run = program_run("reconstruct %s", CASES[i][0]);
        program_check_refusal(&run, CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_is_that_of_central_differences),
        cmocka_unit_test(it_finds_the_inclusion_of_each_seed),
        cmocka_unit_test(an_optimiser_that_never_runs_is_an_error),
        cmocka_unit_test(wrong_options_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
