/* Prints every case of tests/reference beside its reference, as a Markdown table.
 * Arguments pick the cases whose names contain one of them. */
#include <stdbool.h>
#include <string.h>

#include "support/published.h"
#include "verify/cases.h"

static const struct {
    const char *name;
    void (*run)(report_fn *report);
} CASES[] = {
    {"matrices_p3", verify_matrices},
    {"operator_norms", verify_operator_norms},
    {"periodic_pulse", verify_periodic_pulse},
    {"free_streaming", published_free_streaming},
    {"boundary_stability", published_boundary_stability},
    {"epma_bulk", published_electron_bulk},
    {"epma_beam", published_electron_beam},
    {"backscatter", published_backscatter},
    {"gaussian_pulse_1d", verify_gaussian_pulse},
    {"line_source", verify_line_source},
    {"lattice", published_lattice},
    {"lattice_totals", verify_lattice_totals},
    {"van_de_hulst_slabs", verify_van_de_hulst},
    {"garcia_siewert_fluxes", verify_garcia_siewert},
    {"halfspace_albedo", verify_half_space},
    {"halfspace_radiance", verify_radiance},
    {"step_cloud", verify_step_cloud},
    {"slab_doubling", published_slab_example},
    {"layers", published_layers},
    {"tissue_cube", verify_tissue_cube},
    {"tissue_layers", verify_tissue_layers},
    {"milne", verify_milne},
    {"reed", verify_reed},
    {"criticality", verify_criticality},
    {"sood_cases", verify_sood_slabs},
    {"sood_curved", verify_sood_curved},
    {"takeda1", verify_takeda},
    {"c5g7", verify_c5g7},
};

static int rows, misses;

static void print_row(comparison c) {
    const int holds = comparison_holds(c);
    printf("| %-44s | %3d | %13.7g | %13.7g | %7.1e | %7.1e |%s\n", c.name, c.count, c.value,
           c.reference, fabs(c.value - c.reference), c.tolerance, holds ? "" : " MISSED");
    fflush(stdout);
    rows++;
    misses += !holds;
}

static bool is_chosen(const char *name, int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (strstr(name, argv[i]))
            return true;
    return argc == 1;
}

int main(int argc, char **argv) {
    setenv("CMOCKA_TEST_ABORT", "1", 1); /* outside a test, cmocka would fail without a word */
    puts("A row of n values shows the one that uses most of its tolerance.\n");
    printf("| %-44s | %3s | %13s | %13s | %7s | %7s |\n|---|--:|--:|--:|--:|--:|\n", "case", "n",
           "computed", "reference", "error", "allowed");
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++)
        if (is_chosen(CASES[i].name, argc, argv))
            CASES[i].run(print_row);
    printf("\n%d of %d rows are within their tolerance\n", rows - misses, rows);
    return misses > 0 || rows == 0;
}
