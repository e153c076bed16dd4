#include "step/stepper.h"
#include "support/call_macros.h"

static const double UP[] = {0.1, 0.2, 1}, ACROSS[] = {1, 0, 0}, PAIR[] = {1, 2};
static const double TURN[] = {0, 1, 0, -1, 0, 0, 0, 0, 1}, KERNEL[] = {1, 0.5, 0.2};
static const double LOW[] = {-1, -1, 0.2}, HIGH[] = {2, 2, 0.6}, POINT[] = {0.2, 0.4, 0.6};
static const double NINE[9] = {1, 2, 3};
const double SOME_STATE[WORLD_ROOM] = {1, 2, 3};
static const double ON_CENTRES[WORLD_CELLS + 2] = {1, 2}, ON_EDGES[WORLD_CELLS + 1] = {1, 2};

static void call_basis(const driver *d, world *w) {
    int64_t *const rows = w->out.whole[0] + 1, *const columns = w->out.whole[1];
    CALL(pnbc_basis_create(small(WORLD_DEGREE), MAKE(basis)));
    CALL(pnbc_basis_degree(HAVE(basis), given(w->out.small)));
    CALL(pnbc_basis_size(HAVE(basis), WHOLE_AT(0)));
    CALL(pnbc_basis_index(HAVE(basis), small(0), small(0), WHOLE_AT(0)));
    CALL(
        pnbc_basis_harmonic(HAVE(basis), bounded(5), given(w->out.small), given(w->out.small + 1)));
    CALL(pnbc_basis_family(HAVE(basis), bounded(5), given(w->out.small)));
    CALL(pnbc_basis_eval(HAVE(basis), REALS(UP), ALL_REALS));
    CALL(pnbc_basis_project(HAVE(basis), HAVE(distribution), ALL_REALS));
    CALL(pnbc_basis_transport(HAVE(basis), REALS(UP), given(rows), given(columns), ALL_REALS,
                              WHOLE_AT(0)));
    CALL(pnbc_basis_a_hat(HAVE(basis), AXIS, given(rows), given(columns), ALL_REALS, WHOLE_AT(0)));
    CALL(pnbc_basis_rotation(HAVE(basis), REALS(TURN), small(2), ALL_REALS));
    CALL(pnbc_basis_rotate(HAVE(basis), REALS(TURN), ALL_REALS));
    CALL(pnbc_distribution_create_function(given(world_direction), NULL, MAKE(distribution)));
    CALL(pnbc_distribution_create_isotropic(real(1), MAKE(distribution)));
    CALL(pnbc_distribution_create_collimated(REALS(UP), real(1), MAKE(distribution)));
    CALL(pnbc_distribution_create_damped(REALS(UP), real(1), MAKE(distribution)));
    CALL(pnbc_distribution_create_moments(REALS(NINE), counted(9), MAKE(distribution)));
}

static void call_system(const driver *d, world *w) {
    static const int families[] = {0, 0, 4};
    static const int64_t rows[] = {0, 2}, columns[] = {2, 0};
    static const double speeds[] = {2, 2}, rates[] = {-1, -1};
    CALL(pnbc_system_create(given(smalls(families, 3)), bounded(3), MAKE(system)));
    CALL(pnbc_system_set_transport(HAVE(system), AXIS, INDICES(rows), INDICES(columns),
                                   REALS(speeds), counted(2)));
    CALL(pnbc_system_set_relaxation(HAVE(system), INDICES(rows), INDICES(rows), REALS(rates),
                                    counted(2)));
}

static void call_onsager(const driver *d, world *w) {
    static const double a_hat[] = {-1, 0}, one[] = {1},
                        tau[] = {-0.1, 0, 0, 0, -0.1, 0, 0, 0, -0.1};
    CALL(pnbc_onsager_create(HAVE(basis), FACE, WALL, MAKE(onsager)));
    CALL(pnbc_onsager_create_normal(HAVE(basis), REALS(UP), optional(reals(ACROSS, 3)),
                                    ENUM(pnbc_wall, PNBC_WALL_FRESNEL), share(1.4), MAKE(onsager)));
    CALL(pnbc_onsager_create_general(bounded(1), bounded(2), REALS(a_hat), REALS(one),
                                     optional(reals(one, 1)), MAKE(onsager)));
    CALL(pnbc_onsager_set_alpha(HAVE(onsager), share(0.5)));
    if (w->kind != WORLD_ACOUSTIC)
        CALL(pnbc_onsager_set_penalty(HAVE(onsager), REALS(tau), room(9)));
    CALL(pnbc_onsager_size(HAVE(onsager), WHOLE_AT(0), WHOLE_AT(1)));
    for (int k = 0; k <= PNBC_MATRIX_OUTGOING && w->kind != WORLD_ACOUSTIC; k++)
        CALL(pnbc_onsager_matrix(HAVE(onsager), ENUM(pnbc_matrix, k), ALL_REALS));
    CALL(pnbc_onsager_source(HAVE(onsager), optional(w->have.distribution), ALL_REALS));
    CALL(pnbc_onsager_waves(HAVE(onsager), WHOLE_AT(0), WHOLE_AT(1), WHOLE_AT(2)));
    CALL(pnbc_onsager_speeds(HAVE(onsager), ALL_REALS));
    CALL(pnbc_onsager_bounds(HAVE(onsager), REAL_AT(0), REAL_AT(1)));
}

