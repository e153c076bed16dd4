#include "support/published.h"

#include "support/check.h"
#include "support/program.h"
#include "support/table.h"

#include <stdio.h>

#define OUT SCRATCH "published.csv"

static table table_of(const char *command) {
    const program run = program_run("%s out=" OUT, command);
    program_check_quiet(&run);
    return table_read(OUT);
}

static void compare_history(report_fn *report, const char *name, const table *ours,
                            const table *reference, const char *column) {
    comparison c = comparison_named("%s, %s", name, column);
    assert_int_equal(ours->rows, reference->rows);
    for (int i = 0; i < reference->rows; i++) {
        assert_close(table_number(ours, i, "t"), table_number(reference, i, "t"), 1e-12);
        comparison_add(&c, table_number(ours, i, column), table_number(reference, i, column), 1e-4);
    }
    report(c);
}

void published_free_streaming(report_fn *report) {
    table ours = table_of("free_streaming degree=13 order=2 cells=200");
    table reference = table_read("tests/reference/free_streaming.csv");
    compare_history(report, "free streaming", &ours, &reference, "energy");
    table_free(&reference);
    table_free(&ours);
}

void published_boundary_stability(report_fn *report) {
    table ours = table_of("boundary_stability");
    table reference = table_read("tests/reference/boundary_stability.csv");
    compare_history(report, "boundary stability", &ours, &reference, "marshak");
    compare_history(report, "boundary stability", &ours, &reference, "onsager");
    table_free(&reference);
    table_free(&ours);
}

enum { MAX_DEPTHS = 1000 };
typedef struct {
    int count;
    double z[MAX_DEPTHS], phi[MAX_DEPTHS];
} slice;

static slice slice_at(const table *ours, double energy) {
    slice s = {.count = 0};
    for (int i = 0; i < ours->rows && s.count < MAX_DEPTHS; i++)
        if (table_number(ours, i, "energy_eV") == energy &&
            fabs(table_number(ours, i, "x")) < 1e-9) {
            s.z[s.count] = table_number(ours, i, "z");
            s.phi[s.count++] = table_number(ours, i, "phi");
        }
    return s;
}

/* The bins are our cells, so the mean is that of the parabola through the three nearest nodes. */
static double bin_mean(const slice *s, double low, double high) {
    for (int i = 1; i + 1 < s->count; i++) {
        if (fabs(s->z[i] - (low + high) / 2) > 1e-9)
            continue;
        const double left = (s->phi[i] - s->phi[i - 1]) / (s->z[i] - s->z[i - 1]);
        const double right = (s->phi[i + 1] - s->phi[i]) / (s->z[i + 1] - s->z[i]);
        const double curvature = 2 * (right - left) / (s->z[i + 1] - s->z[i - 1]);
        return s->phi[i] + curvature * (high - low) * (high - low) / 24;
    }
    return NAN;
}

static void compare_snapshots(report_fn *report, const char *name, const char *command,
                              const char *path) {
    table ours = table_of(command), bins = table_read(path);
    for (int first = 0, end; first < bins.rows; first = end) {
        const double energy = table_number(&bins, first, "energy_eV");
        double peak = 0;
        for (end = first; end < bins.rows && table_number(&bins, end, "energy_eV") == energy; end++)
            peak = fmax(peak, table_number(&bins, end, "phi"));
        const slice s = slice_at(&ours, energy);
        comparison c = comparison_named("%s, %.0f eV", name, energy);
        for (int i = first; i < end; i++)
            comparison_add(
                &c, bin_mean(&s, table_number(&bins, i, "z_lo"), table_number(&bins, i, "z_hi")),
                table_number(&bins, i, "phi"), 0.005 * peak);
        report(c);
    }
    table_free(&bins);
    table_free(&ours);
}

void published_electron_bulk(report_fn *report) {
    compare_snapshots(report, "electron bulk", "electron_bulk degree=13 order=4 spacing=5",
                      "tests/reference/epma_bulk.csv");
}

