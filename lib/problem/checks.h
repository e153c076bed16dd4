/* Checks of arguments that several calls of the evaluator share. */
#ifndef PNBCI_PROBLEM_CHECKS_H
#define PNBCI_PROBLEM_CHECKS_H

#include "problem/problem.h"

/* `what` names the feature in the message. */
pnbc_status pnbci_require_harmonics(const pnbci_problem *problem, const char *what);
pnbc_status pnbci_require_onsager_faces(const pnbci_problem *problem, const char *what);
pnbc_status pnbci_require_cartesian(const pnbci_problem *problem, const char *what);

/* For what names the surface of a body, and for what does not work with one. */
pnbc_status pnbci_require_body(const pnbci_problem *problem);
pnbc_status pnbci_require_no_body(const pnbci_problem *problem, const char *what);
/* For all that divides by m. */
pnbc_status pnbci_require_positive_m(const pnbci_problem *problem);
pnbc_status pnbci_find_face(const pnbci_problem *problem, pnbc_face face, int *dim, int *side);
/* `within` is the place of the moment in its family, or -1 if it is not stored. */
pnbc_status pnbci_find_moment(const pnbci_problem *problem, int64_t moment, int *family,
                              int64_t *within);

/* The values of one moment, as lines of the rows of its family. */
typedef struct {
    int family;
    int64_t within; /* as in pnbci_find_moment */
    int64_t rows, length;
} pnbci_moment_lines;

/* Also checks that a caller's array has room for them. */
pnbc_status pnbci_find_moment_lines(const pnbci_problem *problem, int64_t moment,
                                    const double *values, int64_t length,
                                    pnbci_moment_lines *lines);
/* And that its values are finite, and have the symmetry that the problem asks for. `u` is the
 * state that they are meant for, or NULL for one of zeros. */
pnbc_status pnbci_check_moment_values(const pnbci_problem *problem, int64_t moment,
                                      const double *values, int64_t length, const double *u,
                                      pnbci_moment_lines *lines);

/* On a radial grid, the stored moments of a distribution must look the same from every azimuth, or
 * be averaged. This clears those that do not. */
pnbc_status pnbci_keep_axial_symmetry(const pnbci_problem *problem, double *stored);

/* Neither state is NULL, and they do not overlap. */
pnbc_status pnbci_check_apart(const pnbci_problem *problem, const char *first_name,
                              const double *first, const char *second_name, const double *second);

#endif
