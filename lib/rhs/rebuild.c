#include "rhs/rebuild.h"

#include "core/dense.h"
#include "medium/properties.h"

static pnbc_status refuse(const char *what) {
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "the problem cannot be built again on another grid and degree: %s", what);
}

pnbc_status pnbci_rhs_check_rebuild(const pnbc_rhs *rhs) {
    const pnbci_problem *problem = &rhs->problem;
    if (!problem->system->l)
        return refuse("a caller's own system has no degree");
    if (problem->comm.context)
        return refuse("it is split over MPI ranks; use an evaluator of the whole box");
    if (rhs->sources.nodal && pnbci_dense_largest(rhs->sources.nodal, problem->layout.size) > 0)
        return refuse("its nodal source belongs to its nodes; give that as a field");
    for (int face = 0; face < PNBCI_FACES; face++)
        if (problem->face[face / 2][face % 2] && problem->face[face / 2][face % 2]->custom)
            return refuse("the matrices of pnbc_rhs_set_onsager() belong to its degree");
    for (const pnbci_sampled_source *s = rhs->sources.added; s; s = s->next)
        if (s->ops->through_face && s->source->function)
            return refuse("inflow from a function of moments is the data g of its degree; give it "
                          "as a distribution and a profile");
    return PNBC_OK;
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
    return PNBC_OK;
}

static pnbc_status copy_medium(const pnbci_problem *problem, pnbc_rhs *copy) {
    if (problem->speed != copy->problem.speed)
        PNBCI_TRY(pnbc_rhs_set_speed(copy, problem->speed));
    if (problem->void_damping != copy->problem.void_damping)
        PNBCI_TRY(pnbc_rhs_set_void_damping(copy, problem->void_damping));
    for (int c = 0; c < problem->constituents; c++)
        PNBCI_TRY(pnbc_rhs_add_material(copy, problem->constituent[c].material,
                                        problem->constituent[c].field));
    return PNBC_OK;
}

/* The sources come last, so that each is prepared once. */
static pnbc_status copy_description(const pnbc_rhs *rhs, pnbc_rhs *copy) {
    copy->options = rhs->options;
    PNBCI_TRY(pnbci_rhs_replan(copy, PNBC_OK));
    PNBCI_TRY(copy_walls(&rhs->problem, copy));
    PNBCI_TRY(pnbc_rhs_set_filter(copy, rhs->filter.kind, rhs->filter.order, rhs->filter.strength));
    PNBCI_TRY(copy_medium(&rhs->problem, copy));
    for (const pnbci_sampled_source *s = rhs->sources.added; s; s = s->next)
        PNBCI_TRY(pnbci_rhs_add_source(copy, &(pnbci_source_request){s->kind, s->face, s->source},
                                       PNBC_OK));
    return PNBC_OK;
}

pnbc_status pnbci_rhs_rebuild(const pnbc_rhs *rhs, int degree, const pnbc_sbp *const axes[3],
                              pnbc_rhs **copy) {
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
        status = copy_description(rhs, made);
    if (status == PNBC_OK)
        *copy = made;
    else
        pnbc_rhs_destroy(made);
    return status;
}
