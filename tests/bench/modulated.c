/* What modulated light and Jacobians cost, in steady solves of the same block of tissue. One thread
 * runs, and each time includes the solver's set-up. */
#include "bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIBRES = 16 };

/* The unit box stands for 40 mm, and the speed is 1. So this is 100 MHz in tissue. */
static const double frequency = 1e-4 * 40 * 1.4 / 0.2998;

static const struct {
    const char *name;
    int degree;
    int64_t cells[3];
} cases[] = {{"modulated_2d_p7", 7, {128, 0, 128}}, {"modulated_3d_p3", 3, {32, 32, 32}}};

static pnbc_response *create_response(int fibres) {
    pnbc_response *response = NULL;
    pnbc_distribution *down = NULL;
    must(pnbc_response_create(&response));
    must(pnbc_distribution_create_collimated((double[]){0, 0, 1}, 1, &down));
    for (int n = 0; n < fibres; n++) {
        const double x = (n + 0.25) / (fibres + 1);
        pnbc_field *spot = NULL;
        pnbc_source *source = NULL;
        pnbc_detector *detector = NULL;
        must(pnbc_field_create(0, &spot));
        must(pnbc_field_set_box(spot, (double[]){x, -1, -1}, (double[]){x + 0.05, 0.5, 2}, 1));
        must(pnbc_source_create(down, &source));
        must(pnbc_source_set_profile(source, spot));
        must(pnbc_response_add_beam(response, PNBC_FACE_Z_LOW, source));
        must(pnbc_detector_create_leaving(PNBC_FACE_Z_HIGH, &detector));
        must(pnbc_detector_set_profile(detector, spot));
        must(pnbc_response_add_detector(response, detector));
        pnbc_detector_destroy(detector);
        pnbc_source_destroy(source);
        pnbc_field_destroy(spot);
    }
    pnbc_distribution_destroy(down);
    return response;
}

static void report_case(const char *name, int degree, const int64_t cells[3]) {
    pnbc_rhs *rhs =
        build(&(problem){.degree = degree, .cells = {cells[0], cells[1], cells[2]}, .voxels = 1});
    pnbc_material *tissue = NULL;
    pnbc_steady *steady = NULL;
    pnbc_response *one = create_response(1), *many = create_response(FIBRES);
    double readings[2 * FIBRES * FIBRES], plain = HUGE_VAL, modulated = HUGE_VAL;
    must(pnbc_material_create(0.4, 400, &tissue));
    must(pnbc_material_set_henyey_greenstein(tissue, 0.9));
    must(pnbc_material_set_delta_m(tissue, 1));
    must(pnbc_steady_create(&steady));
    for (int turn = 0; turn < 3; turn++) {
        must(pnbc_rhs_set_material(rhs, 0, tissue));
        const double start = now();
        must(pnbc_response_solve(one, steady, rhs, 0, readings, 1));
        const double middle = now();
        must(pnbc_response_solve_modulated(one, steady, rhs, 0, frequency, readings, 2));
        plain = fmin(plain, middle - start);
        modulated = fmin(modulated, now() - middle);
    }
    printf("%s modulated_over_steady %.2f\n", name, modulated / plain);

    const int64_t count = (int64_t)FIBRES * FIBRES;
    const int64_t length = count * cells[0] * (cells[1] > 0 ? cells[1] : 1) * cells[2];
    double *jacobian = malloc((size_t)length * sizeof *jacobian);
    const double start = now();
    must(pnbc_response_solve(many, steady, rhs, 0, readings, count));
    must(pnbc_response_jacobian(many, rhs, (int[]){0}, (pnbc_property[]){PNBC_PROPERTY_DENSITY}, 1,
                                jacobian, length));
    printf("%s jacobian_16_by_16_over_steady %.1f\n", name, (now() - start) / plain);
    free(jacobian);
    pnbc_response_destroy(one);
    pnbc_response_destroy(many);
    pnbc_steady_destroy(steady);
    pnbc_material_destroy(tissue);
    pnbc_rhs_destroy(rhs);
}

void report_modulated(void) {
    for (size_t c = 0; c < sizeof cases / sizeof cases[0]; c++)
        report_case(cases[c].name, cases[c].degree, cases[c].cells);
}
