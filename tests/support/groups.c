#include "support/groups.h"

#include "support/check.h"
#include "support/states.h"

pnbc_material *create_group_material(const group_spec *spec) {
    const int n = spec->groups;
    double scattering[MOST_DEGREES * MOST_GROUPS * MOST_GROUPS];
    for (int e = 0; e < MOST_DEGREES * n * n; e++)
        scattering[e] = spec->scattering[e / n / n][e / n % n][e % n];
    pnbc_material *material = NULL;
    assert_ok(pnbc_material_create_groups(n, spec->total, scattering, MOST_DEGREES, &material));
    assert_ok(pnbc_material_set_fission(material, spec->nu_fission, spec->chi, n));
    return material;
}

void add_group_material(pnbc_rhs *rhs, const group_spec *spec, pnbc_field *density) {
    pnbc_material *material = create_group_material(spec);
    assert_ok(pnbc_rhs_add_material(rhs, material, density));
    pnbc_material_destroy(material);
    pnbc_field_destroy(density);
}

pnbc_field *create_block(double outside, double inside, const double low[3], const double high[3]) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create(outside, &field));
    assert_ok(pnbc_field_set_box(field, low, high, inside));
    return field;
}

group_states new_group_states(const pnbc_rhs *rhs) {
    int groups = 0;
    assert_ok(pnbc_rhs_groups(rhs, &groups));
    const int64_t length = groups * state_size(rhs);
    return (group_states){new_doubles(length), .length = length};
}

pnbc_group_solver *create_group_solver(double tolerance) {
    pnbc_group_solver *solver = NULL;
    assert_ok(pnbc_group_solver_create(&solver));
    if (tolerance > 0)
        assert_ok(pnbc_group_solver_set_tolerance(solver, tolerance));
    return solver;
}

group_states find_mode(pnbc_rhs *rhs, double tolerance) {
    pnbc_group_solver *solver = create_group_solver(tolerance);
    group_states mode = new_group_states(rhs);
    assert_ok(pnbc_group_solver_criticality(solver, rhs, mode.u, mode.length, &mode.k));
    pnbc_group_solver_destroy(solver);
    return mode;
}

group_states solve_groups(pnbc_rhs *rhs, double tolerance) {
    pnbc_group_solver *solver = create_group_solver(tolerance);
    const group_states states = new_group_states(rhs);
    assert_ok(pnbc_group_solver_solve(solver, rhs, states.u, states.length));
    pnbc_group_solver_destroy(solver);
    return states;
}

double find_k(pnbc_rhs *rhs, double tolerance) {
    const group_states mode = find_mode(rhs, tolerance);
    free(mode.u);
    return mode.k;
}

double read_groups(const pnbc_detector *detector, pnbc_rhs *rhs, const group_states *states) {
    double reading = 0;
    assert_ok(pnbc_detector_read_groups(detector, rhs, states->u, states->length, &reading));
    return reading;
}
