/* The multiplication factor k of a bare slab of plutonium-239, in two energy groups: problem 45 of
 * Sood, Forster and Parsons, Progress in Nuclear Energy 42 (2003) 55. Lengths are in cm. */
#include <pnbc/groups.h>

#include "common/example.h"

enum { FAST, SLOW, GROUPS };

/* Its density is 1 everywhere. */
static void add_plutonium(pnbc_rhs *rhs) {
    const double total[] = {0.2208, 0.336};
    const double scattering[] = {0.0792, 0.0432, 0, 0.23616}; /* [from][to] */
    const double nu_fission[] = {3.1 * 0.0936, 2.93 * 0.08544}, chi[] = {0.575, 0.425};
    pnbc_material *plutonium;
    check(pnbc_material_create_groups(GROUPS, total, scattering, 1, &plutonium));
    check(pnbc_material_set_fission(plutonium, nu_fission, chi, GROUPS));
    check(pnbc_rhs_add_material(rhs, plutonium, NULL));
    pnbc_material_destroy(plutonium);
}

static void write_fluxes(const char *path, pnbc_rhs *rhs, const double *u, int64_t size) {
    nodes grid = nodes_of(rhs, 0);
    double *phi = new_array(GROUPS * grid.total);
    for (int g = 0; g < GROUPS; g++)
        check(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, g, u + g * size,
                                phi + g * grid.total, grid.total));
    const output csv = csv_open(path, "z,fast,slow");
    for (int64_t i = 0; i < grid.total; i++)
        csv_row(
            csv,
            (double[]){grid.along[PNBC_AXIS_Z][i], phi[i] / phi[0], phi[grid.total + i] / phi[0]},
            3);
    output_close(csv);
    free(phi);
    nodes_free(&grid);
}

int main(int argc, char **argv) {
    double half_thickness = 1.795602;
    int degree = 95, cells = 40;
    const char *out = NULL;
    const option options[] = {
        option_real("half_thickness", &half_thickness, 0.01, 100, "in cm; the default is critical"),
        option_degree(&degree), option_integer("cells", &cells, 1, 100000, "of half the slab"),
        option_text("out", &out, "CSV with z,fast,slow: fluxes over the fast one in the middle"),
        option_end()};
    options_parse(argc, argv, "The multiplication factor of a plutonium slab.", options);

    /* Half of the slab, with a mirror in its middle and fine cells at its face. */
    pnbc_sbp *z;
    check(pnbc_sbp_create(4, cells, 0, half_thickness, &z));
    check(pnbc_sbp_set_mirror(z, PNBC_END_LOW));
    check(pnbc_sbp_set_refinement(z, 1, fmax(30, half_thickness)));
    pnbc_rhs *rhs = evaluator_on(degree, NULL, NULL, z);
    add_plutonium(rhs);

    int64_t size, outer, inner;
    double k, residual;
    pnbc_group_solver *solver;
    check(pnbc_rhs_size(rhs, &size));
    double *u = new_array(GROUPS * size);
    check(pnbc_group_solver_create(&solver));
    check(pnbc_group_solver_criticality(solver, rhs, u, GROUPS * size, &k));
    check(pnbc_group_solver_result(solver, &outer, &inner, &residual));

    write_fluxes(out, rhs, u, size);
    print_result("k", k);
    print_result("generations", (double)outer);
    warn_if_coarse(rhs, SLOW, true);
    free(u);
    pnbc_group_solver_destroy(solver);
    pnbc_rhs_destroy(rhs);
    return 0;
}
