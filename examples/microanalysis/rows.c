#include "microanalysis/rows.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "common/builtin.h"
#include "common/text.h"

row_reader rows_open(const char *path, const char *built_in, const char *const *required) {
    row_reader t = {.cells = path ? sheet_parse_ragged(path, text_read(path), required)
                                  : sheet_parse(built_in, builtin_text(built_in), required)};
    t.known = allocate(t.cells.columns, sizeof *t.known);
    t.numeric = allocate(t.cells.columns, sizeof *t.numeric);
    return t;
}

void rows_close(row_reader *t) {
    free(t->numeric);
    free(t->known);
    sheet_free(&t->cells);
}

bool refuse(row_reader *t, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    progress_end();
    fprintf(stderr, "error: %s, line %d: ", t->cells.name, sheet_line(&t->cells, t->row));
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    t->faults++;
    return false;
}

bool accept_status(row_reader *t, pnbc_status status) {
    return status == PNBC_OK || refuse(t, "%s", pnbc_last_error());
}

bool row_fits(row_reader *t) {
    char cause[SHEET_CAUSE];
    return !sheet_row_overflows(&t->cells, t->row, cause) || refuse(t, "%s", cause);
}

static int find_column(row_reader *t, const char *name) {
    int column = sheet_column(&t->cells, name);
    const char *unit = strrchr(name, '_');
    if (column < 0 && unit && (strcmp(unit, "_deg") == 0 || strcmp(unit, "_nm") == 0)) {
        char bare[CELL_ROOM];
        snprintf(bare, sizeof bare, "%.*s", (int)(unit - name), name);
        column = sheet_column(&t->cells, bare);
        /* Names are compared by their ASCII letters, so a unit of angstroms would go unseen. */
        const cell heading = column < 0 ? (cell){"", 0} : sheet_cell(&t->cells, -1, column);
        for (int i = 0; i < heading.length && unit[1] == 'n'; i++)
            column = heading.start[i] & 0x80 ? -1 : column;
    }
    if (column >= 0)
        t->known[column] = true;
    return column;
}

static cell cell_in(row_reader *t, const char *name) {
    const int column = find_column(t, name);
    return column < 0 ? (cell){"", 0} : sheet_cell(&t->cells, t->row, column);
}

bool has_cell(row_reader *t, const char *column) {
    return cell_in(t, column).length > 0;
}

const char *cell_text(row_reader *t, const char *column, char text[CELL_ROOM]) {
    const cell c = cell_in(t, column);
    snprintf(text, CELL_ROOM, "%.*s", c.length, c.start);
    return text;
}

static bool read_scaled(row_reader *t, const char *column, cell c, double unit,
                        const double limits[2], double *value) {
    char text[CELL_ROOM], mark;
    double number;
    if (!cell_number(c, &number, &mark))
        return refuse(t, "%s is '%.40s', which is not a plain number", column,
                      cell_text(t, column, text));
    t->numeric[find_column(t, column)] = true;
    number /= unit;
    if (number < limits[0] || number > limits[1])
        return refuse(t, "%s is %.10g; it must be from %g to %g", column, number, limits[0],
                      limits[1]);
    *value = number;
    return true;
}

bool read_number(row_reader *t, const char *column, double low, double high, double *value) {
    return read_scaled(t, column, cell_in(t, column), 1, (double[]){low, high}, value);
}

bool read_ratio(row_reader *t, const char *column, double low, double high, double *value) {
    cell c = cell_in(t, column);
    const cell heading = c.length > 0 ? sheet_cell(&t->cells, -1, find_column(t, column)) : c;
    const bool sign = c.length > 0 && c.start[c.length - 1] == '%';
    if (sign)
        c = cell_trimmed(c.start, c.start + c.length - 1, " ");
    const bool percent = sign || memchr(heading.start, '%', (size_t)heading.length);
    return read_scaled(t, column, c, percent ? 100 : 1, (double[]){low, high}, value);
}

bool read_optional(row_reader *t, const char *column, double low, double high, double *value) {
    return !has_cell(t, column) || read_number(t, column, low, high, value);
}

bool read_element(row_reader *t, const char *column, int *z) {
    char text[CELL_ROOM], mark;
    double number = 0;
    if (pnbc_epma_element_number(cell_text(t, column, text), z) == PNBC_OK)
        return true;
    if (!cell_number(cell_in(t, column), &number, &mark) || number < 1 || number > HEAVIEST ||
        number != floor(number))
        return refuse(t,
                      "%s is '%.40s'; it must be a whole number from 1 to %d, or a symbol from H "
                      "to U",
                      column, text, HEAVIEST);
    t->numeric[find_column(t, column)] = true;
    *z = (int)number;
    return true;
}

bool read_standard(row_reader *t, const settings *s, int z, pnbc_epma_sample **standard) {
    char formula[CELL_ROOM];
    double coat = 0;
    pnbc_epma_compound *compound;
    if (!has_cell(t, "standard") || cell_is(cell_in(t, "standard"), "pure"))
        snprintf(formula, sizeof formula, "%s", pnbc_epma_element_symbol(z));
    else
        cell_text(t, "standard", formula);
    if (!read_optional(t, "standard_coat_nm", 0, 1e6, &coat))
        return false;
    if (pnbc_epma_compound_create(formula, 0, &compound) != PNBC_OK)
        return refuse(t, "the standard %s", pnbc_last_error());
    *standard = create_coated(s, compound, coat);
    pnbc_epma_compound_destroy(compound);
    return true;
}

void warn_of_unread_columns(const row_reader *t) {
    static const char *const WORDS[] = {"tilt",    "inciden", "angle",    "takeoff", "standard",
                                        "coat",    "film",    "layer",    "thick",   "fraction",
                                        "element", "absorp",  "density",  "energy",  "kev",
                                        "valence", "count",   "substrate"};
    for (int column = 0; column < t->cells.columns; column++) {
        const cell heading = sheet_cell(&t->cells, -1, column);
        char name[CELL_ROOM] = "";
        for (int i = 0, n = 0; i < heading.length && n + 1 < CELL_ROOM; i++)
            if (isalnum((unsigned char)heading.start[i]))
                name[n++] = (char)tolower((unsigned char)heading.start[i]);
        bool physical = (name[0] == 'z' && strlen(name) == 2) || strncmp(name, "std", 3) == 0 ||
                        strcmp(name, "mac") == 0;
        for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++)
            physical |= strstr(name, WORDS[i]) != NULL;
        if (physical && !t->known[column] && !strstr(name, "deviation"))
            print_warning("%s: the column '%.*s' has no effect; --help lists those that do",
                          t->cells.name, heading.length, heading.start);
    }
}

/* A number that was read gets a decimal point. Any other cell keeps its text. */
static void write_cell(FILE *file, const row_reader *t, int row, int column) {
    const cell c = sheet_cell(&t->cells, row, column);
    double value;
    char mark;
    if (t->numeric[column] &&
        cell_number(cell_trimmed(c.start, c.start + c.length, "% "), &value, &mark))
        for (int i = 0; i < c.length; i++)
            fputc(c.start[i] == ',' ? '.' : c.start[i], file);
    else
        sheet_write_cell(file, &t->cells, row, column);
    fputc(',', file);
}

void write_row(FILE *file, const row_reader *t, int row, const char *const *replaced) {
    for (int column = 0; column < t->cells.columns; column++) {
        bool kept = true;
        for (const char *const *name = replaced; *name; name++)
            kept &= !cell_is(sheet_cell(&t->cells, -1, column), *name);
        if (kept)
            write_cell(file, t, row, column);
    }
}
