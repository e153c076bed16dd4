#include "verify/problem.h"

problem problem_of(pnbc_rhs *rhs) {
    problem p = {.rhs = rhs};
    check(pnbc_rhs_create_state(rhs, &p.u));
    return p;
}

void problem_free(problem *p) {
    pnbc_state_destroy(p->u);
    pnbc_rhs_destroy(p->rhs);
}

problem problem_slab(int degree, int cells, double thickness, double ratio) {
    pnbc_basis *basis;
    pnbc_sbp *z;
    pnbc_rhs *rhs;
    check(pnbc_basis_create(degree, &basis));
    check(pnbc_sbp_create(4, cells, 0, thickness, &z));
    check(pnbc_sbp_set_refinement(z, ratio, ratio));
    check(pnbc_rhs_create(basis, PNBC_MOMENTS_AVERAGED, NULL, NULL, z, &rhs));
    pnbc_sbp_destroy(z);
    pnbc_basis_destroy(basis);
    return problem_of(rhs);
}

void problem_fill(problem *p, double absorption, double scattering, double g) {
    pnbc_material *material;
    check(pnbc_material_create(absorption, scattering, &material));
    check(pnbc_material_set_henyey_greenstein(material, g));
    check(pnbc_rhs_add_material(p->rhs, material, NULL));
    pnbc_material_destroy(material);
}

void problem_light(problem *p, pnbc_face face, double mu0) {
    const double direction[3] = {sqrt(1 - mu0 * mu0), 0, face == PNBC_FACE_Z_LOW ? mu0 : -mu0};
    pnbc_distribution *distribution;
    pnbc_source *light;
    check(isnan(mu0) ? pnbc_distribution_create_isotropic(1 / PI, &distribution)
                     : pnbc_distribution_create_collimated(direction, 1 / mu0, &distribution));
    check(pnbc_source_create(distribution, &light));
    check((isnan(mu0) ? pnbc_rhs_add_inflow : pnbc_rhs_add_beam)(p->rhs, face, light));
    pnbc_source_destroy(light);
    pnbc_distribution_destroy(distribution);
}

void problem_advance(problem *p, double end, double max_step) {
    pnbc_stepper *stepper;
    check(pnbc_stepper_create(PNBC_METHOD_RK4, &stepper));
    check(pnbc_stepper_set_max_step(stepper, max_step));
    check(pnbc_stepper_advance(stepper, p->rhs, end, &p->t, p->u));
    pnbc_stepper_destroy(stepper);
}

void problem_settle(problem *p) {
    pnbc_steady *steady;
    check(pnbc_steady_create(&steady));
    check(pnbc_steady_solve(steady, p->rhs, p->t, p->u));
    pnbc_steady_destroy(steady);
    problem_check_quiet(p, p->t);
}

void check_no_warnings(const pnbc_warnings *warnings) {
    int kinds;
    check(pnbc_warnings_kinds(&kinds));
    for (int kind = 0; kind < kinds; kind++)
        if (*pnbc_warnings_message(warnings, (pnbc_warning)kind))
            die("an accurate case has the warning: %s",
                pnbc_warnings_message(warnings, (pnbc_warning)kind));
}

void problem_check_quiet(const problem *p, double start) {
    pnbc_warnings *warnings;
    check(pnbc_warnings_create(&warnings));
    check(pnbc_warnings_check_problem(warnings, p->rhs, p->t));
    check(pnbc_warnings_check_state(warnings, p->rhs, start, p->t, p->u));
    check_no_warnings(warnings);
    pnbc_warnings_destroy(warnings);
}

double problem_value(const problem *p, pnbc_quantity quantity, double x, double y, double z) {
    double value;
    check(pnbc_rhs_quantity_at(p->rhs, quantity, p->t, p->u, (double[]){x, y, z}, 1, &value, 1));
    return value;
}

double problem_rate(const problem *p, int term) {
    double rates[PNBC_PARTICLES_TERMS];
    check(pnbc_rhs_particle_budget(p->rhs, p->t, p->u, rates, PNBC_PARTICLES_TERMS));
    return rates[term];
}
