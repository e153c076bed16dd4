/* What the faces add to -m J at one node, for preconditioners that need its entries. */
#ifndef PNBCI_OPERATOR_FACE_TERMS_H
#define PNBCI_OPERATOR_FACE_TERMS_H

#include "problem/problem.h"

/* A node's kind has a digit in base 3 for each dimension: its place, which is inside, on the low
 * face or on the high one. */
enum { PNBCI_NODE_KINDS = 27 };

static inline int pnbci_kind_digit(int dim) {
    return dim == 0 ? 1 : dim == 1 ? 3 : 9;
}

static inline int pnbci_place_in(int kind, int dim) {
    return kind / pnbci_kind_digit(dim) % 3;
}

/* Only the faces that are held here count. */
int pnbci_kind_of(const pnbci_layout *layout, int family, const int64_t node[3]);
bool pnbci_has_kind(const pnbci_layout *layout, int kind);

/* That of the nodes of a row that are at neither end. */
static inline int pnbci_kind_of_row(const pnbci_layout *layout, int family, int64_t row) {
    const int64_t across = layout->family[family].count[1];
    return pnbci_kind_of(layout, family, (int64_t[]){0, row % across, row / across}) / 3 * 3;
}

/* An entry of the symmetric block B that acts within a family, at a kind of node held here. */
double pnbci_face_entry(const pnbci_problem *problem, int family, int kind, int64_t row,
                        int64_t column);

/* v^T B v. */
double pnbci_face_form(const pnbci_problem *problem, int family, int kind, const double *v);

/* An entry of the block that acts on the partner in one dimension, at its node on the same face. */
double pnbci_face_cross_entry(const pnbci_problem *problem, int family, int kind, int dim,
                              int64_t row, int64_t column);

/* Whether the penalties may leave a wiggle at a face undetermined: with alpha = 1, or a caller's.
 */
bool pnbci_faces_may_be_singular(const pnbci_problem *problem);

#endif
