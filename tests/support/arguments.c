#include "support/arguments.h"

#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

#include "core/error.h"

enum { MOST_ENTRIES = 16 };

static spoil_mode mode;
static int countdown;
static char description[100];

void spoil(spoil_mode new_mode, int choice) {
    mode = new_mode;
    countdown = choice;
    description[0] = 0;
}

const char *spoiled_value(void) {
    return description[0] ? description : NULL;
}

/* Which of this argument's values is due, or -1. The forbidden ones come first in its list. */
static int choose(int forbidden, int all) {
    const int count = mode == SPOIL_FORBIDDEN ? forbidden : all - forbidden, choice = countdown;
    countdown -= count;
    if (mode == SPOIL_NOTHING || choice < 0 || choice >= count)
        return -1;
    return mode == SPOIL_FORBIDDEN ? choice : forbidden + choice;
}

bool spoil_pointer(spoil_mode when, const char *name) {
    if (choose(when == SPOIL_FORBIDDEN, 1) < 0)
        return false;
    snprintf(description, sizeof description, "NULL for %s", name);
    return true;
}

/* The NaN is a signalling one, as in an unset variable of a debug build: any arithmetic traps. */
static double pick_real(double good, int forbidden) {
    static const double values[] = {
        __builtin_nans(""), INFINITY, -INFINITY, -1, -DBL_MAX, 1e30, DBL_MAX, 0, 5e-324, 1e-300};
    const int k = choose(forbidden, COUNT(values));
    if (k < 0)
        return good;
    snprintf(description, sizeof description, "%g for %g", k ? values[k] : (double)NAN, good);
    return values[k];
}

double real(double good) {
    return pick_real(good, 3);
}

double positive(double good) {
    return pick_real(good, 5);
}

double share(double good) {
    return pick_real(good, 7);
}

static int64_t pick_whole(int64_t good, const int64_t *values, int forbidden, int all) {
    const int k = choose(forbidden, all);
    if (k < 0)
        return good;
    snprintf(description, sizeof description, "%" PRId64 " for %" PRId64, values[k], good);
    return values[k];
}

int small(int good) {
    static const int64_t values[] = {-1, INT_MIN, INT_MAX, 1000000, 0, 1, 2, 3, 5};
    return (int)pick_whole(good, values, 4, COUNT(values));
}

int64_t bounded(int64_t good) {
    static const int64_t values[] = {-1, INT64_MIN, INT64_MAX, INT64_C(1) << 61, 0, 1};
    return pick_whole(good, values, 4, COUNT(values));
}

int64_t counted(int64_t good) {
    static const int64_t values[] = {-1, INT64_MIN, 0, 1};
    return pick_whole(good, values, 2, COUNT(values));
}

int64_t room(int64_t good) {
    static const int64_t values[] = {-1, INT64_MIN, 0, 1, INT64_MAX};
    return pick_whole(good, values, 4, COUNT(values));
}

/* Arrays are spoiled at their first and their last entry. Only one is at a time, so one copy does.
 */
static const double *pick_reals(const double *good, int count, int forbidden) {
    static double copy[MOST_ENTRIES];
    for (int end = 0; end < 2; end++) {
        const double value = pick_real(good[end * (count - 1)], forbidden);
        if (pnbci_is_nan(value) || value != good[end * (count - 1)]) {
            memcpy(copy, good, (size_t)count * sizeof *good);
            copy[end * (count - 1)] = value;
            return copy;
        }
    }
    return good;
}

const double *reals(const double *good, int count) {
    return pick_reals(good, count, 3);
}

const double *corner(const double good[3]) {
    return pick_reals(good, 3, 1);
}

const int64_t *indices(const int64_t *good, int count) {
    static int64_t copy[MOST_ENTRIES];
    const int64_t last = bounded(good[count - 1]);
    if (last == good[count - 1])
        return good;
    memcpy(copy, good, (size_t)count * sizeof *good);
    copy[count - 1] = last;
    return copy;
}

const int *smalls(const int *good, int count) {
    static int copy[MOST_ENTRIES];
    const int last = small(good[count - 1]);
    if (last == good[count - 1])
        return good;
    memcpy(copy, good, (size_t)count * sizeof *good);
    copy[count - 1] = last;
    return copy;
}
