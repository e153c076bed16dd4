/* The setters of a body, and the queries of its surface. */
#include "rhs/body.h"

#include "medium/labels.h"
#include "rhs/materials.h"

#include <pnbc/body.h>

static pnbc_status make_walls(const pnbci_problem *problem, pnbc_wall wall, double parameter,
                              pnbci_body_walls **walls) {
    const pnbci_boundary *boundary[3][2] = {{NULL}};
    for (int face = 0; face < PNBCI_FACES; face++)
        if (problem->face[face / 2][face % 2])
            boundary[face / 2][face % 2] = problem->face[face / 2][face % 2]->boundary;
    PNBCI_EXPECT(problem, "the wall of the surface", wall);
    PNBCI_EXPECT(problem, "the wall of the surface", parameter);
    return pnbci_body_walls_create(problem->body, problem->system, wall, parameter, boundary,
                                   walls);
}

static pnbc_status replace_walls(pnbc_rhs *rhs, pnbc_wall wall, double parameter,
                                 pnbc_status status) {
    pnbci_body_walls *old = rhs->problem.body_walls, *made = NULL;
    if (status == PNBC_OK)
        status = make_walls(&rhs->problem, wall, parameter, &made);
    rhs->problem.body_walls = made;
    status = pnbci_rhs_replan(rhs, status);
    pnbci_body_walls_destroy(status == PNBC_OK ? old : made);
    if (status != PNBC_OK)
        rhs->problem.body_walls = old;
    return status;
}

pnbc_status pnbci_rhs_replan_walls(pnbc_rhs *rhs, pnbc_status status) {
    const pnbci_body_walls *walls = rhs->problem.body_walls;
    return walls ? replace_walls(rhs, walls->wall, walls->parameter, status)
                 : pnbci_rhs_replan(rhs, status);
}

pnbc_status pnbci_rhs_set_surface_wall(pnbc_rhs *rhs, pnbc_wall wall, double parameter) {
    return replace_walls(rhs, wall, parameter, pnbci_require_body(&rhs->problem));
}

/* Materials to add together with a body. */
typedef struct {
    const pnbc_field *labels;
    const pnbc_material *const *materials;
    int count;
} label_table;

static pnbc_status make_body(pnbci_problem *problem, const pnbc_field *field, double smoothing) {
    PNBCI_EXPECT(problem, "whether there is a body", !field);
    if (!field)
        return PNBC_OK;
    PNBCI_TRY(pnbci_require_harmonics(problem, "a body"));
    PNBCI_TRY(pnbci_body_create(&problem->layout, field, smoothing, &problem->body));
    const pnbci_cut *cut = &problem->body->cut;
    PNBCI_EXPECT(problem, "the body", problem->body->surface.nodes);
    for (int64_t p = 0; problem->comm.context && p < cut->patches; p++)
        pnbci_expect(problem, "the body", cut->patch[p].point, sizeof cut->patch[p].point);
    return PNBC_OK;
}

static pnbc_status add_label(pnbci_problem *problem, const label_table *table, int n) {
    pnbc_field *density = NULL;
    PNBCI_TRY(pnbc_field_create_label(table->labels, n + 1, &density));
    const pnbc_status status = pnbci_mixture_append(problem, table->materials[n], density);
    pnbc_field_destroy(density);
    return status;
}

/* Gives an evaluator, which has its new body and nothing else, the description that `old` has. */
static pnbc_status put_on_body(pnbc_rhs *rhs, const pnbci_problem *old,
                               const pnbci_sources *old_sources, const label_table *table) {
    pnbci_problem *problem = &rhs->problem;
    const pnbci_body_walls *walls = old->body_walls;
    if (problem->body)
        PNBCI_TRY(make_walls(problem, walls ? walls->wall : PNBC_WALL_VACUUM,
                             walls ? walls->parameter : 0, &problem->body_walls));
    for (int c = 0; c < old->constituents; c++)
        PNBCI_TRY(
            pnbci_mixture_append(problem, old->constituent[c].material, old->constituent[c].field));
    for (int n = 0; n < table->count; n++)
        PNBCI_TRY(add_label(problem, table, n));
    problem->has_void = problem->slowing && pnbci_mixture_has_void(problem);
    PNBCI_TRY(pnbci_sources_init(&rhs->sources, problem));
    for (const pnbci_sampled_source *s = old_sources->added; s; s = s->next) {
        pnbci_sampled_source *source = NULL;
        PNBCI_TRY(pnbci_sampled_source_create(
            problem, &(pnbci_source_request){s->kind, s->face, s->source}, &source));
        pnbci_sources_append(&rhs->sources, source);
    }
    return old_sources->nodal
               ? PNBCI_COPY(rhs->sources.nodal, old_sources->nodal, problem->layout.size)
               : PNBC_OK;
}

