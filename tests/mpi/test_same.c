/* A split box gives what the whole one gives: the same bits, or for sums the same to rounding. */
#include "mpi/pair.h"

#include "warnings/warnings.h"

static const double when = 0.3;

/* Every set of axes at every order. */
static void on_random_boxes(uint64_t seed, void (*compare)(const pair *both)) {
    for (int axes = 1; axes < 8; axes++)
        for (int order = 2; order <= 6; order += 2) {
            pair both = pair_create(random_box(&seed, axes, order));
            pair_furnish(&both, &seed);
            compare(&both);
            pair_destroy(&both);
        }
}

static void compare_operator(const pair *both) {
    static const int terms[] = {PNBC_TERMS_ALL, PNBC_TERMS_TRANSPORT, PNBC_TERMS_SOURCES,
                                PNBC_TERMS_ALL | PNBC_TERMS_EVEN_ONLY,
                                PNBC_TERMS_OPERATOR | PNBC_TERMS_ODD_ONLY};
    for (int w = WHOLE; w <= PART && both->shape.degree > 0; w++)
        assert_ok(pnbc_rhs_add_nodal_source_from(both->rhs[w], both->rhs[w], when, both->u[w], NULL,
                                                 (double[]){0.5, -0.2, 0.1}, 3));
    for (int i = 0; i < COUNT(terms); i++) {
        for (int w = WHOLE; w <= PART; w++)
            assert_ok(pnbc_rhs_accumulate(both->rhs[w], terms[i], when, both->u[w], 0.5, 0.1,
                                          both->y[w]));
        assert_same_state(both, both->y, 0);
    }
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_rhs_apply_adjoint(both->rhs[w], when, both->u[w], both->y[w]));
    assert_same_state(both, both->y, 0);
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_rhs_solve_relaxation(both->rhs[w], when, 0.7, both->u[w], both->y[w]));
    assert_same_state(both, both->y, 0);
}

static void compare_kernels(const pair *both) {
    for (pnbc_kernel kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++) {
        if (pnbc_rhs_set_kernel(both->rhs[WHOLE], kernel) != PNBC_OK)
            continue;
        assert_ok(pnbc_rhs_set_kernel(both->rhs[PART], kernel));
        for (int w = WHOLE; w <= PART; w++)
            assert_ok(pnbc_rhs_eval(both->rhs[w], when, both->u[w], both->y[w]));
        assert_same_state(both, both->y, 0);
    }
}

static void compare_steps(const pair *both) {
    double step[2];
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_rhs_safe_step(both->rhs[w], when, &step[w]));
    assert_close(step[PART], step[WHOLE], 0);
    for (pnbc_method method = PNBC_METHOD_STRANG; method <= PNBC_METHOD_RK4; method++) {
        pnbc_stepper *stepper;
        assert_ok(pnbc_stepper_create(method, &stepper));
        for (int w = WHOLE; w <= PART; w++) {
            double t = when;
            assert_ok(pnbc_stepper_advance(stepper, both->rhs[w], t + 3 * step[w], &t, both->u[w]));
        }
        assert_same_state(both, both->u, 0);
        pnbc_stepper_destroy(stepper);
    }
}

enum { POINTS = 40, BUDGETS = 3 + PNBC_ENERGY_TERMS + PNBC_PARTICLES_TERMS };
enum { FIGURES = BUDGETS + 2 * POINTS };

static void measure(const pair *both, int w, const double *points, double *figures) {
    pnbc_rhs *rhs = both->rhs[w];
    const double *u = both->u[w];
    assert_ok(pnbc_rhs_energy(rhs, when, u, &figures[0]));
    assert_ok(pnbc_rhs_dot(rhs, when, u, both->y[w], &figures[1]));
    assert_ok(pnbc_rhs_energy_budget(rhs, when, u, &figures[3], PNBC_ENERGY_TERMS));
    assert_ok(pnbc_rhs_moment_at(rhs, 1, u, points, POINTS, &figures[BUDGETS], POINTS));
    if (both->shape.degree == 0)
        return;
    assert_ok(pnbc_rhs_particles(rhs, when, u, &figures[2]));
    assert_ok(pnbc_rhs_particle_budget(rhs, when, u, &figures[3 + PNBC_ENERGY_TERMS],
                                       PNBC_PARTICLES_TERMS));
    assert_ok(pnbc_rhs_quantity_at(rhs, PNBC_QUANTITY_SCALAR_FLUX, when, u, points, POINTS,
                                   &figures[BUDGETS + POINTS], POINTS));
}

