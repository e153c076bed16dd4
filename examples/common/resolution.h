/* The library's warnings, each as one line on stderr. Over MPI every rank calls these, and one
 * `speaks`. */
#ifndef EXAMPLES_COMMON_RESOLUTION_H
#define EXAMPLES_COMMON_RESOLUTION_H

#include <stdbool.h>

#include <pnbc/diagnostics.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Before a run: the grid or the degree does not suit the medium and the sources. */
void warn_if_coarse(pnbc_rhs *rhs, double t, bool speaks);

/* After a run from `start` to `t`, or a steady solve: a flux or an outflow is clearly negative. */
void warn_if_negative(pnbc_rhs *rhs, double start, double t, const double *u, bool speaks);

#ifdef __cplusplus
}
#endif
#endif
