#include "mpi/calls.h"

#define RHS k->both.rhs[PART]
#define U k->both.u[PART]
#define Y k->both.y[PART]
#define PICK(right, invalid, other) (how == RIGHT ? (right) : how == INVALID ? (invalid) : (other))
#define OR_NULL(pointer) (how == INVALID ? NULL : (pointer))

static pnbc_status add_material(const kit *k, twist how) {
    return pnbc_rhs_add_material(RHS, OR_NULL(k->material), k->field);
}

static pnbc_status set_material(const kit *k, twist how) {
    return pnbc_rhs_set_material(RHS, PICK(0, 9, 1), k->material);
}

static pnbc_status set_density(const kit *k, twist how) {
    return pnbc_rhs_set_density(RHS, PICK(0, -1, 1), k->field);
}

static pnbc_status set_speed(const kit *k, twist how) {
    return pnbc_rhs_set_speed(RHS, PICK(2, -1, 3));
}

static pnbc_status set_filter(const kit *k, twist how) {
    return pnbc_rhs_set_filter(RHS, PNBC_FILTER_SPLINE, 4, PICK(1, -1, 2));
}

static pnbc_status set_wall(const kit *k, twist how) {
    return pnbc_rhs_set_wall(RHS, PNBC_FACE_Z_LOW, PNBC_WALL_LAMBERT, PICK(0.2, 2, 0.3));
}

static pnbc_status set_alpha(const kit *k, twist how) {
    return pnbc_rhs_set_alpha(RHS, PICK(0.5, 2, 0.6));
}

static pnbc_status add_source(const kit *k, twist how) {
    return pnbc_rhs_add_source(RHS, OR_NULL(k->light));
}

static pnbc_status add_inflow(const kit *k, twist how) {
    return pnbc_rhs_add_inflow(RHS, PICK(PNBC_FACE_Z_LOW, PNBC_FACE_Y_LOW, PNBC_FACE_Z_HIGH),
                               k->light);
}

static pnbc_status add_beam(const kit *k, twist how) {
    return pnbc_rhs_add_beam(RHS, PNBC_FACE_Z_LOW, how == INVALID ? k->light : k->beam);
}

static pnbc_status add_nodal_source(const kit *k, twist how) {
    return pnbc_rhs_add_nodal_source(RHS, PICK(0, -1, 2), U, k->both.size[PART], k->field);
}

static pnbc_status add_nodal_source_from(const kit *k, twist how) {
    const double weights[] = {1, how == OTHER};
    return pnbc_rhs_add_nodal_source_from(RHS, OR_NULL(RHS), 0, U, k->field, weights, 2);
}

static pnbc_status set_kernel(const kit *k, twist how) {
    return pnbc_rhs_set_kernel(RHS, how == INVALID ? (pnbc_kernel)9 : PNBC_KERNEL_AUTO);
}

static pnbc_status set_threads(const kit *k, twist how) {
    return pnbc_rhs_set_threads(RHS, how == INVALID ? -1 : 2);
}

static pnbc_status set_state(const kit *k, twist how) {
    return pnbc_rhs_set_state(RHS, k->light, PICK(0, NAN, 1), Y);
}

static pnbc_status eval(const kit *k, twist how) {
    return pnbc_rhs_eval(RHS, how == OTHER, U, how == INVALID ? U : Y);
}

static pnbc_status accumulate(const kit *k, twist how) {
    return pnbc_rhs_accumulate(RHS, PICK(PNBC_TERMS_ALL, 99, PNBC_TERMS_SOURCES), 0, U, 0, 1, Y);
}

static pnbc_status solve_relaxation(const kit *k, twist how) {
    return pnbc_rhs_solve_relaxation(RHS, 0, PICK(1, -1, 2), U, Y);
}

static pnbc_status apply_adjoint(const kit *k, twist how) {
    return pnbc_rhs_apply_adjoint(RHS, how == OTHER, OR_NULL(U), Y);
}

static pnbc_status safe_step(const kit *k, twist how) {
    return pnbc_rhs_safe_step(RHS, how == OTHER, OR_NULL(Y));
}

