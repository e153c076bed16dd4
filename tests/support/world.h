/* One small handle of every type, with room for any output: something to call each function on. */
#ifndef TESTS_SUPPORT_WORLD_H
#define TESTS_SUPPORT_WORLD_H

#include <pnbc/pnbc.h>
#include <pnbc/warnings.h>

#include "support/check.h"

/* Each kind has other sorts of fields, materials, sources, walls and solvers. */
typedef enum { WORLD_SLAB, WORLD_RECTANGLE, WORLD_BOX, WORLD_ACOUSTIC, WORLD_KINDS } world_kind;

enum { WORLD_DEGREE = 2, WORLD_CELLS = 4, WORLD_ROOM = 1 << 15, HANDLE_TYPES = 15 };

typedef struct {
    pnbc_basis *basis;
    pnbc_distribution *distribution;
    pnbc_onsager *onsager;
    pnbc_system *system;
    pnbc_sbp *sbp;
    pnbc_field *field;
    pnbc_material *material;
    pnbc_source *source;
    pnbc_rhs *rhs;
    pnbc_stepper *stepper;
    pnbc_steady *steady;
    pnbc_detector *detector;
    pnbc_response *response;
    pnbc_warnings *warnings;
    double *state;
} handles;

/* What calls write to. */
typedef struct {
    double real[WORLD_ROOM], t;
    int64_t whole[2][WORLD_ROOM];
    int small[2];
    pnbc_kernel kernel;
} outputs;

typedef struct {
    world_kind kind;
    handles have, made; /* made: where calls put new ones */
    outputs out;
} world;

void world_create(world_kind kind, world *w);
void world_destroy(world *w);

/* Destroys the handle of one type, counted as in `handles`. */
void handles_destroy(handles *h, int type);

/* Each new handle takes the place of the old one. */
void world_adopt(world *w);

/* A hash of the outputs and of how every handle behaves. It asserts nothing. */
uint64_t world_fingerprint(const world *w);

/* Harmless callbacks of every type. */
int world_direction(const double direction[3], double *value, void *user);
int world_map(double xi, double *x, double *slope, void *user);
int world_field(const double x[3], double *value, void *user);
int world_cross_sections(double t, double *absorption, double *scattering, double *moments,
                         int64_t length, void *user);
int world_stopping(double energy, double *value, double *slope, void *user);
int world_amplitude(double t, double *value, void *user);
int world_moments(double t, const double x[3], double *moments, int64_t length, void *user);
int world_stepper_progress(double t, const double *u, void *user);
int world_steady_progress(int64_t iteration, double residual, void *user);

#endif
