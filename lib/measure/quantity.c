#include "measure/quantity.h"

#include "core/quadrature.h"
#include "rhs/rhs.h"

#include <math.h>

/* Lines are taken in pieces that fit on the stack. */
enum { PIECE = 256 };

pnbci_quantity pnbci_scalar_flux(const pnbci_problem *problem, const pnbci_coefficients *beams,
                                 const double *u) {
    return (pnbci_quantity){problem, u, .within = pnbci_within(&problem->layout, 0, 0),
                            .factor = sqrt(4 * PNBCI_PI), .beams = beams};
}

const pnbci_density_sum *pnbci_quantity_weight(pnbc_quantity which, const pnbci_rates *rates) {
    return which == PNBC_QUANTITY_ABSORPTION  ? &rates->absorption
           : which == PNBC_QUANTITY_PARTICLES ? &rates->m
                                              : NULL;
}

pnbc_status pnbci_quantity_init(pnbci_quantity *quantity, const pnbci_problem *problem,
                                const pnbci_coefficients *coefficients, pnbc_quantity which,
                                const double *u) {
    static const int64_t moment_of[] = {0, 3, 1, 2, 0, 0};
    PNBCI_REQUIRE(u);
    PNBCI_EXPECT(problem, "quantity", which);
    PNBCI_TRY(pnbci_require_harmonics(problem, "a flux or a count of particles"));
    PNBCI_TRY(
        pnbci_check_integer("quantity", which, PNBC_QUANTITY_SCALAR_FLUX, PNBC_QUANTITY_PARTICLES));
    const int64_t moment = moment_of[which];
    *quantity = (pnbci_quantity){problem, u, .factor = sqrt(4 * PNBCI_PI / (moment ? 3 : 1)),
                                 .weight = pnbci_quantity_weight(which, &coefficients->rates),
                                 .collisions = which == PNBC_QUANTITY_ABSORPTION};
    PNBCI_TRY(pnbci_find_moment(problem, moment, &quantity->family, &quantity->within));
    quantity->beams = quantity->within >= 0 ? coefficients : NULL;
    return PNBC_OK;
}

void pnbci_quantity_line(const pnbci_quantity *quantity, int64_t row, pnbci_span span,
                         double *values) {
    const pnbci_problem *problem = quantity->problem;
    const int f = quantity->family;
    if (quantity->u && quantity->within >= 0)
        pnbci_line_read(&problem->layout.family[f], quantity->u, row, quantity->within, span,
                        quantity->factor, values);
    else
        memset(values, 0, (size_t)span.count * sizeof *values);
    if (pnbci_degree_parity(f) && quantity->within >= 0)
        pnbci_body_weigh(problem->body, f, row, span.first, span.count, values);
    for (int b = 0; quantity->beams && b < quantity->beams->beams; b++)
        if (quantity->collisions)
            pnbci_uncollided_add_line(
                problem, quantity->beams->beam[b],
                (pnbci_beam_line){PNBCI_COLLIDING, f, row, span.first, span.count}, 1, values);
        else
            pnbci_uncollided_add_flux(problem, quantity->beams->beam[b], f, row, span.first,
                                      span.count, values);
    for (int64_t done = 0; quantity->weight && done < span.count; done += PIECE) {
        const int64_t count = pnbci_clamp(span.count - done, 0, PIECE);
        double weight[PIECE];
        pnbci_density_sum_line(problem, quantity->weight, f, row, span.first + done, count, weight);
        for (int64_t i = 0; i < count; i++)
            values[done + i] *= weight[i];
    }
}

double pnbci_quantity_integral(const pnbci_quantity *quantity) {
    const pnbci_layout *layout = &quantity->problem->layout;
    const pnbci_family *family = &layout->family[quantity->family];
    const double *norm = layout->dim[0].norm[pnbci_parity(quantity->family, 0)];
    double total = 0;
    for (int64_t row = 0; row < pnbci_row_count(family); row++) {
        double values[PIECE], sum = 0;
        for (int64_t first = 0; first < family->count[0]; first += PIECE) {
            const pnbci_span span = {first, pnbci_clamp(family->count[0] - first, 0, PIECE)};
            pnbci_quantity_line(quantity, row, span, values);
            pnbci_body_weigh(quantity->problem->body, quantity->family, row, first, span.count,
                             values);
            for (int64_t i = 0; i < span.count; i++)
                sum += norm[first + i] * values[i];
        }
        total += pnbci_row_norm(layout, quantity->family, row) * sum;
    }
    return total;
}

pnbc_status pnbc_rhs_quantity(pnbc_rhs *rhs, pnbc_quantity quantity, double t, const double *u,
                              double *values, int64_t length) {
    PNBCI_REQUIRE(rhs);
    pnbci_quantity q = {0};
    pnbc_status status =
        pnbci_quantity_init(&q, &rhs->problem, pnbci_rhs_described(rhs), quantity, u);
    const pnbci_family *family = &rhs->problem.layout.family[q.family];
    const int64_t rows = pnbci_row_count(family), count = family->count[0];
    if (status == PNBC_OK)
        status = pnbci_check_length("values", values, length, rows * count);
    PNBCI_TRY(pnbci_coefficients_fill(&rhs->problem, pnbci_rhs_described(rhs), t, status));
    for (int64_t row = 0; row < rows; row++)
        pnbci_quantity_line(&q, row, (pnbci_span){0, count}, values + row * count);
    const pnbci_body *body = q.within >= 0 ? rhs->problem.body : NULL;
    for (int64_t n = 0; body && n < rows * count; n++)
        if (q.weight)
            pnbci_body_weigh(body, q.family, n / count, n % count, 1, &values[n]);
        else if (!pnbci_body_has_node(body, q.family, n / count, n % count))
            values[n] = 0;
    return PNBC_OK;
}

pnbc_status pnbc_rhs_particles(pnbc_rhs *rhs, double t, const double *u, double *particles) {
    PNBCI_REQUIRE(rhs);
    pnbci_quantity q = {0};
    pnbc_status status = pnbci_check_length("particles", particles, 1, 1);
    if (status == PNBC_OK)
        status = pnbci_quantity_init(&q, &rhs->problem, pnbci_rhs_described(rhs),
                                     PNBC_QUANTITY_PARTICLES, u);
    PNBCI_TRY(pnbci_coefficients_fill(&rhs->problem, pnbci_rhs_described(rhs), t, status));
    *particles = pnbci_quantity_integral(&q);
    return pnbci_reduce(&rhs->problem, PNBCI_SUM, particles, 1);
}
