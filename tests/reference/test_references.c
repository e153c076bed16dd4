/* The tests' own references, against published tables, closed forms and each other. */
#include "support/check.h"
#include "support/description_library.h"
#include "support/doubling.h"
#include "support/monte_carlo.h"
#include "support/table.h"
#include "support/untidy.h"

static const double PI = 3.14159265358979323846;

/* Within four standard errors, which must themselves be small. `spread` is the expected value's. */
static void assert_agrees(const ref_readings *r, int d, double expected, double spread) {
    assert_at_most(r->error[d], 0.03 * expected);
    assert_close(r->value[d], expected, 4 * hypot(r->error[d], spread));
}

/* A unit current on a uniform slab, as a beam, or diffuse if mu0 is NaN. It reads both outflows. */
static ref_problem uniform_slab(double depth, double albedo, double g, double mu0, double index) {
    const ref_source beam = {REF_BEAM, REF_Z_LOW, 1 / mu0,
                             .direction = {sqrt(1 - mu0 * mu0), 0, mu0}};
    const ref_source diffuse = {REF_INFLOW, REF_Z_LOW, .strength = 1 / PI};
    return (ref_problem){
        .box.high[2] = depth,
        .wall = {[REF_Z_LOW] = {REF_FRESNEL, index}, [REF_Z_HIGH] = {REF_FRESNEL, index}},
        .materials = 1,
        .material[0].group[0] = {1 - albedo, albedo, g},
        .sources = 1,
        .source[0] = isnan(mu0) ? diffuse : beam,
        .detectors = 2,
        .detector = {{.kind = REF_LEAVING, .face = REF_Z_LOW},
                     {.kind = REF_LEAVING, .face = REF_Z_HIGH}}};
}

static void both_meet_van_de_hulst(void **state) {
    (void)state;
    table t = table_read("tests/reference/van_de_hulst_slabs.csv");
    for (int row = 0; row < t.rows; row++) {
        const ref_problem slab =
            uniform_slab(table_number(&t, row, "tau"), table_number(&t, row, "albedo"),
                         table_number(&t, row, "g"), table_number(&t, row, "mu0"), 1);
        const ref_readings exact = doubling(&slab, DOUBLING_DIRECTIONS);
        const ref_readings random = monte_carlo(&slab, 1, 5e-3, 1e6);
        for (int d = 0; d < 2; d++) {
            const double published = table_number(&t, row, d ? "published_T" : "published_R");
            assert_close(exact.value[d], published, 5e-6);
            assert_agrees(&random, d, published, 0);
        }
    }
    table_free(&t);
}

static void both_meet_the_half_spaces_under_a_smooth_surface(void **state) {
    (void)state;
    table t = table_read("tests/reference/halfspace_albedo.csv");
    for (int row = 0; row < t.rows; row++) {
        const ref_problem deep =
            uniform_slab(60, table_number(&t, row, "albedo"), 0, table_number(&t, row, "mu0"),
                         table_number(&t, row, "n"));
        const double diffuse =
            table_number(&t, row, "reflectance") - table_number(&t, row, "specular");
        const ref_readings random = monte_carlo(&deep, 2, 0, 0);
        assert_close(doubling(&deep, DOUBLING_DIRECTIONS).value[0], diffuse, 1e-6);
        assert_agrees(&random, 0, diffuse, 0);
    }
    table_free(&t);
}

/* Volume sources, a mirror, a void and planes. */
static void doubling_meets_the_currents_of_reeds_problem(void **state) {
    (void)state;
    ref_problem reed = {
        .box.high[2] = 8,
        .wall[REF_Z_LOW].kind = REF_MIRROR,
        .materials = 2,
        .material = {{.group[0].absorption = 1,
                      .density = {.boxes = 2, .box = {{{.high[2] = 3}, 5}, {{.high[2] = 2}, 50}}}},
                     {.group[0] = {0.1, 0.9, 0},
                      .density = {.boxes = 1, .box = {{{{0, 0, 5}, {0, 0, 8}}, 1}}}}},
        .sources = 2,
        .source = {{.strength = 50 / (4 * PI), .region.high[2] = 2},
                   {.strength = 1 / (4 * PI), .region = {{0, 0, 5}, {0, 0, 6}}}},
        .detectors = 2};
    table t = table_read("tests/reference/reed.csv");
    for (int row = 2; row < t.rows - 1; row += 4) {
        for (int d = 0; d < 2; d++)
            reed.detector[d] =
                (ref_detector){REF_PLANE, REF_Z_LOW + d, .position = table_number(&t, row, "x")};
        const ref_readings r = doubling(&reed, DOUBLING_DIRECTIONS);
        assert_close(r.value[1] - r.value[0], table_number(&t, row, "current"), 1e-6);
    }
    table_free(&t);
}

static void doubling_has_converged(void **state) {
    (void)state;
    for (int number = 0; number < TRIALS(6); number++) {
        const ref_problem slab = untidy_slab(number);
        const ref_readings usual = doubling(&slab, DOUBLING_DIRECTIONS), fine = doubling(&slab, 36);
        for (int d = 0; d < slab.detectors; d++)
            assert_close(usual.value[d] / fine.value[d], 1, DOUBLING_ERROR);
    }
}

