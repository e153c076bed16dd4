#include "common/record.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <csv.h>

#include "common/cell.h"
#include "common/errors.h"

static struct csv_parser parser_for(char separator) {
    struct csv_parser parser;
    (void)csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    return parser;
}

typedef struct {
    bool cell, record;
} endings;

static void note_cell(void *text, size_t length, void *ended) {
    (void)text;
    (void)length;
    ((endings *)ended)->cell = true;
}

static void note_record(int terminator, void *ended) {
    (void)terminator;
    ((endings *)ended)->record = true;
}

/* A record ends with the line of its last whole cell, so a quote that a title or a comment leaves
 * open swallows no rows. */
static size_t record_length(const char *start, char separator) {
    size_t length = strcspn(start, "\n");
    struct csv_parser parser = parser_for(separator);
    endings ended = {.record = *start == '#' || separator == ' '};
    for (const char *line = start; *line && !ended.record;) {
        const size_t size = strcspn(line, "\n");
        ended.cell = false;
        if (csv_parse(&parser, line, size, note_cell, note_record, &ended) < size ||
            csv_parse(&parser, "\n", 1, note_cell, note_record, &ended) < 1)
            ended.record = true;
        if (ended.cell)
            length = (size_t)(line - start) + size;
        line += size + (line[size] != 0);
    }
    csv_free(&parser);
    return length;
}

typedef struct {
    record *r;
    char *end; /* of the cells' texts, which follow each other */
    char separator;
    bool by_hand; /* quotes are plain characters, as in 5" or "big" grain */
    bool open;    /* then an odd number of them has been read */
    bool gap;     /* the last cell is only what lies between two spaces */
} splitter;

static void add_cell(void *text, size_t length, void *user) {
    splitter *s = user;
    if (s->open)
        s->end[-1] = s->separator;
    else if (s->gap)
        s->end--;
    else
        s->r->cells[s->r->count++] = s->end;
    for (const char *c = text; length > 0 && c < (const char *)text + length; c++) {
        s->open ^= s->by_hand && *c == '"';
        *s->end++ = *c;
    }
    *s->end++ = 0;
    s->gap = s->separator == ' ' && !text && !s->open;
}

static int never(unsigned char c) {
    (void)c;
    return 0;
}

static bool split(record *r, const char *text, char separator, bool by_hand) {
    const size_t length = strlen(text);
    splitter s = {r, r->text + length + 1, separator, .by_hand = by_hand};
    struct csv_parser parser = parser_for(separator);
    csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_EMPTY_IS_NULL);
    csv_set_term_func(&parser, never);
    if (by_hand)
        csv_set_quote(&parser, 0);
    if (by_hand || separator == ' ')
        csv_set_space_func(&parser, never);
    r->count = 0;
    const bool valid = csv_parse(&parser, text, length, add_cell, NULL, &s) == length &&
                       csv_fini(&parser, add_cell, NULL, &s) == 0;
    if (!valid && csv_error(&parser) != CSV_EPARSE)
        die("libcsv: %s", csv_strerror(csv_error(&parser)));
    csv_free(&parser);
    return valid;
}

static record record_create(const char *start, size_t length, char separator, int line) {
    record r = {line, .text = allocate(2 * ((int64_t)length + 1), 1)};
    char *spaced = allocate((int64_t)length + 1, 1);
    int64_t separators = 0;
    for (size_t i = 0; i < length; i++) {
        r.text[i] = start[i];
        spaced[i] = (char)(separator == ' ' && start[i] == '\t' ? ' ' : start[i]);
        separators += spaced[i] == separator;
    }
    r.cells = allocate(separators + 1, sizeof *r.cells);
    if (!split(&r, spaced, separator, false))
        split(&r, spaced, separator, true);
    free(spaced);
    return r;
}

static int count_lines(const char *text) {
    int count = 1;
    for (; *text; text++)
        count += *text == '\n';
    return count;
}

record_list records_split(const char *text, char separator) {
    record_list list = {.at = allocate(count_lines(text), sizeof *list.at)};
    for (int line = 1; *text; list.count++) {
        const size_t length = record_length(text, separator);
        list.at[list.count] = record_create(text, length, separator, line);
        line += count_lines(list.at[list.count].text);
        text += length + (text[length] != 0);
    }
    return list;
}

void records_free(record_list list) {
    for (int i = 0; i < list.count; i++) {
        free(list.at[i].text);
        free(list.at[i].cells);
    }
    free(list.at);
}

void record_write_cell(FILE *file, const char *text) {
    const size_t length = strlen(text);
    const char first = text[strspn(text, " \t\n")];
    double number;
    char mark, *safe = allocate((int64_t)length + 2, 1);
    const bool formula = first && strchr("=+-@", first) &&
                         !cell_number(cell_trimmed(text, text + length, " "), &number, &mark);
    snprintf(safe, length + 2, "%s%s", formula ? "'" : "", text);
    /* Quotes also keep it whole where a spreadsheet splits at semicolons, and from being a comment.
     */
    if (strpbrk(text, ",;\t\"\n") || first == '#')
        (void)csv_fwrite(file, safe, strlen(safe));
    else
        fputs(safe, file);
    free(safe);
}
