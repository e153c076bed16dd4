/* Each warning is given where a reference shows the result to be wrong, and not after its remedy.
 */
#include "support/check.h"
#include "support/description_library.h"
#include "support/doubling.h"
#include "support/monte_carlo.h"
#include "support/untidy.h"

#include "warnings/warnings.h"

static const double PI = 3.14159265358979323846;
#define ONLY(kind) (1 << PNBC_WARNING_##kind)

static pnbc_warnings *latest;

static pnbc_warnings *renewed(void) {
    pnbc_warnings_destroy(latest);
    assert_ok(pnbc_warnings_create(&latest));
    return latest;
}

/* A bit for each kind in the latest set. */
static int kinds(void) {
    int bits = 0;
    for (int kind = 0; kind < PNBCI_KINDS_OF_WARNING; kind++) {
        double severity;
        assert_ok(pnbc_warnings_get(latest, (pnbc_warning)kind, &severity, NULL));
        assert_true(severity == 0 || severity > 1);
        assert_int_equal(severity > 0, *pnbc_warnings_message(latest, (pnbc_warning)kind) != 0);
        bits |= (severity > 0) << kind;
    }
    return bits;
}

static double place(pnbc_warning kind, int axis) {
    double severity, point[3];
    assert_ok(pnbc_warnings_get(latest, kind, &severity, point));
    return point[axis];
}

static int kinds_of(const ref_problem *problem) {
    posed_problem posed = pose(problem);
    assert_ok(pnbc_warnings_check_problem(renewed(), posed.rhs, 0));
    posed_free(&posed);
    return kinds();
}

/* Releases the problem. Gives the largest relative error of its readings. */
static double error_of(posed_problem posed, const ref_problem *problem, const ref_readings *right) {
    const ref_readings got = posed_readings(&posed, problem, PNBC_METHOD_STRANG);
    double worst = 0;
    for (int d = 0; d < problem->detectors; d++)
        worst = fmax(worst, fabs(got.value[d] / right->value[d] - 1));
    assert_ok(pnbc_warnings_check_problem(renewed(), posed.rhs, 0));
    posed_free(&posed);
    return worst;
}

/* The equal cells are wrong and get just this warning, and a graded axis is right and quiet. */
static void assert_cured_by_grading(const ref_problem *slab, pnbc_warning kind, double z) {
    const ref_readings right = doubling(slab, 16);
    assert_at_most(error_of(pose_graded(slab, 0.02), slab, &right), 0.02);
    assert_int_equal(kinds(), 0);
    assert_true(error_of(pose(slab), slab, &right) > 0.1);
    assert_int_equal(kinds(), 1 << kind);
    assert_close(place(kind, 2), z, 1.0 / slab->cells[2]);
    assert_non_null(strstr(pnbc_warnings_message(latest, kind), "a graded axis"));
}

static ref_problem slab_of(double absorption, double scattering, ref_source source) {
    return (ref_problem){.box.high[2] = 1,
                         .materials = 1,
                         .material[0].group[0] = {absorption, scattering, 0},
                         .sources = 1,
                         .source[0] = source,
                         .detectors = 1,
                         .detector[0] = {.kind = REF_LEAVING, .face = REF_Z_HIGH},
                         .degree = 15,
                         .order = 4,
                         .cells[2] = 30};
}

static const ref_source GLOW = {.strength = 1}, SUN = {REF_BEAM, REF_Z_LOW, 1, .direction[2] = 1};

static void a_hot_layer_is_seen_under_the_face_that_lets_it_out(void **state) {
    (void)state;
    ref_problem hot = slab_of(100, 0, GLOW);
    hot.wall[REF_Z_LOW] = (ref_wall){REF_SPECULAR, 1};
    assert_cured_by_grading(&hot, PNBC_WARNING_BOUNDARY_LAYER, 1);
    hot.wall[REF_Z_HIGH].kind = REF_MIRROR;
    assert_int_equal(kinds_of(&hot), 0);
}

static void the_edge_of_a_source_is_a_layer_too(void **state) {
    (void)state;
    ref_problem hot = slab_of(100, 0, GLOW);
    hot.source[0].region.high[2] = 0.6;
    hot.detector[0] = (ref_detector){REF_FLUX, .region = {{0, 0, 0.6}, {0, 0, 1}}};
    hot.wall[REF_Z_LOW].kind = REF_MIRROR;
    assert_cured_by_grading(&hot, PNBC_WARNING_BOUNDARY_LAYER, 0.6);
}

