/* Steady states and their adjoints, direct and iterative. */
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

static const char *const boxes[] = {"z", "xz", "xyz"};

static int create_solver(void **state) {
    pnbc_steady *steady = NULL;
    const pnbc_status status = pnbc_steady_create(&steady);
    *state = steady;
    return (int)status;
}

static int destroy_solver(void **state) {
    pnbc_steady_destroy(*state);
    return 0;
}

/* The residual by the public calls is the one reported, and within the default tolerance. */
static double *new_steady_state(pnbc_steady *steady, const model *m, double t) {
    double *u = new_doubles(m->size), residual;
    int64_t iterations;
    const pnbc_status status = pnbc_steady_solve(steady, m->rhs, t, u);
    if (status != PNBC_OK)
        problem_print(&m->problem);
    assert_ok(status);
    assert_ok(pnbc_steady_result(steady, &iterations, &residual));
    double *r = new_terms(m->rhs, PNBC_TERMS_ALL, t, u);
    double *s = new_terms(m->rhs, PNBC_TERMS_SOURCES, t, u);
    assert_close(sqrt(state_energy(m->rhs, t, r) / state_energy(m->rhs, t, s)), residual, 1e-14);
    assert_at_most(residual, 1e-8);
    free(s);
    free(r);
    return u;
}

static void assert_reciprocity(uint64_t *seed, pnbc_steady *steady, const model *m, double t) {
    pnbc_rhs *rhs = m->rhs;
    double *u = new_steady_state(steady, m, t), *detector = random_doubles(seed, m->size);
    double *v = new_doubles(m->size), *sources = new_doubles(m->size);
    double forward, backward;
    assert_ok(pnbc_rhs_dot(rhs, t, detector, u, &forward));
    assert_ok(pnbc_steady_solve_adjoint(steady, rhs, t, detector, v));
    assert_ok(pnbc_rhs_accumulate(rhs, PNBC_TERMS_SOURCES, t, v, 0, 1, sources));
    assert_ok(pnbc_rhs_dot(rhs, t, v, sources, &backward));
    /* Each residual counts against the other solution. */
    const double bound = sqrt(state_energy(rhs, t, u) * state_energy(rhs, t, detector)) +
                         sqrt(state_energy(rhs, t, v) * state_energy(rhs, t, sources));
    assert_close(forward, backward, 1e-8 * bound);
    free(sources);
    free(v);
    free(detector);
    free(u);
}

static void forward_and_adjoint_agree_on_random_problems(void **state) {
    uint64_t seed = 31;
    for (int trial = 0; trial < TRIALS(45); trial++) {
        problem p = random_problem(&seed, 1 + trial % 3, 2500, WITH_SOURCES | WITH_GROWTH);
        p.materials = p.materials < MOST_MATERIALS ? p.materials : MOST_MATERIALS - 1;
        problem_add_material(&p, (material_spec){.absorption = 0.3, .scattering = 1});
        p.source[0].kind = SOURCE_FUNCTION;
        model *m = model_create(&p);
        assert_reciprocity(&seed, *state, m, 0.4);
        model_destroy(m);
    }
}

static model *random_lit_model(uint64_t *seed, problem *p, double scattering) {
    randomize_problem(seed, WITH_SOURCES, p);
    p->materials = p->materials > 0;
    problem_add_material(p, (material_spec){.absorption = 0.3, .scattering = scattering});
    p->source[0].kind = SOURCE_PRODUCT;
    return model_create(p);
}

static void assert_same_on_two_threads(pnbc_steady *steady, model *m) {
    double *u[2];
    for (int threads = 1; threads <= 2; threads++) {
        assert_ok(pnbc_rhs_set_threads(m->rhs, threads));
        u[threads - 1] = new_steady_state(steady, m, 0);
    }
    assert_same_bits(u[0], u[1], m->size);
    free(u[0]);
    free(u[1]);
}

