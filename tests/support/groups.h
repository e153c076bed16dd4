/* Short cuts for problems with energy groups. A failure fails the running test. */
#ifndef TESTS_SUPPORT_GROUPS_H
#define TESTS_SUPPORT_GROUPS_H

#include <pnbc/groups.h>
#include <pnbc/pnbc.h>

enum { MOST_GROUPS = 4, MOST_DEGREES = 3 };

typedef struct {
    int groups;
    double total[MOST_GROUPS];
    double scattering[MOST_DEGREES][MOST_GROUPS][MOST_GROUPS]; /* [l][from][to] */
    double nu_fission[MOST_GROUPS], chi[MOST_GROUPS];
} group_spec;

pnbc_material *create_group_material(const group_spec *spec);

/* Destroys the density, which may be NULL. */
void add_group_material(pnbc_rhs *rhs, const group_spec *spec, pnbc_field *density);

/* `inside` between two corners, and `outside` elsewhere. */
pnbc_field *create_block(double outside, double inside, const double low[3], const double high[3]);

/* The states of all groups. Release `u` with free(). */
typedef struct {
    double *u;
    int64_t length;
    double k;
} group_states;

group_states new_group_states(const pnbc_rhs *rhs);

/* A tolerance of 0 keeps the defaults. */
pnbc_group_solver *create_group_solver(double tolerance);

/* Each with a solver of its own. */
group_states find_mode(pnbc_rhs *rhs, double tolerance);
group_states solve_groups(pnbc_rhs *rhs, double tolerance);
double find_k(pnbc_rhs *rhs, double tolerance);

double read_groups(const pnbc_detector *detector, pnbc_rhs *rhs, const group_states *states);

#endif
