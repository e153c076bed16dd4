/* The lattice problem. Its materials, source and results are in common/lattice.c. */
#include "common/lattice.h"
#include "common/example.h"

int main(int argc, char **argv) {
    const lattice_settings settings = lattice_parse(argc, argv, NULL);

    pnbc_basis *basis;
    pnbc_sbp *side;
    pnbc_rhs *rhs;
    check(pnbc_basis_create(settings.degree, &basis));
    check(pnbc_sbp_create(settings.order, settings.cells, 0, LATTICE_SIDE, &side));
    check(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, side, side, NULL, &rhs));
    pnbc_sbp_destroy(side);
    pnbc_basis_destroy(basis);
    lattice_describe(rhs);

    double t = 0, *u;
    check(pnbc_rhs_create_state(rhs, &u));
    lattice_advance(rhs, LATTICE_END, &t, u, true);
    lattice_print(rhs, t, u, true);

    nodes grid = nodes_of(rhs, 0);
    double *phi = new_array(grid.total);
    check(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, t, u, phi, grid.total));
    lattice_write(&settings, &grid, phi);
    warn_if_coarse(rhs, t, true);
    warn_if_negative(rhs, 0, t, u, true);

    free(phi);
    nodes_free(&grid);
    pnbc_state_destroy(u);
    pnbc_rhs_destroy(rhs);
    return 0;
}