static void call_sbp(const driver *d, world *w) {
    CALL(pnbc_sbp_set_radial(HAVE(sbp)));
    CALL(pnbc_sbp_create_periodic(small(2), bounded(WORLD_CELLS), real(0), real(1), MAKE(sbp)));
    CALL(pnbc_sbp_create(small(2), bounded(WORLD_CELLS), real(0), real(1), MAKE(sbp)));
    CALL(pnbc_sbp_create_graded(small(2), REALS(PAIR), given(PAIR), bounded(2), share(0.3), 1,
                                MAKE(sbp)));
    CALL(pnbc_sbp_set_mirror(HAVE(sbp), ENUM(pnbc_end, PNBC_END_HIGH)));
    CALL(pnbc_sbp_set_map(HAVE(sbp), given(world_map), NULL));
    CALL(pnbc_sbp_set_refinement(HAVE(sbp), share(2), share(1.5)));
    CALL(pnbc_sbp_size(HAVE(sbp), PARITY, WHOLE_AT(0)));
    CALL(pnbc_sbp_nodes(HAVE(sbp), PARITY, ALL_REALS));
    CALL(pnbc_sbp_norm(HAVE(sbp), PARITY, ALL_REALS));
    CALL(pnbc_sbp_apply(HAVE(sbp), PARITY, given(ON_CENTRES), room(COUNT(ON_CENTRES)), ALL_REALS));
    CALL(pnbc_sbp_matrix(HAVE(sbp), PARITY, ALL_REALS));
    CALL(pnbc_sbp_interpolate(HAVE(sbp), PARITY, given(ON_EDGES), room(COUNT(ON_EDGES)), share(0.3),
                              REAL_AT(0)));
}

static void call_field_and_source(const driver *d, world *w) {
    static const int64_t counts[] = {1, 1, 2};
    CALL(pnbc_field_create(real(1), MAKE(field)));
    CALL(pnbc_field_create_voxels(given(corner(LOW)), given(corner(HIGH)), INDICES(counts),
                                  REALS(PAIR), room(2), MAKE(field)));
    CALL(pnbc_field_create_function(given(world_field), NULL,
                                    ENUM(pnbc_sampling, PNBC_SAMPLING_AVERAGED), MAKE(field)));
    CALL(pnbc_field_set_box(HAVE(field), given(corner(LOW)), given(corner(HIGH)), real(3)));
    CALL(pnbc_source_create_function(given(world_moments), NULL, MAKE(source)));
    CALL(pnbc_source_create(HAVE(distribution), MAKE(source)));
    CALL(pnbc_source_set_profile(HAVE(source), HAVE(field)));
    CALL(pnbc_source_set_amplitude(HAVE(source), given(world_amplitude), NULL));
}

static void call_material(const driver *d, world *w) {
    static const double points[] = {0.5, 4}, kernels[] = {1, 0.5, 0.2, 1, 0.6, 0.3};
    CALL(pnbc_material_create(positive(1), positive(2), MAKE(material)));
    CALL(pnbc_material_create_table(REALS(points), optional(reals(PAIR, 2)),
                                    optional(reals(PAIR, 2)), counted(2),
                                    optional(reals(kernels, 6)), counted(3), MAKE(material)));
    CALL(pnbc_material_create_function(given(world_cross_sections), NULL, MAKE(material)));
    CALL(pnbc_material_set_henyey_greenstein(HAVE(material), real(0.5)));
    CALL(pnbc_material_set_legendre(HAVE(material), REALS(KERNEL), counted(3)));
    CALL(pnbc_material_set_delta_m(HAVE(material), small(1)));
    CALL(pnbc_material_set_stopping_power(HAVE(material), positive(2)));
    CALL(pnbc_material_set_stopping_table(HAVE(material), REALS(points), REALS(PAIR), counted(2)));
    CALL(pnbc_material_set_stopping_function(HAVE(material), given(world_stopping), NULL));
}