/* These are large and thin enough for the strips along the faces. */
static void large_rectangles_have_the_same_bits_on_two_threads(void **state) {
    uint64_t seed = 77;
    for (int trial = 0; trial < TRIALS(8); trial++) {
        problem p = problem_cube(3, trial % 2 ? "xz" : "xy", 2, 75 + trial);
        model *m = random_lit_model(&seed, &p, 1);
        assert_same_on_two_threads(*state, m);
        model_destroy(m);
    }
}

/* Lines of eight nodes or more are iterated in single precision, in rounds. Those must add up to
 * one run of conjugate gradients, whatever the threads. */
static void boxes_in_single_precision_keep_their_bits_and_their_adjoints(void **state) {
    uint64_t seed = 78;
    for (int trial = 0; trial < TRIALS(8); trial++) {
        problem p = problem_cube(1 + trial % 2 * 2, "xyz", 2, trial % 2 ? 17 + trial : 33 + trial);
        model *m = random_lit_model(&seed, &p, 10);
        assert_same_on_two_threads(*state, m);
        assert_reciprocity(&seed, *state, m, 0);
        model_destroy(m);
    }
}

/* The same box, turned so that its short side lies along the lines, takes double precision. */
static void single_precision_takes_no_more_iterations(void **state) {
    const double thickness[] = {0.5, 30, 1e4};
    assert_ok(pnbc_steady_set_tolerance(*state, 1e-10));
    for (int k = 0; k < COUNT(thickness); k++) {
        int64_t counts[2];
        for (int thin = 0; thin < 2; thin++) {
            problem p = problem_cube(3, "xyz", 2, 18);
            p.axis[thin].cells = 6;
            p.axis[thin].high = 1.0 / 3;
            problem_add_material(&p, (material_spec){.scattering = thickness[k]});
            model *m = model_create(&p);
            pnbc_source *source = create_isotropic_source(1);
            double residual;
            assert_ok(pnbc_rhs_add_source(m->rhs, source));
            free(new_steady_state(*state, m, 0));
            assert_ok(pnbc_steady_result(*state, &counts[thin], &residual));
            pnbc_source_destroy(source);
            model_destroy(m);
        }
        assert_at_most((double)counts[1], 1.05 * (double)counts[0] + 1);
    }
}

static void every_kernel_solves(void **state) {
    problem p = problem_cube(5, "xz", 2, 75);
    problem_add_material(&p, (material_spec){.absorption = 5, .scattering = 1});
    p.source[0].kind = SOURCE_PRODUCT;
    model *m = model_create(&p);
    int64_t counts[PNBC_KERNEL_AVX512 + 1];
    for (pnbc_kernel kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++) {
        double residual;
        if (pnbc_rhs_set_kernel(m->rhs, kernel) != PNBC_OK)
            continue;
        free(new_steady_state(*state, m, 0));
        assert_ok(pnbc_steady_result(*state, &counts[kernel], &residual));
        assert_close((double)counts[kernel], (double)counts[PNBC_KERNEL_BASELINE], 1);
    }
    model_destroy(m);
}

/* Twice differenced, the rounding of the flux would leave a residual of about 1e-5 here. */
static void assert_thin_cells_converge(void **state, const char *axes) {
    problem p = problem_cube(3, axes, 2, 12);
    p.axis[0].high = 1e-4;
    p.axis[0].mirror[0] = p.axis[0].mirror[1] = true;
    problem_add_material(&p, (material_spec){.scattering = 1});
    p.source[0] = (source_spec){SOURCE_PRODUCT, .profile = {SHAPE_WAVE, 1, 1, .wave = {1e4, 0, 2}}};
    model *m = model_create(&p);
    double *u = new_doubles(m->size);
    assert_ok(pnbc_steady_solve(*state, m->rhs, 0, u));
    double *r = new_terms(m->rhs, PNBC_TERMS_ALL, 0, u);
    double *s = new_terms(m->rhs, PNBC_TERMS_SOURCES, 0, u);
    assert_at_most(sqrt(state_energy(m->rhs, 0, r) / state_energy(m->rhs, 0, s)), 1e-8);
    free(s);
    free(r);
    free(u);
    model_destroy(m);
}

