/* NULL, NaN, infinite, negative and huge values, in each argument of each public function. */
#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "support/calls.h"

static const char STALE[] = "-12345";

static world the_world;
static spoil_mode mode;
static uint64_t fingerprint;
static int trials, faults, saved_output;
static bool finished;
static FILE *printed;
static char succeeded[1 << 16]; /* the text of each call that did, in some world */

static void renew(world *w) {
    world_destroy(w);
    world_create(w->kind, w);
}

/* The first attempt is the good call. LAPACK and BLAS complain on the standard output. */
static bool before(world *w, int attempt) {
    (void)w;
    if (attempt > 0 && finished)
        return false;
    spoil(attempt == 0 ? SPOIL_NOTHING : mode, attempt - 1);
    finished = attempt > 0;
    pnbc_basis *basis = NULL;
    assert_fails(pnbc_basis_create(-12345, &basis), PNBC_ERROR_ARGUMENT, STALE);
    fflush(stdout);
    dup2(fileno(printed), STDOUT_FILENO);
    return true;
}

static void report(const world *w, const char *call, pnbc_status status, const char *what) {
    print_message("world %d, %s with %s: %s (status %d: %s)\n", w->kind, call, spoiled_value(),
                  what, status, pnbc_last_error());
    faults++;
}

static void note_success(const char *call) {
    const size_t used = strlen(succeeded);
    snprintf(succeeded + used, sizeof succeeded - used, " %.*s", (int)strcspn(call, "(") + 1, call);
}

/* Returns whether the world is as it was. A stepper that has set out may have got somewhere. */
static bool judge(const world *w, const char *call, pnbc_status status) {
    trials++;
    if (mode == SPOIL_FORBIDDEN && status != PNBC_ERROR_ARGUMENT && status != PNBC_ERROR_MEMORY)
        report(w, call, status, "not refused");
    if (status != PNBC_OK && strstr(pnbc_last_error(), STALE))
        report(w, call, status, "no message");
    const bool same = world_fingerprint(w) == fingerprint;
    if (status != PNBC_OK && !same && w->out.t == 0)
        report(w, call, status, "changed something");
    return same && status != PNBC_OK;
}

static void after(world *w, const char *call, pnbc_status status) {
    fflush(stdout);
    dup2(saved_output, STDOUT_FILENO);
    if (spoiled_value()) {
        finished = false;
        if (judge(w, call, status))
            return;
    } else if (status == PNBC_OK) {
        note_success(call);
    } else {
        finished = true;
    }
    renew(w);
}

static void spoil_every_call(spoil_mode new_mode) {
    mode = new_mode;
    trials = faults = 0;
    printed = tmpfile();
    saved_output = dup(STDOUT_FILENO);
    assert_true(printed && saved_output >= 0);
    for (int kind = 0; kind < WORLD_KINDS; kind++) {
        world_create((world_kind)kind, &the_world);
        fingerprint = world_fingerprint(&the_world);
        make_every_call(&(driver){before, after}, &the_world);
        world_destroy(&the_world);
    }
    print_message("%d trials\n", trials);
    assert_int_equal(lseek(fileno(printed), 0, SEEK_END), 0);
    fclose(printed);
    close(saved_output);
    assert_int_equal(faults, 0);
}

static void forbidden_values_are_refused_and_change_nothing(void **state) {
    (void)state;
    spoil_every_call(SPOIL_FORBIDDEN);
}

static void extreme_values_get_a_status(void **state) {
    (void)state;
    spoil_every_call(SPOIL_EXTREME);
}

static void the_version_takes_null(void **state) {
    (void)state;
    int major = -1, minor = -1, patch = -1;
    pnbc_version(&major, NULL, NULL);
    pnbc_version(NULL, &minor, &patch);
    assert_int_equal(major, PNBC_VERSION_MAJOR);
    assert_int_equal(minor, PNBC_VERSION_MINOR);
    assert_int_equal(patch, PNBC_VERSION_PATCH);
}

static int count_functions(const char *header) {
    FILE *file = fopen(header, "r");
    assert_non_null(file);
    char line[256], name[128];
    int count = 0;
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, "pnbc_status %100[a-z0-9_]", name) != 1)
            continue;
        snprintf(line, sizeof line, " %s(", name);
        if (!strstr(succeeded, line))
            fail_msg("tests/support/calls.c has no good call of %s", name);
        count++;
    }
    fclose(file);
    return count;
}

static void every_function_was_called(void **state) {
    (void)state;
    glob_t headers;
    int count = 0;
    assert_int_equal(glob("include/pnbc/*.h", 0, NULL, &headers), 0);
    for (size_t k = 0; k < headers.gl_pathc; k++)
        if (!strstr(headers.gl_pathv[k], "mpi") && !strstr(headers.gl_pathv[k], "epma"))
            count += count_functions(headers.gl_pathv[k]);
    globfree(&headers);
    print_message("%d functions\n", count);
    assert_true(count > 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forbidden_values_are_refused_and_change_nothing),
        cmocka_unit_test(extreme_values_get_a_status),
        cmocka_unit_test(the_version_takes_null),
        cmocka_unit_test(every_function_was_called),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
