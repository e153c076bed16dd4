/* The example `tissue` with its defaults, against Monte Carlo. */
#include "support/program.h"
#include "verify/cases.h"

#define DISTANCES SCRATCH "tissue.csv"
#define TIMES SCRATCH "tissue_times.csv"

/* Its logarithm is interpolated linearly between the nodes. */
static double reflectance_at(const table *t, double r) {
    int row = 1;
    while (table_number(t, row, "r_mm") < r)
        row++;
    const double inner = table_number(t, row - 1, "r_mm"), outer = table_number(t, row, "r_mm");
    const double share = (r - inner) / (outer - inner);
    return pow(table_number(t, row - 1, "reflectance_per_mm2"), 1 - share) *
           pow(table_number(t, row, "reflectance_per_mm2"), share);
}

static void compare_distances(report_fn *report) {
    table computed = table_read(DISTANCES), mcml = table_read("tests/reference/tissue_layers.csv");
    comparison c = comparison_named("tissue layers, reflectance at 0.3 to 3 mm");
    for (int i = 0; i < mcml.rows; i++) {
        const double r = 10 * table_number(&mcml, i, "bin_start_cm") + 0.05;
        const double reference = table_number(&mcml, i, "Rd_r_per_cm2") / 100;
        if (r > 0.3 && r < 3)
            comparison_add(&c, reflectance_at(&computed, r), reference, 0.05 * reference);
    }
    report(c);
    table_free(&mcml);
    table_free(&computed);
}

/* Means over four gates, since single ones of the reference have up to 10% of noise. The front
 * itself, in the first 16 ps, is sharper than the grid. */
static void compare_times(report_fn *report, const program *run) {
    enum { GATES = 4, FIRST = 8, END = 60 };
    table computed = table_read(TIMES), packets = table_read("tests/reference/tissue_times.csv");
    comparison c = comparison_named("tissue layers, time of flight, 16 to 120 ps");
    for (int first = FIRST; first < END; first += GATES) {
        double value = 0, reference = 0, error = 0;
        for (int i = first; i < first + GATES; i++) {
            value += table_number(&computed, i, "reflectance_per_mm2_ps") / GATES;
            reference += table_number(&packets, i, "reflectance_per_mm2_ps") / GATES;
            error = hypot(error, table_number(&packets, i, "standard_error") / GATES);
        }
        comparison_add(&c, value, reference, 0.05 * reference + 2 * error);
    }
    report(c);
    double sum = 0, moment = 0;
    for (int i = 0; i < packets.rows; i++) {
        const double reference = table_number(&packets, i, "reflectance_per_mm2_ps");
        sum += reference;
        moment += table_number(&packets, i, "time_ps") * reference;
    }
    report(comparison_of(comparison_named("tissue layers, mean time of flight"),
                         program_value(run, "mean_time_of_flight_ps"), moment / sum,
                         0.02 * moment / sum));
    table_free(&packets);
    table_free(&computed);
}

void verify_tissue_layers(report_fn *report) {
    /* From the head of tissue_layers.csv. */
    static const char *const keys[] = {"diffuse_reflectance", "transmittance", "absorptance"};
    static const double shares[] = {0.237544, 0.0964896, 0.641594};
    const program run = program_run("tissue out=" DISTANCES " times=" TIMES);
    program_check_quiet(&run);
    comparison c = comparison_named("tissue layers, shares of the beam");
    for (int k = 0; k < 3; k++)
        comparison_add(&c, program_value(&run, keys[k]), shares[k], 1e-3);
    report(c);
    compare_distances(report);
    compare_times(report, &run);
}
