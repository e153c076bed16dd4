/* The setters of the medium: materials and their densities, the speed, and the damping
 * in angle of the filter and of voids. */
#include "rhs/materials.h"

#include "core/rounding.h"
#include "rhs/rhs.h"

#include <math.h>

enum { MAX_FILTER_ORDER = 64 };

/* `others` is the number of other materials in the mixture. */
static pnbc_status take_material(const pnbci_problem *problem, const pnbc_material *material,
                                 int others, pnbci_constituent *constituent) {
    PNBCI_REQUIRE(material);
    PNBCI_TRY(pnbci_material_check_degree(material, problem->system->degree));
    if (others > 0 && pnbci_material_slows(material) != problem->slowing)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "material has %s stopping power, unlike the others; either all have one "
                          "or none",
                          problem->slowing ? "no" : "a");
    return pnbci_material_copy(material, &constituent->material);
}

static pnbc_status take_density(const pnbci_problem *problem, const pnbc_field *density,
                                const pnbci_sampled_field *samples,
                                pnbci_constituent *constituent) {
    if (density) {
        PNBCI_TRY(pnbci_field_copy(density, &constituent->field));
        PNBCI_TRY(pnbci_field_snap_to_zero(constituent->field));
    }
    if (samples) {
        constituent->density = *samples;
        constituent->density.pool = (pnbci_pool){0}; /* their owner keeps the lines */
        return PNBC_OK;
    }
    PNBCI_TRY(pnbci_sample_in_body(pnbci_shares_of(problem->body), &constituent->density,
                                   &problem->layout, constituent->field, PNBCI_AS_DENSITY));
    return pnbci_check_nonnegative("the least density", constituent->density.least);
}

static void swap_constituents(pnbci_constituent *a, pnbci_constituent *b, bool material,
                              bool density) {
    const pnbci_constituent kept = *a;
    if (material) {
        a->material = b->material;
        b->material = kept.material;
    }
    if (density) {
        a->field = b->field;
        a->density = b->density;
        b->field = kept.field;
        b->density = kept.density;
    }
}

/* Replaces what `change` holds of a constituent, and releases whatever is left over. */
static pnbc_status commit(pnbc_rhs *rhs, pnbc_status status, int index, pnbci_constituent *change,
                          bool density) {
    const bool ready = status == PNBC_OK, material = change->material,
               slowing = rhs->problem.slowing;
    const bool had_void = rhs->problem.has_void;
    const int constituents = rhs->problem.constituents;
    PNBCI_EXPECT(&rhs->problem, "index", index);
    if (ready) {
        swap_constituents(&rhs->problem.constituent[index], change, material, density);
        rhs->problem.constituents += index == constituents;
        rhs->problem.slowing = pnbci_material_slows(rhs->problem.constituent[0].material);
        rhs->problem.has_void = rhs->problem.slowing && pnbci_mixture_has_void(&rhs->problem);
    }
    status = pnbci_rhs_renew_medium(rhs, status);
    if (ready && status != PNBC_OK) {
        swap_constituents(&rhs->problem.constituent[index], change, material, density);
        rhs->problem.constituents = constituents;
        rhs->problem.slowing = slowing;
        rhs->problem.has_void = had_void;
    }
    pnbci_constituent_release(change);
    return status;
}

static pnbc_status make_room(pnbci_problem *problem) {
    pnbci_constituent *grown = NULL;
    PNBCI_TRY(pnbci_require_harmonics(problem, "a material"));
    PNBCI_TRY(pnbci_check_integer("the number of materials", problem->constituents + 1, 1,
                                  PNBCI_MOST_MATERIALS));
    PNBCI_TRY(PNBCI_NEW(grown, problem->constituents + 1));
    for (int c = 0; c < problem->constituents; c++)
        grown[c] = problem->constituent[c];
    pnbci_free(problem->constituent);
    problem->constituent = grown;
    return PNBC_OK;
}

pnbc_status pnbci_rhs_add_material(pnbc_rhs *rhs, const pnbc_material *material,
                                   const pnbc_field *density, const pnbci_sampled_field *samples) {
    pnbci_constituent change = {0};
    pnbc_status status = make_room(&rhs->problem);
    if (status == PNBC_OK)
        status = take_material(&rhs->problem, material, rhs->problem.constituents, &change);
    if (status == PNBC_OK)
        status = take_density(&rhs->problem, density, samples, &change);
    return commit(rhs, status, rhs->problem.constituents, &change, true);
}

