/* A source on the grid of one problem. Each kind of source is a table of operations, and nothing
 * outside its own file asks which kind a source is. Nothing here is collective. */
#ifndef PNBCI_COEFFICIENTS_SOURCE_H
#define PNBCI_COEFFICIENTS_SOURCE_H

#include "beams/beam.h"
#include "core/parallel.h"

/* The call that adds a source. An evaluator has one of each of the last two from the start. */
typedef enum {
    PNBCI_VOLUME,
    PNBCI_INFLOW,
    PNBCI_BEAM,
    PNBCI_NODAL,
    PNBCI_CONDITION
} pnbci_source_kind;

/* A source as the caller added it. `face` means nothing for a volume source. */
typedef struct {
    pnbci_source_kind kind;
    pnbc_face face;
    const pnbc_source *source;
} pnbci_source_request;

typedef struct pnbci_sampled_source {
    struct pnbci_sampled_source *next; /* in its set */
    const struct pnbci_source_ops *ops;
    pnbci_source_kind kind; /* these three are its request */
    pnbc_face face;
    pnbc_source *source;
    int dim, side;

    /* If it is linear in a profile: the samples, as `rows` lines of `length` for each family. */
    pnbci_sampled_field profile;
    int64_t rows[PNBCI_FAMILIES], length[PNBCI_FAMILIES];

    void *prepared; /* private to its kind */
    void *replaced; /* the one before, while a setter may yet fail */
    pnbci_pool pool;
} pnbci_sampled_source;

struct pnbci_coefficients;

/* What a detector counts of the particles that enter through one face: the sum over its nodes of
 * weight * area * (the entering current + from_g . g). `from_g` may be NULL.
 * On a body's surface, any `from_g` puts what leaves at once in place of that current, and
 * `of_patch` adds area * of_patch[patch] . g for the patches that have such a vector. */
typedef struct {
    int dim, side;
    const double *weight, *from_g;
    double *const *of_patch;
} pnbci_entering_form;

/* Only `fill` is required. */
typedef struct pnbci_source_ops {
    pnbci_source_kind kind;
    /* Whether it takes a request of that kind. NULL takes all that no earlier entry has taken. */
    bool (*accepts)(const pnbci_source_request *request);

    bool on_face;      /* it has a `dim` and a `side` */
    bool through_face; /* it is part of the g of that face */
    /* `prepared` is a pnbci_beam, and its amplitude reaches each node at another time. */
    bool uncollided;

    /* Makes what depends on the walls or the medium, at first and after each change of either.
     * Leaving `prepared` NULL keeps what the source has. */
    pnbc_status (*prepare)(const pnbci_problem *problem, const pnbci_sampled_source *source,
                           void **prepared);
    void (*discard)(void *prepared);
    /* Makes what depends on the grid alone, once, after the first `prepare`. */
    pnbc_status (*sample)(const pnbci_problem *problem, pnbci_sampled_source *source);

    /* Makes room in the pool of some coefficients. `room` is kept for `fill`. */
    pnbc_status (*reserve)(const pnbci_problem *problem, const pnbci_sampled_source *source,
                           struct pnbci_coefficients *coefficients, void **room);
    /* Adds its terms at their t. It may run callbacks, and allocates nothing. */
    pnbc_status (*fill)(const pnbci_problem *problem, const pnbci_sampled_source *source,
                        struct pnbci_coefficients *coefficients, void *room);

    /* The rest is for a source that is linear in a profile. This samples any field as it does. */
    pnbc_status (*sample_profile)(const pnbci_problem *problem, const pnbci_sampled_source *source,
                                  const pnbc_field *field, pnbci_sampled_field *profile);
    /* Hears that the samples of `profile` have changed. */
    void (*profile_changed)(const pnbci_sampled_source *source);
    /* The transpose of `fill` at unit amplitude: adds to by_profile[family] the derivative of
     * factor <v, source> on family f, in the SBP product. Each thread does its share. */
    void (*transpose)(const pnbci_problem *problem, const pnbci_sampled_source *source,
                      pnbci_thread thread, int f, double factor, const double *v,
                      double *const by_profile[]);
    /* Likewise the derivative of factor times what a detector counts of the source itself. */
    void (*transpose_entering)(const pnbci_problem *problem, const pnbci_sampled_source *source,
                               const pnbci_entering_form *form, double factor,
                               double *const by_profile[]);
} pnbci_source_ops;

extern const pnbci_source_ops pnbci_volume_function, pnbci_volume_product, pnbci_nodal_source,
    pnbci_inflow_function, pnbci_inflow_product, pnbci_condition_source, pnbci_beam_source,
    pnbci_surface_source;

const pnbci_source_ops *pnbci_source_ops_of(const pnbci_source_request *request);

/* It makes a copy of the request's source. */
pnbc_status pnbci_sampled_source_create(const pnbci_problem *problem,
                                        const pnbci_source_request *request,
                                        pnbci_sampled_source **source);
void pnbci_sampled_source_destroy(pnbci_sampled_source *source);

static inline pnbci_beam *pnbci_beam_of(const pnbci_sampled_source *source) {
    return source->ops->uncollided ? source->prepared : NULL;
}

/* Replaces the profile by zeros that the caller may write, as values[family][row][node]. After
 * writing, call `profile_changed`. */
pnbc_status pnbci_source_open_profile(pnbci_sampled_source *source, double *values[PNBCI_FAMILIES]);

/* Gives a family of a profile one row of `length` samples. */
pnbc_status pnbci_profile_add_row(pnbci_sampled_field *profile, int family, int64_t length,
                                  double **samples);

/* Calls a source made from a function at a point. `work` has room for all moments and then for the
 * stored ones, and `stored` is set to the latter. */
pnbc_status pnbci_source_call(const pnbci_problem *problem, const pnbc_source *source, double t,
                              const double x[3], double *work, const double **stored);

/* Names what all parts must have alike, for the next pnbci_agree. */
void pnbci_expect_source(const pnbci_problem *problem, const pnbci_source_request *request);

#endif