/* The differences, in standard errors, must have a root mean square of about 1. */
static void monte_carlo_meets_doubling_within_its_standard_errors(void **state) {
    (void)state;
    double squares = 0;
    int count = 0;
    for (int number = 0; number < (SLOW_BUILD ? 8 : 28); number++) {
        const ref_problem slab = untidy_slab(number);
        if (strcmp(slab.kind, "thick") == 0)
            continue;
        const ref_readings exact = doubling(&slab, 16);
        const ref_readings random = monte_carlo(&slab, (uint64_t)number + 100, 0, 0);
        for (int d = 0; d < slab.detectors; d++) {
            const double error = hypot(random.error[d], DOUBLING_ERROR * exact.value[d]);
            const double deviation = (random.value[d] - exact.value[d]) / error;
            assert_close(deviation, 0, 4);
            squares += deviation * deviation;
            count++;
        }
    }
    assert_close(sqrt(squares / count), 1, SLOW_BUILD ? 0.45 : 0.25);
}

/* A slanted beam on a periodic axis, read in pairs of columns. */
static void monte_carlo_meets_the_step_cloud(void **state) {
    (void)state;
    ref_problem cloud = {
        .box.high = {32, 0, 16},
        .wall = {{REF_PERIODIC, 0}, {REF_PERIODIC, 0}},
        .materials = 1,
        .material[0] = {.group[0] = {0, 1. / 16, 0.85},
                        .density = {.block.high[0] = 32, .counts = {2, 1, 1}, .voxels = {2, 18}}},
        .sources = 1,
        .source[0] = {REF_BEAM, REF_Z_LOW, 2, .direction = {sqrt(0.75), 0, 0.5}},
        .detectors = 8};
    for (int d = 0; d < 8; d++)
        cloud.detector[d] = (ref_detector){REF_LEAVING, REF_Z_LOW,
                                           .region = {.low[0] = 4 * d, .high[0] = 4 * d + 2}};
    const ref_readings r = monte_carlo(&cloud, 3, 0, 2e6);
    table t = table_read("tests/reference/step_cloud.csv");
    for (int d = 0; d < 8; d++)
        assert_agrees(
            &r, d, table_number(&t, 4 * d, "exp2_R") + table_number(&t, 4 * d + 1, "exp2_R"), 1e-3);
    table_free(&t);
}

/* A quarter of the cube, between two mirrors. */
static void monte_carlo_meets_the_tissue_cube(void **state) {
    (void)state;
    const ref_wall skin = {REF_FRESNEL, 1.37}, mirror = {REF_MIRROR, 0};
    const double entering = 1 - pow(0.37 / 2.37, 2);
    const ref_problem cube = {
        .box.high = {30, 30, 60},
        .wall = {mirror, skin, mirror, skin, skin, skin},
        .materials = 1,
        .material[0].group[0] = {0.005, 1, 0.01},
        .sources = 1,
        .source[0] = {REF_BEAM, REF_Z_LOW, 0.25 / entering, {0, 0, 1}, .region.high = {2, 2, 0}},
        .detectors = 2,
        .detector = {{.kind = REF_ABSORBED}, {REF_FLUX, .region = {{0, 0, 5}, {1, 1, 6}}}}};
    const ref_readings r = monte_carlo(&cube, 4, 0, 0);
    table t = table_read("tests/reference/tissue_cube.csv");
    assert_agrees(&r, 0, table_number(&t, 0, "value"), 0);
    assert_agrees(&r, 1, 4 * table_number(&t, 1, "value"), 0);
    table_free(&t);
}

/* Every chord in a sphere or a cylinder meets the surface at the same angle, so a ray from outside
 * loses the same share on each. */
static void a_beam_is_refracted_into_a_round_body(void **state) {
    (void)state;
    const double index = 1.5, offset = 0.8, inside = sqrt(1 - pow(offset / index, 2));
    const double outside = sqrt(1 - offset * offset), angle = acos(outside) - acos(inside);
    const double sum = acos(outside) + acos(inside), passed = exp(-0.3 * 2 * inside);
    const double reflected = (pow(sin(angle) / sin(sum), 2) + pow(tan(angle) / tan(sum), 2)) / 2;
    const double leaving = pow(1 - reflected, 2) * passed / (1 - reflected * passed);
    for (int solid = 0; solid < 2; solid++) {
        const ref_problem drop = {
            .box = {{-2, -2, -2}, {2, 2, 2}},
            .body = {1, .round = {true, solid, true}},
            .wall[REF_SURFACE] = {REF_FRESNEL, index},
            .materials = 1,
            .material[0].group[0].absorption = 0.3,
            .sources = 1,
            .source[0] = {REF_BEAM,
                          REF_Z_LOW,
                          1 / (2 * PI * 1e-8),
                          {0, 0, 1},
                          .centre[0] = offset,
                          .width = 1e-4},
            .detectors = 2,
            .detector = {{.kind = REF_LEAVING, .face = REF_SURFACE}, {.kind = REF_ABSORBED}}};
        const ref_readings r = monte_carlo(&drop, 5, 0, 0);
        assert_agrees(&r, 0, leaving, 0);
        assert_agrees(&r, 1, 1 - reflected - leaving, 0);
    }
}

