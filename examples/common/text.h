/* Text as any editor or spreadsheet saves it, as lines of UTF-8. */
#ifndef EXAMPLES_COMMON_TEXT_H
#define EXAMPLES_COMMON_TEXT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Takes UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. Lines then end in '\n', and
 * typeset spaces, minus signs and powers are plain ones. It dies, naming `name`, on what is no
 * text. Release the result with free(). */
char *text_decode(const char *name, const unsigned char *bytes, size_t size);

/* The same for a file. */
char *text_read(const char *path);

#ifdef __cplusplus
}
#endif
#endif