static void compare_figures(const pair *both) {
    uint64_t seed = 5;
    double points[3 * POINTS] = {0, 0, 0, 1, 1, 1}, figures[2][FIGURES] = {{0}};
    for (int i = 6; i < COUNT(points); i++)
        points[i] = random_real(&seed, 0, 1);
    for (int w = WHOLE; w <= PART; w++)
        measure(both, w, points, figures[w]);
    for (int i = 0; i < FIGURES; i++)
        assert_close(figures[PART][i], figures[WHOLE][i], 1e-12 * (1 + fabs(figures[WHOLE][i])));
    /* Ranks branch on these figures, so all must hold the same bits. */
    memcpy(figures[WHOLE], figures[PART], sizeof figures[PART]);
    MPI_Bcast(figures[WHOLE], FIGURES, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    assert_memory_equal(figures[PART], figures[WHOLE], sizeof figures[PART]);
}

static void compare_flux(const pair *both) {
    if (both->shape.degree == 0)
        return;
    double *flux[2];
    for (int w = WHOLE; w <= PART; w++) {
        const int64_t count = node_count(both->rhs[w], 0);
        flux[w] = new_doubles(count);
        assert_ok(pnbc_rhs_quantity(both->rhs[w], PNBC_QUANTITY_SCALAR_FLUX, when, both->u[w],
                                    flux[w], count));
    }
    int64_t count;
    double *expected = cut_out(both, 0, flux[WHOLE], &count);
    assert_memory_equal(flux[PART], expected, (size_t)count * sizeof *expected);
    free(expected);
    free(flux[WHOLE]);
    free(flux[PART]);
}

static void compare_evaluations(const pair *both) {
    compare_operator(both);
    compare_kernels(both);
}

/* With a jump at each place in turn, so that some lie on the cuts. */
static void compare_resolution(const pair *both) {
    for (int tenth = 0; tenth < 10 && both->shape.degree > 0; tenth++) {
        double from[3], found[2][4];
        for (int d = 0; d < 3; d++)
            from[d] = both->shape.cells[d] ? tenth / 10.0 : 0;
        pnbc_axis axis[2];
        pnbc_field *block;
        assert_ok(pnbc_field_create(1, &block));
        assert_ok(pnbc_field_set_box(block, from, (double[]){1, 1, 1}, 50));
        for (int w = WHOLE; w <= PART; w++) {
            assert_ok(pnbc_rhs_set_density(both->rhs[w], 0, block));
            assert_ok(pnbc_rhs_resolution(both->rhs[w], when, found[w], found[w] + 1, &axis[w]));
        }
        assert_memory_equal(found[PART], found[WHOLE], sizeof found[PART]);
        assert_int_equal(axis[PART], axis[WHOLE]);
        pnbc_field_destroy(block);
    }
}

static int spot(const double x[3], double *value, void *user) {
    (void)user;
    *value = exp(-pow(hypot(x[0] - 0.48, x[2] - 0.53) / 0.03, 2));
    return 0;
}

/* Light from a narrow source reaches a void across the cuts. The state is negative in places. */
static void compare_warnings(const pair *both) {
    pnbc_field *profile, *block;
    pnbc_distribution *isotropic;
    pnbc_source *source;
    pnbc_response *response;
    pnbc_warnings *found[2];
    assert_ok(pnbc_field_create_function(spot, NULL, PNBC_SAMPLING_SMOOTH, &profile));
    assert_ok(pnbc_field_create(0, &block));
    assert_ok(pnbc_field_set_box(block, (double[]){0, 0, 0}, (double[]){0.7, 1, 0.8}, 20));
    assert_ok(pnbc_distribution_create_isotropic(1, &isotropic));
    assert_ok(pnbc_source_create(isotropic, &source));
    assert_ok(pnbc_source_set_profile(source, profile));
    assert_ok(pnbc_response_create(&response));
    assert_ok(pnbc_response_add_source(response, source));
    for (int w = WHOLE; w <= PART; w++) {
        assert_ok(pnbc_rhs_set_density(both->rhs[w], 0, block));
        assert_ok(pnbc_warnings_create(&found[w]));
        assert_ok(pnbc_warnings_check_problem(found[w], both->rhs[w], when));
        assert_ok(pnbc_warnings_check_state(found[w], both->rhs[w], when, when, both->u[w]));
        assert_ok(
            pnbc_warnings_check_response(found[w], response, both->rhs[w], when, when, NULL, 0));
    }
    for (int kind = 0; kind < PNBCI_KINDS_OF_WARNING; kind++)
        assert_string_equal(pnbc_warnings_message(found[PART], (pnbc_warning)kind),
                            pnbc_warnings_message(found[WHOLE], (pnbc_warning)kind));
    for (int w = WHOLE; w <= PART; w++)
        pnbc_warnings_destroy(found[w]);
    pnbc_response_destroy(response);
    pnbc_source_destroy(source);
    pnbc_distribution_destroy(isotropic);
    pnbc_field_destroy(block);
    pnbc_field_destroy(profile);
}

static void compare_diagnostics(const pair *both) {
    compare_figures(both);
    compare_flux(both);
    compare_resolution(both);
    if (both->shape.degree > 0)
        compare_warnings(both);
}

static void evaluations_have_the_same_bits(void **state) {
    (void)state;
    on_random_boxes(11, compare_evaluations);
}

static void steps_have_the_same_bits(void **state) {
    (void)state;
    on_random_boxes(12, compare_steps);
}

static void diagnostics_are_those_of_the_whole_box(void **state) {
    (void)state;
    on_random_boxes(13, compare_diagnostics);
}

/* A material and an isotropic source in the lowest third along z, with `rest` of each above. */
static void fill_low_third(const pair *both, const pnbc_material *material, double rest) {
    pnbc_field *field;
    pnbc_distribution *isotropic;
    pnbc_source *source;
    assert_ok(pnbc_field_create(rest, &field));
    assert_ok(pnbc_field_set_box(field, (double[]){-1, -1, -1}, (double[]){2, 2, 1.0 / 3}, 1));
    assert_ok(pnbc_distribution_create_isotropic(1, &isotropic));
    assert_ok(pnbc_source_create(isotropic, &source));
    assert_ok(pnbc_source_set_profile(source, field));
    for (int w = WHOLE; w <= PART; w++) {
        assert_ok(pnbc_rhs_add_material(both->rhs[w], material, field));
        assert_ok(pnbc_rhs_add_source(both->rhs[w], source));
    }
    pnbc_source_destroy(source);
    pnbc_distribution_destroy(isotropic);
    pnbc_field_destroy(field);
}

static void threads_within_a_rank_change_no_bit(void **state) {
    (void)state;
    pair both = pair_create(plain_box(19, 18, 14 * world_size));
    pnbc_material *material;
    assert_ok(pnbc_material_create(1, 5, &material));
    fill_low_third(&both, material, 0.5);
    pnbc_material_destroy(material);
    int threads[2];
    for (int w = WHOLE; w <= PART; w++) {
        assert_ok(pnbc_rhs_set_threads(both.rhs[w], w == WHOLE ? 2 : 2 + world_rank % 2));
        assert_ok(pnbc_rhs_threads(both.rhs[w], &threads[w]));
    }
    assert_true(threads[PART] >= threads[WHOLE]);
    compare_steps(&both);
    pair_destroy(&both);
}

static void slowing_down_has_the_same_bits(void **state) {
    (void)state;
    pair both = pair_create(plain_box(12, 0, 30));
    pnbc_material *material;
    assert_ok(pnbc_material_create(0, 5, &material));
    assert_ok(pnbc_material_set_stopping_table(material, (double[]){1, 2}, (double[]){3, 1}, 2));
    fill_low_third(&both, material, 0.5);
    for (pnbc_method method = PNBC_METHOD_STRANG; method <= PNBC_METHOD_RK4; method++) {
        pnbc_stepper *stepper;
        assert_ok(pnbc_stepper_create(method, &stepper));
        for (int w = WHOLE; w <= PART; w++)
            assert_ok(pnbc_stepper_advance(stepper, both.rhs[w], 1.5, &(double){2}, both.u[w]));
        assert_same_state(&both, both.u, 0);
        pnbc_stepper_destroy(stepper);
    }
    pnbc_material_destroy(material);
    pair_destroy(&both);
}

/* Takes the pair over. */
/* Some parts hold no material at all. The solves differ with the split, within their tolerance. */
static void implicit_steps_through_empty_nodes_are_the_same(void **state) {
    (void)state;
    for (int dims = 1; dims <= 2; dims++) {
        box shape = plain_box(dims == 2 ? 8 : 0, 0, 30);
        shape.stretched = true;
        pair both = pair_create(shape);
        pnbc_material *material;
        pnbc_stepper *stepper;
        int64_t steps[2];
        assert_ok(pnbc_material_create(0, 5, &material));
        assert_ok(
            pnbc_material_set_stopping_table(material, (double[]){1, 2}, (double[]){3, 1}, 2));
        fill_low_third(&both, material, 0);
        assert_ok(pnbc_stepper_create(PNBC_METHOD_IMPLICIT, &stepper));
        assert_ok(pnbc_stepper_set_tolerance(stepper, 0.1));
        for (int w = WHOLE; w <= PART; w++) {
            assert_ok(pnbc_stepper_advance(stepper, both.rhs[w], 1.95, &(double){2}, both.u[w]));
            assert_ok(pnbc_stepper_steps(stepper, &steps[w]));
        }
        assert_int_equal(steps[PART], steps[WHOLE]);
        assert_same_state(&both, both.u, 1e-5);
        pnbc_stepper_destroy(stepper);
        pnbc_material_destroy(material);
        pair_destroy(&both);
    }
}

static void compare_steady_states(pair both) {
    pnbc_steady *steady;
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_set_tolerance(steady, 1e-11));
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_steady_solve(steady, both.rhs[w], when, both.u[w]));
    assert_same_state(&both, both.u, 1e-7);
    for (int w = WHOLE; w <= PART; w++)
        assert_ok(pnbc_steady_solve_adjoint(steady, both.rhs[w], when, both.u[w], both.y[w]));
    assert_same_state(&both, both.y, 1e-7);
    pnbc_steady_destroy(steady);
    pair_destroy(&both);
}

