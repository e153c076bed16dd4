/* An example ends at its first error, with one line on stderr and status 1. */
#ifndef EXAMPLES_COMMON_ERRORS_H
#define EXAMPLES_COMMON_ERRORS_H

#include <stddef.h>

#include <pnbc/common.h>

#ifdef __cplusplus
extern "C" {
#endif

void die(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

/* Writes a line on stderr, and goes on. */
void print_warning(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* die() calls the hook after it has written its line. */
void before_dying(void (*hook)(void));

/* Dies with the library's message unless the call succeeded. */
void check(pnbc_status status);

/* Zeroed; release with free(). */
void *allocate(int64_t count, size_t size);
double *new_array(int64_t count);

#ifdef __cplusplus
}
#endif
#endif
