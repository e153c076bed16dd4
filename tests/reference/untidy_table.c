/* Prints untidy_boxes.csv or untidy_pulses.csv. Usage: untidy_table boxes|pulses */
#include "support/monte_carlo.h"
#include "support/untidy.h"

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    const bool boxes = argc == 2 && strcmp(argv[1], "boxes") == 0;
    if (!boxes && !(argc == 2 && strcmp(argv[1], "pulses") == 0)) {
        fputs("usage: untidy_table boxes|pulses\n", stderr);
        return 1;
    }
    printf(
        "# The readings of untidy_%s() of tests/support/untidy.c, by the tests' own Monte Carlo\n"
        "# program. `make untidy-tables` writes this file.\n"
        "problem,detector,value,standard_error\n",
        boxes ? "box" : "pulse");
    for (int number = 0; number < (boxes ? UNTIDY_BOXES : UNTIDY_PULSES); number++) {
        const ref_problem problem = boxes ? untidy_box(number) : untidy_pulse(number);
        const ref_readings readings = monte_carlo(&problem, (uint64_t)number, 1.5e-3, 3e7);
        for (int d = 0; d < problem.detectors; d++)
            printf("%d,%d,%.5e,%.1e\n", number, d, readings.value[d], readings.error[d]);
    }
    return fflush(stdout) != 0;
}
