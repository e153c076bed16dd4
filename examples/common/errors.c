#include "common/errors.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/progress.h"

static void (*dying_hook)(void);

void before_dying(void (*hook)(void)) {
    dying_hook = hook;
}

__attribute__((format(printf, 2, 0))) static void say(const char *kind, const char *format,
                                                      va_list arguments) {
    progress_end();
    fprintf(stderr, "%s: ", kind);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void print_warning(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say("warning", format, arguments);
    va_end(arguments);
}

void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say("error", format, arguments);
    va_end(arguments);
    if (dying_hook)
        dying_hook();
    fflush(NULL);
    _Exit(EXIT_FAILURE); /* nothing was released, which exit() would let a leak checker report */
}

void check(pnbc_status status) {
    if (status != PNBC_OK)
        die("%s", pnbc_last_error());
}

void *allocate(int64_t count, size_t size) {
    void *memory = calloc(count > 0 ? (size_t)count : 1, size);
    if (!memory)
        die("no memory for %lld items of %zu bytes", (long long)count, size);
    return memory;
}

double *new_array(int64_t count) {
    return allocate(count, sizeof(double));
}
