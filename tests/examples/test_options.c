/* Every example answers --help, and a wrong option with one line. */
#include "support/check.h"
#include "support/program.h"

static const char *const EXAMPLES[] = {"backscatter",    "boundary_stability",
                                       "cloud",          "criticality",
                                       "electron_beam",  "electron_bulk",
                                       "free_streaming", "lattice",
                                       "microprobe",     "reactor",
                                       "slab",           "tissue"};

static void help_lists_the_options(void **state) {
    (void)state;
    for (int i = 0; i < COUNT(EXAMPLES); i++) {
        const program run = program_run("%s --help", EXAMPLES[i]);
        program_check(&run);
        assert_non_null(strstr(run.text, "  out=FILE"));
    }
}

static void unknown_options_are_refused(void **state) {
    (void)state;
    for (int i = 0; i < COUNT(EXAMPLES); i++) {
        const program run = program_run("%s colour=red", EXAMPLES[i]);
        program_check_refusal(&run, "unknown option 'colour=red'");
    }
}

static void wrong_values_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"slab degree=7.5", "degree=7.5: it must be a whole number"},
        {"slab degree=7x", "degree=7x"},
        {"slab degree=0", "degree=0"},
        {"slab degree", "degree has no value"},
        {"slab out=", "out has no value"},
        {"slab albedo=1.5", "from 0 to 1"},
        {"slab albedo=0,5", "albedo=0,5"},
        {"slab g=nan", "g=nan"},
        {"slab thickness=inf", "thickness=inf"},
        {"slab cells=99999999999999999999", "cells="},
        {"free_streaming order=3", "order"},
        {"free_streaming cells=2", "cells"},
        {"free_streaming out=no/such/folder.csv", "cannot write no/such/folder.csv"},
        {"backscatter table=no_such_file.csv", "cannot read no_such_file.csv"},
        {"backscatter table=cu", "a CSV file, or C, Al"},
        {"backscatter table=tests", "cannot read tests"},
        {"backscatter table=examples/data/elastic_Cu.csv energy=30000", "has 50 to 20000 eV"},
        {"backscatter energy=100001", "up to 100000 eV"},
        {"microprobe energy=100001", "to 100000"},
        {"backscatter energy=10", "energy=10"},
        {"electron_beam degree=41", "end at G_40"},
        {"electron_beam spacing=-2", "spacing=-2"},
        {"electron_bulk degree=1 compare=tests/reference/milne.csv", "no line is a header"},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        const program run = program_run("%s", CASES[i][0]);
        program_check_refusal(&run, CASES[i][1]);
    }
}

static void a_full_disk_is_an_error(void **state) {
    (void)state;
    const program run = program_run("boundary_stability cells=20 out=/dev/full");
    program_check_refusal(&run, "cannot write /dev/full");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_lists_the_options), cmocka_unit_test(unknown_options_are_refused),
        cmocka_unit_test(wrong_values_are_refused), cmocka_unit_test(a_full_disk_is_an_error)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
