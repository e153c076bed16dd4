/* Loops over the rows, lines and nodes of a state, for code that need not know its tiles. */
#ifndef PNBCI_GRID_ROWS_H
#define PNBCI_GRID_ROWS_H

#include "core/parallel.h"
#include "grid/layout.h"

/* Sets of families have bit f for family f. This is the set of some degree parities, which have
 * bit 0 for the even and bit 1 for the odd ones. */
static inline int pnbci_families_of(int degrees) {
    return (degrees & 1 ? 0x69 : 0) | (degrees & 2 ? 0x96 : 0);
}

typedef void pnbci_row_visitor(void *context, int family, int64_t row, int thread);

/* Visits each row of those families of a set that have moments. Families with the same nodes have
 * a row on the same thread. */
void pnbci_visit_rows(const pnbci_layout *layout, pnbci_threads threads, int families,
                      pnbci_row_visitor *visit, void *context);

/* `count` nodes of a line, from node `first` on. */
typedef struct {
    int64_t first, count;
} pnbci_span;

/* values = factor * those of a line of a state. */
void pnbci_line_read(const pnbci_family *family, const double *u, int64_t row, int64_t moment,
                     pnbci_span span, double factor, double *values);

/* Its transpose, which adds to the line. */
void pnbci_line_add(const pnbci_family *family, double *u, int64_t row, int64_t moment,
                    pnbci_span span, double factor, const double *values);

/* The product of a vector with the moments at a node, from pnbci_node_segment. */
static inline double pnbci_node_dot(const pnbci_family *family, pnbci_segment at, const double *a,
                                    const double *u) {
    double sum = 0;
    for (int64_t m = 0; m < family->moments; m++)
        sum += a[m] * u[at.offset + m * at.pitch];
    return sum;
}

/* Its transpose, which adds factor * the vector. */
static inline void pnbci_node_add(const pnbci_family *family, pnbci_segment at, double factor,
                                  const double *a, double *u) {
    for (int64_t m = 0; m < family->moments; m++)
        u[at.offset + m * at.pitch] += factor * a[m];
}

/* A node's weight in the SBP norm. */
static inline double pnbci_node_volume(const pnbci_layout *layout, int family,
                                       const int64_t node[3]) {
    return layout->dim[0].norm[pnbci_parity(family, 0)][node[0]] *
           pnbci_row_norm(layout, family, node[1] + node[2] * layout->family[family].count[1]);
}

#endif
