/* The steady problems of Milne and of Reed, and a critical slab. */
#include <string.h>

#include "core/quadrature.h"
#include "support/program.h"
#include "verify/problem.h"

/* Light from the far face carries the current. Its boundary layer is gone by the middle. */
static const double MILNE_DEPTH = 30;

static double flux_over_current(const problem *p, double depth) {
    return -problem_value(p, PNBC_QUANTITY_SCALAR_FLUX, 0, 0, depth) /
           problem_value(p, PNBC_QUANTITY_CURRENT_Z, 0, 0, depth);
}

static double hopf(const problem *p, double depth) {
    return flux_over_current(p, depth) / 3 - depth;
}

/* What leaves at the cosine mu was last scattered on its way out. */
static double chandrasekhar(const problem *p, double mu) {
    enum { POINTS = 200 };
    double path[POINTS], weight[POINTS], sum = 0;
    pnbci_gauss(POINTS, 0, 20, path, weight);
    for (int i = 0; i < POINTS; i++)
        sum += weight[i] * exp(-path[i]) * flux_over_current(p, mu * path[i]);
    return sum / sqrt(3);
}

void verify_milne(report_fn *report) {
    problem p = problem_slab(99, 160, MILNE_DEPTH, 1000);
    problem_fill(&p, 0, 1, 0);
    problem_light(&p, PNBC_FACE_Z_HIGH, NAN);
    problem_settle(&p);

    table t = table_read("tests/reference/milne.csv");
    comparison length = comparison_named("Milne, extrapolation length");
    comparison q = comparison_named("Milne, Hopf's function");
    comparison h = comparison_named("Milne, H function");
    for (int i = 0; i < t.rows; i++) {
        const char *quantity = table_text(&t, i, "quantity");
        const double argument = table_number(&t, i, "argument"),
                     value = table_number(&t, i, "value");
        if (strcmp(quantity, "q") == 0)
            comparison_add(&q, hopf(&p, argument), value, 1e-3);
        else if (strcmp(quantity, "H") == 0)
            comparison_add(&h, chandrasekhar(&p, argument), value, 1e-3);
        else
            comparison_add(&length, hopf(&p, MILNE_DEPTH / 2), value, 1e-4);
    }
    report(length);
    report(q);
    report(h);
    table_free(&t);
    problem_free(&p);
}

static const struct {
    double low, high, total, scattering, source;
} REED[] = {{0, 2, 50, 0, 50}, {2, 3, 5, 0, 0}, {5, 6, 1, 0.9, 1}, {6, 8, 1, 0.9, 0}};
enum { REGIONS = sizeof REED / sizeof *REED };

static void add_region(pnbc_rhs *rhs, int region) {
    const double low[3] = {0, 0, REED[region].low}, high[3] = {0, 0, REED[region].high};
    const double scattering = REED[region].scattering;
    pnbc_field *inside;
    pnbc_material *material;
    pnbc_distribution *isotropic;
    pnbc_source *source;
    check(pnbc_field_create(0, &inside));
    check(pnbc_field_set_box(inside, low, high, 1));
    check(pnbc_material_create(REED[region].total - scattering, scattering, &material));
    check(pnbc_rhs_add_material(rhs, material, inside));
    check(pnbc_distribution_create_isotropic(REED[region].source / (4 * PI), &isotropic));
    check(pnbc_source_create(isotropic, &source));
    check(pnbc_source_set_profile(source, inside));
    check(pnbc_rhs_add_source(rhs, source));
    pnbc_source_destroy(source);
    pnbc_distribution_destroy(isotropic);
    pnbc_material_destroy(material);
    pnbc_field_destroy(inside);
}

static int is_interface(double x) {
    for (int region = 0; region + 1 < REGIONS; region++)
        if (x == REED[region].high || x == REED[region + 1].low)
            return 1;
    return 0;
}

void verify_reed(report_fn *report) {
    pnbc_sbp *z;
    /* Cells of 0.002 mean free paths at each interface. */
    const double positions[] = {0, 2, 3, 5, 6, 8},
                 sizes[] = {INFINITY, 4e-5, 4e-4, 2e-3, 2e-3, 2e-3};
    check(pnbc_sbp_create_graded(4, positions, sizes, 6, 0.2, INFINITY, &z));
    check(pnbc_sbp_set_mirror(z, PNBC_END_LOW));
    problem p = problem_of(evaluator_on(63, NULL, NULL, z));
    for (int region = 0; region < REGIONS; region++)
        add_region(p.rhs, region);
    problem_settle(&p);

    table t = table_read("tests/reference/reed.csv");
    comparison flux[2] = {comparison_named("Reed, flux"),
                          comparison_named("Reed, flux on the interfaces")};
    comparison current = comparison_named("Reed, current");
    for (int i = 0; i < t.rows; i++) {
        const double x = table_number(&t, i, "x");
        comparison_add(&flux[is_interface(x)],
                       problem_value(&p, PNBC_QUANTITY_SCALAR_FLUX, 0, 0, x),
                       table_number(&t, i, "phi"), 2e-3);
        comparison_add(&current, problem_value(&p, PNBC_QUANTITY_CURRENT_Z, 0, 0, x),
                       table_number(&t, i, "current"), 2e-3);
    }
    report(flux[0]);
    report(flux[1]);
    report(current);
    table_free(&t);
    problem_free(&p);
}

/* Sood, Forster and Parsons give the thickness at which k is 1. */
void verify_criticality(report_fn *report) {
    const program run = program_run("criticality");
    program_check_quiet(&run);
    report(comparison_of(comparison_named("Sood 45, k"), program_value(&run, "k"), 1, 1e-4));
}
