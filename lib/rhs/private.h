/* The inner functions that libpnbc exports for libpnbc_mpi and libpnbc_epma of the same release.
 * No part of the ABI. */
#ifndef PNBCI_RHS_PRIVATE_H
#define PNBCI_RHS_PRIVATE_H

#include "rhs/rhs.h"

/* The evaluator of one part, from a basis or, if that is NULL, a system. It agrees once, on its
 * result. On success it owns comm->context. */
pnbc_status pnbc_private_rhs_create(const pnbc_basis *basis, pnbc_moments moments,
                                    const pnbc_system *system, const pnbc_sbp *const axes[3],
                                    const pnbci_part *part, const pnbci_comm *comm, pnbc_rhs **rhs);

void pnbc_private_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));
void *pnbc_private_alloc(int64_t count, size_t size);
void pnbc_private_free(void *memory);
int64_t pnbc_private_min_cells(const pnbc_sbp *sbp, bool low_end, bool high_end);

bool pnbc_private_is_radial(const pnbc_rhs *rhs);

/* The family, in the layout, of any moment, stored or not. */
pnbc_status pnbc_private_family(const pnbc_rhs *rhs, int64_t moment, int *family);

#endif
