/* The lattice problem over MPI, with a checkpoint that any number of ranks can restart from:
 *
 *     mpirun -n 4 lattice_mpi stop=1.6 checkpoint=half.pnbc
 *     mpirun -n 3 lattice_mpi restart=half.pnbc
 */
#include "common/checkpoint_mpi.h"
#include "common/example.h"
#include "common/lattice.h"
#include "common/ranks_mpi.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

static void check_file(const char *reason) {
    if (reason)
        die("%s", reason);
}

/* Appending nothing leaves an earlier result as it is. */
static void try_output(const char *path) {
    if (!path)
        return;
    FILE *stream = fopen(path, "a");
    if (!stream || fclose(stream) != 0)
        die("cannot write %s: %s", path, strerror(errno));
}

static void write_flux(const lattice_settings *settings, const pnbc_sbp *side, pnbc_rhs *rhs,
                       double t, const double *u) {
    nodes own = nodes_of(rhs, 0);
    double *phi = new_array(own.total);
    check(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, t, u, phi, own.total));
    double *whole = ranks_gather(rhs, 0, phi);
    if (whole) {
        int64_t n;
        check(pnbc_sbp_size(side, PNBC_EVEN, &n));
        double *x = new_array(n), z = 0;
        check(pnbc_sbp_nodes(side, PNBC_EVEN, x, n));
        lattice_write(settings, &(nodes){{n, n, 1}, n * n, {x, x, &z}}, whole);
        free(x);
    }
    free(whole);
    free(phi);
    nodes_free(&own);
}

int main(int argc, char **argv) {
    const bool speaks = ranks_begin() == 0;
    /* A limit on the size of files is then a failed write, not the end of the process. */
    signal(SIGXFSZ, SIG_IGN);
    double stop = LATTICE_END;
    const char *checkpoint = NULL, *restart = NULL;
    const option more[] = {option_real("stop", &stop, 0, LATTICE_END, "the time to stop at"),
                           option_text("checkpoint", &checkpoint, "write the last state here"),
                           option_text("restart", &restart, "start from this checkpoint"),
                           option_end()};
    const lattice_settings settings = lattice_parse(argc, argv, more);
    /* A path that cannot be written must not cost a whole run. */
    if (checkpoint)
        check_file(checkpoint_try(MPI_COMM_WORLD, checkpoint));
    if (speaks) {
        try_output(settings.out);
        try_output(settings.vtk);
    }

    pnbc_basis *basis;
    pnbc_sbp *side;
    pnbc_rhs *rhs;
    check(pnbc_basis_create(settings.degree, &basis));
    check(pnbc_sbp_create(settings.order, settings.cells, 0, LATTICE_SIDE, &side));
    check(pnbc_mpi_rhs_create(MPI_COMM_WORLD, NULL, basis, PNBC_MOMENTS_SYMMETRIC, side, side, NULL,
                              &rhs));
    lattice_describe(rhs);

    double t = 0, *u;
    check(pnbc_rhs_create_state(rhs, &u));
    if (restart)
        check_file(checkpoint_read(MPI_COMM_WORLD, restart, rhs, &t, u));
    lattice_advance(rhs, stop, &t, u, speaks);
    if (checkpoint)
        check_file(checkpoint_write(MPI_COMM_WORLD, checkpoint, rhs, t, u));
    lattice_print(rhs, t, u, speaks);
    if (settings.out || settings.vtk)
        write_flux(&settings, side, rhs, t, u);
    warn_if_coarse(rhs, t, speaks);
    warn_if_negative(rhs, 0, t, u, speaks);

    pnbc_state_destroy(u);
    pnbc_rhs_destroy(rhs);
    pnbc_sbp_destroy(side);
    pnbc_basis_destroy(basis);
    MPI_Finalize();
    return 0;
}
