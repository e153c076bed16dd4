/* A table of numbers as people save it. Whatever is unclear ends the program with its line. */
#ifndef EXAMPLES_COMMON_SHEET_H
#define EXAMPLES_COMMON_SHEET_H

#include <stdio.h>

#include "common/cell.h"
#include "common/record.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SHEET_CAUSE = 400 }; /* the room for the cause of a fault */

typedef struct {
    const char *name; /* for messages */
    record_list records;
    const record *header;
    char separator;
    int rows, columns;
    int *record_of; /* the header, and then each row */
    char mark;      /* the decimal mark, once one was read */
    int mark_line;
} sheet;

/* Takes over `text`, which comes from common/text.h. The header is the line that holds the
 * `required` names, a list closed by NULL. Titles above it, comments after '#' and empty rows are
 * skipped. Commas, semicolons, tabs, bars or spaces separate the cells. */
sheet sheet_parse(const char *name, char *text, const char *const *required);
void sheet_free(sheet *s);

/* As sheet_parse(), but it fills a short row up with empty cells, and keeps one that is too long.
 * For that, sheet_row_overflows() is true and writes the cause. */
sheet sheet_parse_ragged(const char *name, char *text, const char *const *required);
bool sheet_row_overflows(const sheet *s, int row, char cause[SHEET_CAUSE]);

/* Dies with a message about a line, counted from 1. */
void sheet_die(const sheet *s, int line, const char *format, ...)
    __attribute__((noreturn, format(printf, 3, 4)));

/* The column of that name, or -1. */
int sheet_column(const sheet *s, const char *name);

/* The line, from 1, of a row, from 0. Row -1 is the header. */
int sheet_line(const sheet *s, int row);

/* The cell in a row of a column. */
cell sheet_cell(const sheet *s, int row, int column);

/* Writes its whole text by record_write_cell(). */
void sheet_write_cell(FILE *file, const sheet *s, int row, int column);

/* The number in a row, from 0, of a column. */
double sheet_number(sheet *s, int row, int column);

/* The number of a note such as "# key = 1.5" and its line, or NaN if there is none. */
double sheet_note(const sheet *s, const char *key, int *line);

#ifdef __cplusplus
}
#endif
#endif
