#include "step/source_probe.h"

#include <math.h>

/* One node in FEWEST is probed, within these bounds, so that the search costs about as much as the
 * source itself. */
enum { FEWEST = 8, MOST = 64 };

typedef struct {
    const pnbci_problem *problem;
    const pnbc_source *source;
    int points;
    double x[MOST][3];
    double *work;
} points;

/* Unequal weights, so that terms of opposite signs do not cancel. */
static pnbc_status sum_moments(const void *context, double t, double *value) {
    const points *at = context;
    *value = 0;
    for (int p = 0; p < at->points; p++) {
        const double *stored = NULL;
        PNBCI_TRY(pnbci_source_call(at->problem, at->source, t, at->x[p], at->work, &stored));
        for (int64_t s = 0; s < at->problem->system->size; s++)
            *value += stored[s] / (double)((MOST + p) * (s + 1));
    }
    return PNBC_OK;
}

/* The points are equally spaced along the last free axis, and spread by the golden ratio and by the
 * root of 2 along the others. */
pnbc_status pnbci_source_probe(const pnbci_problem *problem, const pnbci_sampled_source *source,
                               pnbci_pool *pool, pnbci_sampler *probe) {
    const pnbci_layout *layout = &problem->layout;
    const int normal = source->ops->on_face ? source->dim : -1;
    points *made = NULL;
    double nodes = 1;
    for (int d = 0; d < layout->dims; d++)
        nodes *= d == normal ? 1 : (double)layout->dim[d].sbp->count[PNBC_EVEN];
    PNBCI_TRY(PNBCI_POOL_NEW(pool, made, 1));
    *made = (points){problem, source->source,
                     .points = (int)fmin(fmin(fmax(nodes / FEWEST, FEWEST), MOST), nodes)};
    const double stride[] = {1.0 / made->points, 0.6180339887498949, 0.4142135623730951};
    for (int d = 2, free_axes = 0; d >= 0; d--) {
        const pnbci_dim *dim = &layout->dim[d];
        for (int p = 0; p < made->points; p++) {
            const int64_t count = dim->sbp ? dim->sbp->count[PNBC_EVEN] : 1;
            const int64_t i =
                d == normal ? source->side * (count - 1)
                            : (int64_t)(fmod((p + 0.5) * stride[free_axes], 1) * (double)count);
            made->x[p][dim->axis] =
                (dim->sbp ? dim->sbp->node[PNBC_EVEN] : dim->node[PNBC_EVEN])[i];
        }
        free_axes += dim->sbp && d != normal;
    }
    *probe = (pnbci_sampler){sum_moments, made};
    return PNBCI_POOL_NEW(pool, made->work, problem->system->full_size + problem->system->size);
}
