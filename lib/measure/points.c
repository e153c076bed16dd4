/* Values at the caller's points: the state is interpolated, and beams are taken in closed form. */
#include "measure/points.h"

#include "core/rounding.h"
#include "grid/stencil.h"
#include "measure/quantity.h"
#include "rhs/rhs.h"

#include <math.h>

/* The sums over all parts that make a value with beams or a body. POSITIVE and NEGATIVE are as in
 * pnbci_point_flux, and MISSING is the share of the nodes that a body does not reach. */
enum { COLLIDED, WEIGHT, MISSING, POSITIVE, NEGATIVE, TERMS };

/* Adds the quantity, the factor on its flux, and what is missing. */
static void interpolate(const pnbci_quantity *q, const double point[3], double terms[TERMS]) {
    const pnbci_layout *layout = &q->problem->layout;
    pnbci_stencil s[3];
    for (int d = 0; d < 3; d++)
        s[d] = pnbci_stencil_at(&layout->dim[d], pnbci_parity(q->family, d),
                                point[layout->dim[d].axis]);
    for (int k = 0; k < s[2].count; k++)
        for (int j = 0; j < s[1].count; j++) {
            const int64_t row = s[1].index[j] + s[2].index[k] * layout->family[q->family].count[1];
            for (int i = 0; i < s[0].count; i++) {
                const double share = s[2].weight[k] * s[1].weight[j] * s[0].weight[i];
                double value, factor = 1;
                if (q->within >= 0 &&
                    pnbci_body_unit(q->problem->body, q->family, row, s[0].index[i]) == 0) {
                    terms[MISSING] += share;
                    continue;
                }
                pnbci_quantity_line(q, row, (pnbci_span){s[0].index[i], 1}, &value);
                if (q->weight)
                    pnbci_density_sum_line(q->problem, q->weight, q->family, row, s[0].index[i], 1,
                                           &factor);
                terms[COLLIDED] += share * value;
                terms[WEIGHT] += share * factor;
            }
        }
}

void pnbci_point_in_box(const pnbci_layout *layout, const double given[3], double point[3]) {
    for (int d = 0; d < 3; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const int axis = layout->dim[d].axis;
        point[axis] = sbp ? fmin(fmax(given[axis], sbp->low), sbp->high) : 0;
    }
}

pnbc_status pnbci_check_points(const pnbci_problem *problem, const double *points, int64_t count,
                               const double *values, int64_t length) {
    PNBCI_REQUIRE(points);
    PNBCI_TRY(pnbci_check_integer("count", count, 0, INT64_C(1) << 40));
    PNBCI_TRY(pnbci_check_length("values", values, length, count));
    for (int64_t n = 0; n < count && pnbci_is_radial(&problem->layout); n++)
        if (pnbci_size_bits(points[3 * n + PNBC_AXIS_Y]))
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "y of point %" PRId64
                              " in points is %s; with a radial axis it must be "
                              "0, and x the radius",
                              n, PNBCI_DIGITS(points[3 * n + PNBC_AXIS_Y]));
    for (int64_t n = 0; n < count; n++)
        for (int d = 0; d < problem->layout.dims; d++) {
            const pnbci_dim *dim = &problem->layout.dim[d];
            const char axis = "xyz"[dim->axis];
            double x = points[3 * n + dim->axis];
            PNBCI_EXPECT(problem, "the list of points", x);
            if (pnbci_snap_position("it", &x, dim->sbp->low, dim->sbp->high) != PNBC_OK)
                return PNBCI_FAIL(
                    PNBC_ERROR_ARGUMENT,
                    "%c of point %" PRId64 " in points is %s; it must lie in [%s, %s]", axis, n,
                    PNBCI_DIGITS(x), PNBCI_DIGITS(dim->sbp->low), PNBCI_DIGITS(dim->sbp->high));
        }
    return PNBC_OK;
}

