#include "common/resolution.h"

#include <stdio.h>

#include <pnbc/warnings.h>

#include "common/errors.h"
#include "common/progress.h"

static void print_and_destroy(pnbc_warnings *warnings, bool speaks) {
    int kinds;
    check(pnbc_warnings_kinds(&kinds));
    for (int kind = 0; speaks && kind < kinds; kind++) {
        const char *message = pnbc_warnings_message(warnings, (pnbc_warning)kind);
        if (*message) {
            progress_end();
            fprintf(stderr, "warning: %s\n", message);
        }
    }
    pnbc_warnings_destroy(warnings);
}

void warn_if_coarse(pnbc_rhs *rhs, double t, bool speaks) {
    pnbc_warnings *warnings;
    check(pnbc_warnings_create(&warnings));
    check(pnbc_warnings_check_problem(warnings, rhs, t));
    print_and_destroy(warnings, speaks);
}

void warn_if_negative(pnbc_rhs *rhs, double start, double t, const double *u, bool speaks) {
    pnbc_warnings *warnings;
    check(pnbc_warnings_create(&warnings));
    check(pnbc_warnings_check_state(warnings, rhs, start, t, u));
    print_and_destroy(warnings, speaks);
}
