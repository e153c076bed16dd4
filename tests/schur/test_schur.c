/* The Schur complement in single precision, against the sweeps. A fault in it would only slow a
 * solve, so no test of results could find one. */
#include "grid/rows.h"
#include "rhs/rhs.h"
#include "schur/schur.h"
#include "steady/operator.h"
#include "support/blob.h"
#include "support/model.h"
#include "support/random_problem.h"
#include "support/states.h"

/* An unknown of an even degree. */
typedef struct {
    int64_t in_state, in_vector;
    double volume; /* 0 outside a body */
} place;

static int64_t list_places(const pnbci_problem *box, const pnbci_schur *schur, place *places) {
    const pnbci_layout *layout = &box->layout;
    int64_t count = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *shape = &layout->family[f];
        for (int64_t line = 0; line < pnbci_even_rows(layout, f) * shape->moments; line++) {
            const int64_t row = line / shape->moments;
            for (int64_t node[3] = {0, row % shape->count[1], row / shape->count[1]};
                 node[0] < shape->count[0]; node[0]++)
                places[count++] = (place){pnbci_position(shape, line % shape->moments, node),
                                          schur->first[f] + line * schur->pitch + node[0],
                                          pnbci_body_unit(box->body, f, row, node[0]) *
                                              pnbci_node_volume(layout, f, node)};
        }
    }
    return count;
}

static void assert_same_operator(uint64_t seed, pnbc_rhs *rhs) {
    pnbci_plan *plan = &rhs->plan;
    const int64_t size = state_size(rhs);
    double *p = new_doubles(size), *q = new_terms(rhs, PNBC_TERMS_ALL, 0.5, p), product = 0;
    place *places = calloc((size_t)size, sizeof *places);
    pnbci_operator op = {0};
    pnbci_pool pool = {0};
    pnbci_schur *schur = NULL;
    float *single[2] = {NULL, NULL};
    assert_ok(
        pnbci_operator_init(&op, plan, &plan->coefficients->rates, (pnbci_shift){.a = 0.3}, NULL));
    assert_ok(pnbci_plan_prepare_solves(plan));
    assert_ok(pnbci_schur_create(plan, &pool, &schur));
    assert_non_null(schur);
    pnbci_schur_set_rates(schur, plan, &op.coefficients.rates);
    for (int n = 0; n < 2; n++)
        assert_ok(pnbci_schur_new_vector(schur, &pool, &single[n]));
    const int64_t count = list_places(&rhs->problem, schur, places);
    for (const place *at = places; at < places + count; at++) {
        single[0][at->in_vector] = (float)random_real(&seed, -1, 1);
        p[at->in_state] = at->volume > 0 ? (double)single[0][at->in_vector] : 0;
    }

    const double unit = pnbci_longest_side(&rhs->problem) / pnbci_box_volume(&rhs->problem);
    const double single_product = pnbci_schur_apply(schur, plan, single[0], single[1]);
    double largest = 0;
    assert_ok(pnbci_operator_apply_schur(&op, p, q, &product));
    for (const place *at = places; at < places + count; at++)
        largest = fmax(largest, fabs(unit * at->volume * q[at->in_state]));
    for (const place *at = places; at < places + count; at++)
        assert_close((double)single[1][at->in_vector], unit * at->volume * q[at->in_state],
                     2e-6 * largest);
    assert_close(single_product, unit * product, 2e-6 * unit * product);
    pnbci_pool_free(&pool);
    pnbci_operator_release(&op);
    free(places);
    free(q);
    free(p);
}

static void assert_on_every_kernel(uint64_t seed, pnbc_rhs *rhs) {
    for (pnbc_kernel kernel = PNBC_KERNEL_BASELINE; kernel <= PNBC_KERNEL_AVX512; kernel++)
        if (pnbc_rhs_set_kernel(rhs, kernel) == PNBC_OK)
            assert_same_operator(seed, rhs);
}

/* Lines run from one group of nodes to several chunks. */
static void boxes_of_every_kind_agree(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < TRIALS(40); trial++) {
        problem p = random_problem(&seed, 3, 3000, WITH_GROWTH);
        p.axis[0].cells = (int)fmax(p.axis[0].cells, random_int(&seed, 9, trial % 4 ? 20 : 140));
        p.degree = trial % 10 == 1 ? 9 : p.degree;
        if (p.degree > 5) /* or the inverses on the faces of so small a box would not fit */
            for (int c = 0; c < p.materials; c++)
                p.material[c].density = (shape_spec){0};
        model *m = model_create(&p);
        assert_on_every_kernel(seed, m->rhs);
        model_destroy(m);
    }
}

static void bodies_agree(void **state) {
    (void)state;
    uint64_t seed = 6;
    for (int trial = 0; trial < TRIALS(20);) {
        blob b = blob_draw(&seed, (blob_options){.least_unknowns = 1000});
        if (b.cells[0] < 9 || !b.cells[1] || !b.cells[2])
            continue;
        b.cells[0] *= 1 + trial++ % 4;
        pnbc_rhs *rhs = blob_create(&b);
        assert_on_every_kernel(seed, rhs);
        pnbc_rhs_destroy(rhs);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(boxes_of_every_kind_agree),
                                       cmocka_unit_test(bodies_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