static void call_rhs(const driver *d, world *w) {
    static const int64_t cells[] = {10, 0, 20};
    const handles *h = &w->have;
    CALL(pnbc_rhs_create_general(HAVE(system), NULL, NULL, HAVE(sbp), MAKE(rhs)));
    CALL(pnbc_rhs_create(HAVE(basis), ENUM(pnbc_moments, PNBC_MOMENTS_AVERAGED), optional(h->sbp),
                         NULL, optional(h->sbp), MAKE(rhs)));
    CALL(pnbc_rhs_estimate_memory(small(7), ENUM(pnbc_moments, PNBC_MOMENTS_ALL), INDICES(cells),
                                  small(2), REAL_AT(0), REAL_AT(1)));
    CALL(pnbc_rhs_size(HAVE(rhs), WHOLE_AT(0)));
    CALL(pnbc_rhs_add_material(HAVE(rhs), HAVE(material), optional(h->field)));
    CALL(pnbc_rhs_set_material(HAVE(rhs), small(0), HAVE(material)));
    CALL(pnbc_rhs_set_density(HAVE(rhs), small(0), optional(h->field)));
    CALL(pnbc_rhs_set_speed(HAVE(rhs), positive(2)));
    CALL(pnbc_rhs_set_filter(HAVE(rhs), ENUM(pnbc_filter, PNBC_FILTER_SPLINE), small(4),
                             positive(1)));
    CALL(pnbc_rhs_set_void_damping(HAVE(rhs), positive(2)));
    CALL(pnbc_rhs_set_wall(HAVE(rhs), FACE, WALL));
    CALL(pnbc_rhs_set_alpha(HAVE(rhs), share(0.5)));
    CALL(pnbc_rhs_set_onsager(HAVE(rhs), FACE, HAVE(onsager)));
    CALL(pnbc_rhs_add_source(HAVE(rhs), HAVE(source)));
    CALL(pnbc_rhs_add_inflow(HAVE(rhs), FACE, HAVE(source)));
    CALL(pnbc_rhs_add_beam(HAVE(rhs), FACE, HAVE(source)));
    CALL(pnbc_rhs_clear_sources(HAVE(rhs)));
    CALL(pnbc_rhs_set_kernel(HAVE(rhs), ENUM(pnbc_kernel, PNBC_KERNEL_BASELINE)));
    CALL(pnbc_rhs_kernel(HAVE(rhs), given(&w->out.kernel)));
    CALL(pnbc_rhs_set_threads(HAVE(rhs), small(2)));
    CALL(pnbc_rhs_threads(HAVE(rhs), given(w->out.small)));
}

static void call_state(const driver *d, world *w) {
    CALL(pnbc_rhs_create_state(HAVE(rhs), MAKE(state)));
    CALL(pnbc_rhs_set_state(HAVE(rhs), HAVE(source), TIME, STATE_OUT));
    CALL(pnbc_rhs_moment_count(HAVE(rhs), WHOLE_AT(0)));
    CALL(pnbc_rhs_moments(HAVE(rhs), WHOLE_AT(0), room(WORLD_ROOM)));
    CALL(pnbc_rhs_shape(HAVE(rhs), bounded(2), WHOLE_AT(0)));
    CALL(pnbc_rhs_nodes(HAVE(rhs), bounded(2), AXIS, ALL_REALS));
    CALL(pnbc_rhs_get_moment(HAVE(rhs), bounded(2), STATE_IN, ALL_REALS));
    CALL(pnbc_rhs_set_moment(HAVE(rhs), bounded(2), STATE_IN, room(WORLD_ROOM), STATE_OUT));
}

static void call_operator(const driver *d, world *w) {
    CALL(pnbc_rhs_eval(HAVE(rhs), TIME, STATE_IN, STATE_OUT));
    CALL(pnbc_rhs_accumulate(HAVE(rhs), small(PNBC_TERMS_ALL), TIME, STATE_IN, real(0.5), real(2),
                             STATE_OUT));
    CALL(pnbc_rhs_solve_relaxation(HAVE(rhs), TIME, positive(0.1), STATE_IN, STATE_OUT));
    CALL(pnbc_rhs_apply_adjoint(HAVE(rhs), TIME, STATE_IN, STATE_OUT));
    CALL(pnbc_rhs_safe_step(HAVE(rhs), TIME, REAL_AT(0)));
    CALL(pnbc_rhs_csr_size(HAVE(rhs), WHOLE_AT(0)));
    CALL(pnbc_rhs_csr(HAVE(rhs), TIME, WHOLE_AT(0), room(WORLD_ROOM), given(w->out.whole[1]),
                      ALL_REALS));
}

