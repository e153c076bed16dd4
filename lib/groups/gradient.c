#include "groups/gradient.h"

#include "measure/reading.h"

typedef struct {
    const pnbci_group_equations *adjoint;
    const pnbci_weighted_detectors *detectors; /* or NULL */
    pnbci_transfer_factors factors;
    pnbc_rhs *top;
    /* By degree: the sums on the evaluator of that degree. Those of `top` also have all that the
     * detectors and the transfers give. */
    pnbci_derivative *derivative;
    double *u, *z; /* states of one group */
    double *lines; /* a row */
    pnbci_beam_terms beams;
    pnbci_pool pool;
} context;

static pnbci_derivative *derivative_on(const context *self, const pnbc_rhs *rhs) {
    return &self->derivative[rhs->problem.system->degree];
}

static pnbc_status allocate(context *self) {
    const pnbci_problem *problem = &self->top->problem;
    const pnbci_layout *layout = &problem->layout;
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->derivative, problem->system->degree + 1));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->u, layout->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->z, layout->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->lines,
                             layout->most_moments * pnbci_most_nodes(layout, 0)));
    PNBCI_TRY(pnbci_derivative_init(derivative_on(self, self->top), &self->top->plan,
                                    self->detectors ? self->detectors->sampled : NULL,
                                    self->detectors ? self->detectors->count : 0));
    for (int g = 0; g < self->adjoint->groups; g++) {
        pnbc_rhs *rhs = self->adjoint->group[g].rhs;
        if (!derivative_on(self, rhs)->plan)
            PNBCI_TRY(pnbci_derivative_init(derivative_on(self, rhs), &rhs->plan, NULL, 0));
    }
    return PNBC_OK;
}

/* Fills an evaluator's coefficients for a group, and readies its beams for seeds. */
static pnbc_status start_beams(context *self, pnbc_rhs *rhs, int g) {
    pnbci_coefficients *coefficients = rhs->plan.coefficients;
    pnbci_beam_terms_release(&self->beams);
    self->beams = (pnbci_beam_terms){0};
    PNBCI_TRY(
        pnbci_coefficients_fill(&rhs->problem, coefficients, g,
                                pnbci_beam_terms_init(&self->beams, &rhs->plan, coefficients)));
    self->beams.seeded = coefficients;
    return PNBC_OK;
}

static pnbc_status add_detectors(context *self, int g, const double *u) {
    const pnbci_coefficients *coefficients = self->top->plan.coefficients;
    pnbci_derivative *derivative = derivative_on(self, self->top);
    pnbc_status status = PNBC_OK;
    PNBCI_TRY(start_beams(self, self->top, g));
    for (int64_t d = 0; status == PNBC_OK && d < self->detectors->count; d++) {
        const pnbci_sampled_detector *sampled = &self->detectors->sampled[d];
        double amplitude = 0;
        status = pnbci_detector_amplitude(sampled->detector, g, &amplitude);
        const double scale = amplitude * self->detectors->weight[d];
        const pnbci_detector_derivatives sums = pnbci_derivative_sums(derivative, d);
        pnbci_detector_add_derivatives(sampled, coefficients, PNBCI_READ_ALL, u, scale, &sums);
        pnbci_detector_seed_beams(sampled, coefficients, scale, self->beams.transpose);
    }
    PNBCI_TRY(pnbci_agree(&self->top->problem, status));
    return pnbci_derivative_add_beams(derivative, &self->beams);
}

/* Seeds <z, the uncollided particles>. */
static void seed_uncollided(const context *self, const pnbc_rhs *rhs) {
    const pnbci_layout *layout = &rhs->problem.layout;
    const pnbci_coefficients *coefficients = rhs->plan.coefficients;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        const pnbci_span line = {0, family->count[0]};
        const double *norm = layout->dim[0].norm[pnbci_parity(f, 0)];
        for (int64_t row = 0; family->moments > 0 && row < pnbci_row_count(family); row++) {
            for (int64_t m = 0; m < family->moments; m++) {
                double *weights = self->lines + m * line.count;
                pnbci_line_read(family, self->z, row, m, line, pnbci_row_norm(layout, f, row),
                                weights);
                for (int64_t i = 0; i < line.count; i++)
                    weights[i] *= norm[i];
            }
            for (int b = 0; b < coefficients->beams; b++)
                pnbci_uncollided_seed_moments(&rhs->problem, coefficients->beam[b],
                                              self->beams.transpose[b], f, row, self->lines);
        }
    }
}

