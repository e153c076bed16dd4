#include "rhs/private.h"

#include "problem/checks.h"

#include <stdarg.h>
#include <stdio.h>

void pnbc_private_set_message(const char *format, ...) {
    char text[PNBCI_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    pnbci_set_message("%s", text);
}

void *pnbc_private_alloc(int64_t count, size_t size) {
    return pnbci_alloc(count, size);
}

void pnbc_private_free(void *memory) {
    pnbci_free(memory);
}

int64_t pnbc_private_min_cells(const pnbc_sbp *sbp, bool low_end, bool high_end) {
    return pnbci_part_min_cells(sbp, low_end, high_end);
}

bool pnbc_private_is_radial(const pnbc_rhs *rhs) {
    return pnbci_is_radial(&rhs->problem.layout);
}

pnbc_status pnbc_private_family(const pnbc_rhs *rhs, int64_t moment, int *family) {
    int64_t within;
    return pnbci_find_moment(&rhs->problem, moment, family, &within);
}