static void release_what_rests_on_body(pnbci_problem *problem, pnbci_sources *sources) {
    pnbci_sources_release(sources);
    for (int c = 0; c < problem->constituents; c++)
        pnbci_constituent_release(&problem->constituent[c]);
    pnbci_free(problem->constituent);
    pnbci_body_walls_destroy(problem->body_walls);
    pnbci_body_destroy(problem->body);
}

/* The medium and the sources are built anew beside the old ones, so that a failure loses nothing.
 */
static pnbc_status set_body(pnbc_rhs *rhs, const pnbc_field *field, double smoothing,
                            const label_table *table, pnbc_status status) {
    pnbci_problem *problem = &rhs->problem, old = *problem;
    pnbci_sources old_sources = rhs->sources;
    rhs->sources = (pnbci_sources){0};
    problem->body = NULL;
    problem->body_walls = NULL;
    problem->constituent = NULL;
    problem->constituents = 0;
    status =
        pnbci_agree(problem, status == PNBC_OK ? make_body(problem, field, smoothing) : status);
    if (status == PNBC_OK && problem->body)
        status = pnbci_surface_connect(&problem->body->surface, &problem->comm);
    if (status == PNBC_OK)
        status = pnbci_rhs_replan(rhs, put_on_body(rhs, &old, &old_sources, table));
    if (status == PNBC_OK) {
        release_what_rests_on_body(&old, &old_sources);
        return PNBC_OK;
    }
    release_what_rests_on_body(problem, &rhs->sources);
    *problem = old;
    rhs->sources = old_sources;
    return status;
}

pnbc_status pnbc_rhs_set_body(pnbc_rhs *rhs, const pnbc_field *field, double smoothing) {
    PNBCI_REQUIRE(rhs);
    return set_body(rhs, field, smoothing, &(label_table){0},
                    pnbci_check_finite("smoothing", smoothing));
}

pnbc_status pnbc_rhs_add_labels(pnbc_rhs *rhs, const pnbc_field *labels, double smoothing,
                                const pnbc_material *const *materials, int64_t count) {
    PNBCI_REQUIRE(rhs);
    pnbc_field *spread = NULL;
    pnbc_status status = pnbci_check_integer("count", count, 1, PNBCI_MOST_MATERIALS);
    if (status == PNBC_OK)
        status = pnbci_check_length("materials", (const void *)materials, count, count);
    if (status == PNBC_OK)
        status = pnbci_labels_spread(labels, count, smoothing, &spread);
    status =
        set_body(rhs, labels, smoothing,
                 &(label_table){spread, materials, status == PNBC_OK ? (int)count : 0}, status);
    pnbc_field_destroy(spread);
    return status;
}

pnbc_status pnbc_rhs_surface_size(const pnbc_rhs *rhs, int64_t *count) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(count);
    *count = rhs->problem.body ? rhs->problem.body->cut.patches : 0;
    return PNBC_OK;
}

pnbc_status pnbc_rhs_surface(const pnbc_rhs *rhs, double *points, double *normals, double *areas,
                             int64_t length) {
    int64_t count = 0;
    PNBCI_TRY(pnbc_rhs_surface_size(rhs, &count));
    PNBCI_TRY(pnbci_check_length("each array", rhs, length, count));
    for (int64_t p = 0; p < count; p++) {
        const pnbci_surface_patch *patch = &rhs->problem.body->cut.patch[p];
        if (points)
            memcpy(points + 3 * p, patch->point, sizeof patch->point);
        if (normals)
            memcpy(normals + 3 * p, patch->normal, sizeof patch->normal);
        if (areas)
            areas[p] = patch->area;
    }
    return PNBC_OK;
}