/* Under uniform emission and walls that lose nothing, the flux is that of an infinite medium. */
static ref_problem closed_box(void) {
    return (ref_problem){.box.high = {1, 0, 2},
                         .wall = {{REF_PERIODIC, 0},
                                  {REF_PERIODIC, 0},
                                  [REF_Z_LOW] = {REF_LAMBERT, 1},
                                  [REF_Z_HIGH] = {REF_SPECULAR, 1}},
                         .materials = 1,
                         .material[0] = {{{0.5, 2, 0.7}, {0.2, 1, -0.3}}, .yield = 0.6},
                         .sources = 1,
                         .source[0].strength = 1 / (8 * PI),
                         .detectors = 2};
}

static void a_second_group_gets_the_yield(void **state) {
    (void)state;
    ref_problem dye = closed_box();
    dye.detector[1].group = 1;
    const ref_readings r = monte_carlo(&dye, 6, 0, 0);
    assert_agrees(&r, 0, 1 / 0.5, 0);
    assert_agrees(&r, 1, 0.6 / 0.2, 0);
}

/* After a pulse, the flux is speed exp(-k t) times the mean of exp(k t) over the pulse. */
static void gates_follow_the_decay_of_a_pulse(void **state) {
    (void)state;
    const double speed = 3, k = 0.5 * speed, instant = 1, duration = 0.15;
    const double means[] = {1, exp(pow(k * duration, 2) / 2), expm1(k * duration) / (k * duration)};
    for (int pulse = REF_FLASH; pulse <= REF_SQUARE_PULSE; pulse++) {
        ref_problem box = closed_box();
        box.speed = speed;
        box.end = 3;
        box.source[0].pulse = (ref_pulse)pulse;
        box.source[0].instant = instant;
        box.source[0].duration = duration;
        box.detector[0] = (ref_detector){REF_FLUX, .gate = {1.7, 9}};
        box.detector[1] = (ref_detector){REF_PLANE, REF_Z_LOW, 0.4, .gate = {1.7, 3}};
        const ref_readings r = monte_carlo(&box, 7, 0, 3e5);
        const double flux = speed / k * means[pulse] * (exp(-k * 0.7) - exp(-k * 2));
        assert_agrees(&r, 0, flux, 0);
        assert_agrees(&r, 1, flux / 2 / 4, 0);
    }
}

static void the_tables_are_those_of_the_generator(void **state) {
    (void)state;
    for (int i = 0; i < UNTIDY_BOXES + UNTIDY_PULSES; i += SLOW_BUILD ? 37 : 7) {
        const int pulse = i - UNTIDY_BOXES;
        const ref_problem problem = pulse < 0 ? untidy_box(i) : untidy_pulse(pulse);
        const ref_readings kept = pulse < 0 ? untidy_box_readings(i) : untidy_pulse_readings(pulse);
        const ref_readings again = monte_carlo(&problem, 1000, 0, 0);
        for (int d = 0; d < problem.detectors; d++)
            assert_close(again.value[d], kept.value[d], 4 * hypot(again.error[d], kept.error[d]));
    }
}

static void the_library_is_given_the_same_problem(void **state) {
    (void)state;
    const int slabs[] = {0, 1, 3, 5, 7, 13};
    for (int i = 0; i < COUNT(slabs); i++) {
        ref_problem slab = untidy_slab(slabs[i]);
        slab.degree = 23;
        slab.order = 4;
        posed_problem posed = pose_graded(&slab, 0.01);
        const ref_readings got = posed_readings(&posed, &slab, PNBC_METHOD_STRANG);
        const ref_readings exact = doubling(&slab, 16);
        for (int d = 0; d < slab.detectors; d++)
            assert_close(got.value[d] / exact.value[d], 1, 5e-3);
        posed_free(&posed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_meet_van_de_hulst),
        cmocka_unit_test(both_meet_the_half_spaces_under_a_smooth_surface),
        cmocka_unit_test(doubling_meets_the_currents_of_reeds_problem),
        cmocka_unit_test(doubling_has_converged),
        cmocka_unit_test(monte_carlo_meets_doubling_within_its_standard_errors),
        cmocka_unit_test(monte_carlo_meets_the_step_cloud),
        cmocka_unit_test(monte_carlo_meets_the_tissue_cube),
        cmocka_unit_test(a_beam_is_refracted_into_a_round_body),
        cmocka_unit_test(a_second_group_gets_the_yield),
        cmocka_unit_test(gates_follow_the_decay_of_a_pulse),
        cmocka_unit_test(the_tables_are_those_of_the_generator),
        cmocka_unit_test(the_library_is_given_the_same_problem),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
