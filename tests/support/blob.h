/* Random problems with a body in the unit cube: blobs that the faces cut, with holes, specks and
 * slivers of cells, on every kind of axis. */
#ifndef TESTS_SUPPORT_BLOB_H
#define TESTS_SUPPORT_BLOB_H

#include "support/check.h"

#include <pnbc/pnbc.h>
#include <stdbool.h>

enum { BLOB_WAVES = 4 };

typedef struct {
    bool sources;       /* in the volume, and on every wall */
    bool lossless;      /* no material, and mostly walls that send everything back */
    int least_unknowns; /* roughly */
} blob_options;

typedef struct {
    blob_options options;
    int degree, cells[3]; /* 0 cells for an absent axis */
    bool periodic[3], mirror[3], radial;
    double refinement[3];
    pnbc_moments moments;
    double wave[BLOB_WAVES][4], level; /* the body is where a sum of waves exceeds the level */
    bool jumps;                        /* its field is then 0 or 1 */
    double box[2][3];                  /* painted over it, a hair beside the limits of half cells */
    pnbc_wall wall[PNBC_FACE_SURFACE + 1];
    double parameter[PNBC_FACE_SURFACE + 1];
} blob;

blob blob_draw(uint64_t *seed, blob_options options);
bool blob_has_face(const blob *b, int face);

/* The axes, for the caller to destroy. */
void blob_axes(const blob *b, pnbc_sbp *axes[3]);

/* Gives an evaluator on those axes the body, walls, materials and sources. `b` must outlive it. */
void blob_furnish(blob *b, pnbc_rhs *rhs);

/* Both. */
pnbc_rhs *blob_create(blob *b);

#endif
