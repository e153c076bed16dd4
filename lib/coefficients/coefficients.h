/* Everything that depends on t, evaluated at one t. Filling it runs the callbacks and can fail; a
 * sweep then cannot. A stepper fills the coefficients of a step before it touches the state. */
#ifndef PNBCI_COEFFICIENTS_COEFFICIENTS_H
#define PNBCI_COEFFICIENTS_COEFFICIENTS_H

#include "beams/uncollided.h"
#include "coefficients/inflow.h"
#include "coefficients/rates.h"

typedef struct {
    double t;
    int64_t version;   /* of the problem when they were filled; 0 if they hold nothing */
    pnbci_flash flash; /* an input of filling, which only a stepper sets */

    pnbci_rates rates;
    double *weight;  /* [separable volume source][slot]: amplitude times moments */
    const double *q; /* a state: the nodal source and the volume sources from functions; or NULL */
    double *own_q;   /* holds it if there are such functions */
    pnbci_inflow inflow;
    pnbci_uncollided **beam;
    int beams;

    double *work; /* for a callback's moments or a material's rates */
    pnbci_pool pool;
} pnbci_coefficients;

/* They serve until the evaluator's next setter. Not collective. */
pnbc_status pnbci_coefficients_create(const pnbci_problem *problem, const pnbci_beams *beams,
                                      pnbci_coefficients **coefficients);
void pnbci_coefficients_destroy(pnbci_coefficients *coefficients);

/* Whether anything depends on t. If not, filling the coefficients again costs nothing. */
bool pnbci_problem_varies(const pnbci_problem *problem);

/* Checks t, and fills the coefficients of this part. Allocates nothing. */
pnbc_status pnbci_coefficients_fill_here(const pnbci_problem *problem,
                                         pnbci_coefficients *coefficients, double t);

/* The same on all parts. `status` is the caller's outcome so far, and what returns is the outcome
 * of all. Inline, so that analysers see that a failure stays one. */
static inline pnbc_status pnbci_coefficients_fill(const pnbci_problem *problem,
                                                  pnbci_coefficients *coefficients, double t,
                                                  pnbc_status status) {
    PNBCI_EXPECT(problem, "t", t);
    return pnbci_agree(problem, status == PNBC_OK
                                    ? pnbci_coefficients_fill_here(problem, coefficients, t)
                                    : status);
}

/* The most lines that the volume sources give for a row, and how many of them the beams give. */
typedef struct {
    int all, of_beams;
} pnbci_source_line_count;

pnbci_source_line_count pnbci_count_source_lines(const pnbci_problem *problem,
                                                 const pnbci_beams *beams);

/* Lists the separable volume sources of a row, and returns their number. The first collisions of
 * beams are among them unless `beam_lines`, which has room for theirs, is NULL. The lines are valid
 * from node `first` on. */
int pnbci_row_sources(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                      int family, int64_t row, int64_t first, double *beam_lines,
                      pnbci_source_line *lines);

#endif
