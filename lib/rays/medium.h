/* The medium as rays see it: the whole box, with each density constant in the volume of each node
 * of family 0. A ray crosses other parts too, so every part samples all of the box. Nothing in
 * this folder then communicates, and its results have the same bits however the box is split. */
#ifndef PNBCI_RAYS_MEDIUM_H
#define PNBCI_RAYS_MEDIUM_H

#include "problem/problem.h"

typedef struct {
    pnbci_layout layout; /* of the whole box */
    int64_t count[3];    /* its nodes of family 0, which are numbered with dimension 0 fastest */
    int64_t nodes;
    int constituents;
    const double ***density;      /* by constituent and row */
    pnbci_sampled_field *sampled; /* holds those, unless the problem has the whole box */
    const pnbci_body *body;       /* on the whole box, or NULL */
    pnbci_body *own_body;         /* holds that, likewise */
} pnbci_ray_medium;

/* The next pnbci_agree fails unless all parts found the same densities. It serves until a density
 * of the problem is replaced. Release a zeroed medium even if this fails.
 */
pnbc_status pnbci_ray_medium_init(pnbci_ray_medium *medium, const pnbci_problem *problem);
void pnbci_ray_medium_release(pnbci_ray_medium *medium);

/* Writes the sum over constituents c of density_c per_density[c] at all nodes, times the share of
 * each node's volume that is in a body. */
void pnbci_ray_medium_sum(const pnbci_ray_medium *medium, const double *per_density, double *sum);

/* Takes derivatives by the samples of a density. The arguments from `cell` to `count` are those
 * with which pnbci_field_sample_line() made the samples. Each part hands on what its own nodes
 * contribute, anywhere in the box, so the parts' results must be added in the end. */
typedef struct {
    void (*add)(void *context, int constituent, const pnbci_cell *cell, int axis,
                const double *nodes, const double *bounds, int64_t count, const double *derivative);
    void *context;
} pnbci_density_sink;

/* Hands on factor * derivative as the derivative with respect to one constituent's term of that
 * sum. `line` is scratch for count[0] values. */
void pnbci_ray_medium_hand_on(const pnbci_ray_medium *medium, int constituent, double factor,
                              const double *derivative, double *line,
                              const pnbci_density_sink *sink);

/* Hands on derivative[constituent][node], with respect to the densities themselves, and clears it.
 */
void pnbci_ray_medium_hand_on_all(const pnbci_ray_medium *medium, double *derivative, double *line,
                                  const pnbci_density_sink *sink);

/* A node of family 0 and its volume. */
pnbci_cell pnbci_even_cell(const pnbci_layout *layout, const int64_t node[3]);

#endif
