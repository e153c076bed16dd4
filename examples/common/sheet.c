#include "common/sheet.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/errors.h"

static const char SEPARATORS[] = " |\t;,"; /* of two that fit, the later one is taken */
static const char PADDING[] = " |\t;,\"'"; /* what a spreadsheet puts around a lone cell */

void sheet_die(const sheet *s, int line, const char *format, ...) {
    char cause[SHEET_CAUSE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    die("%s, line %d: %s", s->name, line, cause);
}

/* The length of a cell in a message. */
static int shown(cell c) {
    return c.length < 40 ? c.length : 40;
}

/* Of a line, where the error of a spreadsheet's formula, such as #N/A, starts no comment. */
static char first_character(const char *line) {
    static const char *const ERRORS[] = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#DIV/0!"};
    line += strspn(line, PADDING);
    for (size_t i = 0; i < sizeof ERRORS / sizeof *ERRORS; i++)
        if (strncmp(line, ERRORS[i], strlen(ERRORS[i])) == 0)
            return line[1];
    return line[0];
}

static cell cell_of(const record *r, int column) {
    const char *text = column < r->count ? r->cells[column] : "";
    return cell_trimmed(text, text + strlen(text), " \t\"'");
}

static int find_name(const record *r, const char *name, int from) {
    for (int column = from; column < r->count; column++)
        if (cell_is(cell_of(r, column), name))
            return column;
    return -1;
}

/* Tries each separator, and keeps the last line with the most names. NumPy writes the header as a
 * comment, but prose is no header. */
static void find_header(sheet *s, const char *text, const char *const *required) {
    int most = 1, line = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        record_list list = records_split(text, *separator);
        const record *best = NULL;
        for (const record *r = list.at; r < list.at + list.count; r++) {
            int count = 0;
            for (const char *const *name = required; *name; name++)
                count += find_name(r, *name, 0) >= 0;
            if ((count > most || (count == most && r->line >= line)) &&
                (*separator != ' ' || first_character(r->text) != '#')) {
                best = r;
                most = count;
                line = r->line;
            }
        }
        records_free(best ? s->records : list);
        if (best) {
            s->records = list;
            s->header = best;
            s->separator = *separator;
        }
    }
    if (!s->header)
        die("%s: no line is a header with the columns %s and %s", s->name, required[0],
            required[1]);
    for (; *required; required++)
        if (find_name(s->header, *required, 0) < 0)
            sheet_die(s, line, "the header has no column %s", *required);
}

/* Counts cells up to the last that is filled. */
static int count_filled(const record *r) {
    int count = r->count;
    while (count > 0 && cell_of(r, count - 1).length == 0)
        count--;
    return count;
}

static bool is_number(const record *r, int column) {
    double value;
    char mark;
    return cell_number(cell_of(r, column), &value, &mark);
}

static bool is_data(const sheet *s, const record *r) {
    int numbers = 0;
    for (int column = 0; column < r->count; column++)
        numbers += is_number(r, column);
    return s->separator == ' ' ? isdigit((unsigned char)first_character(r->text)) : numbers >= 3;
}

/* Whether what seems a comment is a row, whose first text is a name such as #2. */
static bool is_named_row(const sheet *s, const record *r, const char *const *required) {
    bool numbers = false;
    int filled_less_empty = 0;
    for (; *required; required++) {
        const int column = find_name(s->header, *required, 0);
        const cell c = cell_of(r, column);
        if (c.length > 0 && *c.start == '#')
            return false;
        filled_less_empty += c.length > 0 ? 1 : -1;
        numbers |= is_number(r, column);
    }
    return numbers && filled_less_empty > 0;
}

static void find_rows(sheet *s, const char *const *required) {
    s->record_of = allocate(s->records.count, sizeof *s->record_of);
    s->record_of[0] = (int)(s->header - s->records.at);
    for (int i = 0; i < s->records.count; i++) {
        const record *r = &s->records.at[i];
        const char first = first_character(r->text);
        if (r == s->header || first == '\0')
            continue;
        if (first == '#' && (r < s->header || !is_named_row(s, r, required)))
            continue;
        if (first == '#' && r->text[strspn(r->text, " ")] == '#')
            print_warning(
                "%s, line %d: it starts with #, so it is skipped; if that is a name, put it in "
                "quotes",
                s->name, r->line);
        else if (r > s->header)
            s->record_of[++s->rows] = i;
        else if (is_data(s, r))
            sheet_die(s, r->line, "numbers above the header, which is in line %d", s->header->line);
    }
    if (s->rows == 0)
        sheet_die(s, s->header->line, "no rows follow the header");
}

