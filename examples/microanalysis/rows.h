/* Reads a table of measurements row by row. A faulty cell is reported with its line, and gives
 * false, so that one run lists all faults. */
#ifndef EXAMPLES_MICROANALYSIS_ROWS_H
#define EXAMPLES_MICROANALYSIS_ROWS_H

#include "common/sheet.h"
#include "microanalysis/analysis.h"

enum { CELL_ROOM = 200 };

typedef struct {
    sheet cells;
    int row, faults; /* the row that is being read, and how many faults were reported */
    bool *known;     /* for each column, whether it has been asked for */
    bool *numeric;   /* and whether for a number */
} row_reader;

/* From the file, or for NULL from the built-in table. */
row_reader rows_open(const char *path, const char *built_in, const char *const *required);
void rows_close(row_reader *t);

/* Reports the present row, and returns false. */
bool refuse(row_reader *t, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same with the library's message, unless the status is good. */
bool accept_status(row_reader *t, pnbc_status status);

/* Whether the row has no more cells than the header. */
bool row_fits(row_reader *t);

/* Whether the table has the column, and the row a text in it. A unit may be left out of a name, so
 * that tilt stands for tilt_deg. */
bool has_cell(row_reader *t, const char *column);

const char *cell_text(row_reader *t, const char *column, char text[CELL_ROOM]);
bool read_number(row_reader *t, const char *column, double low, double high, double *value);

/* It may be a percentage, by a sign after it or in the name of its column. */
bool read_ratio(row_reader *t, const char *column, double low, double high, double *value);

/* An empty or missing cell leaves `value` as it is. */
bool read_optional(row_reader *t, const char *column, double low, double high, double *value);

/* An atomic number or a symbol. */
bool read_element(row_reader *t, const char *column, int *z);

/* From the columns standard, a formula that is by default the pure element z, and standard_coat_nm.
 */
bool read_standard(row_reader *t, const settings *s, int z, pnbc_epma_sample **standard);

/* Warns of each column that nothing has asked for, if its name says that it changes the physics. */
void warn_of_unread_columns(const row_reader *t);

/* Writes the cells of a row, or for -1 of the header, each with a comma after it. The columns of
 * `replaced`, a list closed by NULL, are left out. */
void write_row(FILE *file, const row_reader *t, int row, const char *const *replaced);

#endif
