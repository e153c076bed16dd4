#include "common/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/errors.h"

enum { MAX_MEGABYTES = 64 };

typedef struct {
    const char *name;
    size_t width;      /* bytes in a code unit */
    const char *start; /* the first character: the byte-order mark, or else ASCII, shown as A */
} encoding;

static const encoding ENCODINGS[] = {
    {"UTF-32LE", 4, "\xFF\xFE\0\0"}, {"UTF-32LE", 4, "A\0\0\0"},  {"UTF-32BE", 4, "\0\0\xFE\xFF"},
    {"UTF-32BE", 4, "\0\0\0A"},      {"UTF-16LE", 2, "\xFF\xFE"}, {"UTF-16LE", 2, "A\0"},
    {"UTF-16BE", 2, "\xFE\xFF"},     {"UTF-16BE", 2, "\0A"},      {"UTF-8", 1, ""}};

static const encoding *encoding_of(const unsigned char *bytes, size_t size) {
    unsigned char start[4] = {1, 1, 1, 1};
    for (size_t i = 0; i < size && i < sizeof start; i++)
        start[i] = bytes[i] > 0 && bytes[i] < 0x80 ? 'A' : bytes[i];
    const encoding *e = ENCODINGS;
    while (e->width > 1 && memcmp(start, e->start, e->width) != 0)
        e++;
    return e;
}

/* Appends UTF-8 at `*end`, up to the first byte that is invalid. Returns the bytes that it took. */
static size_t convert(const char *from, const unsigned char *bytes, size_t size, char **end) {
    iconv_t converter = iconv_open("UTF-8", from);
    if ((intptr_t)converter == -1)
        die("iconv cannot read %s: %s", from, strerror(errno));
    char *in = (char *)(uintptr_t)bytes; /* iconv() only reads it */
    size_t left = size, room = 3 * size;
    (void)iconv(converter, &in, &left, end, &room);
    iconv_close(converter);
    return size - left;
}

/* In place: each text is replaced by a shorter one. */
static void simplify(const char *name, char *text, const char *end) {
    static const char *const PLAIN[][2] = {{"\r\n", "\n"},  {"\r", "\n"},    {"\x1A", ""},
                                           {"\uFEFF", ""},  {"\u200B", ""},  {"\u00A0", " "},
                                           {"\u2009", " "}, {"\u202F", " "}, {"\u2212", "-"},
                                           {"\u00B2", "2"}, {"\u00B3", "3"}};
    const size_t count = sizeof PLAIN / sizeof *PLAIN;
    int line = 1;
    for (const char *c = text; c < end;) {
        if (*c == 0)
            die("%s, line %d: a zero byte, so this is no text; save it as CSV", name, line);
        size_t i = *c >= ' ' && *c <= '~' ? count : 0;
        while (i < count && strncmp(c, PLAIN[i][0], strlen(PLAIN[i][0])) != 0)
            i++;
        const char plain = *(i < count ? PLAIN[i][1] : c);
        c += i < count ? strlen(PLAIN[i][0]) : 1;
        line += plain == '\n';
        if (plain)
            *text++ = (char)(iscntrl((unsigned char)plain) && !strchr("\t\n", plain) ? '?' : plain);
    }
    *text = 0;
}

char *text_decode(const char *name, const unsigned char *bytes, size_t size) {
    const encoding *e = encoding_of(bytes, size);
    if (size % e->width != 0)
        die("%s: it ends in the middle of a UTF-%zu character", name, 8 * e->width);
    char *text = allocate(3 * (int64_t)size + 1, 1), *end = text;
    /* Files that were joined may mix UTF-8 and a code page, so each invalid byte counts alone. */
    for (size_t at = 0; (at += convert(e->name, bytes + at, size - at, &end)) < size;
         at += e->width)
        if (e->width > 1 || !convert("WINDOWS-1252", bytes + at, 1, &end))
            *end++ = '?';
    simplify(name, text, end);
    return text;
}

char *text_read(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        die("cannot read %s: %s", path, strerror(errno));
    /* A pipe cannot tell its size. Pages that stay unused cost nothing. */
    const size_t room = (size_t)MAX_MEGABYTES << 20;
    unsigned char *bytes = allocate((int64_t)room, 1);
    const size_t size = fread(bytes, 1, room, file);
    if (ferror(file))
        die("cannot read %s: %s", path, strerror(errno));
    if (size == room)
        die("%s: a table must be smaller than %d MB", path, MAX_MEGABYTES);
    fclose(file);
    char *text = text_decode(path, bytes, size);
    free(bytes);
    return text;
}
