/* The table of small.h, with the loops that are compiled for each pattern and each number of
 * moments. */
#ifndef PNBCI_KERNEL_SMALL_LOOPS_H
#define PNBCI_KERNEL_SMALL_LOOPS_H

#include "kernel/combine.h"
#include "kernel/small_transport.h"
#include "kernel/small_update.h"

#define SMALL_LOOPS(n)                                                                             \
    static void solve_row_##n(const pnbci_small_rows *s, const double *block, int64_t row) {       \
        solve_row(n, s, block, row);                                                               \
    }                                                                                              \
    static void solve_column_##n(const pnbci_small_rows *s, const double *block,                   \
                                 const pnbci_tile *tile, int64_t node, int64_t first, int64_t end, \
                                 double *values) {                                                 \
        solve_column(n, s, block, tile, node, first, end, values);                                 \
    }
SMALL_LOOPS(1)
SMALL_LOOPS(3)
SMALL_LOOPS(6)

#define EACH_PATTERN(apply)                                                                       \
    apply(0) apply(1) apply(2) apply(3) apply(4) apply(5) apply(6) apply(7) apply(8) apply(9)     \
        apply(10) apply(11) apply(12) apply(13) apply(14) apply(15) apply(16) apply(17) apply(18) \
            apply(19)
#define TRANSPORT_LOOP(n)                                                              \
    static void transport_##n(const pnbci_small_rows *s, int64_t first, int64_t end) { \
        small_transport(&pnbci_patterns[n], s, first, end);                            \
    }
#define TRANSPORT_NAME(n) transport_##n,
EACH_PATTERN(TRANSPORT_LOOP)

static const pnbci_small_kernel small_kernel = {small_along,
                                                combine_rows,
                                                {EACH_PATTERN(TRANSPORT_NAME)},
                                                small_sources,
                                                small_state,
                                                small_mix,
                                                small_update,
                                                add_old,
                                                {[1] = {solve_row_1, solve_column_1},
                                                 [3] = {solve_row_3, solve_column_3},
                                                 [6] = {solve_row_6, solve_column_6}}};

#endif