static void steady_states_are_the_same(void **state) {
    (void)state;
    const box shapes[] = {plain_box(0, 0, 40), plain_box(14, 15, 0), plain_box(6, 7, 6)};
    uint64_t seed = 15;
    for (int i = 0; i < COUNT(shapes); i++) {
        const pair both = pair_create(shapes[i]);
        pair_furnish(&both, &seed);
        compare_steady_states(both);
    }
}

static void steady_states_are_the_same_where_some_parts_are_void(void **state) {
    (void)state;
    const pair both = pair_create(plain_box(0, 0, 40));
    pnbc_material *material;
    assert_ok(pnbc_material_create(1, 5, &material));
    fill_low_third(&both, material, 0);
    pnbc_material_destroy(material);
    compare_steady_states(both);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(evaluations_have_the_same_bits),
        cmocka_unit_test(steps_have_the_same_bits),
        cmocka_unit_test(diagnostics_are_those_of_the_whole_box),
        cmocka_unit_test(threads_within_a_rank_change_no_bit),
        cmocka_unit_test(slowing_down_has_the_same_bits),
        cmocka_unit_test(implicit_steps_through_empty_nodes_are_the_same),
        cmocka_unit_test(steady_states_are_the_same),
        cmocka_unit_test(steady_states_are_the_same_where_some_parts_are_void),
    };
    return run_on_ranks(tests);
}
