#include "coefficients/volume_sources.h"
#include "core/parallel.h"
#include "rhs/rhs.h"

#include <pnbc/state.h>

#include <string.h>

typedef struct {
    const pnbci_layout *layout;
    double *u;
} toucher;

/* A page lies in the memory of the processor that first writes it. */
static void touch_on_thread(pnbci_thread thread, void *context) {
    const toucher *t = context;
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            const pnbci_family *family = &t->layout->family[f];
            const int64_t rows = pnbci_row_count(family);
            const int64_t begin = pnbci_row_offset(family, piece, pnbci_partition(thread, rows, 0));
            const int64_t end = pnbci_row_offset(family, piece, pnbci_partition(thread, rows, 1));
            memset(t->u + begin, 0, (size_t)(end - begin) * sizeof *t->u);
        }
}

static pnbc_status allocate_state(const pnbci_plan *plan, double **u, toucher *made) {
    PNBCI_REQUIRE(u);
    PNBCI_TRY(PNBCI_NEW(made->u, plan->problem->layout.size));
    pnbci_ask_for_huge_pages(made->u, (size_t)plan->problem->layout.size * sizeof *made->u);
    pnbci_parallel_run(plan->threads, touch_on_thread, made);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_create_state(pnbc_rhs *rhs, double **u) {
    PNBCI_REQUIRE(rhs);
    toucher made = {&rhs->problem.layout, NULL};
    const pnbc_status status = pnbci_agree(&rhs->problem, allocate_state(&rhs->plan, u, &made));
    if (status == PNBC_OK)
        *u = made.u;
    else
        pnbci_free(made.u);
    return status;
}

void pnbc_state_destroy(double *u) {
    pnbci_free(u);
}

/* All of a state that can fail: a separable one as its factors, and any other whole. */
typedef struct {
    pnbci_sampled_source *sampled;
    double amplitude, *values;
    pnbci_pool pool;
} draft;

static pnbc_status draft_state(const pnbci_plan *plan, const pnbc_source *source, double t,
                               const double *u, draft *d) {
    PNBCI_REQUIRE(u);
    PNBCI_EXPECT(plan->problem, "t", t);
    PNBCI_TRY(pnbci_check_finite("t", t));
    PNBCI_REQUIRE(source);
    PNBCI_TRY(pnbci_sampled_source_create(
        plan->problem, &(pnbci_source_request){PNBCI_VOLUME, .source = source}, &d->sampled));
    if (source->flashes)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a flash is no state; add it to the evaluator as a source or as inflow");
    if (!source->function)
        return pnbci_source_amplitude(source, t, &d->amplitude);
    PNBCI_TRY(PNBCI_POOL_NEW(&d->pool, d->values, plan->problem->layout.size));
    return pnbci_source_add_everywhere(plan->problem, source, t, 1, plan->coefficients->work,
                                       d->values);
}

pnbc_status pnbc_rhs_set_state(pnbc_rhs *rhs, const pnbc_source *source, double t, double *u) {
    PNBCI_REQUIRE(rhs);
    draft d = {0};
    const pnbc_status status =
        pnbci_agree(&rhs->problem, draft_state(&rhs->plan, source, t, u, &d));
    if (status == PNBC_OK && d.values)
        memcpy(u, d.values, (size_t)rhs->problem.layout.size * sizeof *u);
    else if (status == PNBC_OK)
        pnbci_source_write_product(&rhs->problem, d.sampled, d.amplitude, u);
    if (status == PNBC_OK)
        pnbci_body_scale(rhs->problem.body, PNBCI_OVER_WEIGHT, u);
    pnbci_sampled_source_destroy(d.sampled);
    pnbci_pool_free(&d.pool);
    return status;
}
