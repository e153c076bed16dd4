/* Every collective call, in a form that one rank can get wrong. */
#ifndef TESTS_MPI_CALLS_H
#define TESTS_MPI_CALLS_H

#include "mpi/pair.h"

#include <pnbc/warnings.h>

/* OTHER arguments are valid, but not those of the other ranks. */
typedef enum { RIGHT, INVALID, OTHER } twist;

typedef struct {
    pair both;
    pnbc_material *material;
    pnbc_field *field;
    pnbc_source *light, *beam;
    pnbc_stepper *stepper[2];  /* by method */
    pnbc_steady *steady[2];    /* with two tolerances */
    pnbc_detector *plane[3];   /* by twist */
    pnbc_stepper *counting[3]; /* each with the map of that plane */
    pnbc_warnings *warnings;
    pnbc_response *response; /* of the first plane */
} kit;

typedef struct {
    const char *name;
    pnbc_status (*make)(const kit *k, twist how);
    bool compared; /* OTHER is an error */
} call;

extern const call calls[];
extern const int call_count;

/* A furnished problem on the x-z square. */
kit kit_create(void);
void kit_destroy(kit *k);

/* Every rank has this status, and the same message. */
void assert_same_outcome(const char *name, pnbc_status status, pnbc_status expected);

/* The split evaluator still does what the whole one does. */
void assert_unharmed(const pair *both);

#endif