pnbc_status pnbci_mixture_append(pnbci_problem *problem, const pnbc_material *material,
                                 const pnbc_field *density) {
    PNBCI_TRY(make_room(problem));
    pnbci_constituent *added = &problem->constituent[problem->constituents++];
    PNBCI_TRY(take_material(problem, material, problem->constituents - 1, added));
    problem->slowing = pnbci_material_slows(material);
    return take_density(problem, density, NULL, added);
}

pnbc_status pnbc_rhs_add_material(pnbc_rhs *rhs, const pnbc_material *material,
                                  const pnbc_field *density) {
    PNBCI_REQUIRE(rhs);
    return pnbci_rhs_add_material(rhs, material, density, NULL);
}

static pnbc_status check_index(const pnbci_problem *problem, int index) {
    PNBCI_TRY(pnbci_require_harmonics(problem, "a material"));
    if (index >= 0 && index < problem->constituents)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "index is %d; the evaluator has %d materials, counted from 0", index,
                      problem->constituents);
}

pnbc_status pnbc_rhs_set_material(pnbc_rhs *rhs, int index, const pnbc_material *material) {
    PNBCI_REQUIRE(rhs);
    pnbci_constituent change = {0};
    pnbc_status status = check_index(&rhs->problem, index);
    if (status == PNBC_OK)
        status = take_material(&rhs->problem, material, rhs->problem.constituents - 1, &change);
    return commit(rhs, status, index, &change, false);
}

pnbc_status pnbc_rhs_set_density(pnbc_rhs *rhs, int index, const pnbc_field *density) {
    PNBCI_REQUIRE(rhs);
    pnbci_constituent change = {0};
    pnbc_status status = check_index(&rhs->problem, index);
    if (status == PNBC_OK)
        status = take_density(&rhs->problem, density, NULL, &change);
    return commit(rhs, status, index, &change, true);
}

pnbc_status pnbc_rhs_set_speed(pnbc_rhs *rhs, double speed) {
    PNBCI_REQUIRE(rhs);
    const double old = rhs->problem.speed;
    rhs->problem.speed = speed;
    const pnbc_status status =
        pnbci_rhs_renew_medium(rhs, pnbci_check_range("speed", speed, 1e-150, 1e150));
    if (status != PNBC_OK)
        rhs->problem.speed = old;
    return status;
}

static pnbc_status check_filter(const pnbci_problem *problem, pnbc_filter filter, int order,
                                double strength) {
    pnbci_expect(problem, "the filter", (double[]){filter, order, strength}, 3 * sizeof(double));
    PNBCI_TRY(pnbci_require_harmonics(problem, "a filter"));
    PNBCI_TRY(pnbci_check_integer("filter", filter, PNBC_FILTER_NONE, PNBC_FILTER_SPLINE));
    PNBCI_TRY(pnbci_check_integer("order", order, filter != PNBC_FILTER_NONE, MAX_FILTER_ORDER));
    return pnbci_check_nonnegative("strength", strength);
}

/* -ln f(l / (N + 1)) */
static double filter_exponent(pnbc_filter filter, int order, int l, int degree) {
    const double power = pow(l / (degree + 1.0), order);
    return filter == PNBC_FILTER_SPLINE ? log1p(power) : power;
}

pnbc_status pnbc_rhs_set_filter(pnbc_rhs *rhs, pnbc_filter filter, int order, double strength) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_agree(&rhs->problem, check_filter(&rhs->problem, filter, order, strength)));
    rhs->filter.kind = filter;
    rhs->filter.order = order;
    rhs->filter.strength = strength;
    const int degree = rhs->problem.system->degree;
    const double top = filter_exponent(filter, order, degree, degree);
    for (int l = 0; l <= degree; l++)
        rhs->problem.base_rate[l] =
            filter == PNBC_FILTER_NONE
                ? 0
                : strength * (filter_exponent(filter, order, l, degree) / top);
    rhs->problem.version++;
    rhs->problem.medium = pnbci_new_medium();
    return PNBC_OK;
}

pnbc_status pnbc_rhs_set_void_damping(pnbc_rhs *rhs, double strength) {
    PNBCI_REQUIRE(rhs);
    const double old = rhs->problem.void_damping;
    pnbc_status status = pnbci_require_harmonics(&rhs->problem, "the damping of voids");
    if (status == PNBC_OK)
        status = pnbci_snap_nonnegative("strength", &strength, 1);
    if (status == PNBC_OK)
        status = pnbci_check_range("strength", strength, 0, 1e6);
    rhs->problem.void_damping = strength;
    status = pnbci_rhs_renew_medium(rhs, status);
    if (status != PNBC_OK)
        rhs->problem.void_damping = old;
    return status;
}
