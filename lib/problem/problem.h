/* The discrete problem of an evaluator, as plain data. Only the setters in lib/rhs change it. */
#ifndef PNBCI_PROBLEM_PROBLEM_H
#define PNBCI_PROBLEM_PROBLEM_H

#include "basis/harmonics.h"
#include "body/walls.h"
#include "grid/comm.h"
#include "grid/sampled_field.h"
#include "medium/material.h"
#include "medium/source.h"
#include "problem/face.h"

#include <pnbc/rhs.h>

/* A material times its density. */
typedef struct {
    pnbc_material *material;
    pnbc_field *field; /* NULL for 1 */
    pnbci_sampled_field density;
} pnbci_constituent;

typedef struct {
    pnbc_system *system;
    pnbc_moments moments;
    pnbci_layout layout;
    pnbci_couplings couplings[PNBCI_FAMILIES];
    pnbci_comm comm;

    /* Each degree relaxes at a rate of its own, and so does each unknown of a caller's system. */
    int64_t rate_count;
    double *base_rate; /* by rate index: the filter, or the diagonal of a caller's relaxation */
    double *coupled[PNBCI_FAMILIES]; /* minus the rest of that relaxation, like a face's `self` */

    pnbci_constituent *constituent;
    int constituents;
    bool slowing;
    bool has_void; /* with slowing down: some node has no material */
    double speed;
    double void_damping; /* its strength; see voids/damping.h */

    double alpha;
    pnbci_face *face[3][2]; /* by dimension and side, on every part; NULL where the box has none */
    /* Both are NULL without a body. With one, these walls act in place of the faces' penalties. */
    pnbci_body *body;
    pnbci_body_walls *body_walls;

    int64_t version; /* counts the changes */
    uint64_t medium; /* names this evaluator as it is, but for its sources */
    pnbci_pool pool;
} pnbci_problem;

/* A value for `medium` that is not 0, and that no problem has had. */
uint64_t pnbci_new_medium(void);

static inline int64_t pnbci_rate_index(const pnbci_problem *problem, int64_t slot) {
    const int64_t stored = problem->layout.stored[slot];
    return problem->system->l ? problem->system->l[stored] : stored;
}

/* The azimuthal order k of a stored harmonic. */
static inline int pnbci_order_of(const pnbci_problem *problem, int64_t stored) {
    return pnbci_harmonic_order(problem->system->index[stored]);
}

/* The way that t runs. Inside the library, rates are per unit of direction * t. */
static inline double pnbci_direction(const pnbci_problem *problem) {
    return problem->slowing ? -1 : 1;
}

/* The longest side of the whole box. Its inverse is the scale of a rate that is small. */
static inline double pnbci_longest_side(const pnbci_problem *problem) {
    double longest = 0;
    for (int d = 0; d < problem->layout.dims; d++) {
        const double side = problem->layout.dim[d].sbp->high - problem->layout.dim[d].sbp->low;
        longest = side > longest ? side : longest;
    }
    return longest;
}

/* Names something that all parts must have alike. The next pnbci_agree compares it. */
static inline void pnbci_expect(const pnbci_problem *problem, const char *name, const void *data,
                                size_t bytes) {
    if (problem->comm.context)
        problem->comm.expect(problem->comm.context, name, data, bytes);
}

/* Both zeros are alike. The number has yet to be checked, so no arithmetic touches it. */
static inline void pnbci_expect_number(const pnbci_problem *problem, const char *name,
                                       double number) {
    const double zero = 0;
    pnbci_expect(problem, name, pnbci_size_bits(number) ? &number : &zero, sizeof number);
}

#define PNBCI_EXPECT(problem, name, number) pnbci_expect_number((problem), (name), (double)(number))

/* A collective call passes each local outcome through this before it goes on or commits. */
static inline pnbc_status pnbci_agree(const pnbci_problem *problem, pnbc_status status) {
    const pnbc_status all =
        problem->comm.context ? problem->comm.agree(problem->comm.context, status) : status;
    return all == PNBC_OK ? status : all;
}

static inline pnbc_status pnbci_reduce(const pnbci_problem *problem, pnbci_reduction reduction,
                                       double *values, int64_t count) {
    return problem->comm.context
               ? problem->comm.reduce(problem->comm.context, reduction, values, count)
               : PNBC_OK;
}

#endif