static void call_diagnostics(const driver *d, world *w) {
    CALL(pnbc_rhs_quantity(HAVE(rhs), FLUX, TIME, STATE_IN, ALL_REALS));
    CALL(pnbc_rhs_quantity_at(HAVE(rhs), FLUX, TIME, STATE_IN, given(POINT), counted(1), REAL_AT(0),
                              counted(1)));
    CALL(pnbc_rhs_radiance(
        HAVE(rhs), TIME, STATE_IN, given(((const double[]){0.5, 0.5, real(0.5)})),
        given(((const double[]){real(0.3), 0, 1})), counted(1), REAL_AT(0), counted(1)));
    CALL(pnbc_rhs_moment_at(HAVE(rhs), bounded(2), STATE_IN,
                            given(((const double[]){0.5, 0.5, share(0.5)})), counted(1), REAL_AT(0),
                            counted(1)));
    CALL(pnbc_rhs_dot(HAVE(rhs), TIME, STATE_IN, STATE_IN, REAL_AT(0)));
    CALL(pnbc_rhs_energy(HAVE(rhs), TIME, STATE_IN, REAL_AT(0)));
    CALL(pnbc_rhs_particles(HAVE(rhs), TIME, STATE_IN, REAL_AT(0)));
    CALL(pnbc_rhs_energy_budget(HAVE(rhs), TIME, STATE_IN, ALL_REALS));
    CALL(pnbc_rhs_particle_budget(HAVE(rhs), TIME, STATE_IN, ALL_REALS));
    CALL(pnbc_rhs_resolution(HAVE(rhs), TIME, REAL_AT(0), optional(w->out.real + 1), NULL));
}

static int stop_at_once(int64_t iteration, double residual, void *user) {
    (void)iteration, (void)residual, (void)user;
    return 1;
}

/* Gives the solver something to take up, if the world allows a solve. */
static void stop_a_solve(world *w) {
    (void)pnbc_steady_set_progress(w->have.steady, stop_at_once, NULL);
    (void)pnbc_steady_solve_shifted(w->have.steady, w->have.rhs, 1, 2, SOME_STATE, w->out.real);
    (void)pnbc_steady_set_progress(w->have.steady, NULL, NULL);
}

static void call_solvers(const driver *d, world *w) {
    CALL(pnbc_stepper_create(ENUM(pnbc_method, PNBC_METHOD_RK4), MAKE(stepper)));
    pnbc_stepper implicit = {.scheme = &pnbci_sdirk}; /* no world has one */
    CALL(pnbc_stepper_set_tolerance(given(&implicit), share(0.1)));
    CALL(pnbc_stepper_set_max_step(HAVE(stepper), positive(0.1)));
    CALL(pnbc_stepper_set_progress(HAVE(stepper), counted(2), optional(world_stepper_progress),
                                   NULL));
    CALL(pnbc_stepper_advance(HAVE(stepper), HAVE(rhs), share(0.5), given(&w->out.t), STATE_OUT));
    CALL(pnbc_stepper_steps(HAVE(stepper), WHOLE_AT(0)));
    CALL(pnbc_steady_create(MAKE(steady)));
    CALL(pnbc_steady_set_tolerance(HAVE(steady), share(1e-6)));
    CALL(pnbc_steady_set_max_iterations(HAVE(steady), counted(500)));
    CALL(pnbc_steady_set_progress(HAVE(steady), optional(world_steady_progress), NULL));
    CALL(pnbc_steady_solve(HAVE(steady), HAVE(rhs), TIME, STATE_OUT));
    CALL(pnbc_steady_solve_adjoint(HAVE(steady), HAVE(rhs), TIME, STATE_IN, STATE_OUT));
    CALL(pnbc_steady_solve_shifted(HAVE(steady), HAVE(rhs), TIME, real(2), STATE_IN, STATE_OUT));
    CALL(pnbc_steady_solve_shifted_adjoint(HAVE(steady), HAVE(rhs), TIME, real(2), STATE_IN,
                                           STATE_OUT));
    for (int attempt = 0; stop_a_solve(w), d->before(w, attempt); attempt++)
        d->after(w, "pnbc_steady_resume()", pnbc_steady_resume(HAVE(steady), HAVE(rhs), STATE_OUT));
    CALL(pnbc_steady_result(HAVE(steady), WHOLE_AT(0), REAL_AT(0)));
}

void make_every_call(const driver *d, world *w) {
    call_basis(d, w);
    call_system(d, w);
    call_onsager(d, w);
    call_sbp(d, w);
    call_field_and_source(d, w);
    call_material(d, w);
    call_rhs(d, w);
    call_state(d, w);
    call_groups(d, w);
    call_nodal_source(d, w);
    call_operator(d, w);
    call_diagnostics(d, w);
    call_solvers(d, w);
    call_detector(d, w);
    call_gradient(d, w);
    call_study(d, w);
    call_warnings(d, w);
}
