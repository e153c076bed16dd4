/* Cases that change in time. */
#include "common/lattice.h"
#include "support/published.h"
#include "verify/problem.h"

/* An isotropic Gaussian with this peak of the scalar flux. */
static void set_pulse(problem *p, double peak, double sigma) {
    pnbc_distribution *isotropic;
    check(pnbc_distribution_create_isotropic(peak / (4 * PI), &isotropic));
    pnbc_source *pulse = gaussian_source(isotropic, &sigma);
    check(pnbc_rhs_set_state(p->rhs, pulse, 0, p->u));
    pnbc_source_destroy(pulse);
}

static pnbc_sbp *half_line(int order, int cells, double end) {
    pnbc_sbp *axis;
    check(pnbc_sbp_create(order, cells, 0, end, &axis));
    check(pnbc_sbp_set_mirror(axis, PNBC_END_LOW));
    return axis;
}

void verify_periodic_pulse(report_fn *report) {
    pnbc_sbp *axes[2];
    for (int d = 0; d < 2; d++)
        check(pnbc_sbp_create_periodic(6, 128, -1, 1, &axes[d]));
    problem p = problem_of(evaluator_on(5, axes[0], axes[1], NULL));
    problem_fill(&p, 0.3, 1, 0);
    set_pulse(&p, 1, 0.15); /* the flux then has the values that the table gives for u_0^0 */
    problem_advance(&p, 0.8, 0.005);
    problem_check_quiet(&p, 0);

    table t = table_read("tests/reference/periodic_pulse.csv");
    comparison c = comparison_named("periodic pulse");
    for (int i = 0; i < t.rows; i++)
        comparison_add(&c,
                       problem_value(&p, PNBC_QUANTITY_SCALAR_FLUX, table_number(&t, i, "x"),
                                     table_number(&t, i, "y"), 0),
                       table_number(&t, i, "u00"), 1e-6);
    report(c);
    table_free(&t);
    problem_free(&p);
}

void verify_gaussian_pulse(report_fn *report) {
    problem p = problem_of(evaluator_on(31, NULL, NULL, half_line(6, 260, 13)));
    problem_fill(&p, 0, 1, 0);
    set_pulse(&p, 1, sqrt(0.125));
    table t = table_read("tests/reference/gaussian_pulse_1d.csv");
    for (int i = 0; i < t.rows;) {
        problem_advance(&p, table_number(&t, i, "t"), 0.025);
        problem_check_quiet(&p, 0);
        comparison c = comparison_named("Gaussian pulse, t = %g", p.t);
        for (; i < t.rows && table_number(&t, i, "t") == p.t; i++)
            comparison_add(
                &c, problem_value(&p, PNBC_QUANTITY_SCALAR_FLUX, 0, 0, table_number(&t, i, "x")),
                table_number(&t, i, "phi"), 1e-5);
        report(c);
    }
    table_free(&t);
    problem_free(&p);
}

/* A Gaussian a little wider than a cell stands for the line. One quadrant is computed. */
static problem line_source(int degree, int cells, double side) {
    problem p = problem_of(
        evaluator_on(degree, half_line(4, cells, side), half_line(4, cells, side), NULL));
    const double sigma = 1.5 * side / cells;
    problem_fill(&p, 0, 1, 0);
    set_pulse(&p, 1 / (2 * PI * sigma * sigma), sigma);
    return p;
}

/* Along the x axis, against `share` of the table's peak. */
static comparison line_source_at(problem *p, const table *t, pnbc_filter filter, double end,
                                 double share) {
    problem_advance(p, end, 0);
    if (filter != PNBC_FILTER_NONE)
        problem_check_quiet(p, 0);
    comparison c = comparison_named("line source, t = %g, %s filter", end,
                                    (const char *[]){"no", "exponential", "spline"}[filter]);
    double peak = 0;
    for (int i = 0; i < t->rows; i++) {
        if (table_number(t, i, "t") != end)
            continue;
        peak = fmax(peak, table_number(t, i, "phi")); /* the first row of a time is the highest */
        comparison_add(&c,
                       problem_value(p, PNBC_QUANTITY_SCALAR_FLUX, table_number(t, i, "r"), 0, 0),
                       table_number(t, i, "phi"), share * peak);
    }
    return c;
}

