#include "rhs/rebuild.h"

#include "core/dense.h"
#include "medium/properties.h"

#include "rhs/private.h"
#include <pnbc/body.h>

static pnbc_status refuse(const char *what) {
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "the problem cannot be built again on another grid and degree: %s", what);
}

/* What belongs to the evaluator's own degree, or NULL. All parts find the same. */
static const char *tie_to_degree(const pnbc_rhs *rhs) {
    const pnbci_problem *problem = &rhs->problem;
    if (!problem->system->l)
        return "a caller's own system has no degree";
    for (int face = 0; face < PNBCI_FACES; face++)
        if (problem->face[face / 2][face % 2] && problem->face[face / 2][face % 2]->custom)
            return "the matrices of pnbc_rhs_set_onsager() belong to its degree";
    for (const pnbci_sampled_source *s = rhs->sources.added; s; s = s->next)
        if (s->ops->through_face && s->source->function)
            return "inflow from a function of moments is the data g of its degree; give it "
                   "as a distribution and a profile";
    return NULL;
}

pnbc_status pnbci_rhs_check_rebuild(const pnbc_rhs *rhs) {
    if (tie_to_degree(rhs))
        return refuse(tie_to_degree(rhs));
    if (rhs->problem.comm.context)
        return refuse("it is split over MPI ranks; use an evaluator of the whole box");
    if (rhs->sources.nodal && pnbci_dense_largest(rhs->sources.nodal, rhs->problem.layout.size) > 0)
        return refuse("its nodal source belongs to its nodes; give that as a field");
    return PNBC_OK;
}

bool pnbci_rhs_has_any_degree(const pnbc_rhs *rhs) {
    return !tie_to_degree(rhs) && !rhs->sources.nodal;
}

int pnbci_rhs_most_degree(const pnbc_rhs *rhs) {
    int64_t most = PNBC_MAX_DEGREE;
    for (int c = 0; c < rhs->problem.constituents; c++) {
        const pnbc_material *material = rhs->problem.constituent[c].material;
        const int64_t moments = material->table.columns - PNBCI_FIRST_MOMENT;
        if (material->tabulated_kernel)
            most = pnbci_clamp(moments - 1 - material->delta_m, 0, most);
    }
    return (int)most;
}

/* A setter that would change nothing is left out, since each makes a new plan. */
static pnbc_status copy_walls(const pnbci_problem *problem, pnbc_rhs *copy) {
    if (problem->alpha != copy->problem.alpha)
        PNBCI_TRY(pnbc_rhs_set_alpha(copy, problem->alpha));
    for (int d = 0; d < problem->layout.dims; d++)
        for (int side = 0; side < 2; side++) {
            const pnbci_face *face = problem->face[d][side];
            if (face && face->boundary->wall != PNBC_WALL_VACUUM)
                PNBCI_TRY(pnbc_rhs_set_wall(copy,
                                            (pnbc_face)(2 * problem->layout.dim[d].axis + side),
                                            face->boundary->wall, face->boundary->parameter));
        }
    if (!problem->body)
        return PNBC_OK;
    PNBCI_TRY(pnbc_rhs_set_body(copy, problem->body->shape.field, problem->body->shape.smoothing));
    return pnbc_rhs_set_wall(copy, PNBC_FACE_SURFACE, problem->body_walls->wall,
                             problem->body_walls->parameter);
}

static pnbc_status copy_medium(const pnbci_problem *problem, bool shares, pnbc_rhs *copy) {
    if (problem->speed != copy->problem.speed)
        PNBCI_TRY(pnbc_rhs_set_speed(copy, problem->speed));
    if (problem->void_damping != copy->problem.void_damping)
        PNBCI_TRY(pnbc_rhs_set_void_damping(copy, problem->void_damping));
    for (int c = 0; c < problem->constituents; c++)
        PNBCI_TRY(pnbci_rhs_add_material(copy, problem->constituent[c].material,
                                         problem->constituent[c].field,
                                         shares ? &problem->constituent[c].density : NULL));
    return PNBC_OK;
}

