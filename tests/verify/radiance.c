/* Radiances: of a half space in each direction, and of the example `cloud` in each column. */
#include "core/quadrature.h"
#include "support/program.h"
#include "verify/problem.h"

enum { ANGLES = 200, ITERATIONS = 100 };

/* Chandrasekhar's function for isotropic scattering, from its integral equation
 * 1 / H(mu) = sqrt(1 - albedo) + (albedo / 2) integral of nu H(nu) / (mu + nu) d nu. */
static double h_function(double albedo, double mu) {
    double nu[ANGLES + 1], weight[ANGLES], h[ANGLES + 1];
    pnbci_gauss(ANGLES, 0, 1, nu, weight);
    nu[ANGLES] = mu;
    for (int i = 0; i <= ANGLES; i++)
        h[i] = 1;
    for (int iteration = 0; iteration < ITERATIONS; iteration++)
        for (int i = 0; i <= ANGLES; i++) {
            double integral = 0;
            for (int j = 0; j < ANGLES; j++)
                integral += weight[j] * nu[j] * h[j] / (nu[i] + nu[j]);
            h[i] = 1 / (sqrt(1 - albedo) + albedo / 2 * integral);
        }
    return h[ANGLES];
}

/* The tolerance is relative. */
static void compare_radiances(report_fn *report, int degree, double tolerance) {
    const double albedo = 0.9, cosines[] = {1, 0.5, 0.2};
    problem p = problem_slab(degree, 120, 20, 200);
    problem_fill(&p, 1 - albedo, albedo, 0);
    problem_light(&p, PNBC_FACE_Z_LOW, 1);
    problem_settle(&p);
    pnbc_warnings *warnings;
    check(pnbc_warnings_create(&warnings));
    for (size_t i = 0; i < sizeof cosines / sizeof *cosines; i++) {
        const double mu = cosines[i], direction[3] = {sqrt(1 - mu * mu), 0, -mu};
        const double exact =
            albedo * h_function(albedo, mu) * h_function(albedo, 1) / (4 * PNBCI_PI * (1 + mu));
        double value;
        check(pnbc_rhs_radiance(p.rhs, 0, p.u, (double[]){0, 0, 0}, direction, 1, &value, 1));
        check(pnbc_warnings_check_points(warnings, p.rhs, 0, 0, p.u, (double[]){0, 0, 0}, direction,
                                         &value, 1));
        report(comparison_of(comparison_named("half space, P%d, radiance at mu = %g", degree, mu),
                             value, exact, tolerance * exact));
    }
    check_no_warnings(warnings);
    pnbc_warnings_destroy(warnings);
    problem_free(&p);
}

void verify_radiance(report_fn *report) {
    compare_radiances(report, 15, 2e-3);
    compare_radiances(report, 63, 2e-4);
}

static void compare_cloud(report_fn *report, const table *reference, int experiment, int zenith) {
    const char *const names[2][3] = {{"R", "T", "Iu"}, {"R", "Iu", "Id"}};
    const program run = program_run("cloud zenith=%d out=" SCRATCH "cloud.csv", zenith);
    program_check_quiet(&run);
    table t = table_read(SCRATCH "cloud.csv");
    for (int k = 0; k < 3; k++) {
        const char *name = names[experiment - 1][k];
        char column[16];
        double mean = 0, square = 0;
        (void)snprintf(column, sizeof column, "exp%d_%s", experiment, name);
        for (int i = 0; i < reference->rows; i++) {
            const double expected = table_number(reference, i, column);
            mean += expected / reference->rows;
            square += pow(table_number(&t, i, name) - expected, 2) / reference->rows;
        }
        if (k == 0)
            report(comparison_of(comparison_named("step cloud, sun at %d, mean R", zenith),
                                 program_value(&run, "reflectance"), mean, 0.002));
        report(
            comparison_of(comparison_named("step cloud, sun at %d, rms error of %s", zenith, name),
                          sqrt(square), 0, name[1] == 'd' ? 0.02 : 0.01));
    }
    table_free(&t);
}

void verify_step_cloud(report_fn *report) {
    table reference = table_read("tests/reference/step_cloud.csv");
    compare_cloud(report, &reference, 1, 0);
    compare_cloud(report, &reference, 2, 60);
    table_free(&reference);
}
