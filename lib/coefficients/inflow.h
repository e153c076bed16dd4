/* The boundary data g at one t. */
#ifndef PNBCI_COEFFICIENTS_INFLOW_H
#define PNBCI_COEFFICIENTS_INFLOW_H

#include "problem/problem.h"

/* Stands for the surface of a body where the dimension of a face is asked for. */
enum { PNBCI_SURFACE_DIM = 3 };

/* Inflow on that surface. All are NULL without any. */
typedef struct {
    double *b;        /* that of body/body.h, on the surface's vector */
    double *entering; /* by patch that is counted here: the current per area */
    double *leaving;  /* likewise, what leaves at once, without the state */
    double *has_g;    /* likewise: 1 where `g` is set */
    int64_t size;     /* of all four, which follow each other */
    double *g;        /* [patch][harmonic], in the frame of the box; only fibres read it */
} pnbci_surface_inflow;

typedef struct {
    const pnbci_body *body; /* or NULL. g and the currents hold the apertures of its nodes */
    pnbci_surface_inflow surface;
    /* By dimension, side and odd family: [face node][moment]. NULL where nothing flows in. */
    double *g[3][2][PNBCI_FAMILIES];
    double *current[3][2]; /* the particle current of the inflow, by node of family 0; or NULL */
    double entering[3][2]; /* its integral over this part of the face */
} pnbci_inflow;

/* Makes room for g on the faces held here that have none yet, if bit 2 dim + side of `faces` is
 * set. */
pnbc_status pnbci_inflow_reserve(pnbci_inflow *inflow, const pnbci_problem *problem, int faces,
                                 pnbci_pool *pool);

pnbc_status pnbci_inflow_reserve_surface(pnbci_inflow *inflow, const pnbci_problem *problem,
                                         pnbci_pool *pool);

void pnbci_inflow_clear(pnbci_inflow *inflow, const pnbci_layout *layout);

/* Adds factor * g at one node of an odd family on a face. `g` is in the system's numbering, and
 * lets in the given current. */
void pnbci_inflow_add(pnbci_inflow *inflow, const pnbci_layout *layout, int dim, int side, int f,
                      int64_t index, double factor, const double *g, double current);

#endif
