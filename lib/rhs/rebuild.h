/* Building an evaluator again, on another grid and at another degree. */
#ifndef PNBCI_RHS_REBUILD_H
#define PNBCI_RHS_REBUILD_H

#include "basis/rings.h"
#include "rhs/rhs.h"

/* Gives PNBC_ERROR_UNSUPPORTED, and names it, if the evaluator holds something that belongs to its
 * own grid or degree. A new setter is either copied by pnbci_rhs_rebuild or refused here. */
pnbc_status pnbci_rhs_check_rebuild(const pnbc_rhs *rhs);

/* The highest degree for which the tables of its materials have moments. */
int pnbci_rhs_most_degree(const pnbc_rhs *rhs);

/* A new evaluator with the walls, materials, sources and options of `rhs`. `axes` has x, y and z of
 * the same box with the same kinds of ends, or is NULL for those of `rhs`. `cache` may be NULL;
 * once it is freed, the copy may only be read, built again or destroyed. */
pnbc_status pnbci_rhs_rebuild(const pnbc_rhs *rhs, int degree, const pnbc_sbp *const axes[3],
                              pnbci_ring_cache *cache, pnbc_rhs **copy);

/* Whether its walls and sources can be had at any degree. */
bool pnbci_rhs_has_any_degree(const pnbc_rhs *rhs);

/* Such a copy on the same nodes, also of a part, at a lower degree. It shares the sampled densities
 * and the communication of `rhs`, which must not change while the copy is in use. Collective. */
pnbc_status pnbci_rhs_lower_degree(const pnbc_rhs *rhs, int degree, pnbc_rhs **copy);

#endif
