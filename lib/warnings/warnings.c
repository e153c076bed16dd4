#include "warnings/warnings.h"

#include <stdarg.h>
#include <stdio.h>

pnbc_status pnbc_warnings_kinds(int *count) {
    PNBCI_REQUIRE(count);
    *count = PNBCI_KINDS_OF_WARNING;
    return PNBC_OK;
}

pnbc_status pnbc_warnings_create(pnbc_warnings **warnings) {
    PNBCI_REQUIRE(warnings);
    pnbc_warnings *made = NULL;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    *warnings = made;
    return PNBC_OK;
}

void pnbc_warnings_destroy(pnbc_warnings *warnings) {
    pnbci_free(warnings);
}

pnbc_status pnbc_warnings_get(const pnbc_warnings *warnings, pnbc_warning kind, double *severity,
                              double point[3]) {
    PNBCI_REQUIRE(warnings);
    PNBCI_TRY(pnbci_check_integer("kind", (int)kind, 0, PNBCI_KINDS_OF_WARNING - 1));
    PNBCI_REQUIRE(severity);
    *severity = warnings->kind[kind].severity;
    if (point)
        memcpy(point, warnings->kind[kind].point, sizeof warnings->kind[kind].point);
    return PNBC_OK;
}

const char *pnbc_warnings_message(const pnbc_warnings *warnings, pnbc_warning kind) {
    return warnings && (unsigned)kind < PNBCI_KINDS_OF_WARNING ? warnings->kind[kind].message : "";
}

void pnbci_warn(pnbc_warnings *warnings, pnbc_warning kind, double severity, const double point[3],
                const char *format, ...) {
    if (severity <= 1 || severity <= warnings->kind[kind].severity)
        return;
    warnings->kind[kind].severity = severity;
    for (int axis = 0; axis < 3; axis++)
        warnings->kind[kind].point[axis] = point ? point[axis] : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warnings->kind[kind].message, PNBCI_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
}

pnbci_words pnbci_place_words(const pnbci_layout *layout, const double point[3]) {
    pnbci_words words = {""};
    for (int d = 0; d < layout->dims; d++) {
        const size_t used = strlen(words.text);
        snprintf(words.text + used, sizeof words.text - used, "%s%c = %g", d > 0 ? ", " : "",
                 "xyz"[layout->dim[d].axis], point[layout->dim[d].axis]);
    }
    return words;
}

const char *pnbci_face_word(const pnbci_layout *layout, int dim, int side) {
    static const char *const names[] = {"x_low", "x_high", "y_low", "y_high", "z_low", "z_high"};
    return names[2 * layout->dim[dim].axis + side];
}
