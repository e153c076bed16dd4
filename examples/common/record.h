/* The records of a CSV text, which libcsv splits and writes. No other file needs that library. */
#ifndef EXAMPLES_COMMON_RECORD_H
#define EXAMPLES_COMMON_RECORD_H

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A line, or several if a cell in quotes spans them. */
typedef struct {
    int line;     /* its first, from 1 */
    char *text;   /* as it was written */
    int count;    /* of cells */
    char **cells; /* without their quotes */
} record;

typedef struct {
    int count;
    record *at;
} record_list;

/* The separator ' ' stands for any run of spaces and tabs. */
record_list records_split(const char *text, char separator);
void records_free(record_list list);

/* Writes a cell for a file with commas. Text that a spreadsheet would run as a formula gets an
 * apostrophe in front. */
void record_write_cell(FILE *file, const char *text);

#ifdef __cplusplus
}
#endif
#endif
