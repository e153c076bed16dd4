#include "rhs/walls.h"

#include "core/dense.h"
#include "core/rounding.h"
#include "rhs/body.h"

static pnbc_status make_wall(const pnbci_problem *problem, int dim, int side, pnbc_wall wall,
                             double parameter, double alpha, pnbci_face **face) {
    pnbci_boundary *boundary = NULL;
    PNBCI_TRY(pnbci_boundary_create(problem->system, problem->layout.dim[dim].axis, wall, parameter,
                                    alpha, &boundary));
    return pnbci_face_create(&problem->layout, dim, side, boundary, face);
}

pnbc_status pnbci_walls_init(pnbci_problem *problem) {
    for (int d = 0; d < problem->layout.dims; d++)
        for (int side = 0; side < 2; side++) {
            pnbci_face **face = problem->face[d];
            if (problem->layout.dim[d].sbp->end[side] != PNBCI_END_CLOSURE)
                continue;
            if (face[!side])
                PNBCI_TRY(pnbci_face_create_opposite(&problem->layout, d, side, face[0], &face[1]));
            else
                PNBCI_TRY(
                    make_wall(problem, d, side, PNBC_WALL_VACUUM, 0, problem->alpha, &face[side]));
        }
    return PNBC_OK;
}

static void swap_faces(pnbci_problem *problem, pnbci_face *faces[3][2]) {
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            if (faces[d][side]) {
                pnbci_face *old = problem->face[d][side];
                problem->face[d][side] = faces[d][side];
                faces[d][side] = old;
            }
}

/* Puts in place those of `faces` that are not NULL, all or none, and takes them over. */
static pnbc_status commit(pnbc_rhs *rhs, pnbc_status status, pnbci_face *faces[3][2]) {
    swap_faces(&rhs->problem, faces);
    status = pnbci_rhs_replan_walls(rhs, status);
    if (status != PNBC_OK)
        swap_faces(&rhs->problem, faces);
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            pnbci_face_destroy(faces[d][side]);
    return status;
}

pnbc_status pnbc_rhs_set_wall(pnbc_rhs *rhs, pnbc_face face, pnbc_wall wall, double parameter) {
    PNBCI_REQUIRE(rhs);
    if (face == PNBC_FACE_SURFACE)
        return pnbci_rhs_set_surface_wall(rhs, wall, parameter);
    pnbci_face *faces[3][2] = {{NULL}};
    int dim = 0, side = 0;
    pnbc_status status = pnbci_find_face(&rhs->problem, face, &dim, &side);
    if (status == PNBC_OK)
        status = make_wall(&rhs->problem, dim, side, wall, parameter, rhs->problem.alpha,
                           &faces[dim][side]);
    return commit(rhs, status, faces);
}

static pnbc_status remake_walls(const pnbci_problem *problem, double *alpha,
                                pnbci_face *faces[3][2]) {
    PNBCI_EXPECT(problem, "alpha", *alpha);
    PNBCI_TRY(pnbci_snap_range("alpha", alpha, 0, 1));
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++) {
            const pnbci_face *old = problem->face[d][side];
            if (old && !old->custom)
                PNBCI_TRY(make_wall(problem, d, side, old->boundary->wall, old->boundary->parameter,
                                    *alpha, &faces[d][side]));
        }
    return PNBC_OK;
}

pnbc_status pnbc_rhs_set_alpha(pnbc_rhs *rhs, double alpha) {
    PNBCI_REQUIRE(rhs);
    pnbci_face *faces[3][2] = {{NULL}};
    PNBCI_TRY(commit(rhs, remake_walls(&rhs->problem, &alpha, faces), faces));
    rhs->problem.alpha = alpha;
    return PNBC_OK;
}

static pnbc_status make_custom(const pnbci_problem *problem, int dim, int side,
                               const pnbc_onsager *onsager, pnbci_face **face) {
    PNBCI_REQUIRE(onsager);
    pnbci_boundary *boundary = NULL;
    double *g = NULL;
    PNBCI_TRY(PNBCI_NEW(g, problem->system->size));
    pnbc_status status = pnbci_boundary_from_onsager(problem->system, problem->layout.dim[dim].axis,
                                                     onsager, &boundary, g);
    if (status == PNBC_OK)
        status = pnbci_face_create(&problem->layout, dim, side, boundary, face);
    if (status == PNBC_OK)
        (*face)->custom = true;
    if (status == PNBC_OK && pnbci_dense_largest(g, problem->system->size) > 0)
        (*face)->g = g;
    else
        pnbci_free(g);
    return status;
}

pnbc_status pnbc_rhs_set_onsager(pnbc_rhs *rhs, pnbc_face face, const pnbc_onsager *onsager) {
    PNBCI_REQUIRE(rhs);
    pnbci_face *faces[3][2] = {{NULL}};
    int dim = 0, side = 0;
    pnbc_status status = pnbci_find_face(&rhs->problem, face, &dim, &side);
    if (status == PNBC_OK)
        status = make_custom(&rhs->problem, dim, side, onsager, &faces[dim][side]);
    return commit(rhs, status, faces);
}
