/* The term S of a body's surface (body/walls.h) in single precision, times the nodes' volumes. The
 * flows of all patches are found first, and each plane then sums those that act on it. */
#ifndef PNBCI_SCHUR_PATCHES_H
#define PNBCI_SCHUR_PATCHES_H

#include "schur/family.h"

typedef struct pnbci_patches pnbci_patches;

/* `first` has where each even family starts in a vector. */
pnbc_status pnbci_patches_create(const pnbci_problem *problem, const int64_t first[PNBCI_FAMILIES],
                                 int64_t pitch, pnbci_pool *pool, pnbci_patches **patches);

/* All threads of a region call it. `work` is that of blocks on all even moments. */
void pnbci_patches_read(const pnbci_patches *patches, const pnbci_schur_kernel *kernel,
                        const float *p, pnbci_thread thread, float *work);

/* Adds to one plane of the vector q. */
void pnbci_patches_add(const pnbci_patches *patches, int family, int64_t k, float *q);

#endif
