/* Results as `key value` lines, and tables as CSV. */
#ifndef EXAMPLES_COMMON_OUTPUT_H
#define EXAMPLES_COMMON_OUTPUT_H

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A file being written. Without a path it takes everything and writes nothing. */
typedef struct {
    FILE *stream;
    const char *path;
} output;

void print_result(const char *key, double value);

/* Opening and closing die if the file cannot be written. `path` may be NULL. */
output output_open(const char *path);
void output_close(output file);

/* Dies now if the file cannot be written, but does not empty it, as it may be the input. Open it
 * again when the results are known, and close both. */
output output_reserve(const char *path);

output csv_open(const char *path, const char *header);
void csv_row(output file, const double *values, int count);

#ifdef __cplusplus
}
#endif
#endif