static pnbc_status copy_source(const pnbci_sampled_source *added, pnbci_ring_cache *cache,
                               pnbc_rhs *copy) {
    pnbc_source source = *added->source;
    pnbc_distribution distribution;
    if (source.distribution) {
        distribution = *source.distribution;
        distribution.cache = cache;
        source.distribution = &distribution;
    }
    return pnbci_rhs_add_source(copy, &(pnbci_source_request){added->kind, added->face, &source},
                                PNBC_OK);
}

/* The sources come last, so that each is prepared once. */
static pnbc_status copy_description(const pnbc_rhs *rhs, bool shares, pnbci_ring_cache *cache,
                                    pnbc_rhs *copy) {
    copy->options = rhs->options;
    PNBCI_TRY(pnbci_rhs_replan(copy, PNBC_OK));
    PNBCI_TRY(copy_walls(&rhs->problem, copy));
    PNBCI_TRY(pnbc_rhs_set_filter(copy, rhs->filter.kind, rhs->filter.order, rhs->filter.strength));
    PNBCI_TRY(copy_medium(&rhs->problem, shares, copy));
    for (const pnbci_sampled_source *s = rhs->sources.added; s; s = s->next)
        PNBCI_TRY(copy_source(s, cache, copy));
    return PNBC_OK;
}

pnbc_status pnbci_rhs_rebuild(const pnbc_rhs *rhs, int degree, const pnbc_sbp *const axes[3],
                              pnbci_ring_cache *cache, pnbc_rhs **copy) {
    PNBCI_TRY(pnbci_rhs_check_rebuild(rhs));
    const pnbci_layout *layout = &rhs->problem.layout;
    const pnbc_sbp *axis[3];
    for (int a = 0; a < 3; a++)
        axis[a] = axes ? axes[a] : layout->dim[layout->dim_of[a]].sbp;
    pnbc_basis *basis = NULL;
    pnbc_rhs *made = NULL;
    PNBCI_TRY(pnbc_basis_create(degree, &basis));
    pnbc_status status =
        pnbc_rhs_create(basis, rhs->problem.moments, axis[0], axis[1], axis[2], &made);
    pnbc_basis_destroy(basis);
    if (status == PNBC_OK)
        status = copy_description(rhs, false, cache, made);
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_rhs_destroy(made);
    return status;
}

static void leave_open(void *context) {
    (void)context;
}

/* The cell at which a part begins or ends, from the even node at which it does. */
static int64_t cell_at(const pnbc_sbp *sbp, int64_t node) {
    return node == sbp->count[PNBC_EVEN] ? sbp->cells
           : node == 0                   ? 0
                                         : node - (sbp->end[0] == PNBCI_END_CLOSURE);
}

pnbc_status pnbci_rhs_lower_degree(const pnbc_rhs *rhs, int degree, pnbc_rhs **copy) {
    const pnbci_problem *problem = &rhs->problem;
    if (!pnbci_rhs_has_any_degree(rhs))
        return refuse(tie_to_degree(rhs) ? tie_to_degree(rhs) : "it has a nodal source");
    const pnbc_sbp *axis[3];
    pnbci_part part = {{0}, {0}};
    for (int a = 0; a < 3; a++) {
        const pnbci_dim *dim = &problem->layout.dim[problem->layout.dim_of[a]];
        axis[a] = dim->sbp;
        part.begin[a] = dim->sbp ? cell_at(dim->sbp, dim->first[PNBC_EVEN]) : 0;
        part.end[a] =
            dim->sbp ? cell_at(dim->sbp, dim->first[PNBC_EVEN] + dim->count[PNBC_EVEN]) : 1;
    }
    pnbci_comm comm = problem->comm;
    comm.destroy = leave_open;
    pnbc_basis *basis = NULL;
    pnbc_rhs *made = NULL;
    pnbc_status status = pnbci_agree(problem, pnbc_basis_create(degree, &basis));
    if (status == PNBC_OK)
        status = pnbc_private_rhs_create(basis, problem->moments, NULL, axis, &part,
                                         comm.context ? &comm : NULL, &made);
    pnbc_basis_destroy(basis);
    if (status == PNBC_OK)
        status = copy_description(rhs, true, NULL, made);
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_rhs_destroy(made);
    return status;
}