static void wide_cells_at_a_dark_face_are_quiet(void **state) {
    (void)state;
    ref_problem deep = slab_of(100, 0, (ref_source){REF_INFLOW, REF_Z_LOW, .strength = 1});
    assert_true(kinds_of(&deep) & ONLY(BOUNDARY_LAYER));
    assert_close(place(PNBC_WARNING_BOUNDARY_LAYER, 2), 0, 0);
    /* The cells at z = 1 are as wide as before, but resolved layers shield them. */
    deep.material[0].group[0].absorption = 8;
    deep.material[0].density = (ref_density){.block.high[2] = 1, .counts = {1, 1, 30}};
    for (int v = 0; v < 30; v++)
        deep.material[0].density.voxels[v] = 1 + v / 10.0;
    assert_int_equal(kinds_of(&deep), 0);
    deep.source[0].face = REF_Z_HIGH;
    assert_true(kinds_of(&deep) & ONLY(BOUNDARY_LAYER));
}

static void a_beam_is_followed_to_where_it_lands(void **state) {
    (void)state;
    ref_problem snow = slab_of(0.003, 200, SUN);
    snow.material[0].density = (ref_density){.boxes = 1, .box = {{{{0, 0, 0.4}, {0, 0, 0.7}}, 1}}};
    assert_cured_by_grading(&snow, PNBC_WARNING_FADING_BEAM, 0.4);
    snow.source[0].face = REF_Z_HIGH;
    snow.source[0].direction[2] = -1;
    snow.detector[0].face = REF_Z_LOW;
    assert_cured_by_grading(&snow, PNBC_WARNING_FADING_BEAM, 0.7);

    /* Under 9 mean free paths of a resolved scatterer, no beam is left. */
    snow.materials = 2;
    snow.material[1] = (ref_material){
        .group[0].scattering = 28, .density = {.boxes = 1, .box = {{{{0, 0, 0.7}, {0, 0, 1}}, 1}}}};
    assert_int_equal(kinds_of(&snow), 0);
}

static ref_problem square_of(double absorption, double scattering, ref_source source) {
    ref_problem square = slab_of(absorption, scattering, source);
    square.box.high[0] = 1;
    square.cells[0] = square.cells[2] = 20;
    square.degree = 3;
    return square;
}

static void a_slanted_beam_is_seen_on_the_side_of_a_block(void **state) {
    (void)state;
    ref_problem box =
        square_of(0, 60, (ref_source){REF_BEAM, REF_Z_LOW, 1, .direction = {0.6, 0, 0.8}});
    box.cells[2] = 400;
    box.material[0].density = (ref_density){.boxes = 1, .box = {{{{0.5, 0, 0.3}, {1, 0, 0.9}}, 1}}};
    assert_true(kinds_of(&box) & ONLY(FADING_BEAM));
    assert_close(place(PNBC_WARNING_FADING_BEAM, 0), 0.5, 0.05);
    box.source[0] = SUN;
    assert_false(kinds_of(&box) & ONLY(FADING_BEAM));
}

/* The power that the nodes take of a Gaussian is known, so the rule can be held to its limit. A
 * beam keeps its power, and is warned of if it is much narrower than a cell. */
static void a_spot_gets_a_warning_just_if_it_is_wrong(void **state) {
    (void)state;
    uint64_t seed = 1;
    int warned = 0;
    for (int trial = 0; trial < 60; trial++) {
        ref_problem box = square_of(0.5, 1, trial % 2 ? GLOW : SUN);
        ref_source *spot = &box.source[0];
        spot->width = 0.05 * exp(random_real(&seed, -5, 0.5));
        spot->centre[0] = random_real(&seed, 0.4, 0.6);
        spot->centre[2] = random_real(&seed, 0.4, 0.6);
        posed_problem posed = pose(&box);
        int64_t size;
        double budget[PNBC_PARTICLES_TERMS];
        assert_ok(pnbc_rhs_size(posed.rhs, &size));
        double *zeros = new_doubles(size);
        assert_ok(pnbc_rhs_particle_budget(posed.rhs, 0, zeros, budget, COUNT(budget)));
        const double line = sqrt(2 * PI) * spot->width;
        const double share = trial % 2 ? budget[PNBC_PARTICLES_EMITTED] / (4 * PI * line * line)
                                       : budget[PNBC_PARTICLES_ENTERING + PNBC_FACE_Z_LOW] / line;
        assert_ok(pnbc_warnings_check_problem(renewed(), posed.rhs, 0));
        const double cells = spot->width / 0.05;
        if (fabs(share - 1) > 0.04 || (trial % 2 == 0 && cells < 0.2))
            assert_int_equal(kinds(), ONLY(NARROW_PROFILE));
        else if (trial % 2 ? fabs(share - 1) < 0.02 : cells > 0.5)
            assert_int_equal(kinds(), 0);
        warned += kinds() != 0;
        free(zeros);
        posed_free(&posed);
    }
    assert_in_range(warned, 30, 55);
}

