/* What every test program includes: cmocka, assertions for doubles and statuses, random numbers. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <pnbc/common.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* The sanitizers slow the kernels down too much for the largest runs, and so do portable vectors of
 * eight lanes and an emulator. */
#if defined(__SANITIZE_ADDRESS__) || !defined(__OPTIMIZE__) || defined(PORTABLE_VECTORS) || \
    defined(EMULATED)
enum { SLOW_BUILD = 1 };
#else
enum { SLOW_BUILD = 0 };
#endif

/* How many of a property test's random cases to run. A slow build runs the first sixth. */
#define TRIALS(count) (SLOW_BUILD ? ((count) + 5) / 6 : (count))

/* cmocka's own assertion rounds to float and passes on NaN. */
#define assert_close(value, expected, tolerance) \
    check_close((value), (expected), (tolerance), #value, __FILE__, __LINE__)
#define assert_at_most(value, limit) check_at_most((value), (limit), #value, __FILE__, __LINE__)
#define assert_ok(call) check_status((call), PNBC_OK, "", #call, __FILE__, __LINE__)
/* The call fails with this status, and its message contains `words`. */
#define assert_fails(call, status, words) \
    check_status((call), (status), (words), #call, __FILE__, __LINE__)

void check_close(double value, double expected, double tolerance, const char *what,
                 const char *file, int line);
void check_at_most(double value, double limit, const char *what, const char *file, int line);
void check_status(pnbc_status status, pnbc_status expected, const char *words, const char *what,
                  const char *file, int line);

/* Seeded, and the same on every platform. */
double random_real(uint64_t *seed, double low, double high);
int random_int(uint64_t *seed, int low, int high); /* both ends included */

/* Zeroed; release with free(). */
double *new_doubles(int64_t count);

#endif