void published_electron_beam(report_fn *report) {
    compare_snapshots(report, "electron beam", "electron_beam degree=13 order=4 spacing=2",
                      "tests/reference/epma_beam.csv");
}

void published_backscatter(report_fn *report) {
    table t = table_read("tests/reference/backscatter.csv");
    for (int i = 0; i < t.rows; i++) {
        const char *element = table_text(&t, i, "element"),
                   *energy = table_text(&t, i, "energy_eV");
        const program run = program_run("backscatter table=examples/data/elastic_%s.csv energy=%s",
                                        element, energy);
        program_check_quiet(&run);
        report(comparison_of(comparison_named("backscatter, %s, %s eV", element, energy),
                             program_value(&run, "backscatter"), table_number(&t, i, "eta"), 3e-3));
    }
    table_free(&t);
}

void published_slab_example(report_fn *report) {
    table t = table_read("tests/reference/slab_doubling.csv");
    comparison back = comparison_named("slab example, reflectance");
    comparison through = comparison_named("slab example, transmittance");
    for (int i = 0; i < t.rows; i++) {
        const program run = program_run("slab thickness=%s albedo=%s g=%s mu0=%s index=%s",
                                        table_text(&t, i, "thickness"), table_text(&t, i, "albedo"),
                                        table_text(&t, i, "g"), table_text(&t, i, "mu0"),
                                        table_text(&t, i, "index"));
        program_check_quiet(&run);
        comparison_add(&back, program_value(&run, "reflectance"), table_number(&t, i, "R"), 1e-3);
        comparison_add(&through, program_value(&run, "transmittance"), table_number(&t, i, "T"),
                       1e-3);
    }
    report(back);
    report(through);
    table_free(&t);
}

/* The table has spaces where the example takes commas. */
static const char *with_commas(const table *t, int row, const char *column, char text[256]) {
    assert_in_range(snprintf(text, 256, "%s", table_text(t, row, column)), 1, 255);
    for (char *space = text; (space = strchr(space, ' '));)
        *space = ',';
    return text;
}

void published_layers(report_fn *report) {
    table t = table_read("tests/reference/layers.csv");
    comparison shares[2] = {comparison_named("layers, reflectance"),
                            comparison_named("layers, transmittance")};
    for (int i = 0; i < t.rows; i++) {
        char lists[3][256];
        const program run = program_run(
            "slab thickness=%s albedo=%s g=%s mu0=%s", with_commas(&t, i, "thickness", lists[0]),
            with_commas(&t, i, "albedo", lists[1]), with_commas(&t, i, "g", lists[2]),
            table_text(&t, i, "mu0"));
        program_check_quiet(&run);
        for (int k = 0; k < 2; k++) {
            const char *key = k ? "transmittance" : "reflectance";
            comparison_add(&shares[k], program_value(&run, key), table_number(&t, i, key), 2e-4);
        }
    }
    report(shares[0]);
    report(shares[1]);
    table_free(&t);
}

double published_lattice_value(const char *quantity) {
    table t = table_read("tests/reference/lattice.csv");
    double value = NAN;
    for (int i = 0; i < t.rows; i++)
        if (strcmp(table_text(&t, i, "quantity"), quantity) == 0)
            value = table_number(&t, i, "value");
    table_free(&t);
    return value;
}

static void compare_lattice(report_fn *report, int cells, double tolerance) {
    static const char *const KEYS[] = {"mass", "absorption_rate"};
    const program run = program_run("lattice degree=7 cells=%d", cells);
    program_check_quiet(&run);
    for (int k = 0; k < COUNT(KEYS); k++) {
        const double reference = published_lattice_value(KEYS[k]);
        report(comparison_of(comparison_named("lattice, %d cells, %s", cells, KEYS[k]),
                             program_value(&run, KEYS[k]), reference, tolerance * reference));
    }
}

void published_lattice(report_fn *report) {
    compare_lattice(report, 280, 0.01);
    compare_lattice(report, 283, 0.02);
}