static void a_small_box_spoils_only_the_flux_beside_it(void **state) {
    (void)state;
    ref_problem box = square_of(0.5, 1, GLOW);
    box.source[0].region = (ref_region){{0.5, 0, 0.5}, {0.505, 0, 0.505}};
    assert_int_equal(kinds_of(&box), 0);
    posed_problem posed = pose(&box);
    const double points[] = {0.8, 0, 0.5, 0.51, 0, 0.5}, values[] = {1, 1};
    for (int count = 1; count <= 2; count++) {
        assert_ok(pnbc_warnings_check_points(renewed(), posed.rhs, 0, 0, values, points, NULL,
                                             values, count));
        assert_int_equal(kinds(), count == 2 ? ONLY(NARROW_PROFILE) : 0);
    }
    posed_free(&posed);
}

static ref_density block(double left, double right, double low, double high) {
    return (ref_density){.boxes = 1, .box = {{{{left, 0, low}, {right, 0, high}}, 1}}};
}

static void a_void_counts_if_it_carries_light_sideways(void **state) {
    (void)state;
    ref_problem box = square_of(1, 30, GLOW);
    box.cells[0] = box.cells[2] = 40;
    box.source[0].region = (ref_region){{0, 0, 0.3}, {0.1, 0, 0.4}};
    box.wall[REF_X_LOW].kind = box.wall[REF_X_HIGH].kind = REF_MIRROR;
    box.material[0].density = block(0, 1, 0.3, 1);
    box.detector[0] = (ref_detector){REF_FLUX, .region = {{0.8, 0, 0.3}, {1, 0, 0.35}}};
    const ref_readings right = monte_carlo(&box, 1, 0.05, 3e6);
    assert_true(error_of(pose(&box), &box, &right) > 0.5);
    assert_int_equal(kinds(), ONLY(VOID));
    assert_true(place(PNBC_WARNING_VOID, 2) < 0.3);

    box.materials = 2; /* haze, which is not damped */
    box.material[1].group[0].scattering = 0.3;
    const ref_readings hazy = monte_carlo(&box, 1, 0.05, 3e6);
    assert_true(error_of(pose(&box), &box, &hazy) > 0.3);
    assert_int_equal(kinds(), ONLY(VOID));
    box.materials = 1;

    box.source[0].region.high[0] = 0; /* as wide as the box, which is then a slab */
    assert_int_equal(kinds_of(&box), 0);

    box.source[0].region.high[0] = 0.1;
    box.material[0].density = block(0, 1, 0, 1);
    box.material[0].density.box[box.material[0].density.boxes++].region =
        block(0.2, 0.3, 0.2, 0.3).box[0].region;
    assert_int_equal(kinds_of(&box), 0); /* a small hole */

    box.material[0] = (ref_material){.group[0].absorption = 30, .density = block(0, 1, 0, 0.9)};
    box.cells[0] = box.cells[2] = 300;
    assert_int_equal(kinds_of(&box), 0); /* air behind a shield */
}

static void a_peaked_kernel_needs_delta_m_only_under_a_beam(void **state) {
    (void)state;
    ref_problem haze = slab_of(0.02, 2, SUN);
    haze.material[0].group[0].g = 0.9;
    haze.degree = 3;
    haze.detector[0].face = REF_Z_LOW;
    const ref_readings right = doubling(&haze, 16);
    assert_true(error_of(pose(&haze), &haze, &right) > 0.5);
    assert_int_equal(kinds(), ONLY(PEAKED_KERNEL));
    haze.degree = 31;
    assert_at_most(error_of(pose(&haze), &haze, &right), 0.01);
    assert_int_equal(kinds(), 0);
    haze.degree = 7;
    haze.material[0].delta_m = true;
    assert_at_most(error_of(pose(&haze), &haze, &right), 0.03);
    assert_int_equal(kinds(), 0);
    haze.material[0].delta_m = false;
    haze.source[0].kind = REF_INFLOW;
    assert_int_equal(kinds_of(&haze), 0);
}

