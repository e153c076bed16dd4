#include "measure/sampled_detector.h"

#include "problem/checks.h"

static pnbci_span support_of(const double *line, int64_t count) {
    pnbci_span span = {0, count};
    while (span.count > 0 && line[span.count - 1] == 0)
        span.count--;
    for (; span.count > 0 && line[span.first] == 0; span.count--)
        span.first++;
    return span;
}

pnbc_status pnbci_sampled_detector_init(pnbci_sampled_detector *sampled,
                                        const pnbci_problem *problem,
                                        const pnbc_detector *detector) {
    pnbci_sampled_detector *s = sampled;
    *s = (pnbci_sampled_detector){.problem = problem, .detector = detector};
    PNBCI_REQUIRE(detector);
    const pnbc_detector *d = detector;
    const double numbers[] = {d->quantity,     d->material,     d->face,
                              d->gate[0],      d->gate[1],      !d->amplitude,
                              d->direction[0], d->direction[1], d->direction[2]};
    pnbci_expect(problem, "a detector", d->kind->name, strlen(d->kind->name));
    pnbci_expect(problem, "a detector", numbers, sizeof numbers);
    pnbci_expect(problem, "a detector", d->parameter, sizeof d->parameter);
    if (d->attenuation)
        pnbci_expect(problem, "a detector", d->attenuation,
                     (size_t)d->attenuation_count * sizeof *d->attenuation);
    PNBCI_TRY(pnbci_require_harmonics(problem, "a detector"));
    PNBCI_TRY(d->kind->sample(s));

    const int64_t count = problem->layout.family[0].count[0];
    s->nodes = s->rows * count + s->patches;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->support, s->rows));
    for (int64_t row = 0; row < s->rows; row++)
        s->support[row] = support_of(s->line[row], count);
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->per_density, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->lines, 3 * count));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->values, s->patches));
    return PNBCI_POOL_NEW(&s->pool, s->sums, s->shared);
}

void pnbci_sampled_detector_release(pnbci_sampled_detector *sampled) {
    pnbci_sampled_field_release(&sampled->volume);
    pnbci_free(sampled->term);
    pnbci_pool_free(&sampled->pool);
}

pnbc_status pnbci_detector_make_patches(pnbci_sampled_detector *sampled, int64_t count) {
    sampled->patches = count;
    PNBCI_TRY(PNBCI_POOL_NEW(&sampled->pool, sampled->place, count));
    return PNBCI_POOL_NEW(&sampled->pool, sampled->area, count);
}

pnbc_status pnbci_detector_cover_plane(pnbci_sampled_detector *sampled, int dim, double position,
                                       bool held, double **profile) {
    const pnbci_layout *layout = &sampled->problem->layout;
    pnbci_family whole = {0}; /* family 0 of the whole box */
    for (int d = 0; d < 3; d++)
        whole.count[d] = layout->dim[d].sbp ? layout->dim[d].sbp->count[PNBC_EVEN] : 1;
    sampled->shared = sampled->problem->comm.context ? pnbci_face_count(&whole, dim) : 0;
    PNBCI_TRY(pnbci_detector_make_patches(sampled, pnbci_face_count(&layout->family[0], dim)));
    PNBCI_TRY(PNBCI_POOL_NEW(&sampled->pool, *profile, sampled->patches));
    for (int64_t n = 0; n < sampled->patches; n++) {
        int64_t node[3];
        pnbci_node_on_face(&layout->family[0], dim, 0, n, node);
        sampled->area[n] = pnbci_plane_norm(layout, 0, dim, position, node);
        for (int d = 0; d < 3; d++)
            node[d] += layout->dim[d].first[PNBC_EVEN];
        sampled->place[n] = pnbci_face_index(&whole, dim, node);
        (*profile)[n] = held;
    }
    const pnbc_field *field = sampled->detector->profile;
    return field && held ? pnbci_sample_plane(layout, field, 0, dim, position, *profile) : PNBC_OK;
}

pnbc_status pnbci_detector_add_term(pnbci_sampled_detector *sampled, pnbci_detector_term term) {
    if (term.weight == 0)
        return PNBC_OK;
    term.at = pnbci_node_segment(&sampled->problem->layout.family[term.family], term.node);
    PNBCI_TRY(PNBCI_GROW(sampled->term, sampled->terms));
    sampled->term[sampled->terms++] = term;
    return PNBC_OK;
}

pnbc_status pnbci_detector_add_layer(pnbci_sampled_detector *sampled, int family, int dim,
                                     int64_t index, const double *profile, double **a) {
    const pnbci_family *nodes = &sampled->problem->layout.family[family];
    PNBCI_TRY(PNBCI_POOL_NEW(&sampled->pool, *a, nodes->moments));
    for (int64_t n = 0; n < sampled->patches; n++) {
        pnbci_detector_term term = {n, family, .weight = profile[n], .a = *a};
        pnbci_node_on_face(nodes, dim, 0, n, term.node);
        term.node[dim] = index;
        PNBCI_TRY(pnbci_detector_add_term(sampled, term));
    }
    return PNBC_OK;
}
