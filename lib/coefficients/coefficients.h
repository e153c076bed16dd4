/* Everything that depends on t, evaluated at one t. Filling it runs the callbacks and can fail; a
 * sweep then cannot. A stepper fills the coefficients of a step before it touches the state. */
#ifndef PNBCI_COEFFICIENTS_COEFFICIENTS_H
#define PNBCI_COEFFICIENTS_COEFFICIENTS_H

#include "beams/uncollided.h"
#include "coefficients/inflow.h"
#include "coefficients/rates.h"
#include "coefficients/source_set.h"

/* A source in the volume: slot s gains weight[s] times the profile, in the families of these bits.
 */
typedef struct {
    const pnbci_sampled_field *profile;
    const double *weight;
    int families;
} pnbci_product_term;

/* A source, and what it has reserved. */
typedef struct {
    const pnbci_sampled_source *source;
    void *room;
} pnbci_source_room;

typedef struct {
    pnbci_source_room *member;
    int64_t count;
} pnbci_source_list;

typedef struct pnbci_coefficients {
    double t;
    int64_t version;   /* of the problem when they were filled; 0 if they hold nothing */
    pnbci_flash flash; /* an input of filling, which only a stepper sets */

    pnbci_rates rates;

    /* Sources of every kind come down to these four terms. */
    pnbci_product_term *product;
    int products;
    const double *q; /* a state, or NULL */
    pnbci_inflow inflow;
    pnbci_uncollided **beam;
    int beams;

    const pnbci_sources *sources;
    pnbci_source_list all, between_flashes; /* the second keeps a train of flashes cheap */
    int most_products, beam_lines;          /* the most source lines of a row, from each */
    double *own_q;                          /* NULL unless functions add to q */
    double *work;                           /* for a callback's moments or a material's rates */
    pnbci_pool pool;
} pnbci_coefficients;

/* They serve until the problem or the set changes. Before a sweep takes them, its plan must have
 * room for them: see pnbci_plan_reserve. Not collective. */
pnbc_status pnbci_coefficients_create(const pnbci_problem *problem, const pnbci_sources *sources,
                                      pnbci_coefficients **coefficients);
void pnbci_coefficients_destroy(pnbci_coefficients *coefficients);

/* Makes room for a source that is about to join their set. It only appends to their pool, so the
 * struct as it was before undoes it. Not collective. */
pnbc_status pnbci_coefficients_add(const pnbci_problem *problem, pnbci_coefficients *coefficients,
                                   const pnbci_sampled_source *source);

/* Whether anything depends on t. If not, filling the coefficients again costs nothing. */
bool pnbci_varies(const pnbci_problem *problem, const pnbci_sources *sources);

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

/* Whether pnbci_row_sources may give a line on some row of a family. */
bool pnbci_has_source_lines(const pnbci_coefficients *coefficients, int family);

/* Lists the product terms of a row, and returns their number. The first collisions of
 * beams are among them unless `beam_lines`, which has room for theirs, is NULL. The lines are valid
 * from node `first` on. */
int pnbci_row_sources(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                      int family, int64_t row, int64_t first, double *beam_lines,
                      pnbci_source_line *lines);

#endif