/* The radiance straight back from a film, which 400 discrete ordinates put at 0.009665. */
static double backscatter_error(int degree, int order, int cells) {
    ref_problem film = slab_of(0.05, 5, SUN);
    film.material[0].group[0].g = 0.95;
    film.material[0].delta_m = true;
    film.degree = degree;
    film.order = order;
    film.cells[2] = cells;
    posed_problem posed = pose(&film);
    pnbc_steady *steady;
    const double point[] = {0, 0, 0}, back[] = {0, 0, -1};
    double *u, radiance;
    assert_ok(pnbc_rhs_create_state(posed.rhs, &u));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, posed.rhs, 0, u));
    assert_ok(pnbc_rhs_radiance(posed.rhs, 0, u, point, back, 1, &radiance, 1));
    assert_ok(pnbc_warnings_check_points(renewed(), posed.rhs, 0, 0, u, point, back, &radiance, 1));
    pnbc_steady_destroy(steady);
    pnbc_state_destroy(u);
    posed_free(&posed);
    return fabs(radiance / 0.009665 - 1);
}

static void the_radiance_back_toward_a_beam_is_right_or_warned_of(void **state) {
    (void)state;
    int warned = 0;
    for (int degree = 15; degree <= 63; degree = 2 * degree + 1)
        for (int order = 2; order <= 4; order += 2)
            for (int cells = 12; cells <= 200; cells *= 2) {
                const double error = backscatter_error(degree, order, cells);
                assert_true(kinds() & ONLY(BACKSCATTER) ? error > 0.04 : error < 0.15);
                warned += kinds() != 0;
            }
    assert_in_range(warned, 5, 15);
}

static int sine(double t, double *value, void *user) {
    (void)user;
    *value = sin(t);
    return 0;
}

/* The outflow through a lit patch of a thin medium is negative. */
static void a_negative_result_counts_unless_a_source_was_negative(void **state) {
    (void)state;
    ref_problem thin =
        square_of(0.08, 0.4, (ref_source){REF_INFLOW, REF_Z_LOW, 1, .region.high[0] = 0.125});
    thin.wall[REF_X_LOW].kind = REF_MIRROR;
    thin.detector[0] = (ref_detector){REF_LEAVING, REF_Z_LOW, .region = thin.source[0].region};
    posed_problem posed = pose(&thin);
    pnbc_steady *steady;
    double *u, reading;
    assert_ok(pnbc_rhs_create_state(posed.rhs, &u));
    assert_ok(pnbc_steady_create(&steady));
    assert_ok(pnbc_steady_solve(steady, posed.rhs, 0, u));
    assert_ok(pnbc_detector_read(posed.detector[0], posed.rhs, 0, u, &reading));
    assert_true(reading < 0);
    assert_ok(pnbc_warnings_check_state(renewed(), posed.rhs, 0, 0, u));
    assert_non_null(strstr(pnbc_warnings_message(latest, PNBC_WARNING_NEGATIVE), "through z_low"));
    assert_at_most(place(PNBC_WARNING_NEGATIVE, 0), 0.125);
    for (int noisy = 0; noisy < 2; noisy++) {
        assert_ok(pnbc_warnings_check_reading(renewed(), posed.rhs, 0, 0, posed.detector[0],
                                              reading, -reading * (noisy + 0.5)));
        assert_int_equal(kinds(), noisy ? 0 : ONLY(NEGATIVE));
    }

    pnbc_distribution *isotropic;
    pnbc_source *modulated;
    assert_ok(pnbc_distribution_create_isotropic(1e-6, &isotropic));
    assert_ok(pnbc_source_create(isotropic, &modulated));
    assert_ok(pnbc_source_set_amplitude(modulated, sine, NULL));
    assert_ok(pnbc_rhs_add_source(posed.rhs, modulated));
    for (int late = 0; late < 2; late++) {
        assert_ok(pnbc_warnings_check_state(renewed(), posed.rhs, 0, late ? 7 : 3, u));
        assert_int_equal(kinds(), late ? 0 : ONLY(NEGATIVE));
    }
    pnbc_source_destroy(modulated);
    pnbc_distribution_destroy(isotropic);
    pnbc_steady_destroy(steady);
    pnbc_state_destroy(u);
    posed_free(&posed);
}

