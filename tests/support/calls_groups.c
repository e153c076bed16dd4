/* The calls with groups. They need handles that a world lacks, so each attempt makes its own. */
#include "support/call_macros.h"
#include "support/groups.h"
#include "support/states.h"

/* For two groups, with room for the five that a spoiled count may name. */
static const double TOTAL[5] = {1, 2}, SCATTERING[25] = {0.5, 0.2, 0.1, 1}, CHI[5] = {1, 0};

typedef struct {
    pnbc_material *material;
    pnbc_rhs *rhs;
    pnbc_group_solver *solver, *made;
} reactor;

/* A subcritical slab with a beam, whose second group has a lower degree. */
static reactor create_reactor(bool has_gradient) {
    reactor r = {.solver = create_group_solver(0.05)};
    pnbc_source *beam = create_collimated_source((double[]){0, 0, 1});
    pnbc_detector *detector = NULL;
    pnbc_basis *basis = NULL;
    pnbc_sbp *z = NULL;
    assert_ok(pnbc_material_create_groups(2, TOTAL, SCATTERING, 1, &r.material));
    assert_ok(pnbc_material_set_fission(r.material, SCATTERING, CHI, 2));
    assert_ok(pnbc_basis_create(WORLD_DEGREE, &basis));
    assert_ok(pnbc_sbp_create(2, WORLD_CELLS, 0, 1, &z));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, NULL, NULL, z, &r.rhs));
    assert_ok(pnbc_rhs_add_material(r.rhs, r.material, NULL));
    pnbc_sbp_destroy(z);
    pnbc_basis_destroy(basis);
    assert_ok(pnbc_source_set_spectrum(beam, CHI, 2));
    assert_ok(pnbc_rhs_add_beam(r.rhs, PNBC_FACE_Z_LOW, beam));
    pnbc_source_destroy(beam);
    assert_ok(pnbc_group_solver_set_degrees(r.solver, (int[]){WORLD_DEGREE, 1}, 2));
    assert_ok(pnbc_detector_create(PNBC_QUANTITY_ABSORPTION, &detector));
    if (has_gradient)
        assert_ok(pnbc_group_solver_differentiate(r.solver, r.rhs, SOME_STATE, WORLD_ROOM,
                                                  (const pnbc_detector *[]){detector}, CHI, 1));
    pnbc_detector_destroy(detector);
    return r;
}

#define CALL_ON(has_gradient, call)                            \
    for (int attempt = 0;; attempt++) {                        \
        reactor r = create_reactor(has_gradient);              \
        const bool goes_on = d->before(w, attempt);            \
        const pnbc_status status = goes_on ? (call) : PNBC_OK; \
        pnbc_material_destroy(r.material);                     \
        pnbc_rhs_destroy(r.rhs);                               \
        pnbc_group_solver_destroy(r.solver);                   \
        pnbc_group_solver_destroy(r.made);                     \
        if (!goes_on)                                          \
            break;                                             \
        d->after(w, #call, status);                            \
    }
#define GROUP_CALL(call) CALL_ON(false, call)
#define SOLVER given(r.solver)
#define STATES_IN STATE_IN, room(WORLD_ROOM)

void call_groups(const driver *d, world *w) {
    static const int degrees[5] = {1, 2};
    CALL(pnbc_steady_set_reduction(HAVE(steady), share(0.3)));
    CALL(pnbc_material_create_groups(small(2), given(reals(TOTAL, 2)), given(reals(SCATTERING, 4)),
                                     small(1), MAKE(material)));
    CALL(pnbc_source_set_spectrum(HAVE(source), given(reals(TOTAL, 2)), small(2)));
    CALL(pnbc_detector_set_spectrum(HAVE(detector), given(reals(TOTAL, 2)), small(2)));
    CALL(pnbc_field_create_nodes(NULL, NULL, optional(w->have.sbp), STATES_IN, MAKE(field)));
    CALL(pnbc_rhs_groups(HAVE(rhs), given(w->out.small)));
    if (w->kind != WORLD_SLAB)
        return;
    GROUP_CALL(pnbc_material_set_fission(given(r.material), given(reals(TOTAL, 2)),
                                         given(reals(CHI, 2)), small(2)));
    GROUP_CALL(pnbc_detector_read_groups(HAVE(detector), given(r.rhs), STATES_IN, REAL_AT(0)));
    GROUP_CALL(pnbc_group_solver_create(given(&r.made)));
    GROUP_CALL(pnbc_group_solver_set_tolerance(SOLVER, share(0.1)));
    GROUP_CALL(pnbc_group_solver_set_max_iterations(SOLVER, counted(5)));
    GROUP_CALL(pnbc_group_solver_set_progress(SOLVER, optional(world_steady_progress), NULL));
    GROUP_CALL(pnbc_group_solver_set_degrees(SOLVER, given(smalls(degrees, 2)), small(2)));
    GROUP_CALL(pnbc_group_solver_result(SOLVER, WHOLE_AT(0), WHOLE_AT(1), REAL_AT(0)));
    GROUP_CALL(pnbc_group_solver_criticality(SOLVER, given(r.rhs), ALL_REALS, REAL_AT(999)));
    GROUP_CALL(
        pnbc_group_solver_criticality_adjoint(SOLVER, given(r.rhs), ALL_REALS, REAL_AT(999)));
    GROUP_CALL(pnbc_group_solver_solve(SOLVER, given(r.rhs), ALL_REALS));
    GROUP_CALL(pnbc_group_solver_solve_adjoint(SOLVER, given(r.rhs), HAVE(detector), ALL_REALS));
    GROUP_CALL(pnbc_group_solver_differentiate_k(SOLVER, given(r.rhs), STATES_IN));
    GROUP_CALL(pnbc_group_solver_differentiate(SOLVER, given(r.rhs), STATES_IN,
                                               given((const pnbc_detector *[]){HAVE(detector)}),
                                               given(reals(CHI, 1)), bounded(1)));
    CALL_ON(true, pnbc_group_solver_gradient(SOLVER, small(0), REAL_AT(0), counted(WORLD_ROOM)));
}
