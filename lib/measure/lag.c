#include "measure/lag.h"

#include "core/quadrature.h"

#include <math.h>

bool pnbci_may_lag(const pnbci_problem *problem, pnbci_lag lag) {
    const pnbci_density_sum *rate = &lag.rates->rate[0], *m = &lag.rates->m;
    double excess = rate->base * lag.step / 2 - m->base;
    for (int c = 0; c < problem->constituents; c++) {
        const pnbci_sampled_field *density = &problem->constituent[c].density;
        const double own = rate->per_density[c] * lag.step / 2 - m->per_density[c];
        excess += own * (own > 0 ? density->largest : density->least);
    }
    return excess > 0;
}

/* The splitting needs m > 0. */
static double lag_of(pnbci_lag lag, double rate, double m) {
    const double inertia = rate * lag.step / 2;
    return 1 - m / (inertia > m ? inertia : m);
}

/* Writes the rate of the flux on a row, and then m. */
static void sample_medium(const pnbci_problem *problem, pnbci_lag lag, int64_t row, double *lines) {
    const int64_t count = problem->layout.family[0].count[0];
    pnbci_density_sum_line(problem, &lag.rates->rate[0], 0, row, 0, count, lines);
    pnbci_density_sum_line(problem, &lag.rates->m, 0, row, 0, count, lines + count);
}

void pnbci_lag_multiply(const pnbci_problem *problem, pnbci_lag lag, int64_t row, double *values,
                        double *work) {
    const int64_t count = problem->layout.family[0].count[0];
    sample_medium(problem, lag, row, work);
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        values[i] *= lag_of(lag, work[i], work[count + i]);
}

/* A node that lags. */
typedef struct {
    int64_t index, offset; /* in a map, and of its moment 0 in a state */
    double lag, rate, m;
    double norm, weight; /* the weight turns that moment into the flux, too */
    double factor;
    const pnbci_density_sum *factors; /* of which that is the value here */
} lagging_node;

typedef void visitor(const lagging_node *node, void *context);

static void visit_nodes(const pnbci_sampled_detector *s, pnbci_lag lag, visitor *visit,
                        void *context) {
    const pnbci_problem *problem = s->problem;
    const pnbci_layout *layout = &problem->layout;
    if (s->rows == 0 || !pnbci_may_lag(problem, lag))
        return;
    const pnbci_density_sum factors = pnbci_detector_factor(s, lag.rates, 1);
    const int64_t count = layout->family[0].count[0], moment = pnbci_within(layout, 0, 0);
    double *rate = s->lines, *m = rate + count, *factor = m + count;
    for (int64_t row = 0; row < pnbci_row_count(&layout->family[0]); row++) {
        sample_medium(problem, lag, row, rate);
        pnbci_density_sum_line(problem, &factors, 0, row, 0, count, factor);
        for (int64_t i = 0; i < count; i++) {
            const double share = lag_of(lag, rate[i], m[i]);
            if (share == 0)
                continue;
            visit(
                &(lagging_node){row * count + i,
                                pnbci_segment_at(&layout->family[0], row, moment, i).offset, share,
                                rate[i], m[i],
                                pnbci_row_norm(layout, 0, row) * layout->dim[0].norm[PNBC_EVEN][i],
                                sqrt(4 * PNBCI_PI) * s->line[row][i], factor[i], &factors},
                context);
        }
    }
}

typedef struct {
    double scale, *v;
} form;

static void add_node_form(const lagging_node *at, void *context) {
    const form *f = context;
    f->v[at->offset] += f->scale * at->weight * at->factor * at->lag;
}

void pnbci_lag_add_form(const pnbci_sampled_detector *sampled, pnbci_lag lag, double scale,
                        double *v) {
    visit_nodes(sampled, lag, add_node_form, &(form){scale, v});
}

typedef struct {
    pnbci_lag lag;
    int constituents;
    const double *u;
    double scale;
    const pnbci_detector_derivatives *sums;
} derivatives;

static void differentiate_node(const lagging_node *at, void *context) {
    const derivatives *d = context;
    const pnbci_rates *rates = d->lag.rates;
    const double flux = d->scale * at->norm * at->weight * d->u[at->offset];
    for (int c = 0; d->sums->density && c < d->constituents; c++) {
        const double slope =
            2 / (at->rate * d->lag.step) *
            (at->m / at->rate * rates->rate[0].per_density[c] - rates->m.per_density[c]);
        if (d->sums->density[c])
            d->sums->density[c][at->index] +=
                flux * (at->factors->per_density[c] * at->lag + at->factor * slope);
    }
    if (d->sums->depth)
        d->sums->depth[at->index] -= flux * at->factor * at->lag;
}

void pnbci_lag_add_derivatives(const pnbci_sampled_detector *sampled, pnbci_lag lag,
                               const double *u, double scale,
                               const pnbci_detector_derivatives *sums) {
    visit_nodes(sampled, lag, differentiate_node,
                &(derivatives){lag, sampled->problem->constituents, u, scale, sums});
}
