#include "coefficients/source.h"

#include "coefficients/inflow.h"
#include "problem/checks.h"

#include <string.h>

/* A request goes to the first that takes it. */
static const pnbci_source_ops *const table[] = {
    &pnbci_volume_function, &pnbci_volume_product, &pnbci_nodal_source, &pnbci_surface_source,
    &pnbci_inflow_function, &pnbci_inflow_product, &pnbci_beam_source,  &pnbci_condition_source,
};

const pnbci_source_ops *pnbci_source_ops_of(const pnbci_source_request *request) {
    const pnbci_source_ops *const *entry = table;
    while ((*entry)->kind != request->kind || ((*entry)->accepts && !(*entry)->accepts(request)))
        entry++;
    return *entry;
}

static pnbc_status describe(const pnbci_problem *problem, const pnbci_source_request *request,
                            pnbci_sampled_source *source) {
    const pnbci_source_ops *ops = source->ops = pnbci_source_ops_of(request);
    source->kind = request->kind;
    source->face = request->face;
    const bool is_fibre = request->source && request->source->is_fibre;
    if (is_fibre && !ops->uncollided)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the source is a fibre; add it as a beam");
    if (ops->uncollided && request->face == PNBC_FACE_SURFACE) {
        PNBCI_TRY(pnbci_require_body(problem));
        source->dim = PNBCI_SURFACE_DIM;
        if (!is_fibre)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "only a fibre sits on the surface; add a beam on the face of the box "
                              "through which it comes, and it enters where it meets the body");
    } else if (ops->on_face) {
        PNBCI_TRY(pnbci_find_face(problem, request->face, &source->dim, &source->side));
    }
    if (request->source)
        PNBCI_TRY(pnbci_source_copy(request->source, &source->source));
    if (ops->prepare)
        PNBCI_TRY(ops->prepare(problem, source, &source->prepared));
    return ops->sample ? ops->sample(problem, source) : PNBC_OK;
}

pnbc_status pnbci_sampled_source_create(const pnbci_problem *problem,
                                        const pnbci_source_request *request,
                                        pnbci_sampled_source **source) {
    pnbci_sampled_source *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    const pnbc_status status = describe(problem, request, made);
    if (status == PNBC_OK)
        *source = made;
    else
        pnbci_sampled_source_destroy(made);
    return status;
}

void pnbci_sampled_source_destroy(pnbci_sampled_source *source) {
    if (!source)
        return;
    if (source->prepared)
        source->ops->discard(source->prepared);
    pnbc_source_destroy(source->source);
    pnbci_sampled_field_release(&source->profile);
    pnbci_pool_free(&source->pool);
    pnbci_free(source);
}

pnbc_status pnbci_source_open_profile(pnbci_sampled_source *source,
                                      double *values[PNBCI_FAMILIES]) {
    pnbci_sampled_field *profile = &source->profile;
    pnbci_sampled_field_release(profile);
    *profile = (pnbci_sampled_field){0};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        if (source->rows[f] == 0)
            continue;
        PNBCI_TRY(PNBCI_POOL_NEW(&profile->pool, values[f], source->rows[f] * source->length[f]));
        PNBCI_TRY(PNBCI_POOL_NEW(&profile->pool, profile->line[f], source->rows[f]));
        for (int64_t row = 0; row < source->rows[f]; row++)
            profile->line[f][row] = values[f] + row * source->length[f];
    }
    return PNBC_OK;
}

pnbc_status pnbci_profile_add_row(pnbci_sampled_field *profile, int family, int64_t length,
                                  double **samples) {
    PNBCI_TRY(PNBCI_POOL_NEW(&profile->pool, profile->line[family], 1));
    PNBCI_TRY(PNBCI_POOL_NEW(&profile->pool, *samples, length));
    profile->line[family][0] = *samples;
    return PNBC_OK;
}

pnbc_status pnbci_source_call(const pnbci_problem *problem, const pnbc_source *source, double t,
                              const double x[3], double *work, const double **stored) {
    const int64_t length = problem->system->full_size;
    memset(work, 0, (size_t)length * sizeof *work);
    PNBCI_TRY(pnbci_check_callback("source",
                                   source->function(t, x, work, length, source->function_user)));
    PNBCI_TRY(pnbci_check_values("the source callback's moments", work, length));
    *stored = work + length;
    return pnbci_system_store(problem->system, work, 0, problem->moments == PNBC_MOMENTS_AVERAGED,
                              work + length);
}

void pnbci_expect_source(const pnbci_problem *problem, const pnbci_source_request *request) {
    const pnbc_source *source = request->source;
    const int kind[] = {(int)request->kind, (int)request->face, !source->amplitude,
                        !source->function};
    pnbci_expect(problem, "the face or kind of a source", kind, sizeof kind);
    if (source->is_fibre)
        pnbci_expect(problem, "a fibre", &source->fibre, sizeof source->fibre);
    if (source->flashes)
        PNBCI_EXPECT(problem, "the instant of a flash", source->instant);
}
