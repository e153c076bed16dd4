/* What a body costs: a ball of tissue that nearly fills its box, against that box full of the same
 * tissue. Both have Fresnel walls, a density in every cell, and one thread. */
#include "bench/bench.h"

#include <math.h>
#include <stdio.h>

static const struct {
    const char *name;
    int degree;
    int64_t cells[3];
} cases[] = {{"body_2d_p7", 7, {128, 0, 128}},
             {"body_3d_p1", 1, {48, 48, 48}},
             {"body_3d_p3", 3, {48, 48, 48}},
             {"body_3d_p7", 7, {32, 32, 32}}};

static int ball(const double x[3], double *value, void *user) {
    const int64_t *cells = user;
    *value = 0.975 - hypot(hypot(x[0] - 0.5, cells[1] ? x[1] - 0.5 : 0), x[2] - 0.5);
    return 0;
}

/* The unit box stands for 40 mm. A small cube glows under its top. */
static pnbc_rhs *create_tissue(int degree, int64_t cells[3], bool round) {
    pnbc_rhs *rhs =
        build(&(problem){.degree = degree, .cells = {cells[0], cells[1], cells[2]}, .voxels = 1});
    pnbc_material *tissue = NULL;
    pnbc_field *shape = NULL, *cube = NULL;
    pnbc_distribution *glow = NULL;
    pnbc_source *source = NULL;
    must(pnbc_material_create(0.4, 400, &tissue));
    must(pnbc_material_set_henyey_greenstein(tissue, 0.9));
    must(pnbc_rhs_set_material(rhs, 0, tissue));
    must(pnbc_field_create_function(ball, cells, PNBC_SAMPLING_SMOOTH, &shape));
    must(pnbc_rhs_set_body(rhs, round ? shape : NULL, 0));
    for (pnbc_face face = PNBC_FACE_X_LOW; face <= PNBC_FACE_SURFACE; face++)
        if (face == PNBC_FACE_SURFACE ? round : cells[face / 2] > 0)
            must(pnbc_rhs_set_wall(rhs, face, PNBC_WALL_FRESNEL, 1.37));
    must(pnbc_field_create(0, &cube));
    must(pnbc_field_set_box(cube, (double[]){0.45, cells[1] ? 0.45 : 0, 0.8},
                            (double[]){0.55, 0.55, 0.9}, 1));
    must(pnbc_distribution_create_isotropic(1, &glow));
    must(pnbc_source_create(glow, &source));
    must(pnbc_source_set_profile(source, cube));
    must(pnbc_rhs_add_source(rhs, source));
    pnbc_source_destroy(source);
    pnbc_distribution_destroy(glow);
    pnbc_field_destroy(cube);
    pnbc_field_destroy(shape);
    pnbc_material_destroy(tissue);
    return rhs;
}

static void report_case(const char *name, int degree, int64_t cells[3]) {
    pnbc_rhs *rhs[2];
    pnbc_stepper *stepper = NULL;
    double *u[2], step[2] = {HUGE_VAL, HUGE_VAL};
    int64_t iterations[2];
    for (int round = 0; round < 2; round++) {
        pnbc_steady *steady = NULL;
        rhs[round] = create_tissue(degree, cells, round);
        must(pnbc_rhs_create_state(rhs[round], &u[round]));
        must(pnbc_steady_create(&steady));
        must(pnbc_steady_solve(steady, rhs[round], 0, u[round]));
        must(pnbc_steady_result(steady, &iterations[round], &(double){0}));
        pnbc_steady_destroy(steady);
    }
    must(pnbc_rhs_clear_sources(rhs[0]));
    must(pnbc_rhs_clear_sources(rhs[1]));
    must(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    for (int turn = 0; turn < 8; turn++) {
        const int round = turn % 2;
        const double start = now();
        int64_t steps = 0;
        must(pnbc_stepper_advance(stepper, rhs[round], 16.0 / (double)cells[0], &(double){0},
                                  u[round]));
        must(pnbc_stepper_steps(stepper, &steps));
        step[round] = fmin(step[round], (now() - start) / (double)steps);
    }
    printf("%s step_over_box %.2f\n", name, step[1] / step[0]);
    printf("%s iterations_over_box %.2f\n", name, (double)iterations[1] / (double)iterations[0]);
    pnbc_stepper_destroy(stepper);
    for (int round = 0; round < 2; round++) {
        pnbc_state_destroy(u[round]);
        pnbc_rhs_destroy(rhs[round]);
    }
}

void report_bodies(void) {
    for (size_t c = 0; c < sizeof cases / sizeof cases[0]; c++) {
        int64_t cells[3] = {cases[c].cells[0], cases[c].cells[1], cases[c].cells[2]};
        report_case(cases[c].name, cases[c].degree, cells);
    }
}
