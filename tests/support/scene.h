/* Seeded untidy boxes of random voxels, lit by one beam. */
#ifndef TESTS_SUPPORT_SCENE_H
#define TESTS_SUPPORT_SCENE_H

#include <stdbool.h>

#include <pnbc/pnbc.h>

enum { SCENE_MATERIALS = 2, SCENE_VOXELS = 27 };

typedef struct {
    pnbc_rhs *rhs;
    double voxels[SCENE_MATERIALS][SCENE_VOXELS];
} scene;

enum {
    SCENE_SLANTED = 1,
    SCENE_PULSED = 2, /* the beam has an amplitude */
    SCENE_VOIDS = 4,
    SCENE_THICK = 8,  /* cells of several mean free paths */
    SCENE_FIBRE = 16, /* in place of the beam */
    SCENE_BODY = 32   /* a ball that the faces cut */
};

/* With every kind of axis, grid and wall. The caller destroys `rhs`. */
scene random_scene(uint64_t *seed, int dims, int features);

/* 3 x 3 x 3 voxels that cover such a box. */
pnbc_field *scene_field(const double voxels[SCENE_VOXELS]);

/* A source of unit strength along a direction. It destroys the
 * profile, which may be NULL. */
pnbc_source *collimated_source(const double direction[3], pnbc_field *profile);

/* 1 + sin(3 t) / 2 */
int swaying_amplitude(double t, double *value, void *user);

#endif
