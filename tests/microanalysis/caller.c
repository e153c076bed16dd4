/* A user's program: the composition of an olivine from three k-ratios. installed.sh builds it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <pnbc/epma.h>

static void check(pnbc_status status) {
    if (status != PNBC_OK) {
        fprintf(stderr, "%s\n", pnbc_last_error());
        exit(EXIT_FAILURE);
    }
}

static pnbc_epma_sample *thick(const char *formula) {
    pnbc_epma_compound *compound = NULL;
    pnbc_epma_sample *sample;
    if (formula)
        check(pnbc_epma_compound_create(formula, 0, &compound));
    check(pnbc_epma_sample_create(&sample));
    check(pnbc_epma_sample_add_layer(sample, compound, INFINITY));
    pnbc_epma_compound_destroy(compound);
    return sample;
}

int main(void) {
    static const int elements[] = {12, 14, 26};
    static const char *const standards[] = {"MgO", "SiO2", "Fe2O3"};
    double k[3], iron, error;
    pnbc_epma_probe *probe;
    pnbc_epma_sample *olivine = thick("Mg1.8Fe0.2SiO4"), *unknown = thick(NULL);

    check(pnbc_epma_probe_create(&probe));
    for (int i = 0; i < 3; i++) {
        pnbc_epma_line *line;
        pnbc_epma_sample *standard = thick(standards[i]);
        check(pnbc_epma_line_create(elements[i], "Ka", &line));
        /* The beam in eV, the take-off angle and the tilt. */
        check(pnbc_epma_probe_add_measurement(probe, line, 15000, 40, 0, standard));
        check(pnbc_epma_sample_set_rule(unknown, 0, elements[i], PNBC_EPMA_RULE_FITTED));
        pnbc_epma_sample_destroy(standard);
        pnbc_epma_line_destroy(line);
    }
    check(pnbc_epma_sample_set_rule(unknown, 0, 8, PNBC_EPMA_RULE_STOICHIOMETRY));
    check(pnbc_epma_probe_kratios(probe, olivine, k, 3));
    check(pnbc_epma_probe_fit(probe, unknown, k, NULL, 3));
    check(pnbc_epma_sample_fraction(unknown, 0, 26, &iron, &error));
    printf("Fe %.3f\n", iron);

    pnbc_epma_sample_destroy(unknown);
    pnbc_epma_sample_destroy(olivine);
    pnbc_epma_probe_destroy(probe);
    return 0;
}
