/* The k-ratios of thick samples of two elements A and B: the intensity of a line of A over that
 * from pure A. A row that cannot be computed is reported, and does not stop the others. */
#include <stdarg.h>
#include <string.h>

#include "common/builtin.h"
#include "common/example.h"
#include "common/sheet.h"
#include "common/text.h"
#include "microanalysis/intensity.h"

enum { Z_A, LINE, Z_B, BEAM, FRACTION, TAKEOFF, K, COLUMNS };
static const char *const REQUIRED[] = {"Z_A",         "line", "Z_B", "beam_keV", "mass_fraction_A",
                                       "takeoff_deg", NULL};

typedef struct {
    sheet cells;
    int column[COLUMNS]; /* that of K may be -1 */
    int row, faults;     /* the row that is being read, and how many had a fault */
} table;

typedef struct {
    bool valid;
    xray_line line;
    int other;
    double beam, fraction, takeoff, measured; /* `measured` is 0 if there is none */
    int standard;                             /* the first row with the same pure element */
    double pure, calculated;
} measurement;

/* Reports the present row, and returns false. */
__attribute__((format(printf, 2, 3))) static bool refuse(table *t, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "error: %s, line %d: ", t->cells.name, sheet_line(&t->cells, t->row));
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    t->faults++;
    return false;
}

static cell cell_in(const table *t, int column) {
    return sheet_cell(&t->cells, t->row, t->column[column]);
}

static const char *text_in(const table *t, int column, char text[40]) {
    const cell c = cell_in(t, column);
    snprintf(text, 40, "%.*s", c.length, c.start);
    return text;
}

/* A ratio may be a percentage, by a sign after it or in the name of its column. */
static bool read_number(table *t, int column, double low, double high, double *value) {
    const char *name = column == K ? "k" : REQUIRED[column];
    const cell heading = sheet_cell(&t->cells, -1, t->column[column]);
    const bool ratio = column == FRACTION || column == K;
    cell c = cell_in(t, column);
    const bool sign = ratio && c.length > 0 && c.start[c.length - 1] == '%';
    const bool percent = sign || (ratio && memchr(heading.start, '%', (size_t)heading.length));
    if (sign)
        c = cell_trimmed(c.start, c.start + c.length - 1, " ");
    char text[40], mark;
    if (!cell_number(c, value, &mark))
        return refuse(t, "%s is '%s', which is not a plain number", name, text_in(t, column, text));
    *value /= percent ? 100 : 1;
    if (*value < low || *value > high)
        return refuse(t, "%s is %.10g; it must be from %g to %g", name, *value, low, high);
    return true;
}

static bool read_element(table *t, int column, int *z) {
    char text[40], mark;
    double number;
    if (!cell_number(cell_in(t, column), &number, &mark))
        number = element_number(text_in(t, column, text));
    if (number < 1 || number > HEAVIEST || number != floor(number))
        return refuse(t,
                      "%s is '%s'; it must be a whole number from 1 to %d, or a symbol from H to U",
                      REQUIRED[column], text_in(t, column, text), HEAVIEST);
    *z = (int)number;
    return true;
}

static bool read_row(table *t, measurement *m) {
    char text[SHEET_CAUSE];
    int z = 0;
    if (sheet_row_overflows(&t->cells, t->row, text))
        return refuse(t, "%s", text);
    if (!read_element(t, Z_A, &z) || !read_element(t, Z_B, &m->other) ||
        !read_number(t, BEAM, 0, HIGHEST_BEAM / 1000.0, &m->beam) ||
        !read_number(t, FRACTION, 0, 1, &m->fraction) ||
        !read_number(t, TAKEOFF, 1, 90, &m->takeoff))
        return false;
    const char *cause = line_find(z, text_in(t, LINE, text), &m->line);
    if (cause)
        return refuse(t, "line '%s' of element %d: %s", text, z, cause);
    m->beam *= 1000;
    if (m->beam < LEAST_OVERVOLTAGE * m->line.edge)
        return refuse(
            t, "a beam of %g keV does not excite line %s of element %d, whose edge is at %g keV",
            m->beam / 1000, text, z, m->line.edge / 1000);
    /* A faulty measurement does not keep the row from being computed. */
    if (t->column[K] >= 0 && cell_in(t, K).length > 0 &&
        !read_number(t, K, 1e-12, 10, &m->measured))
        m->measured = 0;
    return true;
}

static bool same_standard(const measurement *a, const measurement *b) {
    return a->valid && a->line.z == b->line.z && a->line.energy == b->line.energy &&
           a->beam == b->beam && a->takeoff == b->takeoff;
}

