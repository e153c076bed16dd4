#include "steady/setup.h"

#include <math.h>

/* A preconditioner may serve rates that differ from its own by this fraction. */
static const double most_drift = 0.2;

/* An odd rate below this, per longest side of the box, is too small to divide by. */
static const double least_odd_rate = 1e-3;

static bool is_near(double a, double b, double drift) {
    return fabs(a - b) <= drift * fabs(a);
}

static bool has_near_rates(const pnbci_problem *problem, const pnbci_operator *a,
                           const pnbci_operator *b, double drift) {
    for (int64_t r = 0; r < problem->rate_count; r++) {
        const pnbci_density_sum *x = &a->coefficients.rates.rate[r];
        const pnbci_density_sum *y = &b->coefficients.rates.rate[r];
        if (!is_near(x->base, y->base, drift))
            return false;
        for (int c = 0; c < problem->constituents; c++)
            if (!is_near(x->per_density[c], y->per_density[c], drift))
                return false;
    }
    return true;
}

static void drop_method(pnbci_setup *setup) {
    if (setup->method)
        setup->method->destroy(setup->state);
    setup->method = NULL;
    setup->state = NULL;
    pnbci_operator_release(&setup->basis);
}

static void drop_operator(pnbci_setup *setup) {
    setup->medium = 0;
    pnbci_operator_release(&setup->op);
    pnbci_operator_release(&setup->undamped);
    pnbci_damping_release(&setup->damping);
}

void pnbci_setup_release(pnbci_setup *setup) {
    drop_method(setup);
    drop_operator(setup);
    pnbci_free(setup->r);
    setup->r = NULL;
}

/* Drops what any part finds outdated by the `wanted` operator. */
static pnbc_status drop_outdated(pnbci_setup *setup, const pnbci_operator *wanted, double drift) {
    const pnbci_problem *problem = wanted->plan->problem;
    const bool same = setup->medium == problem->medium;
    const bool direct = pnbci_is_solved_directly(problem); /* a slab sees to its own rates */
    enum { ALL, OPERATOR, METHOD, KINDS };
    double outdated[KINDS] = {
        [ALL] = !same,
        [OPERATOR] = !same || !has_near_rates(problem, &setup->undamped, wanted, 0),
        [METHOD] = !same || !setup->method ||
                   !(direct || has_near_rates(problem, &setup->basis, wanted, drift))};
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, outdated, KINDS));
    if (outdated[ALL] > 0)
        pnbci_setup_release(setup);
    if (outdated[OPERATOR] > 0)
        drop_operator(setup);
    if (outdated[METHOD] > 0)
        drop_method(setup);
    return PNBC_OK;
}

static pnbc_status fill_operator(pnbci_setup *setup, pnbci_plan *plan, const pnbci_rates *rates,
                                 pnbci_shift shift) {
    if (!setup->r) {
        PNBCI_TRY(PNBCI_NEW(setup->r, plan->problem->layout.size));
        pnbci_ask_for_huge_pages(setup->r, (size_t)plan->problem->layout.size * sizeof *setup->r);
    }
    PNBCI_TRY(pnbci_operator_init(&setup->undamped, plan, rates, shift, NULL));
    setup->op.sparing = setup->damping.spares_means ? &setup->damping : NULL;
    setup->op.serial = ++setup->operators;
    return pnbci_operator_init(&setup->op, plan, rates, shift, &setup->damping);
}

pnbc_status pnbci_setup_update(pnbci_setup *setup, pnbci_plan *plan,
                               const pnbci_coefficients *coefficients, pnbci_shift shift,
                               bool allows_stale) {
    const pnbci_problem *problem = plan->problem;
    const double drift = allows_stale ? most_drift : 0;
    pnbci_operator wanted = {0};
    pnbc_status status =
        pnbci_agree(problem, pnbci_operator_init(&wanted, plan, &coefficients->rates, shift, NULL));
    if (status == PNBC_OK)
        status = drop_outdated(setup, &wanted, drift);
    pnbci_operator_release(&wanted);
    PNBCI_TRY(status);
    if (setup->medium == 0) {
        PNBCI_TRY(pnbci_damping_init(&setup->damping, plan, coefficients, shift));
        PNBCI_TRY(pnbci_agree(problem, fill_operator(setup, plan, &coefficients->rates, shift)));
        setup->medium = problem->medium;
    }
    return PNBC_OK;
}

static pnbc_status create_method(pnbci_setup *setup) {
    const pnbci_problem *problem = setup->op.plan->problem;
    PNBCI_TRY(pnbci_agree(problem, pnbci_operator_init(&setup->basis, setup->undamped.plan,
                                                       &setup->undamped.coefficients.rates,
                                                       (pnbci_shift){0}, NULL)));
    if (pnbci_is_solved_directly(problem)) {
        setup->method = &pnbci_slab;
    } else {
        pnbci_rate_range range;
        PNBCI_TRY(pnbci_operator_rate_range(&setup->op, &range));
        const bool singular = range.least_odd < least_odd_rate / pnbci_longest_side(problem);
        setup->method = singular || setup->op.sparing ? &pnbci_minres
                        : problem->layout.dims == 3 && !problem->comm.context
                            ? &pnbci_single_precision
                            : &pnbci_conjugate_gradients;
    }
    return setup->method->create(&setup->op, &setup->state);
}

pnbc_status pnbci_setup_complete(pnbci_setup *setup) {
    const pnbci_problem *problem = setup->op.plan->problem;
    if (!pnbci_is_solved_directly(problem))
        PNBCI_TRY(pnbci_agree(problem, pnbci_plan_prepare_solves(setup->op.plan)));
    const pnbc_status status = setup->method ? PNBC_OK : create_method(setup);
    if (status != PNBC_OK)
        drop_method(setup);
    return status;
}
