/* Calls MPI and libpnbc_mpi, but not libpnbc, which the latter must then find by itself. */
#include <pnbc/mpi.h>

int main(void) {
    int started = 1;
    pnbc_split *split = 0;
    if (MPI_Initialized(&started) != MPI_SUCCESS || started ||
        pnbc_split_create((int64_t[]){0, 0, 0}, (int64_t[]){8, 8, 8}, &split) != PNBC_OK)
        return 1;
    pnbc_split_destroy(split);
    return 0;
}
