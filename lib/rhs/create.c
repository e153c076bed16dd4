/* Creating and destroying an evaluator. */
#include "core/parallel.h"
#include "kernel/cpu.h"
#include "problem/couplings.h"
#include "rhs/private.h"
#include "rhs/walls.h"

static pnbc_status check_radius(const pnbci_problem *problem, const pnbc_basis *basis,
                                const pnbc_sbp *const axes[3]) {
    for (int axis = PNBC_AXIS_Y; axis < 3; axis++)
        if (axes[axis] && axes[axis]->radial)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "%c is a radius; only x can be one",
                              "xyz"[axis]);
    if (!axes[0] || !axes[0]->radial)
        return PNBC_OK;
    const char *other = axes[PNBC_AXIS_Y]                      ? "a y axis"
                        : !basis                               ? "a caller's own system"
                        : problem->moments == PNBC_MOMENTS_ALL ? "PNBC_MOMENTS_ALL"
                                                               : NULL;
    return other ? PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "x is a radius, so all must have symmetry about z; that rules out %s",
                              other)
                 : PNBC_OK;
}

static pnbc_status take_system(pnbci_problem *problem, const pnbc_basis *basis,
                               const pnbc_system *system, const pnbc_sbp *const axes[3]) {
    const int present = (axes[0] ? 1 : 0) | (axes[1] ? 2 : 0) | (axes[2] ? 4 : 0);
    if (!basis && !system)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the basis or system must not be NULL");
    if (!present)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "x, y and z are all NULL; an axis is needed");
    PNBCI_TRY(
        pnbci_check_integer("moments", problem->moments, PNBC_MOMENTS_SYMMETRIC, PNBC_MOMENTS_ALL));
    PNBCI_TRY(check_radius(problem, basis, axes));
    if (!basis)
        return pnbci_system_copy(system, &problem->system);
    return pnbci_system_from_basis(basis, present, problem->moments == PNBC_MOMENTS_ALL,
                                   &problem->system);
}

static pnbc_status set_up(pnbc_rhs *rhs, const pnbc_sbp *const axes[3], const pnbci_part *part) {
    rhs->problem.speed = 1;
    rhs->problem.void_damping = PNBC_DEFAULT_VOID_DAMPING;
    rhs->problem.alpha = PNBC_DEFAULT_ALPHA;
    rhs->options.kernel = pnbci_cpu_best();
    rhs->options.threads = pnbci_threads_allowed(0);
    rhs->options.unknowns_a_thread = 25000; /* below this, waking one costs more than it saves */
    PNBCI_TRY(pnbci_layout_init(&rhs->problem.layout, rhs->problem.system, axes, part));
    PNBCI_TRY(pnbci_check_memory("a state", rhs->problem.layout.size, sizeof(double)));
    PNBCI_TRY(pnbci_couplings_init(&rhs->problem));
    PNBCI_TRY(pnbci_walls_init(&rhs->problem));
    PNBCI_TRY(pnbci_sources_init(&rhs->sources, &rhs->problem));
    return pnbci_rhs_replan(rhs, PNBC_OK);
}

pnbc_status pnbc_private_rhs_create(const pnbc_basis *basis, pnbc_moments moments,
                                    const pnbc_system *system, const pnbc_sbp *const axes[3],
                                    const pnbci_part *part, const pnbci_comm *comm,
                                    pnbc_rhs **rhs) {
    pnbc_rhs *made = NULL;
    pnbc_status status =
        rhs ? PNBCI_NEW(made, 1) : PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "rhs must not be NULL");
    if (status == PNBC_OK) {
        made->problem.moments = moments;
        status = take_system(&made->problem, basis, system, axes);
    }
    if (status == PNBC_OK)
        status = set_up(made, axes, part);
    const pnbc_status all = comm ? comm->agree(comm->context, status) : status;
    if (all != PNBC_OK || status != PNBC_OK) {
        pnbc_rhs_destroy(made);
        return all != PNBC_OK ? all : status;
    }
    if (comm)
        made->problem.comm = *comm;
    *rhs = made;
    return PNBC_OK;
}

pnbc_status pnbc_rhs_create(const pnbc_basis *basis, pnbc_moments moments, const pnbc_sbp *x,
                            const pnbc_sbp *y, const pnbc_sbp *z, pnbc_rhs **rhs) {
    PNBCI_REQUIRE(basis);
    const pnbc_sbp *const axes[3] = {x, y, z};
    return pnbc_private_rhs_create(basis, moments, NULL, axes, NULL, NULL, rhs);
}

pnbc_status pnbc_rhs_create_general(const pnbc_system *system, const pnbc_sbp *x, const pnbc_sbp *y,
                                    const pnbc_sbp *z, pnbc_rhs **rhs) {
    PNBCI_REQUIRE(system);
    const pnbc_sbp *const axes[3] = {x, y, z};
    return pnbc_private_rhs_create(NULL, PNBC_MOMENTS_ALL, system, axes, NULL, NULL, rhs);
}

void pnbc_rhs_destroy(pnbc_rhs *rhs) {
    if (!rhs)
        return;
    pnbci_coefficients_destroy(rhs->without_sources);
    pnbci_plan_release(&rhs->plan);
    pnbci_sources_release(&rhs->sources);
    for (int face = 0; face < PNBCI_FACES; face++)
        pnbci_face_destroy(rhs->problem.face[face / 2][face % 2]);
    for (int c = 0; c < rhs->problem.constituents; c++)
        pnbci_constituent_release(&rhs->problem.constituent[c]);
    if (rhs->problem.comm.context)
        rhs->problem.comm.destroy(rhs->problem.comm.context);
    pnbci_free(rhs->problem.constituent);
    pnbci_body_walls_destroy(rhs->problem.body_walls);
    pnbci_body_destroy(rhs->problem.body);
    pnbci_layout_release(&rhs->problem.layout);
    pnbc_system_destroy(rhs->problem.system);
    pnbci_pool_free(&rhs->problem.pool);
    pnbci_free(rhs);
}
