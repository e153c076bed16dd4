/* The cost of a steady solve to 1e-8, set-up included. A unit box in vacuum scatters isotropically,
 * with a source in [0.05, 0.22] along each axis. A hollow one is void in [0.25, 0.75]. */
#include "bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;
    int axes, degree, cells;
    double thickness;
    bool hollow, on_threads;
} steady_case;

static const steady_case cases[] = {{"steady_2d_100", 2, 7, 128, 100, false, false},
                                    {"steady_2d_10", 2, 7, 128, 10, false, true},
                                    {"steady_2d_0.1", 2, 7, 128, 0.1, false, false},
                                    {"steady_2d_void", 2, 7, 64, 10, true, false},
                                    {"steady_3d_p1_100", 3, 1, 96, 100, false, false},
                                    {"steady_3d_p3_100", 3, 3, 64, 100, false, true},
                                    {"steady_3d_10", 3, 7, 32, 10, false, true},
                                    {"steady_3d_1", 3, 7, 32, 1, false, false},
                                    {"steady_3d_void", 3, 7, 32, 10, true, false}};

static pnbc_field *create_block(int axes, double around, double low, double high, double inside) {
    pnbc_field *field = NULL;
    must(pnbc_field_create(around, &field));
    if (inside != around)
        must(pnbc_field_set_box(field, (double[]){low, axes == 3 ? low : -1, low},
                                (double[]){high, axes == 3 ? high : 1, high}, inside));
    return field;
}

static void add_source(pnbc_rhs *rhs, int axes) {
    pnbc_field *where = create_block(axes, 0, 0.05, 0.22, 1);
    pnbc_distribution *isotropic = NULL;
    pnbc_source *source = NULL;
    must(pnbc_distribution_create_isotropic(1, &isotropic));
    must(pnbc_source_create(isotropic, &source));
    must(pnbc_source_set_profile(source, where));
    must(pnbc_rhs_add_source(rhs, source));
    pnbc_source_destroy(source);
    pnbc_distribution_destroy(isotropic);
    pnbc_field_destroy(where);
}

static pnbc_rhs *build_box(const steady_case *c) {
    pnbc_field *density =
        create_block(c->axes, c->thickness, 0.25, 0.75, c->hollow ? 0 : c->thickness);
    pnbc_basis *basis = NULL;
    pnbc_sbp *axis = NULL;
    pnbc_material *material = NULL;
    pnbc_rhs *rhs = NULL;
    must(pnbc_basis_create(c->degree, &basis));
    must(pnbc_sbp_create(2, c->cells, 0, 1, &axis));
    must(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, axis, c->axes == 3 ? axis : NULL, axis,
                         &rhs));
    must(pnbc_material_create(0, 1, &material));
    must(pnbc_rhs_add_material(rhs, material, density));
    add_source(rhs, c->axes);
    pnbc_material_destroy(material);
    pnbc_sbp_destroy(axis);
    pnbc_basis_destroy(basis);
    pnbc_field_destroy(density);
    return rhs;
}

/* The best of as many new solvers as fit in a second. */
static double time_solve(pnbc_rhs *rhs, int threads, double *u, int64_t *iterations) {
    int64_t size = 0;
    double best = HUGE_VAL, residual;
    must(pnbc_rhs_size(rhs, &size));
    must(pnbc_rhs_set_threads(rhs, threads));
    for (const double end = now() + 1; now() < end;) {
        pnbc_steady *steady = NULL;
        memset(u, 0, (size_t)size * sizeof *u);
        must(pnbc_steady_create(&steady));
        const double start = now();
        must(pnbc_steady_solve(steady, rhs, 0, u));
        best = fmin(best, now() - start);
        must(pnbc_steady_result(steady, iterations, &residual));
        pnbc_steady_destroy(steady);
    }
    return best;
}

static double time_evaluation(pnbc_rhs *rhs, const double *u) {
    double best = HUGE_VAL, *f = NULL;
    must(pnbc_rhs_create_state(rhs, &f));
    for (int round = 0; round < 9; round++) {
        const double start = now();
        must(pnbc_rhs_eval(rhs, 0, u, f));
        best = fmin(best, now() - start);
    }
    pnbc_state_destroy(f);
    return best;
}

void report_steady(void) {
    for (const steady_case *c = cases; c < cases + sizeof cases / sizeof *c; c++) {
        pnbc_rhs *rhs = build_box(c);
        double *u = NULL;
        int64_t iterations = 0;
        must(pnbc_rhs_create_state(rhs, &u));
        const double seconds = time_solve(rhs, 1, u, &iterations);
        printf("%s iterations %d\n", c->name, (int)iterations);
        printf("%s seconds %.3g\n", c->name, seconds);
        printf("%s evaluations %.0f\n", c->name, seconds / time_evaluation(rhs, u));
        if (c->on_threads)
            printf("%s speedup_on_2_threads %.2f\n", c->name,
                   seconds / time_solve(rhs, 2, u, &iterations));
        pnbc_state_destroy(u);
        pnbc_rhs_destroy(rhs);
    }
}
