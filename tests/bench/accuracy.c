/* The time to reach an error on the periodic pulse, for each order and stepper. */
#include "bench/bench.h"
#include "support/table.h"

#include <math.h>
#include <stdio.h>

enum { LONGEST_TRIAL = 2 }; /* seconds */

typedef struct {
    int order;
    pnbc_method method;
    int64_t cells;
    double step; /* the longest allowed, over the spacing */
    double seconds, error;
} trial;

static int gaussian(const double x[3], double *value, void *user) {
    (void)user;
    *value = exp(-(x[0] * x[0] + x[1] * x[1]) / (2 * 0.15 * 0.15));
    return 0;
}

static pnbc_rhs *build_pulse(const trial *t) {
    pnbc_basis *basis = NULL;
    pnbc_sbp *axis = NULL;
    pnbc_material *material = NULL;
    pnbc_rhs *rhs = NULL;
    must(pnbc_basis_create(5, &basis));
    must(pnbc_sbp_create_periodic(t->order, t->cells, -1, 1, &axis));
    must(pnbc_material_create(0.3, 1, &material));
    must(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, axis, axis, NULL, &rhs));
    must(pnbc_rhs_set_threads(rhs, 1));
    must(pnbc_rhs_add_material(rhs, material, NULL));
    pnbc_material_destroy(material);
    pnbc_sbp_destroy(axis);
    pnbc_basis_destroy(basis);
    return rhs;
}

static double *start_pulse(pnbc_rhs *rhs) {
    const double unit = 1;
    pnbc_distribution *first_moment = NULL;
    pnbc_field *profile = NULL;
    pnbc_source *source = NULL;
    double *u = NULL;
    must(pnbc_distribution_create_moments(&unit, 1, &first_moment));
    must(pnbc_field_create_function(gaussian, NULL, PNBC_SAMPLING_SMOOTH, &profile));
    must(pnbc_source_create(first_moment, &source));
    must(pnbc_source_set_profile(source, profile));
    must(pnbc_rhs_create_state(rhs, &u));
    must(pnbc_rhs_set_state(rhs, source, 0, u));
    pnbc_source_destroy(source);
    pnbc_field_destroy(profile);
    pnbc_distribution_destroy(first_moment);
    return u;
}

/* The time includes the set-up. The error is the largest at the points of the table. */
static void run_trial(trial *t, const table *reference) {
    const double start = now();
    pnbc_rhs *rhs = build_pulse(t);
    double *u = start_pulse(rhs), time = 0;
    pnbc_stepper *stepper = NULL;
    must(pnbc_stepper_create(t->method, &stepper));
    must(pnbc_stepper_set_max_step(stepper, t->step * 2 / (double)t->cells));
    must(pnbc_stepper_advance(stepper, rhs, 0.8, &time, u));
    t->seconds = now() - start;
    t->error = 0;
    for (int row = 0; row < reference->rows; row++) {
        const double x[3] = {table_number(reference, row, "x"), table_number(reference, row, "y")};
        double value = 0;
        must(pnbc_rhs_moment_at(rhs, 0, u, x, 1, &value, 1));
        t->error = fmax(t->error, fabs(value - table_number(reference, row, "u00")));
    }
    pnbc_stepper_destroy(stepper);
    pnbc_state_destroy(u);
    pnbc_rhs_destroy(rhs);
}

/* The quickest trial within the error, over grids that grow by a fifth. Above order 2, shorter
 * steps on a coarser grid can win. */
static trial quickest(int order, pnbc_method method, double error, const table *reference) {
    trial best = {.seconds = LONGEST_TRIAL};
    for (int shorter = order == 2 ? 0 : 3; shorter >= 0; shorter--) {
        trial t = {order, method, 12, 2 * pow(0.25, shorter), 0, INFINITY};
        for (; t.error > error && t.seconds < best.seconds; t.cells += t.cells / 5) {
            run_trial(&t, reference);
            if (t.error <= error && t.seconds < best.seconds)
                best = t;
        }
    }
    return best;
}

static void print_trial(int digits, int order, pnbc_method method, const trial *t) {
    printf("accuracy 1e-%d order %d %s ", digits, order,
           method == PNBC_METHOD_RK4 ? "rk4" : "strang");
    if (t->cells)
        printf("cells %d max_step %g error %.1e seconds %.2g\n", (int)t->cells, t->step, t->error,
               t->seconds);
    else
        printf("not reached in %d seconds\n", LONGEST_TRIAL);
    fflush(stdout);
}

static const char *const reference_file = "tests/reference/periodic_pulse.csv";

void report_accuracy(void) {
    table reference = table_read(reference_file);
    for (int digits = 3; digits <= 6; digits += 3)
        for (int order = 2; order <= 6; order += 2)
            for (pnbc_method method = PNBC_METHOD_STRANG; method <= PNBC_METHOD_RK4; method++) {
                const trial t = quickest(order, method, pow(10, -digits), &reference);
                print_trial(digits, order, method, &t);
            }
    table_free(&reference);
}

/* One long run for each stepper, on the grid that the error of a coarse one predicts. */
void report_slow_accuracy(void) {
    table reference = table_read(reference_file);
    for (pnbc_method method = PNBC_METHOD_STRANG; method <= PNBC_METHOD_RK4; method++) {
        trial t = {.order = 2, .method = method, .cells = 400, .step = 2};
        run_trial(&t, &reference);
        t.cells = (int64_t)(1.02 * (double)t.cells * sqrt(t.error / 1e-6));
        run_trial(&t, &reference);
        print_trial(6, t.order, method, &t);
    }
    table_free(&reference);
}