static measurement *read_rows(table *t) {
    for (int i = 0; i < COLUMNS; i++)
        t->column[i] = sheet_column(&t->cells, i == K ? "k" : REQUIRED[i]);
    measurement *rows = allocate(t->cells.rows, sizeof *rows);
    for (t->row = 0; t->row < t->cells.rows; t->row++) {
        measurement *m = &rows[t->row];
        m->valid = read_row(t, m);
        while (m->valid && !same_standard(&rows[m->standard], m))
            m->standard++;
    }
    return rows;
}

static double intensity_from(compound matter, const measurement *m, resolution r) {
    const sample s = sample_bulk(matter);
    return intensity_of(&s, &m->line, m->beam, m->takeoff, r).total;
}

static void calculate(measurement *rows, int count, resolution r) {
    int done = 0;
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        measurement *m = &rows[i];
        const compound both = {2, {m->line.z, m->other}, {m->fraction, 1 - m->fraction}};
        if (m->valid)
            m->calculated = intensity_from(both, m, r);
        if (m->valid && m->standard == i)
            m->pure = intensity_from(compound_pure(m->line.z), m, r);
#pragma omp critical(progress)
        progress_show((double)++done / count);
    }
    for (int i = 0; i < count; i++)
        if (rows[i].valid)
            rows[i].calculated /= rows[rows[i].standard].pure;
}

/* Numbers that were read get a decimal point. Any other cell keeps its text. */
static void write_cell(FILE *file, const table *t, int row, int column) {
    const cell c = sheet_cell(&t->cells, row, column);
    bool number = false;
    for (int i = 0; i < COLUMNS; i++)
        number |= row >= 0 && i != LINE && column == t->column[i];
    if (number && strspn(c.start, "0123456789.,+-eE% ") >= (size_t)c.length)
        for (int i = 0; i < c.length; i++)
            fputc(c.start[i] == ',' ? '.' : c.start[i], file);
    else
        sheet_write_cell(file, &t->cells, row, column);
    fputc(',', file);
}

/* The column of an earlier run is replaced. */
static void write_table(output csv, const table *t, const measurement *rows) {
    const int earlier = sheet_column(&t->cells, "k_calculated");
    for (int row = -1; csv.stream && row < t->cells.rows; row++) {
        for (int column = 0; column < t->cells.columns; column++)
            if (column != earlier)
                write_cell(csv.stream, t, row, column);
        if (row < 0)
            fputs("k_calculated", csv.stream);
        else if (rows[row].valid)
            fprintf(csv.stream, "%.6g", rows[row].calculated);
        fputc('\n', csv.stream);
    }
    output_close(csv);
}

/* Welford's recurrence for the mean and the sample standard deviation. */
static void print_summary(const measurement *rows, int count) {
    int calculated = 0, compared = 0;
    double mean = 0, squares = 0;
    for (const measurement *m = rows; m < rows + count; m++) {
        calculated += m->valid;
        if (m->measured == 0)
            continue;
        const double ratio = m->calculated / m->measured, change = ratio - mean;
        mean += change / ++compared;
        squares += change * (ratio - mean);
    }
    print_result("rows", count);
    print_result("calculated", calculated);
    if (compared == 0)
        return;
    print_result("compared", compared);
    print_result("mean", mean);
    print_result("deviation", compared > 1 ? sqrt(squares / (compared - 1)) : 0);
}

int main(int argc, char **argv) {
    resolution r = DEFAULT_RESOLUTION;
    const char *path = NULL, *out = NULL;
    const option options[] = {
        option_text("table", &path,
                    "CSV with Z_A,line,Z_B,beam_keV,mass_fraction_A,takeoff_deg and perhaps k; by "
                    "default 826 published measurements"),
        option_text("out", &out, "the same table with the column k_calculated"),
        option_integer("degree", &r.degree, 1, HIGHEST_DEGREE, "N of P_N"),
        option_integer("cells", &r.cells, 10, 10000, "cells along the electrons' range"),
        option_end()};
    options_parse(argc, argv, "The k-ratios of thick samples of two elements.", options);

    table t = {.cells = path ? sheet_parse_ragged(path, text_read(path), REQUIRED)
                             : sheet_parse("kratios", builtin_text("kratios"), REQUIRED)};
    measurement *rows = read_rows(&t);
    /* out= may name the table itself, so it is only tried now, and emptied when all is known. */
    FILE *trial = out ? fopen(out, "a") : NULL;
    const output early = trial ? (output){trial, out} : output_open(out);
    calculate(rows, t.cells.rows, r);
    write_table(output_open(out), &t, rows);
    output_close(early);
    print_summary(rows, t.cells.rows);

    free(rows);
    sheet_free(&t.cells);
    return t.faults > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