static pnbc_status quantity(const kit *k, twist how) {
    return pnbc_rhs_quantity(RHS, PNBC_QUANTITY_SCALAR_FLUX, how == OTHER, U, Y,
                             how == INVALID ? 0 : k->both.size[PART]);
}

static pnbc_status quantity_at(const kit *k, twist how) {
    return pnbc_rhs_quantity_at(RHS, PNBC_QUANTITY_SCALAR_FLUX, 0, U,
                                (double[]){0.5, 0.5, PICK(0.5, 7, 0.6)}, 1, Y, 1);
}

static pnbc_status radiance(const kit *k, twist how) {
    return pnbc_rhs_radiance(RHS, 0, U, (double[]){0.5, 0.5, 0.5}, (double[]){0, 0, PICK(1, 0, -1)},
                             1, Y, 1);
}

static pnbc_status moment_at(const kit *k, twist how) {
    return pnbc_rhs_moment_at(RHS, 0, U, (double[6]){0}, PICK(1, -1, 2), Y, 2);
}

static pnbc_status dot(const kit *k, twist how) {
    return pnbc_rhs_dot(RHS, how == OTHER, U, OR_NULL(U), Y);
}

static pnbc_status energy(const kit *k, twist how) {
    return pnbc_rhs_energy(RHS, how == OTHER, U, OR_NULL(Y));
}

static pnbc_status particles(const kit *k, twist how) {
    return pnbc_rhs_particles(RHS, how == OTHER, OR_NULL(U), Y);
}

static pnbc_status energy_budget(const kit *k, twist how) {
    return pnbc_rhs_energy_budget(RHS, how == OTHER, U, (double[PNBC_ENERGY_TERMS]){0},
                                  PNBC_ENERGY_TERMS - (how == INVALID));
}

static pnbc_status particle_budget(const kit *k, twist how) {
    return pnbc_rhs_particle_budget(RHS, how == OTHER, U, (double[PNBC_PARTICLES_TERMS]){0},
                                    PNBC_PARTICLES_TERMS - (how == INVALID));
}

static pnbc_status resolution(const kit *k, twist how) {
    return pnbc_rhs_resolution(RHS, how == OTHER, OR_NULL(Y), NULL, NULL);
}

static pnbc_status check_problem(const kit *k, twist how) {
    return pnbc_warnings_check_problem(OR_NULL(k->warnings), RHS, how == OTHER);
}

static pnbc_status check_state(const kit *k, twist how) {
    return pnbc_warnings_check_state(k->warnings, RHS, -(how == OTHER), 0, OR_NULL(U));
}

static pnbc_status check_points(const kit *k, twist how) {
    return pnbc_warnings_check_points(k->warnings, RHS, 0, 0, U, (double[]){0.5, 0, 0},
                                      (double[]){0, 0, -1}, &(double){PICK(-1, NAN, 1)}, 1);
}

static pnbc_status check_reading(const kit *k, twist how) {
    return pnbc_warnings_check_reading(k->warnings, RHS, 0, 0, k->plane[RIGHT], PICK(-1, NAN, 1),
                                       0);
}

static pnbc_status check_map(const kit *k, twist how) {
    return pnbc_warnings_check_map(k->warnings, RHS, 0, how == OTHER, k->plane[RIGHT],
                                   &(double){PICK(-1, NAN, 1)}, 1);
}

static pnbc_status check_response(const kit *k, twist how) {
    return pnbc_warnings_check_response(k->warnings, OR_NULL(k->response), RHS, 0, 0,
                                        how == OTHER ? NULL : &(double){-1}, 1);
}

static pnbc_status strang(const kit *k, twist how) {
    return pnbc_stepper_advance(k->stepper[PNBC_METHOD_STRANG], RHS, PICK(0.05, -1, 0.5),
                                &(double){0}, Y);
}

static pnbc_status runge_kutta(const kit *k, twist how) {
    return pnbc_stepper_advance(OR_NULL(k->stepper[how == RIGHT]), RHS, 0.05, &(double){0}, Y);
}

static pnbc_status steady_solve(const kit *k, twist how) {
    return pnbc_steady_solve(k->steady[how == OTHER], RHS, 0, OR_NULL(Y));
}

