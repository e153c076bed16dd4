/* One problem twice: whole on every rank, and split over them. The whole one is the reference. */
#ifndef TESTS_MPI_PAIR_H
#define TESTS_MPI_PAIR_H

#include "mpi/ranks.h"

enum { WHOLE, PART };
enum { END_FACES, END_PERIODIC, END_LOW_MIRROR, END_HIGH_MIRROR };

typedef struct {
    int64_t cells[3]; /* 0 for an absent axis */
    int ends[3];
    int order, degree;      /* degree 0 is linear acoustics, as a caller's own system */
    bool stretched, radial; /* the second is of x, at order 2 */
    pnbc_moments moments;
    bool automatic; /* or this rank has these cells: */
    int64_t begin[3], end[3];
} box;

typedef struct {
    box shape;
    pnbc_rhs *rhs[2];
    int64_t size[2];
    double *u[2], *y[2]; /* the same random states */
} pair;

/* A box on the unit cube with the axes whose bits are set. Most are split unevenly, with parts as
 * thin as allowed and the ranks shuffled. */
box random_box(uint64_t *seed, int axes, int order);

/* P3 at order 2, with faces, split by the library. */
box plain_box(int64_t x, int64_t y, int64_t z);

pnbc_status box_create(const box *shape, int which, pnbc_rhs **rhs);

pair pair_create(box shape);
void pair_destroy(pair *both);

/* Gives both random walls, two materials, volume sources, inflow and a beam. */
void pair_furnish(const pair *both, uint64_t *seed);

/* This rank's nodes of an array over all nodes of a moment. Release it with free(). */
double *cut_out(const pair *both, int64_t moment, const double *whole, int64_t *count);

int64_t node_count(const pnbc_rhs *rhs, int64_t moment);

/* Compares the part with its place in the whole. A tolerance of 0 asks for the same bits. */
void assert_same_state(const pair *both, double *const state[2], double tolerance);

#endif