static void very_thin_cells_reach_the_tolerance(void **state) {
    assert_thin_cells_converge(state, "xz");
    assert_thin_cells_converge(state, "xyz");
}

static void add_isotropic(const model *m, int face, double intensity) {
    pnbc_source *source = create_isotropic_source(intensity);
    if (face < 0)
        assert_ok(pnbc_rhs_add_source(m->rhs, source));
    else
        assert_ok(pnbc_rhs_add_inflow(m->rhs, (pnbc_face)face, source));
    pnbc_source_destroy(source);
}

static double flux_at(const model *m, const double *u, double x, double z) {
    const double point[3] = {x, x, z};
    double phi = NAN;
    assert_ok(pnbc_rhs_quantity_at(m->rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, point, 1, &phi, 1));
    return phi;
}

/* Here P1 is phi - phi'' / 9 = 1, with a current -phi' / 9 = phi / 2 into the vacuum. */
static void p1_gives_the_diffusion_solution(void **state) {
    for (int k = 0; k < 2; k++) {
        problem p = problem_cube(1, boxes[k], 6, 60);
        p.axis[0].periodic = p.axis[2].mirror[0] = true;
        problem_add_material(&p, (material_spec){.absorption = 1, .scattering = 2});
        model *m = model_create(&p);
        add_isotropic(m, -1, 1 / (4 * PNBCI_PI));
        double *u = new_steady_state(*state, m, 0);
        for (int i = 0; i <= 4; i++)
            assert_close(flux_at(m, u, 0.3, i / 4.0),
                         1 - cosh(3 * i / 4.0) / (cosh(3) + 2 * sinh(3) / 3), 1e-5);
        free(u);
        model_destroy(m);
    }
}

/* What does not absorb, in the same light from all sides, is filled with that light. */
static void assert_filled_by_bath(pnbc_steady *steady, const problem *p) {
    model *m = model_create(p);
    assert_ok(pnbc_rhs_set_void_damping(m->rhs, 0));
    for (int face = 0; face < FACES; face++)
        if (problem_has_face(p, face))
            add_isotropic(m, face, 1);
    double *u = new_steady_state(steady, m, 0);
    for (int i = 0; i <= 4; i++)
        assert_close(flux_at(m, u, 0.2 * i, i / 4.0), 4 * PNBCI_PI, 1e-5);
    free(u);
    model_destroy(m);
}

/* An undamped void is nearly singular, so a residual leaves a thousand times its size in error. */
static void a_bath_fills_voids_and_scatterers(void **state) {
    assert_ok(pnbc_steady_set_tolerance(*state, 1e-9));
    const shape_spec block = {SHAPE_BOX, 0, 1, .low = {-1, -1, 0.3}, .high = {0.6, 0.5, 0.7}};
    for (int k = 0; k < 6; k++) {
        problem p = problem_cube(3, boxes[k % 3], k % 3 == 0 ? 4 : 2, k % 3 == 2 ? 6 : 20);
        p.moments = k == 0 ? PNBC_MOMENTS_ALL : PNBC_MOMENTS_SYMMETRIC;
        problem_add_material(&p, (material_spec){.scattering = k < 3 ? 0 : 10, .density = block});
        assert_filled_by_bath(*state, &p);
    }
}

/* With alpha = 1, nothing damps one wiggle at each face, and the answer must not hold any of it. */
static void a_bath_fills_a_scatterer_with_the_full_penalty(void **state) {
    for (int k = 0; k < 6; k++) {
        problem p = problem_cube(3, boxes[k % 2], 2 + 2 * (k % 3), 20);
        p.alpha = 1;
        problem_add_material(&p, (material_spec){.scattering = 3});
        assert_filled_by_bath(*state, &p);
    }
}

