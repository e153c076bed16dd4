#include "gradient/scan.h"

#include "basis/distribution.h"

static bool are_equal(const double *a, const double *b, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

static bool are_alike(const pnbc_distribution *a, const pnbc_distribution *b) {
    return a->kind == b->kind && a->strength == b->strength &&
           are_equal(a->direction, b->direction, 3) && a->function == b->function &&
           a->user == b->user && a->length == b->length &&
           are_equal(a->moments, b->moments, a->length);
}

static bool belongs_to(const pnbci_source_request *added, const pnbci_sampled_source *group) {
    const pnbc_source *a = added->source, *b = group->source;
    return group->ops->sample_profile && !a->function && added->kind == group->kind &&
           added->face == group->face && a->amplitude == b->amplitude &&
           a->amplitude_user == b->amplitude_user && a->flashes == b->flashes &&
           a->instant == b->instant && a->is_fibre == b->is_fibre &&
           pnbci_fibres_are_equal(&a->fibre, &b->fibre) && !a->spectrum.factor &&
           !b->spectrum.factor && are_alike(a->distribution, b->distribution);
}

static int64_t samples_of(const pnbci_scan_group *group, int f) {
    return group->source->rows[f] * group->source->length[f];
}

static pnbc_status start_group(pnbci_scan *scan, const pnbci_source_request *added) {
    pnbci_scan_group *group = &scan->group[scan->groups++];
    PNBCI_TRY(pnbci_sampled_source_create(scan->problem, added, &group->source));
    scan->has_adjoint = scan->has_adjoint && group->source->ops->sample_profile;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        PNBCI_TRY(PNBCI_POOL_NEW(&scan->pool, group->by_profile[f], samples_of(group, f)));
    return pnbci_source_open_profile(group->source, group->profile);
}

pnbc_status pnbci_scan_init(pnbci_scan *scan, const pnbci_problem *problem,
                            const pnbci_source_request *sources, int64_t count) {
    scan->problem = problem;
    scan->has_adjoint = true;
    PNBCI_TRY(PNBCI_POOL_NEW(&scan->pool, scan->member, count));
    PNBCI_TRY(PNBCI_POOL_NEW(&scan->pool, scan->group, count));
    for (const pnbci_source_request *added = sources; scan->members < count; added++) {
        pnbci_expect_source(problem, added);
        pnbci_scan_member *member = &scan->member[scan->members++];
        int64_t g = 0;
        while (g < scan->groups && !belongs_to(added, scan->group[g].source))
            g++;
        if (g == scan->groups)
            PNBCI_TRY(start_group(scan, added));
        member->group = &scan->group[g];
        const pnbci_sampled_source *source = member->group->source;
        if (source->ops->sample_profile)
            PNBCI_TRY(source->ops->sample_profile(problem, source, added->source->profile,
                                                  &member->profile));
    }
    return PNBC_OK;
}

void pnbci_scan_release(pnbci_scan *scan) {
    for (int64_t n = 0; n < scan->members; n++)
        pnbci_sampled_field_release(&scan->member[n].profile);
    for (int64_t g = 0; g < scan->groups; g++)
        pnbci_sampled_source_destroy(scan->group[g].source);
    pnbci_pool_free(&scan->pool);
}

static void add_member(const pnbci_scan_member *member, double weight) {
    pnbci_scan_group *group = member->group;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        double *sum = group->profile[f];
        for (int64_t row = 0; row < group->source->rows[f]; row++)
            for (int64_t i = 0; i < group->source->length[f]; i++, sum++)
                *sum = (group->acts ? *sum : 0) + weight * member->profile.line[f][row][i];
    }
    group->acts = true;
}

static void announce_profile(const pnbci_scan_group *group) {
    if (group->source->ops->profile_changed)
        group->source->ops->profile_changed(group->source);
}

const pnbci_sources *pnbci_scan_sum(pnbci_scan *scan, const double *weights) {
    scan->sum = (pnbci_sources){0};
    for (int64_t g = 0; g < scan->groups; g++)
        scan->group[g].acts = false;
    for (int64_t n = 0; n < scan->members; n++)
        if (weights[n] != 0)
            add_member(&scan->member[n], weights[n]);
    for (pnbci_scan_group *group = scan->group; group < scan->group + scan->groups; group++)
        if (group->acts) {
            announce_profile(group);
            pnbci_sources_append(&scan->sum, group->source);
        }
    return &scan->sum;
}

void pnbci_scan_clear(pnbci_scan *scan) {
    for (pnbci_scan_group *group = scan->group; group < scan->group + scan->groups; group++) {
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            for (int64_t n = 0; n < samples_of(group, f); n++)
                group->profile[f][n] = group->by_profile[f][n] = 0;
        announce_profile(group);
    }
}

pnbc_status pnbci_scan_set_time(pnbci_scan *scan, const pnbci_coefficients *coefficients) {
    for (pnbci_scan_group *group = scan->group; group < scan->group + scan->groups; group++)
        if (group->source->ops->transpose)
            PNBCI_TRY(pnbci_source_amplitude_with(group->source->source, coefficients->t,
                                                  coefficients->flash, &group->amplitude));
    return PNBC_OK;
}

typedef struct {
    const pnbci_problem *problem;
    const pnbci_scan_group *group;
    pnbci_degrees degrees;
    double factor;
    const double *v;
} product;

static void multiply(pnbci_thread thread, void *context) {
    const product *p = context;
    const pnbci_sampled_source *source = p->group->source;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if ((int)p->degrees >> pnbci_degree_parity(f) & 1)
            source->ops->transpose(p->problem, source, thread, f, p->factor, p->v,
                                   p->group->by_profile);
}

void pnbci_scan_add_state(pnbci_scan *scan, const pnbci_plan *plan, pnbci_degrees degrees,
                          double factor, const double *v) {
    for (pnbci_scan_group *group = scan->group; group < scan->group + scan->groups; group++)
        if (group->amplitude != 0)
            pnbci_parallel_run(
                plan->threads, multiply,
                &(product){scan->problem, group, degrees, factor * group->amplitude, v});
}

void pnbci_scan_add_direct(pnbci_scan *scan, const pnbci_sampled_detector *detector,
                           double factor) {
    if (!detector->entering.weight)
        return;
    for (pnbci_scan_group *group = scan->group; group < scan->group + scan->groups; group++)
        if (group->source->ops->transpose_entering && group->amplitude != 0)
            group->source->ops->transpose_entering(scan->problem, group->source,
                                                   &detector->entering, factor * group->amplitude,
                                                   group->by_profile);
}

void pnbci_scan_add_beams(pnbci_scan *scan, pnbci_uncollided_transpose *const *transposes) {
    for (pnbci_scan_group *group = scan->group; group < scan->group + scan->groups; group++) {
        if (!pnbci_beam_of(group->source))
            continue;
        const double *by_profile = pnbci_uncollided_by_profile(scan->problem, *transposes++);
        for (int64_t n = 0; n < samples_of(group, 0); n++)
            group->by_profile[0][n] += by_profile[n];
    }
}

double pnbci_scan_reading(const pnbci_scan *scan, int64_t member) {
    const pnbci_scan_member *own = &scan->member[member];
    const pnbci_sampled_source *source = own->group->source;
    double reading = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const double *by_profile = own->group->by_profile[f];
        for (int64_t row = 0; row < source->rows[f]; row++)
            for (int64_t i = 0; i < source->length[f]; i++)
                reading += *by_profile++ * own->profile.line[f][row][i];
    }
    return reading;
}