/* The beams of a group feed the group itself, and all groups through T and F. Their particles are
 * then added to the group's u. */
static pnbc_status add_beams(context *self, int g) {
    pnbc_rhs *rhs = self->adjoint->group[g].rhs;
    pnbci_derivative *derivative = derivative_on(self, rhs);
    PNBCI_TRY(start_beams(self, rhs, g));
    pnbci_beam_terms_add_state(&self->beams, rhs->plan.coefficients, PNBCI_ALL_DEGREES, 1,
                               self->adjoint->x[g], derivative->by_density);
    pnbci_vector_combine(&rhs->plan, PNBCI_ALL_DEGREES, 0, self->z, 0, self->z);
    pnbci_transfer_add(&self->adjoint->transfer, self->factors, g, self->adjoint->x, self->z);
    seed_uncollided(self, rhs);
    PNBCI_TRY(pnbci_derivative_add_beams(derivative, &self->beams));
    return pnbci_agree(&rhs->problem, pnbci_add_uncollided(rhs, self->u));
}

/* The transfer of the adjoint equations is the transposed one, so <v, T u> is taken as the sum over
 * the groups of <u_g, (T* v)_g>. */
static pnbc_status differentiate(context *self, double k, const double *u) {
    const pnbci_group_equations *adjoint = self->adjoint;
    const pnbci_problem *top = &self->top->problem;
    double *const *v = adjoint->x, births = 0;
    PNBCI_TRY(pnbci_agree(top, allocate(self)));
    for (int g = 0; g < adjoint->groups; g++)
        pnbci_flip_odd(&adjoint->group[g].rhs->plan, v[g], v[g]);
    pnbci_derivative *total = derivative_on(self, self->top);
    for (int g = 0; g < adjoint->groups; g++, u += top->layout.size) {
        const pnbci_group *group = &adjoint->group[g];
        const pnbci_plan *plan = &group->rhs->plan;
        pnbci_copy_moments(top, u, plan->problem, self->u);
        derivative_on(self, group->rhs)->has_steady_damping = false; /* each group has its own */
        PNBCI_TRY(pnbci_derivative_add_solve(derivative_on(self, group->rhs), group->coefficients,
                                             0, v[g], self->u));
        if (self->detectors) {
            PNBCI_TRY(add_detectors(self, g, u));
            if (plan->coefficients->beams > 0)
                PNBCI_TRY(add_beams(self, g));
        } else {
            pnbci_vector_combine(plan, PNBCI_ALL_DEGREES, 0, self->z, 0, self->z);
            pnbci_transfer_add(&adjoint->transfer, (pnbci_transfer_factors){0, 1}, g, v, self->z);
            births += pnbci_vector_dot_here(plan, PNBCI_ALL_DEGREES, NULL, self->u, self->z);
        }
        pnbci_transfer_differentiate(&adjoint->transfer, self->factors, g, v, self->u,
                                     total->by_density);
    }
    PNBCI_TRY(pnbci_reduce(top, PNBCI_SUM, &births, 1));
    if (!self->detectors && births == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "u causes no fission; it must be the mode of k");
    PNBCI_TRY(pnbci_derivative_finish(total));
    const int64_t values = total->gradient.first[top->constituents];
    for (pnbci_derivative *lower = self->derivative; lower < total; lower++)
        if (lower->plan) {
            PNBCI_TRY(pnbci_derivative_finish(lower));
            pnbci_density_sum_add(1, lower->gradient.values, values, total->gradient.values);
        }
    for (int64_t n = 0; !self->detectors && n < values; n++)
        total->gradient.values[n] *= k * k / births;
    return PNBC_OK;
}

pnbc_status pnbci_groups_differentiate(const pnbci_group_equations *adjoint,
                                       const pnbci_weighted_detectors *detectors, double k,
                                       const double *u, pnbci_gradient *gradient) {
    context self = {adjoint, detectors, {1, 1 / k}, .top = adjoint->evaluators->rhs};
    const pnbc_status status = differentiate(&self, k, u);
    if (status == PNBC_OK) {
        *gradient = derivative_on(&self, self.top)->gradient;
        derivative_on(&self, self.top)->gradient = (pnbci_gradient){0};
    }
    for (int n = 0; self.derivative && n <= self.top->problem.system->degree; n++)
        pnbci_derivative_release(&self.derivative[n]);
    pnbci_beam_terms_release(&self.beams);
    pnbci_pool_free(&self.pool);
    return status;
}
