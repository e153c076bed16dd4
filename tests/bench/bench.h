/* What the parts of the benchmark share. */
#ifndef TESTS_BENCH_BENCH_H
#define TESTS_BENCH_BENCH_H

#include <pnbc/pnbc.h>

#include <stdbool.h>

typedef enum { TASK_RHS, TASK_STAGE, TASK_STEP, TASK_DENSITY, TASK_CSR } task;

/* Unless it says otherwise: order 2, one thread, the best kernels, vacuum faces and a uniform
 * scattering medium. */
typedef struct {
    task task;
    int degree;
    int64_t cells[3]; /* 0 for an absent axis */
    int order, threads;
    pnbc_kernel kernel;
    int voxels;  /* the number of materials that have a density in every cell */
    bool ageing; /* the cross sections vary with t */
    bool mixture, detectors, periodic, from_malloc;
    bool mirrored, radial; /* of x: it starts at a mirror, or at the z axis */
} problem;

typedef struct {
    pnbc_kernel kernel;
    int threads;
    double unknowns;
    double seconds, stream_seconds, baseline_seconds; /* the best of several */
    double over_beside;           /* the time per unknown, over that of another problem */
    double peak_bytes, own_bytes; /* resident: in all, and beyond the caller's arrays */
} measurement;

/* Ends the process with the library's message unless the call succeeded. */
void must(pnbc_status status);

double now(void);

/* An amplitude that swings about 1. */
int pulse(double t, double *value, void *user);

/* A density of the unit cube, with another value in every cell. */
pnbc_field *create_random_voxels(const int64_t cells[3], int seed);

pnbc_rhs *build(const problem *p);

/* Ten of them, of every kind, for a stepper of that problem. */
void add_detectors(const problem *p, pnbc_stepper *stepper);

/* y = a x with the instruction set and the threads of an evaluator. */
void stream(const pnbc_rhs *rhs, const double *x, double *y, bool past_caches);

/* Once in a process, so that the peak memory is its own. `beside` may be NULL, and so
 * may `baseline`, the path of baseline/main.c linked with another build of the library. */
measurement measure(const problem *p, const problem *beside, const char *baseline);

/* The time to reach given errors on the periodic pulse. */
void report_accuracy(void);

/* The same for 1e-6 at order 2, which takes minutes. */
void report_slow_accuracy(void);

/* Gradients and scans, against plain forward runs. */
void report_gradients(void);

/* Modulated light and Jacobians, against steady solves. */
void report_modulated(void);

/* Steps and steady solves in a round body, against those in its box. */
void report_bodies(void);

/* Steady solves, against evaluations of the same operator. */
void report_steady(void);

#endif
