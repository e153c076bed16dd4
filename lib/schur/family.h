/* One family's share of the Schur complement in single precision: its matrices A_d, its C or the
 * inverse of that, and the dense blocks of its nodes on the faces. Rates are in units of 1 / the
 * longest side, and volumes in units of the box's. */
#ifndef PNBCI_SCHUR_FAMILY_H
#define PNBCI_SCHUR_FAMILY_H

#include "coefficients/rates.h"
#include "core/parallel.h"
#include "kernel/schur.h"
#include "operator/face_terms.h"

/* The lists of blocks: those that read the partner in each dimension, and then the family's own. */
enum { PNBCI_OWN_BLOCKS = 3, PNBCI_BLOCK_LISTS };

typedef struct {
    pnbci_node_block *block;
    int64_t *first; /* by k, and one more */
} pnbci_block_list;

/* The inverse of C_odd on some nodes of the faces, and the first of those. */
typedef struct {
    int kind;
    int64_t row, i;
} pnbci_face_inverse;

typedef struct {
    int index;
    int64_t pitch;
    pnbci_slope_entry *entry;
    int32_t *entries;
    /* The factor is the rate at the even degrees. At the odd ones it is the inverse of that, or 1
     * where a block does the dividing. A family of one moment has its own blocks in it. */
    pnbci_row_factors *row;
    bool *repeats;    /* by row: its factors are those of an earlier one */
    float *width[3];  /* by dimension and node: its norm, padded with 0 */
    float *per_width; /* 1 / the first of those, or 0 */
    pnbci_block_list list[PNBCI_BLOCK_LISTS];
    pnbci_face_inverse *inverse;
    float *inverses;
    int64_t inverse_count;
} pnbci_schur_family;

/* Makes all that does not depend on the rates, in a zeroed family.
 * `room` is the bytes that inverses may take. It is reduced, and the family is of no use if it ends
 * below 0. */
pnbc_status pnbci_schur_family_init(pnbci_schur_family *family, const pnbci_problem *problem, int f,
                                    int64_t pitch, double *room, pnbci_pool *pool);

/* The doubles that a thread needs for the next. */
int64_t pnbci_schur_family_work(const pnbci_layout *layout);

/* Takes in the rates. All threads of a region call it. */
void pnbci_schur_family_fill(const pnbci_schur_family *family, const pnbci_problem *problem,
                             const pnbci_kernel *kernel, const pnbci_rates *rates,
                             pnbci_thread thread, double *work);

static inline double pnbci_box_volume(const pnbci_problem *problem) {
    double volume = 1;
    for (int d = 0; d < 3; d++)
        volume *= problem->layout.dim[d].sbp->high - problem->layout.dim[d].sbp->low;
    return volume;
}

/* A copy of a padded matrix, times a factor. It is NULL for NULL. */
pnbc_status pnbci_single_matrix(const double *matrix, int64_t rows, int64_t columns, double factor,
                                pnbci_pool *pool, float **copy);

#endif
