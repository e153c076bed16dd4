#include "support/states.h"

int64_t state_size(const pnbc_rhs *rhs) {
    int64_t size = 0;
    assert_ok(pnbc_rhs_size(rhs, &size));
    return size;
}

double *new_copy(const double *values, int64_t count) {
    return memcpy(new_doubles(count), values, (size_t)count * sizeof *values);
}

pnbc_source *create_uniform_source(pnbc_distribution *distribution) {
    pnbc_source *source = NULL;
    assert_ok(pnbc_source_create(distribution, &source));
    pnbc_distribution_destroy(distribution);
    return source;
}

pnbc_source *create_collimated_source(const double direction[3]) {
    pnbc_distribution *distribution = NULL;
    assert_ok(pnbc_distribution_create_collimated(direction, 1, &distribution));
    return create_uniform_source(distribution);
}

pnbc_source *create_isotropic_source(double intensity) {
    pnbc_distribution *distribution = NULL;
    assert_ok(pnbc_distribution_create_isotropic(intensity, &distribution));
    return create_uniform_source(distribution);
}

double *new_isotropic_state(pnbc_rhs *rhs, double intensity) {
    pnbc_source *source = create_isotropic_source(intensity);
    double *u = new_doubles(state_size(rhs));
    assert_ok(pnbc_rhs_set_state(rhs, source, 0, u));
    pnbc_source_destroy(source);
    return u;
}

double *new_terms(pnbc_rhs *rhs, int terms, double t, const double *u) {
    double *y = new_doubles(state_size(rhs));
    assert_ok(pnbc_rhs_accumulate(rhs, terms, t, u, 0, 1, y));
    return y;
}

double largest_size(int64_t count, const double *values) {
    double *zeros = new_doubles(count);
    const double largest = largest_difference(count, values, zeros);
    free(zeros);
    return largest;
}

double state_dot(pnbc_rhs *rhs, double t, const double *u, const double *v) {
    double product = NAN;
    assert_ok(pnbc_rhs_dot(rhs, t, u, v, &product));
    return product;
}

double state_energy(pnbc_rhs *rhs, double t, const double *u) {
    double energy = NAN;
    assert_ok(pnbc_rhs_energy(rhs, t, u, &energy));
    return energy;
}

double state_particles(pnbc_rhs *rhs, double t, const double *u) {
    double particles = NAN;
    assert_ok(pnbc_rhs_particles(rhs, t, u, &particles));
    return particles;
}

double safe_step(pnbc_rhs *rhs, double t) {
    double step = NAN;
    assert_ok(pnbc_rhs_safe_step(rhs, t, &step));
    return step;
}

int64_t advance_state(pnbc_method method, pnbc_rhs *rhs, double t, double end, double max_step,
                      double *u) {
    pnbc_stepper *stepper = NULL;
    int64_t steps = 0;
    assert_ok(pnbc_stepper_create(method, &stepper));
    assert_ok(pnbc_stepper_set_max_step(stepper, max_step));
    assert_ok(pnbc_stepper_advance(stepper, rhs, end, &t, u));
    assert_true(t == end);
    assert_ok(pnbc_stepper_steps(stepper, &steps));
    pnbc_stepper_destroy(stepper);
    return steps;
}

void rk4_steps(pnbc_rhs *rhs, double t, double step, int steps, double *u) {
    static const double node[] = {0, 0.5, 0.5, 1}, weight[] = {1, 2, 2, 1};
    const int64_t n = state_size(rhs);
    double *start = new_doubles(3 * n), *stage = start + n, *slope = stage + n;
    for (int k = 0; k < steps; k++) {
        memcpy(start, u, (size_t)n * sizeof *u);
        for (int s = 0; s < 4; s++) {
            for (int64_t i = 0; i < n; i++)
                stage[i] = start[i] + node[s] * step * slope[i];
            assert_ok(pnbc_rhs_eval(rhs, t + (k + node[s]) * step, stage, slope));
            for (int64_t i = 0; i < n; i++)
                u[i] += weight[s] / 6 * step * slope[i];
        }
    }
    free(start);
}

void rk4_advance(pnbc_rhs *rhs, double t, double end, double share, double *u) {
    const double longest = share * fmin(safe_step(rhs, t), safe_step(rhs, end));
    const int steps = (int)ceil(fabs(end - t) / longest);
    rk4_steps(rhs, t, (end - t) / steps, steps, u);
}

void assert_adjoint(uint64_t *seed, pnbc_rhs *rhs, double t) {
    const int64_t n = state_size(rhs);
    double *u = random_doubles(seed, n), *v = random_doubles(seed, n), *y = random_doubles(seed, n);
    double *ju = new_terms(rhs, PNBC_TERMS_OPERATOR, t, u);
    assert_ok(pnbc_rhs_apply_adjoint(rhs, t, v, y));
    const double scale = sqrt(state_energy(rhs, t, ju) * state_energy(rhs, t, v));
    assert_close(state_dot(rhs, t, u, y), state_dot(rhs, t, ju, v), 1e-14 * scale);
    free(ju);
    free(y);
    free(v);
    free(u);
}

void assert_relaxation_solve(uint64_t *seed, pnbc_rhs *rhs, double t, double gamma) {
    const int64_t n = state_size(rhs);
    double *b = random_doubles(seed, n), *x = random_doubles(seed, n);
    assert_ok(pnbc_rhs_solve_relaxation(rhs, t, gamma, b, x));
    double *product = new_copy(x, n);
    assert_ok(pnbc_rhs_accumulate(rhs, PNBC_TERMS_RELAXATION, t, x, 1, -gamma, product));
    assert_at_most(largest_difference(n, product, b), 1e-13);
    assert_ok(pnbc_rhs_solve_relaxation(rhs, t, gamma, b, b));
    assert_same_bits(b, x, n);
    free(product);
    free(x);
    free(b);
}

void assert_csr_matches(uint64_t *seed, pnbc_rhs *rhs, double t) {
    int64_t n, entries;
    assert_ok(pnbc_rhs_size(rhs, &n));
    assert_ok(pnbc_rhs_csr_size(rhs, &entries));
    int64_t *starts = malloc((size_t)(n + 1) * sizeof *starts);
    int64_t *columns = malloc((size_t)entries * sizeof *columns);
    double *values = malloc((size_t)entries * sizeof *values);
    assert_ok(pnbc_rhs_csr(rhs, t, starts, n + 1, columns, values, entries));
    assert_int_equal(starts[0], 0);
    assert_int_equal(starts[n], entries);
    double *u = random_doubles(seed, n), *product = new_doubles(n);
    double *expected = new_terms(rhs, PNBC_TERMS_OPERATOR, t, u);
    for (int64_t i = 0; i < n; i++)
        for (int64_t e = starts[i]; e < starts[i + 1]; e++) {
            assert_true(columns[e] > (e > starts[i] ? columns[e - 1] : -1) && columns[e] < n);
            product[i] += values[e] * u[columns[e]];
        }
    assert_at_most(largest_difference(n, product, expected), 1e-14 * largest_size(n, expected));
    free(expected);
    free(product);
    free(u);
    free(values);
    free(columns);
    free(starts);
}