static pnbc_status steady_adjoint(const kit *k, twist how) {
    return pnbc_steady_solve_adjoint(OR_NULL(k->steady[0]), RHS, how == OTHER, U, Y);
}

static pnbc_status steady_shifted(const kit *k, twist how) {
    return pnbc_steady_solve_shifted(k->steady[0], RHS, 0, PICK(1, -1, 2), U, Y);
}

static pnbc_status steady_shifted_adjoint(const kit *k, twist how) {
    return pnbc_steady_solve_shifted_adjoint(k->steady[0], RHS, 0, PICK(1, -1, 2), U, Y);
}

static pnbc_status detector_read(const kit *k, twist how) {
    return pnbc_detector_read(k->plane[how], RHS, 0, U, Y);
}

static pnbc_status detector_map(const kit *k, twist how) {
    return pnbc_detector_map(k->plane[how], RHS, 0, U, Y, k->both.size[PART]);
}

static pnbc_status adjoint_source(const kit *k, twist how) {
    return pnbc_detector_adjoint_source(k->plane[how], RHS, 0, Y);
}

static pnbc_status integrate(const kit *k, twist how) {
    return pnbc_stepper_advance(k->counting[how], RHS, 0.05, &(double){0}, Y);
}

static pnbc_status response_solve(const kit *k, twist how) {
    return pnbc_response_solve(k->response, OR_NULL(k->steady[0]), RHS, how == OTHER, Y, 1);
}

static pnbc_status response_gradient(const kit *k, twist how) {
    const pnbc_status status =
        pnbc_response_advance(k->response, k->stepper[0], RHS, 0, 0.01, U, Y, 1);
    const double weight = PICK(1, (double)NAN, 2);
    return status == PNBC_OK ? pnbc_response_differentiate(k->response, RHS, &weight, 1) : status;
}

static pnbc_status create_state(const kit *k, twist how) {
    double *u = NULL;
    const pnbc_status status = pnbc_rhs_create_state(RHS, OR_NULL(&u));
    pnbc_state_destroy(u);
    return status;
}

const call calls[] = {
    {"add_material", add_material, false},
    {"set_material", set_material, true},
    {"set_density", set_density, true},
    {"set_speed", set_speed, true},
    {"set_filter", set_filter, true},
    {"set_wall", set_wall, true},
    {"set_alpha", set_alpha, true},
    {"add_source", add_source, false},
    {"add_inflow", add_inflow, true},
    {"add_beam", add_beam, false},
    {"add_nodal_source", add_nodal_source, true},
    {"add_nodal_source_from", add_nodal_source_from, true},
    {"set_kernel", set_kernel, false},
    {"set_threads", set_threads, false},
    {"set_state", set_state, true},
    {"eval", eval, true},
    {"accumulate", accumulate, true},
    {"solve_relaxation", solve_relaxation, true},
    {"apply_adjoint", apply_adjoint, true},
    {"safe_step", safe_step, true},
    {"quantity", quantity, true},
    {"quantity_at", quantity_at, true},
    {"radiance", radiance, true},
    {"moment_at", moment_at, true},
    {"dot", dot, true},
    {"energy", energy, true},
    {"particles", particles, true},
    {"energy_budget", energy_budget, true},
    {"particle_budget", particle_budget, true},
    {"resolution", resolution, true},
    {"check_problem", check_problem, true},
    {"check_state", check_state, true},
    {"check_points", check_points, true},
    {"check_reading", check_reading, true},
    {"check_map", check_map, true},
    {"check_response", check_response, true},
    {"strang", strang, true},
    {"runge_kutta", runge_kutta, true},
    {"steady_solve", steady_solve, false},
    {"steady_adjoint", steady_adjoint, true},
    {"steady_shifted", steady_shifted, true},
    {"steady_shifted_adjoint", steady_shifted_adjoint, true},
    {"detector_read", detector_read, true},
    {"detector_map", detector_map, true},
    {"adjoint_source", adjoint_source, true},
    {"integrate", integrate, true},
    {"response_solve", response_solve, true},
    {"response_gradient", response_gradient, true},
    {"create_state", create_state, false},
};
const int call_count = COUNT(calls);
