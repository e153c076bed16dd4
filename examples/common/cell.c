#include "common/cell.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

cell cell_trimmed(const char *start, const char *end, const char *padding) {
    while (start < end && strchr(padding, *start))
        start++;
    while (start < end && strchr(padding, end[-1]))
        end--;
    return (cell){start, (int)(end - start)};
}

bool cell_is(cell c, const char *name) {
    for (int i = 0;; i++, name++) {
        while (i < c.length && !isalnum((unsigned char)c.start[i]))
            i++;
        while (*name && !isalnum((unsigned char)*name))
            name++;
        if (i == c.length || !*name)
            return i == c.length && !*name;
        if (tolower((unsigned char)c.start[i]) != tolower((unsigned char)*name))
            return false;
    }
}

bool cell_number(cell c, double *value, char *mark) {
    char plain[64] = "", *end;
    if (c.length == 0 || c.length >= (int)sizeof plain)
        return false;
    *mark = 0;
    for (int i = 0; i < c.length; i++) {
        plain[i] = c.start[i];
        if (strchr(".,", plain[i])) {
            *mark = plain[i];
            plain[i] = '.';
        } else if (strchr("eEdD", plain[i])) { /* Fortran writes 1.0D+00 */
            plain[i] = 'e';
        } else if (!strchr("0123456789+-", plain[i])) {
            return false;
        }
    }
    *value = strtod(plain, &end);
    return !*end && isfinite(*value);
}
