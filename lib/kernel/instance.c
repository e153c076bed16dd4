/* Compiled once for each instruction set, with PNBCI_KERNEL and PNBCI_LANES defined. */
#include "kernel/correct.h"
#include "kernel/factors.h"
#include "kernel/local_loops.h"
#include "kernel/small_loops.h"
#include "kernel/solve.h"
#include "kernel/solver.h"
#include "kernel/tails.h"
#include "kernel/tiles.h"

/* A cache line that two tiles share is streamed too, since an ordinary store would read it. */
static void stream(const double *from, int64_t count, double *to) {
    int64_t i = 0;
    for (; i < count && (uintptr_t)(to + i) % sizeof(vector) != 0; i++)
        store_one_past(to + i, from[i]);
    for (; i + LANES <= count; i += LANES)
        store_aligned_past(to + i, load(from + i));
    for (; i < count; i++)
        store_one_past(to + i, from[i]);
}

static void fence(void) {
    store_fence();
}

const pnbci_kernel PNBCI_KERNEL = {
    LANES,       prepare,    run_tiles, difference_tails,     gather,        scatter,
    stream,      fence,      multiply,  correct_node,         correct_nodes, divisors,
    solve_nodes, solve_node, invert,    &PNBCI_SOLVER_KERNEL, local_terms,   &small_kernel};
