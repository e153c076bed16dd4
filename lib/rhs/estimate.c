/* The memory of a problem, before it is built. */
#include "basis/harmonics.h"
#include "core/parallel.h"
#include "sweep/plan.h"

#include <math.h>

/* The moments of each family, by its parity bits along x, y and z. */
static void count_moments(int degree, pnbc_moments moments, int present, double count[]) {
    for (int64_t index = 0; index < (int64_t)(degree + 1) * (degree + 1); index++)
        if (pnbci_harmonic_is_stored(index, present, moments == PNBC_MOMENTS_ALL))
            count[pnbci_harmonic_family(index)]++;
}

static pnbc_status check_problem(int degree, pnbc_moments moments, const int64_t cells[3],
                                 int threads) {
    PNBCI_REQUIRE(cells);
    PNBCI_TRY(pnbci_check_integer("degree", degree, 1, PNBC_MAX_DEGREE));
    PNBCI_TRY(pnbci_check_integer("moments", moments, PNBC_MOMENTS_SYMMETRIC, PNBC_MOMENTS_ALL));
    PNBCI_TRY(pnbci_check_integer("threads", threads, 1, PNBCI_MAX_THREADS));
    for (int axis = 0; axis < 3; axis++)
        PNBCI_TRY(pnbci_check_integer("an entry of cells", cells[axis], 0, INT64_C(1) << 40));
    if (cells[0] || cells[1] || cells[2])
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "cells are all 0; an axis is needed");
}

pnbc_status pnbc_rhs_estimate_memory(int degree, pnbc_moments moments, const int64_t cells[3],
                                     int threads, double *state_bytes, double *own_bytes) {
    PNBCI_REQUIRE(state_bytes);
    PNBCI_REQUIRE(own_bytes);
    PNBCI_TRY(check_problem(degree, moments, cells, threads));
    const int present = (cells[0] ? 1 : 0) | (cells[1] ? 2 : 0) | (cells[2] ? 4 : 0);
    const double line = 2 + (double)(cells[0] ? cells[0] : cells[1] ? cells[1] : cells[2]);
    const double along = (double)(cells[0] + cells[1] + cells[2]);
    double count[PNBCI_FAMILIES] = {0}, state = 0, rows = 0, squares = 0, most = 0;
    count_moments(degree, moments, present, count);
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        double nodes = 1;
        for (int axis = 0; axis < 3; axis++)
            nodes *= cells[axis] ? (double)(cells[axis] + 2 - pnbci_parity(f, axis)) : 1;
        state += count[f] * nodes;
        rows += nodes / (line - 1);
        squares += (count[f] + PNBCI_MAX_LANES) * count[f];
        most = fmax(most, count[f]);
    }
    /* In doubles. Shared: the faces' matrices, the axes with their stencils, tables by row and by
     * moment. For each thread: the inverses at faces, the kernel's buffers and table, and some
     * lines. */
    const double shared = 6 * 6 * squares + 100 * along + 6 * rows + 64.0 * degree * degree + 3e4;
    const double per_density =
        PNBCI_FEW_INVERSES * 2 * squares + 24 * PNBCI_TILE * most + 8 * line + 1e3;
    *state_bytes = sizeof(double) * state;
    *own_bytes = sizeof(double) * (shared + threads * per_density + state / PNBCI_INVERSE_SHARE);
    return PNBC_OK;
}