static comparison early_line_source(const table *t, pnbc_filter filter) {
    problem p = line_source(19, 64, 1.3);
    check(pnbc_rhs_set_filter(p.rhs, filter, 4, 30));
    const comparison c = line_source_at(&p, t, filter, 1, 0.05);
    problem_free(&p);
    return c;
}

/* At t = 1, even P19 rings. A filter must cut the largest error at least tenfold. */
void verify_line_source(report_fn *report) {
    table t = table_read("tests/reference/line_source.csv");
    const comparison plain = early_line_source(&t, PNBC_FILTER_NONE);
    for (int filter = PNBC_FILTER_EXPONENTIAL; filter <= PNBC_FILTER_SPLINE; filter++) {
        const comparison c = early_line_source(&t, (pnbc_filter)filter);
        report(c);
        report(comparison_of(comparison_named("  its error over that without a filter"),
                             fabs((c.value - c.reference) / (plain.value - plain.reference)), 0,
                             0.1));
    }

    problem p = line_source(7, 160, 10.5);
    check(pnbc_rhs_set_filter(p.rhs, PNBC_FILTER_SPLINE, 4, 5));
    report(line_source_at(&p, &t, PNBC_FILTER_SPLINE, 5, 0.01));
    report(line_source_at(&p, &t, PNBC_FILTER_SPLINE, 10, 0.01));
    problem_free(&p);
    table_free(&t);
}

static problem lattice(void) {
    pnbc_sbp *sides[2];
    for (int d = 0; d < 2; d++)
        check(pnbc_sbp_create(2, 280, 0, LATTICE_SIDE, &sides[d]));
    const problem p = problem_of(evaluator_on(7, sides[0], sides[1], NULL));
    lattice_describe(p.rhs);
    return p;
}

static comparison lattice_total(const char *quantity, double value, double share) {
    const double reference = published_lattice_value(quantity);
    return comparison_of(comparison_named("lattice, 280 cells, %s", quantity), value, reference,
                         share * reference);
}

/* With the scatterer turned into an absorber, only particles that never scattered remain. */
static double uncollided_mass(void) {
    problem p = lattice();
    pnbc_material *absorber;
    double mass;
    check(pnbc_material_create(1, 0, &absorber));
    check(pnbc_rhs_set_material(p.rhs, 1, absorber));
    lattice_advance(p.rhs, LATTICE_END, &p.t, p.u, false);
    check(pnbc_rhs_particles(p.rhs, p.t, p.u, &mass));
    pnbc_material_destroy(absorber);
    problem_free(&p);
    return mass;
}

void verify_lattice_totals(report_fn *report) {
    const int intervals = 64;
    problem p = lattice();
    double absorbed = 0, leaked = 0;
    for (int i = 1; i <= intervals; i++) {
        lattice_advance(p.rhs, LATTICE_END * i / intervals, &p.t, p.u, false);
        const double weight = (i < intervals ? 1 : 0.5) * LATTICE_END / intervals;
        absorbed += weight * problem_rate(&p, PNBC_PARTICLES_ABSORBED);
        for (int face = PNBC_FACE_X_LOW; face <= PNBC_FACE_Y_HIGH; face++)
            leaked += weight * problem_rate(&p, PNBC_PARTICLES_LEAVING + face);
    }
    problem_check_quiet(&p, 0);
    problem_free(&p);
    report(lattice_total("absorbed", absorbed, 0.01));
    /* Only particles at over 94% of the full speed reach a face in time, and the fastest wave of P7
     * has 96%. So the leak can have no more than the right size. */
    report(lattice_total("leaked", leaked, 0.5));
    report(lattice_total("uncollided_mass", uncollided_mass(), 0.01));
}
