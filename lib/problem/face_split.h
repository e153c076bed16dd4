/* The dense block of a face, split into small ones for the kernel's solves at many nodes. */
#ifndef PNBCI_SWEEP_FACE_SPLIT_H
#define PNBCI_SWEEP_FACE_SPLIT_H

#include "problem/problem.h"

typedef struct {
    const pnbci_split *face[PNBCI_FACES][PNBCI_FAMILIES]; /* NULL if that block does not split */
    pnbci_split whole[PNBCI_FAMILIES];                    /* one block, with Q = I and no matrix */
} pnbci_face_splits;

/* Whether the faces have too many different nodes to invert a block for each. Every part of a box
 * says the same. */
bool pnbci_faces_need_splits(const pnbci_problem *problem);

pnbc_status pnbci_face_splits_create(const pnbci_problem *problem, pnbci_pool *pool,
                                     const pnbci_face_splits **splits);

#endif