static pnbc_status interpolate_all(const pnbci_quantity *q, const double *points, int64_t count,
                                   double *values) {
    for (int64_t n = 0; n < count; n++) {
        double terms[TERMS] = {0};
        interpolate(q, points + 3 * n, terms);
        values[n] = terms[COLLIDED];
    }
    return pnbci_reduce(q->problem, PNBCI_SUM, values, count);
}

static pnbc_status find_terms(pnbci_quantity q, const double *points, int64_t count,
                              double *terms) {
    const pnbci_problem *problem = q.problem;
    const pnbci_coefficients *coefficients = q.beams;
    q.beams = NULL;
    for (int64_t n = 0; n < count; n++, terms += TERMS) {
        double point[3];
        pnbci_point_in_box(&problem->layout, points + 3 * n, point);
        if (!pnbci_body_reaches(problem->body, point))
            continue;
        interpolate(&q, point, terms);
        for (int b = 0; coefficients && b < coefficients->beams; b++)
            PNBCI_TRY(pnbci_uncollided_add_value(problem, coefficients->beam[b], q.family, point,
                                                 terms + POSITIVE));
    }
    return PNBC_OK;
}

static pnbc_status read_from_terms(const pnbci_quantity *q, const double *points, int64_t count,
                                   double *values) {
    const pnbci_problem *problem = q->problem;
    double *terms = NULL;
    pnbc_status status = PNBCI_NEW(terms, TERMS * count);
    if (status == PNBC_OK)
        status = find_terms(*q, points, count, terms);
    status = pnbci_agree(problem, status);
    if (status == PNBC_OK)
        status = pnbci_reduce(problem, PNBCI_SUM, terms, TERMS * count);
    for (int64_t n = 0; status == PNBC_OK && n < count; n++) {
        const double *own = terms + TERMS * n;
        const double present = own[MISSING] < 1 ? 1 - own[MISSING] : 1;
        values[n] = own[COLLIDED] / present + (q->weight ? fmax(own[WEIGHT], 0) / present : 1) *
                                                  (fmax(own[POSITIVE], 0) + fmin(own[NEGATIVE], 0));
    }
    pnbci_free(terms);
    return status;
}

pnbc_status pnbc_rhs_quantity_at(pnbc_rhs *rhs, pnbc_quantity quantity, double t, const double *u,
                                 const double *points, int64_t count, double *values,
                                 int64_t length) {
    PNBCI_REQUIRE(rhs);
    pnbci_quantity q = {.problem = &rhs->problem};
    pnbc_status status =
        pnbci_quantity_init(&q, &rhs->problem, pnbci_rhs_described(rhs), quantity, u);
    if (status == PNBC_OK)
        status = pnbci_check_points(&rhs->problem, points, count, values, length);
    PNBCI_TRY(pnbci_coefficients_fill(&rhs->problem, pnbci_rhs_described(rhs), t, status));
    if (rhs->problem.body || (q.beams && q.beams->beams > 0))
        return read_from_terms(&q, points, count, values);
    return interpolate_all(&q, points, count, values);
}

pnbc_status pnbc_rhs_moment_at(pnbc_rhs *rhs, int64_t moment, const double *u, const double *points,
                               int64_t count, double *values, int64_t length) {
    PNBCI_REQUIRE(rhs);
    pnbci_quantity q = {.problem = &rhs->problem, .u = u, .factor = 1};
    PNBCI_EXPECT(&rhs->problem, "moment", moment);
    pnbc_status status = pnbci_check_length("u", u, 0, 0);
    if (status == PNBC_OK)
        status = pnbci_find_moment(&rhs->problem, moment, &q.family, &q.within);
    if (status == PNBC_OK)
        status = pnbci_check_points(&rhs->problem, points, count, values, length);
    PNBCI_TRY(pnbci_agree(&rhs->problem, status));
    return (rhs->problem.body ? read_from_terms : interpolate_all)(&q, points, count, values);
}