/* At an even degree, or with more moments than k = 0, some waves stand still in a void. */
static void a_slab_with_a_void_balances_its_particles(void **state) {
    const shape_spec layer = {SHAPE_BOX, 0, 1, .low = {-1, -1, -1}, .high = {0.4, 1, 0.4}};
    for (int k = 0; k < 8; k++) {
        problem p = problem_cube(5 + k % 2, k & 2 ? "x" : "z", k & 4 ? 4 : 2, 30);
        problem_add_material(&p,
                             (material_spec){.absorption = 1, .scattering = 4, .density = layer});
        model *m = model_create(&p);
        add_isotropic(m, k & 2 ? PNBC_FACE_X_LOW : PNBC_FACE_Z_LOW, 1 / PNBCI_PI);
        double *u = new_steady_state(*state, m, 0), terms[PNBC_PARTICLES_TERMS];
        assert_ok(pnbc_rhs_particle_budget(m->rhs, 0, u, terms, PNBC_PARTICLES_TERMS));
        double lost = terms[PNBC_PARTICLES_ABSORBED];
        for (int face = 0; face < FACES; face++)
            lost += terms[PNBC_PARTICLES_LEAVING + face];
        assert_close(lost, 1, 1e-7);
        free(u);
        model_destroy(m);
    }
}

static model *create_lit_box(const char *axes, int closure, double absorption) {
    problem p = problem_cube(3, axes, 2, 10);
    for (int d = 0; d < 3; d++) {
        p.axis[d].periodic = closure == 1;
        p.axis[d].mirror[0] = p.axis[d].mirror[1] = closure == 2;
    }
    for (int face = 0; face < FACES; face++)
        if (closure == 3 && problem_has_face(&p, face))
            p.face[face] = (face_spec){.wall = PNBC_WALL_LAMBERT, .parameter = 1};
    const shape_spec wave = {SHAPE_WAVE, 1, 1, .wave = {1, 2, 3}};
    problem_add_material(&p, (material_spec){absorption, 3, .density = wave});
    model *m = model_create(&p);
    add_isotropic(m, -1, 1);
    return m;
}

static void a_closed_box_that_does_not_absorb_is_an_error(void **state) {
    for (int k = 0; k < 18; k++) {
        model *m = create_lit_box(boxes[k / 3 % 3], 1 + k % 3, k < 9 ? 0 : 1e-15);
        double *u = new_doubles(m->size), residual;
        int64_t iterations;
        assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_ERROR_NUMERICAL,
                     "no steady state");
        assert_ok(pnbc_steady_result(*state, &iterations, &residual));
        assert_true(residual > 1e-8 && iterations < 1000);
        assert_true(largest_size(m->size, u) == 0);
        free(u);
        model_destroy(m);
    }
}

static int stop_at_third(int64_t iteration, double residual, void *user) {
    (void)user;
    assert_true(residual > 0);
    return iteration == 3;
}

/* A guess of zeros is worked on in place, and any other is copied. */
static void assert_left_alone(void **state, const char *axes, double first) {
    model *m = create_lit_box(axes, 0, 0.1);
    double *u = new_doubles(m->size), stopped, limited;
    int64_t iterations;
    u[0] = first;
    assert_ok(pnbc_steady_set_progress(*state, stop_at_third, NULL));
    assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_STOPPED, "iteration 3");
    assert_ok(pnbc_steady_result(*state, &iterations, &stopped));
    assert_ok(pnbc_steady_set_progress(*state, NULL, NULL));
    assert_ok(pnbc_steady_set_max_iterations(*state, 3));
    assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_ERROR_NUMERICAL, "No more");
    assert_ok(pnbc_steady_result(*state, &iterations, &limited));
    assert_true(iterations == 3 && stopped == limited);
    assert_ok(pnbc_steady_set_max_iterations(*state, 100000));
    assert_ok(pnbc_steady_set_tolerance(*state, 1e-30));
    assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_ERROR_NUMERICAL, "rounding");
    assert_true(u[0] == first && largest_size(m->size - 1, u + 1) == 0);
    free(u);
    model_destroy(m);
}