static void a_response_is_judged_by_its_own_sources(void **state) {
    (void)state;
    const ref_problem hot = slab_of(100, 0, GLOW);
    posed_problem posed = pose(&hot);
    pnbc_response *response;
    pnbc_distribution *parallel;
    pnbc_source *light;
    assert_ok(pnbc_response_create(&response));
    assert_ok(pnbc_response_add_detector(response, posed.detector[0]));
    assert_ok(pnbc_warnings_check_response(renewed(), response, posed.rhs, 0, 0, NULL, 0));
    assert_int_equal(kinds(), ONLY(BOUNDARY_LAYER));
    for (int sign = 1; sign >= -1; sign -= 2) {
        assert_ok(pnbc_distribution_create_collimated((double[]){0, 0, -1}, sign, &parallel));
        assert_ok(pnbc_source_create(parallel, &light));
        assert_ok(pnbc_response_add_inflow(response, PNBC_FACE_Z_HIGH, light));
        pnbc_source_destroy(light);
        pnbc_distribution_destroy(parallel);
    }
    assert_ok(pnbc_warnings_check_response(renewed(), response, posed.rhs, 0, 0, NULL, 0));
    assert_int_equal(kinds(), ONLY(COARSE_CELL) | ONLY(BOUNDARY_LAYER) | ONLY(PARALLEL_INFLOW));
    assert_close(place(PNBC_WARNING_BOUNDARY_LAYER, 2), 1, 0);
    assert_ok(
        pnbc_warnings_check_response(renewed(), response, posed.rhs, 0, 0, (double[]){1, -1}, 2));
    assert_int_equal(kinds(), 0);
    assert_ok(
        pnbc_warnings_check_response(renewed(), response, posed.rhs, 0, 0, (double[]){-1, 1}, 2));
    assert_int_equal(kinds(), ONLY(NEGATIVE));
    pnbc_response_destroy(response);
    posed_free(&posed);
}

/* Prints a table of docs/choosing.md. The error is that of the grid alone. */
static void wrong_slabs_get_a_warning_and_right_ones_seldom(void **state) {
    (void)state;
    static const double limits[] = {0.01, 0.03, 0.1, INFINITY};
    int count[COUNT(limits)] = {0}, warned[COUNT(limits)] = {0};
    for (int number = 0; number < TRIALS(120); number++) {
        ref_problem slab = untidy_slab(number), fine;
        slab.degree = 7;
        for (int m = 0; m < slab.materials; m++)
            slab.material[m].delta_m = true;
        fine = slab;
        fine.order = 4;
        posed_problem graded = pose_graded(&fine, 0.005);
        const ref_readings right = posed_readings(&graded, &fine, PNBC_METHOD_STRANG);
        assert_ok(pnbc_warnings_check_problem(renewed(), graded.rhs, 0));
        assert_int_equal(kinds(), 0);
        posed_free(&graded);
        for (int grid = 0; grid < 3; grid++, slab.cells[2] *= 4) {
            const double error = error_of(pose(&slab), &slab, &right);
            int bin = 0;
            while (error > limits[bin])
                bin++;
            count[bin]++;
            warned[bin] += kinds() != 0;
        }
    }
    for (int bin = 0; bin < COUNT(limits); bin++)
        print_message("up to %g: %d of %d\n", limits[bin], warned[bin], count[bin]);
    assert_at_most(warned[0], 0.1 * count[0]);
    assert_at_most(count[3] - warned[3], 0.1 * count[3]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hot_layer_is_seen_under_the_face_that_lets_it_out),
        cmocka_unit_test(the_edge_of_a_source_is_a_layer_too),
        cmocka_unit_test(wide_cells_at_a_dark_face_are_quiet),
        cmocka_unit_test(a_beam_is_followed_to_where_it_lands),
        cmocka_unit_test(a_slanted_beam_is_seen_on_the_side_of_a_block),
        cmocka_unit_test(a_spot_gets_a_warning_just_if_it_is_wrong),
        cmocka_unit_test(a_small_box_spoils_only_the_flux_beside_it),
        cmocka_unit_test(a_void_counts_if_it_carries_light_sideways),
        cmocka_unit_test(a_peaked_kernel_needs_delta_m_only_under_a_beam),
        cmocka_unit_test(the_radiance_back_toward_a_beam_is_right_or_warned_of),
        cmocka_unit_test(a_negative_result_counts_unless_a_source_was_negative),
        cmocka_unit_test(a_response_is_judged_by_its_own_sources),
        cmocka_unit_test(wrong_slabs_get_a_warning_and_right_ones_seldom),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    pnbc_warnings_destroy(latest);
    return failed;
}
