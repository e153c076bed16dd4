/* Prints the error bars of a study beside the true errors, for a range of the untidy problems.
 * A tolerance of 0 estimates the error on each problem's own equal cells. */
#include "support/coverage.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    static const char *const families[] = {"slabs", "boxes", "pulses"};
    int family = 0;
    while (argc == 6 && family < 3 && strcmp(argv[1], families[family]) != 0)
        family++;
    if (argc != 6 || family == 3) {
        fputs("usage: coverage_table slabs|boxes|pulses FIRST COUNT TOLERANCE WORK\n", stderr);
        return 1;
    }
    const int first = (int)strtol(argv[2], NULL, 10), count = (int)strtol(argv[3], NULL, 10);
    puts("family,problem,kind,dims,degree,met,work,final_work,value,estimate,grid_share,truth,"
         "noise");
    for (int number = first; number < first + count; number++) {
        const coverage_case c = coverage_run((coverage_family)family, number, strtod(argv[4], NULL),
                                             strtod(argv[5], NULL));
        for (int i = 0; i < c.readings; i++)
            printf("%s,%d,%s,%d,%d,%d,%.3g,%.3g,%.8e,%.3e,%.3e,%.8e,%.1e\n", families[family],
                   number, c.kind, c.dims, c.degree, c.met, c.work, c.final_work, c.value[i],
                   c.estimate[i], c.grid_share[i], c.truth[i], c.noise[i]);
        if (fflush(stdout) != 0)
            return 1;
    }
    return 0;
}