static void limits_and_stops_leave_the_state_alone(void **state) {
    for (int k = 0; k < 4; k++)
        assert_left_alone(state, boxes[1 + k % 2], k < 2 ? 0 : 0.5);
}

static void a_solution_needs_no_iteration(void **state) {
    model *m = create_lit_box("xz", 0, 0.1);
    double *u = new_steady_state(*state, m, 0), residual;
    int64_t iterations;
    assert_ok(pnbc_steady_solve(*state, m->rhs, 0, u));
    assert_ok(pnbc_steady_result(*state, &iterations, &residual));
    assert_int_equal(iterations, 0);
    assert_ok(pnbc_rhs_clear_sources(m->rhs));
    assert_ok(pnbc_steady_solve(*state, m->rhs, 0, u));
    assert_true(largest_size(m->size, u) == 0);
    free(u);
    model_destroy(m);
}

/* The squares in their norms underflow, which must not pass for convergence or for darkness. */
static void sources_too_faint_to_measure_are_refused(void **state) {
    const double intensities[] = {1e-152, 1e-200};
    for (int k = 0; k < 4; k++) {
        model *m = create_lit_box(boxes[k / 2], 0, 0.1);
        double *u = new_doubles(m->size);
        assert_ok(pnbc_rhs_clear_sources(m->rhs));
        add_isotropic(m, -1, intensities[k % 2]);
        assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_ERROR_NUMERICAL, "underflows");
        free(u);
        model_destroy(m);
    }
}

static void what_cannot_be_solved_is_refused(void **state) {
    problem p = problem_cube(3, "xz", 2, 4);
    model *m = model_create(&p);
    problem_add_material(&p, (material_spec){.stopping = 1});
    model *slowing = model_create(&p);
    double *u = new_doubles(m->size);
    assert_fails(pnbc_steady_set_tolerance(*state, 1), PNBC_ERROR_ARGUMENT, "tolerance");
    assert_fails(pnbc_steady_set_max_iterations(*state, 0), PNBC_ERROR_ARGUMENT, "iterations");
    assert_fails(pnbc_steady_solve(*state, slowing->rhs, 0, u), PNBC_ERROR_UNSUPPORTED, "slowing");
    assert_fails(pnbc_steady_solve_adjoint(*state, m->rhs, 0, NULL, u), PNBC_ERROR_ARGUMENT,
                 "detector");
    u[5] = NAN;
    assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_ERROR_ARGUMENT, "u");
    assert_ok(pnbc_rhs_set_wall(m->rhs, PNBC_FACE_X_LOW, PNBC_WALL_MARSHAK, 0));
    assert_fails(pnbc_steady_solve(*state, m->rhs, 0, u), PNBC_ERROR_UNSUPPORTED, "Marshak");
    free(u);
    model_destroy(slowing);
    model_destroy(m);
}

#define steady_test(test) cmocka_unit_test_setup_teardown(test, create_solver, destroy_solver)

int main(void) {
    const struct CMUnitTest tests[] = {
        steady_test(forward_and_adjoint_agree_on_random_problems),
        steady_test(large_rectangles_have_the_same_bits_on_two_threads),
        steady_test(boxes_in_single_precision_keep_their_bits_and_their_adjoints),
        steady_test(single_precision_takes_no_more_iterations),
        steady_test(every_kernel_solves),
        steady_test(very_thin_cells_reach_the_tolerance),
        steady_test(p1_gives_the_diffusion_solution),
        steady_test(a_bath_fills_voids_and_scatterers),
        steady_test(a_bath_fills_a_scatterer_with_the_full_penalty),
        steady_test(a_slab_with_a_void_balances_its_particles),
        steady_test(a_closed_box_that_does_not_absorb_is_an_error),
        steady_test(limits_and_stops_leave_the_state_alone),
        steady_test(a_solution_needs_no_iteration),
        steady_test(sources_too_faint_to_measure_are_refused),
        steady_test(what_cannot_be_solved_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