static const record *record_of(const sheet *s, int row) {
    return &s->records.at[s->record_of[row + 1]];
}

int sheet_line(const sheet *s, int row) {
    return record_of(s, row)->line;
}

bool sheet_row_overflows(const sheet *s, int row, char cause[SHEET_CAUSE]) {
    const int filled = count_filled(record_of(s, row));
    snprintf(cause, SHEET_CAUSE, "%d cells, but the header has %d%s", filled, s->columns,
             s->separator == ',' ? "; with decimal commas, separate cells by semicolons" : "");
    return filled > s->columns;
}

sheet sheet_parse_ragged(const char *name, char *text, const char *const *required) {
    sheet s = {.name = name};
    find_header(&s, text, required);
    free(text);
    s.columns = count_filled(s.header);
    find_rows(&s, required);
    return s;
}

sheet sheet_parse(const char *name, char *text, const char *const *required) {
    const sheet s = sheet_parse_ragged(name, text, required);
    for (int row = 0; row < s.rows; row++) {
        const record *r = record_of(&s, row);
        char cause[SHEET_CAUSE];
        if (sheet_row_overflows(&s, row, cause))
            sheet_die(&s, r->line, "%s", cause);
        if (r->count < s.columns)
            sheet_die(&s, r->line,
                      "%d of the header's %d cells; if it is a comment, start it with #", r->count,
                      s.columns);
    }
    return s;
}

void sheet_free(sheet *s) {
    records_free(s->records);
    free(s->record_of);
}

int sheet_column(const sheet *s, const char *name) {
    const int found = find_name(s->header, name, 0);
    if (found >= 0 && find_name(s->header, name, found + 1) >= 0)
        sheet_die(s, s->header->line, "two columns are named %s", name);
    return found;
}

cell sheet_cell(const sheet *s, int row, int column) {
    return cell_of(record_of(s, row), column);
}

void sheet_write_cell(FILE *file, const sheet *s, int row, int column) {
    const record *r = record_of(s, row);
    record_write_cell(file, column < r->count ? r->cells[column] : "");
}

double sheet_number(sheet *s, int row, int column) {
    const cell c = sheet_cell(s, row, column), name = sheet_cell(s, -1, column);
    const int line = sheet_line(s, row);
    double value;
    char mark;
    if (!cell_number(c, &value, &mark))
        sheet_die(s, line, "%.*s is '%.*s', which is not a plain number", shown(name), name.start,
                  shown(c), c.start);
    if (mark && !s->mark) {
        s->mark = mark;
        s->mark_line = line;
    }
    /* Where both marks occur, one of them may group thousands. */
    if (mark && mark != s->mark)
        sheet_die(s, line,
                  "'%.*s' has a '%c', but line %d has the decimal mark '%c'; use one mark, and no "
                  "thousands separators",
                  shown(c), c.start, mark, s->mark_line, s->mark);
    return value;
}

/* A spreadsheet may have put key and value in two cells. Only "key =" cannot be prose. */
static double note_in(const sheet *s, const record *r, const char *key) {
    const char *start = r->text + strspn(r->text, PADDING);
    start += strspn(start, "# \t,;\"");
    const char *middle = start + strcspn(start, "=:,;|\t");
    if (!*middle || !cell_is(cell_trimmed(start, middle, ""), key))
        return NAN;
    const char *rest = middle + strspn(middle, "=:,;|\t \"");
    const cell c = cell_trimmed(rest, rest + strcspn(rest, "#"), PADDING);
    double value;
    char mark;
    if (cell_number(c, &value, &mark))
        return value;
    if (*middle == '=')
        sheet_die(s, r->line, "%s is '%.*s', which is not a plain number", key, shown(c), c.start);
    return NAN;
}

double sheet_note(const sheet *s, const char *key, int *line) {
    double found = NAN;
    for (const record *r = s->records.at; r < s->records.at + s->records.count; r++) {
        const double value = note_in(s, r, key);
        if (isnan(value))
            continue;
        if (!isnan(found) && value != found)
            sheet_die(s, r->line, "%s is %.10g, but %.10g in line %d", key, value, found, *line);
        found = value;
        *line = r->line;
    }
    return found;
}
