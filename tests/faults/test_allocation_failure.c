/* Each allocation of each public function fails in turn. */
#include "support/calls.h"
#include "support/heap.h"

static world the_world;
static uint64_t fingerprint;
static int64_t granted, requests_before, blocks_without_world, refusals;
static bool finished;

static void renew(world *w) {
    world_destroy(w);
    assert_int_equal(heap_now().blocks, blocks_without_world);
    world_create(w->kind, w);
}

/* A new world is kept untouched for the call, so that what it sets up at first use can fail too. */
static bool before(world *w, int attempt) {
    if (attempt > 0 && finished)
        return false;
    /* A slow build takes every fourth, and starts elsewhere in each kind of world. */
    granted = SLOW_BUILD ? 4 * attempt + (int)w->kind % 4 : attempt;
    requests_before = heap_now().requests;
    heap_fail_after(granted);
    return true;
}

static void after(world *w, const char *call, pnbc_status status) {
    heap_fail_after(-1);
    finished = heap_now().requests - requests_before <= granted;
    if (!finished) {
        refusals++;
        if (status != PNBC_ERROR_MEMORY || !strstr(pnbc_last_error(), "allocate"))
            fail_msg("allocation %d of %s failed, and it gave %d: %s", (int)granted, call, status,
                     pnbc_last_error());
        if (world_fingerprint(w) != fingerprint)
            fail_msg("allocation %d of %s failed, and it changed something", (int)granted, call);
    }
    renew(w);
}

static void failures_are_reported_and_leave_nothing(void **state) {
    (void)state;
    blocks_without_world = heap_now().blocks;
    for (int kind = 0; kind < WORLD_KINDS; kind++) {
        world_create((world_kind)kind, &the_world);
        fingerprint = world_fingerprint(&the_world);
        renew(&the_world);
        make_every_call(&(driver){before, after}, &the_world);
        world_destroy(&the_world);
    }
    print_message("%d allocations refused\n", (int)refusals);
    assert_true(refusals > 500);
}

/* Not even the first one. */
static void an_evaluation_allocates_nothing(void **state) {
    (void)state;
    static const double u[WORLD_ROOM] = {1};
    for (int kind = 0; kind < WORLD_KINDS; kind++) {
        world_create((world_kind)kind, &the_world);
        pnbc_rhs *rhs = the_world.have.rhs;
        double *y = the_world.out.real;
        const int64_t requests = heap_now().requests;
        assert_ok(pnbc_rhs_eval(rhs, 1, u, y));
        for (int terms = 1; terms <= PNBC_TERMS_ALL; terms++)
            assert_ok(pnbc_rhs_accumulate(rhs, terms | (terms % 3 * 8), 2, u, 1, 0.5, y));
        assert_ok(pnbc_rhs_apply_adjoint(rhs, 3, u, y));
        assert_int_equal(heap_now().requests, requests);
        world_destroy(&the_world);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failures_are_reported_and_leave_nothing),
        cmocka_unit_test(an_evaluation_allocates_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
