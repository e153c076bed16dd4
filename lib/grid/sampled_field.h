/* A field sampled on the nodes of every family. Equal lines are stored once, so that layers and
 * boxes cost almost no memory and stay in the cache. */
#ifndef PNBCI_GRID_SAMPLED_FIELD_H
#define PNBCI_GRID_SAMPLED_FIELD_H

#include "grid/layout.h"
#include "medium/field.h"

typedef struct {
    bool constant;
    double value;                        /* if constant */
    double least, largest;               /* of the samples */
    const double **line[PNBCI_FAMILIES]; /* by row; NULL for a family without moments */
    pnbci_pool pool;
} pnbci_sampled_field;

/* A cell that knows the faces of the box, and has yet to be placed. */
pnbci_cell pnbci_cell_in(const pnbci_layout *layout);

/* A NULL field is 1. Release the lines even if this fails. */
pnbc_status pnbci_sampled_field_init(pnbci_sampled_field *sampled, const pnbci_layout *layout,
                                     const pnbc_field *field);
/* The same on family 0 alone. */
pnbc_status pnbci_sampled_field_init_even(pnbci_sampled_field *sampled, const pnbci_layout *layout,
                                          const pnbc_field *field);

/* Changes the samples of one row before they are kept. */
typedef struct {
    pnbc_status (*apply)(void *context, int family, int64_t row, double *values);
    void *context;
} pnbci_line_edit;

/* The same on the first `families` families, with every line edited. It does not count as constant.
 */
pnbc_status pnbci_sampled_field_init_edited(pnbci_sampled_field *sampled,
                                            const pnbci_layout *layout, const pnbc_field *field,
                                            int families, const pnbci_line_edit *edit);
void pnbci_sampled_field_release(pnbci_sampled_field *sampled);

/* The transpose of sampling, as in medium/spread.h: takes the derivatives by the samples at a
 * family's nodes, as [row][i], and adds to those by the values of the field's base. */
pnbc_status pnbci_spread_family(const pnbci_layout *layout, const pnbc_field *field, int family,
                                const double *by_node, double *by_value);

/* Samples a field on a family's nodes of one face, averaging along the face only. */
pnbc_status pnbci_sample_face(const pnbci_layout *layout, const pnbc_field *field, int family,
                              int dim, int side, double *values);

/* Likewise on the plane at a position along `dim`. */
pnbc_status pnbci_sample_plane(const pnbci_layout *layout, const pnbc_field *field, int family,
                               int dim, double position, double *values);

#endif
